"""Reading one source: infer its plan, apply that, and keep the rows that its filters choose."""

from typing import Any

from mrcli.findings import Finding
from mrcli.forms.base import Form, Row
from mrcli.reading.apply import apply
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Edits
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.filters import filtered
from mrcli.reading.infer.planning import infer_plan
from mrcli.reading.source import Part, Source


def read_source(source: Source, habits: Habits) -> Part:
    return filtered(apply(source, infer_plan(source, habits), habits.lenient), habits.lenient)


def read_form(model: type[Row], sheet: Sheet, habits: Habits, edits: Edits) -> tuple[Form[Any], list[Finding]]:
    """One sheet as a form, with no season around it."""
    part = read_source(Source(model.form, sheet, "given", edits), habits)
    return part.form, part.findings
