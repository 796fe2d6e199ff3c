"""Tag cells: a colour and a number, a mark seen but not read, or a lost tag."""

import re
from typing import NamedTuple

from mrcli.forms import vocabulary
from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.forms.cells.dates import looks_like_date

COLORS = vocabulary.codes("color")
_INITIALS = {"y": "yellow", "w": "white", "o": "orange", "r": "red"}

_LOST = vocabulary.pattern("tag_is_lost")
_UNREAD = vocabulary.pattern("tag_is_unread")
_NO_TAG = vocabulary.pattern("tag_is_absent")
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+)|(?=e\+))e([+-]?)(\d{1,4})")
_WHOLE = re.compile(r"(\d+)(?:[.,]0{1,2})?|(\d{1,3}(?:[, .]\d{3})+)", re.ASCII)
_CODE = re.compile(r"(?=.*\d)(?:[a-z]{1,3} )?[a-z0-9][a-z0-9._-]{0,29}", re.ASCII)
_PIT_WITHOUT_POINT = re.compile(r"3[0-9a-f]{12}")
_COLOR_WORD = re.compile(rf"(?<![a-z])({'|'.join(COLORS)})(?![a-z])")
_NUMBER_WORD = re.compile(r"^(?:tag\b)? ?(?:no\.|#)? ?(?=.*\d)")


class Tag(NamedTuple):
    """With no `number` the mark was seen but not read, or, if `lost`, the tag was gone."""

    color: str | None = None
    number: str | None = None
    lost: bool = False

    def __str__(self) -> str:
        return " ".join(filter(None, (self.color, self.number))) or ("lost" if self.lost else "unread")


def _without_exponent(text: str) -> str:
    """1.0002E+04 still has every digit of its number; 6.12206E+11 does not."""
    match = _SCIENTIFIC.fullmatch(text)
    if match is None:
        return text
    if match[3] != "-" and len(match[2] or "") == int(match[4]):
        return match[1] + (match[2] or "")
    raise CellError(
        "tag-destroyed",
        "is in scientific notation: the spreadsheet has destroyed the tag number. Format the column "
        "as Text and enter the number again from the field sheet",
    )


def parse_color(text: str, column: Conventions) -> str:
    word = text.lower().rstrip(".")
    if not re.fullmatch(r"[^\W\d][\w /-]{0,29}", word):
        raise CellError("bad-code", "is not a tag colour (such as yellow or pink)")
    return COLORS.get(word) or _INITIALS.get(word) or word


def parse_tag_color(text: str, column: Conventions) -> str | None:
    """A cell that says that there was no tag, or that its colour is not known, names no colour."""
    word = text.lower().rstrip(".")
    return None if _NO_TAG.fullmatch(word) or word in ("u", "unk", "unknown", "?") else parse_color(text, column)


def says_recapture(text: str) -> bool | None:
    """True for "Recap" in place of a tag's number, None for "Recap?", and False for any other text."""
    if not vocabulary.says("tag_is_a_recapture", text.rstrip(".? ")):
        return False
    return None if text.rstrip(".").endswith("?") else True


def parse_tag(text: str, column: Conventions) -> Tag | None:
    """`0044`, `44.0`, `#44` and `yellow 44` all have the number 44."""
    if text.isascii() and text.isdigit():
        return Tag(None, text.lstrip("0") or "0")
    rest = text.lower().rstrip(".")
    if _NO_TAG.fullmatch(rest) or says_recapture(rest) is None:
        return None
    color = None
    if named := _COLOR_WORD.search(rest):
        color = COLORS[named[1]]
        rest = (rest[: named.start()] + rest[named.end() :]).strip(" -_/,:()")
    rest = _NUMBER_WORD.sub("", rest)
    rest = _without_exponent(rest)
    if _LOST.fullmatch(rest):
        return Tag(color, lost=True)
    if not rest or _UNREAD.fullmatch(rest) or says_recapture(rest):
        return Tag(color)
    if whole := _WHOLE.fullmatch(rest):
        return Tag(color, re.sub(r"\D", "", whole[1] or whole[2]).lstrip("0") or "0")
    if len(rest) == 13 and _PIT_WITHOUT_POINT.fullmatch(rest):
        rest = f"{rest[:3]}.{rest[3:]}"
    if _CODE.fullmatch(rest) and not (re.search(r"[-/].*[-/]|-[a-z]{3}$", rest) and looks_like_date(rest)):
        return Tag(color, rest.upper().replace(" ", ""))
    raise CellError("bad-tag", "is not a tag (a number, a colour and a number, a colour alone, or lost)")


def parse_radio_tag(text: str, column: Conventions) -> str | None:
    """A frequency and code, kept as text. Excel's trailing zeros and decimal commas make no difference."""
    rest = re.sub(r"^(\d+[.,]\d+) +(?=\d+$)", r"\1-", text.lower().removeprefix("#").strip()).replace(" ", "")
    if _NO_TAG.fullmatch(rest):
        return None
    rest = _without_exponent(rest)
    if number := re.fullmatch(r"0*(\d+)(?:[.,](\d*?)0*)?", rest):
        return f"{number[1]}.{number[2]}" if number[2] else number[1]
    return rest.upper()
