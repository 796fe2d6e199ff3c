"""Surveys against the weir count, and vial numbers in the tag column."""

import statistics

import pytest
from helpers import run, write
from weir_runs import history, rows

YEARS = [rows(f"{year}-06-01", [fish] * 10) for year, fish in ((2021, 100), (2022, 200), (2023, 50))]
NOW = "Date,Count,Harvest\n" + rows("2024-06-01", [100] * 10).replace("06-05,100", "06-05,100,200")
SURVEYS = """
    Date,Reach,Count
    7/20/2021,Upper,300
    7/20/2021,Lower,100
    7/20/2022,Upper,500
    7/27/2022,Upper,900
    7/27/2022,Lower,100
    7/20/2024,Upper,200
    7/20/2024,Lower,40
    """


def test_surveys_by_year_and_on_average(tmp_path):
    together = run("weir", write(tmp_path / "a", weir=NOW + "".join(YEARS), surveys=SURVEYS), "--year", 2024)
    apart = run("weir", write(tmp_path / "b", weir=NOW, surveys=SURVEYS), "--history", history(tmp_path, *YEARS))
    assert together.tables["survey"] == apart.tables["survey"]
    shares = {row["year"]: row["share"] for row in apart.tables["survey"]}
    assert shares == pytest.approx({2021: 0.4, 2022: 0.5, 2024: 0.3, "all": 0.4})
    assert run("weir", tmp_path / "a", "--years", "all").tables["survey"] == apart.tables["survey"]
    mean = apart.row("survey", year="all")
    assert [mean["share_sd"], mean["factor"]] == pytest.approx([0.1, statistics.mean([2.5, 2, 10 / 3])])


def test_a_run_counted_in_part_is_in_no_mean(tmp_path):
    flooded = rows("2022-06-01", [200] * 10, blank=range(3, 7))
    found = run("weir", write(tmp_path, weir=NOW + YEARS[0] + flooded, surveys=SURVEYS), "--year", 2024)
    assert found.row("survey", year="all")["share"] == pytest.approx(0.35)


def test_a_survey_is_of_one_species(tmp_path):
    write(tmp_path, weir="Date,Chinook,Coho\n6/1/2024,100,400", surveys="Date,Count\n7/1/2024,50")
    assert run("weir", tmp_path).found("bad-peak")
    write(tmp_path, study='species = "Chinook"')
    assert [(row["species"], row["share"]) for row in run("weir", tmp_path).tables["survey"]] == [("Chinook", 0.5)]


def test_a_count_of_the_whole_stream_is_not_added_to_its_reaches(tmp_path):
    found = run("weir", write(tmp_path, weir=NOW, surveys="Date,Reach,Count\n7/1/2024,Upper,50\n7/2/2024,,90"))
    assert ("survey" in found.tables, len(found.found("bad-peak"))) == (False, 1)


def test_dated_counts_are_a_weirs_unless_they_are_named_as_a_survey(tmp_path):
    assert run("weir", write(tmp_path, river="Date,Count\n6/1/2024,9")).row("summary")["cumulative"] == 9


def test_vials_are_read_from_the_tag_column_of_an_untagged_species(tmp_path):
    asl = "Date,Species,Sex,Tag Number\n6/1/2024,coho,F,10\n6/1/2024,coho,M,9\n6/1/2024,coho,M,\n6/1/2024,Chinook,M,77"
    tagging = "Date,Species,Tag Number\n5/1/2024,Chinook,77"
    found = run("weir", write(tmp_path, weir="Date,Chinook,Coho\n6/1/2024,9,9", asl=asl, tagging=tagging))
    assert [(row["vial"], row["sex"]) for row in found.tables["vials"]] == [("9", "M"), ("10", "F")]
