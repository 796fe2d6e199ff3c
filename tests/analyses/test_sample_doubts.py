"""Samples that would give a plausible composition of the wrong fish."""

import datetime as dt

import pytest
from helpers import answer, questions, run, write


def weir(counts, heading="Chinook"):
    return "\n".join([f"Date,{heading}", *(f"6/{day}/2024,{fish}" for day, fish in enumerate(counts, 1))])


def samples(heading, cell, days=10):
    """Four fish a day. `cell` takes the day and the fish's place in it."""
    rows = (f"6/{day}/2024,{600 + day + 20 * n},{cell(day, n)}" for day in range(1, days + 1) for n in range(4))
    return "\n".join([f"Date,Length,{heading}", *rows])


def warnings(*arguments):
    return {found["code"]: found["message"] for found in run(*arguments).findings if found["level"] != "note"}


@pytest.mark.parametrize(
    ("heading", "usual", "other", "code", "remedy"),
    [
        ("Sample Type", "Escapement", "Sport harvest", "mixed-sources", 'Leave out the 10 rows with "Sport harvest"'),
        ("Gear", "Weir trap", "Gillnet", "mixed-sources", 'Leave out the 10 rows with "Gillnet"'),
        ("Location", "Weir", "Carcass survey", "mixed-sources", "Location=Weir"),
        ("Comments", "", "carcass on weir", "comment", "10 rows"),
        ("Random", "Y", "N", "similar-column", "10 rows"),
        ("Crew", "USFWS", "Sport Fish", None, None),
        ("Gear", "Seine", "Dip net", None, None),
    ],
)
def test_fish_from_elsewhere(tmp_path, heading, usual, other, code, remedy):
    write(tmp_path, weir=weir([50] * 10), asl=samples(heading, lambda day, n: usual if n else other))
    assert list(warnings("asl", tmp_path)) == [code] * bool(code)
    if code:
        said = [f"{row['question']} {row['label']}" for row in questions(tmp_path)]
        assert any(remedy in text for text in said)


@pytest.mark.parametrize(("peak", "share"), [(400, "90% of the run"), (10, None)])
def test_a_few_unread_cards_may_be_most_of_the_run(tmp_path, peak, share):
    """Days 12 to 18 hold under a fifth of the samples, and 2,800 of the 3,100 fish."""
    days = range(1, 38)
    counts = "\n".join(f"{dt.date(2024, 6, 1) + dt.timedelta(day)},{peak if 12 <= day <= 18 else 10}" for day in days)
    rows = (
        f"{dt.date(2024, 6, 1) + dt.timedelta(day)},{600 + n},{'' if 12 <= day <= 18 else '1.3'}"
        for day in days
        for n in range(4)
    )
    write(tmp_path, weir=f"Date,Count\n{counts}", asl="\n".join(["Date,Length,Age", *rows]))
    message = warnings("asl", tmp_path).get("unaged-differ")
    assert share in message if share else message is None


@pytest.mark.parametrize(("jack", "females", "doubted"), [("", 2 / 3, True), ("jack", 1 / 2, False)])
def test_unsexed_jacks(tmp_path, jack, females, doubted):
    write(tmp_path, asl=samples("Sex", lambda day, n: (jack, "F", "F", "M")[n]))
    result = run("asl", tmp_path)
    assert result.row("composition", sex="F", age="all")["proportion"] == pytest.approx(females)
    assert bool(result.found("unsexed-differ")) == doubted


def test_unsexed_fish_like_the_rest(tmp_path):
    write(tmp_path, asl=samples("Sex", lambda day, n: "FM"[n % 2] if day % 3 else ""))
    assert not warnings("asl", tmp_path)


def test_weeks_with_no_dates(tmp_path):
    write(tmp_path, weir=weir([50] * 10), asl="Stat Week,Sex\n23,F\n23,M\n24,F")
    assert "weekly quota" in warnings("asl", tmp_path)["similar-column"]


def test_ages_in_years_of_a_salmon_named_only_at_the_weir(tmp_path):
    write(tmp_path, weir=weir([50] * 10), asl=samples("Age", lambda day, n: (12, 13, 13, 18)[n]))
    assert "--age-format european" in warnings("asl", tmp_path)["doubtful-ages"]


def test_years_of_two_length_types(tmp_path):
    write(
        tmp_path,
        asl_2023="Date,Fork Length\n6/1/2023,700\n6/2/2023,720",
        asl_2024="Date,MEF\n6/1/2024,640\n6/2/2024,660",
    )
    assert "FL in 2023; MEF in 2024" in warnings("asl", tmp_path, "--years", "all")["mixed-length-types"]


def test_a_species_total_above_its_count(tmp_path):
    write(tmp_path, weir=weir(["9,10", "40,45", "22,24", "7,7"], "Chinook Passed,Chinook Total"))
    assert "86 fish where the count that was read has 78" in warnings("weir", tmp_path)["similar-column"]
    answer(tmp_path, "similar-column")
    assert run("weir", tmp_path).tables["daily"][-1]["cumulative"] == 86


@pytest.mark.parametrize(("heading", "doubted"), [("Sport Harvest", True), ("Sport Harvest Above Weir", False)])
def test_a_sport_harvest_may_be_below_the_weir(tmp_path, heading, doubted):
    write(tmp_path, weir=weir(["50,2", "40,0"], f"Count,{heading}"))
    assert ("loose-column" in warnings("weir", tmp_path)) == doubted


@pytest.mark.parametrize(("after", "doubted"), [(0, True), (30, False)])
def test_a_history_with_zeros_after_the_weir_was_pulled(tmp_path, after, doubted):
    years = {2021: [50] * 20, 2022: [50] * 20, 2023: [50] * 12 + [after] * 8}
    past = "\n".join(["Date,Count", *(f"6/{d}/{y},{n}" for y, own in years.items() for d, n in enumerate(own, 1))])
    history = write(tmp_path / "past", history=past) / "history.csv"
    found = run("weir", write(tmp_path / "now", weir=weir([50] * 8, "Count")), "--history", history).found(
        "bad-history"
    )
    assert any("In 2023, the history's count" in own["message"] for own in found) == doubted
