"""Running an analysis for each year, so that one bad year stops no other."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from mrcli.analyses.across_years.pooled import pooled_samples
from mrcli.analyses.across_years.seasons_table import SUMMARIES, seasons_result
from mrcli.findings import DataError, Finding, UsageError, error, stop_on_errors, warning
from mrcli.prose import day, listing, quoted
from mrcli.results import Result
from mrcli.season.archive import Archive, year_ranges
from mrcli.season.season import Season


def _wanted(text: str, archive: Archive) -> list[int]:
    """The years asked for. "all", and a range, take only those that the files hold."""
    if not archive.years:
        stop_on_errors(archive.season(None)[1])
        raise DataError(error("several-seasons", "No form has a date or a year to tell seasons by."))
    held = archive.years if archive.several else archive.years[-1:]
    years: set[int] = set()
    for word in text.lower().replace(" ", "").split(","):
        if word in ("all", "pooled"):
            years.update(held)
        elif match := re.fullmatch(r"(\d{4})(?:-|:|to)(\d{4})", word):
            years.update(range(int(match[1]), int(match[2]) + 1))
        elif re.fullmatch(r"\d{4}", word):
            years.add(int(word))
        else:
            raise UsageError(f"--years takes all, or years such as 2015-2019 or 2015,2018; not {quoted(text)}.")
    if years.isdisjoint(held):
        raise DataError(error("several-seasons", f"The forms hold no season of {text}, only {year_ranges(held)}."))
    return sorted(year for year in years if held[0] <= year <= held[-1] and (year in held or not text[:1].isalpha()))


def _in_year(season: Season, archive: Archive, year: int) -> Season:
    """A form with no year at all could be any one season's, so it is an error here."""
    forms, findings = archive.season(year)
    message = "This gives no year, so it cannot be shared among several seasons. Add a Year or Date column."
    undated = [part for form in archive.years_of for part in archive.undated(form)] if archive.several else []
    findings += [error("no-year", message, part.source.place) for part in undated]
    options = season.options | {"year": year}
    if archive.several and season.as_of:
        options["as_of"] = day(season.as_of)  # without its year, so that every season stops on that day
    return replace(season, options=options, forms=forms, findings=findings, archive=None)


def seasons_in(season: Season, years: str) -> dict[int, Season]:
    """Each of the seasons asked for, in order, from the files that `season` was read from."""
    archive = season.archive or Archive({}, [], {}, picking=False)
    return {year: _in_year(season, archive, year) for year in _wanted(years, archive)}


def _cause(stopped: DataError) -> str:
    first, *others = (found for found in stopped.findings if found.level == "error")
    return str(first).partition("\n")[0] + (f" There are {len(others):,} more errors." if others else "")


def _of_year(year: int, finding: Finding) -> Finding:
    return finding if finding.place.row else replace(finding, message=f"{year}: {finding.message}")


def _as_a_year(finding: Finding) -> Finding:
    """Midway through a season, a count that is cut short is no news. Among whole years, it misleads."""
    if (finding.code, finding.level) != ("cut-short", "note"):
        return finding
    return replace(finding, level="warning", message=f"{finding.message} That year lowers the mean and the range.")


def _lengths_unlike(seasons: dict[int, Season]) -> list[Finding]:
    years: defaultdict[str, list[int]] = defaultdict(list)
    for year, own in seasons.items():
        if own.length_type:
            years[own.length_type].append(year)
    kinds = "; ".join(f"{kind} in {year_ranges(own)}" for kind, own in years.items())
    message = f"The lengths are of different types ({kinds}), so those years' means cannot be compared or averaged."
    return [warning("mixed-length-types", message)] if len(years) > 1 else []


def by_year(command: str, season: Season, years: str = "all", **arguments: Any) -> Result:
    """`command` names the analysis, and takes the `arguments`. `years` is "all", "2015-2019" or, for asl, "pooled"."""
    if command not in SUMMARIES:
        raise UsageError(f"{listing(SUMMARIES)} can be run for several years, and {quoted(command)} cannot.")
    if "pooled" in years.lower() and command != "asl":
        raise UsageError("Only asl can pool years. Give --years all, or a range such as 2015-2019.")
    analysis: Callable[..., Result] = getattr(import_module(f"mrcli.analyses.{command}"), command)
    seasons = seasons_in(season, years)
    if "pooled" in years.lower():
        return pooled_samples(seasons)
    results: dict[int, Result] = {}
    causes: dict[int, str] = {}
    findings: list[Finding] = []
    errors: list[Finding] = []
    for year, own in seasons.items():
        try:
            results[year] = analysis(own, **arguments)
        except DataError as stopped:
            causes[year] = _cause(stopped)
            errors += stopped.findings
            findings.append(warning("year-failed", f"{year} has no result. {causes[year]}"))
    if not results:
        raise DataError(*dict.fromkeys(errors))
    everywhere = set.intersection(*(set(done.findings) for done in results.values()))
    for year, done in results.items():
        findings += [
            f if f in everywhere else _of_year(year, f)
            for f in done.findings
            if f.code != "rows-filtered" or f in everywhere
        ]
    result = seasons_result(command, season, results, causes)
    result.findings = list(dict.fromkeys(findings))
    if command == "asl":
        result.findings += _lengths_unlike({year: seasons[year] for year in results})
    if command == "weir" and len(results) > 1:
        result.findings = list(map(_as_a_year, result.findings))
    if as_of := next(iter(seasons.values())).as_of:
        result.summary.append(f"Each year is taken only to {day(as_of)}.")
    return result
