"""`mrcli explain`."""

from typing import Annotated

import typer

from mrcli.analyses.explain import explain as explained
from mrcli.cli.destinations import Output
from mrcli.results.tables import Result


def explain(
    code: Annotated[
        str | None, typer.Argument(metavar="CODE", help="The code in brackets after a finding.", show_default=False)
    ] = None,
    *,
    output: Output,
) -> Result:
    """Say what a finding means and what to do about it; with no code, list them all.

    Example:
      mrcli explain unknown-tag
    """
    return explained(code)
