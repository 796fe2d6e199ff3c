"""Karluk fisheries, 1995: synthetic permits, anglers and households that add up to Begich's (1997) totals."""

import datetime as dt
from collections import Counter
from random import Random

from sample_data.builders.draws import Forms, Row, days, lengths, split, typed

STRATA = [
    (dt.date(1995, *start), dt.date(1995, *end))
    for start, end in (((8, 15), (8, 31)), ((9, 1), (9, 7)), ((9, 8), (9, 14)), ((9, 15), (9, 21)), ((9, 22), (9, 30)))
]
CALENDARS, SEINE, GILLNET = "Set gillnet calendars", "Purse seine tenders", "Set gillnet tenders"
GILLNET_HARVEST = (418_611, 43_653, 12_001, 3_057, 0)
HARVEST = {CALENDARS: GILLNET_HARVEST, SEINE: (1_779_687, 96_082, 27_590, 2_656, 0), GILLNET: GILLNET_HARVEST}
PERMITS = {CALENDARS: (42, 42, 42, 42, 0), SEINE: (160, 48, 19, 4, 0), GILLNET: (42, 42, 42, 42, 0)}
AREA_SHARES = {"253-11": 19, "254-10": 40, "254-20": 17, "254-30": 1, "254-40": 23}
# Fishery, stratum, area, permits sampled, their salmon, and steelhead retained and released (Tables 1 to 4).
SAMPLES = (
    (CALENDARS, 0, "254-10", 5, 33_000, 1, 5), (CALENDARS, 0, "254-20", 5, 41_728, 5, 0),
    (CALENDARS, 0, "254-40", 3, 21_000, 0, 0), (CALENDARS, 1, "254-10", 4, 3_700, 6, 4),
    (CALENDARS, 1, "254-20", 4, 4_524, 8, 0), (CALENDARS, 1, "254-40", 2, 1_400, 0, 0),
    (CALENDARS, 2, "254-10", 2, 640, 0, 0), (CALENDARS, 2, "254-20", 2, 691, 0, 0),
    (SEINE, 0, "", 30, 303_067, 5, None), (SEINE, 1, "", 9, 15_980, 9, None), (SEINE, 2, "", 2, 273, 0, None),
    (GILLNET, 0, "", 14, 114_000, 0, None), (GILLNET, 1, "", 11, 12_124, 0, None),
)  # fmt: skip
ANGLER_DAYS, SPORT_HARVESTED, SPORT_RELEASED = 612, 32, 2_466
SURVEYS = (("Karluk Village", 233, 20, 26), ("Larsen Bay", 273, 32, 43))
# Sex, age, fish, mean length and its SE (Appendix A1).
SEINED = (
    ("F", "2.1", 2, 528, 12), ("F", "2.2", 2, 679, 22), ("F", "R.2", 2, 678, 35), ("M", "2.1", 2, 536, 17),
    ("M", "2.2", 1, 755, 0), ("M", "R.1", 4, 544, 12), ("M", "R.2s1", 1, 674, 0),
)  # fmt: skip


def _scattered(rng: Random, total: int, weights: list[float]) -> list[int]:
    landed = Counter(rng.choices(range(len(weights)), weights, k=total))
    return [landed[index] for index in range(len(weights))]


def _deliveries(rng: Random) -> list[Row]:
    rows = []
    for fishery, stratum, area, permits, salmon, retained, released in SAMPLES:
        sizes = [rng.lognormvariate(0, 0.5) for _ in range(permits)]
        catches = zip(
            split(salmon, sizes), _scattered(rng, retained, sizes), _scattered(rng, released or 0, sizes), strict=True
        )
        rows += [
            {
                "Date": typed(rng.choice(days(*STRATA[stratum]))),
                "Fishery": fishery,
                "Permit": f"SYN-{area[-2:] or fishery[0]}-{number:02}",
                "Stat Area": area,
                "Salmon": own_salmon,
                "Retained": kept,
                "Released": "" if released is None else let_go,
            }
            for number, (own_salmon, kept, let_go) in enumerate(catches, 1)
        ]
    return rows


def _tickets() -> list[Row]:
    rows = []
    for fishery, harvests in HARVEST.items():
        for (start, end), salmon, permits in zip(STRATA, harvests, PERMITS[fishery], strict=True):
            row = {"Fishery": fishery, "Start Date": typed(start), "End Date": typed(end)}
            rows.append(row | {"Stat Area": "", "Salmon": salmon, "Permits": permits})
            if fishery == CALENDARS and salmon:
                by_area = zip(AREA_SHARES, split(salmon, list(AREA_SHARES.values())), strict=True)
                rows += [row | {"Stat Area": area, "Salmon": fish, "Permits": ""} for area, fish in by_area]
    return rows


def _creel(rng: Random) -> list[Row]:
    season = days(dt.date(1995, 9, 29), dt.date(1995, 11, 4))
    dates = sorted(season[int(rng.triangular(0, len(season)))] for _ in range(ANGLER_DAYS))
    skill = [rng.lognormvariate(0, 0.7) for _ in dates]
    catches = zip(dates, _scattered(rng, SPORT_HARVESTED, skill), _scattered(rng, SPORT_RELEASED, skill), strict=True)
    return [
        {
            "Date": typed(date),
            "Angler": number,
            "Source": rng.choices(("Portage census", "Outfitter logbook", "Raft interview"), (7, 2, 1))[0],
            "Gear": rng.choices(("Fly", "Spin"), (4, 1))[0],
            "Hours": rng.randint(6, 18) / 2,
            "Species": "steelhead",
            "Harvested": kept,
            "Released": let_go,
        }
        for number, (date, kept, let_go) in enumerate(catches, 1)
    ]


def forms() -> Forms:
    rng = Random(1995)
    return {
        "deliveries": _deliveries(rng),
        "tickets": _tickets(),
        "creel": _creel(rng),
        "households": [
            {
                "Year": "1982-83",
                "Community": name,
                "Household": number,
                "Harvest": fish,
                "Households In Community": size,
            }
            for name, total, surveyed, size in SURVEYS
            for number, fish in enumerate(_scattered(rng, total, [rng.expovariate(1) for _ in range(surveyed)]), 1)
        ],
        "asl": [
            {"Sex": sex, "Fork Length (mm)": length, "Age": age}
            for sex, age, count, mean, se in SEINED
            for length in lengths(rng, count, mean, se * count**0.5)
        ],
    }
