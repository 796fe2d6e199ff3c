"""The `mrcli` command."""

import gc
import io
import os
import signal
import sys
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from mrcli.cli.streams import StreamError, complain, printing_to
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


@cache
def build_app(first_word: str = "") -> typer.Typer:
    """With the command that `first_word` names, or else with them all. Building the others would only cost time."""
    app = _group(
        "Field forms in, defensible numbers out, for salmon and steelhead studies.",
        "mrcli abundance sample_data/karluk_1996",
    )
    app.callback()(_options)
    plan = _group("Find sample sizes for next season.", "mrcli plan abundance --population 6384 --examined 2011")
    app.add_typer(plan, name="plan")
    for name in [name for name in COMMANDS if name.split()[0] == first_word] or COMMANDS:
        register(plan if name.startswith("plan ") else app, name, handler_of(name))
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command, and is built when asked for."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return build_app()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows-1252 console cannot show every site name; an escape loses nothing and cannot crash.
            stream.reconfigure(errors="backslashreplace")
    # As an exception, a request to stop lets a half-done swap of files be undone.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Our matrices are tiny, so starting a pool of linear-algebra threads only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for plugins, of which we use none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # A run builds many rows and frees few, so frequent collections would only walk them again and again.
    gc.set_threshold(5_000_000)
    try:
        with printing_to(sys.stdout):
            build_app(*sys.argv[1:2])(prog_name="mrcli")
    except StreamError as failure:
        complain(failure)
        sys.exit(1)
    finally:
        gc.freeze()  # nor is there any point in a last collection on the way out
