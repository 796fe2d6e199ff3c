"""The corrections form, as the [[correct]] and [[exclude]] entries that it stands for."""

from collections.abc import Sequence

from mrcli.findings import Finding, error
from mrcli.forms.catalog import FORMS
from mrcli.forms.office import Amendment
from mrcli.prose import did_you_mean, quoted
from mrcli.reading.entries import Correction, Exclusion
from mrcli.reading.identify import forms_named_in
from mrcli.reading.parts import Part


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


def amendments(parts: Sequence[Part]) -> tuple[list[Correction], list[Exclusion], list[Finding]]:
    entries, findings = [], []
    for part in parts:
        for row in part.form.rows:
            try:
                entries.append(_entry(row))
            except ValueError as problem:
                findings.append(error("bad-correction", str(problem), part.form.at(row)))
    corrections = [entry for entry in entries if isinstance(entry, Correction)]
    return corrections, [entry for entry in entries if isinstance(entry, Exclusion)], findings
