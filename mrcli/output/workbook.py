"""One Excel workbook with a sheet for each table. Numbers stay numbers, and text stays text."""

import datetime as dt
import io
import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import count
from typing import Any

import xlsxwriter

from mrcli.output.display import (
    decimals_of,
    indented_columns,
    is_number,
    is_section,
    numeric_columns,
    printable,
    show,
    spans,
)
from mrcli.results.tables import Cell, Layout, Table
from mrcli.version import STAMP

_WIDEST_COLUMN = 60


def _number_format(cell: Cell) -> str:
    places = decimals_of(cell)
    decimals = "." + "0" * places if places else ""
    formats = {"percent": f"0{decimals}%", "p": '[<0.001]"<0.001";0.000', "text": "0"}
    return formats.get(cell.style.kind, f"#,##0{decimals}")


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.format = cache(lambda **properties: book.add_format(properties))

    def _cell(self, sheet: Any, row: int, column: int, cell: Cell, **style: object) -> None:
        if is_number(cell.value):
            sheet.write_number(row, column, cell.value, self.format(num_format=_number_format(cell), **style))
        elif isinstance(cell.value, dt.date):
            sheet.write_datetime(row, column, cell.value, self.format(num_format="d mmm yyyy", **style))
        elif text := show(cell):
            sheet.write_string(
                row, column, text, self.format(num_format="@", text_wrap=len(text) > _WIDEST_COLUMN, **style)
            )
        else:
            sheet.write_blank(row, column, None, self.format(**style))

    def _layout(self, sheet: Any, row: int, layout: Layout) -> int:
        """Write from `row` down, and return the next free row."""
        numeric = numeric_columns(layout)
        aligns = ["right" if own else "left" for own in numeric]
        indents = list(map(int, indented_columns(numeric)))
        sheet.write_string(row, 0, printable(layout.title), self.format(bold=True))
        for labels in layout.spanners:
            row += 1
            for first, last, label in spans(labels):
                centred = self.format(bold=True, align="center_across", bottom=1, num_format="@")
                for column in range(first, last + 1):
                    sheet.write_string(row, column, printable(label) if column == first else "", centred)
        row += 1
        for column, label in enumerate(layout.header):
            heading = self.format(
                bold=True, bottom=1, text_wrap=True, align=aligns[column], indent=indents[column], num_format="@"
            )
            sheet.write_string(row, column, printable(label), heading)
        for cells in layout.body:
            row += 1
            for column, cell in enumerate(cells):
                last = int(cells is layout.body[-1])
                self._cell(
                    sheet,
                    row,
                    column,
                    cell,
                    align=aligns[column],
                    indent=indents[column],
                    bold=is_section(layout, cells),
                    bottom=last,
                )
        for footnote in layout.footnotes:
            row += 1
            sheet.write_string(row, 0, printable(footnote), self.format(font_size=9))
        return row + 2

    def table(self, name: str, table: Table) -> None:
        sheet, row, widths = self.book.add_worksheet(name), 0, dict[int, int]()
        for layout in table.printed():
            row = self._layout(sheet, row, layout)
            words = [[max(label.split(), key=len, default="") for label in layout.header]]
            for texts in (*words, *([show(cell) for cell in cells] for cells in layout.body)):
                for column, text in enumerate(texts):
                    widths[column] = max(widths.get(column, 10), min(len(text), _WIDEST_COLUMN))
        for column, width in widths.items():
            sheet.set_column(column, column, width + 2)
        sheet.write_string(row, 0, STAMP, self.format(font_size=9, font_color="#666666"))


def row_height(lines: int) -> int:
    """In points, up to Excel's limit. A locked sheet does not fit its rows to their text."""
    return min(15 * lines + 3, 409)


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """As Excel allows them: short, plain, unlike each other whatever their case, and not its own "History"."""
    names, used = [], {"history"}
    for number, text in enumerate(wanted, 1):
        name = stem = re.sub(r"\W", "_", text)[:31] or "_"
        numbers = count(number)
        while name.lower() in used:
            ending = f"_{next(numbers)}"
            name = stem[: min(27, 31 - len(ending))] + ending
        used.add(name.lower())
        names.append(name)
    return names


def to_workbook(tables: Mapping[str, Table]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1), "comments": STAMP})
        writer = _Writer(book)
        for name, table in zip(sheet_names(tables), tables.values(), strict=True):
            writer.table(name, table)
    return data.getvalue()
