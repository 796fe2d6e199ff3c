"""Splitting a text file into rows, against the csv module."""

import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from mrcli.reading.files.delimited import read_delimited

ROWS = [["F", "600"], ["", ""], ["M", "torn\nfin"], ["M", '5" scar'], ["F", "a, b"], ["fin", "\n"]]


@given(st.lists(st.sampled_from(ROWS), max_size=8))
def test_repeated_lines_and_cells_of_several_lines_are_split_as_written(tmp_path_factory, rows):
    rows, text = [["Sex", "Comments"], *rows], io.StringIO()
    csv.writer(text).writerows(rows)
    path = tmp_path_factory.mktemp("csv") / "asl.csv"
    path.write_bytes(text.getvalue().encode())
    sheet = read_delimited(path)
    assert sheet.rows == rows
    assert sheet.last_row == max(number for number, row in enumerate(rows, 1) if any(row))
