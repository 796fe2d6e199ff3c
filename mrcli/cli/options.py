"""Declaring a command's own options, and making one of each setting that it takes."""

import inspect
import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Annotated, Any, get_args

import typer

from mrcli.season.setting_values import Offer
from mrcli.season.study import Study

MAIN = "Main options"
_MOST_NEEDED = ("species", "year", "as_of", "history", "missed")

Keys = type | str
"""A class of keys in season/study.py, or one key."""


def option(about: str, metavar: str | None = None, *names: str, panel: str = MAIN, **more: Any) -> Any:
    return typer.Option(*names, help=about, metavar=metavar, show_default=False, rich_help_panel=panel, **more)


def _fish(text: object) -> int:
    try:
        return int(re.sub(r",(?=\d{3}\b)", "", str(text)))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a whole number of fish.") from None


def fish_option(about: str, metavar: str) -> Any:
    """A number of fish, which may be typed as 2,613."""
    return option(about, metavar, parser=_fish)


def _offers(keys: Iterable[Keys]) -> dict[str, Offer]:
    names = [name for own in keys for name in ([own] if isinstance(own, str) else own.__annotations__)]
    return {name: mark for name in names for mark in Study.model_fields[name].metadata if isinstance(mark, Offer)}


def _typed_as(annotation: Any) -> type:
    """A plain number is typed as one. Anything else is text, which the study then checks."""
    kinds = {get_args(own)[0] if hasattr(own, "__metadata__") else own for own in get_args(annotation) or [annotation]}
    return next((kind for kind in (bool, int, float) if kinds - {type(None)} == {kind}), str)


def _parameter(name: str, offer: Offer, aliased: bool) -> inspect.Parameter:
    info, flag = Study.model_fields[name], name.replace("_", "-")
    flags = [f"--{flag}" if offer.value else f"--{flag}/--no-{flag}", *([f"--{offer.alias}"] if aliased else [])]
    about = info.description or ""
    if info.default not in (None, ()):
        shown = ",".join(f"{end:g}" for end in info.default) if isinstance(info.default, tuple) else info.default
        about += f" Default: {str(shown).lower()}."
    topic = next(own for own in Study.__mro__ if name in inspect.get_annotations(own))
    declared = option(about, offer.value, *reversed(flags), panel=MAIN if name in _MOST_NEEDED else str(topic.__doc__))
    kind: Any = list[str] if offer.repeats else _typed_as(info.annotation)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, declared]
    )


def setting_options(keys: Iterable[Keys], taken: Collection[str]) -> list[inspect.Parameter]:
    """`taken` are the names of the command's own options, which come before keys of the same name."""
    offers = {name: offer for name, offer in _offers(keys).items() if name not in taken}
    flags = Counter([*offers, *(offer.alias for offer in offers.values())])
    return [_parameter(name, offer, bool(offer.alias) and flags[offer.alias] == 1) for name, offer in offers.items()]
