"""What every cell parser shares: blank cells, a column's conventions, and the way to refuse a cell."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

AgeFormat = Literal["european", "years"]

BLANKS = frozenset({"", "na", "n/a", "n.a.", "n/d", "-", "--", "---", "none", "null", "nan", "nd", "."})
DITTOS = frozenset({'"', '""', "''", "〃", "ditto", "do.", "same"})
UNSAVED_FORMULA = "#UNSAVED!"
"""What a workbook's cell reads as when it holds a formula and no result."""
DEFAULT_LENGTH_RANGE = (100.0, 1600.0)

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\x00\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)
_TEXT_GUARD = re.compile(r"^'(?=[\w=+@-])|^=\"(.*)\"$")


class CellError(ValueError):
    """A cell that cannot be read. The message completes a sentence that starts with the cell's text.

    `likely` is what was probably meant, where that can be guessed.
    """

    def __init__(self, code: str, problem: str, likely: str | None = None) -> None:
        super().__init__(problem)
        self.code = code
        self.likely = likely


class Conventions(NamedTuple):
    """How one column is written, decided from its heading, all of its cells and the study file."""

    day_first: bool = False
    year: int | None = None
    decimal_comma: bool = False
    unit: str | None = None
    length_range: tuple[float, float] = DEFAULT_LENGTH_RANGE
    age_format: AgeFormat = "european"
    net_counts: bool = False
    last_year: int = 2100
    digits: str | None = None
    """The order of a date in five or six digits, such as "mdy" for 70318; None if these are Excel's serial numbers."""
    origin: dt.date | None = None
    """Day 0 of dates that are numbers of days, if it is not Excel's usual one."""
    swapped: bool = False
    """Whether Excel has swapped the day and the month of each date that it could."""
    utc_offset: float | None = None
    """Hours ahead of UTC, to which times that name a zone are converted."""


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Undo what is invisible in a spreadsheet: odd spaces, look-alike characters and text guards."""
    if text.isascii() and text.isprintable() and text.strip(" '=") == text and "  " not in text:
        return text
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).split())
    return _TEXT_GUARD.sub(lambda match: match[1] or "", text)


def is_blank(text: str) -> bool:
    return text.lower() in BLANKS


def name_key(name: str) -> str:
    """What two spellings of a site, fate or batch mark share: "Portage", "PORTAGE" and "portage." are one."""
    return tidy(name).casefold().rstrip(".")
