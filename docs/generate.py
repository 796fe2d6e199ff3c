"""Write schemas/ and the generated parts of the reference pages: `python -m docs.generate`."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import typer.main
from pydantic_core import PydanticUndefined

from mrcli.cli.app import app
from mrcli.cli.commands import COMMANDS
from mrcli.findings.registry import rules
from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FILE_WORDS, FORMS
from mrcli.forms.templates import blank_form, json_schema
from mrcli.results.phrases import listing
from mrcli.season.source_entry import SourceEntry
from mrcli.season.study import PER_SPECIES, TABLE_EXAMPLES, Radio, Study, documented

ROOT = Path(__file__).parent.parent
MARKER = "<!-- What follows is written by `python -m docs.generate`. -->\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def _forms() -> Iterable[str]:
    for name, model in FORMS.items():
        columns = columns_of(model)
        needed = [column.heading for column in columns.values() if column.required]
        needed += [listing((columns[field].heading for field in group), "or") for group in model.needs]
        yield (
            f"### `{name}`\n\n{model.__doc__} Needs: {'; '.join(needed)}. File names: "
            f"{listing(FILE_WORDS[model.form], 'or')}.\n"
        )
        rows = (
            (c.heading, f"`{c.field}`", c.cell.accepts, c.description, listing(c.spellings[1:], "or", most=6))
            for c in columns.values()
        )
        yield _table(("heading", "field", "holds", "meaning", "other headings"), rows)


def _study() -> Iterable[str]:
    for heading, model in (("Keys", Study), ("`[radio]`", Radio), ("`[[source]]`", SourceEntry)):
        yield f"## {heading}\n"
        rows = []
        for key, about, example in documented(model):
            default = getattr(model.model_fields.get(key), "default", None)
            shown = str(list(default) if isinstance(default, tuple) else default).lower()
            rows.append(
                (f"`{key}`", about, "" if default in (None, (), {}, PydanticUndefined) else shown, f"`{example}`")
            )
        yield _table(("key", "meaning", "default", "example"), rows)
    yield "## Other tables\n"
    for about, example in TABLE_EXAMPLES.items():
        yield f"{about}\n\n```toml\n{example}\n```\n"
    yield f"A `[for_species.NAME]` table may hold {listing((f'`{key}`' for key in PER_SPECIES), most=99)}.\n"


def _commands() -> Iterable[str]:
    options: dict[str, dict[str, str]] = {}
    about = {}
    for name in COMMANDS:
        command: Any = typer.main.get_command(app)
        for word in name.split():
            command = command.commands[word]
        about[name] = command.help.replace("\b\n", "")
        flags = [parameter for parameter in command.params if parameter.opts[0].startswith("--")]
        options[name] = {f"{' / '.join([*p.opts, *p.secondary_opts])} {p.metavar or ''}".strip(): p.help for p in flags}
    users: dict[tuple[str, str], list[str]] = {}
    for name, own in options.items():
        for option in own.items():
            users.setdefault(option, []).append(name)
    for name, own in options.items():
        summary, _, examples = about[name].partition("\n\n")
        lines = "\n".join(line.strip() for line in examples.splitlines()[1:])
        yield f"## `mrcli {name}`\n\n{summary}\n\n```sh\n{lines}\n```\n"
        if rows := [(f"`{flag}`", text) for flag, text in own.items() if len(users[flag, text]) == 1]:
            yield _table(("option", "meaning"), rows)
    yield "## Shared options\n"
    for names in dict.fromkeys(tuple(names) for names in users.values() if len(names) > 1):
        whose = "Every command" if len(names) == len(COMMANDS) else listing(f"`{name}`" for name in names)
        yield f"{whose}:\n"
        yield _table(
            ("option", "meaning"), ((f"`{flag}`", text) for (flag, text), own in users.items() if tuple(own) == names)
        )


def _findings() -> Iterable[str]:
    for topic, own in groupby(rules().values(), key=lambda rule: rule.topic):
        yield f"## {topic}\n"
        yield _table(("code", "level", "meaning"), ((f"`{r.code}`", ", ".join(r.levels), r.summary) for r in own))


def generated() -> dict[Path, str]:
    """Each file as it should be."""
    files = {}
    for name, model in FORMS.items():
        files[ROOT / "schemas" / f"{name}.schema.json"] = json_schema(model)
        files[ROOT / "schemas" / f"{name}.csv"] = blank_form(model)
    for page, parts in (("forms", _forms), ("study", _study), ("commands", _commands), ("findings", _findings)):
        path = ROOT / "docs" / "reference" / f"{page}.md"
        files[path] = "\n".join([path.read_text("utf-8").partition(MARKER)[0] + MARKER, *parts()])
    return files


if __name__ == "__main__":
    for file, text in generated().items():
        file.write_text(text, "utf-8", newline="\n")
