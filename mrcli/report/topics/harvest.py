"""Sport and community harvest in the river."""

import datetime as dt

from mrcli.analyses.harvest import UNRECORDED, WITHIN_SPECIES, one_for_each
from mrcli.forms.fisheries import AnglerDay
from mrcli.report.phrases import RANGE, date, during, estimate, limits, series, tabulate, under
from mrcli.report.topic import Source, Topic, common_name
from mrcli.report.topics.bycatch import APPENDIX
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import number, percent, plural, sentence
from mrcli.results.tables import ALL, HUNDREDTHS, WHOLE, Column, Layout, Record

_HOUSEHOLDS = Equations(
    {
        "households": r"\hat{X} = Q \bar{x}",
        "households variance": r"\text{var}(\hat{X}) = Q^2 (1 - \frac{q}{Q}) \frac{s^2}{q}",
    },
    {
        r"\hat{X}": "the estimated harvest of a community",
        "Q, q": "the number of households in the community, and the number surveyed",
        r"\bar{x}, s^2": "the mean and the variance of the harvests of the surveyed households",
    },
)
_SUMS = [
    Column("angler_days", "Angler-days", WHOLE),
    Column("hours", "Hours", WHOLE),
    *(Column(key, key.capitalize(), WHOLE) for key in ("catch", "harvested", "released")),
]
_GROUPS = {"source": "By source of the record", "gear": "By gear", "week": "By week"}


def _creel_rows(source: Source, split: str | None = None) -> list[Record]:
    """Each species' totals, or its totals by one other dimension."""
    rows = source.rows("creel", **{name: ALL for name in WITHIN_SPECIES if name != split})
    return [row for row in rows if row["species"] != ALL and (split is None or row[split] != ALL)]


def _fish(row: Record) -> str:
    return common_name(None if row["species"] == UNRECORDED else row["species"])


def _creel_sentence(source: Source) -> str:
    total, when = source.rows("creel")[0], during(row.date for row in source.season.form(AnglerDay).rows)
    catches = "; and ".join(
        f"{number(row['catch'])} {_fish(row)}, of which they kept {number(row['harvested'])} and released "
        f"{number(row['released'])}"
        for row in _creel_rows(source)
        if row["catch"]
    )
    effort = plural(total["angler_days"], "angler-day")
    return f"Anglers who were interviewed{when} fished for {effort} and caught {catches or 'no fish'}."


def _creel_layout(source: Source) -> Layout:
    rows: list[Record | str] = []
    totals = _creel_rows(source)
    for total in totals:
        for split, heading in _GROUPS.items():
            if len(own := [row for row in _creel_rows(source, split) if row["species"] == total["species"]]) > 1:
                rows.append(f"{sentence(_fish(total))}, {heading.lower()}" if len(totals) > 1 else heading)
                for row in own:
                    name = (
                        f"From {date(dt.date.fromisoformat(row[split]))}" if split == "week" else sentence(row[split])
                    )
                    rows.append({**row, "name": name})
        rows.append({**total, "name": f"All {_fish(total)}"})
    note = "The effort for a species is that of the angler-days for which it was recorded."
    return tabulate([Column("name", "Group"), *_SUMS], rows, [note if len(totals) > 1 else None])


def _community_sentences(source: Source) -> list[str]:
    return [
        f"From a survey of {number(row['surveyed'])} of {plural(row['households'], 'household')}, the estimated "
        f"harvest by {row['community']}{'' if row['year'] == ALL else ' in ' + str(row['year'])} was "
        f"{estimate(row, 'fish', source.study.confidence)}."
        for row in one_for_each(source.rows("households"), source.study.year)
    ]


def _households_layout(source: Source) -> Layout:
    rows = [
        {
            **row,
            "year": None if row["year"] == ALL else row["year"],
            "limits": limits(row.get("lower"), row.get("upper")),
        }
        for row in source.rows("households")
    ]
    homes = [Column("households", "Total", WHOLE), Column("surveyed", "Surveyed", WHOLE)]
    fish = [Column("reported", "Reported", WHOLE), Column("mean", "Per household", HUNDREDTHS)]
    fish += [Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)]
    fish.append(Column("limits", f"{percent(source.study.confidence)} CI", RANGE))
    stubs = [Column("community", "Community"), Column("year", "Year")]
    return tabulate([*stubs, *under("Households", homes), *under("Harvest", fish)], rows, stubs=2)


def topic(source: Source) -> Topic:
    made, key = Topic("Inriver Harvest", [source], APPENDIX, "inriver harvest"), source.key
    setting = source.setting
    made.method(*source.section.result.methods)
    if source.rows("creel"):
        fish, text = series(map(_fish, _creel_rows(source))), _creel_sentence(source)
        made.objectives.append(
            Objective(key("sport"), f"Record the sport fishing effort, catch, and harvest of {fish}.")
        )
        made.result(Sentence(text, [key("creel")], [key("answer")]))
        made.show(
            key("creel"), setting.caption(f"Sport fishing effort, catch, and harvest of {fish}"), _creel_layout(source)
        )
        made.abstract.append(text)
        made.keywords.append("sport harvest")
    if rows := source.rows("households"):
        made.objectives.append(
            Objective(key("community"), f"Estimate the harvest of {setting.fish} by local communities.")
        )
        made.equations("Community harvest and its variance were calculated as follows:", _HOUSEHOLDS)
        first, *rest = _community_sentences(source) or ["The household surveys gave no estimate of community harvest."]
        made.result(Sentence(first, [key("households")], [key("answer")]), *rest)
        when = setting.over(row for row in rows if row["year"] != ALL)
        what = f"Harvest of {setting.fish} by local communities, estimated from household surveys"
        made.show(key("households"), when.caption(what), _households_layout(source))
        made.abstract += [first, *rest]
        made.keywords.append("subsistence harvest")
    return made
