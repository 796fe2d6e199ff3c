"""How often a fish's sex at the first event differs from its sex at the second (Smith and Liller 2017)."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mrcli.forms.fish import Sample, Tagging

POOR_RATE, FEWEST_CHANGED = 0.10, 3
SLIPS, CLEAR_BELOW = 0.05, 0.05
"""Misread tags and slips of the pencil may change this share of the sexes. A poor rate is clearly above it."""


class Sexing(NamedTuple):
    """Each fish that was sexed at both events, by its two rows."""

    pairs: list[tuple[Tagging, Sample]]

    @property
    def changed(self) -> list[tuple[Tagging, Sample]]:
        return [(first, second) for first, second in self.pairs if first.sex != second.sex]

    @property
    def poor(self) -> bool:
        changed, fish = len(self.changed), len(self.pairs)
        if changed < max(FEWEST_CHANGED, POOR_RATE * fish):
            return False
        from scipy.special import bdtrc  # late, since every command loads this module

        return bool(bdtrc(changed - 1, fish, SLIPS) < CLEAR_BELOW)


def sexed_twice(tagged: Sequence[Tagging], samples: Sequence[Sample], colors: Sequence[str]) -> Sexing:
    """A fish counts once, by its first row at each event. `colors` are this season's, where the study gives them."""
    later = [(row, tag) for row in samples if row.tag and row.sex and (tag := row.mark) and tag.number]
    releases: defaultdict[str | None, dict[str | None, Tagging]] = defaultdict(dict)
    for row in sorted(tagged if later else (), key=lambda row: (bool(row.recapture), row.date or dt.date.max)):
        if (mark := row.mark) and mark.number and row.released is not False:
            releases[mark.number].setdefault(mark.color, row)
    pairs: dict[int, tuple[Tagging, Sample]] = {}
    for sample, tag in sorted(later, key=lambda pair: pair[0].date or dt.date.max):
        fits = [
            row
            for color, row in releases.get(tag.number, {}).items()
            if tag.color in (None, color) or (color is None and (not colors or tag.color in colors))
        ]
        if len(fits) == 1 and fits[0].sex:
            pairs.setdefault(fits[0].key, (fits[0], sample))
    return Sexing(list(pairs.values()))
