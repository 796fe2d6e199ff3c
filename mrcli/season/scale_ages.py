"""Joining the ages form's scale readings to their fish."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from mrcli.findings import Finding, note, warning
from mrcli.forms.base import Form
from mrcli.forms.fish import Sample, Tagging
from mrcli.forms.office import ScaleReading
from mrcli.results.phrases import listing, plural, row_ranges
from mrcli.season.gathering import one_year

# --- Whether a scale reading's own date, sex and length are those of the fish that it names.

DAYS_ON_A_CARD = 3
SAME_LENGTH = 0.05
"""As a share, after allowing for another unit or way of measuring."""


def _misjoined(
    ages: Form[ScaleReading], joins: Sequence[tuple[ScaleReading, Sequence[Tagging | Sample]]]
) -> list[Finding]:
    """Each reading comes with the rows of its fish. Unless most dates agree, a later one is the day of reading."""
    pairs = [(reading, row) for reading, rows in joins for row in rows]
    days = [abs((reading.sampled - row.date).days) for reading, row in pairs if reading.sampled and row.date]
    of_sampling = bool(days) and median(days) <= DAYS_ON_A_CARD
    usual_ratio = median([r.length / row.length for r, row in pairs if r.length and row.length] or [1.0])

    def unlike(reading: ScaleReading, row: Tagging | Sample) -> str | None:
        later = (reading.sampled - row.date).days if reading.sampled and row.date else 0
        if later < -DAYS_ON_A_CARD or (of_sampling and later > DAYS_ON_A_CARD):
            return "date"
        if reading.sex and row.sex and reading.sex != row.sex:
            return "sex"
        ratio = reading.length / row.length if reading.length and row.length else usual_ratio
        return "length" if abs(ratio / usual_ratio - 1) > SAME_LENGTH else None

    ways = [(reading, [unlike(reading, row) for row in rows]) for reading, rows in joins]
    if not (doubted := [(reading, str(own[0])) for reading, own in ways if all(own)]):
        return []
    message = (
        f"{len(doubted):,} of the {plural(len(joins), 'reading')} differ from their fish in "
        f"{listing(sorted({way for _, way in doubted}), 'or')} (rows {row_ranges([r.row for r, _ in doubted], 6)}). "
        "Their ages are used, but may be other fish's: check for shifted positions on a card, or another year's cards."
    )
    return [warning("ages-disagree", message, ages.at(doubted[0][0]))]


# --- Joining the ages form's scale readings to their fish.

Forms = Mapping[str, Form[Any]]
Fish = Tagging | Sample
_FISH_FORMS = ("tagging", "asl")


def _labels(row: Fish | ScaleReading) -> dict[str, Hashable]:
    """Each way in which the row names its fish, as a message would put it, surest first."""
    labels: dict[str, Hashable] = {}
    if row.card and row.fish_number:
        labels[f"card {row.card}, fish {row.fish_number}"] = (_plain(row.card), _plain(row.fish_number))
    if row.vial:
        labels[f"vial {row.vial}"] = ("vial", _plain(row.vial), None)
    if row.tag and row.tag.number:
        labels[f"tag {row.tag}"] = row.tag.number
    return labels


def _plain(label: str) -> str:
    return label.casefold().lstrip("0")


def _index(forms: Forms, filtered_too: bool) -> dict[Hashable, list[Fish]]:
    """A row that one event's filter leaves out may be the other event's, and is then no second fish."""
    own = [forms[name] for name in _FISH_FORMS if name in forms]
    rows = [row for form in own for row in (*form.rows, *(row for row, _ in form.excluded))]
    if filtered_too:
        places = {(row.file, row.row) for row in rows}
        left_out = {(row.file, row.row): row for form in own for row in form.filtered_out}
        rows += [row for place, row in left_out.items() if place not in places]
    index: defaultdict[Hashable, list[Fish]] = defaultdict(list)
    for row in rows:
        for label in _labels(row).values():
            index[label].append(row)
    return index


def _fish_for(reading: ScaleReading, index: Mapping[Hashable, list[Fish]], places: Collection[str]) -> list[Fish]:
    """`places` are the sites that the readings name. A card of one is not that of a fish of another."""
    color = reading.tag.color if reading.tag else None
    for label in _labels(reading).values():
        any_site = isinstance(label, str) or reading.place is None
        rows = [
            row
            for row in index.get(label, ())
            if None in (reading.species, row.species) or reading.species == row.species
            if not (color and row.mark and row.mark.color) or row.mark.color == color
            if any_site or row.site == reading.place or row.site not in places
        ]
        if rows and not _one_fish(rows):
            rows = [row for row in rows if reading.place and row.site == reading.place] or rows
            rows = [row for row in rows if reading.sampled and row.date == reading.sampled] or rows
            year = one_year([reading.file or ""])
            rows = [row for row in rows if row.date and row.date.year == year] or rows
        if rows:
            return rows
    return []


def _one_fish(rows: list[Fish]) -> bool:
    """Several rows are one fish only if they share a tag within one year."""
    tags = [row.mark for row in rows]
    dates = [row.date for row in rows if row.date]
    if len(rows) == 1:
        return True
    if not all(tag and tag.number for tag in tags) or (dates and (max(dates) - min(dates)).days > 300):
        return False
    return len({tag.number for tag in tags if tag}) == 1 and len({tag.color for tag in tags if tag} - {None}) < 2


def with_ages(forms: Forms, every_year: Forms | None) -> tuple[dict[str, Form[Any]], list[Finding]]:
    """The forms with their fish aged. Readings that give no year are matched among the fish of `every_year`."""
    ages = forms["ages"]
    index = _index(every_year or forms, filtered_too=not ages.filtered_out)
    readings: defaultdict[int, list[ScaleReading]] = defaultdict(list)
    findings, joins = [], []
    places = {reading.place for reading in ages.rows if reading.place}
    for reading in ages.rows:
        rows, names = _fish_for(reading, index, places), listing(_labels(reading), "or")
        if rows and _one_fish(rows):
            joins += [(reading, rows)] if reading.age else []
            for row in rows if reading.age else ():
                readings[id(row)].append(reading)
        elif rows:
            where = listing((f"{row.file} row {row.row}" for row in rows), most=4)
            message = (
                f"More than one fish has {names} ({where}), so this age is not used. Add its date, site or species."
            )
            findings.append(warning("unmatched-age", message, ages.at(reading)))
        elif names or reading.age:
            names += f" at {reading.place}" if names and reading.place and len(places) > 1 else ""
            problem = f"No fish has {names}" if names else "This row has no tag, vial, or card and fish number"
            findings.append(warning("unmatched-age", f"{problem}, so its age is not used. Check it.", ages.at(reading)))
    findings += _misjoined(ages, joins)
    joined, aged = dict(forms), 0
    for name in (name for name in _FISH_FORMS if name in forms):
        form, rows = forms[name], []
        for row in form.rows:
            own = readings.get(id(row), [])
            said = [age for age in (row.age, *(reading.age for reading in own)) if age]
            if len({age.age_class for age in said}) > 1:
                outcome = f"That row's own age, {row.age}, is used" if row.age else "The fish is left unaged"
                message = (
                    f"The fish on {row.file} row {row.row} is aged as {listing(dict.fromkeys(map(str, said)))}. "
                    f"{outcome}. Settle it with the scale reader."
                )
                findings.append(warning("ages-disagree", message, ages.at(own[-1], "age")))
            elif own and row.age is None:
                row, aged = replace(row, age=said[0]), aged + 1
            rows.append(row)
        joined[name] = replace(form, rows=rows)
    findings.append(note("ages-joined", f"Gave an age to {plural(aged, 'row')} of the fish forms.", ages.at()))
    return joined, findings
