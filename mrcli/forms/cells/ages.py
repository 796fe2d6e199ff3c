"""Ages in European notation, with steelhead spawning checks, or in whole years."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from mrcli.forms.cells.conventions import AgeFormat, CellError, Conventions

History = Literal["initial", "repeat", "multi-repeat"]
HISTORIES: tuple[History, ...] = ("initial", "repeat", "multi-repeat")
OLDEST = 150

_AGE = re.compile(r"([0-9rx])\.(\d(?:s\d)*s?)", re.ASCII)
_ERROR_CODE = re.compile(
    r"[rmxu?]{1,2}|e\.?\d{1,2}|r\d{1,2}|\d[rx]|[0-9rx]\.[rx?]s?|-[19]|-99|err(or)?\d*|regen(erated)?|unk(nown)?|unaged|"
    r"un(read|ag|age)able|illegible|inverted|re(ab)?sorbed|missing|noscales?|not(aged|read)"
)
_YEARS = re.compile(r"(?:age-?)?(\d{1,3})(?:\.0+)?\+?(?:y|yrs?|years?)?", re.ASCII)
_EUROPEAN_WITHOUT_POINT = re.compile(r"[0-4][1-6]")


class Age(NamedTuple):
    """`2.2s1` is Age("2", "2s1"). `fresh` is "R" or "x" when the freshwater zone is unreadable.

    An age in whole years has no `sea`, and its years are in `fresh`, padded so that 8 sorts before 11.
    """

    fresh: str
    sea: str

    @classmethod
    def of_years(cls, years: int) -> "Age":
        return cls(f"{years:03}", "")

    @property
    def in_years(self) -> bool:
        return not self.sea

    def __str__(self) -> str:
        return str(int(self.fresh)) if self.in_years else f"{self.fresh}.{self.sea}"

    @property
    def marine(self) -> int:
        """The years at sea. A whole-year age is not divided, so it gives all of its years."""
        return int(self.fresh) if self.in_years else sum(int(digit) for digit in self.sea if digit != "s")

    @property
    def history(self) -> History:
        """An `s` followed by a digit is an earlier spawning run; a final `s` is this one."""
        return HISTORIES[min(self.sea.rstrip("s").count("s"), 2)]

    @property
    def age_class(self) -> "Age":
        """The same for a fish before spawning (`R.2`) and as a kelt (`x.2s`)."""
        return Age(self.fresh if self.fresh.isdigit() else "x", self.sea.rstrip("s"))


def _code(text: str) -> str:
    return text.lower().replace(",", ".").replace(" ", "").rstrip(".")


def is_error_code(text: str) -> bool:
    """Whether the text is a scale reader's reason for giving no age."""
    return bool(_ERROR_CODE.fullmatch(_code(text)))


def parse_age(text: str, column: Conventions) -> Age | None:
    """Error codes mean unaged, as does a lone digit among European ages."""
    code = _code(text)
    if _ERROR_CODE.fullmatch(code):
        return None
    if column.age_format == "years":
        if (match := _YEARS.fullmatch(code)) and int(match[1]) <= OLDEST:
            return Age.of_years(int(match[1]))
        raise CellError("bad-age", "is not an age in whole years, as this column is read (see age_format)")
    if re.fullmatch(r"\d", code):
        return None
    code = re.sub(r"^(\d)(\d)(?:\.0)?$", r"\1.\2", code)
    code = re.sub(r"^(\d\.\d)0+$", r"\1", code)
    if match := _AGE.fullmatch(code):
        return Age(match[1].replace("r", "R"), match[2])
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d-[a-z]{3}", code):
        raise CellError("bad-age", "is a date, which Excel may have made of an age. Format the column as Text")
    raise CellError("bad-age", "is not an age (such as 1.3, 13, x.2s or 2.2s1s; r or one digit if unaged)")


def age_format(cells: Mapping[str, int], sea_run: bool | None) -> AgeFormat | None:
    """Decide one format for a column from how often each text is in it; None if it could be either.

    `sea_run` is whether the fish are salmon or steelhead, which never live 11 years, where the species is known.
    """
    whole: list[tuple[str, int]] = []
    pointed = 0
    for text, count in cells.items():
        if match := _YEARS.fullmatch(_code(text)):
            whole.append((match[1], count))
        elif _AGE.match(_code(text)):
            pointed += count
    single = sum(count for digits, count in whole if len(digits) == 1)
    either = sum(count for digits, count in whole if _EUROPEAN_WITHOUT_POINT.fullmatch(digits))
    only_years = sum(count for _, count in whole) - single - either
    if pointed:
        return "european" if sea_run or 4 * (pointed + either) >= single + only_years else None
    if not whole or any(re.fullmatch(r"0\d", digits) for digits, _ in whole):
        return "european"
    if sea_run is False:
        return "years"
    if not either and not only_years and all(re.fullmatch(r"[1-3]\.0", _code(t)) for t in cells if t[:1].isdigit()):
        return "european"  # Smolts, which have no year at sea.
    if sea_run:
        return "european" if either else None
    if 10 * only_years > either or not either:
        return "years"
    return None if single or only_years else "european"
