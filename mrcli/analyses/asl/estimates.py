"""Each class's proportion, abundance and mean length, in every stratum and overall."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mrcli.analyses.asl.population import Design, Population, Stratum
from mrcli.analyses.asl.tallies import DIMENSIONS, Split, Sums, Tallies
from mrcli.analyses.asl.within_stratum import Shares, stratum_shares, within_sex
from mrcli.results import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.arrays import Floats
from mrcli.stats.class_shares import Estimates, combine, stacked, weighted_means
from mrcli.stats.intervals import wilson
from mrcli.stats.weighting import thin_cell_factor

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
        shares = stratum_shares(stratum, self._tallies, split, fpc)
        if shares is None or not self._by_sex(split) or not any(t.sex and t.age for t in stratum.fish):
            return shares
        if (found := within_sex(stratum, self._tallies, split, counted, fpc)) is None:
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

    def rows(self, splits: Sequence[Split]) -> list[Record]:
        """The `all` rows first, then those of each stratum."""
        splits = [split for split in splits if self._tallies.of(split).keys]
        rows = [row for split in splits for row in self.overall(split)]
        for label, part in self._parts().items():
            rows += [row for split in splits for row in self.records(label, part, split)]
        return rows
