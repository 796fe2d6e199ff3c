"""Which species and direction each column of counts belongs to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Choice, Finding, Place, choices, error, note, warning
from mrcli.forms.base import Row
from mrcli.forms.cells.conventions import tidy
from mrcli.reading.columns import Habits, is_filled
from mrcli.reading.heading_words import DIRECTION_CELLS
from mrcli.reading.headings import Header, Heading, squash
from mrcli.reading.infer.fields import reading_it
from mrcli.reading.plan import Grid
from mrcli.results.phrases import listing, quoted, quoted_list


def among_species(model: type[Row], header: Header) -> Header:
    """A column that names no species, between two columns of one species, is that species' too."""
    matches = list(header.matches)
    if any(match.species is None and match.field in model.per_species[:1] and not match.part for match in matches):
        return header
    for place, match in enumerate(matches):
        if match.species is None and match.field in model.per_species and match.part != "direction":
            before = [other.species for other in matches[:place] if other.species]
            after = [other.species for other in matches[place:] if other.species]
            if before and after and before[-1] == after[0]:
                matches[place] = replace(match, species=after[0])
    return header._replace(matches=tuple(matches))


def _directions(ways: Sequence[str]) -> list[Choice]:
    offers = [choices.setting(way, f"Use only the fish counted {way}", direction=way) for way in ways]
    net = choices.setting("net", "Use fish up less fish down", direction="net")
    return [*offers, net] if set(ways) == {"up", "down"} else offers


def _how_to_choose(ways: Sequence[str], asked: str | None) -> str:
    net = "; for net counts, head the columns Up and Down, or one Net" if asked == "net" and asked not in ways else ""
    return f"give {listing((f'--direction {way}' for way in ways), 'or')}{net}"


def _choose(counts: list[Heading], habits: Habits, at: Place) -> tuple[set[str | None], list[Finding]]:
    """The directions to read for one species. A count that names none is taken to be of fish going up."""
    ways = list(dict.fromkeys(count.direction or "up" for count in counts))
    species, place = counts[0].species, replace(at, column=counts[0].text)
    ours = species is None or habits.species in (None, species)
    if mapped := [count for count in counts if count.rank < 0]:
        return {mapped[0].direction}, []
    if habits.direction in ways:
        return {habits.direction, None} if habits.direction == "up" else {habits.direction}, []
    if len(ways) == 1:
        message = f"The study's direction is {habits.direction}, but this count was read, as there is no other."
        contrary = habits.direction and counts[0].direction and habits.species == species
        return {count.direction for count in counts}, [warning("two-directions", message, place)] if contrary else []
    message = f"{quoted_list(count.text for count in counts)} are separate series."
    plain = [count for count in counts if count.direction is None]
    if plain or not ours:
        read = (plain or counts)[0]
        message += f" {quoted(read.text)} was read. To choose: {_how_to_choose(ways, habits.direction)}."
        return {read.direction}, [(warning if ours else note)("two-directions", message, place, _directions(ways))]
    return {counts[0].direction}, [
        error(
            "two-directions",
            f"{message} Say which is meant: {_how_to_choose(ways, habits.direction)}.",
            place,
            _directions(ways),
        )
    ]


def one_direction(
    matches: Sequence[Heading], grid: Grid, habits: Habits, at: Place
) -> tuple[list[Heading], list[Finding]]:
    """The columns, without those of fish that went the other way."""
    counts: defaultdict[str | None, list[Heading]] = defaultdict(list)
    for match in matches:
        if match.field == "count" and match.part is None:
            counts[match.species].append(match)
    kept: dict[str | None, set[str | None]] = {}
    findings = []
    for species, own in counts.items():
        if any(count.direction for count in own):
            kept[species], found = _choose([c for c in own if is_filled(grid[c.index])] or own, habits, at)
            findings += found

    def wanted(match: Heading) -> bool:
        if match.species not in kept or match.direction in kept[match.species]:
            return True
        # A running total that names no direction could be either series'.
        one_series = len(counts[match.species]) == 1
        return match.direction is None and match.field != "count" and (one_series or match.field != "cumulative")

    return list(filter(wanted, matches)), findings


def rows_going_the_other_way(
    header: Header, grid: Grid, records: Sequence[int], habits: Habits, at: Place
) -> tuple[set[int], list[Finding]]:
    """Where a Direction column has more than one, the records that are not of the study's direction."""
    column = next((match for match in header.matches if match.part == "direction"), None)
    if column is None:
        return set(), []
    way = {index: DIRECTION_CELLS.get(tidy(grid[column.index][index]).lower()) for index in records}
    ways = sorted(set(filter(None, way.values())), reverse=True)
    if len(ways) < 2:
        return set(), []
    place = replace(at, column=column.text)
    if habits.direction not in ways:
        how = _how_to_choose(ways, habits.direction)
        message = f"Fish counted {listing(ways)} are separate series. Say which is meant: {how}."
        return {i for i in records if way[i] not in (None, ways[0])}, [
            error("two-directions", message, place, _directions(ways))
        ]
    return {index for index in records if way[index] not in (None, habits.direction)}, []


def without_species(model: type[Row], headings: Sequence[Heading], at: Place) -> list[Finding]:
    named = sorted({heading.species for heading in headings if heading.species})
    plain = [heading for heading in headings if heading.species is None and heading.field in model.per_species]
    if len(named) < 2 or any(heading.field == model.per_species[0] for heading in plain):
        return []
    return [
        warning(
            "column-without-species",
            f"The form has columns for {listing(named)}, and this one names no species, so it was ignored.",
            replace(at, column=heading.text),
            [
                *(reading_it(replace(heading, species=name), at, f"It is of {name}", squash(name)) for name in named),
                choices.ignoring(at.form, [heading.text]),
            ],
        )
        for heading in plain
    ]
