"""The manual says what the product does."""

import ast
import csv
import re
import shlex
import shutil

import openpyxl
import pytest
from helpers import ROOT, SAMPLES, invoke

from docs.generate import generated
from mrcli.cli.commands import COMMANDS

PAGES = [ROOT / "README.md", SAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REPORTERS = {"error": 0, "warning": 0, "note": 0, "report": 0, "CellError": 0, "Finding": 1, "refusal": 1}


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
    "page", [page for page in PAGES if "mrcli " in page.read_text("utf-8")], ids=lambda page: page.stem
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
    assert f"\n    mrcli {command} " in invoke(*command.split(), "--help").stdout


def test_generated_files_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert not stale, "run: python -m docs.generate"
    assert set((ROOT / "schemas").iterdir()) <= generated().keys()


def test_the_finding_codes_are_all_listed():
    listed = set(re.findall(r"(?m)^\| `([a-z-]+)` \|", (ROOT / "docs/findings.md").read_text("utf-8")))
    nodes = [node for file in (ROOT / "mrcli").rglob("*.py") for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    raised = {
        code.value
        for node in nodes
        if isinstance(node, ast.Call) and (place := REPORTERS.get(getattr(node.func, "id", ""))) is not None
        for code in node.args[place : place + 1]
        if isinstance(code, ast.Constant)
    }
    assert raised <= listed <= {node.value for node in nodes if isinstance(node, ast.Constant)}


def test_links_lead_somewhere():
    links = [(page, target) for page in PAGES for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))]
    assert links
    assert [target for page, target in links if not (page.parent / target).exists()] == []
