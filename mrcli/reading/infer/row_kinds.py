"""Telling records from the other rows of a sheet."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, filterfalse, pairwise
from operator import itemgetter

from mrcli.findings import Finding, Place, choices, note, warning
from mrcli.forms.base import Row, SetAside
from mrcli.forms.cells.codes import Clip, is_total
from mrcli.forms.cells.conventions import DITTOS, CellError, is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.vocabulary import says
from mrcli.reading.edits import Stated
from mrcli.reading.headings import squash
from mrcli.reading.infer.skipped_rows import (
    FOOTNOTE,
    Kind,
    harvest_only_in_totals,
    last_record,
    other_headings,
    possible_subtotals,
    remarks_among_fish,
    skipped_rows,
    species_headings,
    telling_remarks,
)
from mrcli.reading.plan import ReadColumn
from mrcli.results.phrases import plural, row_ranges

# --- Rows of a per-fish form that hold no measurement: an unmeasured fish, or part of a prefilled template.

MEASUREMENTS = ("sex", "length", "age")
REPEATS = 3
"""What stands on this many rows beneath the last fish was filled down."""


def _counts_up(texts: Sequence[str]) -> bool:
    """Whether a column is a running number, such as a fish, a page or A001, A002."""
    numbers = [int(match[1]) for text in texts if (match := re.fullmatch(r"\D*(\d{1,9})", text.replace(",", "")))]
    steps = sum(after - before in (0, 1) for before, after in pairwise(numbers))
    return 2 * len(numbers) > len(texts) and steps >= 0.8 * (len(numbers) - 1)


class _Usual:
    """What one column holds in the latest records."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        self.per_fish = 2 * texts.count("") < len(texts)

    @cached_property
    def varies(self) -> bool:
        return len(set(self.texts)) > 2 and not _counts_up(self.texts)


class Evidence:
    """What the sure records say about the others. `tail` holds the doubtful rows beneath the last of them."""

    def __init__(
        self, rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], records: Sequence[int], tail: Sequence[int]
    ) -> None:
        self.rows = rows
        self.read = {column.heading.index: column for column in columns}
        self._latest = [rows[index] for index in records[-2000:]]
        self.filled_down = Counter[tuple[int, str]]()
        for cells, like_rows in Counter(tuple(rows[index]) for index in tail).items():
            self.filled_down.update(dict.fromkeys(enumerate(cells), like_rows))
        self._columns: dict[int, _Usual] = {}

    def _usual(self, place: int) -> _Usual:
        if place not in self._columns:
            self._columns[place] = _Usual([tidy(row[place]) for row in self._latest])
        return self._columns[place]

    def _cells(self, index: int) -> list[tuple[int, str, str]]:
        return [(place, cell, text) for place, cell in enumerate(self.rows[index]) if (text := tidy(cell))]

    def is_on_the_form(self, index: int) -> bool:
        """False for a ruled line, or for a table that merely stands beside the form."""
        cells = [
            (place, text) for place, _, text in self._cells(index) if place in self.read or self._usual(place).per_fish
        ]
        worded = any(re.search(r"\w", text) for _, text in cells)
        return worded or (bool(cells) and all(text in self._usual(place).texts for place, text in cells))

    def was_typed(self, index: int) -> bool:
        """Whether some cell was written for this row alone, such as a position or "unknown" for its sex."""
        for place, cell, text in self._cells(index):
            column, alone = self.read.get(place), self.filled_down[place, cell] < REPEATS
            if column is None:
                typed = alone and self._usual(place).per_fish and self._usual(place).varies and not is_blank(text)
            elif column.spec.field in MEASUREMENTS:
                word = not is_blank(text) and len(text) > 1
                typed = word or (alone and (not is_blank(text) or text.lower() in ("none", "nd", "n/d")))
            else:
                typed = alone and column.spec.field in ("comments", "condition") and not is_blank(text)
            if typed:
                return True
        return False

    def says_unmeasured(self, index: int) -> bool:
        """Whether a measurement's cell has letters in it, as one that was only prefilled seldom does."""
        return any(
            place in self.read and self.read[place].spec.field in MEASUREMENTS and re.search(r"[^\W\d]", text)
            for place, _, text in self._cells(index)
        )


# --- Rows that sum or average the others, and so must not be counted with them.

_BARE_TOTAL = re.compile(r"(grand |season )?totals?:?", re.IGNORECASE)
_NO_ONE = re.compile(
    r"(?i)\b(sub-?)?totals?:?$|^(sub-?)?totals?,? (for|week|wk)\b|^(sum|mean|average|expanded|estimated?)( harvest)?:?$"
)
_PEOPLE = ("permit", "angler", "household")
"""Fields in which a name such as "Week 1 total" or "Mean" is no one's."""
_NOT_SUMMED_OVER = ("gear", "clarity", "batch_mark", "fate", "card")
"""Fields in which "All" or "Combined" is a value like any other."""


def _is_filled(column: ReadColumn, index: int) -> bool:
    return column.values[index] is not None and not isinstance(column.values[index], CellError)


def _is_one_fish(columns: Sequence[ReadColumn], index: int) -> bool:
    """Lengths can be averaged and tags counted, but one row would not do both."""
    given = {column.spec.field for column in columns if _is_filled(column, index)}
    return ("sex" in given and "count" not in given) or ("tag" in given and not given.isdisjoint(("length", "age")))


def _set_for_all(column: ReadColumn) -> bool:
    return len(column.distinct.keys() - {""}) == 1


def _by_a_label(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], indexes: Sequence[int]
) -> set[int]:
    """Undated rows with a cell such as "Season total". One on most rows, such as "Total length", describes a fish."""
    # One date on every row of fish, as a sheet's name gives, says nothing of any one of them.
    dates = [c for c in columns if c.spec.cell.kind == "date" and not (model.per_fish and _set_for_all(c))]
    undated = indexes
    for column in dates:
        undated = [index for index in undated if not _is_filled(column, index)]
    remarks = {column.heading.index for column in columns if column.spec.cell.accepts == "text"}
    kinds_of_length = {column.heading.index for column in columns if column.spec.field == "length_type"}
    found, candidates = set[int](), [rows[index] for index in undated]
    texts = filterfalse(str.isdigit, set(chain.from_iterable(candidates)))
    totals = {text for text in texts if len(text) < 80 and says("summary_row", tidy(text))}
    most = max(len(indexes) / 2, 1) if model.per_fish else len(indexes)
    for place in set(range(len(rows[0]) if totals else 0)) - kinds_of_length:
        cells = Counter(map(itemgetter(place), candidates))
        labels = {text for text in totals if 0 < cells[text] <= most}
        for index in (index for index in undated if rows[index][place] in labels) if labels else ():
            if place not in remarks or all(is_blank(tidy(cell)) for cell in rows[index][:place]):
                found.add(index)
    return found


def _by_a_name(column: ReadColumn) -> set[int]:
    """Rows whose site, species, permit or comment is "Total", or "All" among other names."""
    if column.spec.cell.kind != "label" and column.spec.field not in ("species", "comments"):
        return set()
    names = {value for value in set(column.values) if isinstance(value, str)}
    if column.spec.field == "comments":
        totals = set(filter(_BARE_TOTAL.fullmatch, names))
    else:
        totals = {
            n for n in names if is_total(n) and ("total" in n.lower() or column.spec.field not in _NOT_SUMMED_OVER)
        }
        if column.spec.field in _PEOPLE:
            totals |= set(filter(_NO_ONE.search, names))
        totals = set() if totals == names else totals
    return {index for index, value in enumerate(column.values) if value in totals} if totals else set()


def _labelled_totals(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], indexes: Sequence[int]
) -> set[int]:
    """Those of the rows at `indexes` that say that they are totals."""
    found = _by_a_label(model, rows, columns, indexes).union(*map(_by_a_name, columns))
    return {index for index in found if not _is_one_fish(columns, index)}


def _is_unlabelled_total(columns: Sequence[ReadColumn], records: Sequence[int]) -> bool:
    """Whether the last of the records has no date, and nothing but the sums of the counts above it."""
    if len(records) < 3 or not any(column.spec.cell.kind == "date" for column in columns):
        return False
    *above, last = records
    filled = [c for c in columns if c.values[last] is not None and c.spec.role != "context"]
    undated = all(c.values[last] is None for c in columns if c.spec.cell.kind == "date")

    def is_sum(column: ReadColumn) -> bool:
        counts = [value for index in above if type(value := column.values[index]) is int]
        return len(counts) > 1 and column.values[last] == sum(counts) > 0

    return undated and bool(filled) and all(map(is_sum, filled))


def _is_unlabelled_mean(columns: Sequence[ReadColumn], records: Sequence[int]) -> bool:
    """Whether the last of the records holds only a length, with decimals, that is the mean of the whole ones above."""
    if len(records) < 3:
        return False
    *above, last = records
    filled = [c for c in columns if c.values[last] is not None and c.spec.role != "context" and not _set_for_all(c)]
    if [column.spec.field for column in filled] != ["length"] or not isinstance(mean := filled[0].values[last], float):
        return False
    lengths = [value for index in above if isinstance(value := filled[0].values[index], float)]
    whole = len(lengths) > 1 and all(length.is_integer() for length in lengths)
    return whole and not mean.is_integer() and abs(mean - sum(lengths) / len(lengths)) < 0.06


# --- Telling records from the other rows of a sheet: blanks, footnotes, totals and prefilled template rows.

_WHY_NOT = {
    **{"template": "taken as prefilled", "empty": "skipped by the study", "text": "taken as footnotes"},
    **{"total": "taken as totals", "heading": "taken as headings"},
}
_COULD_BE_FISH = ("taken as prefilled", "taken as remarks", "skipped by the study")
_DOUBTFUL = ("flags", "number", "date", "bare")


def _has_value(value: object) -> bool:
    return value is not None and not isinstance(value, CellError)


def _is_prose(text: str) -> bool:
    return bool(FOOTNOTE.match(text)) or (bool(re.search(r"[^\W\d]{3}", text)) and not looks_like_date(text))


def _is_a_batch(columns: Sequence[ReadColumn], index: int) -> bool:
    """A Count of 1 may be prefilled on a form with dates; any other was typed."""
    named = {column.spec.field: column for column in columns}
    count = named["count"].values[index] if "count" in named else None
    if not isinstance(count, int):
        return False
    has_mark = "batch_mark" in named and bool(named["batch_mark"].cells[index])
    return has_mark and (count != 1 or "date" not in named or not any(named["date"].values))


def _kind(model: type[Row], cells: Sequence[str], columns: Sequence[ReadColumn], index: int) -> Kind:
    texts = {position: text for position, cell in enumerate(cells) if not is_blank(text := tidy(cell))}
    if not any(re.search(r"\w", text) or text in DITTOS for text in texts.values()):
        return "bare" if model.per_fish else "empty"
    filled = [column for column in columns if column.values[index] is not None]
    if sum(squash(column.cells[index]) == squash(column.heading.text) for column in filled) > 1:
        return "heading"
    readable = [column for column in filled if _has_value(column.values[index])]
    dated = any(column.spec.cell.kind == "date" for column in readable)
    first = min(texts)
    solid = [c for c in readable if c.spec.role == "substance" and c.spec.cell.kind != "label"]
    if not dated and not any(c.spec.cell.accepts != "text" for c in solid) and _is_prose(texts[first]):
        broken = any(column.heading.index == first for column in filled if column not in readable)
        if FOOTNOTE.match(texts[first]) or (len(texts) == 1 and (broken or " " in texts[first])):
            return "text"
    substance = {c.spec.field for c in filled if c.spec.role == "substance"} - {"date"}
    has_date = any(column.spec.field == "date" for column in filled)
    if substance:
        return "number" if model.form == "tagging" and substance == {"tag"} and not has_date else "record"
    if any(column.spec.role == "flag" for column in filled):
        return "record" if has_date or _is_a_batch(columns, index) else "flags"
    if any(column.spec.field == "date" for column in filled if column not in readable):
        return "record"
    return "date" if has_date else "bare"


def _plainly_records(columns: Sequence[ReadColumn], rows: Sequence[Sequence[str]]) -> list[bool]:
    """The quick test that most rows pass: a date, if the form has dates, and something else of substance."""
    dates = [column for column in columns if column.spec.cell.kind == "date"][:1]
    if not dates:
        # Without a date, it takes a number to tell a record from a repeated heading or a footnote.
        numbers = [c.values for c in columns if c.spec.role == "substance" and c.spec.cell.kind == "number"][:1]
        return list(map(_has_value, numbers[0])) if numbers else [False] * len(rows)
    waiting = [index for index, date in enumerate(dates[0].values) if date and _has_value(date)]
    plain = [False] * len(rows)
    for column in (c for c in columns if c.spec.role == "substance" and c.spec.cell.kind != "date"):
        for index in waiting:
            plain[index] = _has_value(column.values[index])
        waiting = [index for index in waiting if not plain[index]]
    return plain


def _first_kinds(model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn]) -> list[Kind]:
    """What each row is by itself. A template may repeat one row thousands of times, which is judged once."""
    kinds: list[Kind] = []
    for index, plain in enumerate(_plainly_records(columns, rows)):
        if plain:
            kinds.append("record")
        elif index and rows[index] == rows[index - 1]:
            kinds.append(kinds[-1])
        else:
            kinds.append(_kind(model, rows[index], columns, index) if any(rows[index]) else "empty")
    return kinds


def _settle_counts(model: type[Row], kinds: list[Kind]) -> None:
    """Decide the doubtful rows of a form that is not of fish. A weir day with no count is kept, to be seen missing."""
    last = last_record(kinds)
    for index, kind in enumerate(kinds):
        if kind in _DOUBTFUL:
            dated = kind == "date" and (index < last or model.form == "weir")
            unanswered = kind == "bare" and index < last and model.form == "households"
            kinds[index] = "record" if dated or unanswered else "template"


def _settle_fish(
    kinds: list[Kind], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place
) -> list[Finding]:
    """Decide the doubtful rows. Above the last sure fish they are fish; beneath it, only if typed for one."""
    doubtful = [index for index, kind in enumerate(kinds) if kind in _DOUBTFUL]
    if not doubtful:
        return []
    records = [index for index, kind in enumerate(kinds) if kind == "record"]
    last = last_record(kinds)
    tail = [index for index in doubtful if index > last]
    evidence = Evidence(rows, columns, records, tail)
    measured = any(c.spec.field in MEASUREMENTS and any(c.values[: last + 1]) for c in columns)
    flags = [column for column in columns if column.spec.role == "flag"]
    patterns = [tuple(c.cells[index] for c in flags) for index in tail if kinds[index] == "flags"]
    one_pattern = len(patterns) >= REPEATS and len(set(patterns)) == 1
    findings, unmeasured, first_row = [], [], at.next_row
    uncounted: list[int] = []
    for index in doubtful:
        kind, number = kinds[index], index + first_row
        if index and kind == "bare" and kinds[index - 1] == "template" and rows[index] == rows[index - 1]:
            kinds[index] = "template"
            if uncounted and uncounted[-1] == number - 1:
                uncounted.append(number)
            continue
        if kind == "bare" and not evidence.is_on_the_form(index):
            kinds[index] = "empty"
            continue
        marked = kind == "flags" and any(c.values[index] not in (None, False, Clip(False)) for c in flags)
        typed = evidence.was_typed(index)
        if typed or index < last or kind == "date":
            prefilled = False
        elif kind == "flags":
            prefilled = last >= 0 and (one_pattern if marked else measured)
        else:
            prefilled = kind == "bare" or measured
        kinds[index] = "template" if prefilled else "record"
        if prefilled:
            if kind == "number" or marked or evidence.says_unmeasured(index):
                uncounted.append(number)
        elif typed and evidence.says_unmeasured(index):
            unmeasured.append(number)
        elif kind == "bare" or (measured and not marked):
            place = replace(at, row=number)
            message = "This row has no sex, length or age, but it was read as a fish."
            findings.append(warning("bare-row", message, place, [choices.exclusion(place, "Not a fish")], "unmeasured"))
    if unmeasured:
        message = (
            f"Read as fish that were not measured: {plural(len(unmeasured), 'row')} ({row_ranges(unmeasured, 6)})."
        )
        findings.append(note("bare-row", message, replace(at, row=unmeasured[0])))
    if uncounted:
        message = (
            f"{plural(len(uncounted), 'row')} at the end ({row_ranges(uncounted, 6)}) with a mark or a code but no "
            "date or measurement were taken as prefilled and not counted. Give a date to any that is a fish."
        )
        keep = choices.on_source("fish", "They are fish", at, keep_rows=uncounted)
        findings.append(warning("prefilled-marks", message, replace(at, row=uncounted[0]), [keep]))
    return findings


def find_records(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], stated: Stated, at: Place
) -> tuple[list[int], list[SetAside], list[SetAside], list[Finding]]:
    """The indexes of the rows that are records, the others that could be fish, the rest, and what to say of them.

    `rows` are those beneath the header, whose place is `at`.
    """
    kinds = _first_kinds(model, rows, columns)
    told: dict[int, Kind] = {number - at.next_row: "record" for number in stated.keep_rows}
    told |= {number - at.next_row: "empty" for number in stated.skip_rows}
    told = {index: kind for index, kind in told.items() if 0 <= index < len(rows) and any(rows[index])}
    kinds = [told.get(index, kind) for index, kind in enumerate(kinds)] if told else kinds
    written = [index for index, kind in enumerate(kinds) if kind not in ("empty", "heading")]
    for index in _labelled_totals(model, rows, columns, written):
        kinds[index] = "total"
    counts = [index for index, kind in enumerate(kinds) if kind in ("record", "flags")]
    if _is_unlabelled_total(columns, counts) or _is_unlabelled_mean(columns, counts):
        kinds[counts[-1]] = "total"
    kinds = [told.get(index, kind) for index, kind in enumerate(kinds)] if told else kinds
    findings = other_headings(model, kinds, rows, columns, at) + telling_remarks(model.form, kinds, rows, at)
    if not any(column.spec.field == "species" or column.heading.species for column in columns):
        findings += species_headings(kinds, rows, at)
    if model.per_fish:
        findings += _settle_fish(kinds, rows, columns, at) + remarks_among_fish(kinds, columns, at)
        findings += possible_subtotals(kinds, columns, at)
    else:
        _settle_counts(model, kinds)
        findings += harvest_only_in_totals(kinds, columns, at) if model.form == "weir" else []
    records = [index for index, kind in enumerate(kinds) if kind == "record"]
    first_row, last = at.next_row, max(records, default=-1)
    skipped: defaultdict[str, list[int]] = defaultdict(list)
    for index, kind in enumerate(kinds) if len(records) < len(kinds) else ():
        if kind in _WHY_NOT and (kind != "empty" or index in told):
            skipped["taken as remarks" if kind == "text" and index < last else _WHY_NOT[kind]].append(index + first_row)
    every = [SetAside(why, at.file, tuple(numbers)) for why, numbers in skipped.items()]
    aside = [left for left in every if model.per_fish and left.why in _COULD_BE_FISH]
    return records, aside, [left for left in every if left not in aside], findings + skipped_rows(kinds, rows, at)
