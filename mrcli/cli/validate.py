"""`mrcli validate`."""

from typing import TYPE_CHECKING

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.destinations import TableOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath

if TYPE_CHECKING:
    from mrcli.results import Result


def validate(season: SeasonPath = None, *, inputs: Inputs, counting: Counting, output: TableOutput) -> "Result":
    """List every problem in a season, or in one form, with its place and remedy.

    Examples:
      mrcli validate sample_data/karluk_1996
      mrcli validate sample_data/karluk_1996/tagging.csv --strict
    """
    from mrcli.analyses.validate import validate

    loaded = inputs.load(season, output, counting)
    loaded.findings.extend(output.findings)
    return validate(loaded)
