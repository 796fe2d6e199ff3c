"""Abundance from a table of counts, or from more than two events."""

from mrcli.analyses.abundance.designs.counts import from_counts
from mrcli.analyses.abundance.designs.events import from_events
from mrcli.experiment.designs import admit_design, design_of
from mrcli.results.tables import Result
from mrcli.season.season import Season


def abundance_of_design(season: Season) -> Result:
    findings = admit_design(season)
    result = from_counts(season) if design_of(season) == "counts" else from_events(season)
    result.findings = sorted([*result.findings, *findings], key=lambda found: found.level == "note")
    return result
