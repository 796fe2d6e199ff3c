"""Forms and study files of format version 1 open whole."""

import csv
import re
import shutil
import tomllib
from pathlib import Path

import pytest
from helpers import run

import mrcli

FORMAT = Path(__file__).with_name("format_1")
BLANK_FORMS = sorted((FORMAT / "blank").glob("*.csv"))

# One filled row for each form, under the released headings and in their order.
ROWS = {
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


def test_a_blank_season_opens():
    result = run("validate", FORMAT / "blank")
    assert result.status == 0
    assert {row["form"] for row in result.rows("forms")} == ROWS.keys()
    assert {finding["code"] for finding in result.findings} == {"empty-form"}


@pytest.mark.parametrize("blank", BLANK_FORMS, ids=lambda path: path.stem)
def test_every_column_of_a_filled_form_is_read(blank, tmp_path):
    text = blank.read_text("utf-8-sig")
    (tmp_path / blank.name).write_text(text + ROWS[blank.stem] + "\n", "utf-8-sig")
    season = mrcli.load_season(tmp_path)
    form = season.forms[blank.stem]
    (row,) = form.rows
    assert sorted(form.headings.values()) == sorted(next(csv.reader([text.strip()])))
    assert [name for name in form.headings if getattr(row, name) is None] == []
    assert [str(finding) for finding in season.findings if finding.level != "note"] == []


def as_written(value):
    """A setting in the shape that TOML gives it."""
    if isinstance(value, tuple | list):
        return [as_written(part) for part in value]
    if hasattr(value, "model_dump"):
        value = value.model_dump(exclude_unset=True)
    return {key: as_written(part) for key, part in value.items()} if isinstance(value, dict) else value


@pytest.mark.parametrize("source", ["every_key.toml", "blank/study.toml"])
def test_every_key_keeps_its_value(source, tmp_path):
    """The blank study file is read with all of its commented keys switched on."""
    text = (FORMAT / source).read_text("utf-8")
    text = re.sub(r"(?m)^# ", "", text) if source.startswith("blank") else text
    shutil.copy(FORMAT / "blank" / "weir.csv", tmp_path)
    (tmp_path / "study.toml").write_text(text, "utf-8")
    written = tomllib.loads(text) | {"tag_color": ["yellow"]}
    assert as_written(mrcli.load_season(tmp_path).recorded) == written
