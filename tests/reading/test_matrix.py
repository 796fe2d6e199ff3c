"""Recapture matrices as R, pandas and Excel write them."""

import pytest

from mrcli import DataError
from mrcli.reading.matrix import read_matrix


@pytest.mark.parametrize(
    "text",
    [
        "20,1,80\n2,30,70\n90,60,0",
        '"","V1","V2","V3"\n"1",20,1,80\n"2",2,30,70\n"3",90,60,NA',
        '"V1" "V2" "V3"\n"1" 20 1 80\n"2" 2 30 70\n"3" 90 60 0',
        '"V1","V2","V3"\n20,1,80\n2,30,70\n90,60,0',
        ",0,1,2\n0,20,1,80\n1,2,30,70\n2,90,60,0",
        "Smolts 1991\nStratum,1,2,Never seen\nWeek 1,20,1,80\nWeek 2,2,30,70\nUnmarked,90,60,",
        ",,,\n,,Early,Late,Never,Total\n,May,20,1,80,101\n,June,2,30,70,102\n,Unmarked,90,60,,150\n,Total,112,91,150,353",
        "Week,1,2,Never\n19,20,1,80\n20,2,30,70\nUnmarked,90,60",
        "Week,Early,Late,Released\nMay,20,1,101\nJune,2,30,102\nUnmarked,90,60,",
        "Week,Early,Late,Not recovered\nMay,20,1,80\nJune,2,30,70\nExamined,112,91,",
        "Week,Early,Late,Recaptured,Total marked\nMay,20,1,21,101\nJune,2,30,32,102\nTotal catch,112,91,203,",
        "20,1,80\n2,30,70\n22,31,150\n90,60,0",
    ],
)
def test_names_and_totals_are_not_fish(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    matrix = read_matrix(tmp_path / "m.csv")
    assert (matrix.recaptures, matrix.never_recovered, matrix.unmarked) == ([[20, 1], [2, 30]], [80, 70], [90, 60])


def test_a_slip_in_the_first_row_is_no_heading(tmp_path):
    (tmp_path / "m.csv").write_text("2O,1,80\n2,30,70\n90,60,0")
    with pytest.raises(DataError, match="2O"):
        read_matrix(tmp_path / "m.csv")


def test_a_catch_may_or_may_not_hold_the_recaptures(tmp_path):
    (tmp_path / "m.csv").write_text("Week,Early,Late,Never\nMay,20,1,80\nJune,2,30,70\nCatch,90,60,")
    matrix = read_matrix(tmp_path / "m.csv")
    assert (matrix.unmarked, matrix.findings[-1].code, matrix.findings[-1].level) == ([90, 60], "bad-matrix", "warning")
