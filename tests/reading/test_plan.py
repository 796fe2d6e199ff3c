"""The plan: what `inspect` shows, that a setting always wins, and that a filter always acts."""

import datetime as dt
import json
import re
import zipfile

import pytest
import xlsxwriter
import xlwt
from helpers import SAMPLES, answer, invoke, run, small, table, workbook, write

import mrcli


def source(**keys):
    return "\n".join(["[[source]]", *(f"{key} = {value}" for key, value in keys.items())])


def test_each_column_is_shown_with_its_field_and_reason(tmp_path):
    write(tmp_path, asl="Karluk samples\nDate,Sex,FL (cm),Depth\n13/6/2024,1,61.5,3\n14/6/2024,2,70,4\nMean,,65.75,")
    found = run("inspect", tmp_path)
    assert found.row("sources").items() >= {"form": "asl", "header_row": 2, "rows_read": 2, "rows_left_out": 1}.items()
    assert [(row["heading"], row["field"], row["read_as"]) for row in found.rows("columns")] == [
        ("Date", "date", "day first"),
        ("Sex", "sex", "1 is M, 2 is F"),
        ("FL (cm)", "length", "cm, FL"),
        ("Depth", None, None),
    ]
    assert found.row("columns", heading="Sex")["values"] == "1 (1), 2 (1)"
    assert found.row("columns", heading="Depth")["why"] == "its heading names no field"
    assert found.row("rows").items() >= {"why": "taken as totals", "rows": "5"}.items()
    assert list(mrcli.inspect(tmp_path)["columns"]["field"][:3]) == ["date", "sex", "length"]


@pytest.mark.parametrize("forms", [{"notes": "Gauge,Wind\n3,NE"}, {"tagging": "Date,Size\n6/1/2024,600"}])
def test_a_file_that_cannot_be_read_is_still_shown(tmp_path, forms):
    found = run("inspect", write(tmp_path, **forms))
    assert (found.status, found.row("sources")["rows_read"], len(found.rows("columns"))) == (0, 0, 2)


def test_twenty_sheets_and_sixty_columns_fit_on_a_page(tmp_path):
    spare = [f"Probe {n}" for n in range(58)]
    sheets = {f"weir {year}": [["Date", "Count", *spare], [f"6/1/{year}", 4, *range(58)]] for year in range(2001, 2021)}
    screen = invoke("inspect", workbook(tmp_path / "book.xlsx", **sheets)).stdout
    assert (screen.count("Read as"), "Probe 57" in " ".join(screen.split())) == (1, True)
    assert len(screen.splitlines()) < 55


def test_the_manifest_records_the_plan(tmp_path):
    invoke("report", write(tmp_path / "s", asl="Sex,Length,Depth\nF,600,3\nM,640,4"), "--out", tmp_path / "out")
    plan = json.loads((tmp_path / "out/manifest.json").read_text("utf-8"))["plan"]
    assert [row["field"] for row in plan["columns"]] == ["sex", "length", None]


@pytest.mark.parametrize(
    ("text", "keys", "field", "values"),
    [
        ("Sex,Length\nF,1.050\nM,1.100", {"decimal": '","'}, "length", [1050, 1100]),
        ("Sex,Length (mm)\nF,60\nM,70", {"length_unit": '"cm"'}, "length", [600, 700]),
        ("Date,Sex\n5/6/2024,F\n6/6/2024,M", {"date_order": '"day-first"'}, "date", ["2024-06-05", "2024-06-06"]),
        ("Date,Sex\n20279,F", {"date_origin": "1970-01-01"}, "date", ["2025-07-10"]),
        ("Date,Sex\n43020,F", {"date_origin": '"none"', "date_order": '"month-first"'}, "date", ["2020-04-30"]),
        ("Date,Sex\n6/5,F", {"year": 2011}, "date", ["2011-06-05"]),
        ("Sex,Age\nF,12\nM,13", {"age_format": '"years"'}, "age", [12, 13]),
        ("Sex,Length\nSex,Size\nF,600", {"header_row": 2}, "sex", ["F"]),
        ("F,600\nM,640", {"header_row": 0, "columns": '{ length = "B" }'}, "length", [600, 640]),
        ("Length,Length\n500,600", {"columns": '{ length = "column 2" }'}, "length", [600]),
        ("Sex,Length\nF,600", {"unread": '["Length"]'}, "length", [None]),
        ("Sex,Length\nF,600\nM,640", {"skip_rows": "[2]"}, "length", [640]),
        ("Length,Comments\n600,\n640,Total", {"keep_rows": "[3]"}, "length", [600, 640]),
        ("Sex!Length\nF!600", {"delimiter": '"!"'}, "length", [600]),
        ('"Sex (1=F, 2=M)"\n1\n2\n1', {"codes": '{ sex = { 1 = "F", 2 = "M" } }'}, "sex", ["F", "M", "F"]),
    ],
)
@pytest.mark.parametrize("form", [{}, {"form": '"asl"'}])
def test_a_setting_wins(tmp_path, text, keys, field, values, form):
    season = mrcli.load_season(write(tmp_path, asl=text, study=source(file='"asl.csv"', **form, **keys)))
    read = [getattr(row, field) for row in season.asl.rows]
    assert [own if isinstance(own, float) else str(own) for own in read] == [
        own if field == "length" and own else str(own) for own in values
    ]
    assert [str(found) for found in season.findings if found.level == "error"] == []


def test_a_filter_acts_on_the_cells_as_typed(tmp_path):
    write(tmp_path, weir="Date,Count,Method\n8/1/2024,50,weir\n8/2/2024,8,weir\n8/3/2024,900,sonar")
    assert run("weir", tmp_path, "--where", "method=weir").row("summary")["cumulative"] == 58


@pytest.mark.parametrize("choice", ['where = { Stage = "adult" }', 'to = 2024-07-01\nignore = ["Stage"]'])
def test_rows_that_a_filter_removes_stop_nothing(tmp_path, choice):
    rows = ["adult,6/1/2024,600", "adult,6/2/2024,700", *(f"parr,9/{day}/2024,{60 + day}" for day in range(1, 9))]
    write(tmp_path, asl=table("Stage,Date,Length", rows), study=f'[[source]]\nform = "asl"\nfile = "asl.csv"\n{choice}')
    found = run("asl", tmp_path, "--strict")
    assert (found.status, found.of_class("composition")["mean_length"]) == (0, 650)


@pytest.mark.parametrize(
    ("filters", "listed"),
    [(["Boat=1"], '"Gear" and "Sex"'), (["Gear=dip"], "net and trap"), (["Gear=net", "Sex=M"], "Sex holds F and M")],
)
def test_a_filter_that_cannot_act_says_what_there_is(tmp_path, filters, listed):
    found = run("asl", write(tmp_path, asl="Gear,Sex\nnet,F\ntrap,M"), *(f"--where={own}" for own in filters))
    assert (found.status, listed in found.found("unmatched-edit")[0]["message"]) == (1, True)


def test_a_file_with_no_headings_is_read_once_they_are_named(tmp_path):
    file = write(tmp_path, trout=table("20260502,47,259,0", ["20260502,47,281,0", "20260503,47,300,0"])) / "trout.csv"
    assert "no headings" in run("asl", file).found("file-skipped")[0]["message"]
    answer(file, "file-skipped", choice="asl")
    answer(file, "missing-column", choice="length-c")
    assert run("asl", file).of_class("composition")["mean_length"] == 280


def test_dates_that_excel_swapped(tmp_path):
    days = [[dt.date(2025, day, 7) if day < 13 else f"{day}/07/2025", 10] for day in range(9, 17)]
    book = workbook(tmp_path / "weir.xlsx", weir=[["Date", "Count"], *days])
    answer(book, "doubtful-date-order", choice="swap")
    assert [row.date for row in mrcli.load_season(book).days] == [dt.date(2025, 7, day) for day in range(9, 17)]


@pytest.mark.parametrize(
    ("first", "code", "day"), [(20279, "doubtful-date-order", "2025-07-10"), (16626, "bad-date", "2015-07-10")]
)
def test_the_day_numbers_of_r(tmp_path, first, code, day):
    answer(write(tmp_path, weir=table("Date,Count", (f"{first + n},5" for n in range(4)))), code, choice="r")
    assert run("weir", tmp_path).rows("daily")[0]["date"] == day


def test_times_in_two_zones_are_put_in_one(tmp_path):
    write(tmp_path, detections="Radio Tag,Tower,Time\n1,Low,2025-06-11T02:00:00Z\n1,High,2025-06-11T18:00:00-08:00")
    heard = [row.heard for row in mrcli.load_season(tmp_path).forms["detections"].rows]
    assert heard == [dt.datetime(2025, 6, 10, 18), dt.datetime(2025, 6, 11, 18)]


def test_sheets_of_two_creeks_are_not_one_series_unasked(tmp_path):
    book = workbook(
        tmp_path / "book.xlsx", East=[["Date", "Count"], ["7/1/2022", 5]], West=[["Date", "Count"], ["7/2/2022", 70]]
    )
    answer(book, "uneven-sources", choice="west")
    assert run("weir", book).row("summary")["cumulative"] == 70


@pytest.mark.parametrize("kind", ["xlsx", "inline", "xls"])
def test_a_struck_out_part_of_a_cell_is_not_read(tmp_path, kind):
    path = tmp_path / f"tagging.{'xls' if kind == 'xls' else 'xlsx'}"
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("tagging")
        sheet.write(0, 0, "Tag")
        sheet.write_rich_text(1, 0, [("12", xlwt.easyfont("struck_out true")), ("13", xlwt.easyfont("bold true"))])
        book.save(path)
    else:
        with xlsxwriter.Workbook(path, {"constant_memory": kind == "inline"}) as book:
            sheet = book.add_worksheet()
            sheet.write(0, 0, "Tag")
            sheet.write_rich_string(1, 0, book.add_format({"font_strikeout": True}), "12", "13")
    season = mrcli.load_season(path)
    assert (season.tagged[0].tag.number, [found.code for found in season.findings]) == ("13", ["hidden-or-struck"])


def test_a_workbook_with_no_cell_references(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "whole.xlsx") as book:
        sheet = book.add_worksheet("weir")
        for number, row in enumerate([["Date", "Count"], ["6/1/2019", 5], ["6/2/2019"], ["6/3/2019", 7]]):
            sheet.write_row(number, 0, row)
        sheet.write_formula(2, 1, "=1/0", value="#DIV/0!")
        sheet.set_row(3, options={"hidden": True})
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as whole, zipfile.ZipFile(tmp_path / "bare.xlsx", "w") as bare:
        for name in whole.namelist():
            bare.writestr(name, re.sub(rb' r="[A-Z]*\d+"', b"", whole.read(name)))
    found = run("validate", tmp_path / "bare.xlsx")
    assert (found.rows_with("formula-error"), found.rows_with("hidden-or-struck")) == ([3], [4])


def test_a_long_duration_is_the_same_in_both_kinds_of_workbook(tmp_path):
    old, new = xlwt.Workbook(), xlsxwriter.Workbook(tmp_path / "creel.xlsx")
    for sheet, style in (
        (old.add_sheet("creel"), xlwt.easyxf(num_format_str="[h]:mm")),
        (new.add_worksheet("creel"), new.add_format({"num_format": "[h]:mm"})),
    ):
        for column, cells in enumerate([("Date", "6/1/2024"), ("Kept", 1), ("Hours",)]):
            for row, cell in enumerate(cells):
                sheet.write(row, column, cell)
        sheet.write(1, 2, 5.5, style)
    old.save(tmp_path / "creel.xls")
    new.close()
    assert [mrcli.load_season(tmp_path / f"creel.{kind}").forms["creel"].rows[0].hours for kind in ("xls", "xlsx")] == [
        132,
        132,
    ]


def test_a_lone_files_title_is_its_name(tmp_path):
    assert invoke("weir", small(tmp_path) / "weir.csv").stdout.startswith("weir.csv\n")
    assert not invoke("abundance", SAMPLES / "karluk_1996").stdout.startswith("karluk_1996")
