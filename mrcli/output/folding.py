"""Folding repeats of one problem, and the lesser notes, for a reader who does not need each of them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from mrcli.findings import Finding, Level
from mrcli.prose import row_ranges

LEVELS: tuple[Level, ...] = ("error", "warning", "note")
_LINES_OF_NOTES = 6
_LINE = 76
_MOST_REMEDIES = 50
"""Beyond this many errors of one kind the fault is in the column or the file, and is not mended row by row."""


def _remedy(finding: Finding) -> str:
    """The lines that a message offers for pasting."""
    return finding.message.partition("\n")[2]


def _split(group: Sequence[Finding], shown: int) -> tuple[list[Finding], list[Finding]]:
    """Those to list and those to count. An error with a remedy of its own is listed."""
    listed: list[Finding] = []
    rest, remedies = [], {""}
    for finding in group:
        mends = finding.level == "error" and _remedy(finding) not in remedies and len(remedies) <= _MOST_REMEDIES
        if len(listed) < shown or mends:
            listed.append(finding)
            remedies.add(_remedy(finding))
        else:
            rest.append(finding)
    return (listed, rest) if len(rest) > 1 or group[0].level == "warning" else (list(group), [])


def folded(findings: Iterable[Finding], shown: Mapping[Level, int]) -> list[tuple[list[Finding], str]]:
    """Repeats of one problem: as many as are `shown` at its level, and a phrase for the rest.

    Errors come first, and each level keeps its order. A finding that is about no one row is never folded.
    """
    groups: defaultdict[object, list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: LEVELS.index(finding.level)):
        place = finding.place
        groups[(finding.level, finding.code, place.file, place.column) if place.row else finding].append(finding)
    folds = []
    for group in groups.values():
        listed, rest = _split(group, shown[group[0].level])
        rows = row_ranges((finding.place.row for finding in rest if finding.place.row), 12)
        where = f"rows {rows}" if len(rest) > 1 else f"row {rows}"
        folds.append((listed, f"and {len(rest):,} more like this, in {where}" if rest else ""))
    return folds


def leading_notes(notes: Sequence[str]) -> list[str]:
    """The first note, and as many more as fit in a few lines."""
    leading: list[str] = []
    lines = 0
    for text in notes:
        lines += math.ceil(len(text) / _LINE)
        if leading and lines > _LINES_OF_NOTES:
            break
        leading.append(text)
    return leading
