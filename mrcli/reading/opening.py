"""Opening a file as sheets, by what it holds and whatever it is called."""

from pathlib import Path

from mrcli.findings import Place, warning
from mrcli.locks import owner_file
from mrcli.reading.delimited import read_delimited
from mrcli.reading.hidden_sheets import without_hidden_copies
from mrcli.reading.sheets import MAX_BYTES, Sheet, refusal, too_large

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _read(path: Path) -> list[Sheet]:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise too_large(path, f"The file is {size / 1e6:,.0f} MB")
    with path.open("rb") as file:
        magic = file.read(4)
    if magic not in (_ZIP, _OLD_EXCEL):
        return [read_delimited(path)]
    from mrcli.reading.workbooks import read_workbook

    return read_workbook(path, zipped=magic == _ZIP)


def open_sheets(path: Path, hidden_too: bool = False) -> list[Sheet]:
    """The sheets of a CSV file or workbook. Raises DataError for a file that cannot be one.

    `hidden_too` is for a sheet that is asked for by name, and so is read although hidden.
    """
    if path.name.startswith("~$"):
        message = f"This is Excel's lock file, not a workbook. Close Excel and name {path.name[2:]} instead."
        raise refusal(path, "locked", message)
    if not path.is_file():
        raise refusal(path, "not-a-form", "This is not a file. Name a CSV file or an Excel workbook.")
    try:
        sheets = _read(path)
    except PermissionError:
        message = "The file is locked or may not be read. If it is open in Excel, close it and try again."
        raise refusal(path, "locked", message) from None
    except OSError as problem:
        raise refusal(path, "not-a-form", f"The file cannot be read ({problem.strerror}).") from None
    if not hidden_too:
        sheets = without_hidden_copies(sheets)
    if lock := owner_file(path):
        message = (
            "The file is open in Excel, so unsaved changes were not read. Save and close it. "
            f"If it is not open, delete {lock.name}, a hidden file that Excel left beside it."
        )
        for sheet in sheets:
            sheet.findings.append(warning("open-in-excel", message, Place(path.name)))
    return sheets
