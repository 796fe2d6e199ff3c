"""The proportions and mean lengths in one stratum, from the weighted cells of its sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mrcli.analyses.asl.population import Stratum
from mrcli.analyses.asl.tallies import Split, Sums, Tallies
from mrcli.stats.arrays import Floats
from mrcli.stats.class_shares import Estimates, cell_shares, combine, within_cells
from mrcli.stats.weighting import effective_size, join_cells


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


def stratum_shares(stratum: Stratum, tallies: Tallies, split: Split, fpc: bool) -> Shares | None:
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


def within_sex(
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
