"""From a folder, a workbook or named files to a Season."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.findings import DataError, Finding, Place, UsageError, error, note, warning
from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FORMS, model_named
from mrcli.forms.cells.conventions import tidy
from mrcli.forms.cells.dates import written_year
from mrcli.forms.form import Form
from mrcli.prose import quoted
from mrcli.reading.columns import Habits
from mrcli.reading.edits import unmatched
from mrcli.reading.headings import find_header
from mrcli.reading.reader import read_form
from mrcli.reading.sheets import Sheet
from mrcli.season.discovery import Finder
from mrcli.season.habits import habits_of
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.study_file import overridden, read_study

STUDY_FILE = "study.toml"
PathName = str | PathLike[str]


def _season_year(sheets: Mapping[str, Sheet], study: Study, path: Path | None) -> int | None:
    """The study's year, else that of the forms' full dates, else one in a title row or a name."""
    if study.year:
        return study.year
    years: Counter[int | None] = Counter()
    titles = []
    for form, sheet in sheets.items():
        model = FORMS[form]
        header = find_header(model, sheet.rows, study.edits(form).mapped(model))
        dated = [m.index for m in header.matches if columns_of(model)[m.field].cell.kind == "date"]
        cells = {row[index] for row in sheet.rows[header.end :] for index in dated if index < len(row)}
        years.update(written_year(tidy(cell)) for cell in sorted(cells))
        titles += [sheet.label, *(cell for row in sheet.rows[: max(header.end - 1, 0)] for cell in row)]
    del years[None]
    if years:
        return years.most_common(1)[0][0]
    folders = [path.resolve().name] if path else [sheet.path.resolve().parent.name for sheet in sheets.values()]
    for texts in ([study.name or ""], folders, titles):
        if len(named := set(re.findall(r"(?<![^\W_])(?:19[5-9]|20\d)\d(?!\d)", " ".join(texts)))) == 1:
            return int(named.pop())
    return None


def _study_path(path: Path | None, study: PathName | None) -> Path | None:
    if study is not None:
        if not Path(study).is_file():
            raise UsageError(f"The study file {quoted(study, 200)} does not exist.")
        return Path(study)
    if path is None or (path.is_file() and not path.suffix.lower().startswith(".xls")):
        return None
    folder = path if path.is_dir() else path.parent
    # Notepad adds .txt unseen; overlooking the file would silently drop the analyst's exclusions.
    names = (STUDY_FILE, STUDY_FILE + ".txt")
    return next((file for file in sorted(folder.iterdir()) if file.name.lower() in names), None)


def _read_all(
    finder: Finder, study: Study, habits: Habits, whole_season: bool
) -> tuple[dict[str, Form[Any]], list[Finding]]:
    forms: dict[str, Form[Any]] = {}
    findings = list(finder.findings)
    failed = any(finding.level == "error" for finding in findings)
    for name, model in FORMS.items():
        edits = study.edits(name)
        if name in finder.sheets:
            forms[name], found = read_form(model, finder.sheets[name], habits, edits)
            findings += found
            if forms[name].headings and not forms[name]:
                findings.append(note("empty-form", "The form has no records yet.", forms[name].at()))
        elif (edits.corrections or edits.exclusions) and whole_season and not failed:
            message = f"An exclusion or correction names the {name} form, which the season lacks."
            findings.append(unmatched(message, Place(STUDY_FILE)))
    return forms, findings


def load_season(
    path: PathName | None = None,
    *,
    forms: Mapping[str, PathName] | None = None,
    study: PathName | None = None,
    lenient: bool = False,
    **settings: Any,
) -> Season:
    """Read a season from a folder, a workbook or a single form, and from any `forms` named directly.

    `settings` are keys of study.toml, and override it. Problems in the forms do not raise here: they are in
    `Season.findings`, and stop only the analyses that they touch.
    """
    source = None if path is None else Path(path)
    if source is None and not forms:
        raise UsageError("Name a season (a folder or a workbook), or name its forms, as with --tagging FILE.")
    if source is not None and not source.exists():
        raise UsageError(f"The season {quoted(source, 200)} does not exist.")
    study_path = _study_path(source, study)
    recorded = read_study(study_path) if study_path else Study()
    chosen = overridden(recorded, settings)

    finder = Finder({name: chosen.edits(name) for name in FORMS})
    for name, file in (forms or {}).items():
        finder.take(model_named(name).form, Path(file))
    if source is not None:
        finder.search(source)
    if not finder.sheets:
        message = "No field form was found. A form is a CSV file or a sheet named for it, such as tagging.csv."
        stopped = any(finding.level == "error" for finding in finder.findings)
        extra = [] if stopped else [error("missing-form", message, Place(source.resolve().name if source else None))]
        raise DataError(*finder.findings, *extra)

    year = cache(lambda: _season_year(finder.sheets, chosen, source))
    habits = habits_of(chosen, year, lenient)
    whole = (source is not None and (source.is_dir() or len(finder.sheets) > 1)) or study is not None
    read, findings = _read_all(finder, chosen, habits, whole)
    if study_path is None and source is not None and source.is_dir():
        message = f"Not read. A study file is named {STUDY_FILE}, or is given with --study."
        findings += [warning("file-skipped", message, Place(file.name)) for file in sorted(source.glob("*.toml"))]
    first = source or next(iter(finder.sheets.values())).path.resolve().parent
    inputs = dict.fromkeys([*(sheet.path for sheet in finder.sheets.values()), *filter(None, [study_path])])
    label = first.resolve().name if first.is_dir() else first.stem
    return Season(label, recorded, dict(settings), lenient, read, findings, list(inputs))


def weir_sheet(path: PathName) -> Sheet:
    """A weir form that is no part of the season, such as past years' counts."""
    finder = Finder({})
    finder.take("weir", Path(path))
    if "weir" not in finder.sheets:
        raise DataError(*finder.findings)
    return finder.sheets["weir"]
