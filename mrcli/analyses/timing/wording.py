"""Run timing and migration rates in sentences."""

from mrcli.analyses.timing.estimates import Timing
from mrcli.prose import day, number, percent, sentence
from mrcli.results import ALL, Record
from mrcli.season.season import Season


def short_name(group: str) -> str:
    """Under a title that says "weir", the site or species is enough."""
    return sentence(group.removeprefix("weir, ").replace(" weir", ""))


def _dates(row: Record, whose: str = "") -> str:
    return (
        f"The median date at the {row['place']}{whose} was {day(row['p50'])}; "
        "the central 50% of the fish passed from "
        f"{day(row['p25'])} to {day(row['p75'])}, and the central 80% from {day(row['p10'])} to {day(row['p90'])}."
    )


def _median_limits(row: Record, confidence: float) -> list[str]:
    if "p50_lower" not in row:
        return []
    if row["p50_lower"] == row["p50_upper"]:
        return [f"Within their {percent(confidence)} limits, the fish missed do not move the median."]
    dates = f"{day(row['p50_lower'])} to {day(row['p50_upper'])}"
    return [f"The {percent(confidence)} limits of the fish missed allow a median from {dates}."]


def summary(found: Timing, confidence: float) -> list[str]:
    sentences = []
    if len(found.at_weirs) == 1:
        sentences.append(_dates(found.at_weirs[0]))
    elif found.at_weirs and not found.by_stock:
        first = found.at_weirs[0]
        sentences.append(_dates(first, f" for {short_name(first['group'])}"))
    if sentences:
        sentences += _median_limits(found.at_weirs[0], confidence)
    if found.by_stock:
        *_, every_stock = found.by_stock
        sentences.append(_dates(every_stock))
    if reaches := [row for row in found.migration if row["group"] == ALL]:
        slowest = min(reaches, key=lambda row: row["median_km_per_day"])
        fastest = max(reaches, key=lambda row: row["median_km_per_day"])
        sentences.append(
            f"Median migration rates ran from {number(slowest['median_km_per_day'])} km/day ({slowest['reach']}) to "
            f"{number(fastest['median_km_per_day'])} km/day ({fastest['reach']})."
        )
    return sentences


def methods(found: Timing) -> list[str]:
    sentences = ["Run timing was described by the first dates on which given shares of the fish had passed."]
    if found.migration:
        sentences.append(
            "Migration rate was the distance between neighboring towers divided by the time between first detections."
        )
    return sentences


def notes(season: Season, found: Timing) -> list[str]:
    sentences = []
    if season.study.min_length:
        sentences.append("Timing is of fish of every length; the minimum length is not applied.")
    if found.by_stock:
        sentences.append(
            f"Stocks hold the {found.placed:,} of {len(season.radio.rows):,} radio fish that stayed and have a "
            "stock, and any other tags read at a stock's weirs. Stock shares are of the radio fish alone."
        )
    if season.forms.get("detections") and not found.migration:
        sentences.append(
            "No fish was heard at two neighbouring towers on the towers form, so there are no migration rates."
        )
    return sentences
