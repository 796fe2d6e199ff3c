"""Workbooks, figures and the postseason report."""

import csv
import datetime as dt
import hashlib
import io
import json

from helpers import SAMPLES, SMALL_ESTIMATE, invoke, run, small, write
from outputs import HOSTILE, cells, contents
from word import Word

from mrcli.output.figures import render
from mrcli.results.charts import Band, Chart, Panel, Point, Series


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


def test_a_workbook_holds_real_numbers_and_ages_as_text(tmp_path):
    assert invoke("asl", small(tmp_path), "--out", tmp_path / "out.xlsx").exit_code == 0
    written = cells(tmp_path / "out.xlsx")
    assert (SMALL_ESTIMATE, "#,##0") in {(cell.value, cell.number_format) for cell in written}
    assert {cell.data_type for cell in written if str(cell.value) == "2.2"} == {"s"}


def test_plot_draws_png_and_svg(tmp_path):
    assert invoke("timing", SAMPLES / "kuskokwim_2015", "--plot", tmp_path).exit_code == 0
    drawn = contents(tmp_path)
    assert sorted(drawn) == [
        f"{name}.{kind}" for name in ("catch", "migration_rate", "timing") for kind in ("png", "svg")
    ]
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
    document = Word(out / "report.docx").checked()
    assert "47,566 coho salmon" in document.part("ABSTRACT")
    pictures = [content for name, content in document.raw.items() if name.endswith(".png")]
    assert len(pictures) == sum(name.endswith(".png") for name in first) > 2
    assert b"\r\n28 Sep,,49,2\r\n" in first["tables/abundance_daily_numbers.csv"]
    invoke("abundance", season, "--out", tmp_path / "alone")
    assert first["tables/abundance.csv"] == (tmp_path / "alone/abundance.csv").read_bytes()

    invoke("report", season, "--out", out)
    assert all(contents(out)[name] == content for name, content in first.items() if name.endswith((".csv", ".docx")))


def test_bands_points_and_levels_are_named_and_the_axis_reaches_them():
    days = [dt.date(2026, 6, day) for day in range(1, 30)]
    counted = Series("Counted", days[:3], [4, 9, 5])
    estimated = Series("Estimated", days[:3], [None, 0, 6], base=[4, 9, 5])
    band, point = Band("Past years", days[:20], [1] * 20, [12] * 20), Point("Forecast", days[-1], 20, 15, 40)
    panel = Panel(
        "columns", "", "", [counted, estimated], bands=[band], points=[point], levels=[13, 28], level_label="Goal"
    )
    drawn = render(Chart("run", "", [panel]))["svg"].decode()
    assert [drawn.count(f">{text}<") for text in ("Estimated", "Past years", "Forecast", "Goal", "29 Jun", "40")] == [
        1
    ] * 6
