"""Radio corrections, timing, and several seasons."""

import pytest
from helpers import invoke, run, small, write

RADIO = """
    Date,Radio Tag,Fate,Site Passed,Seen By Crew
    6/1/2020,1,stayed,North,Y
    6/1/2020,2,stayed,North,Y
    6/1/2020,3,stayed,North,N
    6/1/2020,4,stayed,North,not recording
    6/1/2020,5,stayed,North,weir out
    6/1/2020,6,Left,,
    6/9/2020,6,stayed,,
    6/9/2020,7,left,,
    """
BATCHES = {
    "tagging": "Date,Batch Mark,Count\n6/1/2020,punch,120\n6/9/2020,punch,40",
    "weir": "Date,Site,Count\n7/1/2020,North,900",
    "recoveries": "Date,Batch Mark,Site,Count\n7/1/2020,punch,North,12",
    "radio": RADIO,
}
TRACKING = {
    "radio": "Date,Radio Tag,Final Location\n6/1/2020 12:00,1,Upper\n6/2/2020 12:00,2,Upper\n6/9/2020 12:00,1,Lower",
    "towers": "Tower,River km\nB,70\nA,30",
    "detections": """
        Radio Tag,Tower,Time
        1,A,6/2/2020 12:00
        1,A,6/2/2020 18:00
        1,B,6/3/2020 12:00
        2,A,6/4/2020 12:00
        2,B,6/8/2020 12:00
        1,A,6/13/2020 12:00
        """,
    "study": "[radio]\ntagging_km = 10",
}


def test_both_corrections_by_hand(tmp_path):
    found = run("abundance", write(tmp_path, **BATCHES, study='[radio]\nleave = ["left"]'))
    # Four radio fish passed. The crew saw two of the three that it could have, and ten other marks.
    assert found.counts == pytest.approx((160 * 6 / 8, 900, 4 + 10 / (2 / 3)))
    assert found.found("radio-reused")


def test_release_periods(tmp_path):
    write(tmp_path, **BATCHES, study='[radio]\nleave = ["left"]\nrelease_periods = [2020-06-01]')
    assert run("abundance", tmp_path).counts[0] == pytest.approx(120 * 5 / 6 + 40 / 2)


def test_the_bootstrap_is_seeded(tmp_path):
    write(tmp_path, **BATCHES, study='[radio]\nleave = ["left"]')
    first, again, other = (run("abundance", tmp_path, "--replicates", 500, "--seed", seed) for seed in (3, 3, 4))
    assert first.tables == again.tables
    assert first.selected["se"] != other.selected["se"]
    assert (first.tables["bootstrap"][0]["seed"], first.tables["bootstrap"][0]["replicates"]) == (3, 500)


def test_fates_must_be_declared_and_spelled_right(tmp_path):
    unset = run("abundance", write(tmp_path, **BATCHES))
    assert (unset.counts[0], len(unset.found("fates-unset"))) == (160, 1)
    assert run("abundance", write(tmp_path, study='[radio]\nleave = ["lefft"]')).status == 1


def test_a_mark_at_an_uncounted_site_stops_the_estimate(tmp_path):
    forms = BATCHES | {"recoveries": BATCHES["recoveries"] + "\n7/1/2020,punch,Nort,1", "radio": None}
    assert run("abundance", write(tmp_path, **forms)).rows_with("unknown-site") == [3]


def test_the_peak_is_each_reachs_highest_count_unless_marked(tmp_path):
    found = run("abundance", small(tmp_path, surveys="Date,Reach,Count\n7/1/2019,A,10\n7/8/2019,A,20\n7/1/2019,B,5"))
    assert found.tables["expansion"] == [
        pytest.approx({"peak_count": 25, "factor": 4.23, "se": found.selected["se"] / 25})
    ]


def test_migration_from_first_detections_with_a_reused_tag(tmp_path):
    found = run("timing", write(tmp_path, **TRACKING))
    first, second = found.rows("migration", group="all")
    assert (first["reach"], first["n"], first["median_days"], first["median_km_per_day"]) == (
        "Tagging site to A",
        3,
        2,
        10,
    )
    assert (second["n"], second["median_days"], second["median_km_per_day"]) == (2, 2.5, 25)
    assert found.row("timing", group="Upper")["p50"] == "2020-06-01"
    assert [row["proportion"] for row in found.rows("stock_shares", group="Upper")] == [1, 0]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("2,B,6/3/2020 00:00", "out-of-order"),
        ("2,A,5/3/2020 00:00", "detected-before-release"),
        ("2,C,6/9/2020 00:00", "unknown-tower"),
        ("9,A,6/9/2020 00:00", "unknown-tag"),
    ],
)
def test_doubtful_detections(tmp_path, row, code):
    found = run("timing", write(tmp_path, **TRACKING | {"detections": TRACKING["detections"] + row}))
    assert found.rows_with(code) == [8]
    assert all(row["median_days"] > 0 for row in found.tables["migration"])


def test_several_seasons(tmp_path):
    earlier = small(tmp_path / "a", surveys="Reach,Count\nA,25", study='tag_color = "yellow"')
    later = write(
        tmp_path / "b",
        tagging="Date,Tag,Sex\n5/1/2020,1,F\n5/1/2020,2,F\n5/1/2020,3,M",
        recoveries="Date,Tag\n6/1/2020,1\n6/1/2020,yellow 2\n6/1/2020,6\n6/1/2020,pink 5",
        weir="Date,Count\n6/1/2020,49",
        surveys="Reach,Count\nA,11",
        study='tag_color = "green"',
    )
    found = run("abundance", later, earlier)
    assert [(row["season"], row["estimate"]) for row in found.tables["seasons"]] == [("2019", 105.75), ("2020", 99)]
    mean = found.row("expansion", season="all")
    errors = (7 * 61 * 3 * 57 / 80) / 25**2 + (4 * 50 * 2 * 48 / 12) / 11**2
    assert (mean["factor"], mean["variance"]) == pytest.approx(((4.23 + 9) / 2, max(errors, 4.77**2) / 4))
    assert found.tables["returns"] == [{"season": "2019", "released": 6, "seen_in": "2020", "count": 2}]
    assert [row["survival"] for row in run("survival", earlier, later).tables["seasons"]] == pytest.approx(
        [1 / 2, 1 / 3]
    )
    assert invoke("abundance", earlier, earlier).exit_code == 2


def test_a_release_period_in_the_wrong_year(tmp_path):
    write(tmp_path, **BATCHES, study='[radio]\nleave = ["left"]\nrelease_periods = [2021-06-01]')
    assert run("abundance", tmp_path).found("bad-periods")


def test_only_our_species_surveys_make_the_peak(tmp_path):
    small(tmp_path, surveys="Reach,Species,Count\nA,steelhead,20\nA,sockeye,900", study='species = "steelhead"')
    assert run("abundance", tmp_path).tables["expansion"][0]["peak_count"] == 20


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Radio Tag", "149.52 7", "149.52 10"),
        ("Radio Tag", "149.520-07", "149.520.10"),
        ("Radio Tag", "149.52007", "149.5201"),
        ("Radio Tag", "149.520 code 7", "149.520 (10)"),
        ("Radio Tag,Code", "149.52,07", "149.52,10"),
    ],
)
def test_a_frequency_and_code_match_however_they_are_typed(tmp_path, heading, first, second):
    radio = "Date,Radio Tag\n6/1/2020 12:00,149.520-7\n6/2/2020 12:00,149.520-10"
    detections = f"{heading},Tower,Time\n{first},A,6/3/2020 12:00\n{second},A,6/6/2020 12:00"
    found = run("timing", write(tmp_path, **TRACKING | {"radio": radio, "detections": detections}))
    assert [(row["n"], row["median_days"]) for row in found.tables["migration"]] == [(2, (2 + 4) / 2)]


def test_codes_on_one_frequency_are_not_one_tag_used_again(tmp_path):
    radio = "Date,Radio Tag,Code\n6/1/2020 12:00,149.52,7\n6/2/2020 12:00,149.52,10\n6/2/2020 12:00,150.1,3"
    detections = "Radio Tag,Code,Tower,Time\n149.52,7,A,6/5/2020 12:00\n150.1,,A,6/4/2020 12:00"
    found = run("timing", write(tmp_path, **TRACKING | {"radio": radio, "detections": detections}))
    assert [(row["n"], row["median_days"]) for row in found.tables["migration"]] == [(2, (4 + 2) / 2)]


@pytest.mark.parametrize(
    ("fate", "doubted"),
    [
        ("regurgitated", True),
        ("Never detected", True),
        ("unknown", True),
        ("spawned, died", False),
        ("Left Fork", False),
    ],
)
def test_a_fate_that_sounds_like_leaving_is_not_kept_in_silence(tmp_path, fate, doubted):
    radio = f'Radio Tag,Fate\n1,stayed\n2,stayed\n3,went to sea\n4,"{fate}"'
    study = '[radio]\nleave = ["went to sea"]'
    found = run("abundance", write(tmp_path, **BATCHES | {"radio": radio}, study=study))
    assert (found.counts[0], bool(found.found("doubtful-fate"))) == (160 * 3 / 4, doubted)
    found = run("abundance", write(tmp_path, study=f'{study}\n[codes.radio.fate]\n"{fate}" = "stayed"'))
    assert (found.counts[0], found.found("doubtful-fate")) == (160 * 3 / 4, [])


def test_radio_fish_missing_from_the_radio_form(tmp_path):
    tagging = "Tag Number,Radio Tag\n1,150.1-1\n2,150.1-2\n3,150.1-3\n4,150.1-4\n5,\n6,"
    radio = "Radio Tag,Fate\n150.100-01,stayed\n150.100-02,stayed\n150.100-03,left"
    found = run("abundance", small(tmp_path, tagging=tagging, radio=radio, study='[radio]\nleave = ["left"]'))
    assert (found.counts[0], found.rows_with("no-fate"), found.found("radio-not-marked")) == (6 * 2 / 3, [5], [])


NUMBERED = {
    "tagging": "Date,Tag Number\n" + "\n".join(f"6/1/2020,{tag}" for tag in range(1, 101)),
    "weir": BATCHES["weir"],
    "recoveries": "Date,Tag Number,Site\n" + "\n".join(f"7/1/2020,{tag},North" for tag in range(1, 13)),
}


def test_a_radio_fish_with_no_tag_number_is_counted_once(tmp_path):
    radio = "Radio Tag,Site Passed,Observed at Weir?\n1,North,Y\n2,North,Y\n3,North,Y\n4,North,N"
    found = run("abundance", write(tmp_path, **NUMBERED, radio=radio))
    assert found.counts[2] == pytest.approx(4 + (12 - 3) / (3 / 4))
    assert found.rows_with("radio-not-marked") == [2]


def test_ticks_and_blanks_are_not_a_perfect_crew_in_silence(tmp_path):
    radio = "Radio Tag,Tag Number,Site Passed,Seen By Crew\n1,1,North,x\n2,2,North,x\n3,50,North,"
    found = run("abundance", write(tmp_path, **NUMBERED, radio=radio))
    assert (found.counts[2], found.rows_with("no-detection-rate")) == (3 + 10, [4])


def test_a_release_with_no_time_is_not_at_midnight(tmp_path):
    forms = {"radio": "Date,Radio Tag\n6/1/2020,1", "detections": "Radio Tag,Tower,Time\n1,A,6/2/2020 12:00"}
    found = run("timing", write(tmp_path, **TRACKING | forms))
    assert (found.row("migration")["median_km_per_day"], len(found.found("no-time-of-day"))) == (20, 1)


def test_a_detection_dated_the_day_of_release_is_not_before_it(tmp_path):
    detections = "Radio Tag,Tower,Date\n2,A,6/2/2020\n2,B,6/10/2020"
    found = run("timing", write(tmp_path, **TRACKING | {"detections": detections}))
    assert found.row("migration", group="all")["median_km_per_day"] == 40 / 8
    assert (found.rows_with("no-time-of-day"), found.found("detected-before-release")) == ([2], [])


def test_a_tributary_tower_does_not_hide_the_mainstem_reach(tmp_path):
    radio = "Date,Radio Tag\n" + "\n".join(f"6/1/2020 12:00,{tag}" for tag in range(1, 5))
    heard = [f"{tag},A,6/2/2020 12:00" for tag in range(1, 5)] + [
        f"{tag},B,6/{3 + tag}/2020 12:00" for tag in (1, 2, 3)
    ]
    detections = "\n".join(["Radio Tag,Tower,Time", *heard, "4,Creek,6/4/2020 12:00"])
    towers = TRACKING["towers"] + "\nCreek,50"
    found = run("timing", write(tmp_path, radio=radio, towers=towers, detections=detections))
    rates = {row["reach"]: row["median_km_per_day"] for row in found.tables["migration"]}
    assert rates == pytest.approx({"A to Creek": 20 / 2, "A to B": 40 / 3})


def test_river_miles_mapped_as_km(tmp_path):
    forms = {"towers": "Tower,River Mile\nB,70\nA,30", "study": '[columns.towers]\nkm = "River Mile"'}
    assert run("timing", write(tmp_path, **TRACKING | forms)).found("river-miles")


def test_a_detection_in_the_wrong_year(tmp_path):
    detections = TRACKING["detections"].replace("6/8/2020", "6/8/2021")
    forms = {"radio": TRACKING["radio"].replace("Date", "Time"), "detections": detections}
    assert run("timing", write(tmp_path, **TRACKING | forms)).rows_with("long-passage") == [6]
