"""`mrcli bycatch`."""

from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPath, Years, reading
from mrcli.results.tables import Result
from mrcli.season.study import BycatchKeys


def bycatch(
    season: SeasonPath = None,
    *,
    years: Years = None,
    inputs: Annotated[Inputs, reading(BycatchKeys, "confidence")],
    output: FigureOutput,
) -> Result:
    """Estimate commercial bycatch from sampled deliveries and fish tickets.

    Example:
      mrcli bycatch sample_data/karluk_1995_harvest
    """
    from mrcli.analyses.bycatch import bycatch

    if years:
        from mrcli.analyses.across_years import by_year

        loaded = inputs.load_years(season, years, output)
        return by_year("bycatch", loaded, years)
    return bycatch(inputs.load(season, output))
