"""Places that no Site column records: the files of two crews, or a column that went unread.

Either is a way of grouping one event's fish, and both go through the same test. A grouping that passes it is used as if
it were the Site of each row, in the tests and the models. It changes no count.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from operator import attrgetter
from pathlib import PurePath
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mrcli.forms.base import Form
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.book import Recapture
from mrcli.ledger.examining import counts_of
from mrcli.ledger.ledger import Ledger
from mrcli.season.season import Season
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.contingency import chi_square

SOURCE_COLUMN = "Source File"
"""The column in which a tidy copy of a season names each row's original file."""
MOST_PLACES = 30
MOSTLY_FILLED = 0.9
KEPT_BELOW = 0.001
"""Many groupings may be tried, so that fish kept to one must be beyond doubt."""
MOSTLY_MARKED = 0.9
"""A group with this share marked is a list of recaptures, not a place."""

Fish = TypeVar("Fish", Tagging, Sample)


class Grouping(NamedTuple):
    """One event's fish by file, by an unread column, or by the sites that are `recorded`.

    `groups` has a name for each row's key, and `files` one for each file, if the files themselves are the groups.
    """

    groups: dict[int, str]
    heading: str | None = None
    files: dict[str, str] | None = None
    recorded: bool = False

    @property
    def by_source(self) -> bool:
        return self.files is not None or self.heading == SOURCE_COLUMN

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.groups.values()))


class Places(NamedTuple):
    """The groupings of the two events, and the P-values of the test of places."""

    marking: Grouping
    recovery: Grouping
    mixed: float
    marked_alike: float
    recaptured_alike: float

    def shown(self, alpha: float) -> bool:
        """Fish kept to the groups, and the marked share or the recapture rate differs among them."""
        return self.mixed < KEPT_BELOW and min(self.marked_alike, self.recaptured_alike) < alpha

    def site_of(self, row: Tagging | Sample) -> str | None:
        grouping = self.marking if isinstance(row, Tagging) else self.recovery
        return row.site if grouping.recorded else grouping.groups.get(row.key)


def _short_names(files: Sequence[str]) -> dict[str, str]:
    """mark_float.csv and mark_hike.csv are "float" and "hike": the words that all of them share are dropped."""
    words = [PurePath(file).stem.replace("_", " ").replace("-", " ").split() for file in files]
    names = [" ".join(word for word in own if not all(word in other for other in words)) for own in words]
    return dict(zip(files, names if all(names) and len(set(names)) == len(files) else files, strict=True))


def _grouped(rows: Sequence[Fish], group_of: Callable[[Fish], str | None]) -> dict[int, str] | None:
    groups = {row.key: name for row in rows if (name := group_of(row))}
    usable = 1 < len(set(groups.values())) <= MOST_PLACES and len(groups) >= MOSTLY_FILLED * len(rows)
    return groups if usable else None


def _groupings(form: Form[Any], rows: Sequence[Fish]) -> list[Grouping]:
    """Recorded sites leave nothing to infer. Otherwise the source of each row comes first, and the crew last."""
    if len({row.site for row in rows} - {None}) > 1:
        return [Grouping({row.key: row.site for row in rows if row.site}, recorded=True)]
    found = []
    if form.sources and (groups := _grouped(rows, lambda row: row.file)):
        names = _short_names(list(dict.fromkeys(groups.values())))
        found.append(Grouping({key: names[file] for key, file in groups.items()}, files=names))
    for heading in sorted(form.unread, key=lambda heading: heading != SOURCE_COLUMN):
        if any(len(set(cells)) > 2 * MOST_PLACES for cells in form.unread[heading].values()):
            continue
        if groups := _grouped(rows, partial(form.unread_cell, heading=heading)):
            texts = list(dict.fromkeys(groups.values()))
            names = _short_names(texts) if heading == SOURCE_COLUMN else {text: text for text in texts}
            found.append(Grouping({key: names[text] for key, text in groups.items()}, heading))
    if "initials" in form.headings and (groups := _grouped(rows, attrgetter("initials"))):
        found.append(Grouping(groups, form.headings["initials"]))
    return found


def _recovered_in(found: Recapture, recovery: Grouping) -> str | None:
    if recovery.recorded:
        return found.site
    return recovery.groups.get(found.sample.key) if found.sample else None


def _p_value(table: Sequence[Sequence[float]]) -> float:
    test = chi_square(np.maximum(table, 0), None)
    return test.p_value if test else 1.0


def _tested(ledger: Ledger, marking: Grouping, recovery: Grouping) -> Places | None:
    marked, examined = Counter[str | None](), Counter[str | None]()
    for release in ledger.marked:
        marked[marking.groups.get(release.key)] += release.fish
    if recovery.recorded:
        examined = ledger.examining.by_site()
    else:
        for sample in ledger.examining.samples:
            examined[recovery.groups.get(sample.key)] += sample.fish
    moved, returned, seen = Counter[tuple[str | None, str | None]](), Counter[str | None](), Counter[str | None]()
    for found in ledger.recaptures:
        origin, there = marking.groups.get(found.release.key) if found.release else None, _recovered_in(found, recovery)
        moved[origin, there] += found.fish
        returned[origin] += found.fish
        seen[there] += found.fish
    rows, columns = ([name for name in fish if name] for fish in (marked, examined))
    if any(seen[name] >= max(MOSTLY_MARKED * examined[name], FEW_RECAPTURES) for name in columns) or seen[None] > (
        seen.total() / 2
    ):
        return None
    return Places(
        marking,
        recovery,
        _p_value([[moved[row, column] for column in columns] for row in rows]),
        _p_value([[seen[name], examined[name] - seen[name]] for name in columns]),
        _p_value([[returned[name], marked[name] - returned[name]] for name in rows]),
    )


def candidates(season: Season, ledger: Ledger) -> list[Places]:
    """Each pair of groupings of which at least one is inferred. Sources come first, and then the best kept to."""
    study = season.study
    chosen = study.marking_strata not in (None, "area") or study.recovery_strata not in (None, "site")
    if chosen or ledger.sites or not ledger.recaptures:
        return []
    recoveries = [Grouping({}, recorded=True)] if len(ledger.examining.by_site().keys() - {None}) > 1 else []
    if not (recoveries or ledger.examining.from_weir):
        recoveries = _groupings(season.asl, ledger.examining.samples)
    pairs = product(_groupings(season.tagging, ledger.marked) if recoveries else [], recoveries)
    found = [_tested(ledger, *pair) for pair in pairs if not all(own.recorded for own in pair)]
    return sorted(filter(None, found), key=lambda places: (not by_source(places), places.mixed))


def by_source(places: Places) -> bool:
    return all(own.by_source or own.recorded for own in (places.marking, places.recovery))


def are_periods(places: Places, ledger: Ledger) -> bool:
    """Whether the marking groups follow one another in time, as a file for each week does."""
    days: dict[str | None, list[Any]] = {}
    for row in ledger.marked:
        if row.date:
            days.setdefault(places.site_of(row), []).append(row.date)
    spans = sorted((min(own), max(own)) for own in days.values())
    return len(spans) > 1 and all(earlier[1] < later[0] for earlier, later in pairwise(spans))


def placed(ledger: Ledger, places: Places) -> Ledger:
    """The same ledger, with each fish's group as its site."""

    def sited(row: Fish) -> Fish:
        return replace(row, site=places.site_of(row))

    recaptures = [
        replace(found, site=_recovered_in(found, places.recovery), release=found.release and sited(found.release))
        for found in ledger.recaptures
    ]
    examining = ledger.examining
    if not places.recovery.recorded:
        samples = list(map(sited, examining.samples))
        examining = examining._replace(counts=counts_of(samples), samples=samples)
    return ledger._replace(marked=list(map(sited, ledger.marked)), examining=examining, recaptures=recaptures)
