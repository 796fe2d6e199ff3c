"""Lost River coho, 2004: Tables 1, 2 and 8 and Appendix Table 1 of Clark et al. (2005)."""

from collections import Counter
from random import Random

from sample_data.builders.draws import Forms, Row, split

RELEASES = (
    "8/25 17 LUOP, 8/26 43 LUOP, 8/27 19 LUOP, 8/28 40 LUOP, 8/29 95 LUOP, 8/31 25 LUOP, 9/1 110 LUOP, "
    "9/2 20 LUOP, 9/3 26 LUOP, 9/4 11 LUOP, 9/7 35 LUOP, 9/8 67 RUOP, 9/9 44 RUOP, 9/10 38 RUOP, 9/11 2 RUOP, "
    "9/13 54 RUOP, 9/16 54 RUOP, 9/16 7 LUOP, 9/18 12 RUOP, 9/18 2 LUOP, 9/20 28 DLUOP, 9/21 12 DLUOP, 9/22 6 DLUOP"
)
CATCHES = (
    "9/28 49 RUOP RUOP, 9/29 94 LUOP, 10/7 116 RUOP, 10/13 54, 10/14 70 LUOP, 10/25 37, 10/28 24, "
    "11/1 48 LUOP RUOP, 11/2 32, 11/12 40 DLUOP, 11/14 175, 11/17 33"
)
RADIO = (
    "8/26 152.041-23 L, 8/26 152.133-23 O, 8/28 152.191-23 T, 8/28 152.223-23 K, 8/29 152.643-23 T, "
    "8/29 152.943-23 U, 8/29 153.003-23 T, 8/31 153.063-23 L, 9/1 152.002-24 L, 9/1 152.163-24 S, "
    "9/1 152.373-23 T, 9/2 152.252-24 T, 9/3 152.764-23 L, 9/3 152.852-23 T, 9/4 152.793-23 U, "
    "9/7 152.822-23 L, 9/8 153.093-24 L, 9/8 152.163-24 R, 9/9 153.122-24 T, 9/9 153.153-24 U, "
    "9/10 153.213-24 U, 9/13 153.183-24 L, 9/13 153.243-24 L, 9/16 153.273-24 L, 9/16 153.302-24 L, "
    "9/16 153.332-24 T, 9/18 153.362-24 L, 9/20 153.392-24 L, 9/20 153.423-24 L, 9/21 153.093-23 L"
)
PLACES = {
    "L": ("Stayed in the Lost River system", "Lost River"),
    "T": ("Stayed in the Lost River system", "Tawah/Ophir"),
    "O": ("Went to the Situk River", "Old Situk River"),
    "K": ("Went to the Situk River", "Situk Lake"),
    "S": ("Went to the Situk River", "Situk River"),
    "R": ("Went to the Situk River", "Redfield Lakes"),
    "U": ("Never relocated", ""),
}
SURVEYS = (
    "8/31 Tawah 882 N, 9/8 Tawah 1868 N, 9/18 Tawah 2214 N, 10/6 Tawah 1114 N, 10/8 Ophir 877 N, "
    "10/31 Ditches 308 Y, 11/1 Ophir 2157 Y, 11/4 Tawah 2582 Y"
)
MARKED_FEMALES, EXAMINED_FEMALES = 424, 430
RECAPTURED_SEXES = "FMFFMFMF"


def _entries(table: str) -> list[list[str]]:
    return [[f"{date}/2004", *rest] for date, *rest in map(str.split, table.split(", "))]


def _by_sex(groups: list[tuple[str, str, int]], females: int) -> list[Row]:
    """Only the season's totals by sex were published, so each day takes its share."""
    return [
        {"Date": date, "Batch Mark": mark, "Sex": sex, "Count": fish}
        for (date, mark, count), own in zip(groups, split(females, [group[2] for group in groups]), strict=True)
        for sex, fish in (("F", own), ("M", count - own))
        if fish
    ]


def _effort() -> list[Row]:
    """The text gives one to three sets on each of these 21 days. How many on which is invented."""
    caught = Counter[str]()
    for date, count, _ in _entries(RELEASES):
        caught[date] += int(count)
    rng = Random(2004)
    return [{"Date": date, "Sets": rng.choice((1, 2) if fish < 30 else (2, 3))} for date, fish in caught.items()]


def forms() -> Forms:
    catches = _entries(CATCHES)
    marks = [(date, mark) for date, _, *seen in catches for mark in seen]
    recaptures = [
        {"Date": date, "Batch Mark": mark, "Sex": sex, "Count": 1}
        for (date, mark), sex in zip(marks, RECAPTURED_SEXES, strict=True)
    ]
    unmarked = [(date, "", int(count) - len(seen)) for date, count, *seen in catches]
    order = [date for date, *_ in catches]
    examined = _by_sex(unmarked, EXAMINED_FEMALES - RECAPTURED_SEXES.count("F")) + recaptures
    return {
        "tagging": _by_sex([(date, mark, int(count)) for date, count, mark in _entries(RELEASES)], MARKED_FEMALES),
        "effort": _effort(),
        "asl": sorted(examined, key=lambda row: order.index(row["Date"])),
        "radio": [
            {"Date": date, "Radio Tag": tag, "Fate": PLACES[place][0], "Final Location": PLACES[place][1]}
            for date, tag, place in _entries(RADIO)
        ],
        "surveys": [dict(zip(("Date", "Reach", "Count", "Peak"), row, strict=True)) for row in _entries(SURVEYS)],
    }
