"""The notes and threaded comments that Excel shows when the pointer rests on a cell."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from mrcli.version import NOTE_AUTHOR


def note_text(author: str, text: str) -> str:
    """Without the name or the advice that Excel puts first. A note of our own, on a marked copy, says nothing new."""
    if author == NOTE_AUTHOR:
        return ""
    text = re.sub(r"(?s)^\[Threaded comment\].*?\nComment:", "", text.removeprefix(f"{author}:"))
    return " ".join(text.split())


def xlsx_notes(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[str, str]]:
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
