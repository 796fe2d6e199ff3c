"""The one way in for an analysis that carries missed passage: estimate it, or refuse."""

from collections.abc import Sequence
from typing import NamedTuple

from mrcli.analyses.shared.passage.counted_runs import CountedRun, counted_runs
from mrcli.analyses.shared.passage.missed import MissedRun, missed_run
from mrcli.analyses.shared.passage.missed_table import missed_table
from mrcli.analyses.shared.passage.missed_wording import methods, missed_findings, passage_sentence, refusal
from mrcli.findings import DataError, Finding, error, warning
from mrcli.results import Result
from mrcli.season.season import Season


class MissedPassage(NamedTuple):
    """Empty unless `missed` is "estimate"."""

    runs: list[MissedRun]
    findings: list[Finding]

    @property
    def sentences(self) -> list[str]:
        return [passage_sentence(missed) for missed in self.runs if missed.total.estimate >= 0.5]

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
    every = [missed_run(season, run) for run in runs]
    usable = [missed for missed in every if not missed.too_much]
    findings = [finding for missed in usable for finding in missed_findings(season, missed)]
    for missed in (missed for missed in every if missed.too_much):
        if missed.run.key[0] == season.species or not usable:
            message = f"{refusal(missed)} For the counts alone, give --missed ignore."
            raise DataError(error("too-much-missed", message, season.weir.at()))
        findings.append(warning("too-much-missed", refusal(missed), season.weir.at()))
    return MissedPassage(usable, findings)


def missed_passage(season: Season) -> MissedPassage:
    """That of the species being analysed, at each site. Get it through `Season.derive`."""
    if season.study.missed != "estimate" or not season.days:
        return MissedPassage([], [])
    runs, about_history = counted_runs(season, season.days)
    found = estimated(season, runs)
    return MissedPassage(found.runs, [*found.findings, *about_history])
