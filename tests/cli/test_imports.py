"""The Python interface, and what it loads."""

import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLES, SMALL_ESTIMATE, small

import mrcli


def test_heavy_imports_wait():
    script = (
        "import sys, mrcli, mrcli.cli.app; print('numpy' in sys.modules);"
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


def test_the_special_functions_are_scipys_own_and_leave_it_whole():
    script = (
        "from mrcli.stats import special; import scipy.special, scipy.optimize;"
        "print(all(getattr(special, name) is getattr(scipy.special, name) for name in special.__all__));"
        "print(scipy.special.comb(5, 2))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split() == ["True", "10.0"]
