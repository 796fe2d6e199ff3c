"""Finding a sheet's heading row, and which field each heading names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import zip_longest

from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.species import split_species

HEADER_SEARCH_ROWS = 60
LOOSE = 1000
"""Added to the rank of a heading that matches only without its brackets, as "Length (corrected)" does."""

_SYNONYMS = {"no": "number", "num": "number", "nbr": "number", "colour": "color"}
_UNITS = {
    **dict.fromkeys(("mm", "millimeters", "millimetres"), "mm"),
    **dict.fromkeys(("cm", "centimeters", "centimetres"), "cm"),
    **dict.fromkeys(("in", "inch", "inches"), "in"),
    **{"c": "c", "celsius": "c", "f": "f", "fahrenheit": "f"},
}
_LENGTH_TYPES = {r"mef|metf|mid ?eye": "MEF", r"fl|fork|snout": "FL", r"tl|total": "TL"}
_HINT_WORDS = {
    *_UNITS,
    *("y", "n", "yes", "m", "l", "r", "u", "or", "d", "dd", "yy", "yyyy", "hh", "ss", "number", "male"),
    *("female", "1", "2", "0", "ft", "feet", "km", "h", "hr", "hours", "fish", "fl", "mef", "metf", "deg"),
}
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]?")
_LOGGER_DETAIL = re.compile(r"gmt ?[+-][\d:]*|\(lgr.*")


@dataclass(frozen=True)
class Heading:
    """A column of a sheet that was recognised. A lower `rank` is a better match."""

    index: int
    text: str
    field: str
    rank: int = 0
    species: str | None = None

    @property
    def unit(self) -> str | None:
        return next((_UNITS[word] for word in reversed(_words(self.text)) if word in _UNITS), None)

    @property
    def length_type(self) -> str | None:
        words = " ".join(_words(self.text))
        return next((kind for sign, kind in _LENGTH_TYPES.items() if re.search(rf"\b({sign})", words)), None)


@dataclass(frozen=True)
class Header:
    """`end` is the index of the first row beneath the headings."""

    end: int
    texts: tuple[str, ...]
    matches: tuple[Heading, ...]

    @property
    def fields(self) -> set[str]:
        return {match.field for match in self.matches}

    @property
    def score(self) -> int:
        return len({(match.species, match.field) for match in self.matches})

    def lacking(self, model: type[Row]) -> list[tuple[str, ...]]:
        """The groups of fields that the form needs and this header has none of."""
        groups = [(name,) for name, column in columns_of(model).items() if column.required]
        return [group for group in (*groups, *model.needs) if self.fields.isdisjoint(group)]


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(text[:200])).lower()
    words = re.findall(r"[^\W_]+", _LOGGER_DETAIL.sub("", text).replace("#", " number ").replace("%", " percent "))
    return tuple(_SYNONYMS.get(word, word) for word in words)


def squash(text: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return "".join(_words(text))


def _is_hint(text: str) -> bool:
    return _HINT_WORDS.issuperset(_words(text))


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[tuple[str, int], ...]:
    """The words of a heading, then without its hints such as (Y/N) or mm, each with a rank penalty."""
    text = tidy(text[:200])
    loose = not all(map(_is_hint, _BRACKETS.findall(_LOGGER_DETAIL.sub("", text.lower()))))
    bare = " ".join(_words(_BRACKETS.sub(" ", text)))
    plain = re.sub(rf"( in)?( ({'|'.join(_UNITS)}|deg|y n|m f|l r|ft))+$", "", bare)
    return (" ".join(_words(text)), 0), (bare, LOOSE * loose), (plain, LOOSE * loose)


@cache
def _spellings(model: type[Row]) -> dict[str, tuple[str, int]]:
    table: dict[str, tuple[str, int]] = {}
    for name, column in columns_of(model).items():
        for rank, spelling in enumerate((*column.spellings, name)):
            table.setdefault(_readings(spelling)[-1][0].replace(" ", ""), (name, rank))
    return table


def match_heading(model: type[Row], text: str, index: int = 0) -> Heading | None:
    """The field that a heading names. Only whole spellings match, so a near miss displaces nothing."""
    if re.search(r"%|percent|\bpct\b", text, re.IGNORECASE):
        return None  # "% Female" and "Cum (%)" are not counts
    table = _spellings(model)
    for words, penalty in _readings(text):
        if known := table.get(words.replace(" ", "")):
            return Heading(index, tidy(text), known[0], known[1] + penalty)
        species, rest = split_species(words) if model.per_species else (None, "")
        if species:
            name, rank = table.get(rest.replace(" ", "") or "count", ("", 0))
            if name in model.per_species:
                return Heading(index, tidy(text), name, rank + penalty, species)
    return None


def _header(model: type[Row], texts: Sequence[str], end: int, mapped: Mapping[str, Heading]) -> Header:
    matches = []
    for index, text in enumerate(texts):
        if not text:
            continue
        if chosen := mapped.get(squash(text)):
            matches.append(Heading(index, tidy(text), chosen.field, -1, chosen.species))
        elif match := match_heading(model, text, index):
            matches.append(match)
    return Header(end, tuple(map(tidy, texts)), tuple(matches))


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two heading rows as one. A species written once spans the columns to its right."""
    joined, species = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        top = "" if top == bottom else top
        if top.strip():
            species = top if split_species(" ".join(_words(top)))[0] else ""
        spans = species and re.search(r"daily|count|cum|sampl|female|harvest", bottom.lower())
        joined.append(f"{top.strip() or (species if spans else '')} {bottom}".strip())
    return joined


def _is_units_row(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if _words(cell)]
    return all(map(_is_hint, cells)) and any(len(w) > 1 for cell in cells for w in _words(cell))


def find_header(model: type[Row], rows: Sequence[Sequence[str]], mapped: Mapping[str, Heading]) -> Header:
    """The row, or pair of rows, near the top that names the most fields.

    `mapped` holds the study's own column names, by their squashed heading.
    """
    top = [row[:500] for row in rows[:HEADER_SEARCH_ROWS]]
    singles = [_header(model, row, index + 1, mapped) for index, row in enumerate(top)]
    best = max(
        singles,
        key=lambda header: (header.score, 0 if header.score else sum(map(bool, header.texts))),
        default=Header(0, (), ()),
    )
    for upper in (best.end - 2, best.end - 1):
        if 0 <= upper < len(top) - 1:
            pair = _header(model, _stacked(top[upper], top[upper + 1]), upper + 2, mapped)
            if pair.score > best.score:
                return pair
    if best.end < len(top) and _is_units_row(top[best.end]):
        units = [f"({cell.strip('()[] ')})" if cell.strip() else "" for cell in top[best.end]]
        return _header(model, _stacked(best.texts, units), best.end + 1, mapped)
    return best
