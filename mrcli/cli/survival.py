"""`mrcli survival`."""

from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPaths, Years, reading
from mrcli.results.tables import Result
from mrcli.season.study import CountingKeys, SurvivalKeys


def survival(
    seasons: SeasonPaths = None,
    *,
    years: Years = None,
    inputs: Annotated[Inputs, reading(SurvivalKeys, "confidence", CountingKeys, "add_rows", "minutes_counted")],
    output: FigureOutput,
) -> Result:
    """Estimate survival to the weir, by sex, spawning history and marine age.

    Example:
      mrcli survival sample_data/karluk_1996
    """
    from mrcli.analyses.survival import survival

    if years:
        from mrcli.analyses.across_years import by_year

        loaded = inputs.load_years(seasons, years, output)
        return by_year("survival", loaded, years)
    first, *others = inputs.load_each(seasons, output)
    if not others:
        return survival(first)
    from mrcli.analyses.side_by_side import survival_by_season

    return survival_by_season([first, *others])
