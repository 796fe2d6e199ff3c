"""How well the populations were sampled: strata, unaged fish, and the precision objective."""

from collections import Counter
from collections.abc import Sequence

from mrcli.analyses.asl.population import Population
from mrcli.findings import warning
from mrcli.prose import p_value, percent, percentage
from mrcli.results import ALL, HUNDREDTHS, P_VALUE, PERCENT, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.study import Study
from mrcli.stats.contingency import chi_square
from mrcli.stats.intervals import z_value

_POPULATION = Column("population", "Population", TERM)


def strata_tables(populations: Sequence[Population]) -> list[Table]:
    """Passage against sampling in each time stratum, and the G-tests. Both are empty with no weir."""
    weir = next((population for population in populations if population.name == "weir"), None)
    strata = weir.design.strata if weir else []
    passed, sampled = sum(s.total for s in strata), sum(s.fish.total() for s in strata)
    rows = [
        {
            "stratum": stratum.label,
            "start": stratum.dates and stratum.dates[0],
            "end": stratum.dates and stratum.dates[1],
            "count": stratum.total,
            "sampled": stratum.fish.total(),
            "sexed": stratum.known("sex"),
            "aged": stratum.known("age"),
            "share_of_count": stratum.total / passed,
            "share_of_samples": stratum.fish.total() / sampled,
            "site": stratum.site or ALL,
        }
        for stratum in strata
    ]
    columns = [
        Column("stratum", "Stratum"),
        *map(Column, ("start", "end")),
        *(Column(key, key.capitalize(), WHOLE) for key in ("count", "sampled", "sexed", "aged")),
        Column("share_of_count", "Share of count", PERCENT),
        Column("share_of_samples", "Share of samples", PERCENT),
        Column("site"),
    ]
    tests = [
        Column("variable", "Variable", TERM),
        Column("statistic", "G", HUNDREDTHS),
        Column("df", "df", WHOLE),
        Column("p_value", "P", P_VALUE),
        Column("estimator", "Estimate", TERM),
    ]
    return [
        Table("strata", "Weir passage and sampling by time stratum", columns, rows),
        Table("tests", "G-tests for change in composition over the run", tests, weir.tests if weir else []),
    ]


def unaged_table(populations: Sequence[Population], study: Study, result: Result) -> Table:
    """Adds a warning to `result` where the unaged fish differ in sex from the aged."""
    rows = []
    for population in populations:
        tally: Counter[tuple[str | None, bool]] = Counter()
        for trait, fish in population.everyone.fish.items():
            tally[trait.sex, trait.age is not None] += fish
        test = chi_square([[tally[sex, aged] for sex in "FM"] for aged in (True, False)], study.seed)
        aged = sum(fish for (_, has_age), fish in tally.items() if has_age)
        rows.append(
            {
                "population": population.name,
                "aged": aged,
                "unaged": tally.total() - aged,
                "unaged_females": tally["F", False],
                "unaged_males": tally["M", False],
                "unsexed": tally[None, True] + tally[None, False],
                "p_value": test and test.p_value,
            }
        )
        if test and test.p_value < study.alpha and not study.within_sex:
            females, males = (percentage(tally[s, False] / (tally[s, False] + tally[s, True]), 0) for s in "FM")
            message = (
                f"In {population.description}, {females} of females and {males} of males are unaged "
                f"({p_value(test.p_value)}), which biases the ages. Consider --within-sex."
            )
            result.findings.append(warning("unaged-differ", message))
    counts = ("aged", "unaged", "unaged_females", "unaged_males", "unsexed")
    columns = [
        _POPULATION,
        *(Column(key, key.replace("_", " ").capitalize(), WHOLE) for key in counts),
        Column("p_value", "P", P_VALUE),
    ]
    footnotes = ["P tests whether aged and unaged fish differ in sex."] if any(row["p_value"] for row in rows) else []
    return Table(
        "unaged",
        "Fish that could not be aged or sexed",
        columns,
        rows,
        footnotes=footnotes,
        in_document=any(row["aged"] for row in rows),
    )


def objective_table(rows: Sequence[Record], study: Study, result: Result) -> list[Table]:
    """Whether the least precise proportion of each kind is within the objective. Adds a sentence to `result`."""
    if study.objective is None:
        return []
    confidence = study.objective_confidence or study.confidence
    records = []
    for population in dict.fromkeys(row["population"] for row in rows):
        own = [
            r
            for r in rows
            if (r["population"], r["stratum"], r["history"], r["marine_age"]) == (population, ALL, ALL, ALL)
        ]
        for variable, other in (("age", "sex"), ("sex", "age")):
            if errors := [row["proportion_se"] for row in own if row[variable] != ALL == row[other]]:
                widest = None if None in errors else z_value(confidence) * max(errors)
                met = widest is not None and widest <= study.objective
                records.append(
                    {"population": population, "variable": variable, "objective": study.objective}
                    | {"confidence": confidence, "achieved": widest, "met": met}
                )
    missed = [f"{record['variable']} ({record['population']})" for record in records if not record["met"]]
    result.summary.append(
        f"The objective of ±{study.objective * 100:g} percentage points at {percent(confidence)} confidence was "
        + (f"not met for {', '.join(missed)}." if missed else "met.")
    )
    columns = [
        _POPULATION,
        Column("variable", "Variable", TERM),
        Column("objective", "Objective (±)", PERCENT),
        Column("confidence"),
        Column("achieved", "Least precise class (±)", PERCENT),
        Column("met", "Met", TERM),
    ]
    return [Table("objective", "Precision against the objective", columns, records, stubs=2)]
