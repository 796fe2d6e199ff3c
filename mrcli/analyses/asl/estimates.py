"""Each class's proportion, abundance and mean length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mrcli.analyses.asl.population import DIMENSIONS, Design, Population, Split, Stratum, Sums, Tallies
from mrcli.results.tables import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.composition import Estimates, cell_shares, combine, stacked, weighted_means, within_cells
from mrcli.stats.intervals import Interval, lognormal, of_product, wilson
from mrcli.stats.weighting import effective_size, join_cells, thin_cell_factor

# --- The proportions and mean lengths in one stratum, from the weighted cells of its sample.


class Groups(NamedTuple):
    """Cells that share a weight. `members` has a row for each group, with a 1 under each of its cells."""

    members: Floats
    totals: Floats
    variances: Floats
    sampled: Floats

    @property
    def size(self) -> float:
        return effective_size(self.sampled, self.totals / self.sampled)

    def shares(self, in_class: Floats, fpc: bool) -> Estimates:
        return cell_shares(self.totals, self.variances, self.sampled, self.members @ in_class, fpc)


@dataclass(frozen=True)
class Shares:
    """One stratum's estimates for one split.

    `usable` is the number of fish that they rest on, and `by_group` the sums in each of the `groups`, whose
    abundance of each class is in `abundances`. `of_sex` is set when ages are estimated within sex.
    """

    proportions: Estimates
    usable: int
    groups: Groups
    by_group: Sums
    abundances: Estimates
    of_sex: Estimates | None = None


def _groups(stratum: Stratum, tallies: Tallies, known: Floats, totals: Floats | None = None) -> Groups:
    """Join the stratum's cells so that each group has `known` fish. `totals` may stand in for the cells' own.

    Fish that stand for themselves, such as those of the first event, make one group. Beside them, the weighted
    fish count for their effective number.
    """
    weighted = [cell for cell in stratum.cells if cell.total is not None]
    rows = [tallies.row_of[cell] for cell in weighted]
    counted, variances = np.zeros(len(known)), np.zeros(len(known))
    counted[rows] = [cell.total for cell in weighted] if totals is None else totals[rows]
    variances[rows] = [cell.variance for cell in weighted]
    joined = join_cells([cell.key for cell in weighted], known[rows].tolist(), counted[rows].tolist())
    members = np.zeros((len(joined), len(known)))
    for member, group in zip(members, joined, strict=True):
        member[[rows[index] for index in group]] = 1
    groups = Groups(members, members @ counted, members @ variances, members @ known)
    if not groups.totals.any():
        groups = groups._replace(totals=groups.sampled)
    plain = np.zeros(len(known))
    plain[[tallies.row_of[cell] for cell in stratum.cells if cell.total is None]] = 1
    if not (fish := plain @ known):
        return groups
    scale = groups.size / groups.totals.sum() if joined else 1.0
    return Groups(
        np.vstack([members, plain]),
        np.append(groups.totals * scale, fish),
        np.append(groups.variances * scale**2, 0.0),
        np.append(groups.sampled, fish),
    )


def _scaled(groups: Groups, total: float) -> Groups:
    """A site with no fish to go by is in no group, so the others stand for it too."""
    scale = total / groups.totals.sum() if total > 0 else 1.0
    return groups._replace(totals=groups.totals * scale, variances=groups.variances * scale**2)


def _fish(stratum: Stratum, tallies: Tallies, known: Floats, marked: bool = True) -> int:
    return int(sum(known[tallies.row_of[cell]] for cell in stratum.cells if marked or not cell.key.marked))


def _stratum_shares(stratum: Stratum, tallies: Tallies, split: Split, fpc: bool) -> Shares | None:
    """None if no fish of the stratum is known in every dimension of the split."""
    sums = tallies.of(split).sums
    known = sums.fish.sum(axis=1)
    if not _fish(stratum, tallies, known):
        return None
    groups = _scaled(_groups(stratum, tallies, known), stratum.total)
    by_group = sums.added(groups.members)
    own, totals = within_cells(groups.totals, groups.sampled, by_group.fish, fpc), groups.totals[:, None]
    abundances = Estimates(totals * own.values, totals**2 * own.variances + own.values**2 * groups.variances[:, None])
    proportions = groups.shares(sums.fish, fpc) if split else Estimates(np.ones(1), np.zeros(1))
    return Shares(proportions, _fish(stratum, tallies, known, marked=False), groups, by_group, abundances)


def _within_sex(
    stratum: Stratum, tallies: Tallies, split: Split, counted: bool, fpc: bool
) -> tuple[Estimates, Estimates, int] | None:
    """Ages within each sex, times that sex's share (Begich 1997, Table 12).

    Returns each class's proportion of all the fish and of its own sex, and the aged fish of the scarcer sex.
    None if a sex has no aged fish. The sexes of a counted total keep the finite population correction.
    """
    sexes, keys = tallies.of(("sex",)), tallies.of(split).keys
    by_sex = tallies.of(split if "sex" in split else ("sex", *split))
    sexed = sexes.sums.fish.sum(axis=1)
    groups = _scaled(_groups(stratum, tallies, sexed), stratum.total)
    sex_shares = groups.shares(sexes.sums.fish, counted)
    weights = (groups.totals / groups.sampled) @ groups.members
    parts = Estimates(np.zeros((len(sexes.keys), len(keys))), np.zeros((len(sexes.keys), len(keys))))
    aged = []
    for row, (sex,) in enumerate(sexes.keys):
        if not sex_shares.values[row]:
            continue
        columns = [column for column, (own, *_) in enumerate(by_sex.keys) if own == sex]
        in_class = by_sex.sums.fish[:, columns]
        known = in_class.sum(axis=1)
        if not _fish(stratum, tallies, known):
            return None
        aged.append(_fish(stratum, tallies, known, marked=False))
        own_groups = _groups(stratum, tallies, known, weights * sexes.sums.fish[:, row])
        shares = _scaled(own_groups, stratum.total * sex_shares.values[row]).shares(in_class, fpc)
        if "sex" not in split:
            columns = [keys.index(tuple(age)) for own, *age in by_sex.keys if own == sex]
            parts.variances[row] = np.nan if np.isnan(shares.variances).any() else 0.0
        parts.values[row, columns], parts.variances[row, columns] = shares
    # The two sexes' shares add up to 1, so their covariance is minus the variance of either.
    covariance = np.nan_to_num(sex_shares.variances[0]) * (2 * np.eye(len(sexes.keys)) - 1)
    _, proportions = combine(sex_shares.values, covariance, parts)
    present = [sex for (sex,), share in zip(sexes.keys, sex_shares.values, strict=True) if share]
    has_sex = np.array([key[0] in present for key in keys])
    of_sex = Estimates(*(np.where(has_sex, part.sum(axis=0), np.nan) for part in parts))
    return proportions, of_sex, min(aged)


# --- Each class's proportion, abundance and mean length, in every stratum and overall.

_BY_AGE: tuple[Split, ...] = ((), ("age",), ("history",), ("marine_age",), ("history", "marine_age"))
AGE_SPLITS = tuple(split for by_age in _BY_AGE for split in (by_age, ("sex", *by_age)))
LENGTH_SPLITS: tuple[Split, ...] = (("length_class",), ("sex", "length_class"))
_VARIABLE = {"sex": "sex", "age": "age", "history": "age", "marine_age": "age", "length_class": "length"}


def _pairs(estimates: Estimates) -> list[tuple[float, float | None]]:
    """Each class's estimate and SE."""
    pairs = zip(estimates.values.tolist(), estimates.variances.tolist(), strict=True)
    return [(value, None if math.isnan(variance) else math.sqrt(max(variance, 0.0))) for value, variance in pairs]


def _weighted_length(design: Design, strata: Sequence[Shares], everyone: Sums) -> Estimates | None:
    """Mean lengths weighted by each class's abundance, first over a stratum's cells and then over the strata."""
    if len(strata) == 1 and len(strata[0].by_group.fish) == 1:
        return None
    spread = everyone.mean_length.variances * everyone.measured
    abundances, means = [], []
    for index, shares in enumerate(strata):
        own = shares.by_group.mean_length
        # A cell with one fish of the class borrows the class's overall spread.
        own = Estimates(own.values, np.where(shares.by_group.measured == 1, spread, own.variances))
        if len(own.values) > 1:
            means.append(weighted_means(shares.abundances, own))
        else:
            means.append(Estimates(own.values[0], own.variances[0]))
        total, variance = design.strata[index].total, design.covariance[index, index]
        p, var_p = shares.proportions
        abundances.append(Estimates(total * p, np.maximum(total**2 * var_p + (p**2 - var_p) * variance, 0.0)))
    return weighted_means(stacked(abundances), stacked(means))


def abundance_limits(row: Record, total: float, se: float, limits: Interval) -> dict[str, float]:
    """For one class, from the limits of the total and of its proportion. None is below the fish sampled."""
    if row.get("abundance_se") is None:
        return {}
    if "proportion_lower" not in row:
        return {"abundance_lower": limits.lower, "abundance_upper": limits.upper} if se else {}
    share, own = row["proportion"], Interval(row["proportion_lower"], row["proportion_upper"], "wilson")
    # In strata, or under the covariate model, a class's share and the total rise and fall together.
    apart = math.hypot(share * se, total * row["proportion_se"])
    stretch = row["abundance_se"] / apart if se and apart and row["abundance_se"] else 1.0
    lower, upper, _ = of_product(total, limits, share, own, stretch)
    return {"abundance_lower": max(lower, min(row["n"], row["abundance"])), "abundance_upper": min(upper, limits.upper)}


class Estimator:
    """Estimates for one population.

    `joined` is set if strata had to be joined for a total, and `sex_unaged` if ages could not be kept within sex.
    """

    def __init__(self, population: Population, study: Study) -> None:
        self.population, self.study = population, study
        self.joined = self.sex_unaged = False
        self._tallies = Tallies(population.everyone.cells, study)
        self._shares: dict[tuple[Stratum, Split], Shares | None] = {}

    def _by_sex(self, split: Split) -> bool:
        return self.study.within_sex and any(_VARIABLE[name] == "age" for name in split)

    def _estimate(self, stratum: Stratum, split: Split) -> Shares | None:
        counted = self.population.counted
        # Within-sex estimates take the sexes as counted (Begich 1997, Table 12), so those keep the correction.
        fpc = counted and (self.study.fpc or (self.study.within_sex and split == ("sex",)))
        shares = _stratum_shares(stratum, self._tallies, split, fpc)
        if shares is None or not self._by_sex(split) or not any(t.sex and t.age for t in stratum.fish):
            return shares
        if (found := _within_sex(stratum, self._tallies, split, counted, fpc)) is None:
            self.sex_unaged = True
            return replace(shares, usable=0)
        proportions, of_sex, usable = found
        return replace(shares, proportions=proportions, usable=usable, of_sex=of_sex if "sex" in split else None)

    def _of(self, stratum: Stratum, split: Split) -> Shares | None:
        if (stratum, split) not in self._shares:
            self._shares[stratum, split] = self._estimate(stratum, split)
        return self._shares[stratum, split]

    def _design(self, split: Split) -> Design:
        """The strata for a split: fine or pooled as the tests chose, and each with a sample to go by."""
        variables = {_VARIABLE[name] for name in split} or {"length"}
        if self._by_sex(split):
            variables.add("sex")
        population = self.population
        design = population.design if variables & population.stratified else population.design.by_site
        found = [self._of(stratum, split) for stratum in design.strata]
        joined = design.joined([shares.usable if shares else 0 for shares in found])
        if not all(self._of(stratum, split) for stratum in joined.strata):
            joined = joined.whole
        self.joined |= len(joined.strata) < len(design.strata)
        return joined

    def _members(self, design: Design) -> Floats:
        members = np.zeros(len(self._tallies.row_of))
        members[[self._tallies.row_of[cell] for stratum in design.strata for cell in stratum.cells]] = 1
        return members

    def _add_lengths(self, records: list[dict[str, Any]], design: Design, strata: list[Shares], split: Split) -> None:
        tally, members = self._tallies.of(split), self._members(design)
        sums = tally.sums.added(members)
        shortest, longest = tally.shortest[members > 0].min(axis=0), tally.longest[members > 0].max(axis=0)
        weighted = _weighted_length(design, strata, sums)
        weighted_pairs = _pairs(weighted) if weighted else None
        for column, (record, mean) in enumerate(zip(records, _pairs(sums.mean_length), strict=True)):
            record["n"] = int(sums.fish[column])
            if measured := int(sums.measured[column]):
                record["measured"], (record["mean_length"], record["mean_length_se"]) = measured, mean
                record["min_length"], record["max_length"] = float(shortest[column]), float(longest[column])
                if weighted_pairs and not math.isnan(weighted_pairs[column][0]):
                    record["weighted_mean_length"], record["weighted_mean_length_se"] = weighted_pairs[column]

    def records(self, label: str, design: Design, split: Split) -> list[Record]:
        """A row for each class of the split; none if a stratum has no fish to go by."""
        strata = [shares for stratum in design.strata if (shares := self._of(stratum, split))]
        if len(strata) < len(design.strata):
            return []
        blank = dict.fromkeys(DIMENSIONS, ALL) | {"population": self.population.name, "stratum": label}
        records: list[dict[str, Any]] = [
            blank | dict(zip(split, key, strict=True)) for key in self._tallies.of(split).keys
        ]
        abundances, proportions = combine(design.totals, design.covariance, stacked([s.proportions for s in strata]))
        totals = np.concatenate([shares.groups.totals for shares in strata])
        sampled = np.concatenate([shares.groups.sampled for shares in strata])
        size = sum(shares.groups.size for shares in strata)
        widening = thin_cell_factor(totals, sampled, self.study.confidence)
        for record, abundance, (p, se) in zip(records, _pairs(abundances), _pairs(proportions), strict=True):
            record["proportion"], record["proportion_se"] = p, se
            if self.population.expanded:
                record["abundance"], record["abundance_se"] = abundance
            if split and se is not None:
                interval = wilson(p, widening * se**2, size, self.study.confidence)
                record["proportion_lower"], record["proportion_upper"] = interval.lower, interval.upper
        if len(strata) == 1 and strata[0].of_sex:
            for record, (p, se) in zip(records, _pairs(strata[0].of_sex), strict=True):
                if not math.isnan(p):
                    record["proportion_of_sex"], record["proportion_of_sex_se"] = p, se
        self._add_lengths(records, design, strata, split)
        return list(records)

    def _parts(self) -> dict[str, Design]:
        """Each site where there are several, and each stratum, alone."""
        design = self.population.design
        parts: dict[str, Design] = {}
        for level in (design.by_site, design):
            if len(level.strata) > 1:
                parts |= {stratum.label: level.alone(index) for index, stratum in enumerate(level.strata)}
        return {label: part for label, part in parts.items() if part.totals.sum() > 0}

    def overall(self, split: Split) -> list[Record]:
        """The rows for the whole population."""
        return self.records(ALL, self._design(split), split) if self._tallies.of(split).keys else []

    def _with_limits(self, rows: Sequence[Record], design: Design, limits: Interval | None = None) -> list[Record]:
        """Add those of each class's abundance. `limits` are the total's, and by default lognormal."""
        total, se = float(design.totals.sum()), math.sqrt(max(design.covariance.sum(), 0))
        if total <= 0:
            return list(rows)
        limits = limits or lognormal(total, se, self.study.confidence)
        return [{**row, **abundance_limits(row, total, se, limits)} for row in rows]

    def rows(self, splits: Sequence[Split]) -> list[Record]:
        """The `all` rows first, then those of each stratum."""
        splits = [split for split in splits if self._tallies.of(split).keys]
        population, rows = self.population, list[Record]()
        for split in splits:
            own = self._with_limits(self.overall(split), population.design, population.limits)
            rows += population.robust(split, own) if population.robust else own
        for label, part in self._parts().items():
            rows += [row for split in splits for row in self._with_limits(self.records(label, part, split), part)]
        return rows
