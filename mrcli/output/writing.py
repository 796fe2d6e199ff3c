"""Writing files: only over our own untouched output, and all or none."""

import errno
import hashlib
import io
import os
import re
import secrets
import shutil
import stat
import sys
import zipfile
import zlib
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack, suppress
from enum import Enum
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mrcli.findings import DataError, Finding, Place, UsageError, error
from mrcli.locks import owner_file
from mrcli.results.phrases import listing, plural
from mrcli.version import STAMP, STAMP_PREFIX

# --- Telling a file that we wrote, and that no one has changed, from someone's work.
# Each file carries a check of its own contents, so the answer holds wherever the file is copied or moved.

_LABEL = b"mrcli-check:"
_CHECK = re.compile(_LABEL + rb"[0-9a-f]{16}")
_OFFICE = (".xlsx", ".docx")
_PROPERTIES = "docProps/core.xml"
_ENDINGS = {".csv": b"\r\n", ".json": b"\n}\n", ".svg": b"</svg>", ".png": b"\0\0\0\0IEND\xaeB`\x82"}
_ENDINGS[".inp"] = b" */\r\n"
"""How each other kind of file ends. The check goes just before."""
_LARGEST = 250_000_000
"""Bytes. Nothing that we write is so large, so such a file is not read."""

# The first release wrote no check. These are the signs of its files, which an edit may or may not remove.
_SEAL_PREFIX = STAMP_PREFIX.encode()
_UNCHECKED = {
    ".csv": re.compile(rb"\n" + _SEAL_PREFIX + rb" [\w.]+\s*\Z"),
    ".json": re.compile(rb'\A\{\s*"produced_by": "' + _SEAL_PREFIX),
    ".inp": re.compile(rb"(?!)"),
    ".svg": re.compile(rb"<dc:title>Matplotlib v"),
    ".png": re.compile(rb"tEXtSoftware\0Matplotlib"),
    ".xlsx": re.compile(_SEAL_PREFIX + rb".*<dcterms:modified[^>]*>2000-01-01T", re.DOTALL),
    ".docx": re.compile(_SEAL_PREFIX + rb".*<dcterms:modified[^>]*>2013-12-23T", re.DOTALL),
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


def _sealed(path: Path, content: bytes) -> bytes:
    """What to write at `path`: the content with its check. A plain CSV, for other software, has no place for one."""
    kind = path.suffix.lower()
    if kind == ".csv" and _SEAL_PREFIX not in content:
        return content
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


def _standing(path: Path, coming: bytes | None = None) -> Standing:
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
    return Standing.EDITED if _SEAL_PREFIX in held else Standing.FOREIGN


# --- Swapping a set of files into place so that a failure, or a run that is killed, never leaves half of them.
# A staging folder holds `new/`, with the files to come. Once they are all there it gains `old/`, into which the files
# that they replace are moved. So the next run knows what to do with one that was left behind: without `old/` nothing
# had changed and it is thrown away, and with `old/` the swap is finished.

EARLIER = "earlier_output"
"""The folder, beside a file, for a copy that may hold someone's work."""
_PREFIX = "mrcli-unfinished-"
_NAME = _PREFIX + "[0-9a-f]" * 8
_TRIES = 3


def _spare_place(path: Path) -> Path:
    """Where to keep a copy of `path`, without replacing an earlier one."""
    names = (path.name if number == 1 else f"{path.stem} ({number}){path.suffix}" for number in count(1))
    return next(place for name in names if not (place := path.parent / EARLIER / name).exists())


def _files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _hold(folder: Path) -> BinaryIO | None:
    """Lock a staging folder, unless a running mrcli has it. The system lets go when a process ends, however it ends."""
    try:
        lock = (folder / "lock").open("ab")
    except FileNotFoundError:
        return None
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        lock.close()
        return None
    except OSError:
        pass  # Some network drives have no locks, which is no reason not to write.
    return lock


class _Stage:
    """The staging folder for the files beneath `root`."""

    def __init__(self, folder: Path, lock: BinaryIO) -> None:
        self.folder, self.root, self.lock = folder, folder.parent, lock
        self.new, self.old = folder / "new", folder / "old"

    @classmethod
    def beneath(cls, root: Path) -> "_Stage":
        """An ordinary folder. On Windows `tempfile.mkdtemp` makes one whose files only their owner can open."""
        for _ in range(_TRIES):
            folder = root / f"{_PREFIX}{secrets.token_hex(4)}"
            folder.mkdir()
            # Another run may take a folder that is not yet locked for one left behind, and remove it.
            if lock := _hold(folder):
                if (folder / "lock").exists():
                    return cls(folder, lock)
                lock.close()
        raise OSError(errno.EBUSY, "another run is writing there", str(root))

    def add(self, path: Path, content: bytes) -> None:
        staged = self.new / path.relative_to(self.root)
        staged.parent.mkdir(parents=True, exist_ok=True)
        staged.write_bytes(content)

    def swap(self, path: Path, undo: ExitStack) -> None:
        """Moving the old file aside is where Windows refuses one that is open."""
        new, old = (folder / path.relative_to(self.root) for folder in (self.new, self.old))
        for source, target in ((path, old), (new, path)):
            if source.exists():
                undo.callback(_move_back, target, source)
                _move(source, target)

    def finish(self) -> None:
        """Complete the swap of a run that was killed. A file that someone has changed since then stays."""
        if not self.old.is_dir():
            return
        for name in sorted(_files_in(self.new), key=lambda name: EARLIER not in name.parts):
            path, staged = self.root / name, self.new / name
            if not path.exists() or _standing(path) == Standing.UNTOUCHED:
                _move(staged, path)
            elif _standing(path) == Standing.UNSURE:
                _move(path, _spare_place(path))
                _move(staged, path)

    def remove(self) -> None:
        shutil.rmtree(self.old, ignore_errors=True)
        shutil.rmtree(self.new, ignore_errors=True)
        self.lock.close()
        shutil.rmtree(self.folder, ignore_errors=True)


def _move_back(moved: Path, source: Path) -> None:
    if not source.exists():
        moved.replace(source)


def _recover_hidden(folder: Path) -> None:
    """The first release staged in a hidden folder, which may hold the only copy of a file that it was replacing."""
    for old in folder.glob("old-*"):
        path = folder.parent / old.name.removeprefix("old-")
        _move(old, _spare_place(path) if path.exists() else path)
    shutil.rmtree(folder)


def recover(folder: Path) -> None:
    """Put right whatever a killed run left in this folder."""
    for left in sorted(folder.glob(_NAME)):
        if left.is_dir() and (lock := _hold(left)):
            with lock:
                stage = _Stage(left, lock)
                stage.finish()
                stage.remove()
    for left in sorted(folder.glob(".mrcli-" + "?" * 8)):
        with suppress(OSError):
            _recover_hidden(left)


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for missing in [path for path in (*reversed(folder.parents), folder) if not path.is_dir()]:
        missing.mkdir(exist_ok=True)
        undo.callback(_remove_if_empty, missing)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


class SwapError(Exception):
    """`path` could not be written. `undone` says whether everything is as it was."""

    def __init__(self, path: Path, problem: OSError, undone: bool) -> None:
        self.path, self.problem, self.undone = path, problem, undone


def _swap_in(files: Mapping[Path, bytes], removed: Collection[Path] = ()) -> None:
    """Write all of `files` and take away the `removed` ones. A failure or interruption leaves things as they were."""
    paths = sorted([*removed, *files], key=lambda path: path.parent.name != EARLIER)  # copies are made safe first
    parents = {path.parent for path in paths}
    # One staging folder serves a folder and those beneath it, so that a report is swapped as one.
    roots = {path: next(root for root in reversed(path.parents) if root in parents) for path in paths}
    stages: dict[Path, _Stage] = {}
    made, undo, whole = ExitStack(), ExitStack(), True
    path = Path()
    try:
        try:
            for path in paths:
                _make_folders(path.parent, made)
                if roots[path] not in stages:
                    stages[roots[path]] = _Stage.beneath(roots[path])
                if path in files:
                    stages[roots[path]].add(path, files[path])
            for stage in stages.values():
                stage.old.mkdir()
            for path in paths:
                stages[roots[path]].swap(path, undo)
            undo.pop_all()
        finally:
            whole = False
            undo.close()
            whole = True
    except OSError as problem:
        raise SwapError(path, problem, undone=whole) from None
    finally:
        # A swap that could be neither finished nor undone is left for the next run.
        for stage in stages.values():
            if whole:
                stage.remove()
            stage.lock.close()
        made.close()


# --- Which files may be replaced: only our own untouched output, and never an input.

_UNCHANGED = "Nothing was changed."


def _cannot_write(path: Path, reason: str, outcome: str = _UNCHANGED) -> DataError:
    return DataError(error("cannot-write", f"{reason} {outcome}", Place(str(path))))


def _failed(path: Path, problem: OSError, undone: bool = True) -> DataError:
    if isinstance(problem, PermissionError):
        reason = "It is open in Word or Excel, or may not be written. Close it and try again."
    else:
        reason = f"It cannot be written ({problem.strerror})."
    return _cannot_write(path, reason, _UNCHANGED if undone else "Run the command again to put its files right.")


def _check(path: Path, inputs: Collection[Path]) -> None:
    """Refuse what no option lets us replace."""
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise UsageError(f"{path} is an input, and is never written over. Choose another place for the output.")
    if path.is_dir():
        raise UsageError(f"{path} is a folder, so a file cannot be written in its place.")
    if owner := owner_file(path):
        raise _cannot_write(
            path,
            "It is open in Word or Excel. Close it and try again. If no one has it open, delete "
            f"{owner.name}, a hidden file that was left beside it.",
        )
    if not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP):
        raise _cannot_write(path, "It is marked read-only. Choose another place for the output.")


def _someones_work(path: Path, whose: Standing) -> Finding:
    reason = "has been changed since mrcli wrote it" if whose == Standing.EDITED else "is not mrcli's untouched output"
    message = f"This file {reason}, so it was kept and nothing was written. Rename it, choose another place for the "
    return error("would-overwrite", f"{message}output, or add --overwrite to replace it.", Place(str(path)))


def put_right(folders: Iterable[Path]) -> None:
    """Finish or clear away what a killed run left in these folders."""
    for folder in dict.fromkeys(folders):
        try:
            recover(folder)
        except OSError as problem:
            raise _failed(Path(problem.filename or folder), problem, undone=False) from None


def _swap(files: Mapping[Path, bytes], removed: Collection[Path] = ()) -> None:
    try:
        _swap_in(files, removed)
    except SwapError as stopped:
        raise _failed(stopped.path, stopped.problem, stopped.undone) from None


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write files for the user to fill in, leaving any that is already there."""
    _swap({path: content for path, content in files.items() if not path.exists()})


def write_output(
    files: Mapping[Path, bytes], inputs: Collection[Path] = (), stale: Collection[Path] = (), overwrite: bool = False
) -> list[str]:
    """Write all of `files` or none, and remove our `stale` ones. Returns a sentence for whatever was kept."""
    put_right(path.parent for path in files)
    standings: dict[Path, Standing] = {}
    copies: dict[Path, bytes] = {}
    for path in (*files, *stale):
        try:
            if path.exists():
                _check(path, inputs)
                replace_anyway = overwrite and path in files
                standings[path] = Standing.UNTOUCHED if replace_anyway else _standing(path, files.get(path))
                if standings[path] == Standing.UNSURE:
                    copies[_spare_place(path)] = path.read_bytes()
        except OSError as problem:
            raise _failed(path, problem) from None
    theirs = {path: whose for path, whose in standings.items() if whose in (Standing.EDITED, Standing.FOREIGN)}
    if refused := [_someones_work(path, whose) for path, whose in theirs.items() if path in files]:
        raise DataError(*refused)
    new = {path: _sealed(path, content) for path, content in files.items()}
    _swap(copies | new, [path for path in stale if path not in theirs])
    said = []
    if copies:
        folders = listing(dict.fromkeys(copy.parent for copy in copies))
        earlier = plural(len(copies), "earlier file")
        said.append(f"There is no telling whether {earlier} had been edited, so copies were kept in {folders}.")
    if theirs:
        said.append(f"No longer part of the output, but changed by someone and so kept: {listing(theirs)}.")
    return said


def write_study(path: Path, text: str) -> None:
    """Replace a study file in one step, with the line ends that it had, so that no interruption leaves it broken."""
    had = path.read_bytes() if path.exists() else b""
    if had:
        _check(path, ())
    path, windows = path.resolve(), b"\r" in had or (not had and os.linesep != "\n")
    passing = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        passing.write_bytes((text.replace("\n", "\r\n") if windows else text).encode(errors="replace"))
        if had:
            shutil.copymode(path, passing)
        passing.replace(path)
    except OSError as problem:
        raise _failed(path, problem) from None
    finally:
        passing.unlink(missing_ok=True)


def write_beside(files: Mapping[Path, bytes]) -> None:
    """Write all of `files` or none. Any that is there already must be the same."""
    if differing := [path for path, content in files.items() if path.exists() and path.read_bytes() != content]:
        message = "This file is already there, so it was kept and nothing was written. Name a new folder."
        raise DataError(error("would-overwrite", message, Place(str(differing[0]))))
    write_new(files)
