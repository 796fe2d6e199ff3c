"""`mrcli diagnose`."""

from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, MatrixPath, SeasonPath, reading
from mrcli.results.tables import Result
from mrcli.season.study import CountingKeys, TestKeys


def diagnose(
    season: SeasonPath = None,
    *,
    matrix: MatrixPath = None,
    inputs: Annotated[Inputs, reading(CountingKeys, TestKeys, "add_rows", "minutes_counted")],
    output: FigureOutput,
) -> Result:
    """Test for selectivity and mixing, and say what follows for the analysis.

    Examples:
      mrcli diagnose sample_data/karluk_1996
      mrcli diagnose sample_data/lost_river_2004 --marking-strata batch --recovery-strata month
    """
    from mrcli.analyses.diagnose import diagnose, diagnose_matrix

    if matrix is None:
        return diagnose(inputs.load(season, output))
    inputs.refuse_with("--matrix", season)
    output.inputs.append(matrix)
    return diagnose_matrix(matrix, **inputs.settings)
