"""Random rows that add up to given totals. Python's own generator is used, since its stream never changes."""

import datetime as dt
import math
from collections.abc import Sequence
from random import Random
from typing import Any

Row = dict[str, Any]
Forms = dict[str, list[Row]]


def days(first: dt.date, last: dt.date) -> list[dt.date]:
    return [first + dt.timedelta(n) for n in range((last - first).days + 1)]


def typed(date: dt.date) -> str:
    return f"{date.month}/{date.day}/{date.year}"


def split(total: int, weights: Sequence[float]) -> list[int]:
    """Whole numbers in proportion to the weights that add up to the total."""
    exact = [total * weight / sum(weights) for weight in weights]
    parts = [int(share) for share in exact]
    for index in sorted(range(len(parts)), key=lambda i: parts[i] - exact[i])[: total - sum(parts)]:
        parts[index] += 1
    return parts


def run_curve(rng: Random, length: int, peak: float, spread: float) -> list[float]:
    """A bell-shaped run with day-to-day noise."""
    return [math.exp(-(((day - peak) / spread) ** 2) / 2) * rng.lognormvariate(0, 0.45) for day in range(length)]


def lengths(rng: Random, count: int, mean: float, sd: float) -> list[int]:
    """Whole millimetres with the given mean, and nearly the given spread."""
    noise = [max(min(rng.gauss(0, 1), 2.6), -2.6) for _ in range(count)]
    centre = sum(noise) / count
    scale = sd / math.sqrt(sum((z - centre) ** 2 for z in noise) / (count - 1)) if count > 1 else 0
    return split(round(mean * count), [mean + (z - centre) * scale for z in noise])


def shuffled(rng: Random, items: Sequence[Any]) -> list[Any]:
    return rng.sample(list(items), len(items))
