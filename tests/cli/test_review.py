"""Questions: each choice does what it says, answers are saved safely, and the screen stays calm."""

import builtins
import shlex
import shutil
import tomllib

import pytest
from helpers import FIELD_DATA, SAMPLES, answer, invoke, needs_field_data, plus, questions, run, small, table, write
from word import drafted, text_of

import mrcli
from mrcli.cli import review as asking
from mrcli.reviewing import Review
from mrcli.season.loader import request_for
from mrcli.season.study_edit import amended

SMOLTS = table("Species,Length", (f"coho,{length}" for length in (84, 90, 95, 98, 104, 110, 120, 131)))
FATES = table(
    "Date,Tag,Length,Fate",
    [
        *(f"5/1/2024,{n},{500 + n},{int(n < 19)}" for n in range(1, 21)),
        *(f"6/1/2024,{n if n < 9 else ''},{500 + n},1" for n in range(1, 31)),
    ],
)
SHED = plus("tagging", "5/15/2019,7,F,600,2.2,tag fell out", "5/15/2019,8,F,610,2.2,tag fell out")
CASES = {
    "smolts": ({"asl": SMOLTS}, [], "asl"),
    "false for F": ({"asl": table("Sex,Length", ["M,600"] * 2 + ["FALSE,610"] * 6)}, [], "asl"),
    "fates": ({"fish": FATES}, ["--second-event", "2024-06-01"], "abundance"),
    "sexes from 0": ({"asl": "Sex,Length\n0,600\n1,610\n1,640"}, [], "asl"),
    "centimetres": ({"asl": "Sex,Length\nF,60\nM,61\nM,64"}, [], "asl"),
    "a repeated heading": ({"asl": "Length,Length\n600,500\n620,510"}, [], "asl"),
}
FIGURES = {
    "abundance": lambda *line: run("abundance", *line).selected["estimate"],
    "mean length": lambda *line: run("asl", *line).of_class("composition")["mean_length"],
    "share female": lambda *line: sum(row["proportion"] for row in run("asl", *line).rows("composition", sex="F")[:1]),
    "fish sampled": lambda *line: run("asl", *line).of_class("composition")["n"],
    "count": lambda *line: run("weir", *line).rows("summary")[0]["passage"],
    "bycatch": lambda *line: run("bycatch", *line).rows("bycatch", fishery="all")[0]["estimate"],
}


def records(*line):
    return sum(row["rows_read"] for row in run("inspect", *line).rows("sources"))


def assert_each_choice_does_what_it_says(season, scratch, *options, accepts=1):
    offered = [row for row in questions(season, *options) if not row["takes_value"]]
    accepting = [row for row in offered if row["choice"] == "accept"]
    for number, row in enumerate(row for row in offered if row not in accepting[accepts:]):
        copy = shutil.copytree(season, scratch / str(number))
        before = records(copy, *options)
        done = invoke(
            "review",
            copy,
            *options,
            "--answer",
            f"{row['id']}={row['choice']}",
            "--reason",
            "Checked",
            "--format",
            "json",
        )
        assert done.exit_code != 2, done.output
        assert f'"id": "{row["id"]}"' not in done.stdout
        if row["estimate"] is not None:
            assert FIGURES[row["measure"]](copy, *options) == pytest.approx(row["estimate"])
        assert records(copy, *options) >= before or "left out" in row["label"]
    return offered


@pytest.mark.parametrize("name", CASES)
def test_each_choice_of_a_case(name, tmp_path):
    forms, options, _ = CASES[name]
    assert assert_each_choice_does_what_it_says(write(tmp_path / "season", **forms), tmp_path, *options)


@pytest.mark.parametrize(
    "name", ["karluk_1996", "lost_river_2004", "kuskokwim_2015", "weir_season", "karluk_1995_harvest"]
)
def test_each_choice_of_a_sample(name, tmp_path):
    offered = assert_each_choice_does_what_it_says(SAMPLES / name, tmp_path)
    assert all(row["level"] == "warning" for row in offered)


def test_small_fish_are_one_question_and_are_not_multiplied(tmp_path):
    offered = questions(write(tmp_path, asl=SMOLTS))
    assert [(row["choice"], row["estimate"]) for row in offered] == [("real", 104), ("blank", 116.25)]


def test_the_only_cells_that_could_be_females_are_not_blanked(tmp_path):
    offered = questions(write(tmp_path, **CASES["false for F"][0]))
    assert [(row["choice"], row["estimate"]) for row in offered] == [("female", 0.75), ("male", 0), ("value", None)]


def test_a_code_is_not_offered_the_way_that_leaves_no_marks(tmp_path):
    write(tmp_path, fish=FATES)
    answer(tmp_path, "similar-column", "--second-event", "2024-06-01")
    assert run("abundance", tmp_path, "--second-event", "2024-06-01").counts == (18, 30, 8)


def test_one_cause_is_one_question_whose_id_outlasts_new_rows(tmp_path):
    (id,) = {row["id"] for row in questions(small(tmp_path, tagging=SHED)) if row["code"] == "comment"}
    small(tmp_path, tagging=SHED.replace("Comments\n", "Comments\n5/5/2019,9,F,600,2.2,tag came out\n"))
    assert invoke("review", tmp_path, "--answer", f"{id}=exclude:9,10", "--reason", "Tag on the bar").exit_code == 0
    assert run("abundance", tmp_path).counts[0] == 7
    assert [entry["reason"] for entry in tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["exclude"]] == [
        "Tag on the bar"
    ] * 2
    assert id in {row["id"] for row in questions(tmp_path)}


def test_an_accepted_warning_passes_strict_until_its_facts_change(tmp_path):
    write(tmp_path / "s", weir="Date,Count\n6/1/2024,0\n6/2/2024,90\n6/4/2024,0")
    assert run("weir", tmp_path / "s", "--strict").status == 1
    for code in {row["code"] for row in questions(tmp_path / "s")}:
        answer(tmp_path / "s", code, choice="accept")
    assert [run(command, tmp_path / "s", "--strict").status for command in ("weir", "validate")] == [0, 0]
    assert {found.level for found in mrcli.weir(mrcli.load_season(tmp_path / "s")).findings} == {"note"}
    assert "Checked" in text_of(drafted(tmp_path / "out", tmp_path / "s", "--strict").body)
    write(tmp_path / "s", weir="Date,Count\n6/1/2024,0\n6/2/2024,90\n6/9/2024,0")
    assert run("weir", tmp_path / "s", "--strict").status == 1


@pytest.mark.parametrize("wrong", ["nonsense", "no-such=accept", "{id}=accept", "{id}=bogus", "{id}=exclude:99"])
def test_an_answer_that_cannot_be_used_saves_nothing(tmp_path, wrong):
    id = next(row["id"] for row in questions(small(tmp_path, tagging=SHED)) if row["code"] == "comment")
    assert invoke("review", tmp_path, "--answer", wrong.format(id=id)).exit_code == 2
    assert not (tmp_path / "study.toml").exists()


def test_a_value_stays_text(tmp_path):
    (id,) = {row["id"] for row in questions(write(tmp_path, asl="Sex,Length\nF,600\nM,6x0\nM,650"))}
    reason = 'From "the" book\n[radio]'
    assert mrcli.review(tmp_path, {id: "value:610"}, reason=reason)["questions"].empty
    season = mrcli.load_season(tmp_path)
    assert (season.samples[1].length, season.recorded.correct[0].reason) == (610, reason)


def test_a_lone_files_answers_are_its_own(tmp_path):
    write(tmp_path, tagging_data="Date,Length_mm\n8/2/2025,318\n8/2/2025,324", other="Sex,Length\nF,60")
    answer(tmp_path / "tagging_data.csv", "missing-column")
    assert run("asl", tmp_path / "tagging_data.csv").of_class("composition")["mean_length"] == 321
    assert mrcli.load_season(tmp_path / "other.csv").recorded.source == ()


def test_a_change_keeps_the_analysts_comments_and_layout():
    text = '# Ours\nyear = 2019  # why\n\n# [radio]\n# leave = []\n\n[ignore]\nasl = "A"  # spare\n'
    changed = amended(text, {"year": 2020, "species": "coho", "ignore": {"asl": ["B"]}, "exclude": [{"row": 2}]})
    assert (
        changed
        == 'species = "coho"\n' + text.replace("2019", "2020").replace('"A"', '["A", "B"]') + "\n[[exclude]]\nrow = 2\n"
    )


def test_stopping_keeps_the_answers_so_far(tmp_path, monkeypatch, capsys):
    typed = iter(["x", "1", "Found on the bar"])

    def until_interrupted(prompt):
        if (line := next(typed, None)) is None:
            raise KeyboardInterrupt
        return line

    monkeypatch.setattr(builtins, "input", until_interrupted)
    assert "1 answer saved" in asking._interview(Review(request_for(small(tmp_path, tagging=SHED))))[0]
    assert "5/15/2019  7" in capsys.readouterr().out
    assert run("abundance", tmp_path).counts[0] == 6


def test_a_few_stray_cells_stop_no_analysis(tmp_path):
    write(tmp_path, asl=table("Sex,Length,Age", ["F,600,1.3"] * 8 + ["MF,600,1.2", "F,600,E"]))
    found = run("asl", tmp_path)
    assert (found.of_class("composition")["n"], [own["code"] for own in found.findings if own["level"] != "note"]) == (
        10,
        ["stray-cells"],
    )
    assert run("validate", tmp_path).status == 1
    write(tmp_path, asl=table("Sex,Length,Age", ["F,600,1.3"] * 8 + ["M,620,E"] * 4))
    assert run("asl", tmp_path).status == 1


def test_an_error_ends_with_the_command_that_settles_it(tmp_path):
    done = invoke("asl", write(tmp_path / "a b", asl=SMOLTS), "--species", "coho", "--total", 5, "--no-fpc", "--strict")
    words = shlex.split(done.stderr.splitlines()[-1])
    assert words == ["mrcli", "review", str(tmp_path / "a b"), "--species", "coho", "--no-fpc"]
    assert run(*words[1:]).rows("questions", choice="real")
    assert "length_range" not in done.stderr
    assert "length_range = [55, 1600]" in invoke("asl", tmp_path / "a b", "--verbose").stderr


def test_a_failed_year_has_no_block_beneath_the_table(tmp_path):
    write(tmp_path, weir="Date,Count\n6/1/2019,4\n6/2/2019,x\n6/1/2020,700\n6/2/2020,500")
    assert "year-failed" not in invoke("weir", tmp_path, "--years", "all").stderr
    assert run("weir", tmp_path, "--years", "all").found("year-failed")


@needs_field_data
@pytest.mark.parametrize("line", ["karluk_2019", "beaver", "minto_2025 --lenient"])
def test_a_real_season_fits_on_the_screen(line, monkeypatch):
    monkeypatch.chdir(FIELD_DATA)
    assert len(invoke("abundance", *line.split()).output.splitlines()) <= 55


@needs_field_data
def test_no_answer_is_offered_below_the_fish_counted():
    offered = questions(FIELD_DATA / "karluk_2019")
    assert [row["choice"] for row in offered if row["code"] == "handled-share"] == ["all", "accept"]
    assert "1,734" not in invoke("abundance", FIELD_DATA / "karluk_2019").output


def test_a_column_of_many_unreadable_texts_is_one_question(tmp_path):
    write(tmp_path, asl=table("Sex,Length", [*(f"F,about {500 + n}" for n in range(40)), "M,600"]))
    offered = questions(tmp_path)
    assert ([row["choice"] for row in offered], len({row["id"] for row in offered})) == (
        ["blank", "exclude", "ignore"],
        1,
    )


def test_dates_with_no_year_are_one_question(tmp_path_factory):
    season = write(tmp_path_factory.mktemp("undated"), weir="Date,Count\n6/1,4\n6/2,5")
    answer(season, "no-year", choice="year:2019")
    assert run("weir", season).rows("daily")[0]["date"] == "2019-06-01"
