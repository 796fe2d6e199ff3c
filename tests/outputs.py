"""Running the command as a process, and reading back what it wrote."""

import subprocess
import sys

import openpyxl
from helpers import ROOT

HOSTILE = "Date,Site,Count,Comments\n6/1/2020,=SUM(A1),5,=1+1\n6/2/2020,=SUM(A1),7,[red]Ωx[/blue] $^$ \x1b[2J<b>"


def process(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", "mrcli", *map(str, arguments)], cwd=ROOT, **options)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def cells(workbook):
    return [
        cell for sheet in openpyxl.load_workbook(workbook) for row in sheet for cell in row if cell.value is not None
    ]
