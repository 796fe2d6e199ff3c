"""`mrcli harvest`."""

from typing import TYPE_CHECKING

from mrcli.cli.options.destinations import TableOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def harvest(season: SeasonPath = None, *, inputs: Inputs, output: TableOutput) -> "Result":
    """Add up the creel census, and expand household surveys to communities.

    Example:
      mrcli harvest sample_data/karluk_1995_harvest
    """
    from mrcli.analyses.harvest import harvest

    return harvest(inputs.load(season, output))
