"""What Excel shows and what it stores differ: merged cells, durations, errors, and things hidden or struck out."""

import datetime as dt
import tracemalloc

import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import answer, run
from openpyxl.comments import Comment
from openpyxl.styles import Font

import mrcli

DAYS = [["Date", "Daily"], ["6/1/2024", 10], ["6/2/2024", 20], ["6/3/2024", 30]]


def book_of(rows, title="weir"):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    return book


def read(book, path):
    book.save(path)
    season = mrcli.load_season(path)
    return season.weir.rows, [
        (finding.code, finding.place.row) for finding in season.findings if finding.level != "note"
    ]


def test_merged_names_and_dates_fill_their_rows_and_a_merged_count_does_not(tmp_path):
    day = dt.date(2024, 6, 1)
    book = book_of([["Date", "Site", "Species", "Daily"], [day, "Weir 1", "coho", 5], [None, None, "chum", None]])
    for cells in ("A2:A3", "B2:B3", "D2:D3"):
        book.active.merge_cells(cells)
    rows, _ = read(book, tmp_path / "weir.xlsx")
    assert [(row.date, row.site, row.count) for row in rows] == [(day, "Weir 1", 5), (day, "Weir 1", None)]


def test_hours_formatted_as_times(tmp_path):
    book = book_of([[*row, hours] for row, hours in zip(DAYS, ["Hours Missed", 1, 1, 2.5 / 24], strict=True)])
    for cell, style in (("C2", "[h]:mm"), ("C3", "h:mm"), ("C4", "h:mm")):
        book.active[cell].number_format = style
    assert [row.hours_missed for row in read(book, tmp_path / "weir.xlsx")[0]] == [24, 24, 2.5]


def test_serial_numbers_in_a_workbook_that_counts_from_1904(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "weir.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, DAYS[0])
        sheet.write_row(1, 0, [(dt.date(2024, 6, 1) - dt.date(1904, 1, 1)).days, 10])
    assert mrcli.load_season(tmp_path).weir.rows[0].date == dt.date(2024, 6, 1)


@pytest.mark.parametrize("cell", ["#N/A", "#SPILL!", "=B2+1"])
def test_an_error_or_an_unsaved_formula_is_not_a_blank(tmp_path, cell):
    book = book_of([*DAYS, ["6/4/2024", cell]])
    if cell.startswith("#"):
        book.active["B5"].data_type = "e"
    assert read(book, tmp_path / "weir.xlsx")[1] == [("formula-error", 5)]


@pytest.mark.parametrize(("result", "errors"), [(0, [2]), (11, [])])
def test_a_formula_that_was_never_worked_out_is_not_a_zero(tmp_path, result, errors):
    with xlsxwriter.Workbook(tmp_path / "weir.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, DAYS[0])
        sheet.write(1, 0, "6/1/2024")
        sheet.write_formula(1, 1, "=5+6", None, result)
    assert run("validate", tmp_path).rows_with("formula-error") == errors


def test_hidden_and_struck_rows_are_counted_until_they_are_excluded(tmp_path):
    book = book_of(DAYS)
    book.active["B2"].font = Font(strike=True)
    book.active.row_dimensions[4].hidden = True
    rows, doubts = read(book, tmp_path / "weir.xlsx")
    assert (len(rows), doubts) == (3, [("hidden-or-struck", 2), ("hidden-or-struck", 4)])
    answer(tmp_path, "hidden-or-struck")
    rows, doubts = read(book, tmp_path / "weir.xlsx")
    assert ([row.count for row in rows], doubts) == ([20], [])


def test_an_xls_shows_its_errors_and_markings(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("weir")
    for index, row in enumerate(DAYS):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell, xlwt.easyxf(f"font: struck_out {index == 1}"))
    sheet.row(2).hidden = True
    sheet.write(4, 0, "6/4/2024")
    sheet.row(4).set_cell_error(1, "#REF!")
    assert set(read(book, tmp_path / "weir.xls")[1]) == {
        *(("formula-error", 5), ("hidden-or-struck", 2), ("hidden-or-struck", 3))
    }


def test_a_hidden_sheet_yields_to_a_visible_one(tmp_path):
    book = book_of(DAYS)
    counts = book.create_sheet("2024 counts")
    for row in (DAYS[0], ["6/1/2024", 99]):
        counts.append(row)
    book.active = 1
    book["weir"].sheet_state = "hidden"
    rows, doubts = read(book, tmp_path / "season.xlsx")
    assert ([row.count for row in rows], doubts) == ([99], [("hidden-sheet", None)])
    counts["A1"], counts["B1"], counts["A2"], counts["B2"] = "Sex", "Length", "F", 600
    rows, doubts = read(book, tmp_path / "season.xlsx")
    assert (len(rows), doubts) == (3, [("hidden-sheet", None)])


@pytest.mark.parametrize("cell", ["XFD3000", "A1048576"])
def test_a_stray_cell_is_named_and_takes_no_memory(tmp_path, cell):
    book = book_of(DAYS)
    book.active[cell] = "x"
    book.save(tmp_path / "weir.xlsx")
    tracemalloc.start()
    season = mrcli.load_season(tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    (found,) = season.findings
    assert (len(season.weir.rows), cell in found.message, peak < 30e6) == (3, True, True)


THREADED = (
    "[Threaded comment]\n\nYour version of Excel allows you to read this threaded comment; however, any edits to it "
    "will get removed if the file is opened in a newer version of Excel.\n\nComment:\n    estimated from video"
)


@pytest.mark.parametrize(
    ("note", "comment"),
    [
        (Comment("Crew:\nweir under water", "Crew"), "weir under water"),
        (Comment(THREADED, "tc={1}"), "estimated from video"),
    ],
)
def test_a_note_on_a_count_is_a_comment_on_its_day(tmp_path, note, comment):
    book = book_of(DAYS)
    book.active["B3"].comment = note
    book.active["B1"].comment = Comment("Leave blank if flooded", "Office")
    rows, _ = read(book, tmp_path / "weir.xlsx")
    assert [(row.count, row.comments) for row in rows] == [(10, None), (20, f"Cell note: {comment}"), (30, None)]
    assert [found["row"] for found in run("weir", tmp_path).found("weir-comment")] == [3]


def test_a_note_joins_the_comments_but_our_own_notes_do_not(tmp_path):
    book = xlsxwriter.Workbook(tmp_path / "tagging.xlsx")
    sheet = book.add_worksheet("tagging")
    for index, row in enumerate(
        [["Date", "Tag", "Comments", "Card"], ["5/6/2024", 1, "bleeding", 1], ["5/6/2024", 2, "died", 1]]
    ):
        sheet.write_row(index, 0, row)
    sheet.write_comment("B2", "died in the net pen")
    sheet.write_comment("D3", "checked against field book #4")
    book.close()
    said = ["bleeding; Cell note: died in the net pen", "died"]
    assert [row.comments for row in mrcli.load_season(tmp_path).tagging.rows] == said
    copy = tmp_path / "marked" / "copy.xlsx"
    assert [found["row"] for found in run("validate", tmp_path, "--marked-copy", copy).found("comment")] == [2, 3]
    marked = openpyxl.load_workbook(copy)["tagging"]
    book = book_of([[cell.value for cell in row[:3]] for row in marked.iter_rows(max_row=3)], "tagging")
    book.active["C3"].comment = marked["C3"].comment
    assert marked["C3"].comment.text
    book.save(tmp_path / "tagging.xlsx")
    assert mrcli.load_season(tmp_path).tagging.rows[1].comments == "died"


def test_a_note_stays_with_its_year(tmp_path):
    book = book_of([["Date", 2022, 2023], *([f"{day}-Jun", 5 + day % 3, 9 - day % 2] for day in range(1, 6))])
    book.active["C4"].comment = Comment("flooded", "Crew")
    book.save(tmp_path / "weir.xlsx")
    comments = {
        year: [row.comments for row in mrcli.load_season(tmp_path, year=year).weir.rows] for year in (2022, 2023)
    }
    assert comments == {2022: [None] * 5, 2023: [None, None, "Cell note: flooded", None, None]}
