"""No one's work is written over, and a write is whole or not at all."""

import errno
import os
import signal
import subprocess
import sys
import types
from pathlib import Path

import docx
import openpyxl
import pytest
from helpers import ROOT, SMALL, invoke, run, small, write
from outputs import contents

from mrcli.findings import DataError
from mrcli.output import writing
from mrcli.output.bundle import figure_files
from mrcli.results.charts import Chart, Panel, Series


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


def test_a_new_report_replaces_only_the_old_one(tmp_path):
    out = write(tmp_path / "out/tables", mine="my own work").parent
    invoke("report", write(tmp_path / "a", creel="Date,Harvested\n6/1/2020,1"), "--out", out)
    households = write(tmp_path / "b", households="Community,Harvest,Households\nK,1,1")
    (out / "~$report.docx").touch()
    before = contents(out)
    (refusal,) = run("report", households, "--out", out).found("cannot-write")
    assert "open in Word or Excel" in refusal["message"]
    assert "delete ~$report.docx" in refusal["message"]
    assert contents(out) == before
    (out / "~$report.docx").unlink()
    invoke("report", households, "--out", out)
    assert sorted(path.name for path in (out / "tables").iterdir()) == ["harvest_households.csv", "mine.csv"]


CREEL = "Date,Harvested\n6/1/2020,1"
PLAN = ("plan", "composition", "--run")


def test_another_seasons_form_is_kept(tmp_path):
    theirs, ours = write(tmp_path / "a", creel=CREEL), write(tmp_path / "b", creel=CREEL + "\n6/2/2020,4")
    before = contents(theirs)
    refused = run("harvest", ours, "--out", theirs)
    assert (refused.status, refused.found("would-overwrite")[0]["file"]) == (1, str(theirs / "creel.csv"))
    assert contents(theirs) == before
    assert run("harvest", ours, "--out", theirs, "--overwrite").status == 0
    assert b"Produced by mrcli" in contents(theirs)["creel.csv"]
    assert invoke("harvest", ours, "--out", ours, "--overwrite").exit_code == 2


@pytest.mark.parametrize("ours", [False, True])
def test_a_data_workbook_or_an_edited_one_is_kept(tmp_path, ours):
    path = tmp_path / "master.xlsx"
    if ours:
        assert [run(*PLAN, size, "--out", path).status for size in (900, 800)] == [0, 0]
    book = openpyxl.load_workbook(path) if ours else openpyxl.Workbook()
    book.active["F9"] = "mine"
    book.save(path)
    before = contents(tmp_path)
    assert run(*PLAN, 700, "--out", path).found("would-overwrite")
    assert contents(tmp_path) == before


def test_an_edited_draft_stops_the_whole_report(tmp_path):
    season, out = write(tmp_path / "s", creel=CREEL), tmp_path / "out"
    invoke("report", season, "--out", out)
    draft = docx.Document(out / "report.docx")
    draft.add_paragraph("A week's work.")
    draft.save(out / "report.docx")
    before = contents(out)
    (refusal,) = run("report", write(season, creel=CREEL + "0"), "--out", out).found("would-overwrite")
    assert (refusal["file"], "changed since" in refusal["message"]) == (str(out / "report.docx"), True)
    assert contents(out) == before


def test_an_edited_table_outlives_the_report_that_dropped_it(tmp_path):
    out = tmp_path / "out"
    invoke("report", write(tmp_path / "a", creel=CREEL), "--out", out)
    table = out / "tables/harvest_creel.csv"
    table.write_bytes(table.read_bytes().replace(b"Creel", b"Our creel"))
    found = run("report", write(tmp_path / "b", households="Community,Harvest,Households\nK,1,5"), "--out", out)
    assert (found.status, str(table) in found.notes, table.exists()) == (0, True, True)


@pytest.mark.parametrize("suffix", ["png", "svg"])
def test_a_figure_is_replaced_until_it_is_retouched(tmp_path, suffix):
    files = figure_files({"a": Chart("a", "", [Panel("lines", "", "", [Series("", [1, 2], [3, 4])])])}, tmp_path)
    assert [writing.write_output(files), writing.write_output(files)] == [[], []]
    figure = tmp_path / f"a.{suffix}"
    figure.write_bytes(figure.read_bytes() + b" ")
    with pytest.raises(DataError, match="changed since"):
        writing.write_output(files)


def test_output_that_was_moved_or_had_its_line_ends_changed_is_still_ours(tmp_path):
    invoke(*PLAN, 900, "--out", tmp_path / "a")
    table = (tmp_path / "a").rename(tmp_path / "b") / "plan.csv"
    table.write_bytes(table.read_bytes().replace(b"\r\n", b"\n"))
    assert run(*PLAN, 800, "--out", table.parent).status == 0
    assert list(contents(tmp_path)) == ["b/plan.csv"]


def test_output_with_no_check_is_replaced_and_a_copy_kept(tmp_path, monkeypatch):
    """As release 0.1.0 wrote it."""
    season, out = write(tmp_path / "s", creel=CREEL), tmp_path / "out"
    with monkeypatch.context() as released:
        released.setattr(writing, "_sealed", lambda path, content: content)
        invoke("report", season, "--out", out)
        invoke(*PLAN, 900, "--out", tmp_path / "same")
    before = contents(out)
    assert "copies were kept" in run("report", write(season, creel=CREEL + "0"), "--out", out).notes
    after = contents(out)
    assert {name.replace("earlier_output/", ""): after[name] for name in after if "earlier" in name} == before
    assert run("report", season, "--out", out).status == 0
    assert contents(out).keys() == after.keys()
    assert run(*PLAN, 900, "--out", tmp_path / "same").status == 0
    assert list(contents(tmp_path / "same")) == ["plan.csv"]


def test_a_read_only_file_is_kept(tmp_path):
    invoke(*PLAN, 900, "--out", tmp_path)
    (tmp_path / "plan.csv").chmod(0o444)
    assert "read-only" in run(*PLAN, 800, "--out", tmp_path, "--overwrite").found("cannot-write")[0]["message"]


def test_staging_is_an_ordinary_folder_and_a_denial_is_tried_once(tmp_path, monkeypatch):
    """On Windows a folder made with mode 0o700 shuts colleagues out of the files that are moved from it."""
    modes = []

    def denied(path, mode=0o777):
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    assert run(*PLAN, 900, "--out", tmp_path).found("cannot-write")
    assert modes == [0o777]


def table(text):
    return f"{text}\r\nProduced by mrcli 0.1.0\r\n".encode()


STOPPED = """
import os, pathlib, signal, sys
from mrcli.output.writing import write_output
out, moves, replace = pathlib.Path(sys.argv[1]), iter(range(99)), pathlib.Path.replace
def stopping(source, target):
    if next(moves) == int(sys.argv[2]):
        os._exit(9)
    return replace(source, target)
pathlib.Path.replace = stopping
write_output({out / name: b"new\\r\\n" for name in ("a.csv", "tables/b.csv", "c.csv")})
"""


def killed_after(moves, out):
    writing.write_output({out / name: table("old") for name in ("a.csv", "tables/b.csv")})
    assert subprocess.run([sys.executable, "-c", STOPPED, out, str(moves)], cwd=ROOT, check=False).returncode == 9


@pytest.mark.parametrize("moves", range(5))
def test_the_next_run_finishes_a_swap_that_was_killed(tmp_path, moves):
    killed_after(moves, tmp_path)
    assert run(*PLAN, 900, "--out", tmp_path).status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "c.csv", "plan.csv", "tables"]
    assert [(tmp_path / name).read_text()[:3] for name in ("a.csv", "tables/b.csv", "c.csv")] == ["new"] * 3


def test_work_done_after_a_kill_is_kept(tmp_path):
    killed_after(1, tmp_path)
    (tmp_path / "a.csv").write_text("mine")
    invoke(*PLAN, 900, "--out", tmp_path)
    assert (tmp_path / "a.csv").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
def test_a_terminated_run_undoes_its_swap(tmp_path):
    invoke(*PLAN, 900, "--out", tmp_path)
    before = contents(tmp_path)
    script = STOPPED.partition("write_output({")[0].replace("os._exit(9)", "signal.raise_signal(signal.SIGTERM)")
    script += f"from mrcli.__main__ import main; sys.argv[1:] = [*{PLAN}, '800', '--out', str(out)]; main()"
    ended = subprocess.run(
        [sys.executable, "-c", script.replace("int(sys.argv[2])", "1"), tmp_path], cwd=ROOT, check=False
    )
    assert ended.returncode == 128 + signal.SIGTERM
    assert (contents(tmp_path), len(list(tmp_path.iterdir()))) == (before, 1)


def test_a_hidden_folder_of_the_first_release_gives_its_file_back(tmp_path):
    (tmp_path / ".mrcli-k3j_9xq1").mkdir()
    (tmp_path / ".mrcli-k3j_9xq1/old-notes.csv").write_text("mine")
    invoke(*PLAN, 900, "--out", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.csv", "plan.csv"]


def test_a_swap_that_cannot_be_undone_loses_nothing(tmp_path, monkeypatch):
    invoke(*PLAN, 900, "--out", tmp_path)
    before, replace, calls = (tmp_path / "plan.csv").read_bytes(), Path.replace, iter(range(99))

    def drive_gone(source, target):
        if next(calls) > 0:
            raise OSError(errno.EIO, "Input/output error")
        return replace(source, target)

    with monkeypatch.context() as failing:
        failing.setattr(Path, "replace", drive_gone)
        assert "Run the command again" in run(*PLAN, 800, "--out", tmp_path).found("cannot-write")[0]["message"]
    assert before in contents(tmp_path).values()
    assert run(*PLAN, 800, "--out", tmp_path).status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["plan.csv"]


def test_a_run_that_is_still_writing_is_left_alone(tmp_path, monkeypatch):
    replace, others = Path.replace, [{tmp_path / "b.csv": table("b")}]

    def meanwhile(source, target):
        if others:
            writing.write_output(others.pop())
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", meanwhile)
    writing.write_output({tmp_path / "a.csv": table("a")})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.csv"]


@pytest.mark.parametrize("running", [False, True])
def test_windows_locks_tell_a_running_swap_from_a_dead_one(tmp_path, monkeypatch, running):
    def locking(descriptor, mode, length):
        if running:
            raise PermissionError(errno.EACCES, "Permission denied")

    left = tmp_path / "mrcli-unfinished-0123abcd"
    left.mkdir()
    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(sys, "platform", "win32")
    writing.recover(tmp_path)
    assert left.exists() == running
