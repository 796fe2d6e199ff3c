"""`mrcli inspect`."""

from pathlib import Path
from typing import Annotated

from mrcli.cli.destinations import TableOutput
from mrcli.cli.inputs import Inputs, SeasonPath, everything
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.output.writing import write_beside, write_study
from mrcli.reading.opening import SUFFIXES
from mrcli.results.phrases import listing
from mrcli.results.tables import Result


def inspect(
    season: SeasonPath = None,
    *,
    pin: Annotated[bool, option("Write the plan in study.toml, so that it never changes.", None, "--pin")] = False,
    tidy: Annotated[Path | None, option("Write the season as clean forms in this new folder.", "DIR")] = None,
    years: Annotated[str | None, option("Taken as the analyses take it; every year is shown.", "YEARS")] = None,
    inputs: Annotated[Inputs, everything()],
    output: TableOutput,
) -> Result:
    """Show how each file is read: which column is what, and which rows are left out.

    Examples:
      mrcli inspect sample_data/karluk_1996
      mrcli inspect sample_data/lost_river_2004 --tidy archive_2004
    """
    from mrcli.analyses.inspect import inspection
    from mrcli.analyses.inspect.pinning import pinned
    from mrcli.analyses.inspect.tidying import tidy_files

    request = inputs.request(season)
    loaded, result = inspection(request)
    if loaded is None:
        if pin or tidy:
            request.load()  # which stops, saying why no form was found
        return result
    output.inputs += loaded.inputs
    output.seasons.append(loaded)
    text = pinned(loaded, request) if pin else None
    if tidy:
        files = tidy_files(loaded, request, tidy)
        others = [path.name for path in sorted(tidy.glob("*")) if path.suffix.lower() in SUFFIXES and path not in files]
        if others or tidy.is_file():
            raise UsageError(
                f"{tidy} {f'already holds {listing(others)}' if others else 'is a file'}. Name a new folder."
            )
        write_beside(files)
        result.actions.append(f"Wrote {listing(path.name for path in files)} in {tidy}.")
    if text is not None:
        write_study(request.study_file, text)
        result.actions.append(
            f"The plan is pinned in {request.study_file}, but for anything that is still in question."
        )
    return result
