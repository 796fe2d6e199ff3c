"""No one's work is written over, and a write is whole or not at all."""

from pathlib import Path

import pytest
from helpers import SMALL, invoke, run, small, write
from outputs import contents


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
    households = write(tmp_path / "b", households="Community,Harvest,Households\nK,1,5")
    (out / "~$report.docx").touch()
    before = contents(out)
    assert "open in Word or Excel" in run("report", households, "--out", out).found("cannot-write")[0]["message"]
    assert contents(out) == before
    (out / "~$report.docx").unlink()
    invoke("report", households, "--out", out)
    assert sorted(path.name for path in (out / "tables").iterdir()) == ["harvest_households.csv", "mine.csv"]
