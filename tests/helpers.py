"""Running the command in-process, and small seasons written as text."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from textwrap import dedent

import openpyxl
import pytest
from typer.testing import CliRunner

from mrcli.cli.commands import build_app

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
FIELD_DATA = ROOT.parent / "shared" / "data"
needs_field_data = pytest.mark.skipif(not FIELD_DATA.is_dir(), reason="the real field records are not here")

# M 6, C 60 and R 3 (tags 1 and 2, and one unread), so Chapman's estimate is 7 * 61 / 4 - 1.
SMALL = {
    "tagging": """
        Date,Tag Number,Sex,Length,Age,Comments
        5/6/2019,1,F,640,2.2,
        5/6/2019,2,M,555,2.2s1,
        5/6/2019,3,F,1010,,
        5/13/2019,4,F,702,x.3,
        5/13/2019,5,M,598,2.2,
        5/14/2019,6,F,611,2.2,
        """,
    "recoveries": """
        Date,Tag Number,Count
        6/13/2019,1,1
        6/14/2019,2,1
        6/14/2019,unread,1
        """,
    "weir": """
        Date,Daily,Cum
        6/13/2019,10,10
        6/14/2019,30,40
        6/15/2019,20,60
        """,
}
SMALL_ESTIMATE = 105.75


def write(folder, **forms):
    """Write each form, given as indented text; `study` becomes study.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in forms.items():
        if text is not None:
            file = folder / ("study.toml" if name == "study" else f"{name}.csv")
            file.write_text(dedent(text).strip("\n") + "\n", encoding="utf-8")
    return folder


def table(heading, rows):
    return "\n".join([heading, *rows])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def small(folder, **changes):
    return write(folder, **SMALL | changes)


def plus(form, *lines):
    """A form of the small season with more rows."""
    return dedent(SMALL[form]) + "\n".join(lines)


app_for = cache(build_app)


def invoke(*arguments):
    words = list(map(str, arguments))
    return CliRunner().invoke(app_for(words[0]), words, catch_exceptions=False)


@dataclass
class Run:
    status: int
    tables: dict
    notes: str
    findings: list

    def rows(self, table, **where):
        return [row for row in self.tables[table] if all(row[key] == value for key, value in where.items())]

    def row(self, table, **where):
        (only,) = self.rows(table, **where)
        return only

    def of_class(self, table, **where):
        """The row that splits on the given columns and on no other."""
        classifying = {"stratum", "sex", "age", "history", "marine_age"} & self.tables[table][0].keys()
        return self.row(table, **dict.fromkeys(classifying, "all") | where)

    def found(self, code):
        return [finding for finding in self.findings if finding["code"] == code]

    def rows_with(self, code):
        return [finding["row"] for finding in self.found(code)]

    @property
    def selected(self):
        return self.row("abundance", selected=True)

    @property
    def counts(self):
        """M, C and R, once the ledger is seen to add up to them."""
        pooled = self.row("abundance", model="pooled")
        counts = pooled["marked"], pooled["examined"], pooled["recaptured"]
        sums = [sum(step["count"] for step in self.rows("ledger", quantity=quantity)) for quantity in "MCR"]
        assert sums == pytest.approx(counts)
        return counts


def run(*arguments):
    result = invoke(*arguments, "--format", "json")
    assert result.exit_code in (0, 1), result.output
    document = json.loads(result.stdout)
    return Run(result.exit_code, document["tables"], " ".join(document["notes"]), document["findings"])


def near(value, places=0):
    """Equal to a published figure when rounded as it was."""
    return pytest.approx(value, abs=0.5001 * 10**-places)


def questions(*arguments):
    """The rows of the table of questions."""
    return run("review", *arguments).tables["questions"]


def answer(season, code, *options, choice=None):
    """Answer each open question of a code, with its first choice unless one is named. Returns how many there were."""
    ids = {row["id"]: None for row in questions(season, *options) if row["code"] == code}
    assert ids, f"no question {code}"
    for id in ids:
        key = choice or next((row["choice"] for row in questions(season, *options) if row["id"] == id), None)
        if key:
            done = invoke("review", season, *options, "--answer", f"{id}={key}", "--reason", "Checked")
            assert done.exit_code != 2, done.output
    return len(ids)
