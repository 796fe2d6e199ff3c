"""Scripts written against a release keep working: additions pass these tests, and removals fail."""

import ast
import inspect
import json
import shlex
import tomllib
from pathlib import Path

import pytest
import typer.main
from helpers import ROOT, SAMPLES, invoke

import mrcli
from mrcli.cli.app import app

RECORDS = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).with_name("release_0_1_0").glob("*.toml"))
}
RELEASE = RECORDS["interface"]
RUNS = [run for record in RECORDS.values() for run in record.get("run", ())]


@pytest.mark.parametrize(("name", "options"), RELEASE["options"].items(), ids=list(RELEASE["options"]))
def test_options_remain(name, options):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    offered = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
    assert set(options.split()) <= offered


@pytest.mark.parametrize(("name", "signature"), RELEASE["functions"].items(), ids=list(RELEASE["functions"]))
def test_functions_take_the_same_calls(name, signature):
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
    trees = [ast.parse(file.read_text("utf-8")) for file in (ROOT / "mrcli").rglob("*.py")]
    written = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    assert set(RELEASE["finding_codes"].split()) <= written


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run["command"][:60])
def test_runs_give_what_they_gave(run, tmp_path, monkeypatch):
    """The first of a run's tables is the one that --format csv prints."""
    monkeypatch.chdir(SAMPLES)
    arguments = [tmp_path / "new" if word == "NEW" else word for word in shlex.split(run["command"])]
    result = invoke(*arguments, "--format", "json")
    assert result.exit_code == run["status"]
    if run["status"] == 2:
        return
    document = json.loads(result.stdout)
    assert document.keys() >= {"command", "version", "tables", "notes", "findings"}
    assert set(run.get("codes", "").split()) <= {finding["code"] for finding in document["findings"]}
    tables, names = document["tables"], run.get("tables", "").split()
    assert set(names) <= tables.keys()
    assert list(tables)[:1] == names[:1]
    columns = RECORDS[arguments[0]]["columns"].get(document["command"], {}) | run.get("columns", {})
    for name in (name for name in names if tables[name] and name in columns):
        released = columns[name].split()
        assert list(tables[name][0])[: len(released)] == released, "a new column goes after the released ones"
    for wanted in run.get("row", ()):
        (row,) = [row for row in tables[wanted["table"]] if wanted.get("where", {}).items() <= row.items()]
        assert {key: row[key] for key in wanted["holds"]} == pytest.approx(wanted["holds"])
