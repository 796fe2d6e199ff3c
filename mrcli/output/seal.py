"""Telling a file that we wrote, and that no one has changed, from someone's work.

Each file carries a check of its own contents, so the answer holds wherever the file is copied or moved.
"""

import hashlib
import io
import re
import zipfile
import zlib
from enum import Enum
from pathlib import Path

from mrcli.version import STAMP, STAMP_PREFIX

_LABEL = b"mrcli-check:"
_CHECK = re.compile(_LABEL + rb"[0-9a-f]{16}")
_OFFICE = (".xlsx", ".docx")
_PROPERTIES = "docProps/core.xml"
_ENDINGS = {".csv": b"\r\n", ".json": b"\n}\n", ".svg": b"</svg>", ".png": b"\0\0\0\0IEND\xaeB`\x82"}
"""How each other kind of file ends. The check goes just before."""
_LARGEST = 250_000_000
"""Bytes. Nothing that we write is so large, so such a file is not read."""

# Release 0.1.0 wrote no check. These are the signs of its files, which an edit may or may not remove.
_PREFIX = STAMP_PREFIX.encode()
_UNCHECKED = {
    ".csv": re.compile(rb"\n" + _PREFIX + rb" [\w.]+\s*\Z"),
    ".json": re.compile(rb'\A\{\s*"produced_by": "' + _PREFIX),
    ".svg": re.compile(rb"<dc:title>Matplotlib v"),
    ".png": re.compile(rb"tEXtSoftware\0Matplotlib"),
    ".xlsx": re.compile(_PREFIX + rb".*<dcterms:modified[^>]*>2000-01-01T", re.DOTALL),
    ".docx": re.compile(_PREFIX + rb".*<dcterms:modified[^>]*>2013-12-23T", re.DOTALL),
}


class Standing(Enum):
    UNTOUCHED = "ours, and as we wrote it"
    UNSURE = "like ours, but with no check"
    EDITED = "ours, and changed since"
    FOREIGN = "not ours"


def _members(content: bytes) -> dict[str, bytes]:
    """The parts of a workbook or document, which is a zip file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST:
            return {}
        return {name: archive.read(name) for name in archive.namelist()}


def _mark(kind: str, check: bytes) -> bytes:
    """The check as that kind of file can hold it."""
    if kind == ".png":
        text = b"Comment\0" + check
        return len(text).to_bytes(4) + b"tEXt" + text + zlib.crc32(b"tEXt" + text).to_bytes(4)
    forms = {".csv": b",%s", ".json": b',\n  "check": "%s"', ".svg": b"<!-- %s -->"}
    return forms.get(kind, b" %s") % check


def _parts(kind: str, content: bytes) -> tuple[dict[str, bytes], str]:
    """A file's parts, and the name of the one that holds the check. Version control may change line endings."""
    if kind in _OFFICE:
        return _members(content), _PROPERTIES
    return {"": content if kind == ".png" else content.replace(b"\r\n", b"\n")}, ""


def _check_of(parts: dict[str, bytes]) -> bytes:
    digest = hashlib.sha256()
    for name in sorted(parts):
        digest.update(name.encode() + parts[name])
    return _LABEL + digest.hexdigest()[:16].encode()


def sealed(path: Path, content: bytes) -> bytes:
    """What to write at `path`: the content with its check."""
    kind = path.suffix.lower()
    parts, holder = _parts(kind, content)
    mark = _mark(kind, _check_of(parts))
    if kind not in _OFFICE:
        before, ending, after = content.rpartition(_ENDINGS[kind])
        return before + mark + ending + after
    parts[holder] = parts[holder].replace(STAMP.encode() + b"</dc:desc", STAMP.encode() + mark + b"</dc:desc")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def standing(path: Path, coming: bytes | None = None) -> Standing:
    """Whose file this is. One that is empty, or the same as what is `coming` in its place, holds nothing to lose."""
    kind, size = path.suffix.lower(), path.stat().st_size
    if not path.is_file() or size > _LARGEST or kind not in _UNCHECKED:
        return Standing.FOREIGN
    if size == 0:
        return Standing.UNTOUCHED
    try:
        parts, holder = _parts(kind, path.read_bytes())
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        return Standing.FOREIGN
    held = parts.get(holder, b"")
    if checks := _CHECK.findall(held):
        check = checks[-1]
        parts[holder] = held.replace(_mark(kind, check), b"")
        return Standing.UNTOUCHED if _check_of(parts) == check else Standing.EDITED
    if coming is not None and (parts, holder) == _parts(kind, coming):
        return Standing.UNTOUCHED
    if _UNCHECKED[kind].search(held):
        return Standing.UNSURE
    return Standing.EDITED if _PREFIX in held else Standing.FOREIGN
