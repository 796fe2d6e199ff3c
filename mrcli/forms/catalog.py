"""Every form, by name."""

from mrcli.findings import UsageError
from mrcli.forms import counts, fish, fisheries, office, telemetry
from mrcli.forms.base import Row
from mrcli.results.phrases import did_you_mean, listing, quoted

_CATALOG: dict[type[Row], str] = {
    fish.Tagging: "tagging",
    fish.Recovery: "recoveries recovery recaptures",
    counts.WeirDay: "weir weirs",
    fish.Sample: "asl awl",
    telemetry.RadioFish: "radio",
    telemetry.Tower: "towers tower",
    telemetry.Detection: "detections detection",
    counts.Survey: "surveys survey",
    fisheries.Delivery: "deliveries delivery",
    fisheries.Ticket: "tickets ticket",
    fisheries.AnglerDay: "creel",
    fisheries.Household: "households household",
    counts.LoggerReading: "temperatures temperature logger hobo",
    office.ScaleReading: "ages age scales scale",
    office.Amendment: "corrections correction",
}
"""Each form's model, and the words that name it in a file or sheet name."""

FORMS = {model.form: model for model in _CATALOG}
FILE_WORDS = {model.form: words.split() for model, words in _CATALOG.items()}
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
