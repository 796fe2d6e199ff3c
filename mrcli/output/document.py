"""The draft report as a Word document: methods, results, tables, figures and an appendix."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from mrcli.findings import Finding
from mrcli.output.display import printable
from mrcli.output.folding import LEVELS, folded
from mrcli.output.literature import cited_in
from mrcli.output.word_tables import add_table
from mrcli.prose import listing, runs
from mrcli.results import Cell, Layout, Report, Section
from mrcli.version import STAMP

_STYLES = {  # size, bold, space before, space after
    "Normal": (11, False, 0, 8),
    "Title": (18, True, 0, 6),
    "Heading 1": (14, True, 18, 6),
    "Heading 2": (12, True, 12, 4),
    "Caption": (10, False, 16, 4),
    "List Bullet": (10, False, 0, 4),
    "Table Text": (9, False, 0.5, 0.5),
    "Table Note": (8, False, 2, 0),
}
_IN_APPENDIX = ("ledger", "daily", "temperatures", "contingency")
_EDITS = {"excluded": "Exclusions", "corrected": "Corrections"}
_FINDINGS_OF_EACH = 6


def _blank_document(title: str) -> Document:
    document = docx.Document()
    document.core_properties.title, document.core_properties.author = title[:250], ""
    document.core_properties.comments = STAMP
    for name, (size, bold, before, after) in _STYLES.items():
        style = (
            document.styles[name]
            if name in document.styles
            else document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        )
        for themed in style.element.xpath(".//w:rFonts | .//w:pBdr"):
            themed.getparent().remove(themed)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = "Times New Roman", Pt(size), bold, RGBColor(0, 0, 0)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    page = document.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return document


def _numbered(kind: str, numbers: Sequence[int], series: str = "") -> list[str]:
    if not numbers:
        return []
    parts = [
        f"{series}{first}" if first == last else f"{series}{first}–{series}{last}" for first, last in runs(numbers)
    ]
    noun = kind if len(numbers) == 1 else f"{kind}s"
    return [f"{noun} {listing(parts)}"]


@dataclass
class _Draft:
    """Tables and figures are numbered in the order in which they appear."""

    document: Document
    images: Mapping[str, bytes]
    series: str = ""
    tables: int = 0
    figures: int = 0
    said: set[str] = field(default_factory=set)

    def say(self, sentences: Iterable[str], style: str = "Normal") -> None:
        if text := " ".join(dict.fromkeys(sentences)):
            self.document.add_paragraph(printable(text), style)

    def table(self, layout: Layout) -> None:
        self.tables += 1
        add_table(self.document, f"{self.series}{self.tables}", layout)

    def results(self, section: Section, appendix_numbers: Sequence[int]) -> None:
        result, layouts = section.result, _layouts(section, in_appendix=False)
        charts = [chart for chart in result.charts if f"{section.name}_{chart.name}" in self.images]
        tables = range(self.tables + 1, self.tables + len(layouts) + 1)
        figures = range(self.figures + 1, self.figures + len(charts) + 1)
        pointers = listing(
            [*_numbered("Table", tables), *_numbered("Figure", figures), *_numbered("Table", appendix_numbers, "A")]
        )
        self.say([section.heading], "Heading 2")
        self.say([*result.summary, f"See {pointers}."] if pointers else result.summary)
        self.say(note for note in result.notes if note not in self.said and result.command != "weir")
        self.said |= {*result.summary, *result.notes}
        for layout in layouts:
            self.table(layout)
        for chart in charts:
            self.figures += 1
            picture = self.document.add_paragraph()
            picture.paragraph_format.keep_with_next, picture.paragraph_format.space_before = True, Pt(18)
            picture.add_run().add_picture(io.BytesIO(self.images[f"{section.name}_{chart.name}"]), width=Inches(6.5))
            caption = self.document.add_paragraph(printable(f"Figure {self.figures}.–{chart.caption}."), "Caption")
            caption.paragraph_format.space_before = Pt(0)

    def findings(self, title: str, findings: Sequence[Finding], shown: int) -> None:
        body = []
        for listed, rest in folded(findings, dict.fromkeys(LEVELS, shown)):
            body += [[Cell(str(found.place) or "The season"), Cell(_without_remedy(found))] for found in listed]
            if rest:
                body.append([Cell(), Cell(f"... {rest}.")])
        if body:
            self.table(Layout(title, ["Where", "What"], body))
        else:
            paragraph = self.document.add_paragraph(f"{title}: none.")
            paragraph.paragraph_format.space_before = Pt(10)


def _without_remedy(finding: Finding) -> str:
    """A report's reader has no use for lines to paste, nor for the sentence that leads up to them."""
    lead, _, remedy = finding.message.partition("\n")
    before, stop, _ = lead.rpartition(". ")
    return f"{before}." if remedy and stop and lead.endswith(":") else lead


def _layouts(section: Section, in_appendix: bool) -> list[Layout]:
    tables = [t for t in section.result.tables if t.in_document and (t.name in _IN_APPENDIX) == in_appendix]
    layouts = [layout for table in tables for layout in table.printed()]
    species = section.species
    return [
        replace(own, title=f"{own.title}: {species}") if species and species not in own.title else own
        for own in layouts
    ]


def to_document(report: Report, images: Mapping[str, bytes]) -> bytes:
    """`images` holds the PNG of each chart to show, under its section's name and its own."""
    draft = _Draft(_blank_document(printable(report.title)), images)
    draft.say([report.title], "Title")
    draft.say([f"Draft methods and results. {STAMP}."])
    draft.say(["Methods"], "Heading 1")
    for section in report.sections:
        if section.result.methods:
            draft.say([section.heading], "Heading 2")
            draft.say(section.result.methods)

    draft.say(["Results"], "Heading 1")
    number = 0
    for section in report.sections:
        count = len(_layouts(section, in_appendix=True))
        draft.results(section, range(number + 1, number + count + 1))
        number += count

    texts = (text for s in report.sections for text in (*s.result.methods, *s.result.summary, *s.result.notes))
    if references := cited_in(" ".join(texts)):
        draft.say(["References"], "Heading 1")
        for reference in references:
            spacing = draft.document.add_paragraph(reference).paragraph_format
            spacing.left_indent, spacing.first_line_indent = Inches(0.3), Inches(-0.3)

    draft.document.add_paragraph("Appendix", "Heading 1").paragraph_format.page_break_before = True
    draft.series, draft.tables = "A", 0
    for section in report.sections:
        for layout in _layouts(section, in_appendix=True):
            draft.table(layout)
    for code, title in _EDITS.items():
        draft.findings(title, [f for f in report.findings if f.code == code], len(report.findings))
    draft.findings("Warnings", [f for f in report.findings if f.level == "warning"], _FINDINGS_OF_EACH)
    if report.skipped:
        body = [[Cell(name), Cell(why)] for name, why in report.skipped.items()]
        draft.table(Layout("Analyses that were skipped", ["Analysis", "Why"], body))
    data = io.BytesIO()
    draft.document.save(data)
    return data.getvalue()
