"""The plain reader: it applies a plan to give a form's rows, and guesses nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mrcli.findings import Finding, Place, choices, warning
from mrcli.forms.base import Form, Row, SetAside, columns_of
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.tags import says_recapture
from mrcli.reading.cell_values import are_few, settle_cells
from mrcli.reading.columns import is_filled
from mrcli.reading.edits import excluded_rows
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import Heading
from mrcli.reading.plan import Plan, ReadColumn
from mrcli.reading.source import Part, Source
from mrcli.reading.worked_out import use_worked_out
from mrcli.results.phrases import plural, quoted, row_ranges


class _Field(NamedTuple):
    """The values of one field, for one species or for all."""

    heading: Heading
    values: Sequence[object]


def _fields(plan: Plan) -> list[_Field]:
    """The columns' values, with the comments joined. At the first event, "Recap" for a tag is a fish caught again."""
    fields = {(own.heading.species, own.spec.field): _Field(own.heading, own.values) for own in plan.columns}
    if plan.comments:
        fields[None, "comments"] = _Field(Heading(0, "Comments", "comments"), [text or None for text in plan.comments])
    for tags in (own for own in plan.columns if (plan.model.form, own.spec.field) == ("tagging", "tag")):
        if words := {cell for cell in tags.distinct if not cell.isdigit() and says_recapture(tidy(cell))}:
            flags = fields[None, "recapture"].values if (None, "recapture") in fields else [None] * len(tags.cells)
            values = [True if cell in words else flag for cell, flag in zip(tags.cells, flags, strict=True)]
            fields[None, "recapture"] = _Field(replace(tags.heading, field="recapture"), values)
    return list(fields.values())


def _by_species(model: type[Row], fields: Sequence[_Field]) -> dict[str | None, Mapping[str, _Field]]:
    """Where species have columns of their own, each makes a row of its own from each record."""
    shared = {own.heading.field: own for own in fields if own.heading.species is None}
    named = dict.fromkeys(own.heading.species for own in fields if own.heading.species)
    groups: dict[str | None, Mapping[str, _Field]] = {}
    if not named or not shared.keys().isdisjoint(model.per_species[:1]):
        groups[None] = shared
    for name in named:
        its_own = {own.heading.field: own for own in fields if own.heading.species == name}
        alone = len(named) == 1 and None not in groups
        groups[name] = {key: own for key, own in shared.items() if alone or key not in model.per_species} | its_own
    return groups


def _rows(plan: Plan) -> list[Any]:
    records, rows = plan.records, []
    for species, group in _by_species(plan.model, _fields(plan)).items():
        values = {name: [own.values[index] for index in records] for name, own in group.items()}
        values["row"] = values["key"] = [index + plan.at.next_row for index in records]
        values["file"] = [plan.at.file] * len(records)
        if species:
            values["species"] = [species] * len(records)
        if "length" in group and (kind := group["length"].heading.length_type or plan.length_type):
            values["length_type"] = [own or kind for own in values.get("length_type", [None] * len(records))]
        rows += plan.model.from_columns(values)
    return rows


def _hidden_or_struck(
    sheet: Sheet, columns: Sequence[ReadColumn], records: Collection[int], at: Place
) -> list[Finding]:
    """Such rows are counted, since a filter hides good rows too. `records` are row numbers."""
    read = {column.heading.index for column in columns if column.spec.cell.accepts != "text"}
    struck = {row + 1 for row, column in sheet.struck if column in read}
    findings = []
    for state, marked in (("struck out", struck), ("hidden", {row + 1 for row in sheet.hidden_rows})):
        if rows := sorted(marked.intersection(records)):
            message = f"Counted although {state}: {plural(len(rows), 'row')} ({row_ranges(rows, 6)})."
            leave = choices.exclusions([replace(at, row=row) for row in rows], state.capitalize())
            findings.append(warning("hidden-or-struck", message, replace(at, row=rows[0]), [leave], state))
    for (row, column), (gone, left) in sheet.part_struck.items():
        if column in read and row + 1 in records:
            heading = next(own.heading.text for own in columns if own.heading.index == column)
            message = f"{quoted(gone)} is struck out in this cell, which was read as {quoted(left)}."
            findings.append(
                warning("hidden-or-struck", message, replace(at, row=row + 1, column=heading), cause="part")
            )
    return findings


def _as_strays(findings: list[Finding], records: int) -> list[Finding]:
    """A question about a few lengths of a column stops no more than those cells would, one by one."""
    few = [found for found in findings if are_few(found.facts.get("cells", records), records)]
    return (
        [replace(found, facts={**found.facts, "stray": True}) if found in few else found for found in findings]
        if few
        else findings
    )


def apply(source: Source, plan: Plan, lenient: bool) -> Part:
    """Read every row that can be read, and report every cell that cannot."""
    model, at = plan.model, plan.at
    form: Form[Any] = Form(model, at.file)
    if not plan.columns:
        return Part(source, form, list(plan.findings), plan)
    about_cells = []
    for column in plan.columns:
        form.headings.setdefault(column.spec.field, column.heading.text)
        about_cells += settle_cells(form, column, plan.records, lenient, at)
    if plan.comments:
        form.headings.setdefault("comments", "Comments")
    matched = {match.index for match in plan.header.matches if match.field != "length"}
    for index in (index for index in plan.unread if index not in matched and is_filled(plan.grid[index])):
        form.unread.setdefault(plan.header.name_of(index), {at.file: ("",) * at.next_row + tuple(plan.grid[index])})

    everything, numbers = _rows(plan), {index + at.next_row for index in plan.records}
    reasons, about_exclusions = excluded_rows(source.edits, everything, at)
    about_cells += _hidden_or_struck(source.sheet, plan.columns, numbers - reasons.keys(), at)
    form.excluded = [(row, reasons[row.row]) for row in everything if row.row in reasons]
    form.rows = [row for row in everything if row.row not in reasons]
    for name in (name for name, spec in columns_of(model).items() if spec.required):
        form.rows = [row for row in form.rows if getattr(row, name) is not None]
    form.set_aside = list(plan.left_out)
    if lacking := numbers - reasons.keys() - {row.row for row in form.rows}:
        form.set_aside.append(SetAside("lacking a needed cell", form.file, tuple(sorted(lacking))))
    if model.form == "weir":
        about_cells += use_worked_out(form.rows, plan.header.matches, plan.grid, at)

    advisory = {match.text for match in plan.header.matches if match.field in model.advisory}
    findings = [
        found
        for found in (*_as_strays(plan.findings, len(plan.records)), *about_cells)
        if (found.level == "note" or found.place.row not in reasons or found.code == "unmatched-edit")
        and found.place.column not in advisory
    ]
    return Part(source, form, findings + about_exclusions, plan)
