"""Numbers, dates and tests as a Fishery Data Series report writes them."""

import datetime as dt
import math
from collections.abc import Iterable

from mrcli.prose import MONTHS, NO_BREAK, number, p_value, percent, percentage
from mrcli.results import Record

FEWEST_FISH = 3
"""No share is given that rests on fewer fish than this."""


def series(items: Iterable[str], joiner: str = "and") -> str:
    """A whole list, with a comma before the last of three or more."""
    words = list(items)
    if len(words) < 3:
        return f" {joiner} ".join(words)
    return f"{', '.join(words[:-1])}, {joiner} {words[-1]}"


def date(when: dt.date) -> str:
    return f"{when.day}{NO_BREAK}{MONTHS[when.month - 1]}"


def during(dates: Iterable[dt.date | None]) -> str:
    """Such as " from 6 May through 14 May 2019", with its leading space; nothing where there is no date."""
    known = [when for when in dates if when]
    if not known:
        return ""
    first, last = min(known), max(known)
    if first == last:
        return f" on {date(first)} {first.year}"
    first_year = f" {first.year}" if first.year != last.year else ""
    return f" from {date(first)}{first_year} through {date(last)} {last.year}"


def were(count: float) -> str:
    return "was" if round(count) == 1 else "were"


def with_se(value: float, se: float | None, decimals: int = 0, unit: str = "") -> str:
    """Such as "7,712 fish (SE = 848)". An SE of 0 belongs to a count, and is left off."""
    amount = f"{number(value, decimals)} {unit}".strip()
    return f"{amount} (SE = {number(se, decimals if round(se, decimals) else decimals + 1)})" if se else amount


def share_with_se(share: float, se: float | None) -> str:
    if not se:
        return percentage(share)
    return f"{percentage(share)} (SE {f'= {percentage(se)}' if se >= 0.0005 else '< 0.1%'})"


def limits(lower: float | None, upper: float | None, decimals: int = 0) -> str | None:
    if lower is None or upper is None:
        return None
    if math.isinf(upper):
        return f"{number(lower, decimals)} or more"
    return f"{number(lower, decimals)}–{number(upper, decimals)}"


def estimate(row: Record, unit: str, confidence: float, key: str = "estimate", decimals: int = 0) -> str:
    """Such as "7,712 fish (SE = 848, 95% CI 6,366-9,914)", from a row with `se`, `lower` and `upper`."""
    parts = [f"SE = {number(row['se'], decimals)}"] if row.get("se") else []
    if row.get("lower") != row.get("upper") and (interval := limits(row.get("lower"), row.get("upper"), decimals)):
        parts.append(f"{percent(confidence)} CI {interval}")
    amount = f"{number(row[key], decimals)} {unit}".strip()
    return f"{amount} ({', '.join(parts)})" if parts else amount


def test(row: Record, symbol: str = "χ²") -> str:
    """Such as "χ² = 4.43, df = 1, P = 0.035"."""
    freedom = f", df = {number(row['df'])}" if row.get("df") is not None else ""
    return f"{symbol} = {number(row['statistic'], 2)}{freedom}, {p_value(row['p_value'])}"


def outcomes(subject: str, tests: Iterable[tuple[str, Record]], alpha: float, symbol: str = "χ²") -> str:
    """One sentence on several tests, each with a phrase such as "by sex" that follows "differed"."""
    differing: list[str] = []
    alike: list[str] = []
    for phrase, row in tests:
        (differing if row["p_value"] < alpha else alike).append(f"{phrase} ({test(row, symbol)})")
    if not differing:
        return f"{subject} did not differ significantly {series(alike, 'or')}."
    but = f", but not {series(alike, 'or')}" if alike else ""
    return f"{subject} differed significantly {series(differing)}{but}."
