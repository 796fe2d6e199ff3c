"""Every form, by name."""

from mrcli.findings import UsageError
from mrcli.forms import counts, fish, fisheries, office, telemetry, vocabulary
from mrcli.forms.base import Row
from mrcli.results.phrases import did_you_mean, listing, quoted

_MODELS: list[type[Row]] = [
    *(fish.Tagging, fish.Recovery, counts.WeirDay, fish.Sample),
    *(telemetry.RadioFish, telemetry.Tower, telemetry.Detection, counts.Survey),
    *(fisheries.Delivery, fisheries.Ticket, fisheries.AnglerDay, fisheries.Household, counts.LoggerReading),
    *(office.ScaleReading, office.Amendment),
]
FORMS = {model.form: model for model in _MODELS}
FILE_WORDS = {name: vocabulary.spellings(name, "files") or [name] for name in FORMS}
"""The words that name each form in the name of a file or a sheet."""
FIELD_FORMS = [name for name, model in FORMS.items() if model.__module__ != office.__name__]


def field_models() -> list[type[Row]]:
    return [FORMS[name] for name in FIELD_FORMS]


def model_named(name: str) -> type[Row]:
    """Raises UsageError for a name that is no form's."""
    if name not in FORMS:
        raise UsageError(
            f"There is no form {quoted(name)}.{did_you_mean(name, FORMS)} Forms: {listing(FORMS, most=20)}."
        )
    return FORMS[name]
