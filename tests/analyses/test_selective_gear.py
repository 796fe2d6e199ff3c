"""Tests of capture, growth and the covariate model, on synthetic seasons whose counts are exactly those expected."""

import itertools
import re

import pytest
from helpers import FIELD_DATA, SAMPLES, needs_field_data, run, write
from scipy import stats

import mrcli
from benchmarks.simulate import write_season
from mrcli.stats import model_average

HEADINGS = ["Date", "Tag Number", "Sex", "Length", "Age", "Site"]


def season(folder, *groups, gain=0):
    """Each group is its fish marked only, examined only and recaptured, and what those fish are like."""
    tagging, asl, tags = [HEADINGS], [HEADINGS], itertools.count(1)
    for first_only, second_only, both, like in groups:
        lengths, week = itertools.cycle(like.get("lengths", [""])), like.get("week", 0)
        for history, fish in (("10", first_only), ("01", second_only), ("11", both)):
            for n in range(fish):
                tag, length = next(tags) if history != "01" else "", next(lengths)
                sex, age, bank = like.get("sex", ""), like.get("age", ""), "NS"[n % 2] if like.get("banks") else ""
                if history != "01":
                    tagging.append([f"2021-05-{3 + 7 * week:02}", tag, sex, length, age, bank])
                if history != "10":
                    asl.append([f"2021-07-{5 + 7 * week:02}", tag, sex, length and length + gain, age, ""])
    return write_season({"tagging": tagging, "asl": asl}, folder)


def caught(fish, first, second, **like):
    both = round(fish * first * second)
    return round(fish * first) - both, round(fish * second) - both, both, like


SMALL, LARGE = range(500, 600, 20), range(700, 800, 20)
BY_SIZE = caught(1000, 0.1, 0.1, lengths=SMALL, age="1.2"), caught(1000, 0.3, 0.3, lengths=LARGE, age="1.4")
EVEN = caught(1000, 0.2, 0.2, lengths=SMALL, age="1.2"), caught(1000, 0.2, 0.2, lengths=LARGE, age="1.4")


def holds(row, truth):
    return row["lower"] < truth < row["upper"]


def test_each_event_is_tested_on_the_fish_of_the_other(tmp_path):
    found = run("diagnose", season(tmp_path, caught(500, 0.2, 0.1, sex="F"), caught(500, 0.4, 0.3, sex="M")))
    for event, table in (("first", [[10, 40], [60, 90]]), ("second", [[10, 90], [60, 140]])):
        expected = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
        row = found.row("capture", event=event, variable="sex")
        assert (row["statistic"], row["df"], row["p_value"]) == pytest.approx((expected[0], 1, expected[1]))
    # With no lengths, strata of sex are the covariate model.
    assert run("abundance", tmp_path).selected["model"] == "stratified"


def test_selectivity_in_both_events_selects_the_covariate_model_for_abundance_and_ages(tmp_path):
    found = run("abundance", season(tmp_path, *BY_SIZE))
    assert found.selected["model"] == "covariate"
    assert holds(found.selected, 2000)
    assert not holds(found.row("abundance", model="pooled"), 2000)
    assert sum(row["weight"] for row in found.tables["covariate_models"]) == pytest.approx(1)
    assert not [finding for finding in found.findings if finding["level"] == "warning"]
    ages = run("asl", tmp_path)
    young, old = (ages.of_class("composition", age=age) for age in ("1.2", "1.4"))
    assert young["abundance"] + old["abundance"] == pytest.approx(found.selected["estimate"])
    # Young fish are 27% of those seen. Petersen's SE for them alone is 285.
    assert young["proportion"] == pytest.approx(0.5, abs=0.06)
    assert young["abundance_se"] == pytest.approx(285, rel=0.25)
    assert "capture_probability" in [chart.name for chart in mrcli.diagnose(mrcli.load_season(tmp_path)).charts]


@pytest.mark.parametrize("events", ["first", "second"])
def test_either_event_alone_is_weighted_by_its_own_capture_probability(tmp_path, events):
    season(tmp_path, caught(1000, 0.1, 0.4, lengths=SMALL, age="1.2"), caught(1000, 0.4, 0.2, lengths=LARGE, age="1.4"))
    young = run("asl", tmp_path, "--events", events).of_class("composition", age="1.2")
    assert young["proportion"] == pytest.approx(0.5, abs=0.02)


def test_a_dome_is_found_where_the_reports_tests_miss_it(tmp_path):
    tails = (caught(2000, 0.05, 0.05, lengths=lengths) for lengths in (SMALL, LARGE))
    season(tmp_path, *tails, caught(2000, 0.25, 0.25, lengths=range(600, 700, 20)))
    diagnosed = run("diagnose", tmp_path)
    assert diagnosed.row("decision", variable="length")["case"] == "I"
    assert "middle-sized fish" in diagnosed.notes
    assert "disagree on length" in diagnosed.notes
    assert holds(run("abundance", tmp_path).selected, 6000)
    assert "The smallest fish were only" in run("asl", tmp_path).found("selectivity-remains")[0]["message"]
    by_plan = run("abundance", tmp_path, "--procedure", "plan")
    assert by_plan.selected["model"] == "pooled"
    assert by_plan.found("pooling-doubtful")
    assert "capture" not in run("diagnose", tmp_path, "--procedure", "plan").tables


def test_with_few_recaptures_the_covariate_model_is_only_shown(tmp_path):
    tails = (caught(1000, 0.03, 0.03, lengths=lengths) for lengths in (SMALL, LARGE))
    found = run("abundance", season(tmp_path, *tails, caught(200, 0.3, 0.3, lengths=range(600, 700, 20))))
    assert (found.selected["model"], found.selected["recaptured"]) == ("pooled", 20)
    assert found.rows("abundance", model="covariate")
    assert found.found("pooling-doubtful")


def test_growth_is_not_selectivity_and_a_limit_means_length_at_tagging(tmp_path):
    season(tmp_path, caught(2000, 0.2, 0.2, lengths=range(560, 760, 10)), gain=60)
    diagnosed = run("diagnose", tmp_path)
    assert diagnosed.row("decision", variable="length")["case"] == "I"
    assert diagnosed.row("growth", n=80, corrected=True)["mean"] == 60
    assert not diagnosed.found("length-changed")
    limited = run("abundance", tmp_path, "--min-length", 660)
    assert limited.counts == (200, 200, 40)
    assert "length at tagging" in limited.notes
    ignored = run("abundance", tmp_path, "--min-length", 660, "--growth", "ignore")
    assert ignored.counts == (200, 320, 40)
    assert ignored.found("growth")


@pytest.mark.parametrize(
    ("gain", "option", "corrected"), [(-12, "auto", False), (2, "auto", False), (-12, "correct", True)]
)
def test_shrinking_and_a_crews_offset_are_not_growth(tmp_path, gain, option, corrected):
    assert (
        run("diagnose", season(tmp_path, *EVEN, gain=gain), "--growth", option).row("growth")["corrected"] is corrected
    )


def test_recording_the_bank_does_not_switch_off_the_test_by_date(tmp_path):
    weeks = (caught(1000, rate, rate, week=week, banks=True) for week, rate in enumerate((0.1, 0.2, 0.4)))
    found = run("abundance", season(tmp_path, *weeks))
    assert (found.selected["model"], found.selected["estimate"]) == ("darroch", pytest.approx(3000))
    assert run("abundance", tmp_path, "--procedure", "plan").selected["model"] == "pooled"


def test_size_and_incomplete_mixing_are_dealt_with_at_once(tmp_path):
    groups = (
        caught(2000, by_week * by_size, by_week * by_size, lengths=lengths, week=week)
        for week, by_week in enumerate((0.25, 0.5))
        for lengths, by_size in ((SMALL, 0.4), (LARGE, 1))
    )
    found = run("abundance", season(tmp_path, *groups))
    assert (found.selected["model"], found.selected["estimate"]) == ("covariate", pytest.approx(8000, rel=0.03))
    assert found.row("abundance", model="darroch", stratum="all")["estimate"] < 7000


def test_strata_by_sex_and_length_together(tmp_path):
    rates = {("F", SMALL): 0.1, ("F", LARGE): 0.2, ("M", SMALL): 0.2, ("M", LARGE): 0.4}
    season(tmp_path, *(caught(1000, p, p, sex=sex, lengths=lengths) for (sex, lengths), p in rates.items()))
    found = run("abundance", tmp_path, "--model", "stratified", "--by", "length,sex", "--length-breaks", 650)
    assert found.selected["estimate"] == pytest.approx(101**2 / 11 + 2 * 201**2 / 41 + 401**2 / 161 - 4)
    assert found.row("abundance", stratum="Males, <650 mm")["recaptured"] == 40
    options = ("--model", "stratified", "--by", "sex,length", "--length-breaks", 650)
    assert run("asl", tmp_path, *options).of_class("composition", sex="M")["proportion"] == pytest.approx(
        0.51, abs=0.01
    )


def test_the_suggested_length_limit_leaves_out_the_fish_that_cannot_be_estimated(tmp_path):
    season(tmp_path, *EVEN, (0, 150, 0, {"lengths": [300, 350]}))
    (warned,) = run("abundance", tmp_path).found("length-unsupported")
    assert "--min-length 500" in warned["message"]
    limited = run("abundance", tmp_path, "--min-length", 500)
    assert not limited.found("length-unsupported")
    assert holds(limited.selected, 2000)


def test_a_model_that_does_not_converge_is_named_and_gives_way(tmp_path, monkeypatch):
    season(tmp_path, *BY_SIZE)
    fit_terms = model_average.fit_terms
    monkeypatch.setattr(
        model_average, "fit_terms", lambda seen, terms, near: None if terms[:2] == (2, 2) else fit_terms(seen, terms)
    )
    found = run("abundance", tmp_path)
    assert found.selected["model"] == "covariate"
    assert "first: length + length^2; second: length + length^2" in found.found("not-converged")[0]["message"]
    monkeypatch.setattr(model_average, "fit_terms", lambda seen, terms, near: None)
    found = run("abundance", tmp_path)
    assert found.selected["model"] != "covariate"
    assert "converges" in found.found("model-unfitted")[0]["message"]


def test_a_hint_of_selectivity_that_changes_nothing_keeps_chapmans_estimate():
    hinted = run("abundance", SAMPLES / "karluk_1996")
    assert hinted.selected["model"] == "pooled"
    assert "hardly change" in hinted.notes
    asked = run("abundance", SAMPLES / "karluk_1996", "--model", "covariate").selected
    assert asked["estimate"] == pytest.approx(hinted.selected["estimate"], abs=hinted.selected["se"] / 4)


def test_a_hint_that_raises_the_upper_limit_widens_the_limits_and_leaves_the_estimate(tmp_path):
    """Both events favour middle-sized fish, too slightly to move the estimate by a quarter of its SE."""
    middle = range(620, 700, 20)
    groups = (
        caught(fish, p, p, lengths=own)
        for fish, p, own in ((900, 0.07, SMALL), (2000, 0.15, middle), (900, 0.07, LARGE))
    )
    season(tmp_path, *groups)
    found = run("abundance", tmp_path)
    pooled, other = run("abundance", tmp_path, "--model", "pooled").selected, found.row("abundance", model="covariate")
    assert (found.selected["model"], found.selected["interval"], pooled["interval"]) == ("pooled", "widened", "exact")
    assert (found.selected["estimate"], found.selected["se"]) == (pooled["estimate"], pooled["se"])
    assert found.selected["lower"] == min(pooled["lower"], other["lower"])
    assert found.selected["upper"] == other["upper"] > pooled["upper"] + pooled["se"]
    assert not [finding for finding in found.findings if finding["level"] == "warning"]
    as_printed = run("abundance", tmp_path, "--interval", "normal")
    assert as_printed.selected["interval"] == "normal"
    assert "do not take in those of the covariate model" in as_printed.notes


def test_mild_selectivity_in_both_events_still_warns_of_the_ages(tmp_path):
    """A small fish is seen with chance 0.28, and the average one with 0.38."""
    season(
        tmp_path, caught(2000, 0.15, 0.15, lengths=SMALL, age="1.2"), caught(2000, 0.28, 0.28, lengths=LARGE, age="1.4")
    )
    (warned,) = run("asl", tmp_path).found("selectivity-remains")
    assert int(re.match(r"The smallest fish were only (\d+)%", warned["message"])[1]) == pytest.approx(73, abs=5)


def test_a_step_is_named_by_its_length(tmp_path):
    groups = (
        caught(3000, 0.08, 0.08, lengths=range(500, 650, 10)),
        caught(3000, 0.25, 0.25, lengths=range(650, 800, 10)),
    )
    found = run("abundance", season(tmp_path, *groups))
    assert re.fullmatch(r"first: step at (64\d) mm; second: step at \1 mm", found.rows("covariate_models")[0]["terms"])
    assert found.selected["estimate"] == pytest.approx(6000, rel=0.03)


@needs_field_data
def test_mille_lacs_pike_have_limits_that_hold_the_covariate_estimate():
    found = run("abundance", FIELD_DATA / "mille_lacs_pike.csv", "--length-unit", "in")
    assert (round(found.selected["estimate"]), found.selected["interval"]) == (49_271, "widened")
    assert holds(found.selected, 59_174)  # the best plain fit


@needs_field_data
def test_karluk_2019_keeps_its_estimate_and_its_comparison_by_sex():
    found = run("abundance", FIELD_DATA / "karluk_2019")
    assert (found.selected["model"], round(found.selected["estimate"])) == ("pooled", 7712)
    assert [row["stratum"] for row in found.rows("abundance", model="stratified")] == ["all", "F", "M"]
    assert {"within_strata", "bootstrap"} <= found.tables.keys()


def test_gear_that_only_misses_small_fish_does_not_favour_middle_sized_ones(tmp_path):
    # One mark in 20 is recaptured at 500 mm, and five in 20 at each greater length.
    lengths = [length for length in range(500, 901, 50) for _ in range(400)]
    tagging = [f"{tag},{length}" for tag, length in enumerate(lengths, 1)]
    caught = [f"{tag},{length}" for tag, length in enumerate(lengths, 1) if tag % 20 < (1 if length == 500 else 5)]
    unmarked = [f",{row.split(',')[1]}" for row in caught] * 3
    forms = {"tagging": tagging, "asl": caught + unmarked}
    write(tmp_path, **{name: "\n".join(["Tag Number,Length", *rows]) for name, rows in forms.items()})
    assert "favoured larger fish" in run("diagnose", tmp_path).notes
