"""Thirty runs of an invented stock of Chinook salmon, from a Ricker curve with runs of good and poor years."""

import math
import random
from collections import defaultdict

FIRST, LAST = 1995, 2024
MATURING = {"1.1": 0.04, "1.2": 0.27, "1.3": 0.47, "1.4": 0.22}


def forms() -> dict[str, list[dict[str, object]]]:
    rng, luck = random.Random(35), 0.0
    returns: defaultdict[int, dict[str, float]] = defaultdict(dict)
    rows: list[dict[str, object]] = []
    for year in range(FIRST - 12, LAST + 1):
        run = sum(returns[year].values()) if len(returns[year]) == len(MATURING) else 25_000
        harvest = round(min(run * rng.uniform(0.15, 0.35), max(run - 11_000, 0.03 * run)))
        spawners = round(run) - harvest
        luck = 0.5 * luck + rng.gauss(0, 0.4)
        shares = {age: rng.gammavariate(40 * share, 1) for age, share in MATURING.items()}
        recruits = spawners * math.exp(1.1 - spawners / 22_000 + luck)
        for total_age, (age, share) in enumerate(shares.items(), 3):
            returns[year + total_age][age] = recruits * share / sum(shares.values())
        if year >= FIRST:
            ages = {f"Age {age}": f"{returns[year][age] / run:.3f}" for age in MATURING}
            rows.append({"Year": year, "Escapement": spawners, "Harvest": harvest, **ages})
    return {"runs": rows}
