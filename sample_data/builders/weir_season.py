"""A wholly synthetic Chinook and coho weir season, with the daily report's fields from Hayes (2013)."""

import datetime as dt
import math
from random import Random

from sample_data.builders.draws import Forms, Row, days, run_curve, split, typed

YEAR = 2024
RUNS = {  # fish, peak day, spread in days
    "Chinook": (16_400, 24, 9),
    "Coho": (9_800, 78, 9),
    "Sockeye": (140, 68, 8),
    "Chum": (60, 74, 8),
    "Pink": (21_000, 66, 5),
    "Northern Pike": (25, 20, 25),
}
MEAN_LENGTHS = {"1.1": 520, "1.2": 650, "1.3": 770, "1.4": 860, "2.1": 560}
FLOOD = {dt.date(YEAR, 8, 18): 9, dt.date(YEAR, 8, 19): 14}
COHO_SAMPLING = days(dt.date(YEAR, 7, 16), dt.date(YEAR, 8, 26))


def _season(year: int) -> list[dt.date]:
    return days(dt.date(year, 5, 24), dt.date(year, 9, 5))


def _fish(rng: Random, species: str, date: dt.date, lateness: float) -> Row:
    """Older fish and females come later in the run."""
    if species == "Chinook":
        age = rng.choices(("1.1", "1.2", "1.3", "1.4"), (3 - 2 * lateness, 4, 2 + 3 * lateness, 0.5))[0]
        female = rng.random() < {"1.1": 0.02, "1.2": 0.35}.get(age, 0.65)
    else:
        age, female = rng.choices(("1.1", "2.1"), (3, 7))[0], rng.random() < 0.35 + 0.3 * lateness
    length = 5 * round(rng.gauss(MEAN_LENGTHS[age], 38) / 5)
    age = age if rng.random() > 0.2 else rng.choice("34")
    return {
        "Date": typed(date),
        "Species": species,
        "Sex": "F" if female else "M",
        "MEF (mm)": length,
        "Age": age,
        "Vial": "",
    }


def _samples(rng: Random, counts: dict[str, list[int]]) -> list[Row]:
    rows: list[Row] = []
    for species in ("Chinook", "Coho"):
        taken = 0
        for index, date in enumerate(_season(YEAR)):
            so_far = sum(counts[species][: index + 1])
            owed = (so_far - counts[species][index]) // 37
            if species == "Coho":
                owed = 50 * (COHO_SAMPLING.index(date) // 7 + 1) if date in COHO_SAMPLING else 0
            today = min(max(owed - taken, 0), counts[species][index], rng.choice((8, 14, 25, 25)))
            rows += [_fish(rng, species, date, so_far / RUNS[species][0]) for _ in range(today)]
            taken += today
    for vial, row in zip(
        rng.sample(range(1, 101), 100), [row for row in rows if row["Species"] == "Coho"][50::2], strict=False
    ):
        row["Vial"] = vial
    return rows


def _degrees(day: int, hour: float) -> float:
    return 11 + 6 * math.sin(math.pi * day / 105) + 1.6 * math.sin(math.pi * (hour - 12) / 12)


def _reports(rng: Random, counts: dict[str, list[int]], samples: list[Row]) -> list[Row]:
    rows = []
    for index, date in enumerate(_season(YEAR)):
        row: Row = {"Date": typed(date)}
        for species, daily in counts.items():
            row[species] = daily[index]
            if species in ("Chinook", "Coho"):
                sexes = [one["Sex"] for one in samples if (one["Date"], one["Species"]) == (row["Date"], species)]
                row[f"{species} Cum"] = sum(daily[: index + 1])
                row[f"{species} Harvest Above Weir"] = int(daily[index] * rng.uniform(0, 0.04))
                row |= {f"{species} Sampled": len(sexes), f"{species} Females": sexes.count("F")}
            if species == "Pink":
                timed = daily[index] // 20 if daily[index] > 1800 else 0
                row |= {"Pink": daily[index] - 15 * timed, "Pink Timed Count": timed or ""}
        flooded = date in FLOOD
        rows.append(
            row
            | {
                "Stage": round(rng.uniform(1.9, 2.3) + 1.8 * flooded, 2),
                "Water Temp AM": round(_degrees(index, 9)),
                "Water Temp PM": round(_degrees(index, 18)),
                "Clarity": "poor" if flooded else rng.choice(("excellent", "acceptable")),
                "Boats": rng.randint(0, 14),
                "Hours Missed": FLOOD.get(date, ""),
                "Comments": "High water, panels under" * flooded,
            }
        )
    return rows


def _history(rng: Random) -> list[Row]:
    rows = []
    for year in range(YEAR - 10, YEAR):
        dates = _season(year)
        runs = {
            name: split(round(fish * rng.uniform(0.5, 1.6)), run_curve(rng, len(dates), peak + rng.gauss(0, 3), spread))
            for name, (fish, peak, spread) in list(RUNS.items())[:2]
        }
        rows += [
            {"Date": date.isoformat()} | {name: daily[i] for name, daily in runs.items()}
            for i, date in enumerate(dates)
        ]
    return rows


def forms() -> Forms:
    rng, dates = Random(2024), _season(YEAR)
    counts = {
        name: split(fish, run_curve(rng, len(dates), peak, spread)) for name, (fish, peak, spread) in RUNS.items()
    }
    samples = _samples(rng, counts)
    reports = _reports(rng, counts, samples)
    paper = [dict(row) for row in reports]
    paper[20]["Chinook"] += 9
    paper[31]["Boats"] += 1
    return {
        "weir": reports,
        "asl": samples,
        "temperatures": [
            {"Date Time": f"{typed(date)} {hour}:00", "Temp, °C": round(_degrees(index, hour) + rng.gauss(0, 0.1), 2)}
            for index, date in enumerate(dates)
            for hour in range(24)
        ],
        "other_records/history": _history(rng),
        "other_records/paper": paper,
    }
