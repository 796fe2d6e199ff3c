"""Real records in the shapes that their offices keep, read with no edit. The values are from pandas and the formula."""

import pytest
from helpers import FIELD_DATA, near, needs_field_data, run

pytestmark = needs_field_data


def test_a_file_for_each_crew_and_event():
    pooled = run("abundance", FIELD_DATA / "beaver", "--model", "pooled").selected
    assert pooled["estimate"] == pytest.approx(12_182, rel=0.025)  # the analyst's, who also used the comments


def test_five_years_and_three_species_in_each_file():
    result = run("asl", FIELD_DATA / "pitka_2015_2019", "--species", "Chinook", "--years", "all")
    seasons = [(row["year"], round(row["abundance"]), row["n"], row["females"]) for row in result.rows("seasons")]
    assert seasons == [
        (2015, 6736, 229, 84),
        (2016, 6326, 288, 150),
        (2017, 8003, 172, 90),
        (2018, 5317, 254, 110),
        (2019, 4794, 181, 61),
    ]
    assert [result.of_class("composition", year=year, age="1.3")["n"] for year, *_ in seasons] == [67, 169, 72, 121, 63]


def test_one_year_of_thirty_four():
    row = run("timing", FIELD_DATA / "situk_weir_1988-2021.csv", "--year", 2021).row("timing")
    assert [row[key] for key in ("p25", "p50", "p75")] == ["2021-07-05", "2021-07-15", "2021-07-25"]


def test_capture_histories_as_r_writes_them():
    result = run("abundance", FIELD_DATA / "mille_lacs_pike.csv", "--length-unit", "in", "--model", "pooled")
    assert result.counts == (6822, 1140, 157)
    assert (result.selected["estimate"], result.selected["se"]) == (near(49_271), near(3585))
