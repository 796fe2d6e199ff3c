"""The `mrcli` command."""

import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

from mrcli.cli import abundance, asl, bycatch, diagnose, harvest, init, plan, report, survival, timing, validate, weir
from mrcli.cli.streams import StreamError, complain, printing_to
from mrcli.cli.wiring import Handler, register
from mrcli.version import __version__

COMMANDS: dict[str, Handler] = {
    "init": init.init,
    "validate": validate.validate,
    "abundance": abundance.abundance,
    "diagnose": diagnose.diagnose,
    "asl": asl.asl,
    "survival": survival.survival,
    "timing": timing.timing,
    "weir": weir.weir,
    "bycatch": bycatch.bycatch,
    "harvest": harvest.harvest,
    "report": report.report,
    "plan abundance": plan.abundance,
    "plan composition": plan.composition,
}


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


app = _group(
    "Field forms in, defensible numbers out, for salmon and steelhead studies.",
    "mrcli abundance sample_data/karluk_1996",
)
_plan = _group("Find sample sizes for next season.", "mrcli plan abundance --population 6384 --examined 2011")
app.add_typer(_plan, name="plan")
for _name, _handler in COMMANDS.items():
    register(_plan if _name.startswith("plan ") else app, _name, _handler)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mrcli {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows-1252 console cannot show every site name; an escape loses nothing and cannot crash.
            stream.reconfigure(errors="backslashreplace")
    # As an exception, a request to stop lets a half-done swap of files be undone.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Our matrices are tiny, so starting a pool of linear-algebra threads only costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run builds many rows and frees few, so frequent collections would only walk them again and again.
    gc.set_threshold(5_000_000)
    try:
        with printing_to(sys.stdout):
            app(prog_name="mrcli")
    except StreamError as failure:
        complain(failure)
        sys.exit(1)
    finally:
        gc.freeze()  # nor is there any point in a last collection on the way out
