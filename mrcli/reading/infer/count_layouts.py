"""Counts that are not kept as one figure a day: hours across the sheet, a row for each fish, or several columns.

Each layout becomes plain rows of the weir form, with their row numbers. season/days.py adds those into days.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from mrcli.findings import Finding, choices, error, note, warning
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.cells.numbers import parse_passage
from mrcli.forms.cells.passing import HOURS_IN_A_DAY, MINUTES_IN_A_DAY, period_of
from mrcli.forms.cells.species import split_species
from mrcli.forms.fish import Sample
from mrcli.forms.vocabulary import mentions, says
from mrcli.reading.heading_words import DIRECTION_CELLS, words_of
from mrcli.reading.headings import Heading, match_heading, numbers_the_rows, squash
from mrcli.reading.source import Source
from mrcli.results.phrases import quoted, quoted_list

ENOUGH_ROWS = 3000
FEWEST_HOURS = 4
_HOUR = re.compile(
    r"(?i)(?:(period|hour|hr|h|count|p|x)[ ._]*)?(\d[\d:]*(?: ?[ap]m)?(?: ?- ?[\d:]+(?: ?[ap]m)?)?)(?:\.0)?"
)
_CLOCK = re.compile(r"(?i)[ t](\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)")
_NO_FIGURE = re.compile(r"-9+")


class Counting(NamedTuple):
    """What the study says of its counts."""

    direction: str | None = None
    add_rows: Sequence[str] = ()
    minutes_counted: float | None = None


def _cells(source: Source, column: int, most: int | None = ENOUGH_ROWS) -> list[str]:
    rows = islice(filter(any, islice(source.sheet.rows, source.header.end, None)), most)
    return [row[column] if column < len(row) else "" for row in rows]


def _column(source: Source, field: str) -> int | None:
    return next(iter(source.columns_of(field)), None)


def _spare(source: Source) -> list[int]:
    header = source.edits.without_ignored(source.header)
    read = {match.index for match in header.matches}
    return [index for index, text in enumerate(header.texts) if text and index not in read]


def _counts(source: Source) -> list[Heading]:
    header = source.edits.without_ignored(source.header)
    return [match for match in header.matches if match.field == "count" and not match.part]


def _reading(source: Source, *meant: Heading, without: Collection[int] = ()) -> Source:
    """With some columns read as other fields, and some left to another source or to a sum."""
    taken = {*without, *(match.index for match in meant)}
    matches = (*(match for match in source.header.matches if match.index not in taken), *meant)
    texts = tuple("" if index in without else text for index, text in enumerate(source.header.texts))
    in_order = tuple(sorted(matches, key=lambda match: match.index))
    sheet = source.sheet
    if without:
        sheet = replace(sheet, rows=[["" if at in without else c for at, c in enumerate(row)] for row in sheet.rows])
    return replace(source, sheet=sheet, known_header=source.header._replace(texts=texts, matches=in_order))


def _setting(source: Source, **values: str) -> Source:
    return replace(
        source, known_header=source.header, edits=source.edits._replace(values={**source.edits.values, **values})
    )


def _saying(source: Source, *findings: Finding) -> Source:
    sheet = replace(source.sheet, findings=[*source.sheet.findings, *findings])
    return replace(source, sheet=sheet, known_header=source.header)


def _with_column(source: Source, meant: Heading, cells: Sequence[str]) -> Source:
    """With one more column, whose `cells` are those of the rows beneath the header."""
    header, rows = source.header, source.sheet.rows
    width = len(header.texts)
    made = [
        [*row[:width], *[""] * (width - len(row)), cell, *row[width:]] if row else row
        for row, cell in zip(rows, [*[""] * header.end, *cells], strict=True)
    ]
    if header.end:
        made[header.end - 1][width] = meant.text
    header = header._replace(texts=(*header.texts, meant.text), matches=(*header.matches, replace(meant, index=width)))
    return replace(source, sheet=replace(source.sheet, rows=made), known_header=header)


def _signed(source: Source, count: Heading) -> Heading:
    """Within a day, a count below zero is of fish going down, unless it is a code such as -99."""
    below = {text for cell in set(_cells(source, count.index, None)) if (text := tidy(cell)).startswith("-")}
    if count.direction or not below or any(map(_NO_FIGURE.fullmatch, below)):
        return count
    return replace(count, direction="net")


# --- Hours across the sheet.


def hour_columns(source: Source) -> dict[int, str]:
    """The time that heads each column. Bare numbers could be ages or chutes, unless in shifts or filling a day."""
    named = {at: match for at in _spare(source) if (match := _HOUR.fullmatch(source.header.texts[at]))}
    starts = [period.start for match in named.values() if (period := period_of(match[2]))]
    if "date" not in source.header.fields or not FEWEST_HOURS <= len(starts) == len(named) == len(set(starts)):
        return {}
    steps = {(after - before) % MINUTES_IN_A_DAY for before, after in pairwise(starts)}
    told = all(":" in match[2] or match[2].lower().endswith("m") for match in named.values())
    told |= any((match[1] or "").lower() in ("period", "hour", "hr") for match in named.values())
    told |= all(re.fullmatch(r"\d?\d00|0", match[2]) for match in named.values())
    plain = told or len(named) == HOURS_IN_A_DAY or "shift" in source.header.fields or source.shape == "hours-across"
    return {at: match[2] for at, match in named.items()} if plain and len(steps) == 1 else {}


def by_hour(source: Source, counting: Counting) -> list[Source]:
    """A source for each hour's column. Daily counts beside them are read instead, unless minutes are given."""
    hours, texts = hour_columns(source), source.header.texts
    sampled = counting.minutes_counted or "minutes" in source.header.fields or source.shape
    if not hours or (_counts(source) and not sampled):
        return []
    totals = [
        match.index for match in source.header.matches if match.field in ("count", "cumulative") and not match.part
    ]
    totals += [at for at in _spare(source) if at not in hours and mentions("no_count", " ".join(words_of(texts[at])))]
    once = [m.index for m in source.header.matches if m.field in ("samples", "females", "harvest", "timed_count")]
    beside = [at for at in (min(hours) - 1, max(hours) + 1) if at in _spare(source) and at not in totals]
    doubts = [
        warning(
            "similar-column",
            "This column was not read, since its heading is no hour. If it is one, head it as the others are.",
            replace(source.place, column=texts[at]),
            [choices.ignoring("weir", [texts[at]])],
        )
        for at in beside
        if HOURS_IN_A_DAY % len(hours) and _figures(source, at)
    ]
    sources: list[Source] = []
    for at, time in hours.items():
        others = [*(hours.keys() - {at}), *totals, *(once if sources else ())]
        own = _reading(source, _signed(source, Heading(at, texts[at], "count")), without=others)
        elsewhere = {squash(texts[index]) for index in others}
        ours = [entry for entry in own.edits.corrections if squash(entry.column) not in elsewhere]
        own = replace(own, edits=own.edits._replace(corrections=ours))
        sources.append(_saying(_setting(own, time=time), *doubts))
    return sources


# --- Times down the rows, and a row for each fish.


def _as_ranges(source: Source, start: int, end: int) -> Source:
    """A start and an end, as one time such as 6:00-6:20, which gives the minutes counted."""
    rows = (row + [""] * (max(start, end) + 1 - len(row)) for row in source.sheet.rows[source.header.end :])
    pairs = [(tidy(row[start]), tidy(row[end])) for row in rows]
    cells = [f"{first}-{last}" if period_of(f"{first}-{last}") else first for first, last in pairs]
    heading = f"{source.header.texts[start]} to {source.header.texts[end]}"
    return _with_column(_reading(source, without=(start, end)), Heading(0, heading, "time"), cells)


def with_times(source: Source) -> Source:
    """Where days have several rows, a time that is written with the date becomes a column of its own."""
    if (date := _column(source, "date")) is None:
        return source
    top, header = _cells(source, date), source.header
    clocks_read = [match for match in header.matches if match.field == "time" and match.rank >= 0]
    daily = 2 * len(set(top)) > len(top)
    if len(clocks_read) > 1 and (daily or len({squash(match.text) for match in clocks_read}) == 1):
        others = tuple(match for match in header.matches if match not in clocks_read)
        return replace(source, known_header=header._replace(matches=others))  # as of a morning and an evening reading
    if "time" not in source.header.fields:
        timed = {cell: match for cell in top if (match := _CLOCK.search(cell))}
        if len({cell[: match.start()] for cell, match in timed.items()}) == len(timed):
            return source
        cells = (row[date] if date < len(row) else "" for row in source.sheet.rows[source.header.end :])
        times: dict[str, str] = {}
        clocks = [times.setdefault(found[1], found[1]) if (found := _CLOCK.search(cell)) else "" for cell in cells]
        source = _with_column(source, Heading(0, "Time", "time"), clocks)
    elif daily:
        return source
    elif ends := [at for at in _spare(source) if says("end_of_a_count", " ".join(words_of(header.texts[at])))]:
        source = _as_ranges(source, source.columns_of("time")[0], ends[0])
    return _reading(source, *(_signed(source, count) for count in _counts(source)))


def _direction(source: Source) -> Heading | None:
    """The column that says which way the fish went, by its heading or else by its cells."""
    if named := next((match for match in source.header.matches if match.part == "direction"), None):
        return replace(named, field="going", part=None, rank=0)
    for at in _spare(source):
        texts = {tidy(cell).lower() for cell in set(_cells(source, at))} - {""}
        if texts and all(len(text) > 1 and DIRECTION_CELLS.get(text) in ("up", "down") for text in texts):
            return Heading(at, source.header.texts[at], "going")
    return None


def _rows_are_fish(source: Source) -> bool:
    """A day's counts would have one row for each direction and species."""
    date, way = _column(source, "date"), _direction(source)
    if date is None or way is None or _counts(source):
        return False
    telling = [way.index, *source.columns_of("species"), *source.columns_of("site")]
    days = (_CLOCK.split(cell)[0] for cell in _cells(source, date))
    keys = list(zip(days, *(_cells(source, at) for at in telling), strict=True))
    return len(set(keys)) < len(keys)


def lists_passing_fish(source: Source) -> bool:
    """For a sheet whose name does not tell. Fish that were aged or tagged, or measured at no set time, are samples."""
    fields = {match.field for text in source.header.texts if (match := match_heading(Sample, text))}
    if not fields.isdisjoint(("age", "tag", "card", "batch_mark", "recapture")) or not _rows_are_fish(source):
        return False
    date = _column(source, "date") or 0
    timed = "time" in source.header.fields or any(map(_CLOCK.search, _cells(source, date, 20)))
    return timed or fields.isdisjoint(("length", "sex"))


def by_fish(source: Source) -> Source | None:
    way = _direction(source)
    if _counts(source) or not (source.shape == "fish" or _rows_are_fish(source)):
        return None
    source = _setting(_reading(source, way), count="1") if way else _setting(source, count="1", going="up")
    findings = [note("single-fish", "Each row was read as one fish.", source.place)]
    for at in _spare(source) if source.shape is None else ():
        figures, text = _figures(source, at), source.header.texts[at]
        if figures and min(figures) <= 1 < max(figures):
            offers = [
                choices.on_source("count", "It is the number of fish", source.place, columns={"count": text}),
                choices.on_source("fish", "Each row is one fish", source.place, shape="fish"),
            ]
            message = f"Each row was read as one fish, but {quoted(text)} could be a number of fish."
            findings.append(warning("single-fish", message, replace(source.place, column=text), offers))
    return _saying(source, *findings)


# --- A day's count in several columns.


def _number(cell: str) -> float | None:
    try:
        return parse_passage(tidy(cell), Conventions(net_counts=True))
    except CellError:
        return None


def _figures(source: Source, column: int) -> list[float]:
    """A column's numbers, if it could be one of counts. One that numbers the rows, or a day's chutes, could not."""
    cells, date = _cells(source, column), _column(source, "date")
    written = [cell for cell in cells if not is_blank(tidy(cell))]
    figures = [figure for figure in map(_number, written) if figure is not None and not figure % 1]
    if len(figures) < 0.7 * len(written) or (len(set(written)) == len(written) > 5 and numbers_the_rows(written)):
        return []
    rows_a_day = Counter(_cells(source, date)).most_common(1)[0][1] if date is not None and cells else 1
    in_turn = 1 < len(set(figures)) <= rows_a_day and len(figures) >= 2 * rows_a_day and 0 not in figures
    return [] if in_turn and min(Counter(figures).values()) > 0.5 * len(figures) / len(set(figures)) else figures


def _summed(source: Source, signs: dict[int, int], meant: Heading) -> Source:
    """A cell that is no number stands for its row's sum, so that the reader reports it."""

    def total(row: Sequence[str]) -> str:
        cells = {at: row[at] for at in signs if at < len(row) and not is_blank(tidy(row[at]))}
        figures = {at: _number(cell) for at, cell in cells.items()}
        if bad := [
            cells[at] for at, figure in figures.items() if figure is None or (figure < 0 and not meant.direction)
        ]:
            return bad[0]
        return f"{sum(signs[at] * (figure or 0) for at, figure in figures.items()):.12g}" if cells else ""

    sums = [total(row) for row in source.sheet.rows[source.header.end :]]
    return _with_column(_reading(source, without=signs), meant, sums)


def _species_of(source: Source, column: int) -> str | None:
    return split_species(" ".join(words_of(source.header.texts[column])))[0]


def _added(source: Source, columns: Collection[int]) -> Source:
    """Each species' columns, with its own count if it has one."""
    groups: defaultdict[str | None, list[int]] = defaultdict(list)
    counts, texts = _counts(source), source.header.texts
    named = [count for count in counts if count.index in columns] or counts
    for at in columns:
        groups[_species_of(source, at) or (named[0].species if len(named) == 1 else None)].append(at)
    for species, own in groups.items():
        theirs = [count for count in counts if count.species == species][:1]
        if len(own := sorted({*own, *(count.index for count in theirs)})) > 1:
            heading = " + ".join(texts[at] for at in own)
            meant = Heading(0, heading, "count", species=species, direction=theirs[0].direction if theirs else None)
            source = _summed(source, dict.fromkeys(own, 1), meant)
    return source


def count_parts(source: Source, by_heading: bool = False) -> list[int]:
    """On a sheet with no count, the columns that may be parts of one."""
    if _counts(source) or "date" not in source.header.fields or "count" in source.edits.values:
        return []
    words = {at: " ".join(words_of(source.header.texts[at])) for at in (*_spare(source), *source.columns_of("females"))}
    parts = sorted(at for at, text in words.items() if not mentions("no_count", text) and _figures(source, at))
    told = [at for at in parts if mentions("part_of_a_count", words[at])]
    parts = told if by_heading or len(told) > 1 else parts
    dated = any(map(looks_like_date, _cells(source, _column(source, "date") or 0, 20)))
    return parts if len(parts) > 1 and (dated or not by_heading) else []


def across_columns(source: Source, counting: Counting) -> Source:
    """Columns are added when `add_rows` names them. Where there is no other count, that is asked."""
    wanted, texts = set(map(squash, counting.add_rows)), source.header.texts
    others = {match.index for match in source.header.matches if match.field not in ("count", "females") or match.part}
    named = [at for at, text in enumerate(texts) if squash(text) in wanted and at not in others]
    named = [at for at in named if _figures(source, at)]
    if named and (added := _added(source, named)) is not source:
        return added
    if not (parts := count_parts(source)):
        return source
    headings, at = [texts[index] for index in parts], source.place
    fish = {texts[index]: sum(_number(cell) or 0 for cell in _cells(source, index, None)) for index in parts}
    offers = [choices.setting("add", f"Add them ({sum(fish.values()):,g} fish)", add_rows=headings)]
    offers += [
        choices.on_source(
            f"count-{squash(text)}", f"Read only {quoted(text)} ({own:,g} fish)", at, columns={"count": text}
        )
        for text, own in fish.items()
    ]
    message = f"No column is headed as the day's count, but {quoted_list(headings)} may be parts of it."
    added = _added(source, parts)
    return (
        source if added is source else _saying(added, error("missing-column", message, at, offers, f"{at.file} count"))
    )


def net_of_directions(source: Source) -> Source:
    """Fish up less fish down, from a column for each or from a column that says which."""
    counts = _counts(source)
    if any(count.direction == "net" for count in counts):
        return source
    if counts and (way := _direction(source)):
        ways = {DIRECTION_CELLS.get(tidy(cell).lower()) for cell in set(_cells(source, way.index, None))}
        return source if "net" in ways else _reading(source, way)
    for down in (count for count in counts if count.direction == "down"):
        if up := next((c for c in counts if c.species == down.species and c.direction == "up"), None):
            meant = Heading(0, f"{up.text} less {down.text}", "count", species=down.species, direction="net")
            source = _summed(source, {up.index: 1, down.index: -1}, meant)
    return source
