"""Finding a sheet's heading row, and which field each heading names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.codes import length_type_in
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.cells.species import split_species
from mrcli.forms.runs import RunYear, age_code
from mrcli.reading.files.sheets import letter_of
from mrcli.reading.heading_words import (
    DIRECTIONS,
    FILLER,
    UNITS,
    is_hint,
    rule_for,
    unglued,
    without_brackets,
    words_of,
)
from mrcli.reading.heading_words import squash as squash

HEADER_SEARCH_ROWS = 60
MOST_COLUMNS = 500
BY_WORDS = 500
"""The least rank of a heading that is none of its field's listed spellings, but is understood by its words."""
LOOSE = 1000
"""Added to the rank of a heading that matches only without its brackets, as "Length (corrected)" does."""

_CODES_HINT = re.compile(r"( (y n|m f|l r))+$")
_UNIT_HINT = re.compile(rf"( in)?( ({'|'.join(UNITS)}|deg|ft))+$")
_MEASURED = re.compile(
    r"(?i)\b(mef|metf|poh|mid(dle)?[ -]?(of )?(the )?eye[ -](to[ -])?(the )?(tail[ -])?(fork|hypural)"
    r"|snout[ -](to[ -])?fork|(fork|total|standard) lengths?)\b"
)


def length_type_titled(titles: Sequence[Sequence[str]]) -> str | None:
    """The one way of measuring that the rows above the headings spell out. South Fork is a place."""
    kinds = {length_type_in(match[0]) for row in titles for cell in row for match in _MEASURED.finditer(cell)}
    return kinds.pop() if len(kinds) == 1 else None


@dataclass(frozen=True)
class Heading:
    """A column of a sheet that was recognised. A lower `rank` is a better match.

    A column with a `part` holds one piece of its field, such as the month of a date.
    """

    index: int
    text: str
    field: str
    rank: int = 0
    species: str | None = None
    direction: str | None = None
    part: str | None = None
    stands_for: str | None = None
    """The part that it holds, where that stands for a field with no column of its own."""

    @property
    def words(self) -> list[str]:
        return [piece for word in words_of(self.text) for piece in unglued(word)]

    @property
    def unit(self) -> str | None:
        """In "Length in the field", "in" is no unit."""
        words = self.words
        stated = [word for word in words if word in UNITS and word != "in"]
        if stated:
            return UNITS[stated[-1]]
        return "in" if words[-1:] == ["in"] or re.search(r'[(\[](in\b|")', self.text.lower()) else None

    @property
    def length_type(self) -> str | None:
        return length_type_in(" ".join(self.words))


def _names(texts: Sequence[str], index: int) -> list[str]:
    """A column goes by its heading, or by its place unless another has that as its heading."""
    place = f"column{index + 1}"
    free = not any(text[:6].lower() == "column" and squash(text) == place for text in texts)
    return [place] * free + [squash(texts[index])] * bool(texts[index])


class Header(NamedTuple):
    """`end` is the index of the first row beneath the headings, and `unheaded` those of the columns with none."""

    end: int
    texts: tuple[str, ...]
    matches: tuple[Heading, ...]
    unheaded: tuple[int, ...] = ()
    height: int = 1
    """How many rows the headings take."""

    def name_of(self, index: int) -> str:
        """A column's heading, or else its place."""
        return self.texts[index] or f"column {index + 1}"

    def names_of(self, index: int) -> list[str]:
        """What study.toml may call a column, squashed."""
        return _names(self.texts, index)

    @property
    def fields(self) -> set[str]:
        return {match.field for match in self.matches if match.part is None}

    @property
    def score(self) -> int:
        return len({(match.species, match.field) for match in self.matches if match.part is None})

    def lacking(self, model: type[Row]) -> list[tuple[str, ...]]:
        """The groups of fields that the form needs and this header has none of."""
        groups = [(name,) for name, column in columns_of(model).items() if column.required]
        return [group for group in (*groups, *model.needs) if self.fields.isdisjoint(group)]


@cache
def _spellings(model: type[Row]) -> dict[str, tuple[str, int]]:
    table: dict[str, tuple[str, int]] = {}
    for name, column in columns_of(model).items():
        for rank, spelling in enumerate((*column.spellings, name)):
            table.setdefault("".join(without_brackets(spelling)[0]), (name, rank))
    return table


def _listed(model: type[Row], words: str) -> Heading | None:
    """A listed spelling, with any hint after it. Only a number has a unit, so age_f is not an age in Fahrenheit."""
    table, plain = _spellings(model), _CODES_HINT.sub("", words)
    known = table.get(words.replace(" ", "")) or table.get(plain.replace(" ", ""))
    if known is None:
        known = table.get(_UNIT_HINT.sub("", plain).replace(" ", ""))
        if known is None or columns_of(model)[known[0]].cell.kind != "number":
            return None
    return Heading(0, words, *known)


def _named(model: type[Row], words: str) -> Heading | None:
    if listed := _listed(model, words):
        return listed
    pieces = [piece for word in _CODES_HINT.sub("", words).split() for piece in unglued(word)]
    if rule := rule_for(model, pieces):
        coded = not {"id", "code"}.isdisjoint(pieces)
        return Heading(0, words, rule.field, BY_WORDS + coded, part=rule.part)
    return None


def _of_a_series(model: type[Row], words: str) -> Heading | None:
    """A heading that names a species or a direction. With nothing more, it is their count."""
    species, rest = split_species(words)
    if species and (match := _named(model, rest or "count")) and match.field in model.per_species:
        return replace(match, species=species, direction="down" if "kelt" in words else None)
    others = re.sub(r"\b(up|down) (stream|river)\b", r"\1", rest).split()
    directions = {DIRECTIONS[word] for word in others if word in DIRECTIONS}
    if len(directions) > 1 or not (species or directions):
        return None
    others = [word for word in others if word not in {*DIRECTIONS, *FILLER, "adult", "adults", "salmon", "migrants"}]
    match = _named(model, " ".join(others) or "count")
    if match is None or match.field not in model.per_species:
        return None
    return replace(match, rank=max(match.rank, BY_WORDS), species=species, direction=next(iter(directions), None))


@lru_cache(maxsize=1 << 15)
def _meaning(model: type[Row], text: str) -> Heading | None:
    bare, telling = without_brackets(text)
    found = []
    for words, penalty in ({bare: LOOSE if telling else 0} | {words_of(text): 0}).items():
        phrase = " ".join(words)
        match = _named(model, phrase) or (_of_a_series(model, phrase) if model.per_species else None)
        # "Cum (%)" is not a count.
        if match and (match.part == "percent" or not re.search(r"%|percent|\bpct\b", text, re.IGNORECASE)):
            found.append(replace(match, text=tidy(text), rank=match.rank + penalty))
    return min(reversed(found), key=lambda match: match.rank, default=None)


def match_heading(model: type[Row], text: str, index: int = 0) -> Heading | None:
    """The field that a heading names, by a listed spelling or by all of its words."""
    match = _meaning(model, text)
    return None if match is None else replace(match, index=index)


def _standing_in(matches: list[Heading]) -> list[Heading]:
    """Where a field has no column of its own, its last part stands for it, and the reader joins the others on."""
    whole = {match.field for match in matches if match.part is None}
    parts = {match.part for match in matches}
    leading = {"sea", "day"} if "month" in parts else {"sea", "ordinal"}
    return [
        replace(m, part=None, stands_for=m.part) if m.part in leading and m.field not in whole else m for m in matches
    ]


def _header(model: type[Row], texts: Sequence[str], end: int, mapped: Mapping[str, Heading]) -> Header:
    matches = []
    for index, text in enumerate(texts):
        if mapped and (chosen := next(filter(None, map(mapped.get, _names(texts, index))), None)):
            matches.append(replace(chosen, index=index, text=tidy(text) or f"column {index + 1}", rank=-1))
        elif text and end and (match := match_heading(model, text, index)):
            matches.append(match)
    unheaded = tuple(index for index, text in enumerate(texts) if not text.strip())
    return Header(end, tuple(map(tidy, texts)), tuple(_standing_in(matches)), unheaded)


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two heading rows as one. A species written once spans the columns to its right."""
    joined, species = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        top = "" if top == bottom else top
        if top.strip():
            species = top if split_species(" ".join(words_of(top)))[0] else ""
        spans = species and re.search(r"daily|count|cum|sampl|female|harvest|\b(up|down|net\b)", bottom.lower())
        joined.append(f"{top.strip() or (species if spans else '')} {bottom}".strip())
    return joined


def _starts_the_records(model: type[Row], row: Sequence[str]) -> bool:
    """A row with a date or a fish's sex is never the second of two heading rows."""
    cells = [tidy(cell).lower() for cell in row]
    return any(map(looks_like_date, cells)) or (model.per_fish and not {"m", "f", "male", "female"}.isdisjoint(cells))


def _is_units_row(row: Sequence[str]) -> bool:
    """A row of hints. "male" or "yes" alone is a fish's, and so is "FL" beside it."""
    cells = [words for cell in row if (words := words_of(cell))]
    values = {"male", "female", "unknown", "yes", "m", "y", "n", "u", "0", "1", "2"}
    if any(len(words) == 1 and words[0] in values for words in cells) or any(c.strip().lower() == "no" for c in row):
        return False
    return all(map(is_hint, row)) and any(len(word) > 1 for words in cells for word in words)


def numbers_the_rows(cells: Sequence[str]) -> bool:
    """Whether a column runs 1, 2, 3, in order or not."""
    values = [int(cell) for cell in map(tidy, cells) if cell.isdecimal() and len(cell) < 10]
    rising = sum(after == before + 1 for before, after in pairwise(values))
    return len(values) > 1 and (2 * rising >= len(values) or sorted(values) == list(range(1, len(values) + 1)))


def _with_units(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    return _stacked(upper, [f"({cell.strip('()[] ')})" if cell.strip() else "" for cell in lower])


def _header_at(
    model: type[Row], rows: Sequence[Sequence[str]], numbers: Sequence[int], mapped: Mapping[str, Heading]
) -> Header:
    """The headings in the row or two rows that the study gives. With row 0, the columns are named by letter."""
    if not numbers[-1]:
        width = min(max(map(len, rows[:HEADER_SEARCH_ROWS]), default=0), MOST_COLUMNS)
        return _header(model, list(map(letter_of, range(width))), 0, mapped)
    upper, lower = (rows[n - 1][:MOST_COLUMNS] if 0 < n <= len(rows) else [] for n in (numbers[0], numbers[-1]))
    if len(numbers) > 1:
        lower = (_with_units if _is_units_row(lower) else _stacked)(upper, lower)
    return _header(model, lower, numbers[-1], mapped)._replace(height=len(numbers))


def _could_name(model: type[Row], text: str) -> bool:
    return bool(text.strip("0123456789/-.:, ")) and _meaning(model, text) is not None


def _brings_the_ages(model: type[Row], alone: Header, pair: Header) -> bool:
    """A brood table's ages usually stand on a row of their own, beneath a heading that spans them."""
    if model is not RunYear or pair.lacking(model):
        return False
    return sum(map(bool, map(age_code, pair.texts))) > max(sum(map(bool, map(age_code, alone.texts))), 1)


def _best_header(model: type[Row], rows: Sequence[Sequence[str]], mapped: Mapping[str, Heading]) -> Header:
    top = [row[:MOST_COLUMNS] for row in rows[:HEADER_SEARCH_ROWS]]
    texts = {text for row in top for text in row}
    known = {text for text in texts if (mapped and squash(text) in mapped) or _could_name(model, text)}
    best = Header(0, (), ())
    for end, row in enumerate(top, 1):
        if sum(map(known.__contains__, row)) > best.score:
            best = max(best, _header(model, row, end, mapped), key=lambda header: header.score)
    if top and not best.score:
        fullest = max(range(len(top)), key=lambda index: sum(bool(tidy(text)) for text in top[index]))
        best = _header(model, top[fullest], fullest + 1, mapped)
    for upper in (best.end - 2, best.end - 1):
        if 0 <= upper < len(top) - 1 and not _starts_the_records(model, top[upper + 1]):
            pair = _header(model, _stacked(top[upper], top[upper + 1]), upper + 2, mapped)
            if pair.score > best.score or _brings_the_ages(model, best, pair):
                return pair._replace(height=2)
    if best.end < len(top) and _is_units_row(top[best.end]):
        return _header(model, _with_units(best.texts, top[best.end]), best.end + 1, mapped)._replace(height=2)
    return best


def find_header(
    model: type[Row],
    rows: Sequence[Sequence[str]],
    mapped: Mapping[str, Heading],
    header_row: Sequence[int] = (),
    unread: Sequence[str] = (),
) -> Header:
    """The row, or pair of rows, near the top that names the most fields. A # that numbers the rows is no count.

    The other arguments are the study's; `mapped` holds its names for columns, by their squashed heading.
    """
    header = _header_at(model, rows, header_row, mapped) if header_row else _best_header(model, rows, mapped)
    spare = set(map(squash, unread))
    read = (match for match in header.matches if match.rank < 0 or spare.isdisjoint(header.names_of(match.index)))

    def is_serial(match: Heading) -> bool:
        if match.rank < 0 or squash(match.text) != "number":
            return False
        return numbers_the_rows([row[match.index] for row in rows[header.end :] if match.index < len(row)])

    return header._replace(matches=tuple(match for match in read if not is_serial(match)))
