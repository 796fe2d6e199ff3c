"""The one way in for an analysis that carries missed passage: estimate it, or refuse."""

from collections.abc import Sequence
from typing import NamedTuple

from mrcli.analyses.shared.passage.counted_runs import CountedRun, counted_runs
from mrcli.analyses.shared.passage.missed import MissedRun, missed_run
from mrcli.analyses.shared.passage.missed_table import missed_table
from mrcli.analyses.shared.passage.missed_wording import methods, missed_findings, passage_sentences, refusal
from mrcli.findings import DataError, Finding, error, warning
from mrcli.forms.counts import WeirDay
from mrcli.results import Result
from mrcli.season.season import Season


class MissedPassage(NamedTuple):
    """Empty unless `missed` is "estimate". The species being analysed comes first, and then the largest runs."""

    runs: list[MissedRun]
    findings: list[Finding]

    @property
    def sentences(self) -> list[str]:
        return passage_sentences(self.runs)

    def add_to(self, result: Result) -> None:
        """The table, methods and findings. Where the sentences go is for the analysis to say."""
        if self.runs:
            result.tables.append(missed_table(self.runs))
        result.methods += methods(self.runs)
        result.findings += self.findings


def estimated(season: Season, runs: Sequence[CountedRun]) -> MissedPassage:
    """Too much missing is an error for the species being analysed. Another species is left as counted."""
    if season.study.missed != "estimate":
        return MissedPassage([], [])
    in_order = sorted(runs, key=lambda run: (run.key[0] != season.species, -run.series.counts.sum()))
    every = [missed_run(season, run) for run in in_order]
    usable = [missed for missed in every if not missed.too_much]
    findings = missed_findings(season, usable)
    for missed in (missed for missed in every if missed.too_much):
        if missed.run.key[0] == season.species or not usable:
            message = f"{refusal(missed)} For the counts alone, give --missed ignore."
            raise DataError(error("too-much-missed", message, season.weir.at()))
        findings.append(warning("too-much-missed", refusal(missed), season.weir.at()))
    return MissedPassage(usable, findings)


def missed_passage(season: Season, rows: Sequence[WeirDay] | None = None) -> MissedPassage:
    """That of the runs in these rows of the weir form: by default, of the species being analysed."""
    rows = season.days if rows is None else rows
    if season.study.missed != "estimate" or not rows:
        return MissedPassage([], [])
    runs, about_history = counted_runs(season, rows)
    found = estimated(season, runs)
    return MissedPassage(found.runs, [*found.findings, *about_history])
