"""The answer first, the findings last, and help and commands that can be used as printed."""

import csv
import io
import re
import shlex
import sys
import tomllib
from pathlib import Path, PureWindowsPath

import pytest
from helpers import SAMPLES, SMALL_ESTIMATE, invoke, run, small, write

from mrcli.cli.commands import COMMANDS
from mrcli.cli.delivery import deliver, deliver_failure
from mrcli.cli.destinations import Format, Output
from mrcli.findings import DataError, Place, choices, error, note, warning
from mrcli.output.display import show
from mrcli.results.phrases import command
from mrcli.results.tables import HUNDREDTHS, PERCENT, Cell, Result

COUNTS = ("abundance", "--marked", 196, "--examined", 2613, "--recaptured", 70)


def screen(monkeypatch, result, **options):
    """Both streams, in the order in which a terminal gets them."""
    both = io.StringIO()
    monkeypatch.setattr(sys, "stdout", both)
    monkeypatch.setattr(sys, "stderr", both)
    if isinstance(result, DataError):
        deliver_failure("abundance", result, Output(**options))
    else:
        deliver(result, Output(**options))
    return both.getvalue()


def wordy():
    findings = [note("n", "Aside."), warning("z", "Weighty."), warning("a", "Slight."), warning("z", "Last.")]
    notes = [f"Reason {number}." for number in range(8)]
    return Result("abundance", "Creek", summary=["It was 7."], notes=notes, findings=findings, actions=["Written."])


def test_the_answer_is_first_and_notes_are_counted(monkeypatch):
    assert [line for line in screen(monkeypatch, wordy()).splitlines() if line] == [
        "Creek",
        "It was 7.",
        *(f"- Reason {number}." for number in range(6)),
        "- Written.",
        "warning: Weighty. [z]",
        "warning: Slight. [a]",
        "warning: Last. [z]",
        "3 notes not shown; --verbose lists every one.",
    ]


@pytest.mark.parametrize("options", [{"verbose": True}, {"format": Format.JSON}])
def test_verbose_and_json_are_complete(monkeypatch, options):
    printed = screen(monkeypatch, wordy(), **options)
    assert all(text in printed for text in ("Aside.", "Reason 7.", "Written."))


def test_validate_gives_its_verdict_and_then_lists_notes(tmp_path):
    season = small(tmp_path, study='[[exclude]]\nform = "tagging"\ntag = "6"\nreason = "Died"')
    printed = invoke("validate", season).stdout
    assert printed.index("The forms can be analysed.") < printed.index("[excluded]")


def test_repeated_warnings_name_their_rows(monkeypatch):
    result = Result("asl", "Creek", findings=[warning("w", "Odd.", Place("asl.csv", row)) for row in (2, 3, 4, 9)])
    assert "and 3 more like this, in rows 3-4, 9" in screen(monkeypatch, result)
    assert screen(monkeypatch, result, verbose=True).count("Odd.") == 4


def test_a_choice_is_printed_as_toml_only_on_request(monkeypatch):
    reason, place = "a long reason " * 9, Place("a.csv", 2, form="asl")
    stopped = DataError(error("e", "Odd.", place, [choices.exclusion(place, reason)]))
    assert "[[" not in screen(monkeypatch, stopped)
    pasted = tomllib.loads(screen(monkeypatch, stopped, verbose=True).partition("study.toml:")[2])
    assert pasted == {"exclude": [{"form": "asl", "file": "a.csv", "row": 2, "reason": reason}]}


def test_slight_warnings_take_one_line(monkeypatch):
    findings = [warning(code, f"About {code}.", moves=moves) for code, moves in (("a", 0.04), ("b", 0.05), ("c", 0.06))]
    shown = screen(monkeypatch, Result("abundance", "Creek", findings=[*findings, warning("d", "About d.")]))
    assert (re.findall(r"About (.)", shown), "2 slight doubts" in shown) == (["c", "d"], True)


def test_a_small_proportion_is_not_shown_as_nothing():
    cells = [Cell(0.004, HUNDREDTHS), Cell(0.0, HUNDREDTHS), Cell(0.0004, PERCENT), Cell(0.006, HUNDREDTHS)]
    assert list(map(show, cells)) == ["<0.01", "0.00", "<0.1%", "0.01"]


def test_an_option_is_not_parted_from_its_value(monkeypatch):
    result = Result("weir", "Creek", notes=[f'{"word " * 12}--sampling "1 in 37".'])
    assert '--sampling "1 in 37"' in screen(monkeypatch, result)


@pytest.mark.skipif(sys.platform == "win32", reason="reads the command as a POSIX shell does")
@pytest.mark.parametrize("name", ["Karluk River " * 7 + "2026", "Tom's $creek (new)", "-creek"])
def test_the_command_that_init_prints_works(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (line,) = [line for line in invoke("init", "--", name).stdout.splitlines() if "mrcli validate" in line]
    _, *words = shlex.split(line)
    assert Path(words[-1]) == Path(name)
    assert invoke(*words).exit_code == 0


def test_commands_are_quoted_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command("mrcli", PureWindowsPath(r"S:\Tom's data\2026")) == 'mrcli "S:\\Tom\'s data\\2026"'
    assert command("mrcli", PureWindowsPath(r"S:\data\2026"), "R&D") == r'mrcli S:\data\2026 "R&D"'


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_each_option_once_with_the_main_ones_first(name):
    text = invoke(*name.split(), "--help").stdout
    headings = [own for own in re.findall(r"(?m)^╭─ ([\w ]+) ─", text) if own not in ("Arguments", "Options")]
    assert (headings[0], headings[-1]) == ("Main options", "Output")
    flags = re.findall(r"(?m)^│ [ *]{0,3}(--[a-z-]+)", text)
    assert len(flags) == len(set(flags))
    if "--min-length" in flags:
        assert "--min-length" in text.partition("Which fish count")[2].partition("╰")[0]


def test_the_last_of_a_repeated_option_is_used_and_the_others_named():
    found = run(*COUNTS, "--confidence", 0.8, "--confidence=0.5", "--confidence", 0.9)
    assert (found.status, found.selected["confidence"]) == (0, 0.9)
    (finding,) = found.found("option-repeated")
    assert finding["level"] == "warning"
    assert finding["message"].startswith("Dropped --confidence 0.8 and --confidence 0.5:")


def test_a_repeat_that_drops_nothing_is_no_warning(tmp_path):
    assert not run(*COUNTS, "--marked", 196, "--strict", "--strict").findings
    assert not run("init", tmp_path, "--form", "weir", "--form", "asl").findings


def test_opposite_flags_are_a_repeat(tmp_path):
    assert "Dropped --fpc" in run("asl", small(tmp_path), "--fpc", "--no-fpc").found("option-repeated")[0]["message"]


def test_a_repeat_is_named_by_validate_and_when_the_run_fails(tmp_path):
    repeated = (small(tmp_path), "--min-length", 500, "--min-length", 400)
    assert run("validate", *repeated).rows("findings", code="option-repeated")
    assert "[option-repeated]" in invoke("bycatch", tmp_path, "--confidence", 0.8, "--confidence", 0.9).stderr


def test_seasons_side_by_side_go_to_csv_and_to_files(tmp_path):
    seasons = [small(tmp_path / name) for name in "ab"]
    _, *rows = invoke("abundance", *seasons, "--format", "csv", "--out", tmp_path / "out").stdout.splitlines()
    assert [str(SMALL_ESTIMATE) in row for row in rows] == [True, True]
    assert "106" in (tmp_path / "out/seasons.csv").read_text("utf-8-sig")


def test_years_go_to_csv_and_to_files(tmp_path):
    season = write(tmp_path / "s", weir="Date,Count\n6/1/2019,4\n6/2/2019,5\n6/1/2020,700\n6/2/2020,500")
    printed = invoke("weir", season, "--years", "all", "--format", "csv", "--out", tmp_path / "out").stdout
    assert [(row["year"], row["count"]) for row in csv.DictReader(io.StringIO(printed))] == [
        ("2019", "9"),
        ("2020", "1200"),
    ]
    assert '2020,"1,200"' in (tmp_path / "out/seasons.csv").read_text("utf-8-sig")


def test_the_short_ledger_is_for_the_screen_alone(tmp_path):
    season = SAMPLES / "karluk_1996"
    assert "Counted once: 62 fish" in invoke("abundance", season, "--out", tmp_path).stdout
    assert (tmp_path / "ledger.csv").read_text("utf-8").count("Counted once: 62 fish") == 1
    assert invoke("abundance", season, "--table", "ledger").stdout.count("Counted once: 62 fish") == 1


def test_the_blank_forms_of_a_new_season_take_little_room(tmp_path):
    invoke("init", tmp_path)
    (tmp_path / "weir.csv").write_text("Date,Count\n6/1/2026,5\n6/2/2026,7\n")
    printed = invoke("validate", tmp_path).stdout
    assert "weir.csv" in printed
    assert "asl.csv" not in printed.partition("note:")[0]
    assert len(run("validate", tmp_path).tables["forms"]) == 4
