"""The private parts of python-docx that the Word writer stands on."""

import re

import docx
import pytest
from helpers import ROOT

from mrcli.output.word.internals import ELEMENTS


@pytest.mark.parametrize(
    ("make", "tag"),
    [
        (lambda document: document.comments.add_comment("x"), "comment"),
        (lambda document: document.core_properties, "coreProperties"),
        (lambda document: document.sections[0], "sectPr"),
        (lambda document: document.sections[0].footer.paragraphs[0], "p"),
    ],
)
def test_python_docx_keeps_its_xml_where_we_look(make, tag):
    owner = make(docx.Document())
    element = getattr(owner, ELEMENTS.get(type(owner), ""), None)
    assert getattr(element, "tag", "").endswith(f"}}{tag}"), (
        f"python-docx {docx.__version__} has moved the XML of a {type(owner).__name__}: mend output/word/internals.py"
    )


def test_no_other_file_reaches_into_it():
    texts = {file.name: file.read_text("utf-8") for file in (ROOT / "mrcli/output/word").glob("*.py")}
    assert [name for name, text in texts.items() if re.search(r"(?<!self)\._[a-z]", text)] == []
