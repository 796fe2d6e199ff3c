"""The Python interface, and what it loads."""

import subprocess
import sys

import pytest
import typer.main
from helpers import ROOT, SAMPLES, SMALL_ESTIMATE, run, small

import mrcli
from mrcli.cli.app import app
from mrcli.forms.catalog import FORMS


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


def test_an_option_comes_from_its_key():
    (option,) = [own for own in typer.main.get_command(app).commands["asl"].params if own.name == "strata"]
    assert (option.opts, option.metavar) == (["--strata"], "N")
    assert option.help == "Time strata at the weir, as equal parts of the run. Default: 4."


def test_a_short_flag_goes_to_its_commands_own_key():
    usual, normal = (run("bycatch", SAMPLES / "karluk_1995_harvest", *own) for own in ([], ["--interval", "normal"]))
    assert normal == run("bycatch", SAMPLES / "karluk_1995_harvest", "--bycatch-interval", "normal") != usual


def test_each_form_of_the_catalog_is_the_model_of_that_name():
    assert [model.form for model in FORMS.values()] == list(FORMS)
    assert "tags" not in FORMS
