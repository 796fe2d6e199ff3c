"""How an option is declared, and how its value reaches the study."""

import re
from dataclasses import asdict
from typing import Any

import typer


def option(about: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=about, metavar=metavar, show_default=False)


def _fish(text: object) -> int:
    try:
        return int(re.sub(r",(?=\d{3}\b)", "", str(text)))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a whole number of fish.") from None


def fish_option(about: str, metavar: str) -> Any:
    """A number of fish, which may be typed as 2,613."""
    return typer.Option(help=about, metavar=metavar, show_default=False, parser=_fish)


def given(*groups: Any, **settings: Any) -> dict[str, Any]:
    """The options that were given, under their study.toml keys."""
    for group in groups:
        settings |= asdict(group)
    return {key: value for key, value in settings.items() if value is not None}
