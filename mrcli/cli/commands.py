"""The commands, and the typer app that holds them."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from mrcli.cli.wiring import Handler, register
from mrcli.version import __version__

COMMANDS = (
    *("init", "validate", "abundance", "diagnose", "asl", "survival", "timing", "weir", "bycatch", "harvest"),
    *("report", "plan abundance", "plan composition"),
)
"""Each is a function in this folder: its first word names the module, and its last the function."""


def handler_of(command: str) -> Handler:
    words = command.split()
    handler: Handler = getattr(import_module(f"mrcli.cli.{words[0]}"), words[-1])
    return handler


def _group(about: str, example: str) -> typer.Typer:
    # Plain help: rich's would take longer to import than an analysis takes to run.
    return typer.Typer(
        help=f"{about}\n\n\b\nExample:\n  {example}",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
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


def build_app(words: Sequence[str] = ()) -> typer.Typer:
    """With what the command line `words` needs, or else with everything. Building the rest would only cost time."""
    app = _group(
        "Field forms in, defensible numbers out, for salmon and steelhead studies.",
        "mrcli abundance sample_data/karluk_1996",
    )
    app.callback()(_options)
    named = [name for name in COMMANDS if name.split()[0] in words[:1]]
    plan = _group("Find sample sizes for next season.", "mrcli plan abundance --population 6384 --examined 2011")
    if not named or words[0] == "plan":
        app.add_typer(plan, name="plan")
    for name in named or COMMANDS:
        register(plan if name.startswith("plan ") else app, name, handler_of(name), words if named else None)
    return app
