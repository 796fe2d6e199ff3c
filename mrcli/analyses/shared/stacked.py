"""One table from the results of several seasons."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from mrcli.results import Column, Result, Table

Name = TypeVar("Name", int, str)


def stacked_table(results: Mapping[Name, Result], name: str, which: Column) -> Table:
    """The table `name` of every season that has it, with a first column that says which."""
    tables = {season: table for season, result in results.items() for table in result.tables if table.name == name}
    first: Table = next(iter(tables.values()))
    rows = [{**row, which.key: season} for season, table in tables.items() for row in table.rows]
    layouts = [
        replace(layout, title=f"{layout.title}, {season}", on_screen=False)
        for season, table in tables.items()
        for layout in table.printed()
    ]
    return Table(name, first.title, [which, *first.columns], rows, layouts=layouts)
