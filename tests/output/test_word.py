"""Setting a draft in Word: equations, long tables, users' text and the office's template."""

import io
import re
import zipfile

import docx
import pytest
from docx.enum.section import WD_ORIENT
from docx.shared import Inches, Pt
from helpers import invoke, run, small, write
from lxml import etree
from PIL import Image
from word import SPACES, drafted, find, text_of

from mrcli.output.word.equations import omml

CREEL = "Date,Harvested\n6/1/2020,1"


def shape(formula):
    """The elements of an equation, with its text in place of each run."""

    def spelled(element):
        name = etree.QName(element).localname
        if name == "r":
            return find(element, "string(m:t)")
        inside = "".join(spelled(child) for child in element if not child.tag.endswith("Pr"))
        return f"<{name} {inside}>"

    spaces = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in SPACES.items())
    return "".join(map(spelled, etree.fromstring(f"<all {spaces}>{omml(formula)}</all>")[0]))


def test_a_formula_becomes_words_own_elements():
    assert shape(r"\hat{N} = \frac{(M + 1)}{R} - 1") == "<acc <e N>>=<f <num <d <e M+1>>><den R>>−1"
    assert (
        shape(r"\sum_i{(x_{ij}^2)^3}")
        == "<nary <sub i><sup ><e <sSup <e <d <e <sSubSup <e x><sub ij><sup 2>>>>><sup 3>>>>"
    )
    assert shape(r"\text{var} \sqrt{0.25}") == "var<rad <deg ><e 0.25>>"
    with pytest.raises(ValueError, match="out of place"):
        omml(r"\alpha")


def test_equations_are_numbered_and_their_symbols_defined(tmp_path):
    body = drafted(tmp_path / "out", small(tmp_path / "s")).body
    equations = find(body, "w:p[w:pPr/w:pStyle/@w:val='Equation']")
    assert [text_of(one) for one in equations] == [f"({number})" for number in range(1, len(equations) + 1)]
    assert "".join(find(equations[0], ".//m:t/text()")) == "N=M+1C+1R+1−1"
    letters = "m:oMath//m:r[not(m:rPr) and not(ancestor::m:sub)]/m:t/text()"
    used = {text for one in equations for text in find(one, letters) if text.isalpha()}
    assert used <= set(find(body, f"w:p[w:pPr/w:pStyle/@w:val='Symbol']/{letters}"))


def test_a_long_table_continues_under_its_own_number(tmp_path):
    counts = {f"{month}/{day}/2020": month * 100 + day for month in (5, 6, 7, 8) for day in range(1, 32 - (month == 6))}
    season = write(tmp_path / "s", weir="\n".join(["Date,Count", *(f"{day},{n}" for day, n in counts.items())]))
    draft = drafted(tmp_path / "r", season)
    assert [caption[:18] for caption in draft.captions[-2:]] == ["Appendix A1.–Daily", "Appendix A1.–Conti"]
    pages = [draft.table(words)[1:] for words in ("Daily and cumulative counts", "Continued")]
    read = [row[column] for page in pages for column in (1, 5) for row in page if row[column]]
    assert read == list(map(str, counts.values()))


def test_users_text_stays_text(tmp_path):
    reason = "</w:t><b>&amp; {SEQ} \\\\frac \\u001b"
    study = f'place = "<Creek> & \\"Co\\""\n[[exclude]]\nform = "tagging"\ntag = "6"\nreason = "{reason}"'
    draft = drafted(tmp_path / "out", small(tmp_path / "s", study=study))
    assert draft.table('corrected, <Creek> & "Co", 2019.')[1][-1].strip() == "</w:t><b>&amp; {SEQ} \\frac"


def office_document(path):
    """A report of the office's own, with a cover, a body and a wide last section."""
    document, picture = docx.Document(), io.BytesIO()
    Image.new("1", (7, 7)).save(picture, "png")
    document.styles["Normal"].font.name, document.styles["Heading 1"].font.size = "Arial", Pt(21)
    document.styles["Caption"].delete()
    document.core_properties.author = "Secret author"
    document.add_comment(document.add_paragraph("Secret text").runs, "Secret comment")
    document.add_picture(picture)
    document.sections[0].header.paragraphs[0].text = "Division of Sport Fish"
    document.sections[0].footer.paragraphs[0].text = "Kodiak"
    body = document.add_section()
    body.left_margin = body.right_margin = Inches(1.75)
    wide = document.add_section()
    wide.orientation, wide.page_width, wide.page_height = WD_ORIENT.LANDSCAPE, Inches(11), Inches(8.5)
    document.save(path)
    return path


def test_a_template_gives_its_styles_margins_headers_and_footers_and_nothing_else(tmp_path):
    template = office_document(tmp_path / "office.docx")
    draft = drafted(tmp_path / "out", small(tmp_path / "s"), "--template", template)
    document = docx.Document(tmp_path / "out/report.docx")
    (page,) = document.sections
    assert (page.page_width, page.left_margin) == (Inches(8.5), Inches(1.75))
    assert [part.paragraphs[0].text for part in (page.header, page.footer)] == ["Division of Sport Fish", "Kodiak"]
    assert (document.styles["Normal"].font.name, document.styles["Heading 1"].font.size) == ("Arial", Pt(21))
    assert {shape.width for shape in document.inline_shapes} == {Inches(5)}
    assert max(map(int, find(draft.body, ".//w:tblW/@w:w"))) <= 5 * 1440
    assert not any(b"Secret" in part for part in draft.raw.values())
    assert sum(name.endswith(".png") for name in draft.raw) == 1


def test_a_dotx_file_serves_and_an_edited_draft_is_still_kept(tmp_path):
    with (
        zipfile.ZipFile(office_document(tmp_path / "a.docx")) as source,
        zipfile.ZipFile(tmp_path / "a.dotx", "w") as dotx,
    ):
        for name in source.namelist():
            dotx.writestr(name, re.sub(rb"document(?=\.main\+xml)", b"template", source.read(name)))
    arguments = [write(tmp_path / "s", creel=CREEL), "--template", tmp_path / "a.dotx"]
    drafted(tmp_path / "out", *arguments)
    write(tmp_path / "s", creel=CREEL + "0")
    assert "kept 10" in drafted(tmp_path / "out", *arguments).part("RESULTS")
    edited = docx.Document(tmp_path / "out/report.docx")
    edited.add_paragraph("A week's work")
    edited.save(tmp_path / "out/report.docx")
    assert run("report", *arguments, "--out", tmp_path / "out").found("would-overwrite")
    as_template = ["--template", tmp_path / "out/report.docx", "--out", tmp_path / "out", "--overwrite"]
    assert "is an input" in invoke("report", tmp_path / "s", *as_template).output


def test_a_template_that_is_no_word_document_is_refused_before_anything_is_written(tmp_path):
    season = write(tmp_path / "s", creel=CREEL)
    invoke("harvest", season, "--out", tmp_path / "book.xlsx")
    for path in (season / "creel.csv", tmp_path / "book.xlsx"):
        assert run("report", season, "--template", path, "--out", tmp_path / "out").found("bad-template")
    assert invoke("report", season, "--template", tmp_path / "none.docx", "--out", tmp_path / "out").exit_code == 2
    assert not (tmp_path / "out").exists()
