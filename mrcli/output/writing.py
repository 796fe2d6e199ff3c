"""Writing a set of files whole or not at all, and never over an input."""

import shutil
import tempfile
from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from mrcli.findings import DataError, Place, UsageError, error
from mrcli.locks import held_open


def _refuse(path: Path, problem: OSError | None = None) -> DataError:
    if problem is None or isinstance(problem, PermissionError):
        reason = "It is open in Word or Excel, or may not be written. Close it and try again."
    else:
        reason = f"It cannot be written ({problem.strerror})."
    return DataError(error("cannot-write", f"{reason} Nothing was changed.", Place(str(path))))


def _check(path: Path, inputs: Collection[Path]) -> None:
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise UsageError(f"{path} is an input, and is never written over. Choose another place for the output.")
    if path.is_dir():
        raise UsageError(f"{path} is a folder, so a file cannot be written in its place.")
    if path.exists() and held_open(path):
        raise _refuse(path)


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for missing in [path for path in (*reversed(folder.parents), folder) if not path.is_dir()]:
        missing.mkdir()
        undo.callback(_remove_if_empty, missing)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def write_files(files: Mapping[Path, bytes], inputs: Collection[Path] = (), stale: Collection[Path] = ()) -> None:
    """Write all of `files` and remove the `stale` ones; on any failure or interruption, leave things as they were.

    Everything is first written beside its place. Earlier files are then moved aside, which is where Windows
    refuses one that is open, and are put back if the swap does not finish.
    """
    path = next(iter(files), Path())
    try:
        for path in (*files, *stale):
            _check(path, inputs)
        with ExitStack() as cleanup, ExitStack() as undo:
            made = cleanup.enter_context(ExitStack())
            staging: dict[Path, Path] = {}
            for path in (*files, *stale):
                if path.parent not in staging:
                    _make_folders(path.parent, made)
                    staging[path.parent] = Path(tempfile.mkdtemp(prefix=".mrcli-", dir=path.parent))
                    cleanup.callback(shutil.rmtree, staging[path.parent], ignore_errors=True)
                if path in files:
                    (staging[path.parent] / f"new-{path.name}").write_bytes(files[path])
            for path in (*files, *stale):
                new, old = (staging[path.parent] / f"{age}-{path.name}" for age in ("new", "old"))
                undo.callback(_put_back, path, old, path.exists())
                if path.exists():
                    path.replace(old)
                if path in files:
                    new.replace(path)
            undo.pop_all()
    except OSError as problem:
        raise _refuse(path, problem) from None


def _put_back(path: Path, old: Path, existed: bool) -> None:
    if old.exists():
        old.replace(path)
    elif not existed:
        path.unlink(missing_ok=True)
