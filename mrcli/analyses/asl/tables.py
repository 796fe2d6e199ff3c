"""The tidy tables of composition."""

from collections.abc import Sequence

from mrcli.results import HUNDREDTHS, P_VALUE, PERCENT, TERM, WHOLE, Column, Layout, Record, Table, lay_out

_ESTIMATES = [
    *("n", "proportion", "proportion_se", "abundance", "abundance_se", "mean_length", "mean_length_se"),
    *("proportion_lower", "proportion_upper", "measured", "min_length", "max_length"),
    *("weighted_mean_length", "weighted_mean_length_se"),
]
_COMPOSITION = ["population", "stratum", "sex", "age", "history", "marine_age", *_ESTIMATES]
_COMPOSITION += ["proportion_of_sex", "proportion_of_sex_se"]
_LENGTH_CLASSES = ["population", "stratum", "sex", "length_class", *_ESTIMATES]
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
