"""`mrcli abundance`."""

from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.declaring import fish_option, given
from mrcli.cli.options.destinations import FigureOutput
from mrcli.cli.options.estimating import Modelling, Testing
from mrcli.cli.options.inputs import Inputs, MatrixPath, SeasonPaths, Years
from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.results.tables import Result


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
    inputs: Inputs,
    counting: Counting,
    modelling: Modelling,
    testing: Testing,
    output: FigureOutput,
) -> "Result":
    """Estimate abundance, say which model and why, and account for M, C and R.

    Examples:
      mrcli abundance sample_data/karluk_1996
      mrcli abundance sample_data/karluk_1996 --model stratified --by sex
      mrcli abundance --marked 196 --examined 2613 --recaptured 70
    """
    from mrcli.analyses.abundance import abundance, abundance_from_counts, abundance_from_matrix
    from mrcli.cli.progress import bootstrap_progress

    groups = (counting, modelling, testing)
    with bootstrap_progress() as progress:
        if (marked, examined, recaptured) != (None, None, None):
            inputs.refuse_with("counts", seasons or matrix or years)
            if marked is None or examined is None or recaptured is None:
                raise UsageError("Give all three of --marked, --examined and --recaptured.")
            return abundance_from_counts(marked, examined, recaptured, progress, **given(*groups))
        if matrix:
            inputs.refuse_with("--matrix", seasons or years)
            output.inputs.append(matrix)
            return abundance_from_matrix(matrix, progress, **given(*groups))
        if years:
            from mrcli.analyses.across_years import by_year

            return by_year("abundance", inputs.load_years(seasons, years, output, *groups), years)
        first, *others = inputs.load_each(seasons, output, *groups)
        if not others:
            return abundance(first, progress)
        from mrcli.analyses.side_by_side import abundance_by_season

        return abundance_by_season([first, *others], progress)
