"""Weir counts that are no part of the season: other years, or a second record of this one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mrcli.findings import Finding, stop_on_errors, warning
from mrcli.forms.base import Form
from mrcli.forms.counts import WeirDay
from mrcli.reading.edits import Edits
from mrcli.reading.filters import can_choose, column_for
from mrcli.reading.headings import Heading, match_heading
from mrcli.reading.source import Filter, Part, Source
from mrcli.results.phrases import listing, quoted
from mrcli.season.archive import Archive, year_ranges
from mrcli.season.days import by_day
from mrcli.season.discovery import Shelf, files_matching, from_option
from mrcli.season.gathering import habits_of, read_parts, titled_otherwise
from mrcli.season.loader import PathNames, as_paths
from mrcli.season.season import Season

# --- Keeping a history to the same fish as the season's weir counts: the same rows, counted the same way.


def _own_sources(season: Season) -> list[Source]:
    return [part.source for part in season.archive.parts.get("weir", ())] if season.archive else []


def _chosen_alike(season: Season, sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
    """The history with the season's `where`. Years are not chosen so, and species and sites are matched by name."""
    own, chosen, findings = _own_sources(season), list(sources), []
    for heading, values in season.study.where.items():
        filtered = next((source for source in own if can_choose(source, Filter(heading, values))), None)
        if filtered is None:
            continue
        meant = match_heading(filtered.model, heading)
        if meant and (meant.field in ("date", "species") or meant.part):
            continue
        lacking = [source for source in chosen if column_for(source, heading) is None]
        message = (
            f"The history has no column {quoted(heading)}, so all of its rows are used. "
            f"Check that its fish are those of {listing(values, 'or')}."
        )
        findings += [warning("uneven-sources", message, source.place) for source in lacking[:1]]
        if not meant or meant.field != "site":
            choice = Filter(heading, values)
            chosen = [s if s in lacking else replace(s, filters=(*s.filters, choice)) for s in chosen]
    return chosen, findings


def _counts(source: Source, species: str | None) -> list[Heading]:
    counts = [match for match in source.header.matches if match.field == "count" and not match.part]
    return [count for count in counts if None in (species, count.species) or count.species == species]


def _counted_otherwise(season: Season, parts: Sequence[Part]) -> list[Finding]:
    """A history whose headings say that its fish went one way, where the season's went the other."""
    findings = []
    for part in parts:
        for count in _counts(part.source, season.species):
            theirs = {other.direction for other in _counts(part.source, count.species)}
            ours = {own.direction for source in _own_sources(season) for own in _counts(source, count.species)}
            if (asked := season.study.direction) and (asked in ours or None in ours):
                ours = {asked}
            if ours and None not in ours | theirs and ours.isdisjoint(theirs):
                message = (
                    f"The history is of fish counted {count.direction}, and this season's are counted "
                    f"{listing(sorted(map(str, ours)))}. Their timing differs, so give a history of the same fish."
                )
                findings.append(warning("two-directions", message, replace(part.source.place, column=count.text)))
    return findings[:1]


# --- Weir counts that are no part of the season: other years', or a second record of this one.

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
        sources, found = _chosen_alike(season, sources)
        findings += found
    parts, found = read_parts(sources, season.study, habits_of(season.study, lambda: year, season.lenient))
    if as_history or len(season.species_present) < 2:
        found += titled_otherwise({"weir": parts}, season.species)
    found += _counted_otherwise(season, parts) if as_history else []
    return Archive({"weir": parts}, stop_on_errors([*findings, *found]), {}, picking=False)


def other_record(season: Season, path: PathNames) -> tuple[Form[WeirDay], list[Finding]]:
    """A second copy of this season's weir form."""
    archive = _archive(season, path, season.year)
    forms, findings = archive.season(season.year if archive.several else None)
    days = by_day(forms["weir"], season.study, own_season=False)
    return days.form, findings + days.findings


def _by_year(season: Season, archive: Archive, years: Sequence[int]) -> dict[int, tuple[Form[WeirDay], list[Finding]]]:
    found = {}
    for year in years:
        forms, findings = archive.season(year)
        own = [finding for finding in findings if finding.place.form == "weir" and finding.level != "note"]
        days = by_day(forms["weir"], season.study, own_season=False)
        found[year] = days.form, own + days.findings
    return found


def _read_history(season: Season, paths: PathNames) -> History:
    archive = _archive(season, paths, None, as_history=True)
    years = _by_year(season, archive, archive.years)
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
    years = _by_year(season, archive, sorted(year for year in held if year < (season.year or 0)))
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
