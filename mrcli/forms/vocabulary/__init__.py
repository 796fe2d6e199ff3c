"""The words that mrcli knows, which are kept as data in the TOML files of this folder."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

_DENIAL = re.compile(r"\b(no|not|not a|never) $", re.IGNORECASE)


@cache
def load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))


def _expanded(entries: Iterable[str], lists: Mapping[str, Sequence[str]]) -> list[str]:
    """An entry "@name" stands for the list of that name."""
    return [own for entry in entries for own in (_expanded(lists[entry[1:]], lists) if entry[0] == "@" else [entry])]


def meanings(table: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """A table of each meaning's spellings, turned round to give the meaning of each spelling."""
    return {spelling: meaning for meaning, spellings in table.items() for spelling in spellings}


def codes(kind: str) -> dict[str, str]:
    """The meaning of each spelling that a coded cell may hold."""
    return meanings(load("codes")[kind])


def spellings(form: str, field: str) -> list[str]:
    """A field's other headings, best first. The field "files" gives the words that name the form's file."""
    headings = load("headings")
    return _expanded(headings.get(form, {}).get(field, ()), headings["shared"])


@cache
def pattern(concept: str) -> re.Pattern[str]:
    phrases = _expanded([f"@{concept}"], load("concepts"))
    return re.compile(rf"(?<!\w)(?:{'|'.join(phrases)})(?!\w)", re.IGNORECASE)


def affirms(concept: str, text: str) -> bool:
    """Whether the text mentions the concept with no "no" or "not" just before it."""
    return any(not _DENIAL.search(text, 0, found.start()) for found in pattern(concept).finditer(text))


def mentions(concept: str, text: str) -> re.Match[str] | None:
    """Where the text first has one of the concept's words or phrases."""
    return pattern(concept).search(text)


def says(concept: str, text: str) -> bool:
    """Whether the whole text is one of the concept's words or phrases."""
    return pattern(concept).fullmatch(text) is not None
