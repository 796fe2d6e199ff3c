"""Whether two files of one form plainly hold different fish or days, or one is a copy of the other."""

import re
from collections import Counter
from collections.abc import Hashable
from functools import cached_property

from mrcli.patterns import regex
from mrcli.reading.parts import Part, date_of

_COPY_WORDS = regex(r"(?<![a-z])(old|copy|backup|bak|orig(inal)?|draft|prev(ious)?|superseded)(?![a-z])")
_IDENTITY = {
    "weir": ("date", "site", "species"),
    "radio": ("radio_tag", "code", "date"),
    "towers": ("tower",),
    "detections": ("radio_tag", "code", "tower", "date", "time"),
    "surveys": ("date", "reach", "species"),
    "deliveries": ("date", "fishery", "permit"),
    "tickets": ("fishery", "start", "stat_area"),
    "creel": ("date", "angler", "source"),
    "households": ("year", "community", "household", "species"),
    "temperatures": ("date", "temperature"),
    "ages": ("tag", "card", "fish_number", "vial"),
    "corrections": ("of_form", "in_file", "at_row", "tag", "column_name"),
}
"""The fields that make a row of each form the one that it is. Fish are told apart in other ways."""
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
        names = _IDENTITY.get(self.part.source.form, _TRAITS)
        return {n for n in names if 2 * sum(getattr(row, n, None) is not None for row in self.rows) > len(self.rows)}

    @cached_property
    def named_as_copy(self) -> bool:
        return bool(_COPY_WORDS.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.part.source.sheet.label).lower()))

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


def is_copy(first: Contents, second: Contents) -> bool:
    """Whether most of one file's rows are in the other, beyond what chance would give."""
    if _apart(first, second):
        return False
    names = first.filled & second.filled
    ours, theirs = first.described(names), second.described(names)
    if first.part.source.form in _IDENTITY:
        return bool(names) and _shared(ours, theirs) > 0.5 and len(set(ours)) == len(ours)
    if min(len(first.tags), len(second.tags)) >= 3:
        return _shared_tags(first, second) > 0.5
    if not names & {"length", "tag"}:
        return len(ours) >= 10 and len(set(ours)) > 1 and ours == theirs
    longer = max(ours, theirs, key=len)
    all_different = len(set(longer)) > 0.5 * len(longer) and min(len(ours), len(theirs)) >= 3
    in_same_order = len(set(longer)) > 2 and _shared(_in_threes(ours), _in_threes(theirs)) > 0.5
    return in_same_order or (all_different and _shared(ours, theirs) > 0.9)


def plainly_different(first: Contents, second: Contents) -> bool:
    """Whether the files show that no fish or day is in both. If they show nothing either way, they do not."""
    if first.named_as_copy != second.named_as_copy:
        return False
    if _apart(first, second):
        return True
    names = first.filled & second.filled
    ours, theirs = first.described(names), second.described(names)
    if first.part.source.form in _IDENTITY:
        return bool(names) and set(ours).isdisjoint(theirs)
    if "tag" in names and first.tags and second.tags and first.tags.isdisjoint(second.tags):
        return True
    if min(len(first.tags), len(second.tags)) >= ENOUGH_TAGS:
        return _shared_tags(first, second) <= FEW_SHARED_TAGS
    # A copy whose lengths were converted or corrected still has its dates and sexes in the same order.
    rest = names - {"length"}
    same_otherwise = len(ours) == len(theirs) and first.described(rest) == second.described(rest)
    return "length" in names and not same_otherwise and _shared(ours, theirs) < 0.5
