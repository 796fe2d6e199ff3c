"""Each analysis across years, with the report's own season among them."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mrcli.analyses.across_years.seasons_table import in_one_year
from mrcli.report.phrases import FEWEST_FISH, WITHHELD, date, percent_of, series, tabulate
from mrcli.report.topic import Source, Topic, common_name
from mrcli.report.topics.composition_tables import unread_note
from mrcli.report.topics.timing import BOXES
from mrcli.results.draft import Objective, Sentence
from mrcli.results.phrases import number, percent, percentage, sentence
from mrcli.results.tables import ALL, PERCENT, TALLY, TENTHS, WHOLE, Column, Layout, Record


@dataclass(frozen=True)
class _Measure:
    """`key` is the column that the text follows. `subject` and `what` have a place for the fish."""

    key: str
    subject: str
    what: str
    averaged: tuple[str, ...] = ()


_MEASURES = {
    "abundance": _Measure("estimate", "The estimated abundance of {}", "Estimated abundance of {}", ("estimate",)),
    "weir": _Measure("count", "The count of {}", "Weir counts of {}", ("count", "harvest", "escapement")),
    "timing": _Measure("p50", "The median date of passage of {}", "Run timing of {}"),
    "asl": _Measure("female", "The percentage of females among {}", "Composition of {}", ("female", "mean_length")),
    "survival": _Measure(
        "survival", "The survival of {}", "Survival of {} to the weir", ("survival", "female_survival", "male_survival")
    ),
    "bycatch": _Measure("estimate", "The estimated bycatch of {}", "Estimated commercial bycatch of {}", ("estimate",)),
}
_LABELS = {
    **{"marked": "Marked", "examined": "Examined", "recaptured": "Recaptured", "lower": "Lower limit"},
    **{"upper": "Upper limit", "mean_length": "Mean length (mm)", "observed": "Observed", "model": "Estimator"},
    **{"abundance": "Number of fish", "missed": "Estimated unseen", "days_missed": "Days with no count"},
}
_NAMING = ("group", "species", "site")
_MOST_IN_WORDS = 4
_SCARCE = 10
"""A species with fewer fish in every year is left to the table."""


def _groups(source: Source) -> dict[str, list[Record]]:
    """The years of each species, site or stock that ever had a fish."""
    groups: dict[str, list[Record]] = {}
    places: dict[str, None] = {}
    rows = []
    for row in source.rows("seasons", status="done"):
        species = row.get("species") if row.get("species") != ALL else None
        place = row.get("site") or row.get("group") or ALL
        for name in source.season.species_present:
            if place.endswith(f"weir, {name}"):
                place, species = place.removesuffix(f", {name}"), name
        fish = common_name(species or source.setting.species)
        places[place] = None
        rows.append((fish, place, row))
    for fish, place, row in rows:
        groups.setdefault(fish if len(places) == 1 or place == ALL else f"{fish} ({place})", []).append(row)
    return {name: own for name, own in groups.items() if any(row.get("count") != 0 for row in own)} or groups


def _shown(key: str, value: float) -> str:
    return percentage(value) if key == "female" else number(value, 2 if key == "survival" else 0)


def _range(measure: _Measure, name: str, rows: Sequence[Record]) -> str | None:
    key, subject = measure.key, measure.subject.format(name)
    known = [row for row in rows if row.get(key) is not None and not _too_few(key, row)]
    if len(known) < 2 or (key == "count" and max(row[key] for row in known) < _SCARCE):
        return None
    known.sort(key=lambda row: in_one_year(row, key) if key == "p50" else row[key])
    low, high = (
        f"{date(r[key]) if key == 'p50' else _shown(key, r[key])} in {r['year']}" for r in (known[0], known[-1])
    )
    mean = (
        ""
        if key == "p50"
        else f", with a {len(known)}-year mean of {_shown(key, statistics.fmean(row[key] for row in known))}"
    )
    return f"{subject} ranged from {low} to {high}{mean}."


def _too_few(key: str, row: Record) -> bool:
    """Whether a year's figure rests on one or two fish."""
    fish = {"female": "sexed", "female_se": "sexed", "survival": "marked"}.get(key, "n" if key[0] == "p" else "")
    return row.get(fish) is not None and row[fish] < FEWEST_FISH


def _aged(source: Source, years: Sequence[Record]) -> Counter[str]:
    """The fish of each age in those years, under the key of that age's column."""
    fish, whole = Counter[str](), dict.fromkeys(("stratum", "sex", "history", "marine_age"), ALL)
    for year in years:
        for row in source.rows("composition", year=year["year"], population=year.get("population"), **whole):
            fish[f"age_{row['age']}"] += row["n"]
    return fish


def _notes(source: Source, keys: Sequence[str]) -> list[str]:
    notes = unread_note(key.removeprefix("age_") for key in keys if key.startswith("age_"))
    if "lower" in keys:
        notes.append(f"Limits are those of {percent(source.study.confidence)} confidence intervals.")
    if "p10" in keys:
        notes.append("Each percentage heads the date by which that share of the fish had passed.")
    if failed := series(str(row["year"]) for row in source.rows("seasons", status="failed")):
        notes.append(f"There was no result for {failed}.")
    return notes


def _column(column: Column) -> Column:
    label = _LABELS.get(column.key, column.label or "")
    if column.style == PERCENT:
        return Column(column.key, label if label == "SE" else f"{label} (%)", TENTHS)
    return Column(column.key, label, WHOLE if column.style == TALLY else column.style)


def _layout(source: Source, measure: _Measure) -> Layout:
    table, groups = source.table("seasons"), _groups(source)
    unwanted = [
        *_NAMING,
        *(() if any(row.get("harvest") for row in source.rows("seasons")) else ("harvest", "escapement")),
    ]
    columns = [column for column in (table.columns if table else ()) if column.label and column.key not in unwanted]
    rows: list[Record | str] = []
    for name, own in groups.items():
        rows += [sentence(name)] if len(groups) > 1 else []
        averaged = [*measure.averaged, *(column.key for column in columns if column.key.startswith("age_"))]
        complete = [key for key in averaged if all(row.get(key) is not None for row in own)]
        means = {"year": "Mean"} | {key: statistics.fmean(row[key] for row in own) for key in complete}
        for row in [*own, means] if complete and len(own) > 1 else own:
            shown = {c.key: percent_of(row.get(c.key)) if c.style == PERCENT else row.get(c.key) for c in columns}
            aged = _aged(source, own if row is means else [row])
            withheld = {key: WITHHELD for key in shown if _too_few(key, row) or 0 < aged[key] < FEWEST_FISH}
            rows.append({**shown, **withheld, "year": str(row["year"])})
    return tabulate(list(map(_column, columns)), rows, _notes(source, [column.key for column in columns]))


def _add_figures(topic: Topic, source: Source, measure: _Measure, fish: str) -> None:
    """Run timing has a figure for each group, in order. Only the first is in the body."""
    caption, groups = source.setting.over(source.rows("seasons")).caption, _groups(source).items()
    for place, (chart, (name, rows)) in enumerate(zip(source.section.result.charts, groups, strict=False)):
        key = source.key(f"{chart.name}.figure")
        if measure.key != "p50":
            errors = any(own.errors for panel in chart.panels for own in panel.series)
            what = f"{measure.subject.removeprefix('The ').format(fish)} by year".replace("percentage", "proportion")
            topic.show(key, caption(what, "Bars are 1 standard error each way." if errors else ""), chart)
        elif len(rows) < 2 or any(_too_few(measure.key, row) for row in rows):
            topic.left_out.append(chart)
        else:
            topic.show(key, caption(f"{measure.what.format(name)} by year", BOXES), chart, in_body=place == 0)


def topic(sources: list[Source]) -> Topic:
    made = Topic("Comparison Among Years", sources, "Other Years")
    every = [row["year"] for source in sources for row in source.rows("seasons")]
    made.objectives.append(Objective("years.objective", f"Compare the results among years, {min(every)}–{max(every)}."))
    made.method(
        "Each year was analyzed by itself, with the same rules for choosing strata and estimators. Means over years "
        "were unweighted."
    )
    for source in sources:
        measure, groups = _MEASURES[source.section.result.command], _groups(source)
        setting = source.setting.over(source.rows("seasons"))
        fish = series(dict.fromkeys(name.partition(" (")[0] for name in groups))
        what = f"{measure.what.format(fish)} by year"
        made.show(source.key("seasons"), setting.caption(what), _layout(source, measure))
        _add_figures(made, source, measure, fish)
        said = list(filter(None, (_range(measure, name, own) for name, own in groups.items())))[:_MOST_IN_WORDS]
        first, *rest = said or [f"{measure.subject.format(fish)} was known for too few years to compare."]
        see = [source.key("seasons"), *(source.key(f"{chart.name}.figure") for chart in source.section.result.charts)]
        made.result(Sentence(first, see, [source.key("answer")]), *rest)
        made.abstract = made.abstract or said[:1]
    return made
