"""`--years`: one analysis run for each season that the files hold."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mrcli.analyses.abundance import abundance
from mrcli.analyses.across_years.seasons_table import SUMMARIES, seasons_result
from mrcli.analyses.asl import asl
from mrcli.analyses.bycatch import bycatch
from mrcli.analyses.survival import survival
from mrcli.analyses.timing import timing
from mrcli.analyses.weir import weir
from mrcli.audit import admit, require_one_species
from mrcli.checks import count_columns
from mrcli.findings import DataError, Finding, UsageError, error, stop_on_errors, warning
from mrcli.forms.base import Form
from mrcli.forms.fish import Sample
from mrcli.ledger.ledger import ledger_of
from mrcli.results.phrases import day, listing, quoted
from mrcli.results.tables import Result
from mrcli.season.archive import Archive, year_ranges
from mrcli.season.season import Season, distinct_samples

# --- Several years' samples as one, which is done only on purpose.

_DESCRIBING = ("row", "key", "file", "sex", "age", "length", "length_type", "count", "species")


def _pooled_samples(seasons: dict[int, Season]) -> Result:
    """Each year's distinct fish, with every fish weighing the same."""
    first = next(iter(seasons.values()))
    name = "asl" if any(season.asl for season in seasons.values()) else "tagging"
    sampled = {year: season for year, season in seasons.items() if season.forms.get(name)} or seasons
    findings: list[Finding] = []
    rows: list[Sample] = []
    for season in sampled.values():
        findings += [
            found for found in admit(season, "Composition", [(name,)], (name, "ages")) if found.code != "rows-filtered"
        ]
        if season.species is None:
            require_one_species(season)
        fish = season.derive(distinct_samples)[0] if name == "asl" else ledger_of(season).first_samples
        rows += Sample.from_columns({field: [getattr(row, field) for row in fish] for field in _DESCRIBING})
    form = Form(Sample, first.forms[name].file, rows)
    options = {key: value for key, value in first.options.items() if key != "year"}
    result = asl(replace(first, options=options, forms={"asl": form}, findings=[]))
    result.findings = list(dict.fromkeys([*findings, *result.findings]))
    result.summary.append(
        f"This pools the samples of {year_ranges(list(sampled))}. Every fish weighs the same, so a year counts by "
        "its sample and not by its run."
    )
    return result


# --- Running an analysis for each year, so that one bad year stops no other.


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
    return finding if finding.place.row else finding.reworded(f"{year}: {finding.message}", year=year)


def _as_a_year(finding: Finding) -> Finding:
    """Midway through a season, a count that is cut short is no news. Among whole years, it misleads."""
    if (finding.code, finding.level) != ("cut-short", "note"):
        return finding
    return replace(finding.reworded(f"{finding.message} That year lowers the mean and the range."), level="warning")


def _lengths_unlike(seasons: dict[int, Season]) -> list[Finding]:
    years: defaultdict[str, list[int]] = defaultdict(list)
    for year, own in seasons.items():
        if own.length_type:
            years[own.length_type].append(year)
    kinds = "; ".join(f"{kind} in {year_ranges(own)}" for kind, own in years.items())
    message = f"The lengths are of different types ({kinds}), so those years' means cannot be compared or averaged."
    return [warning("mixed-length-types", message)] if len(years) > 1 else []


_ANALYSES: dict[str, Callable[..., Result]] = {
    analysis.__name__: analysis for analysis in (abundance, asl, bycatch, survival, timing, weir)
}


def by_year(command: str, season: Season, years: str = "all", **arguments: Any) -> Result:
    """`command` names the analysis, and takes the `arguments`. `years` is "all", "2015-2019" or, for asl, "pooled"."""
    if command not in SUMMARIES:
        raise UsageError(f"{listing(SUMMARIES)} can be run for several years, and {quoted(command)} cannot.")
    if "pooled" in years.lower() and command != "asl":
        raise UsageError("Only asl can pool years. Give --years all, or a range such as 2015-2019.")
    analysis = _ANALYSES[command]
    seasons = seasons_in(season, years)
    if "pooled" in years.lower():
        return _pooled_samples(seasons)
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
    if command in ("weir", "timing") and (changes := count_columns.across_years(season, results)):
        findings = [*changes, *(found for found in findings if found.code != "series-changes")]
    result = seasons_result(command, season, results, causes)
    result.findings = list(dict.fromkeys(findings))
    if command == "asl":
        result.findings += _lengths_unlike({year: seasons[year] for year in results})
    if command == "weir" and len(results) > 1:
        result.findings = list(map(_as_a_year, result.findings))
    if as_of := next(iter(seasons.values())).as_of:
        result.summary.append(f"Each year is taken only to {day(as_of)}.")
    return result
