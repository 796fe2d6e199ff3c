"""Try mrcli on the oldest dependencies that pyproject.toml allows.

`minimums.py pins` prints those versions for pip. `minimums.py try`, run by the Python that has them and mrcli
installed, runs every command's help and examples, and reads a season from each kind of workbook.
"""

import csv
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SEASON = ROOT / "sample_data" / "karluk_1996"
ESTIMATE = "7,252"
"""Begich (1997)."""


def pins() -> Iterator[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for requirement in project["dependencies"]:
        if ">=" not in requirement.partition(";")[0]:
            sys.exit(f"pyproject.toml gives no minimum for {requirement}.")
        yield requirement.replace(">=", "==", 1)


def commands(command: Any, words: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    yield words, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*words, name))


def examples(command: Any) -> list[list[str]]:
    """The arguments of each line of its help that starts with mrcli."""
    lines = re.findall(r"(?m)^[ \t]*mrcli (.+)$", f"{command.help or ''}\n{command.epilog or ''}")
    return [shlex.split(line, comments=True) for line in lines]


def workbooks(folder: Path) -> list[Path]:
    """The sample season as .xlsx and as .xls."""
    import xlsxwriter
    import xlwt

    paths = [folder / "season.xlsx", folder / "season.xls"]
    new, old = xlsxwriter.Workbook(paths[0]), xlwt.Workbook()
    for form in sorted(SEASON.glob("*.csv")):
        sheets = new.add_worksheet(form.stem), old.add_sheet(form.stem)
        for row, cells in enumerate(csv.reader(form.read_text("utf-8-sig").splitlines())):
            for column, cell in enumerate(cells):
                for sheet in sheets:
                    sheet.write(row, column, int(cell) if cell.isdecimal() else cell)
    new.close()
    old.save(paths[1])
    return paths


def works(program: str, arguments: list[str], folder: Path, expected: str = "") -> bool:
    """Run one of this environment's programs, and show its output if it fails."""
    line = [str(Path(sys.executable).with_name(program)), *arguments]
    done = subprocess.run(line, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)
    # A library's warning is a fault too, since the user would see it.
    passed = done.returncode == 0 and expected in done.stdout and not re.search(r":\d+: \w*Warning: ", done.stderr)
    print("ok    " if passed else "FAILED", program, shlex.join(arguments), flush=True)
    if not passed:
        print(done.stdout, done.stderr, sep="\n", flush=True)
    return passed


def trials(folder: Path) -> Iterator[bool]:
    import typer.main

    from mrcli.cli.app import app

    for words, command in commands(typer.main.get_command(app)):
        yield works("mrcli", [*words, "--help"], folder, "Usage")
        if hasattr(command, "commands"):
            continue
        if not examples(command):
            print(f"FAILED mrcli {' '.join(words)} has no example in its help", flush=True)
            yield False
        for arguments in examples(command):
            yield works("mrcli", arguments, folder)
    for book in workbooks(folder):
        yield works("mrcli", ["abundance", book.name], folder, ESTIMATE)
    # No command makes a DataFrame.
    script = f"import mrcli; print(mrcli.abundance(mrcli.load_season({str(SEASON)!r}))['abundance'].estimate)"
    yield works("python", ["-c", script], folder, "7251.9")


def main() -> None:
    if sys.argv[1:] == ["pins"]:
        print(*pins(), sep="\n")
    elif sys.argv[1:] == ["try"]:
        with tempfile.TemporaryDirectory() as folder:
            results = list(trials(Path(folder)))
        print(f"minimums: {results.count(True)} passed, {results.count(False)} failed")
        sys.exit(0 if all(results) else 1)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main()
