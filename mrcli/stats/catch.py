"""The measured fish of both events, grouped into kinds for the covariate model."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrcli.stats.arrays import Floats
from mrcli.stats.huggins import Seen

Indices = NDArray[np.intp]

LENGTH_STEPS = 80
LENGTH_STEPS_WITH_STRATA = 24
"""Lengths are rounded to this many steps across the range of the recaptures, so more fish make no more work."""
FEMALE, MALE, UNSEXED = 0, 1, 2


class Measured(NamedTuple):
    """One entry for each set of like `fish`, each of which stands for `weights` fish.

    `sexes` holds FEMALE, MALE or UNSEXED. `rows` and `columns` are the marking and recovery strata, counted from 0.
    """

    lengths: Floats
    sexes: Indices
    rows: Indices
    columns: Indices
    fish: Floats
    weights: Floats

    @property
    def total(self) -> Floats:
        return self.fish * self.weights

    def only(self, kept: NDArray[np.bool_]) -> "Measured":
        return Measured._make(values[kept] for values in self)


@dataclass(frozen=True)
class Catch:
    """Samples of M, C and R. Unless `examined_holds_marks`, the `examined` are the unmarked fish of C alone."""

    marked: Measured
    examined: Measured
    recaptured: Measured
    examined_holds_marks: bool = False

    @property
    def samples(self) -> tuple[Measured, Measured, Measured]:
        return self.marked, self.examined, self.recaptured

    @property
    def strata(self) -> tuple[int, int]:
        return int(self.recaptured.rows.max()) + 1, int(self.recaptured.columns.max()) + 1

    @cached_property
    def grid(self) -> Floats:
        """The lengths of the kinds. A fish beyond the recaptures is held at the length of the nearest."""
        shortest, longest = self.recaptured.lengths.min(), self.recaptured.lengths.max()
        steps = LENGTH_STEPS if self.strata == (1, 1) else LENGTH_STEPS_WITH_STRATA
        return np.unique(np.linspace(shortest, longest, steps + 1))

    def kinds(self, lengths: Floats, sexes: Indices) -> Indices:
        """The kinds run through the grid for females, then for males, then for fish of unknown sex."""
        nearest = np.searchsorted((self.grid[:-1] + self.grid[1:]) / 2, lengths)
        return sexes * len(self.grid) + nearest

    def _added(self, sample: Measured, *strata: tuple[Indices, int]) -> Floats:
        sums = np.zeros((3 * len(self.grid), *(count for _, count in strata)))
        np.add.at(sums, (self.kinds(sample.lengths, sample.sexes), *(places for places, _ in strata)), sample.total)
        return sums

    @cached_property
    def seen(self) -> Seen:
        """A fish of unknown sex is given the mean of the others, so that it says nothing about sex."""
        marked, examined, recaptured, (rows, columns) = self.marked, self.examined, self.recaptured, self.strata
        both = self._added(recaptured, (recaptured.rows, rows), (recaptured.columns, columns))
        first_only = self._added(marked, (marked.rows, rows)) - both.sum(axis=2)
        second_only = self._added(examined, (examined.columns, columns))
        if self.examined_holds_marks:
            second_only -= both.sum(axis=1)

        lengths, weights = np.append(marked.lengths, examined.lengths), np.append(marked.total, examined.total)
        centre = np.average(lengths, weights=weights)
        spread = np.sqrt(np.average((lengths - centre) ** 2, weights=weights)) or 1.0
        females, males, _ = np.bincount(np.append(marked.sexes, examined.sexes), weights, 3)
        male_share = males / (females + males) if females + males else 0.0
        sexes = np.array([-male_share, 1 - male_share, 0.0]) if females and males else np.zeros(3)
        standardised = (self.grid - centre) / spread
        return Seen(np.tile(standardised, 3), np.repeat(sexes, len(self.grid)), first_only, second_only, both)

    def sampling_covariance(self, effects: Floats) -> Floats:
        """The covariance that measuring only some fish adds to sums over the fish seen.

        `effects` holds what one fish adds to each sum, by kind and record. Each stratum's total is known, so a fish
        counts by how far it lies from its stratum's mean.
        """
        (rows, columns), recaptured = self.strata, self.recaptured
        cell_of = np.zeros((rows, columns), dtype=np.intp)
        cell_of[self.seen.cells] = np.arange(len(self.seen.cells[0]))

        def effect(sample: Measured, records: Indices) -> Floats:
            found: Floats = effects[self.kinds(sample.lengths, sample.sexes), records]
            return found

        # One more recapture is one fewer fish that was seen only at the first event.
        of_recapture = effect(recaptured, rows + columns + cell_of[recaptured.rows, recaptured.columns])
        of_recapture = of_recapture - effect(recaptured, recaptured.rows)
        if self.examined_holds_marks:
            of_recapture -= effect(recaptured, rows + recaptured.columns)
        covariance = np.zeros((effects.shape[2], effects.shape[2]))
        for sample, strata, own in (
            (self.marked, self.marked.rows, effect(self.marked, self.marked.rows)),
            (self.examined, self.examined.columns, effect(self.examined, rows + self.examined.columns)),
            (recaptured, recaptured.columns, of_recapture),
        ):
            for stratum in np.unique(strata):
                here = strata == stratum
                total = sample.total[here]
                departures = own[here] - np.average(own[here], axis=0, weights=total)
                covariance += (departures.T * (total * np.maximum(sample.weights[here] - 1, 0))) @ departures
        return covariance

    @property
    def all_measured(self) -> bool:
        return all(sample.weights.max() <= 1 + 1e-9 for sample in self.samples)
