"""Several seasons side by side, as in Tables 16 and 17 of Begich (1997)."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from mrcli.analyses.abundance import abundance
from mrcli.analyses.abundance.analysis import EXPANSION_COLUMNS
from mrcli.analyses.across_years import seasons_table
from mrcli.analyses.across_years.seasons_table import SUMMARIES, stacked_table
from mrcli.analyses.survival import CAVEAT, survival
from mrcli.findings import DataError, Finding, UsageError, stop_on_errors
from mrcli.forms.fish import FishRow
from mrcli.ledger.ledger import ledger_of
from mrcli.results.phrases import listing
from mrcli.results.tables import ALL, HUNDREDTHS, WHOLE, Cell, Column, Layout, Record, Result, Table
from mrcli.season.season import Season
from mrcli.stats.bootstrap import Progress
from mrcli.stats.composition import Estimate
from mrcli.stats.expansion import mean_factor

_SEASON = Column("season", "Season")


def _named(seasons: Sequence[Season]) -> dict[str, Season]:
    """In order of year, by year where that tells them apart, and else by folder."""
    edited = Counter(s.inputs[-1].resolve() for s in seasons if s.recorded.exclude or s.recorded.correct)
    ordered = sorted(seasons, key=lambda season: season.year or 0)
    for names in (
        [str(s.year or s.label) for s in ordered],
        [s.label for s in ordered],
        [str(s.inputs[0].parent) for s in ordered],
    ):
        if len(set(names)) == len(names):
            if shared := [path for path, count in edited.items() if count > 1]:
                raise UsageError(f"{shared[0]} holds one season's exclusions or corrections. Give each its own folder.")
            return dict(zip(names, ordered, strict=True))
    raise UsageError("The same season is named twice.")


def _within(name: str, findings: Sequence[Finding]) -> list[Finding]:
    return [replace(f, place=replace(f.place, file="/".join(filter(None, (name, f.place.file))))) for f in findings]


def _each(seasons: dict[str, Season], analysis: Callable[[Season], Result]) -> tuple[dict[str, Result], list[Finding]]:
    """Run every season before stopping, so that one call shows all of their errors."""
    results, findings = {}, []
    for name, season in seasons.items():
        try:
            results[name] = analysis(season)
            findings += _within(name, results[name].findings)
        except DataError as stopped:
            findings += _within(name, stopped.findings)
    return results, stop_on_errors(findings)


def _with_mean(rows: list[Record], keys: Sequence[str]) -> list[Record]:
    means = {
        key: statistics.fmean(values)
        for key in keys
        if len(values := [r[key] for r in rows if r.get(key) is not None]) == len(rows)
    }
    return [*rows, {"season": "Mean", **means}]


def _seasons_table(command: str, rows: list[Record]) -> Table:
    """The mean is in the printed table only, so that the tidy one has one row for each season."""
    summary = SUMMARIES[command]
    title, columns = f"{summary.title} by season", [_SEASON, *summary.columns]
    printed = Table("seasons", title, columns, _with_mean(rows, summary.averaged)).printed()
    return Table("seasons", title, [*columns, Column("year")], rows, layouts=printed)


def _expansion(results: dict[str, Result], result: Result) -> None:
    rows: list[Record] = [
        {"season": name, **table.rows[0]}
        for name, own in results.items()
        for table in own.tables
        if table.name == "expansion"
    ]
    if len(rows) > 1:
        mean = mean_factor([Estimate(row["factor"], row["se"] ** 2) for row in rows])
        prediction_se = mean.prediction_variance**0.5
        result.summary.append(
            f"The mean expansion factor over {len(rows)} seasons was {mean.mean.value:.2f} (SE {mean.mean.se:.2f}; "
            f"{prediction_se:.2f} when it is applied to another season's survey)."
        )
        rows.append(
            {
                "season": ALL,
                "factor": mean.mean.value,
                "se": mean.mean.se,
                "variance": mean.mean.variance,
                "prediction_se": prediction_se,
            }
        )
    if rows:
        columns = [
            _SEASON,
            *EXPANSION_COLUMNS,
            Column("variance"),
            Column("prediction_se", "SE, new season", HUNDREDTHS),
        ]
        result.tables.append(Table("expansion", "Survey expansion factors and their mean", columns, rows))


def _returns(seasons: dict[str, Season]) -> list[Table]:
    """Tags seen in a later season. A tag belongs to the latest season that released its colour and number."""
    markings = {name: ledger_of(season).marking for name, season in seasons.items()}
    names = list(seasons)
    counts: Counter[tuple[str, str]] = Counter()
    for position, (name, season) in enumerate(seasons.items()):
        rows: list[FishRow] = [*season.tagged, *season.ours(season.recoveries.rows), *season.samples]
        found = set()
        for row in rows:
            if not ((tag := row.mark) and tag.number):
                continue
            # A tag flagged as a recapture at marking was not put on in that season, even though it is in its M.
            owners = (
                (origin, release.key)
                for origin in reversed(names[: position + 1])
                for release in markings[origin].by_number.get(tag.number, ())
                if not release.recapture
                and (tag.color is None or markings[origin].color_of(release) in (None, tag.color))
            )
            found.add(next(owners, (name, 0)))
        counts.update((origin, name) for origin, _ in found if origin != name)
    released = {name: sum(map(len, marking.by_number.values())) for name, marking in markings.items()}
    pairs = [(origin, later) for i, origin in enumerate(names) for later in names[i + 1 :] if released[origin]]
    records = [{"season": a, "released": released[a], "seen_in": b, "count": counts[a, b]} for a, b in pairs]
    body = [
        [
            Cell(origin),
            Cell(released[origin], WHOLE),
            *(Cell(counts[origin, later] if (origin, later) in pairs else None, WHOLE) for later in names[1:]),
            Cell(sum(counts[origin, later] for later in names), WHOLE),
        ]
        for origin in dict.fromkeys(origin for origin, _ in pairs)
    ]
    title = "Tags seen again in later seasons"
    footnote = "A fish seen in two later seasons counts in both, and twice in the total."
    layout = Layout(title, ["Season", "Tags released", *names[1:], "Total"], body, footnotes=[footnote])
    columns = [Column(key) for key in ("season", "released", "seen_in", "count")]
    return [Table("returns", title, columns, records, layouts=[layout])] if records else []


def abundance_by_season(seasons: Sequence[Season], progress: Progress | None = None) -> Result:
    named = _named(seasons)
    results, findings = _each(named, lambda season: abundance(season, progress))
    rows: list[Record] = [
        {**row, "season": ", ".join(filter(None, (name, row.get("group")))), "year": named[name].year}
        for name, own in results.items()
        for row in seasons_table.abundance(own)
    ]
    tables = [
        _seasons_table("abundance", rows),
        stacked_table(results, "abundance", _SEASON),
        stacked_table(results, "ledger", _SEASON),
    ]
    result = Result("abundance", f"Seasons {listing(named)}", tables, findings=findings)
    result.notes = [f"{name}: {own.summary[1]}" for name, own in results.items()]
    result.charts = [
        chart._replace(name=f"{chart.name}_{n}") for n, own in enumerate(results.values(), 1) for chart in own.charts
    ]
    _expansion(results, result)
    result.tables += _returns(named)
    return result


def survival_by_season(seasons: Sequence[Season]) -> Result:
    named = _named(seasons)
    results, findings = _each(named, survival)
    rows: list[Record] = [
        {"season": name, "year": named[name].year, **seasons_table.survival(own)[0]} for name, own in results.items()
    ]
    tables = [
        _seasons_table("survival", rows),
        stacked_table(results, "survival", _SEASON),
    ]
    return Result("survival", f"Seasons {listing(named)}", tables + _returns(named), notes=[CAVEAT], findings=findings)
