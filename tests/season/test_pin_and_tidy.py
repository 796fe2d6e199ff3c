"""For any season that reads, the pinned season and the tidy season give the results of the original."""

import csv
import shutil
import tempfile
from pathlib import Path

import pytest
from helpers import FIELD_DATA, SAMPLES, invoke, needs_field_data, run, small, table, write
from hypothesis import given, settings
from hypothesis import strategies as st

COMMANDS = ("abundance", "asl", "weir", "timing", "survival", "bycatch", "harvest")
OF_THE_FILES = ("ledger", "sensitivity")
"""Tables that name files and rows."""


def results(season, *options, commands=COMMANDS, without=()):
    done = {command: run(command, season, *options) for command in commands}
    return {
        (command, name): [{k: f"{v:.9g}" if isinstance(v, float) else v for k, v in row.items()} for row in rows]
        for command, own in done.items()
        for name, rows in own.tables.items()
        if name not in without
    }


def assert_both_agree(season, scratch, *options, commands=COMMANDS):
    copy = scratch / "copy" / season.name
    copy.parent.mkdir()
    shutil.copytree(season, copy, copy_function=shutil.copyfile) if season.is_dir() else shutil.copyfile(season, copy)
    copy.chmod(0o755)
    before = results(copy, *options, commands=commands)
    assert before
    reading = [own for own in options if not own.startswith("--years")]
    done = invoke("inspect", copy, *reading, "--pin", "--tidy", scratch / "tidy")
    assert done.exit_code == 0, done.output
    assert results(copy, *options, commands=commands) == before
    kept = [own for own in options if own.startswith("--years")]
    tidy = results(scratch / "tidy", *kept, commands=commands, without=OF_THE_FILES)
    assert tidy == {key: rows for key, rows in before.items() if key[1] not in OF_THE_FILES}


@pytest.mark.parametrize(
    "season", sorted(path.parent for path in SAMPLES.glob("*/study.toml")), ids=lambda path: path.name
)
def test_the_samples(season, tmp_path):
    assert_both_agree(season, tmp_path, commands=("brood",) if "brood" in season.name else COMMANDS)


@needs_field_data
@pytest.mark.parametrize(
    "line",
    [
        *("karluk_2019: abundance asl", "deshka_2023: asl weir", "beaver: abundance", "lake_trout.csv: asl"),
        *("minto_2025 --lenient: abundance", "mille_lacs_pike.csv --length-unit=in: abundance"),
        *("pitka_2015_2019 --species=chinook --years=all: asl", "situk_weir_1988-2021.csv --years=2019-2021: weir"),
        *("chilkoot_weir_1976-2022.csv --year=2021: weir", "karluk_kelts_1976_2019.csv --year=2019: weir"),
        "deshka_brood.csv: brood",
    ],
)
def test_the_real_seasons(line, tmp_path):
    (name, *options), commands = (part.split() for part in line.split(":"))
    assert_both_agree(FIELD_DATA / name, tmp_path, *options, commands=commands)


DATES = ["{m}/{d}/2024", "{d}/{m}/2024", "2024-0{m}-{d}", "{d}-Jun-24"]
FISH = st.tuples(
    st.integers(13, 28),
    st.sampled_from(["F", "M", "2", "male", ""]),
    st.integers(400, 900),
    st.sampled_from(["1.2", "1.3", "x.3", "r", ""]),
)


@settings(max_examples=15)
@given(
    fish=st.lists(FISH, min_size=6, max_size=20),
    dates=st.sampled_from(DATES),
    length=st.sampled_from([("Length", 1), ("MEF (cm)", 0.1), ("Fork length, mm", 1)]),
    title=st.booleans(),
    remark=st.sampled_from(["", "=1+1", "-thin", "bright"]),
)
def test_any_way_of_typing_a_sample(fish, dates, length, title, remark):
    rows = [
        f"{dates.format(m=6, d=day)};{sex};{mm * length[1]:g};{age};{remark};3".replace(
            ".", ",", length[1] < 1 and mm % 10 > 0
        )
        for day, sex, mm, age in fish
    ]
    with tempfile.TemporaryDirectory() as folder:
        text = "Samples at the weir\n" * title + table(f"Date;Sex;{length[0]};Age;Notes;Depth", rows)
        assert_both_agree(write(Path(folder) / "season", asl=text), Path(folder), commands=["asl"])


def test_one_sheet_of_both_events(tmp_path):
    rows = [f"5/1/2024,{tag},,600" for tag in range(1, 21)] + [
        f"6/1/2024,,{tag if tag < 9 else ''},610" for tag in range(1, 31)
    ]
    season = write(tmp_path / "s", fish=table("Date,Mark Tag,Recap Tag,Length", rows))
    assert_both_agree(season, tmp_path, "--second-event=2024-06-01", commands=["abundance"])
    assert run("abundance", tmp_path / "copy/s").counts == (20, 30, 8)


def test_a_pinned_order_of_dates_outlasts_new_rows(tmp_path):
    write(tmp_path, weir="Date,Count\n13/6/2024,5\n14/6/2024,5", study='# Mine.\nname = "Creek"  # also mine')
    invoke("inspect", tmp_path, "--pin")
    once = (tmp_path / "study.toml").read_text("utf-8")
    assert once.startswith('# Mine.\nname = "Creek"  # also mine\n')
    invoke("inspect", tmp_path, "--pin")
    assert (tmp_path / "study.toml").read_text("utf-8") == once
    write(tmp_path, weir="Date,Count\n1/7/2024,5\n2/7/2024,5")
    assert run("weir", tmp_path).rows("daily")[0]["date"] == "2024-07-01"


def test_pinning_answers_no_question(tmp_path):
    write(tmp_path, weir=table("Date,Count", (f"{month}/6/2024,5" for month in range(1, 10))))
    invoke("inspect", tmp_path, "--pin")
    assert run("validate", tmp_path).found("doubtful-date-order")


def test_tidy_forms_replace_nothing_and_run_nothing(tmp_path):
    season = small(tmp_path / "s", asl="Sex,Length,Comments,=Odd\nF,600,=HYPERLINK(1),@x")
    before = {path: path.read_bytes() for path in season.iterdir()}
    assert invoke("inspect", season, "--tidy", season).exit_code != 0
    assert {path: path.read_bytes() for path in season.iterdir()} == before
    invoke("inspect", season, "--tidy", tmp_path / "tidy")
    cells = [
        cell for row in csv.reader((tmp_path / "tidy/asl.csv").read_text("utf-8-sig").splitlines()) for cell in row
    ]
    assert {"'=HYPERLINK(1)", "'=Odd", "'@x"} <= set(cells)
