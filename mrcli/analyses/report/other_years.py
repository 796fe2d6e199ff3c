"""A report's tables and figures across years."""

from collections.abc import Callable
from dataclasses import replace

from mrcli.analyses.across_years import by_year, seasons_in
from mrcli.analyses.across_years.seasons_table import SUMMARIES
from mrcli.analyses.shared.bearing import merged
from mrcli.findings import DataError, UsageError
from mrcli.results import Report, Section
from mrcli.season.season import Season

ACROSS_YEARS = "years"
"""Starts the name of each section that spans years."""


def season_in_focus(season: Season, years: str) -> Season:
    """The season that the draft is about: the one chosen by year, or else the last of those compared."""
    if "pooled" in years.lower():
        raise UsageError("A report compares years, and does not pool them. Give --years all, or such as 2015-2019.")
    seasons = seasons_in(season, years)
    return season if season.study.year else replace(seasons[max(seasons)], archive=season.archive)


def _species_sampled(season: Season, years: str) -> list[str | None]:
    """Those whose composition is compared. None stands for the report's own."""
    if season.options.get("species"):
        return [None]
    rows = (row for own in seasons_in(season, years).values() for row in own.asl.rows)
    sampled = dict.fromkeys(row.species or season.recorded.species for row in rows)
    return [None] if None in sampled or not sampled else list(sampled)


def add_years(made: Report, season: Season, years: str, starting: Callable[[str], None] = lambda heading: None) -> None:
    """Add each of the report's analyses that can be compared across years."""
    if len(seasons_in(season, years)) < 2:
        made.skipped[ACROSS_YEARS] = "Needs more than one season."
        return
    in_focus = season_in_focus(season, years).year
    for command in dict.fromkeys(section.result.command for section in made.sections):
        if command not in SUMMARIES:
            continue
        heading = f"{SUMMARIES[command].title} by year"
        starting(heading)
        for species in _species_sampled(season, years) if command == "asl" else [None]:
            name = "_".join(filter(None, (ACROSS_YEARS, command, species)))
            try:
                result = by_year(command, season.with_settings(species=species) if species else season, years)
            except DataError as stopped:
                made.skipped[name] = str(stopped).partition("\n")[0]
                continue
            by_class = [replace(table, in_document=False) for table in result.tables if table.name == "composition"]
            result.tables = [result.table("seasons"), *by_class]
            result.findings = [found for found in result.findings if not found.message.startswith(f"{in_focus}: ")]
            made.sections.append(Section(name, heading, result, species))
            made.findings += result.findings
    made.findings = merged(made.findings)
