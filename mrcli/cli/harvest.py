"""`mrcli harvest`."""

from typing import Annotated

from mrcli.cli.destinations import TableOutput
from mrcli.cli.inputs import Inputs, SeasonPath, reading
from mrcli.results.tables import Result


def harvest(season: SeasonPath = None, *, inputs: Annotated[Inputs, reading()], output: TableOutput) -> Result:
    """Add up the creel census, and expand household surveys to communities.

    Example:
      mrcli harvest sample_data/karluk_1995_harvest
    """
    from mrcli.analyses.harvest import harvest

    return harvest(inputs.load(season, output))
