"""The styles that a draft uses. An office's template keeps those that it has, and is given the rest."""

from dataclasses import dataclass

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor
from docx.styles.style import ParagraphStyle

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


def prepare_styles(document: Document, keep: bool) -> dict[str, ParagraphStyle]:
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
