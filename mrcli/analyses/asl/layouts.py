"""Composition as the published reports print it: ages across and sexes down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mrcli.analyses.asl.population import Population
from mrcli.prose import SEX_NAMES, percent
from mrcli.results import ALL, HUNDREDTHS, WHOLE, Cell, Column, Layout, Record

SEX_HEADINGS = {**SEX_NAMES, ALL: "All"}
_SHARES = [
    Column("n", "Number sampled", WHOLE),
    Column("proportion", "Proportion", HUNDREDTHS),
    Column("proportion_se", "SE", HUNDREDTHS),
    Column("abundance", "Abundance", WHOLE),
    Column("abundance_se", "SE", WHOLE),
]
_LIMITS = [_SHARES[1], Column("proportion_lower", "Lower", HUNDREDTHS), Column("proportion_upper", "Upper", HUNDREDTHS)]
_LENGTHS = [
    Column("measured", "Number measured", WHOLE),
    Column("mean_length", "Mean length", WHOLE),
    Column("mean_length_se", "SE", WHOLE),
    Column("min_length", "Shortest", WHOLE),
    Column("max_length", "Longest", WHOLE),
    Column("weighted_mean_length", "Weighted mean", WHOLE),
]
_MARGINS = "Totals include fish that were not aged or not sexed, so the parts need not add up to them."
MOST_STRATA_PRINTED = 8

AgeKey = tuple[str, str, str]


def by_history(rows: Sequence[Record]) -> bool:
    """Whether the ages show spawning runs, as a steelhead's do."""
    return any("s" in row["age"] for row in rows)


def _age_key(row: Record) -> AgeKey:
    return row["age"], row["history"], row["marine_age"]


@dataclass(frozen=True)
class _Across:
    """The age columns: steelhead by spawning history and marine age, salmon by age."""

    keys: list[AgeKey]
    header: list[str]
    spanners: list[str]

    @classmethod
    def of(cls, rows: Sequence[Record]) -> "_Across":
        keys = list(dict.fromkeys(map(_age_key, rows)))
        if not by_history(rows):
            ages = [key for key in keys if key[0] != ALL]
            return cls([*ages, (ALL, ALL, ALL)], [*(key[0] for key in ages), "Total"], [*["Age"] * len(ages), ""])
        columns = [
            key
            for history in dict.fromkeys(key[1] for key in keys if key[1] != ALL)
            for key in (*(k for k in keys if k[1] == history and k[2] != ALL), (ALL, history, ALL))
        ]
        header = ["Total" if key[2] == ALL else key[2] for key in columns]
        return cls([*columns, (ALL, ALL, ALL)], [*header, "Total"], [*(key[1].capitalize() for key in columns), "All"])

    @property
    def footnotes(self) -> list[str]:
        return ["Columns are marine ages within each spawning history."] * (self.spanners[-1] == "All")


def _cross_tab(title: str, across: _Across, rows: Sequence[Record], lines: Sequence[Column]) -> Layout:
    cells = {(row["sex"], _age_key(row)): row for row in rows}
    body = []
    for sex, name in SEX_HEADINGS.items():
        records = [cells.get((sex, key), {}) for key in across.keys]
        section = [
            [Cell(line.label), *(Cell(r.get(line.key, 0 if line is lines[0] else None), line.style) for r in records)]
            for line in lines
            if any(record.get(line.key) is not None for record in records)
        ]
        body += [[Cell(name)], *section] if section else []
    spanners = [["", *across.spanners]] * (len(across.keys) > 1)
    return Layout(
        title, ["", *across.header], body, 1, spanners, [*across.footnotes, *[_MARGINS] * (len(across.keys) > 1)]
    )


def by_sex_across(title: str, stub: tuple[str, str], rows: Sequence[Record], lines: Sequence[Column]) -> Layout:
    """Classes down and sexes across, as in Appendix A of Begich (1997). `stub` is a column's key and label."""
    cells = {(row[stub[0]], row["sex"]): row for row in rows}
    names = sorted(dict.fromkeys(row[stub[0]] for row in rows), key=lambda name: name == ALL)
    sexes = [sex for sex in SEX_HEADINGS if any(key[1] == sex for key in cells)]
    body = [
        [
            Cell("Total" if name == ALL else name),
            *(
                Cell(cells.get((name, sex), {}).get(c.key, 0 if c is lines[0] else None), c.style)
                for sex in sexes
                for c in lines
            ),
        ]
        for name in names
    ]
    header = [stub[1], *(column.label or "" for _ in sexes for column in lines)]
    return Layout(title, header, body, 1, [["", *(SEX_HEADINGS[sex] for sex in sexes for _ in lines)]], on_screen=False)


def _within_sex(rows: Sequence[Record]) -> list[Record]:
    return [
        {**row, "proportion": row["proportion_of_sex"], "proportion_se": row["proportion_of_sex_se"]}
        if "proportion_of_sex" in row
        else row
        for row in rows
    ]


def composition_layouts(population: Population, rows: Sequence[Record], unit: str, confidence: float) -> list[Layout]:
    overall = [row for row in rows if row["stratum"] == ALL]
    across, whose = _Across.of(overall), population.description
    aged = len(across.keys) > 1
    shares = f"{'Age and sex' if aged else 'Sex'} composition of {whose}"
    classed = len(overall) > 1
    layouts = [_cross_tab(shares, across, overall, _SHARES)] * classed
    if classed:
        title = f"Proportions with {percent(confidence)} limits for {whose}"
        layouts.append(replace(_cross_tab(title, across, overall, _LIMITS), on_screen=False))
    sites = [stratum.label for stratum in population.design.by_site.strata]
    labels = [stratum.label for stratum in population.design.strata]
    for label in labels if len(labels) <= MOST_STRATA_PRINTED else sites:
        if classed and label != ALL and (own := [row for row in rows if row["stratum"] == label]):
            layout = _cross_tab(f"{shares}, {label}", across, _within_sex(own), _SHARES)
            within = ["Each sex's proportions by age are within that sex."] * (_within_sex(own) != own)
            layouts.append(replace(layout, footnotes=[*layout.footnotes, *within], on_screen=False))
    if any("mean_length" in row for row in overall):
        layouts.append(
            _cross_tab(
                f"Length ({unit}){(' by ' + 'age and ' * aged + 'sex') * classed} of {whose}", across, overall, _LENGTHS
            )
        )
        if across.footnotes:
            by_age = [row for row in overall if row["history"] == row["marine_age"] == ALL]
            lines = [replace(c, label=label) for c, label in zip(_LENGTHS, ("n", "Mean", "SE"), strict=False)]
            layout = by_sex_across(f"Length ({unit}) by age class of {whose}", ("age", "Age"), by_age, lines)
            layouts.append(replace(layout, footnotes=["R or x: the freshwater age was unreadable.", _MARGINS]))
    return layouts


def length_class_layout(population: Population, rows: Sequence[Record]) -> Layout:
    lines = [replace(c, label=label) for c, label in zip(_SHARES, ("n", "Prop.", "SE"), strict=False)]
    overall = [row for row in rows if row["stratum"] == ALL]
    return by_sex_across(f"Length composition of {population.description}", ("length_class", "Length"), overall, lines)
