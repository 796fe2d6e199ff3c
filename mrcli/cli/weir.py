"""`mrcli weir`."""

from pathlib import Path
from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPath, Years, reading
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.results.tables import Result
from mrcli.season.discovery import files_matching
from mrcli.season.study import (
    PassageKeys,
    WeirKeys,
)


def weir(
    season: SeasonPath = None,
    *,
    reconcile: Annotated[Path | None, option("A second record of the weir form to compare.", "FILE")] = None,
    years: Years = None,
    inputs: Annotated[Inputs, reading("as_of", "period_start", PassageKeys, WeirKeys)],
    output: FigureOutput,
) -> Result:
    """Give the morning summary, and with --table daily the whole worksheet.

    Examples:
      mrcli weir sample_data/weir_season --as-of 2024-06-20
      mrcli weir sample_data/weir_season --species coho --table daily
    """
    from mrcli.analyses.weir import weir
    from mrcli.passage.history import history_files

    if years:
        if "history" in inputs.settings or reconcile:
            raise UsageError("--history and --reconcile are for one season, so they cannot go with --years.")
        from mrcli.analyses.across_years import by_year

        return by_year("weir", inputs.load_years(season, years, output), years)
    loaded = inputs.load(season, output)
    output.inputs += [*history_files(loaded), *(files_matching(reconcile) if reconcile else ())]
    return weir(loaded, reconcile=reconcile)
