"""The private parts of python-docx that we use, since it has no public way to them. A test fails if they change."""

from typing import Any

from docx.comments import Comment
from docx.opc.coreprops import CoreProperties
from docx.section import Section
from docx.text.paragraph import Paragraph

ELEMENTS = {Comment: "_comment_elm", CoreProperties: "_element", Section: "_sectPr", Paragraph: "_p"}
"""The attribute in which each kind of object keeps its XML."""


def xml_of(owner: Comment | CoreProperties | Section | Paragraph) -> Any:
    return getattr(owner, ELEMENTS[type(owner)])
