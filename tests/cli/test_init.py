"""Starting a season."""

import datetime as dt
import re
import shlex

import openpyxl
import pytest
from helpers import SAMPLES, SMALL_ESTIMATE, invoke, run, small
from outputs import contents

from mrcli import examples
from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.conventions import Conventions
from mrcli.forms.templates import blank_sheet


def test_init_writes_forms_that_validate_and_overwrites_nothing(tmp_path):
    assert invoke("init", tmp_path, "--form", "all").exit_code == 0
    assert run("validate", tmp_path, "--strict").status == 0
    before = contents(small(tmp_path))
    assert invoke("init", tmp_path).exit_code == 0
    assert contents(tmp_path) == before
    assert run("abundance", tmp_path).selected["estimate"] == SMALL_ESTIMATE


def test_every_line_of_the_study_template_can_be_switched_on(tmp_path):
    invoke("init", tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(re.sub(r"(?m)^# ", "", study.read_text()))
    assert not run("validate", tmp_path).found("bad-study")


def checks(sheet):
    """The data validation of each column's records, by heading."""
    return {
        sheet.cell(1, area.min_col).value: check
        for check in sheet.data_validations.dataValidation
        for area in check.sqref.ranges
        if area.min_row == 2
    }


def test_the_workbook_guards_what_is_typed(tmp_path):
    assert invoke("init", tmp_path / "season.xlsx").exit_code == 0
    assert list(contents(tmp_path)) == ["season.xlsx"]
    book = openpyxl.load_workbook(tmp_path / "season.xlsx")
    assert book.sheetnames == ["Instructions", *FORMS]
    assert {book[name].freeze_panes for name in FORMS} == {"A2"}
    tagging = book["tagging"]
    letters = {cell.value: cell.column_letter for cell in tagging[1]}
    assert list(letters)[:4] == ["Sample Date", "Tag Number", "Recapture (Y/N)", "Sex (M/F)"]
    assert {tagging.column_dimensions[letters[name]].number_format for name in ("Tag Number", "Age")} == {"@"}
    length, count = checks(tagging)["Snout-Fork Length (mm)"], checks(book["weir"])["Daily"]
    assert checks(tagging)["Sex (M/F)"].formula1 == '"M,F,U"'
    assert (float(length.formula1), float(length.formula2), count.type, count.formula1) == (100, 1600, "whole", "0")


@pytest.mark.parametrize("model", FORMS.values(), ids=list(FORMS))
def test_every_choice_in_a_list_can_be_read(model):
    for spec, column in zip(columns_of(model).values(), blank_sheet(model).columns, strict=True):
        values = [spec.cell.read(choice, Conventions()) for choice in column.entry.choices]
        assert len(set(values)) == len(values)


def test_a_filled_workbook_is_a_season_and_is_never_replaced(tmp_path):
    path, day = tmp_path / "season.xlsx", dt.date(2026, 6, 1)
    invoke("init", path)
    assert run("validate", path, "--strict").status == 0
    book = openpyxl.load_workbook(path)
    for tag in range(1, 20):
        book["tagging"].append([dt.date(2026, 5, 6), f"{tag:04}", "N", "F"])
    for tag in range(1, 10):
        book["recoveries"].append([day, f"{tag:04}"])
    book["weir"].append([day, 99])
    book.save(path)
    before = contents(tmp_path)
    assert run("init", path).row("files")["status"] == "already there, kept"
    assert invoke("plan", "composition", "--out", path).exit_code == 1
    assert contents(tmp_path) == before
    for season in (path, tmp_path):
        found = run("validate", season, "--strict")
        assert (found.status, found.found("file-skipped")) == (0, [])
        assert run("abundance", season).selected["estimate"] == 20 * 100 / 10 - 1


def test_an_example_is_copied_whole_and_never_into_a_real_season(tmp_path):
    for _ in range(2):
        assert invoke("init", tmp_path / "copy", "--example", "weir_season").exit_code == 0
    assert contents(tmp_path / "copy") == contents(SAMPLES / "weir_season")
    before = contents(small(tmp_path / "real"))
    assert invoke("init", tmp_path / "real", "--example", "karluk_1996").exit_code == 2
    assert contents(tmp_path / "real") == before
    assert 'Did you mean "karluk_1996"' in invoke("init", tmp_path / "new", "--example", "karluk1996").stderr


def test_a_wheel_has_its_samples_inside_the_package(tmp_path, monkeypatch):
    inside = small(tmp_path / "mrcli/sample_data/creek", study='name = "Creek"')
    monkeypatch.setattr(examples, "__file__", str(tmp_path / "mrcli/examples.py"))
    assert examples.sample_seasons() == {"creek": inside}


def test_the_helps_examples_work_in_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(r"(?m)^ +mrcli (.*)", invoke("harvest", "--help").stdout)
    found = run(*shlex.split(example))
    assert (found.status, "synthetic sample season" in found.notes) == (0, True)
    assert run("validate", "sample_data/karluk_1996/tagging.csv").status == 0
    small(tmp_path / "sample_data/karluk_1996")
    assert run("abundance", "sample_data/karluk_1996").selected["estimate"] == SMALL_ESTIMATE
