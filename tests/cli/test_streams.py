"""What goes to standard output and standard error."""

import csv
import io
import json
import os
import re
import subprocess

import pytest
from helpers import SAMPLES, SMALL_ESTIMATE, invoke, plus, run, small, write
from outputs import HOSTILE, process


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
