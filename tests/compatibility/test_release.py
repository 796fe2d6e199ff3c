"""Scripts written against a release keep working: additions pass these tests, and removals fail."""

import inspect
import json
import shlex
import tomllib
from contextlib import chdir
from functools import cache
from pathlib import Path

import pytest
import typer.main
from helpers import SAMPLES, invoke

import mrcli
from mrcli.cli.app import app
from mrcli.findings.registry import rules

HERE = Path(__file__).parent
# The records of each release, by its commit: one of its interface, and one for each command.
RELEASES = {
    folder.name.removeprefix("release_"): {
        path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(folder.glob("*.toml"))
    }
    for folder in sorted(HERE.glob("release_*"))
}
INTERFACES = {commit: records["interface"] for commit, records in RELEASES.items()}
FINDING_CODES = {code for interface in INTERFACES.values() for code in interface["finding_codes"].split()}
RUNS = [
    pytest.param(record["columns"], run, id=f"{commit} {run['command'][:70]}")
    for commit, records in RELEASES.items()
    for record in records.values()
    for run in record.get("run", ())
]
INPUTS = HERE / "release_9395b42" / "inputs"
"""Small synthetic forms, for the tables that no sample season gives."""


def each_of(part):
    """A case for each command or function of each release."""
    return [
        pytest.param(interface, name, id=f"{commit} {name}")
        for commit, interface in INTERFACES.items()
        for name in interface[part]
    ]


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(app)


@pytest.mark.parametrize(("interface", "name"), each_of("options"))
def test_options_remain(interface, name, commands):
    command = commands
    for word in name.split():
        command = command.commands[word]
    offered = {flag: option for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    flags = set(interface["options"][name].split())
    assert flags <= offered.keys()
    assert all(offered[flag].is_flag for flag in flags.intersection(interface.get("switches", "").split()))
    assert all(offered[flag].multiple for flag in flags.intersection(interface.get("repeatable", "").split()))


@pytest.mark.parametrize(("interface", "name"), each_of("functions"))
def test_functions_take_the_same_calls(interface, name):
    signature = interface["functions"][name]
    released = inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters
    current = inspect.signature(getattr(mrcli, name)).parameters
    for place, old in enumerate(released.values()):
        new = current[old.name]
        assert (new.kind, new.default) == (old.kind, old.default)
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert list(current).index(old.name) == place
    added = [new for new in current.values() if new.name not in released]
    assert all(new.default is not new.empty or new.kind is new.VAR_KEYWORD for new in added)


def test_results_and_errors_keep_their_attributes():
    season = mrcli.load_season(SAMPLES / "karluk_1996").with_settings(confidence=0.9)
    result = mrcli.abundance(season)
    assert result["abundance"]["confidence"][0] == 0.9
    assert all(isinstance(own, list) for own in (result.summary, result.notes, result.findings, season.findings))
    with pytest.raises(mrcli.DataError) as stopped:
        mrcli.abundance_from_counts(5, 5, 9)
    (finding,) = stopped.value.findings
    assert isinstance(finding, mrcli.Finding)
    assert finding.record().keys() >= {"level", "code", "file", "row", "column", "value", "message"}
    with pytest.raises(mrcli.UsageError):
        mrcli.load_season(SAMPLES / "karluk_1996", confidence=95)


def test_finding_codes_remain():
    """A run of the whole suite also fails unless some test raises each rule: see conftest.py."""
    assert rules().keys() >= FINDING_CODES


@pytest.fixture(scope="module")
def outcome_of(tmp_path_factory):
    """Runs a command once, however many releases recorded it. NEW is a place where nothing is yet."""

    @cache
    def outcome(command):
        new = tmp_path_factory.mktemp("run") / "new"
        words = [word.replace("NEW", str(new)).replace("INPUTS", str(INPUTS)) for word in shlex.split(command)]
        with chdir(SAMPLES):
            return invoke(*words, "--format", "json"), new

    return outcome


@pytest.mark.parametrize(("usual_columns", "run"), RUNS)
def test_runs_give_what_they_gave(usual_columns, run, outcome_of):
    """The first of a run's tables is the one that --format csv prints. `led_by` is a first column of them all."""
    result, new = outcome_of(run["command"])
    assert result.exit_code == run["status"]
    if run["status"] == 2:
        return
    document = json.loads(result.stdout)
    assert document.keys() >= {"command", "version", "tables", "notes", "findings"}
    assert set(run.get("codes", "").split()) <= {finding["code"] for finding in document["findings"]}
    tables, names = document["tables"], run.get("tables", "").split()
    assert set(names) <= tables.keys()
    assert list(tables)[:1] == names[:1]
    columns = usual_columns.get(document["command"], {}) | run.get("columns", {})
    for name in (name for name in names if tables[name] and name in columns):
        own = columns[name].split() if isinstance(columns[name], str) else columns[name]
        released = [*run.get("led_by", "").split(), *own]
        assert list(tables[name][0])[: len(released)] == released, "a new column goes after the released ones"
    assert [file for file in run.get("files", "").split() if not (new / file).is_file()] == []
    for wanted in run.get("row", ()):
        (row,) = [row for row in tables[wanted["table"]] if wanted.get("where", {}).items() <= row.items()]
        assert {key: row[key] for key in wanted["holds"]} == pytest.approx(wanted["holds"])
