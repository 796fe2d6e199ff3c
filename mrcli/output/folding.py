"""Folding repeats of one problem, for a reader who does not need each of them."""

from collections import defaultdict
from collections.abc import Iterable

from mrcli.findings import Finding
from mrcli.prose import row_ranges

SHOWN_OF_EACH = 3
_LEVELS = ("error", "warning", "note")


def folded(findings: Iterable[Finding], shown: int = SHOWN_OF_EACH) -> list[tuple[list[Finding], str]]:
    """Repeats of one problem, errors first: the first few, and a phrase for the rest."""
    groups: defaultdict[tuple[str, str, str | None, str | None], list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: _LEVELS.index(finding.level)):
        groups[finding.level, finding.code, finding.place.file, finding.place.column].append(finding)
    folds = []
    for group in groups.values():
        rest = group[shown:] if len(group) > shown + 1 else []
        rows = row_ranges((finding.place.row for finding in rest if finding.place.row), 12)
        phrase = f"and {len(rest):,} more like this" + (f", in rows {rows}" if rows else "")
        folds.append((group[: len(group) - len(rest)], phrase if rest else ""))
    return folds
