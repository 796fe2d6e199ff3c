"""`mrcli asl`."""

from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPath, reading
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.results.tables import Result
from mrcli.season.study import CompositionKeys, CountingKeys, ModelKeys, PassageKeys, TestKeys


def asl(
    season: SeasonPath = None,
    *,
    total: Annotated[float | None, option("Expand the samples to this many fish, such as a harvest.", "N")] = None,
    total_se: Annotated[float | None, option("The SE of that total, if it is an estimate.", "SE")] = None,
    years: Annotated[str | None, option("Run each of several seasons (all, or 2015-2019), or pooled.", "YEARS")] = None,
    inputs: Annotated[Inputs, reading(CompositionKeys, PassageKeys, CountingKeys, ModelKeys, TestKeys)],
    output: FigureOutput,
) -> Result:
    """Estimate the age, sex and length composition of spawners and weir passage.

    Examples:
      mrcli asl sample_data/karluk_1996 --no-fpc --within-sex
      mrcli asl sample_data/weir_season --species coho
      mrcli asl sample_data/karluk_1995_harvest --total 71 --total-se 8
    """
    from mrcli.analyses.asl import asl
    from mrcli.passage.history import history_files

    if years:
        if total is not None or total_se is not None:
            raise UsageError("--total is one season's, so it cannot go with --years.")
        from mrcli.analyses.across_years import by_year

        return by_year("asl", inputs.load_years(season, years, output), years)
    loaded = inputs.load(season, output)
    output.inputs += history_files(loaded)
    return asl(loaded, total, total_se)
