"""Finding the forms that nobody named, in a folder, a workbook or a single file."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mrcli.findings import DataError, Finding, Level, Place, note, warning
from mrcli.forms.base import Row
from mrcli.forms.catalog import FIELD_FORMS, FORMS, field_models
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.fish import Sample, Tagging
from mrcli.prose import listing, quoted_list
from mrcli.reading.capture_histories import find_histories
from mrcli.reading.edits import Edits
from mrcli.reading.identify import (
    day_named_by,
    event_named_in,
    forms_fitting,
    forms_named_in,
    is_our_output,
    nearest_form,
    office_form,
)
from mrcli.reading.opening import SUFFIXES
from mrcli.reading.sheets import Sheet
from mrcli.reading.source import Origin, Source, Sources, source_block
from mrcli.reading.years_across import has_years_across
from mrcli.season.named_sources import Shelf, fits, our_own
from mrcli.season.study import Study

_OTHER_SPREADSHEETS = (".ods", ".xlsb", ".numbers")


@dataclass(eq=False, repr=False)
class Finder:
    """`settled` are the forms that options or study.toml name, and `taken` the sheets that they use."""

    study: Study
    shelf: Shelf
    settled: Collection[str] = ()
    taken: Collection[Sheet] = ()
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._edits: dict[str, Edits] = {name: self.study.edits(name) for name in FORMS}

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
                self.findings.append(our_own(path))
            named = [model for model in named if model.form in FIELD_FORMS]
            for sheet in sheets:
                if id(sheet) not in taken and not is_our_output(sheet):
                    own = [model for model in forms_named_in(sheet.tab or "") if model.form in FIELD_FORMS]
                    if own and named and not any(fits(model.form, sheet, self.study) for model in own):
                        own = [] if self._fitting(sheet, named) else own  # as the Weir sheet of recoveries.xlsx
                    plain = len(sheets) == 1 and (alone or path.suffix.lower() != ".txt")
                    found.append((sheet, own or (named if plain else self._fitting(sheet, named))))
        return found

    def _fitting(self, sheet: Sheet, models: Sequence[type[Row]]) -> list[type[Row]]:
        """A sheet of a workbook that is named for one form need only have that form's columns."""
        best = forms_fitting(sheet, models, self._edits)
        return best or [
            m for m in models if (day_named_by(sheet) or not m.per_fish) and fits(m.form, sheet, self.study)
        ]

    def _by_headings(self, sheet: Sheet, named: Sequence[type[Row]]) -> list[type[Row]]:
        if not named and find_histories(sheet):
            return [Tagging]
        models = forms_fitting(sheet, named or field_models(), self._edits)
        if not named and (event := event_named_in(sheet, models, self._edits)):
            return [event]
        return models or ([FORMS["weir"]] if not named and has_years_across(sheet) else [])

    def _unrecognised(self, sheet: Sheet, alone: bool) -> Finding:
        headings = next((row for row in sheet.rows if sum(map(bool, row)) > 1), sheet.rows[0])
        message = (
            f"Not read: neither its name nor its headings ({quoted_list(filter(None, headings[:12]))}) single "
            "out a form. If it is one, put the form's name in its name, or use --form NAME=FILE."
        )
        dated = sum(any(map(looks_like_date, row[:30])) for row in sheet.rows[:60]) > 2
        numbered = sum(any(cell.strip().isdigit() for cell in row[:30]) for row in sheet.rows[:60]) > 2
        nearest = nearest_form(sheet, self._edits)
        if nearest and numbered:
            message += f" It is most like the {nearest.form} form, as which study.toml would read it with:"
            message += source_block(nearest.form, sheet)
        level: Level = "error" if alone else "warning" if dated or (nearest and numbered) else "note"
        return Finding(level, "file-skipped", message, Place(sheet.label))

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
            sources[model.form].append(Source(model.form, sheet, origin, self._edits[model.form]))

        office = [(sheet, named, office_form(sheet, self._edits)) for sheet, named in found]
        for sheet, named in [(sheet, named) for sheet, named, own in office if own is None]:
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
        fields = Source("asl", sheet, "headings", self._edits["asl"]).header.fields
        if not fish_forms or (named and named[0].form not in fish_forms):
            return False
        return "asl" in fish_forms or not ("date" in fields and fields & {"sex", "length"})

    def _pass_over(self, sources: Sources) -> None:
        for form in {entry.form for entry in self.study.source} & sources.keys():
            files = listing(source.sheet.label for source in sources[form])
            message = f"Not read, since study.toml lists the sources of the {form} form: {files}."
            self.findings.append(note("file-skipped", message, Place(sources[form][0].sheet.label, form=form)))

    def _likeliest(self, form: str, sources: list[Source]) -> list[Source]:
        """A file of weir notes is no rival to a weir form if it lacks a weir form's columns."""
        named = [source for source in sources if source.origin == "name"]
        if len(named) < 2:
            return sources
        fitting = [
            s for s in named if fits(form, s.sheet, self.study) or (form == "weir" and has_years_across(s.sheet))
        ]
        message = f"Not read, since it lacks the columns of the {form} form."
        unfit = [source for source in named if fitting and source not in fitting]
        self.findings += [warning("file-skipped", message, source.place) for source in unfit]
        return [source for source in sources if source not in unfit]
