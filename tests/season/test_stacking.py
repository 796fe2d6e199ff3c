"""A form from several files or sheets, with no fish lost and none counted twice."""

import openpyxl
import pytest
from helpers import SMALL, answer, invoke, run, small, write
from hypothesis import given, settings
from hypothesis import strategies as st
from seasons import FULL, answers, as_csv, write_forms

CREW_A = "Date,Tag,Length\n5/6/2019,1,640\n5/6/2019,2,555\n5/7/2019,3,610"
CREW_B = "Date,Floy #,Length\n5/6/2019,4,702\n5/6/2019,5,598\n5/7/2019,6,611"
SAMPLES = "Date,Sex,Length\n" + "".join(f"6/1{n % 3 + 3}/2019,{'FM'[n % 2]},{600 + 7 * n}\n" for n in range(12))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.strip().splitlines():
            sheet.append(line.strip().split(","))
    book.save(path)


def test_two_crews_are_stacked_and_each_has_its_step(tmp_path):
    result = run("abundance", small(tmp_path, tagging=None, tagging_a=CREW_A, tagging_b=CREW_B), "--strict")
    assert result.counts == (6, 60, 3)
    steps = [(step["file"], step["count"], step["rows"]) for step in result.rows("ledger", quantity="M")]
    assert steps == [("tagging_a.csv", 3, "2-4"), ("tagging_b.csv", 3, "2-4")]


@pytest.mark.parametrize("files", [["a.csv", "b.csv"], ["?.csv"], ["a.csv", "*.csv"], ["a.csv", "b.csv", "a.csv"]])
def test_options_repeat_and_take_patterns(tmp_path, files):
    crews, season = write(tmp_path / "crews", a=CREW_A, b=CREW_B), small(tmp_path / "season", tagging=None)
    options = [word for file in files for word in ("--tagging", crews / file)]
    assert run("abundance", season, *options).counts == (6, 60, 3)


def test_files_of_one_name_are_told_apart(tmp_path):
    a, b = write(tmp_path / "a", tagging=CREW_A), write(tmp_path / "b", tagging=CREW_B + "\n5/7/2019,3,610")
    result = run(
        "abundance", small(tmp_path / "s"), "--tagging", a / "tagging.csv", "--form", f"tagging={b}/tagging.csv"
    )
    assert result.counts == (6, 60, 3)
    (repeat,) = result.found("repeated-tag")
    assert (repeat["file"].endswith("b/tagging.csv"), repeat["row"]) == (True, 5)
    assert "tagging.csv row 4" in repeat["message"]


@pytest.mark.parametrize("name", ["asl_OLD", "asl (2)", "asl_final"])
@pytest.mark.parametrize("order", [list, reversed], ids=["as typed", "sorted"])
def test_an_old_copy_is_never_counted_twice(tmp_path, name, order):
    heading, *rows = SAMPLES.splitlines()
    write(tmp_path, asl=SAMPLES, **{name: "\n".join([heading, *order(rows[:9])])})
    (stopped,) = run("asl", tmp_path).found("two-candidates")
    assert run("asl", "--asl", tmp_path / "asl*.csv").found("copied-rows")[0]["level"] == "error"
    without_the_copy, _, both = stopped["choices"]
    for choice, fish in ((without_the_copy, 12), (both, 21)):
        answer(write(tmp_path, study=""), "two-candidates", choice=choice)
        assert run("asl", tmp_path).of_class("composition")["n"] == fish


def test_samples_that_show_nothing_either_way_are_not_stacked(tmp_path):
    assert run("asl", write(tmp_path, asl_1="Sex\nF\nM\nF", asl_2="Sex\nM\nM")).found("two-candidates")


def test_two_weirs_on_the_same_days_are_named_by_the_remedy(tmp_path):
    write(tmp_path, weir_north="Date,Count\n6/1/2020,5\n6/2/2020,7", weir_south="Date,Count\n6/1/2020,1\n6/2/2020,2")
    answer(tmp_path, "two-candidates", choice="both")
    summary = run("weir", tmp_path).rows("summary")
    assert {row["site"]: row["cumulative"] for row in summary} == {"weir_north": 12, "weir_south": 3}


def test_an_empty_template_yields(tmp_path):
    write(tmp_path, weir="Date,Daily", kelts=SMALL["weir"])
    assert run("weir", tmp_path, "--strict").row("summary")["cumulative"] == 60


def test_a_sheet_for_each_day_takes_its_date_from_its_name(tmp_path):
    workbook(small(tmp_path, recoveries=None) / "recoveries.xlsx", **{"Jun 13": "Tag\n1", "6-14": "Tag\n2\nunread"})
    result = run("abundance", tmp_path)
    assert result.counts == (6, 60, 3)
    assert {step["file"] for step in result.rows("ledger", quantity="R")} == {
        "recoveries.xlsx[Jun 13]",
        "recoveries.xlsx[6-14]",
    }


def test_a_file_with_no_column_for_marks_is_pointed_out(tmp_path):
    write(
        tmp_path,
        tagging=CREW_A,
        asl_a="Date,Tag,Length\n6/1/2019,1,640\n6/1/2019,,600",
        asl_b="Date,Length\n6/2/2019,5" + "00",
    )
    assert run("abundance", tmp_path).found("uneven-sources")[0]["file"] == "asl_b.csv"


def test_a_source_takes_every_key(tmp_path):
    fish = """
        Day,Floy,Gear,Event,Depth
        5/1/2019,1,net,1,3
        5/2/2019,2,net,1.0,3
        5/2/2019,bad tag!,test,1,3
        5/3/2019,3,net,2,3
        6/20/2019,4,net,1,3
        """
    study = """
        [[source]]
        form = "tagging"
        file = "f*.csv"
        where = { Event = 1 }
        except = { Gear = ["TEST"] }
        from = 2019-05-01
        to = 2019-06-14
        columns = { tag = "Floy", date = "Day" }
        set = { site = "North" }
        ignore = ["Depth"]
        """
    result = run("abundance", small(tmp_path, fish=fish, study=study, recoveries="Date,Tag\n6/13/2019,1\n6/14/2019,2"))
    assert result.counts == (2, 60, 2)
    left_out = {step["rows"]: step["step"] for step in result.rows("ledger", quantity="M", count=0)}
    assert left_out == {
        "5": "Not counted: 1 row where Event is not 1",
        "4": "Not counted: 1 row where Gear is TEST",
        "6": "Not counted: 1 row dated before 1 May 2019 or after 14 June 2019",
    }


def test_where_filters_each_form_with_the_heading(tmp_path):
    write(tmp_path, asl="Sex,Length,Gear\nF,600,net\nM,610,trap\nM,620,rod\nM,630,")
    kept = run("asl", tmp_path, "--where", "gear=Net", "--where", "gear=trap")
    assert kept.of_class("composition")["n"] == 2
    assert "nothing in this column (5)" in kept.found("missing-value")[0]["message"]
    for wrong in ("Gear=nett", "Boat=net"):
        assert run("asl", tmp_path, "--where", wrong).found("unmatched-edit")[0]["level"] == "error"
    assert invoke("asl", tmp_path, "--where", "Gear").exit_code == 2


@pytest.mark.parametrize(
    ("entry", "marked"),
    [
        ('tag = "6"', 5),
        ('file = "tagging_b.csv"\nrow = 4', 5),
        ("row = 4", None),
        ('tag = "9"', None),
        ('file = "c.csv"\nrow = 2', None),
    ],
)
def test_an_exclusion_finds_its_file(tmp_path, entry, marked):
    study = f'[[exclude]]\nform = "tagging"\nreason = "died"\n{entry}'
    result = run("abundance", small(tmp_path, tagging=None, tagging_a=CREW_A, tagging_b=CREW_B, study=study))
    assert len(result.found("unmatched-edit")) == (marked is None)
    assert marked is None or result.counts[0] == marked


@settings(max_examples=12)
@given(
    form=st.sampled_from(list(FULL)), cuts=st.sets(st.floats(0.15, 0.85), min_size=1, max_size=3), sheets=st.booleans()
)
def test_splitting_a_form_changes_nothing(tmp_path_factory, form, cuts, sheets):
    whole, split = tmp_path_factory.mktemp("whole"), tmp_path_factory.mktemp("split")
    heading, *rows = FULL[form]
    ends = [0, *sorted({int(cut * len(rows)) for cut in cuts}), len(rows)]
    pieces = {f"{form}_{n}": [heading, *rows[ends[n] : ends[n + 1]]] for n in range(len(ends) - 1)}
    write_forms(split, FULL | {form: None} | ({} if sheets else pieces))
    if sheets:
        workbook(split / f"{form}.xlsx", **{f"page {n}": as_csv(own) for n, own in enumerate(pieces.values())})
    assert answers(split) == answers(write_forms(whole, FULL))


def test_files_named_for_different_species_are_not_pooled(tmp_path):
    write(tmp_path, asl_chinook="Date,Sex\n6/1/2020,F\n6/1/2020,M", asl_coho="Date,Sex\n8/1/2020,F")
    assert run("asl", tmp_path).found("species-needed")
    assert run("asl", tmp_path, "--species", "king").of_class("composition")["n"] == 2
