"""Robust limits, limits for each class's abundance, and that every command follows one decision. All is synthetic."""

import numpy as np
import pytest
from helpers import FIELD_DATA, SAMPLES, near, needs_field_data, run, table, write
from scipy import stats

from benchmarks.calibration import calibrate_rows
from benchmarks.designs import DESCRIBED
from benchmarks.simulate import write_season


def by_sex(folder):
    """Of 2,000 of each sex, 100 females and 50 males are marked, and a half and a quarter reach the weir."""
    tagging = (f"5/1/2024,{tag},{'FM'[tag > 100]}" for tag in range(1, 151))
    seen = [*range(1, 11), *range(101, 104), *["unread"] * 50]
    return write(
        folder,
        tagging=table("Date,Tag Number,Sex", tagging),
        recoveries=table("Date,Tag Number", (f"6/1/2024,{tag}" for tag in seen)),
        weir="Date,Count\n6/1/2024,1500",
        asl=table("Date,Sex", ["6/1/2024,F"] * 200 + ["6/1/2024,M"] * 100),
    )


def test_both_events_favour_females_and_no_test_shows_it(tmp_path):
    found = run("asl", by_sex(tmp_path))
    females = found.of_class("composition", population="spawners", sex="F")
    assert females["robust_lower"] < 0.5 < females["proportion_lower"] < females["proportion"] == pytest.approx(2 / 3)
    # The same draws, made apart from the product.
    rng, n = np.random.default_rng(9), 200_000
    c, r = 200 + 1200 * rng.beta(200.5, 100.5, n), 10 + 50 * rng.beta(10.5, 3.5, n)
    sizes = 100 / rng.beta(r + 0.5, c - r + 0.5), 50 / rng.beta(63 - r + 0.5, 1500 - c - (63 - r) + 0.5)
    expected = np.quantile(sizes[0] / sum(sizes), [0.025, 0.975])
    assert (females["robust_lower"], females["robust_upper"]) == pytest.approx(expected, abs=0.025)
    assert "the robust 95% limits are" in found.notes
    assert not [finding for finding in found.findings if finding["level"] == "warning"]
    assert found.of_class("composition", population="weir", sex="F")["robust_lower"] is None


def test_survival_of_the_population_is_not_that_of_the_marks(tmp_path):
    found = run("survival", by_sex(tmp_path))
    overall = found.of_class("survival")
    assert overall["survival"] == 63 / 150
    assert overall["robust_lower"] < overall["lower"] - 0.05
    assert overall["robust_lower"] < 1500 / 4000 < overall["robust_upper"]
    assert found.of_class("survival", sex="M")["robust_lower"] < 0.25


def test_limits_of_a_class_come_from_those_of_the_total_and_of_its_share(tmp_path):
    total, found = run("abundance", by_sex(tmp_path)).selected, run("asl", tmp_path)
    everyone, females = (found.of_class("composition", population="spawners", sex=sex) for sex in ("all", "F"))
    assert (everyone["abundance_lower"], everyone["abundance_upper"]) == (total["lower"], total["upper"])
    reach = np.hypot(np.log(total["upper"] / total["estimate"]), np.log(females["proportion_upper"] / (2 / 3)))
    assert females["abundance_upper"] == pytest.approx(females["abundance"] * np.exp(reach), rel=0.002)
    counted = run("asl", tmp_path, "--no-fpc").of_class("composition", population="weir", sex="F")
    wilson = stats.binomtest(200, 300).proportion_ci(method="wilson")
    assert (counted["abundance_lower"], counted["abundance_upper"]) == pytest.approx(
        (1500 * wilson.low, 1500 * wilson.high)
    )


def test_ages_with_no_lengths_have_no_robust_limits(tmp_path):
    rows = [f"{tag if tag <= 20 else ''},1.{2 + tag % 2}" for tag in range(1, 101)]
    tagging = table("Tag Number,Age", (f"{tag},1.{2 + tag % 2}" for tag in range(1, 101)))
    found = run("asl", write(tmp_path, tagging=tagging, asl=table("Tag Number,Age", rows)))
    assert found.of_class("composition", age="1.2")["robust_lower"] is None
    assert "robust" not in found.notes


def test_robust_limits_hold_the_youngest_age_where_the_usual_ones_do_not():
    rows = calibrate_rows(name := "Design, 1,500 fish, both logits rise 0.6", 25)
    assert rows[f"{name}: youngest"].coverage < 0.3
    assert rows[f"{name}: youngest, robust"].coverage >= 0.8


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("design", ["Kelts, survival by sex", "1,500 fish, both logits rise 0.6"])
def test_diagnose_says_what_the_other_commands_do(tmp_path, design, seed):
    write_season(DESCRIBED[design].draw(np.random.default_rng(seed))[0], write(tmp_path, study="replicates = 500"))
    diagnosed, estimated, described = (run(name, tmp_path) for name in ("diagnose", "abundance", "asl"))
    final = diagnosed.tables["decision"][-1]
    assert final["model"] == estimated.selected["model"]
    assert described.of_class("composition", population="spawners")["abundance"] == pytest.approx(
        estimated.selected["estimate"]
    )
    if final["events_rule"] != "within-strata":
        said = f"Spawner composition uses {'both events' if final['events'] == 'both' else 'the ' + final['events']}"
        assert said in diagnosed.notes
        assert said in described.notes
    by_plan = run("abundance", tmp_path, "--procedure", "plan").selected
    assert estimated.row("abundance", written_procedure=True)["estimate"] == pytest.approx(by_plan["estimate"])


def test_steelhead_ages_keep_their_names():
    rows = run("asl", SAMPLES / "karluk_1996").rows("composition", population="spawners", stratum="all", sex="all")
    aged = [row for row in rows if row["age"] != "all"]
    assert len(aged) > 5
    assert all(0 <= row["robust_lower"] < row["robust_upper"] < 1 for row in aged)


@needs_field_data
def test_karluk_2019_females():
    females = run("asl", FIELD_DATA / "karluk_2019").of_class("composition", population="spawners", sex="F")
    assert females["proportion"] == near(0.77, 2)
    assert (females["robust_lower"], females["robust_upper"]) == pytest.approx((0.30, 0.78), abs=0.05)
