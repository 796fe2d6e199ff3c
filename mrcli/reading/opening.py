"""Opening a file as sheets."""

import re
from pathlib import Path

from mrcli.findings import Place, warning
from mrcli.forms.catalog import FILE_WORDS, FORMS
from mrcli.locks import owner_file
from mrcli.reading.files.delimited import read_delimited
from mrcli.reading.files.sheets import MAX_BYTES, Sheet, refusal, too_large
from mrcli.reading.files.workbooks import read_workbook
from mrcli.reading.source import Source

# --- A hidden sheet is often an old copy, so it yields to a visible sheet that could be the same form.


def _could_be(sheet: Sheet) -> set[str]:
    """The forms that the sheet's name gives, or else those that its headings fit best."""
    words = set(re.findall(r"[a-z]+", (sheet.tab or "").lower()))
    headers = {name: Source(name, sheet, "headings").header for name in FORMS}
    scores = {name: h.score for name, h in headers.items() if h.score and not h.lacking(FORMS[name])}
    named = {name for name in scores if not words.isdisjoint(FILE_WORDS[name])}
    return named or {name for name, score in scores.items() if score == max(scores.values()) > 1}


def _without_hidden_copies(sheets: list[Sheet]) -> list[Sheet]:
    """Either way, the sheet that is read says so. A hidden sheet that is no form, such as a list, is passed over."""
    if not any(sheet.hidden for sheet in sheets):
        return sheets
    visible = [(sheet, _could_be(sheet)) for sheet in sheets if not sheet.hidden]
    kept = []
    for sheet in sheets:
        if not sheet.hidden:
            kept.append(sheet)
        elif forms := _could_be(sheet):
            rival = next((other for other, its_forms in visible if forms & its_forms), None)
            if rival:
                message = f"The hidden sheet {sheet.tab} was not read. If it holds records of its own, unhide it."
                rival.findings.append(warning("hidden-sheet", message, Place(rival.label)))
            else:
                message = "This sheet is hidden, but it was read. Unhide it if it belongs, and delete it if not."
                sheet.findings.append(warning("hidden-sheet", message, Place(sheet.label)))
                kept.append(sheet)
    return kept or sheets


# --- Opening a file as sheets, by what it holds and whatever it is called.

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _read(path: Path, encoding: str | None, delimiter: str | None) -> list[Sheet]:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise too_large(path, f"The file is {size / 1e6:,.0f} MB")
    with path.open("rb") as file:
        magic = file.read(4)
    if magic not in (_ZIP, _OLD_EXCEL):
        return [read_delimited(path, encoding, delimiter)]
    return read_workbook(path, zipped=magic == _ZIP)


def open_sheets(
    path: Path, hidden_too: bool = False, encoding: str | None = None, delimiter: str | None = None
) -> list[Sheet]:
    """The sheets of a CSV file or workbook. Raises DataError for a file that cannot be one.

    `hidden_too` is for a sheet that is asked for by name, and so is read although hidden. A text file's
    `encoding` and `delimiter` are inferred unless they are given.
    """
    if path.name.startswith("~$"):
        message = f"This is Excel's lock file, not a workbook. Close Excel and name {path.name[2:]} instead."
        raise refusal(path, "locked", message)
    if not path.is_file():
        raise refusal(path, "not-a-form", "This is not a file. Name a CSV file or an Excel workbook.")
    try:
        sheets = _read(path, encoding, delimiter)
    except PermissionError:
        message = "The file is locked or may not be read. If it is open in Excel, close it and try again."
        raise refusal(path, "locked", message) from None
    except OSError as problem:
        raise refusal(path, "not-a-form", f"The file cannot be read ({problem.strerror}).") from None
    if not hidden_too:
        sheets = _without_hidden_copies(sheets)
    if lock := owner_file(path):
        message = (
            "The file is open in Excel, so unsaved changes were not read. Save and close it. "
            f"If it is not open, delete {lock.name}, a hidden file that Excel left beside it."
        )
        for sheet in sheets:
            sheet.findings.append(warning("open-in-excel", message, Place(path.name)))
    return sheets
