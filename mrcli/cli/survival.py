"""`mrcli survival`."""

from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Confidence
from mrcli.cli.options.inputs import Inputs, SeasonPaths, Years

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def survival(
    seasons: SeasonPaths = None,
    *,
    formula: Annotated[
        str | None, option("Recaptures of unknown class: shared (the default) or report.", "KIND")
    ] = None,
    confidence: Confidence = None,
    years: Years = None,
    inputs: Inputs,
    counting: Counting,
    output: FigureOutput,
) -> "Result":
    """Estimate survival to the weir, by sex, spawning history and marine age.

    Example:
      mrcli survival sample_data/karluk_1996
    """
    from mrcli.analyses.survival import survival

    if years:
        from mrcli.analyses.across_years import by_year

        loaded = inputs.load_years(seasons, years, output, counting, survival_formula=formula, confidence=confidence)
        return by_year("survival", loaded, years)
    first, *others = inputs.load_each(seasons, output, counting, survival_formula=formula, confidence=confidence)
    if not others:
        return survival(first)
    from mrcli.analyses.side_by_side import survival_by_season

    return survival_by_season([first, *others])
