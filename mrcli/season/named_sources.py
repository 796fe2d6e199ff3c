"""The files that options and [[source]] entries name, patterns included."""

import fnmatch
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mrcli.findings import DataError, Finding, Place, UsageError, error, warning
from mrcli.forms.catalog import FORMS, field_models
from mrcli.prose import did_you_mean, quoted, quoted_list
from mrcli.reading.capture_histories import find_histories
from mrcli.reading.headings import find_header
from mrcli.reading.identify import (
    day_named_by,
    forms_fitting,
    forms_named_in,
    is_our_output,
    species_named_by,
)
from mrcli.reading.opening import SUFFIXES, open_sheets
from mrcli.reading.sheets import Sheet
from mrcli.reading.source import Choice, Origin, Source, Window
from mrcli.reading.years_across import years_across
from mrcli.season.keys.source_keys import SourceEntry
from mrcli.season.keys.values import is_yearless
from mrcli.season.study import STUDY_FILE, Study
from mrcli.season.study_dates import in_order_of


@dataclass(eq=False, repr=False)
class Shelf:
    """Opens each file once, and gives each a name that no other has."""

    opened: dict[Path, list[Sheet] | DataError] = field(default_factory=dict)

    def open(self, path: Path) -> list[Sheet]:
        whole = path.resolve()
        if whole not in self.opened:
            namesake = any(other.name == whole.name for other in self.opened)
            try:
                sheets = self.opened[whole] = open_sheets(path)
                for sheet in sheets if namesake else ():
                    sheet.shown = path.as_posix() if path.parent.name else f"./{path.name}"
            except DataError as refused:
                self.opened[whole] = refused
        if isinstance(found := self.opened[whole], DataError):
            raise found
        return found


def our_own(path: Path) -> Finding:
    message = "This was written by mrcli, and is not a field form. Name the crew's own file."
    return error("not-a-form", message, Place(path.name))


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def _matches(name: str, pattern: str) -> bool:
    """As Windows would match it: in any case, with brackets as plain text."""
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def files_matching(path: Path) -> list[Path]:
    """The file, or those that its * and ? match. Lock files and files of no readable kind match no pattern."""
    if path.exists() or not is_pattern(str(path)):
        return [path] if path.exists() else []
    folders = [folder for folder in files_matching(path.parent) if folder.is_dir()]
    found = [own for folder in folders for own in sorted(folder.iterdir()) if _matches(own.name, path.name)]
    return [p for p in found if not p.name.startswith((".", "~$")) and (p.is_dir() or p.suffix.lower() in SUFFIXES)]


def fits(form: str, sheet: Sheet, study: Study, entry: SourceEntry | None = None) -> bool:
    """Whether a sheet has the columns that a form needs."""
    model, edits = FORMS[form], study.edits(form, entry)
    header = edits.with_values(model, find_header(model, sheet.rows, edits.mapped(model)))
    lacking = [group for group in header.lacking(model) if group != ("date",) or not day_named_by(sheet)]
    return not lacking or (form in ("tagging", "asl") and find_histories(sheet) is not None)


def _sheets_for(
    form: str, sheets: list[Sheet], study: Study, entry: SourceEntry | None
) -> tuple[list[Sheet], list[Sheet]]:
    """A workbook's sheets for a form, and those that also fit it but were passed over."""
    if len(sheets) == 1:
        return sheets, []
    model = FORMS[form]
    named = [sheet for sheet in sheets if model in forms_named_in(sheet.tab or "")]
    free = [sheet for sheet in sheets if not forms_named_in(sheet.tab or "")]
    fitting = [sheet for sheet in (*named, *free) if fits(form, sheet, study, entry)]
    best = _best_fitted(form, [sheet for sheet in fitting if not any(sheet is own for own in named)], study)
    chosen = [sheet for sheet in named if any(sheet is own for own in fitting)] or named
    across = [sheet for sheet in free if form == "weir" and years_across(sheet)]
    others = [sheet for sheet in across if not any(sheet is own for own in fitting)]
    if chosen:
        return chosen, best + others
    if plain := best or fitting or [sheet for sheet in sheets if fits(form, sheet, study, entry)]:
        return plain, others
    return _unlike(across) if across else (sheets[:1], [])


def _unlike(sheets: list[Sheet]) -> tuple[list[Sheet], list[Sheet]]:
    """Of sheets with years across, those of other species or years, and those that may repeat one of them."""
    chosen, passed, taken = [], [], set[tuple[str | None, int]]()
    for sheet in sheets:
        species = species_named_by(sheet)
        years = years_across(sheet)
        if any(year in years and (species == other or None in (species, other)) for other, year in taken):
            passed.append(sheet)
        else:
            chosen.append(sheet)
            taken |= {(species, year) for year in years}
    return chosen, passed


def _best_fitted(form: str, sheets: list[Sheet], study: Study) -> list[Sheet]:
    """The sheets whose headings fit no other form better."""
    edits = {name: study.edits(name) for name in FORMS}
    return [sheet for sheet in sheets if FORMS[form] in forms_fitting(sheet, field_models(), edits)]


def _source(form: str, sheet: Sheet, origin: Origin, study: Study, entry: SourceEntry | None) -> Source:
    source = Source(form, sheet, origin, study.edits(form, entry))
    if entry is None:
        return source
    choices = [Choice(heading, values) for heading, values in entry.where.items()]
    choices += [Choice(heading, values, keep=False) for heading, values in entry.leave_out.items()]
    first, last = (in_order_of(end, [source], study.date_order) for end in (entry.first, entry.last))
    ends = [end for end in (first, last) if end]
    window = Window(first, last, any(map(is_yearless, ends))) if ends else None
    return replace(source, choices=tuple(choices), window=window, events=entry.events)


def _in_files(
    form: str, paths: Sequence[Path], tab: str | None, shelf: Shelf, study: Study, entry: SourceEntry | None
) -> tuple[list[Source], list[Finding]]:
    """Raises LookupError, with the sheets that there are, if `tab` matches none."""
    sources, findings, tabs = [], [], []
    for path in paths:
        try:
            sheets = shelf.open(path)
        except DataError as refused:
            findings += [replace(found, place=replace(found.place, form=form)) for found in refused.findings]
            continue
        sheets = [sheet for sheet in sheets if not is_our_output(sheet)]
        if not sheets:
            findings += [] if len(paths) > 1 else [our_own(path)]
            continue
        tabs += [sheet.tab for sheet in sheets if sheet.tab]
        if tab is None:
            chosen, passed = _sheets_for(form, sheets, study, entry)
            message = f"Not read, since {chosen[0].label} is the {form} form. To read it, name it as FILE[SHEET]."
            findings += [warning("file-skipped", message, Place(sheet.label, form=form)) for sheet in passed]
        else:
            chosen = [sheet for sheet in sheets if _matches(sheet.tab or "", tab)]
            if not chosen and not is_pattern(tab):
                chosen = [sheet for sheet in open_sheets(path, hidden_too=True) if _matches(sheet.tab or "", tab)]
        # Sheets that were picked for the user must show that they differ, as files found in a folder must.
        origin: Origin = "listed" if entry and not is_pattern(entry.file + (tab or "")) else "given"
        origin = "name" if tab is None and len(chosen) > 1 else origin
        sources += [_source(form, sheet, origin, study, entry) for sheet in chosen]
    if tab is not None and not sources and not findings:
        raise LookupError(f"has no sheet {quoted(tab)}" + (f", only {quoted_list(tabs)}" if tabs else ""))
    return sources, findings


def from_option(form: str, path: Path, shelf: Shelf, study: Study) -> tuple[list[Source], list[Finding]]:
    """`book.xlsx[Sheet]` names a sheet. Raises UsageError for a file or sheet that is not there."""
    tab = None
    if not path.exists() and (match := re.fullmatch(r"(.+)\[(.+)\]", str(path))):
        path, tab = Path(match[1]), match[2]
    if not (paths := files_matching(path)):
        raise UsageError(f"The {form} file {quoted(path, 200)} does not exist.")
    try:
        return _in_files(form, paths, tab, shelf, study, None)
    except LookupError as problem:
        raise UsageError(f"{path.name} {problem}.") from None


def entry_files(entry: SourceEntry, folder: Path) -> list[Path]:
    return files_matching(folder / entry.file.replace("\\", "/"))


def from_entry(entry: SourceEntry, folder: Path, shelf: Shelf, study: Study) -> tuple[list[Source], list[Finding]]:
    """`folder` is that of the study file."""
    place = Place(STUDY_FILE, column="source", form=entry.form)
    if not (paths := entry_files(entry, folder)):
        hint = did_you_mean(entry.file, (path.name for path in folder.iterdir()))
        return [], [error("unmatched-edit", f"No file beside the study file is {quoted(entry.file)}.{hint}", place)]
    try:
        return _in_files(entry.form, paths, entry.sheet, shelf, study, entry)
    except LookupError as problem:
        return [], [error("unmatched-edit", f"{entry.file} {problem}.", place)]
