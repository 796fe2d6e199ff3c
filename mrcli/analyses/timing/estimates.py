"""The dates by which each share of a run had passed, the weekly shares of its stocks, and their speeds."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mrcli.analyses.shared.passage.counted_runs import RunKey
from mrcli.analyses.shared.passage.missed import MissedRun, Stretch
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.counts import WeirDay
from mrcli.forms.telemetry import RadioFish
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import natural_order
from mrcli.results import ALL, Record
from mrcli.season.periods import calendar_periods
from mrcli.season.season import Season
from mrcli.season.tower_legs import Passages, find_passages
from mrcli.stats.breaks import percentile_index
from mrcli.stats.percentile_limits import percentile_limits

Dates = Counter[dt.date]
PERCENTILES = {"p10": 0.10, "p25": 0.25, "p50": 0.50, "p75": 0.75, "p90": 0.90}


@dataclass(frozen=True)
class Timing:
    """`by_stock` ends with all stocks together, where there are several. `placed` radio fish have a stock."""

    at_weirs: list[Record]
    by_stock: list[Record]
    stock_shares: list[Record]
    migration: list[Record]
    placed: int


def _timing(group: str, place: str, counts: Dates) -> Record:
    dates = sorted(date for date, fish in counts.items() if fish)
    fish = [counts[date] for date in dates]
    quantiles = {key: dates[percentile_index(fish, share)] for key, share in PERCENTILES.items()}
    return {"group": group, "place": place, "n": sum(fish), "first": dates[0], "last": dates[-1], **quantiles}


def _with_missed(counts: Dates, stretches: Sequence[Stretch]) -> Record:
    """The percentiles of passage, with their limits. The fish, and the first and last days, stay as counted."""
    missed = {date: fish for stretch in stretches for date, fish in stretch.daily.items()}
    dates = sorted({*counts, *missed})
    daily = np.array([counts[date] + missed.get(date, 0.0) for date in dates])
    parts = [(np.array([own.shares.get(date, 0.0) for date in dates]), own.missed) for own in stretches]
    record: dict[str, object] = {"missed": sum(missed.values())}
    for key, share in PERCENTILES.items():
        record[key] = dates[percentile_index(daily.tolist(), share)]
        if limits := percentile_limits(daily, parts, share):
            record[f"{key}_lower"], record[f"{key}_upper"] = (dates[index] for index in limits)
    return record


def weir_days(season: Season) -> list[WeirDay]:
    """Every species, unless one was asked for."""
    return season.days if season.options.get("species") else season.so_far(season.weir.rows)


def _weir_timing(season: Season, missed: Sequence[MissedRun]) -> list[Record]:
    days = weir_days(season)
    several = len({row.species for row in days}) > 1
    runs: defaultdict[RunKey, Dates] = defaultdict(Counter)
    for row in days:
        if row.date and (fish := season.passage(row)):
            runs[season.species_of(row.species), row.site][row.date] += fish
    stretches = {own.run.key: own.stretches for own in missed if own.total.estimate}
    rows: list[Record] = []
    for (species, site), counts in runs.items():
        if counts.total() > 0:
            weir = "weir" if site is None else f"{site} weir"
            record = _timing(f"{weir}, {species}" if species and several else weir, "weir", counts)
            rows.append({**record, **_with_missed(counts, own)} if (own := stretches.get((species, site))) else record)
    return rows


def _named_stock(season: Season, *places: str | None) -> str | None:
    wanted = {name_key(place) for place in places if place}
    stocks = season.study.radio.stocks
    return next((name for name, members in stocks.items() if wanted & {name_key(m) for m in members}), None)


def _stock(season: Season, fish: RadioFish) -> str | None:
    """By the study's stocks, else the Stock column, else where the fish ended. Fish that left have none."""
    if season.stayed(fish) is False:
        return None
    if season.study.radio.stocks:
        return _named_stock(season, fish.stock, fish.final_location, fish.site)
    return fish.stock if any(row.stock for row in season.radio.rows) else fish.final_location or fish.site


def _in_order(season: Season, stocks: dict[str, Dates]) -> dict[str, Dates]:
    order = [name for name in season.study.radio.stocks if name in stocks] or sorted(stocks, key=natural_order)
    return {name: stocks[name] for name in order}


def _radio_dates(season: Season) -> dict[str, Dates]:
    """Tagging dates of each stock's radio fish."""
    stocks: defaultdict[str, Dates] = defaultdict(Counter)
    dates = {row.key: row.released.date() for row in season.radio.rows if row.released}
    if season.tagging:
        dates |= {fish.record.key: fish.date for fish in ledger_of(season).tracked if fish.date}
    for fish in season.radio.rows:
        if fish.key in dates and (name := _stock(season, fish)):
            stocks[name][dates[fish.key]] += 1
    return _in_order(season, stocks)


def _with_other_tags(season: Season, radio: dict[str, Dates]) -> dict[str, Dates]:
    """Add the tagging dates of other tags read at a site that the study puts in a stock."""
    stocks = defaultdict(Dates, {name: dates.copy() for name, dates in radio.items()})
    if season.tagging:
        ledger = ledger_of(season)
        radio_rows = {fish.release.key for fish in ledger.tracked if fish.release}
        for found in ledger.sighted:
            release, name = found.release, _named_stock(season, found.site)
            if name and release and release.date and release.key not in radio_rows:
                stocks[name][release.date] += 1
    return _in_order(season, stocks)


def _stock_shares(stocks: dict[str, Dates]) -> list[Record]:
    """For radio fish alone (Smith and Liller 2017, Table 15): other tags are found only where a stock has a weir."""
    weeks = calendar_periods("week", (date for dates in stocks.values() for date in dates))
    tally: Counter[tuple[int, str]] = Counter()
    for name, dates in stocks.items():
        for date, fish in dates.items():
            tally[weeks.index(date), name] += fish
    rows: list[Record] = []
    for index, (start, end) in enumerate(weeks.bounds):
        total = sum(tally[index, name] for name in stocks)
        for name in stocks:
            fish = tally[index, name]
            rows.append({"start": start, "end": end, "group": name, "n": fish, "proportion": fish / total})
    return rows


def _quartiles(unit: str, values: Sequence[float]) -> dict[str, float]:
    first, median, third = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return {f"q1_{unit}": first, f"median_{unit}": median, f"q3_{unit}": third}


def _migration(passages: Passages, stock_of: Mapping[int, str | None], stocks: Sequence[str]) -> list[Record]:
    """Quartiles for each reach, overall and by stock. `stock_of` goes by the row on the radio form."""
    rows: list[Record] = []
    for reach in passages.reaches:
        legs = [leg for leg in passages.legs if leg.reach == reach]
        for group in (ALL, *stocks):
            if own := [leg for leg in legs if group in (ALL, stock_of[leg.fish.key])]:
                days = _quartiles("days", [leg.days for leg in own])
                speeds = _quartiles("km_per_day", [leg.km / leg.days for leg in own])
                rows.append({"reach": reach, "group": group, "n": len(own), "km": own[0].km, **days, **speeds})
    return rows


def estimate_timing(season: Season, missed: Sequence[MissedRun] = ()) -> Timing:
    radio = _radio_dates(season)
    stocks = _with_other_tags(season, radio)
    by_stock = [_timing(name, "tagging site", dates) for name, dates in stocks.items()]
    if len(stocks) > 1:
        by_stock.append(_timing(ALL, "tagging site", sum(stocks.values(), Dates())))
    stock_of = {fish.key: _stock(season, fish) for fish in season.radio.rows}
    migration = _migration(season.derive(find_passages), stock_of, list(stocks))
    placed = sum(stock is not None for stock in stock_of.values())
    return Timing(_weir_timing(season, missed), by_stock, _stock_shares(radio), migration, placed)
