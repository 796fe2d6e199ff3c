"""The weir office's summary and worksheet."""

import pytest
from helpers import SAMPLES, invoke, run, write

REPORTS = """
    Date,Chinook,Chinook Harvest,Chinook Sampled,Chinook Females,Pink,Pink Timed Count,Stage,Hours Missed
    6/1/2024,80,0,0,0,5,,2.1,
    6/2/2024,40,3,1,1,5,10,2.2,4
    6/4/2024,70,7,4,1,0,,3.5,2.5
    """
STUDY = 'species = "Chinook"\nescapement_goal = [360, 720]\nsampling = "1 in 37"'


def column(found, name, species="Chinook"):
    return [row[name] for row in found.rows("daily", species=species)]


def test_the_worksheet_by_hand(tmp_path):
    found = run("weir", write(tmp_path, weir=REPORTS, study=STUDY))
    assert column(found, "count") == [80, 40, None, 70]
    assert column(found, "cumulative") == [80, 120, 120, 190]
    assert column(found, "samples_due") == [2, 2, 2, 0]
    last = found.row("summary", species="Chinook")
    keys = ("escapement", "share_of_lower_goal", "share_of_upper_goal", "share_female", "fish_per_sample")
    assert [last[key] for key in keys] == [180, 0.5, 0.25, 0.4, 38]
    assert (column(found, "cumulative", "pink")[-1], column(found, "samples_due", "pink")[-1]) == (160, None)
    assert "biased low: 6.5 hours were missed and no count was made on 1 day" in found.notes


@pytest.mark.parametrize(("scheme", "due"), [("10 of every 40", [20, 29, 29, 45]), ("50 a week", [50, 49, 49, 45])])
def test_other_schemes(tmp_path, scheme, due):
    assert column(run("weir", write(tmp_path, weir=REPORTS, study=STUDY), "--sampling", scheme), "samples_due") == due


def test_as_of(tmp_path):
    write(tmp_path, weir=REPORTS)
    assert column(run("weir", tmp_path, "--as-of", "2-Jun"), "cumulative") == [80, 120]
    assert column(run("weir", tmp_path, "--as-of", "2024-06-05"), "count")[-1] is None
    assert run("weir", tmp_path, "--as-of", "2023-06-05").found("outside-season")
    assert invoke("weir", tmp_path, "--as-of", "6/31/2024").exit_code == 2


def test_the_projection_leaves_out_this_year(tmp_path):
    rows = "".join(
        f"{year}-06-02,{early}\n{year}-07-01,{100 - early}\n"
        for year, early in ((2021, 10), (2022, 20), (2023, 60), (2024, 99))
    )
    past = write(tmp_path / "other", past="date,daily\n" + rows) / "past.csv"
    found = run("weir", write(tmp_path, weir=REPORTS, study=STUDY), "--as-of", "6/2", "--history", past)
    (row,) = found.tables["projection"]
    assert [row[key] for key in ("proportion", "projection", "low", "high", "years")] == pytest.approx(
        [0.3, 400, 200, 1200, 3]
    )
    assert row["typical_error"] == pytest.approx(0.75)
    assert found.found("early-projection")


def test_reconciling(tmp_path):
    paper = REPORTS.replace("40,3", "49,3").replace("3.5", "3.50").replace("2.1", "2.0") + "6/3/2024,8,,,,,,,"
    found = run("weir", write(tmp_path, weir=REPORTS), "--reconcile", write(tmp_path / "p", paper=paper) / "paper.csv")
    assert [
        (row["date"][5:], row["species"], row["season"], row["paper"]) for row in found.tables["reconciliation"]
    ] == [("06-01", "all", "2.1", "2"), ("06-02", "Chinook", "40", "49"), ("06-03", "Chinook", None, "8")]


def test_a_logger_export_and_the_vial_list(tmp_path):
    logger = """
        "Plot Title: weir"
        "#","Date Time, GMT-08:00","Temp, °F (LGR S/N: 1, SEN S/N: 1)","Coupler Attached (LGR S/N: 1)"
        1,06/01/24 01:00:00 AM,50.000,
        2,06/01/24 01:00:00 PM,59.000,
        3,06/01/24 11:00:00 PM,,Logged
        """
    asl = "Date,Species,Sex,Vial\n6/1/2024,pink,F,10\n6/1/2024,pink,M,9\n6/1/2024,pink,M,"
    found = run("weir", write(tmp_path, weir=REPORTS, export=logger, asl=asl))
    assert found.tables["temperatures"] == [
        {"date": "2024-06-01", "minimum": 10, "mean": 12.5, "maximum": 15, "readings": 2}
    ]
    assert [row["vial"] for row in found.tables["vials"]] == ["9", "10"]


def test_the_morning_summary_fits_one_screen():
    lines = invoke("weir", SAMPLES / "weir_season", "--as-of", "2024-06-20").stdout.splitlines()
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    "history",
    [
        "Date,2021,2022\n2-Jun,10,30\n1-Jul,90,70\n2-Jul,0,",
        "Year,Date,Count\n2021,2-Jun,10\n2021,1-Jul,90\n2021,2-Jul,0\n2022,2-Jun,30\n2022,1-Jul,70",
    ],
)
def test_history_by_year_and_a_year_cut_short(tmp_path, history):
    past = write(tmp_path / "other", past=history) / "past.csv"
    found = run("weir", write(tmp_path, weir=REPORTS, study=STUDY), "--as-of", "6/2", "--history", past)
    assert found.tables["projection"][0]["projection"] == pytest.approx(120 / 0.2)
    assert "counts of 2022 end" in found.found("bad-history")[0]["message"]
    assert found.found("species-assumed")


def test_a_percentage_is_not_a_count_and_a_total_is_not_a_site(tmp_path):
    weir = "Date,Site,Daily,Samples,% Female\n6/1/2024,North,50,50,40\n6/1/2024,Total,50,50,40"
    (row,) = run("weir", write(tmp_path, weir=weir), "--escapement-goal", "1,000-2,000").tables["daily"]
    assert (row["cumulative"], row["share_female"], row["share_of_upper_goal"]) == (50, 0.4, 0.025)


def test_an_unnamed_count_is_never_added_to_a_named_one(tmp_path):
    write(tmp_path, weir="Date,Daily,Coho,Chum\n6/1/2024,9,5,4", study='species = "coho"')
    assert run("weir", tmp_path).rows_with("repeated-day") == [2]


def test_a_slip_on_another_form_does_not_stop_the_morning_summary(tmp_path):
    logger = "Date Time,Temp\n6/1/2024 1:00,9\n6/1/2024 2:00,-888.88"
    found = run(
        "weir", write(tmp_path, weir="Date,Daily,Harvest\n6/1/2024,9,12", asl="Date,Length\n6/1/2024,55", logger=logger)
    )
    assert (found.status, found.tables["temperatures"][0]["minimum"]) == (0, 9)
    assert {"implausible-length", "implausible-temperature", "harvest-above-count"} <= {
        f["code"] for f in found.findings
    }
