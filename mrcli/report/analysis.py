"""Every analysis that a season's forms allow, gathered for the postseason report."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from mrcli.analyses.abundance import abundance
from mrcli.analyses.across_years import by_year, seasons_in
from mrcli.analyses.across_years.seasons_table import SUMMARIES
from mrcli.analyses.asl import asl
from mrcli.analyses.brood import brood
from mrcli.analyses.bycatch import bycatch
from mrcli.analyses.diagnose import diagnose
from mrcli.analyses.harvest import harvest
from mrcli.analyses.survival import measures_survival, survival
from mrcli.analyses.timing import timing
from mrcli.analyses.weir import weir
from mrcli.audit import audit, merged
from mrcli.experiment import designs
from mrcli.findings import DataError, UsageError, error, stop_on_errors
from mrcli.passage.history import history_files
from mrcli.report.additions import add_to
from mrcli.results.phrases import listing
from mrcli.results.tables import Column, Report, Result, Section, Table
from mrcli.season.season import Season

# --- Every analysis that a season's forms allow, gathered for the postseason report.


@dataclass(frozen=True)
class _Analysis:
    name: str
    heading: str
    needs: tuple[tuple[str, ...], ...]
    run: Callable[[Season], Result]


_TWO_EVENTS = (("tagging",), ("weir", "asl"), ("recoveries", "asl"))
_ANY_DESIGN = tuple((*group, *designs.FORMS) for group in _TWO_EVENTS)
ANALYSES = (
    _Analysis("diagnose", "Tests of assumptions", _ANY_DESIGN, diagnose),
    _Analysis("abundance", "Abundance", _ANY_DESIGN, abundance),
    _Analysis("weir", "Weir counts", (("weir",),), weir),
    _Analysis("asl", "Age, sex and length", (("asl", "tagging"),), asl),
    _Analysis("survival", "Survival", (("tagging",), ("weir",), ("recoveries", "asl")), survival),
    _Analysis("timing", "Run timing", (("weir", "radio"),), timing),
    _Analysis("bycatch", "Bycatch", (("deliveries",), ("tickets",)), bycatch),
    _Analysis("harvest", "In-river harvest", (("creel", "households"),), harvest),
    _Analysis("brood", "Brood table and forecast", (("runs",),), brood),
)
_NOTHING_TO_DESCRIBE = ("missing-column", "missing-form")


def _by_species(season: Season) -> dict[str | None, Season]:
    """Composition is run for each species sampled, unless one was asked for."""
    sampled = dict.fromkeys(row.species or season.recorded.species for row in season.asl.rows)
    if None in sampled or season.options.get("species") or len(sampled) < (2 if season.species else 1):
        return {None: season}
    return {name: season if name == season.species else season.with_settings(species=name) for name in sampled}


def _draw_once(made: Report) -> None:
    """Where two analyses draw one chart, the later, which knows more, keeps it."""
    drawn = set()
    for section in reversed(made.sections):
        species, result = section.species or made.species, section.result
        result.charts = [chart for chart in result.charts if (chart.name, species) not in drawn]
        drawn |= {(chart.name, species) for chart in result.charts}


def report(season: Season, starting: Callable[[str], None] = lambda heading: None) -> Report:
    """`starting` is told of each analysis as it begins. An error on any form stops the whole report."""
    made = Report(season.name, findings=stop_on_errors(audit(season)), species=season.species)
    for analysis in ANALYSES:
        if lacking := [group for group in analysis.needs if not any(season.forms.get(name) for name in group)]:
            usual = (listing((name for name in group if name not in designs.FORMS), "or") for group in lacking)
            made.skipped[analysis.name] = "Needs " + listing(f"the {names} form" for names in usual) + "."
            continue
        if analysis.name == "diagnose" and designs.form_of(season):
            made.skipped[analysis.name] = "Its tests are with the abundance estimate."
            continue
        if analysis.name == "survival" and not measures_survival(season):
            made.skipped[analysis.name] = "Needs a single weir that every survivor passes, with every mark counted."
            continue
        starting(analysis.heading)
        seasons = _by_species(season) if analysis.name == "asl" else {None: season}
        for species, own in seasons.items():
            try:
                result = analysis.run(own)
            except DataError as stopped:
                errors = [found for found in stopped.findings if found.level == "error"]
                nothing = analysis.name in ("asl", "timing") and errors[0].code in _NOTHING_TO_DESCRIBE
                if not (nothing or analysis.name == "brood"):
                    raise
                made.skipped[analysis.name] = errors[0].message
                continue
            if not (analysis.name == "abundance" and designs.form_of(own)):
                add_to(result, own)
            name, heading = analysis.name, analysis.heading
            if species:
                name, heading = f"{name}_{species}", f"{heading}: {species}"
            made.sections.append(Section(name, heading, result, species))
            made.findings += result.findings
    if not made.sections:
        needs = " ".join(f"{name}: {why}" for name, why in made.skipped.items())
        raise DataError(*made.findings, error("missing-form", f"No analysis has the forms that it needs. {needs}"))
    made.findings = merged(made.findings)
    _draw_once(made)
    return made


def files_read(season: Season) -> dict[Path, list[str]]:
    """Each input, with the sheets that were read from it if it is a workbook."""
    sheets = season.archive.sheets.values() if season.archive else []
    paths = [*season.inputs, *history_files(season)]
    return {path: [sheet.tab for sheet in sheets if sheet.path == path and sheet.tab] for path in paths}


def contents(made: Report) -> Result:
    """What the report holds and what it skips, with each analysis's headline."""
    rows = [
        {"analysis": section.name, "status": "done", "detail": next(iter(section.result.summary), None)}
        for section in made.sections
    ]
    rows += [{"analysis": name, "status": "skipped", "detail": why} for name, why in made.skipped.items()]
    columns = [Column(key, key.capitalize()) for key in ("analysis", "status", "detail")]
    return Result("report", made.title, [Table("analyses", "Analyses", columns, rows)], findings=made.findings)


# --- A report's tables and figures across years.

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
            result.findings = [found for found in result.findings if found.facts.get("year") != in_focus]
            made.sections.append(Section(name, heading, result, species))
            made.findings += result.findings
    if "brood" in made.skipped and {"weir", "asl"} <= {section.result.command for section in made.sections}:
        try:
            result = brood(season_in_focus(season, years))
            made.sections.append(Section("brood", "Brood table and forecast", result))
            made.findings += [found for found in result.findings if found.facts.get("year") != in_focus]
            del made.skipped["brood"]
        except DataError as stopped:
            made.skipped["brood"] = str(stopped).partition("\n")[0]
    made.findings = merged(made.findings)
