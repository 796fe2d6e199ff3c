"""Turning a function of option groups into a typer command, with one way out for results and failures."""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperCommand

from mrcli.cli.delivery import deliver, deliver_failure
from mrcli.cli.destinations import Output
from mrcli.cli.options import MAIN, setting_options
from mrcli.cli.streams import StreamError, complain
from mrcli.examples import installed_sample
from mrcli.findings import DataError, Finding, Place, UsageError, error, warning
from mrcli.results.phrases import argument, listing
from mrcli.results.phrases import command as command_line
from mrcli.results.tables import Result

Handler = Callable[..., Result]
_WORDS = "mrcli.words"
_DESTINATIONS = ("folder", "out", "plot", "marked_copy", "tidy", "histories")


@cache
def _flattened(handler: Handler) -> tuple[list[inspect.Parameter], dict[str, type], list[str]]:
    """The handler's parameters, with each dataclass of options replaced by its fields and the settings that it names.

    Also those dataclasses, and the names of the settings.
    """
    parameters: list[inspect.Parameter] = []
    groups, settings = {}, []
    for parameter in inspect.signature(handler).parameters.values():
        annotated = get_origin(parameter.annotation) is Annotated
        kind, keys = get_args(parameter.annotation) if annotated else (parameter.annotation, ())
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            groups[parameter.name] = kind
            settings += (own := setting_options(keys, inspect.signature(handler).parameters))
            parameters += [*inspect.signature(kind).parameters.values(), *own]
        else:
            parameters.append(parameter)
    parameters.sort(key=lambda parameter: getattr(get_args(parameter.annotation)[1], "rich_help_panel", None) != MAIN)
    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    return flat, groups, [parameter.name for parameter in settings]


def _repeats(words: Sequence[str], parameters: Iterable[Any]) -> list[Finding]:
    """A warning for each option that takes one value and was given several. The parser keeps only the last."""
    options = {flag: own for own in parameters for flag in (*own.opts, *own.secondary_opts) if flag.startswith("-")}
    uses: defaultdict[str, list[str]] = defaultdict(list)
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            break
        flag, joined, value = word.partition("=")
        if (option := options.get(flag)) is None:
            continue
        use = flag if option.is_flag else f"{flag} {argument(value if joined else next(remaining, ''))}"
        if not option.multiple:
            uses[option.name].append(use)
    findings = []
    for *earlier, last in uses.values():
        if dropped := [use for use in dict.fromkeys(earlier) if use != last]:
            message = f"Dropped {listing(dropped)}: the option takes one value, and the last, {last}, was used."
            findings.append(warning("option-repeated", message))
    return findings


def _as_typed(context: Any, handlers: Mapping[str, Handler], name: str) -> str | None:
    """The command line for another command, with the season and those of the options typed that it takes too."""
    parameters, _, settings = _flattened(handlers[name])
    theirs = {own.name for own in parameters} - Output.__dataclass_fields__.keys() - {"out"}
    ours = _flattened(handlers[context.command.name])[2]
    options = {flag: own for own in context.command.params for flag in (*own.opts, *own.secondary_opts)}
    kept, seasons, remaining = [], [], iter(context.meta[_WORDS])
    for word in remaining:
        flag, joined, value = word.partition("=")
        if not flag.startswith("--") or (option := options.get(flag)) is None:
            seasons += [word] if word != "--" else []
            continue
        values = [] if option.is_flag else [value if joined else next(remaining, "")]
        if option.name in theirs and (option.name in settings) == (option.name in ours):
            kept += [flag if option.is_flag else option.opts[-1], *values]
    return command_line("mrcli", name, *map(Path, seasons), *kept) if len(seasons) < 2 else None


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[_WORDS] = list(args)
        return super().parse_args(ctx, args)


def _find_samples(values: dict[str, Any]) -> list[str]:
    """Point the help's sample_data paths at the installed samples, so that its examples work in any folder.

    Returns a sentence for each sample so used.
    """
    used = set()

    def found(value: object) -> object:
        if isinstance(value, list):
            return list(map(found, value))
        if isinstance(value, Path) and (sample := installed_sample(value)):
            season, value = sample
            used.add(season)
        return value

    values |= {key: found(value) for key, value in values.items() if key not in _DESTINATIONS}
    return [
        f"This is the synthetic sample season that comes with mrcli. For a copy of its forms, run:\n"
        f"  mrcli init {season} --example {season}"
        for season in sorted(used)
    ]


def _run(name: str, handler: Handler, values: dict[str, Any], remarks: Sequence[str]) -> int:
    """The exit status."""
    output: Output = values["output"]
    try:
        output.check()
        if remarks and (values.get("answer") or values.get("pin")):
            raise UsageError(f"Nothing is saved in an installed sample. {remarks[0]}")
        values |= {"listing": True} if remarks and name == "review" else {}
        result = handler(**values)
        result.actions += remarks
        return deliver(result, output)
    except DataError as stopped:
        return deliver_failure(name, stopped, output)
    except OSError as problem:
        place = Place(str(problem.filename) if problem.filename else None)
        refused = error("not-a-form", f"This cannot be used ({problem.strerror}).", place)
        return deliver_failure(name, DataError(refused), output)
    except UsageError as misuse:
        repeats = "".join(f"{finding}\n" for finding in output.findings)
        typer.echo(f"Error: {misuse}\n{repeats}Try 'mrcli {name} --help' for help.", err=True)
        return 2


def register(app: typer.Typer, name: str, handler: Handler, handlers: Mapping[str, Handler]) -> None:
    """Add a command. `name` is its whole name, such as "plan abundance", and the handler takes an `output`.

    `handlers` are those of all the commands, to which this one may point the user.
    """
    parameters, groups, settings = _flattened(handler)

    def command(context: typer.Context, **values: Any) -> None:
        remarks = _find_samples(values)
        for group_name, group in groups.items():
            values[group_name] = group(
                **{own.name: values.pop(own.name) for own in dataclasses.fields(group) if own.init}
            )
        if settings:
            given = {key: values.pop(key) for key in settings}
            values["inputs"].settings = {key: value for key, value in given.items() if value not in (None, [])}
        values["output"].findings += _repeats(context.meta[_WORDS], context.command.params)
        values["output"].as_typed = partial(_as_typed, context, handlers)
        try:
            status = _run(name, handler, values, remarks)
        except StreamError as failure:
            complain(failure)
            status = 1
        raise typer.Exit(status)

    parameters = [*parameters, inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    # A paragraph that starts with \b is not rewrapped, which keeps the examples one to a line.
    about = inspect.cleandoc(handler.__doc__ or "").replace("\n\nExample", "\n\n\b\nExample")
    app.command(name.split()[-1], cls=_Command, help=about, short_help=about.partition("\n")[0])(command)
