"""What goes to standard output and standard error."""

import csv
import errno
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import SAMPLES, SMALL_ESTIMATE, invoke, plus, run, small, write
from outputs import HOSTILE, process

from mrcli.cli.streams import StreamError, printing_to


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
    write(tmp_path, asl="Sex,Length\n" + "F,600\n" * 400 + "F,long\n" * 40)
    assert invoke("validate", tmp_path).stdout.count("[bad-number]") == 3
    assert len(run("validate", tmp_path).found("bad-number")) == 40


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


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("options", [["--run", 900], ["--format", "json"], ["--help"]])
def test_a_full_disk_is_one_line_and_a_failure(options):
    with (
        Path("/dev/full").open("w") as full,
        process("plan", "composition", *options, stdout=full, stderr=subprocess.PIPE, text=True) as running,
    ):
        (line,) = running.stderr.readlines()
    assert running.returncode == 1
    assert "No space left" in line


@pytest.mark.parametrize(
    ("code", "pipe", "quiet"), [(errno.EINVAL, True, True), (errno.EINVAL, False, False), (errno.ENOSPC, True, False)]
)
def test_on_windows_only_a_closed_pipe_is_quiet(tmp_path, monkeypatch, code, pipe, quiet):
    reading, writing = os.pipe()
    with os.fdopen(reading), os.fdopen(writing, "w") as piped, (tmp_path / "out").open("w") as file:
        monkeypatch.setattr(sys, "platform", "win32")
        try:
            with printing_to(piped if pipe else file):
                raise OSError(code, os.strerror(code))
            failed = False
        except StreamError:
            failed = True
    assert failed != quiet


def test_redirected_csv_is_utf_8_whatever_the_code_page(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    season = write(tmp_path, weir="Date,Site,Count\n6/1/2020,Río Ω,5")
    with process("weir", season, "--format", "csv", stdout=subprocess.PIPE, env=environment) as running:
        assert "Río Ω" in running.stdout.read().decode("utf-8")
