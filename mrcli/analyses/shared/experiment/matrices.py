"""Recaptures by marking and recovery stratum, from a season or from a matrix file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mrcli.analyses.shared.experiment.strata import Strata, joined_labels
from mrcli.analyses.shared.experiment.whereabouts import Whereabouts, origin_of
from mrcli.findings import UsageError
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.sightings import Recapture
from mrcli.prose import listing
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.darroch import Matrix
from mrcli.stats.pooling import renumbered

if TYPE_CHECKING:
    from mrcli.reading.matrix import MatrixFile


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
            row_labels=joined_labels(self.row_labels, rows),
            column_labels=joined_labels(self.column_labels, columns),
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


def from_file(file: "MatrixFile") -> Movements:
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
    stays = {row.key: period.share.rate for period in ledger.periods for row in period.marked}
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
