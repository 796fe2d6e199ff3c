"""Reading a form from its sources: the one path that found files, options, history and study.toml all take."""

from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import DataError, Finding, Place, error, note, warning
from mrcli.forms.base import columns_of
from mrcli.prose import quoted
from mrcli.reading.capture_histories import as_form, find_histories
from mrcli.reading.columns import Habits
from mrcli.reading.filters import can_choose, column_for, filtered
from mrcli.reading.identify import day_named_by
from mrcli.reading.parts import Part
from mrcli.reading.reader import read_form
from mrcli.reading.routing import of_the_other_event, routed
from mrcli.reading.source import Choice, Source, Sources
from mrcli.reading.stacking import settled
from mrcli.reading.two_events import EVENT_FORMS, event_column
from mrcli.reading.years_across import by_year
from mrcli.season.habits import one_year, titles_of, winter_named_by, year_of_dates
from mrcli.season.study import Study
from mrcli.season.titles import passed_over, titled_apart, with_species

_SAME_FISH = ("tagging", "weir", "asl")


def with_where(sources: Sources, study: Study) -> tuple[Sources, list[Finding]]:
    """Filter every source that has a heading of `where`, or its field."""
    findings = []
    for heading, values in study.where.items():
        choice = Choice(heading, values)
        chosen = [source for own in sources.values() if any(can_choose(s, choice) for s in own) for source in own]
        having = {source for source in chosen if column_for(source.edited, heading) is not None}
        if not having:
            findings.append(error("unmatched-edit", f"No form has a column {quoted(heading)} to choose rows by."))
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
            form: [replace(s, choices=(*s.choices, choice)) if s in having else s for s in own]
            for form, own in sources.items()
        }
    return sources, findings


def _reshaped(sources: Sequence[Source], study: Study) -> list[Source]:
    """Each source as a plain table, with the year or the day that its name or its layout gives."""
    years = [
        winter_named_by(s) or one_year([s.sheet.tab or ""]) or one_year([s.sheet.path.stem]) or one_year(titles_of(s))
        for s in sources
    ]
    if len(set(years) - {None}) > 1:
        sources = [replace(source, year=year) for source, year in zip(sources, years, strict=True)]
    plain = []
    for source in sources:
        if source.form in EVENT_FORMS and (histories := find_histories(source.sheet)):
            source = as_form(source, histories)
        plain += by_year(source, study.date_order) if source.form == "weir" else [source]
    return plain


def _read(source: Source, habits: Habits) -> Part:
    edits, findings = source.edits, []
    # A column that only sorts the rows has been used, so it is not reported as unread.
    columns = [source.column(choice.heading) for choice in source.choices]
    read = {match.index for match in source.header.matches}
    sorting = [source.header.texts[at] for at in (*columns, event_column(source)) if at is not None and at not in read]
    edits = edits._replace(ignore=(*edits.ignore, *sorting))
    undated = "date" in columns_of(source.model) and "date" not in {*source.header.fields, *edits.values}
    if undated and (day := day_named_by(source.sheet)):
        edits = edits._replace(values={**edits.values, "date": day})
        findings.append(note("date-from-name", "With no date column, the sheet's name is its date.", source.place))
    if year := year_of_dates(source):
        habits = replace(habits, year=lambda: year)
    form, found = read_form(source.model, source.sheet, habits, edits)
    return filtered(Part(source, form, found + findings), habits.lenient)


def read_parts(sources: Sequence[Source], study: Study, habits: Habits) -> tuple[list[Part], list[Finding]]:
    """One form's parts, and the findings that are about none of them alone.

    Files found only by their headings are read when those named for the form are missing or empty.
    """
    spare = [source for source in sources if source.origin == "headings"]
    first = [source for source in sources if source.origin != "headings"]
    if first and spare:
        parts, findings = read_parts(first, study, habits)
        if any(part.records or not part.form.headings for part in parts):
            return parts, findings + passed_over(first, spare)
        sources = spare
    sources, about_species = with_species(sources)
    try:
        own, findings = routed(_reshaped(sources, study))
    except DataError as refused:
        return [], refused.findings
    parts = [_read(source, habits) for source in own]
    about_edits = [finding for part in parts for finding in of_the_other_event(part)]
    parts, about_stack = settled(parts)
    findings += [
        note("found-by-header", f"Read as the {source.form} form, going by its headings.", source.place)
        for source in spare
        if not any(choice.splits_events for choice in source.choices) and not source.window
    ]
    if parts[0].form.headings and not any(part.records or part.form.set_aside for part in parts):
        findings.append(note("empty-form", "The form has no records yet.", Place(parts[0].form.file, form=own[0].form)))
    return parts, findings + about_species + about_edits + about_stack + titled_apart(parts)
