"""Every form, by name."""

from importlib import import_module
from pkgutil import iter_modules

import mrcli.forms
from mrcli.findings import UsageError
from mrcli.forms import office, vocabulary
from mrcli.forms.base import Row
from mrcli.results.phrases import did_you_mean, listing, quoted

_FIRST = "tagging recoveries weir asl radio towers detections surveys deliveries tickets creel households temperatures"


def _models() -> list[type[Row]]:
    """Every model in this folder's modules that names a form. The office's come last."""
    modules = [
        import_module(f"mrcli.forms.{own.name}")
        for own in iter_modules(mrcli.forms.__path__)
        if own.name not in ("catalog", "templates")
    ]
    found = [
        own for module in modules for own in vars(module).values() if isinstance(own, type) and issubclass(own, Row)
    ]
    models = {model.form: model for model in found if hasattr(model, "form")}
    ordered = [models.pop(name) for name in _FIRST.split()] + list(models.values())
    return sorted(ordered, key=lambda model: model.__module__ == office.__name__)


FORMS = {model.form: model for model in _models()}
FILE_WORDS = {name: vocabulary.spellings(name, "files") or [name] for name in FORMS}
"""The words that name each form in the name of a file or a sheet."""
FIELD_FORMS = [name for name, model in FORMS.items() if model.__module__ != office.__name__]


def field_models() -> list[type[Row]]:
    return [FORMS[name] for name in FIELD_FORMS if FORMS[name].told_by_headings]


def model_named(name: str) -> type[Row]:
    """Raises UsageError for a name that is no form's."""
    if name not in FORMS:
        raise UsageError(
            f"There is no form {quoted(name)}.{did_you_mean(name, FORMS)} Forms: {listing(FORMS, most=20)}."
        )
    return FORMS[name]
