"""Turning a function of option groups into a typer command, with one way out for results and failures."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import typer

from mrcli.cli.options.destinations import Output
from mrcli.findings import DataError, Place, UsageError, error

if TYPE_CHECKING:
    from mrcli.results import Result

Handler = Callable[..., "Result"]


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


def register(app: typer.Typer, name: str, handler: Handler) -> None:
    """Add a command. `name` is its whole name, such as "plan abundance", and the handler takes an `output`."""
    parameters, groups = _flattened(handler)

    def command(**values: Any) -> None:
        from mrcli.cli.delivery import deliver, deliver_failure

        for group_name, group in groups.items():
            values[group_name] = group(**{key: values.pop(key) for key in inspect.signature(group).parameters})
        output: Output = values["output"]
        try:
            output.check()
            status = deliver(handler(**values), output)
        except DataError as stopped:
            status = deliver_failure(name, stopped, output)
        except OSError as problem:
            place = Place(str(problem.filename) if problem.filename else None)
            refused = error("not-a-form", f"This cannot be used ({problem.strerror}).", place)
            status = deliver_failure(name, DataError(refused), output)
        except UsageError as misuse:
            typer.echo(f"Error: {misuse}\nTry 'mrcli {name} --help' for help.", err=True)
            status = 2
        raise typer.Exit(status)

    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    # A paragraph that starts with \b is not rewrapped, which keeps the examples one to a line.
    about = inspect.cleandoc(handler.__doc__ or "").replace("\n\nExample", "\n\n\b\nExample")
    app.command(name.split()[-1], help=about, short_help=about.partition("\n")[0])(command)
