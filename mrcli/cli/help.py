"""A command's --help, with its options in groups and the few that most people need first."""

import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

MAIN = "Main options"
_MOST_NEEDED = ("species", "year", "years", "as_of", "history", "missed", "table", "out", "plot")
_HEADINGS = {
    "Inputs": "Finding the forms",
    "CellOptions": "Reading the cells",
    "Counting": "Which fish count",
    "Modelling": "Abundance model",
    "Testing": "Tests and strata",
    "Composing": "Composition",
}
_OUTPUT = "Output"


def heading_of(name: str, group: type) -> str:
    """The heading for a field of a dataclass of options, which goes by the class that declares the field."""
    if name in _MOST_NEEDED:
        return MAIN
    owner = next(own for own in group.__mro__ if name in inspect.get_annotations(own)).__name__
    if owner.endswith(_OUTPUT):
        return _OUTPUT
    return _HEADINGS.get(owner) or re.sub(r"(?<=[a-z])(?=[A-Z])", " ", owner).capitalize()


def arguments_among(parameters: Iterable[Any]) -> list[Any]:
    return [parameter for parameter in parameters if parameter.param_type_name == "argument"]


def write_options(parameters: Sequence[Any], headings: Mapping[str, str], context: Any, formatter: Any) -> None:
    """An option with no heading is the command's own, and is among the main ones."""
    arguments = arguments_among(parameters)
    sections = {"Arguments": [(own.metavar, own.help) for own in arguments], MAIN: []}
    sections |= {heading: [] for heading in _HEADINGS.values()}
    options = [parameter for parameter in parameters if parameter not in arguments]
    first = [option for name in _MOST_NEEDED for option in options if option.name == name]
    for option in [*first, *(option for option in options if option not in first)]:
        heading = _OUTPUT if "--help" in option.opts else headings.get(option.name, MAIN)
        if record := option.get_help_record(context):
            sections.setdefault(heading, []).append(record)
    for heading, records in sections.items():
        if records:
            with formatter.section(heading):
                formatter.write_dl(records)
