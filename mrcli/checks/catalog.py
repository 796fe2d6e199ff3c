"""Checks across the rows of a form, and between forms: the `CHECKS` of each module in this folder."""

from importlib import import_module
from pkgutil import iter_modules

import mrcli.checks
from mrcli.season.season import Check

_MODULES = [own.name for own in iter_modules(mrcli.checks.__path__) if own.name != "catalog"]
ROW_CHECKS: list[Check] = [
    check for name in _MODULES for check in getattr(import_module(f"mrcli.checks.{name}"), "CHECKS", ())
]
