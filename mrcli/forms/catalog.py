"""Every form, by name."""

from mrcli.findings import UsageError
from mrcli.forms.base import Row
from mrcli.forms.counts import LoggerReading, Survey, WeirDay
from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.forms.fisheries import AnglerDay, Delivery, Household, Ticket
from mrcli.forms.office import Amendment, ScaleReading
from mrcli.forms.telemetry import Detection, RadioFish, Tower
from mrcli.prose import did_you_mean, listing, quoted

_MODELS: tuple[type[Row], ...] = (
    *(Tagging, Recovery, WeirDay, Sample),
    *(RadioFish, Tower, Detection, Survey),
    *(Delivery, Ticket, AnglerDay, Household, LoggerReading),
    *(ScaleReading, Amendment),
)
FORMS = {model.form: model for model in _MODELS}


def model_named(name: str) -> type[Row]:
    """Raises UsageError for a name that is no form's."""
    if name not in FORMS:
        raise UsageError(
            f"There is no form {quoted(name)}.{did_you_mean(name, FORMS)} Forms: {listing(FORMS, most=20)}."
        )
    return FORMS[name]
