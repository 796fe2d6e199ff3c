"""Headings are understood by their words, and a column that could matter is never passed over in silence."""

import datetime as dt

import pytest
from helpers import answer, run, write

import mrcli
from mrcli.forms.catalog import FORMS
from mrcli.reading.columns import Habits
from mrcli.reading.edits import Edits
from mrcli.reading.headings import match_heading
from mrcli.reading.opening import open_sheets
from mrcli.reading.read import read_form


def read_sheet(folder, form, text):
    """Read whole, with no season picked out of it."""
    (sheet,) = open_sheets(write(folder, **{form: text}) / f"{form}.csv")
    return read_form(FORMS[form], sheet, Habits(), Edits())


def rows_of(folder, form, text, **settings):
    season = mrcli.load_season(write(folder, **{form: text}), **settings)
    return season.forms[form].rows, [finding for finding in season.findings if finding.level != "note"]


@pytest.mark.parametrize(
    ("form", "field", "headings"),
    [
        ("tagging", "tag", ["Mark Tag#", "New Floy tag no.", "TAGNO", "T-bar tag ID"]),
        ("asl", "tag", ["Recap Tag#", "tag_recovered"]),
        ("asl", "sex", ["sexID", "FISHSEX", "Sex of fish", "SEX_CD", "M/F"]),
        ("asl", "length", ["ME-Fork length", "lengthmm", "Length, fork (cm)", "tl", "Length at capture"]),
        ("asl", "length_type", ["meas_type", "lengthMeasurementType", "Type of length"]),
        ("asl", "date", ["date_of_capture", "COLLECTIONDATE"]),
        ("weir", "hours_missed", ["Hours of data missing", "Hours Down"]),
        ("weir", "boats", ["Boats, rafts, and canoes through the weir"]),
        ("temperatures", "temperature", ["Ch: 1 - Temperature   (°C)"]),
        ("asl", None, ["Mark Tag#", "Fork Length Corrected", "E1 Tag Area", "age_f", "Tag Date", "Stage"]),
        ("weir", None, ["Cum (%)", "Air Temp", "Coho run projection", "Chinook Jacks", "Total Count"]),
    ],
)
def test_headings_by_their_words(form, field, headings):
    matches = [match_heading(FORMS[form], heading) for heading in headings]
    assert [match.field if match else None for match in matches] == [field] * len(headings)


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Daily count of coho salmon", ("count", "coho", None)),
        ("# of kings passed", ("count", "Chinook", None)),
        ("Steelhead Down", ("count", "steelhead", "down")),
        ("Upstream sockeye count", ("count", "sockeye", "up")),
        ("Daily harvest of coho above the weir", ("harvest", "coho", None)),
        ("Coho upstream harvest", ("harvest", "coho", None)),
        ("Running total, pinks", ("cumulative", "pink", None)),
    ],
)
def test_species_and_direction(heading, meaning):
    match = match_heading(FORMS["weir"], heading)
    assert (match.field, match.species, match.direction) == meaning


@pytest.mark.parametrize(
    ("text", "dates"),
    [
        ("Date,Run Year,Count\n6/3,2015,1\n6/3,2016,2\n4-Jun,2016,3", ["2015-06-03", "2016-06-03", "2016-06-04"]),
        ("Yr,Month,Day,Count\n2015,6,3,1\n2015,Jul,4,2", ["2015-06-03", "2015-07-04"]),
        ("Season,Date,Count\n2020-21,12/31,1\n2020-21,1/1,2", ["2020-12-31", "2021-01-01"]),
        ("Year,Date,Count\n2020,12/31,1\n2021,1/1,2", ["2020-12-31", "2021-01-01"]),
        ('COUNTDATE,FISHCOUNT\n"June, 01 2021 00:00:00",10', ["2021-06-01"]),
        ("Year,Julian Day,daily_cnt\n2024,153,1\n2023,153,1", ["2024-06-01", "2023-06-02"]),
        ("Date,Count\n70318,4\n70418,5\n100118,6", ["2018-07-03", "2018-07-04", "2018-10-01"]),
        ("Date,Count\n41518,4\n41618,5\n41718,6", ["2018-04-15", "2018-04-16", "2018-04-17"]),
        ("Date,Count\n180713,4\n180714,5", ["2018-07-13", "2018-07-14"]),
        ("Date,Count\n7032018,4\n07042018,5", ["2018-07-03", "2018-07-04"]),
        ("Date,Count\n43020,4\n43021,5\n43022,6", ["2017-10-12", "2017-10-13", "2017-10-14"]),
    ],
)
def test_dates_from_the_whole_column_and_its_neighbours(tmp_path, text, dates):
    form, findings = read_sheet(tmp_path, "weir", text)
    assert [row.date for row in form.rows] == list(map(dt.date.fromisoformat, dates))
    assert [finding for finding in findings if finding.level != "note"] == []


def test_an_age_in_two_columns(tmp_path):
    rows, doubts = rows_of(tmp_path, "asl", "Sex,fw_age,Ocean Age,Total Age\nF,1,4,6\nM,,3,\nM,1,,\nF,0,3,4")
    assert ([str(row.age) for row in rows], doubts) == (["1.4", "x.3", "None", "0.3"], [])


def test_lengths_of_several_types(tmp_path):
    text = "tl,fl,sl\n225,202,185\n247,226,212"
    assert [(row.length, row.length_type) for row in rows_of(tmp_path, "asl", text)[0]] == [(202, "FL"), (226, "FL")]
    rows, doubts = rows_of(tmp_path, "asl", text, length_type="TL")
    assert ([row.length for row in rows], doubts) == ([225, 247], [])


def test_every_column_of_comments_is_read(tmp_path):
    rows, doubts = rows_of(tmp_path, "tagging", "Tag,Comment,Comment,\n1,thin,scar,\n2,,,swam off slowly")
    assert ([row.comments for row in rows], doubts) == (["thin; scar", "swam off slowly"], [])


def test_a_day_may_say_that_it_is_estimated(tmp_path):
    rows, doubts = rows_of(tmp_path, "weir", "Date,Type,Count\n6/1/2024,Counted Live,4\n6/2/2024,Estimate,5")
    assert ([row.estimated for row in rows], doubts) == ([False, True], [])
    rows, doubts = rows_of(tmp_path, "weir", "Date,Count,Estimated\n6/1/2024,4,12\n6/2/2024,5,30")
    assert ([row.estimated for row in rows], [found.code for found in doubts]) == ([None, None], [])


@pytest.mark.parametrize(
    "text",
    [
        "Date,Steelhead Up,Steelhead Down\n6/1/2024,7,30",
        "Date,Direction,Count\n6/1/2024,Upstream,7\n6/1/2024,Downstream,30",
    ],
)
def test_the_study_says_which_direction_is_meant(tmp_path, text):
    assert [(found.level, found.code) for found in rows_of(tmp_path, "weir", text)[1]] == [("error", "two-directions")]
    for direction, count in (("up", 7), ("down", 30)):
        rows, doubts = rows_of(tmp_path, "weir", text, direction=direction)
        assert ([row.count for row in rows], doubts) == ([count], [])


def test_an_inseason_worksheet(tmp_path):
    text = """
        Date,Chinook daily count,Chinook harvest above weir,Cumulative escapement,Proportion of BEG,Chinook sampled,\
Percent of Chinook sample that are female,Sample ratio,Daily count of coho salmon,Coho run projection,Water stage,Rafts
        7/1/2024,100,4,96,0.01,4,75%,25,9,900,2.1,1
        7/2/2024,50,0,146,0.01,6,40%,15,8,850,2.0,0
        """
    rows, doubts = rows_of(tmp_path, "weir", text)
    assert [(row.species, row.count, row.females, row.rafts) for row in rows] == [
        *(("Chinook", 100, 3, 1), ("Chinook", 50, 1, 0)),
        *(("coho", 9, None, 1), ("coho", 8, None, 0)),
    ]
    assert doubts == []
    assert [found.code for found in rows_of(tmp_path, "weir", text.replace("146", "164"))[1]] == [
        "cumulative-disagrees"
    ]


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("weir", "Date,Sockeye,Steelhed\n6/1/2024,9,2\n6/2/2024,9,7"),
        ("weir", "Date,Chinook,Chinook Jacks\n6/1/2024,9,2"),
        ("weir", "Date,Count,Origin\n6/1/2024,9,counted\n6/2/2024,9,estimated"),
        ("creel", "Date,Released,Steelhead kept\n6/1/2024,9,2"),
        ("recoveries", "Tag,Where\n1,weir\n2,sport"),
        ("asl", "Sex,Size\nF,600\nM,640"),
        ("asl", "Length,Kind\n600,F\n640,M"),
        ("asl", "Sex,Reading\nF,1.3\nM,1.2"),
        ("asl", "Sex,Length,How\nF,600,MEF\nM,640,FL"),
    ],
)
def test_an_unread_column_that_could_matter_has_remedies_that_work(tmp_path, form, text):
    (found,) = run("validate", write(tmp_path, **{form: text})).found("similar-column")
    assert len(found["choices"]) == 2
    for choice in found["choices"]:
        answer(write(tmp_path, study=""), "similar-column", choice=choice)
        after = run("validate", tmp_path)
        assert (after.status, after.found("similar-column")) == (0, [])


@pytest.mark.parametrize(
    "text",
    [
        "Sex,Length,# Otoliths Collected,Weight (g),Latitude\nF,500,2,900,60.1\nM,510,1,950,60.2",
        "Sex,Tag,Old Tag\nF,1,70\nM,2,",
        "Sex,Age,age_f\nF,2.2,3\nM,3.2,4",
        "Sex,Species,SPECIESID\nF,Chinook,410\nM,Chinook,410",
    ],
)
def test_other_unread_columns_are_no_warning(tmp_path, text):
    assert run("validate", write(tmp_path, asl=text), "--strict").status == 0


def test_a_logger_with_its_date_and_time_apart(tmp_path):
    text = '"#","Date","Time, GMT-08:00","Temp, °F (LGR S/N: 1)"\n1,06/01/24,03:00:00 AM,50\n2,06/01/24,04:00:00 AM,59'
    season = mrcli.load_season(write(tmp_path, temperatures=text))
    assert ([row.temperature for row in season.forms["temperatures"].rows], season.findings) == ([10, 15], [])
