"""`mrcli timing`."""

from typing import TYPE_CHECKING

from mrcli.cli.options.counting import TagColor
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath, Years

if TYPE_CHECKING:
    from mrcli.results import Result


def timing(
    season: SeasonPath = None, *, years: Years = None, inputs: Inputs, tag_color: TagColor = None, output: FigureOutput
) -> "Result":
    """Describe run timing at weirs and by stock, and migration between towers.

    Example:
      mrcli timing sample_data/kuskokwim_2015
    """
    from mrcli.analyses.timing import timing

    if years:
        from mrcli.analyses.across_years import by_year

        return by_year("timing", inputs.load_years(season, years, output, tag_color=tag_color), years)
    return timing(inputs.load(season, output, tag_color=tag_color))
