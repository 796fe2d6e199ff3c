"""Reading a draft back, and checking its XML against what Word requires."""

import io
import re
import zipfile
from collections import Counter
from unittest.mock import patch

from helpers import invoke
from lxml import etree
from PIL import Image

SPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
# The children that ECMA-376 allows in each element, in the order that its schema gives them.
ORDER = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore numPr pBdr shd tabs spacing ind jc outlineLvl rPr",
    "rPr": "nor rStyle rFonts b i color sz highlight",
    "tbl": "tblPr tblGrid tr",
    "tblPr": "tblStyle tblW jc tblInd tblBorders tblLayout tblCellMar",
    "tr": "trPr tc",
    "tc": "tcPr p",
    "tcPr": "tcW gridSpan tcBorders vAlign",
    "tcBorders": "top left bottom right",
    "r": "rPr t br tab fldChar instrText drawing commentReference",
    "f": "num den",
    "sSub": "e sub",
    "sSup": "e sup",
    "sSubSup": "e sub sup",
    "nary": "naryPr sub sup e",
    "naryPr": "chr limLoc supHide",
    "d": "dPr e",
    "acc": "accPr e",
    "bar": "barPr e",
    "rad": "radPr deg e",
}


def find(element, path):
    return etree._Element.xpath(element, path, namespaces=SPACES)


def text_of(element):
    return "".join(find(element, ".//w:t/text()")).replace("\u00a0", " ")


def drafted(out, *arguments):
    """The checked draft of a report. For speed, every figure is one blank picture, and no table file is made."""
    picture = io.BytesIO()
    Image.new("1", (1950, 900)).save(picture, "png", dpi=(300, 300))
    with (
        patch("mrcli.output.figures.render", return_value={"png": picture.getvalue()}),
        patch("mrcli.output.bundle.table_files", return_value={}),
    ):
        result = invoke("report", *arguments, "--out", out)
    assert result.exit_code == 0, result.output
    return Word(out / "report.docx").checked()


class Word:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            self.raw = {name: archive.read(name) for name in archive.namelist()}
        self.parts = {name: etree.fromstring(raw) for name, raw in self.raw.items() if name.endswith((".xml", ".rels"))}
        self.body = self.parts["word/document.xml"][0]
        self.paragraphs = [text_of(paragraph) for paragraph in find(self.body, "w:p")]
        self.headings = [text_of(p) for p in find(self.body, "w:p[w:pPr/w:pStyle/@w:val='Heading1']")]
        self.captions = [text for text in self.paragraphs if re.match(r"(Table |Figure |Appendix [A-Z])\d+\.–", text)]

    def part(self, heading):
        """The text from one main heading to the next."""
        following = [*self.headings, None][self.headings.index(heading) + 1]
        stop = self.paragraphs.index(following) if following else None
        return "\n".join(self.paragraphs[self.paragraphs.index(heading) + 1 : stop])

    def table(self, words):
        """The cells of the first table whose caption holds the words."""
        for table in find(self.body, "w:tbl"):
            if words in text_of(table.getprevious()):
                return [[text_of(cell) for cell in find(row, "w:tc")] for row in find(table, "w:tr")]
        raise KeyError(words)

    def comments(self):
        """Each comment's text, and the text that it is on."""
        found = {}
        for comment in self.parts.get("word/comments.xml", ()):
            number = find(comment, "string(@w:id)")
            inside = f"//w:commentRangeStart[@w:id={number}]/following-sibling::*"
            inside += f"[following-sibling::w:commentRangeEnd[@w:id={number}]]"
            found[text_of(comment)] = "".join(map(text_of, find(self.body, inside)))
        return found

    def fields(self):
        """Each field's instruction, and the value that it shows."""
        for code in find(self.body, ".//w:instrText"):
            run = code.getparent()
            around = [run.getprevious(), run.getnext(), run.getnext().getnext().getnext()]
            assert [find(r, "string(w:fldChar/@w:fldCharType)") for r in around] == ["begin", "separate", "end"]
            yield code.text.split(), text_of(run.getnext().getnext())

    def _check_order(self):
        for tags in {(element.tag, *(child.tag for child in element)) for element in self.body.iter()}:
            name, *children = (etree.QName(tag).localname for tag in tags)
            if name in ORDER:
                places = [ORDER[name].split().index(child) for child in children]
                assert places == sorted(places) or "br" in children, (name, children)
        spanned = "count(w:tc[not(w:tcPr/w:gridSpan)]) + sum(w:tc/w:tcPr/w:gridSpan/@w:val)"
        assert not find(self.body, f"w:tbl/w:tr[{spanned} != count(../w:tblGrid/w:gridCol)]")
        assert [etree.QName(element).localname for element in self.body[-2:]] == ["p", "sectPr"]

    def _check_names(self):
        for path in ("w:bookmarkStart/@w:id", "w:bookmarkStart/@w:name", "wp:docPr/@id", "w:commentReference/@w:id"):
            values = find(self.body, f".//{path}")
            assert len(set(values)) == len(values), path
        assert find(self.body, ".//w:bookmarkStart/@w:id") == find(self.body, ".//w:bookmarkEnd/@w:id")
        comments = sorted(find(one, "string(@w:id)") for one in self.parts.get("word/comments.xml", ()))
        for mark in ("commentRangeStart", "commentRangeEnd", "commentReference"):
            assert sorted(find(self.body, f".//w:{mark}/@w:id")) == comments
        styles = find(self.parts["word/styles.xml"], "w:style/@w:styleId")
        assert len(set(styles)) == len(styles)
        assert set(find(self.body, ".//w:pStyle/@w:val")) <= set(styles)
        links = {link.get("Id") for link in self.parts["word/_rels/document.xml.rels"]}
        assert set(find(self.body, ".//@r:embed | .//@r:id")) <= links

    def _check_fields(self):
        """Every field shows what Word would make of it, and every table and figure is cited."""
        marked = {}
        for start in find(self.body, ".//w:bookmarkStart"):
            inside = find(start, "following-sibling::*[following-sibling::w:bookmarkEnd]")
            marked[find(start, "string(@w:name)")] = "".join(map(text_of, inside))
        counts, cited = Counter(), set()
        for (kind, name, *_), shown in self.fields():
            counts[name] += 1
            assert shown == (str(counts[name]) if kind == "SEQ" else marked[name])
            cited.add(name)
        captioned = find(self.body, "w:p[w:pPr/w:pStyle/@w:val='Caption']/w:bookmarkStart/@w:name")
        assert set(captioned) <= cited

    def checked(self):
        self._check_order()
        self._check_names()
        self._check_fields()
        return self
