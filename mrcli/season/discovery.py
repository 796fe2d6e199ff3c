"""Finding a season's forms: the files that are named, and those that nobody named."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from mrcli.findings import VALUE, Choice, DataError, Finding, Level, Place, UsageError, error, note, warning
from mrcli.forms.base import Row
from mrcli.forms.catalog import FIELD_FORMS, FORMS, field_models
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.fish import Sample, Tagging
from mrcli.reading.files.sheets import Sheet, matches
from mrcli.reading.headings import Header
from mrcli.reading.infer.identify import (
    day_named_by,
    event_named_in,
    forms_fitting,
    forms_named_in,
    has_no_headings,
    is_our_output,
    nearest_form,
    office_form,
    species_named_by,
)
from mrcli.reading.infer.shapes import is_shaped_count
from mrcli.reading.infer.two_events import find_histories
from mrcli.reading.infer.years_across import years_across
from mrcli.reading.opening import SUFFIXES, open_sheets
from mrcli.reading.source import Filter, Origin, Source, Sources, Window, entry_for
from mrcli.results.phrases import did_you_mean, listing, quoted, quoted_list
from mrcli.season.setting_values import in_order_of, is_yearless
from mrcli.season.source_entry import SourceEntry
from mrcli.season.study import STUDY_FILE, Study

# --- The files that options and [[source]] entries name, patterns included.


@dataclass
class Shelf:
    """Opens each file once, and gives each a name that no other has. `entries` may say how a file is encoded."""

    entries: Sequence[SourceEntry] = ()
    opened: dict[Path, list[Sheet] | DataError] = field(default_factory=dict)

    def open(self, path: Path) -> list[Sheet]:
        whole = path.resolve()
        if whole not in self.opened:
            namesake = any(other.name == whole.name for other in self.opened)
            try:
                own = [entry for entry in self.entries if entry.is_about(Sheet(path, []))]
                stated = {key: value for e in own for key in ("encoding", "delimiter") if (value := getattr(e, key))}
                sheets = self.opened[whole] = open_sheets(path, **stated)
                for sheet in sheets if namesake else ():
                    sheet.shown = path.as_posix() if path.parent.name else f"./{path.name}"
            except DataError as refused:
                self.opened[whole] = refused
        if isinstance(found := self.opened[whole], DataError):
            raise found
        return found


def _our_own(path: Path) -> Finding:
    message = "This was written by mrcli, and is not a field form. Name the crew's own file."
    return error("not-a-form", message, Place(path.name))


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def files_matching(path: Path) -> list[Path]:
    """The file, or those that its * and ? match. Lock files and files of no readable kind match no pattern."""
    if path.exists() or not is_pattern(str(path)):
        return [path] if path.exists() else []
    folders = [folder for folder in files_matching(path.parent) if folder.is_dir()]
    found = [own for folder in folders for own in sorted(folder.iterdir()) if matches(own.name, path.name)]
    return [p for p in found if not p.name.startswith((".", "~$")) and (p.is_dir() or p.suffix.lower() in SUFFIXES)]


def _fits(form: str, sheet: Sheet, study: Study, entry: SourceEntry | None = None) -> bool:
    """Whether a sheet has the columns that a form needs."""
    model, source = FORMS[form], source_of(form, sheet, "headings", study, entry)
    header = source.edits.with_values(model, source.header)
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
    fitting = [sheet for sheet in (*named, *free) if _fits(form, sheet, study, entry)]
    best = _best_fitted(form, [sheet for sheet in fitting if not any(sheet is own for own in named)], study)
    chosen = [sheet for sheet in named if any(sheet is own for own in fitting)] or named
    across = [sheet for sheet in free if form == "weir" and years_across(sheet)]
    others = [sheet for sheet in across if not any(sheet is own for own in fitting)]
    if chosen:
        return chosen, best + others
    if plain := best or fitting or [sheet for sheet in sheets if _fits(form, sheet, study, entry)]:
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
    return [
        sheet for sheet in sheets if FORMS[form] in forms_fitting(sheet, field_models(), partial(_header_of, study))
    ]


def source_of(form: str, sheet: Sheet, origin: Origin, study: Study, entry: SourceEntry | None = None) -> Source:
    """A sheet as a form, under its own `entry` and then any that speak of the sheet whatever its form."""
    entries = [*filter(None, [entry]), *(own for own in study.source if own.form is None and own.is_about(sheet))]
    source = Source(form, sheet, origin, study.edits(form))
    for own in entries:
        filters = [Filter(heading, values) for heading, values in own.where.items()]
        filters += [Filter(heading, values, keep=False) for heading, values in own.leave_out.items()]
        source = replace(
            source,
            edits=own.over(source.edits),
            filters=(*source.filters, *filters),
            shape=own.shape or source.shape,
            running_totals=source.running_totals if own.running_totals is None else own.running_totals,
        )
    if entry is None:
        return source
    first, last = (in_order_of(end, [source], study.date_order) for end in (entry.first, entry.last))
    ends = [end for end in (first, last) if end]
    window = Window(first, last, any(map(is_yearless, ends))) if ends else None
    return replace(source, window=window, events=entry.events)


def _header_of(study: Study, model: type[Row], sheet: Sheet) -> Header:
    return source_of(model.form, sheet, "headings", study).header


def passed_over(form: str, used: Sequence[Sheet], sheet: Sheet, **keys: object) -> Finding:
    """For a sheet that fits a form which other sheets already make up. `keys` go with it if it is added."""
    added = [*(entry_for(form, own) for own in used), entry_for(form, sheet, **keys)]
    offers = [
        Choice("add", "Read it as well", {"source": added}),
        Choice("instead", f"Read it, and not {listing(own.label for own in used)}", {"source": added[-1:]}),
        Choice("leave", "Leave it unread", {"source": added[:-1]}),
    ]
    message = f"Not read, since {used[0].label} is the {form} form."
    return warning("file-skipped", message, Place(sheet.label, form=form), offers, sheet.label)


def as_other_forms(sheet: Sheet, forms: Sequence[str], **keys: object) -> list[Choice]:
    return [Choice(form, f"Read it as the {form} form", {"source": [entry_for(form, sheet, **keys)]}) for form in forms]


def forms_it_fits(sheet: Sheet, study: Study) -> list[str]:
    """The form that it is most like, where it has the columns that one needs."""
    return [model.form for model in filter(None, [nearest_form(sheet, partial(_header_of, study))])]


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
            findings += [] if len(paths) > 1 else [_our_own(path)]
            continue
        tabs += [sheet.tab for sheet in sheets if sheet.tab]
        if tab is None:
            chosen, passed = _sheets_for(form, sheets, study, entry)
            findings += [passed_over(form, chosen, sheet) for sheet in passed]
        else:
            chosen = [sheet for sheet in sheets if matches(sheet.tab or "", tab)]
            if not chosen and not is_pattern(tab):
                chosen = [sheet for sheet in open_sheets(path, hidden_too=True) if matches(sheet.tab or "", tab)]
        # Sheets that were picked for the user must show that they differ, as files found in a folder must.
        origin: Origin = "listed" if entry and not is_pattern(entry.file + (tab or "")) else "given"
        origin = "name" if tab is None and len(chosen) > 1 else origin
        sources += [source_of(form, sheet, origin, study, entry) for sheet in chosen]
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


def from_entry(
    form: str, entry: SourceEntry, folder: Path, shelf: Shelf, study: Study
) -> tuple[list[Source], list[Finding]]:
    """`folder` is that of the study file."""
    place = Place(STUDY_FILE, column="source", form=form)
    if not (paths := entry_files(entry, folder)):
        hint = did_you_mean(entry.file, (path.name for path in folder.iterdir()))
        return [], [error("unmatched-edit", f"No file beside the study file is {quoted(entry.file)}.{hint}", place)]
    try:
        return _in_files(form, paths, entry.sheet, shelf, study, entry)
    except LookupError as problem:
        return [], [error("unmatched-edit", f"{entry.file} {problem}.", place)]


# --- Finding the forms that nobody named, in a folder, a workbook or a single file.

_OTHER_SPREADSHEETS = (".ods", ".xlsb", ".numbers")


@dataclass
class Finder:
    """`settled` are the forms that options or study.toml name, and `taken` the sheets that they use."""

    study: Study
    shelf: Shelf
    settled: Collection[str] = ()
    taken: Collection[Sheet] = ()
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._header = cache(partial(_header_of, self.study))

    def _sheets_in(self, paths: Sequence[Path], alone: bool) -> list[tuple[Sheet, list[type[Row]]]]:
        """Each sheet, with the field forms that its name suggests."""
        found = []
        taken = set(map(id, self.taken))
        for path in paths:
            named = forms_named_in(path.stem)
            try:
                sheets = self.shelf.open(path)
            except DataError as refused:
                if alone or (path.suffix.lower() != ".txt" and {m.form for m in named} - set(self.settled)):
                    self.findings += refused.findings
                else:
                    message = f"Skipped. {refused.findings[0].message}"
                    self.findings.append(warning("file-skipped", message, Place(path.name)))
                continue
            if alone and all(map(is_our_output, sheets)):
                self.findings.append(_our_own(path))
            named = [model for model in named if model.form in FIELD_FORMS]
            for sheet in sheets:
                if id(sheet) not in taken and not is_our_output(sheet):
                    own = [model for model in forms_named_in(sheet.tab or "") if model.form in FIELD_FORMS]
                    if own and named and not any(_fits(model.form, sheet, self.study) for model in own):
                        own = [] if self._fitting(sheet, named) else own  # as the Weir sheet of recoveries.xlsx
                    plain = len(sheets) == 1 and (alone or path.suffix.lower() != ".txt")
                    found.append((sheet, own or (named if plain else self._fitting(sheet, named))))
        return found

    def _fitting(self, sheet: Sheet, models: Sequence[type[Row]]) -> list[type[Row]]:
        """A sheet of a workbook that is named for one form need only have that form's columns."""
        best = forms_fitting(sheet, models, self._header)
        return best or [
            m for m in models if (day_named_by(sheet) or not m.per_fish) and _fits(m.form, sheet, self.study)
        ]

    def _by_headings(self, sheet: Sheet, named: Sequence[type[Row]]) -> list[type[Row]]:
        if not named and find_histories(sheet):
            return [Tagging]
        models = forms_fitting(sheet, named or field_models(), self._header)
        counts = source_of("weir", sheet, "headings", self.study)
        if not named and {Sample, Tagging}.issuperset(models) and is_shaped_count(counts, among_fish=bool(models)):
            return [FORMS["weir"]]
        if not named and (event := event_named_in(sheet, models, self._header)):
            return [event]
        if not (named or models) and {"event", "tag"} <= self._header(FORMS["encounters"], sheet).fields:
            return [FORMS["encounters"]]
        return models

    def _unrecognised(self, sheet: Sheet, alone: bool) -> Finding:
        dated = sum(any(map(looks_like_date, row[:30])) for row in sheet.rows[:60]) > 2
        numbered = sum(any(cell.strip().isdigit() for cell in row[:30]) for row in sheet.rows[:60]) > 2
        nearest = forms_it_fits(sheet, self.study) if numbered or alone else []
        if not nearest and has_no_headings(sheet):
            message = (
                "Not read: it has no headings. Add a row of them, or say which form it is and then name its columns."
            )
            offers = as_other_forms(sheet, ("asl", "tagging", "recoveries", "weir"), header_row=0)
        else:
            headings = next((row for row in sheet.rows if sum(map(bool, row)) > 1), sheet.rows[0])
            message = (
                f"Not read: neither its name nor its headings ({quoted_list(filter(None, headings[:12]))}) single "
                "out a form. If it is one, put the form's name in its name, or use --form NAME=FILE."
                + (f" It is most like the {nearest[0]} form." if nearest else "")
            )
            any_form = Choice(
                "form", "Read it as a form that I name", {"source": [entry_for(VALUE, sheet)]}, "the form"
            )
            offers = [*as_other_forms(sheet, nearest), any_form]
        level: Level = "error" if alone else "warning" if dated or nearest else "note"
        return Finding(level, "file-skipped", message, Place(sheet.label), offers, sheet.label)

    def _paths(self, path: Path) -> list[Path]:
        if not path.is_dir():
            return [path]
        files = sorted(p for p in path.iterdir() if p.is_file() and not p.name.startswith((".", "~$")))
        self.findings += [
            warning("file-skipped", "Not read. Save it as .xlsx or CSV if it is a form.", Place(p.name))
            for p in files
            if p.suffix.lower() in _OTHER_SPREADSHEETS
        ]
        return [p for p in files if p.suffix.lower() in SUFFIXES]

    def search(self, path: Path) -> Sources:
        """Every candidate for each form that is not settled, with how it was found."""
        found = self._sheets_in(self._paths(path), alone=path.is_file())
        sources: defaultdict[str, list[Source]] = defaultdict(list)

        def offer(sheet: Sheet, model: type[Row], origin: Origin) -> None:
            sources[model.form].append(source_of(model.form, sheet, origin, self.study))

        office = [(sheet, named, office_form(sheet, self._header)) for sheet, named in found]
        for sheet, named in [(sheet, named) for sheet, named, own in office if own is None]:
            if len(named) == 1 and named[0].form in ("runs", "towers") and not _fits(named[0].form, sheet, self.study):
                named = [] if self._by_headings(sheet, []) else named  # as the counts in coho_runs.csv or tower.csv
            models = named if len(named) == 1 else self._by_headings(sheet, named)
            if len(models) == 1:
                offer(sheet, models[0], "name" if named else "headings")
            else:
                self.findings.append(self._unrecognised(sheet, alone=path.is_file() and len(found) == 1))
        fish_forms = {"tagging", "asl"} & {*sources, *self.settled}
        for sheet, named, own in office:
            if own and own.form == "ages" and not self._are_readings(sheet, named, fish_forms):
                offer(sheet, named[0] if named else Sample, "name" if named else "headings")
            elif own:
                offer(sheet, own, "name")
        self._pass_over(sources)
        return {form: self._likeliest(form, own) for form, own in sources.items() if form not in self.settled}

    def _are_readings(self, sheet: Sheet, named: Sequence[type[Row]], fish_forms: Collection[str]) -> bool:
        """Ages with a date and a sex or length are a sample of their own, unless the season has that already."""
        fields = self._header(Sample, sheet).fields
        if not fish_forms or (named and named[0].form not in fish_forms):
            return False
        return "asl" in fish_forms or not ("date" in fields and fields & {"sex", "length"})

    def _pass_over(self, sources: Sources) -> None:
        for form in sources.keys() & {entry.form for entry in self.study.source}:
            files = listing(source.sheet.label for source in sources[form])
            message = f"Not read, since study.toml lists the sources of the {form} form: {files}."
            self.findings.append(note("file-skipped", message, Place(sources[form][0].sheet.label, form=form)))

    def _likeliest(self, form: str, sources: list[Source]) -> list[Source]:
        """A file of weir notes is no rival to a weir form if it lacks a weir form's columns."""
        named = [source for source in sources if source.origin == "name"]
        if len(named) < 2:
            return sources
        fitting = [s for s in named if _fits(form, s.sheet, self.study) or (form == "weir" and is_shaped_count(s))]
        message = f"Not read, since it lacks the columns of the {form} form."
        unfit = [source for source in named if fitting and source not in fitting]
        self.findings += [warning("file-skipped", message, source.place) for source in unfit]
        return [source for source in sources if source not in unfit]
