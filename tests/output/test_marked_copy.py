"""The crew's rows as typed, with their problems marked."""

import json

import openpyxl
import pytest
from helpers import invoke, plus, run, small, workbook
from outputs import contents

RED = "FFFFB3B3"


def marked(tmp_path, season):
    found = run("validate", season, "--marked-copy", tmp_path / "problems.xlsx")
    return found, openpyxl.load_workbook(tmp_path / "problems.xlsx")


def filled(sheet, colour):
    return [cell.coordinate for row in sheet for cell in row if cell.fill.fgColor.rgb == colour]


def test_each_problem_cell_is_coloured_explained_and_linked(tmp_path):
    tagging = "Karluk tagging\n\nDate,Tag Number,Sex,Length,Comments\n5/6/2019,001,F,640,=1+1\n5/6/2019,2,Q,55,"
    found, book = marked(tmp_path, small(tmp_path / "s", tagging=tagging, weir=plus("weir", "6/31/2019,1,")))
    assert found.status == 1
    assert book.sheetnames == ["Findings", "tagging", "recoveries", "weir"]
    assert (filled(book["tagging"], RED), filled(book["weir"], RED)) == (["C5", "D5"], ["A5"])
    assert "June has 30" in book["weir"]["A5"].comment.text
    assert [(cell.value, cell.data_type) for cell in book["tagging"][4]] == [
        (text, "s") for text in ("5/6/2019", "001", "F", "640", "=1+1")
    ]
    listed = [row for row in book["Findings"].iter_rows(min_row=2) if row[0].value in ("error", "warning", "note")]
    assert len(listed) == len(found.findings)
    links = [link.hyperlink.location for level, link, *_ in listed if level.value == "error"]
    assert sorted(links) == ["'tagging'!C5", "'tagging'!D5", "'weir'!A5"]


def test_sheets_of_a_workbook_and_headings_in_two_rows(tmp_path):
    rows = [["Date", "Chinook", None, "Coho"], [None, "Daily", "Cum", "Daily"], ["6/1/2020", 4, 4, "lots"]]
    _, book = marked(tmp_path, workbook(tmp_path / "season.xlsx", **{"Tom's weir": rows}))
    assert filled(book["Tom_s_weir"], RED) == ["D3"]


def test_each_stacked_file_has_a_sheet_of_its_own(tmp_path):
    crews = {"tagging_a": "Date,Tag,Sex\n5/6/2019,1,F", "tagging_b": "Sex,Date,Tag\nM,5/7/2019,2\nQ,5/7/2019,3"}
    _, book = marked(tmp_path, small(tmp_path / "s", tagging=None, **crews))
    assert (filled(book["tagging_a"], RED), filled(book["tagging_b"], RED)) == ([], ["A3"])


def test_a_form_that_cannot_be_read_is_still_copied(tmp_path):
    found, book = marked(tmp_path, small(tmp_path / "s", weir="Date,Fishies\n6/13/2019,10"))
    assert found.found("missing-column")
    assert (book["weir"]["B2"].value, filled(book["weir"], RED)) == ("10", ["A1", "B1"])


def test_a_marked_copy_is_never_a_form(tmp_path):
    before, copy = run("abundance", small(tmp_path)), tmp_path / "tagging marked.xlsx"
    for _ in range(2):
        assert invoke("validate", tmp_path, "--marked-copy", copy).exit_code == 0
    openpyxl.load_workbook(copy).save(copy)
    assert run("abundance", tmp_path) == before
    assert run("validate", copy).status == 1
    assert run("validate", "--weir", copy).status == 1


@pytest.mark.parametrize("name", ["season.xlsx", "problems.csv"])
def test_a_marked_copy_needs_a_workbook_of_its_own(tmp_path, name):
    season = workbook(tmp_path / "season.xlsx", weir=[["Date", "Count"], ["6/1/2020", 4]])
    before = contents(tmp_path)
    assert invoke("validate", season, "--marked-copy", tmp_path / name, "--overwrite").exit_code == 2
    assert contents(tmp_path) == before


def test_the_manifest_names_the_sheets_read(tmp_path):
    creel = [["Date", "Harvested"], ["6/1/2020", 1]]
    invoke("report", workbook(tmp_path / "s.xlsx", creel=creel, lunch=[["Soup"]]), "--out", tmp_path / "out")
    (read,) = json.loads((tmp_path / "out/manifest.json").read_bytes())["inputs"]
    assert (read["file"], read["sheets"]) == ("s.xlsx", ["creel"])
