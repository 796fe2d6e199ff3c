"""Every finding's code, declared once in the TOML files of rules/. A message stays beside its check."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

TOPICS = ("files", "cells", "marks", "counts", "estimates", "events", "reports", "brood")
ANSWERS = {
    "abundance": "abundance",
    "diagnosis": "the tests of assumptions",
    "survival": "survival",
    "composition": "the composition of a count or a sample",
    "spawners": "spawner composition",
    "timing": "run timing",
    "weir": "the weir summary",
}
"""The answers that share forms, so that a finding may bear on some and not on others."""


@dataclass(frozen=True)
class Rule:
    code: str
    topic: str
    levels: Sequence[str]
    summary: str
    explanation: str
    bears_on: Sequence[str] = tuple(ANSWERS)
    """For any other of the `ANSWERS`, its warnings are notes; and with `errors_too`, so are its errors."""
    errors_too: bool = False
    effects: Mapping[str, str] = field(default_factory=dict)
    """A sentence that ends its warning, for each answer that it moves in a known way, and for "validation"."""
    warns_by_effect: bool = False
    """Whether its note becomes a warning for the answers in `effects`."""
    rank: int = 99
    """Findings about whole days or forms have a low one, and are listed before those about one fish."""
    subject: str | None = None
    """The sentence of the draft report on which it is a comment."""


@cache
def rules() -> dict[str, Rule]:
    found: dict[str, Rule] = {}
    for name in TOPICS:
        tables = tomllib.loads(files("mrcli.findings").joinpath("rules", f"{name}.toml").read_text("utf-8"))
        topic = tables.pop("title")
        found |= {code: Rule(code, topic, **table) for code, table in tables.items()}
    return found
