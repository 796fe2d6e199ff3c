"""Marking and recovery strata, and the recaptures between them."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mrcli.experiment.events import Whereabouts, origin_of
from mrcli.findings import UsageError
from mrcli.ledger.book import Recapture
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.ledger import Ledger
from mrcli.reading.matrix import MatrixFile
from mrcli.results.phrases import listing, natural_order
from mrcli.season.periods import Periods, calendar_periods, equal_parts
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.darroch import Matrix, renumbered

# --- Marking and recovery strata, by place, batch or time.

MarkingChoice = str | tuple[dt.date, ...] | None
RecoveryChoice = str | int | tuple[dt.date, ...] | None
BY_TIME = "time"
"""The strata that would be the default if no places had been recorded."""
_PARTS = {2: "halves", 3: "thirds", 4: "quarters"}


@dataclass(frozen=True)
class Strata:
    """`index` gives the stratum for a date, a site and a batch mark, or None if they do not tell."""

    basis: str
    labels: list[str]
    index: Callable[[dt.date | None, str | None, str | None], int | None]

    def pooled(self, groups: Sequence[int]) -> "Strata":
        """Strata that share a group number become one. With no `groups` they stay as they are."""
        if not groups:
            return self
        order = sorted(set(groups))

        def index(date: dt.date | None, site: str | None, batch: str | None) -> int | None:
            own = self.index(date, site, batch)
            return None if own is None else order.index(groups[own])

        return Strata(self.basis, _joined_labels(self.labels, groups, self.basis), index)


def _joined_labels(labels: Sequence[str], groups: Sequence[int], basis: str) -> list[str]:
    """A long run of neighbouring days or weeks is named by its ends."""
    joined = []
    for group in sorted(set(groups)):
        own = [index for index, number in enumerate(groups) if number == group]
        if basis in ("date", "week") and 3 < len(own) == own[-1] - own[0] + 1:
            joined.append(f"{labels[own[0]].partition('-')[0]}-{labels[own[-1]].rpartition('-')[2]}")
        else:
            joined.append(" + ".join(labels[index] for index in own))
    return joined


def _by_name(basis: str, names: Iterable[str]) -> Strata:
    places: dict[str | None, int] = {name: index for index, name in enumerate(names)}
    by_batch = basis == "batch mark"
    return Strata(basis, list(map(str, places)), lambda date, site, batch: places.get(batch if by_batch else site))


def _by_time(basis: str, periods: Periods) -> Strata:
    known: dict[dt.date, int] = {}

    def index(date: dt.date | None, site: str | None, batch: str | None) -> int | None:
        if date is None or not periods.bounds:
            return None
        return known[date] if date in known else known.setdefault(date, periods.index(date))

    return Strata(basis, periods.labels, index)


def _time_strata(choice: str | int | tuple[dt.date, ...], counts: Mapping[dt.date, float]) -> Strata:
    if isinstance(choice, int):
        return _by_time(f"{_PARTS.get(choice, f'{choice} equal parts')} of the run", equal_parts(counts, choice))
    if isinstance(choice, tuple):
        return _by_time("the given dates", Periods.ending(choice, counts))
    return _by_time(choice, calendar_periods(choice, counts))


def _cuts_for(parts: int, counts: Mapping[dt.date, float]) -> int:
    """The fewest equal parts to ask for that give this many periods, or as many as the days allow."""
    wanted = min(parts, sum(count > 0 for count in counts.values()))
    enough = (cuts for cuts in range(parts, 4 * parts) if len(equal_parts(counts, cuts).bounds) >= wanted)
    return next(enough, parts)


def marking_strata(ledger: Ledger, where: Whereabouts, choice: MarkingChoice) -> Strata:
    """By default: batch marks if they are what was recovered, else areas, else weeks, else days."""
    areas = sorted({area for _, area, _ in where.released if area}, key=natural_order)
    batched = sorted((date or dt.date.max, batch) for date, _, batch in where.released if batch)
    batches = dict.fromkeys(batch for _, batch in batched)
    dates = dict.fromkeys((date for date, _, _ in where.released if date), 1.0)
    if choice is None:
        if len(batches) > 1 and any(found.kind == "batch" for found in ledger.recaptures):
            choice = "batch"
        else:
            choice = "area" if len(areas) > 1 and not ledger.sites else BY_TIME
    if choice == BY_TIME:
        choice = "week" if len(calendar_periods("week", dates).bounds) > 1 else "date"
    if choice == "batch":
        return _by_name("batch mark", batches)
    return _by_name("area", areas) if choice == "area" else _time_strata(choice, dates)


def marking_parts(where: Whereabouts, parts: int) -> Strata:
    """Periods in which about equal numbers of fish were marked."""
    by_date: Counter[dt.date] = Counter()
    for (date, _, _), fish in where.released.items():
        if date:
            by_date[date] += fish
    return _by_time("date", equal_parts(by_date, _cuts_for(parts, by_date)))


def recovery_strata(ledger: Ledger, choice: RecoveryChoice, parts: int = 3, every_part: bool = False) -> Strata:
    """By default: sites if there are several, else equal parts of the run.

    A few busy days can leave fewer parts than were asked for. With `every_part` the run is then cut more finely.
    """
    sites = [site for site in ledger.examining.by_site() if site]
    if choice == "site" or (choice is None and len(sites) > 1 and any(f.site for f in ledger.recaptures)):
        return _by_name("site", sites if ledger.examining.from_weir else sorted(sites, key=natural_order))
    by_date: Counter[dt.date] = Counter()
    for (date, _), count in ledger.examining.counts.items():
        if date:
            by_date[date] += count
    if choice is None or choice == BY_TIME:
        return _time_strata(_cuts_for(parts, by_date) if every_part else parts, by_date)
    return _time_strata(choice, by_date)


# --- Recaptures by marking and recovery stratum, from a season or from a matrix file.


class Movements(NamedTuple):
    """`matrix` holds the recaptures whose strata are both known.

    `recovered` counts by marking stratum every recapture of known origin, and `marks_seen` by recovery
    stratum every recapture, read or not.
    """

    matrix: Matrix
    recovered: Floats
    marks_seen: Floats
    row_labels: list[str]
    column_labels: list[str]
    row_basis: str = "row"
    column_basis: str = "column"

    def pooled(self, rows: Sequence[int], columns: Sequence[int]) -> "Movements":
        rows, columns = renumbered(rows), renumbered(columns)
        return self._replace(
            matrix=self.matrix.pooled(rows, columns),
            recovered=_sums(zip(rows, self.recovered, strict=True), max(rows, default=0) + 1)[1:],
            marks_seen=_sums(zip(columns, self.marks_seen, strict=True), max(columns, default=0) + 1)[1:],
            row_labels=_joined_labels(self.row_labels, rows, self.row_basis),
            column_labels=_joined_labels(self.column_labels, columns, self.column_basis),
        )

    def groups(self, study: Study) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The study's pooling of rows and of columns; each stratum stands alone where it gives none."""
        groups = []
        for option, given, labels in (
            ("rows", study.pool_rows, self.row_labels),
            ("columns", study.pool_columns, self.column_labels),
        ):
            if given and len(given) != len(labels):
                raise UsageError(
                    f"--pool-{option} (pool_{option} in study.toml) has {len(given)} numbers, but needs one for "
                    f"each of {len(labels)} strata: {listing(labels, most=30)}."
                )
            groups.append(renumbered(given or range(len(labels))))
        rows, columns = groups
        return rows, columns


def _sums(counts: Iterable[tuple[int | None, float]], size: int) -> Floats:
    sums = [0.0] * size
    for index, count in counts:
        if index is not None:
            sums[index] += count
    return np.array(sums, dtype=np.float64)


def from_file(file: MatrixFile) -> Movements:
    recaptures = np.array(file.recaptures, dtype=np.float64)
    recovered = recaptures.sum(axis=1)
    matrix = Matrix(recaptures, recovered + file.never_recovered, np.array(file.unmarked, dtype=np.float64))
    rows, columns = ([str(n + 1) for n in range(size)] for size in recaptures.shape)
    return Movements(matrix, recovered, recaptures.sum(axis=0), rows, columns)


def _tabulate(
    counts: Mapping[DayAndSite, float],
    strata: tuple[Strata, Strata],
    marked: Iterable[tuple[int | None, float]],
    recaptures: Sequence[tuple[int | None, int | None, float]],
) -> Movements:
    rows, columns = strata
    s, t = len(rows.labels), len(columns.labels)
    cells = ((i * t + j, count) for i, j, count in recaptures if i is not None and j is not None)
    examined = _sums(((columns.index(*key, None), count) for key, count in counts.items()), t)
    marks_seen = _sums(((j, count) for _, j, count in recaptures), t)
    matrix = Matrix(_sums(cells, s * t).reshape(s, t), _sums(marked, s), np.maximum(examined - marks_seen, 0))
    recovered = _sums(((i, count) for i, _, count in recaptures), s)
    return Movements(matrix, recovered, marks_seen, rows.labels, columns.labels, rows.basis, columns.basis)


def _placed(found: Recapture, strata: tuple[Strata, Strata]) -> tuple[int | None, int | None]:
    rows, columns = strata
    return rows.index(*origin_of(found)), columns.index(found.date, found.site, None)


def as_observed(where: Whereabouts, strata: tuple[Strata, Strata]) -> Movements:
    """Counts for the consistency tests."""
    rows, columns = strata
    marked = [(rows.index(*origin), fish) for origin, fish in where.marked.items()]
    recaptures = [
        (rows.index(*origin), columns.index(*seen, None), fish) for (origin, seen), fish in where.recaptured.items()
    ]
    return _tabulate(where.examined, strata, marked, recaptures)


def _scaled(counts: Floats, total: float) -> Floats:
    return counts * (total / counts.sum()) if counts.sum() else counts


def as_corrected(ledger: Ledger, strata: tuple[Strata, Strata]) -> tuple[Movements, float]:
    """A matrix that adds up to the ledger's M, C and R, and the share of R that had to be apportioned.

    Unread recaptures in a recovery stratum are shared out like its read ones, or like all the read ones if it
    has none. Fish with no stratum are shared out like those that have one.
    """
    rows, _ = strata
    stays = ledger.stays
    marked = [(rows.index(r.date, r.site, r.batch_mark), r.fish * stays.get(r.key, 1.0)) for r in ledger.marked]
    rates = {site.site: site.rate for site in ledger.sites}
    recaptures = [
        (*_placed(found, strata), found.fish / (1.0 if found.kind == "radio" else rates.get(found.site or "", 1.0)))
        for found in ledger.recaptures
    ]
    seen = _tabulate(ledger.examining.counts, strata, marked, recaptures)
    read = seen.matrix.recaptures
    if not read.sum():
        return seen, 0.0
    marks = _scaled(seen.marks_seen, ledger.total_recaptured)
    shapes = np.where(read.sum(axis=0) > 0, read, read.sum(axis=1, keepdims=True))
    shared = shapes / shapes.sum(axis=0) * marks
    examined = _scaled(seen.matrix.unmarked + seen.marks_seen, ledger.total_examined)
    matrix = Matrix(shared, _scaled(seen.matrix.marked, ledger.total_marked), np.maximum(examined - marks, 0))
    apportioned = max(1 - float(read.sum()) / ledger.total_recaptured, 0.0)
    return seen._replace(matrix=matrix, recovered=shared.sum(axis=1), marks_seen=marks), apportioned
