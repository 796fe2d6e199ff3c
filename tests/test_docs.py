"""The manual says what the product does."""

import csv
import re
import shlex
import shutil

import openpyxl
import pytest
from helpers import ROOT, SAMPLES, invoke

from docs.generate import generated
from mrcli.cli.commands import COMMANDS

PAGES = [ROOT / "README.md", SAMPLES / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def type_into(workbook, name, text):
    """Put CSV text under a sheet's own headings."""
    book = openpyxl.load_workbook(workbook)
    sheet = book[name]
    columns = {cell.value: cell.column for cell in sheet[1]}
    for number, row in enumerate(csv.DictReader(text.splitlines()), 2):
        for heading, typed in row.items():
            sheet.cell(number, columns[heading], typed or None)
    book.save(workbook)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "mrcli " in page.read_text("utf-8")],
    ids=lambda page: f"{page.parent.name}/{page.stem}",
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """`file=` blocks are written, `sh` and `python` blocks run, and a `text` block is part of the last output."""
    shutil.copytree(SAMPLES, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    output = ""
    for kind, file, body in re.findall(r"(?ms)^```(\w+)(?: file=(\S+))?\n(.*?)^```", page.read_text("utf-8")):
        if file.endswith("]"):
            type_into(*file[:-1].split("["), body)
        elif file:
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(body, "utf-8")
        elif kind == "python":
            exec(body, {})
        elif kind == "text":
            assert " ".join(body.split()) in " ".join(output.split())
        elif kind == "sh":
            for command, remark in re.findall(r"(?m)(?:^|\.venv/bin/)mrcli ([^#>|\n]*)(.*)$", body):
                result = invoke(*shlex.split(command))
                assert result.exit_code == ("exits 1" in remark), f"mrcli {command}\n{result.output}"
                output = result.output


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_an_example(command):
    assert re.search(rf"(?m)^ +mrcli {command} ", invoke(*command.split(), "--help").stdout)


def test_generated_files_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert not stale, "run: python -m docs.generate"
    assert set((ROOT / "schemas").iterdir()) <= generated().keys()


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))]
    assert links
    assert [target for page, target in links if not (page.parent / target).exists()] == []


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text("utf-8")
    pages = (page.relative_to(ROOT / "docs").as_posix() for page in PAGES[2:] if page.name != "README.md")
    assert [page for page in pages if f"({page})" not in index] == []
