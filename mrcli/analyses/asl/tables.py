"""The tables and figures of composition."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mrcli.analyses.asl.population import Population
from mrcli.forms.fish import Sample
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import SEX_NAMES, day, percent
from mrcli.results.tables import (
    ALL,
    HUNDREDTHS,
    P_VALUE,
    PERCENT,
    TERM,
    WHOLE,
    Cell,
    Column,
    Layout,
    Record,
    Table,
    lay_out,
)
from mrcli.season.periods import week_start

# --- The tidy tables of composition.

_ESTIMATES = [
    *("n", "proportion", "proportion_se", "abundance", "abundance_se", "mean_length", "mean_length_se"),
    *("proportion_lower", "proportion_upper", "measured", "min_length", "max_length"),
    *("weighted_mean_length", "weighted_mean_length_se"),
]
_MORE_LIMITS = ["abundance_lower", "abundance_upper", "robust_lower", "robust_upper"]
_COMPOSITION = ["population", "stratum", "sex", "age", "history", "marine_age", *_ESTIMATES]
_COMPOSITION += ["proportion_of_sex", "proportion_of_sex_se", *_MORE_LIMITS]
_LENGTH_CLASSES = ["population", "stratum", "sex", "length_class", *_ESTIMATES, *_MORE_LIMITS]
_POPULATION = Column("population", "Population", TERM)
_MISSED = Column("missed", "Missed", WHOLE)
_STRATA = [
    Column("stratum", "Stratum"),
    *map(Column, ("start", "end")),
    *(Column(key, key.capitalize(), WHOLE) for key in ("count", "sampled", "sexed", "aged")),
    Column("share_of_count", "Share of count", PERCENT),
    Column("share_of_samples", "Share of samples", PERCENT),
    Column("site"),
    _MISSED,
]
_TESTS = [
    Column("variable", "Variable", TERM),
    Column("statistic", "G", HUNDREDTHS),
    Column("df", "df", WHOLE),
    Column("p_value", "P", P_VALUE),
    Column("estimator", "Estimate", TERM),
]
_UNAGED = [
    _POPULATION,
    *(
        Column(key, key.replace("_", " ").capitalize(), WHOLE)
        for key in ("aged", "unaged", "unaged_females", "unaged_males", "unsexed")
    ),
    Column("p_value", "P", P_VALUE),
]
_STRATUM = Column("stratum", "Stratum", TERM)
_MORE_FISH = Column("more_fish", "More fish", WHOLE)
_JUDGED = [
    Column("variable", "Variable", TERM),
    Column("objective", "Objective (±)", PERCENT),
    Column("confidence"),
    Column("achieved", "Achieved (±)", PERCENT),
    Column("met", "Met", TERM),
]


def composition_table(rows: Sequence[Record], layouts: Sequence[Layout]) -> Table:
    columns = list(map(Column, _COMPOSITION))
    return Table("composition", "Age, sex and length composition", columns, rows, layouts=layouts)


def length_class_table(rows: Sequence[Record], layouts: Sequence[Layout]) -> Table:
    return Table("length_classes", "Length composition", list(map(Column, _LENGTH_CLASSES)), rows, layouts=layouts)


def weir_tables(strata: Sequence[Record], tests: Sequence[Record]) -> list[Table]:
    """Both are empty with no weir."""
    title = "Weir passage and sampling by time stratum"
    printed = [column for column in _STRATA if column is not _MISSED]
    printed.insert([column.key for column in printed].index("count") + 1, _MISSED)
    footnotes = (
        ["Missed fish are estimates, and are in the share of the count."]
        if any(row["missed"] for row in strata)
        else []
    )
    layout = lay_out(title, printed, strata, footnotes=footnotes, on_screen=False)
    return [
        Table("strata", title, _STRATA, strata, layouts=[layout]),
        Table("tests", "G-tests for change in composition over the run", _TESTS, tests, on_screen=False),
    ]


def unaged_table(rows: Sequence[Record]) -> Table:
    footnotes = ["P tests whether aged and unaged fish differ in sex."] if any(row["p_value"] for row in rows) else []
    title, any_aged = "Fish that could not be aged or sexed", any(row["aged"] for row in rows)
    return Table("unaged", title, _UNAGED, rows, footnotes=footnotes, on_screen=False, in_document=any_aged)


def objective_table(rows: Sequence[Record]) -> Table:
    title = "Precision against the objective"
    footnotes = ["Achieved: by the least precise class. More fish: about how many more sampled would have met it."]
    layout = lay_out(title, [_POPULATION, _STRATUM, *_JUDGED, _MORE_FISH], rows, stubs=3, footnotes=footnotes)
    return Table("objective", title, [_POPULATION, *_JUDGED, _STRATUM, _MORE_FISH], rows, layouts=[layout])


# --- Composition as the published reports print it: ages across and sexes down.

SEX_HEADINGS = {**SEX_NAMES, ALL: "All"}
_SAMPLED = Column("n", "Number sampled", WHOLE)
_PROPORTION = Column("proportion", "Proportion", HUNDREDTHS)
_PROPORTION_SE = Column("proportion_se", "SE", HUNDREDTHS)
_MEASURED = Column("measured", "Number measured", WHOLE)
_MEAN = Column("mean_length", "Mean length", WHOLE)
_MEAN_SE = Column("mean_length_se", "SE", WHOLE)
_SHARES = [
    _SAMPLED,
    _PROPORTION,
    _PROPORTION_SE,
    Column("abundance", "Abundance", WHOLE),
    Column("abundance_se", "SE", WHOLE),
]
_LIMITS = [
    _PROPORTION,
    Column("proportion_lower", "Lower", HUNDREDTHS),
    Column("proportion_upper", "Upper", HUNDREDTHS),
    Column("robust_lower", "Robust lower", HUNDREDTHS),
    Column("robust_upper", "Robust upper", HUNDREDTHS),
    Column("abundance", "Abundance", WHOLE),
    Column("abundance_lower", "Lower", WHOLE),
    Column("abundance_upper", "Upper", WHOLE),
]
_LENGTHS = [
    _MEASURED,
    _MEAN,
    _MEAN_SE,
    Column("min_length", "Shortest", WHOLE),
    Column("max_length", "Longest", WHOLE),
    Column("weighted_mean_length", "Weighted mean", WHOLE),
]
_MARGINS = "Totals include fish that were not aged or not sexed, so the parts need not add up to them."
MOST_STRATA_PRINTED = 8


class AgeKey(NamedTuple):
    age: str = ALL
    history: str = ALL
    marine_age: str = ALL


def by_history(rows: Sequence[Record]) -> bool:
    """Whether the ages show spawning runs, as a steelhead's do."""
    return any("s" in row["age"] for row in rows)


def _age_key(row: Record) -> AgeKey:
    return AgeKey(row["age"], row["history"], row["marine_age"])


@dataclass(frozen=True)
class _Across:
    """The age columns: steelhead by spawning history and marine age, salmon by age."""

    keys: list[AgeKey]
    header: list[str]
    spanners: list[str]
    footnotes: list[str]

    @classmethod
    def of(cls, rows: Sequence[Record]) -> "_Across":
        keys = list(dict.fromkeys(map(_age_key, rows)))
        if not by_history(rows):
            ages = [key for key in keys if key.age != ALL]
            return cls([*ages, AgeKey()], [*(key.age for key in ages), "Total"], [*("Age" for _ in ages), ""], [])
        columns = []
        for history in dict.fromkeys(key.history for key in keys if key.history != ALL):
            columns += [key for key in keys if key.history == history and key.marine_age != ALL]
            columns.append(AgeKey(history=history))
        header = ["Total" if key.marine_age == ALL else key.marine_age for key in columns]
        spanners = [key.history.capitalize() for key in columns]
        footnote = "Columns are marine ages within each spawning history."
        return cls([*columns, AgeKey()], [*header, "Total"], [*spanners, "All"], [footnote])

    @property
    def aged(self) -> bool:
        return len(self.keys) > 1


def _cell(record: Record, line: Column, first: Column) -> Cell:
    """A class with no fish shows 0 on the `first` line, and is blank on the others."""
    return Cell(record.get(line.key, 0 if line is first else None), line.style)


def _cross_tab(title: str, across: _Across, rows: Sequence[Record], lines: Sequence[Column]) -> Layout:
    cells = {(row["sex"], _age_key(row)): row for row in rows}
    body = []
    for sex, name in SEX_HEADINGS.items():
        records = [cells.get((sex, key), {}) for key in across.keys]
        section = [
            [Cell(line.label), *(_cell(record, line, lines[0]) for record in records)]
            for line in lines
            if any(record.get(line.key) is not None for record in records)
        ]
        if section:
            body += [[Cell(name)], *section]
    if not across.aged:
        return Layout(title, ["", *across.header], body, 1, [], across.footnotes)
    return Layout(title, ["", *across.header], body, 1, [["", *across.spanners]], [*across.footnotes, _MARGINS])


def _by_sex_across(title: str, stub: Column, rows: Sequence[Record], lines: Sequence[Column]) -> Layout:
    """Classes down and sexes across, as in Appendix A of Begich (1997)."""
    cells = {(row[stub.key], row["sex"]): row for row in rows}
    names = sorted(dict.fromkeys(row[stub.key] for row in rows), key=lambda name: name == ALL)
    sexes = [sex for sex in SEX_HEADINGS if any(row["sex"] == sex for row in rows)]
    body = [
        [
            Cell("Total" if name == ALL else name),
            *(_cell(cells.get((name, sex), {}), line, lines[0]) for sex in sexes for line in lines),
        ]
        for name in names
    ]
    header = [stub.label or "", *(column.label or "" for _ in sexes for column in lines)]
    return Layout(title, header, body, 1, [["", *(SEX_HEADINGS[sex] for sex in sexes for _ in lines)]], on_screen=False)


def _within_sex(rows: Sequence[Record]) -> list[Record]:
    return [
        {**row, "proportion": row["proportion_of_sex"], "proportion_se": row["proportion_of_sex_se"]}
        if "proportion_of_sex" in row
        else row
        for row in rows
    ]


def _share_layouts(population: Population, rows: Sequence[Record], across: _Across, confidence: float) -> list[Layout]:
    overall, whose = [row for row in rows if row["stratum"] == ALL], population.description
    title = f"{'Age and sex' if across.aged else 'Sex'} composition of {whose}"
    limits = _cross_tab(f"Composition with {percent(confidence)} limits for {whose}", across, overall, _LIMITS)
    layouts = [_cross_tab(title, across, overall, _SHARES), replace(limits, on_screen=False)]
    strata = population.design.strata
    if len(strata) > MOST_STRATA_PRINTED:
        strata = population.design.by_site.strata
    for stratum in strata:
        own = [row for row in rows if row["stratum"] == stratum.label]
        if own and stratum.label != ALL:
            layout = _cross_tab(f"{title}, {stratum.label}", across, _within_sex(own), _SHARES)
            footnotes = list(layout.footnotes)
            if _within_sex(own) != own:
                footnotes.append("Each sex's proportions by age are within that sex.")
            layouts.append(replace(layout, footnotes=footnotes, on_screen=False))
    return layouts


def _length_layouts(whose: str, overall: Sequence[Record], across: _Across, unit: str) -> list[Layout]:
    if across.aged:
        classes = " by age and sex"
    elif len(overall) > 1:
        classes = " by sex"
    else:
        classes = ""
    layouts = [_cross_tab(f"Length ({unit}){classes} of {whose}", across, overall, _LENGTHS)]
    if by_history(overall):
        by_age = [row for row in overall if row["history"] == row["marine_age"] == ALL]
        lines = [replace(_MEASURED, label="n"), replace(_MEAN, label="Mean"), _MEAN_SE]
        layout = _by_sex_across(f"Length ({unit}) by age class of {whose}", Column("age", "Age"), by_age, lines)
        layouts.append(replace(layout, footnotes=["R or x: the freshwater age was unreadable.", _MARGINS]))
    return layouts


def composition_layouts(population: Population, rows: Sequence[Record], unit: str, confidence: float) -> list[Layout]:
    overall = [row for row in rows if row["stratum"] == ALL]
    across = _Across.of(overall)
    layouts = _share_layouts(population, rows, across, confidence) if len(overall) > 1 else []
    if any("mean_length" in row for row in overall):
        layouts += _length_layouts(population.description, overall, across, unit)
    return layouts


def length_class_layout(population: Population, rows: Sequence[Record]) -> Layout:
    lines = [replace(_SAMPLED, label="n"), replace(_PROPORTION, label="Prop."), _PROPORTION_SE]
    overall = [row for row in rows if row["stratum"] == ALL]
    title = f"Length composition of {population.description}"
    return _by_sex_across(title, Column("length_class", "Length"), overall, lines)


# --- Figures for composition.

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
