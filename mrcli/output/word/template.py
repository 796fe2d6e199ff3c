"""The empty document that a draft is set in, and its styles."""

import datetime as dt
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.section import CT_SectPr
from docx.shared import Inches, Pt, RGBColor
from docx.styles.style import ParagraphStyle

from mrcli.findings import DataError, Place, error
from mrcli.output.word.internals import xml_of
from mrcli.output.word.markup import field
from mrcli.version import STAMP

# --- The styles that a draft uses. An office's template keeps those that it has, and is given the rest.

_LEFT, _CENTER = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER
FONT = "Times New Roman"


@dataclass(frozen=True)
class _Look:
    """Spaces and sizes are in points, and indents in inches. With no `size`, a style has that of the text."""

    before: float
    after: float
    size: float | None = None
    bold: bool = False
    align: WD_ALIGN_PARAGRAPH = _LEFT
    indent: float = 0
    hanging: float = 0
    outline: int | None = None


_LOOKS = {
    "Normal": _Look(0, 8, 11),
    "Title": _Look(0, 10, 16, bold=True, align=_CENTER),
    "Heading 1": _Look(18, 6, 14, bold=True, align=_CENTER, outline=0),
    "Heading 2": _Look(12, 4, 12, bold=True, outline=1),
    "Heading 3": _Look(8, 3, 11, bold=True, outline=2),
    "Caption": _Look(16, 4, 10),
    "Objective": _Look(0, 4, indent=0.55, hanging=0.3),
    "Equation": _Look(2, 8),
    "Symbol": _Look(0, 3, indent=1.2, hanging=1.2),
    "Reference": _Look(0, 6, indent=0.3, hanging=0.3),
    "Figure": _Look(18, 0, align=_CENTER),
    "Table Text": _Look(0.5, 0.5, 9),
    "Table Note": _Look(3, 8, 8),
}


def _shape(style: ParagraphStyle, look: _Look) -> None:
    for themed in style.element.xpath("./w:rPr | ./w:pPr"):
        style.element.remove(themed)
    style.font.bold, style.font.size = look.bold, Pt(look.size) if look.size else None
    shape = style.paragraph_format
    shape.space_before, shape.space_after, shape.line_spacing = Pt(look.before), Pt(look.after), 1
    shape.alignment, shape.left_indent, shape.first_line_indent = look.align, Inches(look.indent), Inches(-look.hanging)
    if look.outline is not None:
        shape.keep_with_next = True
        style.element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{look.outline}"/>'))


def _added(document: Document, name: str, taken: set[str]) -> ParagraphStyle:
    """Its name is lengthened where a style of another kind already has that name or id."""
    builtin = name.startswith(("Normal", "Title", "Heading", "Caption"))
    while {name.lower(), name.lower().replace(" ", "")} & taken:
        name, builtin = f"{name} Paragraph", False
    style: ParagraphStyle = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin)
    return style


def _prepare_styles(document: Document, keep: bool) -> dict[str, ParagraphStyle]:
    """Each style that the draft uses, by our name for it. With `keep`, those already there are left as they are."""
    present = {(s.name or "").lower(): s for s in document.styles if s.type == WD_STYLE_TYPE.PARAGRAPH}
    if default := document.styles.default(WD_STYLE_TYPE.PARAGRAPH):
        present.setdefault("normal", default)
    taken = {word.lower() for word in document.styles.element.xpath("w:style/@w:styleId | w:style/w:name/@w:val")}
    styles: dict[str, ParagraphStyle] = {}
    for name, look in _LOOKS.items():
        found = present.get(name.lower())
        style = styles[name] = found or _added(document, name, taken)
        if found and keep:
            continue
        _shape(style, look)
        if name != "Normal":
            style.base_style = styles["Normal"]
        elif not keep:
            style.font.name, style.font.color.rgb = FONT, RGBColor(0, 0, 0)
    return styles


# --- The empty document that a draft is set in: our own, or what is left of an office's once its text is taken out.

_LARGEST = 200_000_000
"""Bytes, unpacked."""
_KEPT_PARTS = ("styles", "stylesWithEffects", "numbering", "settings", "webSettings", "fontTable", "theme")
_NOTES = ("footnotes", "endnotes")
_NOTE_WITH_TEXT = re.compile(rb"<w:(footnote|endnote)(?![^>]*w:type=)\s[^>]*[^/]>.*?</w:\1>", re.DOTALL)
_SMALLEST_PAGE = 250
"""Points of room for text, each way."""
_NO_DATE = dt.datetime(2013, 12, 23)
"""Fixed, so that a season gives the same file whenever it is run. It is the date of python-docx's own blank."""
_WIDER_FONT = 1.2
"""The width of other faces, such as Arial and Verdana, against that of Times."""


@dataclass(frozen=True)
class Blank:
    """`styles` gives each style's id. `width` and `height` are the room for text, in points.

    `font_width` is the width of the tables' font against that of Times.
    """

    document: Document
    styles: dict[str, str]
    width: float
    height: float
    font_width: float


def _refusal(path: Path, why: str) -> DataError:
    return DataError(error("bad-template", f"This cannot be the report's template: {why}", Place(path.name)))


def _opened(path: Path) -> Document:
    """A .dotx file is a document that says it is a template, and is made to say otherwise."""
    data = io.BytesIO()
    try:
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(data, "w") as copy:
            if sum(member.file_size for member in source.infolist()) > _LARGEST:
                raise _refusal(path, "it is too large. Delete its text and pictures, and save a copy.")
            for name in dict.fromkeys(source.namelist()):
                part = source.read(name)
                if name == "[Content_Types].xml":
                    part = part.replace(b"wordprocessingml.template.main", b"wordprocessingml.document.main")
                elif Path(name).stem in _NOTES:
                    part = _NOTE_WITH_TEXT.sub(b"", part)
                copy.writestr(name, part)
        document = docx.Document(data)
        if document.element.body is None:
            raise ValueError("no body")
    except (zipfile.BadZipFile, zlib.error, OpcError, KeyError, ValueError, SyntaxError, RuntimeError, AttributeError):
        raise _refusal(
            path, "it cannot be read as a Word document. In Word, save it as .docx, with no password."
        ) from None
    return document


def _main_section(document: Document) -> CT_SectPr:
    """The last upright section, which in a report is past the cover, with the headers and footers that it inherits."""
    sections = list(document.sections)
    if not sections:
        return document.element.body.get_or_add_sectPr()  # type: ignore[no-any-return]
    upright = [own for own in sections if (own.page_width or 0) <= (own.page_height or 0)] or sections
    chosen: CT_SectPr = xml_of(upright[-1])
    references: dict[tuple[str, str], Any] = {}
    for section in map(xml_of, sections):
        references |= {(r.tag, r.get(qn("w:type"))): r for r in section.xpath("w:headerReference | w:footerReference")}
        if section is chosen:
            break
    for reference in references.values():
        chosen.insert(0, reference)
    for unwanted in chosen.xpath("w:cols | w:vAlign | w:sectPrChange"):
        chosen.remove(unwanted)
    return chosen


def _emptied(document: Document) -> Document:
    """Nothing of the office's own report may linger in the file: no text, picture, comment or property."""
    section, body = _main_section(document), document.element.body
    body[:] = [section]
    in_use = set(section.xpath(".//@r:id"))
    for key, link in list(document.part.rels.items()):
        if key not in in_use and link.reltype.rpartition("/")[2] not in (*_KEPT_PARTS, *_NOTES):
            del document.part.rels[key]
    package = document.part.package
    for key, link in list(package.rels.items()):
        if not link.reltype.endswith("/officeDocument"):
            del package.rels[key]
    about = document.core_properties
    xml_of(about).clear()
    about.comments, about.created, about.modified = STAMP, _NO_DATE, _NO_DATE
    for unwanted in document.settings.element.xpath("w:documentProtection | w:writeProtection | w:mailMerge"):
        document.settings.element.remove(unwanted)
    return document


def _our_own() -> Document:
    document = _emptied(docx.Document())
    page = document.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    xml_of(footer).extend(parse_xml(f"<w:p {nsdecls('w')}>{field('PAGE', '1')}</w:p>"))
    for mode in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    return document


def _room(size: int | None, usual: float, *margins: int | None) -> float:
    """In points. Word's own page stands in for what a section does not say."""
    taken = sum(Inches(1) if margin is None else abs(margin) for margin in margins)
    return ((size or Inches(usual)) - taken) / Inches(1) * 72


def blank_document(template: Path | None) -> Blank:
    """Raises DataError for a template that cannot be used."""
    document = _emptied(_opened(template)) if template else _our_own()
    styles, page = _prepare_styles(document, keep=template is not None), document.sections[0]
    width = _room(page.page_width, 8.5, page.left_margin, page.right_margin, page.gutter or 0)
    height = _room(page.page_height, 11, page.top_margin, page.bottom_margin)
    if template and min(width, height) < _SMALLEST_PAGE:
        raise _refusal(template, "its margins leave too little room for tables and figures.")
    font = styles["Table Text"].font.name or styles["Normal"].font.name
    ids = {name: style.style_id for name, style in styles.items()}
    return Blank(document, ids, width, height, 1.0 if font == FONT else _WIDER_FONT)
