"""Fates worked out from towers and flights, on a synthetic river where fish are tagged at km 10."""

import pytest
from helpers import answer, run, table, write

TOWERS = "Tower,River km,Subarea,Tributary\nA,20,Lower,\nB,50,,\nC,90,Upper,\nT,55,,Bear Creek"
# Fish 150.9 lies at km 21 and 150.8 at km 95, so each flight is known to have searched from A to beyond C.
BENCHMARKS = [f"150.{tag},7/{day}/2025,,F{day},{km}," for tag, km in ((9, 21), (8, 95)) for day in (10, 20)]


def detections(*heard, flights=True):
    """Each is a day of July and a tower, a km or a tributary."""

    def row(day, at):
        where = (
            f"{at},,," if at in ("A", "B", "C", "T") else f",F{day},{at}," if isinstance(at, int) else f",F{day},,{at}"
        )
        return f"150.1,7/{day}/2025,{where}"

    others = BENCHMARKS if flights else ["150.9,7/2/2025,A,,,", "150.8,7/2/2025,A,,,"]
    return table("Radio Tag,Date,Tower,Flight,River km,Tributary", [*(row(*own) for own in heard), *others])


def river(folder, *heard, fate="", place="", flights=True, leave='["Left"]', **forms):
    radio = [f"7/1/2025,150.1,1,{fate},{place}", "7/1/2025,150.9,9,Spawned,", "7/1/2025,150.8,8,Spawned,"]
    return write(
        folder,
        radio=table("Date,Radio Tag,Tag Number,Fate,Final Location", [*radio, "7/1/2025,150.7,7,Left,"]),
        towers=TOWERS,
        detections=detections(*heard, flights=flights),
        study=f"[radio]\ntagging_km = 10\nleave = {leave}",
        **forms,
    )


def first_fish(season):
    found = run("timing", season)
    return found.tables["radio_fates"][0], found


@pytest.mark.parametrize(
    ("heard", "fate", "subarea", "stayed"),
    [
        ([(2, "A"), (4, "B")], "Entered a tributary", "B to C", True),
        ([(2, "A"), (10, 30)], "Entered a tributary", "Lower", True),
        ([(2, "A"), (4, "B"), (5, "T")], "Entered a tributary", "B to C", True),
        ([(2, "A"), (10, "Fox Creek"), (20, 5)], "Entered a tributary", "Lower", True),
        ([(2, "A"), (4, "B"), (5, "T"), (8, "C"), (20, 99)], "Stayed in the mainstem", "Upper", True),
        ([(2, "A"), (4, "B"), (20, 70)], "Stayed in the mainstem", "B to C", True),
        ([(2, "A"), (4, "B"), (25, "C")], "Moved on past a tower", "Upper", True),
        ([(10, 15), (20, 15)], "Stayed in the mainstem", None, True),
        ([(2, "A"), (4, "B"), (6, "A")], "Backed out", None, False),
        ([(2, "A"), (10, 4)], "Backed out", None, False),
        ([(10, 4)], "Did not migrate", None, False),
        ([], "Never detected", None, False),
    ],
)
def test_fates_by_elimination(tmp_path, heard, fate, subarea, stayed):
    row, _ = first_fish(river(tmp_path, *heard))
    assert (row["fate"], row["subarea"], row["stayed"], row["source"]) == (fate, subarea, stayed, "detections")


def test_the_evidence_is_shown(tmp_path):
    row, found = first_fish(river(tmp_path, (2, "A"), (3, "A"), (4, "B")))
    assert row["evidence"] == "A 2 Jul, B 4 Jul; not on the mainstem on 10 Jul or 20 Jul"
    assert found.row("timing", place="tagging site")["group"] == "B to C"
    assert sum(own["n"] for own in found.tables["subareas"]) == 4


def test_with_no_flight_nothing_is_eliminated(tmp_path):
    assert first_fish(river(tmp_path, (2, "A"), flights=False))[0]["fate"] == "Moved on past a tower"


def test_a_returned_tag_is_a_harvest(tmp_path):
    returned = "Date,Tag Number,Source\n7/9/2025,1,subsistence"
    row, _ = first_fish(river(tmp_path, (2, "A"), recoveries=returned))
    assert (row["fate"], row["subarea"], row["stayed"]) == ("Harvested", "Lower", True)


def test_smolts_travel_the_other_way(tmp_path):
    heard = ["150.1,7/2/2025,C", "150.1,7/4/2025,B", "150.2,7/2/2025,C", "150.2,7/3/2025,B", "150.2,7/5/2025,A"]
    season = write(
        tmp_path,
        radio="Date,Radio Tag\n7/1/2025,150.1\n7/1/2025,150.2",
        towers="Tower,River km\nA,20\nB,50\nC,90",
        detections=table("Radio Tag,Date,Tower", heard),
    )
    assert [row["subarea"] for row in run("timing", season).tables["radio_fates"]] == ["B to A", "Beyond A"]


EXPERIMENT = {
    "tagging": table("Date,Tag Number,Length", [f"7/1/2025,{tag},600" for tag in range(1, 41)]),
    "asl": table("Date,Tag Number,Length", [f"8/1/2025,{tag},600" for tag in (*range(20, 30), *[""] * 30)]),
}


@pytest.mark.parametrize(("choice", "marks"), [("left", 40 * 2 / 4), ("stayed", 40 * 3 / 4)])
def test_a_fish_never_heard_is_taken_to_have_left_until_that_is_answered(tmp_path, choice, marks):
    season = river(tmp_path, **EXPERIMENT)
    assert run("abundance", season).counts[0] == 40 * 2 / 4
    answer(season, "fates-inferred", choice=choice)
    found = run("abundance", season)
    assert found.counts[0] == marks
    assert [own for own in found.found("fates-inferred") if own["level"] != "note"] == []


@pytest.mark.parametrize(
    ("heard", "typed", "contradicted"),
    [
        ([(2, "A"), (4, "B")], {"fate": "Never relocated"}, True),
        ([(2, "A")], {"fate": "Backed out"}, False),
        ([(10, 4)], {"fate": "Stayed"}, True),
        ([(10, 4)], {"fate": "Harvested"}, False),
        ([], {"fate": "Stayed"}, False),
        ([(2, "A"), (4, "B"), (30, "A")], {"fate": "Spawned"}, False),
        ([(2, "A"), (4, "B"), (5, "T")], {"fate": "Spawned", "place": "Bear Creek"}, False),
    ],
)
def test_a_typed_fate_wins_and_is_questioned_if_ruled_out(tmp_path, heard, typed, contradicted):
    row, found = first_fish(river(tmp_path, *heard, **typed))
    assert (row["fate"], row["source"], row["contradicted"]) == (typed["fate"], "typed", contradicted)
    assert found.rows_with("fate-contradicted") == [2] * contradicted


def test_a_contradiction_can_be_settled_for_the_detections(tmp_path):
    season = river(tmp_path, (2, "A"), (4, "B"), fate="Never relocated")
    answer(season, "fate-contradicted", choice="detections")
    row, found = first_fish(season)
    assert (row["fate"], found.found("fate-contradicted")) == ("Entered a tributary", [])


def test_a_final_location_in_another_tributary_is_questioned(tmp_path):
    season = river(tmp_path, (2, "A"), (5, "T"), fate="Spawned", place="Fox Creek")
    with (season / "detections.csv").open("a") as file:
        file.write("150.8,7/25/2025,,F25,,Fox Creek\n")
    assert "Bear Creek" in first_fish(season)[1].found("fate-contradicted")[0]["message"]
