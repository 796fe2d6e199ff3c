"""The commands, and the typer app that holds them."""

from typing import Annotated

import typer

from mrcli.cli import (
    abundance,
    asl,
    brood,
    bycatch,
    diagnose,
    explain,
    harvest,
    init,
    inspect,
    plan,
    report,
    review,
    survival,
    timing,
    validate,
    weir,
)
from mrcli.cli.wiring import Handler, register
from mrcli.version import __version__

COMMANDS: dict[str, Handler] = {
    "init": init.init,
    "inspect": inspect.inspect,
    "validate": validate.validate,
    "review": review.review,
    "explain": explain.explain,
    "abundance": abundance.abundance,
    "diagnose": diagnose.diagnose,
    "asl": asl.asl,
    "survival": survival.survival,
    "timing": timing.timing,
    "weir": weir.weir,
    "bycatch": bycatch.bycatch,
    "harvest": harvest.harvest,
    "brood": brood.brood,
    "report": report.report,
    "plan abundance": plan.abundance,
    "plan composition": plan.composition,
}


def _group(about: str, example: str) -> typer.Typer:
    return typer.Typer(
        help=f"{about}\n\n\b\nExample:\n  {example}",
        no_args_is_help=True,
        rich_markup_mode="rich",
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mrcli {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


def build_app(first_word: str | None = None) -> typer.Typer:
    """With every command; or, if the command line starts with the name of one, with that alone."""
    app = _group(
        "Field forms in, defensible numbers out, for salmon and steelhead studies.",
        "mrcli abundance sample_data/karluk_1996",
    )
    app.callback()(_options)
    plan = _group("Find sample sizes for next season.", "mrcli plan abundance --population 6384 --examined 2011")
    app.add_typer(plan, name="plan")
    for name in [name for name in COMMANDS if name.split()[0] == first_word] or COMMANDS:
        register(plan if name.startswith("plan ") else app, name, COMMANDS[name], COMMANDS)
    return app
