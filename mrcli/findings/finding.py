"""A problem or remark about the data, and the exceptions that stop a run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Level = Literal["error", "warning", "note"]


@dataclass(frozen=True, slots=True)
class Place:
    """Where a finding applies. `row` is the number that the spreadsheet shows."""

    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    form: str | None = None

    @property
    def next_row(self) -> int:
        """The first row beneath a header that is at this place."""
        return (self.row or 0) + 1

    def __str__(self) -> str:
        where = " ".join(part for part in (self.file, self.row and f"row {self.row}") if part)
        return ", ".join(part for part in (where, self.column) if part)


NOWHERE = Place()


VALUE = "<value>"
"""In a choice's change, this stands for the value that the user gives."""


@dataclass(frozen=True, slots=True)
class Choice:
    """One way to settle a finding. `key` is the word that scripts answer with, and `change` is laid over study.toml.

    The label says what is done, and names any fish that are lost by it. `takes` describes the value wanted, if any.
    """

    key: str
    label: str
    change: Mapping[str, Any]
    takes: str | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """What was found, what was expected and what to do, under a code that the registry declares."""

    level: Level
    code: str
    message: str
    place: Place = NOWHERE
    choices: Sequence[Choice] = field(default=(), compare=False)
    cause: str | None = field(default=None, compare=False)
    """Findings of one code and form are one question if they share this. By default it is their column."""
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """What other code needs to know of it, which is never searched for in the message."""
    original: str | None = field(default=None, compare=False)
    """The message as its check wrote it, once an analysis has reworded it."""

    @property
    def identity(self) -> tuple[str, Place, str]:
        """What stays the same when each analysis words it for its own answer."""
        return self.code, self.place, self.original or self.message

    def reworded(self, message: str, **facts: Any) -> "Finding":
        return replace(self, message=message, original=self.identity[2], facts={**self.facts, **facts})

    def __str__(self) -> str:
        where = str(self.place)
        return f"{where}: {self.message}" if where else self.message

    def record(self) -> dict[str, str | int | None]:
        """The flat form used in JSON and in the findings table."""
        place = self.place
        return {
            "level": self.level,
            "code": self.code,
            "file": place.file,
            "row": place.row,
            "column": place.column,
            "value": place.value,
            "message": self.message,
        }


def error(
    code: str,
    message: str,
    place: Place = NOWHERE,
    choices: Sequence[Choice] = (),
    cause: str | None = None,
    **facts: Any,
) -> Finding:
    return Finding("error", code, message, place, choices, cause, facts)


def warning(
    code: str,
    message: str,
    place: Place = NOWHERE,
    choices: Sequence[Choice] = (),
    cause: str | None = None,
    **facts: Any,
) -> Finding:
    return Finding("warning", code, message, place, choices, cause, facts)


def note(
    code: str,
    message: str,
    place: Place = NOWHERE,
    choices: Sequence[Choice] = (),
    cause: str | None = None,
    **facts: Any,
) -> Finding:
    return Finding("note", code, message, place, choices, cause, facts)


def waivable(lenient: bool) -> Level:
    """The level of a problem that `--lenient` lets through."""
    return "warning" if lenient else "error"


class DataError(Exception):
    """The data stopped the run (exit status 1). `findings` holds at least one error."""

    def __init__(self, *findings: Finding) -> None:
        self.findings = list(findings)
        super().__init__("\n".join(str(f) for f in findings if f.level == "error"))


class UsageError(Exception):
    """The options make no sense, whatever the data (exit status 2)."""


def stop_on_errors(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings, or raise them all if any is an error."""
    found = list(findings)
    if any(finding.level == "error" for finding in found):
        raise DataError(*found)
    return found
