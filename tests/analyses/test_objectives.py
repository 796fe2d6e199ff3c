"""Precision objectives, for composition in each time stratum and for abundance."""

import pytest
from helpers import near, run, write

OBJECTIVE = ["--strata", 3, "--objective", 0.115, "--objective-confidence", 0.9]


def thirds(folder, *sampled):
    """Three days of 600 fish, with so many of each sex sampled on each."""
    weir = "Date,Count\n" + "".join(f"6/{day}/2020,600\n" for day in (1, 2, 3))
    rows = [
        f"6/{day}/2020,{sex},{n}\n" for day, pair in enumerate(sampled, 1) for sex, n in zip("FM", pair, strict=True)
    ]
    return run("asl", write(folder, weir=weir, asl="Date,Sex,Count\n" + "".join(rows)), *OBJECTIVE)


def test_each_third_is_judged_and_told_how_many_more_fish_it_needed(tmp_path):
    found = thirds(tmp_path, (50, 50), (50, 50), (10, 10))
    judged = [(row["stratum"], row["met"], row["more_fish"]) for row in found.tables["objective"]]
    # (1 - n / 600) 0.25 / (n - 1) first falls below (0.115 / 1.645) squared at n = 49.
    assert judged == [("all", True, None), ("1 Jun", True, None), ("2 Jun", True, None), ("3 Jun", False, 29)]
    assert "not met in 1 of the 3 time strata: 3 Jun (sex; about 29 more fish needed)" in found.notes
    assert thirds(tmp_path, (50, 50), (50, 50), (25, 24)).row("objective", stratum="3 Jun")["met"]
    assert not thirds(tmp_path, (50, 50), (50, 50), (24, 24)).row("objective", stratum="3 Jun")["met"]


@pytest.mark.parametrize(("last", "more"), [((0, 0), 49), ((1, 0), 48), ((3, 0), 46)])
def test_a_third_with_no_samples_or_no_variation_does_not_meet_it(tmp_path, last, more):
    row = thirds(tmp_path, (50, 50), (50, 50), last).row("objective", stratum="3 Jun")
    assert (row["met"], row["more_fish"]) == (False, more)


def judged(marked, examined, recaptured, precision):
    counts = ["--marked", marked, "--examined", examined, "--recaptured", recaptured]
    return run("abundance", *counts, "--precision", precision).tables["objective"][0]


def test_the_objective_for_abundance():
    assert judged(196, 2613, 70, 0.25)["met"]
    row = judged(196, 2613, 70, 0.1)
    assert (row["met"], row["achieved"]) == (False, near(1.96 * 674 / 7252, 3))
    marked, examined = 196 + row["more_marked"], 2613 + row["more_examined"]
    assert judged(marked, 2613, round(marked * 2613 / 7252), 0.1)["achieved"] == pytest.approx(0.1, rel=0.02)
    assert judged(196, examined, round(196 * examined / 7252), 0.1)["achieved"] == pytest.approx(0.1, rel=0.02)
    assert not judged(50, 50, 0, 0.9)["met"]
