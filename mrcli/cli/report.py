"""`mrcli report`."""

from pathlib import Path
from typing import Annotated

from mrcli.cli.delivery import failing
from mrcli.cli.destinations import FileOutput
from mrcli.cli.inputs import Inputs, SeasonPath, reading
from mrcli.cli.options import option
from mrcli.cli.progress import steps
from mrcli.findings import UsageError
from mrcli.findings.questions import with_accepted
from mrcli.output.writing import put_right
from mrcli.results.tables import Result
from mrcli.season.study import (
    CompositionKeys,
    CountingKeys,
    ModelKeys,
    PassageKeys,
    TestKeys,
)


def report(
    season: SeasonPath = None,
    *,
    out: Annotated[Path, option("The folder for the document, workbook, tables and figures.", "DIR")],
    template: Annotated[
        Path | None, option("A Word document whose styles, margins, headers and footers the draft takes.", "FILE")
    ] = None,
    years: Annotated[
        str | None, option("Add tables across years: all, or such as 2015-2019. The draft is of the last.", "YEARS")
    ] = None,
    inputs: Annotated[Inputs, reading("place", CountingKeys, ModelKeys, TestKeys, CompositionKeys, PassageKeys)],
    output: FileOutput,
) -> Result:
    """Run every analysis that the forms allow, and write a draft report.

    Example:
      mrcli report sample_data/karluk_1996 --out fds
    """
    from mrcli.analyses.inspect import plan_record
    from mrcli.output.bundle import outdated, report_files
    from mrcli.report import add_years, contents, draft_of, files_read, report, season_in_focus

    if out.is_file() or out.suffix.lower() in (".xlsx", ".docx"):
        raise UsageError(f"{out} should be a folder: a report is several files.")
    if template and not template.is_file():
        raise UsageError(f"The template {template} does not exist.")
    loaded = inputs.load(season, output)
    in_focus = season_in_focus(loaded, years) if years else loaded
    read = files_read(loaded)
    if template:
        read[template] = []
    output.inputs += read
    with steps() as starting:
        made = report(in_focus, starting)
        if years:
            add_years(made, loaded, years, starting)
        made.findings = with_accepted([*output.findings, *made.findings], output.accepted)
        result = contents(made)
        if not failing(made.findings, output.strict):
            options = {**in_focus.options, **({"years": years} if years else {}), "lenient": loaded.lenient}
            settings = {"options": options, "seed": loaded.study.seed, "plan": plan_record(loaded)}
            output.files = report_files(made, draft_of(made, in_focus), template, out, read, settings, starting)
            put_right([out])
            output.stale = outdated(out, output.files)
            result.actions.append(f"Wrote report.docx, tables.xlsx, manifest.json, tables and figures in {out}.")
    return result
