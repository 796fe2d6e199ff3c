"""How single cells are read."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.codes import Clip
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.cells.dates import date_order, parse_time, season_year
from mrcli.forms.cells.tags import Tag
from mrcli.forms.fish import Sample, Tagging
from mrcli.forms.templates import row_model


def read(field, text, **conventions):
    return columns_of(Tagging)[field].cell.read(tidy(text), Conventions(**conventions))


@pytest.mark.parametrize(
    "text",
    [
        *("6/5/2019", "06/05/19", "2019-06-05", "2019/6/5", "20190605", "5-Jun", "5-Jun-19", "05JUN2019", "Jun 5"),
        *("June 5 2019", "June 5th, 2019", "5 June 2019", "Wed, June 5, 2019", "43621", "43621.6", "6/5"),
        *("6/5/2019 14:30", "6/5/19 2:30 PM", "2019-06-05T23:10:00-08:00", "5-Jun 08:00", " 6/5/2019\u00a0"),
    ],
)
def test_dates(text):
    assert read("date", text, year=2019) == dt.date(2019, 6, 5)


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["6/5/19", "6/7/19"], "month-first"),
        (["5/6/19", "13/6/19"], "day-first"),
        ([*(f"6/{day}/19" for day in range(1, 13)), "13/6/19"], "month-first"),
        ([f"{day}/6/19" for day in range(1, 13)], "doubtful"),
    ],
)
def test_date_order_is_decided_for_the_column(cells, order):
    assert date_order(cells) == order


@pytest.mark.parametrize(
    ("field", "texts", "value"),
    [
        ("tag", ["44", "0044", "44.0", "#44", "'44", '="0044"', "tag 44", "4.4E+01", "４４"], Tag(None, "44")),
        ("tag", ["yellow 44", "Yellow #0044", "44 yellow", "YELLOW-44"], Tag("yellow", "44")),
        ("tag", ["yellow"], Tag("yellow")),
        ("tag", ["unread", "?", "4?"], Tag()),
        ("tag", ["TL", "lost", "Tag lost"], Tag(lost=True)),
        ("tag", ["", "NA", "N/A", "-", "none", "no tag"], None),
        ("sex", ["M", "male", "1", "1.0"], "M"),
        ("sex", ["f", "Female", "2"], "F"),
        ("recapture", ["Y", "yes", "1", "TRUE"], True),
        ("clip", ["Y-R", "Y (R)", "(Y) (R)", "YR", "right"], Clip(True, "R")),
        ("clip", ["RP", "y-rp", "right pectoral"], Clip(True, "RP")),
        ("clip", ["AD", "AC", "ad clip", "Y - adipose fin clipped"], Clip(True, "AD")),
        ("length_type", ["MEF", "Mid-eye to fork of tail", "ME-Fork"], "MEF"),
        ("length_type", ["fork", "Tip of snout to fork of tail"], "FL"),
        ("tag_color", ["no", "N", "unknown"], None),
        ("clip", ["n", "No", "0"], Clip(False)),
        ("count", ["1,234", "1 234", "1234.0", "1,234.00"], 1234),
        ("length", ["1010", "1,010", "101 cm", "1010mm", "1010,0"], 1010),
        ("age", ["r", "m", "NA", "3", "R"], None),
        ("radio_tag", ["152.04", "152.040", "152,04"], "152.04"),
    ],
)
def test_spellings(field, texts, value):
    assert [read(field, text) for text in texts] == [value] * len(texts)


def test_units_and_decimal_commas():
    assert read("length", "65,5", unit="cm", decimal_comma=True) == 655
    assert read("count", "1.234", decimal_comma=True) == 1234


@pytest.mark.parametrize(
    ("text", "shown", "history", "marine"),
    [
        ("2.2", "2.2", "initial", 2),
        ("R.2", "R.2", "initial", 2),
        ("2.2s", "2.2s", "initial", 2),
        ("r.2S1", "R.2s1", "repeat", 3),
        ("x.2s1s", "x.2s1s", "repeat", 3),
        ("2.3s2s1s", "2.3s2s1s", "multi-repeat", 6),
        ("13", "1.3", "initial", 3),
        ("1,3", "1.3", "initial", 3),
    ],
)
def test_ages(text, shown, history, marine):
    age = read("age", text)
    assert (str(age), age.history, age.marine) == (shown, history, marine)


@pytest.mark.parametrize(
    ("field", "text", "code", "says"),
    [
        ("date", "6/33/2025", "bad-date", "June has 30 days"),
        ("date", "2/29/2019", "bad-date", "February has 28 days"),
        ("date", "5-Jun", "no-year", "no year"),
        ("tag", "6.12206E+11", "tag-destroyed", "destroyed"),
        ("tag", "2019-06-05", "bad-tag", "not a tag"),
        ("length", "69", "implausible-length", "690"),
        ("length", "#REF!", "formula-error", "formula"),
        ("count", "-3", "negative-count", "negative"),
        ("count", "2.5", "bad-number", "whole number"),
        ("count", "1.000", "bad-number", "thousands"),
        ("age", "2.22", "bad-age", "not an age"),
        ("sex", "Q", "bad-code", "not a sex"),
    ],
)
def test_refusals(field, text, code, says):
    with pytest.raises(CellError, match=says) as refused:
        read(field, text)
    assert refused.value.code == code


def test_the_models_validate_a_row_by_its_headings():
    fish = row_model(Sample).model_validate({"Date": "6/5/2019", "Sex": "2", "Length": 640})
    assert (fish.date, fish.sex, fish.length, fish.age) == (dt.date(2019, 6, 5), "F", 640, None)
    with pytest.raises(ValidationError, match="plausible"):
        row_model(Sample).model_validate({"Length": "64"})


@given(st.one_of(st.text(), st.text("0123456789/.,-:eE+ sJun#²٣", max_size=24)))
def test_any_text_is_a_value_or_a_clear_refusal(text):
    for cell in {column.cell for model in FORMS.values() for column in columns_of(model).values()}:
        try:
            cell.read(tidy(text), Conventions(year=2019))
        except CellError as refused:
            assert refused.code and str(refused)


@pytest.mark.parametrize(
    ("text", "year"),
    [
        ("2019", 2019),
        ("2019.0", 2019),
        ("19", 2019),
        ("55", 1955),
        ("2020-21", 2021),
        ("1999/2000", 2000),
        ("410", None),
    ],
)
def test_a_year_cell_names_the_season_as_a_date_would(text, year):
    assert season_year(text) == year


def test_a_time_may_be_a_share_of_the_day_but_not_a_bare_hour():
    assert parse_time("0.63264", Conventions()) == dt.time(15, 11)
    with pytest.raises(CellError, match="minutes after midnight"):
        parse_time("28", Conventions())
