"""A length type that only a title row gives."""

import pytest
from helpers import write

import mrcli


@pytest.mark.parametrize(
    ("title", "heading", "kind"),
    [
        ("Lengths are mid-eye to fork length", "Length", "MEF"),
        ("All fish measured snout to fork", "Length", "FL"),
        ("Lengths MEF", "Fork Length", "FL"),
        ("South Fork weir: total of lengths", "Length", None),
        ("MEF for adults and fork length for jacks", "Length", None),
    ],
)
def test_a_title_gives_the_type_that_the_heading_does_not(tmp_path, title, heading, kind):
    season = mrcli.load_season(write(tmp_path, asl=f"{title}\nDate,Sex,{heading}\n7/1/2024,F,560\n7/2/2024,M,580"))
    assert [row.length_type for row in season.forms["asl"].rows] == [kind, kind]
