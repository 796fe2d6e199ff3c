"""`mrcli weir`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath

if TYPE_CHECKING:
    from mrcli.results import Result


def weir(
    season: SeasonPath = None,
    *,
    as_of: Annotated[str | None, option("Report to this day; by default, the last one counted.", "DATE")] = None,
    history: Annotated[Path | None, option("Other years' daily counts, for a run projection.", "FILE")] = None,
    reconcile: Annotated[Path | None, option("A second record of the weir form to compare.", "FILE")] = None,
    sampling: Annotated[str | None, option("'1 in 37', '10 of every 40' or '50 a week'.", "SCHEME")] = None,
    period_start: Annotated[str | None, option("First day of weekly sampling.", "DATE")] = None,
    escapement_goal: Annotated[str | None, option("Lower and upper goal, such as 13000-28000.", "RANGE")] = None,
    inputs: Inputs,
    output: FigureOutput,
) -> "Result":
    """Give the morning summary, and with --table daily the whole worksheet.

    Examples:
      mrcli weir sample_data/weir_season --as-of 2024-06-20
      mrcli weir sample_data/weir_season --species coho --table daily
    """
    from mrcli.analyses.weir import weir

    loaded = inputs.load(season, output, sampling=sampling, period_start=period_start, escapement_goal=escapement_goal)
    output.inputs += filter(None, (history, reconcile))
    return weir(loaded, as_of, history, reconcile)
