"""Which survey counts make up the season's peak."""

from typing import NamedTuple

from mrcli.forms.counts import Survey
from mrcli.season.season import Season


class Peak(NamedTuple):
    """`flagged` is whether the form marks the counts, and `left_out` names the reaches that it gives no peak.

    `surveys` are all that the counts were chosen from.
    """

    counts: list[Survey]
    flagged: bool
    left_out: list[str]
    surveys: list[Survey]

    @property
    def total(self) -> int:
        return sum(row.count for row in self.counts)

    @property
    def problem(self) -> str | None:
        """Why the counts cannot be added, if they cannot."""
        reaches = {row.reach for row in self.counts}
        if len(reaches) < len(self.counts):
            return "A reach has more than one count marked Peak"
        if None in reaches and len(reaches) > 1:
            return "A count with no Reach stands beside those of named reaches"
        return None


def peak_of(season: Season) -> Peak | None:
    """The counts marked Peak or, if none is, each reach's highest. None if no survey is of our species."""
    rows = season.form(Survey).rows
    named = {row.species for row in rows} - {None}
    surveys = season.ours(rows) if season.species or len(named) > 1 else rows
    if not surveys:
        return None
    highest = {row.reach: row for row in sorted(surveys, key=lambda row: row.count)}
    flagged = [row for row in surveys if row.peak]
    counts = flagged or sorted(highest.values(), key=lambda row: row.key)
    return Peak(counts, bool(flagged), sorted(filter(None, highest.keys() - {row.reach for row in counts})), surveys)
