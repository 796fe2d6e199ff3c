"""Real field records, which are not part of this project, against R and the analysts' own results."""

import pytest
from helpers import FIELD_DATA, invoke, near, needs_field_data, run

pytestmark = needs_field_data
KARLUK, DESHKA, CONNE = (FIELD_DATA / name for name in ("karluk_2019", "deshka_2023", "conne_1991.csv"))
UNWEIGHTED = ["--weights", "sites"]
MINTO = ["--tagging", FIELD_DATA / "minto_2025/event1.csv", "--asl", FIELD_DATA / "minto_2025/event2.csv"]


def test_karluk_2019_abundance(tmp_path):
    found = run("abundance", KARLUK)
    assert found.counts == (133, 2877, 49)
    assert [found.selected[key] for key in ("estimate", "se", "lower", "upper")] == near(
        [7712.04, 847.66, 6366, 9914], 2
    )
    unweighted = run("abundance", KARLUK, *UNWEIGHTED)
    assert unweighted.row("abundance", model="stratified", stratum="all")["estimate"] == near(7764.15, 2)
    steps = " ".join(row["step"] for row in found.tables["ledger"])
    assert "pink 18, pink 19" in steps
    assert "yellow 44, yellow 91" in steps
    (tmp_path / "study.toml").write_text('tag_color = "yellow"')
    unexcluded = run("abundance", KARLUK, "--study", tmp_path / "study.toml")
    assert unexcluded.counts[0] == 134
    assert 47 in unexcluded.rows_with("comment")


def test_karluk_2019_diagnosis():
    found = run("diagnose", KARLUK, *UNWEIGHTED)
    figures = [row[key] for row in found.tables["selectivity"] for key in ("statistic", "p_value")]
    lengths, sexes = (
        [0.2731, 0.1135, 0.2205, 0.2686, 0.1181, 0.1876],
        [0.1079, 0.7426, 1.5861, 0.2079, 4.4275, 0.0354],
    )
    assert figures == near(lengths + sexes, 4)
    assert [(row["case"], row["treated_as"]) for row in found.tables["decision"][:2]] == [("I", "I"), ("V", None)]


def test_karluk_2019_survival_and_spawners():
    survival = run("survival", KARLUK)
    assert (survival.of_class("survival")["survival"], survival.of_class("survival")["se"]) == near((0.3684, 0.0420), 4)
    assert [survival.of_class("survival", sex=sex)["survival"] for sex in "FM"] == near([0.3843, 0.3161], 4)
    found = run("asl", KARLUK, "--events", "first")
    for where, expected in (({"history": "initial"}, (6448.9, 756.6)), ({"sex": "F"}, (5914.5, 708.6))):
        row = found.of_class("composition", population="spawners", **where)
        assert (row["abundance"], row["abundance_se"]) == near(expected, 1)


def test_karluk_2019_weir_samples_are_weighted_by_time_and_mark():
    # Counted from the forms: in each quarter of the run, unmarked and then marked fish counted, sexed, and female.
    cells = [(638, 36, 22), (5, 1, 1), (1008, 50, 26), (11, 4, 3), (435, 40, 30), (7, 2, 1), (747, 93, 66), (26, 11, 8)]
    females = sum(counted * female / sexed for counted, sexed, female in cells)
    found = run("asl", KARLUK)
    assert found.of_class("composition", population="weir", sex="F")["abundance"] == pytest.approx(females)
    assert "18 of the 245 sampled at the weir and 49 of the 2,877 counted" in found.notes


def test_karluk_2019_timing_and_projection():
    (row,) = run("timing", KARLUK).tables["timing"]
    assert [row[key][5:] for key in ("p10", "p25", "p50", "p75", "p90")] == [
        "05-29",
        "06-05",
        "06-07",
        "06-11",
        "06-17",
    ]
    found = run("weir", KARLUK, "--as-of", "2019-06-07", "--history", FIELD_DATA / "karluk_kelts_1976_2019.csv")
    (row,) = found.tables["projection"]
    assert (row["cumulative"], row["proportion"], row["projection"]) == (1662, near(0.2313, 4), near(7185))
    assert row["low"] < 2877
    assert found.found("early-projection")


def test_deshka_2023():
    found = run("asl", DESHKA)
    assert [(row["end"][5:], row["count"]) for row in found.tables["strata"]] == [
        ("06-18", 868),
        ("06-22", 785),
        ("06-25", 1121),
        ("08-25", 967),
    ]
    assert [(row["statistic"], row["df"]) for row in found.tables["tests"]] == [
        (near(13.573, 3), 6),
        (near(16.371, 3), 3),
    ]
    classes = [found.of_class("composition", age=age) for age in ("1.1", "1.2", "1.3")] + [
        found.of_class("composition", sex="F")
    ]
    figures = [row[key] for row in classes for key in ("abundance", "abundance_se")]
    assert figures == near([1452.2, 106.8, 1402.8, 108.9, 886.0, 93.0, 1720.5, 97.4], 1)
    assert (classes[0]["mean_length"], classes[0]["mean_length_se"]) == near((524.38, 4.18), 2)
    row = run("asl", DESHKA, "--strata-ends", "2023-06-19,2023-06-22,2023-06-25").of_class("composition", age="1.1")
    assert (row["abundance"], row["abundance_se"]) == near((1431.7, 104.6), 1)
    assert (row["weighted_mean_length"], row["weighted_mean_length_se"]) == near((525.23, 4.77), 2)


def test_deshka_2023_checks():
    found = run("validate", DESHKA)
    assert (found.status, found.rows_with("sample-count-mismatch")) == (0, [19, 22, 36])
    assert run("asl", FIELD_DATA / "deshka_2023_asl_uncleaned.csv").tables["unaged"][0]["unaged"] == 70
    assert max(map(len, invoke("weir", DESHKA).stdout.splitlines())) <= 80


def test_minto_2025():
    stopped = run("abundance", *MINTO)
    assert (stopped.status, stopped.rows_with("bad-date")) == (1, [1312, 1313, 1314])
    found = run("abundance", *MINTO, "--lenient")
    assert (found.counts, len(found.found("unknown-tag"))) == ((1940, 1332, 44), 5)
    assert (found.selected["estimate"], found.selected["se"]) == near((57_495.7, 8235.9), 1)
    diagnosis = run("diagnose", *MINTO, "--lenient")
    assert [row["statistic"] for row in diagnosis.tables["selectivity"]] == near([0.1388, 0.5014, 0.4792], 4)
    assert diagnosis.row("decision", variable="length")["case"] == "III"
    large = run("abundance", *MINTO, "--lenient", "--min-length", 600)
    assert (large.counts, large.selected["estimate"]) == ((1418, 364, 28), near(17_858.8, 1))


def test_conne_1991_tests():
    rows = run("diagnose", "--matrix", CONNE).tables["consistency"]
    assert [(row["statistic"], row["df"]) for row in rows] == [
        (near(676.49, 2), 25),
        (near(17.871, 3), 5),
        (near(5.136, 3), 5),
    ]


@pytest.mark.parametrize(
    ("options", "estimate", "se"),
    [
        (["--pool-rows", "1,2,3,4,5,5"], 67_323, 3565),
        (["--pool-rows", "1,1,2,2,3,3"], 69_064, 3408),
        (["--pool-rows", "1,1,2,2,3,3", "--pool-columns", "1,1,2,2,3,3"], 68_885, 3295),
    ],
)
def test_conne_1991_against_spas(options, estimate, se):
    row = run("abundance", "--matrix", CONNE, "--model", "darroch", *options).selected
    assert (row["estimate"], row["se"]) == (near(estimate), pytest.approx(se, rel=0.002))
