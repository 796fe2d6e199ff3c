"""The sample seasons give the figures in the reports that they were built from."""

import re
import shutil
from collections import Counter

import pandas as pd
import pytest
from helpers import SAMPLES, invoke, near, run

from sample_data.builders.__main__ import build

KARLUK, LOST, KUSKOKWIM = (SAMPLES / name for name in ("karluk_1996", "lost_river_2004", "kuskokwim_2015"))


def test_the_samples_are_what_their_builders_write(tmp_path):
    build(tmp_path)
    built = {file.relative_to(tmp_path): file.read_bytes() for file in tmp_path.rglob("*.csv")}
    assert built == {file.relative_to(SAMPLES): file.read_bytes() for file in SAMPLES.rglob("*.csv")}


def test_karluk_1996_abundance():
    found = run("abundance", KARLUK, "--strict")
    assert (found.status, found.counts) == (0, (196, 2613, 70))
    assert (found.selected["estimate"], found.selected["se"]) == (near(7252), near(674))
    assert found.tables["tag_loss"][0]["lost"] == 8
    assert run("diagnose", KARLUK).row("consistency", test="complete_mixing")["statistic"] == near(6.12, 2)


@pytest.mark.parametrize(
    ("where", "abundance", "se", "length"),
    [
        ({"history": "initial"}, 5972, 594, 635),
        ({"history": "initial", "sex": "F"}, 2560, 356, 658),
        ({"history": "repeat", "sex": "M", "marine_age": "4"}, 256, 105, 695),
        ({"sex": "F"}, 3182, 392, 678),
        ({"sex": "M"}, 4070, 457, 631),
    ],
)
def test_karluk_1996_tables_10_and_11(where, abundance, se, length):
    row = run("asl", KARLUK).of_class("composition", population="spawners", **where)
    assert (row["abundance"], row["abundance_se"], row["mean_length"]) == (near(abundance), near(se), near(length))


def test_karluk_1996_tables_12_and_13():
    found = run("asl", KARLUK, "--no-fpc", "--within-sex")

    def early(**where):
        row = found.of_class("composition", population="weir", stratum="25 May-14 Jun", history="initial", **where)
        return row["abundance"], row["abundance_se"]

    assert early(sex="F", marine_age="3") == (near(455), near(38))
    assert early(sex="M", marine_age="2") == (near(921), near(34))
    assert early(marine_age="2") == (near(1106), near(46))
    assert found.of_class("composition", population="weir", sex="F")["mean_length"] == near(661)


def test_karluk_1996_table_14():
    found = run("survival", KARLUK)
    for where, published in (
        ({}, (0.36, 0.03)),
        ({"sex": "F"}, (0.36, 0.05)),
        ({"sex": "F", "history": "initial"}, (0.35, 0.06)),
    ):
        row = found.of_class("survival", **where)
        assert (row["survival"], row["se"]) == near(published, 2)
    assert "biased low" in found.notes
    assert "survival by age is about 14% too low" in found.notes
    # 51 of the 70 recaptures were aged, and 11 more are known to have been marked without an age.
    shared = run("survival", KARLUK, "--formula", "shared").of_class("survival", sex="F", history="initial")
    assert (shared["survival"], shared["unadjusted"]) == near((21 * 59 / 51 / 60, 0.35), 4)


def test_lost_river_2004():
    found = run("abundance", LOST, "--replicates", 1_000_000)
    assert found.counts == (near(767 * 0.7208, 1), 772, 8)
    assert (found.selected["estimate"], found.selected["interval"]) == (near(47_566), "bootstrap")
    assert found.selected["se"] == pytest.approx(19_060, rel=0.015)
    assert (found.tables["expansion"][0]["peak_count"], found.tables["expansion"][0]["factor"]) == (5047, near(9.42, 2))
    tests = {row["test"]: row["statistic"] for row in run("diagnose", LOST).tables["consistency"]}
    assert (tests["complete_mixing"], tests["equal_proportions"]) == near((1.68, 2.02), 2)


def test_kuskokwim_2015():
    found = run("abundance", KUSKOKWIM)
    assert found.counts == near((1037.89, 29_802, 265.04), 2)
    assert found.selected["estimate"] == near(116_380)
    assert 6115 < found.selected["se"] < 8000
    assert found.row("sites", site="Salmon (Pitka)")["detection"] == 19 / 24
    assert found.row("fates", fate="all")["count"] == 623
    diagnosis = run("diagnose", KUSKOKWIM)
    tests = {row["test"]: row["statistic"] for row in diagnosis.tables["consistency"]}
    assert (tests["equal_proportions"], tests["complete_mixing"]) == near((7.8025, 11.2783), 4)
    assert diagnosis.row("decision", variable="length")["case"] == "III"
    sites = [(8163, 1003), (711, 196), (2292, 157), (2282, 195), (2096, 209), (7522, 246), (6736, 229)]
    effective = 29_802**2 / sum(count**2 / measured for count, measured in sites)
    assert diagnosis.row("selectivity", variable="length", comparison="C-R")["n1"] == pytest.approx(effective)


def test_karluk_1995_harvest():
    season = SAMPLES / "karluk_1995_harvest"
    found = run("bycatch", season)
    total = found.row("bycatch", fishery="Set gillnet calendars", disposition="retained", stratum="all")
    assert (total["salmon"], total["sampled_salmon"], total["observed"]) == (477_322, 106_683, 20)
    assert {(row["status"], row["estimate"]) for row in found.rows("bycatch", stratum="1995-09-15")} == {
        ("not sampled", None)
    }
    area = found.row("stat_areas", stat_area="254-20", disposition="retained")
    assert (area["share_of_harvest"], area["share_of_estimate"], area["share_of_sample"]) == near((0.17, 0.65, 0.44), 2)
    assert "15 Sep-21 Sep 3,057 0 not sampled" in " ".join(invoke("bycatch", season).stdout.split())
    harvest = run("harvest", season)
    assert harvest.row("households", community="Karluk Village")["estimate"] == near(303)
    assert [harvest.tables["creel"][0][key] for key in ("angler_days", "harvested", "released")] == [612, 32, 2466]
    males = run("asl", season, "--total", 71, "--total-se", 8).of_class("composition", sex="M")
    assert (males["abundance"], males["abundance_se"], males["mean_length"]) == (near(41), near(11), near(585))


def test_planning():
    plan = run("plan", "abundance", "--population", 6384, "--examined", 2011).tables["plan"][0]
    assert (plan["d"], plan["sample_size"]) == (near(69.834, 3), 149)
    assert plan["achieved_confidence"] == pytest.approx(0.9675518985)  # R: a sum over dhyper
    for options, size in (((0.07, 0.95, 0.25), 347), ((0.115, 0.9, 0.45), 139)):
        given = [
            part for pair in zip(("--precision", "--confidence", "--unreadable"), options, strict=True) for part in pair
        ]
        assert run("plan", "composition", *given).tables["plan"][0]["sample_size"] == size
    assert run("plan", "composition", "--unreadable", 0.25, "--run", 13_000).tables["plan"][0]["one_in"] == 37


@pytest.mark.parametrize("options", [[], ["--marked", 400], ["--examined", 900], ["--mark-loss", 0.3]])
def test_a_plan_is_the_smallest_that_reaches_d(options):
    plan = run("plan", "abundance", "--population", 10_000, *options).tables["plan"][0]
    stay = 0.7 if "--mark-loss" in options else 1

    def d(fewer):
        m = stay * (plan["marked"] - fewer * (plan["solved_for"] != "examined"))
        c = plan["examined"] - fewer * (plan["solved_for"] != "marked")
        return m * c * 9999 / ((10_000 - m) * (10_000 - c))

    assert d(1) < 69.834 <= d(0)


def test_a_finite_population_needs_fewer_samples():
    # 259.92 / (1 + 258.92 / 1000) is 206.46.
    assert run("plan", "composition", "--population", 1000).tables["plan"][0]["sample_size"] == 207


def test_karluk_1996_tests_by_class_and_by_week():
    """The fish are synthetic, so these are the figures in the manual. Begich's are in test_classes.py."""
    tests = run("diagnose", KARLUK).tables["class_tests"]
    published = [row for row in tests if row["variable"] != "marine_age"]
    assert [(row["df"], row["p_value"] > 0.05) for row in published] == [(1, True), (2, True)] * 2
    assert [row["statistic"] for row in published] == [near(own, 2) for own in (0.06, 2.61, 0, 3.74)]
    found = run("asl", KARLUK)
    assert [row["statistic"] for row in found.tables["weekly_tests"]] == [
        near(own, 2) for own in (4.97, 11.10, 1.06, 4.82, 9.24)
    ]
    assert sum(row["n"] for row in found.rows("weekly", history="all", sex="all")) == 678  # Table 12


def test_kuskokwim_2015_catch_condition_and_sexing():
    found = run("timing", KUSKOKWIM)
    days = {row["date"][5:]: (row["caught"], row["tagged"], row["radio"]) for row in found.tables["catch"]}
    assert [sum(column) for column in zip(*days.values(), strict=True)] == [1213, 1193, 623]
    assert (days["06-26"], days["07-04"], days["06-18"][0]) == ((28, 26, 11), (25, 22, 7), 76)
    healthy, minor, major, dead = (row["proportion"] for row in found.tables["condition"])
    assert (healthy, minor, major + dead) == (near(0.85, 2), near(0.14, 2), near(0.01, 2))
    assert run("diagnose", KUSKOKWIM, "--strict").row("sexing")["rate"] == 0.24


def test_kuskokwim_2015_fates_follow_from_the_detections_alone(tmp_path):
    """Table 6, with no fate or final location typed."""
    season = shutil.copytree(KUSKOKWIM, tmp_path / "season")
    radio = pd.read_csv(season / "radio.csv", dtype=str)
    radio.drop(columns=["Fate", "Final Location"]).to_csv(season / "radio.csv", index=False)
    study = re.sub(r"(?m)^leave = .*", 'leave = ["Did not migrate"]', (season / "study.toml").read_text())
    (season / "study.toml").write_text(study)
    fates = run("timing", season).tables["radio_fates"]
    assert Counter(row["fate"] for row in fates if row["stayed"]) == {
        "Harvested": 37 + 34,
        "Reached the second event": 123 + 10,
        "Entered a tributary": 278,
        "Stayed in the mainstem": 60,
    }
    assert sum(bool(row["subarea"]) for row in fates) == 505
    assert run("abundance", season).selected["estimate"] == near(116_380)


def test_lost_river_2004_effort():
    found = run("timing", LOST)
    assert {row["effort"] for row in found.tables["catch"]} == {1, 2, 3}
    assert sum(row["caught"] for row in found.tables["catch"]) == 767
    assert "on 21 of 29 days" in found.notes
