"""The owner files that office programs leave beside a file that they have open."""

from pathlib import Path


def owner_file(path: Path) -> Path | None:
    """The one that Excel, Word or LibreOffice has left beside `path`. It outlives a program that crashes."""
    names = [f"~${path.name}", f".~lock.{path.name}#"]
    if path.suffix.lower() == ".docx":
        # Word drops up to two letters from the start of a long name.
        names += [f"~${path.name[1:]}", f"~${path.name[2:]}"]
    return next((owner for owner in map(path.with_name, names) if owner.exists()), None)
