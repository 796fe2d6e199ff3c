"""Scale ages in European notation, with steelhead spawning checks."""

import re
from typing import Literal, NamedTuple

from mrcli.forms.cells.conventions import CellError, Conventions

History = Literal["initial", "repeat", "multi-repeat"]
HISTORIES: tuple[History, ...] = ("initial", "repeat", "multi-repeat")

_AGE = re.compile(r"([0-9rx])\.(\d(?:s\d)*s?)", re.ASCII)
_UNAGED = re.compile(r"\d|[rmxu?]|e\d|[0-9rx]\.[rx?]s?|regen(erated)?|unk(nown)?|unaged|unreadable")


class Age(NamedTuple):
    """`2.2s1` is Age("2", "2s1"). `fresh` is "R" or "x" when the freshwater zone is unreadable."""

    fresh: str
    sea: str

    def __str__(self) -> str:
        return f"{self.fresh}.{self.sea}"

    @property
    def marine(self) -> int:
        return sum(int(digit) for digit in self.sea if digit != "s")

    @property
    def history(self) -> History:
        """An `s` followed by a digit is an earlier spawning run; a final `s` is this one."""
        return HISTORIES[min(self.sea.rstrip("s").count("s"), 2)]

    @property
    def age_class(self) -> "Age":
        """The same for a fish before spawning (`R.2`) and as a kelt (`x.2s`)."""
        return Age(self.fresh if self.fresh.isdigit() else "x", self.sea.rstrip("s"))


def parse_age(text: str, column: Conventions) -> Age | None:
    """Letters and lone digits are the scale reader's error codes, so they mean unaged."""
    code = text.lower().replace(",", ".").replace(" ", "").rstrip(".")
    if _UNAGED.fullmatch(code):
        return None
    code = re.sub(r"^(\d)(\d)(?:\.0)?$", r"\1.\2", code)
    code = re.sub(r"^(\d\.\d)0+$", r"\1", code)
    if match := _AGE.fullmatch(code):
        return Age(match[1].replace("r", "R"), match[2])
    raise CellError("bad-age", "is not an age (such as 1.3, 13, x.2s or 2.2s1s; r or one digit if unaged)")
