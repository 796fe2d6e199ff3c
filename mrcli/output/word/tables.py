"""Tables in a Word document, ruled like those of the Fishery Data Series and sized to fit the page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mrcli.output.display import indented_columns, is_number, is_section, numeric_columns, show, spans, split_to_fit
from mrcli.output.word.markup import paragraph, run
from mrcli.output.word.template import Blank
from mrcli.results.tables import Cell, Layout

_AROUND_THE_BODY = 130
"""Points of a page that are left for a heading, the caption, the column headings and the note."""
_LINE_SPACING = 1.27
_SIZES = (9, 8, 7.5)
_SIZE_WHEN_SPLIT = 8
_PADDING = 7
_GUTTER = 6
"""Extra points before text that follows a number, which is aligned towards it."""
_ALIGNMENTS = {side: f'<w:jc w:val="{side}"/>' for side in ("left", "center", "right")}
_ALIGNMENTS["indented"] = f'<w:ind w:left="{_GUTTER * 20}"/>{_ALIGNMENTS["left"]}'
_RULE = '<w:{side} w:val="single" w:sz="6" w:space="0" w:color="000000"/>'


def _typeset(cell: Cell) -> str:
    return show(cell).replace("-", "−") if is_number(cell.value) else show(cell)


def _ems(text: str) -> float:
    """The width of text in Times, a little generously."""
    return sum(
        0.3 if c in " .,:;()-il/1ftjr'" and not c.isdigit() else 0.8 if c in "mw%" or c.isupper() else 0.52
        for c in text
    )


def _column_ems(
    layout: Layout, cells: Sequence[Sequence[str]], numeric: Sequence[bool]
) -> tuple[list[float], list[float]]:
    """Each column's least width, with long text wrapped, and its width with no text wrapped."""
    least, most, indented = [], [], indented_columns(numeric)
    for index, label in enumerate(layout.header):
        texts = [row[index] for row in cells if len(row) == len(layout.header)]
        word = max(map(_ems, [*label.split(), *(word for text in texts for word in text.split())]), default=1)
        longest = max(map(_ems, texts), default=1)
        gutter = _GUTTER / 7 if indented[index] else 0
        least.append(gutter + max(min(word, 16), longest if numeric[index] else min(longest, 9.5)))
        most.append(max(least[-1], gutter + longest, min(_ems(label), 8)))
    for first, last, label in spans(layout.spanners[0]) if layout.spanners else ():
        short = max(map(_ems, label.split())) - sum(least[first : last + 1])
        for index in range(first, last + 1):
            least[index] += max(short, 0) / (last + 1 - first)
    return least, [max(pair) for pair in zip(least, most, strict=True)]


class Part(NamedTuple):
    xml: str
    new_page: bool


def _stretched(least: Sequence[float], most: Sequence[float], room: float) -> list[float]:
    """Spare room unwraps text first. What is left widens a narrow table, but not so far that rows drift apart."""
    wanted = [high - low for low, high in zip(least, most, strict=True)]
    given = min(max(room - sum(least), 0) / sum(wanted), 1) if sum(wanted) else 0
    widths = [low + extra * given for low, extra in zip(least, wanted, strict=True)]
    return [width + min((room - sum(widths)) / len(widths), 48) for width in widths]


@dataclass(frozen=True)
class _Grid:
    """Some of a layout's columns, with their widths in points. `cells` holds the whole body as text."""

    layout: Layout
    cells: Sequence[Sequence[str]]
    columns: Sequence[int]
    widths: Sequence[float]
    aligns: Sequence[str]
    size: float
    blank: Blank

    def _lines(self, row: Sequence[str]) -> int:
        if len(row) == 1:
            return 1
        em = self.size * self.blank.font_width
        return max(
            sum(math.ceil(_ems(line) * em / width) or 1 for line in row[column].split("\n"))
            for column, width in zip(self.columns, self.widths, strict=True)
        )

    def pages(self) -> list[range]:
        """The rows of each page, shared evenly so that the last is no stub."""
        lines = list(map(self._lines, self.cells))
        most = (self.blank.height - _AROUND_THE_BODY) // (self.size * _LINE_SPACING)
        room = math.ceil(sum(lines) / (math.ceil(sum(lines) / most) or 1))
        starts, used = [0], 0
        for number, height in enumerate(lines):
            after_section = len(self.cells[number - 1]) == 1 < len(self.columns)
            if used >= room and not after_section:
                starts.append(number)
                used = 0
            used += height
        return [range(start, stop) for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True)]

    def _cell(
        self, text: str, first: int, last: int, align: str, rules: Sequence[str], keep: bool, heading: bool = False
    ) -> str:
        """A cell from the `first` of the grid's columns to the `last`. One that spans the body heads a section."""
        bold = "<w:b/>" if last > first and not heading else ""
        look = f'{bold}<w:sz w:val="{self.size * 2:.0f}"/>'
        more = f"{_ALIGNMENTS[align]}<w:rPr>{look}</w:rPr>"
        span = f'<w:gridSpan w:val="{last + 1 - first}"/>' if last > first else ""
        borders = f"<w:tcBorders>{''.join(_RULE.format(side=side) for side in rules)}</w:tcBorders>" if rules else ""
        low = '<w:vAlign w:val="bottom"/>' if heading else ""
        width = f'<w:tcW w:w="{sum(self.widths[first : last + 1]) * 20:.0f}" w:type="dxa"/>'
        words = paragraph(self.blank.styles["Table Text"], run(text, look), keep_with_next=keep, more=more)
        return f"<w:tc><w:tcPr>{width}{span}{borders}{low}</w:tcPr>{words}</w:tc>"

    def _headings(self) -> Iterator[list[str]]:
        for level, labels in enumerate(self.layout.spanners):
            starts = {first: (last, label) for first, last, label in spans([labels[i] for i in self.columns])}
            cells, at = [], 0
            while at < len(self.columns):
                last, label = starts.get(at, (at, ""))
                rules = (*(() if level else ("top",)), *(("bottom",) if label else ()))
                cells.append(self._cell(label, at, last, "center", rules, True, heading=True))
                at = last + 1
            yield cells
        rules = ("bottom",) if self.layout.spanners else ("top", "bottom")
        yield [
            self._cell(self.layout.header[column], at, at, self.aligns[at], rules, True, heading=True)
            for at, column in enumerate(self.columns)
        ]

    def _body(self, page: range) -> Iterator[list[str]]:
        for number in page:
            texts, ends_page = self.cells[number], number == page[-1]
            keep = not ends_page or (page.stop == len(self.cells) and bool(self.layout.footnotes))
            rules = ("bottom",) if ends_page else ()
            if is_section(self.layout, self.layout.body[number]):
                yield [self._cell(texts[0], 0, len(self.columns) - 1, "left", rules, keep)]
            else:
                yield [self._cell(texts[i], at, at, self.aligns[at], rules, keep) for at, i in enumerate(self.columns)]

    def xml(self, page: range) -> str:
        """Built as XML, since python-docx takes seconds over the thousands of cells in a daily worksheet."""
        rows = [f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(own)}</w:tr>" for own in self._headings()]
        rows += [f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(own)}</w:tr>" for own in self._body(page)]
        grid = "".join(f'<w:gridCol w:w="{width * 20:.0f}"/>' for width in self.widths)
        margins = "".join(f'<w:{side} w:w="{_PADDING * 10 - 10}" w:type="dxa"/>' for side in ("left", "right"))
        return (
            f'<w:tbl><w:tblPr><w:tblW w:w="{sum(self.widths) * 20:.0f}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )


def table_parts(layout: Layout, blank: Blank) -> Iterator[Part]:
    """One part, or several for a table that is too long for a page, or too wide for it even in small type."""
    cells = [list(map(_typeset, row)) for row in layout.body]
    numeric = numeric_columns(layout)
    indented = indented_columns(numeric)
    least_ems, most_ems = ([ems * blank.font_width for ems in own] for own in _column_ems(layout, cells, numeric))
    fitting = (size for size in _SIZES if sum(least_ems) * size + _PADDING * len(least_ems) <= blank.width)
    size = next(fitting, _SIZE_WHEN_SPLIT)
    least, most = ([ems * size + _PADDING for ems in own] for own in (least_ems, most_ems))
    for columns in split_to_fit(layout, least, blank.width + 0.01):
        widths = _stretched([least[index] for index in columns], [most[index] for index in columns], blank.width)
        aligns = ["right" if numeric[i] else "indented" if indented[i] else "left" for i in columns]
        grid = _Grid(layout, cells, columns, widths, aligns, size, blank)
        for page in grid.pages():
            yield Part(grid.xml(page), new_page=page.start > 0)
