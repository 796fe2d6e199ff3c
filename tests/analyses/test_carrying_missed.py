"""Estimated passage in composition, timing and the report, and never in C."""

import math

import numpy as np
import pytest
from helpers import SMALL, run, write
from weir_runs import RUN, history, varied_years, weir_form

from mrcli.stats.gaps import Missed, percentile_limits

ESTIMATE = ("--missed", "estimate")
# A steady 100 a day. The first ten days are all counted, and six of the last ten.
FLOODED = weir_form("2024-06-01", [100] * 20, blank=range(12, 16))
SAMPLES = "Date,Sex,Length,Count\n6/5/2024,F,700,10\n6/5/2024,M,500,40\n6/18/2024,F,700,40\n6/18/2024,M,500,10"
HALVES = 'strata_ends = [2024-06-10]\nestimator = "stratified"'


def test_composition_carries_the_estimate_and_its_error(tmp_path):
    write(tmp_path, weir=FLOODED, asl=SAMPLES, study=HALVES)
    assert run("asl", tmp_path).of_class("composition", sex="F")["abundance"] == pytest.approx(200 + 0.8 * 600)
    found = run("asl", tmp_path, *ESTIMATE)
    assert [(round(row["count"]), round(row["missed"])) for row in found.tables["strata"]] == [(1000, 0), (600, 400)]
    var_missed, var_p = found.row("missed", start="all")["se"] ** 2, (1 - 50 / 1000) * 0.16 / 49
    goodman = 2 * 1000**2 * var_p + 0.8**2 * var_missed - var_p * var_missed
    females, everyone = found.of_class("composition", sex="F"), found.of_class("composition")
    assert [females["abundance"], females["abundance_se"]] == pytest.approx([1000, math.sqrt(goodman)])
    assert [everyone["abundance"], everyone["abundance_se"]] == pytest.approx([2000, math.sqrt(var_missed)])
    assert "biased low" not in str(found.findings)


def test_a_gap_across_two_strata_errs_as_one(tmp_path):
    found = run("asl", write(tmp_path, weir=FLOODED, asl=SAMPLES, study=HALVES.replace("06-10", "06-14")), *ESTIMATE)
    assert found.of_class("composition")["abundance_se"] == pytest.approx(found.row("missed", start="all")["se"])


def test_a_length_limit_cuts_the_missed_fish_too(tmp_path):
    found = run("asl", write(tmp_path, weir=FLOODED, asl=SAMPLES, study=HALVES), *ESTIMATE, "--min-length", 600)
    assert [(round(row["count"]), round(row["missed"])) for row in found.tables["strata"]] == [(200, 0), (480, 320)]


def test_timing_is_of_passage(tmp_path):
    write(tmp_path, weir=FLOODED)
    assert run("timing", tmp_path).row("timing")["p50"] == "2024-06-08"
    row = run("timing", tmp_path, *ESTIMATE).row("timing")
    assert (row["n"], row["missed"], row["p50"], row["p75"]) == (1600, pytest.approx(400), "2024-06-10", "2024-06-15")
    assert row["p50_lower"] <= row["p50"] < row["p50_upper"]


def test_timing_takes_its_tails_from_a_history(tmp_path):
    whole = run("timing", write(tmp_path / "a", weir=weir_form("2024-06-04", RUN))).row("timing")
    write(tmp_path / "b", weir=weir_form("2024-06-20", RUN[16:]))
    row = run("timing", tmp_path / "b", *ESTIMATE, "--history", history(tmp_path, *varied_years())).row("timing")
    assert row["p10_lower"] <= whole["p10"] <= row["p10_upper"] < row["first"]


def test_the_limits_of_a_percentile_are_its_dates_at_the_limits_of_the_estimate():
    """With none on the second day the median is the fifth, at 40 fish of 80; with 60, the second, at 70 of 140."""
    daily, on_day = np.array([10.0, 20, 10, 10, 10, 10, 10, 10, 10]), np.eye(9)[1]
    assert percentile_limits(daily, [(on_day, Missed(20, (0, 60)))], 0.5) == (1, 4)


def test_estimated_fish_never_enter_c(tmp_path):
    forms = SMALL | {
        "weir": weir_form("2019-06-10", [10] * 12, blank=(7, 8)),
        "asl": "Date,Sex\n6/13/2019,F\n6/14/2019,M",
    }
    plain = write(tmp_path / "a", **forms)
    asked = write(tmp_path / "b", **forms, study='missed = "estimate"')
    assert run("abundance", asked).counts == run("abundance", plain).counts == (6, 100, 3)
    assert run("survival", asked).found("missing-day")[0]["level"] == "warning"
    composition = run("asl", asked)
    assert composition.of_class("composition", population="weir")["abundance"] == pytest.approx(120)
    spawners = (found.of_class("composition", population="spawners") for found in (composition, run("asl", plain)))
    assert len({row["abundance"] for row in spawners}) == 1


def test_a_history_with_no_species_is_not_lent_to_another(tmp_path):
    history(tmp_path, *varied_years())
    weir = "Date,Chinook,Coho\n" + "".join(f"6/{day}/2024,100,50\n" for day in range(20, 30))
    write(tmp_path, weir=weir, study='species = "Chinook"\nhistory = "past/history.csv"\nmissed = "estimate"')
    for command in ("weir", "timing"):
        assert run(command, tmp_path).rows("missed", kind="before", species="Chinook")
        assert run(command, tmp_path, "--species", "coho").row("missed")["estimate"] == 0


@pytest.mark.parametrize("command", ["weir", "timing", "asl"])
def test_the_way_to_leave_out_the_end_of_the_run_works(tmp_path, command):
    write(tmp_path, weir=weir_form("2024-06-04", RUN[:27]), asl=SAMPLES)
    options = (*ESTIMATE, "--history", history(tmp_path, *varied_years()))
    found = run(command, tmp_path, *options)
    assert found.row("missed", kind="after")["estimate"] > 0
    remedy = found.found("missed-estimated")[0]["message"].rstrip(".").split()[-2:]
    assert run(command, tmp_path, *options, *remedy).row("missed")["estimate"] == 0
