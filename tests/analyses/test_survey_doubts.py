"""Peak counts that may add the wrong rows."""

import pytest
from helpers import run, small, write

WEIR = "Date,Steelhead\n" + "".join(f"6/{day}/2026,100\n" for day in range(1, 11))
SURVEYS = "Date,Reach,Count\n6/12/2026,Upper,110\n6/12/2026,Lower,200\n6/20/2026,Upper,50\n6/20/2026,Lower,90\n"


@pytest.mark.parametrize(
    "row",
    [
        "6/12/2026,Entire river,310",
        "6/13/2026,River total,330",
        "6/12/2026,Upper,70",
        "6/25/2026,Upper River,40",
        "6/12/2025,Upper,700",
    ],
)
def test_a_doubtful_count_is_named(tmp_path, row):
    assert run("weir", write(tmp_path, weir=WEIR, surveys=SURVEYS + row)).rows_with("bad-peak") == [6]


def test_another_reach_is_added_without_remark(tmp_path):
    found = run("weir", write(tmp_path, weir=WEIR, surveys=SURVEYS + "6/12/2026,Upper Fork,40"))
    assert (found.row("survey")["factor"], found.found("bad-peak")) == (pytest.approx(1000 / 350), [])


def test_an_expansion_factor_from_another_years_survey(tmp_path):
    assert run("abundance", small(tmp_path, surveys="Date,Count\n6/12/1980,50")).rows_with("bad-peak") == [2]
