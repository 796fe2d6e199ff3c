"""Lengths of other types, converted to the one in use. No conversion is built in: each is fitted, or is given."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from mrcli.findings import Finding, Place, waivable
from mrcli.forms.base import Form
from mrcli.forms.cells.conventions import CellError, Conventions
from mrcli.forms.cells.numbers import parse_length
from mrcli.forms.fish import Sample, Tagging
from mrcli.reading.headings import Heading, match_heading
from mrcli.results.phrases import quoted
from mrcli.season.study import Study
from mrcli.stats.line import Line, fit_line

FEWEST_PAIRS = 5
Fish = Tagging | Sample
Measured = TypeVar("Measured", Tagging, Sample)


class Pair(NamedTuple):
    """One fish's length of another type, and of the type in use."""

    other: float
    used: float
    row: Fish


@dataclass(frozen=True)
class Conversion:
    """From one other type. `lengths` are those that need it, one for each fish.

    `coefficients` are the intercept and slope, and are None where there are none to be had. `line` is their fit, and
    `recaptures` is whether its pairs are of fish measured one way at each event.
    """

    kind: str
    lengths: list[float]
    pairs: list[Pair]
    coefficients: tuple[float, float] | None
    line: Line | None = None
    recaptures: bool = False


@dataclass(frozen=True)
class Lengths:
    """`values` is the length of the type in use, by form and row key, of each row that has or is given one."""

    kind: str | None = None
    conversions: list[Conversion] = field(default_factory=list)
    values: dict[tuple[str, int], float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def applied(self, rows: list[Measured]) -> list[Measured]:
        if not self.values:
            return rows
        return [
            replace(row, length=length, length_type=self.kind) if (length := self.values.get(_id(row))) else row
            for row in rows
        ]


def _id(row: Fish) -> tuple[str, int]:
    return row.form, row.key


def other_columns(form: Form[Any]) -> dict[str, Heading]:
    """The unread columns whose headings name a length and its type."""
    matches = {heading: match_heading(form.model, heading) for heading in form.unread}
    return {text: own for text, own in matches.items() if own and own.field == "length" and own.length_type}


def _measurements(
    form: Form[Any], rows: Sequence[Fish], used: str, study: Study, lenient: bool, findings: list[Finding]
) -> list[tuple[Fish, dict[str, float]]]:
    """Each row's lengths by type. One whose type is not stated is taken as the type in use, as it is elsewhere."""
    columns = [
        (text, str(own.length_type), Conventions(unit=own.unit or study.length_unit, length_range=study.length_range))
        for text, own in other_columns(form).items()
    ]
    found = []
    for row in rows:
        lengths = {} if row.length is None else {row.length_type or used: row.length}
        for heading, kind, conventions in columns:
            try:
                if text := form.unread_cell(row, heading):
                    lengths.setdefault(kind, parse_length(text, conventions))
            except CellError as fault:
                place = Place(row.file, row.row, heading, text, row.form)
                findings.append(Finding(waivable(lenient), fault.code, f"{quoted(text)} {fault}.", place))
        found.append((row, lengths))
    return found


def _at_both_events(fish: Sequence[tuple[Fish, dict[str, float]]], kind: str, used: str) -> list[Pair]:
    by_tag: defaultdict[str, dict[str, tuple[Fish, dict[str, float]]]] = defaultdict(dict)
    for row, lengths in fish:
        if lengths and row.tag and row.tag.number:
            by_tag[row.tag.number].setdefault(row.form, (row, lengths))
    pairs = []
    for (first, early), (second, late) in (events.values() for events in by_tag.values() if len(events) == 2):
        both, colors = early | late, {row.mark.color for row in (first, second) if row.mark} - {None}
        if kind in both and used in both and len(colors) < 2:
            pairs.append(Pair(both[kind], both[used], second))
    return pairs


def _conversion(fish: Sequence[tuple[Fish, dict[str, float]]], kind: str, used: str, study: Study) -> Conversion:
    pairs = [Pair(own[kind], own[used], row) for row, own in fish if kind in own and used in own]
    if isinstance(given := study.convert_lengths, tuple):
        return Conversion(kind, [], pairs, (given[0], given[1]))
    recaptures = len(pairs) < FEWEST_PAIRS <= len(twice := _at_both_events(fish, kind, used))
    pairs = twice if recaptures else pairs
    x, y = [pair.other for pair in pairs], [pair.used for pair in pairs]
    line = fit_line(x, y) if len(pairs) >= FEWEST_PAIRS else None
    return Conversion(kind, [], pairs, (line.intercept, line.slope) if line else None, line, recaptures)


def converted(
    forms: Sequence[tuple[Form[Any], Sequence[Fish]]], used: str | None, study: Study, lenient: bool
) -> Lengths:
    """A fish measured in the type `used` keeps that length. One measured in several others takes the best fitted."""
    if study.convert_lengths is None or used is None:
        return Lengths(used)
    findings: list[Finding] = []
    fish = [own for form, rows in forms for own in _measurements(form, rows, used, study, lenient, findings)]
    kinds = sorted({kind for _, lengths in fish if used not in lengths for kind in lengths})
    ranked = [_conversion(fish, kind, used, study) for kind in kinds]
    ranked.sort(key=lambda own: own.line.residual_sd if own.line else math.inf)
    values = {_id(row): lengths[used] for row, lengths in fish if used in lengths}
    conversions, left = [], [(row, lengths) for row, lengths in fish if used not in lengths]
    for own in ranked:
        taken = [(row, lengths[own.kind]) for row, lengths in left if own.kind in lengths]
        left = [(row, lengths) for row, lengths in left if own.kind not in lengths]
        if taken:
            conversions.append(replace(own, lengths=[length for row, length in taken for _ in range(row.fish)]))
        if own.coefficients:
            intercept, slope = own.coefficients
            values |= {_id(row): intercept + slope * length for row, length in taken}
    return Lengths(used, conversions, values, findings)
