"""A draft as a Word document."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from mrcli.output.display import printable
from mrcli.output.word.equations import omml
from mrcli.output.word.internals import xml_of
from mrcli.output.word.markup import TAB, bookmark, commented, field, paragraph, run
from mrcli.output.word.tables import table_parts
from mrcli.output.word.template import Blank
from mrcli.results.charts import Chart
from mrcli.results.draft import Block, Draft, Equations, Exhibit, Heading, Objective, Paragraph, Sentence
from mrcli.results.phrases import NO_BREAK
from mrcli.results.tables import Layout

# --- The numbers of tables, figures, equations and objectives, as fields that Word keeps up to date.

_PLURALS = {
    "Objective": "Objectives",
    "Equation": "Equations",
    "Table": "Tables",
    "Figure": "Figures",
    "Appendix": "Appendices",
}
"""In the order in which they are cited together."""
_FIRST_IDENTIFIER = 100_000_000


@dataclass(frozen=True)
class Label:
    """Such as "Table 3" or "Appendix B2". `place` counts all the labels of a draft, in order."""

    noun: str
    letter: str
    number: int
    place: int

    @property
    def identifier(self) -> int:
        """Far above those that a template's headers and footers may have."""
        return _FIRST_IDENTIFIER + self.place

    @property
    def _bookmark(self) -> str:
        return f"_Ref{self.identifier}"

    def target(self) -> str:
        """The number where it is given. The noun is outside the bookmark, so that a citation can make it plural."""
        series = f"{self.noun}_{self.letter}" if self.letter else self.noun
        numbered = run(self.letter) + field(rf"SEQ {series} \* ARABIC", str(self.number))
        return bookmark(self.identifier, self._bookmark, numbered)

    def reference(self) -> str:
        return field(rf"REF {self._bookmark} \h", f"{self.letter}{self.number}")


def _numbered(block: Block) -> Iterator[tuple[str, str, str]]:
    """The key, noun and letter of each thing in a block that has a number."""
    if isinstance(block, Objective):
        yield block.key, "Objective", ""
    elif isinstance(block, Equations):
        yield from ((key, "Equation", "") for key in block.formulas)
    elif isinstance(block, Exhibit) and block.appendix:
        yield block.key, "Appendix", block.appendix
    elif isinstance(block, Exhibit):
        yield block.key, "Figure" if isinstance(block.content, Chart) else "Table", ""


def _labels_of(blocks: Iterable[Block]) -> dict[str, Label]:
    labels: dict[str, Label] = {}
    counts = Counter[tuple[str, str]]()
    for key, noun, letter in (item for block in blocks for item in _numbered(block)):
        counts[noun, letter] += 1
        labels[key] = Label(noun, letter, counts[noun, letter], counts.total())
    return labels


def _citation(labels: Sequence[Label]) -> str:
    """Such as "Tables 2 and 3; Figure 1". Each number is listed, since a range would go wrong when one is removed."""
    groups = []
    for noun, plural in _PLURALS.items():
        own = sorted({label for label in labels if label.noun == noun}, key=lambda label: label.place)
        references = [label.reference() for label in own]
        if len(own) == 1:
            groups.append(run(noun + NO_BREAK) + references[0])
        elif own:
            joiner = run(" and " if len(own) == 2 else ", and ")
            groups.append(run(plural + NO_BREAK) + run(", ").join(references[:-1]) + joiner + references[-1])
    return run("; ").join(groups)


# --- A draft's blocks as the paragraphs, equations, tables and figures of a Word document.

_PARAGRAPH_STYLES = {"text": "Normal", "title": "Title", "gap": "Normal", "reference": "Reference"}
_STATISTICS = r"\b[DGPnt](?=\s[=<>]\s)|\bP(?=-value)|\bG(?=-test)|(?<=[ (])[MCR](?=[ ,)]|\.$)"
_INDICES = r"(?<= )[b-z](?=[ ,.])"
_ENDS_IN_FIGURES = re.compile(r"\([^()]*(SE|=|CI|interval)[^()]*\)$")
_CAPTION_ROOM = 100
"""Points kept beneath a figure."""


@dataclass
class _Typesetter:
    draft: Draft
    blank: Blank
    picture_of: Callable[[Chart], bytes]

    @cached_property
    def labels(self) -> dict[str, Label]:
        return _labels_of(self.draft.blocks)

    def _text(self, text: str, letters: str = _STATISTICS) -> str:
        """Runs, with the letters of statistics and the draft's own choice of words in italics."""
        text = re.sub(r" ([=<>]) (?=[\d−])", rf"{NO_BREAK}\1{NO_BREAK}", text)
        pieces = re.split(f"({'|'.join([letters, *map(re.escape, self.draft.italics)])})", text)
        return "".join(run(piece, "<w:i/>" if index % 2 else "") for index, piece in enumerate(pieces))

    def _comment(self, text: str) -> int:
        lines = "\n".join(map(printable, text.split("\n")))
        comment = self.blank.document.comments.add_comment(lines, author="mrcli", initials="mr")
        del xml_of(comment).attrib[qn("w:date")]
        return comment.comment_id

    def _sentence(self, sentence: Sentence) -> str:
        """A citation goes before the last stop, and inside a bracket of figures that ends the sentence."""
        text, runs = sentence.text, self._text(sentence.text)
        if cited := _citation([self.labels[key] for key in sentence.see if key in self.labels]):
            words, stop = text[:-1], text[-1]
            opening = f"{words[:-1]}; " if _ENDS_IN_FIGURES.search(words) else f"{words} ("
            runs = self._text(opening) + cited + run(f"){stop}")
        for comment in sentence.comments:
            runs = commented(self._comment(comment), runs)
        return runs

    def _paragraph(self, block: Paragraph) -> str:
        style = self.blank.styles[_PARAGRAPH_STYLES[block.kind]]
        if block.kind == "gap":
            text = " ".join(sentence.text for sentence in block.sentences)
            return paragraph(style, run(f"[{text}]", '<w:highlight w:val="yellow"/>'))
        if block.kind == "reference":
            return paragraph(style, run(" ".join(sentence.text for sentence in block.sentences)))
        leads_on = block.sentences[-1].text.endswith(":")
        return paragraph(style, run(" ").join(map(self._sentence, block.sentences)), keep_with_next=leads_on)

    def _equations(self, block: Equations) -> Iterator[str]:
        styles, right = self.blank.styles, round(self.blank.width * 20)
        stops = f'<w:tabs><w:tab w:val="center" w:pos="{right // 2}"/><w:tab w:val="right" w:pos="{right}"/></w:tabs>'
        for place, (key, formula) in enumerate(block.formulas.items(), 1):
            number = run("(") + self.labels[key].target() + run(")")
            yield paragraph(
                styles["Equation"],
                TAB + omml(formula) + TAB + number,
                keep_with_next=place < len(block.formulas),
                more=stops,
            )
        if block.symbols:
            yield paragraph(styles["Normal"], run("where"), keep_with_next=True, more='<w:spacing w:after="60"/>')
        stops = '<w:tabs><w:tab w:val="right" w:pos="1200"/><w:tab w:val="left" w:pos="1400"/></w:tabs>'
        for place, (symbol, meaning) in enumerate(block.symbols.items(), 1):
            last = place == len(block.symbols)
            ending = "." if last else ", and" if place == len(block.symbols) - 1 else ","
            runs = TAB + omml(symbol) + TAB + run("=") + TAB + self._text(meaning + ending, _INDICES)
            yield paragraph(styles["Symbol"], runs, more=stops + ('<w:spacing w:after="160"/>' if last else ""))

    def _caption(self, block: Exhibit) -> str:
        label = self.labels[block.key]
        return run(f"{label.noun} ") + label.target() + self._text(f".–{block.caption}")

    def _table(self, block: Exhibit, layout: Layout) -> Iterator[str]:
        styles, label = self.blank.styles, self.labels[block.key]
        for index, part in enumerate(table_parts(layout, self.blank)):
            again = run(f"{label.noun} ") + label.reference() + run(".–Continued.")
            caption = again if index else self._caption(block)
            yield paragraph(styles["Caption"], caption, keep_with_next=True, new_page=part.new_page)
            yield part.xml
        if layout.footnotes:
            note = run("Note:", "<w:i/>") + self._text(f" {' '.join(layout.footnotes)}")
            yield paragraph(styles["Table Note"], note)

    def _figure(self, block: Exhibit, chart: Chart) -> Iterator[str]:
        inline = self.blank.document.part.new_pic_inline(io.BytesIO(self.picture_of(chart)))
        size, label = inline.extent, self.labels[block.key]
        scale = min(1, Pt(self.blank.width) / size.cx, Pt(self.blank.height - _CAPTION_ROOM) / size.cy)
        width, height = round(size.cx * scale), round(size.cy * scale)
        for extent in inline.xpath("./wp:extent | .//a:xfrm/a:ext"):
            extent.attrib.update({"cx": str(width), "cy": str(height)})
        for properties in inline.xpath("./wp:docPr | .//pic:cNvPr"):
            properties.attrib.update(
                {"id": str(label.identifier), "name": chart.name, "descr": printable(block.description)}
            )
        drawing = f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>"
        yield paragraph(self.blank.styles["Figure"], drawing, keep_with_next=True)
        yield paragraph(self.blank.styles["Caption"], self._caption(block), more='<w:spacing w:before="40"/>')

    def set(self, block: Block) -> Iterator[str]:
        styles = self.blank.styles
        if isinstance(block, Paragraph):
            yield self._paragraph(block)
        elif isinstance(block, Heading):
            style = styles[f"Heading {block.level}"]
            yield paragraph(style, run(block.text), keep_with_next=True, new_page=block.new_page)
        elif isinstance(block, Objective):
            yield paragraph(
                styles["Objective"], self.labels[block.key].target() + run(".") + TAB + self._text(block.text)
            )
        elif isinstance(block, Equations):
            yield from self._equations(block)
        elif isinstance(block.content, Chart):
            yield from self._figure(block, block.content)
        else:
            yield from self._table(block, block.content)


def to_document(draft: Draft, blank: Blank, picture_of: Callable[[Chart], bytes]) -> bytes:
    """`picture_of` gives each chart as a PNG."""
    document, typesetter = blank.document, _Typesetter(draft, blank, picture_of)
    text = "".join(xml for block in draft.blocks for xml in typesetter.set(block))
    if text.endswith("</w:tbl>"):
        text += paragraph(blank.styles["Table Note"], "")  # Word needs a paragraph after the last table
    document.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{text}</w:body>"))
    document.core_properties.title = printable(draft.title)[:250]
    data = io.BytesIO()
    document.save(data)
    return data.getvalue()
