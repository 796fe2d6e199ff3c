"""More than two events. The fish are synthetic; figures marked R were computed from them with R 4."""

import numpy as np
import pytest
from helpers import FIELD_DATA, SAMPLES, answer, invoke, near, needs_field_data, run, table, write
from word import drafted

import mrcli
from benchmarks.events import Lake, histories
from benchmarks.simulate import as_season

OPEN = {
    **{"10000": 40, "11000": 14, "10100": 5, "11100": 6, "01000": 35, "01100": 12, "01010": 4, "01110": 5, "00100": 38},
    **{"00110": 13, "00101": 4, "00010": 41, "00011": 15, "00001": 44, "10010": 2, "00111": 4, "01101": 1},
}
FISH = list(enumerate((history for history, count in OPEN.items() for _ in range(count)), 1))
CAPTURES = [(event, tag) for event in range(5) for tag, history in FISH if history[event] == "1"]
SEASONS = ["spring", "early summer", "midsummer", "fall", "ice"]


def as_histories(counts):
    return table("ch,freq", [f"{history},{count}" for history, count in counts.items()])


def by_capture(heading, row):
    return table(heading, [row(event, tag) for event, tag in CAPTURES])


BY_EVENT = by_capture("Event,Tag,Sex,Length", lambda e, t: f"{e + 1},{t},{'FM'[t % 2]},{300 + t}")
BY_DATE = by_capture("Date,Tag,Length", lambda e, t: f"2024-0{e + 4}-0{1 + t % 3},{t},{300 + t}")
LAYOUTS = {
    "histories": as_histories(OPEN),
    "no leading zeros": table("fish,ch", [f"{tag},{int(history)}" for tag, history in FISH]),
    "a column an event": table("ID,y1,y2,y3,y4,y5", [f"{tag},{','.join(history)}" for tag, history in FISH]),
    "events": BY_EVENT,
    "events and tags alone": by_capture("Event,Tag", lambda e, t: f"{e + 1},{t}"),
    "named events": by_capture("Event ID,Date,Tag", lambda e, t: f"{SEASONS[e]},2024-0{e + 4}-01,{t}"),
    "years": by_capture("Event,Date,Tag", lambda e, t: f"{2001 + e},{2001 + e}-06-01,{t}"),
    "dates": BY_DATE,
}


def column(result, key):
    return [row[key] for row in result.tables["events"]]


def warnings(result):
    return [found["code"] for found in result.findings if found["level"] == "warning"]


def assert_accounted(result):
    """At each event, the ledger's steps give its catch, its recaptures and the change in the marks at large."""
    for row in result.tables["events"]:
        steps = result.rows("ledger", event=row["event"])
        sums = [sum(step["count"] for step in steps if step["quantity"] == own) for own in "CRM"]
        assert sums == [row["caught"], row["recaptured"], row["released"] - row["recaptured"]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_jolly_sebers_estimates_when_closure_fails(tmp_path, layout):
    result = run("abundance", write(tmp_path, fish=LAYOUTS[layout]) / "fish.csv")
    assert result.selected["model"] == "jolly-seber"
    assert (column(result, "caught"), column(result, "recaptured")) == ([67, 77, 88, 84, 68], [0, 20, 29, 28, 24])
    assert column(result, "estimate") == [None, near(144.217, 3), near(142.612, 3), near(144.353, 3), None]  # R
    assert column(result, "se")[1:4] == [near(29.966, 3), near(24.968, 3), near(31.037, 3)]
    assert column(result, "survival") == [near(0.5795, 4), near(0.5016, 4), near(0.46, 4), None, None]
    assert warnings(result) == ["events-by-date"] * (layout == "dates")
    assert_accounted(result)


@pytest.mark.parametrize("layout", ["histories", "a column an event", "named events", "years", "dates"])
def test_pinning_and_tidying_change_nothing(tmp_path, layout):
    folder = write(tmp_path / "raw", fish=LAYOUTS[layout])
    before = run("abundance", folder).tables
    assert (
        invoke("inspect", folder, "--tidy", tmp_path / "tidy").exit_code
        == invoke("inspect", folder, "--pin").exit_code
        == 0
    )
    for after in (run("abundance", folder).tables, run("abundance", tmp_path / "tidy").tables):
        assert (after["abundance"], after["events"]) == (before["abundance"], before["events"])


def test_the_closed_models_and_the_tests_agree_with_r(tmp_path):
    result = run("abundance", write(tmp_path, fish=as_histories(OPEN)), "--model", "closed")
    figures = [result.selected[key] for key in ("estimate", "se", "lower", "upper")]
    assert figures == [near(498.24, 2), near(35.43, 2), near(437.41, 2), near(578.26, 2)]
    assert result.row("abundance", model="schnabel")["estimate"] == near(467.598, 3)
    assert result.row("abundance", model="schumacher-eschmeyer")["estimate"] == near(531.53, 2)
    assert result.row("tests", test="losses")["statistic"] == near(6.6479, 4)  # mantelhaen.test
    assert result.row("tests", test="gains")["statistic"] == near(7.4407, 4)
    assert warnings(result) == ["model-overruled"]


def test_histories_in_their_expected_shares_are_closed_and_raise_no_warning(tmp_path):
    result = run("abundance", write(tmp_path, fish=as_histories({f"{n:04b}": 50 for n in range(1, 16)})))
    assert (result.selected["model"], warnings(result)) == ("closed", [])
    assert result.selected["estimate"] == pytest.approx(800, abs=1)
    assert result.row("abundance", model="jolly-seber")["estimate"] == pytest.approx(800, rel=0.01)


def test_unequal_catchability_is_warned_of(tmp_path):
    counts = {
        f"{n:04b}": round(
            300 * 0.7 ** n.bit_count() * 0.3 ** (4 - n.bit_count())
            + 900 * 0.1 ** n.bit_count() * 0.9 ** (4 - n.bit_count())
        )
        for n in range(1, 16)
    }
    assert run("abundance", write(tmp_path, fish=as_histories(counts))).found("unequal-catchability")


def test_fish_that_are_not_released_leave_the_marks_at_large(tmp_path):
    result = run("abundance", write(tmp_path, fish=as_histories(OPEN) + "\n10000,-10\n11000,-3"), "--model", "schnabel")
    assert (column(result, "released")[:2], column(result, "at_large")[:3]) == ([70, 77], [0, 70, 124])
    assert_accounted(result)


def test_the_closed_estimate_is_of_the_first_event_when_fish_are_killed():
    _, caught, lost = Lake([20_000], [0.3] * 4, killed=0.3).draw(np.random.default_rng(1))
    estimates = mrcli.abundance(as_season(histories(caught, lost), replicates=100))["abundance"]
    assert estimates["estimate"][0] == pytest.approx(20_000, rel=0.03)


def test_each_odd_row_is_a_step_or_a_finding(tmp_path):
    rows = [f"{event + 1},{tag},,," for event, tag in CAPTURES]
    rows += ["2,41,,,", "3,,N,,", "3,lost,,,", "2,900,,N,", "4,901,Y,,", "2,902,,,found dead", "1,903,,N,", "2,903,N,,"]
    result = run("abundance", write(tmp_path, fish=table("Event,Tag,Recapture,Released,Comments", rows)))
    steps = {(step["event"], step["step"]): step["count"] for step in result.tables["ledger"]}
    assert steps["2", "Caught again in the same event"] == steps["2", "Not released"] == -1
    assert (steps["3", "Released with no mark"], steps["3", "Marked, but not known by a tag"]) == (-1, 1)
    assert sum(count for (_, step), count in steps.items() if step == "Fish on the form") == len(rows)
    doubts = {"recapture-without-release", "comment", "flag-disagrees", "recovered-before-release"}
    assert set(warnings(result)) == set(warnings(run("validate", tmp_path))) == doubts
    assert_accounted(result)
    answer(tmp_path, "comment")
    answer(tmp_path, "recapture-without-release")
    settled = run("abundance", tmp_path)
    assert (column(settled, "removed")[1], column(settled, "recaptured")[3]) == (2, 29)


def test_a_fish_with_no_event_or_a_bad_history_stops_the_run_at_its_row(tmp_path):
    for name, text in {"a": BY_EVENT + "\n,999,F,400", "b": as_histories(OPEN) + "\n10x01,1"}.items():
        stopped = run("abundance", write(tmp_path / name, fish=text))
        assert [found["row"] for found in stopped.findings if found["level"] == "error"] == [text.count("\n") + 1]


def test_a_mistyped_event_is_asked_about(tmp_path):
    assert run("abundance", write(tmp_path, fish=BY_EVENT + "\n3?,999,F,400")).found("stray-event")
    answer(tmp_path, "stray-event", choice="correct:3")
    assert column(run("abundance", tmp_path), "caught") == [67, 77, 89, 84, 68]


def test_an_empty_event_is_blank_and_changes_no_estimate(tmp_path):
    gap = {f"{history[:2]}0{history[2:]}": count for history, count in OPEN.items()}
    result = run("abundance", write(tmp_path, fish=as_histories(gap)))
    assert column(result, "estimate")[1:4] == [near(144.217, 3), None, near(142.612, 3)]
    assert column(result, "reason")[2] == "no fish were caught"


@pytest.mark.parametrize("model", ["auto", "schnabel", "jolly-seber"])
def test_no_recaptures_give_a_blank_and_a_reason(tmp_path, model):
    result = run("abundance", write(tmp_path, fish="ch,freq\n100,20\n010,9\n001,8"), "--model", model)
    assert (result.status, result.selected["estimate"], warnings(result)) == (0, None, ["few-recaptures"])
    assert result.selected["reason"]


def test_any_small_study_gives_figures_that_can_be():
    rng = np.random.default_rng(1)
    for _ in range(150):
        lake = Lake(
            [int(rng.integers(8, 40))], rng.uniform(0.05, 0.99, rng.integers(3, 7)), rng.uniform(0.5, 1), killed=0.1
        )
        try:
            result = mrcli.abundance(as_season(histories(*lake.draw(rng)[1:]), replicates=100))
        except mrcli.DataError as stopped:
            assert [found.code for found in stopped.findings] == ["impossible-counts"]
            continue
        for row in (*result.table("abundance").records(), *result.table("events").records()):
            if row["estimate"] is not None:
                assert 0 < row["lower"] <= row["estimate"] <= row["upper"] < np.inf
                assert 0 <= row["se"] < np.inf


def test_a_survival_above_one_is_shown_and_flagged(tmp_path):
    counts = {"100": 5, "110": 4, "101": 10, "111": 1, "010": 20, "011": 1, "001": 9}
    result = run("abundance", write(tmp_path, fish=as_histories(counts)), "--model", "jolly-seber")
    assert column(result, "survival")[0] == pytest.approx((5 + 27 * 10 / 3) / 20)
    assert {"survival-above-one", "thin-events"} <= set(warnings(result))


def test_batch_marks_give_only_the_closed_models(tmp_path):
    write(tmp_path, fish="Event,Recapture,Count\n1,N,30\n2,N,25\n2,Y,6\n3,N,20\n3,Y,12")
    schnabel = run("abundance", tmp_path).row("abundance", model="schnabel")
    assert schnabel["estimate"] == pytest.approx((31 * 30 + 32 * 55) / 19)
    assert run("abundance", tmp_path, "--model", "jolly-seber").found("no-histories")


def test_a_tagging_form_with_a_few_repeats_is_many_events_only_when_asked(tmp_path):
    rows = [f"2024-06-0{1 + n // 50},{n if n % 20 else n // 4 + 1},400" for n in range(1, 250)]
    write(tmp_path, tagging=table("Date,Tag,Length", rows))
    assert "--model closed" in run("abundance", tmp_path).found("missing-form")[0]["message"]
    assert len(mrcli.abundance(mrcli.load_season(tmp_path).with_settings(model="closed"))["events"]) == 5
    answer(tmp_path, "unsplit-events", choice="many")
    assert len(run("abundance", tmp_path).tables["events"]) == 5


def test_a_year_column_is_the_event_for_a_model_that_is_asked_for(tmp_path):
    write(tmp_path, fish=by_capture("Year,Tag,Length", lambda e, t: f"{2001 + e},{t},400"))
    assert column(run("abundance", tmp_path, "--model", "jolly-seber"), "estimate")[1] == near(144.217, 3)


def test_samples_with_an_event_column_are_still_samples(tmp_path):
    write(tmp_path, fish=table("Fish ID,Event,Sex,Length", [f"{n},{n % 4},F,{500 + n}" for n in range(1, 21)]))
    assert run("asl", tmp_path).of_class("composition")["n"] == 20
    assert run("abundance", tmp_path).status == 1


def test_the_same_events_in_several_years_are_a_study_for_each(tmp_path):
    rows = [f"{event + 1},{year}-0{event + 4}-01,{tag}" for year in (2020, 2021) for event, tag in CAPTURES]
    write(tmp_path, fish=table("Event,Date,Tag", rows))
    assert run("abundance", tmp_path).found("several-seasons")
    seasons = run("abundance", tmp_path, "--years", "all", "--model", "closed").tables["seasons"]
    assert [(row["year"], row["estimate"]) for row in seasons] == [(2020, near(498.24, 2)), (2021, near(498.24, 2))]


@pytest.mark.parametrize("options", [["--by", "sex"], ["--min-length", "400"], ["--total"], ["--formula", "bailey"]])
def test_an_option_that_would_do_nothing_is_refused(tmp_path, options):
    assert invoke("abundance", write(tmp_path, fish=BY_EVENT), *options).exit_code == 2


def test_two_events_refuse_the_models_of_many():
    assert invoke("abundance", SAMPLES / "karluk_1996", "--model", "schnabel").exit_code == 2


def test_diagnose_and_the_report_tell_the_same(tmp_path):
    write(tmp_path / "lake", fish=LAYOUTS["years"])
    assert run("diagnose", tmp_path / "lake").tables["decision"][0]["model"] == "jolly-seber"
    text = " ".join(drafted(tmp_path / "out", tmp_path / "lake").paragraphs)
    assert "The Jolly-Seber model was used because" in text
    assert "2001–2005" in text


def test_the_report_lists_an_accepted_warning(tmp_path):
    folder = write(tmp_path / "lake", fish=as_histories(OPEN), study='model = "closed"')
    answer(folder, "model-overruled", choice="accept")
    assert "Warnings That Were Accepted" in " ".join(drafted(tmp_path / "out", folder).paragraphs)


# --- Program MARK's format.


def records(path):
    return [line.removesuffix(";").split() for line in path.read_text().splitlines() if not line.startswith("/*")]


def test_histories_are_written_with_sex_and_length(tmp_path):
    rows = ["1,1,F,400,", "3,1,,420,", "1,2,M,500,", "2,2,M,505,N", "2,3,,,", "3,4,F,300,", "3,5,F,300,"]
    write(tmp_path / "lake", fish=table("Event,Tag,Sex,Length,Released", rows))
    for _ in range(2):
        assert invoke("abundance", tmp_path / "lake", "--histories", tmp_path / "fish.inp").exit_code == 0
    assert records(tmp_path / "fish.inp") == [
        ["110", "0", "-1", "0", "500"],
        ["101", "1", "0", "0", "400"],
        ["010", "0", "0", "1", "375"],
        ["001", "2", "0", "0", "300"],
    ]


def test_the_histories_of_two_events_hold_m_c_and_r(tmp_path):
    assert invoke("abundance", SAMPLES / "karluk_1996", "--histories", tmp_path / "fish.inp").exit_code == 0
    fish = dict.fromkeys(("10", "01", "11"), 0)
    for history, *counts, _ in records(tmp_path / "fish.inp"):
        fish[history] += sum(max(int(count), 0) for count in counts)
    assert fish == {"10": 196 - 70, "01": 2613 - 70, "11": 70}


def test_histories_never_replace_someones_file_and_need_counted_fish(tmp_path):
    (tmp_path / "fish.inp").write_text("11 1;\n")
    assert invoke("abundance", SAMPLES / "karluk_1996", "--histories", tmp_path / "fish.inp").exit_code == 1
    assert (tmp_path / "fish.inp").read_text() == "11 1;\n"
    assert run("abundance", SAMPLES / "lost_river_2004", "--histories", tmp_path / "new.inp").found("no-histories")


@needs_field_data
def test_the_auke_lake_cutthroat():
    result = run("abundance", FIELD_DATA / "auke_cutthroat.csv")
    assert (result.selected["model"], result.row("abundance", model="schnabel")["estimate"]) == (
        "jolly-seber",
        near(3507),
    )
    assert column(result, "estimate")[1:8] == [near(n, 1) for n in (561.1, 394.2, 672.2, 301.0, 436.1, 553.7, 255.3)]
    assert column(result, "survival")[:7] == [near(s, 3) for s in (0.411, 0.349, 0.370, 0.218, 0.437, 0.451, 0.268)]
