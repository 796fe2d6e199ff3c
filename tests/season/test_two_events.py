"""Both events on one sheet, and capture histories."""

import random

import pytest
from helpers import answer, run, write
from hypothesis import given, settings
from hypothesis import strategies as st
from seasons import answers, write_forms

# M 20, C 30 and R 8, so Chapman's estimate is 21 * 31 / 9 - 1.
FIRST = [["2021-05-20", n, 300 + 7 * n] for n in range(1, 21)]
SECOND = [["2021-07-02", n if n <= 8 else "", 300 + 7 * n] for n in range(1, 31)]
HEADING = ["Date", "Tag", "Length"]


def with_events(*names):
    thirds = [FIRST, SECOND, SECOND[:3]]
    return [[*HEADING, "Event"], *([*row, name] for name, rows in zip(names, thirds, strict=False) for row in rows)]


@pytest.mark.parametrize("names", [(1, 2), ("Mark", "Recap"), ("tagging", "Recapture"), ("spring", "fall"), ("M", "C")])
def test_an_event_column_splits_the_sheet(tmp_path, names):
    result = run("abundance", write_forms(tmp_path, {"fish": with_events(*names)}) / "fish.csv")
    assert result.counts == (20, 30, 8)
    assert result.selected["estimate"] == pytest.approx(21 * 31 / 9 - 1)


@pytest.mark.parametrize("date", ["2021-07-01", "7/2", "1-Jul"])
def test_a_date_splits_the_sheet(tmp_path, date):
    write_forms(tmp_path, {"fish": [HEADING, *FIRST, *SECOND]})
    assert run("abundance", tmp_path / "fish.csv", "--second-event", date).counts == (20, 30, 8)


def test_events_a_year_apart_are_one_experiment(tmp_path):
    write_forms(tmp_path, {"fish": [HEADING, *(["2020-07-10", *row[1:]] for row in FIRST), *SECOND]})
    assert run("abundance", tmp_path, "--second-event", "2021-07-01").counts == (20, 30, 8)


def test_a_sheet_given_as_both_events_is_an_error_whose_choice_splits_it(tmp_path):
    fish = write_forms(tmp_path, {"fish": [HEADING, *FIRST, *SECOND]}) / "fish.csv"
    assert run("abundance", "--tagging", fish, "--asl", fish).status == 1
    answer(tmp_path, "same-rows", "--tagging", fish, "--asl", fish, choice="split")
    assert run("abundance", tmp_path).counts == (20, 30, 8)


@pytest.mark.parametrize(("second", "sign"), [(SECOND, "8 tags from 22 May"), (SECOND[8:], "paused between 22 May")])
def test_one_repeated_tag_does_not_choose_the_second_event(tmp_path, second, sign):
    again = [["2021-05-21", 20, 440], ["2021-05-22", 21, 450]]
    write_forms(tmp_path, {"tagging": [HEADING, *FIRST, *again, *second]})
    (stopped,) = run("abundance", tmp_path).found("missing-form")
    assert sign in stopped["message"]
    assert "--second-event 2021-07-02" in stopped["message"]


def test_no_date_is_suggested_for_steady_marking_with_one_repeated_tag(tmp_path):
    rows = [[f"2021-05-{10 + n // 4}", n or 9, 400] for n in range(20)]
    (stopped,) = run("abundance", write_forms(tmp_path, {"tagging": [HEADING, *rows]})).found("missing-form")
    assert "--second-event" not in stopped["message"]


def test_a_column_whose_cells_name_the_events_splits_the_sheet(tmp_path):
    _, *rows = with_events("mark", "recap")
    assert run("abundance", write_forms(tmp_path, {"fish": [[*HEADING, "Run"], *rows]})).counts == (20, 30, 8)


def test_two_of_three_events_can_be_chosen(tmp_path):
    write_forms(tmp_path, {"fish": with_events(1, 2, 3)})
    assert run("abundance", tmp_path, "--where", "Event=1", "--where", "Event=3").counts == (20, 3, 3)
    answer(tmp_path, "too-many-events", "--model", "pooled", choice="1-2")
    assert run("abundance", tmp_path).counts == (20, 30, 8)


def test_a_row_with_no_event_is_not_lost_in_silence(tmp_path):
    write_forms(tmp_path, {"fish": [*with_events(1, 2), ["2021-07-02", "", 400, ""]]})
    assert run("abundance", tmp_path).found("missing-value")[0]["level"] == "error"


def test_events_on_a_form_that_has_its_own_second_event_get_a_warning(tmp_path):
    write_forms(tmp_path, {"tagging": with_events(1, 2), "asl": [HEADING, *SECOND]})
    answer(tmp_path, "unsplit-events", choice="only")
    result = run("abundance", tmp_path)
    assert (result.counts, result.found("unsplit-events")) == ((20, 30, 8), [])


@pytest.mark.parametrize(
    "text",
    [
        "cap_hist,freq\n11,8\n10,12\n01,22",
        '"","ch","n"\n"1",11,8\n"2",10,12\n"3",1,22',
        "Event 1,Event 2,Count\n1,1,8\n1,0,12\n0,1,22\n0,0,0",
        "Title\nMarked,Recaptured,Sex\n" + "1,1,F\n" * 8 + "1,,M\n" * 12 + ",1,\n" * 22,
        "Capture History,Length\n" + "11,500\n" * 8 + "10,510\n" * 12 + "01,\n" * 22,
    ],
)
def test_capture_histories(tmp_path, text):
    result = run("abundance", write(tmp_path, fish=text) / "fish.csv")
    assert result.counts == (20, 30, 8)
    assert [f for f in result.findings if f["level"] != "note" and f["file"]] == []


def test_two_events_of_longer_histories_can_be_chosen(tmp_path):
    write(tmp_path, fish="ch,freq\n110,5\n111,3\n100,12\n010,20\n011,2\n001,9")
    answer(tmp_path, "too-many-events", "--model", "pooled", choice="1-2")
    assert run("abundance", tmp_path).counts == (20, 30, 8)


@pytest.mark.parametrize("row", ["12,3", "10,", "10,2.5", "10,n/a", "10,#DIV/0!"])
def test_a_bad_history_or_frequency_is_an_error_at_its_row(tmp_path, row):
    result = run("abundance", write(tmp_path, fish=f"ch,freq\n11,8\n10,12\n01,22\n{row}"))
    assert [f["row"] for f in result.findings if f["level"] == "error"] == [5]


@settings(max_examples=8)
@given(seed=st.integers(0, 999), by_date=st.booleans())
def test_joining_the_events_changes_nothing(tmp_path_factory, seed, by_date):
    apart = write_forms(tmp_path_factory.mktemp("apart"), {"tagging": [HEADING, *FIRST], "asl": [HEADING, *SECOND]})
    heading, *rows = with_events(1, 2)
    random.Random(seed).shuffle(rows)
    sheet = [row[: 3 if by_date else 4] for row in (heading, *rows)]
    joined = write_forms(tmp_path_factory.mktemp("joined"), {"fish": sheet})
    assert answers(joined, *(["--second-event", "2021-06-15"] if by_date else [])) == answers(apart)


def test_a_footnote_in_the_event_column_is_no_event(tmp_path):
    footnote = ["", "", "", "Formulas stop here"]
    forms = {"tagging": [*with_events(1), footnote], "asl": [[*HEADING, "Event"], *([*row, 2] for row in SECOND)]}
    result = run("abundance", write_forms(tmp_path, forms))
    assert (result.counts, result.found("unsplit-events")) == ((20, 30, 8), [])


def test_events_that_are_joined_are_not_split_again(tmp_path):
    passes = {1: range(1, 21), 2: [*range(1, 5), *range(31, 41)], 3: [*range(5, 9), *range(41, 53)]}
    rows = [f"{event},6/{event}/2024,{tag if tag < 30 else ''},600" for event, tags in passes.items() for tag in tags]
    study = """
        [[source]]
        form = "tagging"
        file = "fish.csv"
        where = { Event = 1 }
        [[source]]
        form = "asl"
        file = "fish.csv"
        where = { Event = [2, 3] }
        """
    write(tmp_path, fish="\n".join(["Event,Date,Tag,Length", *rows]), study=study)
    assert run("abundance", tmp_path).counts == (20, 30, 8)


def test_an_event_column_of_mark_capture_and_recapture_is_two_events(tmp_path):
    rows = [[*row, "Mark"] for row in FIRST] + [[*row, "Recap" if row[1] else "Capture"] for row in SECOND]
    write_forms(tmp_path, {"fish": [[*HEADING, "Event"], *rows]})
    answer(tmp_path, "too-many-events", choice="two")
    assert run("abundance", tmp_path).counts == (20, 30, 8)


def test_a_negative_frequency_is_fish_that_were_not_released(tmp_path):
    result = run("abundance", write(tmp_path, fish="ch,freq\n11,6\n11,-2\n10,12\n10,-5\n01,22"))
    assert result.counts == (20, 30, 8)
    assert result.row("ledger", step="Not released")["count"] == -5


@pytest.mark.parametrize("name", [str, "F{}".format, lambda n: 1000 + n * 37 % 101])
def test_a_column_that_numbers_the_fish_is_no_frequency(tmp_path, name):
    rows = [[name(n), history] for n, history in enumerate(["11"] * 8 + ["10"] * 12 + ["01"] * 22, 1)]
    assert run("abundance", write_forms(tmp_path, {"fish": [["fish", "ch"], *rows]})).counts == (20, 30, 8)


def test_a_sheet_named_for_encounters_may_hold_two_events(tmp_path):
    assert run("abundance", write_forms(tmp_path, {"encounters": with_events(1, 2)})).counts == (20, 30, 8)


def test_a_clip_may_be_the_only_mark(tmp_path):
    rows = [["mark", "Y", "N"]] * 20 + [["recap", "N", "Y"]] * 8 + [["recap", "N", "N"]] * 22
    sheet = [["Run", "Clipped", "Recap", "Length"], *([*row, 200 + n] for n, row in enumerate(rows))]
    assert run("abundance", write_forms(tmp_path, {"fish": sheet})).counts == (20, 30, 8)
