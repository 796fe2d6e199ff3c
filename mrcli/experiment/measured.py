"""The measured fish of M, C and R, each weighted by the fish that it stands for, as the covariate model takes them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mrcli.experiment.events import origin_of
from mrcli.experiment.strata import Strata, as_corrected
from mrcli.forms.fish import Sample, Tagging, like_fish
from mrcli.ledger.ledger import Ledger
from mrcli.stats.arrays import Floats
from mrcli.stats.darroch import Matrix, UnfittableError, join_sparse, join_to
from mrcli.stats.model_average import FEMALE, MALE, UNSEXED, Catch, Indices, Measured

SEX_CODES = {"F": FEMALE, "M": MALE, None: UNSEXED}
MOSTLY_SEXED = 0.9
"""With this share of each sample sexed, the rest stay in the model as fish of the average sex."""
FEWEST_IN_STRATUM = 4
MOST_STRATA = 5
_NOWHERE = -1

Tally = Counter[tuple[float, int, int, int, float]]
"""Fish by length, sex, marking stratum, recovery stratum and weight."""


class Sampled(NamedTuple):
    """`by_sex` is whether the model may have terms for sex. The rest describe its strata, if it has any."""

    catch: Catch
    by_sex: bool
    bases: tuple[str, str] | None = None
    row_labels: Sequence[str] = ()
    column_labels: Sequence[str] = ()


def _arrays(tally: Tally) -> Measured:
    lengths, sexes, rows, columns, weights = np.array(list(tally), dtype=np.float64).reshape(-1, 5).T
    fish = np.array(list(tally.values()), dtype=np.float64)
    sample = Measured(lengths, sexes.astype(np.intp), rows.astype(np.intp), columns.astype(np.intp), fish, weights)
    return sample.only((fish > 0) & (weights > 0) & (rows != _NOWHERE) & (columns != _NOWHERE))


def _placing(strata: Strata | None) -> Callable[..., int]:
    def place(*key: object) -> int:
        index = strata.index(*key) if strata else 0  # type: ignore[arg-type]
        return _NOWHERE if index is None else index

    return place


def _unmarked_by_weight(ledger: Ledger, with_mark: set[int]) -> dict[float, list[Sample]]:
    samples = ledger.examining.samples
    if with_mark:
        samples = [row for row in samples if row.key not in with_mark]
    if ledger.weighing.counted.equal:
        return {1.0: samples}
    weights, by_weight = ledger.weighing.examined.of("length"), defaultdict(list)
    for row in samples:
        by_weight[weights.get(row.key, 0.0)].append(row)
    return by_weight


def _marks_by_chance(ledger: Ledger) -> dict[float, list[Tagging]]:
    """By their chance of having stayed, where that differs by class."""
    if ledger.staying is None:
        return {1.0: ledger.marked}
    by_chance = defaultdict(list)
    for row in ledger.marked:
        by_chance[ledger.staying.chances.get(row.key, 1.0)].append(row)
    return by_chance


def _measured(ledger: Ledger, strata: tuple[Strata, Strata] | None) -> Catch:
    """The fish that have a length and a stratum. Their weights are not yet scaled to M, C and R."""
    row_of, column_of = _placing(strata and strata[0]), _placing(strata and strata[1])
    marked, examined, recaptured = Tally(), Tally(), Tally()
    whereabouts = ("date", "site", "batch_mark") if strata else ()
    for chance, releases in _marks_by_chance(ledger).items():
        for (length, sex, *origin), fish in like_fish(releases, "length", "sex", *whereabouts).items():
            if length:
                marked[length, SEX_CODES[sex], row_of(*origin), 0, chance] += fish
    with_mark = {found.sample.key for found in ledger.recaptures if found.sample}
    for weight, samples in _unmarked_by_weight(ledger, with_mark).items():
        for (length, sex, *seen), fish in like_fish(samples, "length", "sex", *whereabouts).items():
            if length:
                examined[length, SEX_CODES[sex], 0, column_of(*seen), weight] += fish
    for found in ledger.recaptures:
        if found.length:
            cell = row_of(*origin_of(found)), column_of(found.date, found.site, None)
            weight = ledger.weighing.of_marks.of("length", found)
            recaptured[found.length, SEX_CODES[found.sex], *cell, weight] += found.fish
    return Catch(_arrays(marked), _arrays(examined), _arrays(recaptured), examined_holds_marks=not with_mark)


def _groups(strata: Strata, *samples: tuple[Indices, Floats]) -> Indices:
    """Join neighbouring strata until each has fish of both samples, and there are few enough to fit.

    A sample is its fish and their strata. The last sample decides which to join for fewness.
    """
    groups = tuple(range(len(strata.labels)))
    for places, fish in samples:
        counts = np.bincount(places, fish, len(groups)).astype(np.float64)
        groups = join_sparse(groups, counts, FEWEST_IN_STRATUM)
    groups = join_to(groups, counts, MOST_STRATA)
    return np.array(groups, dtype=np.intp) - 1


def _scaled(sample: Measured, groups: Indices, totals: Floats) -> Measured:
    """Weights that add up to each group's total."""
    factors = totals[groups] / np.bincount(groups, sample.total, len(totals))[groups]
    scaled = sample._replace(weights=np.round(sample.weights * factors, 10))
    return scaled.only(scaled.weights > 0)


def _to_totals(catch: Catch, matrix: Matrix) -> Catch:
    marks, recaptured = matrix.recaptures.sum(axis=0), catch.recaptured
    cells = recaptured.rows * len(marks) + recaptured.columns
    # A cell may have no measured recapture, for which the others of its column then stand.
    recaptured = _scaled(_scaled(recaptured, cells, matrix.recaptures.ravel()), recaptured.columns, marks)
    examined = matrix.unmarked + marks if catch.examined_holds_marks else matrix.unmarked
    return Catch(
        _scaled(catch.marked, catch.marked.rows, matrix.marked),
        _scaled(catch.examined, catch.examined.columns, examined),
        recaptured,
        catch.examined_holds_marks,
    )


def _require_fish(catch: Catch, having: str) -> None:
    names = ("marked fish", "unmarked fish at the second event", "recapture")
    for name, sample in zip(names, catch.samples, strict=True):
        if not len(sample.fish):
            raise UnfittableError(f"no {name} has {having}")


def measured_fish(
    ledger: Ledger, strata: tuple[Strata, Strata] | None, sex_matters: bool, sexes_known: bool = True
) -> Sampled:
    """Raises UnfittableError if a sample is empty. If `sex_matters`, sexed fish stand for many unsexed."""
    catch = _measured(ledger, strata)
    _require_fish(catch, "a length and a known stratum" if strata else "a length")
    sexed = [sample.only(sample.sexes != UNSEXED) for sample in catch.samples]
    by_sex = all(
        own.fish.sum() >= MOSTLY_SEXED * every.fish.sum() for own, every in zip(sexed, catch.samples, strict=True)
    )
    if sex_matters and not by_sex:
        catch, by_sex = Catch(sexed[0], sexed[1], sexed[2], catch.examined_holds_marks), True
        _require_fish(catch, "both a length and a sex")
    by_sex = sexes_known and by_sex and {FEMALE, MALE} <= {*catch.marked.sexes.tolist(), *catch.examined.sexes.tolist()}
    if strata is None:
        recaptures = ledger.total_recaptured
        matrix = Matrix(
            np.array([[recaptures]]), np.array([ledger.total_marked]), np.array([ledger.total_examined - recaptures])
        )
        sampled = Sampled(_to_totals(catch, matrix), by_sex)
    else:
        sampled = _in_strata(catch, by_sex, ledger, strata)
    _require_fish(sampled.catch, "a length")
    return sampled


def _in_strata(catch: Catch, by_sex: bool, ledger: Ledger, strata: tuple[Strata, Strata]) -> Sampled:
    marked, examined, recaptured = catch.samples
    rows = _groups(strata[0], (marked.rows, marked.fish), (recaptured.rows, recaptured.fish))
    columns = _groups(strata[1], (examined.columns, examined.fish), (recaptured.columns, recaptured.fish))
    movements = as_corrected(ledger, strata)[0].pooled(rows.tolist(), columns.tolist())
    joined = Catch(
        marked._replace(rows=rows[marked.rows]),
        examined._replace(columns=columns[examined.columns]),
        recaptured._replace(rows=rows[recaptured.rows], columns=columns[recaptured.columns]),
        catch.examined_holds_marks,
    )
    bases = strata[0].basis, strata[1].basis
    return Sampled(_to_totals(joined, movements.matrix), by_sex, bases, movements.row_labels, movements.column_labels)
