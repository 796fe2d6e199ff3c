"""Whether a scale reading's own date, sex and length are those of the fish that it names."""

from collections.abc import Sequence
from statistics import median

from mrcli.findings import Finding, warning
from mrcli.forms.fish import Sample, Tagging
from mrcli.forms.form import Form
from mrcli.forms.office import ScaleReading
from mrcli.prose import listing, plural, row_ranges

DAYS_ON_A_CARD = 3
SAME_LENGTH = 0.05
"""As a share, after allowing for another unit or way of measuring."""


def misjoined(
    ages: Form[ScaleReading], joins: Sequence[tuple[ScaleReading, Sequence[Tagging | Sample]]]
) -> list[Finding]:
    """Each reading comes with the rows of its fish. Unless most dates agree, a later one is the day of reading."""
    pairs = [(reading, row) for reading, rows in joins for row in rows]
    days = [abs((reading.sampled - row.date).days) for reading, row in pairs if reading.sampled and row.date]
    of_sampling = bool(days) and median(days) <= DAYS_ON_A_CARD
    usual_ratio = median([r.length / row.length for r, row in pairs if r.length and row.length] or [1.0])

    def unlike(reading: ScaleReading, row: Tagging | Sample) -> str | None:
        later = (reading.sampled - row.date).days if reading.sampled and row.date else 0
        if later < -DAYS_ON_A_CARD or (of_sampling and later > DAYS_ON_A_CARD):
            return "date"
        if reading.sex and row.sex and reading.sex != row.sex:
            return "sex"
        ratio = reading.length / row.length if reading.length and row.length else usual_ratio
        return "length" if abs(ratio / usual_ratio - 1) > SAME_LENGTH else None

    ways = [(reading, [unlike(reading, row) for row in rows]) for reading, rows in joins]
    if not (doubted := [(reading, str(own[0])) for reading, own in ways if all(own)]):
        return []
    message = (
        f"{len(doubted):,} of the {plural(len(joins), 'reading')} differ from their fish in "
        f"{listing(sorted({way for _, way in doubted}), 'or')} (rows {row_ranges([r.row for r, _ in doubted], 6)}). "
        "Their ages are used, but may be other fish's: check for shifted positions on a card, or another year's cards."
    )
    return [warning("ages-disagree", message, ages.at(doubted[0][0]))]
