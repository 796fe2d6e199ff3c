"""Brood tables and the preseason forecast. Every figure here is synthetic, except in the tests of field data."""

import csv
import math

import docx
import pytest

import mrcli
from benchmarks.broods import score
from mrcli.stats.broods import Forecaster, brood_table, by_siblings, one_in
from tests.helpers import FIELD_DATA, SAMPLES, invoke, near, needs_field_data, run, table, write

YEARS = range(2005, 2017)
FISH = {
    3: [3 * n for n in (410, 95, 260, 730, 150, 520, 60, 340, 880, 205, 470, 120)],
    4: [3 * n for n in (2900, 3800, 1300, 2100, 5200, 1750, 3300, 900, 3050, 6100, 1500, 4200)],
    5: [3 * n for n in (2400, 3100, 4400, 1200, 2600, 4100, 2300, 2700, 1150, 3600, 5200, 1400)],
}
RETURNS = {(year, age): FISH[age][index] for age in FISH for index, year in enumerate(YEARS)}


def runs(folder, years=YEARS, returns=RETURNS, **others):
    """Each year 3,000 fish are harvested, and the ages are in fish."""
    rows = [(year, [returns[year, age] for age in FISH]) for year in years]
    lines = [f"{year},{sum(fish) - 3000},3000,{','.join(map(str, fish))}" for year, fish in rows]
    return write(folder, runs=table("Year,Escapement,Harvest,Age 3,Age 4,Age 5", lines), **others)


def test_a_brood_is_the_diagonal_of_the_runs(tmp_path):
    done = run("brood", runs(tmp_path), "--strict")
    brood = done.row("brood", brood_year=2005)
    assert done.status == 0
    assert (brood["spawners"], brood["return"], brood["complete"]) == (14_130, 2190 + 15_600 + 12_300, True)
    assert brood["return_per_spawner"] == pytest.approx(30_090 / 14_130)
    assert [row["brood_year"] for row in done.rows("brood", complete=True)] == list(range(2002, 2012))
    assert sum(row["return"] or 0 for row in done.tables["brood"]) == pytest.approx(sum(RETURNS.values()))
    part = done.row("brood", brood_year=2012)
    assert (part["return"], part["age_5"], part["return_per_spawner"]) == (1410 + 12_600, None, None)
    ages = done.row("age_at_return", brood_year=2005)
    assert ages["mean_age"] == pytest.approx((3 * 2190 + 4 * 15_600 + 5 * 12_300) / 30_090)


def test_the_forecast_agrees_with_r(tmp_path):
    """In R: lm(log(N[-1, a]) ~ log(N[-12, a - 1])), refitted for each year; then qt and pt on the total's 6 errors."""
    done = run("brood", runs(tmp_path), "--escapement-goal", "13000-28000")
    fits = {"4": (4.1640355032, 0.7092850369, 0.1507217555, 0.9458214495), "5": (1.455265157, 0.840531279)}
    for age, expected in fits.items():
        row = done.row("siblings", age=age)
        found = [row[key] for key in ("intercept", "slope", "residual_se", "r_squared")]
        assert found[: len(expected)] == pytest.approx(expected)
    assert [row["estimate"] for row in done.rows("forecast", model="sibling")][:2] == pytest.approx(
        [4183.7407, 11981.283]
    )
    *ages, total = done.rows("forecast", selected=True, year=2017)
    assert [row["estimate"] for row in ages] == pytest.approx([965.87331, 4362.07803, 11420.71520])
    assert [total[key] for key in ("estimate", "lower", "upper")] == pytest.approx([16748.667, 14264.038, 19666.088])
    assert (total["age"], total["years_scored"]) == ("all", 6)
    assert total["mean_absolute_error"] == pytest.approx(0.08694980)
    assert done.tables["goal"][0]["chance_below"] == pytest.approx(0.03175775)
    assert "less than 5%" in done.notes


def test_a_past_forecast_is_the_one_that_was_made_then(tmp_path):
    past = run("brood", runs(tmp_path / "all")).rows("hindcast", year=2016)
    for then in (run("brood", runs(tmp_path / "then", YEARS[:-1])), run("brood", tmp_path / "all", "--year", 2015)):
        for row in past:
            made = then.row("forecast", year=2016, age=row["age"], model=row["model"])
            assert (made["estimate"], made["lower"]) == pytest.approx((row["forecast"], row["lower"]))
    assert {row["actual"] for row in past if row["age"] == "all"} == {360 + 12_600 + 4200}


@pytest.mark.parametrize(("years", "has_limits"), [(9, False), (10, True)])
def test_limits_need_ten_years(tmp_path, years, has_limits):
    done = run("brood", runs(tmp_path, YEARS[:years]), "--escapement-goal", 13000)
    assert {row["lower"] is not None for row in done.tables["forecast"]} == {has_limits}
    assert (done.tables["goal"][0]["chance_below"] is not None) == has_limits
    assert ("only 9 runs" in done.notes) != has_limits


def test_two_years_give_a_table_and_no_forecast(tmp_path):
    done = run("brood", runs(tmp_path, YEARS[:2]))
    assert (done.status, done.tables["forecast"], len(done.tables["brood"])) == (0, [], 7)
    assert "no forecast" in done.notes


def test_the_sampling_rate_follows_the_plan(tmp_path):
    """Hayes (2013): 347 fish, 1 in 37 at the goal of 13,000, and the forecast in its place if that is lower."""
    at_goal, below = (
        run("brood", runs(tmp_path), "--escapement-goal", goal).tables["goal"][0] for goal in (13000, 30000)
    )
    assert (at_goal["sample_size"], at_goal["one_in"], below["one_in"]) == (347, 37, 16_748 // 347)
    assert run("brood", tmp_path, "--escapement-goal", 13000, "--sample-size", 500).tables["goal"][0]["one_in"] == 26
    assert one_in(200, 13_000, 347) == 1
    assert invoke("brood", tmp_path, "--sample-size", 0).exit_code == 2


def test_siblings_far_beyond_the_data_are_doubted(tmp_path):
    (found,) = run("brood", runs(tmp_path, returns=RETURNS | {(2016, 3): 9000})).found("unusual-siblings")
    assert "9,000 fish of age 3" in found["message"]
    assert by_siblings(RETURNS | {(2016, 3): 10**6}, 2017, 4) is None


def test_a_rare_age_neither_holds_a_brood_open_nor_breaks_the_forecast():
    rare = {(year, 6): 40.0 * (year % 4 == 0) for year in YEARS}
    plain, made = (Forecaster(own, 2017).totals()["blend"] for own in (RETURNS, RETURNS | rare))
    assert made.estimate == pytest.approx(plain.estimate, rel=0.002)
    assert made.limits == pytest.approx(plain.limits, rel=0.01)
    assert brood_table({}, RETURNS | rare)[-3].complete


def test_pink_salmon_keep_their_odd_and_even_years_apart(tmp_path):
    lines = [f"{year},{90_000 if year % 2 else 4000}" for year in range(2010, 2023)]
    both = run("brood", write(tmp_path, runs=table("Year,Escapement", lines)), "--species", "pink")
    assert both.row("forecast", age="all", year=2023)["estimate"] == pytest.approx(90_000)
    even = run("brood", write(tmp_path, runs=table("Year,Escapement", lines[::2])), "--species", "pink", "--strict")
    assert even.status == 0
    assert even.row("forecast", age="all", year=2024)["estimate"] == pytest.approx(4000)


def test_the_limits_hold_about_four_times_in_five():
    assert 0.72 < score("15 years", 150).coverage < 0.9


# --- Years of weir and sample forms.


def seasons(folder, years=(2020, 2021, 2022), unaged=(), **others):
    """A year has 1,000 fish more than the last. Its ages are 20% 1.2, 50% 1.3, 10% 2.3 and 20% 1.4."""
    ages = ["1.2"] * 8 + ["1.3"] * 15 + ["2.3"] * 3 + ["x.3"] * 6 + ["1.4"] * 8
    days = [(year, f"7/{day}/{year}") for year in years for day in (1, 2)]
    weir = table("Date,Daily,Harvest Above Weir", [f"{date},{500 * (year - 2019)},50" for year, date in days])
    fish = [f"{date},F,700,{'' if year in unaged else age}" for year, date in days for age in ages]
    return write(folder, weir=weir, asl=table("Date,Sex,Length,Age", fish), **others)


def test_weir_and_sample_forms_give_runs_by_total_age(tmp_path):
    done = run("brood", seasons(tmp_path))
    year = done.row("runs", year=2021)
    assert [year[key] for key in ("escapement", "run", "age_4", "age_5", "age_6")] == pytest.approx(
        [1900, 2000, 400, 1000, 600]
    )
    assert done.row("brood", complete=True)["return"] == pytest.approx(200 + 1000 + 900)
    assert "15.0% of fish with no freshwater age" in done.notes


def test_a_season_with_no_ages_or_no_counts_is_not_filled_in(tmp_path):
    done = run("brood", seasons(tmp_path, (2020, 2021, 2023), unaged=[2021]))
    assert "2,000 fish are in no brood" in done.found("no-ages")[0]["message"]
    assert "2022" in done.found("missing-year")[0]["message"]
    assert not done.rows("brood", complete=True)
    assert done.row("runs", year=2021)["unaged"] == 2000
    assert invoke("brood", tmp_path).output.rstrip().endswith("--years all")


def test_the_runs_form_adds_harvest_to_the_weirs_years(tmp_path):
    history = "Year,Escapement,Harvest,Age 4,Age 5,Age 6\n2019,700,300,10%,60%,30%\n2020,,600,,,\n2021,,900,,,"
    done = run("brood", seasons(tmp_path, runs=history))
    assert [row["escapement"] for row in done.tables["runs"]] == [700, 900, 1900]
    assert [row["run"] for row in done.tables["runs"]] == pytest.approx([1000, 1500, 2800])
    assert done.row("brood", brood_year=2015)["return"] == pytest.approx(100 + 750 + 840)
    assert "2022 are not used" in done.found("missing-year")[0]["message"]


def test_a_run_is_whole_whatever_day_the_study_is_as_of(tmp_path):
    done = run("brood", seasons(tmp_path, study="as_of = 2022-07-01"))
    assert [row["run"] for row in done.tables["runs"]] == pytest.approx([1000, 2000, 3000])


def test_marked_fish_give_their_estimate_and_not_the_weirs_count():
    """Begich (1997) estimated 7,252 spawners, of which 2,613 came down through the weir."""
    assert run("brood", SAMPLES / "karluk_1996").row("runs", year=1996)["escapement"] == near(7252)


def test_the_draft_across_years_has_their_broods(tmp_path):
    done = run("report", seasons(tmp_path / "in"), "--years", "all", "--out", tmp_path / "out")
    assert done.row("analyses", analysis="brood")["status"] == "done"


def test_two_weirs_are_not_added(tmp_path):
    done = run("brood", write(tmp_path, weir="Date,Site,Daily\n7/1/2020,Upper,5\n7/1/2020,Lower,9"))
    assert (done.status, len(done.found("several-stocks"))) == (1, 1)


def test_counts_alone_are_refused(tmp_path):
    done = run("brood", write(tmp_path, weir="Date,Daily\n7/1/2020,5\n7/1/2021,9"))
    assert (done.status, len(done.found("no-ages"))) == (1, 1)


# --- What is written.


def test_the_export_is_plain_and_can_be_read_again(tmp_path):
    out = tmp_path / "out" / "table.csv"
    first = run("brood", runs(tmp_path / "in"), "--export", out, "--plot", tmp_path / "figures")
    rows = {row["brood_year"]: row for row in csv.DictReader(out.read_text().splitlines())}
    assert list(rows["2005"].values()) == ["2005", "14130", "30090", "2190", "15600", "12300"]
    assert rows["2012"]["return"] == ""
    again = run("brood", out, "--strict")
    assert again.status == 0
    for name, key in (("brood", "return"), ("forecast", "upper")):
        assert [row[key] for row in again.tables[name]] == pytest.approx([row[key] for row in first.tables[name]])
    assert {path.name for path in (tmp_path / "figures").glob("*.png")} == {"spawner_return.png", "hindcast.png"}
    assert invoke("brood", tmp_path / "in", "--export", tmp_path / "in" / "runs.csv", "--overwrite").exit_code != 0


def test_python_gives_frames_and_figures(tmp_path):
    result = mrcli.brood(mrcli.load_season(runs(tmp_path)))
    assert result["brood"].query("brood_year == 2005")["return"].item() == pytest.approx(30_090)
    line, broods = result.charts[0].panels[0].series
    assert line.x == line.y
    assert len(broods.x) == 7


def test_the_draft_has_the_table_the_forecast_and_its_record(tmp_path):
    folder = runs(tmp_path / "in", study="escapement_goal = [13000, 28000]")
    assert run("report", folder, "--out", tmp_path / "out").row("analyses", analysis="brood")["status"] == "done"
    document = docx.Document(tmp_path / "out" / "report.docx")
    text = " ".join(paragraph.text for paragraph in document.paragraphs)
    for words in ("forecast at 16,749", "14,264–19,666", "mean absolute error of 9%", "1 fish in 37"):
        assert words in text
    assert len(document.inline_shapes) == 2


# --- Field data.


@needs_field_data
def test_the_deshka():
    done = run("brood", FIELD_DATA / "deshka_brood.csv", "--strict")
    brood = done.row("brood", brood_year=1999)
    assert (done.status, brood["return"], brood["return_per_spawner"]) == (0, 84_233, near(2.711, 3))
    assert [row["brood_year"] for row in done.rows("brood", complete=False)] == list(range(2013, 2019))
    assert [done.row("forecast", age=age, model="sibling")["estimate"] for age in "56"] == [near(4116), near(1380)]

    def mean_error(**which):
        years = [[done.row("hindcast", year=year, age=age, **which) for age in "456"] for year in range(2004, 2019)]
        return math.fsum(abs(sum(r["forecast"] for r in own) / sum(r["actual"] for r in own) - 1) for own in years) / 15

    assert mean_error(selected=True) < mean_error(model="sibling") == near(0.47, 2)
    assert max(row["upper"] for row in done.rows("forecast", selected=True)) == done.tables["forecast"][-1]["upper"]


@needs_field_data
def test_the_pitka_fork():
    done = run("brood", FIELD_DATA / "pitka_2015_2019")
    broods = [row for row in done.tables["brood"] if row["spawners"]]
    assert [row["spawners"] for row in broods] == [6736, 6326, 8003, 5317, 4794]
    assert not any(row["complete"] for row in broods)
    assert sum(row["return"] or 0 for row in done.tables["brood"]) == pytest.approx(31_176)
    assert {row["lower"] for row in done.tables["forecast"]} == {None}
