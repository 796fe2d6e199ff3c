"""Files as crews and Excel save them give the clean file's result, or a message that names the cause."""

import csv
import datetime as dt
import io
import zipfile
from pathlib import Path
from textwrap import dedent

import openpyxl
import pytest
import xlwt
from helpers import SMALL, SMALL_ESTIMATE, invoke, plus, run, small, write
from hypothesis import given, settings
from hypothesis import strategies as st

from mrcli.forms.catalog import FORMS
from mrcli.forms.templates import blank_form

HEADINGS = {
    "Date": ["DATE", "Sample Date", " date "],
    "Tag Number": ["Tag #", "tag_number", "Tag No.", "TagNumber"],
    "Length": ["Fork Length (mm)", "FL", "length_mm", "Snout-Fork Length (mm)"],
    "Sex": ["Sex (M/F)", "sex"],
    "Daily": ["Passage", "Count"],
}
DATE_FORMATS = ["%m/%d/%y", "%Y-%m-%d", "%Y%m%d", "%d-%b", "%B %d %Y", "%d/%m/%Y", "%m/%d/%Y 08:15"]


def grid(form):
    return list(csv.reader(dedent(SMALL[form]).split("\n")[1:-1]))


def typed(cell):
    if cell.endswith("/2019"):
        return dt.datetime.strptime(cell, "%m/%d/%Y")
    return float(cell) if cell.replace(".", "").isdigit() else cell or None


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    book.save(path)
    return path


def outcome(season):
    """Everything that depends on the cells of the small season."""
    found = run("asl", season)
    assert found.status == 0, found.findings
    return run("abundance", season).tables["abundance"], found.tables, run("diagnose", season).tables


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return outcome(small(tmp_path_factory.mktemp("clean")))


@given(st.data())
@settings(max_examples=30)
def test_respelling_reordering_and_reencoding_change_nothing(tmp_path_factory, clean, data):
    folder = tmp_path_factory.mktemp("season")

    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    for form in SMALL:
        header, *rows = grid(form)
        date_format, delimiter = pick(*DATE_FORMATS), pick(",", ";", "\t")
        respell = {
            "Date": lambda cell, date_format=date_format: typed(cell).strftime(date_format),
            "Tag Number": lambda cell: pick(cell, cell.zfill(4), f"{cell}.0", f"#{cell}") if cell.isdigit() else cell,
            "Sex": lambda cell: pick(*{"F": ("f", "female", "2"), "M": ("M", "Male", "1")}[cell]),
            "Length": lambda cell: pick(cell, f"{cell}.0", f"{cell},0", f" {cell} "),
            "Age": lambda cell: cell or pick("", "NA", "N/A", "-", "none", "r"),
        }
        rows = [[respell.get(name, str)(cell) for name, cell in zip(header, row, strict=True)] for row in rows]
        order = data.draw(st.permutations(range(len(header))))
        table = [[pick(*HEADINGS.get(name, [name])) for name in header], *data.draw(st.permutations(rows))]
        table = [[*(row[index] for index in order), ""] for row in table]
        table = [*pick([], [["Karluk River, 2019"], []]), *table, *pick([], [[], ["* Checked against the notebook"]])]
        text = io.StringIO(newline="")
        text.write(pick("", f"sep={delimiter}\r\n"))
        csv.writer(text, delimiter=delimiter, lineterminator=pick("\n", "\r\n", "\r")).writerows(table)
        encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
        (folder / f"2019 {form}.csv").write_bytes(text.getvalue().encode(encoding))
    assert outcome(folder) == clean


def test_a_season_in_one_xlsx(tmp_path, clean):
    sheets = {f"{form.title()} 2019": [[""], *grid(form)] for form in SMALL}
    assert outcome(save_xlsx(tmp_path / "karluk.xlsx", Notes=[["Entered in June"]], **sheets)) == clean


def test_a_season_in_one_xls(tmp_path, clean):
    book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="m/d/yy")
    for form in SMALL:
        sheet = book.add_sheet(form)
        for r, row in enumerate(grid(form)):
            for c, cell in enumerate(row):
                sheet.write(r, c, typed(cell), *[date_style] * cell.endswith("/2019"))
    book.save(tmp_path / "karluk.xls")
    assert outcome(tmp_path / "karluk.xls") == clean


def test_workbook_rows_are_numbered_as_in_excel_and_error_cells_are_seen(tmp_path):
    rows = [[""], ["Weir counts"], *grid("weir"), ["6/16/2019", "#REF!", ""]]
    found = run("validate", save_xlsx(tmp_path / "weir.xlsx", Sheet1=rows))
    assert found.rows_with("formula-error") == [7]


def test_a_sheet_can_be_named(tmp_path):
    book = save_xlsx(tmp_path / "counts.xlsx", A=grid("weir"), B=grid("weir")[:3])
    assert run("weir", "--weir", book).found("two-candidates")
    assert run("weir", "--weir", f"{book}[B]").tables["daily"][-1]["cumulative"] == 40


@pytest.mark.parametrize(
    ("form", "lines"),
    [
        ("weir", ["Total,60,"]),
        ("weir", [",60,"]),
        ("weir", ["6/16/2019,,60", "6/17/2019,,60"]),
        ("tagging", [",,,,,", "Date,Tag Number,Sex,Length,Age,Comments", "Note: lengths by tape, in mm"]),
        ("tagging", [",7,,,,", ",8,,,,"]),
        ("recoveries", ["TOTAL,,3"]),
        ("recoveries", [",,1"] * 5),
        ("recoveries", ["6/15/2019,none,"]),
    ],
)
def test_rows_that_are_not_records(tmp_path, form, lines):
    found = run("abundance", small(tmp_path, **{form: plus(form, *lines)}))
    assert found.counts == (6, 60, 3)
    assert [finding for finding in found.findings if (finding["row"] or 0) > len(grid(form))]


def test_dates_are_carried_down_with_one_warning(tmp_path):
    tagging = 'Date,Tag,Length\n5/6/2019,1,600\n,2,600\n"""",3,600\n5/13/2019,4,600\n",5,600\nditto,6,600'
    found = run("diagnose", small(tmp_path, tagging=tagging))
    assert found.rows_with("carried-down") == [3]
    assert found.row("recovery_rates", group="13 May")["marked"] == 3


def test_a_weir_date_is_never_carried_down(tmp_path):
    found = run("abundance", small(tmp_path, weir=plus("weir", ",7,")))
    assert (found.status, found.rows_with("missing-value")) == (1, [5])


def test_a_near_match_never_displaces_the_real_column(tmp_path):
    asl = "Fork Length Corrected (mm),Length (estimated),E1 Tag Area,Fork Length (cm)\n900,900,A,60.5\n900,900,A,61.5"
    assert run("asl", write(tmp_path, asl=asl)).of_class("composition")["mean_length"] == 610


def test_units_in_a_second_heading_row(tmp_path):
    asl = "Sex,Length\n,cm\nF,60\nM,62"
    assert run("asl", write(tmp_path, asl=asl)).of_class("composition")["mean_length"] == 610


def test_species_spanning_two_heading_rows(tmp_path):
    found = run("weir", write(tmp_path, weir=",King,,Coho,\nDate,Daily,Cum,Daily,Cum\n6/1/2024,5,5,2,2"))
    assert {row["species"]: row["count"] for row in found.tables["daily"]} == {"Chinook": 5, "coho": 2}


def test_the_study_maps_other_headings(tmp_path):
    write(tmp_path, asl="Sex,Size,Length\nF,600,1\nM,620,2", study='[columns.asl]\nlength = "size"')
    assert run("asl", tmp_path).of_class("composition")["mean_length"] == 610


def test_repeated_columns_must_agree(tmp_path):
    assert run("validate", write(tmp_path, asl="Sex,Length,Length,Length\nF,600,600,")).status == 0
    assert run("validate", write(tmp_path, asl="Sex,Length,Length\nF,600,610")).found("repeated-column")


def test_mixed_length_types_are_not_pooled(tmp_path):
    found = run("asl", write(tmp_path, asl="Sex,Length,Length Type\nF,600,FL\nF,620,FL\nF,500,MEF"))
    assert found.of_class("composition")["mean_length"] == 610
    assert found.found("mixed-length-types")


def test_a_stray_byte_and_a_comma_in_a_semicolon_heading(tmp_path):
    (tmp_path / "creel.csv").write_bytes(
        "Date;Source;Harvested\n6/1/2020;Rivière;1\n6/2/2020;".encode() + b"Rivi\xe8re.;2"
    )
    assert run("harvest", tmp_path).row("creel", source="Rivière", species="all")["harvested"] == 3
    write(tmp_path, weir=SMALL["weir"], logger="Date Time;Temp, °C\n6/13/2019 1:00;9,5\n6/13/2019 2:00;10,5")
    assert run("weir", tmp_path).tables["temperatures"][0]["mean"] == 10


def test_a_blank_among_large_counts_is_reported(tmp_path):
    assert run("validate", write(tmp_path, asl="Sex,Count\nF,30\nM,\nM,25")).rows_with("missing-value") == [3]


def test_a_missing_column_lists_those_found(tmp_path):
    found = run("abundance", small(tmp_path, tagging="Date,Sex,Girth\n5/6/2019,F,30"))
    assert found.status == 1
    assert '"Date", "Sex" and "Girth"' in found.found("missing-column")[0]["message"]


def test_an_unquoted_comma_is_not_a_smaller_count(tmp_path):
    assert run("abundance", small(tmp_path, weir=plus("weir", "6/16/2019,1,234,1294"))).rows_with("ragged-row") == [5]


def test_an_unclosed_quote_swallows_no_fish(tmp_path):
    found = run("abundance", small(tmp_path, tagging=SMALL["tagging"].replace("2.2s1,", '2.2s1,"big one')))
    assert found.counts == (6, 60, 3)
    assert found.rows_with("stray-quote") == [3]


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("weir.csv", b"", "empty-file"),
        ("weir.csv", b"\xef\xbb\xbf\r\n", "empty-file"),
        ("weir.csv", bytes(range(256)) * 4, "not-a-form"),
        ("weir.xlsx", b"PK\x03\x04 cut short", "not-a-form"),
        ("weir.xls", b"\xd0\xcf\x11\xe0 cut short", "not-a-form"),
        ("~$weir.xlsx", b"\x05owner", "locked"),
        ("weir.csv", b"Date,Daily\n" + b"1,1\n" * 1_000_001, "too-large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_refused(tmp_path, name, content, code):
    (tmp_path / name).write_bytes(content)
    found = run("validate", tmp_path / name)
    assert (found.status, [finding["code"] for finding in found.findings]) == (1, [code])


def test_size_limits_are_checked_before_loading(tmp_path, monkeypatch):
    with (tmp_path / "weir.csv").open("wb") as file:
        file.truncate(250_000_001)
    with zipfile.ZipFile(tmp_path / "asl.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        for part in range(26):
            bomb.writestr(f"xl/worksheets/sheet{part}.xml", bytes(10_000_000))
    far = openpyxl.Workbook()
    for cell in ("A1", *(f"XFD{row}" for row in range(900_000, 900_030))):
        far.active[cell] = 1
    far.save(tmp_path / "tagging.xlsx")
    monkeypatch.setattr(Path, "read_bytes", None)
    monkeypatch.setattr("mrcli.reading.files.workbooks.CalamineWorkbook", None)
    assert len(run("validate", tmp_path).found("too-large")) == 3


def test_a_workbook_open_in_excel(tmp_path, monkeypatch):
    save_xlsx(small(tmp_path, weir=None) / "weir.xlsx", Sheet1=grid("weir"))
    (tmp_path / "~$weir.xlsx").write_bytes(b"\x05owner")
    found = run("abundance", tmp_path)
    assert (found.selected["estimate"], len(found.found("open-in-excel"))) == (SMALL_ESTIMATE, 1)

    def locked(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(Path, "open", locked)
    assert "open in Excel" in run("abundance", tmp_path).found("locked")[0]["message"]


@given(st.binary(max_size=300), st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"Date,Tag,Length\n", b"sep="]))
def test_no_file_gives_a_traceback(tmp_path_factory, content, start):
    folder = small(tmp_path_factory.mktemp("season"))
    (folder / "tagging.csv").write_bytes(start + content)
    assert invoke("abundance", folder).exit_code in (0, 1)
    assert invoke("abundance", "--matrix", folder / "tagging.csv").exit_code in (0, 1)


CELLS = st.sampled_from(
    [
        *("", "", "", "0", "1", "2", "7", "600", "999999999", "Y", "N", "F", "1.2", "2.2s1", "A", "B", "yellow"),
        *("lost", "6/13/2019", "6/14/2019", "1/1/1930", "coho", "weir out", '"', "[/b]", "=1", "all", "\x07"),
    ]
)


@given(st.data())
@settings(max_examples=25)
def test_no_cell_gives_a_traceback(tmp_path_factory, data):
    folder = small(tmp_path_factory.mktemp("season"))
    for name in data.draw(st.sets(st.sampled_from(sorted(FORMS)), min_size=1, max_size=4)):
        header = next(csv.reader([blank_form(FORMS[name])]))
        row = st.lists(st.one_of(CELLS, CELLS, st.text(max_size=5)), min_size=len(header), max_size=len(header))
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *data.draw(st.lists(row, max_size=4))])
    for command in ("validate", "abundance", "diagnose", "asl", "survival", "timing", "weir", "bycatch", "harvest"):
        assert invoke(command, folder, "--lenient").exit_code in (0, 1)


def test_a_name_merged_down_a_column_belongs_to_each_row(tmp_path):
    rows = [["Date", "Tag", "Source"], ["6/13/2019", "1", "weir"], ["6/13/2019", "2", "sport"], ["6/13/2019", "3", ""]]
    file = save_xlsx(small(tmp_path, recoveries=None) / "recoveries.xlsx", Sheet1=rows)
    book = openpyxl.load_workbook(file)
    book.active.merge_cells("C3:C4")
    book.save(file)
    assert run("abundance", tmp_path).counts == (6, 60, 1)


@pytest.mark.parametrize(
    ("forms", "code"),
    [
        ({"asl": "Sex (1=F 2=M),Length\n1,600"}, "bad-code"),
        ({"weir": "Date,Daily,Comments\n6/2/2024,1,250,"}, "ragged-row"),
    ],
)
def test_a_form_that_would_be_misread_is_refused(tmp_path, forms, code):
    found = run("validate", write(tmp_path, **forms))
    assert (found.status, len(found.found(code))) == (1, 1)
