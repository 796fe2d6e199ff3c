"""Counts that begin or end while the run is strong."""

import pytest
from helpers import run, write

RUN = [1, 2, 4, 8, 15, 25, 40, 55, 70, 80, 85, 80, 70, 55, 40, 25, 15, 8, 4, 2, 1]


def weir(**days_of):
    rows = (f"6/{day + 1}/2026,{site},{RUN[day]}" for site, days in days_of.items() for day in days)
    return "\n".join(["Date,Site,Count", *rows])


@pytest.mark.parametrize(
    ("sites", "in_validate", "in_timing"),
    [
        ({"North": range(21), "South": range(21)}, [], []),
        ({"North": range(21), "South": range(11)}, ["warning"], ["warning"]),
        ({"North": range(21), "South": range(10, 21)}, ["warning"], ["warning"]),
        ({"South": range(11)}, ["note"], ["warning"]),
    ],
)
def test_a_count_cut_short(tmp_path, sites, in_validate, in_timing):
    write(tmp_path, weir=weir(**sites))
    levels = [[found["level"] for found in run(name, tmp_path).found("cut-short")] for name in ("validate", "timing")]
    assert levels == [in_validate, in_timing]


def test_the_crews_own_estimate_is_not_called_counted(tmp_path):
    rows = (f"6/{day + 1}/2026,{'' if day == 5 else fish},{'Y' if day == 12 else ''}" for day, fish in enumerate(RUN))
    notes = run("weir", write(tmp_path, weir="\n".join(["Date,Count,Estimated", *rows])), "--missed", "estimate").notes
    assert f"{sum(RUN) - 25 - 70} counted, 70 estimated by the crew and" in notes


@pytest.mark.parametrize(
    ("zeros", "warned"), [(range(9, 12), True), (range(11, 21), True), ([10], False), ([19, 20], False)]
)
def test_zeros_amid_a_strong_run(tmp_path, zeros, warned):
    rows = (f"6/{day + 1}/2026,{0 if day in zeros else fish}" for day, fish in enumerate(RUN))
    assert bool(run("weir", write(tmp_path, weir="\n".join(["Date,Count", *rows]))).found("doubtful-zeros")) == warned


@pytest.mark.parametrize(("days", "levels"), [(range(11), ["warning"]), (range(10, 21), ["note"]), (range(21), [])])
def test_an_abundance_estimate_made_in_the_thick_of_the_run(tmp_path, days, levels):
    tagging = "\n".join(["Date,Tag", *(f"5/1/2026,{tag}" for tag in range(1, 41))])
    recoveries = "\n".join(["Date,Tag", *(f"6/11/2026,{tag}" for tag in range(1, 11))])
    write(tmp_path, weir=weir(South=days), tagging=tagging, recoveries=recoveries)
    assert [found["level"] for found in run("abundance", tmp_path).found("cut-short")] == levels
