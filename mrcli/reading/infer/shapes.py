"""Sheets that are not laid out as a row for each record, made into sheets that are."""

from dataclasses import replace

from mrcli.reading.infer import count_layouts
from mrcli.reading.infer.count_layouts import Counting
from mrcli.reading.infer.two_events import EVENT_FORMS, as_form, find_histories
from mrcli.reading.infer.years_across import by_year, has_years_across
from mrcli.reading.source import Source

_UNSAID = Counting()


def _named(source: Source, shape: str) -> Source:
    return replace(source, shape=shape, known_header=source.header)


def _counts(source: Source, date_order: str | None, counting: Counting) -> list[Source]:
    if source.shape in (None, "years-across") and (years := by_year(source, date_order)) != [source]:
        return [own if own.sheet is source.sheet else replace(own, shape="years-across") for own in years]
    if source.shape in (None, "hours-across") and (hours := count_layouts.by_hour(source, counting)):
        return [_named(own, "hours-across") for own in hours]
    if source.shape in (None, "fish") and (fish := count_layouts.by_fish(source)):
        return [_named(count_layouts.with_times(fish), "fish")]
    table = count_layouts.across_columns(source, counting)
    table = count_layouts.net_of_directions(table) if counting.direction == "net" else table
    if len(table.header.texts) > len(source.header.texts):
        table = _named(table, "added-columns")
    return [count_layouts.with_times(table)]


def as_tables(source: Source, date_order: str | None, counting: Counting = _UNSAID) -> list[Source]:
    """Row numbers are kept. A source that is given a `shape` is tried as no other."""
    if source.shape in (None, "histories") and source.form in EVENT_FORMS and (found := find_histories(source.sheet)):
        return [replace(as_form(source, found), shape="histories")]
    return _counts(source, date_order, counting) if source.form == "weir" else [source]


def is_shaped_count(source: Source, among_fish: bool = False) -> bool:
    """Whether a sheet holds a weir's counts in another layout. `among_fish` says that it also fits a form of fish."""
    if among_fish:
        return count_layouts.lists_passing_fish(source)
    return bool(
        has_years_across(source.sheet)
        or count_layouts.hour_columns(source)
        or count_layouts.lists_passing_fish(source)
        or count_layouts.count_parts(source, by_heading=True)
    )
