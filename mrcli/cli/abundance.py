"""`mrcli abundance`."""

from pathlib import Path
from typing import Annotated

from mrcli.cli.destinations import FigureOutput
from mrcli.cli.inputs import Inputs, MatrixPath, SeasonPaths, Years, reading
from mrcli.cli.options import fish_option, option
from mrcli.cli.progress import bootstrap_progress
from mrcli.findings import UsageError
from mrcli.results.tables import Result
from mrcli.season.study import CountingKeys, ModelKeys, TestKeys


def abundance(
    seasons: SeasonPaths = None,
    *,
    marked: Annotated[
        int | None, fish_option("M, with --examined and --recaptured, in place of a season.", "M")
    ] = None,
    examined: Annotated[int | None, fish_option("C, the fish examined for marks.", "C")] = None,
    recaptured: Annotated[int | None, fish_option("R, the marked fish among them.", "R")] = None,
    matrix: MatrixPath = None,
    years: Years = None,
    histories: Annotated[Path | None, option("Write capture histories for Program MARK and RMark.", "FILE.inp")] = None,
    inputs: Annotated[Inputs, reading(CountingKeys, ModelKeys, TestKeys, "add_rows", "minutes_counted")],
    output: FigureOutput,
) -> Result:
    """Estimate abundance, say which model and why, and account for M, C and R.

    Examples:
      mrcli abundance sample_data/karluk_1996
      mrcli abundance sample_data/karluk_1996 --model stratified --by sex
      mrcli abundance --marked 196 --examined 2613 --recaptured 70
    """
    from mrcli.analyses.abundance import abundance, abundance_from_counts, abundance_from_matrix

    if histories and histories.suffix.lower() != ".inp":
        raise UsageError(f"--histories names a file to write, such as {histories.stem or 'fish'}.inp.")
    if histories and (years or matrix or marked is not None or len(seasons or ()) > 1):
        raise UsageError("--histories takes the fish of one season.")
    with bootstrap_progress() as progress:
        if (marked, examined, recaptured) != (None, None, None):
            inputs.refuse_with("counts", seasons or matrix or years)
            if marked is None or examined is None or recaptured is None:
                raise UsageError("Give all three of --marked, --examined and --recaptured.")
            return abundance_from_counts(marked, examined, recaptured, progress, **inputs.settings)
        if matrix:
            inputs.refuse_with("--matrix", seasons or years)
            output.inputs.append(matrix)
            return abundance_from_matrix(matrix, progress, **inputs.settings)
        if years:
            from mrcli.analyses.across_years import by_year

            return by_year("abundance", inputs.load_years(seasons, years, output), years)
        first, *others = inputs.load_each(seasons, output)
        if not others:
            result = abundance(first, progress)
            if histories:
                from mrcli.analyses.abundance.designs.mark import capture_histories

                text, notes = capture_histories(first)
                output.files[histories] = text.encode()
                result.actions.append(" ".join([f"Capture histories for {histories}:", *notes]))
            return result
        from mrcli.analyses.side_by_side import abundance_by_season

        return abundance_by_season([first, *others], progress)
