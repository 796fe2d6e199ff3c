"""Screens, pipes, files and the postseason report."""

import csv
import hashlib
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import docx
import openpyxl
import pytest
from helpers import ROOT, SAMPLES, SMALL, SMALL_ESTIMATE, invoke, plus, run, small, write

import mrcli

HOSTILE = "Date,Site,Count,Comments\n6/1/2020,=SUM(A1),5,=1+1\n6/2/2020,=SUM(A1),7,[red]Ωx[/blue] $^$ \x1b[2J<b>"


def process(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", "mrcli", *map(str, arguments)], cwd=ROOT, **options)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def cells(workbook):
    return [
        cell for sheet in openpyxl.load_workbook(workbook) for row in sheet for cell in row if cell.value is not None
    ]


def test_json_is_given_on_failure_too(tmp_path):
    document = json.loads(
        invoke("abundance", small(tmp_path, weir=plus("weir", "6/31/2019,1,")), "--format", "json").stdout
    )
    assert list(document) == ["command", "version", "tables", "notes", "findings"]
    (finding,) = [finding for finding in document["findings"] if finding["level"] == "error"]
    assert list(finding.values())[:6] == ["error", "bad-date", "weir.csv", 5, "Date", "6/31/2019"]


def test_results_and_findings_take_different_streams(tmp_path):
    result = invoke("abundance", small(tmp_path), "--format", "csv")
    assert float(next(csv.DictReader(io.StringIO(result.stdout)))["estimate"]) == SMALL_ESTIMATE
    assert "few-recaptures" in result.stderr
    validated = invoke("validate", small(tmp_path, weir=plus("weir", "6/31/2019,1,")))
    assert ("June has 30" in validated.stdout, validated.stderr) == (True, "")


def test_repeats_are_folded_on_screen_and_complete_in_json(tmp_path):
    write(tmp_path, asl="Sex,Length\n" + "F,60\n" * 40)
    assert invoke("validate", tmp_path).stdout.count("[implausible-length]") == 3
    assert len(run("validate", tmp_path).found("implausible-length")) == 40


@pytest.mark.parametrize(
    ("command", "season"),
    [
        ("abundance", "kuskokwim_2015"),
        ("diagnose", "kuskokwim_2015"),
        ("asl", "karluk_1996"),
        ("weir", "weir_season"),
        ("bycatch", "karluk_1995_harvest"),
    ],
)
def test_every_table_fits_80_columns_with_nothing_cut(command, season):
    screen = invoke(command, SAMPLES / season, "--table", "all").stdout
    assert max(map(len, screen.splitlines())) <= 80
    assert not re.search(r"…|\x1b|\bnan\b|\bNone\b", screen)


def test_users_text_stays_text(tmp_path):
    season = write(tmp_path / "season", weir=HOSTILE)
    screen = invoke("weir", season, "--table", "daily").stdout
    assert "[red]Ωx[/blue]" in screen
    assert "\x1b" not in screen
    assert invoke("report", season, "--out", tmp_path / "r").exit_code == 0
    for text in (
        invoke("weir", season, "--format", "csv").stdout,
        (tmp_path / "r/tables/weir_daily.csv").read_text("utf-8-sig"),
    ):
        values = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        assert "'=1+1" in values
        assert not any(value.startswith("=") for value in values)
    assert {cell.data_type for cell in cells(tmp_path / "r/tables.xlsx") if cell.value == "=1+1"} == {"s"}
    assert any(
        "<b>" in cell.text for table in docx.Document(tmp_path / "r/report.docx").tables for cell in table._cells
    )


def test_a_workbook_holds_real_numbers_and_ages_as_text(tmp_path):
    assert invoke("asl", small(tmp_path), "--out", tmp_path / "out.xlsx").exit_code == 0
    written = cells(tmp_path / "out.xlsx")
    assert (SMALL_ESTIMATE, "#,##0") in {(cell.value, cell.number_format) for cell in written}
    assert {cell.data_type for cell in written if str(cell.value) == "2.2"} == {"s"}


def test_a_windows_1252_console(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with process("weir", write(tmp_path, weir=HOSTILE), stdout=subprocess.PIPE, env=environment) as running:
        assert b"\\u03a9" in running.stdout.read()
    assert running.returncode == 0


@pytest.mark.parametrize("options", [["--table", "all"], ["--format", "json"]])
def test_a_closed_pipe(options):
    with process("asl", SAMPLES / "karluk_1996", *options, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        running.stdout.close()
        complaints = running.stderr.read()
    assert running.returncode == 0
    assert b"Error" not in complaints


def test_heavy_imports_wait():
    script = (
        "import sys, mrcli, mrcli.cli.app; print('numpy' in sys.modules);"
        f"mrcli.abundance(mrcli.load_season({str(SAMPLES / 'karluk_1996')!r}));"
        "print(sorted({'scipy.stats', 'pandas', 'matplotlib'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split() == ["False", "[]"]


def test_the_python_interface(tmp_path):
    season = mrcli.load_season(small(tmp_path), confidence=0.9)
    assert mrcli.abundance(season)["abundance"].loc[0, ["estimate", "confidence"]].tolist() == [SMALL_ESTIMATE, 0.9]
    assert all(getattr(mrcli, name) for name in mrcli.__all__)
    with pytest.raises(mrcli.DataError, match="deliveries"):
        mrcli.bycatch(season)


def test_output_in_the_season_is_never_taken_for_a_form(tmp_path):
    write(tmp_path, tagging=SMALL["tagging"], recoveries=SMALL["recoveries"], kelts=SMALL["weir"])
    before = run("abundance", tmp_path)
    for command, out in (("weir", tmp_path), ("asl", tmp_path), ("weir", tmp_path / "weir.xlsx"), ("report", tmp_path)):
        assert invoke(command, tmp_path, "--out", out).exit_code == 0
    (tmp_path / "piped.csv").write_text(invoke("weir", tmp_path, "--format", "csv").stdout)
    assert run("abundance", tmp_path) == before


def test_an_input_is_never_written_over(tmp_path):
    before = contents(write(tmp_path, daily=SMALL["weir"]))
    assert invoke("weir", tmp_path, "--out", tmp_path).exit_code == 2
    assert contents(tmp_path) == before


def test_strict_writes_nothing(tmp_path):
    assert invoke("abundance", small(tmp_path), "--strict", "--out", tmp_path / "out").exit_code == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("failure", "status"), [(PermissionError, 1), (KeyboardInterrupt, 130)])
@pytest.mark.parametrize("moves", [0, 1, 4])
def test_a_failed_write_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failure, status, moves):
    season, out = small(tmp_path / "season"), tmp_path / "out"
    invoke("abundance", season, "--out", out)
    before, replace, calls = contents(out), Path.replace, iter(range(99))

    def flaky(source, target):
        if next(calls) == moves:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    assert invoke("abundance", season, "--out", out, "--confidence", 0.8).exit_code == status
    assert contents(out) == before
    assert len(list(out.iterdir())) == len(before)


def test_init_writes_forms_that_validate_and_overwrites_nothing(tmp_path):
    assert invoke("init", tmp_path, "--form", "all").exit_code == 0
    assert run("validate", tmp_path, "--strict").status == 0
    before = contents(small(tmp_path))
    assert invoke("init", tmp_path).exit_code == 0
    assert contents(tmp_path) == before
    assert run("abundance", tmp_path).selected["estimate"] == SMALL_ESTIMATE


def test_every_line_of_the_study_template_can_be_switched_on(tmp_path):
    invoke("init", tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(re.sub(r"(?m)^# ", "", study.read_text()))
    assert not run("validate", tmp_path).found("bad-study")


def test_plot_draws_png_and_svg(tmp_path):
    assert invoke("timing", SAMPLES / "kuskokwim_2015", "--plot", tmp_path).exit_code == 0
    drawn = contents(tmp_path)
    assert sorted(drawn) == ["migration_rate.png", "migration_rate.svg", "timing.png", "timing.svg"]
    assert b"Upper river" in drawn["timing.svg"]
    assert int.from_bytes(drawn["timing.png"][16:20]) == 6.5 * 300


def test_the_report(tmp_path):
    season, out = SAMPLES / "lost_river_2004", tmp_path / "fds"
    found = run("report", season, "--out", out)
    assert found.row("analyses", analysis="bycatch")["detail"] == "Needs the deliveries form and the tickets form."
    first = contents(out)
    manifest = json.loads(first["manifest.json"])
    assert sorted([*manifest["files"], "manifest.json"]) == sorted(first)
    assert {"file": "radio.csv", "sha256": hashlib.sha256((season / "radio.csv").read_bytes()).hexdigest()} in manifest[
        "inputs"
    ]
    document = docx.Document(out / "report.docx")
    text = "\n".join(paragraph.text for paragraph in document.paragraphs)
    assert "47,566 coho" in text
    assert "Darroch" not in text
    body, appendix = (re.findall(rf"(?m)^Table {series}(\d+)\.", text) for series in ("", "A"))
    assert all(list(map(int, numbers)) == list(range(1, len(numbers) + 1)) for numbers in (body, appendix))
    assert len(body) + len(appendix) == len(document.tables)
    assert len(document.inline_shapes) == sum(name.endswith(".png") for name in first) == 3
    invoke("abundance", season, "--out", tmp_path / "alone")
    assert first["tables/abundance.csv"] == (tmp_path / "alone/abundance.csv").read_bytes()

    invoke("report", season, "--out", out)
    assert all(contents(out)[name] == content for name, content in first.items() if name.endswith(".csv"))


def test_a_long_table_continues_under_its_own_number(tmp_path):
    days = [f"{month}/{day}/2020,{month * 100 + day}" for month in (6, 7, 8) for day in range(1, 32 - (month == 6))]
    invoke("report", write(tmp_path / "s", weir="\n".join(["Date,Count", *days])), "--out", tmp_path / "r")
    document = docx.Document(tmp_path / "r/report.docx")
    captions = [paragraph.text for paragraph in document.paragraphs if paragraph.text.startswith("Table A1.")]
    assert captions == ["Table A1.–Daily weir worksheet.", "Table A1.–Continued."]
    parts = [table.rows[1:] for table in document.tables if table.cell(0, 1).text == "Daily count"]
    assert list(map(len, parts)) == [46, 46]
    assert [row.cells[1].text for part in parts for row in part] == [day.split(",")[1] for day in days]


def test_a_new_report_replaces_only_the_old_one(tmp_path):
    out = write(tmp_path / "out/tables", mine="my own work").parent
    invoke("report", write(tmp_path / "a", creel="Date,Harvested\n6/1/2020,1"), "--out", out)
    households = write(tmp_path / "b", households="Community,Harvest,Households\nK,1,5")
    (out / "~$report.docx").touch()
    before = contents(out)
    assert "open in Word or Excel" in run("report", households, "--out", out).found("cannot-write")[0]["message"]
    assert contents(out) == before
    (out / "~$report.docx").unlink()
    invoke("report", households, "--out", out)
    assert sorted(path.name for path in (out / "tables").iterdir()) == ["harvest_households.csv", "mine.csv"]
