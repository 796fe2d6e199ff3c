"""A hidden sheet is often an old copy, so it yields to a visible sheet that could be the same form."""

import re

from mrcli.findings import Place, warning
from mrcli.forms.catalog import FILE_WORDS, FORMS
from mrcli.reading.headings import find_header
from mrcli.reading.sheets import Sheet


def _could_be(sheet: Sheet) -> set[str]:
    """The forms that the sheet's name gives, or else those that its headings fit best."""
    words = set(re.findall(r"[a-z]+", (sheet.tab or "").lower()))
    headers = {name: find_header(model, sheet.rows, {}) for name, model in FORMS.items()}
    scores = {name: h.score for name, h in headers.items() if h.score and not h.lacking(FORMS[name])}
    named = {name for name in scores if not words.isdisjoint(FILE_WORDS[name])}
    return named or {name for name, score in scores.items() if score == max(scores.values()) > 1}


def without_hidden_copies(sheets: list[Sheet]) -> list[Sheet]:
    """Either way, the sheet that is read says so. A hidden sheet that is no form, such as a list, is passed over."""
    if not any(sheet.hidden for sheet in sheets):
        return sheets
    visible = [(sheet, _could_be(sheet)) for sheet in sheets if not sheet.hidden]
    kept = []
    for sheet in sheets:
        if not sheet.hidden:
            kept.append(sheet)
        elif forms := _could_be(sheet):
            rival = next((other for other, its_forms in visible if forms & its_forms), None)
            if rival:
                message = f"The hidden sheet {sheet.tab} was not read. If it holds records of its own, unhide it."
                rival.findings.append(warning("hidden-sheet", message, Place(rival.label)))
            else:
                message = "This sheet is hidden, but it was read. Unhide it if it belongs, and delete it if not."
                sheet.findings.append(warning("hidden-sheet", message, Place(sheet.label)))
                kept.append(sheet)
    return kept or sheets
