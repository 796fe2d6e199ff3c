"""Turning a function of option groups into a typer command, with one way out for results and failures."""

import dataclasses
import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand

from mrcli.cli.help import arguments_among, heading_of, write_options
from mrcli.cli.options.destinations import Output
from mrcli.cli.streams import StreamError, complain
from mrcli.examples import installed_sample
from mrcli.findings import DataError, Finding, Place, UsageError, error, warning
from mrcli.results.phrases import argument, listing

if TYPE_CHECKING:
    from mrcli.results.tables import Result

Handler = Callable[..., "Result"]
_REPEATS = "mrcli.repeats"
_DESTINATIONS = ("folder", "out", "plot", "marked_copy")


def _flattened(handler: Handler) -> tuple[list[inspect.Parameter], dict[str, type]]:
    """The handler's parameters, with each dataclass of options replaced by its fields."""
    parameters: list[inspect.Parameter] = []
    groups = {}
    for parameter in inspect.signature(handler).parameters.values():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)
    return [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters], groups


def _unused(words: Sequence[str], parameters: Iterable[inspect.Parameter]) -> set[str]:
    """The parameters that no flag names; or none, if a flag is not plainly a parameter's name, as --help is not."""
    names = {f"--{parameter.name.replace('_', '-')}": parameter.name for parameter in parameters}
    flags = {word.partition("=")[0] for word in words if word.startswith("-")}
    return {name for flag, name in names.items() if flag not in flags} if flags <= names.keys() else set()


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


def _command_class(headings: Mapping[str, str]) -> type[TyperCommand]:
    class Command(TyperCommand):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            ctx.meta[_REPEATS] = _repeats(args, self.params)
            return super().parse_args(ctx, args)

        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            return ["[OPTIONS]", *(own.metavar for own in arguments_among(self.params))]

        def format_options(self, ctx: Any, formatter: Any) -> None:
            write_options(self.get_params(ctx), headings, ctx, formatter)

    return Command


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
    from mrcli.cli.delivery import deliver, deliver_failure

    output: Output = values["output"]
    try:
        output.check()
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


def register(app: typer.Typer, name: str, handler: Handler, words: Sequence[str] | None = None) -> None:
    """Add a command. `name` is its whole name, such as "plan abundance", and the handler takes an `output`.

    Given the command line's `words`, the options that it does not use are left to their groups' defaults.
    """
    parameters, groups = _flattened(handler)
    fields = {group: [own.name for own in dataclasses.fields(group) if own.init] for group in groups.values()}
    if words is not None:
        unused = _unused(words, parameters) & {key for keys in fields.values() for key in keys}
        parameters = [parameter for parameter in parameters if parameter.name not in unused]
        fields = {group: [key for key in keys if key not in unused] for group, keys in fields.items()}

    def command(context: typer.Context, **values: Any) -> None:
        remarks = _find_samples(values)
        for group_name, group in groups.items():
            values[group_name] = group(**{key: values.pop(key) for key in fields[group]})
        values["output"].findings += context.meta[_REPEATS]
        try:
            status = _run(name, handler, values, remarks)
        except StreamError as failure:
            complain(failure)
            status = 1
        raise typer.Exit(status)

    parameters.append(inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    # A paragraph that starts with \b is not rewrapped, which keeps the examples one to a line.
    about = inspect.cleandoc(handler.__doc__ or "").replace("\n\nExample", "\n\n\b\nExample")
    headings = {key: heading_of(key, group) for group, keys in fields.items() for key in keys}
    summary, _, _ = about.partition("\n")
    app.command(name.split()[-1], cls=_command_class(headings), help=about, short_help=summary)(command)
