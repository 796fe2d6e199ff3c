"""Which column holds each field, and the fields that are spread over several: a date, an age, or the comments."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import VALUE, Choice, Finding, Place, choices, error, note, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.ages import is_error_code
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.forms.cells.dates import is_clock_time
from mrcli.forms.cells.species import is_known_species, species_name
from mrcli.forms.vocabulary import mentions
from mrcli.reading.columns import Habits, could_hold, first_written, is_filled, written
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.heading_words import rule_for
from mrcli.reading.headings import BY_WORDS, LOOSE, Header, Heading, squash
from mrcli.reading.infer.conventions import from_day_numbers, with_months, with_years
from mrcli.reading.plan import Grid
from mrcli.results.phrases import listing, quoted, quoted_list

# --- One column for each field.

_PART_OF = {"fresh": "age", "month": "date", "day": "date", "percent": "samples"}
"""The field without which each part is of no use."""
_CODED = ("sex", "age", "species", "site", "length_type")
_OF_A_DAYS_COUNT = " It must hold all of each day's fish: add a column that sums any parts, and name no running total."
_MOST_OFFERS = 8
_PART_NAMES = {
    **{"year": "year", "month": "month", "day": "day of month", "ordinal": "day of year", "direction": "direction"},
    **{"fresh": "freshwater age", "sea": "saltwater age", "percent": "percent female"},
    "escapement": "cumulative escapement",
}


def field_name(heading: Heading) -> str:
    """What a column holds, in words that `columns` in study.toml takes."""
    part = heading.part or heading.stands_for
    what = _PART_NAMES.get(part, part) if part else heading.field
    return " ".join(filter(None, (heading.species, heading.direction, what)))


def why_matched(heading: Heading) -> str:
    if heading.rank < 0:
        return "set in the study"
    if heading.rank >= LOOSE:
        return "its heading, without the brackets"
    return "the words of its heading" if heading.rank >= BY_WORDS else "its heading"


def reading_it(heading: Heading, at: Place, label: str, key: str = "read") -> Choice:
    return choices.on_source(key, label, at, columns={field_name(heading): heading.text})


def _adds_nothing(best: Heading, other: Heading, grid: Grid) -> bool:
    """Whether the other column is a copy, the same thing in codes, or the time of day beside a date."""
    ours, theirs = grid[best.index], grid[other.index]
    if list(ours) == list(theirs):
        return True
    if best.field == "date":
        clock = all(map(is_clock_time, first_written(theirs))) or squash(other.text) == "time"
        return clock or squash(other.text) == "day"
    recoded = len(set(zip(ours, theirs, strict=True))) == len(set(ours))
    return best.field in _CODED and other.rank >= BY_WORDS and recoded


def _choose(rivals: list[Heading], grid: Grid, habits: Habits, at: Place) -> tuple[Heading, list[Finding]]:
    """The best-named column that holds anything, and a finding if another disagrees with it."""
    rivals.sort(key=lambda rival: rival.rank)
    if len(rivals) == 1 or rivals[0].rank < 0 <= rivals[1].rank:
        return rivals[0], []
    close = [rival for rival in rivals if rival.rank < LOOSE] or rivals
    filled = [rival for rival in close if is_filled(grid[rival.index])] or close[:1]
    if filled[0].field == "length" and habits.length_type:
        filled = [rival for rival in filled if rival.length_type == habits.length_type] or filled
    best, *others = filled
    others = [other for other in others if not _adds_nothing(best, other, grid)]
    if not others:
        return best, []
    place = Place(at.file, at.row, best.text, form=at.form)
    if others[0].rank == best.rank and (best.rank < BY_WORDS or squash(best.text) == squash(others[0].text)):
        message = (
            f"Columns {best.index + 1} and {others[0].index + 1} ({quoted(best.text)} and "
            f"{quoted(others[0].text)}) repeat one heading with different values."
        )
        by_place = (replace(own, text=f"column {own.index + 1}") for own in (best, *others))
        offers = [reading_it(own, at, f"Read {own.text}", squash(own.text)) for own in by_place]
        return best, [error("repeated-column", message, place, offers)]
    message = f"{quoted(best.text)} was read, and not {quoted_list((other.text for other in others), 'or')}."
    typed = (
        best.field == "length"
        and best.length_type
        and all(own.length_type not in (None, best.length_type) for own in others)
    )
    if typed and habits.converts_lengths:
        return best, []
    if typed and _measured_otherwise(best, others, grid):
        return best, [note("rival-column", f"{message} Give --length-type to read another.", place)]
    offers = [reading_it(own, at, f"Read {quoted(own.text)}", squash(own.text)) for own in (*others, best)]
    if typed:
        label = f"Use them all as {best.length_type}, converting by the fish measured both ways"
        offers.insert(0, choices.setting("convert", label, length_type=best.length_type, convert_lengths="fit"))
    return best, [Finding("note" if best.field == "site" else "warning", "rival-column", message, place, offers)]


def _measured_otherwise(best: Heading, others: Sequence[Heading], grid: Grid) -> bool:
    """Whether the other lengths are of other types, and of no fish that the chosen column lacks."""
    measured = [not is_blank(tidy(cell)) for cell in grid[best.index]]
    return all(
        other.length_type not in (None, best.length_type)
        and not is_filled([cell for cell, has in zip(grid[other.index], measured, strict=True) if not has])
        for other in others
    )


def _in_other_units(heading: Heading) -> str:
    """The end of a sentence, where a count of fish or of hours is headed with another unit."""
    if heading.field == "hours" and not {"min", "mins", "minutes"}.isdisjoint(heading.words):
        return ", so its minutes are taken as hours"
    if not {"lb", "lbs", "pounds", "kg"}.isdisjoint(heading.words):
        return ", and not as a weight: each pound or kilogram counts as a fish"
    return ""


def _doubts(model: type[Row], heading: Heading, at: Place) -> list[Finding]:
    """A column of figures whose heading says something that may change their meaning."""
    spec, text = columns_of(model)[heading.field], heading.text.lower()
    anywhere = heading.field == "harvest" and "sport" in heading.words and not re.search("above|up", text)
    serial = model.per_fish and squash(text) == "number"
    if heading.rank < 0 or not (anywhere or serial or (heading.rank >= LOOSE and spec.cell.kind == "number")):
        return []
    offers = [reading_it(heading, at, f"It is {spec.heading}"), choices.ignoring(at.form, [heading.text])]
    message = f"This column was read as {spec.heading}{_in_other_units(heading)}."
    return [warning("loose-column", message, replace(at, column=heading.text), offers)]


def _is_what_it_says(model: type[Row], match: Heading, header: Header, grid: Grid) -> bool:
    """A heading that might mean something else, such as Type or TL, must be borne out by its cells."""
    spec = columns_of(model)[match.field]
    uncertain = match.rank % LOOSE >= BY_WORDS or match.field in ("estimated", "rafts", "canoes")
    if match.part in _PART_OF and _PART_OF[match.part] not in header.fields:
        return False
    if match.part in ("fresh", "sea"):
        return could_hold(spec, grid[match.index])
    if match.rank < 0 or match.part or not uncertain:
        return True
    without = header._replace(matches=tuple(other for other in header.matches if other is not match))
    return could_hold(spec, grid[match.index]) or len(without.lacking(model)) > len(header.lacking(model))


def borne_out(model: type[Row], header: Header, grid: Grid) -> Header:
    """The header without the matches that their cells belie."""
    return header._replace(matches=tuple(m for m in header.matches if _is_what_it_says(model, m, header, grid)))


def choose_columns(
    model: type[Row], matches: Sequence[Heading], grid: Grid, habits: Habits, at: Place
) -> tuple[list[Heading], list[Finding]]:
    """One column for each field (and species). Further columns of comments are joined on later."""
    rivals: defaultdict[tuple[str | None, str], list[Heading]] = defaultdict(list)
    for match in matches:
        if match.part is None:
            rivals[match.species, match.field].append(match)
    chosen, findings = [], []
    for (_, name), group in rivals.items():
        best, found = _choose(group, grid, habits, at)
        chosen.append(best)
        if name != "comments":
            findings += found + _doubts(model, best, at)
    return chosen, findings


def _could_be(model: type[Row], fields: Sequence[str], header: Header, top: Grid, at: Place) -> list[Choice]:
    """Each unread column as each of the fields that its cells would fit, if they are few; and any column by name."""
    specs, read = columns_of(model), {match.index for match in header.matches}
    spare = [index for index in range(len(header.texts)) if index not in read and is_filled(top[index])]
    # Nearly anything would pass for a name, or for a tag where a fish can be described by more.
    loose = [name for name in fields if specs[name].cell.kind == "label" or (name == "tag" and "sex" in fields)]
    telling = [name for name in fields if name not in loose] or fields
    fitting = [
        Heading(index, header.name_of(index), name)
        for name in telling
        for index in spare
        if could_hold(specs[name], top[index], strictly=True)
    ]
    offers = [
        reading_it(own, at, f"Read {quoted(own.text)} as {specs[own.field].heading}", f"{own.field}-{squash(own.text)}")
        for own in fitting[:_MOST_OFFERS]
    ]
    return offers + [
        choices.on_source(name, f"Name the column of {specs[name].heading}", at, "its heading", columns={name: VALUE})
        for name in fields[:3]
    ]


def missing_columns(model: type[Row], header: Header, sheet: Sheet, at: Place) -> list[Finding]:
    found = quoted_list(filter(None, header.texts)) or "none"
    rows = sheet.rows[header.end : header.end + 200]
    top = [[row[index] for row in rows if index < len(row)] for index in range(len(header.texts))]
    return [
        error(
            "missing-column",
            f"The {model.form} form needs a column for {listing((columns_of(model)[n].heading for n in group), 'or')}. "
            f"Columns found: {found}.{_OF_A_DAYS_COUNT if (model.form, group[0]) == ('weir', 'count') else ''}",
            at,
            _could_be(model, group, header, top, at),
            f"{at.file} {group[0]}",
        )
        for group in header.lacking(model)
    ]


# --- Fields that are spread over several columns.

_FIGURES = ("sex", "length", "age", "card", "fish_number", "vial")


def _part(header: Header, grid: Grid, name: str) -> Sequence[str] | None:
    columns = (grid[match.index] for match in header.matches if match.part == name)
    return next(filter(is_filled, columns), None)


def _european(fresh: str, sea: str) -> str:
    """A fish with no years at sea given is unaged; one with no freshwater age is x.3."""
    fresh, sea = (re.sub(r"[.,]0+$", "", tidy(zone)) for zone in (fresh, sea))
    if is_blank(sea) or is_error_code(sea):
        return "" if is_blank(fresh) and is_blank(sea) else "unaged"
    return f"{'x' if is_blank(fresh) or is_error_code(fresh) else fresh}.{sea}"


def _ages(model: type[Row], heading: Heading, header: Header, grid: Grid) -> Sequence[str]:
    """The two zones give the age, except where a column of whole ages has a European one of its own."""
    own, rule = grid[heading.index], rule_for(model, heading.words)
    fresh, sea = _part(header, grid, "fresh"), _part(header, grid, "sea")
    if (heading.stands_for or (rule and rule.part)) == "sea" and not any(
        re.search(r"\w[.,][1-9]", text) for text in written(own)
    ):
        sea = own
    elif not (fresh and sea) or (heading.rank < 0 and not any(m.rank < 0 and m.part == "sea" for m in header.matches)):
        return own
    pairs = list(zip(fresh or [""] * len(own), sea, strict=True))
    ages = {pair: _european(*pair) for pair in set(pairs)}
    if sea is not own and any(re.search(r"\w[.,][1-9]", text) for text in written(own)):
        return [ages[pair] if is_blank(tidy(cell)) else cell for cell, pair in zip(own, pairs, strict=True)]
    return [ages[pair] for pair in pairs]


def joined_cells(
    model: type[Row], heading: Heading, header: Header, grid: Grid, habits: Habits, at: Place
) -> tuple[Sequence[str], list[Finding]]:
    """The cells of a chosen column, with the other parts of its field joined on."""
    cells = grid[heading.index]
    if heading.field == "age":
        return _ages(model, heading, header, grid), []
    if columns_of(model)[heading.field].cell.kind != "date":
        return cells, []
    if (heading.stands_for or ((rule := rule_for(model, heading.words)) and rule.part)) == "ordinal":
        cells = from_day_numbers(cells, _part(header, grid, "year"), habits)
    elif months := _part(header, grid, "month"):
        cells = with_months(cells, months)
    return with_years(cells, _part(header, grid, "year"), habits, at)


def _is_a_remark(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{2} +[^\W\d]{2}", text)) and not is_known_species(species_name(text))


def unheaded_comments(model: type[Row], header: Header, grid: Grid) -> list[Heading]:
    """Columns of remarks that crews write beside a form, under no heading."""
    if "comments" not in columns_of(model):
        return []
    found = []
    for index in header.unheaded:
        texts = first_written(grid[index])
        if 2 * sum(n for text, n in texts.items() if _is_a_remark(text)) > texts.total():
            found.append(Heading(index, f"column {index + 1}", "comments"))
    return found


def _noted_cells(model: type[Row], sheet: Sheet, header: Header, rows: int) -> list[str]:
    """Excel's notes on the `rows` rows beneath the header, as one more column of comments; or [] if it has none.

    A note on a fish's measurement or card is about that figure, unless it tells of a death.
    """
    figures = {match.index for match in header.matches if match.field in _FIGURES}
    notes = [
        (row - header.end, f"Cell note: {text}")
        for (row, column), text in sheet.notes.items()
        if 0 <= row - header.end < rows and (column not in figures or mentions("death", text))
    ]
    cells = [""] * rows if notes and "comments" in columns_of(model) else []
    for index, text in notes if cells else ():
        cells[index] = f"{cells[index]}; {text}".removeprefix("; ")
    return cells


def all_comments(model: type[Row], sheet: Sheet, header: Header, grid: Grid) -> Sequence[str]:
    """Every column of comments, and Excel's notes on cells, as one; or () if one plain column is all that there is."""
    sources = [match for match in header.matches if match.field == "comments"]
    notes = _noted_cells(model, sheet, header, len(grid[0]))
    if not notes and len(sources) < 2:
        return ()
    rows = list(zip(*(grid[source.index] for source in sources), *([notes] if notes else []), strict=True))
    texts = {row: "; ".join(written(row)) for row in set(rows)}
    return [texts[row] for row in rows]
