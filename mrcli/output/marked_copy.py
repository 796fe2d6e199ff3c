"""The crew's rows as typed, with each problem cell coloured and explained, behind a sheet of linked findings."""

import datetime as dt
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from mrcli.findings import Finding
from mrcli.output.display import lines_in, printable
from mrcli.output.terminal import LEVELS
from mrcli.output.workbook import row_height, sheet_names
from mrcli.results.grids import MarkedCopy, Spot, TypedSheet
from mrcli.version import NOTE_AUTHOR, STAMP

_FILLS = {"error": "#FFB3B3", "warning": "#FFE699", "note": "#DDEBF7"}
_FINDINGS = "Findings"
_WIDTHS = {"Level": 9, "Cell": 20, "File": 20, "Row": 7, "Column": 18, "Value": 14, "Message": 80, "Code": 22}
_MOST_LINKS = 65_000
"""Excel's limit for one sheet is 65,530."""
_MOST_NOTES = 5_000
"""On one sheet, errors first. Excel takes minutes to open many more; the other cells are still coloured."""
_MOST_FINDINGS = 1_000_000
_LONGEST_NOTE = 2_000
_NOTE_LETTERS = 50
_MOST_FROZEN = 6


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.format = cache(lambda **properties: book.add_format({"num_format": "@", **properties}))

    def _close(self, sheet: Any, row: int) -> None:
        """The stamp in the last row tells the sheet from a form. Locked, it takes no fix that would then be lost."""
        sheet.write_string(row, 0, f"{STAMP}. A marked copy, not a form.", self.format(font_color="#666666"))
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.protect("", {"format_columns": True, "format_rows": True, "autofilter": True, "objects": True})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def findings(self, copy: MarkedCopy, findings: Sequence[Finding], names: Mapping[str, str]) -> None:
        sheet = self.book.add_worksheet(_FINDINGS)
        for column, (heading, width) in enumerate(_WIDTHS.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, heading, self.format(bold=True, bottom=1))
        column_of = {heading: column for column, heading in enumerate(_WIDTHS)}
        plain = self.format(valign="top", text_wrap=True)
        for row, finding in enumerate(findings, 1):
            sheet.write_string(row, 0, finding.level, self.format(valign="top", bg_color=_FILLS[finding.level]))
            lines = 1
            for key, value in finding.record().items():
                if isinstance(value, int):
                    style = self.format(valign="top", align="left", num_format="0")
                    sheet.write_number(row, column_of[key.capitalize()], value, style)
                elif value and key != "level":
                    sheet.write_string(row, column_of[key.capitalize()], printable(value), plain)
                    lines = max(lines, lines_in(value, _WIDTHS[key.capitalize()]))
            sheet.set_row(row, row_height(lines))
            if (spot := copy.spots.get(finding)) and row <= _MOST_LINKS:
                name, cell = names[spot.label], xl_rowcol_to_cell(spot.row or 0, spot.column or 0)
                link = self.format(valign="top", font_color="#0563C1", underline=1)
                sheet.write_url(row, column_of["Cell"], f"internal:'{name}'!{cell}", link, f"{name} {cell}")
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(findings), len(_WIDTHS) - 1)
        advice = f"{copy.title} Make each fix in the crew's own file; this copy is never read."
        sheet.write_string(len(findings) + 2, 0, printable(advice), self.format(bold=True))
        self._close(sheet, len(findings) + 3)

    def typed(self, name: str, typed: TypedSheet, marks: Mapping[Spot, Sequence[Finding]]) -> None:
        """Every cell stays text, at its own row and column. `marks` come with the worst first."""
        sheet = self.book.add_worksheet(name)
        fills: dict[tuple[int, int], str] = {}
        notes: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
        # A cell's own colour comes before that of its row.
        for spot, findings in sorted(marks.items(), key=lambda mark: mark[0].column is None):
            if spot.row is None:
                continue
            columns = range(max(len(typed.rows[spot.row]), 1)) if spot.column is None else [spot.column]
            for column in columns:
                fills.setdefault((spot.row, column), _FILLS[findings[0].level])
            notes[spot.row, spot.column or 0] += [f"{own.level.capitalize()}: {own.message}" for own in findings]
        widths: defaultdict[int, int] = defaultdict(int)
        for row, cells in enumerate(typed.rows):
            style = self.format(bold=row < typed.heading_rows)
            for column, text in enumerate(cells):
                if text:
                    sheet.write_string(row, column, printable(text), style)
                    widths[column] = max(widths[column], len(text))
        for (row, column), fill in fills.items():
            text = typed.rows[row][column] if column < len(typed.rows[row]) else ""
            style = self.format(bold=row < typed.heading_rows, bg_color=fill)
            if text:
                sheet.write_string(row, column, printable(text), style)
            else:
                sheet.write_blank(row, column, None, style)
        for (row, column), messages in list(notes.items())[:_MOST_NOTES]:
            text = printable("\n\n".join(messages))[:_LONGEST_NOTE]
            lines = lines_in(text, _NOTE_LETTERS)
            box = {"width": 380, "height": 18 * lines + 16, "font_size": 10, "author": NOTE_AUTHOR}
            sheet.write_comment(row, column, text, box)
        for column, width in widths.items():
            sheet.set_column(column, column, min(max(width, 8), 40) + 2)
        if 0 < typed.heading_rows <= _MOST_FROZEN:
            sheet.freeze_panes(typed.heading_rows, 0)
        if marks:
            worst, *_ = next(iter(marks.values()))
            sheet.set_tab_color(_FILLS[worst.level])
        self._close(sheet, len(typed.rows) + 1)


def marked_workbook(copy: MarkedCopy) -> bytes:
    findings = sorted(copy.findings, key=lambda finding: LEVELS.index(finding.level))[:_MOST_FINDINGS]
    _, *tabs = sheet_names([_FINDINGS, *(sheet.name for sheet in copy.sheets)])
    names = {sheet.label: tab for sheet, tab in zip(copy.sheets, tabs, strict=True)}
    marks: dict[str, defaultdict[Spot, list[Finding]]] = {label: defaultdict(list) for label in names}
    for finding in findings:
        if spot := copy.spots.get(finding):
            marks[spot.label][spot].append(finding)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1), "comments": STAMP})
        writer = _Writer(book)
        writer.findings(copy, findings, names)
        for sheet in copy.sheets:
            writer.typed(names[sheet.label], sheet, marks[sheet.label])
    return data.getvalue()
