"""Findings gathered into questions, one for each cause, and the warnings that the analyst has accepted."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Protocol

from mrcli.findings.finding import VALUE, Choice, Finding

ACCEPT = "accept"
GROWING = frozenset({"skip_rows", "keep_rows", "unread", "add_rows", "leave", "facts"})
"""Keys whose lists gain a change's entries, as do the lists in these tables. Any other list is replaced."""
GROWING_TABLES = frozenset({"ignore", "except"})


def _digest(*parts: object, length: int) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:length]


def question_id(finding: Finding) -> str:
    """It depends on no row number and on no other finding, so it lasts while rows are added and questions answered."""
    cause = finding.cause or finding.place.column or finding.place.form or finding.facts.get("subject")
    return f"{finding.code}-{_digest(cause, length=4)}"


def fact_of(finding: Finding) -> str:
    """A digest that changes when the finding does."""
    _, place, message = finding.identity
    return _digest(place.file, place.row, place.column, place.value, message, length=8)


def is_question(finding: Finding) -> bool:
    """Any warning can be accepted. An error is a question only if something in study.toml can settle it."""
    return finding.level == "warning" or (finding.level == "error" and bool(finding.choices))


def _same_source(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> bool:
    return all(ours.get(key) == theirs.get(key) for key in ("form", "file", "sheet"))


def is_same_entry(table: str, ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> bool:
    """Whether an entry of a change amends one that is already in an array of tables, and is not added beside it."""
    if table == "source":
        return _same_source(ours, theirs)
    return all(ours.get(key) == theirs[key] for key in ("id", "reason")) if table == ACCEPT else ours == theirs


def joined(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
    """Two changes as one. Arrays of tables are only put end to end; they are merged as they are saved."""
    both = dict(ours)
    for key, value in theirs.items():
        known = both.get(key)
        if isinstance(known, Mapping) and isinstance(value, Mapping):
            both[key] = joined(known, value)
        elif isinstance(known, list) and isinstance(value, list) and not all(isinstance(v, int | float) for v in value):
            both[key] = known + [own for own in value if isinstance(own, Mapping) or own not in known]
        else:
            both[key] = value
    return both


def filled(change: Any, value: str) -> Any:
    """A change with the user's value in place of `VALUE`."""
    if isinstance(change, Mapping):
        return {filled(key, value): filled(own, value) for key, own in change.items()}
    if isinstance(change, list | tuple):
        return [filled(own, value) for own in change]
    return change.replace(VALUE, value) if isinstance(change, str) else change


@dataclass(frozen=True)
class Question:
    """The findings that share one cause, gravest first. With `in_part`, only those of some rows."""

    id: str
    findings: Sequence[Finding]
    in_part: bool = False

    @property
    def first(self) -> Finding:
        return self.findings[0]

    @property
    def rows(self) -> list[int]:
        return sorted({found.place.row for found in self.findings if found.place.row})

    @property
    def choices(self) -> list[Choice]:
        """Those that every finding offers, each settling them all; and for a warning, to accept it."""
        each = [{choice.key: choice for choice in found.choices} for found in self.findings]
        offered = [
            replace(choice, change=reduce(joined, {id(own[key]): own[key].change for own in each}.values()))
            for key, choice in each[0].items()
            if all(key in own for own in each)
        ]
        if self.first.level == "error":
            return offered
        entry = {"id": self.id, "reason": VALUE, "about": str(self.first).partition(". ")[0]}
        entry_with_facts = entry | {"facts": sorted(set(map(fact_of, self.findings)))}
        return [*offered, Choice(ACCEPT, "It was checked, and is right as read", {ACCEPT: [entry_with_facts]})]

    def only(self, rows: Iterable[int]) -> "Question":
        wanted = set(rows)
        return replace(self, findings=[found for found in self.findings if found.place.row in wanted], in_part=True)


def questions_of(findings: Iterable[Finding]) -> list[Question]:
    groups: dict[str, dict[object, Finding]] = {}
    for found in sorted(filter(is_question, findings), key=lambda found: found.level != "error"):
        groups.setdefault(question_id(found), {}).setdefault(found.identity, found)
    return [Question(id, list(own.values())) for id, own in groups.items()]


class Acceptance(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def reason(self) -> str: ...
    @property
    def facts(self) -> Sequence[str]: ...


def with_accepted(findings: Iterable[Finding], entries: Sequence[Acceptance]) -> list[Finding]:
    """Each accepted warning as a note with its reason. An entry with no `facts` holds whatever they become."""
    if not entries:
        return list(findings)

    def settled(found: Finding) -> Finding:
        for entry in entries if found.level == "warning" else ():
            if entry.id == question_id(found) and (not entry.facts or fact_of(found) in entry.facts):
                noted = found.reworded(f"{found.message} Accepted: {entry.reason}", accepted=entry.reason)
                return replace(noted, level="note")
        return found

    return list(map(settled, findings))


def plain(value: Any) -> Any:
    """A change as TOML holds it: without the keys that have no value, and with whole numbers as such."""
    if isinstance(value, Mapping):
        return {key: plain(own) for key, own in value.items() if own is not None}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value
