"""The daily catch, its effort and condition, and parties in a creel. The rows are synthetic."""

import pytest
from helpers import answer, invoke, plus, run, small, table, write

TAGGING = """
    Date,Tag Number,Recapture,Released,Condition,Length
    7/1/2025,1,N,,1,600
    7/1/2025,2,N,,2 - net marks,610
    7/1/2025,,N,N,3,620
    7/3/2025,3,N,,1,630
    7/3/2025,1,Y,,1,600
    7/4/2025,4,N,,,640
    """
EFFORT = "Date,Sets\n7/1/2025,1\n7/1/2025,1\n7/2/2025,3\n7/3/2025,2\n7/4/2025,1"
KEYS = ("caught", "tagged", "effort", "per_effort", "untagged", "caught_again")


def days(found):
    return {row["date"][5:]: tuple(row[key] for key in KEYS) for row in found.tables["catch"]}


def test_each_fish_is_caught_once_and_a_days_effort_is_added(tmp_path):
    found = run("timing", write(tmp_path, tagging=TAGGING, effort=EFFORT), "--strict")
    assert (found.status, days(found)) == (
        0,
        {
            "07-01": (3, 2, 2, 1.5, 1, 0),
            "07-02": (0, 0, 3, 0, 0, 0),
            "07-03": (1, 1, 2, 0.5, 0, 1),
            "07-04": (1, 1, 1, 1, 0, 0),
        },
    )
    assert "8 sets on 4 of 4 days, and the catch was 0.625 fish per set" in found.notes
    assert [(row["condition"], row["n"], row["proportion"], row["tagged"]) for row in found.tables["condition"]] == [
        ("1", 2, 0.5, 2),
        ("2", 1, 0.25, 1),
        ("3", 1, 0.25, 0),
        ("not recorded", 1, None, 1),
    ]


def test_a_catch_with_no_effort_is_left_out_of_the_rate(tmp_path):
    found = run("timing", write(tmp_path, tagging=TAGGING, effort="Date,Hours\n7/1/2025,\n7/3/2025,0.5\n7/4/2025,0.5"))
    assert days(found)["07-01"][2:4] == (None, None)
    assert "1 Jul" in found.found("doubtful-effort")[0]["message"]
    assert "2.0 fish per hour" in found.notes


def test_the_effort_of_two_gears_is_questioned(tmp_path):
    effort = "Date,Gear,Effort\n7/1/2025,seine,2\n7/3/2025,gillnet,40\n7/4/2025,seine,1"
    (doubt,) = run("timing", write(tmp_path, tagging=TAGGING, effort=effort)).found("doubtful-effort")
    assert "gillnet and seine" in doubt["message"]


def test_the_second_events_effort_is_not_a_day_of_no_catch(tmp_path):
    asl = "Date,Tag Number,Length\n8/1/2025,1,600\n8/1/2025,,700"
    found = run("timing", write(tmp_path, tagging=TAGGING, asl=asl, effort=EFFORT + "\n7/5/2025,1\n8/1/2025,9"))
    assert list(days(found))[-1] == "07-05"


def test_effort_is_known_by_its_files_name_and_may_be_a_creel(tmp_path):
    write(tmp_path, angler_effort="Date,Hours,Harvested\n7/1/2025,4,2", log="Date,Hours\n7/1/2025,8")
    assert [row["form"] for row in run("validate", tmp_path).rows("forms")] == ["creel"]


def conditions(worst, last):
    rows = [f"7/1/2025,{tag},{rank}" for tag, rank in enumerate([*[1] * 30, *[worst] * 2], 1)]
    return {
        "tagging": table("Date,Tag Number,Condition", rows),
        "asl": table("Date,Tag Number,Length", [f"8/1/2025,{tag},600" for tag in (1, 2, last, "", "")]),
    }


def test_tagged_fish_of_condition_4_may_be_dead(tmp_path):
    season = write(tmp_path, **conditions(4, 3))
    assert run("abundance", season).counts[0] == 32
    answer(season, "released-dead", choice="dead")
    found = run("abundance", season)
    assert (found.counts[0], found.found("released-dead")) == (30, [])


@pytest.mark.parametrize(("worst", "last"), [(4, 32), (5, 3)], ids=["one was recaptured", "another scale"])
def test_condition_4_is_not_always_dead(tmp_path, worst, last):
    assert not run("abundance", write(tmp_path, **conditions(worst, last))).found("released-dead")


def test_a_weir_seasons_screen_is_as_it_was(tmp_path):
    season = small(tmp_path, tagging=plus("tagging"))
    assert "catch" in run("timing", season).tables
    assert "Daily catch" not in invoke("timing", season).stdout


# --- Parties in a creel.

SIZES = (1, 3, 2, 4, 1, 2)


def creel(rows, heading="Date,Interview,Party Size,Hours Fished,Species,Harvested"):
    return table(heading, [f"7/{day}/2025,{row}" for day, row in rows])


def effort(season):
    found = run("harvest", season)
    row = found.tables["creel"][0]
    return row["angler_days"], row["hours"], row["harvested"], [own["code"] for own in found.found("doubtful-party")]


def test_a_party_counts_for_each_angler_once_however_many_species(tmp_path):
    rows = [(day, f"{day},{size},4,{species},1") for day, size in enumerate(SIZES, 1) for species in ("coho", "pink")]
    assert effort(write(tmp_path, creel=creel(rows))) == (13, 52, 12, [])


def test_hours_that_grow_with_the_party_may_be_its_total(tmp_path):
    season = write(
        tmp_path, creel=creel([(day, f"{day},{size},{4 * size},coho,1") for day, size in enumerate(SIZES, 1)])
    )
    assert effort(season) == (13, 4 * sum(size**2 for size in SIZES), 6, ["doubtful-party"])
    answer(season, "doubtful-party", choice="totals")
    assert effort(season) == (13, 52, 6, [])


def test_angler_hours_are_not_multiplied(tmp_path):
    form = creel([(1, "8,40,2"), (2, "1,5,0")], "Date,Anglers,Angler Hours,Harvested")
    found = run("harvest", write(tmp_path, creel=form), "--strict")
    assert (found.status, effort(tmp_path)) == (0, (9, 45, 2, []))


def test_a_partys_size_on_each_anglers_row_is_questioned(tmp_path):
    rows = [(day, f"{day}-{one},{size},4,coho,1") for day, size in enumerate(SIZES, 1) for one in range(size)]
    season = write(tmp_path, creel=creel(rows))
    answer(season, "doubtful-party", choice="ignore")
    assert effort(season) == (13, 52, 13, [])
