"""Each species and site that a weir form counts, beside the same run in other years."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from mrcli.analyses.shared.passage.history_wording import history_findings
from mrcli.analyses.shared.passage.series import WeirSeries, hours_by_day, weir_series
from mrcli.analyses.shared.passage.usual_run import UsualRun, usual_run
from mrcli.findings import DataError, Finding, error, note, stop_on_errors, warning
from mrcli.forms.counts import WeirDay
from mrcli.season.archive import year_ranges
from mrcli.season.checks.weir_ends import sudden_zeros
from mrcli.season.past_years import history_of
from mrcli.season.season import Season

RunKey = tuple[str | None, str | None]
"""A species and a site."""


def run_name(key: RunKey) -> str:
    species, site = key
    return (species or "fish") + (f" at {site}" if site else "")


@dataclass(frozen=True)
class CountedRun:
    """`series` stops at `as_of`. `past` holds the same run's rows in each year of the history."""

    key: RunKey
    series: WeirSeries
    usual: UsualRun | None
    past: dict[int, list[WeirDay]]

    @property
    def name(self) -> str:
        return run_name(self.key)


def _is_of(row: WeirDay, key: RunKey, keys: Collection[RunKey], unnamed: str | None) -> bool:
    """`unnamed` is the species of a history that names none.

    Otherwise, a species or site that one side does not name matches only where there is no other to choose.
    """
    species, site = key
    if row.species is None:
        same_species = species in (None, unnamed) or (unnamed is None and len(keys) == 1)
    else:
        same_species = row.species == species or (species is None and len(keys) == 1)
    one_site = None in (row.site, site) and len({own_site for _, own_site in keys}) == 1
    return same_species and (row.site == site or one_site)


def _rows_by_year(
    history: Sequence[tuple[int, WeirDay]], key: RunKey, keys: Collection[RunKey], unnamed: str | None
) -> dict[int, list[WeirDay]]:
    """The history of one of the season's runs. Empty if several of the history's runs could be it."""
    own = [(year, row) for year, row in history if _is_of(row, key, keys, unnamed)]
    by_year: defaultdict[int, list[WeirDay]] = defaultdict(list)
    if len({(row.species, row.site) for _, row in own}) == 1:
        for year, row in own:
            by_year[year].append(row)
    return dict(sorted(by_year.items()))


def counted_runs(
    season: Season, rows: Sequence[WeirDay], asked: bool = False
) -> tuple[list[CountedRun], list[Finding]]:
    """The runs among these rows of the weir form.

    A history that was `asked` for just these runs must fit one. Any other may be of the study's own species alone.
    """
    unnamed = season.species if asked else season.species_of(None)
    history, form, findings = season.derive(history_of)
    findings = stop_on_errors(findings)
    hours, past_hours = hours_by_day(season.weir.rows), hours_by_day(row for _, row in history)
    grouped: defaultdict[RunKey, list[WeirDay]] = defaultdict(list)
    for row in season.so_far(rows):
        grouped[season.species_of(row.species), row.site].append(row)
    runs = []
    for key, own in grouped.items():
        if (series := weir_series(season, own, hours)) is None:
            continue
        past = _rows_by_year(history, key, grouped, unnamed)
        years = {year: found for year, days in past.items() if (found := weir_series(season, days, past_hours))}
        run = CountedRun(key, series, usual_run(years, series), past)
        runs.append(run)
        if run.usual:
            findings += history_findings(run.usual, run.name, form.at())
            if zeroed := [year for year in run.usual.years if sudden_zeros(season, form, past[year])]:
                message = (
                    f"In {year_ranges(zeroed)}, the history's count of {run.name} falls from busy days straight to 0. "
                    "If the weir was out or pulled, that distorts the usual run: leave those days blank."
                )
                findings.append(warning("bad-history", message, form.at()))
            if next(iter(past.values()))[0].species is None and len(season.species_present) > 1:
                message = f"The history names no species, so it is taken to be of {run.name}."
                findings.append(warning("species-assumed", message, form.at()))
    if season.study.history and not any(run.usual for run in runs):
        message = (
            "The history has no other year's counts that can be matched to this weir's fish. If either file "
            "holds several species or sites, name them in both, or choose with --species."
        )
        if asked:
            raise DataError(*findings, error("bad-history", message, form.at()))
        report = warning if unnamed == season.species else note
        findings.append(report("bad-history", message, form.at()))
    return runs, findings
