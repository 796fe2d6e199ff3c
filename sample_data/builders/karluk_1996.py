"""Karluk River steelhead, 1996: synthetic fish that add up to Tables 8 and 10 to 14 of Begich (1997)."""

import datetime as dt
import math
from collections import Counter
from random import Random

from sample_data.builders.draws import Forms, Row, days, lengths, run_curve, shuffled, split, typed

# Sex, sea years, fish, mean length and its SE (Tables 10 and 11).
SPAWNERS = [
    ("F", "2", 6, 517, 8), ("F", "3", 53, 673, 5), ("F", "4", 1, 710, 0), ("F", "3s1", 3, 695, 7),
    ("F", "3s2", 10, 746, 6), ("F", "3s2s1", 2, 738, 13), ("F", "3s2s2", 1, 795, 0),
    ("M", "2", 51, 558, 4), ("M", "3", 28, 719, 12), ("M", "4", 1, 860, 0), ("M", "2s1", 5, 607, 15),
    ("M", "2s2", 6, 695, 23), ("M", "3s2", 2, 818, 18), ("M", "3s2s1", 1, 830, 0),
]  # fmt: skip
# Sex, sea years, fish aged to 14 June and after it, mean length and its SE (Tables 12 and 13).
KELTS = [
    ("F", "2s", 30, 21, 547, 6), ("F", "3s", 74, 77, 657, 3), ("F", "4s", 3, 0, 728, 36),
    ("F", "2s1s", 2, 1, 611, 6), ("F", "3s1s", 7, 7, 667, 12), ("F", "3s2s", 25, 32, 724, 5),
    ("F", "2s1s1s", 2, 0, 650, 50), ("F", "2s2s1s", 2, 2, 676, 15), ("F", "3s2s1s", 5, 2, 749, 14),
    ("F", "3s2s2s", 1, 2, 781, 25),
    ("M", "2s", 171, 121, 545, 1.5), ("M", "3s", 20, 11, 711, 5), ("M", "4s", 0, 1, 804, 0),
    ("M", "2s1s", 13, 10, 576, 5), ("M", "2s2s", 11, 11, 697, 8), ("M", "3s2s", 1, 1, 727, 33),
    ("M", "2s1s1s", 6, 3, 626, 16), ("M", "2s2s1s", 2, 1, 628, 53),
]  # fmt: skip
MARKED = {"F": (86, 678), "M": (110, 631)}
PASSED = {"F": ((928, 236), 661), "M": ((1207, 239), 576)}
UNSEXED_KELTS = 3
TAGS_READ = {("F", 0): 21, ("F", 1): 3, ("F", None): 4, ("M", 0): 24, ("M", 1): 3, ("M", None): 7}
"""By sex and earlier spawning runs (Table 14). The other recaptures lost their tags."""
TAGS_LOST = {"F": 3, "M": 5}
AREAS = {"Above Portage": (26, 42), "Portage": (2, 19), "Below Portage": (34, 73)}
PERIODS = (days(dt.date(1996, 5, 25), dt.date(1996, 6, 14)), days(dt.date(1996, 6, 15), dt.date(1996, 7, 10)))


def _aged(rng: Random, sex: str, sea: str, count: int, mean: float, se: float) -> list[Row]:
    return [
        {"sex": sex, "age": f"{rng.choices('2R3', (48, 47, 5))[0]}.{sea}", "length": length}
        for length in lengths(rng, count, mean, se * math.sqrt(count))
    ]


def _rest(rng: Random, fish: list[Row], sex: str, measured: int, mean: float) -> list[Row]:
    """Unaged fish that bring a sex up to its published number and mean length."""
    known = [one["length"] for one in fish if one["sex"] == sex]
    count = measured - len(known)
    own_mean = (measured * mean - sum(known)) / count
    return [{"sex": sex, "age": "", "length": length} for length in lengths(rng, count, own_mean, 62)]


def _spawners(rng: Random) -> list[Row]:
    fish = [one for age_class in SPAWNERS for one in _aged(rng, *age_class)]
    for sex, (count, mean) in MARKED.items():
        fish += [*_rest(rng, fish, sex, count - 1, mean), {"sex": sex, "age": "", "length": ""}]
    for (sex, runs), count in TAGS_READ.items():
        like = [
            f for f in fish if f["sex"] == sex and f["length"] and (f["age"].count("s") if f["age"] else None) == runs
        ]
        for one in rng.sample(like, count):
            one["read"] = True
    for side, read in enumerate((True, False)):
        areas = shuffled(rng, [area for area, counts in AREAS.items() for _ in range(counts[side])])
        for one, area in zip([one for one in fish if one.get("read", False) == read], areas, strict=True):
            one |= {"area": area, "date": dt.date(1996, 4, rng.randint(1, 12))}
    fish.sort(key=lambda one: (one["date"], one["area"], rng.random()))
    for number, one in enumerate(fish, 310001):
        one["tag"] = number
    return fish


def _kelts(rng: Random, spawners: list[Row]) -> list[Row]:
    fish: list[Row] = []
    for sex, sea, early, late, mean, se in KELTS:
        aged = _aged(rng, sex, sea, early + late, mean, se)
        fish += [one | {"period": int(place >= early)} for place, one in enumerate(aged)]
    unaged = [
        {"sex": one["sex"], "age": "", "length": one["length"] + rng.randint(-12, 6), "tag": one["tag"]}
        for one in spawners
        if one.get("read")
    ]
    for sex, (counts, mean) in PASSED.items():
        rest = _rest(rng, fish + unaged, sex, sum(counts), mean)
        for one in rest[: TAGS_LOST[sex]]:
            one["tag"] = "lost"
        taken = Counter(one["period"] for one in fish if one["sex"] == sex)
        periods = shuffled(rng, [period for period in (0, 1) for _ in range(counts[period] - taken[period])])
        for one, period in zip([*(one for one in unaged if one["sex"] == sex), *rest], periods, strict=True):
            one["period"] = period
        unaged += rest
    fish += [
        *unaged,
        *({"sex": "", "age": "", "length": rng.randint(540, 680), "period": 1} for _ in range(UNSEXED_KELTS)),
    ]
    for period, (dates, peak) in enumerate(zip(PERIODS, (9, -6), strict=True)):
        own = shuffled(rng, [one for one in fish if one["period"] == period])
        counts = split(len(own), run_curve(rng, len(dates), peak, 11))
        for one, date in zip(own, [d for d, n in zip(dates, counts, strict=True) for _ in range(n)], strict=True):
            one["date"] = date
    return sorted(shuffled(rng, fish), key=lambda one: one["date"])


def forms() -> Forms:
    rng = Random(1996)
    spawners = _spawners(rng)
    kelts = _kelts(rng, spawners)
    daily = Counter(one["date"] for one in kelts)
    return {
        "tagging": [
            {
                "Sample Date": typed(one["date"]),
                "Tag Number": one["tag"],
                "Recapture (Y/N)": "N",
                "Sex (M/F)": one["sex"],
                "Spawned Out (Y/N)": "N",
                "Snout-Fork Length (mm)": one["length"],
                "Scales Collected (Y/N)": "Y",
                "Fin Clip* (Y/N) - (L/R)": "Y-L",
                "Capture Location": one["area"],
                "Sampler Initials": "",
                "Comments": "",
                "Age": one["age"],
            }
            for one in spawners
        ],
        "recoveries": [
            {
                "Sample Date": typed(one["date"]),
                "Tag Number": one["tag"],
                "Fin Clip (Y/N)": "Y",
                "Fin Clip Location": "LV",
                "Sampler Initials": "",
                "Comments": "",
            }
            for one in kelts
            if "tag" in one
        ],
        "weir": [
            {"Date": typed(date), "Daily": daily[date], "Cum": sum(n for d, n in daily.items() if d <= date)}
            for date in (*PERIODS[0], *PERIODS[1])
        ],
        "asl": [
            {
                "Date": typed(one["date"]),
                "Sex": one["sex"],
                "Fork Length (mm)": one["length"] if one["sex"] else "",
                "Age": one["age"],
                "Tag Number": one.get("tag", ""),
                "Fin Clip": "LV" if "tag" in one else "N",
            }
            for one in kelts
        ],
    }
