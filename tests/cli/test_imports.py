"""The Python interface, and what it loads."""

import subprocess
import sys
import tomllib

import pytest
from helpers import ROOT, SAMPLES, SMALL_ESTIMATE, small
from typer.testing import CliRunner

import mrcli
from mrcli.cli.app import app
from mrcli.cli.commands import build_app
from mrcli.forms.catalog import FORMS
from mrcli.season.study import Study, documented


def test_heavy_imports_wait():
    script = (
        "import sys, mrcli; from mrcli.cli.app import app; print('numpy' in sys.modules);"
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


def test_an_analysis_leaves_scipy_whole_for_the_users_script():
    script = (
        f"import mrcli; mrcli.abundance(mrcli.load_season({str(SAMPLES / 'karluk_1996')!r}));"
        "import scipy.special; scipy.special.errstate(all='raise'); print(scipy.special.comb(5, 2))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split() == ["10.0"]


@pytest.mark.parametrize(
    "line",
    [
        "abundance karluk_1996 --confidence=0.8 --format json --min-length 500 --min-length 600",
        "asl weir_season --no-fpc --format csv",
        "abundance karluk_1996 --confidense 0.8",
        "abundance karluk_1996 --alpha -1",
        "abundance karluk_1996 --table --strict",
        "abundance karluk_1996 --format xml",
        "abundance --strict -- karluk_1996",
        "plan abundance --examined 100",
        "survival -h",
    ],
)
def test_a_command_built_for_its_line_acts_as_the_whole_app_does(line, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    whole, own = (CliRunner().invoke(built, line.split()) for built in (app, build_app(line.split())))
    assert (own.exit_code, own.stdout, own.stderr) == (whole.exit_code, whole.stdout, whole.stderr)
    assert whole.output


def test_each_form_of_the_catalog_is_the_model_of_that_name():
    assert [model.form for model in FORMS.values()] == list(FORMS)
    assert "tags" not in FORMS


def test_a_study_checked_by_its_own_keys_is_what_the_whole_model_gives():
    examples = [tomllib.loads(f"{name} = {example}") for name, _, example in documented(Study)]
    for settings in [{}, *examples, {name: value for example in examples for name, value in example.items()}]:
        assert Study.of(settings) == Study.model_validate(settings)
