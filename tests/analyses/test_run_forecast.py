"""The forecast in the morning summary, and the histories that it is made from."""

import pytest
from helpers import FIELD_DATA, SAMPLES, invoke, needs_field_data, run, write
from weir_runs import RUN, TOTAL, history, rows, varied_years, weir_form

import mrcli

HALF = weir_form("2024-06-04", RUN[:20])


def test_the_summary_leads_with_the_forecast_and_keeps_to_one_screen():
    folder = SAMPLES / "weir_season"
    lines = invoke("weir", folder, "--as-of", "6/20", "--history", folder / "other_records/history.csv").stdout
    _, forecast, chance, *rest = lines.splitlines()
    assert forecast.startswith("The forecast for the run is") and "80% limits" in forecast
    assert chance.startswith("The chance of reaching the lower goal (13,000)")
    assert "Tried on 20 Jun in 5 years" in lines
    assert len(rest) <= 27


def test_harvest_above_the_weir_lowers_the_chance_of_the_goal(tmp_path):
    past = history(tmp_path, *varied_years())
    harvested = HALF.replace("Count", "Count,Harvest").replace("06-20,337", "06-20,337,500")

    def row(form, goal):
        return run("weir", write(tmp_path, weir=form), "--history", past, "--escapement-goal", goal).row("projection")

    plain = row(HALF, 1)
    lower, middle = round(plain["forecast_lower"]), round(plain["forecast"])
    assert (plain["goal_chance"], plain["forecast"]) == (1, pytest.approx(TOTAL, rel=0.1))
    assert row(HALF, lower)["goal_chance"] == pytest.approx(0.9, abs=0.01)
    fished = row(harvested, middle - 500)
    assert fished["goal_chance_with_harvest"] < fished["goal_chance"] == pytest.approx(0.5, abs=0.01)


def test_one_year_gives_no_range(tmp_path):
    found = run("weir", write(tmp_path, weir=HALF), "--history", history(tmp_path, rows("2023-06-04", RUN)))
    row = found.row("projection")
    assert [row["projection"], row["forecast"]] == pytest.approx([TOTAL, TOTAL])
    assert {row[key] for key in ("low", "high", "central_low", "forecast_lower", "forecast_upper")} == {None}


def test_blank_days_in_a_history_are_not_zeros(tmp_path):
    past = history(tmp_path, *(rows(f"{year}-06-04", RUN, blank=range(24, 29)) for year in (2021, 2022, 2023)))
    found = run("weir", write(tmp_path, weir=HALF), "--history", past)
    assert found.row("projection")["projection"] == pytest.approx(TOTAL, rel=0.02)
    assert [(own["level"], "2021" in own["message"]) for own in found.found("history-gap")] == [("warning", True)]


@pytest.mark.parametrize(
    "bad_year",
    [rows("2020-06-04", RUN, blank=range(14, 28)), rows("2020-06-04", RUN[:21]), "2020-06-10,900\n2020-07-10,900\n"],
    ids=["flooded", "cut short", "two totals"],
)
def test_a_year_that_lacks_much_is_left_out_by_name(tmp_path, bad_year):
    past = history(tmp_path, bad_year, *(rows(f"{year}-06-04", RUN) for year in (2021, 2022, 2023)))
    found = run("weir", write(tmp_path, weir=HALF), "--history", past)
    assert [found.row("projection")[key] for key in ("years", "projection")] == pytest.approx([3, TOTAL])
    (message,) = (own["message"] for own in found.found("history-gap"))
    assert "2020" in message and "left out" in message


@pytest.mark.parametrize(("first", "days"), [("12-15", 12), ("12-15", 25), ("02-10", 25)])
def test_runs_may_cross_new_year_and_the_leap_day(tmp_path, first, days):
    past = history(tmp_path, *(rows(f"{year}-{first}", RUN) for year in (2017, 2018, 2021, 2022, 2023)))
    found = run("weir", write(tmp_path, weir=weir_form(f"2023-{first}", RUN[:days])), "--history", past)
    assert [found.row("projection")[key] for key in ("years", "forecast")] == pytest.approx([4, TOTAL])


def test_days_since_the_last_count_do_not_lower_the_forecast(tmp_path):
    past = history(tmp_path, *varied_years())
    write(tmp_path, weir=HALF)
    on_time, later = (run("weir", tmp_path, "--history", past, "--as-of", day) for day in ("6/23", "6/28"))
    assert later.row("projection")["forecast"] == on_time.row("projection")["forecast"]
    assert later.found("missing-day")


def test_the_history_may_be_a_key_or_the_forms_own_earlier_years(tmp_path):
    history(tmp_path / "keyed", *varied_years())
    keyed = run("weir", write(tmp_path / "keyed", weir=HALF, study='history = "past/history.csv"'))
    together = write(tmp_path / "together", weir=HALF + "".join(varied_years()))
    assert run("weir", together, "--year", 2024).tables["projection"] == keyed.tables["projection"]


def test_a_late_start_is_warned_of(tmp_path):
    found = run(
        "weir",
        write(tmp_path, weir=weir_form("2024-06-19", RUN[15:25])),
        *("--history", history(tmp_path, *varied_years())),
    )
    assert "--missed estimate" in found.found("late-start")[0]["message"]


def test_the_figure_holds_the_band_the_forecast_and_the_goal(tmp_path):
    season = mrcli.load_season(write(tmp_path, weir=HALF), escapement_goal=[4000, 9000])
    result = mrcli.weir(season, history=history(tmp_path, *varied_years()))
    (panel,), row = result.charts[0].panels, result.table("projection").rows[0]
    assert (panel.series[0].y[-1], panel.levels) == (sum(RUN[:20]), [4000, 9000])
    assert (panel.points[0].y, panel.points[0].upper) == (row["forecast"], row["forecast_upper"])
    assert panel.bands[0].lower[-1] < TOTAL < panel.bands[0].upper[-1]


@needs_field_data
def test_karluk_on_7_june_2019():
    past = FIELD_DATA / "karluk_kelts_1976_2019.csv"
    row = run("weir", FIELD_DATA / "karluk_2019", "--as-of", "6/7", "--history", past).row("projection")
    assert round(row["projection"]) == 7185
    assert row["forecast_lower"] < 2877 < row["forecast"] < 5000


@pytest.mark.parametrize(("days", "leads"), [(20, True), (40, False)])
def test_a_run_with_no_fish_is_forecast_only_until_it_is_over(tmp_path, days, leads):
    write(tmp_path, weir=weir_form("2024-06-04", [0] * days))
    found = run("weir", tmp_path, "--history", history(tmp_path, rows("2023-06-04", RUN)))
    assert ("The forecast for the run is 0" in found.notes) == leads
