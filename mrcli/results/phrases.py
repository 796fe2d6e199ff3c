"""Small pieces of English used in messages, notes and labels."""

import datetime as dt
import difflib
import math
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from itertools import pairwise
from pathlib import PurePath

# --- Small pieces of English used in messages, notes and labels.

NO_BREAK = "\u00a0"
SEX_NAMES = {"F": "Females", "M": "Males"}
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def plural(count: float, one: str, many: str | None = None) -> str:
    """`plural(3, "tag")` is "3 tags"."""
    return f"{number(count)} {one if count == 1 else many or one + 's'}"


def listing(items: Iterable[object], joiner: str = "and", most: int = 12) -> str:
    """A list such as "a, b and c", cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def quoted(text: object, most: int = 80) -> str:
    """A user's text in quotation marks, cut to a length that suits a message."""
    whole = str(text)
    return f'"{whole if len(whole) <= most else whole[:most] + "..."}"'


def quoted_list(items: Iterable[object], joiner: str = "and") -> str:
    return listing(map(quoted, items), joiner, most=30)


def argument(word: object) -> str:
    """One word of a command, quoted for the user's shell. Command Prompt and PowerShell both take double quotes."""
    text = str(word)
    if isinstance(word, PurePath) and text.startswith("-"):
        text = f"./{text}"
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./\\:-]+", text) else '"' + text.replace('"', '""') + '"'


def command(*words: object) -> str:
    """A command that works as printed. Give it a line of its own, where it is never wrapped."""
    return " ".join(map(argument, words))


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers."""
    present = set(numbers)
    firsts, lasts = (sorted(n for n in present if n + step not in present) for step in (-1, 1))
    return list(zip(firsts, lasts, strict=True))


def row_ranges(rows: Iterable[int], most: int | None = None) -> str:
    """Row numbers as "2-46, 48"."""
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in runs(rows)]
    if most is not None and len(parts) > most:
        parts = [*parts[:most], "..."]
    return ", ".join(parts)


def day(date: dt.date) -> str:
    """A date as "7 Jun", in English whatever the locale."""
    return f"{date.day} {MONTHS[date.month - 1][:3]}"


def full_day(date: dt.date) -> str:
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def span(start: dt.date, end: dt.date) -> str:
    return day(start) if start == end else f"{day(start)}-{day(end)}"


def percent(share: float) -> str:
    """A chosen level, such as a confidence, with no trailing zeros."""
    return f"{share * 100:.6g}%"


def p_value(p: float) -> str:
    return "P < 0.001" if p < 0.001 else f"P = {number(p, 3)}"


def sentence(text: str) -> str:
    """Raise the first letter and leave the others as they are."""
    return text[:1].upper() + text[1:]


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""


def number(value: float, decimals: int = 0) -> str:
    """With thousands separators. Halves round up, as they do in Excel."""
    if not math.isfinite(value):
        return str(value)
    rounded = Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, Context(prec=400))
    return f"{rounded + 0:,}"


def percentage(share: float, decimals: int = 1) -> str:
    """A result as a percentage, rounded like any other `number`."""
    return f"{number(100 * share, decimals)}%"


def natural_order(name: str) -> list[tuple[int, str]]:
    """Sorts "RM 2" before "RM 10"."""
    return [(int(part), "") if part.isdecimal() else (-1, part.casefold()) for part in re.findall(r"\d{1,9}|\D+", name)]


# --- Names for length classes.


def class_labels(breaks: Sequence[float]) -> list[str]:
    """One more label than there are breaks. Classes are closed on the left."""
    if not breaks:
        return ["any length"]
    middle = [f"{low:g} to <{high:g} mm" for low, high in pairwise(breaks)]
    return [f"<{breaks[0]:g} mm", *middle, f"{breaks[-1]:g} mm and over"]
