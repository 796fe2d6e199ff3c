"""Mark-recapture, weir and harvest analyses for salmon and steelhead field studies.

>>> import mrcli
>>> season = mrcli.load_season("sample_data/karluk_1996")
>>> round(mrcli.abundance(season)["abundance"]["estimate"][0])
7252
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mrcli.findings import DataError, Finding, UsageError
from mrcli.version import __version__

if TYPE_CHECKING:
    from mrcli.analyses.abundance import abundance, abundance_from_counts, abundance_from_matrix
    from mrcli.analyses.abundance.designs.mark import capture_histories
    from mrcli.analyses.across_years import by_year
    from mrcli.analyses.asl import asl
    from mrcli.analyses.brood import brood
    from mrcli.analyses.bycatch import bycatch
    from mrcli.analyses.diagnose import diagnose, diagnose_matrix
    from mrcli.analyses.explain import explain
    from mrcli.analyses.harvest import harvest
    from mrcli.analyses.inspect import inspect
    from mrcli.analyses.plan import plan_abundance, plan_composition
    from mrcli.analyses.side_by_side import abundance_by_season, survival_by_season
    from mrcli.analyses.survival import survival
    from mrcli.analyses.timing import timing
    from mrcli.analyses.validate import validate
    from mrcli.analyses.weir import weir
    from mrcli.reviewing import review
    from mrcli.season.loader import load_season

__all__ = [
    "DataError",
    "Finding",
    "UsageError",
    "__version__",
    "abundance",
    "abundance_by_season",
    "abundance_from_counts",
    "abundance_from_matrix",
    "asl",
    "brood",
    "by_year",
    "bycatch",
    "capture_histories",
    "diagnose",
    "diagnose_matrix",
    "explain",
    "harvest",
    "inspect",
    "load_season",
    "plan_abundance",
    "plan_composition",
    "review",
    "survival",
    "survival_by_season",
    "timing",
    "validate",
    "weir",
]

_HOMES = {
    "capture_histories": "analyses.abundance.designs.mark",
    "review": "reviewing",
    "load_season": "season.loader",
    "by_year": "analyses.across_years",
    "abundance_by_season": "analyses.side_by_side",
    "survival_by_season": "analyses.side_by_side",
}


def __getattr__(name: str) -> object:
    """Import each function when it is first used, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'mrcli' has no attribute {name!r}")
    home = _HOMES.get(name, f"analyses.{name.split('_')[0]}")
    function = getattr(import_module(f"mrcli.{home}"), name)
    return import_module("mrcli.audit").heeding_accepted(function) if home.startswith("analyses") else function
