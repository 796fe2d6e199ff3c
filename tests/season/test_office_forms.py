"""Scale readings that arrive later, and corrections kept in a spreadsheet."""

import pytest
from helpers import run, small, write

import mrcli

CARDS = "Date,Sex,Card,Fish Number,Vial\n6/1/2020,F,1,1,A1\n6/1/2020,F,1,2,A2\n6/1/2020,M,2,1,A3\n6/1/2020,M,2,2,A4"
UNAGED = "Date,Tag,Sex\n" + "".join(f"5/6/2019,{n},F\n" for n in range(1, 7))


def ages(result):
    return {row["age"]: row["n"] for row in result.rows("composition", sex="all", stratum="all") if row["age"] != "all"}


@pytest.mark.parametrize(
    "readings",
    [
        "Card,Fish #,Age\n001,1,1.3\n001,2,1.3\n002,1,1.2",
        "Vial,Age\na1,1.3\nA2,1.3\nA3,1.2",
        "Date,Card,Fish Number,Sex,Age\n6/1/2020,1,1,F,1.3\n6/1/2020,1,2,F,1.3\n6/1/2020,2,1,M,1.2",
    ],
)
def test_readings_join_by_card_or_vial(tmp_path, readings):
    result = run("asl", write(tmp_path, asl=CARDS, scale_ages=readings), "--strict")
    assert (result.status, ages(result)) == (0, {"1.3": 2, "1.2": 1})


def test_readings_join_by_tag_and_give_survival_by_age(tmp_path):
    readings = "Tag Number,Age\n1,2.2\n2,2.2\n3,2.2\n4,2.3\n5,2.3\n6,2.2"
    result = run(
        "survival", small(tmp_path, tagging=UNAGED, recoveries="Date,Tag\n6/13/2019,1\n6/14/2019,4", lab=readings)
    )
    assert [result.of_class("survival", marine_age=age)["survival"] for age in "23"] == [0.25, 0.5]


def test_readings_that_match_no_fish_or_disagree(tmp_path):
    samples = "Sex,Age,Vial\nF,1.2,1\nF,,2\nM,,3\nM,,4\nM,,4"
    result = run("asl", write(tmp_path, asl=samples, ages="Vial,Age\n1,1.3\n2,1.3\n2,1.4\n3,1.4\n4,1.3\n9,1.3"))
    assert ages(result) == {"1.2": 1, "1.4": 1}
    assert (result.rows_with("ages-disagree"), result.rows_with("unmatched-age")) == ([2, 4], [6, 7])


def test_a_sample_named_for_its_ages_is_still_the_asl_form(tmp_path):
    assert ages(run("asl", write(tmp_path, ages="Date,Sex,Age,Card\n6/1/2020,F,1.3,1\n6/1/2020,M,1.3,1"))) == {"1.3": 2}


def test_a_bad_reading_is_an_error_and_leaves_its_fish_unaged(tmp_path):
    assert run("validate", write(tmp_path, asl=CARDS, ages="Vial,Age\nA1,1.3\nA2,one.three")).status == 1
    assert run("asl", tmp_path).found("stray-cells")


HEADING = "Form,Row,Tag,Column,Value,Exclude,Reason,Was\n"


def test_the_corrections_form_corrects_and_excludes(tmp_path):
    rows = "weir,3,,Daily,31,,miscopied,30\ntagging,,6,,,Y,died,\nrecoveries,,2,Tag Number,3,,misread,"
    result = run("abundance", small(tmp_path, corrections=HEADING + rows))
    assert result.counts == (5, 61, 3)
    assert (result.rows_with("corrected"), result.rows_with("excluded")) == ([3, 3], [7])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("weir,3,,Daily,31,,sorted since,20", "unmatched-edit"),
        ("tagging,2,,Tag Number,,Y,sorted since,6", "unmatched-edit"),
        ("tagging,2,6,Sex,M,,sorted since,", "unmatched-edit"),
        ("wier,3,,Daily,31,,slip,", "bad-correction"),
        ("weir,3,,Daily,,,no value,", "bad-correction"),
        ("weir,3,,Daily,31,Y,both,", "bad-correction"),
        ("weir,3,,Daily,31,,,", "missing-value"),
    ],
)
def test_a_correction_that_cannot_be_made_stops_the_run(tmp_path, row, code):
    result = run("abundance", small(tmp_path, corrections=HEADING + row), "--lenient")
    assert [finding["code"] for finding in result.findings if finding["level"] == "error"] == [code]


def warned(result):
    return {found["code"] for found in result.findings if found["level"] != "note"}


@pytest.mark.parametrize(
    ("heading", "first", "second", "doubted"),
    [
        ("Sex", "F", "M", True),
        ("Sex", "F", "", False),
        ("Date", "6/1/2019", "6/1/2019", True),
        ("Date", "5/31/2020", "6/1/2020", False),
        ("Date", "1/9/2021", "1/9/2021", False),
    ],
)
def test_a_reading_is_checked_against_its_fish(tmp_path, heading, first, second, doubted):
    readings = f"Card,Fish Number,Age,{heading}\n1,1,1.3,{first}\n1,2,1.2,{second}"
    result = run("asl", write(tmp_path, asl=CARDS, ages=readings))
    assert (ages(result), bool(result.found("ages-disagree"))) == ({"1.3": 1, "1.2": 1}, doubted)


@pytest.mark.parametrize(("heading", "first", "second"), [("Site", "North", "South"), ("Date", "6/1/2020", "6/2/2020")])
def test_cards_of_one_number_are_told_apart(tmp_path, heading, first, second):
    samples = f"{heading},Sex,Card,Fish Number\n{first},F,1,1\n{second},M,1,1"
    readings = f"{heading},Card,Fish Number,Age\n{second},1,1,1.2\n{first},1,1,1.4"
    season = mrcli.load_season(write(tmp_path, asl=samples, ages=readings))
    assert [(row.sex, str(row.age)) for row in season.asl.rows] == [("F", "1.4"), ("M", "1.2")]


def test_another_sites_card_is_not_joined(tmp_path):
    samples = "Site,Sex,Card,Fish Number\nNorth,F,1,1\nNorth,M,1,2"
    result = run("asl", write(tmp_path, asl=samples, ages="Site,Card,Fish Number,Age\nNorth,1,1,1.4\nSouth,1,2,1.2"))
    assert (ages(result), result.rows_with("unmatched-age")) == ({"1.4": 1}, [3])


def test_readings_named_for_a_year_join_that_years_fish(tmp_path):
    both = CARDS + CARDS.replace("2020", "2021").replace(",A", ",B").removeprefix(CARDS.partition("\n")[0])
    write(tmp_path, asl=both, ages_2021="Card,Fish Number,Age\n1,1,1.3\n2,1,1.2")
    aged = {
        year: sum(bool(row.age) for row in mrcli.load_season(tmp_path, year=year).asl.rows) for year in (2020, 2021)
    }
    assert aged == {2020: 0, 2021: 2}


@pytest.mark.parametrize(
    ("columns", "cells", "code"),
    [
        ("Age,Resolved", "1.2,1.3", "similar-column"),
        ("Age,Second Read", "1.2,1.3", None),
        ("Age,Error Code", "1.3,OK", None),
        ("FW Age,SW Age,Error Code", "0,3,4", "similar-column"),
        ("FW Age,SW Age,Error Code", "x,3,4", None),
        ("Age,Error Code", "1.3,0", None),
    ],
)
def test_columns_beside_the_ages(tmp_path, columns, cells, code):
    readings = f"Vial,{columns}\n" + "".join(f"A{n},{cells}\n" for n in (1, 2, 3))
    assert warned(run("validate", write(tmp_path, asl=CARDS, ages=readings))) == {code} - {None}


def test_a_row_for_a_second_reading_is_pointed_out(tmp_path):
    result = run("asl", write(tmp_path, asl=CARDS + "\n6/1/2020,M,2,2,\n6/2/2020,M,2,1,"))
    assert result.rows_with("repeated-row") == [6]


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("Length", "#N/A", "0"),
        ("Length", "61.5", "70.2"),
        ("Fork Length", "660", "770"),
        ("Sex", "M?", "J"),
        ("Date", "6/10-6/11", "Nov 2020"),
        ("Date,Date", "6/1/2020,9/9/2020", "6/1/2020,9/9/2020"),
        ("Site", "Karluk River", "Karluk R."),
    ],
)
def test_the_columns_that_check_a_join_never_stop_it(tmp_path, columns, first, second):
    samples = "Date,Site,MEF,Card,Fish Number\n6/1/2020,Karluk Weir,600,1,1\n6/1/2020,Karluk Weir,700,1,2"
    readings = f"Card,Fish Number,Age,{columns}\n1,1,1.2,{first}\n1,2,1.3,{second}"
    result = run("asl", write(tmp_path, asl=samples, ages=readings), "--strict")
    assert (result.status, ages(result)) == (0, {"1.2": 1, "1.3": 1})


def test_the_day_of_reading_gives_no_season(tmp_path):
    samples = "Date,Sex,Card,Fish Number\n6/1/2020,F,1,1\n6/2/2020,F,1,2\n6/1/2021,M,2,1\n6/2/2021,M,2,2"
    write(tmp_path, asl=samples, ages="Date,Card,Fish Number,Age\n1/9/2021,1,1,1.2\n1/9/2022,2,1,1.3")
    assert [ages(run("asl", tmp_path, "--year", year)) for year in (2020, 2021)] == [{"1.2": 1}, {"1.3": 1}]


@pytest.mark.parametrize(("title", "doubted"), [("2019 Chinook scale ages", True), ("Ages exported 1/9/2021", False)])
def test_a_title_may_give_the_year_of_the_fish(tmp_path, title, doubted):
    result = run("asl", write(tmp_path, asl=CARDS, ages=f"{title}\nVial,Age\nA1,1.3\nA3,1.2"))
    assert bool(result.found("stray-date")) == doubted


def test_a_year_in_the_name_only_settles_a_tie(tmp_path):
    samples = "Date,Sex,Card,Fish Number\n6/1/2020,F,1,1\n6/2/2020,F,1,2\n6/1/2021,M,2,1\n6/2/2021,M,2,2"
    write(tmp_path, asl=samples, ages_read_2021="Card,Fish Number,Age\n1,1,1.2\n2,1,1.3")
    assert ages(run("asl", tmp_path, "--year", 2020)) == {"1.2": 1}
