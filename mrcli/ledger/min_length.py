"""Limiting both events to fish of a minimum length."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mrcli.findings import error, note, warning
from mrcli.forms.fish import Tagging
from mrcli.forms.form import Form
from mrcli.ledger.examining import Examining, counts_of
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.steps import Book, Quantity, Step, fish_in
from mrcli.ledger.weights import site_weights
from mrcli.prose import number, percentage, plural
from mrcli.season.season import Measured, Season
from mrcli.stats.corrections import Share
from mrcli.stats.weighting import effective_size


def long_enough(rows: list[Measured], least: float | None) -> list[Measured]:
    return rows if least is None else [row for row in rows if row.length is not None and row.length >= least]


@dataclass(frozen=True)
class LengthLimit:
    """Each method keeps the fish of at least `least` mm, and enters the others in the book."""

    season: Season
    book: Book
    least: float

    def _remove(self, quantity: Quantity, form: Form[Any], rows: list[Measured]) -> list[Measured]:
        short = [row for row in rows if row.length is not None and row.length < self.least]
        unmeasured = [row for row in rows if row.length is None]
        self.book.remove(quantity, f"Under {self.least:g} mm", form, short)
        self.book.remove(quantity, "No length, so not known to be in the population", form, unmeasured)
        if unmeasured:
            message = (
                f"{plural(fish_in(unmeasured), 'fish', 'fish')} with no length left {quantity}, because of the "
                "minimum length. The ledger lists the rows."
            )
            self.book.findings.append(warning("unmeasured", message, form.at(unmeasured[0])))
        return long_enough(rows, self.least)

    def marked(self, released: list[Tagging]) -> list[Tagging]:
        return self._remove("M", self.season.tagging, released)

    def examined(self, examining: Examining) -> tuple[Examining, Share | None]:
        """A weir count is cut by the share of its measured fish that are long enough."""
        season = self.season
        if not examining.from_weir:
            kept = self._remove("C", season.asl, examining.samples)
            return Examining(counts_of(kept), kept, from_weir=False), None
        measured = [row for row in examining.samples if row.length is not None]
        kept = long_enough(measured, self.least)
        if not kept:
            message = f"No fish sampled at the weir measured {self.least:g} mm or more, so C cannot be limited."
            self.book.findings.append(error("unmeasured", message, season.weir.at()))
            return examining, None
        total = examining.counts.total()
        fish = np.array([row.fish for row in measured], dtype=np.float64)
        by_site = site_weights(examining, measured)
        weights = np.array([by_site.get(row.site, 1.0) for row in measured])
        rate = float(np.average([(row.length or 0) >= self.least for row in measured], weights=fish * weights))
        size = effective_size(fish, weights)
        step = f"Under {self.least:g} mm, as were {percentage(1 - rate)} of the {number(fish.sum())} measured"
        self.book.enter("C", step, round(total * (rate - 1), 9), season.asl, measured)
        counts = Counter({key: count * rate for key, count in examining.counts.items()})
        share = Share(total, rate * size, size) if fish.sum() < total and rate < 1 else None
        return replace(examining, counts=counts, samples=kept), share

    def recaptured(self, recaptures: list[Recapture], from_weir: bool) -> tuple[list[Recapture], Share | None]:
        """A read tag goes by its length at tagging. Marks with no length are cut like those that have one."""
        kept, short, unknown = list[Recapture](), list[Recapture](), list[Recapture]()
        for found in recaptures:
            length = found.release.length if found.release else found.length
            if length is None and not found.release and (from_weir or not found.sample):
                unknown.append(found)
            else:
                (kept if length is not None and length >= self.least else short).append(found)
        long, removed, unsized = (sum(found.fish for found in group) for group in (kept, short, unknown))
        if removed:
            self.book.steps.append(Step("R", f"Under {self.least:g} mm when tagged, or unmeasured", -removed))
        crossed = sum(bool(long_enough([f.sample], self.least)) for f in short if f.sample)
        crossed += sum(not long_enough([f.sample], self.least) for f in kept if f.sample)
        if crossed and not from_weir:
            message = (
                f"{plural(crossed, 'recapture')} measured on different sides of {self.least:g} mm at the two "
                "events. R goes by the length at tagging, and C by the length at the second event."
            )
            self.book.findings.append(note("crossed-limit", message, self.season.asl.at()))
        if not unsized or (long and not removed):
            return kept + unknown, None
        if not long + removed:
            message = "No recapture has a length, so R cannot be limited to a minimum length."
            self.book.findings.append(error("unmeasured", message))
            return recaptures, None
        share = Share(unsized, long, long + removed)
        step = f"Under {self.least:g} mm among the {unsized:,} with no length, going by the others"
        self.book.steps.append(Step("R", step, share.kept - unsized))
        return kept + unknown, share
