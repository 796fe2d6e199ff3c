"""Files that hold several seasons."""

import datetime as dt
import random

import pytest
from helpers import SAMPLES, SMALL, answer, invoke, plus, run, small, write
from hypothesis import given, settings
from hypothesis import strategies as st
from seasons import FULL, answers, season_of, write_forms

import mrcli
from mrcli.season import discovery

COUNTS = "Date,Count\n" + "".join(f"7/{d}/{y},{d * (y - 2018)}\n" for y in (2019, 2020, 2021) for d in (1, 2, 3, 4))


def years_together(years, shuffle=None):
    seasons = [season_of(year, seed=year - 2018) for year in years]
    forms = {name: [row for season in seasons for row in season[name][1:]] for name in FULL}
    for rows in forms.values() if shuffle else ():
        shuffle(rows)
    return {name: [FULL[name][0], *rows] for name, rows in forms.items()}


@settings(max_examples=6)
@given(others=st.sets(st.sampled_from([2015, 2017, 2018, 2020, 2023]), min_size=1), seed=st.integers(0, 9))
def test_burying_a_season_changes_nothing(tmp_path_factory, others, seed):
    years = random.Random(seed).sample([2019, *others], len(others) + 1)
    buried = write_forms(tmp_path_factory.mktemp("buried"), years_together(years))
    assert answers(buried, "--year", 2019) == answers(write_forms(tmp_path_factory.mktemp("alone"), FULL))


def test_several_seasons_need_a_choice(tmp_path):
    (stopped,) = run("timing", write(tmp_path, weir=COUNTS)).found("several-seasons")
    assert "2019 to 2021" in stopped["message"]
    assert "only 2019 to 2021" in run("timing", tmp_path, "--year", 2025).found("several-seasons")[0]["message"]
    answer(tmp_path, "several-seasons")
    assert run("timing", tmp_path).row("timing")["n"] == 30


@pytest.mark.parametrize(
    "forms",
    [
        {"asl": "Sex,Run Year\nM,2020\nM,2020\nF,2021"},
        {"asl": "Date,Year,Sex\n7/1,2020,M\n7/2,2020,M\n7/1,2021,F"},
        {"asl": "Sex,Yr\nM,20\nM,20\nF,21"},
        {"asl": "Date,Sex\n8/20/2020,M\n8/21/2020,M\n5/20/2021,F\n5/21/2021,F"},
        {"asl_2020": "Sex\nM\nM", "asl_2021": "Sex\nF"},
        {"asl_2020": "Date,Sex\n7/1,M\n7/2,M", "asl_2021": "Date,Sex\n7/1,F"},
    ],
)
def test_a_year_column_or_the_files_names_give_the_years(tmp_path, forms):
    assert run("asl", write(tmp_path, **forms)).found("several-seasons")
    assert run("asl", tmp_path, "--year", 2021).of_class("composition", sex="F")["proportion"] == 1
    assert run("asl", tmp_path, "--years", "pooled").of_class("composition", sex="M")["n"] == 2


def test_a_run_that_crosses_new_year_is_named_for_its_end(tmp_path):
    days = [dt.date(year, 12, 20) + dt.timedelta(n) for year in (2019, 2020) for n in range(30)]
    write(tmp_path, weir="Date,Count\n" + "".join(f"{day},{1 + (day > dt.date(2020, 6, 1))}\n" for day in days))
    seasons = run("weir", tmp_path, "--years", "all").rows("seasons")
    assert [(row["year"], row["count"]) for row in seasons] == [(2020, 30), (2021, 60)]
    projection = run("weir", tmp_path, "--year", 2021, "--as-of", "2021-01-03").row("projection")
    assert (projection["cumulative"], projection["projection"]) == (30, pytest.approx(60))


def test_fish_tagged_in_the_fall_go_with_the_next_spring(tmp_path):
    forms = years_together([2019, 2020])
    for row in forms["tagging"][1:]:
        row[0] = f"{int(row[0][:4]) - 1}-10{row[0][7:]}"
    assert run("abundance", write_forms(tmp_path, forms), "--year", 2020).counts == (40, 200, 16)


def test_a_mistyped_year_makes_no_second_season(tmp_path):
    result = run("abundance", small(tmp_path, tagging=plus("tagging", "5/14/2018,7,F,611,2.2,")))
    assert (result.counts[0], result.rows_with("stray-date")) == (7, [8])


def test_a_bad_cell_stops_only_its_own_year(tmp_path):
    write(tmp_path, weir=COUNTS.replace("7/2/2020,4", "7/2/2020,lots"))
    assert run("timing", tmp_path, "--year", 2021, "--strict").status == 0
    result = run("weir", tmp_path, "--years", "2019-2021")
    assert [(row["status"], row["count"]) for row in result.rows("seasons")] == [
        ("done", 10),
        ("failed", None),
        ("done", 30),
    ]
    assert "row 7" in result.row("seasons", year=2020)["cause"]
    latest = run("weir", tmp_path, "--year", 2021, "--as-of", "7/2")
    assert (latest.row("projection")["years"], latest.row("projection")["projection"]) == (1, pytest.approx(30))
    assert "2020" in latest.found("bad-history")[0]["message"]


def test_each_year_is_as_it_would_be_alone_and_each_file_is_read_once(tmp_path, monkeypatch):
    write_forms(tmp_path, years_together([2018, 2019], random.Random(1).shuffle))
    opened, open_sheets = [], discovery.open_sheets
    monkeypatch.setattr(discovery, "open_sheets", lambda path: opened.append(path) or open_sheets(path))
    season = mrcli.load_season(tmp_path)
    found = {name: mrcli.by_year(name, season)["seasons"] for name in ("abundance", "survival", "asl", "timing")}
    assert len(opened) == 4
    assert all(list(table["year"]) == [2018, 2019] for table in found.values())
    assert list(found["abundance"]["estimate"]) == pytest.approx([41 * 201 / 17 - 1] * 2)
    assert list(found["survival"]["survival"]) == pytest.approx([16 / 40] * 2)
    assert list(found["timing"]["n"]) == [200, 200]


def test_bycatch_by_year_with_its_figure(tmp_path):
    tickets = "Fishery,Start,End,Salmon,Permits\n" + "".join(f"S,8/1/{y},8/9/{y},1000,9\n" for y in (2019, 2020))
    rows = "".join(f"8/2/{y},S,{permit},50,{y - 2018}\n" for y in (2019, 2020) for permit in "AB")
    write(tmp_path / "in", tickets=tickets, deliveries="Date,Fishery,Permit,Salmon,Retained\n" + rows)
    result = run("bycatch", tmp_path / "in", "--years", "all", "--plot", tmp_path / "out")
    assert [row["estimate"] for row in result.rows("seasons")] == pytest.approx([20, 40])
    assert (tmp_path / "out" / "seasons.png").exists()


@pytest.mark.parametrize("options", [["--years", "recent"], ["--years", "pooled"], ["--years", "all", "--year", 2019]])
def test_years_that_make_no_sense(tmp_path, options):
    assert invoke("weir", write(tmp_path, weir=COUNTS), *options).exit_code == 2


@pytest.mark.parametrize(
    "history",
    [
        "Counts\n\n,2017,2018\n1-Jul,1,2\n2-Jul,2,4\n3-Jul,7,14\nTotal,10,20",
        ",2017,,2018,\nDate,Daily,Cum,Daily,Cum\n1-Jul,1,1,2,2\n2-Jul,2,3,4,6\n3-Jul,7,10,14,20",
        '"","date","X2017","X2018","mean"\n"1","7/1",1,2,1.5\n"2","7/2",2,4,3\n"3","7/3",7,14,10.5',
        "Date,2017 Cum,2018 Cum\n2000-07-01,1,2\n2000-07-02,3,6\n2000-07-03,10,20",
        "Date,2017,2018\n" + "".join(f"7/{d},{n},{2 * n}\n" for d, n in enumerate([1, 3, 4, 6, 7, 8, 10, 10], 1)),
        "Year,Date,Count\n" + "".join(f"{y},7/{d},{n}\n" for y in (2017, 2018) for d, n in ((1, 1), (2, 2), (3, 7))),
    ],
)
def test_histories_as_offices_keep_them(tmp_path, history):
    write(tmp_path / "past", counts=history)
    write(tmp_path, weir="Date,Count\n7/1/2021,10\n7/2/2021,20")
    row = run("weir", tmp_path, "--history", tmp_path / "past" / "counts.csv").row("projection")
    assert (row["years"], row["projection"]) == (2, pytest.approx(100))


def test_history_files_are_stacked(tmp_path):
    past = write(tmp_path / "past", a="Date,Count\n6/13/2017,1\n6/16/2017,1", b="Date,Count\n6/13/2018,1\n6/16/2018,3")
    write(tmp_path, weir=SMALL["weir"])
    row = run("weir", tmp_path, "--history", past / "a.csv", "--history", past / "b.csv").row("projection")
    assert row["projection"] == pytest.approx(60 / 0.375)


@pytest.mark.parametrize("ends", ["6/3,6/6", "3-Jun,6-Jun", "June 3, 2019,June 6, 2019"])
def test_date_options_need_no_year(tmp_path, ends):
    strata = run("asl", write_forms(tmp_path, FULL), "--strata-ends", ends).rows("strata")
    assert [row["end"] for row in strata] == ["2019-06-03", "2019-06-06", "2019-06-10"]


def test_a_tag_excluded_in_several_years_is_pointed_out(tmp_path):
    write(
        write_forms(tmp_path, years_together([2018, 2019])), study='[[exclude]]\nform="tagging"\ntag="1"\nreason="died"'
    )
    assert run("abundance", tmp_path, "--year", 2019).rows_with("unmatched-edit") == [42]


@pytest.mark.parametrize(("form", "code", "status"), [("asl", "several-seasons", 1), ("tagging", "stray-date", 0)])
def test_a_form_from_another_year_is_pointed_out(tmp_path, form, code, status):
    result = run("abundance", write_forms(tmp_path, FULL | {form: season_of(2018)[form]}))
    assert (result.status, result.found(code)[0]["file"]) == (status, f"{form}.csv")


def test_fall_and_spring_tags_are_of_one_season(tmp_path):
    tagging, asl = ["Date,Tag"], ["Date,Tag,Length"]
    for year in (2021, 2022, 2023):
        tagging += [f"10/{1 + n % 9}/{year - 1},{year}{n:02}" for n in range(20)]
        tagging += [f"4/{1 + n % 9}/{year},{year}{n:02}" for n in range(20, 50)]
        asl += [f"6/{1 + n % 9}/{year},{f'{year}{n:02}' if n % 5 == 0 else ''},600" for n in range(50)]
    write(tmp_path, tagging="\n".join(tagging), asl="\n".join(asl))
    assert [run("abundance", tmp_path, "--year", year).counts for year in (2021, 2023)] == [(50, 50, 10)] * 2


def test_a_radio_form_may_hold_several_seasons(tmp_path):
    rows = [f"6/{day}/{year} 9:30,149.520-{day},Upper" for year in (2023, 2024) for day in range(1, year - 2016)]
    write(tmp_path, radio="\n".join(["Date,Radio Tag,Stock", *rows]))
    assert [len(mrcli.load_season(tmp_path, year=year).radio.rows) for year in (2023, 2024)] == [6, 7]


def test_radio_files_with_one_frequency_and_different_codes_are_stacked(tmp_path):
    def crew(*codes):
        return "\n".join(["Date,Radio Tag,Code,Stock", *(f"6/1/2024,149.520,{code},Upper" for code in codes)])

    assert len(mrcli.load_season(write(tmp_path, radio_east=crew(1, 2), radio_west=crew(3, 4))).radio.rows) == 4


def test_timing_by_year_with_catches_and_no_counts(tmp_path):
    write(tmp_path, tagging="\n".join(["Date,Tag", *(f"6/{1 + n % 9}/{2024 + n // 30},{n + 1}" for n in range(60))]))
    found = run("timing", tmp_path, "--years", "all")
    assert found.status == 0
    assert {row["year"] for row in found.tables["catch"]} == {2024, 2025}


def test_a_day_with_no_year_in_a_season_with_no_dates():
    stopped = invoke("timing", SAMPLES / "brood_years", "--years", "all", "--as-of", "6/20")
    assert (stopped.exit_code, "No form has a date" in stopped.output) == (1, True)
