"""`mrcli diagnose`."""

from typing import TYPE_CHECKING

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.declaring import given
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Testing
from mrcli.cli.options.inputs import Inputs, MatrixPath, SeasonPath

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def diagnose(
    season: SeasonPath = None,
    *,
    matrix: MatrixPath = None,
    inputs: Inputs,
    counting: Counting,
    testing: Testing,
    output: FigureOutput,
) -> "Result":
    """Test for selectivity and mixing, and say what follows for the analysis.

    Examples:
      mrcli diagnose sample_data/karluk_1996
      mrcli diagnose sample_data/lost_river_2004 --marking-strata batch --recovery-strata month
    """
    from mrcli.analyses.diagnose import diagnose, diagnose_matrix

    if matrix is None:
        return diagnose(inputs.load(season, output, counting, testing))
    inputs.refuse_with("--matrix", season)
    output.inputs.append(matrix)
    return diagnose_matrix(matrix, **given(counting, testing))
