"""From a folder, a workbook or named files to a Season."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from mrcli.findings import DataError, Finding, Place, UsageError, error, warning
from mrcli.forms.catalog import FORMS, model_named
from mrcli.forms.office import Amendment
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Correction, Exclusion, unmatched
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import nothing_left, unmatched_choices
from mrcli.reading.infer.identify import forms_named_in
from mrcli.reading.infer.two_events import EVENT_FORMS, advice_on_events, shared_rows, split_events
from mrcli.reading.routing import shared_by_events
from mrcli.reading.source import Part, Source, Sources
from mrcli.results.phrases import did_you_mean, quoted
from mrcli.season.archive import Archive
from mrcli.season.discovery import Finder, Shelf, entry_files, files_matching, from_entry, from_option
from mrcli.season.gathering import habits_of, read_parts, titled_otherwise, with_where, year_finder, zero_finder
from mrcli.season.season import Season
from mrcli.season.setting_values import in_order_of, is_yearless
from mrcli.season.study import STUDY_FILE, Study
from mrcli.season.study_file import overridden, read_study

# --- The corrections form, as the [[correct]] and [[exclude]] entries that it stands for.


def _entry(row: Amendment) -> Correction | Exclusion:
    """Raises ValueError, with what is wrong, for a row that says too little or too much."""
    named = [row.of_form.lower()] if row.of_form.lower() in FORMS else [m.form for m in forms_named_in(row.of_form)]
    if len(named) != 1 or named == [Amendment.form]:
        raise ValueError(f"There is no form {quoted(row.of_form)} to correct.{did_you_mean(row.of_form, FORMS)}")
    if row.at_row is None and row.tag is None:
        raise ValueError("Give the Row or the Tag of the record.")
    shared = {"form": named[0], "reason": row.reason, "row": row.at_row, "tag": row.tag}
    shared |= {"file": row.in_file, "sheet": row.in_sheet}
    if row.exclude:
        if row.value is not None:
            raise ValueError("This row both excludes a record and gives it a Value. Keep one.")
        return Exclusion.model_validate(shared | {"column": row.column_name, "was": row.was})
    if row.column_name is None or (row.value is None and row.was is None):
        raise ValueError("Give a Column and its Value, or Y under Exclude. To blank a cell, give only what it Was.")
    return Correction.model_validate(shared | {"column": row.column_name, "value": row.value or "", "was": row.was})


def _amendments(parts: Sequence[Part]) -> tuple[list[Correction], list[Exclusion], list[Finding]]:
    entries, findings = [], []
    for part in parts:
        for row in part.form.rows:
            try:
                entries.append(_entry(row))
            except ValueError as problem:
                findings.append(error("bad-correction", str(problem), part.form.at(row)))
    corrections = [entry for entry in entries if isinstance(entry, Correction)]
    return corrections, [entry for entry in entries if isinstance(entry, Exclusion)], findings


# --- From a folder, a workbook or named files to a Season.

PathName = str | PathLike[str]
PathNames = PathName | Sequence[PathName]


class NoForms(DataError):
    """None of the `sheets` that were opened is a form."""

    def __init__(self, findings: Sequence[Finding], sheets: Sequence[Sheet]) -> None:
        super().__init__(*findings)
        self.sheets = sheets


def as_paths(names: PathNames) -> list[Path]:
    return [Path(names)] if isinstance(names, str | PathLike) else [Path(name) for name in names]


def own_study_file(file: Path) -> Path:
    """Where a lone file's decisions are kept, apart from those of any other file in its folder."""
    return file.with_name(f"{file.stem}.{STUDY_FILE}")


def study_file_of(path: Path | None, forms: Mapping[str, PathNames], study: PathName | None) -> Path | None:
    """The study file that a run reads. Beside a lone CSV file, study.toml is its own only if a [[source]] names it."""
    if study is not None:
        if not Path(study).is_file():
            raise UsageError(f"The study file {quoted(study, 200)} does not exist.")
        return Path(study)
    lone = path or first_file(forms)
    if lone and not lone.is_dir() and own_study_file(lone).is_file():
        return own_study_file(lone)
    if path is None:
        return None
    folder = path if path.is_dir() else path.parent
    # Notepad adds .txt unseen; overlooking the file would silently drop the analyst's exclusions.
    names = (STUDY_FILE, STUDY_FILE + ".txt")
    found = next((file for file in sorted(folder.iterdir()) if file.name.lower() in names), None)
    if found is None or path.is_dir() or path.suffix.lower().startswith(".xls"):
        return found
    if b"source" not in found.read_bytes().replace(b"\0", b""):
        return None
    listed = (file for entry in read_study(found).source for file in entry_files(entry, folder))
    return found if any(map(path.samefile, listed)) else None


def first_file(forms: Mapping[str, PathNames]) -> Path | None:
    named = (re.sub(r"\[[^\]]+\]$", "", str(path)) for own in forms.values() for path in as_paths(own))
    return next((file for name in named for file in files_matching(Path(name))), None)


def _locate(
    path: Path | None, forms: Mapping[str, PathNames], study: Study, study_path: Path | None
) -> tuple[Sources, list[Sheet], list[Finding]]:
    """An option overrides a form's [[source]] entries, and those override the search. Also every sheet opened."""
    shelf, findings = Shelf(study.source), []
    sources: Sources = {}
    for name, files in forms.items():
        for file in as_paths(files):
            own, found = from_option(model_named(name).form, file, shelf, study)
            sources.setdefault(name, []).extend(own)
            findings += found
    for entry in study.source:
        if entry.form is None or entry.form in forms:
            continue
        folder = study_path.parent if study_path else path if path and path.is_dir() else Path()
        own, found = from_entry(entry.form, entry, folder, shelf, study)
        sources.setdefault(entry.form, []).extend(own)
        findings += found
    if path is not None:
        finder = Finder(study, shelf, set(sources), [source.sheet for own in sources.values() for source in own])
        sources |= finder.search(path)
        findings += finder.findings
    opened = [sheet for own in shelf.opened.values() if isinstance(own, list) for sheet in own]
    for entry in (entry for entry in study.source if entry.form is None and path and path.is_dir()):
        if not any(map(entry.is_about, opened)) and not entry_files(entry, path or Path()):
            findings.append(
                unmatched(f"A [[source]] names {quoted(entry.file)}, which is no file here.", Place(STUDY_FILE))
            )
    return {name: sources[name] for name in FORMS if sources.get(name)}, opened, findings


def _amended(sources: Sources, study: Study, habits: Habits) -> tuple[Study, list[Part], list[Finding]]:
    """The study with the corrections form's entries. A fault in that form stops every analysis."""
    if "corrections" not in sources:
        return study, [], []
    parts, findings = read_parts(sources["corrections"], study, replace(habits, lenient=False))
    corrections, exclusions, found = _amendments(parts)
    findings += [*found, *(finding for part in parts for finding in part.findings)]
    update = {"correct": (*study.correct, *corrections), "exclude": (*study.exclude, *exclusions)}
    everywhere = [replace(finding, place=replace(finding.place, form=None)) for finding in findings]
    return study.model_copy(update=update), [replace(part, findings=[]) for part in parts], everywhere


def _read(
    sources: Sources, study: Study, habits: Habits, whole: bool, picking: bool, findings: list[Finding]
) -> Archive:
    """With `whole`, the sources are all of the season's, so an edit of a form that it lacks is a mistake."""
    sheets = {source.sheet.label: source.sheet for own in sources.values() for source in own}
    study, corrections, found = _amended(sources, study, habits)

    def as_form(source: Source, form: str) -> Source:
        if form != source.form:
            source = next((own for own in sources.get(form, ()) if own.sheet is source.sheet), source)
        shared, own = study.edits(form), source.edits
        if form != source.form:
            own = own._replace(
                columns={**own.columns, **shared.columns},
                codes={**own.codes, **shared.codes},
                ignore=(*own.ignore, *shared.ignore),
            )
        return replace(
            source, form=form, edits=own._replace(corrections=shared.corrections, exclusions=shared.exclusions)
        )

    sources = {form: [as_form(s, form) for s in own] for form, own in sources.items() if form != "corrections"}
    sources, about_where = with_where(sources, study)
    start = in_order_of(
        study.second_event, [s for form in EVENT_FORMS for s in sources.get(form, ())], study.date_order
    )
    sources, about_events = split_events(sources, start, start is not None and is_yearless(start), as_form, study.model)
    sources = shared_by_events(sources)
    findings = [*findings, *found, *about_where, *about_events]
    findings += unmatched_choices([source for own in sources.values() for source in own])
    whole = whole and not any(finding.level == "error" for finding in findings)
    parts: dict[str, list[Part]] = {}
    for name in FORMS:
        if name in sources:
            own, found = read_parts(sources[name], study, habits)
            findings += found
            parts |= {name: own} if own else {}
        elif whole and any(entry.form == name for entry in (*study.correct, *study.exclude)):
            message = f"An exclusion or correction names the {name} form, which the season lacks."
            findings.append(unmatched(message, Place(STUDY_FILE)))
    if not any(finding.code == "unmatched-edit" and finding.level == "error" for finding in findings):
        by_form = [own for name, own in parts.items() if name != "recoveries" and not study.where]
        findings += [
            found
            for own in by_form or [[part for own in parts.values() for part in own]]
            for found in nothing_left(own)
        ]
    findings += shared_rows(parts.get("tagging", []), [*parts.get("asl", []), *parts.get("recoveries", [])])
    findings += titled_otherwise(parts, study.species)
    advice, advised = advice_on_events(parts)
    return Archive(
        parts | ({"corrections": corrections} if corrections else {}), findings, sheets, picking, advice, advised
    )


@dataclass(frozen=True)
class Request:
    """How a season was asked for, so that it can be read again. `text` is tried in place of the study file's own."""

    path: Path | None
    forms: Mapping[str, PathNames]
    study: PathName | None
    lenient: bool
    settings: Mapping[str, Any]
    text: str | None = None

    @property
    def study_file(self) -> Path:
        """The one that is read, or else the one that would be: where decisions about this season are saved."""
        lone = self.path or first_file(self.forms) or Path()
        found = study_file_of(self.path, self.forms, self.study)
        return found or (lone / STUDY_FILE if lone.is_dir() else own_study_file(lone))

    def load(self) -> Season:
        return _load(self)

    def __call__(self, **settings: Any) -> Season:
        return _load(replace(self, settings=settings))


def request_for(season: Season | PathName | None, **arguments: Any) -> Request:
    """For a season that is loaded, or for the arguments of `load_season`."""
    if not isinstance(season, Season):
        forms, study, lenient = (arguments.pop(name, None) for name in ("forms", "study", "lenient"))
        return Request(None if season is None else Path(season), forms or {}, study, bool(lenient), arguments)
    if not isinstance(season.reread, Request):
        raise UsageError("This season was not read from files.")
    return replace(season.reread, settings=season.options | arguments)


def _load(request: Request) -> Season:
    place, forms, study, lenient, settings = (
        request.path,
        request.forms,
        request.study,
        request.lenient,
        request.settings,
    )
    if place is None and not forms and study is None:
        raise UsageError("Name a season (a folder or a workbook), or name its forms, as with --tagging FILE.")
    if place is not None and not place.exists():
        raise UsageError(f"The season {quoted(place, 200)} does not exist.")
    study_path = study_file_of(place, forms, study) if request.text is None else request.study_file
    recorded = read_study(study_path, request.text) if study_path else Study()
    chosen = overridden(recorded, settings)
    if place is None and not forms and not any(entry.form for entry in chosen.source):
        raise UsageError("Name a season (a folder or a workbook), or list its files as [[source]] in the study file.")

    sources, opened, findings = _locate(place, forms, chosen, study_path)
    if not sources:
        message = "No field form was found. A form is a CSV file or a sheet named for it, such as tagging.csv."
        if not any(finding.level == "error" for finding in findings):
            findings.append(error("missing-form", message, Place(place.resolve().name if place else None)))
        raise NoForms(findings, opened)
    if study_path is None and place is not None and place.is_dir():
        message = f"Not read. A study file is named {STUDY_FILE}, or is given with --study."
        findings += [warning("file-skipped", message, Place(file.name)) for file in sorted(place.glob("*.toml"))]

    habits = habits_of(chosen, year_finder(sources, chosen, place), lenient)
    habits = replace(habits, zero_is_no_tag=zero_finder(sources))
    whole = (place is not None and (place.is_dir() or len(sources) > 1)) or study is not None
    archive = _read(sources, chosen, habits, whole, chosen.year is not None, findings)
    read = {part.source.sheet.label for own in archive.parts.values() for part in own}
    archive = replace(archive, unread=[sheet for sheet in opened if sheet.label not in read])
    inputs = dict.fromkeys([*(sheet.path for sheet in archive.sheets.values()), *filter(None, [study_path])])
    first = place or next(iter(inputs)).resolve().parent
    label = first.resolve().name if first.is_dir() else first.stem
    if archive.several and chosen.year and str(chosen.year) != label:
        label = f"{label}, {chosen.year}"
    return Season(
        label, recorded, dict(settings), lenient, *archive.season(chosen.year), list(inputs), archive, request
    )


def load_season(
    path: PathName | None = None,
    *,
    forms: Mapping[str, PathNames] | None = None,
    study: PathName | None = None,
    lenient: bool = False,
    **settings: Any,
) -> Season:
    """Read a season from a folder, a workbook or a single form, and from any `forms` named directly.

    A form may be given several files, which are stacked. `settings` are keys of study.toml, and override it.
    Problems in the forms do not raise here: they are in `Season.findings`, and stop only the analyses that they touch.
    """
    return Request(None if path is None else Path(path), forms or {}, study, lenient, settings).load()
