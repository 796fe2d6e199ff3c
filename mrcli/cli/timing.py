"""`mrcli timing`."""

from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.counting import TagColor
from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath, Years
from mrcli.cli.options.passage import Passage

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def timing(
    season: SeasonPath = None,
    *,
    years: Years = None,
    as_of: Annotated[str | None, option("Use the weir counts up to this day.", "DATE")] = None,
    inputs: Inputs,
    passage: Passage,
    tag_color: TagColor = None,
    output: FigureOutput,
) -> "Result":
    """Describe run timing at weirs and by stock, and migration between towers.

    Example:
      mrcli timing sample_data/kuskokwim_2015
    """
    from mrcli.analyses.timing import timing
    from mrcli.passage.history import history_files

    if years:
        from mrcli.analyses.across_years import by_year

        return by_year(
            "timing", inputs.load_years(season, years, output, passage, as_of=as_of, tag_color=tag_color), years
        )
    loaded = inputs.load(season, output, passage, as_of=as_of, tag_color=tag_color)
    output.inputs += history_files(loaded)
    return timing(loaded)
