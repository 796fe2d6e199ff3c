"""Results and findings on screen."""

import math
import re
import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Table as RichTable
from rich.text import Text

from mrcli.findings import Finding, Level
from mrcli.output.display import is_section, numeric_columns, printable, show, spans, split_to_fit
from mrcli.results.phrases import NO_BREAK, plural, row_ranges
from mrcli.results.tables import Layout, Result, Table

# --- Folding repeats of one problem, and the lesser notes, for a reader who does not need each of them.

LEVELS: tuple[Level, ...] = ("error", "warning", "note")
_LINES_OF_NOTES = 6
_LINE = 76
_MOST_REMEDIES = 50
"""Beyond this many errors of one kind the fault is in the column or the file, and is not mended row by row."""


def _remedy(finding: Finding) -> str:
    """The lines that a message offers for pasting."""
    return finding.message.partition("\n")[2]


def _split(group: Sequence[Finding], shown: int) -> tuple[list[Finding], list[Finding]]:
    """Those to list and those to count. An error with a remedy of its own is listed."""
    listed: list[Finding] = []
    rest, remedies = [], {""}
    for finding in group:
        mends = finding.level == "error" and _remedy(finding) not in remedies and len(remedies) <= _MOST_REMEDIES
        if len(listed) < shown or mends:
            listed.append(finding)
            remedies.add(_remedy(finding))
        else:
            rest.append(finding)
    return (listed, rest) if len(rest) > 1 or group[0].level == "warning" else (list(group), [])


def _folded(findings: Iterable[Finding], shown: Mapping[Level, int]) -> list[tuple[list[Finding], str]]:
    """Repeats of one problem: as many as are `shown` at its level, and a phrase for the rest.

    Errors come first, and each level keeps its order. A finding that is about no one row is never folded.
    """
    groups: defaultdict[object, list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: LEVELS.index(finding.level)):
        place = finding.place
        groups[(finding.level, finding.code, place.file, place.column) if place.row else finding].append(finding)
    folds = []
    for group in groups.values():
        listed, rest = _split(group, shown[group[0].level])
        rows = row_ranges((finding.place.row for finding in rest if finding.place.row), 12)
        where = f"rows {rows}" if len(rest) > 1 else f"row {rows}"
        folds.append((listed, f"and {len(rest):,} more like this, in {where}" if rest else ""))
    return folds


def leading_notes(notes: Sequence[str]) -> list[str]:
    """The first note, and as many more as fit in a few lines."""
    leading: list[str] = []
    lines = 0
    for text in notes:
        lines += math.ceil(len(text) / _LINE)
        if leading and lines > _LINES_OF_NOTES:
            break
        leading.append(text)
    return leading


# --- Results and findings on screen. Nothing is ever read as markup, and no number is cut short.

_GAP = 2
_LONGEST_WORD = 24
_OPTION = re.compile(r"""(?<!\S)--[a-z-]+ ("[^"]*"|'[^']*'|\S+)""")
_COLOURS = {"error": "bold red", "warning": "yellow", "note": "dim"}
_RULES = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Leave a closed pipe to the caller; rich would exit with a status that means bad data."""
        raise BrokenPipeError


def console_for(stream: TextIO) -> Console:
    width = max(shutil.get_terminal_size().columns, 40) if stream.isatty() else 80
    return _Console(file=stream, width=min(width, 132), markup=False, emoji=False, highlight=False)


def _paragraph(console: Console, text: str, first: str = "", rest: str = "", style: str = "") -> None:
    """Later lines of `text` are printed as they are, so that they can be copied. An option keeps its value too."""
    lead, *others = printable(text).split("\n")
    lead = _OPTION.sub(lambda option: option[0].replace(" ", NO_BREAK), lead)
    lines = textwrap.wrap(
        first + lead, console.width, subsequent_indent=rest, break_on_hyphens=False, break_long_words=False
    )
    lines = [line.replace(NO_BREAK, " ") for line in lines]
    styled = Text("\n".join([*lines, *(rest + line for line in others)]))
    styled.stylize(style, 0, len(first) or None)
    console.print(styled, soft_wrap=True)


def _widths(layout: Layout, cells: list[list[str]], numeric: list[bool], room: int) -> tuple[list[int], list[int]]:
    """Each column's least width, with its words wrapped, and its width with nothing wrapped."""
    least, most = [], []
    for index, label in enumerate(layout.header):
        texts = [row[index] for row in cells if index < len(row)]
        words = label.split() + (texts if numeric[index] else [word for text in texts for word in text.split(" ")])
        longest = max(map(cell_len, words), default=1)
        most.append(max(1, *map(cell_len, [label, *texts])))
        floor = min(max(map(cell_len, texts), default=1), room // 4) if index < layout.stubs else 1
        least.append(longest if numeric[index] else max(min(longest, _LONGEST_WORD), floor, 1))
    for first, last, label in spans(layout.spanners[0]) if layout.spanners else ():
        least[first] += max(
            min(cell_len(label), _LONGEST_WORD) - sum(least[first : last + 1]) - _GAP * (last - first), 0
        )
    return least, [max(pair) for pair in zip(least, most, strict=True)]


def _widened(widths: dict[int, int], most: list[int], numeric: list[bool], room: int) -> dict[int, int]:
    """Spare room goes first to the text that is most squeezed, then to headings that it would unwrap."""
    spare = room + _GAP - sum(width + _GAP for width in widths.values())
    while spare > 0 and (short := [i for i in widths if widths[i] < most[i] and not numeric[i]]):
        widths[max(short, key=lambda index: most[index] - widths[index])] += 1
        spare -= 1
    if sum(most[index] - width for index, width in widths.items()) <= spare:
        return {index: most[index] for index in widths}
    return widths


def _stacked(layout: Layout, cells: list[list[str]], widths: dict[int, int]) -> list[Text]:
    """Each column as one block of wrapped lines, which rich lays out many times faster than separate cells."""
    blocks: dict[int, list[tuple[str, str]]] = {index: [] for index in widths}
    for row, texts in zip(layout.body, cells, strict=True):
        wrapped = {index: _lines(texts[index] if index < len(texts) else "", widths[index]) for index in widths}
        height = max(map(len, wrapped.values()))
        style = "bold" if is_section(layout, row) else ""
        for index, lines in wrapped.items():
            blocks[index] += [(f"{line}\n", style) for line in lines + [""] * (height - len(lines))]
    return [Text.assemble(*block)[:-1] for block in blocks.values()]


def _lines(text: str, width: int) -> list[str]:
    lines = (
        [text] if cell_len(text) <= width and "\n" not in text else textwrap.wrap(text, width, break_on_hyphens=False)
    )
    return [part for line in lines for part in chop_cells(line.replace(NO_BREAK, " "), width) or [""]] or [""]


def _print_table(console: Console, table: RichTable) -> None:
    """Without the spaces that rich pads each line with."""
    printed: list[Segment] = []
    for segments in console.render_lines(table, pad=False):
        width = cell_len("".join(segment.text for segment in segments).rstrip())
        printed += [*Segment.adjust_line_length(segments, width), Segment.line()]
    console.print(Segments(printed), crop=False)


def _print_layout(console: Console, layout: Layout) -> None:
    cells = [[show(cell) for cell in row] for row in layout.body]
    numeric = numeric_columns(layout)
    least, most = _widths(layout, cells, numeric, console.width)
    parts = split_to_fit(layout, [width + _GAP for width in least], console.width + _GAP)
    for number, columns in enumerate(parts):
        widths = _widened({index: least[index] for index in columns}, most, numeric, console.width)
        console.print()
        _paragraph(console, f"{layout.title} (continued)" if number else layout.title, style="bold")
        for labels in layout.spanners:
            line = ""
            for first, last, label in spans([labels[index] for index in columns]):
                line = line.ljust(sum(widths[index] + _GAP for index in columns[:first]))
                width = sum(widths[index] + _GAP for index in columns[first : last + 1]) - _GAP
                line += printable(f" {label} " if width > len(label) + 2 else label).center(width, "-")
            console.print(Text(line), soft_wrap=True)
        table = RichTable(box=_RULES, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for index in columns:
            heading = Text(printable(layout.header[index]))
            table.add_column(
                heading, justify="right" if numeric[index] else "left", width=widths[index], overflow="fold"
            )
        table.add_row(*_stacked(layout, cells, widths))
        _print_table(console, table)
    for footnote in layout.footnotes:
        _paragraph(console, footnote, style="dim")


def print_result(console: Console, result: Result, chosen: Sequence[Table] | None, notes: Sequence[str]) -> None:
    """The summary, then the main tables or the `chosen` ones in full, then the given `notes` and the actions."""
    _paragraph(console, result.title, style="bold")
    for sentence in result.summary:
        _paragraph(console, sentence, rest="  ")
    for table in result.tables if chosen is None else chosen:
        for layout in table.printed():
            if layout.on_screen or chosen is not None:
                _print_layout(console, layout)
    closing = list(notes)
    waiting = [t.name for t in result.tables if t.name != "findings" and not all(p.on_screen for p in t.printed())]
    if waiting and chosen is None:
        closing.append(f"More with --table NAME or --out: {', '.join(waiting)}.")
    closing += result.actions
    if closing:
        console.print()
    for text in closing:
        _paragraph(console, text, "- ", "  ")


def print_findings(console: Console, findings: Iterable[Finding], shown: Mapping[Level, int] | None) -> None:
    """`shown` is how many repeats of one problem to list at each level; with None, all are listed."""
    if shown is None:
        folds = [(sorted(findings, key=lambda finding: LEVELS.index(finding.level)), "")]
    else:
        folds = _folded(findings, shown)
    for listed, rest in folds:
        for finding in listed:
            lead, newline, remedy = str(finding).partition("\n")
            # On a line of its own, the code would look like the start of the TOML beneath it.
            text = f"{lead}{NO_BREAK}[{finding.code}]{newline}{remedy}"
            _paragraph(console, text, f"{finding.level}: ", "  ", _COLOURS[finding.level])
        if rest:
            _paragraph(console, f"... {rest} (--verbose lists all).", "  ", "  ")


def print_note_count(console: Console, count: int) -> None:
    _paragraph(console, f"{plural(count, 'note')} not shown; --verbose lists every one.", style="dim")
