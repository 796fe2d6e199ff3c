"""Lost marks, staying by class, and the written procedure beside them. The seasons are synthetic."""

import numpy as np
import pytest
from helpers import answer, run, table, write

from benchmarks.calibration import calibrate
from mrcli.stats.bootstrap import bootstrap
from mrcli.stats.corrections import Corrections
from mrcli.stats.stratified import Apportioned, Stratified

TAGGING = table("Date,Tag Number,Fin Clip", (f"5/1/2024,{tag},Y" for tag in range(1, 501)))


def seined(folder, both="Y", tag_only="N"):
    """Of 1,000 fish, 49 have both marks, 20 the tag alone and 21 the clip alone."""
    rows = [f"{tag},{both if tag < 50 else tag_only}" for tag in range(1, 70)] + [",Y"] * 21 + [",N"] * 910
    return write(folder, tagging=TAGGING, asl=table("Date,Tag Number,Fin Clip", (f"6/1/2024,{row}" for row in rows)))


def test_fish_that_lost_both_marks_are_added(tmp_path):
    found = run("abundance", seined(tmp_path))
    assert found.counts == (500, 1000, pytest.approx(90 + 20 * 21 / 50))
    assert found.row("tag_loss")["rate"] == 21 / 70
    assert found.selected["interval"] == "bootstrap"
    assert found.selected["se"] > (501 * 1001 * 401.6 * 901.6 / (99.4**2 * 100.4)) ** 0.5
    written = found.row("abundance", written_procedure=True)
    assert (written["model"], written["estimate"]) == ("written", 501 * 1001 / 91 - 1)
    assert run("abundance", tmp_path, "--procedure", "plan").selected["estimate"] == written["estimate"]


@pytest.mark.parametrize(("both", "tag_only"), [("Y", ""), ("", ""), ("N", "N")])
def test_a_clip_that_was_not_looked_for_is_not_lost(tmp_path, both, tag_only):
    found = run("abundance", seined(tmp_path, both, tag_only))
    assert (found.counts, found.row("tag_loss")["rate"]) == ((500, 1000, 90), 21 / 90)


def weir(folder, lost_in_passing=0):
    """2,100 fish pass with 100 tags. Of the 210 handled, 10 have a tag and 3 the clip alone."""
    handled = [f"{tag},Y" for tag in range(1, 11)] + [",Y"] * 3 + [",N"] * 197
    seen = [*map(str, range(1, 101)), *["lost"] * (3 + lost_in_passing)]
    return write(
        folder,
        tagging=TAGGING,
        weir="Date,Count\n6/1/2024,2100",
        recoveries=table("Date,Tag Number", (f"6/1/2024,{tag}" for tag in seen)),
        asl=table("Date,Sex,Tag Number,Fin Clip", (f"6/1/2024,F,{row}" for row in handled)),
    )


@pytest.mark.parametrize(("choice", "recaptured", "rate"), [("samples", 100 + 3 / 0.1, 3 / 13), ("all", 103, 3 / 103)])
def test_a_weir_that_notices_lost_tags_only_in_the_hand(tmp_path, choice, recaptured, rate):
    asked = run("abundance", weir(tmp_path))
    assert asked.counts[2] == 103
    assert asked.row("sensitivity", code="clips-unchecked")["estimate"] == pytest.approx(501 * 2101 / 131 - 1)
    answer(tmp_path, "clips-unchecked", choice=choice)
    found = run("abundance", tmp_path)
    assert (found.counts[2], found.row("tag_loss")["rate"]) == (pytest.approx(recaptured), rate)
    assert not found.found("clips-unchecked")
    assert run("survival", tmp_path).of_class("survival")["survival"] == pytest.approx(recaptured / 500)


def test_finding_no_lost_tag_in_a_small_sample_still_lowers_the_lower_limit(tmp_path):
    write(weir(tmp_path), recoveries=table("Date,Tag Number", (f"6/1/2024,{tag}" for tag in range(1, 101))))
    write(tmp_path, asl=table("Date,Sex,Tag Number,Fin Clip", ["6/1/2024,F,,N"] * 100))
    every, samples = (run("abundance", tmp_path, "--clips-checked", which).selected for which in ("all", "samples"))
    assert samples["estimate"] == every["estimate"]
    assert samples["lower"] < 0.9 * every["lower"]


def test_a_lost_tag_seen_in_passing_shows_that_all_were_checked(tmp_path):
    assert not run("abundance", weir(tmp_path, lost_in_passing=1)).found("clips-unchecked")


def test_each_sex_keeps_its_own_share_of_marks(tmp_path):
    """400 marks of each sex. A quarter of the females and half of the males have radios; 90% and 50% stay."""
    marks = [(tag, "FM"[tag > 400]) for tag in range(1, 801)]
    radios = [(tag, tag > 10) for tag in range(1, 101)] + [(tag, tag > 500) for tag in range(401, 601)]
    seen = (
        [f"{tag},F" for tag in range(201, 273)] + [f"{tag},M" for tag in range(701, 741)] + [",F"] * 328 + [",M"] * 360
    )
    write(
        tmp_path,
        tagging=table("Tag Number,Sex", (f"{tag},{sex}" for tag, sex in marks)),
        radio=table(
            "Radio Tag,Tag Number,Fate", (f"R{tag},{tag},{'spawned' if stays else 'left'}" for tag, stays in radios)
        ),
        asl=table("Tag Number,Sex", seen),
        study='[radio]\nleave = ["left"]',
    )
    found = run("abundance", tmp_path, "--by", "sex", "--replicates", 2000)
    # The penalty draws the two shares together a little.
    by_sex = [found.row("abundance", model="stratified", stratum=sex)["marked"] for sex in "FM"]
    assert by_sex == pytest.approx([360, 200], rel=0.015)
    assert found.counts[0] == pytest.approx(sum(by_sex)) == found.row("availability")["available"]
    # Both sexes were recaptured at a fifth of the marks that stayed, so the second event was not selective.
    assert run("diagnose", tmp_path).row("capture", event="second", variable="sex")["p_value"] > 0.8
    assert found.selected["model"] == "pooled"
    assert run("abundance", tmp_path, "--procedure", "plan", "--replicates", 200).counts[0] == pytest.approx(
        800 * 190 / 300
    )


def test_three_recaptures_of_one_sex_are_not_a_stratum(tmp_path):
    tagging = table("Tag Number,Sex", (f"{tag},{'FM'[tag > 100]}" for tag in range(1, 201)))
    seen = [f"{tag},F" for tag in range(1, 41)] + [f"{tag},M" for tag in range(101, 104)] + [",F"] * 160 + [",M"] * 97
    found = run("abundance", write(tmp_path, tagging=tagging, asl=table("Tag Number,Sex", seen)))
    written = found.row("abundance", written_procedure=True)
    assert (found.selected["estimate"], written["estimate"]) == pytest.approx(
        (201 * 301 / 44 - 1, 101 * 201 / 41 + 101**2 / 4 - 2)
    )
    assert (found.selected["upper"], len(found.found("pooling-doubtful"))) == (written["upper"], 1)
    assert run("asl", tmp_path).of_class("composition")["abundance"] == found.selected["estimate"]
    answer(tmp_path, "pooling-doubtful")
    assert run("abundance", tmp_path).selected["estimate"] == written["estimate"]


def test_a_heavy_tail_leaves_the_standard_error_steady():
    """Four of the 20 recaptures of known sex are males, so about one replicate in a hundred has none."""
    parts = ((133, [102, 31], 1.0), (2877, [150, 90], 0.08), (49, [16, 4], 0.41))
    design = Stratified(*(Apportioned(total, np.array(known, dtype=float), share) for total, known, share in parts))
    for seed in (1, 2, 3):
        draws = bootstrap(design, Corrections(), replicates=50_000, seed=seed, confidence=0.95)
        assert draws.se == pytest.approx(1.25 * (draws.interval.upper - draws.interval.lower) / 3.92, rel=1e-4)
        assert draws.covariance.sum() == pytest.approx(draws.se**2)


def test_daily_strata_are_pooled_before_the_search(tmp_path):
    """Each day's 500 fish are marked and caught at a rate that rises through 60 days, and are seen a day later."""
    tagging, asl, tag = [], [], 0
    for day in range(60):
        rate, dates = 0.05 + day / 300, np.datetime64("2024-05-01") + np.array([day, day + 1, day + 2])
        marked, recaptured = round(500 * rate), round(500 * rate**2)
        tagging += [f"{dates[0]},{tag + n}" for n in range(1, marked + 1)]
        asl += [f"{dates[1 + n % 2]},{tag + n if n <= recaptured else ''},F" for n in range(1, marked + 1)]
        tag += marked
    write(tmp_path, tagging=table("Date,Tag Number", tagging), asl=table("Date,Tag Number,Sex", asl))
    found = run("abundance", tmp_path, "--marking-strata", "date", "--recovery-strata", "date")
    assert (found.selected["model"], found.selected["estimate"]) == ("darroch", pytest.approx(30_000, rel=0.05))
    assert max(map(int, found.row("darroch_fit")["pool_rows"].split(","))) <= 8


@pytest.mark.parametrize("row", ["two reaches", "lost marks, 30% of each", "radio fates by sex"])
def test_a_slice_of_the_calibration(row):
    found = calibrate(f"Design, {row}: abundance", 15)
    assert found.coverage >= 0.8
    assert abs(found.bias) < 0.1
