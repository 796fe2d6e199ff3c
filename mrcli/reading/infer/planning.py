"""From a sheet to its plan: the one path that every form takes."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress

from mrcli.findings import Finding, Place, note
from mrcli.forms.base import SetAside, columns_of
from mrcli.forms.cells.conventions import is_blank, name_key, tidy
from mrcli.forms.cells.species import species_name
from mrcli.reading.columns import Habits, is_filled, tidied, written
from mrcli.reading.edits import unmatched, unmatched_mappings
from mrcli.reading.filters import rows_removed
from mrcli.reading.headings import Header, Heading, length_type_titled
from mrcli.reading.infer import conventions as ways
from mrcli.reading.infer.doubts import DOUBTED, doubts_about, reversed_sexes
from mrcli.reading.infer.fields import (
    all_comments,
    borne_out,
    choose_columns,
    joined_cells,
    missing_columns,
    unheaded_comments,
    why_matched,
)
from mrcli.reading.infer.overlooked import columns_beyond, pasted_twice, records_above
from mrcli.reading.infer.row_kinds import find_records
from mrcli.reading.infer.series import among_species, one_direction, rows_going_the_other_way, without_species
from mrcli.reading.plan import REPORTED, Grid, Plan, ReadColumn
from mrcli.reading.source import Source
from mrcli.reading.table import Table, table_of
from mrcli.results.phrases import quoted, quoted_list

Kept = Sequence[bool] | None
"""Whether the filters keep each row beneath the header; None if there are none. Only those rows are judged."""


def _of(cells: Sequence[str], kept: Kept) -> Sequence[str]:
    return cells if kept is None else list(compress(cells, kept))


def _own_habits(source: Source, habits: Habits) -> Habits:
    stated = source.edits.stated
    return replace(
        habits,
        stated=stated,
        year=(lambda: stated.year) if stated.year else habits.year,
        date_order=stated.date_order or habits.date_order,
        age_format=stated.age_format or habits.age_format,
    )


def _plan_column(
    source: Source, heading: Heading, plan: Plan, kept: Kept, habits: Habits, species: Collection[str]
) -> ReadColumn:
    """Decide one convention for all of a column's cells. `species` are those that the form's fish are said to be."""
    at, sheet, spec = (
        replace(plan.at, row=None, column=heading.text),
        source.sheet,
        columns_of(plan.model)[heading.field],
    )
    cells, findings = joined_cells(plan.model, heading, plan.header, plan.grid, habits, at)
    column = ReadColumn(heading, spec, cells, reasons=[why_matched(heading)], spellings=habits.spellings)
    texts, found = tidied(Counter(_of(cells, kept))), list[Finding]()
    if spec.cell.kind == "date":
        others = written(cells) if kept else ()
        column.conventions, found = ways.date_conventions(list(texts), others, habits, sheet.serials_from_1904, at)
    elif spec.cell.kind == "number":
        column.conventions, found = ways.number_conventions(heading, texts, habits, sheet.delimiter == ";", at)
        if spec.field == "length" and column.conventions:
            beyond, found = ways.beyond_the_range(texts, column.conventions, habits, at)
            column.distinct |= {cell: REPORTED for cell in column.distinct if tidy(cell) in beyond} if beyond else {}
    elif spec.field == "age":
        column.conventions, found = ways.age_conventions(heading, texts, species, habits, at)
    elif spec.field in ("tag", "radio_tag") and not spec.required:
        column.codes, found = ways.placeholders(spec.field, _of(cells, kept), texts, habits, at)
    elif spec.field == "sex":
        found = reversed_sexes(texts, sheet.rows[: max(plan.header.end - 1, 0)], at)
    if spec.field in DOUBTED and column.conventions is not None:
        found += doubts_about(
            spec.field, texts, column.values if kept is None else list(compress(column.values, kept)), at
        )
    plan.findings += findings + found
    return column


def _within_the_dates(source: Source, plan: Plan, kept: Kept, habits: Habits) -> Kept:
    """`from` and `to` are a filter too, but the dates must be read before they can act."""
    dates = [match for match in plan.header.matches if match.field == "date" and not match.part]
    if source.window is None or source.window.splits_events or not dates:
        return kept
    column = _plan_column(
        source, min(dates, key=lambda match: match.rank), replace(plan, findings=[]), kept, habits, ()
    )
    days = (value.date() if isinstance(value, dt.datetime) else value for value in column.values)
    inside = [not isinstance(day, dt.date) or source.window.holds(day) for day in days]
    return inside if kept is None else list(map(all, zip(inside, kept, strict=True)))


def _plan_columns(source: Source, plan: Plan, kept: Kept, habits: Habits) -> None:
    model, at, claimed = plan.model, plan.at, plan.header.matches
    judged: Grid = [_of(cells, kept) for cells in plan.grid]
    header = plan.header = borne_out(model, plan.header, judged)
    matches, about_direction = one_direction(header.matches, judged, habits, at)
    headings, about_choice = choose_columns(model, matches, judged, habits, at)
    plan.findings += about_direction + about_choice + without_species(model, headings, at)
    named = {species_name(text) for h in headings if h.field == "species" for text in written(judged[h.index])}
    species = named or set(filter(None, [habits.species]))
    remarks = unheaded_comments(model, header, plan.grid)
    if remarks and all(heading.field != "comments" for heading in headings):
        headings.append(remarks[0])
    plan.columns = [_plan_column(source, heading, plan, kept, habits, species) for heading in headings]
    plan.header = header._replace(matches=(*header.matches, *remarks))
    plan.comments = all_comments(model, source.sheet, plan.header, plan.grid)

    used = {match.index for match in (*headings, *(m for m in plan.header.matches if m.part or m.field == "comments"))}
    why = {match.index: f"its cells do not look like {columns_of(model)[match.field].heading}" for match in claimed}
    why |= {match.index: "counted in the other direction" for match in header.matches}
    why |= {match.index: f"another column is read as {columns_of(model)[match.field].heading}" for match in matches}
    for index, text in enumerate(header.texts):
        if index not in used and (text or (index in header.unheaded and is_filled(plan.grid[index]))):
            plan.unread[index] = why.get(index, "its heading names no field" if text else "it has no heading")


def _listed_again(source: Source, plan: Plan, records: Sequence[int]) -> set[int]:
    """Under `same_fish`, the rows of a fish that an earlier row names."""
    if (heading := source.edits.stated.same_fish) is None:
        return set()
    if (column := source.column(heading)) is None:
        found = quoted_list(filter(None, source.header.texts))
        plan.findings.append(
            unmatched(f"same_fish is {quoted(heading)}, which is no column. Columns found: {found}.", plan.at)
        )
        return set()
    names = {index: name_key(plan.grid[column][index]) for index in records}
    first = {name: index for index, name in reversed(names.items())}
    return {index for index, name in names.items() if not is_blank(name) and first[name] != index}


def _plan_rows(source: Source, plan: Plan, table: Table, kept: Kept, habits: Habits) -> None:
    at, first_row = plan.at, plan.at.next_row
    records, plan.left_out, plan.passed_over, findings = find_records(
        plan.model, table.rows, plan.columns, source.edits.stated, at
    )
    judged = records if kept is None else [index for index in records if kept[index]]
    other_way, about_direction = rows_going_the_other_way(plan.header, plan.grid, judged, habits, at)
    again = _listed_again(source, plan, judged)
    plan.records = [index for index in records if index not in other_way and index not in again]
    above, about_above = records_above(plan.model, source.sheet, table.header, at)
    skipped = {
        "above the headings": above,
        "counted in the other direction": [index + first_row for index in other_way],
        "of a fish that is on an earlier row": [index + first_row for index in again],
    }
    plan.left_out += [SetAside(why, at.file, tuple(sorted(own))) for why, own in skipped.items() if own]
    numbers = {index + first_row for index in plan.records} if table.ragged else set()
    plan.findings += findings + pasted_twice(table.rows, plan.columns, judged, at)
    plan.findings += [found for found in table.ragged if found.place.row in numbers] + about_direction + about_above


def _unread_note(plan: Plan) -> list[Finding]:
    matched = {match.index for match in plan.header.matches}
    ignored = [
        plan.header.name_of(index)
        for index in plan.unread
        if index not in matched and is_filled(plan.grid[index]) and not plan.model.reads_unread
    ]
    if plan.model.form == "temperatures":
        ignored = [text for text in ignored if text != "#"]
    return [note("ignored-columns", f"Ignored: {quoted_list(dict.fromkeys(ignored))}.", plan.at)] if ignored else []


def infer_plan(source: Source, habits: Habits) -> Plan:
    """Everything that the study does not say about how to read a source."""
    model, sheet, edits = source.model, source.sheet, source.edits
    header: Header = among_species(model, edits.without_ignored(source.header))
    at = Place(sheet.label, header.end or None, form=model.form)
    plan = Plan(
        model, header, at, findings=[replace(f, place=replace(f.place, form=model.form)) for f in sheet.findings]
    )
    if fatal := unmatched_mappings(edits, header, at) or missing_columns(
        model, edits.with_values(model, header), sheet, at
    ):
        plan.findings += fatal
        return plan
    habits, table = _own_habits(source, habits), table_of(source, header, habits.lenient, at)
    plan.header, plan.grid = table.header, table.grid
    removed = rows_removed(source)
    kept: Kept = [index + at.next_row not in removed for index in range(len(table.rows))] if removed else None
    kept = _within_the_dates(source, plan, kept, habits)
    _plan_columns(source, plan, kept, habits)
    plan.findings += _unread_note(plan) + columns_beyond(sheet, header, at) + table.corrected
    _plan_rows(source, plan, table, kept, habits)
    plan.length_type = length_type_titled(sheet.rows[: max(header.end - 1, 0)])
    return plan
