"""Which files may be replaced: only our own untouched output, and never an input."""

import stat
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from mrcli.findings import DataError, Finding, Place, UsageError, error
from mrcli.locks import owner_file
from mrcli.output.seal import Standing, sealed, standing
from mrcli.output.staging import SwapError, recover, spare_place, swap_in
from mrcli.prose import listing, plural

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
        swap_in(files, removed)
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
                standings[path] = Standing.UNTOUCHED if replace_anyway else standing(path, files.get(path))
                if standings[path] == Standing.UNSURE:
                    copies[spare_place(path)] = path.read_bytes()
        except OSError as problem:
            raise _failed(path, problem) from None
    theirs = {path: whose for path, whose in standings.items() if whose in (Standing.EDITED, Standing.FOREIGN)}
    if refused := [_someones_work(path, whose) for path, whose in theirs.items() if path in files]:
        raise DataError(*refused)
    new = {path: sealed(path, content) for path, content in files.items()}
    _swap(copies | new, [path for path in stale if path not in theirs])
    said = []
    if copies:
        folders = listing(dict.fromkeys(copy.parent for copy in copies))
        earlier = plural(len(copies), "earlier file")
        said.append(f"There is no telling whether {earlier} had been edited, so copies were kept in {folders}.")
    if theirs:
        said.append(f"No longer part of the output, but changed by someone and so kept: {listing(theirs)}.")
    return said
