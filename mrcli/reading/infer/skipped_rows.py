"""What to say of the rows of a sheet that are not records."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from mrcli.findings import Finding, Place, choices, error, note, warning
from mrcli.forms.base import Row
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.species import split_species
from mrcli.forms.vocabulary import mentions, says
from mrcli.reading.headings import match_heading, squash
from mrcli.reading.plan import ReadColumn
from mrcli.results.phrases import plural, quoted, row_ranges

Kind = Literal["record", "empty", "heading", "total", "text", "template", "flags", "number", "date", "bare"]
"""The last four might be records: they hold only flags, only a tag number, only a date, or not even those."""

FOOTNOTE = re.compile(r"[*†#^]+\s*[^\W\d]{2}|(notes?|source|comments?)\s*:|_{4,}$", re.IGNORECASE)


def last_record(kinds: list[Kind]) -> int:
    """Its index, or -1 if there is none."""
    return len(kinds) - 1 - kinds[::-1].index("record") if "record" in kinds else -1


def other_headings(
    model: type[Row], kinds: list[Kind], rows: Sequence[Sequence[str]], columns: Sequence[ReadColumn], at: Place
) -> list[Finding]:
    """A second table pasted beneath the first may have its columns in another order."""
    findings = []
    for index in (index for index, kind in enumerate(kinds) if kind == "heading"):
        for column in columns:
            named = match_heading(model, rows[index][column.heading.index])
            if named is None or column.heading.rank < 0 or squash(named.text) == squash(column.heading.text):
                continue
            if (named.field, named.species) != (column.heading.field, column.heading.species):
                message = (
                    f"This row heads the column {quoted(named.text)}, so the rows beneath it would be misread. "
                    "Put the columns in one order, or move these rows to a file of their own."
                )
                place = Place(at.file, index + at.next_row, column.heading.text, form=at.form)
                findings.append(error("repeated-column", message, place))
                break
    return findings


def remarks_among_fish(kinds: list[Kind], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    """A comment on a row of its own may be a fish that got away before it was measured."""
    last = last_record(kinds)
    comments = [column for column in columns if column.spec.field == "comments"]
    return [
        warning(
            "bare-row",
            f"This row has only the comment {quoted(column.values[index])}, and was not counted. "
            "If it is a fish, give it a date, or unknown for its sex.",
            replace(at, row=index + at.next_row),
            [choices.on_source("fish", "It is a fish", at, keep_rows=[index + at.next_row])],
            "comment",
        )
        for column in comments
        for index in range(last)
        if kinds[index] == "text" and column.values[index]
    ]


def possible_subtotals(kinds: list[Kind], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    """A dated row with a Count and the comment "daily total" may be that day's fish, or the sum of the rows above."""
    named = {column.spec.field: column.values for column in columns}
    if "count" not in named or "comments" not in named:
        return []
    rows = [
        index + at.next_row
        for index, comment in enumerate(named["comments"])
        if kinds[index] == "record" and named["count"][index] and says("subtotal", str(comment))
    ]
    message = (
        f"{plural(len(rows), 'row')} ({row_ranges(rows, 6)}) with a comment of a total were counted as fish. "
        "If they sum other rows, their fish count twice."
    )
    skip = choices.on_source("exclude", "They are totals: leave them out", at, skip_rows=rows)
    return [warning("bare-row", message, replace(at, row=rows[0]), [skip], "totals")] if rows else []


def harvest_only_in_totals(kinds: list[Kind], columns: Sequence[ReadColumn], at: Place) -> list[Finding]:
    """A season's harvest above the weir often comes as one figure, and is typed on the row of totals."""
    findings = []
    for column in (column for column in columns if column.spec.field == "harvest"):
        fish = [(kind, value) for kind, value in zip(kinds, column.values, strict=True) if isinstance(value, int)]
        total = max((value for kind, value in fish if kind == "total"), default=0)
        if (missing := total - sum(value for kind, value in fish if kind == "record")) > 0:
            message = (
                f"A row of totals has {missing:,} more fish harvested than the days do. That row is skipped, so "
                "escapement is too high by them. Enter them on a day."
            )
            findings.append(warning("skipped-rows", message, replace(at, column=column.heading.text)))
    return findings


def species_headings(kinds: list[Kind], rows: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    """A species' name on a row of its own, among the records, heads those beneath it."""
    if "text" not in kinds or "record" not in kinds:
        return []
    findings, first, last = [], kinds.index("record"), last_record(kinds)
    for index in (index for index in range(first, last) if kinds[index] == "text"):
        text = " ".join(filter(None, map(tidy, rows[index])))
        species, rest = split_species(text.lower())
        if species and len(rest.split()) <= 3 and not FOOTNOTE.match(text):
            message = (
                f"{quoted(text)} was skipped, so the rows beneath it are pooled with those above. If they are of "
                "another species, add a Species column."
            )
            findings.append(warning("species-assumed", message, replace(at, row=index + at.next_row)))
    return findings


def telling_remarks(form: str, kinds: list[Kind], rows: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    """A line that heads a list of deaths or of anglers' returns, or a footnote on a count that was not made."""
    if "text" not in kinds:
        return []
    last = last_record(kinds)
    findings = []
    for index in (index for index, kind in enumerate(kinds) if kind == "text"):
        text = " ".join(filter(None, map(tidy, rows[index])))
        heads_rows = index < last and not FOOTNOTE.match(text)
        if form == "tagging" and heads_rows and mentions("death", text):
            effect = "the fish beneath it are in M. If they died, put N under Released"
        elif form == "recoveries" and heads_rows and mentions("fishery", text):
            effect = "the tags beneath it are in R. If a fishery returned them, name it under Source"
        elif form == "weir" and re.search(r"\d", text) and (mentions("estimate", text) or mentions("weir_out", text)):
            effect = "no day is changed by it. Check that those days have Y under Estimated, or their Hours Missed"
        else:
            continue
        message = f"{quoted(text)} was skipped, so {effect}."
        findings.append(warning("skipped-rows", message, replace(at, row=index + at.next_row)))
    return findings


def skipped_rows(kinds: list[Kind], rows: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    names = {"heading": "repeated heading row", "total": "totals row", "template": "template row"}
    numbers: defaultdict[str, list[int]] = defaultdict(list)
    findings = []
    for number, (kind, row) in enumerate(zip(kinds, rows, strict=True), at.next_row):
        if kind in names:
            numbers[kind].append(number)
        elif kind == "text":
            text = " ".join(filter(None, map(tidy, row)))
            message = f"Skipped as a footnote: {quoted(text)}."
            findings.append(note("skipped-rows", message, Place(at.file, number, form=at.form)))
    for name, found in numbers.items():
        message = f"Skipped {plural(len(found), names[name])} with no record ({row_ranges(found, 6)})."
        findings.append(note("skipped-rows", message, Place(at.file, found[0], form=at.form)))
    return findings
