"""Lines of study.toml that a message offers. Each block is whole, so it works when pasted at the end of the file."""

import json
from collections.abc import Mapping

from mrcli.findings import Place


def toml_value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_value(str(key))} = {toml_value(own)}" for key, own in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def block(table: str, keys: Mapping[str, object]) -> str:
    """Indented lines to end a message with. `table` has its brackets, and a key whose value is None is left out."""
    lines = [table, *(f"{key} = {toml_value(value)}" for key, value in keys.items() if value is not None)]
    return "".join(f"\n  {line}" for line in lines)


def exclusion_block(place: Place, reason: str) -> str:
    return block("[[exclude]]", {"form": place.form, "file": place.file, "row": place.row, "reason": reason})


def correction_block(place: Place, column: str, was: str, value: str, reason: str) -> str:
    """`was` is what the cell holds now, so that the correction stops the run if the sheet is sorted."""
    where = {"form": place.form, "file": place.file, "row": place.row}
    return block("[[correct]]", where | {"column": column, "was": was, "value": value, "reason": reason})


def codes_block(form: str | None, field: str, meanings: Mapping[str, str]) -> str:
    return block(f"[codes.{form}.{field}]", {toml_value(text): meaning for text, meaning in meanings.items()})
