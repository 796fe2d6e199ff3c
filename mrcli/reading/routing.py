"""Sending each correction, exclusion and column mapping to the sheet that it is about."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from mrcli.findings import Finding
from mrcli.prose import listing, quoted
from mrcli.reading.edits import Correction, Exclusion, unmatched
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


def routed(sources: Sequence[Source]) -> tuple[list[Source], list[Finding]]:
    """Each source with its own edits alone. A row number must point at one sheet."""
    first, findings, refused = sources[0], [], []
    sheets = list({source.sheet.label: source.sheet for source in sources}.values())
    entries: list[Correction | Exclusion] = [*first.edits.corrections, *first.edits.exclusions]
    for entry in entries:
        named = [sheet for sheet in sheets if _names(entry, sheet)]
        labels = listing(sheet.label for sheet in named or sheets)
        what = "A correction" if isinstance(entry, Correction) else "An exclusion"
        if not named:
            where = quoted(" ".join(filter(None, (entry.file, entry.sheet))))
            findings.append(unmatched(f"{what} names {where}, but the {first.form} form is {labels}.", first.place))
        elif len(named) > 1 and entry.row is not None and entry.tag is None:
            message = f"{what} names row {entry.row}, which could be in {labels}. It needs a file or a sheet."
            findings.append(unmatched(message, first.place))
            refused.append(entry)
    own = []
    for source in sources:
        edits = source.edits
        present = {name: heading for name, heading in edits.columns.items() if source.column(heading) is not None}
        elsewhere = {
            name for name, heading in edits.columns.items() if any(s.column(heading) is not None for s in sources)
        }
        edits = replace(
            edits,
            columns={
                name: heading for name, heading in edits.columns.items() if name in present or name not in elsewhere
            },
            corrections=[e for e in edits.corrections if _names(e, source.sheet) and e not in refused],
            exclusions=[e for e in edits.exclusions if _names(e, source.sheet) and e not in refused],
        )
        own.append(source if edits == source.edits else replace(source, edits=edits))
    return own, findings


def unrouted(parts: Sequence[Part]) -> tuple[list[Part], list[Finding]]:
    """An edit that names a tag is tried on every sheet, and is unmatched only if none has that tag."""
    findings = []
    for part in parts:
        other = {row for left in part.form.set_aside if left.why.startswith(OTHER_EVENT) for row in left.rows}
        findings += [
            unmatched(f"Row {entry.row} is {OTHER_EVENT}, so it is not on the {entry.form} form.", part.source.place)
            for entry in (*part.source.edits.corrections, *part.source.edits.exclusions)
            if entry.row in other
        ]
    if len(parts) == 1:
        return list(parts), findings
    missed = [
        {f.message: f for f in part.findings if f.code == "unmatched-edit" and "no record" in f.message}
        for part in parts
    ]
    tried = Counter(e.target for p in parts for e in {*p.source.edits.corrections, *p.source.edits.exclusions})
    times = Counter(message for own in missed for message in own)
    for message, found in {message: found for own in missed for message, found in own.items()}.items():
        if times[message] >= max((n for target, n in tried.items() if f" {target} " in message), default=0):
            findings.append(found)
    return [
        replace(p, findings=[f for f in p.findings if f.message not in own])
        for p, own in zip(parts, missed, strict=True)
    ], findings
