"""The share of recaptured fish that had lost a numbered tag."""

from dataclasses import dataclass

from mrcli.ledger.ledger import Ledger
from mrcli.stats.composition import Estimate, proportion


@dataclass(frozen=True)
class TagLoss:
    seen: int
    lost: int

    @property
    def rate(self) -> Estimate:
        return proportion(self.lost, self.seen)


def tag_loss(ledger: Ledger) -> TagLoss | None:
    """None for a study with no numbered tags, or no recaptures."""
    seen = sum(found.fish for found in ledger.sighted if found.kind != "batch")
    if not (seen and ledger.marking.by_number):
        return None
    return TagLoss(seen, sum(found.fish for found in ledger.sighted if found.kind == "lost"))
