"""Text files: their encoding, their delimiter and their quoting."""

import codecs
import csv
import io
import re
import sys
from collections import Counter
from itertools import islice
from pathlib import Path

from mrcli.findings import Finding, Place, note, warning
from mrcli.reading.files.sheets import MAX_BYTES, MAX_CELLS, MAX_ROWS, Sheet, refusal, too_large

_DELIMITERS = ",;\t|"
_LARGE = 10_000
"""With more lines than this, cells that are alike share their text, which saves memory but takes time."""
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> tuple[str, str]:
    """The text and the name of its encoding: what a byte-order mark says, UTF-8, or else Windows-1252."""
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), encoding
    head = data[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return data.decode(encoding, errors="replace"), encoding
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        # Windows-1252 text is hardly ever valid UTF-8 by chance, so a file that mixes them can be read whole.
        text = data.decode("utf-8", errors="surrogateescape")
        return text.translate(_STRAY_BYTES), "Windows-1252"


def _refuse_too_many_lines(path: Path) -> None:
    """Count line ends a block at a time, so that an oversized file is never held in memory."""
    if path.stat().st_size <= MAX_ROWS:
        return
    feeds = returns = 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            feeds += block.count(b"\n")
            returns += block.count(b"\r")
            unended = not block.rstrip(b"\x00").endswith((b"\n", b"\r"))
            if (feeds or returns) + unended > MAX_ROWS + 1:
                raise too_large(path, f"The file has more than {MAX_ROWS:,} rows")


def _delimiter(text: str) -> str:
    """The one that cuts the most of the first lines into one same number of cells.

    Decimal commas can be as regular as the semicolons between them, but seldom cut the header into words,
    and lose a tie.
    """
    top = text[:100_000]

    def score(delimiter: str) -> tuple[bool, int, bool, int]:
        rows = list(islice(csv.reader(io.StringIO(top, newline=""), delimiter=delimiter), 200))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, lines = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
        cuts_words = any(sum(bool(re.match(r"\W*[^\W\d]", c)) for c in row) > 1 for row in rows[:50])
        return cuts_words, lines, delimiter != ",", width

    return max((mark for mark in _DELIMITERS if mark == "," or mark in top), key=score)


def _swallows_rows(rows: list[list[str]], delimiter: str) -> int | None:
    """The first row in which a stray quotation mark has pulled later rows into one cell."""
    width = max(map(len, rows[:50]), default=0)
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell:
                lines = cell.split("\n")
                starts_row = cell.startswith(delimiter) and lines[0].count(delimiter) >= width - 1
                if starts_row or any(line.count(delimiter) >= max(width - 1, 1) for line in lines[1:]):
                    return number
    return None


def _line_by_line(text: str, delimiter: str) -> list[list[str]] | None:
    """Lines that are alike share one row, which is split once. None if a quoted cell runs over a line's end."""
    lines = text.removesuffix("\n").split("\n")
    distinct = dict.fromkeys(lines)
    reader = csv.reader([*distinct, ""], delimiter=delimiter, skipinitialspace=True)
    *rows, _ = (list(map(sys.intern, row)) for row in reader) if len(distinct) > _LARGE else reader
    if len(rows) < len(distinct):
        return None
    return list(map(dict(zip(distinct, rows, strict=True)).__getitem__, lines))


def _split(text: str, delimiter: str, place: Place) -> tuple[list[list[str]], list[Finding]]:
    if rows := _line_by_line(text, delimiter):
        return rows, []
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = [list(map(sys.intern, row)) for row in reader]
    stray = _swallows_rows(rows, delimiter) if reader.line_num > len(rows) else None
    if stray is None:
        return rows, []
    rows = [
        line.split(delimiter) if line.count('"') % 2 else next(csv.reader([line], delimiter=delimiter), [])
        for line in text.split("\n")
    ]
    message = (
        "A quotation mark is never closed, so each line was read as one row. "
        "Check this row, and save the file again from Excel."
    )
    return rows, [warning("stray-quote", message, Place(place.file, stray))]


def read_delimited(path: Path, stated_encoding: str | None = None, delimiter: str | None = None) -> Sheet:
    _refuse_too_many_lines(path)
    if stated_encoding:
        text, encoding = path.read_bytes().decode(stated_encoding, "replace").removeprefix("\ufeff"), stated_encoding
    else:
        text, encoding = decode(path.read_bytes())
    head = text[:4000]
    if len(_CONTROL.findall(head)) + head.count("\ufffd") > len(head) / 50 or head.startswith("%PDF"):
        raise refusal(path, "not-a-form", "This is a binary file, not a CSV file or an Excel workbook.")
    if not text.strip():
        raise refusal(path, "empty-file", "The file is empty. A form needs a heading row and data.")
    declared = _SEP_LINE.match(text)
    # Excel hides a sep= line, so the row numbers start beneath it.
    text = text[declared.end() if declared else 0 :].rstrip("\x1a\x00")
    text = text.replace("\r\n", "\n") if "\r\r" not in text else re.sub(r"\r+\n", "\n", text)
    text = text.replace("\r", "\n")
    csv.field_size_limit(MAX_BYTES)
    delimiter = delimiter or (declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text))
    if text.count(delimiter) > MAX_CELLS:
        raise too_large(path, f"The file has more than {MAX_CELLS:,} cells")
    place = Place(path.name)
    rows, findings = _split(text, delimiter, place)
    if encoding == "Windows-1252" and not stated_encoding:
        message = "The file is not UTF-8, so it was read as Windows-1252. Check any accented names."
        findings.append(note("encoding", message, place))
    return Sheet(path, rows, delimiter=delimiter, findings=findings)
