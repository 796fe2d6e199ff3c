"""Figures for composition."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from mrcli.analyses.asl.layouts import SEX_HEADINGS, by_history
from mrcli.analyses.asl.population import Population
from mrcli.charts import Chart, Panel, Series
from mrcli.forms.fish import Sample
from mrcli.prose import day
from mrcli.results import ALL, Record
from mrcli.season.periods import week_start

FEWEST_TO_DRAW = 3
"""A share or an error bar from fewer fish would look firmer than it is."""


def sex_by_week(samples: Sequence[Sample], species: str | None) -> list[Chart]:
    tally: Counter[tuple[dt.date, str]] = Counter()
    for row in samples:
        if row.date and row.sex:
            tally[week_start(row.date), row.sex] += row.fish
    weeks = sorted({week for week, _ in +tally})
    if len(weeks) < 2:
        return []
    sizes = [tally[week, "F"] + tally[week, "M"] for week in weeks]
    labels = [f"{day(week)}\n({size:,})" for week, size in zip(weeks, sizes, strict=True)]
    series = []
    for sex in "FM":
        shares = [tally[week, sex] / n if n >= FEWEST_TO_DRAW else None for week, n in zip(weeks, sizes, strict=True)]
        series.append(Series(SEX_HEADINGS[sex], labels, shares))
    panel = Panel("bars", "Week beginning (fish sexed)", "Proportion of the sample", series)
    return [Chart("sex_by_week", f"Sex of the {species or 'fish'} sampled, by week", [panel])]


def length_by_age(population: Population, rows: Sequence[Record], unit: str) -> list[Chart]:
    measured = [row for row in rows if row["stratum"] == row["history"] == ALL and "mean_length" in row]
    column, label = ("age", "Age")
    if by_history(measured):
        column, label = ("marine_age", "Marine age")
    ages = list(dict.fromkeys(row[column] for row in measured if row[column] != ALL))
    cells = {(row["sex"], row[column]): row for row in measured if row[column] != ALL}
    series = []
    for sex in [sex for sex in "FM" if any(key[0] == sex for key in cells)] or [ALL]:
        own = [cells.get((sex, age), {}) for age in ages]
        errors = [2 * row["mean_length_se"] if row.get("measured", 0) >= FEWEST_TO_DRAW else None for row in own]
        series.append(Series(SEX_HEADINGS[sex], ages, [row.get("mean_length") for row in own], errors))
    caption = f"Mean length by {label.lower()} and sex of {population.description}, with bars of two standard errors"
    panel = Panel("points", label, f"Length ({unit})", series)
    return [Chart(f"length_by_age_{population.name}", caption, [panel])] if ages else []
