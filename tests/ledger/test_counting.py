"""The counting rules, the study file's edits, and the checks across rows and forms."""

import pytest
from helpers import SMALL, SMALL_ESTIMATE, answer, invoke, plus, run, small

FLAGGED = "Date,Tag,Recapture,Released,Length\n" + "".join(f"5/6/2019,{n},N,,600\n" for n in range(1, 7))


def test_the_small_season(tmp_path):
    found = run("abundance", small(tmp_path), "--strict", "--interval", "normal")
    assert (found.counts, found.selected["estimate"]) == ((6, 60, 3), SMALL_ESTIMATE)
    assert found.selected["se"] == pytest.approx((7 * 61 * 3 * 57 / (16 * 5)) ** 0.5)
    assert found.selected["lower"] == 63  # the distinct fish handled


@pytest.mark.parametrize(
    ("row", "marked", "code"),
    [
        ("5/7/2019,3,Y,,600", 6, None),
        ("5/7/2019,,Y,,600", 6, None),
        ("5/7/2019,3,N,,600", 6, "repeated-tag"),
        ("5/7/2019,3,Y,N,600", 5, None),
        ("5/7/2019,7,N,N,600", 6, None),
        ("5/7/2019,7,Y,,600", 7, "recapture-without-release"),
        ("5/7/2019,pink 7,Y,,600", 6, "other-color"),
        ("5/7/2019,,N,,600", 6, "no-mark"),
    ],
)
def test_marked(tmp_path, row, marked, code):
    found = run("abundance", small(tmp_path, tagging=FLAGGED + row), "--tag-color", "yellow")
    assert found.counts == (marked, 60, 3)
    assert [f["code"] for f in found.findings if f["row"] == 8] == ([code] if code else [])


def test_a_repeated_tag_names_both_rows(tmp_path):
    found = run("validate", small(tmp_path, tagging=FLAGGED + "5/7/2019,3,N,,600"))
    assert "row 4 and row 8" in found.found("repeated-tag")[0]["message"]


def test_an_unreleased_fish_stays_in_the_samples(tmp_path):
    found = run("asl", small(tmp_path, tagging=FLAGGED + "5/7/2019,7,N,N,670"))
    assert found.of_class("composition", population="spawners")["mean_length"] == 610


@pytest.mark.parametrize(
    ("row", "recaptured", "code"),
    [
        ("6/15/2019,yellow 3,1", 4, None),
        ("6/15/2019,yellow,2", 5, None),
        ("6/15/2019,,2", 5, None),
        ("6/15/2019,TL,1", 4, None),
        ("6/15/2019,1,1", 3, "repeated-tag"),
        ("6/15/2019,pink 3,1", 3, "other-color"),
        ("6/15/2019,8,1", 3, "unknown-tag"),
        ("6/15/2019,3,2", 5, "tag-with-count"),
        ("6/16/2019,3,1", 3, "marks-uncounted"),
    ],
)
def test_recaptured(tmp_path, row, recaptured, code):
    found = run("abundance", small(tmp_path, recoveries=plus("recoveries", row), study='tag_color = "yellow"'))
    assert found.counts == (6, 60, recaptured)
    assert [f["code"] for f in found.findings if f["row"] == 5] == ([code] if code else [])


def test_an_unknown_tag_gets_the_nearest_released_numbers(tmp_path):
    found = run("validate", small(tmp_path, recoveries=plus("recoveries", "6/15/2019,8,1")))
    assert "nearest released: 6" in found.found("unknown-tag")[0]["message"]


@pytest.mark.parametrize(
    ("asl", "recaptured", "lost"),
    [
        ("6/13/2019,1,Y,F", 3, 0),
        ("6/13/2019,3,Y,F", 4, 0),
        ("6/14/2019,,Y,F", 3, 1),
        ("6/14/2019,,Y,F\n6/14/2019,,Y,M", 4, 2),
        ("6/15/2019,,Y,F", 4, 1),
        ("6/15/2019,99,Y,F", 3, 0),
    ],
)
def test_the_two_second_event_forms_are_joined(tmp_path, asl, recaptured, lost):
    found = run("abundance", small(tmp_path, asl=f"Date,Tag,Fin Clip,Sex\n{asl}"))
    assert found.counts == (6, 60, recaptured)
    assert found.tables["tag_loss"][0]["lost"] == (lost or None)  # with no second mark on record, none is not zero


def test_clips_on_a_sample_form_with_no_tag_column_are_not_new_fish(tmp_path):
    assert run("abundance", small(tmp_path, asl="Date,Fin Clip,Sex\n6/13/2019,Y,F")).counts == (6, 60, 3)


def test_fishery_returns_are_listed_and_not_in_r(tmp_path):
    found = run("abundance", small(tmp_path, recoveries="Date,Tag,Source\n6/13/2019,1,weir\n6/13/2019,2,sport"))
    assert found.counts == (6, 60, 1)
    assert [row["tag"] for row in found.tables["fishery_returns"]] == ["2"]


def test_without_a_weir_c_is_the_distinct_fish_sampled(tmp_path):
    asl = "Date,Tag,Sex,Count\n6/1/2019,1,F,\n6/2/2019,1,F,\n6/2/2019,,M,30\n6/2/2019,,F,"
    assert run("abundance", small(tmp_path, weir=None, recoveries=None, asl=asl)).counts == (6, 32, 1)


def test_two_colours_need_tag_color(tmp_path):
    small(tmp_path, recoveries="Date,Tag\n6/13/2019,yellow 1\n6/13/2019,pink 2")
    found = run("abundance", tmp_path)
    assert found.status == 1
    assert "--tag-color" in found.found("tag-color-needed")[0]["message"]
    assert run("abundance", tmp_path, "--tag-color", "pink").counts == (6, 60, 1)


def test_a_comment_changes_nothing_until_it_is_answered(tmp_path):
    small(tmp_path, tagging=plus("tagging", "5/14/2019,7,F,600,,died in the net"))
    found = run("abundance", tmp_path)
    assert found.counts == (7, 60, 3)
    answer(tmp_path, "comment")
    assert run("abundance", tmp_path).counts == (6, 60, 3)


def test_corrections_and_exclusions(tmp_path):
    study = """
        correct = [
            {form = "tagging", row = 8, column = "Length", value = 690, reason = "slip"},
            {form = "tagging", row = 7, column = "Released", value = "N", reason = "died"},
        ]
        exclude = [{form = "weir", row = 5, reason = "not this weir"}]
        """
    small(tmp_path, tagging=plus("tagging", "5/14/2019,7,F,69,,"), weir=plus("weir", "6/31/2019,9,"), study=study)
    found = run("abundance", tmp_path)
    assert (found.status, found.counts) == (0, (6, 60, 3))


@pytest.mark.parametrize(
    ("study", "code", "says"),
    [
        ('tag_colour = "red"', "bad-study", "tag_color"),
        ("alpha = 5", "bad-study", "0.9999"),
        ("species = coho", "bad-study", "TOML"),
        ('[[exclude]]\nform = "tagging"\ntag = "99"\nreason = "x"', "unmatched-edit", "tag 99"),
        ('[[exclude]]\nform = "asl"\nrow = 2\nreason = "x"', "unmatched-edit", "asl"),
        ('[[exclude]]\nform = "tagging"\ntag = "1"', "bad-study", "missing"),
        ('correct = [{form = "weir", row = 9, column = "Daily", value = 1, reason = "x"}]', "unmatched-edit", "row 9"),
        ('[columns.weir]\ncount = "Kelts Down"', "unmatched-edit", "Kelts Down"),
    ],
)
def test_mistakes_in_the_study_file(tmp_path, study, code, says):
    found = run("abundance", small(tmp_path, study=study))
    assert found.status == 1
    assert says in found.found(code)[0]["message"]


def test_an_option_overrides_the_study_file(tmp_path):
    small(tmp_path, study="confidence = 0.8")
    assert run("abundance", tmp_path).selected["confidence"] == 0.8
    assert run("abundance", tmp_path, "--confidence", 0.9).selected["confidence"] == 0.9


def test_lenient_keeps_the_fish_and_strict_fails_on_the_warning(tmp_path):
    small(tmp_path, tagging=plus("tagging", "5/32/2019,6.12206E+11,F,600,,"))
    assert run("abundance", tmp_path).status == 1
    found = run("abundance", tmp_path, "--lenient")
    assert (found.status, found.counts) == (0, (7, 60, 3))
    assert invoke("abundance", tmp_path, "--lenient", "--strict").exit_code == 1


def test_min_length_goes_by_the_length_at_tagging(tmp_path):
    asl = "Date,Tag,Length\n6/1/2019,1,650\n6/1/2019,5,605\n6/1/2019,,599\n6/1/2019,,600\n6/1/2019,,700"
    found = run("abundance", small(tmp_path, weir=None, recoveries=None, asl=asl), "--min-length", 600)
    assert found.counts == (4, 4, 1)


def test_min_length_cuts_a_weir_count_by_its_samples(tmp_path):
    asl = "Date,Length\n6/13/2019,650\n6/13/2019,500\n6/14/2019,700\n6/14/2019,610"
    found = run("abundance", small(tmp_path, asl=asl), "--min-length", 600)
    assert found.counts == (4, 45, 1.5)
    assert found.selected["interval"] == "bootstrap"


def test_validate_finds_every_problem_in_one_pass(tmp_path):
    small(
        tmp_path,
        tagging=plus("tagging", "5/14/2019,7,Q,69,2.22,", "5/14/2009,8,F,600,,"),
        recoveries=plus("recoveries", "5/1/2019,3,1"),
        weir=plus("weir", "6/15/2019,1,61", "6/18/2019,5,70", "6/19/2019,5,75"),
        asl="Date,Tag,Sex,Length\n6/13/2019,1,M,760\n6/13/2019,4,F,700",
    )
    found = run("validate", tmp_path)
    assert found.status == 1
    assert {(f["code"], f["file"], f["row"]) for f in found.findings} >= {
        ("bad-code", "tagging.csv", 8),
        ("implausible-length", "tagging.csv", 8),
        ("bad-age", "tagging.csv", 8),
        ("stray-date", "tagging.csv", 9),
        ("recovered-before-release", "recoveries.csv", 5),
        ("repeated-day", "weir.csv", 5),
        ("missing-day", "weir.csv", 6),
        ("sex-changed", "asl.csv", 2),
        ("length-changed", "asl.csv", 2),
        ("one-form-only", "asl.csv", 3),
    }
    assert found.rows_with("cumulative-disagrees") == [6]


def test_a_blank_first_count_is_reported(tmp_path):
    found = run("abundance", small(tmp_path, weir=SMALL["weir"].replace("10,10", "n/a,")))
    assert [(f["level"], f["row"]) for f in found.found("missing-day")] == [("warning", 2)]


def test_an_error_on_an_unrelated_form_stops_nothing(tmp_path):
    small(tmp_path, creel="Date,Harvested\n6/31/2019,1")
    assert (run("abundance", tmp_path).status, run("harvest", tmp_path).status) == (0, 1)


def test_samples_with_nowhere_to_record_a_mark_do_not_give_r_of_zero(tmp_path):
    assert run("abundance", small(tmp_path, recoveries=None, asl="Date,Sex\n6/13/2019,F")).found("missing-column")


@pytest.mark.parametrize(
    ("forms", "counts", "code"),
    [
        ({"recoveries": None, "asl": "Date,Tag,Sex\n6/13/2019,1,F"}, (6, 60, 1), "marks-from-sample"),
        ({"recoveries": plus("recoveries", "6/15/2019,no tag,15")}, (6, 60, 3), "no-mark"),
        ({"asl": "Date,Fin Clip,Recapture,Tag\n6/15/2019,Y,N,"}, (6, 60, 4), "flag-disagrees"),
        ({"asl": "Date,Fin Clip,Tag\n6/15/2019,AD,"}, (6, 60, 3), "other-clip"),
        ({"asl": "Date,Catch,Recaptured\n6/15/2019,2,1"}, (6, 60, 5), "tag-with-count"),
        ({"recoveries": "Date,Tag,Notes\n6/13/2019,1,caught by angler"}, (6, 60, 1), "comment"),
        ({"tagging": "Tag,Mortality\n1,N\n2,N\n3,Y"}, (3, 60, 3), "similar-column"),
        ({"tagging": "#,Tag\n1,1\n2,2\n3,3"}, (3, 60, 3), "ignored-columns"),
        ({"weir": "Date,Daily,Notes\n6/13/2019,10,\n6/14/2019,30,\n6/15/2019,40,TOTAL"}, (6, 40, 3), "skipped-rows"),
        (
            {
                "weir": "Date,Species,Count\n6/13/2019,kelt,10\n6/14/2019,kelt,30\n6/15/2019,Steelhed,20",
                "study": 'species = "steelhead"',
            },
            (6, 40, 3),
            "similar-name",
        ),
    ],
)
def test_a_count_that_may_surprise_comes_with_a_finding(tmp_path, forms, counts, code):
    found = run("abundance", small(tmp_path, **forms))
    assert found.counts == counts
    assert found.found(code)


def test_a_study_file_under_another_name_is_reported(tmp_path):
    (small(tmp_path) / "karluk study.toml").write_text("alpha = 0.1")
    assert run("validate", tmp_path).found("file-skipped")[0]["file"] == "karluk study.toml"
