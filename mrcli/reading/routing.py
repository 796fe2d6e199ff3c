"""Sending each correction, exclusion and column mapping to the sheet that it is about."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from mrcli.findings import Finding
from mrcli.reading.edits import Correction, Entry, Exclusion, is_tag, unmatched
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import OTHER_EVENT, column_for
from mrcli.reading.infer.two_events import EVENT_FORMS, find_histories
from mrcli.reading.source import Part, Source, Sources
from mrcli.results.phrases import listing, quoted


def _names(entry: Correction | Exclusion, sheet: Sheet) -> bool:
    """`file` may be the file's name, its path, or book.xlsx[Sheet] as a finding gives it."""
    if entry.sheet is not None and entry.sheet.casefold() != (sheet.tab or "").casefold():
        return False
    if entry.file is None:
        return True
    file = entry.file.replace("\\", "/").casefold()
    parts = PurePosixPath(file).parts
    in_folder = (
        len(parts) > 1 and PurePosixPath(sheet.path.resolve().as_posix().casefold()).parts[-len(parts) :] == parts
    )
    return in_folder or file in (sheet.label.casefold(), (sheet.shown or sheet.path.name).casefold())


def _has_tag(source: Source, tag: str) -> bool:
    columns = [*source.columns_of("tag"), *source.columns_of("radio_tag")]
    return any(is_tag(cell, tag) for column in columns for cell in set(source.cells(column).values()))


def _sheets_for(entry: Correction | Exclusion, sources: Sequence[Source]) -> set[str]:
    """The labels of the sheets that an entry is about. Raises LookupError with what is wrong."""
    named = [source for source in sources if _names(entry, source.sheet)]
    labels = dict.fromkeys(source.sheet.label for source in named or sources)
    if not named:
        where = quoted(" ".join(filter(None, (entry.file, entry.sheet))))
        raise LookupError(f"names {where}, but the {entry.form} form is {listing(labels)}.")
    if len(labels) == 1:
        return set(labels)
    if entry.tag is None:
        raise LookupError(f"could be in {listing(labels, 'or')}. It needs a file or a sheet.")
    # With the tag on no sheet, the first one reports that.
    return {source.sheet.label for source in named if _has_tag(source, entry.tag)} or {named[0].sheet.label}


def routed(sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
    """Each source with its own edits alone. A column mapping need only fit one of the sheets."""
    first, findings = sources[0], []
    entries: list[Correction | Exclusion] = [*first.edits.corrections, *first.edits.exclusions]
    homes: dict[Correction | Exclusion, set[str]] = {}
    for entry in entries:
        try:
            homes[entry] = _sheets_for(entry, sources)
        except LookupError as problem:
            findings.append(unmatched(f"The {entry.kind} of {entry.target} {problem}", first.place))
    own = []
    for source in sources:
        edits, label = source.edits, source.sheet.label
        columns = {
            name: heading
            for name, heading in edits.columns.items()
            if source.column(heading) is not None or all(other.column(heading) is None for other in sources)
        }
        edits = edits._replace(
            columns=columns,
            corrections=[entry for entry in edits.corrections if label in homes.get(entry, ())],
            exclusions=[entry for entry in edits.exclusions if label in homes.get(entry, ())],
        )
        own.append(source if edits == source.edits else replace(source, edits=edits))
    return own, findings


def of_the_other_event(part: Part) -> list[Finding]:
    """On a sheet of both events, an edit that names the wrong form would do nothing."""
    other = {row for left in part.form.set_aside if left.why.startswith(OTHER_EVENT) for row in left.rows}
    edits = part.source.edits
    return [
        unmatched(f"Row {entry.row} is {OTHER_EVENT}, so it is not on the {entry.form} form.", part.source.place)
        for entry in (*edits.corrections, *edits.exclusions)
        if entry.row in other and not _is_of_a_date(entry, part.source)
    ]


def _in_both_events(entry: Correction | Exclusion, source: Source) -> bool:
    """A capture history is a fish in both events, and a corrected date may move a fish from one to the other."""
    if source.window and source.window.splits_events:
        return _is_of_a_date(entry, source)
    histories = find_histories(source.sheet)
    history = histories.by_row.get(entry.row - 1, "") if histories and entry.row else ""
    return all(history[event - 1 : event] == "1" for event in source.events or (1, 2))


def _is_of_a_date(entry: Entry, source: Source) -> bool:
    if not isinstance(entry, Correction) or not source.window:
        return False
    column = column_for(source, entry.column or "")
    return column is not None and source.field_at(column) == "date"


def shared_by_events(sources: Sources) -> Sources:
    """Where one sheet holds both events, an edit that bears on both is made in both, whichever form it names."""
    first, second = (sources.get(form, []) for form in EVENT_FORMS)
    if len(first) != 1 or len(second) != 1 or first[0].sheet is not second[0].sheet:
        return sources

    def with_those_of(source: Source, other: Source) -> list[Source]:
        ours, theirs = source.edits, other.edits
        corrected = {(entry.row, entry.tag, entry.column) for entry in ours.corrections}
        corrections = [
            entry
            for entry in theirs.corrections
            if _in_both_events(entry, source) and (entry.row, entry.tag, entry.column) not in corrected
        ]
        exclusions = [entry for entry in theirs.exclusions if _in_both_events(entry, source)]
        edits = ours._replace(corrections=[*ours.corrections, *corrections], exclusions=[*ours.exclusions, *exclusions])
        return [replace(source, edits=edits) if corrections or exclusions else source]

    return sources | {"tagging": with_those_of(first[0], second[0]), "asl": with_those_of(second[0], first[0])}
