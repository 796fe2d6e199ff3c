"""Every form, by name."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from mrcli.findings import UsageError
from mrcli.forms.base import Row
from mrcli.prose import did_you_mean, listing, quoted

_CATALOG = {
    "tagging": ("fish", "Tagging", "tagging"),
    "recoveries": ("fish", "Recovery", "recoveries recovery recaptures"),
    "weir": ("counts", "WeirDay", "weir weirs"),
    "asl": ("fish", "Sample", "asl awl"),
    "radio": ("telemetry", "RadioFish", "radio"),
    "towers": ("telemetry", "Tower", "towers tower"),
    "detections": ("telemetry", "Detection", "detections detection"),
    "surveys": ("counts", "Survey", "surveys survey"),
    "deliveries": ("fisheries", "Delivery", "deliveries delivery"),
    "tickets": ("fisheries", "Ticket", "tickets ticket"),
    "creel": ("fisheries", "AnglerDay", "creel"),
    "households": ("fisheries", "Household", "households household"),
    "temperatures": ("counts", "LoggerReading", "temperatures temperature logger hobo"),
    "ages": ("office", "ScaleReading", "ages age scales scale"),
    "corrections": ("office", "Amendment", "corrections correction"),
}
"""Each form's module in this folder, its model, and the words that name it in a file or sheet name."""


class _Models(Mapping[str, type[Row]]):
    """A model is imported when it is first asked for, since a season has few of the forms."""

    def __getitem__(self, name: str) -> type[Row]:
        module, model, _ = _CATALOG[name]
        found: type[Row] = getattr(import_module(f"mrcli.forms.{module}"), model)
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(_CATALOG)

    def __len__(self) -> int:
        return len(_CATALOG)


FORMS = _Models()
FILE_WORDS = {name: words.split() for name, (_, _, words) in _CATALOG.items()}
FIELD_FORMS = [name for name, (module, _, _) in _CATALOG.items() if module != "office"]


def field_models() -> list[type[Row]]:
    return [FORMS[name] for name in FIELD_FORMS]


def model_named(name: str) -> type[Row]:
    """Raises UsageError for a name that is no form's."""
    if name not in FORMS:
        raise UsageError(
            f"There is no form {quoted(name)}.{did_you_mean(name, FORMS)} Forms: {listing(FORMS, most=20)}."
        )
    return FORMS[name]
