"""Kuskokwim River Chinook, 2015: synthetic fish that add up to Tables 5 to 12 of Smith and Liller (2017)."""

import datetime as dt
from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from random import Random
from typing import NamedTuple

from sample_data.builders.draws import Forms, Row, days, lengths, run_curve, shuffled, split, typed

# Fish tagged, and those of them radio-tagged, each day from 28 May (Table 5). The printed days add up
# to 1,194 and the report uses 1,193, so the largest day, 18 June, has one fish fewer here.
TAGGED = (
    "3/3 0/0 0/0 0/0 2/2 1/1 11/11 3/2 20/20 16/16 29/29 15/15 29/29 28/28 31/20 30/19 34/20 54/21 36/35 47/40 "
    "60/31 75/18 12/12 61/17 41/30 23/17 26/12 51/14 45/12 26/11 28/10 41/11 38/9 32/8 35/8 27/6 7/7 22/7 14/6 "
    "16/5 11/5 17/5 9/5 8/4 11/3 8/3 9/2 5/2 9/5 8/5 12/10 4/4 5/4 2/2 2/1 2/1 2/0"
)
# Fish caught and not tagged (Table 5). With the one taken from 18 June, they are the report's 20.
UNTAGGED = "6/5 6/10 6/12 6/13 6/16 6/21 6/24 6/26 6/26 6/28 6/28 6/30 7/2 7/2 7/4 7/4 7/4 7/5 7/12 6/18"
CONDITIONS = (1031, 170, 7, 5)
"""Ranks 1 to 4, from the text's 85%, 14% and 1% for the last two together. None of those two was tagged."""
SEXED_TWICE, MISSEXED = 50, 12
"""The report gives only the rate, 24%."""
FLIGHTS = (dt.date(2015, 8, 24), dt.date(2015, 8, 25))
WEEK_ENDS = [dt.date(2015, 6, 7) + dt.timedelta(7 * week) for week in range(6)]
PASSED_BY_WEEK = (8, 30, 40, 18, 14, 3, 10)  # Table 11
STOCKS_BY_WEEK = ((4, 10, 28), (16, 46, 30), (18, 71, 27), (13, 46, 7), (9, 32, 2), (1, 19, 0), (8, 23, 1))
"""Radio fish in lower, middle and upper tributaries, from the percentages of Table 15."""
OTHER_FATES = {
    "Did not migrate upriver": 78,
    "Harvested below the tag site": 3,
    "Harvested below T01": 37,
    "Harvested above T01": 34,
    "Stayed in the mainstem": 60,
}
PASSED_WHILE_OUT, OTHER_TAGS_HARVESTED = 10, 48
# Table 7: the other tags and the radio tags returned from near each community.
RETURNS = {
    **{"Tuntutuliak": (0, 3), "Napakiak": (13, 16), "Napaskiak and Oscarville": (2, 4), "Bethel": (10, 17)},
    **{"Kwethluk": (5, 8), "Akiachak": (3, 11), "Akiak": (3, 6), "Tuluksak": (3, 5), "Lower Kalskag": (1, 0)},
    **{"Kalskag": (1, 2), "Aniak": (2, 2), "Crooked Creek": (2, 0), "Sleetmute": (2, 0), "Nikolai": (1, 0)},
}
UNMONITORED = (("Kisaralik", 124), ("Holitna", 479), ("Headwaters", 766))
TOWERS = dict(zip((f"T{n:02}" for n in range(1, 11)), (112, 124, 156, 230, 298, 352, 479, 514, 561, 766), strict=True))
KM_PER_DAY = (14, 41, 41, 39, 41, 43, 45, 38, 32, 41)  # Table 16
TAGGING_KM = 67


class Weir(NamedTuple):
    """Tables 9 and 12. `turn_off` is the last tower on the way to it."""

    name: str
    stock: int
    km: int
    turn_off: int
    count: int
    seen: int
    missed: int
    unrecorded: int
    other_tags: int
    measured: int


WEIRS = (
    Weir("Kwethluk", 0, 216, 124, 8163, 31, 5, 0, 37, 1003),
    Weir("Tuluksak", 0, 248, 156, 711, 1, 1, 0, 3, 196),
    Weir("Salmon (Aniak)", 1, 404, 298, 2292, 7, 0, 0, 6, 157),
    Weir("George", 1, 453, 352, 2282, 12, 1, 0, 4, 195),
    Weir("Tatlawiksuk", 1, 568, 561, 2096, 6, 2, 0, 8, 209),
    Weir("Kogrukluk", 1, 710, 479, 7522, 19, 2, 0, 34, 246),
    Weir("Salmon (Pitka)", 2, 880, 766, 6736, 19, 5, 12, 29, 229),
)
WEIR_DAYS = days(dt.date(2015, 6, 10), dt.date(2015, 8, 25))


def _tagged(rng: Random) -> list[Row]:
    fish: list[Row] = []
    for offset, entry in enumerate(TAGGED.split()):
        tagged, radio = map(int, entry.split("/"))
        start = dt.datetime(2015, 5, 28, 6) + dt.timedelta(offset)
        for minute, has_radio in zip(
            sorted(rng.sample(range(900), tagged)), shuffled(rng, [n < radio for n in range(tagged)]), strict=True
        ):
            number = len(fish)
            code = f"{150 + number % 4}.{112 + number // 4 % 40 * 20}-{number // 160 + 11}"
            fish.append(
                {"time": start + dt.timedelta(minutes=minute), "tag": 10001 + number, "radio": code * has_radio}
            )
    for one, length in zip(fish, [*lengths(rng, len(fish) - 1, 761, 88), ""], strict=True):
        one["length"] = length
    return fish


def _passers(rng: Random, tributary: list[Row]) -> list[Row]:
    """Radio fish that match both the weekly recoveries and each stock's weir totals."""
    wanted = [sum(w.seen + w.missed + w.unrecorded for w in WEIRS if w.stock == stock) for stock in range(3)]
    while True:
        weeks, stocks, chosen = list(PASSED_BY_WEEK), list(wanted), []
        for one in shuffled(rng, tributary):
            if weeks[one["week"]] and stocks[one["stock"]]:
                weeks[one["week"]] -= 1
                stocks[one["stock"]] -= 1
                chosen.append(one)
        if not any(weeks):
            return chosen


def _assign_fates(rng: Random, radio: list[Row]) -> None:
    for one in radio:
        one["week"] = bisect_left(WEEK_ENDS, one["time"].date())
    for week, counts in enumerate(STOCKS_BY_WEEK):
        stocks = [stock for stock, count in enumerate(counts) for _ in range(count)]
        for one, stock in zip(shuffled(rng, [f for f in radio if f["week"] == week]), stocks, strict=False):
            place, turn_off = UNMONITORED[stock]
            one |= {"stock": stock, "fate": "Entered an unmonitored tributary", "place": place, "turn_off": turn_off}
    tributary = [one for one in radio if "stock" in one]
    passers = _passers(rng, tributary)
    for weir in WEIRS:
        outcomes = ["Y"] * weir.seen + ["N"] * weir.missed + ["not recording"] * weir.unrecorded
        for one, seen in zip(
            [f for f in passers if f["stock"] == weir.stock and "weir" not in f], outcomes, strict=False
        ):
            one |= {
                "fate": "Passed a working weir",
                "place": weir.name,
                "weir": weir,
                "seen": seen,
                "turn_off": weir.turn_off,
            }
    weir = WEIRS[5]
    for one in rng.sample([f for f in tributary if f["stock"] == weir.stock and "weir" not in f], PASSED_WHILE_OUT):
        one |= {"fate": "Passed a weir that was out", "place": weir.name, "weir": weir, "seen": "weir out"}
    fates = shuffled(rng, [fate for fate, count in OTHER_FATES.items() for _ in range(count)])
    for one, fate in zip([one for one in radio if "stock" not in one], fates, strict=True):
        one["fate"] = fate


def _detections(rng: Random, radio: list[Row]) -> list[Row]:
    rows = []
    for one in radio:
        time, stations = one["time"], [("", TAGGING_KM), *TOWERS.items()]
        for ((_, start), (tower, km)), rate in zip(pairwise(stations), KM_PER_DAY, strict=True):
            time += dt.timedelta((km - start) / (rate * rng.lognormvariate(0, 0.5 if start == TAGGING_KM else 0.2)))
            if km <= one.get("turn_off", 0):
                rows.append({"Radio Tag": one["radio"], "Tower": tower, "Time": f"{time:%Y-%m-%d %H:%M}"})
    return sorted(rows, key=lambda row: (row["Tower"], row["Time"]))


def _recoveries(rng: Random, fish: list[Row]) -> list[Row]:
    others = iter(shuffled(rng, [one for one in fish if not one["radio"]]))
    seen = [(one, one["weir"]) for one in fish if one.get("seen") == "Y"]
    seen += [(next(others), weir) for weir in WEIRS for _ in range(weir.other_tags)]
    rows = []
    for one, weir in seen:
        date = one["time"].date() + dt.timedelta(round(6 + (weir.km - TAGGING_KM) / 40 + rng.uniform(0, 6)))
        on_video = weir.stock == 0 and rng.random() < 0.75
        rows.append(
            {"Date": date, "Tag Number": "unread" if on_video else one["tag"], "Site": weir.name, "Source": "weir"}
        )
    caught = [one for one in fish if one.get("fate", "").startswith("Harvested")]
    # The fates are listed from downriver up, as the communities are.
    in_order = [one["tag"] for fate in OTHER_FATES for one in caught if one["fate"] == fate]
    places = dict(zip(in_order, (name for name, (_, radios) in RETURNS.items() for _ in range(radios)), strict=True))
    other_places = (name for name, (other_tags, _) in RETURNS.items() for _ in range(other_tags))
    for one in [*caught, *(next(others) for _ in range(OTHER_TAGS_HARVESTED))]:
        date = one["time"].date() + dt.timedelta(rng.randint(1, 8))
        place = places.get(one["tag"]) or next(other_places)
        rows.append({"Date": date, "Tag Number": one["tag"], "Site": place, "Source": "subsistence"})
    return sorted(rows, key=lambda row: (row["Site"] if row["Source"] == "weir" else "~", row["Date"]))


def _weirs(rng: Random, recoveries: list[Row]) -> tuple[list[Row], list[Row]]:
    marks = Counter((row["Site"], row["Date"]) for row in recoveries if row["Source"] == "weir")
    counts, samples = [], []
    for weir in WEIRS:
        floor = [marks[weir.name, date] for date in WEIR_DAYS]
        unmarked = split(weir.count - sum(floor), run_curve(rng, len(WEIR_DAYS), 19 + (weir.km - TAGGING_KM) / 50, 10))
        counts += [
            {"Date": typed(d), "Site": weir.name, "Count": a + b}
            for d, a, b in zip(WEIR_DAYS, floor, unmarked, strict=True)
        ]
        dates = [
            date for date, count in zip(WEIR_DAYS, split(weir.measured, unmarked), strict=True) for _ in range(count)
        ]
        sizes = lengths(rng, weir.measured, 665, 118)
        samples += [{"Date": typed(d), "Site": weir.name, "MEF (mm)": mm} for d, mm in zip(dates, sizes, strict=True)]
    return counts, samples


def _with_untagged(rng: Random, fish: list[Row]) -> list[Row]:
    """Everything that was caught, with its condition. Only the tagged are given a length."""
    dates = (dt.datetime(2015, int(month), int(day), 21) for month, day in (own.split("/") for own in UNTAGGED.split()))
    untagged = [{"time": time, "tag": "", "radio": "", "length": "", "sex": rng.choice("FM")} for time in dates]
    ranks = [rank for rank, count in enumerate(CONDITIONS, 1) for _ in range(count)]
    for one, rank in zip([*shuffled(rng, fish), *shuffled(rng, untagged)], ranks, strict=True):
        one["condition"] = rank
    return sorted([*fish, *untagged], key=lambda one: one["time"])


def _sexes(rng: Random, fish: list[Row], recoveries: list[Row], samples: list[Row]) -> list[Row]:
    """Sex every fish, and add the tagged fish that were sexed again at a weir. Longer fish are more often female."""

    def sex(length: int) -> str:
        return "F" if rng.random() < (0.55 if length > 720 else 0.12) else "M"

    by_tag, other = {one["tag"]: one for one in fish}, {"F": "M", "M": "F"}
    for one in fish:
        true = sex(one["length"] or 0)
        one["sex"] = other[true] if rng.random() < MISSEXED / SEXED_TWICE else true
    rows = [row | {"Sex": sex(row["MEF (mm)"]), "Tag Number": ""} for row in samples]
    read = [row for row in recoveries if row["Source"] == "weir" and row["Tag Number"] != "unread"]
    for place, row in enumerate(rng.sample(read, SEXED_TWICE)):
        first = by_tag[row["Tag Number"]]["sex"]
        again = {"MEF (mm)": "", "Sex": other[first] if place < MISSEXED else first, "Tag Number": row["Tag Number"]}
        rows.append({"Date": typed(row["Date"]), "Site": row["Site"], **again})
    return rows


def _flights(rng: Random, radio: list[Row]) -> list[Row]:
    """Two flights of the mainstem hear the fish that ended there. Over half of those that dropped out are not heard."""
    reaches = {"Did not migrate upriver": (10, 65), "Harvested below the tag site": (32, 32)}
    reaches |= {
        "Harvested below T01": (87, 106),
        "Harvested above T01": (131, 760),
        "Stayed in the mainstem": (113, 800),
    }
    ends = {one["radio"]: rng.randint(*reaches[one["fate"]]) for one in radio if one["fate"] in reaches}
    unheard = rng.sample([one["radio"] for one in radio if one["fate"] == "Did not migrate upriver"], 44)
    return [
        {"Radio Tag": tag, "Tower": "", "Time": f"{date} {9 + km // 120:02}:{km % 120 // 2:02}"}
        | {"Flight": f"F{number}", "River km": km}
        for number, date in enumerate(FLIGHTS, 1)
        for tag, km in sorted(ends.items(), key=lambda end: end[1])
        if tag not in unheard
    ]


def forms() -> Forms:
    rng = Random(2015)
    fish = _tagged(rng)
    radio = [one for one in fish if one["radio"]]
    _assign_fates(rng, radio)
    recoveries = _recoveries(rng, fish)
    counts, samples = _weirs(rng, recoveries)
    at_towers = [row | {"Flight": "", "River km": ""} for row in _detections(rng, radio)]
    samples = _sexes(rng, fish, recoveries, samples)
    return {
        "tagging": [
            {"Date": typed(one["time"]), "Tag Number": one["tag"], "Radio Tag": one["radio"], "MEF (mm)": one["length"]}
            | {"Sex": one["sex"], "Condition": one["condition"], "Released": "" if one["tag"] else "N"}
            for one in _with_untagged(rng, fish)
        ],
        "radio": [
            {
                "Date": f"{one['time']:%Y-%m-%d %H:%M}",
                "Radio Tag": one["radio"],
                "Tag Number": one["tag"],
                "Fate": one["fate"],
                "Final Location": one.get("place", ""),
                "Site Passed": one["weir"].name if "weir" in one else "",
                "Seen By Crew": one.get("seen", ""),
            }
            for one in radio
        ],
        "recoveries": [row | {"Date": typed(row["Date"])} for row in recoveries],
        "weir": counts,
        "asl": samples,
        "towers": [
            {"Tower": name, "River km": km, "Subarea": f"Subarea {int(name[1:])}"} for name, km in TOWERS.items()
        ],
        "detections": at_towers + _flights(rng, radio),
    }
