"""Which form a sheet is, by its name or by its headings."""

import re
from collections.abc import Mapping, Sequence

from mrcli.forms.base import Row
from mrcli.forms.catalog import FORMS
from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.reading.edits import Edits
from mrcli.reading.headings import Header, find_header
from mrcli.reading.sheets import Sheet

_OUR_TIDY_COLUMNS = frozenset({"samples_due", "proportion_se", "relative_precision", "median_days", "paper"})


def forms_named_in(name: str) -> list[type[Row]]:
    """The forms whose name stands as a word in a file or sheet name."""
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    return [model for model in FORMS.values() if not words.isdisjoint(model.file_words)]


def is_our_output(sheet: Sheet) -> bool:
    """A stamped report table, or a tidy table that a shell sent to a file."""
    return sheet.is_our_output or any(not _OUR_TIDY_COLUMNS.isdisjoint(row) for row in sheet.rows[:1])


def _mostly_marked(sheet: Sheet, header: Header) -> bool:
    """Nearly every fish on a tagging form has a mark, and few on a sample form do."""
    marks = [match.index for match in header.matches if match.field in ("tag", "batch_mark", "radio_tag")]
    about = [match.index for match in header.matches if match.field in ("date", "sex", "length")]
    rows = [row for row in sheet.rows[header.end :] if any(i < len(row) and row[i] for i in about)]
    return 2 * sum(any(i < len(row) and row[i].strip() for i in marks) for row in rows) >= len(rows)


def forms_fitting(sheet: Sheet, models: Sequence[type[Row]], edits: Mapping[str, Edits]) -> list[type[Row]]:
    """Those of `models` that the headings fit best: one, unless they cannot be told apart."""
    headers = {model: find_header(model, sheet.rows, edits.get(model.form, Edits()).mapped(model)) for model in models}
    scores = {
        model: len({match.index for match in header.matches})
        for model, header in headers.items()
        if header.score > 1 and not header.lacking(model)
    }
    best = [model for model, score in scores.items() if score == max(scores.values())]
    if {Tagging, Sample} & set(best) and {Tagging, Sample} <= scores.keys():
        if Recovery in best:
            return [Recovery] if _mostly_marked(sheet, headers[Tagging]) else [Sample]
        if abs(scores[Tagging] - scores[Sample]) < 2:
            return [Tagging if _mostly_marked(sheet, headers[Tagging]) else Sample]
    return best
