"""What a release wrote is still known as ours: a rerun replaces it, unless someone has edited it."""

import shutil
import zipfile
from pathlib import Path

import pytest
from helpers import run, write

WRITTEN = Path(__file__).with_name("release_9395b42") / "written"
"""`report` and `weir --out --plot` of a synthetic weir's three days, byte for byte."""


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path):
    if path.suffix in (".xlsx", ".docx"):
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                is_text = name in ("word/document.xml", "xl/sharedStrings.xml")
                archive.writestr(name, part.replace(b"Jun", b"Jul") if is_text else part)
    else:
        path.write_bytes(path.read_bytes().replace(b"0", b"1", 1))


@pytest.fixture(params=["report", "weir"])
def earlier(request, tmp_path):
    """A copy of the earlier output, and the command that writes there again after another day's count."""
    out = shutil.copytree(WRITTEN / request.param, tmp_path / "out")
    season = write(tmp_path / "season", weir="Date,Daily\n6/13/2019,10\n6/14/2019,30\n6/15/2019,20\n6/16/2019,7")
    return out, [request.param, season, "--out", out, *(["--plot", out] if request.param == "weir" else [])]


def test_untouched_output_is_replaced(earlier):
    out, command = earlier
    before = contents(out)
    assert run(*command).status == 0
    after = contents(out)
    assert [name for name in before if after[name] == before[name]] == []
    assert not (out / "earlier_output").exists()


def test_edited_output_is_kept(earlier):
    out, command = earlier
    for name in contents(out):
        edit(out / name)
    before = contents(out)
    result = run(*command)
    assert result.status == 1
    assert {Path(finding["file"]) for finding in result.found("would-overwrite")} == {out / name for name in before}
    assert contents(out) == before
