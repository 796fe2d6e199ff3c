"""Findings that each need only a few rows to show."""

import datetime as dt

import pytest
from helpers import run, write

WEIR = "Date,Count\n6/1/2026,30\n6/2/2026,40"
TAGS = "Date,Tag\n5/1/2026,yellow 1\n5/1/2026,yellow 2"
SEEN = "Date,Tag\n6/1/2026,yellow 1"


@pytest.mark.parametrize(
    ("code", "row", "words", "forms"),
    [
        (
            "ambiguous-tag",
            2,
            "several colours",
            {"tagging": TAGS + "\n5/1/2026,green 1", "recoveries": "Date,Tag\n6/1/2026,1", "weir": WEIR},
        ),
        (
            "bad-stratum",
            2,
            "ends before it starts",
            {"tickets": "Fishery,Start Date,End Date,Salmon,Permits\nSeine,8/31/2026,8/15/2026,300,10"},
        ),
        ("color-disagrees", 2, "says yellow", {"tagging": "Date,Tag,Tag Color\n5/1/2026,yellow 1,green"}),
        ("column-without-species", None, "names no species", {"weir": "Date,Females,Coho,Chinook\n6/1/2026,2,5,6"}),
        ("females-above-samples", 2, "7 females among 5", {"weir": "Date,Count,Samples,Females\n6/1/2026,30,5,7"}),
        (
            "net-count",
            4,
            "C is the net count",
            {"tagging": TAGS, "recoveries": SEEN, "weir": WEIR + "\n6/3/2026,-3", "study": "net_counts = true"},
        ),
        (
            "other-color-released",
            4,
            "This green tag",
            {"tagging": TAGS + "\n5/1/2026,green 3", "study": 'tag_color = "yellow"'},
        ),
        (
            "outlying-length",
            7,
            "160 mm is far",
            {"asl": "\n".join(["Date,Length", *(f"6/1/2026,{mm}" for mm in (600, 610, 620, 630, 640, 160))])},
        ),
    ],
)
def test_a_doubt_is_raised_at_its_row(tmp_path, code, row, words, forms):
    (found,) = run("validate", write(tmp_path, **forms)).found(code)
    assert words in found["message"]
    assert row is None or found["row"] == row


@pytest.mark.parametrize(("fish", "unreachable"), [(100, True), (13000, False)])
def test_a_plan_for_more_samples_than_the_run_holds(fish, unreachable):
    planned = run("plan", "composition", "--precision", "0.07", "--run", fish)
    assert bool(planned.found("plan-unreachable")) == unreachable


def _counts(year, daily):
    return [f"{dt.date(year, 6, 1) + dt.timedelta(day)},{round(fish)}" for day, fish in enumerate(daily)]


@pytest.mark.parametrize(("size", "weak"), [(0.1, True), (1, False)])
def test_a_run_far_below_every_other_year(tmp_path, size, weak):
    """Past runs are alike in size and differ in timing, so the forecast expects the missing fish to be late."""

    def curve(peak):
        return [500 * 2 ** -(((day - peak) / 8) ** 2) for day in range(60)]

    past = [row for n in range(15) for row in _counts(2005 + n, curve(25 + n * 7 % 11))]
    now = _counts(2020, [size * fish for fish in curve(30)[:31]])
    write(tmp_path, weir="\n".join(["Date,Count", *past, *now]))
    assert bool(run("weir", tmp_path, "--year", 2020).found("weak-run")) == weak
