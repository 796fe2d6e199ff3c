"""The words of a heading, with its hints and its units."""

from functools import lru_cache

from mrcli.forms.cells.conventions import tidy
from mrcli.patterns import regex

LENGTH_UNITS = {
    **dict.fromkeys(("mm", "millimeters", "millimetres"), "mm"),
    **dict.fromkeys(("cm", "centimeters", "centimetres"), "cm"),
    **dict.fromkeys(("in", "inch", "inches"), "in"),
}
UNITS = LENGTH_UNITS | {"c": "c", "celsius": "c", "degc": "c", "f": "f", "fahrenheit": "f", "degf": "f"}

_SYNONYMS = {"no": "number", "num": "number", "nbr": "number", "colour": "color"}
_HINT_WORDS = {
    *UNITS,
    *("y", "n", "yes", "m", "l", "r", "u", "or", "d", "dd", "yy", "yyyy", "hh", "ss", "number", "male"),
    *("female", "1", "2", "0", "ft", "feet", "km", "h", "hr", "hours", "fish", "fl", "mef", "metf", "deg"),
    *("tl", "sl", "poh", "years", "yrs", "yr", "degrees", "mmddyy", "yyyymmdd", "unknown"),
}
_CAMEL_JOINT = regex(r"(?<=[a-z])(?=[A-Z])")
_WORD = regex(r"[^\W_]+")
_BRACKETS = regex(r"[(\[][^)\]]*[)\]]?")
_LOGGER_DETAIL = regex(r"(gmt|utc) ?[+-][\d:]*|\(lgr.*|^ch ?:? ?\d+ ?-|\b(ak|[aehmp])[sd]t\b|\b(utc|gmt)\b")


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    text = _CAMEL_JOINT.sub(" ", tidy(text[:200])).lower()
    words = _WORD.findall(_LOGGER_DETAIL.sub("", text).replace("#", " number ").replace("%", " percent "))
    return tuple(_SYNONYMS.get(word, word) for word in words)


def squash(text: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return "".join(words_of(text))


def is_hint(text: str) -> bool:
    """Whether the text says only how cells are written, as (Y/N) and mm do."""
    return _HINT_WORDS.issuperset(words_of(text))


@lru_cache(maxsize=4096)
def without_brackets(text: str) -> tuple[tuple[str, ...], bool]:
    """The words outside any brackets, and whether the brackets held more than a hint."""
    text = tidy(text[:200])
    if "(" not in text and "[" not in text:
        return words_of(text), False
    telling = not all(map(is_hint, _BRACKETS.findall(_LOGGER_DETAIL.sub("", text.lower()))))
    return words_of(_BRACKETS.sub(" ", text)), telling
