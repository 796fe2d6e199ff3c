"""Composition in sentences."""

from collections.abc import Sequence

from mrcli.analyses.asl.estimates import Estimator
from mrcli.analyses.asl.population import Population
from mrcli.prose import listing, number, percent, percentage
from mrcli.results import ALL, Record


def summary(population: Population, rows: Sequence[Record]) -> str:
    def share(row: Record) -> str:
        se = "" if row["proportion_se"] is None else f" (SE {percentage(row['proportion_se'])})"
        return percentage(row["proportion"]) + se

    def only(name: str | None) -> list[Record]:
        others = [key for key in ("stratum", "sex", "age", "history", "marine_age") if key != name]
        return [row for row in rows if all(row[key] == ALL for key in others) and row.get(name or "") != ALL]

    parts = [f"females were {share(row)}" for row in only("sex") if row["sex"] == "F"]
    if len(histories := only("history")) > 1:
        parts.append(f"{histories[0]['history']} spawners were {share(histories[0])}")
    elif ages := only("age"):
        commonest = max(ages, key=lambda row: row["proportion"])
        parts.append(f"the commonest age was {commonest['age']} at {share(commonest)}")
    everyone = only(None)[0]
    if "weighted_mean_length" in everyone:
        parts.append(f"the weighted mean length was {number(everyone['weighted_mean_length'])} mm")
    elif "mean_length" in everyone:
        parts.append(f"the sample's mean length was {number(everyone['mean_length'])} mm")
    aged = sum(row["n"] for row in only("age"))
    sampled = f"n = {everyone['n']:,}" + (f", of which {aged:,} were aged" if 0 < 2 * aged < everyone["n"] else "")
    return f"In {population.description} ({sampled}), {listing(parts) or 'every sexed fish was male'}."


def workarounds(estimator: Estimator) -> list[str]:
    notes = []
    if estimator.joined:
        whose = estimator.population.description
        notes.append(f"For {whose}, strata with too few fish of known class were joined for the total.")
    if estimator.sex_unaged:
        notes.append("Where one sex had no aged fish, ages were not estimated within sex.")
    return notes


def blanks(rows: Sequence[Record]) -> list[str]:
    notes = []
    if any(row["proportion_se"] is None or row.get("measured") == 1 for row in rows if row["stratum"] == ALL):
        notes.append("An SE that would rest on one fish cannot be estimated, and is left blank.")
    if len({row["sex"] for row in rows} - {ALL}) == 1:
        notes.append("The samples hold one sex only, so nothing is estimated for the other.")
    return notes


def _shortfall(missed: Sequence[Record]) -> str:
    """The variables that fell short in one population or stratum, and the fish that would have met them all."""
    variables, more = listing(row["variable"] for row in missed), [row["more_fish"] for row in missed]
    if None in more:
        return f"{variables}; too few fish passed"
    return f"{variables}; about {max(more):,} more fish needed"


def objective_summary(rows: Sequence[Record]) -> str:
    def shortfalls(key: str, judged: Sequence[Record]) -> list[str]:
        missed: dict[str, list[Record]] = {}
        for row in judged:
            if not row["met"]:
                missed.setdefault(row[key], []).append(row)
        names = {"spawners": "the spawners", "weir": "the whole run", "sample": "the sample"}
        return [f"{names.get(name, name)} ({_shortfall(own)})" for name, own in missed.items()]

    aim = f"±{rows[0]['objective'] * 100:g} percentage points at {percent(rows[0]['confidence'])} confidence"
    by_stratum = [row for row in rows if row["stratum"] != ALL]
    overall = shortfalls("population", [row for row in rows if row["stratum"] == ALL])
    strata, missed = len({row["stratum"] for row in by_stratum}), shortfalls("stratum", by_stratum)
    in_strata = f"not met in {len(missed)} of the {strata} time strata: {listing(missed, most=4)}"
    if overall:
        return f"The objective of {aim} was not met for {listing(overall)}." + (
            f" It was {in_strata}." if missed else ""
        )
    if missed:
        return f"The objective of {aim} holds for the season as a whole, but was {in_strata}."
    return f"The objective of {aim} was met{', in every time stratum too' if by_stratum else ''}."
