"""`mrcli survival`."""

from typing import TYPE_CHECKING

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Confidence
from mrcli.cli.options.inputs import Inputs, SeasonPaths, Years

if TYPE_CHECKING:
    from mrcli.results import Result


def survival(
    seasons: SeasonPaths = None,
    *,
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

        return by_year("survival", inputs.load_years(seasons, years, output, counting, confidence=confidence), years)
    first, *others = inputs.load_each(seasons, output, counting, confidence=confidence)
    if not others:
        return survival(first)
    from mrcli.analyses.side_by_side import survival_by_season

    return survival_by_season([first, *others])
