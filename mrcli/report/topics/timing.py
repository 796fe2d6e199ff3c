"""Run timing at the weirs and by stock, and migration rates."""

from mrcli.analyses.timing import tracks
from mrcli.analyses.timing.analysis import short_name
from mrcli.report.additions import told_with_marking
from mrcli.report.phrases import FEWEST_FISH, RANGE, WITHHELD, date, limits, percent_of, series, tabulate, under
from mrcli.report.topic import Source, Topic, common_name
from mrcli.report.topics.catch import add_catch
from mrcli.report.topics.weir import APPENDIX
from mrcli.results.draft import Objective, Sentence
from mrcli.results.phrases import number, sentence, span
from mrcli.results.tables import ALL, DATE, TENTHS, WHOLE, Column, Layout, Record

_PERCENTILES = [Column(f"p{share}", f"{share}%", DATE) for share in (10, 25, 50, 75, 90)]
BOXES = "Bars are medians, boxes the central 50%, and lines the central 80%."
_MOST_IN_WORDS = 3


def _species_of(source: Source, row: Record) -> str | None:
    """A group at a weir ends with its species where there are several."""
    named = (name for name in source.season.species_present if row["group"].endswith(f"weir, {name}"))
    return next(named, None)


def _several_weirs(source: Source) -> bool:
    return len({row.site for row in source.season.weir.rows}) > 1


def _name(source: Source, row: Record) -> str:
    if row["place"] != "weir":
        return "All" if row["group"] == ALL else str(row["group"])
    name, species = short_name(row["group"]), _species_of(source, row)
    if species is None:
        return name
    return sentence((name[: -len(species)] if _several_weirs(source) else "") + common_name(species))


def _dates(row: Record, whose: str, where: str) -> str:
    middle = ""
    if row["p25"] != row["p75"]:
        middle = f", and the central half passed from {date(row['p25'])} through {date(row['p75'])}"
    median = date(row["p50"])
    if row.get("p50_lower") != row.get("p50_upper"):
        median += f" ({date(row['p50_lower'])} to {date(row['p50_upper'])}, within the limits of the fish not seen)"
    return f"The median date of passage{'' if whose == 'fish' else f' of {whose}'} {where} was {median}{middle}."


def _extremes(source: Source, rows: list[Record], among: str) -> str:
    first, last = min(rows, key=lambda row: row["p50"]), max(rows, key=lambda row: row["p50"])
    if first["p50"] == last["p50"]:
        return f"The median date {among} was {date(first['p50'])} in every case."
    return (
        f"The median date {among} ranged from {date(first['p50'])} for {_name(source, first)} to "
        f"{date(last['p50'])} for {_name(source, last)}."
    )


def _at_weirs(source: Source, rows: list[Record]) -> list[str]:
    firm = [row for row in rows if row["n"] >= FEWEST_FISH]
    if _several_weirs(source) and len(firm) > 1:
        return [_extremes(source, firm, "of passage at the weirs")]
    firm.sort(key=lambda row: (_species_of(source, row) != source.setting.species, -row["n"]))
    names = [common_name(_species_of(source, row) or source.setting.species) for row in firm]
    where = f"at the weir through {date(source.study.as_of)}" if source.study.as_of else "at the weir"
    return [_dates(row, name, where) for row, name in zip(firm[:_MOST_IN_WORDS], names, strict=False)]


def _by_stock(source: Source, rows: list[Record]) -> list[str]:
    firm = [row for row in rows if row["n"] >= FEWEST_FISH]
    if not firm:
        return []
    stocks = [row for row in firm if row["group"] != ALL]
    sentences = [_dates(firm[-1], f"the {number(firm[-1]['n'])} tagged fish of known stock", "at the tagging site")]
    return sentences + ([_extremes(source, stocks, "among stocks")] if len(stocks) > 1 else [])


def _migration(source: Source) -> Sentence | None:
    reaches = [row for row in source.rows("migration", group=ALL) if row["n"] >= FEWEST_FISH]
    if not reaches:
        return None
    reaches.sort(key=lambda row: row["median_km_per_day"])
    ends = dict.fromkeys(f"{number(r['median_km_per_day'])} km/day ({r['reach']})" for r in (reaches[0], reaches[-1]))
    text = f"The median migration rate {'ranged from' if len(ends) > 1 else 'was'} {series(ends, 'to')}."
    see = [source.key(name) for name in ("migration", "migration.figure", "migration_by_stock")]
    return Sentence(text, see, [source.key("migration")])


def _with_missed(rows: list[Record]) -> str:
    note = "The dates allow for the fish estimated to have passed unseen, and the numbers do not."
    return note if any(row.get("missed") for row in rows) else ""


def _timing_layout(source: Source, rows: list[Record], stub: str) -> Layout:
    withheld = {column.key: WITHHELD for column in _PERCENTILES}
    named = [{**row, "name": _name(source, row), **(withheld if row["n"] < FEWEST_FISH else {})} for row in rows]
    columns = [Column("name", stub), Column("n", "Fish", WHOLE), Column("first", "First", DATE)]
    columns += [*under("Date by which this share had passed", _PERCENTILES), Column("last", "Last", DATE)]
    return tabulate(columns, named if len(rows) > 1 else [], [_with_missed(rows)])


def _shares_layout(source: Source) -> Layout:
    weeks: dict[str, list[Record]] = {}
    for row in source.rows("stock_shares"):
        weeks.setdefault(span(row["start"], row["end"]), []).append(row)
    rows = [
        {"week": week, "n": sum(row["n"] for row in own)}
        | {f"share {r['group']}": percent_of(r["proportion"]) for r in own}
        | {
            f"share {r['group']}": WITHHELD
            for r in own
            if 0 < r["n"] < FEWEST_FISH or sum(o["n"] for o in own) < FEWEST_FISH
        }
        for week, own in weeks.items()
    ]
    stocks = [Column(name, name, WHOLE) for name in dict.fromkeys(r["group"] for r in source.rows("stock_shares"))]
    columns = [Column("week", "Week"), Column("n", "Fish", WHOLE), *under("Percent", stocks, "share ")]
    return tabulate(columns, rows if len(stocks) > 1 else [])


def _migration_layout(rows: list[Record]) -> Layout:
    shown: list[Record | str] = []
    for group in dict.fromkeys(row["group"] for row in rows):
        shown += [] if group == ALL else [group]
        for row in (row for row in rows if row["group"] == group):
            spreads = {"days": limits(row["q1_days"], row["q3_days"], 1)}
            spreads["rates"] = limits(row["q1_km_per_day"], row["q3_km_per_day"])
            shown.append({**row, **(spreads if row["n"] >= FEWEST_FISH else dict.fromkeys(spreads, WITHHELD))})
    days = [Column("median_days", "Median", TENTHS), Column("days", "Quartiles", RANGE)]
    rates = [Column("median_km_per_day", "Median", WHOLE), Column("rates", "Quartiles", RANGE)]
    columns = [Column("reach", "Reach"), Column("km", "Length (km)", WHOLE), Column("n", "Fish", WHOLE)]
    return tabulate([*columns, *under("Travel time (days)", days), *under("Rate (km/day)", rates)], shown)


def _add_exhibits(topic: Topic, source: Source, at_weirs: list[Record], by_stock: list[Record]) -> None:
    fish, caption, key = source.setting.fish, source.setting.caption, source.key
    several = any(_species_of(source, row) for row in at_weirs)
    counted = f"{fish} and other species" if several and source.setting.species else fish
    at_weir = f"Run timing of {counted} at {'each weir' if _several_weirs(source) else 'the weir'}"
    at_site = f"Run timing of {fish} at the tagging site, by stock"
    topic.show(
        key("weirs"),
        caption(at_weir),
        _timing_layout(source, at_weirs, "Weir" if _several_weirs(source) else "Species"),
    )
    topic.show(key("stocks"), caption(at_site), _timing_layout(source, by_stock, "Stock"))
    boxes = f"{BOXES} Numbers of fish are in parentheses."
    topic.show(
        key("timing.figure"),
        caption(at_site if by_stock else at_weir, boxes, _with_missed(by_stock or at_weirs)),
        source.chart("timing"),
    )
    topic.append(
        key("shares"), caption(f"Stock composition of the {fish} radio-tagged each week"), _shares_layout(source)
    )
    travel = f"Travel time and migration rate of radio-tagged {fish} between tracking stations"
    topic.show(key("migration"), caption(travel), _migration_layout(source.rows("migration", group=ALL)))
    stocks = [row for row in source.rows("migration") if row["group"] != ALL]
    topic.append(key("migration_by_stock"), caption(f"{travel}, by stock"), _migration_layout(stocks))
    rates = f"Median migration rate of radio-tagged {fish} between tracking stations"
    topic.show(key("migration.figure"), caption(rates), source.chart("migration_rate"))


def _add_fates(topic: Topic, source: Source) -> None:
    if not (fish := source.rows("radio_fates")):
        return
    placed, given = sum(bool(row["subarea"]) for row in fish), len(source.rows("radio_fates", source="detections"))
    key, what = source.key("subareas"), f"Fates and final subareas of radio-tagged {source.setting.fish}, as detected"
    text = f"Detections placed {number(placed)} of the {number(len(fish))} radio-tagged fish in a subarea"
    text += f", and gave the fates of the {number(given)} for which none had been assigned." if given else "."
    topic.method(tracks.METHOD)
    topic.result(Sentence(text, [key]))
    rows: list[Record | str] = []
    for fate in dict.fromkeys(row["detected"] for row in source.rows("subareas")):
        own = source.rows("subareas", detected=fate)
        rows += [fate, *({**row, "subarea": row["subarea"] or "No subarea"} for row in own)]
    topic.show(key, source.setting.caption(what), tabulate(tracks.SUBAREA_COLUMNS[1:], rows), in_body=given > 0)


def topic(source: Source) -> Topic:
    made, key = Topic("Run Timing", [source], APPENDIX, "run timing"), source.key
    at_weirs = source.rows("timing", place="weir")
    by_stock = [row for row in source.rows("timing") if row["place"] != "weir"]
    migration = _migration(source)
    aim = f"Describe the run timing{' and migration rate' if migration else ''} of {source.setting.fish}."
    made.objectives.append(Objective(key("objective"), aim))
    made.method(*source.section.result.methods)
    parts = (
        (_at_weirs(source, at_weirs), [key("weirs"), *([] if by_stock else [key("timing.figure")])]),
        (_by_stock(source, by_stock), [key("stocks"), key("timing.figure"), key("shares")]),
    )
    for (first, *rest), see in (part for part in parts if part[0]):
        made.result(Sentence(first, see, [key("answer")]), *rest)
        made.abstract = made.abstract or [first]
    made.result(migration)
    if not made.results:
        made.result(Sentence("There were too few fish to describe run timing.", about=[key("answer")]))
    made.keywords.append("run timing")
    _add_exhibits(made, source, at_weirs, by_stock)
    _add_fates(made, source)
    if not told_with_marking(source.season):
        add_catch(made, source)
    return made
