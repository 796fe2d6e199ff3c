"""What a column as a whole says of its cells, and which bare rows are fish."""

import re

import pytest
from helpers import answer, run, write

import mrcli
from mrcli.season.ticket_strata import fishery_strata


def asl(folder, text, **settings):
    season = mrcli.load_season(write(folder, asl=text), **settings)
    return season.asl, [(found.level, found.code) for found in season.findings if found.level != "note"]


@pytest.mark.parametrize(
    ("ages", "settings", "read"),
    [
        ("6 8 11 12 17 19", {}, "6 8 11 12 17 19"),
        ("4 5 5.0 6+", {}, "4 5 5 6"),
        ("8 11 12", {"species": "lake trout"}, "8 11 12"),
        ("8 11 12", {"age_format": "years"}, "8 11 12"),
        ("4 12 13", {"species": "sockeye"}, "None 1.2 1.3"),
        ("03 04 13", {}, "0.3 0.4 1.3"),
        ("1.3 4 E10 R3 RR 1R E.9 N/D", {}, "1.3" + " None" * 7),
    ],
)
def test_the_age_format_is_decided_for_the_column(tmp_path, ages, settings, read):
    form, doubts = asl(tmp_path, "Sex,Age\n" + "\n".join(f"F,{age}" for age in ages.split()), **settings)
    assert ([str(row.age) for row in form.rows], doubts) == (read.split(), [])


@pytest.mark.parametrize(("ages", "species"), [("4 5 12 13", None), ("3 4 4", "chum")])
def test_a_doubtful_age_column_is_one_error(tmp_path, ages, species):
    text = "Sex,Age\n" + "\n".join(f"F,{age}" for age in ages.split())
    assert asl(tmp_path, text, species=species)[1] == [("error", "doubtful-ages")]


def test_whole_years_are_tabulated_in_order(tmp_path):
    found = run("asl", write(tmp_path, asl="Length,Age\n400,17\n380,8\n385,8\n410,11"), "--age-format", "years")
    ages = [(row["age"], row["n"]) for row in found.rows("composition", sex="all") if row["age"] != "all"]
    assert ages == [("8", 2), ("11", 1), ("17", 1)]


def test_lengths_in_another_unit_are_one_question(tmp_path):
    text = "Sex,Length\nM,20\nF,30"
    assert asl(tmp_path, text)[1] == [("error", "implausible-length")]
    assert run("asl", tmp_path, "--length-unit", "in").of_class("composition")["mean_length"] == 25 * 25.4


def test_the_remedy_for_a_slipped_digit_works(tmp_path):
    (found,) = run("validate", write(tmp_path, asl="Sex,Length\nM,600\nF,62\nF,640")).found("implausible-length")
    write(tmp_path, study="".join(re.findall(r"\n  .*", found["message"])))
    assert run("asl", tmp_path).of_class("composition")["mean_length"] == 620


TAGGED = "Tag,Length\n" + "\n".join(f"{tag},400" for tag in range(1, 7))


@pytest.mark.parametrize(
    ("forms", "counts", "codes"),
    [
        ({"asl": "Tag,Length\n1,400\n0,400\n0,400\n0,400"}, (6, 4, 1), []),
        ({"asl": "Tag,Length\n1,400\nRecap,400\n,400"}, (6, 3, 2), []),
        ({"asl": "Tag,Length\n1,400\nRecap?,400\n,400"}, (6, 3, 1), ["doubtful-recapture"]),
        ({"asl": "Tag,Length\n1,400\n,400", "tagging": TAGGED + "\nRecap,400"}, (6, 2, 1), []),
        ({"asl": "Tag,Length\n1,400\n1,400\n0,400\n0,400"}, (6, 4, 2), []),
        ({"asl": "Tag,Length\n1,400\n0,400\n0,400", "tagging": TAGGED + "\n0,400"}, (6, 3, 1), []),
        ({"asl": "Tag,Length\n1,400\n,400\n,400", "tagging": TAGGED + "\n0,400"}, (7, 3, 1), ["zero-tag"]),
        ({"asl": "Tag,Length\n0,400\n,400\n,400", "tagging": TAGGED.replace("\n", "\n0,400\n", 1)}, (7, 3, 1), []),
    ],
)
def test_words_and_zeros_for_tags(tmp_path, forms, counts, codes):
    season = write(tmp_path, **{"tagging": TAGGED} | forms)
    assert run("abundance", season).counts == counts
    assert [found.code for found in mrcli.load_season(season).findings if found.level != "note"] == codes


FISH = "Fish #,Latitude,Site,Sex,Length\n1,60.11,A,F,400\n2,60.15,A,M,410\n3,60.12,A,F,420\n"


@pytest.mark.parametrize(
    ("more", "fish", "prefilled", "codes"),
    [
        ("4,60.19,A,,none\n5,60.13,A,F,400", 5, 0, []),
        ("4,,A,unknown,\n5,,A,unknown,\n6,,A,unknown,", 6, 0, []),
        ("4,60.19,A,,", 4, 0, ["bare-row"]),
        ("4,,A,,\n5,60.13,A,F,400", 5, 0, ["bare-row"]),
        ("4,,A,,\n5,,A,,-", 3, 2, []),
        ("4,,A,U,\n5,,A,U,\n6,,A,U,", 3, 3, ["prefilled-marks"]),
        (",,,,\n---,---,---,---,---\n5,60.13,A,F,400", 4, 0, []),
    ],
)
def test_a_row_is_a_template_only_at_the_end_and_untouched(tmp_path, more, fish, prefilled, codes):
    form, doubts = asl(tmp_path, FISH + more)
    aside = sum(len(entry.rows) for entry in form.set_aside)
    assert (len(form.rows), aside, [code for _, code in doubts]) == (fish, prefilled, codes)


@pytest.mark.parametrize(
    ("text", "fish", "doubts"),
    [
        ("Length,Length Type\n400,total\n410,total", 2, []),
        ("Length,Taken as\n400,Total length\n410,Total length\n420,Total length", 3, []),
        ("Site,Sex\nNorth,F\nCombined,M", 2, []),
        ("Sex,Age\nmale,2\nfemale,3", 2, []),
        ("F,400\nSex,Length\nM,410", 1, [("warning", "skipped-rows")]),
        ("Sex,Age,Tag,Length\nF,1.2,1,400\nSex,Age,Length,Tag\nF,1.2,410,200", 2, [("error", "repeated-column")]),
        ("Sex,Length\n0,400\n1,410\n0,420", 3, [("warning", "doubtful-codes")]),
        ("Sex,Count\nF,2\nM,none\nM,1\nM,1", 4, [("warning", "missing-value")]),
    ],
)
def test_no_fish_is_lost_or_changed_in_silence(tmp_path, text, fish, doubts):
    form, found = asl(tmp_path, text)
    assert (len(form.rows), found) == (fish, doubts)


def test_no_date_lies_years_ahead(tmp_path):
    assert asl(tmp_path, "Date,Sex\n6/1/2019,F\n6/2/2091,F")[1] == [("error", "bad-date")]


def test_net_counts_need_their_key(tmp_path):
    write(tmp_path, weir="Date,Count\n7/1/2021,30\n7/2/2021,-6\n7/3/2021,12")
    assert "net_counts" in run("weir", tmp_path).found("negative-count")[0]["message"]
    assert run("weir", tmp_path, "--net-counts").tables["daily"][-1]["cumulative"] == 36


def test_a_mistyped_species_has_a_remedy_that_works(tmp_path):
    answer(write(tmp_path, asl="Species,Sex\nSockey,F\nSockey,M"), "similar-name")
    assert mrcli.load_season(tmp_path).species_present == ["sockeye"]
    assert not run("validate", write(tmp_path, asl="Species,Sex\ntiger trout,F", study="")).found("similar-name")


def test_blank_bycatch_is_not_zero_and_a_permit_is_one_however_spaced(tmp_path):
    deliveries = """
        Date,Fishery,Permit,Salmon,Retained,Released
        8/16/2019,Seine,S01K 123,100,1,
        8/17/2019,Seine,s01k-123,100,1,
        8/17/2019,Seine,S01K 456,200,2,
        8/18/2019,Seine,S01K 789,400,,
        """
    tickets = "Fishery,Start,End,Salmon,Permits\nSeine,8/15/2019,8/31/2019,10000,20"
    season = mrcli.load_season(write(tmp_path, deliveries=deliveries, tickets=tickets))
    (stratum,) = fishery_strata(season).strata
    assert [(unit.salmon, unit.retained, unit.released) for unit in stratum.units()] == [(200, 2, 0), (200, 2, 0)]
    assert run("bycatch", tmp_path).rows_with("blank-bycatch") == [5]


def test_a_creel_day_too_long_or_with_no_catch_given(tmp_path):
    found = run("harvest", write(tmp_path, creel="Date,Angler,Hours,Kept\n10/1/2019,A,30,1\n10/1/2019,B,4,"))
    assert (found.rows_with("implausible-hours"), found.rows_with("missing-value")) == ([2], [3])
