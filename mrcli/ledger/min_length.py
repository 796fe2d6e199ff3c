"""Limiting both events to fish of a minimum length."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from mrcli.findings import error, note, warning
from mrcli.forms.base import Form
from mrcli.forms.fish import Tagging
from mrcli.ledger import weight_notes
from mrcli.ledger.book import Book, Quantity, Recapture, Step, fish_in, marks_in
from mrcli.ledger.examining import DayAndSite, Examining, counts_of
from mrcli.ledger.strata import known
from mrcli.ledger.weights import MarkWeights, Weighing, Weights
from mrcli.results.phrases import number, percentage, plural
from mrcli.season.season import Measured, Season
from mrcli.stats.composition import cell_shares
from mrcli.stats.corrections import Share
from mrcli.stats.weighting import effective_size


def long_enough(rows: list[Measured], least: float | None) -> list[Measured]:
    return rows if least is None else [row for row in rows if row.length is not None and row.length >= least]


def _cut_counts(examining: Examining, whole: Weights, limited: Weights, rate: float) -> Counter[DayAndSite]:
    """C by day and site. A day is cut like its cells, and one that is in no cell by the overall `rate`."""
    before: defaultdict[DayAndSite, float] = defaultdict(float)
    after: defaultdict[DayAndSite, float] = defaultdict(float)
    for cell, cut in zip(whole.cells, limited.cells, strict=True):
        for date in cell.dates:
            before[date, cell.key.site] += cell.fish
            after[date, cell.key.site] += cut.fish
    counts = {}
    for (date, site), count in examining.counts.items():
        place = (date, site if whole.by_site else None)
        counts[date, site] = count * (after[place] / before[place] if before[place] else rate)
    kept = sum(counts.values())
    scale = examining.counts.total() * rate / kept if kept else 1.0
    return Counter({key: count * scale for key, count in counts.items()})


def _effective_size(whole: Weights, least: float, rate: float) -> float:
    """The size of a simple random sample that would estimate the share of long fish as well as these cells do."""
    groups = whole.groups("length")
    samples = [[row for cell in group for row in cell.samples] for group in groups]
    counted = np.array([sum(cell.fish for cell in group) for group in groups])
    measured = np.array([known(rows, "length") for rows in samples], dtype=np.float64)
    long = np.array([fish_in(long_enough(rows, least)) for rows in samples], dtype=np.float64)
    variance = float(cell_shares(counted, np.zeros(len(groups)), measured, long[:, None], fpc=False).variances[0])
    if len(groups) > 1 and variance > 0:
        return rate * (1 - rate) / variance + 1
    return effective_size(measured, counted / measured)


def _long_among_unknown(unknown: int, long: list[Recapture], short: list[Recapture], weights: MarkWeights) -> Share:
    """A measured mark of weight w stands for itself and for w - 1 of the `unknown` ones."""
    fish = np.array([found.fish for found in (*long, *short)], dtype=np.float64)
    others = np.array([weights.of("length", found) - 1 for found in (*long, *short)])
    if not others.any():
        return Share(unknown, marks_in(long), marks_in(long) + marks_in(short))
    size = effective_size(fish, others)
    return Share(unknown, size * float((fish * others)[: len(long)].sum() / (fish @ others)), size)


class LengthLimit(NamedTuple):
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

    def examined(self, examining: Examining, weighing: Weighing | None = None) -> tuple[Examining, Share | None]:
        """Each cell of a weir count is cut by the share of its measured fish that are long enough."""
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
        weighing = weighing or Weighing(season, examining, ())
        whole, limited = weighing.counted, weighing.examined
        total, fish = examining.counts.total(), fish_in(measured)
        rate = min(limited.fish / whole.fish, 1.0) if whole.fish else 1.0
        if len(kept) == len(measured):
            rate = 1.0
        step = f"Under {self.least:g} mm, as were {percentage(1 - rate)} of the {number(fish)} measured"
        if not whole.equal:
            step += f", weighted by {weight_notes.basis(whole)}"
        self.book.enter("C", step, round(total * (rate - 1), 9), season.asl, measured)
        self.book.findings += weight_notes.doubts(whole, season.asl.at(), ["length"])
        share = None
        if fish < total and 0 < rate < 1:
            size = _effective_size(whole, self.least, rate)
            share = Share(total, rate * size, size)
        return examining._replace(counts=_cut_counts(examining, whole, limited, rate), samples=kept), share

    def recaptured(
        self, recaptures: list[Recapture], from_weir: bool, weights: MarkWeights
    ) -> tuple[list[Recapture], Share | None]:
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
        share = _long_among_unknown(unsized, kept, short, weights)
        step = f"Under {self.least:g} mm among the {unsized:,} with no length, going by the others"
        self.book.steps.append(Step("R", step, share.kept - unsized))
        return kept + unknown, share
