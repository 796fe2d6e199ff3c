"""Several sources as one form, with no row counted twice."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from mrcli.findings import Choice, Finding, error, note, warning
from mrcli.forms.base import Form, columns_of
from mrcli.forms.vocabulary import mentions
from mrcli.reading.source import Part, date_of, entry_for
from mrcli.results.phrases import listing, plural

# --- Whether two files of one form plainly hold different fish or days, or one is a copy of the other.

_TRAITS = ("date", "length", "sex", "tag")
FEW_SHARED_TAGS = 0.2
"""Two crews catch a few of each other's fish, but a copy has nearly all of its tags in common."""
ENOUGH_TAGS = 5


class Contents:
    """What one file holds, in the shapes that files are compared by."""

    def __init__(self, part: Part) -> None:
        self.part, self.rows = part, part.records
        self._described: dict[tuple[str, ...], list[tuple[Hashable, ...]]] = {}

    def _all(self, name: str) -> set[Hashable]:
        """A field's values, or nothing if a row lacks it."""
        values = {date_of(row) if name == "date" else getattr(row, name, None) for row in self.rows}
        return set() if None in values else values

    @cached_property
    def groups(self) -> list[set[Hashable]]:
        colors: set[Hashable] = {mark.color if (mark := getattr(row, "mark", None)) else None for row in self.rows}
        return [*(self._all(name) for name in ("date", "site", "species")), set() if None in colors else colors]

    @cached_property
    def tags(self) -> set[Hashable]:
        return {tag.number for row in self.rows if (tag := getattr(row, "tag", None)) and tag.number}

    @cached_property
    def filled(self) -> set[str]:
        """The fields that most rows have."""
        names = self.part.form.model.identity or _TRAITS
        return {n for n in names if 2 * sum(getattr(row, n, None) is not None for row in self.rows) > len(self.rows)}

    @cached_property
    def named_as_copy(self) -> bool:
        return bool(mentions("copy", re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_]", " ", self.part.source.sheet.label)))

    def described(self, names: set[str]) -> list[tuple[Hashable, ...]]:
        if (key := tuple(sorted(names))) not in self._described:
            self._described[key] = [tuple(getattr(row, name) for name in key) for row in self.rows]
        return self._described[key]


def _shared(first: list[tuple[Hashable, ...]], second: list[tuple[Hashable, ...]]) -> float:
    """The share of the shorter list that is also in the longer."""
    return (Counter(first) & Counter(second)).total() / (min(len(first), len(second)) or 1)


def _shared_tags(first: Contents, second: Contents) -> float:
    return len(first.tags & second.tags) / (min(len(first.tags), len(second.tags)) or 1)


def _apart(first: Contents, second: Contents) -> bool:
    """On different days, at different sites, of different species or tag colours, or of different years."""
    years = (first.part.source.year, second.part.source.year)
    if None not in years and years[0] != years[1]:
        return True
    return any(
        ours and theirs and ours.isdisjoint(theirs) for ours, theirs in zip(first.groups, second.groups, strict=True)
    )


def _in_threes(rows: list[tuple[Hashable, ...]]) -> list[tuple[Hashable, ...]]:
    return list(zip(rows, rows[1:], rows[2:], strict=False))


def _is_copy(first: Contents, second: Contents) -> bool:
    """Whether most of one file's rows are in the other, beyond what chance would give."""
    if _apart(first, second):
        return False
    names = first.filled & second.filled
    ours, theirs = first.described(names), second.described(names)
    if first.part.form.model.identity:
        return bool(names) and _shared(ours, theirs) > 0.5 and len(set(ours)) == len(ours)
    if min(len(first.tags), len(second.tags)) >= 3:
        return _shared_tags(first, second) > 0.5
    if not names & {"length", "tag"}:
        return len(ours) >= 10 and len(set(ours)) > 1 and ours == theirs
    longer = max(ours, theirs, key=len)
    all_different = len(set(longer)) > 0.5 * len(longer) and min(len(ours), len(theirs)) >= 3
    in_same_order = len(set(longer)) > 2 and _shared(_in_threes(ours), _in_threes(theirs)) > 0.5
    return in_same_order or (all_different and _shared(ours, theirs) > 0.9)


def _plainly_different(first: Contents, second: Contents) -> bool:
    """Whether the files show that no fish or day is in both. If they show nothing either way, they do not."""
    if first.named_as_copy != second.named_as_copy:
        return False
    if _apart(first, second):
        return True
    names = first.filled & second.filled
    ours, theirs = first.described(names), second.described(names)
    if first.part.form.model.identity:
        return bool(names) and set(ours).isdisjoint(theirs)
    if "tag" in names and first.tags and second.tags and first.tags.isdisjoint(second.tags):
        return True
    if min(len(first.tags), len(second.tags)) >= ENOUGH_TAGS:
        return _shared_tags(first, second) <= FEW_SHARED_TAGS
    # A copy whose lengths were converted or corrected still has its dates and sexes in the same order.
    rest = names - {"length"}
    same_otherwise = len(ours) == len(theirs) and first.described(rest) == second.described(rest)
    return "length" in names and not same_otherwise and _shared(ours, theirs) < 0.5


# --- Several parts as one form, with no row counted twice.

_MARKS = ("tag", "batch_mark", "clip", "recapture", "tag_color")


def _each_row_once(parts: Sequence[Part]) -> list[Part]:
    """Two sources may name the same rows of one sheet."""
    taken: dict[int, set[int]] = {}
    kept = []
    for part in parts:
        earlier, own = taken.setdefault(id(part.source.sheet), set()), {row.row for row in part.records}
        if again := own & earlier:
            message = f"{plural(len(again), 'row')} named twice for this form were read once."
            part = part.only(frozenset(own - again).__contains__)
            part.findings.append(note("stacked", message, part.source.place))
        earlier |= own
        kept.append(part)
    return kept


def _choices(parts: Sequence[Part], first: "Contents", second: "Contents") -> list[Choice]:
    """Leaving out either of two files, the likelier copy first; or reading them all."""
    form, sheets = parts[0].source.form, {part.source.sheet.label: part for part in parts}
    copies = sorted((second, first), key=lambda own: (not own.named_as_copy, len(own.rows)))
    offers = []
    for label in (own.part.source.sheet.label for own in copies):
        others = [entry_for(form, part.source.sheet) for own, part in sheets.items() if own != label]
        key = "without-" + re.sub(r"\W+", "-", label.lower()).strip("-")
        offers.append(Choice(key, f"{label} is a copy: leave it out", {"source": others}))
    every = []
    for part in sheets.values():
        sheet, apart = part.source.sheet, form == "weir" and "site" not in part.form.headings
        every.append(entry_for(form, sheet, **({"set": {"site": sheet.tab or sheet.path.stem}} if apart else {})))
    whose = "weirs" if form == "weir" else "fish" if parts[0].form.model.per_fish else "records"
    return [*offers, Choice("both", f"They hold different {whose}", {"source": every})]


def _overlaps(parts: Sequence[Part]) -> list[Finding]:
    """Files that were only found must be plainly different. Files that were asked for must not be plain copies."""
    for first, second in combinations(map(Contents, parts), 2):
        ours, theirs = first.part.source, second.part.source
        if ours.sheet is theirs.sheet:
            continue
        names = f"{ours.sheet.label} and {theirs.sheet.label}"
        if ours.origin in ("name", "headings") and not _plainly_different(first, second):
            message = f"{names} could each be the {ours.form} form, and may hold the same records. "
            return [
                error("two-candidates", message + "Move any copy away.", ours.place, _choices(parts, first, second))
            ]
        if ours.origin in ("listed", "given") and _is_copy(first, second):
            message = f"{names} hold mostly the same records, which would count twice. "
            if ours.origin == theirs.origin == "listed":
                return [warning("copied-rows", message + "If one is a copy, remove its [[source]].", ours.place)]
            return [error("copied-rows", message + "Move any copy away.", ours.place, _choices(parts, first, second))]
    return []


def _uneven_columns(parts: Sequence[Part]) -> list[Finding]:
    """Fish from a file with no column for marks would all pass as unmarked."""
    marked = [part for part in parts if not part.form.headings.keys().isdisjoint(_MARKS)]
    if parts[0].source.form != "asl" or not marked:
        return []
    heading = next(
        columns_of(marked[0].source.model)[name].heading for name in _MARKS if name in marked[0].form.headings
    )
    message = (
        f"This file has no {heading} column, though {marked[0].form.file} has, so its fish count as unmarked. "
        "If any were marked, abundance is too high. Add the column."
    )
    return [warning("uneven-sources", message, part.source.place) for part in parts if part not in marked]


def settled(parts: Sequence[Part]) -> tuple[list[Part], list[Finding]]:
    """The parts to stack, each with keys of its own. An empty template yields to a filled form."""
    useful = [part for part in parts if part.records or part.form.set_aside or not part.form.headings]
    parts = useful or parts[:1]
    if len(parts) == 1:
        return list(parts), []
    parts = [part.rekeyed(position) for position, part in enumerate(_each_row_once(parts))]
    filled = [part for part in parts if part.records]
    findings = _overlaps(filled) + _uneven_columns(filled) if filled else []
    files = list(dict.fromkeys(part.source.sheet.label for part in filled))
    if any(found.level == "error" for found in findings):
        return filled[:1], findings  # checks across the copies would only bury the error
    if len(files) > 1:
        message = f"The {parts[0].source.form} form is the rows of {listing(files, most=6)}."
        findings.append(note("stacked", message, parts[0].source.place))
    return parts, findings


def stack(parts: Sequence[Part]) -> Form[Any]:
    if len(parts) == 1:
        return parts[0].form
    files = list(dict.fromkeys(part.form.file for part in parts if part.records)) or [parts[0].form.file]
    whole = Form(parts[0].form.model, listing(files, most=3))
    several = len({part.form.file for part in parts}) > 1
    for part in parts:
        form = part.form
        whole.rows += form.rows
        whole.excluded += form.excluded
        whole.filtered_out += form.filtered_out
        whole.unreadable |= form.unreadable
        whole.denied |= form.denied
        whole.set_aside += form.set_aside
        for heading, cells in form.unread.items():
            whole.unread.setdefault(heading, {}).update(cells)
        if form.file in files:
            whole.headings = form.headings | whole.headings
            if several:
                whole.sources[form.file or ""] = form.headings
    return whole
