"""`mrcli timing`."""

from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPath, Years, reading
from mrcli.results.tables import Result
from mrcli.season.study import PassageKeys


def timing(
    season: SeasonPath = None,
    *,
    years: Years = None,
    inputs: Annotated[Inputs, reading("as_of", "tag_color", PassageKeys)],
    output: FigureOutput,
) -> Result:
    """Describe run timing, the daily catch and effort, and the travel and fates of radio fish.

    Examples:
      mrcli timing sample_data/kuskokwim_2015
      mrcli timing sample_data/lost_river_2004 --table catch
    """
    from mrcli.analyses.timing import timing
    from mrcli.passage.history import history_files

    if years:
        from mrcli.analyses.across_years import by_year

        return by_year("timing", inputs.load_years(season, years, output), years)
    loaded = inputs.load(season, output)
    output.inputs += history_files(loaded)
    return timing(loaded)
