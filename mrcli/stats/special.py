"""SciPy's special functions, without the wait for the rest of their package.

`import scipy.special` also loads its support for other array libraries, which takes longer than most analyses. The
compiled functions need none of that, so they are loaded alone. They are the very objects that `scipy.special` exports.
"""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = [
    "bdtr",
    "betaincinv",
    "chdtrc",
    "expit",
    "gammaincinv",
    "kolmogorov",
    "ndtr",
    "stdtr",
    "stdtrit",
    "xlogy",
]

_PACKAGE = "scipy.special"


def _home() -> ModuleType:
    """The compiled module, or the whole package if that is loaded already or a SciPy keeps them elsewhere."""
    if _PACKAGE not in sys.modules and (spec := find_spec(_PACKAGE)):
        sys.modules[_PACKAGE] = module_from_spec(spec)  # an empty stand-in, so that the package is not run
        try:
            compiled = import_module(f"{_PACKAGE}._ufuncs")
            if all(hasattr(compiled, name) for name in __all__):
                return compiled
        except (ImportError, AttributeError):
            pass
        finally:
            del sys.modules[_PACKAGE]
    return import_module(_PACKAGE)


if TYPE_CHECKING:
    from scipy.special import bdtr, betaincinv, chdtrc, expit, gammaincinv, kolmogorov, ndtr, stdtr, stdtrit, xlogy
else:
    globals().update({name: function for name, function in vars(_home()).items() if name in __all__})
