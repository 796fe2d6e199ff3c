"""Sexing errors, capture by age, and sex and spawning history by week. The fish are synthetic."""

import datetime as dt

import pytest
from helpers import answer, near, run, table, write

# Aged kelts in each week, by sex and earlier spawning runs: Table 9 of Begich (1997).
WEEKS = {
    ("F", 0): (29, 32, 45, 41, 45, 12), ("M", 0): (75, 58, 58, 61, 47, 24),
    ("F", 1): (7, 12, 14, 13, 19, 8), ("M", 1): (8, 6, 6, 8, 13, 1),
    ("F", 2): (1, 5, 4, 2, 3, 1), ("M", 2): (5, 1, 2, 2, 1, 1),
}  # fmt: skip


def sexed_twice(folder, changed, recaptured=40):
    """100 marks, half of them typed as female. Among the 200 unmarked fish examined, a quarter are."""
    tagging = [f"6/1/2025,{tag},{'FM'[tag % 2]},{600 + tag % 7}" for tag in range(1, 101)]
    asl = [f"8/1/2025,{tag},{'FM'[(tag + (tag <= changed)) % 2]},{600 + tag % 7}" for tag in range(1, recaptured + 1)]
    asl += [f"8/1/2025,,{'FMMM'[n % 4]},{600 + n % 7}" for n in range(200)]
    return write(
        folder,
        **{name: table("Date,Tag Number,Sex,Length", rows) for name, rows in (("tagging", tagging), ("asl", asl))},
    )


@pytest.mark.parametrize(
    ("changed", "recaptured", "poor"), [(0, 40, False), (4, 40, False), (6, 40, True), (2, 4, False), (9, 100, False)]
)
def test_sexing_is_poor_only_where_many_fish_clearly_changed(tmp_path, changed, recaptured, poor):
    found = run("diagnose", sexed_twice(tmp_path, changed, recaptured))
    row = found.row("sexing")
    assert (row["n"], row["changed"], row["rate"], row["set_aside"]) == (
        recaptured,
        changed,
        changed / recaptured,
        poor,
    )
    assert (len(found.found("poor-sexing")), len(found.found("sex-changed"))) == ((1, 0) if poor else (0, changed))


def test_poor_sexes_choose_neither_the_model_nor_the_composition(tmp_path):
    season = sexed_twice(tmp_path, 10)
    assert {row["comparison"] for row in run("diagnose", season).rows("selectivity", variable="sex")} <= {"C-R"}
    assert run("abundance", season).selected["estimate"] == pytest.approx(101 * 241 / 41 - 1)
    females = run("asl", season).of_class("composition", sex="F")
    assert (females["n"], females["proportion"]) == (20 + 50, pytest.approx(70 / 240))


@pytest.mark.parametrize(("choice", "tests"), [("ignore", 1), ("use", 3)])
def test_either_answer_closes_the_question(tmp_path, choice, tests):
    season = sexed_twice(tmp_path, 10)
    answer(season, "poor-sexing", choice=choice)
    found = run("diagnose", season)
    assert [own["level"] for own in found.found("poor-sexing")] == ["note"]
    assert len(found.rows("selectivity", variable="sex")) == tests


def test_sexes_that_all_changed_point_to_the_codes(tmp_path):
    assert "reversed" in run("diagnose", sexed_twice(tmp_path, 40)).found("poor-sexing")[0]["message"]


def chi_square(a, b, c, d):
    return (a + b + c + d) * (a * d - b * c) ** 2 / ((a + b) * (c + d) * (a + c) * (b + d))


@pytest.mark.parametrize(("repeats_unmarked", "warned"), [(20, False), (150, True)])
def test_capture_by_spawning_history(tmp_path, repeats_unmarked, warned):
    """Half of 60 initial spawners are recaptured and a fifth of 40 repeat spawners. None is aged a second time."""
    tagging = [f"4/1/2025,{tag},{'2.2' if tag <= 60 else '2.2s1'}" for tag in range(1, 101)]
    asl = [f"6/1/2025,{tag}," for tag in (*range(1, 31), *range(61, 69))]
    asl += ["6/1/2025,,2.2s"] * 100 + ["6/1/2025,,2.2s1s"] * repeats_unmarked
    heading = "Date,Tag Number,Age"
    found = run("diagnose", write(tmp_path, tagging=table(heading, tagging), asl=table(heading, asl)))
    for variable in ("history", "marine_age"):
        recaptured, marked = (
            found.row("class_tests", share=own, variable=variable) for own in ("recaptured", "marked")
        )
        assert recaptured["statistic"] == pytest.approx(chi_square(30, 30, 8, 32))
        assert marked["statistic"] == pytest.approx(chi_square(30, 100, 8, repeats_unmarked))
    assert [row["rate"] for row in found.rows("class_rates", share="recaptured", variable="history")] == [0.5, 0.2]
    assert bool(found.found("selective-by-age")) == warned


def test_begich_table_9(tmp_path):
    """Its own counts, over the 47 days of the kelt run. The statistics are R's chisq.test, not those printed."""
    days = [dt.date(1996, 5, 25) + dt.timedelta(n) for n in range(47)]
    ages = ("2.2s", "2.2s1s", "2.2s1s1s")
    asl = [
        f"{days[7 * week + n % (12 if week == 5 else 7)]},{sex},{ages[runs]}"
        for (sex, runs), counts in WEEKS.items()
        for week, count in enumerate(counts)
        for n in range(count)
    ]
    season = write(tmp_path, asl=table("Date,Sex,Age", asl), weir=table("Date,Daily", [f"{day},60" for day in days]))
    found = run("asl", season)
    assert {
        (row["variable"], row["history"]): (row["statistic"], row["df"]) for row in found.tables["weekly_tests"]
    } == {
        ("history", "all"): (near(9.33, 2), 10),
        ("sex", "initial"): (near(11.16, 2), 5),
        ("sex", "repeat"): (near(5.04, 2), 5),
        ("sex", "multi-repeat"): (near(6.56, 2), 5),
        ("sex", "all"): (near(15.42, 2), 5),
    }
    assert [row["n"] for row in found.rows("weekly", history="initial", sex="all")] == [104, 90, 103, 102, 92, 36]
