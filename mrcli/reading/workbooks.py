"""Excel workbooks, read with calamine once their size is known to be safe."""

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from mrcli.reading.sheets import MAX_BYTES, MAX_CELLS, MAX_ROWS, Sheet, refusal, too_large

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>(?!</)')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)</v>')

_ErrorCells = dict[tuple[int, int], str]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A sheet's XML in overlapping blocks, so that no cell is lost at a join."""
    tail = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            yield tail + block
            tail = block[-2000:]


def _scan_sheet(path: Path, archive: zipfile.ZipFile, member: str) -> _ErrorCells:
    """Refuse a sheet whose filled cells reach too far, and find its error cells, which calamine blanks."""
    errors: _ErrorCells = {}
    width = 0
    for block in _blocks(archive, member):
        if cells := _FILLED_CELL.findall(block):
            height = max(int(row) for _, row in cells)
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            if height > MAX_ROWS + 1 or height * width > MAX_CELLS:
                raise too_large(path, f"A sheet has cells filled as far as row {height:,}, column {width:,}")
        if b't="e"' in block:
            for letters, row, text in _ERROR_CELL.findall(block):
                errors[int(row) - 1, _column_number(letters) - 1] = text.decode(errors="replace")
    return errors


def _scan(path: Path) -> dict[str, _ErrorCells]:
    """Check an .xlsx file against the limits without loading it. Returns each sheet's error cells."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_BYTES:
            raise too_large(path, f"The workbook unzips to {size / 1e6:,.0f} MB")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        members = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
        return {
            sheet.get("name", ""): _scan_sheet(path, archive, "xl/" + members[link])
            for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        # Excel keeps 15 digits, so a longer tag comes out in scientific notation and is refused.
        return f"{value:.15g}"
    if isinstance(value, int) and abs(value) >= 10**15:
        return _text(float(value))
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value)


def _load(path: Path, errors: dict[str, _ErrorCells]) -> list[Sheet]:
    sheets = []
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for tab in book.sheets_metadata:
        if tab.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(tab.name)
            cells = sheet.to_python(skip_empty_area=False)
            rows = [[_text(value) for value in row] for row in cells]
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                # A name merged down a column belongs to each row. A number does not, or it would count again.
                if top < len(cells) and column < len(cells[top]) and re.fullmatch(r"\D+", rows[top][column]):
                    for beneath in rows[top + 1 : bottom + 1]:
                        beneath[column] = rows[top][column]
            for (row, column), text in errors.get(tab.name, {}).items():
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = text
            if any(map(any, rows)):
                sheets.append(Sheet(path, rows, tab.name))
    return sheets


def read_workbook(path: Path, zipped: bool) -> list[Sheet]:
    """The sheets that hold anything."""
    damaged = refusal(
        path, "not-a-form", "This is not an Excel workbook, or it is damaged. Save it again as .xlsx or CSV."
    )
    unreadable = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, CalamineError)
    try:
        sheets = _load(path, _scan(path) if zipped else {})
    except PasswordError:
        raise refusal(path, "locked", "The workbook is locked with a password. Save a copy without it.") from None
    except (*unreadable, KeyError, ValueError, EOFError, OverflowError, RuntimeError):
        raise damaged from None
    except BaseException as problem:
        # A panic in calamine's Rust code is not an Exception, and its class cannot be imported.
        if type(problem).__name__ == "PanicException":
            raise damaged from None
        raise
    if not sheets:
        raise refusal(path, "empty-file", "The workbook is empty. A form needs a heading row and data.")
    return sheets
