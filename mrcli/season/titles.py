"""What a sheet's name or title says of its fish, where no column does: their species, or that they are apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from mrcli.findings import Finding, note, warning
from mrcli.patterns import regex
from mrcli.prose import listing, quoted
from mrcli.reading.cues import DEATH, FISHERIES
from mrcli.reading.identify import species_in, species_named_by
from mrcli.reading.parts import Part
from mrcli.reading.source import Source, source_block
from mrcli.season.habits import titles_of

_FORMS = ("tagging", "recoveries", "weir", "asl", "ages")
_OTHER_FISH = regex(
    r"(?<![a-z])(morts?|mortalit[a-z]+|dead|sport|comm(?:ercial)?|subsistence|harvest|fishery|creel|brood ?stock"
    r"|carcass(?:es)?)(?![a-z])"
)
_COLORS = regex(r"(?i)(?<![a-z])(pink|red|silver)(?![a-z])(?![ _-]?salmon)")


def _own_name(source: Source) -> str:
    return f"{source.sheet.path.stem} {source.sheet.tab or ''}".lower().replace("_", " ")


def _is_bare(source: Source) -> bool:
    own = source.columns_of("species") or "species" in source.edits.values
    return source.form in _FORMS and not own and not any(match.species for match in source.header.matches)


def _titled(source: Source) -> str | None:
    """Going by the sheet's name, or else by the rows above its headings. On a form of tags, pink is a colour."""
    if source.form in ("tagging", "recoveries") and _COLORS.search(source.sheet.label):
        return None
    return species_named_by(source.sheet) or species_in(" ".join(titles_of(source)[1:]))


def with_species(sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
    """One form's sheets, each named for another species, would otherwise be pooled as one."""
    named = {source: _titled(source) for source in sources if _is_bare(source)}
    if len(set(named.values())) < 2:
        return list(sources), []
    if None in named.values():
        message = (
            "This file is named for {} and has no species column, and its rows are stacked with others that name none. "
            "If the species differ, add a Species column to each."
        )
        return list(sources), [warning("species-assumed", message.format(n), s.place) for s, n in named.items() if n]
    findings = [note("species-assumed", f"Read as {name}, going by its name.", s.place) for s, name in named.items()]
    values = {source: {**source.edits.values, "species": name or ""} for source, name in named.items()}
    return [replace(s, edits=s.edits._replace(values=values[s])) if s in values else s for s in sources], findings


def titled_otherwise(parts: Mapping[str, Sequence[Part]], species: str | None) -> list[Finding]:
    """A sheet named for one species, whose rows will be taken as another's."""
    every = [part for form in _FORMS for part in parts.get(form, ()) if part.records]
    titled = {part.source: name for part in every if _is_bare(part.source) and (name := _titled(part.source))}
    if not titled:
        return []
    named = {row.species for part in every if not _is_bare(part.source) for row in part.records} - {None}
    ours = {species} if species else named or {next(iter(titled.values()))}
    message = (
        "This is named or titled for {}, but has no species column, so its rows are used with those of {}. "
        "If it is of another species, add a Species column to it."
    )
    return [
        warning("species-assumed", message.format(name, listing(sorted(ours), "or")), source.place)
        for source, name in titled.items()
        if name not in ours
    ]


def titled_apart(parts: Sequence[Part]) -> list[Finding]:
    """Sheets found together, of which one is named for fish that died or that a fishery took."""
    found = [part for part in parts if part.records and part.source.origin in ("name", "headings")]
    apart = {part: match[0] for part in found if (match := _OTHER_FISH.search(_own_name(part.source)))}
    findings = []
    for part, word in apart.items():
        form, place = part.source.form, part.source.place
        if form == "recoveries" and "source" not in part.form.headings and not word.startswith("carcass"):
            remedy = "give it a Source column, so that a fishery's returns stay out of R"
        elif form in ("tagging", "asl") and len(apart) < len(found) and "released" not in part.form.headings:
            remedy = "move it away, or list the others as [[source]] in study.toml"
        else:
            continue
        message = f"This is named {quoted(word)}, but is read like any other of the form. If it differs, {remedy}."
        findings.append(warning("mixed-sources" if word.startswith("carcass") else "uneven-sources", message, place))
    return findings


def _addition(source: Source) -> str:
    """The lines that add a sheet to its form. Tags on one named for a fishery are that fishery's."""
    name = _own_name(source)
    fisheries = [fishery for fishery, words in FISHERIES.items() if source.form == "recoveries" and words.search(name)]
    return source_block(source.form, source.sheet, {"set": {"source": fisheries[0]}} if fisheries else {})


def passed_over(used: Sequence[Source], others: Sequence[Source]) -> list[Finding]:
    """For sheets that fit a form by their headings, where another is named for it."""
    form = used[0].form
    deaths = [s for s in others if form in ("tagging", "recoveries") and DEATH.search(_own_name(s))]
    rest = [source for source in others if source not in deaths]
    message = f"Not read, since {used[0].sheet.label} is the {form} form. If it holds more of it, add to study.toml:"
    message += "".join(source_block(form, source.sheet) for source in used) + "".join(map(_addition, rest))
    of_deaths = "Not read. If these are tagged fish that died at marking, put N under Released on the tagging form."
    return [warning("file-skipped", of_deaths if source in deaths else message, source.place) for source in others]
