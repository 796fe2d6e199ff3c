"""Abundance from counts and matrices, and the choice of model on simulated seasons."""

import numpy as np
import pytest
from helpers import SMALL_ESTIMATE, invoke, near, plus, run, small, write

import mrcli
from benchmarks.calibration import calibrate
from benchmarks.simulate import Experiment, write_season
from mrcli.experiment.fits import Fitter
from mrcli.report import report


def counts(marked, examined, recaptured, *options):
    return run("abundance", "--marked", marked, "--examined", examined, "--recaptured", recaptured, *options)


def simulated(folder, **design):
    return write_season(Experiment(12_000, **design).draw(np.random.default_rng(4)), folder)


@pytest.mark.parametrize("interval", ["exact", "normal", "bootstrap"])
def test_one_recapture(interval):
    found = counts(50, 50, 1, "--interval", interval)
    assert found.selected["estimate"] == 1299.5
    assert found.selected["lower"] >= 99
    assert found.found("few-recaptures")


@pytest.mark.parametrize("interval", ["exact", "normal", "bootstrap"])
def test_no_recaptures(interval):
    found = counts(50, 50, 0, "--interval", interval)
    assert (found.status, found.selected["upper"]) == (0, None)
    assert found.found("few-recaptures")


def test_normal_interval_and_relative_precision():
    row = counts(196, "2,613", 70, "--interval", "normal", "--confidence", 0.9).selected
    assert row["upper"] - row["estimate"] == pytest.approx(1.644854 * row["se"])
    assert (row["cv"], row["relative_precision"]) == (near(674 / 7252, 3), near(1.644854 * 674 / 7252, 3))


@pytest.mark.parametrize("given", [(10, 50, 11), (50, 10, 11), (0, 10, 0), (10, 10, -1)])
def test_impossible_counts(given):
    found = counts(*given)
    assert (found.status, found.tables) == (1, {})
    assert found.found("impossible-counts")


@pytest.mark.parametrize(
    "arguments",
    [
        ["abundance"],
        ["abundance", "no such folder"],
        ["abundance", "--marked", 5],
        ["abundance", ".", "--marked", 5, "--examined", 5, "--recaptured", 1],
        ["abundance", "--marked", 5, "--examined", 5, "--recaptured", 1, "--confidence", 95],
        ["abundance", "--marked", 5, "--examined", 5, "--recaptured", 1, "--model", "darroch"],
        ["abundance", "--marked", 5, "--examined", 5, "--recaptured", 1, "--table", "nothing"],
        ["validate", "--form", "wier=x.csv"],
        ["plan", "abundance", "--population", 100, "--examined", 100],
        ["plan", "composition", "--precision", 7],
    ],
)
def test_wrong_usage(arguments):
    result = invoke(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Error" in result.stderr


def test_a_matrix_does_not_count_recaptures_twice(tmp_path):
    write(tmp_path, m="20,0,80\n0,20,80\n80,80,0")
    row = run("abundance", "--matrix", tmp_path / "m.csv", "--model", "darroch").selected
    assert (row["model"], row["estimate"], row["se"]) == ("darroch", near(1000), near(126.5, 1))


@pytest.mark.parametrize(
    ("matrix", "advice"),
    [
        ("10,5,85\n8,5,37\n300,100,0", "boundary"),
        ("10,5,85\n20,10,37\n300,100,0", "singular"),
        ("20,0,80\n0,0,0\n80,80,0", "no recaptures"),
        ("20,10,80\n80,80", "one marking stratum"),
        ("0,0,80\n0,0,80\n80,80,0", "no recapture"),
    ],
)
def test_an_unfittable_matrix_gives_advice_and_the_pooled_estimate(tmp_path, matrix, advice):
    found = run("abundance", "--matrix", write(tmp_path, m=matrix) / "m.csv", "--model", "darroch")
    assert (found.status, found.selected["model"]) == (0, "pooled")
    assert advice in found.found("model-unfitted")[0]["message"]


def test_a_sparse_stratum_is_pooled_and_the_pooling_named(tmp_path):
    file = write(tmp_path, m="20,0,80\n0,20,70\n0,0,10\n80,80,0") / "m.csv"
    found = run("abundance", "--matrix", file, "--model", "darroch")
    assert found.selected["estimate"] == near(1000)
    assert "--pool-rows 1,2,2" in found.found("strata-pooled")[0]["message"]
    assert invoke("abundance", "--matrix", file, "--pool-rows", "1,2").exit_code == 2


@pytest.mark.parametrize("matrix", ["1,2,3\n4,5\n6,7,0", "1,2,3\n4,5,6", "1,-2,3\n4,5,0", "5"])
def test_a_malformed_matrix(tmp_path, matrix):
    assert run("diagnose", "--matrix", write(tmp_path, m=matrix) / "m.csv").status == 1


@pytest.mark.parametrize(
    ("design", "variable", "case", "events"),
    [
        ({}, "length", "I", "both events"),
        ({"large": (1, 3)}, "length", "II", "the first event"),
        ({"large": (3, 1)}, "length", "III", "the second event"),
        ({"male": (1, 3)}, "sex", "II", "the first event"),
    ],
)
def test_selectivity_in_one_event_keeps_the_pooled_model(tmp_path, design, variable, case, events):
    simulated(tmp_path, marking=0.08, recovery=0.15, **design)
    assert run("diagnose", tmp_path).row("decision", variable=variable)["case"] == case
    assert run("abundance", tmp_path).selected["model"] == "pooled"
    assert f"Spawner composition uses {events}" in run("asl", tmp_path).notes


@pytest.mark.parametrize(
    ("design", "variable", "model"),
    [
        ({"large": (4, 4), "marking": 0.1, "recovery": 0.2}, "length", "covariate"),
        ({"male": (4, 4), "marking": 0.1, "recovery": 0.2, "read": 0.8, "sampled": 0.5}, "sex", "covariate"),
        (
            {"areas": (2, 1, 0.3), "periods": (2, 1, 0.4), "fidelity": 0.8, "marking": 0.2, "recovery": 0.4},
            None,
            "darroch",
        ),
    ],
)
def test_the_chosen_model_removes_most_of_the_bias(tmp_path, design, variable, model):
    found = run("abundance", simulated(tmp_path, **design), "--replicates", 1000)
    if variable:
        assert run("diagnose", tmp_path).row("decision", variable=variable)["case"] == "IV"
    assert found.selected["model"] == model
    by_plan = run("abundance", tmp_path, "--replicates", 1000, "--procedure", "plan")
    assert by_plan.selected["model"] == ("stratified" if variable else "darroch")
    assert bool(by_plan.found("interval-too-narrow")) == (variable == "length")
    assert (
        abs(found.selected["estimate"] - 12_000) < abs(found.row("abundance", model="pooled")["estimate"] - 12_000) / 2
    )
    assert abs(found.selected["estimate"] - 12_000) < 3 * found.selected["se"]
    # Two fifths of the population is male, whichever fish the crews favoured.
    males = run("asl", tmp_path, "--replicates", 1000).of_class("composition", population="spawners", sex="M")
    assert males["proportion"] == pytest.approx(0.4, abs=3 * males["proportion_se"])
    assert run("abundance", tmp_path, "--model", "pooled").found("model-overruled")


def test_totals_are_apportioned_by_the_fish_of_known_sex(tmp_path):
    asl = "Date,Sex\n6/13/2019,F\n6/13/2019,F\n6/14/2019,M"
    found = run("abundance", small(tmp_path, asl=asl), "--model", "stratified", "--by", "sex")
    assert found.selected["estimate"] == pytest.approx((5 * 41 / 2.5 - 1) + (3 * 21 / 2.5 - 1))
    assert found.selected["interval"] == "bootstrap"


def test_one_sex_and_an_empty_length_stratum_give_results(tmp_path):
    tagging = "Date,Tag,Sex,Length\n" + "".join(f"5/6/2019,{n},F,600\n" for n in range(1, 7))
    small(tmp_path, tagging=tagging, asl="Date,Sex,Length\n6/13/2019,F,610")
    for options in (["--by", "sex"], ["--length-breaks", 900]):
        assert run("abundance", tmp_path, "--model", "stratified", *options).selected["estimate"] == SMALL_ESTIMATE
    assert run("diagnose", tmp_path).row("decision", variable="sex")["case"] is None


def test_untested_assumptions_are_named(tmp_path):
    found = run("abundance", small(tmp_path, tagging="Tag\n1\n2\n3\n4\n5\n6"))
    assert found.selected["estimate"] == SMALL_ESTIMATE
    assert "Not tested, for want of data: selectivity by length or sex and tag loss." in found.notes


def test_a_sized_warning_says_how_many_standard_errors_it_could_move_the_estimate(tmp_path):
    folder = small(tmp_path, recoveries=plus("recoveries", "6/15/2019,77,1"))
    (unknown,) = [f for f in mrcli.abundance(mrcli.load_season(folder)).findings if f.code == "unknown-tag"]
    se = (7 * 61 * 3 * 57 / (4**2 * 5)) ** 0.5
    assert unknown.facts["moves"] == pytest.approx((7 * 61 / 4 - 7 * 61 / 5) / se)


def test_counted_strata_combine_their_exact_limits(tmp_path):
    tagging = "Date,Sex,Batch Mark,Count\n5/1/2020,F,punch,196\n5/1/2020,M,punch,133"
    seen = ["F,punch,70", "F,,2543", "M,punch,49", "M,,2828"]
    asl = "\n".join(["Date,Sex,Batch Mark,Count", *(f"6/1/2020,{row}" for row in seen)])
    total = run("abundance", write(tmp_path, tagging=tagging, asl=asl), "--model", "stratified", "--by", "sex").selected
    # R gives 6,149 to 8,916 around 7,251.93 for the females, and 6,366 to 9,914 around 7,712.04 for the males.
    lower, upper = 14_963.97 - (1102.93**2 + 1346.04**2) ** 0.5, 14_963.97 + (1664.07**2 + 2201.96**2) ** 0.5
    assert (total["interval"], total["lower"], total["upper"]) == ("exact", near(lower, 1), near(upper, 1))


@pytest.mark.parametrize(
    ("scenario", "trials"),
    [
        ("Pooled, 20 expected", 200),
        ("By sex, half of tags read, 14 males read", 40),
        ("Darroch, 3 by 3, 250 recaptures", 50),
        ("Marks leave, 30 radio fish, 90 recaptures", 100),
        ("Tags missed, 1 weir, 50 recaptures", 60),
        ("Weir ages drift, chosen by G-test", 60),
        ("Survival of females, 40% of tags read", 60),
        ("Bycatch, 20 fish seen", 200),
        ("Weekly quota: spawners' age", 20),
        ("Households, 30 of 100, skewed", 150),
    ],
)
def test_a_slice_of_the_calibration(scenario, trials):
    found = calibrate(scenario, trials)
    assert found.coverage > 0.95 - 3 * (0.95 * 0.05 / trials) ** 0.5
    assert abs(found.bias) < 0.06


def test_each_model_is_fitted_once_and_composition_fits_only_the_selected_one(tmp_path, monkeypatch):
    fitted, chapman = [], Fitter.chapman

    def watched(fitter, model, *arguments):
        fitted.append(model)
        return chapman(fitter, model, *arguments)

    monkeypatch.setattr(Fitter, "chapman", watched)
    season = mrcli.load_season(small(tmp_path, asl="Date,Sex\n6/13/2019,F\n6/13/2019,F\n6/14/2019,M"), by="sex")
    mrcli.asl(season)
    assert fitted == ["pooled"]
    report(season)
    assert fitted == ["pooled", "stratified"]
