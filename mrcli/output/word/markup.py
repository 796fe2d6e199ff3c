"""The smallest pieces of a Word document's XML: runs of text, fields, bookmarks and paragraphs."""

from xml.sax.saxutils import escape

from mrcli.output.display import printable

TAB = "<w:r><w:tab/></w:r>"


def run(text: str, look: str = "") -> str:
    """`look` is the XML of the run's properties, such as `<w:i/>`."""
    if not text:
        return ""
    lines = '</w:t><w:br/><w:t xml:space="preserve">'.join(map(escape, printable(text).split("\n")))
    properties = f"<w:rPr>{look}</w:rPr>" if look else ""
    return f'<w:r>{properties}<w:t xml:space="preserve">{lines}</w:t></w:r>'


def field(instruction: str, value: str) -> str:
    """A field that shows `value` until Word updates it."""
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return begin + code + separate + run(value) + end


def bookmark(number: int, name: str, runs: str) -> str:
    return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{runs}<w:bookmarkEnd w:id="{number}"/>'


def commented(number: int, runs: str) -> str:
    reference = f'<w:r><w:commentReference w:id="{number}"/></w:r>'
    return f'<w:commentRangeStart w:id="{number}"/>{runs}<w:commentRangeEnd w:id="{number}"/>{reference}'


def paragraph(style: str, runs: str, *, keep_with_next: bool = False, new_page: bool = False, more: str = "") -> str:
    """`style` is a style's id. `more` is the XML of properties that come after those of page breaks."""
    breaks = ("<w:keepNext/>" if keep_with_next else "") + ("<w:pageBreakBefore/>" if new_page else "")
    style = escape(style, {'"': "&quot;"})
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{breaks}{more}</w:pPr>{runs}</w:p>'
