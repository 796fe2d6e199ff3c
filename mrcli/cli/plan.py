"""`mrcli plan`."""

from typing import Annotated, Any

import typer

from mrcli.cli.destinations import TableOutput
from mrcli.cli.options import fish_option, option
from mrcli.results.tables import Result


def _share(text: object) -> float:
    typed = str(text).strip()
    try:
        return float(f"{typed[:-1].strip()}e-2" if typed.endswith("%") else typed)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a share. Give it as 0.25 or 25%.") from None


def _share_option(about: str, metavar: str) -> Any:
    return option(about, metavar, parser=_share)


Level = Annotated[float, _share_option("How often the precision must be met (0.95).", "P")]


def abundance(
    *,
    population: Annotated[int, fish_option("The abundance that you expect.", "N")],
    examined: Annotated[int | None, fish_option("Fish that will be examined; solves for the marks.", "C")] = None,
    marked: Annotated[int | None, fish_option("Fish that will be marked; solves for those to examine.", "M")] = None,
    precision: Annotated[float, _share_option("Relative precision wanted (0.25).", "D")] = 0.25,
    confidence: Level = 0.95,
    mark_loss: Annotated[float, _share_option("Share of marks expected to leave the experiment (0).", "P")] = 0.0,
    output: TableOutput,
) -> Result:
    """Find how many fish to mark or examine; with neither given, equal numbers.

    Example:
      mrcli plan abundance --population 6384 --examined 2011 --precision 0.25
    """
    from mrcli.analyses.plan import plan_abundance

    return plan_abundance(
        population, examined=examined, marked=marked, precision=precision, confidence=confidence, mark_loss=mark_loss
    )


def composition(
    *,
    precision: Annotated[
        float, _share_option("Precision wanted; 0.07, the default, is 7 percentage points.", "D")
    ] = 0.07,
    confidence: Level = 0.95,
    unreadable: Annotated[float, _share_option("Share of scales that cannot be read (0).", "P")] = 0.0,
    population: Annotated[int | None, fish_option("Correct for a finite population of this size.", "N")] = None,
    run: Annotated[int | None, fish_option("The expected run, for a sampling rate.", "N")] = None,
    output: TableOutput,
) -> Result:
    """Find how many fish to sample for age or sex composition.

    Example:
      mrcli plan composition --precision 0.07 --unreadable 0.25 --run 13000
    """
    from mrcli.analyses.plan import plan_composition

    return plan_composition(
        precision=precision, confidence=confidence, unreadable=unreadable, population=population, run=run
    )
