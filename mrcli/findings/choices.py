"""The choices that findings most often offer. Each is a change to study.toml, in the shape of that file."""

from collections.abc import Mapping, Sequence
from typing import Any

from mrcli.findings.finding import Choice, Place


def setting(key: str, label: str, takes: str | None = None, /, **keys: Any) -> Choice:
    """Set keys at the top of the file."""
    return Choice(key, label, keys, takes)


def on_source(key: str, label: str, place: Place, takes: str | None = None, /, **keys: Any) -> Choice:
    """Set keys of [[source]] for the file or sheet of a place, whichever form it is read as."""
    return Choice(key, label, {"source": [{"file": place.file, **keys}]}, takes)


def exclusion(place: Place, reason: str, label: str = "Leave it out") -> Choice:
    entry = {"form": place.form, "file": place.file, "row": place.row, "reason": reason}
    return Choice("exclude", label, {"exclude": [entry]})


def correction(
    key: str, label: str, place: Place, column: str, was: str, value: str, reason: str, takes: str | None = None
) -> Choice:
    """`was` is what the cell holds now, so that the correction stops the run if the sheet is sorted."""
    entry = {"form": place.form, "file": place.file, "row": place.row, "column": column}
    return Choice(key, label, {"correct": [entry | {"was": was, "value": value, "reason": reason}]}, takes)


def recoding(
    key: str, label: str, form: str | None, field: str, meanings: Mapping[str, str], takes: str | None = None
) -> Choice:
    """Read some texts of a field as others. An empty text is a blank."""
    return Choice(key, label, {"codes": {form: {field: dict(meanings)}}}, takes)


def mapping(key: str, label: str, form: str | None, field: str, heading: str, takes: str | None = None) -> Choice:
    return Choice(key, label, {"columns": {form: {field: heading}}}, takes)


def ignoring(form: str | None, headings: Sequence[str], label: str = "Leave it unread") -> Choice:
    return Choice("ignore", label, {"ignore": {form: list(headings)}})
