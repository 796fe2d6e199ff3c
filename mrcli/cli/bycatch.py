"""`mrcli bycatch`."""

from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Confidence
from mrcli.cli.options.inputs import Inputs, SeasonPath, Years

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def bycatch(
    season: SeasonPath = None,
    *,
    interval: Annotated[str | None, option("gamma (the default), or normal as in the reports.", "KIND")] = None,
    formula: Annotated[str | None, option("The ratio: finite (the default), or report.", "KIND")] = None,
    confidence: Confidence = None,
    years: Years = None,
    inputs: Inputs,
    output: FigureOutput,
) -> "Result":
    """Estimate commercial bycatch from sampled deliveries and fish tickets.

    Example:
      mrcli bycatch sample_data/karluk_1995_harvest
    """
    from mrcli.analyses.bycatch import bycatch

    if years:
        from mrcli.analyses.across_years import by_year

        loaded = inputs.load_years(
            season, years, output, bycatch_interval=interval, bycatch_formula=formula, confidence=confidence
        )
        return by_year("bycatch", loaded, years)
    return bycatch(
        inputs.load(season, output, bycatch_interval=interval, bycatch_formula=formula, confidence=confidence)
    )
