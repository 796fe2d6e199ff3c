"""Several parts as one form, with no row counted twice."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

from mrcli.findings import Finding, error, note, warning
from mrcli.forms.base import columns_of
from mrcli.forms.form import Form
from mrcli.prose import listing, plural
from mrcli.reading.parts import Part
from mrcli.reading.source import source_block

if TYPE_CHECKING:
    from mrcli.reading.overlap import Contents

_MARKS = ("tag", "batch_mark", "clip", "recapture", "tag_color")


def _each_row_once(parts: Sequence[Part]) -> list[Part]:
    """Two sources may name the same rows of one sheet."""
    taken: dict[int, set[int]] = {}
    kept = []
    for part in parts:
        earlier, own = taken.setdefault(id(part.source.sheet), set()), {row.row for row in part.records}
        if again := own & earlier:
            message = f"{plural(len(again), 'row')} named twice for this form were read once."
            part = part.only(frozenset(own - again).__contains__)
            part.findings.append(note("stacked", message, part.source.place))
        earlier |= own
        kept.append(part)
    return kept


def _choices(parts: Sequence[Part], first: "Contents", second: "Contents") -> str:
    """The [[source]] lines for leaving one of two files out, and for reading them all."""
    form = parts[0].source.form
    older = min(second, first, key=lambda own: (not own.named_as_copy, len(own.rows))).part
    sheets = {part.source.sheet.label: part for part in parts}
    one = "".join(
        source_block(form, p.source.sheet) for label, p in sheets.items() if label != older.source.sheet.label
    )
    both = ""
    for part in sheets.values():
        sheet = part.source.sheet
        apart = form == "weir" and "site" not in part.form.headings
        both += source_block(form, sheet, {"set": {"site": sheet.tab or sheet.path.stem}} if apart else {})
    whose = "weirs" if form == "weir" else "fish" if parts[0].form.model.per_fish else "records"
    return (
        f"Move the copy away, or add one of these to study.toml.\n  # If {older.form.file} is a copy:{one}"
        f"\n  # If they hold different {whose}:{both}"
    )


def _overlaps(parts: Sequence[Part]) -> list[Finding]:
    """Files that were only found must be plainly different. Files that were asked for must not be plain copies."""
    from mrcli.reading.overlap import Contents, is_copy, plainly_different

    for first, second in combinations(map(Contents, parts), 2):
        ours, theirs = first.part.source, second.part.source
        if ours.sheet is theirs.sheet:
            continue
        names = f"{ours.sheet.label} and {theirs.sheet.label}"
        if ours.origin in ("name", "headings") and not plainly_different(first, second):
            message = f"{names} could each be the {ours.form} form, and may hold the same records. "
            return [error("two-candidates", message + _choices(parts, first, second), ours.place)]
        if ours.origin in ("listed", "given") and is_copy(first, second):
            message = f"{names} hold mostly the same records, which would count twice. "
            if ours.origin == theirs.origin == "listed":
                return [warning("copied-rows", message + "If one is a copy, remove its [[source]].", ours.place)]
            return [error("copied-rows", message + _choices(parts, first, second), ours.place)]
    return []


def _uneven_columns(parts: Sequence[Part]) -> list[Finding]:
    """Fish from a file with no column for marks would all pass as unmarked."""
    marked = [part for part in parts if not part.form.headings.keys().isdisjoint(_MARKS)]
    if parts[0].source.form != "asl" or not marked:
        return []
    heading = next(
        columns_of(marked[0].source.model)[name].heading for name in _MARKS if name in marked[0].form.headings
    )
    message = (
        f"This file has no {heading} column, though {marked[0].form.file} has, so its fish count as unmarked. "
        "If any were marked, abundance is too high. Add the column, or map it in study.toml."
    )
    return [warning("uneven-sources", message, part.source.place) for part in parts if part not in marked]


def settled(parts: Sequence[Part]) -> tuple[list[Part], list[Finding]]:
    """The parts to stack, each with keys of its own. An empty template yields to a filled form."""
    useful = [part for part in parts if part.records or part.form.set_aside or not part.form.headings]
    parts = useful or parts[:1]
    if len(parts) == 1:
        return list(parts), []
    parts = [part.rekeyed(position) for position, part in enumerate(_each_row_once(parts))]
    filled = [part for part in parts if part.records]
    findings = _overlaps(filled) + _uneven_columns(filled) if filled else []
    files = list(dict.fromkeys(part.source.sheet.label for part in filled))
    if any(found.level == "error" for found in findings):
        return filled[:1], findings  # checks across the copies would only bury the error
    if len(files) > 1:
        message = f"The {parts[0].source.form} form is the rows of {listing(files, most=6)}."
        findings.append(note("stacked", message, parts[0].source.place))
    return parts, findings


def stack(parts: Sequence[Part]) -> Form[Any]:
    if len(parts) == 1:
        return parts[0].form
    files = list(dict.fromkeys(part.form.file for part in parts if part.records)) or [parts[0].form.file]
    whole = Form(parts[0].form.model, listing(files, most=3))
    several = len({part.form.file for part in parts}) > 1
    for part in parts:
        form = part.form
        whole.rows += form.rows
        whole.excluded += form.excluded
        whole.filtered_out += form.filtered_out
        whole.unreadable |= form.unreadable
        whole.denied |= form.denied
        whole.set_aside += form.set_aside
        if form.file in files:
            whole.headings = form.headings | whole.headings
            if several:
                whole.sources[form.file or ""] = form.headings
    return whole
