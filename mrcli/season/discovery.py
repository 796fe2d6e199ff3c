"""Finding which file or sheet holds each form."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mrcli.findings import DataError, Finding, Place, UsageError, error, note, warning
from mrcli.forms.base import Row
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.dates import looks_like_date
from mrcli.prose import listing, quoted, quoted_list
from mrcli.reading.edits import Edits
from mrcli.reading.identify import forms_fitting, forms_named_in, is_our_output
from mrcli.reading.opening import SUFFIXES, open_sheets
from mrcli.reading.sheets import Sheet

_OTHER_SPREADSHEETS = (".ods", ".xlsb", ".numbers")
_ALL_FORMS = list(FORMS.values())


@dataclass
class Finder:
    """Collects one sheet for each form. Each file is opened once."""

    edits: Mapping[str, Edits]
    sheets: dict[str, Sheet] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    opened: dict[Path, list[Sheet]] = field(default_factory=dict)

    def open(self, path: Path) -> list[Sheet]:
        if path.resolve() not in self.opened:
            self.opened[path.resolve()] = []
            self.opened[path.resolve()] = open_sheets(path)
        return self.opened[path.resolve()]

    def _fits(self, sheet: Sheet, models: Sequence[type[Row]]) -> list[type[Row]]:
        return forms_fitting(sheet, models, self.edits)

    def _two_candidates(self, form: str, sheets: Sequence[Sheet]) -> None:
        message = (
            f"{listing(sheet.label for sheet in sheets)} could each be the {form} form. Rename or move the "
            f"others, or choose with --form {form}=FILE (or FILE[SHEET])."
        )
        self.findings.append(error("two-candidates", message, Place(sheets[0].label, form=form)))

    def take(self, form: str, path: Path) -> None:
        """Use a file that the user named for a form. `book.xlsx[Sheet]` names one sheet."""
        tab = None
        if not path.exists() and (match := re.fullmatch(r"(.+)\[(.+)\]", str(path))):
            path, tab = Path(match[1]), match[2]
        if not path.exists():
            raise UsageError(f"The {form} file {quoted(path, 200)} does not exist.")
        try:
            sheets = self.open(path)
        except DataError as refused:
            self.findings += refused.findings
            return
        if tab is not None:
            tabs = [sheet.tab or "" for sheet in sheets]
            sheets = [sheet for sheet in sheets if (sheet.tab or "").casefold() == tab.casefold()]
            if not sheets:
                raise UsageError(f"{path.name} has no sheet {quoted(tab)}, only {quoted_list(tabs)}.")
        model = FORMS[form]
        fitting = [sheet for sheet in sheets if len(sheets) > 1 and self._fits(sheet, [model])]
        named = [sheet for sheet in sheets if model in forms_named_in(sheet.tab or "")]
        choices = [sheet for sheet in named if sheet in fitting] or named or fitting or sheets[:1]
        if len(choices) > 1:
            self._two_candidates(form, choices)
        elif choices:
            self.sheets[form] = choices[0]

    def _sheets_in(self, paths: Sequence[Path], alone: bool) -> list[tuple[Sheet, list[type[Row]]]]:
        """Each sheet, with the forms that its name suggests."""
        found = []
        for path in paths:
            named = forms_named_in(path.stem)
            try:
                sheets = self.open(path)
            except DataError as refused:
                if alone or (path.suffix.lower() != ".txt" and {m.form for m in named} - self.sheets.keys()):
                    self.findings += refused.findings
                else:
                    self.findings.append(
                        warning("file-skipped", f"Skipped. {refused.findings[0].message}", Place(path.name))
                    )
                continue
            for sheet in sheets:
                if not any(sheet is taken for taken in self.sheets.values()) and not is_our_output(sheet):
                    own = forms_named_in(sheet.tab or "")
                    plain = len(sheets) == 1 and (alone or path.suffix.lower() != ".txt")
                    found.append((sheet, own or (named if plain else self._fits(sheet, named))))
        return found

    def _unrecognised(self, sheet: Sheet, alone: bool) -> Finding:
        headings = next((row for row in sheet.rows if sum(map(bool, row)) > 1), sheet.rows[0])
        message = (
            f"Not read: neither its name nor its headings ({quoted_list(filter(None, headings[:12]))}) single "
            "out a form. If it is one, put the form's name in its name, or use --form NAME=FILE."
        )
        dated = sum(any(map(looks_like_date, row[:30])) for row in sheet.rows[:60]) > 2
        return Finding(
            "error" if alone else "warning" if dated else "note", "file-skipped", message, Place(sheet.label)
        )

    def search(self, path: Path) -> None:
        """Find the forms not yet named, in a folder, a workbook or a single file."""
        paths = [path]
        if path.is_dir():
            files = sorted(p for p in path.iterdir() if p.is_file() and not p.name.startswith((".", "~$")))
            paths = [p for p in files if p.suffix.lower() in SUFFIXES]
            self.findings += [
                warning("file-skipped", "Not read. Save it as .xlsx or CSV if it is a form.", Place(p.name))
                for p in files
                if p.suffix.lower() in _OTHER_SPREADSHEETS
            ]
        by_name: defaultdict[str, list[Sheet]] = defaultdict(list)
        by_header: defaultdict[str, list[Sheet]] = defaultdict(list)
        found = self._sheets_in(paths, alone=path.is_file())
        for sheet, named in found:
            models = named if len(named) == 1 else self._fits(sheet, named or _ALL_FORMS)
            if len(models) == 1:
                (by_name if named else by_header)[models[0].form].append(sheet)
            else:
                self.findings.append(self._unrecognised(sheet, alone=path.is_file() and len(found) == 1))
        for form in [name for name in FORMS if name not in self.sheets]:
            self._settle(form, by_name[form], by_header[form])

    def _settle(self, form: str, by_name: list[Sheet], by_header: list[Sheet]) -> None:
        choices = by_name or by_header
        if len(choices) > 1 and by_name:
            # "weir notes.csv" is no rival to a weir form if none of its headings are a weir form's.
            choices = [sheet for sheet in by_name if self._fits(sheet, [FORMS[form]])] or by_name
        if len(choices) > 1:
            self._two_candidates(form, choices)
        elif choices:
            chosen = self.sheets[form] = choices[0]
            if not by_name:
                message = f"Read as the {form} form, going by its headings."
                self.findings.append(note("found-by-header", message, Place(chosen.label, form=form)))
            self.findings += [
                warning(
                    "file-skipped", f"Not read, since {chosen.label} is the {form} form.", Place(s.label, form=form)
                )
                for s in (*by_name, *by_header)
                if s is not chosen
            ]
