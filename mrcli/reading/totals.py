"""Rows that sum or average the others, and so must not be counted with them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, filterfalse
from operator import itemgetter

from mrcli.forms.base import Row
from mrcli.forms.cells.codes import is_total
from mrcli.forms.cells.conventions import CellError, is_blank, tidy
from mrcli.patterns import regex
from mrcli.reading.cell_values import ReadColumn

_TOTAL = regex(
    r"(\w+ ){0,2}(sub-?)?(totals?|sum|mean|average)( (to date|fish|count|for .*|\w+))?\s?[:=]?[\d ,]*|"
    r"(min|max)(imum)?:?|median:?|s(t?d)?\.? ?dev\w*:?",
    re.IGNORECASE,
)
_BARE_TOTAL = regex(r"(grand |season )?totals?:?", re.IGNORECASE)
_NO_ONE = regex(
    r"(?i)\b(sub-?)?totals?:?$|^(sub-?)?totals?,? (for|week|wk)\b|^(sum|mean|average|expanded|estimated?)( harvest)?:?$"
)
_PEOPLE = ("permit", "angler", "household")
"""Fields in which a name such as "Week 1 total" or "Mean" is no one's."""
_NOT_SUMMED_OVER = ("gear", "clarity", "batch_mark", "fate", "card")
"""Fields in which "All" or "Combined" is a value like any other."""


def _has_value(column: ReadColumn, index: int) -> bool:
    return column.values[index] is not None and not isinstance(column.values[index], CellError)


def _is_one_fish(columns: Sequence[ReadColumn], index: int) -> bool:
    """Lengths can be averaged and tags counted, but one row would not do both."""
    given = {column.spec.field for column in columns if _has_value(column, index)}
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
        undated = [index for index in undated if not _has_value(column, index)]
    remarks = {column.heading.index for column in columns if column.spec.cell.accepts == "text"}
    kinds_of_length = {column.heading.index for column in columns if column.spec.field == "length_type"}
    found, candidates = set[int](), [rows[index] for index in undated]
    texts = filterfalse(str.isdigit, set(chain.from_iterable(candidates)))
    totals = {text for text in texts if len(text) < 80 and _TOTAL.fullmatch(tidy(text))}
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


def labelled_totals(
    model: type[Row], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], indexes: Sequence[int]
) -> set[int]:
    """Those of the rows at `indexes` that say that they are totals."""
    found = _by_a_label(model, rows, columns, indexes).union(*map(_by_a_name, columns))
    return {index for index in found if not _is_one_fish(columns, index)}


def is_unlabelled_total(columns: Sequence[ReadColumn], records: Sequence[int]) -> bool:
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


def is_unlabelled_mean(columns: Sequence[ReadColumn], records: Sequence[int]) -> bool:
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
