"""What an .xlsx file's XML says and calamine does not."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from mrcli.forms.cells.conventions import UNSAVED_FORMULA
from mrcli.reading.files.sheets import MAX_BYTES, MAX_CELLS, MAX_ROWS, letter_of, refusal, too_large
from mrcli.version import NOTE_AUTHOR

# --- The notes and threaded comments that Excel shows when the pointer rests on a cell.


def note_text(author: str, text: str) -> str:
    """Without the name or the advice that Excel puts first. A note of our own, on a marked copy, says nothing new."""
    if author == NOTE_AUTHOR:
        return ""
    text = re.sub(r"(?s)^\[Threaded comment\].*?\nComment:", "", text.removeprefix(f"{author}:"))
    return " ".join(text.split())


def _xlsx_notes(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[str, str]]:
    """The cell, such as B7, and the text of each note on the sheet that is stored as `member`."""
    folder, name = posixpath.split(member)
    if (links := f"{folder}/_rels/{name}.rels") not in archive.namelist():
        return
    for link in ElementTree.fromstring(archive.read(links)):
        part = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if not link.get("Type", "").endswith("/comments") or part not in archive.namelist():
            continue
        notes = ElementTree.fromstring(archive.read(part))
        authors = {str(number): own.text or "" for number, own in enumerate(notes.iterfind("{*}authors/{*}author"))}
        for note in notes.iterfind("{*}commentList/{*}comment"):
            text = "".join(piece.text or "" for piece in note.iterfind(".//{*}t"))
            yield note.get("ref", ""), note_text(authors.get(note.get("authorId", ""), ""), text)


# --- What an .xlsx file's XML says and calamine does not: errors, unsaved formulas, hidden and struck-out rows, notes.
# It is scanned before the workbook is loaded, since calamine's memory follows the rectangle that the cells span.

SMALL_RECTANGLE = 500_000
LARGEST_SPARSE_RECTANGLE = 4_000_000
MOST_STRAYS = 20
_ROW_GAP, _COLUMN_GAP = 1000, 100

_TAG = rb"(?:\w+:)?"
_OPEN = rb"<" + _TAG + rb'c (?=[^>]*?\br="([A-Z]{1,3})(\d{1,9})")'
_FILLED_CELL = re.compile(rb"<" + _TAG + rb'c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>(?!</)')
_WHOLE_CELL = re.compile(_OPEN + rb"[^>]*(?<!/)>.*?</" + _TAG + rb"c>", re.DOTALL)
_FORMULA = rb"<" + _TAG + rb"f\b[^>]*(?:/>|>[^<]*</" + _TAG + rb"f>)"
_ERROR_CELL = re.compile(_OPEN + rb'[^>]*\bt="e"[^>]*>(?:' + _FORMULA + rb")?<" + _TAG + rb"v>([^<]+)<")
_FORMULA_CELL = re.compile(_OPEN + rb"([^>]*)>" + _FORMULA + rb"(<" + _TAG + rb"(?:v|is)\b[^>]*>)?([^<]*)")
_HIDDEN_ROW = re.compile(rb"<" + _TAG + rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,9})"')

_ROW_OR_CELL = re.compile(rb"<(" + _TAG + rb")(row|c)(?=[ >/])([^>]*)>")
_UNREFERENCED = re.compile(rb"<" + _TAG + rb"(?:row|c)(?:>| (?!r=)(?![^>]* r=))")
_SHARED_TEXT = re.compile(_OPEN + rb'[^>]*\bt="s"[^>]*><' + _TAG + rb"v>(\d+)<")
_INLINE_TEXT = re.compile(_OPEN + rb"[^>]*><" + _TAG + rb"is>(.*?)</" + _TAG + rb"is>", re.DOTALL)

Position = tuple[int, int]
"""A cell's row and column, from 0."""


@dataclass
class Markup:
    """One sheet's. `texts` are the cells that would otherwise be read as blank, and `strays` those left unread."""

    texts: dict[Position, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    part_struck: dict[Position, tuple[str, str]] = field(default_factory=dict)
    strays: list[str] = field(default_factory=list)
    notes: dict[Position, str] = field(default_factory=dict)


@dataclass
class Scanned:
    """`contents` is the workbook to load: the file, or a copy of it without its stray cells."""

    contents: Path | io.BytesIO
    sheets: dict[str, Markup]
    serials_from_1904: bool


def _position(letters: bytes, row: bytes) -> Position:
    return int(row) - 1, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A sheet's XML a block at a time, each cut at the end of a row so that no cell is lost at a join."""
    tail, row, column = b"", 0, 0

    def referenced(tag: re.Match[bytes]) -> bytes:
        """Some programs leave out the references, and each row or cell is then the next."""
        nonlocal row, column
        prefix, kind, attributes = tag.groups()
        own = re.search(rb' r="([A-Z]*)(\d+)"', attributes)
        if kind == b"row":
            row, column = int(own[2]) if own else row + 1, 0
        else:
            column = _position(own[1], own[2])[1] + 1 if own else column + 1
        letters = b"" if kind == b"row" else letter_of(column - 1).encode()
        return tag[0] if own else b'<%s%s r="%s%d"%s>' % (prefix, kind, letters, row, attributes)

    with archive.open(member) as file:
        lacking = None
        while block := file.read(1 << 22):
            whole, end, tail = (tail + block).rpartition(b"row>")
            lacking = bool(_UNREFERENCED.search(whole, 0, 100_000)) if lacking is None else lacking
            yield _ROW_OR_CELL.sub(referenced, whole + end) if lacking else whole + end
    yield tail


def _before_gap(numbers: Iterable[int], gap: int) -> int:
    ordered = sorted(numbers)
    return next((before for before, after in pairwise(ordered) if after - before > gap), ordered[-1])


def _strays(path: Path, archive: zipfile.ZipFile, member: str, tab: str) -> list[str]:
    """The few cells that lie far from all the others. Refuses a sheet that would be too large even without them."""
    rows: set[int] = set()
    letters: set[bytes] = set()
    filled = 0
    for block in _blocks(archive, member):
        cells = _FILLED_CELL.findall(block)
        filled += len(cells)
        rows.update(int(row) - 1 for _, row in cells)
        letters.update(own for own, _ in cells)
    columns = {own: _position(own, b"1")[1] for own in letters}
    if not filled:
        return []
    height, width = max(rows) + 1, max(columns.values()) + 1
    strays: list[str] = []
    if height * width > max(SMALL_RECTANGLE, 20 * filled):
        bottom, right = _before_gap(rows, _ROW_GAP), _before_gap(columns.values(), _COLUMN_GAP)
        for block in _blocks(archive, member):
            far = (c for c in _FILLED_CELL.findall(block) if int(c[1]) - 1 > bottom or columns[c[0]] > right)
            strays += [b"".join(cell).decode() for cell in far]
        if len(strays) <= MOST_STRAYS:
            height, width = bottom + 1, right + 1
        if height * width > max(LARGEST_SPARSE_RECTANGLE, 20 * filled):
            corner = strays[-1] if strays else f"{max(columns, key=columns.__getitem__).decode()}{height}"
            message = f"The sheet {tab} has few cells, scattered as far as {corner}. Delete those that are not data."
            raise refusal(path, "too-large", message)
    if height > MAX_ROWS + 1 or height * width > MAX_CELLS:
        raise too_large(path, f"A sheet has cells filled as far as row {height:,}, column {width:,}")
    return strays if len(strays) <= MOST_STRAYS else []


def _struck_styles(archive: zipfile.ZipFile) -> re.Pattern[bytes] | None:
    """What matches a filled cell whose font is struck out."""
    if "xl/styles.xml" not in archive.namelist():
        return None
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    struck = [b"%d" % n for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts]
    return re.compile(_OPEN + rb'[^>]*\bs="(?:' + b"|".join(struck) + rb')"[^>]*(?<!/)>(?!</)') if struck else None


def _struck_runs(text: ElementTree.Element) -> tuple[str, str]:
    """Of a cell's text in runs of different fonts, what is struck out and what is not."""
    parts = ["", ""]
    for run in text.iterfind("{*}r"):
        struck = any(own.get("val") not in ("0", "false") for own in run.iterfind("{*}rPr/{*}strike"))
        parts[not struck] += run.findtext("{*}t") or ""
    return parts[0].strip(), parts[1].strip()


def _struck_texts(archive: zipfile.ZipFile) -> dict[bytes, tuple[str, str]]:
    """Those of the workbook's shared texts that have a struck-out run, by their number."""
    if "xl/sharedStrings.xml" not in archive.namelist() or b"strike" not in (
        xml := archive.read("xl/sharedStrings.xml")
    ):
        return {}
    texts = enumerate(map(_struck_runs, ElementTree.fromstring(xml).iterfind("{*}si")))
    return {b"%d" % number: parts for number, parts in texts if parts[0]}


def _part_struck(block: bytes, shared: dict[bytes, tuple[str, str]]) -> dict[Position, tuple[str, str]]:
    cells = _SHARED_TEXT.findall(block) if shared else ()
    found = {_position(*at): shared[number] for *at, number in cells if number in shared}
    for *at, runs in _INLINE_TEXT.findall(block) if b"strike" in block else ():
        parts = _struck_runs(ElementTree.fromstring(b"<is>" + re.sub(rb"(</?)\w+:", rb"\1", runs) + b"</is>"))
        found |= {_position(*at): parts} if parts[0] else {}
    return found


def _markup(
    blocks: Iterable[bytes], struck: re.Pattern[bytes] | None, shared: dict[bytes, tuple[str, str]], uncalculated: bool
) -> Markup:
    """A program that writes formulas without working them out leaves no result, or else 0 for every one."""
    found = Markup()
    zeros: list[Position] = []
    for block in blocks:
        if b't="e"' in block:
            found.texts |= {_position(*at): text.decode(errors="replace") for *at, text in _ERROR_CELL.findall(block)}
        if re.search(rb"[<:]f[ >]", block):
            for letters, row, attributes, opened, result in _FORMULA_CELL.findall(block):
                empty_text = opened and (b't="str"' in attributes or b't="inlineStr"' in attributes)
                if not result.strip() and not empty_text:
                    found.texts[_position(letters, row)] = UNSAVED_FORMULA
                elif result == b"0":
                    zeros.append(_position(letters, row))
                else:
                    uncalculated = False
        if b"hidden=" in block:
            found.hidden_rows.update(int(row) - 1 for row in _HIDDEN_ROW.findall(block))
        found.part_struck |= _part_struck(block, shared)
        if struck:
            found.struck.update(_position(*at) for at in struck.findall(block))
    if uncalculated:
        found.texts |= dict.fromkeys(zeros, UNSAVED_FORMULA)
    return found


def _without(xml: bytes, strays: list[str]) -> bytes:
    return _WHOLE_CELL.sub(lambda cell: b"" if (cell[1] + cell[2]).decode() in strays else cell[0], xml)


def scan(path: Path) -> Scanned:
    """Check the file against the limits without loading it, and find each sheet's markup."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_BYTES:
            raise too_large(path, f"The workbook unzips to {size / 1e6:,.0f} MB")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        members = {
            sheet.get("name", ""): "xl/" + targets[link]
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }

        def says(element: str, attribute: str) -> bool:
            return any(own.get(attribute) in ("1", "true") for own in book.iterfind("{*}" + element))

        scanned, struck, mended = Scanned(path, {}, says("workbookPr", "date1904")), _struck_styles(archive), {}
        shared = _struck_texts(archive)
        for tab, member in members.items():
            strays = _strays(path, archive, member, tab)
            if strays:
                mended[member] = _without(archive.read(member), strays)
            blocks = [mended[member]] if strays else _blocks(archive, member)
            scanned.sheets[tab] = _markup(blocks, struck, shared, says("calcPr", "fullCalcOnLoad"))
            scanned.sheets[tab].strays = strays
            for cell, text in _xlsx_notes(archive, member):
                if at := re.fullmatch(rb"([A-Z]{1,3})(\d{1,9})", cell.encode()):
                    scanned.sheets[tab].notes[_position(*at.groups())] = text
        if mended:
            scanned.contents = io.BytesIO()
            with zipfile.ZipFile(scanned.contents, "w") as copy:
                for member in archive.namelist():
                    copy.writestr(member, mended.get(member) or archive.read(member))
            scanned.contents.seek(0)
        return scanned
