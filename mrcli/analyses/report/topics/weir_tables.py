"""The tables of weir counts and river conditions."""

from collections.abc import Sequence

from mrcli.analyses.report.layouts import doubled_up, tabulate, under
from mrcli.analyses.report.phrases import FEWEST_FISH
from mrcli.analyses.report.topic import Source
from mrcli.analyses.report.topics.weir_runs import Run
from mrcli.prose import sentence
from mrcli.results import DATE, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record

_SCARCE = 10
"""A species with fewer fish has its total given, but not its days."""


def _name(run: Run, runs: Sequence[Run]) -> str:
    several_species = len({own.species for own in runs}) > 1
    return sentence(", ".join(filter(None, (run.fish if several_species or not run.site else None, run.site))))


def totals_layout(runs: Sequence[Run]) -> Layout:
    rows = []
    for run in runs:
        last, seen = run.days[-1], [day["date"] for day in run.counted if day["count"]]
        harvest = {"harvest": last["cumulative_harvest"], "escapement": last["escapement"]}
        rows.append(
            {
                "name": _name(run, runs),
                "count": run.total,
                "missed": len(run.missed) or None,
                "unseen": round(run.unseen + run.filled_in) or None,
            }
            | {"first": min(seen, default=None), "last": max(seen, default=None)}
            | (harvest if last["cumulative_harvest"] else {})
        )
    columns = [Column("name", "Weir" if runs[0].site else "Species"), Column("count", "Count", WHOLE)]
    columns.append(Column("unseen", "Estimated unseen", WHOLE))
    columns += [Column("harvest", "Harvest above the weir", WHOLE), Column("escapement", "Escapement", WHOLE)]
    columns += [Column("first", "First fish", DATE), Column("last", "Last fish", DATE)]
    return tabulate([*columns, Column("missed", "Days with no count", WHOLE)], rows if len(rows) > 1 else [])


def _day(day: Record, apart: bool) -> Record:
    """With `apart`, fish that the crew filled in or that were estimated later have a column of their own."""
    filled = day["count"] if day.get("estimated") else None
    counted = "ND" if day["count"] is None or (apart and filled is not None) else day["count"]
    estimated = None if filled is None and day.get("missed") is None else (filled or 0) + (day.get("missed") or 0)
    return {"count": counted, "estimated": estimated, "cumulative": day["passage"] if apart else day["cumulative"]}


def daily_layout(runs: Sequence[Run]) -> Layout:
    shown = [run for run in runs if run.total >= _SCARCE] or runs[:1]
    days: dict[object, dict[str, object]] = {}
    columns, short = [Column("date", "Date", DATE)], len(shown) > 1
    for index, run in enumerate(shown):
        apart = run.unseen >= FEWEST_FISH or run.filled_in > 0
        own = [Column("count", "Counted" if apart else "Daily", WHOLE)]
        own += [Column("estimated", "Est." if short else "Estimated", WHOLE)] if apart else []
        own.append(Column("cumulative", "Cum." if short else "Cumulative", WHOLE))
        columns += under(_name(run, runs) if len(runs) > 1 else "", own, f"{index} ")
        for day in run.days:
            if run.counted[0]["date"] <= day["date"] <= run.counted[-1]["date"] or (day.get("missed") or 0) >= 0.5:
                row = days.setdefault(day["date"], {"date": day["date"]})
                row |= {f"{index} {key}": value for key, value in _day(day, apart).items()}
    any_estimated = any(column.key.endswith("estimated") for column in columns)
    notes = [
        f"Cum. is cumulative{', and Est. estimated' if any_estimated else ''}." if short else None,
        "Cumulative numbers include the estimated fish, which are rounded." if any_estimated else None,
        "ND is a day with no count." if any("ND" in row.values() for row in days.values()) else None,
        f"Species with fewer than {_SCARCE} fish are not shown." if len(shown) < len(runs) else None,
    ]
    return doubled_up(tabulate(columns, [days[when] for when in sorted(days, key=str)], notes))


def conditions_layout(source: Source, runs: Sequence[Run]) -> Layout:
    readings = [Column("temp_am", "Morning", TENTHS), Column("temp_pm", "Evening", TENTHS)]
    logged = [Column(key, key.capitalize(), TENTHS) for key in ("minimum", "mean", "maximum")]
    columns = [Column("stage", "Stage", HUNDREDTHS), *under("Water temperature (°C)", readings)]
    columns += [*under("Logged temperature (°C)", logged), Column("clarity", "Clarity")]
    days: dict[tuple[object, object], dict[str, object]] = {}
    for site, day in [*((r.site, d) for r in runs for d in r.days), *((None, d) for d in source.rows("temperatures"))]:
        if known := {column.key: day[column.key] for column in columns if day.get(column.key) is not None}:
            days.setdefault((site, day["date"]), {"site": site, "date": day["date"]}).update(known)
    rows = [days[key] for key in sorted(days, key=lambda key: (str(key[0]), str(key[1])))]
    return doubled_up(tabulate([Column("site", "Weir"), Column("date", "Date", DATE), *columns], rows, stubs=2))
