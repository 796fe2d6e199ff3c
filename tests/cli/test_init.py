"""Starting a season."""

import re

from helpers import SMALL_ESTIMATE, invoke, run, small
from outputs import contents


def test_init_writes_forms_that_validate_and_overwrites_nothing(tmp_path):
    assert invoke("init", tmp_path, "--form", "all").exit_code == 0
    assert run("validate", tmp_path, "--strict").status == 0
    before = contents(small(tmp_path))
    assert invoke("init", tmp_path).exit_code == 0
    assert contents(tmp_path) == before
    assert run("abundance", tmp_path).selected["estimate"] == SMALL_ESTIMATE


def test_every_line_of_the_study_template_can_be_switched_on(tmp_path):
    invoke("init", tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(re.sub(r"(?m)^# ", "", study.read_text()))
    assert not run("validate", tmp_path).found("bad-study")
