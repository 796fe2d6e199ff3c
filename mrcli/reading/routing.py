"""Sending each correction, exclusion and column mapping to the sheet that it is about."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from mrcli.findings import Finding
from mrcli.prose import listing, quoted
from mrcli.reading.edits import is_tag, unmatched
from mrcli.reading.entries import Correction, Exclusion
from mrcli.reading.filters import OTHER_EVENT
from mrcli.reading.parts import Part
from mrcli.reading.sheets import Sheet
from mrcli.reading.source import Source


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
        edits = replace(
            edits,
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
        if entry.row in other
    ]
