"""Every cell in which two copies of a weir form differ."""

import datetime as dt
from typing import NamedTuple

from mrcli.forms.base import columns_of
from mrcli.forms.counts import WeirDay
from mrcli.forms.form import Form
from mrcli.results import ALL, Record
from mrcli.season.season import Season

KEY_FIELDS = ("date", "species", "site")


class RowKey(NamedTuple):
    date: dt.date
    site: str
    species: str


def keyed(season: Season, form: Form[WeirDay], as_of: dt.date) -> dict[RowKey, WeirDay]:
    return {
        RowKey(row.date, row.site or "", season.species_of(row.species) or ""): row
        for row in form.rows
        if row.date and row.date <= as_of
    }


def _text(row: WeirDay | None, name: str) -> str | None:
    value = getattr(row, name, None)
    if value is None:
        return None
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def differences(season: Season, other: Form[WeirDay], as_of: dt.date) -> list[Record]:
    """Only the columns that both have are compared. One that is not by species is compared once a day."""
    ours, theirs = keyed(season, season.weir, as_of), keyed(season, other, as_of)
    our_sites = {key.site for key in ours}
    if len(our_sites) == 1 and len(their_sites := {key.site for key in theirs}) == 1 and "" in our_sites | their_sites:
        theirs = {key._replace(site=min(our_sites)): row for key, row in theirs.items()}
    our_days = {(key.date, key.site): row for key, row in ours.items()}
    their_days = {(key.date, key.site): row for key, row in theirs.items()}
    shared = [
        name
        for name in columns_of(WeirDay)
        if name in other.headings and name in season.weir.headings and name not in KEY_FIELDS
    ]
    found: dict[object, Record] = {}
    for key in sorted({*ours, *theirs}):
        for name in shared:
            if name in WeirDay.per_species:
                our_row, their_row, species = ours.get(key), theirs.get(key), key.species
            else:
                our_row, their_row, species = (
                    our_days.get((key.date, key.site)),
                    their_days.get((key.date, key.site)),
                    "",
                )
            our_text, their_text = _text(our_row, name), _text(their_row, name)
            if (our_text or "").casefold() != (their_text or "").casefold():
                found[key.date, key.site, species, name] = {
                    "date": key.date,
                    "site": key.site or ALL,
                    "species": species or ALL,
                    "column": columns_of(WeirDay)[name].heading,
                    "season": our_text,
                    "paper": their_text,
                    "season_row": our_row.row if our_row else None,
                    "paper_row": their_row.row if their_row else None,
                }
    return list(found.values())
