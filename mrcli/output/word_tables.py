"""Tables in a Word document, ruled like those of the Fishery Data Series and sized to fit the page."""

import math
from collections.abc import Sequence
from xml.sax.saxutils import escape

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from mrcli.output.display import indented_columns, is_section, numeric_columns, printable, show, spans, split_to_fit
from mrcli.results import Layout

PAGE_POINTS = 468
LINES_ON_A_PAGE = 48
"""Of a table's body, leaving room for a section heading, the caption, column headings and footnotes."""

_SIZES = (9, 8, 7.5)
_SIZE_WHEN_SPLIT = 8
_PADDING = 7
_GUTTER = 6
"""Extra points before text that follows a number, which is aligned towards it."""
_ALIGNMENTS = {side: f'<w:jc w:val="{side}"/>' for side in ("left", "center", "right")}
_ALIGNMENTS["indented"] = f'<w:ind w:left="{_GUTTER * 20}"/>{_ALIGNMENTS["left"]}'
_RULE = '<w:{side} w:val="single" w:sz="6" w:space="0" w:color="000000"/>'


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


def _stretched(least: Sequence[float], most: Sequence[float]) -> list[float]:
    """Spare room unwraps text first. What is left widens a narrow table, but not so far that rows drift apart."""
    wanted = [high - low for low, high in zip(least, most, strict=True)]
    given = min(max(PAGE_POINTS - sum(least), 0) / sum(wanted), 1) if sum(wanted) else 0
    widths = [low + extra * given for low, extra in zip(least, wanted, strict=True)]
    return [width + min((PAGE_POINTS - sum(widths)) / len(widths), 36) for width in widths]


def _pages(cells: Sequence[Sequence[str]], columns: Sequence[int], widths: Sequence[float], size: float) -> list[slice]:
    """The rows of each page, shared evenly so that the last is no stub."""

    def lines_of(text: str, width: float) -> int:
        return sum(math.ceil(_ems(line) * size / width) or 1 for line in text.split("\n"))

    lines = [max(map(lines_of, (row[i] for i in columns), widths)) if len(row) > 1 else 1 for row in cells]
    room = math.ceil(sum(lines) / (math.ceil(sum(lines) / LINES_ON_A_PAGE) or 1))
    starts, used = [0], 0
    for number, height in enumerate(lines):
        after_section = len(cells[number - 1]) == 1 < len(columns)
        if used >= room and not after_section:
            starts.append(number)
            used = 0
        used += height
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], None], strict=True)]


def _cell(
    text: str,
    width: float,
    size: float,
    align: str,
    keep: bool,
    rules: Sequence[str] = (),
    span: int = 1,
    bold: bool = False,
) -> str:
    borders = "".join(_RULE.format(side=side) for side in rules)
    lines = '</w:t><w:br/><w:t xml:space="preserve">'.join(map(escape, printable(text).split("\n")))
    weight = "<w:b/>" if bold else ""
    keep_next = "<w:keepNext/>" if keep else ""
    font = f'<w:rPr>{weight}<w:sz w:val="{size * 2:.0f}"/></w:rPr>'
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width * 20:.0f}" w:type="dxa"/><w:gridSpan w:val="{span}"/>'
        f"<w:tcBorders>{borders}</w:tcBorders>"
        f'<w:vAlign w:val="{"bottom" if "top" in rules or span > 1 else "top"}"/></w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="TableText"/>{keep_next}{_ALIGNMENTS[align]}{font}</w:pPr>'
        f'<w:r>{font}<w:t xml:space="preserve">{lines}</w:t></w:r></w:p></w:tc>'
    )


def _row(cells: Sequence[str], heading: bool = False) -> str:
    repeated = "<w:tblHeader/>" if heading else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{''.join(cells)}</w:tr>"


def _table_xml(
    layout: Layout, page: slice, columns: Sequence[int], widths: Sequence[float], aligns: Sequence[str], size: float
) -> str:
    """Built as XML, since python-docx takes seconds over the thousands of cells in a daily worksheet."""
    rows = []
    for labels in layout.spanners:
        starts = {first: (last, label) for first, last, label in spans([labels[i] for i in columns])}
        cells, at = [], 0
        while at < len(columns):
            last, label = starts.get(at, (at, ""))
            rules = ("top", "bottom") if label else ("top",)
            cells.append(_cell(label, sum(widths[at : last + 1]), size, "center", True, rules, last + 1 - at))
            at = last + 1
        rows.append(_row(cells, heading=True))
    rules = ("bottom",) if layout.spanners else ("top", "bottom")
    heading = [
        _cell(layout.header[i], w, size, a, True, rules) for i, w, a in zip(columns, widths, aligns, strict=True)
    ]
    rows.append(_row(heading, heading=True))
    shown = layout.body[page]
    for number, body in enumerate(shown, 1):
        last_row = number == len(shown)
        keep = not last_row or (page.stop is None and bool(layout.footnotes))
        if is_section(layout, body):
            rows.append(_row([_cell(show(body[0]), sum(widths), size, "left", True, (), len(columns), bold=True)]))
        else:
            under = ("bottom",) if last_row else ()
            rows.append(
                _row(
                    [
                        _cell(show(body[i]), w, size, a, keep, under)
                        for i, w, a in zip(columns, widths, aligns, strict=True)
                    ]
                )
            )
    grid = "".join(f'<w:gridCol w:w="{width * 20:.0f}"/>' for width in widths)
    margins = "".join(f'<w:{side} w:w="{_PADDING * 10 - 10}" w:type="dxa"/>' for side in ("left", "right"))
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths) * 20:.0f}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def add_table(document: Document, number: str, layout: Layout) -> None:
    """The caption, the table and its footnotes. One too long, or too wide even in small type, continues in parts."""
    cells = [[show(cell) for cell in row] for row in layout.body]
    numeric = numeric_columns(layout)
    indented = indented_columns(numeric)
    least_ems, most_ems = _column_ems(layout, cells, numeric)
    fitting = (size for size in _SIZES if sum(least_ems) * size + _PADDING * len(least_ems) <= PAGE_POINTS)
    size = next(fitting, _SIZE_WHEN_SPLIT)
    least, most = ([ems * size + _PADDING for ems in own] for own in (least_ems, most_ems))
    title = layout.title
    for columns in split_to_fit(layout, least, PAGE_POINTS + 0.01):
        widths = _stretched([least[index] for index in columns], [most[index] for index in columns])
        aligns = ["right" if numeric[i] else "indented" if indented[i] else "left" for i in columns]
        for page in _pages(cells, columns, widths, size):
            caption = document.add_paragraph(printable(f"Table {number}.–{title}."), "Caption")
            caption.paragraph_format.keep_with_next = True
            caption.paragraph_format.page_break_before = page.start > 0
            caption._p.addnext(parse_xml(_table_xml(layout, page, columns, widths, aligns, size)))
            title = "Continued"
    for footnote in layout.footnotes:
        paragraph = document.add_paragraph(printable(footnote), "Table Note")
        paragraph.paragraph_format.keep_with_next = footnote is not layout.footnotes[-1]
