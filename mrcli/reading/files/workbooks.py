"""Excel workbooks as sheets of text: .xlsx by calamine, and .xls by xlrd, which sees its errors and fonts."""

import datetime as dt
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from mrcli.findings import Place, warning
from mrcli.reading.files.sheets import Sheet, refusal
from mrcli.reading.files.xlsx_markup import Markup, Position, note_text, scan
from mrcli.results.phrases import listing

_DAY_ZERO = {1900: dt.datetime(1899, 12, 31), 1904: dt.datetime(1904, 1, 1)}


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        # Excel keeps 15 digits, so a longer tag comes out in scientific notation and is refused.
        return f"{value:.15g}"
    if isinstance(value, int) and abs(value) >= 10**15:
        return _text(float(value))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.date) and value.year in _DAY_ZERO and value.month == 1 and value.day < 5:
        # 24:00 in a cell formatted as a time of day is the first day of Excel's calendar.
        return _text(dt.datetime.fromisoformat(value.isoformat()) - _DAY_ZERO[value.year])
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value)


def _fill_merged(rows: list[list[str]], ranges: Iterable[tuple[Position, Position]]) -> frozenset[Position]:
    """What is merged down a column belongs to each row that has anything of its own. Returns the cells filled."""
    filled = set()
    for (top, column), (bottom, _) in ranges:
        if top < len(rows) and column < len(rows[top]) and rows[top][column]:
            for index in range(top + 1, min(bottom + 1, len(rows))):
                if any(rows[index]):
                    rows[index] += [""] * (column + 1 - len(rows[index]))
                    rows[index][column] = rows[top][column]
                    filled.add((index, column))
    return frozenset(filled)


def _sheet(
    path: Path, tab: str, rows: list[list[str]], merged: Iterable[tuple[Position, Position]], markup: Markup
) -> Sheet:
    width = max([*map(len, rows), *(column + 1 for _, column in markup.texts)], default=0)
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in markup.texts), default=0))]
    for row in rows:
        # An .xls sheet's rows are ragged, and one stray cell must not widen them all.
        row += [""] * (min(width, 60) - len(row))
    for (index, column), text in markup.texts.items():
        rows[index] += [""] * (column + 1 - len(rows[index]))
        rows[index][column] = text
    mended = {at: parts for at, parts in markup.part_struck.items() if parts[1]}
    for (index, column), (_, left) in mended.items():
        rows[index][column] = left
    struck = frozenset((markup.struck | markup.part_struck.keys()) - mended.keys())
    sheet = Sheet(path, rows, tab, hidden_rows=frozenset(markup.hidden_rows), struck=struck, part_struck=mended)
    sheet.merged = _fill_merged(rows, merged)
    sheet.notes = {at: text for at, text in sorted(markup.notes.items()) if text}
    if markup.strays:
        message = f"Not read, being far from every other cell: {listing(markup.strays)}. Delete it, or move it up."
        sheet.findings.append(warning("stray-cell", message, Place(sheet.label)))
    return sheet


def _load_xlsx(path: Path) -> list[Sheet]:
    scanned = scan(path)
    with scanned.contents.open("rb") if isinstance(scanned.contents, Path) else scanned.contents as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for tab in book.sheets_metadata:
        if tab.typ == SheetTypeEnum.WorkSheet:
            own = book.get_sheet_by_name(tab.name)
            rows = [[_text(value) for value in row] for row in own.to_python(skip_empty_area=False)]
            sheet = _sheet(path, tab.name, rows, own.merged_cell_ranges or (), scanned.sheets.get(tab.name, Markup()))
            hidden = tab.visible != SheetVisibleEnum.Visible
            sheets.append(replace(sheet, serials_from_1904=scanned.serials_from_1904, hidden=hidden))
    return sheets


def _load_xls(path: Path) -> list[Sheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as problem:
        # A locked .xlsx is wrapped in the old format.
        locked = "encrypted" in str(problem) or "EncryptedPackage".encode("utf-16-le") in path.read_bytes()
        raise (PasswordError if locked else ValueError)(str(problem)) from None

    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    durations = [bool(own and re.search(r"(?i)\[(h+|m+|s+)\]", own.format_str or "")) for own in formats]

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 3e6:
            if cell.value < 4 or durations[cell.xf_index]:
                return _text(dt.timedelta(cell.value))
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
        return _text(cell.value)

    sheets = []
    struck = [bool(book.font_list[style.font_index].struck_out) for style in book.xf_list]
    for tab in book.sheets():
        markup = Markup(hidden_rows={index for index, row in tab.rowinfo_map.items() if row.hidden})
        markup.notes = {at: note_text(note.author, note.text) for at, note in tab.cell_note_map.items()}
        rows = []
        for index, cells in enumerate(tab.get_rows()):
            rows.append(list(map(text, cells)))
            markup.struck.update((index, n) for n, cell in enumerate(cells) if rows[-1][n] and struck[cell.xf_index])
        for (index, column), runs in tab.rich_text_runlist_map.items():
            whole, parts = rows[index][column], ["", ""]
            fonts = [(0, book.xf_list[tab.cell_xf_index(index, column)].font_index), *runs, (len(whole), 0)]
            for (start, font), (end, _) in pairwise(fonts):
                parts[not book.font_list[font].struck_out] += whole[start:end]
            markup.part_struck |= {(index, column): (parts[0].strip(), parts[1].strip())} if parts[0].strip() else {}
        while rows and not any(rows[-1]):
            rows.pop()
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in tab.merged_cells]
        sheet = _sheet(path, tab.name, rows, merged, markup)
        sheets.append(replace(sheet, serials_from_1904=bool(book.datemode), hidden=bool(tab.visibility)))
    return sheets


def read_workbook(path: Path, zipped: bool) -> list[Sheet]:
    """The sheets that hold anything, hidden or not."""
    damaged = refusal(
        path, "not-a-form", "This is not an Excel workbook, or it is damaged. Save it again as .xlsx or CSV."
    )
    unreadable = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, CalamineError, struct.error)
    try:
        sheets = [sheet for sheet in (_load_xlsx(path) if zipped else _load_xls(path)) if any(map(any, sheet.rows))]
    except PasswordError:
        raise refusal(path, "locked", "The workbook is locked with a password. Save a copy without it.") from None
    except (*unreadable, LookupError, ValueError, EOFError, OverflowError, RuntimeError, AssertionError, TypeError):
        raise damaged from None
    except BaseException as problem:
        # A panic in calamine's Rust code is not an Exception, and its class cannot be imported.
        if type(problem).__name__ == "PanicException":
            raise damaged from None
        raise
    if not sheets:
        raise refusal(path, "empty-file", "The workbook is empty. A form needs a heading row and data.")
    return sheets
