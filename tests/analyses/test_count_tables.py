"""Tables of marked, examined and recaptured fish. The counts are synthetic."""

import pytest
from helpers import FIELD_DATA, answer, invoke, near, needs_field_data, run, table, write
from word import drafted

import mrcli

TRAP = "Week,Marked,Recaptured,Unmarked"
WEEKS = ["1,200,30,900", "2,200,10,1500", "3,200,24,700"]


def chapman(marked, examined, recaptured):
    return (marked + 1) * (examined + 1) / (recaptured + 1) - 1


STRATA = [chapman(200, 930, 30), chapman(200, 1510, 10), chapman(200, 724, 24)]


def trap(folder, rows, *options):
    return run("abundance", write(folder, trap=table(TRAP, rows)), *options)


def warnings(result):
    return [found["code"] for found in result.findings if found["level"] == "warning"]


@pytest.mark.parametrize(
    "heading", ["Lake,Mark,Catch,Recap", "Site,M,C,R", "lake,n1,n2,m2", "Pond,Tagged,Examined,Recaps"]
)
def test_each_row_has_the_estimate_of_its_three_counts(tmp_path, heading):
    result = run(
        "abundance", write(tmp_path, data=table(heading, ["A,196,2613,70", "B,50,60,10", "Total,246,2673,80"]))
    )
    first, second = result.tables["abundance"]
    assert (first["stratum"], first["estimate"], first["se"]) == ("A", near(7252), near(674))
    alone = run("abundance", "--marked", 50, "--examined", 60, "--recaptured", 10).selected
    assert [second[key] for key in ("estimate", "lower", "upper")] == [
        chapman(50, 60, 10),
        alone["lower"],
        alone["upper"],
    ]
    assert warnings(result) == []


def test_a_row_that_gives_no_estimate_is_blank_with_its_reason(tmp_path):
    result = trap(tmp_path, [*WEEKS, "4,50,0,50", "5,0,0,40", "6,5,9,40", "7,50,5,", "8,50,,40", "9,50,2,40"])
    rows = result.tables["abundance"]
    assert (
        [row["estimate"] is None for row in rows]
        == [bool(row["reason"]) for row in rows]
        == [False] * 3 + [True] * 5 + [False]
    )
    assert (rows[3]["upper"], result.rows_with("unusable-row"), len(result.found("few-recaptures"))) == (
        None,
        [7, 8, 9],
        1,
    )
    assert run("validate", tmp_path).rows_with("unusable-row") == [7, 8, 9]
    assert "inf" not in invoke("abundance", tmp_path).stdout


def test_the_total_adds_the_strata_and_tests_them(tmp_path):
    result = trap(tmp_path, WEEKS, "--total")
    assert (result.selected["model"], result.selected["estimate"]) == ("stratified", pytest.approx(sum(STRATA)))
    assert result.counts == (600, 3164, 64)
    assert result.row("abundance", model="pooled")["estimate"] == pytest.approx(chapman(600, 3164, 64))
    assert (result.tables["tests"][0]["statistic"], warnings(result)) == (near(11.054, 3), [])  # R, chisq.test
    assert run("diagnose", tmp_path).tables["tests"] == result.tables["tests"]
    assert warnings(run("abundance", tmp_path, "--total", "--model", "pooled")) == ["model-overruled"]


def test_marks_from_the_catch_give_carlsons_estimate_and_variance(tmp_path):
    first = trap(tmp_path, WEEKS, "--total", "--marks-from-catch").row("abundance", stratum="1")
    assert first["estimate"] == pytest.approx(900 * 201 / 31)
    assert first["se"] ** 2 == pytest.approx(201 * 931 * 170 * 900 / (31**2 * 32))


def test_baileys_formula(tmp_path):
    assert trap(tmp_path, WEEKS, "--formula", "bailey").tables["abundance"][0]["estimate"] == pytest.approx(
        200 * 931 / 31
    )


def test_thin_neighbours_are_pooled_and_a_week_with_no_release_says_so(tmp_path):
    rows = ["1,,,300", "2,100,7,500", "3,60,3,200", "4,60,4,200", "5,0,2,50", "6,100,9,400", "7,20,6,30"]
    result = trap(tmp_path, rows, "--total")
    assert [row["stratum"] for row in result.tables["abundance"][2:]] == ["1 to 2", "3 to 5", "6 to 7"]
    assert result.selected["estimate"] == pytest.approx(
        chapman(100, 807, 7) + chapman(120, 459, 9) + chapman(120, 445, 15)
    )
    assert "Week 1 and 5 took the neighbours' rate" in result.notes


def test_a_week_with_no_catch_is_left_out_of_the_total_with_a_warning(tmp_path):
    result = trap(tmp_path, [*WEEKS, "4,100,12,"], "--total")
    assert (result.counts, warnings(result)) == ((600, 3164, 64), ["unusable-row"])


def test_a_far_rate_that_carries_the_total_is_asked_about(tmp_path):
    assert not trap(tmp_path, [*WEEKS, "4,2000,8,10", "5,200,20,800"], "--total").found("outlying-rate")
    assert trap(tmp_path, [*WEEKS, "4,2000,8,3000", "5,200,20,800"], "--total").rows_with("outlying-rate") == [5]
    answer(tmp_path, "outlying-rate", "--total", choice="neighbours")
    assert run("abundance", tmp_path, "--total").selected["estimate"] == pytest.approx(
        sum(STRATA) + chapman(200, 3820, 20)
    )


def test_two_traps_are_not_added_in_silence(tmp_path):
    write(tmp_path, data=table(f"Trap,{TRAP}", [f"{site},{week}" for site in ("upper", "lower") for week in WEEKS]))
    answer(tmp_path, "uneven-sources", "--total")
    assert run("abundance", tmp_path, "--total").selected["estimate"] == pytest.approx(sum(STRATA))


def test_years_are_labels_of_rows_but_are_never_added(tmp_path):
    write(tmp_path, data=table(f"Year,{TRAP}", [f"{year},{week}" for year in (2020, 2021) for week in WEEKS]))
    assert [row["stratum"] for row in run("abundance", tmp_path).tables["abundance"]][2:4] == ["2020 3", "2021 1"]
    assert run("abundance", tmp_path, "--total").found("several-seasons")
    seasons = run("abundance", tmp_path, "--total", "--years", "all").tables["seasons"]
    assert [row["estimate"] for row in seasons] == pytest.approx([sum(STRATA)] * 2)


def test_pinning_and_tidying_keep_the_labels(tmp_path):
    rows = [f"{year},{week}" for year in (2020, 2021) for week in WEEKS]
    folder = write(tmp_path / "raw", data=table("Year,wk,n1,m2,u2", rows))
    before = run("abundance", folder).tables["abundance"]
    assert invoke("inspect", folder, "--tidy", tmp_path / "tidy").exit_code == 0
    assert invoke("inspect", folder, "--pin").exit_code == 0
    assert (
        run("abundance", folder).tables["abundance"]
        == run("abundance", tmp_path / "tidy").tables["abundance"]
        == before
    )


def test_species_are_labels_of_rows_but_are_never_added(tmp_path):
    write(tmp_path, data=table(f"Species,{TRAP}", [f"{fish},{week}" for fish in ("coho", "sockeye") for week in WEEKS]))
    assert len(run("abundance", tmp_path).tables["abundance"]) == 6
    assert run("abundance", tmp_path, "--total").found("species-needed")
    assert run("abundance", tmp_path, "--total", "--species", "coho").counts == (600, 3164, 64)


def test_seasons_side_by_side_keep_every_row(tmp_path):
    seasons = [mrcli.load_season(write(tmp_path / name, trap=table(TRAP, WEEKS))) for name in ("east", "west")]
    assert list(mrcli.abundance_by_season(seasons)["seasons"]["estimate"]) == pytest.approx(STRATA * 2)


def test_the_report_has_the_total_and_its_figure(tmp_path):
    folder = write(tmp_path / "trap", trap=table(TRAP, WEEKS), study="total = true\nmarks_from_catch = true")
    text = " ".join(drafted(tmp_path / "out", folder).paragraphs)
    assert f"estimated at {sum(STRATA) - 600:,.0f}" in text
    assert "Efficiency and passage by period" in text
    assert "Carlson, S. R." in text


# --- Rows that are the events of one population.

CATCHES = [(20, 0), (25, 3), (30, 8), (22, 9)]
SCHNABEL = (25 * 20 + 30 * 42 + 22 * 64) / 21


@pytest.mark.parametrize(
    ("heading", "cells", "doubted"),
    [
        ("Gear", ["net"] * 4, False),
        ("Marked", [0, 20, 42, 64], False),
        ("Newly Marked", [20, 22, 22, ""], False),
        ("Returned Marked", [20, 25, 30, 0], False),
        ("Marked", [20, 22, 22, 0], True),
        ("Released", [20, 25, 30, 22], True),
    ],
)
def test_a_table_of_catches_is_one_population(tmp_path, heading, cells, doubted):
    rows = [f"{at},{c},{r},{cell}" for at, ((c, r), cell) in enumerate(zip(CATCHES, cells, strict=True), 1)]
    result = run("abundance", write(tmp_path, data=table(f"Pass,Caught,Recaptured,{heading}", rows)))
    assert result.row("abundance", model="schnabel")["estimate"] == pytest.approx(SCHNABEL)
    assert (result.selected["model"], warnings(result)) == ("closed", ["table-of-catches"] * doubted)
    if doubted:
        answer(tmp_path, "table-of-catches", choice="rows")
        assert len(run("abundance", tmp_path).rows("abundance", model="pooled")) == 4


def test_experiments_whose_marks_go_unread_are_not_taken_for_events(tmp_path):
    write(tmp_path, data="Lake,Dyed,Caught,Recaptured\nA,50,60,10\nB,70,80,12")
    assert run("abundance", tmp_path).rows_with("impossible-counts") == [2]


def test_catches_that_stray_from_the_closed_model_are_warned_of(tmp_path):
    write(tmp_path, data="Pass,Caught,Recaptured\n1,200,0\n2,200,80\n3,200,60\n4,200,20")
    assert warnings(run("abundance", tmp_path)) == ["poor-fit"]


@needs_field_data
def test_the_smolt_trap_and_the_sunfish():
    smolts = run("abundance", FIELD_DATA / "smolt_trap_weeks.csv", "--total")
    assert (smolts.row("abundance", model="pooled")["estimate"], smolts.selected["estimate"]) == (
        near(4_313_717),
        near(16e6, -6),
    )
    assert (smolts.row("abundance", stratum="41")["estimate"], warnings(smolts)) == (near(11e6, -6), ["outlying-rate"])
    sunfish = run("abundance", FIELD_DATA / "gordy_sunfish.csv", "--model", "schnabel")
    assert sunfish.selected["estimate"] == near(429.6, 1)
    assert sunfish.row("abundance", model="schumacher-eschmeyer")["estimate"] == near(423.0, 1)
