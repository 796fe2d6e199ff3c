"""Ages through an age-length key. The fish are synthetic, and the expected values are worked by hand."""

import math

import pytest
from helpers import SAMPLES, answer, run, table, write


def fish(*groups, heading="Length,Age"):
    return table(heading, [row for row, count in groups for _ in range(count)])


# Of 100 fish, 80 are short. Ten of each length were aged: 8 and 2 of the short, and 1 and 9 of the long.
KEYED = [("520,1.2", 8), ("520,1.3", 2), ("520,", 70), ("820,1.2", 1), ("820,1.3", 9), ("820,", 10)]
SHARE = 0.8 * 0.8 + 0.2 * 0.1
# No class adjoins another, so the fish added to each row has the row's own shares: s² is q(1 - q) 11/10.
SECOND_PHASE = 0.8**2 * (1 - 10 / 80) * 0.16 * 1.1 / 10 + 0.2**2 * (1 - 10 / 20) * 0.09 * 1.1 / 10


def test_shares_variances_and_mean_lengths_are_those_of_two_phases(tmp_path):
    found = run("asl", write(tmp_path, asl=fish(*KEYED)), "--age-key", "--total", 1000)
    row = found.of_class("composition", age="1.2")
    variance = SHARE * (1 - SHARE) / 99 * (1 - 100 / 1000) + SECOND_PHASE
    assert (row["n"], row["proportion"], row["abundance"]) == (9, pytest.approx(SHARE), pytest.approx(1000 * SHARE))
    assert (row["proportion_se"], row["abundance_se"]) == pytest.approx((variance**0.5, 1000 * variance**0.5))
    assert row["abundance_lower"] == pytest.approx(1000 * row["proportion_lower"])
    assert row["mean_length"] == pytest.approx((8 * 520 + 820) / 9)
    assert row["weighted_mean_length"] == pytest.approx((64 * 520 + 2 * 820) / 66)
    assert [(own["measured"], own["aged"], own["n"]) for own in found.rows("age_key", age="1.2")] == [
        (80, 10, 8),
        (20, 10, 1),
    ]
    assert [own for own in found.findings if own["level"] != "note"] == []


def test_the_warning_offers_the_key(tmp_path):
    season = write(tmp_path, asl=fish(*KEYED))
    before = run("asl", season)
    assert before.of_class("composition", age="1.2")["proportion"] == pytest.approx(9 / 20)
    assert "66.0%, not 45.0%" in before.found("unaged-differ")[0]["message"]
    answer(season, "unaged-differ", choice="key")
    after = run("asl", season)
    assert after.of_class("composition", age="1.2")["proportion"] == pytest.approx(SHARE)
    assert not after.found("unaged-differ")


def test_each_sex_has_its_own_key(tmp_path):
    groups = [("F,720,1.3", 5), ("M,720,1.2", 5), ("F,720,", 5), ("M,720,", 25)]
    found = run("asl", write(tmp_path, asl=fish(*groups, heading="Sex,Length,Age")), "--age-key")
    assert found.of_class("composition", age="1.2")["proportion"] == pytest.approx(30 / 40)
    assert [(row["sex"], row["age"]) for row in found.rows("composition") if row["age"] != "all" != row["sex"]] == [
        ("F", "1.3"),
        ("M", "1.2"),
    ]


@pytest.mark.parametrize(("jacks", "warned"), [(3, False), (30, True)])
def test_a_length_with_no_aged_fish_takes_the_nearest(tmp_path, jacks, warned):
    found = run("asl", write(tmp_path, asl=fish(*KEYED, ("320,", jacks))), "--age-key")
    share = found.of_class("composition", age="1.2")["proportion"]
    assert share == pytest.approx((66 + 0.8 * jacks) / (100 + jacks))
    assert bool(found.found("age-key-gaps")) == warned == ("nearest length class" not in found.notes)


def test_an_aged_fish_with_no_length_is_left_out_and_named(tmp_path):
    found = run("asl", write(tmp_path, asl=fish(*KEYED, (",1.3", 6))), "--age-key")
    assert found.of_class("composition", age="1.2")["proportion"] == pytest.approx(SHARE)
    assert "leaves out 6 aged fish" in found.notes


@pytest.mark.parametrize("groups", [[("520,1.2", 3), ("820,1.3", 2)], [("520,", 4)], [(",1.2", 3), ("520,", 2)]])
def test_with_nothing_to_key_the_estimates_stand(tmp_path, groups):
    season = write(tmp_path, asl=fish(*groups))
    found = run("asl", season, "--age-key")
    assert found.tables == run("asl", season).tables
    assert "No age-length key was made" in found.notes


def test_weir_strata_weight_the_lengths(tmp_path):
    """The first day's 900 fish are all short, and the second's 100 are long."""
    groups = [("7/1/2025,520,1.2", 4), ("7/1/2025,520,", 16), ("7/9/2025,820,1.3", 4), ("7/9/2025,820,", 16)]
    days = [f"7/{day}/2025,{ {1: 900, 9: 100}.get(day, 0) }" for day in range(1, 10)]
    season = write(tmp_path, asl=fish(*groups, heading="Date,Length,Age"), weir=table("Date,Daily", days))
    found = run("asl", season, "--age-key", "--strata-ends", "2025-07-04")
    assert found.of_class("composition", age="1.2")["abundance"] == pytest.approx(900)


@pytest.mark.parametrize("options", [(), ("--within-sex",), ("--model", "covariate", "--events", "both")])
def test_every_design_keeps_its_totals_and_its_other_rows(options):
    plain, keyed = (run("asl", SAMPLES / "karluk_1996", *options, *more) for more in ((), ("--age-key",)))
    for population in ("spawners", "weir"):
        where = {"population": population, "stratum": "all", "sex": "all"}
        ages = [row for row in keyed.rows("composition", **where) if row["age"] != "all"]
        total = plain.of_class("composition", population=population)["abundance"]
        assert math.fsum(row["abundance"] for row in ages) == pytest.approx(total)
        assert all(row["robust_lower"] is None and row["proportion_se"] > 0 for row in ages)
        females = (own.of_class("composition", population=population, sex="F") for own in (plain, keyed))
        before, after = ([row[key] for key in ("n", "proportion", "proportion_se")] for row in females)
        assert after == pytest.approx(before)
