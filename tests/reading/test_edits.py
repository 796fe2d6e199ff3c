"""What study.toml changes as a form is read."""

import pytest
from helpers import plus, run, small

import mrcli


def test_codes_read_one_text_as_another(tmp_path):
    study = '[codes.recoveries.tag]\n"Glimpsed" = "unread"'
    result = run("abundance", small(tmp_path, recoveries=plus("recoveries", "6/15/2019,GLIMPSED,2"), study=study))
    assert result.counts == (6, 60, 5)


def test_an_ignored_column_is_not_read(tmp_path):
    result = run("asl", small(tmp_path, study='[ignore]\ntagging = ["Length"]'))
    assert {row["mean_length"] for row in result.rows("composition")} == {None}
    assert not result.found("ignored-columns")


@pytest.mark.parametrize(("was", "status"), [("30", 0), ("30.0", 0), ("20", 1)])
def test_a_correction_stops_when_its_cell_has_moved(tmp_path, was, status):
    study = f'[[correct]]\nform = "weir"\nrow = 3\ncolumn = "Daily"\nwas = "{was}"\nvalue = "31"\nreason = "slip"'
    result = run("abundance", small(tmp_path, study=study))
    assert (result.status, bool(result.found("unmatched-edit"))) == (status, bool(status))
    assert status or result.counts == (6, 61, 3)


def test_a_correction_changes_one_of_several_like_rows(tmp_path):
    asl = "Sex,Length\nF,600\nF,600\nF,600\n,\n,\n"
    entry = '[[correct]]\nform = "asl"\nrow = 3\ncolumn = "Length"\nvalue = "610"\nreason = "notebook"\n'
    season = mrcli.load_season(small(tmp_path, asl=asl, study=entry))
    assert [(row.row, row.length) for row in season.asl.rows] == [(2, 600), (3, 610), (4, 600)]


def test_a_table_may_be_pasted_twice(tmp_path):
    study = '[ignore]\ntagging = ["Length"]\n  [ignore]\n  tagging = ["Age"]\n[[exclude]]\nform = "tagging"\nrow = 7\n'
    season = mrcli.load_season(small(tmp_path, study=study + 'reason = "died"'))
    assert (season.study.ignore["tagging"], len(season.tagging.excluded)) == (("Length", "Age"), 1)
