"""Weir counts that are no part of the season: other years', or a second record of this one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mrcli.findings import Finding, stop_on_errors, warning
from mrcli.forms.counts import WeirDay
from mrcli.forms.form import Form
from mrcli.reading.edits import Edits
from mrcli.reading.source import Source
from mrcli.season.archive import Archive, year_ranges
from mrcli.season.checks.weir_rows import repeated_days
from mrcli.season.gathering import read_parts
from mrcli.season.habits import habits_of
from mrcli.season.like_history import chosen_alike, counted_otherwise
from mrcli.season.loader import PathNames, as_paths
from mrcli.season.named_sources import Shelf, files_matching, from_option
from mrcli.season.season import Season
from mrcli.season.titles import titled_otherwise

History = tuple[list[tuple[int, WeirDay]], Form[WeirDay], list[Finding]]
"""Each dated row with its season, a form to place findings on, and the findings."""


def _own_edits(source: Source) -> Source:
    """The season's corrections are not for these files, but its names for columns are, where they have them."""
    edits = source.edits
    columns = {name: heading for name, heading in edits.columns.items() if source.column(heading) is not None}
    return replace(source, origin="given", edits=Edits(columns, ignore=edits.ignore, codes=edits.codes))


def _archive(season: Season, paths: PathNames, year: int | None, as_history: bool = False) -> Archive:
    shelf, sources, findings = Shelf(), list[Source](), list[Finding]()
    for path in as_paths(paths):
        own, found = from_option("weir", path, shelf, season.study)
        sources += map(_own_edits, own)
        findings += stop_on_errors(found)
    if as_history:
        sources, found = chosen_alike(season, sources)
        findings += found
    parts, found = read_parts(sources, season.study, habits_of(season.study, lambda: year, season.lenient))
    if as_history or len(season.species_present) < 2:
        found += titled_otherwise({"weir": parts}, season.species)
    found += counted_otherwise(season, parts) if as_history else []
    return Archive({"weir": parts}, stop_on_errors([*findings, *found]), {}, picking=False)


def other_record(season: Season, path: PathNames) -> tuple[Form[WeirDay], list[Finding]]:
    """A second copy of this season's weir form."""
    archive = _archive(season, path, season.year)
    forms, findings = archive.season(season.year if archive.several else None)
    return forms["weir"], findings


def _by_year(archive: Archive, years: Sequence[int]) -> dict[int, tuple[Form[WeirDay], list[Finding]]]:
    found = {}
    for year in years:
        forms, findings = archive.season(year)
        own = [finding for finding in findings if finding.place.form == "weir" and finding.level != "note"]
        found[year] = forms["weir"], own + repeated_days(forms["weir"])
    return found


def _read_history(season: Season, paths: PathNames) -> History:
    archive = _archive(season, paths, None, as_history=True)
    years = _by_year(archive, archive.years)
    form = archive.parts["weir"][0].form
    findings = [finding for _, own in years.values() for finding in own] if years else archive.season(None)[1]
    rows = [(year, row) for year, (own, _) in years.items() for row in own.rows if row.date]
    return rows, form, list(dict.fromkeys(findings))


def _earlier_years(season: Season) -> History:
    """Those of the season's own weir form. A year with an error is left out, so that it stops nothing."""
    archive = season.archive
    held = archive.years_of.get("weir", set()) if archive else set()
    if archive is None or len(held) < 2:
        return [], season.weir, []
    years = _by_year(archive, sorted(year for year in held if year < (season.year or 0)))
    faulty = [year for year, (_, findings) in years.items() if any(found.level == "error" for found in findings)]
    rows = [(year, row) for year, (form, _) in years.items() if year not in faulty for row in form.rows if row.date]
    if not faulty:
        return rows, season.weir, []
    message = (
        f"The counts of {year_ranges(faulty)} have errors, so the history does without them. "
        f"To see why, validate with --year {faulty[0]}."
    )
    return rows, season.weir, [warning("bad-history", message, season.weir.at())]


def _history_paths(season: Season) -> list[Path]:
    """An option's are from the working folder. Those of the study file, the last input, are from its own."""
    folder = season.inputs[-1].parent if season.recorded.history and not season.options.get("history") else Path()
    return [folder / name for name in season.study.history]


def history_files(season: Season) -> list[Path]:
    return [file for path in _history_paths(season) for file in files_matching(path)]


def history_of(season: Season) -> History:
    """The files that `history` names, or else the earlier years of the season's own weir form."""
    paths = _history_paths(season)
    return _read_history(season, paths) if paths else _earlier_years(season)
