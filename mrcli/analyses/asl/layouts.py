"""Composition as the published reports print it: ages across and sexes down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mrcli.analyses.asl.population import Population
from mrcli.prose import SEX_NAMES, percent
from mrcli.results import ALL, HUNDREDTHS, WHOLE, Cell, Column, Layout, Record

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
    limits = _cross_tab(f"Proportions with {percent(confidence)} limits for {whose}", across, overall, _LIMITS)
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
