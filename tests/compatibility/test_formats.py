"""Forms and study files of every released format version open whole."""

import csv
import re
import shutil
import tomllib
from pathlib import Path

import pytest
from helpers import run, workbook

import mrcli

HERE = Path(__file__).parent
FORMAT_2 = HERE / "format_2"
HEADINGS = tomllib.loads((FORMAT_2 / "headings.toml").read_text("utf-8"))
CHOICES = tomllib.loads((FORMAT_2 / "choices.toml").read_text("utf-8"))

# One filled row for each form, under the released headings and in their order.
ROWS_1 = {
    "tagging": "5/6/2019,7,N,F,N,640,Y,Y-R,Portage,AB,bright,2.2,yellow,punch,150.1,Y,good,FL,1,steelhead",
    "recoveries": "6/13/2019,7,Y,right,AB,kelt,1,yellow,punch,North,weir,steelhead",
    "weir": "6/13/2019,10,25,steelhead,North,1,1,0,1,2.1,8,9,clear,2,0,calm",
    "asl": "6/13/2019,F,640,2.2,7,yellow,Y,punch,Y,steelhead,North,FL,1,12,1,kelt",
    "radio": "5/6/2019,150.1,7,spawned,Upper,North,Y,upper,14:30,strong",
    "towers": "T1,67",
    "detections": "150.1,T1,14:30,5/9/2019",
    "surveys": "6/1/2019,Upper,12,Y,steelhead",
    "deliveries": "8/16/2019,seine,S1,254-10,100,1,0,steelhead",
    "tickets": "seine,8/15/2019,8/31/2019,1000,10,254-10",
    "creel": "10/1/2019,A1,interview,fly,4,steelhead,0,2",
    "households": "2019,Karluk,H1,3,20",
    "temperatures": "6/13/2019 09:00,8.5",
}
ROWS_2 = ROWS_1 | {
    "tagging": ROWS_1["tagging"] + ",1,3,12",
    "weir": ROWS_1["weir"] + ",1,1,N",
    "asl": ROWS_1["asl"] + ",3",
    "radio": ROWS_1["radio"] + ",21",
    "detections": ROWS_1["detections"] + ",21",
    "households": ROWS_1["households"] + ",steelhead",
    "ages": "7,1,3,12,2.2,steelhead,clear,6/13/2019,North,F,640",
    "corrections": "asl,2,7,Length,640,N,notebook,640,asl.xlsx,Fish",
}
ROWS = {"format_1": ROWS_1, "format_2": ROWS_2}
OFFICE_FORMS = ("ages", "corrections")


def blank_headings(version, form):
    return next(csv.reader((HERE / version / "blank" / f"{form}.csv").read_text("utf-8-sig").splitlines()))


def filled(folder, form, headings, row):
    """A season of one row. A form from the office comes with the fish that it speaks of."""
    if form in OFFICE_FORMS:
        workbook(folder / "asl.xlsx", Fish=[blank_headings("format_2", "asl"), ROWS_2["asl"].split(",")])
    with (folder / f"{form}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([headings, row.split(",")])
    return mrcli.load_season(folder)


@pytest.mark.parametrize("version", ROWS)
def test_a_blank_season_opens(version):
    result = run("validate", HERE / version / "blank")
    assert result.status == 0
    assert {row["form"] for row in result.rows("forms")} == ROWS[version].keys()
    assert {finding["code"] for finding in result.findings} == {"empty-form"}


@pytest.mark.parametrize(("version", "name"), [(version, name) for version in ROWS for name in ROWS[version]])
def test_every_column_of_a_filled_form_is_read(version, name, tmp_path):
    headings = blank_headings(version, name)
    season = filled(tmp_path, name, headings, ROWS[version][name])
    form = season.forms[name]
    (row,) = form.rows
    assert sorted(form.headings.values()) == sorted(headings)
    assert [field for field in form.headings if getattr(row, field) is None] == []
    assert [str(finding) for finding in season.findings if finding.level != "note"] == []


@pytest.mark.parametrize("name", HEADINGS)
def test_other_spellings_name_the_same_fields(name, tmp_path):
    """The form is read under every field's first spelling, then under every second one, and so on."""
    spellings = {field: [own.strip() for own in text.split("|")] for field, text in HEADINGS[name].items()}
    for turn in range(max(map(len, spellings.values()))):
        headings = {field: own[turn] if turn < len(own) else own[0] for field, own in spellings.items()}
        assert filled(tmp_path, name, headings.values(), ROWS_2[name]).forms[name].headings == headings


def test_sources_codes_and_office_forms_are_obeyed():
    """Worked by hand. Of tags 1 to 9, 5 is test fishing, 9 is too late, and 7 and 8 died. 200 fish were really 20."""
    assert run("abundance", FORMAT_2 / "season").counts == (5, 10 + 30 + 20 + 5, 3)
    forms = mrcli.load_season(FORMAT_2 / "season").forms
    assert [(row.sex, row.length, row.site) for row in forms["tagging"].rows] == [
        (sex, length, "Portage") for sex, length in zip("FMFFF", (640, 555, 690, 702, 611), strict=True)
    ]
    ages = [str(row.age) for form in ("tagging", "asl") for row in forms[form].rows if row.age]
    assert ages == ["2.2", "2.3", "2.2", "3.2"]


def as_written(value):
    """A setting in the shape that TOML gives it."""
    if isinstance(value, tuple | list):
        return [as_written(part) for part in value]
    if hasattr(value, "model_dump"):
        value = value.model_dump(exclude_unset=True, by_alias=True)
    return {key: as_written(part) for key, part in value.items()} if isinstance(value, dict) else value


@pytest.mark.parametrize("version", ROWS)
@pytest.mark.parametrize("source", ["every_key.toml", "blank/study.toml"])
def test_every_key_keeps_its_value(version, source, tmp_path):
    """The blank study file is read with all of its commented keys switched on."""
    text = (HERE / version / source).read_text("utf-8")
    text = re.sub(r"(?m)^# ", "", text) if source.startswith("blank") else text
    shutil.copy(HERE / version / "blank" / "weir.csv", tmp_path)
    (tmp_path / "study.toml").write_text(text, "utf-8")
    written = tomllib.loads(text)
    written |= {key: [written[key]] for key in ("tag_color", "clip", "history") if isinstance(written.get(key), str)}
    for entry in written.get("source", ()):
        entry["where"] = {"Event": ["1"]}  # a filter's one value is kept as a list of texts
    assert as_written(mrcli.load_season(tmp_path).recorded) == written


@pytest.mark.parametrize("key", CHOICES)
def test_every_choice_is_still_offered(key, tmp_path):
    shutil.copy(FORMAT_2 / "blank" / "weir.csv", tmp_path)
    for choice in CHOICES[key]:
        (tmp_path / "study.toml").write_text(f'{key} = "{choice}"', "utf-8")
        assert getattr(mrcli.load_season(tmp_path).recorded, key) == choice
