"""The owner files that office programs leave beside a file that they have open."""

from pathlib import Path


def held_open(path: Path) -> bool:
    """Whether Excel, Word or LibreOffice has left its owner file beside `path`."""
    names = [f"~${path.name}", f".~lock.{path.name}#"]
    if path.suffix.lower() == ".docx":
        names += [f"~${path.name[1:]}", f"~${path.name[2:]}"]
    return any(path.with_name(name).exists() for name in names)
