"""Which form a sheet is, by its name or by its headings."""

import re
from collections.abc import Callable, Sequence

from mrcli.forms.base import Row
from mrcli.forms.catalog import FIELD_FORMS, FILE_WORDS, FORMS, field_models
from mrcli.forms.cells.conventions import is_blank
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.cells.species import split_species
from mrcli.forms.counts import Survey
from mrcli.forms.events import Experiment
from mrcli.forms.fish import Effort, Recovery, Sample, Tagging
from mrcli.forms.office import Amendment, ScaleReading
from mrcli.forms.runs import RunYear, age_code
from mrcli.forms.vocabulary import mentions
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import Header
from mrcli.reading.infer.histories import holds_counts

_PLACE = re.compile(r"\w+ (salmon )?(river|creek|cr|lake|bay|fork|slough|lagoon|cove|cliffs?)\b")
_OUR_TIDY_COLUMNS = frozenset({"samples_due", "proportion_se", "relative_precision", "median_days", "paper"})


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", name).lower()


HeaderOf = Callable[[type[Row], Sheet], Header]
"""A sheet's headings as a form would read them, under what the study says."""


def forms_named_in(name: str) -> list[type[Row]]:
    """The forms whose name stands as a word in a file or sheet name."""
    words = set(re.findall(r"[a-z]+", _spaced(name)))
    named = [form for form, own in FILE_WORDS.items() if not words.isdisjoint(own)]
    return [FORMS[form] for form in [form for form in named if form in FIELD_FORMS] or named]


def day_named_by(sheet: Sheet) -> str | None:
    """The date that a sheet is named for, as a day's form in a workbook often is."""
    name = (sheet.tab or "").strip().replace("_", "-")
    return name if looks_like_date(name) else None


def species_in(title: str) -> str | None:
    """The one species that a name or a title speaks of. King Salmon River and Red Lake are places."""
    text, found = _spaced(title), set()
    while (split := split_species(text))[0]:
        found.add(split[0])
        text = split[1]
    places = {split_species(match[0])[0] for match in _PLACE.finditer(_spaced(title))}
    return min(found - places, key=str) if len(found - places) == 1 else None


def species_named_by(sheet: Sheet) -> str | None:
    return species_in(sheet.tab or "") or species_in(sheet.path.stem)


def is_our_output(sheet: Sheet) -> bool:
    """A stamped report table, or a tidy table that a shell sent to a file."""
    return sheet.is_our_output or any(not _OUR_TIDY_COLUMNS.isdisjoint(row) for row in sheet.rows[:1])


def _is_mark(cell: str) -> bool:
    return not is_blank(text := cell.strip().lower()) and text not in ("0", "n", "no", "nt")


def _mostly_marked(sheet: Sheet, header: Header) -> bool:
    """Nearly every fish on a tagging form has a mark, and few on a sample form do."""
    marks = [match.index for match in header.matches if match.field in ("tag", "batch_mark", "radio_tag")]
    about = [match.index for match in header.matches if match.field in ("date", "sex", "length")]
    rows = [row for row in sheet.rows[header.end :] if any(i < len(row) and row[i] for i in about)]
    return 2 * sum(any(i < len(row) and _is_mark(row[i]) for i in marks) for row in rows) >= len(rows)


def forms_fitting(sheet: Sheet, models: Sequence[type[Row]], header_of: HeaderOf) -> list[type[Row]]:
    """Those of `models` that the headings fit best: one, unless they cannot be told apart."""
    headers = {model: header_of(model, sheet) for model in models}
    scores = {
        model: len({match.index for match in header.matches})
        for model, header in headers.items()
        if header.score > 1 and not header.lacking(model)
    }
    if len(models) > 2:
        scores.pop(Effort, None)  # a date and some hours could be of anything, so only its name tells
    if Survey in scores and len(models) > 1 and "reach" not in headers[Survey].fields:
        del scores[Survey]  # with no Reach, only its name tells a survey from a weir's counts
    if RunYear in scores and len(models) > 1 and not any(map(age_code, headers[RunYear].texts)):
        del scores[RunYear]  # with no ages, only its name tells it from any other table of years
    if Experiment in scores and any(model.per_fish for model in scores):
        of_counts = holds_counts(sheet, headers[Experiment])  # Mark, Catch and Recap head a fish's columns too
        scores = {m: score for m, score in scores.items() if not (m.per_fish if of_counts else m is Experiment)}
    best = [model for model, score in scores.items() if score == max(scores.values())]
    if {Tagging, Sample} & set(best) and {Tagging, Sample} <= scores.keys():
        if Recovery in best:
            return [Recovery] if _mostly_marked(sheet, headers[Tagging]) else [Sample]
        if abs(scores[Tagging] - scores[Sample]) < 2:
            return [Tagging if _mostly_marked(sheet, headers[Tagging]) else Sample]
    return best


def event_named_in(sheet: Sheet, fitting: Sequence[type[Row]], header_of: HeaderOf) -> type[Row] | None:
    """For a sheet of fish named "mark" or "recap": the form of that event.

    A second event in which every fish has a mark is a list of recoveries, and is left to its headings.
    """
    name = _spaced(f"{sheet.path.stem} {sheet.tab or ''}")
    first, second = mentions("first_event", name), mentions("second_event", name)
    if bool(first) == bool(second) or not {Tagging, Sample, Recovery}.issuperset(fitting):
        return None
    header = header_of(Tagging if first else Sample, sheet)
    if header.fields.isdisjoint(("tag", "batch_mark", "recapture")):
        return None
    if first:
        return Tagging if _mostly_marked(sheet, header) else None
    return None if _mostly_marked(sheet, header) else Sample


def office_form(sheet: Sheet, header_of: HeaderOf) -> type[Row] | None:
    """The corrections form, or the ages form: one named for ages, or with ages and nothing else about the fish."""
    words = set(re.findall(r"[a-z]+", _spaced(sheet.tab or sheet.path.stem)))
    if any(words == {form} for form in FIELD_FORMS):
        return None
    if not header_of(Amendment, sheet).lacking(Amendment) or words == {"corrections"}:
        return Amendment
    if header_of(ScaleReading, sheet).lacking(ScaleReading):
        return None
    bare = header_of(Sample, sheet).fields.isdisjoint(("date", "sex", "length"))
    named = forms_named_in(sheet.tab or sheet.path.stem)
    if named == [ScaleReading] or (bare and (not named or not words.isdisjoint(FILE_WORDS["ages"]))):
        return ScaleReading
    return None


def nearest_form(sheet: Sheet, header_of: HeaderOf) -> type[Row] | None:
    """Of the forms whose needed columns the sheet has, the one of which it has the most."""
    headers = {model: header_of(model, sheet) for model in field_models()}
    usable = [model for model, header in headers.items() if not header.lacking(model)]
    if Tagging in usable and Sample in usable:
        usable.remove(Sample if _mostly_marked(sheet, headers[Tagging]) else Tagging)
    return max(usable, key=lambda model: headers[model].score, default=None)


def has_no_headings(sheet: Sheet) -> bool:
    """Whether the first row is like those beneath it: figures over figures, and no word over any."""
    rows = [row for row in sheet.rows[:20] if sum(map(bool, row)) > 1]
    columns = [[any(map(str.isdigit, cell)) for cell in cells if cell.strip()] for cells in zip(*rows, strict=False)]
    figures = [at for at, own in enumerate(columns) if len(own) > 2 and all(own[1:]) and rows[0][at].strip()]
    return bool(figures) and all(re.match(r"\W*\d", rows[0][at]) for at in figures)
