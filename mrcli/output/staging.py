"""Swapping a set of files into place so that a failure, or a run that is killed, never leaves half of them.

A staging folder holds `new/`, with the files to come. Once they are all there it gains `old/`, into which the files
that they replace are moved. So the next run knows what to do with one that was left behind: without `old/` nothing
had changed and it is thrown away, and with `old/` the swap is finished.
"""

import errno
import secrets
import shutil
import sys
from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mrcli.output.seal import Standing, standing

EARLIER = "earlier_output"
"""The folder, beside a file, for a copy that may hold someone's work."""
_PREFIX = "mrcli-unfinished-"
_NAME = _PREFIX + "[0-9a-f]" * 8
_TRIES = 3


def spare_place(path: Path) -> Path:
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
            if not path.exists() or standing(path) == Standing.UNTOUCHED:
                _move(staged, path)
            elif standing(path) == Standing.UNSURE:
                _move(path, spare_place(path))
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
    """Release 0.1.0 staged in a hidden folder, which may hold the only copy of a file that it was replacing."""
    for old in folder.glob("old-*"):
        path = folder.parent / old.name.removeprefix("old-")
        _move(old, spare_place(path) if path.exists() else path)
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


def swap_in(files: Mapping[Path, bytes], removed: Collection[Path] = ()) -> None:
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
