"""Cells that can be read but may mean something else, and unread columns that change the rows beside them."""

import pytest
from helpers import answer, run, table, write

import mrcli


def tagging(heading="Notes", fate=lambda dead: ""):
    return table(f"Date,Tag,Length,{heading}", (f"5/1/2024,{100 + n},{500 + n},{fate(n > 18)}" for n in range(1, 21)))


def second(untagged=""):
    """30 fish, of which 8 have a tag."""
    return table("Date,Tag,Length", (f"6/1/2024,{100 + n if n <= 8 else untagged},{500 + n}" for n in range(1, 31)))


def counts(daily, heading="Count"):
    return table(f"Date,{heading}", (f"6/{day}/2024,{count}" for day, count in enumerate(daily, 1)))


@pytest.mark.parametrize(("word", "code"), [("9999", "doubtful-codes"), ("X", "bad-tag"), ("-99", "bad-tag")])
def test_a_stand_in_for_no_tag(tmp_path, word, code):
    answer(write(tmp_path, tagging=tagging(), asl=second(word)), code)
    assert run("abundance", tmp_path).counts == (20, 30, 8)


@pytest.mark.parametrize(
    ("heading", "dead", "alive"), [("Status", "mort", "released"), ("Disposition", "Killed", ""), ("Mort", "Y", "N")]
)
def test_a_column_of_fates(tmp_path, heading, dead, alive):
    write(tmp_path, tagging=tagging(heading, lambda died: dead if died else alive), asl=second())
    answer(tmp_path, "similar-column")
    assert run("abundance", tmp_path).counts == (18, 30, 8)


def test_gilbert_rich_ages(tmp_path):
    answer(write(tmp_path, asl="Sex,Age\nF,52\nM,42\nF,52\nM,63"), "doubtful-codes")
    found = run("asl", tmp_path).rows("composition", sex="all")
    assert {row["age"]: row["n"] for row in found if row["age"] != "all"} == {"1.2": 1, "1.3": 2, "2.3": 1}


SAMPLED = [f"6/{1 + n // 5}/2024,{500 + 7 * n}" for n in range(15)]
RUN = [1, 3, 8, 20, 45, 80, 120, 140, 120, 80, 45, 20, 8, 3, 1]


@pytest.mark.parametrize(
    ("forms", "code"),
    [
        ({"weir": counts(sum(RUN[:day]) for day in range(1, 16))}, "doubtful-codes"),
        ({"weir": counts([5, 9999, 7])}, "doubtful-codes"),
        ({"weir": counts(["10,5", "20,5"], "Count,Video")}, "similar-column"),
        ({"weir": counts(["10,1", "20,2"], "Count,Tagged fish")}, None),
        ({"asl": "Sex,Length\nF,600\nM,999\nF,999\nM,640"}, "doubtful-codes"),
        ({"asl": "Sex,Age\nF,1.3\nM,9.9"}, "doubtful-codes"),
        ({"asl": "Sex,Age\nF,1.3\nM,4.0"}, "doubtful-codes"),
        ({"asl": "Sex,Age\nF,2.1\nM,2.0"}, None),
        ({"asl": "Sex,Age\nF,1.3\nM,1.2\nF,52\nM,42"}, "doubtful-codes"),
        ({"asl": table("Sex,Length", (f"{'F' * (n % 2)},{500 + n}" for n in range(30)))}, "doubtful-codes"),
        ({"asl": table("Sex,Length", (f"F,{500 + n}" for n in range(30)))}, None),
        ({"asl": "Sex,Length,Units\nF,600,mm\nM,120,cm"}, "similar-column"),
        ({"asl": "Sex,Length,Exclude\nF,600,\nM,620,Y"}, "similar-column"),
        ({"asl": "Sex,Length,Use in analysis\nF,600,Y\nM,620,N"}, "similar-column"),
        ({"tagging": "Date,Tag\n5/1/2024,101-110\n5/2/2024,111-120"}, "doubtful-codes"),
        ({"weir": counts(["10,24", "20,12"], "Count,Hours operated")}, "similar-column"),
        ({"weir": counts(["10,Y", "0,N"], "Count,Fish tight?")}, "similar-column"),
        ({"weir": counts(["900,smolt", "20,adult"], "Count,Life stage")}, "similar-column"),
        ({"weir": counts(["10,Ayakulik", "20,Karluk"], "Count,River")}, "similar-column"),
        ({"asl": "Length,Males,Females\n500,2,3\n600,4,1"}, "similar-column"),
        ({"creel": "Date,Hours,Caught,Kept\n6/1/2024,5,3,1"}, "similar-column"),
        ({"asl": table("Date,Length", SAMPLED * 2)}, "copied-rows"),
        ({"asl": table("Date,Length", SAMPLED[::-1] + SAMPLED)}, None),
        ({"weir": counts(["10,24,Karluk", "20,24,Karluk"], "Count,Hours operated,River")}, None),
        ({"recoveries": "Date,Tag,Count,Comments\n6/1/2024,4,1,\n6/1/2024,,1,daily total"}, "bare-row"),
        ({"asl": "Date,Sex,Vial\n6/1/2024,F,1", "ages 2023": "Vial,Age\n1,1.3"}, "stray-date"),
        ({"asl": "Date,Sex,Vial\n6/1/2024,F,1", "ages 2024": "Vial,Age\n1,1.3"}, None),
        ({"weir": counts(RUN)}, None),
        ({"weir": counts([round(1000 * 2.718 ** -(((day - 20) / 7) ** 2 / 2)) for day in range(21)])}, None),
        ({"weir": counts([900, 999, 1100, 999, 950])}, None),
        ({"asl": "Sex,Age\nF,21\nM,31\nF,22\nM,32"}, None),
        ({"asl": "Sex,Length,Units,Exclude\nF,600,mm,N\nM,620,mm,N"}, None),
        ({"tagging": "Date,Tag\n5/1/2024,24-25\n5/2/2024,24-26"}, None),
    ],
)
def test_what_is_doubted(tmp_path, forms, code):
    found = run("validate", write(tmp_path, study='species = "coho"', **forms)).findings
    assert {finding["code"] for finding in found if finding["level"] != "note"} == {code} - {None}


def test_a_key_to_the_sexes_above_the_headings(tmp_path):
    write(tmp_path, asl="Codes: 1 = female and 2 = male\nSex,Length\n1,600\n1,620\n2,640")
    answer(tmp_path, "doubtful-codes")
    assert run("asl", tmp_path).of_class("composition", sex="F")["n"] == 2


def test_an_age_that_became_a_date(tmp_path):
    (found,) = run("validate", write(tmp_path, asl="Sex,Age\nF,1.3\nM,2-Jan")).found("bad-age")
    assert "Excel" in found["message"]


def test_an_unlabelled_mean_is_no_fish(tmp_path):
    assert run("asl", write(tmp_path, asl="Sex,Length\nF,600\nM,611\nF,620\n,610.3")).of_class("composition")["n"] == 3


def test_a_column_of_radio_frequencies_is_not_offered_as_a_count(tmp_path):
    tagging = "Date,Tag Number,Frequency\n6/1/2024,1,149.520\n6/1/2024,2,149.560"
    (found,) = run("validate", write(tmp_path, tagging=tagging)).found("similar-column")
    assert found["choices"]["read"] == "Read it as Radio Tag"


def test_jacks_named_as_a_species_are_not_left_out_in_silence(tmp_path):
    weir = "Date,Species,Count\n6/1/2024,Chinook,9\n6/1/2024,Chinook jack,4\n6/1/2024,coho,70"
    found = run("weir", write(tmp_path, weir=weir), "--species", "chinook")
    (doubt,) = found.found("similar-name")
    assert "chinook jack" in doubt["message"]
    answer(tmp_path, "similar-name", "--species", "chinook")
    assert sum(day.count for day in mrcli.load_season(tmp_path, species="chinook").days) == 9 + 4


@pytest.mark.parametrize(("daily", "warned"), [("", True), ("120", False)])
def test_a_harvest_typed_only_among_the_totals_is_pointed_out(tmp_path, daily, warned):
    weir = f"Date,Count,Harvest Above Weir\n6/1/2024,400,\n6/2/2024,500,{daily}\nTotal,900,120"
    found = run("weir", write(tmp_path, weir=weir)).found("skipped-rows")
    assert any("120 more fish harvested" in one["message"] for one in found) == warned


@pytest.mark.parametrize("fate", ["Died", "Killed", "Euthanized", "Carcass"])
def test_any_word_for_a_death_is_doubted_as_a_fate_that_stays(tmp_path, fate):
    radio = f"Radio Tag,Tag,Fate\n1,101,stayed\n2,102,stayed\n3,103,left\n4,104,{fate}"
    write(tmp_path, tagging=tagging(), asl=second(), radio=radio, study='[radio]\nleave = ["left"]')
    assert run("abundance", tmp_path).found("doubtful-fate")
