"""Sheets that are not laid out as a row for each record, made into sheets that are."""

from dataclasses import replace

from mrcli.reading.infer.two_events import EVENT_FORMS, as_form, find_histories
from mrcli.reading.infer.years_across import by_year
from mrcli.reading.source import Source


def as_tables(source: Source, date_order: str | None) -> list[Source]:
    """Row numbers are kept. A source that is given a `shape` is tried as no other."""
    if source.shape in (None, "histories") and source.form in EVENT_FORMS and (found := find_histories(source.sheet)):
        return [replace(as_form(source, found), shape="histories")]
    if source.shape in (None, "years-across") and source.form == "weir":
        return [
            own if own.sheet is source.sheet else replace(own, shape="years-across")
            for own in by_year(source, date_order)
        ]
    return [source]
