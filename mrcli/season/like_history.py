"""Keeping a history to the same fish as the season's weir counts: the same rows, counted the same way."""

from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Finding, warning
from mrcli.prose import listing, quoted
from mrcli.reading.filters import can_choose, column_for
from mrcli.reading.headings import Heading, match_heading
from mrcli.reading.parts import Part
from mrcli.reading.source import Choice, Source
from mrcli.season.season import Season


def _own_sources(season: Season) -> list[Source]:
    return [part.source for part in season.archive.parts.get("weir", ())] if season.archive else []


def chosen_alike(season: Season, sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
    """The history with the season's `where`. Years are not chosen so, and species and sites are matched by name."""
    own, chosen, findings = _own_sources(season), list(sources), []
    for heading, values in season.study.where.items():
        filtered = next((source for source in own if can_choose(source, Choice(heading, values))), None)
        if filtered is None:
            continue
        meant = match_heading(filtered.model, heading)
        if meant and (meant.field in ("date", "species") or meant.part):
            continue
        lacking = [source for source in chosen if column_for(source, heading) is None]
        message = (
            f"The history has no column {quoted(heading)}, so all of its rows are used. "
            f"Check that its fish are those of {listing(values, 'or')}."
        )
        findings += [warning("uneven-sources", message, source.place) for source in lacking[:1]]
        if not meant or meant.field != "site":
            choice = Choice(heading, values)
            chosen = [s if s in lacking else replace(s, choices=(*s.choices, choice)) for s in chosen]
    return chosen, findings


def _counts(source: Source, species: str | None) -> list[Heading]:
    counts = [match for match in source.header.matches if match.field == "count" and not match.part]
    return [count for count in counts if None in (species, count.species) or count.species == species]


def counted_otherwise(season: Season, parts: Sequence[Part]) -> list[Finding]:
    """A history whose headings say that its fish went one way, where the season's went the other."""
    findings = []
    for part in parts:
        for count in _counts(part.source, season.species):
            theirs = {other.direction for other in _counts(part.source, count.species)}
            ours = {own.direction for source in _own_sources(season) for own in _counts(source, count.species)}
            if (asked := season.study.direction) and (asked in ours or None in ours):
                ours = {asked}
            if ours and None not in ours | theirs and ours.isdisjoint(theirs):
                message = (
                    f"The history is of fish counted {count.direction}, and this season's are counted "
                    f"{listing(sorted(map(str, ours)))}. Their timing differs, so give a history of the same fish."
                )
                findings.append(warning("two-directions", message, replace(part.source.place, column=count.text)))
    return findings[:1]
