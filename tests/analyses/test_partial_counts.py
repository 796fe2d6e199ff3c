"""Counts kept by the hour, by the fish, or several rows to a day. All of the rows are synthetic."""

import datetime as dt

import numpy as np
import pytest
from numpy.random import default_rng

import mrcli
from benchmarks import tower_counts
from mrcli.output.figures import render
from tests.helpers import answer, invoke, near, questions, run, table, write

RUN = [3, 8, 20, 14, 45, 80, 52, 110, 64, 90, 31, 40, 12, 15, 4]
SHIFTS = table(
    "Day,Shift,Period 1,2,3,4,5,6,7,8",
    [
        *("1-Jul,1,1,0,0,0,0,0,0,1", "1-Jul,2,0,0,2,0,0,0,0,0", "1-Jul,3,0,0,0,-1,0,0,0,0"),
        *("2-Jul,1,1,1,1,1,1,1,1,1", "2-Jul,2,2,2,2,2,,,,", "2-Jul,3,9,,,,,,,"),
        *("3-Jul,1,,,,,,,,", "3-Jul,2,1,1,1,1,1,1,1,0", "3-Jul,3,,,,,,,,"),
        *("4-Jul,1,0,0,0,0,0,0,0,0", "4-Jul,2,0,0,0,0,0,0,0,0", "4-Jul,3,0,0,0,0,0,0,0,0"),
    ],
)


def days(heading, *columns):
    rows = zip(*columns, strict=True)
    return table(heading, [",".join(map(str, (f"7/{day}/2025", *row))) for day, row in enumerate(rows, 1)])


def hourly(counts, heading="Date,Hour,Count", more="", hours=range(24), dates=(1, 2)):
    return table(heading, [f"7/{day}/2025,{hour}:00,{counts(day, hour)}{more}" for day in dates for hour in hours])


def daily(*arguments):
    done = run("weir", *arguments)
    assert done.status == 0, done.findings
    return done.tables["daily"]


def total(*arguments):
    return daily(*arguments)[-1]["cumulative"]


def doubts(*arguments):
    return {found["code"] for found in run("weir", *arguments).findings if found["level"] != "note"}


# --- Expansion.


def test_shifts_are_expanded_in_two_stages(tmp_path):
    """By hand: a shift's variance is (1 - 8/24) 24^2 / 8 = 48 times its squared differences over 14."""
    path = write(tmp_path, river_tower=SHIFTS) / "river_tower.csv"
    first, second, third, *_ = daily(path, "--year", 2025, "--minutes-counted", 20)
    assert (first["count"], first["counted"], first["se"] ** 2) == (9, 3, pytest.approx(48 * (2 + 8 + 2) / 14))
    # Shifts of 24 and 48 have a variance of 288, and the third has too few counts.
    assert (second["count"], second["se"] ** 2) == (108, pytest.approx((1 - 2 / 3) * 9 * 288 / 2))
    assert (third["count"], third["counted"]) == (None, 7)
    assert doubts(path, "--year", 2025, "--minutes-counted", 20) == {"too-few-counts", "missing-day"}


def test_a_period_with_an_odd_heading_is_not_lost_in_silence(tmp_path):
    assert "similar-column" in doubts(write(tmp_path, weir=SHIFTS.replace("Period 1", "First")), "--year", 2025)


def test_shifts_with_no_minutes_are_asked_about(tmp_path):
    write(tmp_path, weir=SHIFTS, study="year = 2025")
    assert "not-expanded" in doubts(tmp_path)
    assert total(tmp_path) == 3 + 25 + 7
    answer(tmp_path, "not-expanded", choice="minutes:20")
    assert total(tmp_path) == 117


@pytest.mark.parametrize("text", [SHIFTS, hourly(lambda day, hour: hour % 5)])
def test_tidy_forms_give_the_same_days(tmp_path, text):
    season = write(tmp_path / "season", weir=text, study="year = 2025\nminutes_counted = 20")
    assert invoke("inspect", season, "--tidy", tmp_path / "tidy").exit_code == 0
    assert daily(tmp_path / "tidy") == daily(season)


def test_a_series_is_differenced(tmp_path):
    """Counts of 0, 2, 0, 2 have a contrast of 1 - 0 + 2 - 0 + 1 = 4 fish, wherever it is centred."""
    write(tmp_path, weir=hourly(lambda day, hour: 2 * (hour % 2), "Date,Hour,Count,Minutes Counted", ",10"))
    first, last = daily(tmp_path)
    variance = (1 - 24 / 144) * 144**2 / 24 * 4**2 / 3.5
    assert (first["count"], first["counted"], first["se"] ** 2) == (144, 24, pytest.approx(variance))
    assert last["cumulative_se"] ** 2 == pytest.approx(2 * variance)
    assert last["escapement_upper"] == near(288 + 1.96 * (2 * variance) ** 0.5)
    assert not doubts(tmp_path)


def test_hours_may_run_across_or_share_the_date_cell(tmp_path):
    across = table("Date," + ",".join(map(str, range(1, 25))) + ",Total", [f"7/{d}/2025{',2' * 24},48" for d in (1, 2)])
    joined = hourly(lambda day, hour: 2).replace("2025,", "2025 ").replace("Date,Hour", "Date Time")
    for name, text in (("across", across), ("joined", joined)):
        path = write(tmp_path / name, counts=text) / "counts.csv"
        assert (total(path), total(path, "--minutes-counted", 15), doubts(path)) == (96, 384, set())


def test_a_night_that_is_never_counted_is_not_expanded_into(tmp_path):
    write(tmp_path, weir=hourly(lambda day, hour: 1, hours=range(6, 22)))
    assert [(day["count"], day["hours_missed"]) for day in daily(tmp_path, "--minutes-counted", 10)] == [(96, 8)] * 2
    write(tmp_path, weir=hourly(lambda day, hour: 1, hours=range(0, 24, 3)))
    assert total(tmp_path, "--minutes-counted", 10) == 288


def test_a_morning_is_not_expanded_to_a_day(tmp_path):
    write(tmp_path, weir=hourly(lambda day, hour: 1 if day < 3 or hour < 6 else "", dates=(1, 2, 3)))
    last = daily(tmp_path, "--minutes-counted", 10)[-1]
    assert (last["count"], last["hours_missed"]) == (36, 18)
    assert daily(tmp_path)[-1]["hours_missed"] == 18


@pytest.mark.parametrize(
    ("row", "code"), [("7/1/2025,3:05,1,10", "overlapping-counts"), ("7/2/2025,23:30,1,75", "bad-minutes")]
)
def test_impossible_periods_are_errors(tmp_path, row, code):
    write(tmp_path, weir=hourly(lambda day, hour: 1, "Date,Hour,Count,Minutes", ",10") + f"\n{row}")
    assert (run("weir", tmp_path).status, doubts(tmp_path)) == (1, {code})
    answer(tmp_path, code)
    assert total(tmp_path) == 288


def test_banks_counted_in_turn_are_added_and_not_averaged(tmp_path):
    rows = [f"7/1/2025,{h}:{m},{bank},{n}" for h in range(24) for m, bank, n in (("00", "a", 1), ("10", "b", 3))]
    write(tmp_path, weir=table("Date,Time,v1,Count", rows), study="minutes_counted = 10")
    answer(tmp_path, "repeated-day", choice="add")
    assert total(tmp_path) == 24 * 4 * 6


def test_daily_counts_are_not_expanded(tmp_path):
    write(tmp_path, weir=days("Date,Count", RUN))
    assert total(tmp_path, "--minutes-counted", 20) == sum(RUN)
    assert doubts(tmp_path, "--minutes-counted", 20) == {"not-expanded"}


def test_hours_with_no_row_may_have_had_no_fish(tmp_path):
    rows = [f"7/{day}/2025,{hour}:00,1" for day in (1, 2) for hour in range(day, 24, 2)]
    assert "zeros-unwritten" in doubts(write(tmp_path, weir=table("Date,Hour,Count", rows)), "--minutes-counted", 10)


def test_a_log_of_sightings_has_no_uncounted_hours(tmp_path):
    rows = [f"7/1/2025,{hour}:{hour:02},{1 + (hour == 3)}" for hour in range(10)]
    assert total(write(tmp_path, weir=table("Date,Time,Count", rows)), "--minutes-counted", 30) == 22


def test_the_time_of_a_daily_report_does_not_excuse_a_repeated_day(tmp_path):
    write(tmp_path, weir=days("Date,Time,Count", ["8:00"] * len(RUN), RUN) + "\n7/15/2025,8:10,7")
    assert "repeated-day" in doubts(tmp_path)


def test_the_times_of_readings_are_no_rivals(tmp_path):
    write(tmp_path, weir=days("Date,Count,Time,Stage,Time", RUN, *([cell] * len(RUN) for cell in ("8:00", 2, "18:00"))))
    assert (total(tmp_path), doubts(tmp_path)) == (sum(RUN), set())


def test_a_start_and_an_end_give_the_minutes(tmp_path):
    rows = [f"7/1/2025,{hour}:00,{hour}:15,2" for hour in range(24)]
    assert total(write(tmp_path, weir=table("Date,Start Time,End Time,Count", rows))) == 192


def test_simulated_limits_hold_the_run():
    trials = [tower_counts.trial(tower_counts.Tower(cycle=1.2, days=6), default_rng(seed)) for seed in range(40)]
    assert sum(own.lower <= own.truth <= own.upper for own in trials) >= 35


# --- Where the variance goes.


@pytest.fixture
def tower(tmp_path):
    counts = default_rng(2).poisson(3, (11, 24))
    fish = [f"7/{day}/2025,{sex},1.3" for day in range(1, 11) for sex in "FFFF"]
    weir = hourly(lambda day, hour: counts[day, hour], dates=range(1, 11))
    write(tmp_path, weir=weir, asl=table("Date,Sex,Age", fish), study="minutes_counted = 10\nescapement_goal = [3000]")
    return tmp_path


def test_a_class_of_every_fish_has_the_counts_error(tower):
    last, females = daily(tower)[-1], run("asl", tower).of_class("composition", sex="F")
    assert females["abundance"] == pytest.approx(last["cumulative"])
    assert females["abundance_se"] == pytest.approx(last["cumulative_se"])


def test_the_goal_the_years_timing_and_the_report_have_it(tower):
    last = daily(tower)[-1]
    assert f"limits {last['escapement_lower']:,.0f} to" in mrcli.weir(mrcli.load_season(tower)).summary[-1]
    assert run("weir", tower, "--years", "all").tables["seasons"][0]["se"] == last["cumulative_se"]
    timing = run("timing", tower).tables["timing"][0]
    assert timing["p50_lower"] <= timing["p50"] <= timing["p50_upper"]
    assert invoke("report", tower, "--out", tower / "out").exit_code == 0
    (document,) = (tower / "out").glob("*.docx")
    text = " ".join(paragraph.text for paragraph in pytest.importorskip("docx").Document(document).paragraphs)
    assert f"SE = {last['cumulative_se']:,.0f}" in text.replace("\xa0", " ")


def test_missed_days_widen_the_limits_of_expanded_counts(tower):
    lines = (tower / "weir.csv").read_text().splitlines()
    write(tower, weir="\n".join(line for line in lines if not line.startswith("7/5/")))
    counted, filled = daily(tower)[-1], daily(tower, "--missed", "estimate")[-1]
    assert filled["passage"] > counted["passage"]
    assert np.diff([row["escapement_upper"] - row["escapement_lower"] for row in (counted, filled)]) > 0


def test_expanded_fish_are_not_in_c(tmp_path):
    tags = table("Date,Tag", [f"6/1/2025,{tag}" for tag in range(1, 41)])
    seen = table("Date,Tag", [f"7/1/2025,{tag}" for tag in range(1, 11)])
    write(tmp_path, tagging=tags, recoveries=seen, weir=hourly(lambda day, hour: 2), study="minutes_counted = 10")
    assert run("abundance", tmp_path).tables["abundance"][0]["examined"] == 96


def test_the_figure_shows_uncounted_hours(tmp_path):
    season = mrcli.load_season(write(tmp_path, weir=SHIFTS), year=2025, minutes_counted=20)
    (chart,) = (chart for chart in mrcli.weir(season).charts if chart.name == "hourly")
    assert [series.y[1] for series in chart.panels[0].series[10:14]] == [6, 6, None, None]
    assert render(chart)["png"].startswith(b"\x89PNG")


# --- A row for each fish.

FISH = table(
    "Date,Time,Direction,Length (cm)",
    [f"7/{day}/2025,{hour}:05,{'down' if hour == 9 else 'up'},70" for day in (1, 2) for hour in (3, 3, 9, 14)],
)


def test_fish_going_down_are_taken_off(tmp_path):
    path = write(tmp_path, sonar=FISH) / "sonar.csv"
    assert [total(path), total(path, "--direction", "up"), total(path, "--direction", "down")] == [4, 6, 2]
    assert (total(path, "--minutes-counted", 30), doubts(path)) == (8, set())
    assert invoke("inspect", path, "--tidy", tmp_path / "tidy").exit_code == 0
    assert daily(tmp_path / "tidy") == daily(path)


def test_doubts_about_single_fish(tmp_path):
    assert "bad-code" in doubts(write(tmp_path, weir=FISH.replace("up", "aloft")))
    assert doubts(write(tmp_path, weir=FISH + "\n7/2/2025,20:00,,66")) == {"no-direction"}
    assert doubts(write(tmp_path, weir=FISH.replace("up", "down"))) == {"two-directions"}
    write(tmp_path, weir=FISH.replace("Length (cm)", "v1").replace("14:05,up,70", "14:05,up,3").replace("70", "1"))
    answer(tmp_path, "single-fish", choice="count")
    assert total(tmp_path, "--direction", "down") == 2


def test_a_day_with_one_species_is_a_zero_for_the_others(tmp_path):
    rows = ["7/1/2025,coho,up", "7/1/2025,coho,up", "7/2/2025,chum,up", "7/3/2025,,", "7/4/2025,coho,up"]
    write(tmp_path, weir=table("Date,Species,Direction", rows))
    assert [day["count"] for day in daily(tmp_path, "--species", "coho")] == [2, 0, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Up,Down\n6/1/2024,10,1\n6/2/2024,3,5",
        "Date,Direction,Count\n6/1/2024,up,10\n6/1/2024,down,1\n6/2/2024,up,3\n6/2/2024,down,5",
    ],
)
def test_net_counts_are_worked_out(tmp_path, text):
    answer(write(tmp_path, weir=text), "two-directions", choice="net")
    assert [day["count"] for day in daily(tmp_path)] == [9, -2]


# --- Several rows, or several columns, to a day.


def chutes(heading="v1"):
    rows = [f"7/{day}/2025,{chute},{day * chute},rain,1" for day in (1, 2, 3) for chute in (1, 2)]
    return table(f"Date,{heading},Count,Weather,Harvest", rows)


def test_rows_that_a_column_tells_apart_are_one_question(tmp_path):
    asked = questions(write(tmp_path, weir=chutes()))
    assert (len({row["id"] for row in asked}), run("weir", tmp_path).status) == (1, 1)
    answer(tmp_path, "repeated-day", choice="2")
    assert total(tmp_path) == 12
    answer(write(tmp_path, study=""), "repeated-day", choice="add")
    assert (total(tmp_path), daily(tmp_path)[0]["harvest"]) == (18, 1)


def test_an_exact_repeat_is_still_an_error(tmp_path):
    write(tmp_path, weir=chutes() + "\n7/3/2025,2,6,rain,1")
    assert doubts(tmp_path, "--add-rows", "v1") >= {"repeated-day"}
    write(tmp_path, weir=hourly(lambda day, hour: 1) + "\n7/1/2025,3:00,1")
    assert doubts(tmp_path) == {"repeated-day"}


def test_two_methods_are_never_added_unasked(tmp_path):
    rows = [f"7/{day}/2025,{fish},{how}" for day in (1, 2) for fish, how in ((10, "weir"), (40, "sonar"))]
    (found,) = run("weir", write(tmp_path, weir=table("Date,Count,Method", rows))).found("repeated-day")
    assert found["column"] == "Method"
    answer(tmp_path, "repeated-day", choice="weir")
    assert total(tmp_path) == 20


def test_estimated_fish_are_in_passage_but_were_not_counted(tmp_path):
    write(tmp_path, weir="Date,Type,Count\n7/1/2025,Live,9\n7/1/2025,Estimated,4\n7/2/2025,Live,2.5")
    assert [(day["count"], day["counted"], day["estimated"]) for day in daily(tmp_path)] == [
        (13, 9, False),
        (2.5, 0, True),
    ]
    assert doubts(tmp_path) == {"counted-and-estimated", "estimated-days"}


@pytest.mark.parametrize("headings", ["AM,PM", "Males,Females", "Left Bank,Right Bank", "v1,v2"])
def test_a_count_in_several_columns(tmp_path, headings):
    answer(write(tmp_path, weir=days(f"Date,{headings}", RUN, RUN[::-1])), "missing-column", choice="add")
    assert (total(tmp_path), doubts(tmp_path)) == (2 * sum(RUN), set())


@pytest.mark.parametrize("heading", ["Jacks", "v1"])
def test_more_fish_in_an_unread_column(tmp_path, heading):
    jacks = [fish // 9 for fish in RUN]
    answer(write(tmp_path, weir=days(f"Date,Count,{heading}", RUN, jacks)), "similar-column", choice="add")
    assert (total(tmp_path), doubts(tmp_path)) == (sum(RUN) + sum(jacks), set())


def test_columns_that_make_up_the_count_raise_nothing(tmp_path):
    left = [fish // 3 for fish in RUN]
    write(tmp_path, weir=days("Date,Left,Right,Count", left, np.subtract(RUN, left), RUN))
    assert not doubts(tmp_path)


# --- One series, or two.


def years(heading, labels, scales):
    rows = [
        f"{dt.date(2020 + year, 7, day)},{fish * scale},{label}"
        for year, (label, scale) in enumerate(zip(labels, scales, strict=True))
        for day, fish in enumerate(RUN, 1)
    ]
    return table(f"Date,Count,{heading}", rows)


@pytest.mark.parametrize(("heading", "labels"), [("v1", "aabb"), ("Count Type", ["tower", "tower", "sonar", "sonar"])])
def test_counts_that_change_with_a_column_between_years(tmp_path, heading, labels):
    assert not doubts(write(tmp_path, weir=years(heading, labels, [2, 3, 3, 2])), "--years", "all")
    write(tmp_path, weir=years(heading, labels, [1, 1, 20, 25]))
    assert len(run("weir", tmp_path, "--years", "all").found("series-changes")) == 1
    answer(tmp_path, "series-changes", "--years", "all", choice=labels[-1])
    assert [row["year"] for row in run("weir", tmp_path, "--years", "all").tables["seasons"]] == [2022, 2023]


def test_counts_that_change_with_a_column_within_a_run(tmp_path):
    counts = [50, 58, 43, 70, 61, 49, 323, 317, 305, 402, 340, 374]
    assert "series-changes" in doubts(write(tmp_path, weir=days("Date,Count,v1", counts, "aaaaaabbbbbb")))
    assert "series-changes" not in doubts(write(tmp_path, weir=days("Date,Count,v1", counts, "aaaabbbbbbbb")))


def test_harmless_columns_seldom_raise_a_question():
    assert tower_counts.false_questions(1, 40) <= 1 / 40


def test_another_species_missing_days_do_not_trouble_ours(tmp_path):
    write(tmp_path, weir=days("Date,Chinook,Coho", RUN, [1, "", *RUN[2:]]))
    assert ("missing-day" in doubts(tmp_path), doubts(tmp_path, "--species", "chinook")) == (True, set())


def test_a_side_note_does_not_hide_the_years(tmp_path):
    write(tmp_path, weir="Date,2021,2022,,Coho\n10-Jul,2,4,,These are daily counts\n11-Jul,5,3,,")
    assert [row["count"] for row in run("weir", tmp_path, "--years", "all").tables["seasons"]] == [7, 7]


def test_the_study_says_whether_totals_are_running(tmp_path):
    write(tmp_path, weir=table("Date,2021,2022", [f"{day}-Jul,{day},{2 * day}" for day in range(1, 11)]))
    assert run("weir", tmp_path, "--years", "all").tables["seasons"][0]["count"] == 10
    answer(tmp_path, "running-totals", "--years", "all", choice="daily")
    assert run("weir", tmp_path, "--years", "all").tables["seasons"][0]["count"] == 55
