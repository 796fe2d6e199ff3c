"""`mrcli weir`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.inputs import Inputs, SeasonPath, Years
from mrcli.cli.options.passage import Passage
from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.results.tables import Result


def weir(
    season: SeasonPath = None,
    *,
    as_of: Annotated[str | None, option("Report to this day; by default, the last one counted.", "DATE")] = None,
    reconcile: Annotated[Path | None, option("A second record of the weir form to compare.", "FILE")] = None,
    sampling: Annotated[str | None, option("'1 in 37', '10 of every 40' or '50 a week'.", "SCHEME")] = None,
    period_start: Annotated[str | None, option("First day of weekly sampling.", "DATE")] = None,
    escapement_goal: Annotated[str | None, option("Lower and upper goal, such as 13000-28000.", "RANGE")] = None,
    years: Years = None,
    passage: Passage,
    inputs: Inputs,
    output: FigureOutput,
) -> "Result":
    """Give the morning summary, and with --table daily the whole worksheet.

    Examples:
      mrcli weir sample_data/weir_season --as-of 2024-06-20
      mrcli weir sample_data/weir_season --species coho --table daily
    """
    from mrcli.analyses.weir import weir
    from mrcli.passage.history import history_files
    from mrcli.season.discovery import files_matching

    settings = {"sampling": sampling, "period_start": period_start, "escapement_goal": escapement_goal}
    if years:
        if passage.history or reconcile:
            raise UsageError("--history and --reconcile are for one season, so they cannot go with --years.")
        from mrcli.analyses.across_years import by_year

        return by_year("weir", inputs.load_years(season, years, output, passage, as_of=as_of, **settings), years)
    loaded = inputs.load(season, output, passage, as_of=as_of, **settings)
    output.inputs += [*history_files(loaded), *(files_matching(reconcile) if reconcile else ())]
    return weir(loaded, reconcile=reconcile)
