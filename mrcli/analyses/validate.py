"""Every problem in a season's forms, in one pass."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from mrcli.audit import audit
from mrcli.findings import Place
from mrcli.findings.questions import with_accepted
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.conventions import tidy
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.headings import HEADER_SEARCH_ROWS, Header
from mrcli.reading.source import Source
from mrcli.results.grids import MarkedCopy, Spot, TypedSheet
from mrcli.results.phrases import listing, plural
from mrcli.results.tables import WHOLE, Column, Result, Table, findings_table, lay_out
from mrcli.season.archive import Archive
from mrcli.season.season import Season

_FORM_COLUMNS = [
    Column("form", "Form"),
    Column("file", "File"),
    Column("records", "Records", WHOLE),
    Column("excluded", "Excluded", WHOLE),
]


def validate(season: Season) -> Result:
    """Errors do not raise here, since the findings are the result."""
    findings = with_accepted(dict.fromkeys(audit(season, strays_too=True)), season.recorded.accept)
    forms = [
        {
            "form": name,
            "file": form.file,
            "records": len({row.key for row in form.rows}),
            "excluded": len({row.key for row, _ in form.excluded}),
        }
        for name, form in season.forms.items()
    ]
    used = [row for row in forms if row["records"] or row["excluded"]]
    brief = lay_out("Forms with records", _FORM_COLUMNS, used) if len(used) < len(forms) else None
    table = Table("forms", "Forms read", _FORM_COLUMNS, forms, on_screen=brief is None, brief=brief)
    levels = Counter(finding.level for finding in findings)
    tally = listing(plural(levels[level], level) for level in ("error", "warning", "note"))
    verdict = "The forms can be analysed." if any(season.forms.values()) else "No form has records yet."
    verdict = "Fix the errors before analysing." if levels["error"] else verdict
    return Result(
        "validate",
        season.name,
        tables=[findings_table(findings), table],
        summary=[f"{tally}. {verdict}"],
        findings=findings,
    )


def _headers(archive: Archive) -> dict[str, Header]:
    """Each sheet's heading row, as its form found it. A sheet that could not be read has its best guess."""
    found = {part.source.sheet.label: part.source.header for parts in archive.parts.values() for part in parts}
    for label in archive.sheets.keys() - found.keys():
        guesses = (Source(form, archive.sheets[label], "headings").header for form in FORMS)
        found[label] = max(guesses, key=lambda header: header.score)
    return found


def _columns_headed(heading: str, sheet: Sheet, header: Header) -> list[int]:
    """Headings typed over two rows are whole only in `header`, which may also have columns that were never typed."""
    width = max(map(len, sheet.rows[:HEADER_SEARCH_ROWS]), default=0)
    for texts in (*sheet.rows[max(header.end - 1, 0) : header.end], header.texts[:width]):
        if columns := [index for index, text in enumerate(texts) if tidy(text) == heading]:
            return columns
    unheaded = re.fullmatch(r"column (\d+)", heading)
    return [int(unheaded[1]) - 1] if unheaded else []


def _spot(place: Place, sheet: Sheet, header: Header, columns: Sequence[int]) -> Spot:
    """A finding about a whole column marks its heading. Of `columns` with one heading, the value tells which."""
    number = place.row or (header.end if columns else None)
    if not number or number > len(sheet.rows):
        return Spot(sheet.label)
    cells = sheet.rows[number - 1]
    filled = [index for index in columns if index < len(cells) and cells[index]]
    holding = [index for index in filled if cells[index] == place.value]
    return Spot(sheet.label, number - 1, next(iter(holding or filled or columns), None))


def marked_copy(season: Season, result: Result) -> MarkedCopy:
    """The sheets as typed, with the cell that each of a validation's findings is about."""
    sheets, headers = (season.archive.sheets, _headers(season.archive)) if season.archive else ({}, {})

    @cache
    def columns_of(label: str, heading: str | None) -> list[int]:
        return _columns_headed(heading, sheets[label], headers[label]) if heading else []

    spots = {
        finding: _spot(finding.place, sheets[label], headers[label], columns_of(label, finding.place.column))
        for finding in result.findings
        if (label := finding.place.file or "") in sheets
    }
    typed = [
        TypedSheet(label, sheet.tab or sheet.path.stem, sheet.rows, headers[label].end)
        for label, sheet in sheets.items()
    ]
    return MarkedCopy(" ".join([f"{result.title}:", *result.summary]), typed, result.findings, spots)
