"""The radio-telemetry forms: tagged fish, towers and detections."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache

from mrcli.forms import cells
from mrcli.forms.base import Row, column

_CODE_MEANING = "Needed only when Radio Tag is the frequency alone."
_FREQUENCY_AND_CODE = re.compile(r"(\d{2,3})[.,](\d{1,3})(?:MHZ)?(?:(?:[-\u2013_/.,:(#]|CODE)+(\d+)\)?|(\d+))?")


@cache
def transmitter_of(radio_tag: str, code: str | None = None) -> str:
    """What the spellings of one frequency and code share: 149.52-7, 149.520/07 and 149.52007 are 149.520-7."""
    if match := _FREQUENCY_AND_CODE.fullmatch(radio_tag):
        frequency = f"{match[1]}.{match[2]:0<3}"
        code = match[3] or (match[4] and match[4].ljust(2, "0")) or code
        return f"{frequency}-{code.lstrip('0') or 0}" if code else frequency
    return radio_tag


def _moment(date: dt.datetime | None, time: dt.datetime | dt.time | None) -> dt.datetime | None:
    if isinstance(time, dt.time):
        return date and dt.datetime.combine(date.date(), time)
    return time or date


@dataclass(slots=True)
class RadioFish(Row):
    """A radio-tagged fish. A returned radio tag gets a new row, with its new date, for the next fish."""

    form = "radio"
    identity = ("radio_tag", "code", "date")
    per_fish = True

    date: cells.Moment | None = column("Date", "When it was released.")
    radio_tag: cells.RadioTag = column("Radio Tag", "Frequency and code.", required=True)
    tag: cells.TagCell | None = column("Tag Number", "Its external tag.")
    fate: cells.Label | None = column("Fate", "What became of it.")
    final_location: cells.Label | None = column("Final Location", "Where it ended; its fate if Fate is blank.")
    site: cells.Label | None = column("Site Passed", "The weir that it passed.")
    seen: cells.Seen | None = column(
        "Seen By Crew", "Whether that weir's crew recorded it; blank is not recording.", "context"
    )
    stock: cells.Label | None = column("Stock", "Its group for run timing.", "context")
    time: cells.Time | None = column("Time", "Time of release.", "context")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")
    code: cells.Label | None = column("Code", _CODE_MEANING, "context")
    turned_back: bool | None = None
    """No column: it is set with a fate that was worked out from the detections."""

    @property
    def transmitter(self) -> str:
        return transmitter_of(self.radio_tag, self.code)

    @property
    def released(self) -> dt.datetime | None:
        return _moment(self.date, self.time)

    @property
    def outcome(self) -> str | None:
        return self.fate or self.final_location


@dataclass(slots=True)
class Tower(Row):
    """A fixed receiver."""

    form = "towers"
    timeless = True
    identity = ("tower",)

    tower: cells.Label = column("Tower", "Its name.", required=True)
    km: cells.Amount = column("River km", "Distance upriver.", required=True)
    subarea: cells.Label | None = column("Subarea", "The stretch that a fish enters by passing it.", "context")
    tributary: cells.Label | None = column("Tributary", "The one that it stands on; blank on the mainstem.", "context")


@dataclass(slots=True)
class Detection(Row):
    """A radio tag heard at a tower, or on a tracking flight."""

    form = "detections"
    identity = ("radio_tag", "code", "tower", "flight", "date", "time")
    needs = (("time", "date"), ("tower", "flight"))

    radio_tag: cells.RadioTag = column("Radio Tag", "Frequency and code.", required=True)
    tower: cells.Label | None = column("Tower", "As on the towers form.", "context")
    time: cells.Time | None = column("Time", "When it was heard.")
    date: cells.Moment | None = column("Date", "Needed only when Time has no date.")
    code: cells.Label | None = column("Code", _CODE_MEANING, "context")
    flight: cells.Label | None = column("Flight", "In place of Tower, the flight or boat survey.", "context")
    km: cells.Amount | None = column("River km", "Where a flight heard it on the mainstem.", "context")
    tributary: cells.Label | None = column("Tributary", "Or the tributary in which it heard it.", "context")

    @property
    def transmitter(self) -> str:
        return transmitter_of(self.radio_tag, self.code)

    @property
    def heard(self) -> dt.datetime | None:
        return _moment(self.date, self.time)
