"""`mrcli brood`."""

from pathlib import Path
from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, SeasonPath, reading
from mrcli.cli.options import fish_option, option
from mrcli.findings import UsageError
from mrcli.output.text import tidy_csv
from mrcli.results.tables import Result
from mrcli.season.study import PassageKeys


def brood(
    season: SeasonPath = None,
    *,
    export: Annotated[
        Path | None, option("Write the brood table as a plain CSV, for escapement-goal software.", "FILE")
    ] = None,
    sample_size: Annotated[
        int | None, fish_option("Fish to sample for ages; by default, enough for --objective or 7 points.", "N")
    ] = None,
    inputs: Annotated[Inputs, reading("escapement_goal", "objective", "objective_confidence", PassageKeys)],
    output: FigureOutput,
) -> Result:
    """Build the brood table, and forecast next year's run by age.

    Examples:
      mrcli brood sample_data/brood_years --escapement-goal 13000-28000
      mrcli brood sample_data/brood_years --table brood --export broods.csv
    """
    from mrcli.analyses.brood import brood, plain_brood_table

    if export and (export.is_dir() or export.suffix.lower() != ".csv"):
        raise UsageError(f"--export writes one CSV file, such as broods.csv; {export} is not one.")
    loaded = inputs.load(season, output)
    if loaded.archive and loaded.archive.several and not loaded.study.year:
        typed = output.as_typed  # this command reads every season unasked, and `review` must be told to
        output.as_typed = lambda name: (line := typed(name)) and line + " --years all" * (name == "review")
    result = brood(loaded, sample_size)
    if export:
        output.files[export] = tidy_csv(plain_brood_table(result)).encode()
        result.actions.append(f"The brood table is in {export}.")
    return result
