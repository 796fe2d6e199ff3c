"""Composition in sentences."""

from collections.abc import Sequence

from mrcli.analyses.asl.population import Population
from mrcli.prose import listing, number, percentage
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
    if "mean_length" in everyone:
        parts.append(f"the sample's mean length was {number(everyone['mean_length'])} mm")
    return f"In {population.description} (n = {everyone['n']:,}), {listing(parts) or 'every sexed fish was male'}."
