"""Converting between length types. The fish are synthetic."""

import pytest
from helpers import answer, invoke, questions, run, table, write

# In R, lm(mef ~ fl) gives the line and its errors.
PAIRS = [(600, 543), (650, 585), (700, 634), (750, 677), (800, 726), (850, 768)]
INTERCEPT, SLOPE, SLOPE_SE, RESIDUAL_SD = -3.628571, 0.9091429, 0.009663734, 2.021315
HEADING, FIT = "Sex,Fork Length,MEF", ("--length-type", "MEF", "--convert-lengths", "fit")


def sheet(*rows, pairs=PAIRS):
    return table(HEADING, [*(f"F,{fork},{mef}" for fork, mef in pairs), *rows])


def mean_length(found):
    row = found.of_class("composition")
    return row["measured"], row["mean_length"]


def doubts(found):
    return [own["code"] for own in found.findings if own["level"] != "note"]


def test_a_fitted_line_fills_in_only_the_lengths_that_lack(tmp_path):
    season = write(tmp_path, asl=sheet("M,720,", "M,,600", "M,,"))
    found = run("asl", season, *FIT)
    total = sum(mef for _, mef in PAIRS) + INTERCEPT + SLOPE * 720 + 600
    assert (mean_length(found), doubts(found)) == ((8, pytest.approx(total / 8)), [])
    line = found.row("conversions")
    assert (line["from"], line["to"], line["converted"], line["n"]) == ("FL", "MEF", 1, 6)
    assert [line[key] for key in ("intercept", "slope", "slope_se", "residual_sd")] == pytest.approx(
        [INTERCEPT, SLOPE, SLOPE_SE, RESIDUAL_SD], rel=1e-5
    )
    assert f"{SLOPE:.4f} FL" in " ".join(invoke("asl", season, *FIT).stdout.split())


def test_the_second_column_may_be_in_other_units(tmp_path):
    rows = [*(f"{fork / 10},{mef}" for fork, mef in PAIRS), "72,"]
    found = run("asl", write(tmp_path, asl=table("Fork Length (cm),MEF (mm)", rows)), *FIT)
    assert found.row("conversions")["slope"] == pytest.approx(SLOPE)


def test_review_offers_the_conversion(tmp_path):
    season = write(tmp_path, asl=sheet("M,720,", "M,,600"))
    assert mean_length(run("asl", season))[0] == 7
    answer(season, "rival-column", choice="convert")
    found = run("asl", season)
    assert (mean_length(found)[0], doubts(found)) == (8, [])


MIXED = "Length,Length Type\n500,MEF\n600,MEF\n700,FL"


def test_coefficients_convert_a_column_of_mixed_types(tmp_path):
    season = write(tmp_path, asl=MIXED)
    found = run("asl", season, "--length-type", "MEF", "--convert-lengths", "10,0.9")
    assert (mean_length(found), doubts(found)) == ((3, 580), [])
    offered = {row["choice"]: row["id"] for row in questions(season) if row["code"] == "mixed-length-types"}
    assert "convert" not in offered
    invoke("review", season, "--answer", f"{offered['line']}=line:10,0.9")
    assert mean_length(run("asl", season)) == (3, 580)


@pytest.mark.parametrize(
    ("form", "options", "said"),
    [
        (MIXED, FIT, "there are 0"),
        (sheet("M,720,", pairs=[(700, 634)] * 6), FIT, "different sizes"),
        (MIXED, ("--convert-lengths", "10,0.9"), "need --length-type"),
        (MIXED + "\n750,TL", (*FIT[:3], "10,0.9"), "FL and TL alike"),
        (MIXED, (*FIT[:3], "0.9,10"), "turns 700 mm into 7,001 mm"),
    ],
)
def test_a_conversion_that_cannot_be_made_stops_the_run(tmp_path, form, options, said):
    found = run("asl", write(tmp_path, asl=form), *options)
    assert found.status == 1
    assert said in found.found("no-conversion")[0]["message"]


@pytest.mark.parametrize(
    ("form", "options", "said"),
    [
        (MIXED, (*FIT[:3], "0,1.1"), "may run from MEF to FL"),
        (sheet("F,730,560", "M,720,"), FIT, "730 mm FL and 560 mm MEF"),
        (sheet("M,350,"), FIT, "well outside the 600 to 850 mm"),
        (sheet(*["M,720,", "M,725,"] * 200), FIT, "rests on 6 fish"),
    ],
    ids=["backwards", "stray pair", "beyond the pairs", "few pairs for many fish"],
)
def test_a_doubtful_line_is_used_and_questioned(tmp_path, form, options, said):
    found = run("asl", write(tmp_path, asl=form), *options)
    assert found.status == 0
    assert [said in own["message"] for own in found.found("doubtful-conversion")] == [True]


def test_a_bad_cell_in_the_second_column_is_not_passed_over(tmp_path):
    found = run("asl", write(tmp_path, asl=sheet("M,72,")), *FIT)
    assert (found.status, [(own["row"], own["column"]) for own in found.found("implausible-length")]) == (
        1,
        [(8, "Fork Length")],
    )


def test_recaptures_measured_each_way_give_the_line_for_a_length_limit(tmp_path):
    """Of the marks, 650 mm FL is 587 mm MEF and under the limit, as the unconverted length is not."""
    tagging = table("Tag Number,Fork Length", [f"{n},{fork}" for n, (fork, _) in enumerate(PAIRS * 2, 1)])
    asl = table("Tag Number,MEF", [*(f"{n},{mef}" for n, (_, mef) in enumerate(PAIRS, 1)), *[",700"] * 10])
    found = run("abundance", write(tmp_path, tagging=tagging, asl=asl), *FIT, "--min-length", 600)
    assert found.counts == (8, 14, 4)
    assert "one way at each event" in found.found("lengths-converted")[0]["message"]
