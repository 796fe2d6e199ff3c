"""The runs form as offices lay it out, and the questions that it raises. Every figure is synthetic."""

import pytest
import tomlkit

import mrcli
from mrcli.findings import VALUE
from mrcli.forms.runs import ages_headed
from tests.helpers import run, table, workbook, write

HEADING = "Year,Escapement,Harvest,Age 4,Age 5"
ROWS = ["2010,800,200,0.25,0.75", "2011,1500,500,0.4,0.6", "2012,900,300,0.5,0.5"]
RUNS = {2010: (250, 750), 2011: (800, 1200), 2012: (600, 600)}
BROODS = ["2005,700,,750", "2006,650,250,1200", "2007,900,800,600", "2008,400,600,"]


def brood(folder, heading=HEADING, rows=ROWS, *options):
    return run("brood", write(folder, runs=table(heading, rows)), *options)


def by_year(done):
    return {row["year"]: (round(row["age_4"]), round(row["age_5"])) for row in done.tables["runs"] if row["age_5"]}


def answered(folder, code, key, value=None):
    """The result once one of a finding's choices is in study.toml."""
    try:
        findings = mrcli.brood(mrcli.load_season(folder)).findings
    except mrcli.DataError as stopped:
        findings = stopped.findings
    (choice,) = (own for found in findings if found.code == code for own in found.choices if own.key == key)
    return run("brood", write(folder, study=tomlkit.dumps(choice.change).replace(VALUE, str(value))), "--strict")


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        (HEADING, ROWS),
        (HEADING, ["2010,800,200,25,75", "2011,1500,500,40,60", "2012,900,300,50,50"]),
        (HEADING, ["2010,800,200,25%,75%", "2011,1500,500,40 %,60 %", "2012,900,300,50%,50%"]),
        (HEADING, ["2010,800,200,250,750", '2011,"1,500",500,800,"1,200"', "2012,900,300,600,600"]),
        (HEADING, ["2010,800,200,200,600", "2011,1500,500,600,900", "2012,900,300,450,450"]),
        (HEADING, ["2010,800,200,10,30", "2011,1500,500,60,90", "2012,900,300,35,35"]),
        (HEADING, [*ROWS[::-1], "2013,,,,", "Average,1067,333,0.38,0.62"]),
        (HEADING, [f'"2,{row[1:4]}"{row[4:]}' for row in ROWS]),
        (HEADING, [*ROWS, "3-yr avg,1067,333,.38,.62", "2010-2012 average,1067,333,.38,.62"]),
        ("Table 1.-Runs\nYear,Escapement,Harvest,Age composition,\n,,,1.2,1.3", ROWS),
        ("Return Year,Spawners,Catch,1.2,1.3", ROWS),
        ("yr,esc,harv,p_1_2,p_1_3", ROWS),
        ("Year;Escapement;Harvest;Age 4;Age 5", [row.replace(",", ";").replace(".", ",") for row in ROWS]),
        ("Year,Escapement,Total Run,4,5", ["2010,800,1000,.25,.75", "2011,1500,2000,.4,.6", "2012,900,1200,.5,.5"]),
        (
            "Year,Escapement,Sport Harvest,Subsistence,Harvest Rate,age12,age13,age22",
            ["2010,800,200,,.2,.25,.7,.05", "2011,1500,450,50,.25,.4,.6,", "2012,900,100,200,.25,.5,.4,.1"],
        ),
        ("Brood Year,Spawners,Age 4,Age 5", BROODS),
        ("BY,S,R4,R5", ["2005,700,0,750", *BROODS[1:3], "2008,400,600,0", "2009,300,0,0"]),
        (
            "Brood Year,Spawners,Return,Age 4,Age 5",
            ["2005,7,750,,1", "2006,6,1450,.1724,.8276", "2007,9,1400,.5714,.4286", "2008,4,600,1,"],
        ),
    ],
)
def test_layouts_give_the_same_runs(tmp_path, heading, rows):
    done = brood(tmp_path, heading, rows, "--strict")
    assert done.status == 0
    assert {
        row["year"]: (round(row["age_4"]), round(row["age_5"])) for row in done.tables["runs"] if row["run"]
    } == RUNS


def test_a_sheet_is_found_by_its_headings_and_spoils_no_season(tmp_path):
    rows = [["Example Creek"], [], ["Year", "Escapement", "Harvest", 1.2, 1.3]]
    rows += [list(map(float, row.split(","))) for row in ROWS]
    book = workbook(tmp_path / "book.xlsx", History=rows, weir=[["Date", "Daily"], ["7/1/2012", 900]])
    assert by_year(run("brood", book)) == RUNS
    assert run("validate", book).status == run("weir", book).status == 0


def test_other_tables_are_not_taken_for_it(tmp_path):
    write(tmp_path, coho_runs="Date,Daily\n7/1/2012,900", past="Year,Escapement\n2010,NC\n2011,40")
    done = run("validate", tmp_path)
    assert (done.status, [row["form"] for row in done.tables["forms"]]) == (0, ["weir"])


@pytest.mark.parametrize(
    ("headings", "ages"),
    [
        (["Age-3 (%)", "4 yr olds", "Age 7+", "n", "R/S", "2019", "Age 4 SE", "Age 4-6"], ["3", "4", "7"]),
        (["X0.3", "Age 12", "03", "x.3", "2.2s1"], ["0.3", "1.2", "0.3", "x.3", "2.2s1"]),
        (["8", "9", "10", "11", "12"], ["8", "9", "10", "11", "12"]),
    ],
)
def test_headings_of_ages(headings, ages):
    assert list(map(str, ages_headed(headings).values())) == ages


@pytest.mark.parametrize("ages", ["42,52", "32,43", "Age 4,Age 1.2", "Age 4,Age 4", "Age 4,Age 4 (%)"])
def test_ages_that_could_mislead_are_refused(tmp_path, ages):
    done = brood(tmp_path, f"Year,Escapement,Harvest,{ages}")
    assert (done.status, len(done.found("runs-columns"))) == (1, 1)


@pytest.mark.parametrize(("key", "ages"), [("scale", (1000, 1000)), ("unaged", None)])
def test_ages_that_do_not_sum_are_a_question(tmp_path, key, ages):
    rows = [ROWS[0], "2011,1500,500,0.4,0.4", ROWS[2]]
    stopped = brood(tmp_path, HEADING, rows)
    assert (stopped.status, stopped.rows_with("ages-do-not-sum")) == (1, [3])
    assert run("validate", tmp_path).status == 1
    assert by_year(run("brood", tmp_path, "--lenient"))[2011] == (1000, 1000)
    assert by_year(answered(tmp_path, "ages-do-not-sum", key)).get(2011) == ages


def test_percents_that_all_fall_short_are_not_taken_for_a_sample(tmp_path):
    done = brood(tmp_path, HEADING, ["2010,800,200,25,60", "2011,1500,500,40,51", "2012,900,300,50,38"])
    assert (done.status, done.rows_with("ages-do-not-sum")) == (1, [2, 3, 4])


def test_rounding_is_noted_and_a_small_sample_is_doubted(tmp_path):
    done = brood(tmp_path, HEADING, [*ROWS[:2], "2012,900,300,0.495,0.495"])
    assert ([found["level"] for found in done.found("ages-do-not-sum")], by_year(done)) == (["note"], RUNS)
    done = brood(tmp_path, HEADING, ["2010,800,200,1,3", "2011,1500,500,60,90"])
    assert "2010 (4)" in done.found("no-ages")[0]["message"]


def test_a_missing_year_is_never_filled_in(tmp_path):
    done = brood(tmp_path, HEADING, ROWS[::2])
    assert "2011" in done.found("missing-year")[0]["message"]
    assert not done.rows("brood", complete=True)
    done = brood(tmp_path, "Brood Year,Spawners,Age 4,Age 5", [*BROODS[:2], BROODS[3]])
    assert "brood of 2007" in done.found("missing-year")[0]["message"]


def test_a_year_with_no_ages_keeps_its_spawners(tmp_path):
    done = brood(tmp_path, HEADING, [*ROWS[:2], "2012,900,300,,"])
    assert "1,200 fish are in no brood" in done.found("no-ages")[0]["message"]
    assert done.row("brood", brood_year=2012)["spawners"] == 900
    assert brood(tmp_path, "Year,Escapement", ["2010,800", "2011,900"]).found("no-ages")[0]["level"] == "error"


@pytest.mark.parametrize(("key", "ages"), [("zero", (450, 450)), ("value", (600, 600))])
def test_a_blank_harvest_is_not_zero(tmp_path, key, ages):
    done = brood(tmp_path, HEADING, [*ROWS[:2], "2012,900,,0.5,0.5"])
    assert (done.rows_with("missing-year"), list(by_year(done))) == ([4], [2010, 2011])
    assert by_year(answered(tmp_path, "missing-year", key, 300))[2012] == ages


def test_a_blank_in_a_brood_table_is_not_zero(tmp_path):
    done = brood(tmp_path, "Brood Year,Spawners,Age 4,Age 5", [BROODS[0], "2006,650,250,", *BROODS[2:]])
    assert (done.rows_with("blank-return"), done.row("brood", brood_year=2006)["complete"]) == ([3], False)
    settled = answered(tmp_path, "blank-return", "zero")
    assert (settled.status, settled.row("brood", brood_year=2006)["return_per_spawner"]) == (0, 250 / 650)


def test_a_blank_under_a_rare_age_is_zero(tmp_path):
    rows = [f"{row},{rare}" for row, rare in zip(BROODS, ("", "", 3, ""), strict=True)]
    done = brood(tmp_path, "Brood Year,Spawners,1.2,1.3,2.2", rows, "--strict")
    assert (done.status, [row["return"] for row in done.rows("brood", complete=True)]) == (0, [1450, 1403])
    assert "rare, is read as 0" in done.notes


def test_a_brood_table_headed_year_is_not_taken_for_runs(tmp_path):
    assert brood(tmp_path, "Year,Spawners,Age 4,Age 5", BROODS).status == 1
    assert answered(tmp_path, "runs-columns", "brood").row("brood", brood_year=2007)["return"] == 1400


def test_a_year_and_a_brood_year_together_are_a_question(tmp_path):
    assert brood(tmp_path, f"Brood Year,{HEADING}", [f"{row[:4]},{row}" for row in ROWS]).status == 1
    assert by_year(answered(tmp_path, "runs-columns", "run")) == RUNS


def test_a_repeated_year(tmp_path):
    assert brood(tmp_path, HEADING, [*ROWS, "2011,10,5,0.5,0.5"]).rows_with("repeated-year") == [5]
    assert by_year(answered(tmp_path, "repeated-year", "second")) == RUNS


@pytest.mark.parametrize(
    ("column", "code", "names"), [("Stock", "several-stocks", "ab"), ("Species", "species-needed", ("coho", "chum"))]
)
def test_two_stocks_are_never_pooled(tmp_path, column, code, names):
    rows = [f"{row},{names[0]}" for row in ROWS] + [f"2011,10,5,0.5,0.5,{names[1]}"]
    assert brood(tmp_path, f"{HEADING},{column}", rows).status == 1
    assert by_year(answered(tmp_path, code, names[0])) == RUNS


def test_totals_and_other_harvests_are_checked(tmp_path):
    totals = [f"{row},{total}" for row, total in zip(ROWS, (1000, 2900, 1200), strict=True)]
    done = brood(tmp_path, f"{HEADING},Total", totals)
    assert (done.rows_with("run-total-differs"), by_year(done)) == ([3], RUNS)
    done = brood(tmp_path, f"{HEADING},Marine Harvest", [f"{row},400" for row in ROWS])
    assert "Marine Harvest" in done.found("run-total-differs")[0]["message"]


def test_a_cell_that_is_no_number(tmp_path):
    assert brood(tmp_path, HEADING, [*ROWS[:2], "2012,900,300,half,0.5"]).rows_with("bad-number") == [4]
    assert by_year(answered(tmp_path, "bad-number", "value", 0.5)) == RUNS
    assert brood(tmp_path / "span", HEADING, [*ROWS, "2010-2013,900,300,0.5,0.5"]).rows_with("bad-number") == [5]


def test_repeat_spawners_are_told_of(tmp_path):
    done = brood(tmp_path, "Year,Escapement,Harvest,2.1,2.1s1")
    assert (len(done.found("repeat-spawners")), by_year(done)) == (1, RUNS)
