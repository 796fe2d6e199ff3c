"""Reading a form from its sources, with what the study and the sheets' titles say of them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from mrcli.findings import Choice, DataError, Finding, Place, error, note, warning
from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FILE_WORDS
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date, season_year, written_year
from mrcli.forms.cells.species import split_species
from mrcli.forms.vocabulary import mentions, says
from mrcli.reading.columns import Habits
from mrcli.reading.combine import settled
from mrcli.reading.filters import can_choose, column_for
from mrcli.reading.infer.conventions import is_zero
from mrcli.reading.infer.count_layouts import Counting
from mrcli.reading.infer.identify import day_named_by, species_in, species_named_by
from mrcli.reading.infer.shapes import as_tables
from mrcli.reading.infer.two_events import event_column
from mrcli.reading.infer.years_across import LEAP_YEAR
from mrcli.reading.read import read_source
from mrcli.reading.routing import of_the_other_event, routed
from mrcli.reading.source import Filter, Part, Source, Sources, entry_for
from mrcli.results.phrases import MONTHS, listing, quoted, quoted_list
from mrcli.season.discovery import as_other_forms, forms_it_fits, passed_over
from mrcli.season.study import Study

# --- What study.toml and the forms together tell the reader about how each form is written.

_YEAR = re.compile(r"(?<![^\W_])(?:19[5-9]|20\d)\d(?!\d)")
_WINTER = re.compile(r"(?<!\d)((?:19|20)\d\d)-(?:19|20)?\d\d(?![-_.]?\d)")


def one_year(texts: Sequence[str]) -> int | None:
    named = set(_YEAR.findall(" ".join(texts)))
    return int(named.pop()) if len(named) == 1 else None


def _winter_named_by(source: Source) -> int | None:
    """The year in which a sheet named for a winter, such as 2020-21, ends."""
    for name in (source.sheet.tab or "", source.sheet.path.stem):
        if _YEAR.search(name):
            match = _WINTER.search(name)
            end = season_year(match[0]) if match else None
            return end if match and end == int(match[1]) + 1 else None
    return None


def _year_of_dates(source: Source) -> int | None:
    """For dates with no year. A winter's sheet that has not reached New Year is still in the year before."""
    if source.year is None or source.year != _winter_named_by(source):
        return source.year
    months = set()
    for cell in {cell for column in source.columns_of("date") for cell in source.cells(column).values()}:
        with suppress(CellError):
            months.add(parse_date(tidy(cell), Conventions(year=LEAP_YEAR)).month)
    return source.year - 1 if months and min(months) > 6 else source.year


def titles_of(source: Source) -> list[str]:
    return [source.sheet.label, *(cell for row in source.sheet.rows[: max(source.header.end - 1, 0)] for cell in row)]


def year_finder(sources: Sources, study: Study, path: Path | None) -> Callable[[], int | None]:
    """For dates with no year: the study's, else that of the forms' full dates, else one in a name or a title."""

    @cache
    def year() -> int | None:
        if study.year:
            return study.year
        every = [source for own in sources.values() for source in own]
        years: Counter[int | None] = Counter()
        for source in every:
            dated = [m.index for m in source.header.matches if columns_of(source.model)[m.field].cell.kind == "date"]
            cells = {cell for column in dated for cell in source.cells(column).values()}
            years.update(written_year(tidy(cell)) for cell in sorted(cells))
        del years[None]
        if years:
            several_seasons = sum(days > 2 for days in years.values()) > 2
            return None if several_seasons else years.most_common(1)[0][0]
        folders = [path.resolve().name] if path else [source.sheet.path.resolve().parent.name for source in every]
        titles = [text for source in every for text in titles_of(source)]
        return next(filter(None, map(one_year, ([study.name or ""], folders, titles))), None)

    return year


def zero_finder(sources: Sources) -> Callable[[], bool]:
    """Whether a tag of 0 is repeated on any form. A crew that writes 0 for no tag does so on all of them."""

    def zeros_in(source: Source) -> int:
        return sum(is_zero(tidy(cell)) for column in source.columns_of("tag") for cell in source.cells(column).values())

    return cache(lambda: any(sum(map(zeros_in, own)) > 1 for own in sources.values()))


def habits_of(study: Study, year: Callable[[], int | None], lenient: bool) -> Habits:
    """`year` is asked only when a date lacks one."""
    return Habits(
        year,
        study.date_order,
        study.length_range,
        lenient,
        species=study.species,
        length_type=study.length_type,
        converts_lengths=study.convert_lengths is not None,
        length_unit=study.length_unit,
        age_format=study.age_format,
        direction=study.direction,
        net_counts=study.net_counts,
    )


# --- What a sheet's name or title says of its fish, where no column does: their species, or that they are apart.

_FORMS = ("tagging", "recoveries", "weir", "asl", "ages")
_COLORS = re.compile(r"(?i)(?<![a-z])(pink|red|silver)(?![a-z])(?![ _-]?salmon)")


def _own_name(source: Source) -> str:
    return re.sub(r"[\d_]", " ", f"{source.sheet.path.stem} {source.sheet.tab or ''}".lower())


def _is_bare(source: Source) -> bool:
    own = source.columns_of("species") or "species" in source.edits.values
    return source.form in _FORMS and not own and not any(match.species for match in source.header.matches)


def _titled(source: Source) -> str | None:
    """Going by the sheet's name, or else by the rows above its headings. On a form of tags, pink is a colour."""
    of_tags = source.form in ("tagging", "recoveries") or mentions("second_event", _own_name(source))
    if of_tags and _COLORS.search(source.sheet.label):
        return None
    return species_named_by(source.sheet) or species_in(" ".join(titles_of(source)[1:]))


def _with_species(sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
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


def _titled_apart(parts: Sequence[Part]) -> list[Finding]:
    """Sheets found together, of which one is named for fish that died or that a fishery took."""
    found = [part for part in parts if part.records and part.source.origin in ("name", "headings")]
    apart = {part: match[0] for part in found if (match := mentions("other_fish", _own_name(part.source)))}
    findings = []
    for part, word in apart.items():
        form, place, offers = part.source.form, part.source.place, list[Choice]()
        if form == "recoveries" and "source" not in part.form.headings and not word.startswith("carcass"):
            remedy = "give it a Source column, so that a fishery's returns stay out of R"
        elif form in ("tagging", "asl") and len(apart) < len(found) and "released" not in part.form.headings:
            remedy = "leave it out"
            others = [entry_for(form, own.source.sheet) for own in found if own not in apart]
            offers = [Choice("leave", "Leave its fish out", {"source": others})]
        else:
            continue
        message = f"This is named {quoted(word)}, but is read like any other of the form. If it differs, {remedy}."
        code = "mixed-sources" if word.startswith("carcass") else "uneven-sources"
        findings.append(warning(code, message, place, offers, place.file))
    return findings


def _telling_words(source: Source) -> frozenset[str]:
    """The words of a sheet's name that are of no form, species or month."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", source.sheet.tab or source.sheet.path.stem).lower()
    words = re.findall(r"[^\W\d_]{2,}", split_species(re.sub(r"[\d_]", " ", name))[1])
    usual = (word for word in words if says("any_sheet", word) or any(m.lower().startswith(word) for m in MONTHS))
    return frozenset(words).difference(usual, FILE_WORDS[source.form])


def _of_several_places(parts: Sequence[Part]) -> list[Finding]:
    """Counts on sheets with names of their own may be of different rivers, which must not make one series."""
    found = [p.source for p in parts if p.source.origin in ("name", "headings") and "site" not in p.form.headings]
    places: dict[frozenset[str], dict[str, Source]] = {}
    for source in (source for source in found if source.form == "weir"):
        places.setdefault(_telling_words(source), {}).setdefault(source.sheet.label, source)
    if not any(ours - theirs and theirs - ours for ours in places for theirs in places):
        return []
    shared = frozenset.intersection(*places)
    entries = {
        "-".join(sorted(words - shared)) or "other": [entry_for("weir", source.sheet) for source in own.values()]
        for words, own in places.items()
    }
    offers = [
        Choice(name, f"Read only {name}, and leave the others out", {"source": own}) for name, own in entries.items()
    ]
    sites = [entry | {"set": {"site": name}} for name, own in entries.items() for entry in own]
    offers.append(Choice("sites", "Read each as a site of its own", {"source": sites}))
    offers.append(Choice("together", "They are one weir's", {"source": [e for own in entries.values() for e in own]}))
    labels = listing((label for own in places.values() for label in own), most=4)
    message = f"{labels} are read as one weir's counts, though their names differ."
    return [warning("uneven-sources", message, found[0].place, offers, "places")]


def _passed_over(used: Sequence[Source], others: Sequence[Source]) -> list[Finding]:
    """For sheets that fit a form by their headings, where another is named for it."""
    form, findings = used[0].form, []
    for source in others:
        name = _own_name(source)
        if form in ("tagging", "recoveries") and mentions("death", name):
            message = (
                "Not read. If these are tagged fish that died at marking, put N under Released on the tagging form."
            )
            findings.append(warning("file-skipped", message, source.place, cause=source.sheet.label))
            continue
        # Tags on a sheet that is named for a fishery are that fishery's.
        fisheries = [fishery for fishery in FISHERY_SOURCES if form == "recoveries" and mentions(fishery, name)]
        keys = {"set": {"source": fisheries[0]}} if fisheries else {}
        findings.append(passed_over(form, [own.sheet for own in used], source.sheet, **keys))
    return findings


# --- Reading a form from its sources: the one path that found files, options, history and study.toml all take.

_SAME_FISH = ("tagging", "weir", "asl")


def with_where(sources: Sources, study: Study) -> tuple[Sources, list[Finding]]:
    """Filter every source that has a heading of `where`, or its field."""
    findings = []
    for heading, values in study.where.items():
        choice = Filter(heading, values)
        chosen = [source for own in sources.values() if any(can_choose(s, choice) for s in own) for source in own]
        having = {source for source in chosen if column_for(source.edited, heading) is not None}
        if not having:
            found = quoted_list(dict.fromkeys(t for own in sources.values() for s in own for t in s.header.texts if t))
            message = f"No form has a column {quoted(heading)} to choose rows by. Columns found: {found}."
            findings.append(error("unmatched-edit", message))
        for form, own in sources.items():
            if having.intersection(own):
                message = f"This file has no column {quoted(heading)}, so all of its rows are kept, unlike the others'."
                findings += [warning("uneven-sources", message, source.place) for source in own if source not in having]
            elif having and form in (*_SAME_FISH, "recoveries") and any(s.form in _SAME_FISH for s in having):
                message = (
                    f"This form has no column {quoted(heading)}, so all of its rows are kept. Check that its fish are "
                    "still the same ones as those of the forms that were filtered."
                )
                findings.append(warning("uneven-sources", message, own[0].place))
        sources = {
            form: [replace(s, filters=(*s.filters, choice)) if s in having else s for s in own]
            for form, own in sources.items()
        }
    return sources, findings


def _reshaped(sources: Sequence[Source], study: Study) -> list[Source]:
    """Each source as a plain table, with the year or the day that its name or its layout gives."""
    years = [
        _winter_named_by(s) or one_year([s.sheet.tab or ""]) or one_year([s.sheet.path.stem]) or one_year(titles_of(s))
        for s in sources
    ]
    if len(set(years) - {None}) > 1:
        sources = [replace(source, year=year) for source, year in zip(sources, years, strict=True)]
    counting = Counting(study.direction, study.add_rows, study.minutes_counted)
    return [table for source in sources for table in as_tables(source, study.date_order, counting)]


def _read(source: Source, habits: Habits, study: Study) -> Part:
    edits, findings = source.edits, []
    # A column that only sorts the rows has been used, so it is not reported as unread.
    headings = [*(own.heading for own in source.filters), *filter(None, [edits.stated.same_fish])]
    columns = [*map(source.column, headings), event_column(source)]
    read = {match.index for match in source.header.matches}
    sorting = [source.header.texts[at] for at in columns if at is not None and at not in read]
    edits = edits._replace(ignore=(*edits.ignore, *sorting))
    undated = "date" in columns_of(source.model) and "date" not in {*source.header.fields, *edits.values}
    if undated and (day := day_named_by(source.sheet)):
        edits = edits._replace(values={**edits.values, "date": day})
        findings.append(note("date-from-name", "With no date column, the sheet's name is its date.", source.place))
    if year := _year_of_dates(source):
        habits = replace(habits, year=lambda: year)
    part = read_source(replace(source, edits=edits, known_header=source.header), habits)
    if not part.form.headings and source.origin == "name":
        others = as_other_forms(source.sheet, forms_it_fits(source.sheet, study))
        part.findings[:] = [
            replace(found, choices=[*others, *found.choices]) if found.code == "missing-column" else found
            for found in part.findings
        ]
    return replace(part, source=source, findings=part.findings + findings)


def read_parts(sources: Sequence[Source], study: Study, habits: Habits) -> tuple[list[Part], list[Finding]]:
    """One form's parts, and the findings that are about none of them alone.

    Files found only by their headings are read when those named for the form are missing or empty.
    """
    spare = [source for source in sources if source.origin == "headings"]
    first = [source for source in sources if source.origin != "headings"]
    if first and spare:
        parts, findings = read_parts(first, study, habits)
        if any(part.records or not part.form.headings for part in parts):
            return parts, findings + _passed_over(first, spare)
        sources = spare
    sources, about_species = _with_species(sources)
    try:
        own, findings = routed(_reshaped(sources, study))
    except DataError as refused:
        return [], refused.findings
    parts = [_read(source, habits, study) for source in own]
    about_edits = [finding for part in parts for finding in of_the_other_event(part)]
    parts, about_stack = settled(parts)
    findings += [
        note("found-by-header", f"Read as the {source.form} form, going by its headings.", source.place)
        for source in spare
        if not any(choice.splits_events for choice in source.filters) and not source.window
    ]
    if parts[0].form.headings and not any(part.records or part.form.set_aside for part in parts):
        findings.append(note("empty-form", "The form has no records yet.", Place(parts[0].form.file, form=own[0].form)))
    return parts, findings + about_species + about_edits + about_stack + _titled_apart(parts) + _of_several_places(
        parts
    )
