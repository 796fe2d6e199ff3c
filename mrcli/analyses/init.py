"""The blank forms and commented study.toml of a new season."""

import json
from collections.abc import Sequence
from pathlib import Path

from mrcli.findings import UsageError
from mrcli.forms.catalog import FORMS, model_named
from mrcli.forms.templates import blank_form
from mrcli.prose import command
from mrcli.reading.identify import forms_named_in
from mrcli.reading.opening import SUFFIXES
from mrcli.results import ALL, Column, Result, Table
from mrcli.season.keys.counting_keys import Radio
from mrcli.season.loader import STUDY_FILE
from mrcli.season.study import TABLE_EXAMPLES, Study, documented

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


def new_season(folder: Path, forms: Sequence[str]) -> tuple[dict[Path, bytes], Result]:
    """The files to write, which leave out any form that the folder has under whatever name, and a list of them."""
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in SUFFIXES):
        raise UsageError(f"{folder} names a file. A new season is a folder of CSV files.")
    models = [model_named(name) for name in dict.fromkeys(FORMS if ALL in forms else forms or USUAL_FORMS)]
    present = [path for path in sorted(folder.glob("*")) if path.suffix.lower() in SUFFIXES]
    kept = {model.form: path for path in present for model in forms_named_in(path.stem)}
    wanted = {kept.get(m.form, folder / f"{m.form}.csv"): blank_form(m).encode("utf-8-sig") for m in models}
    wanted[folder / STUDY_FILE] = study_template(folder.resolve().name).encode(errors="replace")
    files = {path: content for path, content in wanted.items() if not path.exists()}
    rows = [{"file": path.name, "status": "written" if path in files else "already there, kept"} for path in wanted]
    table = Table("files", "Files", [Column("file", "File"), Column("status", "Status")], rows)
    check = command("mrcli", "validate", folder)
    actions = [f"Fill in the forms, delete any that you do not use, then run:\n  {check}"]
    return files, Result("init", f"New season in {folder}", [table], actions=actions)
