"""What an analysis returns: named tables, notes and findings, with no rendering of its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from mrcli.findings import Finding
from mrcli.results.charts import Chart

if TYPE_CHECKING:
    import pandas as pd

ALL = "all"
"""What a classifying column holds in a row that does not split on it."""

Record = Mapping[str, Any]


class Style(NamedTuple):
    """How a value is shown. Values themselves are never rounded."""

    kind: Literal["text", "term", "number", "tally", "percent", "p", "date"]
    decimals: int = 0


TEXT = Style("text")
TERM = Style("term")
"""One of our own code words, shown as English."""
DATE = Style("date")
WHOLE, TENTHS, HUNDREDTHS, THOUSANDTHS = (Style("number", decimals) for decimals in range(4))
TALLY = Style("tally", 2)
"""A number of fish: whole if it was counted, with decimals if it was estimated."""
PERCENT, WHOLE_PERCENT = Style("percent", 1), Style("percent")
P_VALUE = Style("p", 3)


class Cell(NamedTuple):
    value: Any = None
    style: Style = TEXT


@dataclass(frozen=True)
class Column:
    """A column with no `label` is in the tidy table only, not on screen or in a report."""

    key: str
    label: str | None = None
    style: Style = TEXT


@dataclass(frozen=True)
class Layout:
    """A table as it is printed.

    `spanners` are heading rows above `header`, in which equal neighbours merge. The first `stubs` columns name
    the row, and are repeated when the table has to be split. A body row of one cell heads a section.
    """

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[Cell]]
    stubs: int = 1
    spanners: Sequence[Sequence[str]] = ()
    footnotes: Sequence[str] = ()
    on_screen: bool = True
    lead: str = ""
    """What the screen says between the title and the table."""


def lay_out(
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Record],
    *,
    stubs: int = 1,
    footnotes: Sequence[str] = (),
    on_screen: bool = True,
) -> Layout:
    """The plain layout: a printed row for each record, without the columns that are blank throughout."""
    labelled = [column for column in columns if column.label is not None]
    shown = [column for column in labelled if any(row.get(column.key) is not None for row in rows)]
    body = [[Cell(row.get(column.key), column.style) for column in shown] for row in rows]
    stubs = sum(column in shown for column in labelled[:stubs])
    return Layout(title, [c.label or "" for c in shown], body, stubs, (), footnotes, on_screen)


@dataclass(frozen=True)
class Table:
    """Tidy rows, and how to print them. With no `layouts` of its own it is printed plainly."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Record]
    stubs: int = 1
    footnotes: Sequence[str] = ()
    on_screen: bool = True
    in_document: bool = True
    layouts: Sequence[Layout] | None = None
    brief: Layout | None = None
    """What the screen shows in place of a table that is not `on_screen`. It goes in no file."""

    def records(self) -> list[dict[str, Any]]:
        return [{column.key: row.get(column.key) for column in self.columns} for row in self.rows]

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.records(), columns=[column.key for column in self.columns])

    def printed(self) -> list[Layout]:
        layouts: Iterable[Layout] | None = self.layouts
        if layouts is None:
            plain = lay_out(
                self.title,
                self.columns,
                self.rows,
                stubs=self.stubs,
                footnotes=self.footnotes,
                on_screen=self.on_screen,
            )
            layouts = [plain]
        return [layout for layout in layouts if layout.body]


@dataclass
class Result:
    """`result["ledger"]` is that table as a DataFrame.

    `summary` states the answer in sentences, `methods` says how it was reached, and `notes` explain each
    automatic choice, the weightiest first, since the screen has room for only a few. `actions` say what was done
    with files and what to do next, and are always shown.
    """

    command: str
    title: str
    tables: list[Table] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    actions: list[str] = field(default_factory=list)

    def table(self, name: str) -> Table:
        for table in self.tables:
            if table.name == name:
                return table
        raise KeyError(name)

    def __getitem__(self, name: str) -> "pd.DataFrame":
        return self.table(name).frame()


class Section(NamedTuple):
    """`name` starts the names of its files. `species` is set where one analysis was run for each of several."""

    name: str
    heading: str
    result: Result
    species: str | None = None


@dataclass
class Report:
    """`skipped` gives, for each analysis that was not run, what it needs.

    `species` is that of every section which names none of its own.
    """

    title: str
    sections: list[Section] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    species: str | None = None


def findings_table(findings: Sequence[Finding]) -> Table:
    keys = ("level", "code", "file", "row", "column", "value", "message")
    columns = [Column(key, key.capitalize()) for key in keys]
    return Table("findings", "Findings", columns, [found.record() for found in findings], on_screen=False)
