"""Counts, lengths and other measurements, with decimal commas and thousands separators."""

import re
from collections.abc import Iterable

from mrcli.forms.cells.conventions import CellError, Conventions

MAX_COUNT = 1_000_000_000
_NO_COUNT = f"is not a count (a whole number up to {MAX_COUNT:,})"
MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "in": 25.4}

_PLAIN = re.compile(r"(\d{1,15}(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"([1-9]\d{0,2}([,. '])\d{3}(?:\2\d{3}){0,3})(?:(?!\2)[.,](\d+))?", re.ASCII)
_SIGNED = re.compile(r"-\s?(.+)|(.+)-|\((.+)\)")
_UNIT_SUFFIX = re.compile(r"(.*\d)\s?([a-z°]+)\.?", re.IGNORECASE)
_INCHES = re.compile(r'(?<=\d) ?("|inch(es)?)$')
_CLEAR_DECIMAL = re.compile(r"-?(?:\d+([.,])(?:\d{1,2}|\d{4,})|0([.,])\d+)", re.ASCII)


def uses_decimal_comma(cells: Iterable[str], semicolons: bool) -> bool:
    """Whether a comma is this column's decimal mark. Without evidence, it is so in a semicolon file."""
    marks = {match[1] or match[2] for cell in cells if (match := _CLEAR_DECIMAL.fullmatch(cell))}
    return marks == {","} if marks else semicolons


def _number(text: str, group_marks: str) -> float:
    """Read a number in which any of `group_marks` before exactly three digits separates thousands."""
    if text.isdigit() and _PLAIN.fullmatch(text):
        return float(text)
    sign = 1.0
    if signed := _SIGNED.fullmatch(text):
        sign, text = -1.0, signed[1] or signed[2] or signed[3]
    text = text.removeprefix("+")
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[2] in group_marks + " '" or grouped[3] or grouped[1].count(grouped[2]) > 1):
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise CellError("bad-number", "is not a number")
    return sign * float(text) + 0.0


def _split_unit(text: str, units: Iterable[str]) -> tuple[str, str | None]:
    match = _UNIT_SUFFIX.fullmatch(text)
    if match and (unit := match[2].lower().lstrip("°")) in units:
        return match[1], unit
    return text, None


def parse_signed(text: str, column: Conventions) -> float:
    """A measurement that may be below zero, such as a water stage."""
    text, _ = _split_unit(text, ("h", "hr", "hrs", "hours", "km", "ft", "m", "cm"))
    return _number(text, "." if column.decimal_comma else ",")


def parse_amount(text: str, column: Conventions) -> float:
    """A measurement that cannot be below zero, such as hours or river kilometres."""
    if clock := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    value = parse_signed(text, column)
    if value < 0:
        raise CellError("negative-count", "is negative; zero or more is expected")
    return value


def _fish(text: str, column: Conventions) -> float:
    text, _ = _split_unit(text, ("fish",))
    if not column.decimal_comma and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        raise CellError("bad-number", "could be a decimal or a number of thousands; write the count without the point")
    value = _number(text, ",.")
    if abs(value) > MAX_COUNT:
        raise CellError("bad-number", _NO_COUNT)
    return int(value) if value.is_integer() else value


def parse_count(text: str, column: Conventions) -> int:
    """A whole number of fish, boats or permits."""
    count = _fish(text, column)
    if not isinstance(count, int):
        raise CellError("bad-number", _NO_COUNT)
    if count < 0:
        raise CellError("negative-count", "is negative; a count is zero or more")
    return count


def parse_passage(text: str, column: Conventions) -> float:
    """Fish through a weir, which may be fish up less fish down. It is an int unless it has a fraction."""
    count = _fish(text, column)
    if count < 0 and not column.net_counts and text.startswith("("):
        problem = (
            "is in brackets. If it is an estimate, take them off and put Y in an Estimated column. "
            "If it is a net loss of fish, use --net-counts"
        )
        raise CellError("negative-count", problem)
    if count < 0 and not column.net_counts:
        problem = "is negative. If these are net counts (fish up less fish down), set net_counts, as with --net-counts"
        raise CellError("negative-count", problem)
    return count


def parse_length(text: str, column: Conventions) -> float:
    """A fish's length, returned in millimetres."""
    text, unit = (text, None) if text.isdigit() else _split_unit(_INCHES.sub("in", text), MM_PER_UNIT)
    scale = MM_PER_UNIT.get(unit or column.unit or "mm", 1.0)
    thousands = "" if scale > 1 else ",." if column.decimal_comma else ","
    length = round(_number(text, thousands) * scale, 6)
    low, high = column.length_range
    if not low <= length <= high:
        likely = [guess for guess in (length * 10, length / 10) if low <= guess <= high]
        meant = f"{likely[0] / scale:g}{unit or ''}" if likely else None
        hint = f"; was {meant} meant?" if meant else ""
        raise CellError(
            "implausible-length", f"is not a plausible length (expected {low:g} to {high:g} mm){hint}", meant
        )
    return length


def parse_temperature(text: str, column: Conventions) -> float:
    """A water temperature, returned in degrees Celsius."""
    text, unit = _split_unit(text, ("c", "f"))
    degrees = _number(text, "")
    return (degrees - 32) / 1.8 if (unit or column.unit) == "f" else degrees
