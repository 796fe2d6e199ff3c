"""Laying a change over the text of study.toml, with the analyst's own comments and layout kept."""

import os
import re
from collections.abc import Iterable, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from mrcli.findings.questions import GROWING, GROWING_TABLES, is_same_entry, plain
from mrcli.reading.files.sheets import Sheet
from mrcli.season.setting_values import TypedDate
from mrcli.season.study_file import PASTED_TABLE


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(own) for key, own in value.items()})
    return table


def _entry(keys: Mapping[str, Any]) -> Any:
    table = tomlkit.table()
    _lay_over(table, keys, inline=True)
    return table


def _is_array_of_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(own, dict) for own in value)


def _lay_over(table: MutableMapping[str, Any], change: Mapping[str, Any], inline: bool, growing: bool = False) -> None:
    for key, value in change.items():
        known = table.get(key)
        if _is_array_of_tables(value):
            entries = tomlkit.aot() if known is None else known
            older = len(entries)
            for entry in value:
                # Two entries of one change for one form and sheet choose different rows of it.
                pool = entries[:older] if entry.get("form") and key == "source" else entries
                if same := [own for own in pool if is_same_entry(key, own.unwrap(), entry)]:
                    for own in same:
                        _lay_over(own, entry, inline=True)
                elif isinstance(entries, AoT):
                    entries.append(_entry(entry))
                    entries[-1].trivia.indent = "\n"
                else:
                    entries.append(_inline(entry))
            if known is None:
                table[key] = entries
        elif isinstance(value, dict) and isinstance(known, MutableMapping):
            _lay_over(known, value, inline, key in GROWING_TABLES)
        elif isinstance(value, list) and known is not None and (growing or key in GROWING | GROWING_TABLES):
            had = list(known) if isinstance(known, list) else [known]
            table[key] = [*had, *(own for own in value if own not in had)]
        else:
            table[key] = _inline(value) if inline else value


def amended(text: str, change: Mapping[str, Any]) -> str:
    """Tables are merged, arrays of tables gain entries, and other values are replaced."""
    change, rest = plain(change), ""
    try:
        document = tomlkit.parse(text)
    except TOMLKitError:
        # We read a file that names a table twice, but tomlkit does not. What follows the first such table is left be.
        first = PASTED_TABLE.search(text)
        text, rest = (text[: first.start()], text[first.start() :]) if first else (text, "")
        document = tomlkit.parse(text)
    # A new key goes first: beneath a commented-out table, it would join that table when the table was switched on.
    top = {key: value for key, value in change.items() if not (isinstance(value, dict) or _is_array_of_tables(value))}
    new = {key: value for key, value in top.items() if key not in document}
    _lay_over(document, {key: value for key, value in change.items() if key not in new}, inline=False)
    edited = tomlkit.dumps(document)
    return re.sub(
        r"\A\n+", "", tomlkit.dumps(new) + edited + ("\n" if rest and not edited.endswith("\n") else "") + rest
    )


def from_folder(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def relocated(change: Mapping[str, Any], sheets: Iterable[Sheet], folder: Path) -> Mapping[str, Any]:
    """A choice names a form's file as its findings do, where the study file needs the way to it from its own folder."""
    paths = {sheet.shown or sheet.path.name: sheet.path for sheet in sheets}
    entries = [
        entry | {"file": from_folder(paths[entry["file"]], folder)}
        if entry.get("form") and entry["file"] in paths
        else entry
        for entry in change.get("source", ())
    ]
    return {**change, "source": entries} if entries else change


def as_toml(value: Any) -> Any:
    """A setting's value as study.toml would hold it. A date with no year stays as it was typed."""
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        return {
            fields[key].alias or key: as_toml(getattr(value, key)) for key in fields if key in value.model_fields_set
        }
    if isinstance(value, Mapping):
        return {key: as_toml(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_toml, value))
    return value.text if isinstance(value, TypedDate) else value
