"""Doubts about the pooled model that Seber's tests, on the strata that were tried, do not raise."""

from typing import TYPE_CHECKING

from mrcli.analyses.shared.experiment.capture import EVENTS
from mrcli.findings import Finding, warning
from mrcli.prose import listing, p_value, percentage

if TYPE_CHECKING:
    from mrcli.analyses.shared.experiment.diagnosis import Diagnosis

CLEAR_BELOW = 0.01
UNLIKE_RATIO = 1.5
FEW_MARKS_DUE = 10


def hidden_by_the_strata(diagnosis: "Diagnosis") -> list[Finding]:
    """The analyst's strata are all that are tested, and may be of another kind than the one that matters."""
    study, tried = diagnosis.study, {pairing.kind for pairing in diagnosis.pairings}
    if not (study.marking_strata or study.recovery_strata):
        return []
    hidden = [
        kind
        for kind, variable in (("place", "place"), ("time", "date"))
        if kind not in tried and all(diagnosis.capture.p_value(event, variable) < study.alpha for event in EVENTS)
    ]
    message = (
        f"Capture varied with {listing(hidden)} in both events, which the strata that were asked for do not test, so "
        "the pooled estimate may be biased. Compare the result with no marking or recovery strata given."
    )
    return [warning("pooling-doubtful", message)] if hidden else []


def unlike_weirs(diagnosis: "Diagnosis") -> list[Finding]:
    """A stock with no weir cannot be recaptured, so pooling rests on every stock having been marked alike."""
    tests = diagnosis.consistency
    table = next(table for table in tests.tables if table.test == "equal_proportions")
    at_weirs = diagnosis.from_weir and tests.movements.column_basis == "site"
    if not at_weirs or table.result is None or table.result.p_value >= CLEAR_BELOW:
        return []
    marked, examined = table.counts[:, 0], table.counts.sum(axis=1)
    overall = marked.sum() / examined.sum()
    shares = [
        (m / c, name)
        for m, c, name in zip(marked, examined, table.row_labels, strict=True)
        if c * overall >= FEW_MARKS_DUE
    ]
    if len(shares) < 2 or max(shares)[0] < UNLIKE_RATIO * min(shares)[0]:
        return []
    (least, there), (most, here) = min(shares), max(shares)
    message = (
        f"The share of fish with marks runs from {percentage(least)} at {there} to {percentage(most)} at {here} "
        f"({p_value(table.result.p_value)}). Unless every fish passes one of the weirs, the estimate holds only if the "
        f"rest were marked at the weirs' joint rate of {percentage(overall)}."
    )
    return [warning("pooling-doubtful", message)]
