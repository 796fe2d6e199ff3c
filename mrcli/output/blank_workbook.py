"""A season's forms as one workbook to fill in, with drop-down lists, range checks and instructions."""

import datetime as dt
import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from mrcli.output.display import lines_in, printable
from mrcli.output.workbook import row_height
from mrcli.results.grids import BlankColumn, BlankSheet, Entry
from mrcli.results.phrases import listing, number
from mrcli.version import STAMP

_LAST_ROW = 1_048_575
_DAYS = (dt.date(1950, 1, 1), dt.date(2099, 12, 31))
_NUMBER_FORMATS = {"text": "@", "date": "d mmm yyyy", "moment": "d mmm yyyy hh:mm"}
"""Text keeps a tag's leading zeros and an age of 2.0. A month in letters shows a swapped day and month."""
_WIDTHS = {"date": 13, "moment": 18, "time": 18}
_LONGEST_MESSAGE = 255
_INSTRUCTIONS_WIDTH = 95


def _check(entry: Entry) -> dict[str, object] | None:
    """The data validation of a column, as XlsxWriter takes it."""
    rule: dict[str, object]
    if entry.choices:
        rule, wanted = {"validate": "list", "source": list(entry.choices)}, listing(entry.choices, "or", most=30)
    elif entry.kind in ("date", "moment"):
        first, last = _DAYS
        rule, wanted = {"validate": "date", "criteria": "between", "minimum": first, "maximum": last}, "a date"
    elif entry.limits:
        low, high = entry.limits
        kind, noun = ("integer", "a whole number") if entry.kind == "whole" else ("decimal", "a number")
        rule = {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
        wanted = f"{noun} from {number(low)} to {number(high)} {entry.unit}".strip()
    else:
        return None
    message = f"This column {'takes' if entry.firm else 'usually takes'} {wanted}. Leave it blank if it is not known."
    return rule | {"error_type": "stop" if entry.firm else "warning", "error_message": message[:_LONGEST_MESSAGE]}


def _width(column: BlankColumn) -> int:
    if column.heading in ("Comments", "Reason"):
        return 40
    words = [*column.heading.split(), *column.entry.choices]
    return max(_WIDTHS.get(column.entry.kind, 10), len(column.heading) // 2 + 3, *(len(word) + 3 for word in words))


def _add_form(book: Any, form: BlankSheet) -> None:
    sheet = book.add_worksheet(form.name)
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#DDE5EE"})
    for index, column in enumerate(form.columns):
        cells = book.add_format({"num_format": _NUMBER_FORMATS.get(column.entry.kind, "General")})
        sheet.set_column(index, index, _width(column), cells)
        sheet.write_string(0, index, column.heading, heading)
        sheet.data_validation(0, index, 0, index, {"validate": "any", "input_message": column.about[:_LONGEST_MESSAGE]})
        if check := _check(column.entry):
            sheet.data_validation(1, index, _LAST_ROW, index, check)
    sheet.set_row(0, 46)
    sheet.freeze_panes(1, 0)
    sheet.set_selection(1, 0, 1, 0)
    sheet.set_landscape()
    sheet.repeat_rows(0)


def _add_instructions(book: Any, steps: Sequence[str], forms: Sequence[BlankSheet]) -> None:
    sheet = book.add_worksheet("Instructions")
    bold = book.add_format({"bold": True, "font_size": 13})
    text = book.add_format({"text_wrap": True, "valign": "top"})
    link = book.add_format({"font_color": "#0563C1", "underline": 1, "valign": "top"})
    sheet.set_column(0, 0, 14)
    sheet.set_column(1, 1, _INSTRUCTIONS_WIDTH)
    sheet.write_string(0, 0, "How to use this workbook", bold)
    for row, step in enumerate(steps, 1):
        sheet.write_string(row, 0, f"Step {row}", text)
        sheet.write_string(row, 1, printable(step), text)
        sheet.set_row(row, row_height(lines_in(step, _INSTRUCTIONS_WIDTH)))
    top = len(steps) + 2
    sheet.write_string(top, 0, "What goes on each sheet", bold)
    for row, form in enumerate(forms, top + 1):
        sheet.write_url(row, 0, f"internal:'{form.name}'!A2", link, form.name)
        sheet.write_string(row, 1, form.about, text)
        sheet.set_row(row, row_height(lines_in(form.about, _INSTRUCTIONS_WIDTH)))
    # The stamp in the last row is what tells this sheet from a form, so the sheet is locked against additions.
    sheet.write_string(top + len(forms) + 2, 0, STAMP, book.add_format({"font_size": 9, "font_color": "#666666"}))
    sheet.protect("", {"format_columns": True, "format_rows": True})
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)


def blank_workbook(forms: Sequence[BlankSheet], steps: Sequence[str]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        _add_instructions(book, steps, forms)
        for form in forms:
            _add_form(book, form)
    return data.getvalue()
