"""A marked fish at the second event."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.forms.form import Form
from mrcli.season.season import Season

Kind = Literal["read", "unread", "lost", "batch", "radio"]


@dataclass(slots=True)
class Recapture:
    """One or more like marked fish at the second event.

    Sex and length come from the tagging record, or failing that from the fish's own sample row.
    """

    kind: Kind
    fish: int
    date: dt.date | None
    site: str | None
    seen_on: Recovery | Sample | None = None
    release: Tagging | None = None
    sample: Sample | None = None

    @property
    def record(self) -> Tagging | Sample | None:
        """The one row to class the fish by when it is set against M, where it is classed by its tagging row."""
        return self.release or self.sample

    @property
    def sex(self) -> str | None:
        if self.release and self.release.sex:
            return self.release.sex
        return self.sample.sex if self.sample else None

    @property
    def length(self) -> float | None:
        if self.release and self.release.length:
            return self.release.length
        return self.sample.length if self.sample else None

    @property
    def batch_mark(self) -> str | None:
        if self.release and self.release.batch_mark:
            return self.release.batch_mark
        return self.seen_on.batch_mark if self.seen_on else None


def marks_in(recaptures: Iterable[Recapture]) -> int:
    return sum(found.fish for found in recaptures)


def form_of(season: Season, found: Recapture) -> Form[Any]:
    return season.recoveries if isinstance(found.seen_on, Recovery) else season.asl
