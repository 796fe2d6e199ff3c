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


def exclusions(places: Sequence[Place], reason: str, label: str = "Leave them out") -> Choice:
    entries = [{"form": at.form, "file": at.file, "row": at.row, "reason": reason} for at in places]
    return Choice("exclude", label, {"exclude": entries})


def exclusion(place: Place, reason: str, label: str = "Leave it out") -> Choice:
    return exclusions([place], reason, label)


def correction(
    key: str, label: str, place: Place, column: str, was: str | None, value: str, reason: str, takes: str | None = None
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
