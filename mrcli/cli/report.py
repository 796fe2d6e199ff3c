"""`mrcli report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mrcli.cli.options.counting import Counting
from mrcli.cli.options.declaring import option
from mrcli.cli.options.destinations import FileOutput
from mrcli.cli.options.estimating import Composing, Modelling, Testing
from mrcli.cli.options.inputs import Inputs, SeasonPath
from mrcli.findings import UsageError

if TYPE_CHECKING:
    from mrcli.results import Result


def report(
    season: SeasonPath = None,
    *,
    out: Annotated[Path, option("The folder for the document, workbook, tables and figures.", "DIR")],
    inputs: Inputs,
    counting: Counting,
    modelling: Modelling,
    testing: Testing,
    composing: Composing,
    output: FileOutput,
) -> "Result":
    """Run every analysis that the forms allow, and write a draft report.

    Example:
      mrcli report sample_data/karluk_1996 --out fds
    """
    from mrcli.analyses.report import contents, files_read, report
    from mrcli.cli.delivery import failing
    from mrcli.cli.progress import steps
    from mrcli.output.bundle import outdated, report_files
    from mrcli.output.writing import put_right

    if out.is_file() or out.suffix.lower() in (".xlsx", ".docx"):
        raise UsageError(f"{out} should be a folder: a report is several files.")
    loaded = inputs.load(season, output, counting, modelling, testing, composing)
    with steps() as starting:
        made = report(loaded, starting)
        made.findings = [*output.findings, *made.findings]
        result = contents(made)
        if not failing(made.findings, output.strict):
            settings = {"options": {**loaded.options, "lenient": loaded.lenient}, "seed": loaded.study.seed}
            output.files = report_files(made, out, files_read(loaded), settings, starting)
            put_right([out])
            output.stale = outdated(out, output.files)
            result.actions.append(f"Wrote report.docx, tables.xlsx, manifest.json, tables and figures in {out}.")
    return result
