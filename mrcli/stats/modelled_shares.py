"""Composition when each fish stands for the inverse of its modelled chance of being in the sample.

Arrays have a row for each set of fish that share a weight, and a column for each class.
"""

from dataclasses import dataclass

import numpy as np

from mrcli.stats.arrays import Floats
from mrcli.stats.class_shares import Estimates, divided


@dataclass(frozen=True)
class Weighted:
    """`unseen` is each set's fish never seen for each one seen.

    Each row of `errors` is an independent error of the fitted model, as a share of each set's weight.
    `total_errors` are what the same errors do to the estimate of all fish, which has `total_variance`.
    """

    weights: Floats
    unseen: Floats
    errors: Floats
    total_errors: Floats
    total_variance: float

    def _of_ratio(self, tops: Floats, bottoms: Floats, squares: Floats) -> tuple[Floats, Floats, Floats]:
        """The ratio, its variance from which fish were sampled (Horvitz and Thompson 1952), and its model errors."""
        w = self.weights
        bottom = w @ bottoms
        ratio = divided(w @ tops, bottom)
        departures = squares - 2 * ratio * tops + ratio**2 * bottoms
        sampling = divided(np.maximum((w * np.maximum(w - 1, 0)) @ departures, 0), bottom**2)
        return ratio, sampling, divided((self.errors * w) @ (tops - ratio * bottoms), bottom)

    def ratio(self, sums: Floats, fish: Floats, squares: Floats) -> Estimates:
        """A mean over `fish` whose values have these `sums` and `squares`. For a proportion, both are the counts."""
        ratio, sampling, errors = self._of_ratio(sums, fish, squares)
        return Estimates(ratio, sampling + (errors**2).sum(axis=0))

    def abundances(self, in_class: Floats) -> Estimates:
        """Each class's sum of weights. Its share and the total rest on the same fish and model, so they covary."""
        fish = in_class.sum(axis=1, keepdims=True)
        total = float(self.weights @ fish[:, 0])
        share, sampling, errors = self._of_ratio(in_class, fish, in_class)
        of_model = ((total * errors + np.outer(self.total_errors, share)) ** 2).sum(axis=0)
        of_total = self.total_variance - float(self.total_errors @ self.total_errors)
        covariance = (self.weights * self.unseen) @ (in_class - share * fish)
        of_sampling = total**2 * sampling + share**2 * of_total + 2 * share * covariance
        return Estimates(total * share, of_model + np.maximum(of_sampling, 0))
