"""`mrcli asl`."""

from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.composing import Composing
from mrcli.cli.options.counting import Counting
from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Modelling, Testing
from mrcli.cli.options.inputs import Inputs, SeasonPath
from mrcli.cli.options.passage import Passage
from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def asl(
    season: SeasonPath = None,
    *,
    total: Annotated[float | None, option("Expand the samples to this many fish, such as a harvest.", "N")] = None,
    total_se: Annotated[float | None, option("The SE of that total, if it is an estimate.", "SE")] = None,
    years: Annotated[str | None, option("Run each of several seasons (all, or 2015-2019), or pooled.", "YEARS")] = None,
    inputs: Inputs,
    composing: Composing,
    passage: Passage,
    counting: Counting,
    modelling: Modelling,
    testing: Testing,
    output: FigureOutput,
) -> "Result":
    """Estimate the age, sex and length composition of spawners and weir passage.

    Examples:
      mrcli asl sample_data/karluk_1996 --no-fpc --within-sex
      mrcli asl sample_data/weir_season --species coho
      mrcli asl sample_data/karluk_1995_harvest --total 71 --total-se 8
    """
    from mrcli.analyses.asl import asl
    from mrcli.passage.history import history_files

    groups = (composing, passage, counting, modelling, testing)
    if years:
        if total is not None or total_se is not None:
            raise UsageError("--total is one season's, so it cannot go with --years.")
        from mrcli.analyses.across_years import by_year

        return by_year("asl", inputs.load_years(season, years, output, *groups), years)
    loaded = inputs.load(season, output, *groups)
    output.inputs += history_files(loaded)
    return asl(loaded, total, total_se)
