"""Results and findings on screen."""

import math
import re
import shutil
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, zip_longest
from typing import TextIO

from rich import box
from rich.cells import cell_len, chop_cells, set_cell_size
from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Table as RichTable
from rich.text import Text

from mrcli.findings import Finding, Level
from mrcli.findings.questions import is_question, plain, question_id
from mrcli.output.display import is_section, numeric_columns, printable, show, spans, split_to_fit
from mrcli.results.phrases import NO_BREAK, listing, plural, row_ranges
from mrcli.results.tables import Layout, Result, Table

# --- Folding repeats of one problem, and the lesser notes, for a reader who does not need each of them.

LEVELS: tuple[Level, ...] = ("error", "warning", "note")
_LINES_OF_NOTES = 6
_LINE = 76
SLIGHT = 0.1
"""Warnings that together move the answer by less than this share of its SE take one line."""
_SIZED_IN_FULL, _TELLING = 2, 0.25
"""The effect of other sized warnings is in the summary. So many kinds are spelled out, if they move the answer by so
many SEs, and so is any kind that moves it by a whole SE."""


def _lesser(findings: Sequence[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The warnings that are slight, and those that are outweighed by others. Only a sized warning can be either.

    A comment on a row that another warning has sized is about the same doubt.
    """
    sized = {(found.place.file, found.place.row) for found in findings if found.place.row and "moves" in found.facts}
    kinds: defaultdict[str, list[Finding]] = defaultdict(list)
    for found in (found for found in findings if found.level == "warning"):
        if "moves" in found.facts or (found.code == "comment" and (found.place.file, found.place.row) in sized):
            kinds[found.code].append(found)
    sizes = {code: sum(found.facts.get("moves", 0) for found in own) for code, own in kinds.items()}
    order = sorted(kinds, key=sizes.__getitem__)
    totals = accumulate(map(sizes.__getitem__, order))
    slight = [code for code, total in zip(order, totals, strict=True) if total < SLIGHT]
    rest = order[len(slight) :]
    outweighed = [code for code in rest if sizes[code] < (1 if code in rest[:-_SIZED_IN_FULL] else _TELLING)]
    # A line of its own says more of one warning than a line that only counts it.
    outweighed = outweighed if sum(len(kinds[code]) for code in outweighed) > 1 else []
    return [found for code in slight for found in kinds[code]], [found for code in outweighed for found in kinds[code]]


def _tally(findings: Sequence[Finding]) -> str:
    return listing(f"{count:,} {code}" for code, count in Counter(found.code for found in findings).most_common())


def _folded(findings: Iterable[Finding], shown: Mapping[Level, int]) -> list[tuple[list[Finding], str]]:
    """Repeats of one problem: as many as are `shown` at its level, and a phrase for the rest.

    Errors come first, and each level keeps its order. Of findings about no one row, only like notes are folded.
    """
    groups: defaultdict[object, list[Finding]] = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: LEVELS.index(finding.level)):
        place = finding.place
        if place.row:
            groups[finding.level, finding.code, place.file, place.column].append(finding)
        else:
            groups[(finding.message, place.column) if finding.level == "note" else finding].append(finding)
    folds = []
    for group in groups.values():
        most = shown[group[0].level]
        most += len(group) == most + 1 and group[0].level != "warning"
        listed, rest = group[:most], group[most:]
        rows = row_ranges((finding.place.row for finding in rest if finding.place.row), 12)
        where = "other files or sheets" if not rows else f"rows {rows}" if len(rest) > 1 else f"row {rows}"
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
_LONGEST_CELL = 40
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


def print_paragraph(console: Console, text: str, first: str = "", rest: str = "", style: str = "") -> None:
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
        print_paragraph(console, f"{layout.title} (continued)" if number else layout.title, style="bold")
        if layout.lead and not number:
            print_paragraph(console, layout.lead)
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
        print_paragraph(console, footnote, style="dim")


def print_result(console: Console, result: Result, chosen: Sequence[Table] | None, notes: Sequence[str]) -> None:
    """The summary, then the main tables or the `chosen` ones in full, then the given `notes` and the actions."""
    print_paragraph(console, result.title, style="bold")
    for sentence in result.summary:
        print_paragraph(console, sentence, rest="  ")
    for table in result.tables if chosen is None else chosen:
        for layout in table.printed():
            if layout.on_screen or chosen is not None:
                _print_layout(console, layout)
        if chosen is None and table.brief and table.brief.body:
            _print_layout(console, table.brief)
    closing = list(notes)
    waiting = [t.name for t in result.tables if t.name != "findings" and not all(p.on_screen for p in t.printed())]
    if waiting and chosen is None:
        closing.append(f"More with --table NAME or --out: {', '.join(waiting)}.")
    closing += result.actions
    if closing:
        console.print()
    for text in closing:
        print_paragraph(console, text, "- ", "  ")


def _print_changes(console: Console, finding: Finding) -> None:
    import tomlkit

    for choice in finding.choices if is_question(finding) else ():
        lines = "".join(f"\n  {line}" for line in tomlkit.dumps(plain(choice.change)).splitlines() if line)
        print_paragraph(
            console, f"{question_id(finding)}={choice.key}: {choice.label}. In study.toml:{lines}", "  ", "  "
        )


def print_findings(console: Console, findings: Sequence[Finding], shown: Mapping[Level, int] | None) -> None:
    """`shown` is how many repeats of one problem to list at each level; with None, all are, with their choices."""
    slight, outweighed = _lesser(findings) if shown else ([], [])
    if shown is None:
        folds = [(sorted(findings, key=lambda finding: LEVELS.index(finding.level)), "")]
    else:
        lesser = {*slight, *outweighed}
        folds = _folded((found for found in findings if found not in lesser), shown)
    for listed, rest in folds:
        for finding in listed:
            print_paragraph(
                console, f"{finding}{NO_BREAK}[{finding.code}]", f"{finding.level}: ", "  ", _COLOURS[finding.level]
            )
            if shown is None:
                _print_changes(console, finding)
        if rest:
            print_paragraph(console, f"... {rest} (--verbose lists all).", "  ", "  ")
    if outweighed:
        print_paragraph(
            console,
            f"Lesser doubts, within the range above: {_tally(outweighed)}.",
            "warning: ",
            "  ",
            _COLOURS["warning"],
        )
    if slight:
        text = f"{plural(len(slight), 'slight doubt')} could move it by under a tenth of its SE in all."
        print_paragraph(console, text, "warning: ", "  ", _COLOURS["warning"])


def print_rows(console: Console, rows: Sequence[Sequence[str]]) -> None:
    """Rows of a form under their headings, without the columns that are blank in them or that do not fit."""
    columns = [
        [printable(" ".join(cell.split()))[:_LONGEST_CELL] for cell in own] for own in zip_longest(*rows, fillvalue="")
    ]
    columns = [own for own in columns if any(own[1:])]
    for cells in zip(*columns, strict=True):
        padded = (set_cell_size(cell, max(map(cell_len, own))) for cell, own in zip(cells, columns, strict=True))
        console.print(Text(f"    {'  '.join(padded)}".rstrip(), style="dim"), no_wrap=True, overflow="ellipsis")


def print_choices(console: Console, lines: Sequence[tuple[str, str, str]]) -> None:
    table = RichTable(box=None, show_header=False, padding=(0, 0, 0, 2))
    for line in lines:
        table.add_row(*(Text(printable(text)) for text in line))
    _print_table(console, table)


def print_note_count(console: Console, count: int) -> None:
    print_paragraph(console, f"{plural(count, 'note')} not shown; --verbose lists every one.", style="dim")
