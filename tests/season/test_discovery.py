"""Finding the forms of a season."""

from helpers import SMALL, run, write


def test_forms_are_found_by_header_and_two_candidates_are_named(tmp_path):
    write(tmp_path, spring=SMALL["tagging"], seen=SMALL["recoveries"], kelts=SMALL["weir"])
    assert run("abundance", tmp_path).counts == (6, 60, 3)
    write(tmp_path, weir=SMALL["weir"], weir_copy=SMALL["weir"])
    found = run("abundance", tmp_path)
    assert found.status == 1
    assert "weir.csv and weir_copy.csv" in found.found("two-candidates")[0]["message"]
    assert run("abundance", tmp_path, "--weir", tmp_path / "weir.csv").status == 0
