"""Strata that each have their own release and catch, as the weeks of a smolt trap do."""

from collections.abc import Sequence

from scipy.special import bdtr, bdtrc

from mrcli.stats.chapman import FEW_RECAPTURES

FAR = 3
"""How many times above or below every other stratum's a rate must be to stand apart."""
UNLIKELY = 0.001
FEWEST_STRATA = 4


def neighbours_pooled(marked: Sequence[int], recaptured: Sequence[int]) -> list[range]:
    """Runs of rows, each with enough recaptures. A row with more recaptures than marks has some of the row before."""
    starts, found = [0], 0
    for at, (released, seen) in enumerate(zip(marked, recaptured, strict=True)):
        if found >= FEW_RECAPTURES and seen <= released:
            starts.append(at)
            found = 0
        found += seen
    if found < FEW_RECAPTURES and len(starts) > 1:
        starts.pop()
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(marked)], strict=True)]


def standing_apart(marked: Sequence[float], recaptured: Sequence[float]) -> list[int]:
    """The strata whose rate of recapture is far from all the others, and beyond what chance would give."""
    rates = [seen / released for released, seen in zip(marked, recaptured, strict=True)]
    found = []
    for at, rate in enumerate(rates if len(rates) >= FEWEST_STRATA else ()):
        others = rates[:at] + rates[at + 1 :]
        released, seen = int(marked[at]), int(recaptured[at])
        low = rate * FAR < min(others) and bdtr(seen, released, min(others)) < UNLIKELY
        if low or (rate > FAR * max(others) and bdtrc(seen - 1, released, max(others)) < UNLIKELY):
            found.append(at)
    return found
