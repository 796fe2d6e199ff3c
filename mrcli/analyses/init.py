"""A new season: blank forms and a commented study.toml, one workbook, or a copy of a sample."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from mrcli.examples import sample_seasons
from mrcli.findings import UsageError
from mrcli.forms.base import Row
from mrcli.forms.catalog import FORMS, model_named
from mrcli.forms.templates import blank_form, blank_sheet
from mrcli.reading.infer.identify import forms_named_in
from mrcli.reading.opening import SUFFIXES
from mrcli.results.grids import BlankSheet
from mrcli.results.phrases import command, did_you_mean, listing, quoted
from mrcli.results.tables import ALL, Column, Result, Table
from mrcli.season.study import STUDY_FILE, TABLE_EXAMPLES, Radio, Study, documented

USUAL_FORMS = ("tagging", "recoveries", "weir", "asl")


def study_template(name: str) -> str:
    """Every key, commented out but for the name. Removing a `# ` before a key switches it on."""
    lines = [
        "## The analyst's decisions for this season. The forms themselves are never edited.",
        "## Every key is optional. Remove the # before one to use it; an option overrides it.",
        "",
        f"name = {json.dumps(name, ensure_ascii=False)}",
    ]
    for heading, model in (([], Study), (["", "# [radio]"], Radio)):
        lines += heading
        for key, about, example in documented(model):
            if key != "name":
                lines += ["", f"## {about}", f"# {key} = {example}"]
    for about, example in TABLE_EXAMPLES.items():
        lines += ["", f"## {about}", *(f"# {line}" for line in example.split("\n"))]
    return "\n".join(lines) + "\n"


def _outcome(title: str, root: Path, wanted: Iterable[Path], actions: list[str]) -> Result:
    rows = [
        {"file": path.relative_to(root).as_posix(), "status": "already there, kept" if path.exists() else "written"}
        for path in wanted
    ]
    table = Table("files", "Files", [Column("file", "File"), Column("status", "Status")], rows)
    return Result("init", title, [table], actions=actions)


def _models(forms: Sequence[str], default: Iterable[str]) -> list[type[Row]]:
    return [model_named(name) for name in dict.fromkeys(FORMS if ALL in forms else forms or default)]


def _sheets_in(folder: Path) -> list[Path]:
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in SUFFIXES):
        raise UsageError(f"{folder} names a file. A new season is a folder of CSV files, or a workbook FILE.xlsx.")
    return [path for path in sorted(folder.glob("*")) if path.suffix.lower() in SUFFIXES]


def new_season(folder: Path, forms: Sequence[str]) -> tuple[dict[Path, bytes], Result]:
    """The files wanted, with any form that the folder already has under its own name, and a list of them."""
    kept = {model.form: path for path in _sheets_in(folder) for model in forms_named_in(path.stem)}
    wanted = {
        kept.get(model.form, folder / f"{model.form}.csv"): blank_form(model).encode("utf-8-sig")
        for model in _models(forms, USUAL_FORMS)
    }
    wanted[folder / STUDY_FILE] = study_template(folder.resolve().name).encode(errors="replace")
    check = command("mrcli", "validate", folder)
    actions = [f"Fill in the forms, delete any that you do not use, then run:\n  {check}"]
    return wanted, _outcome(f"New season in {folder}", folder, wanted, actions)


def new_workbook(path: Path, forms: Sequence[str]) -> tuple[list[BlankSheet], list[str], Result]:
    """The sheets of a season in one workbook, its instructions, and what to say of it."""
    check = command("mrcli", "validate", Path(path.name))
    steps = [
        "Fill in the sheets that your study uses, one record to a row. Leave the others empty, or delete them. "
        "Keep the sheets' names and headings; select a heading to see what it is for.",
        "Leave a cell blank when its value is not known, and never type 0 for that. A day that was not counted is "
        "blank. Lengths are in millimetres.",
        "Tags and ages are formatted as text, so that 0044 and 2.0 stay as typed. When you paste, use Paste Values, "
        "which keeps the formats and the lists.",
        f"Save and close the workbook. Then, in its folder, check it with:\n{check} --marked-copy problems.xlsx",
        f"Settings, such as the species and this season's tag colour, go in a {STUDY_FILE} in the same folder.",
    ]
    actions = [f"Fill in the sheets that you use, then run:\n  {command('mrcli', 'validate', path)}"]
    result = _outcome(f"New season in {path}", path.parent, [path], actions)
    return list(map(blank_sheet, _models(forms, FORMS))), steps, result


def example_season(folder: Path, name: str) -> tuple[dict[Path, bytes], Result]:
    """A sample season's files. Its made-up fish must never join a real season's, so the folder may hold no other."""
    samples = sample_seasons()
    if name not in samples:
        raise UsageError(
            f"There is no sample season {quoted(name)}.{did_you_mean(name, samples)} Samples: {listing(samples)}."
        )
    files = [file for file in sorted(samples[name].rglob("*")) if file.is_file()]
    wanted = {folder / file.relative_to(samples[name]): file.read_bytes() for file in files}
    present = [*_sheets_in(folder), *folder.glob(STUDY_FILE)]
    if others := [path.name for path in present if path not in wanted or path.read_bytes() != wanted[path]]:
        raise UsageError(
            f"{folder} already holds {listing(others)}, which the sample's synthetic rows must not be mixed with. "
            "Name a new folder."
        )
    actions = [f"Its rows are synthetic. Try:\n  {command('mrcli', 'validate', folder)}"]
    return wanted, _outcome(f"Sample season {name} in {folder}", folder, wanted, actions)
