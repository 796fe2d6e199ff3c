"""Looking at a column's cells as a whole, and what the season says of how they are written."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import filterfalse, islice

from mrcli.forms.base import FormColumn
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE, AgeFormat, CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import is_digits
from mrcli.reading.edits import Stated

_ANY_WAY = (
    Conventions(year=2000, length_range=(0, 1e5), net_counts=True),
    Conventions(year=2000, day_first=True, decimal_comma=True, length_range=(0, 1e5), age_format="years"),
)
_SAMPLE = 500


@dataclass(frozen=True)
class Habits:
    """What the season as a whole says about how its forms are written."""

    year: Callable[[], int | None] = lambda: None
    date_order: str | None = None
    length_range: tuple[float, float] = DEFAULT_LENGTH_RANGE
    lenient: bool = False
    spellings: dict[str, str] = field(default_factory=dict)
    """The first spelling of each name, so that "Portage" and "PORTAGE" are one site on every form."""
    species: str | None = None
    length_type: str | None = None
    converts_lengths: bool = False
    length_unit: str | None = None
    age_format: AgeFormat | None = None
    direction: str | None = None
    net_counts: bool = False
    stated: Stated = field(default_factory=Stated)
    """What the source's own entry says, which comes before the rest."""
    zero_is_no_tag: Callable[[], bool] = lambda: False
    """Whether any form repeats a tag of 0."""


def written(cells: Sequence[str]) -> Counter[str]:
    """How often each text is in a column, tidied and without the blanks."""
    return tidied(Counter(cells))


def tidied(counts: Counter[str]) -> Counter[str]:
    texts: Counter[str] = Counter()
    if (joined := "".join(counts)).isdigit() and joined.isascii():
        texts.update(counts)
        del texts[""]
        return texts
    for cell, count in counts.items():
        if not is_blank(text := tidy(cell)):
            texts[text] = texts.get(text, 0) + count
    return texts


def is_filled(cells: Sequence[str]) -> bool:
    return any(not is_blank(tidy(cell)) for cell in filter(None, cells))


def first_written(cells: Sequence[str]) -> Counter[str]:
    """Enough of a column's texts to tell what it holds."""
    top = list(islice(filter(None, cells), _SAMPLE))
    if (texts := written(top)).total() == len(top):
        return texts
    return written(list(islice(filterfalse(is_blank, filter(None, cells)), _SAMPLE)))


def mostly(texts: Counter[str], fits: Callable[[str], object], in_ten: int = 8) -> bool:
    """Whether so many cells in ten fit. It looks no further than it must."""
    fitting, misfits, total = 0, 0, texts.total()
    for text, count in texts.items():
        if fits(text):
            fitting += count
        else:
            misfits += count
        if 10 * fitting >= in_ten * total or 10 * misfits > (10 - in_ten) * total:
            break
    return 10 * fitting >= in_ten * total


def all_like(texts: Counter[str], pattern: str) -> bool:
    return mostly(texts, re.compile(pattern, re.IGNORECASE).fullmatch)


def could_hold(spec: FormColumn, cells: Sequence[str], strictly: bool = False) -> bool:
    """Whether most of a column's first cells can be read as the field, in some way or, `strictly`, in the usual one."""

    def readable(text: str, conventions: Conventions) -> bool:
        try:
            spec.cell.read(text, conventions)
        except CellError as problem:
            packed = spec.cell.kind == "date" and (is_digits(text) or re.fullmatch(r"\d{1,3}", text))
            return not strictly and (bool(packed) or problem.code in ("formula-error", "tag-destroyed"))
        return True

    if strictly:
        usual = Conventions(year=2000)
        return mostly(
            first_written(cells), lambda text: readable(text, usual) and spec.cell.read(text, usual) is not None
        )
    return mostly(first_written(cells), lambda text: any(readable(text, way) for way in _ANY_WAY), in_ten=5)
