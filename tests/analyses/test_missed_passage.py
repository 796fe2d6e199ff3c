"""`--missed estimate` at the weir."""

import datetime as dt

import pytest
from helpers import answer, run, write
from weir_runs import RUN, TOTAL, history, varied_years, weir_form

import mrcli

ESTIMATE = ("--missed", "estimate")
STEADY = [100] * 20


def test_by_default_nothing_is_added_and_the_warning_names_the_option(tmp_path):
    found = run("weir", write(tmp_path, weir=weir_form("2024-06-01", STEADY, blank=(8, 9))))
    assert ("missed" in found.tables, found.row("summary")["escapement"]) == (False, 1800)
    assert "--missed estimate" in found.found("missing-day")[0]["message"]


def test_gaps_and_part_days_are_estimated_and_kept_apart(tmp_path):
    form = weir_form("2024-06-01", STEADY, blank=(8, 9)).replace("Count", "Count,Hours Missed,Harvest")
    form = form.replace("06-04,100", "06-04,75,6,30").replace("06-15,100", "06-15,0,24")
    found = run("weir", write(tmp_path, weir=form), *ESTIMATE, "--escapement-goal", 1970)
    assert [(row["start"][-2:], row["end"][-2:], round(row["estimate"], 6)) for row in found.tables["missed"]] == [
        *(("04", "04", 25), ("09", "10", 200), ("15", "15", 100)),
        ("ll", "ll", 325),
    ]
    summary, total = found.row("summary"), found.row("missed", start="all", end="all")
    keys = ("cumulative", "cumulative_missed", "escapement", "share_of_lower_goal", "escapement_upper")
    assert [summary[key] for key in keys] == pytest.approx([1675, 325, 1970, 1, 1645 + total["upper"]])
    assert total["lower"] < 325 < total["upper"]
    day = found.row("daily", date="2024-06-09")
    assert (day["count"], day["missed"], day["cumulative"]) == (None, pytest.approx(100), 775)
    assert [own["code"] for own in found.findings if own["level"] == "warning"] == [
        "missed-estimated",
        "missed-left-out",
    ]
    assert "biased low" not in found.notes


def test_a_whole_season_gets_nothing_and_no_warning(tmp_path):
    past = history(tmp_path, *varied_years())
    found = run("weir", write(tmp_path, weir=weir_form("2024-06-04", RUN)), *ESTIMATE, "--history", past)
    assert [(row["start"], row["estimate"]) for row in found.tables["missed"]] == [("all", 0)]
    assert not found.findings


def test_the_crews_own_estimates_stand_and_are_drawn_apart(tmp_path):
    form = weir_form("2024-06-01", STEADY, blank=(8,)).replace("Count", "Count,Estimated")
    season = mrcli.load_season(write(tmp_path, weir=form.replace("06-10,100", "06-10,900,Y")), missed="estimate")
    result = mrcli.weir(season)
    counted, estimated = result.charts[0].panels[0].series
    assert (sum(counted.y), sum(estimated.y)) == (1800, pytest.approx(1000))


def test_tails_need_a_history(tmp_path):
    write(tmp_path, weir=weir_form("2024-06-17", RUN[13:27]))
    alone = run("weir", tmp_path, *ESTIMATE)
    assert alone.row("missed")["estimate"] == 0
    assert "before 17 Jun or after 30 Jun" in alone.found("missed-left-out")[0]["message"]
    found = run("weir", tmp_path, *ESTIMATE, "--history", history(tmp_path, *varied_years()))
    for kind, hidden in (("before", sum(RUN[:13])), ("after", sum(RUN[27:]))):
        row = found.row("missed", kind=kind)
        assert row["lower"] < hidden < row["upper"]
    passage = found.row("summary")["passage"]
    assert passage == pytest.approx(TOTAL, rel=0.05)
    assert passage == pytest.approx(sum((row["count"] or 0) + (row["missed"] or 0) for row in found.tables["daily"]))


def test_fish_still_to_come_are_not_missed(tmp_path):
    """The last count is yesterday's, or the report is as of a day within the run."""
    start = dt.date.today() - dt.timedelta(26)
    past = history(tmp_path, *(weir_form(str(start - dt.timedelta(365 * n)), RUN)[11:] for n in (1, 2, 3)))
    write(tmp_path, weir=weir_form(str(start), RUN[:26]))
    assert run("weir", tmp_path, *ESTIMATE, "--history", past).row("missed")["estimate"] == 0
    today = run("weir", tmp_path, *ESTIMATE, "--history", past, "--as-of", dt.date.today())
    assert today.row("missed", kind="after")["estimate"] == pytest.approx(RUN[26], rel=0.2)


def test_the_forecast_takes_in_missed_fish_only_when_asked(tmp_path):
    past = history(tmp_path, *varied_years())
    write(tmp_path, weir=weir_form("2024-06-04", RUN[:22], blank=(17, 18)))
    plain, whole = (run("weir", tmp_path, "--history", past, "--as-of", "6/25", *more) for more in ((), ESTIMATE))
    missed = whole.row("missed", start="all")["estimate"]
    assert whole.row("projection")["forecast"] == pytest.approx(plain.row("projection")["forecast"] + missed)
    assert whole.row("projection")["forecast"] == pytest.approx(TOTAL, rel=0.1)
    assert "That leaves out about" in plain.notes


@pytest.mark.parametrize(
    ("blank", "reason"),
    [(range(4, 20), "over 14 days"), (range(14, 26), "twice as many"), (range(1, 39, 2), None), (range(5, 30), "half")],
)
def test_too_much_missing_is_refused(tmp_path, blank, reason):
    found = run("weir", write(tmp_path, weir=weir_form("2024-06-04", RUN, blank)), *ESTIMATE)
    assert found.status == (1 if reason else 0)
    assert all(reason in own["message"] for own in found.found("too-much-missed"))


def test_another_species_with_too_much_missing_stops_nothing(tmp_path):
    form = "Date,Chinook,Pike\n" + "".join(
        f"6/{d}/2024,{'' if d == 5 else 50},{'' if 1 < d < 9 else 1}\n" for d in range(1, 10)
    )
    found = run("weir", write(tmp_path, weir=form, study='species = "Chinook"'), *ESTIMATE)
    assert found.row("missed", start="all")["species"] == "Chinook"
    assert [own["level"] for own in found.found("too-much-missed")] == ["warning"]


def test_a_gap_can_be_estimated_through_review(tmp_path):
    """A steady 50 fish a day, with one of 21 days missing."""
    days = [f"6/{day}/2024,50" for day in range(1, 22) if day != 11]
    write(tmp_path, weir="\n".join(["Date,Count", *days]))
    answer(tmp_path, "missing-day", choice="estimate")
    assert run("weir", tmp_path).row("missed", start="all")["estimate"] == pytest.approx(50, rel=0.02)
