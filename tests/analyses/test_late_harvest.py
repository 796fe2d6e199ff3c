"""Harvest above the weir that the days counted do not hold."""

import pytest
from helpers import run, write


@pytest.mark.parametrize(
    ("date", "options", "warns"),
    [("", (), True), ("8/20/2024", (), True), ("8/20/2024", ("--as-of", "7/2"), False)],
)
def test_harvest_outside_the_days_counted_is_reported(tmp_path, date, options, warns):
    season = write(tmp_path, weir=f"Date,Count,Harvest\n7/1/2024,50,2\n7/2/2024,70,3\n{date},,40")
    done = run("weir", season, *options)
    assert done.tables["daily"][-1]["escapement"] == 50 + 70 - 2 - 3
    assert any(found["message"].startswith("40 fish harvested") for found in done.findings) == warns
