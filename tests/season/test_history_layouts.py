"""Other years' counts as offices keep them. Each projection is checked against sums made here."""

import datetime as dt

import pytest
from helpers import run, workbook, write

YEARS = (2020, 2021, 2022, 2023)
EARLY = [1, 4, 12, 30, 60, 90, 70, 45, 30, 20, 12, 8, 5, 4, 3, 3, 2, 2, 1, 1, 1, 1]
LATE = EARLY[::-1]
DAYS = [f"7/{day}" for day in range(1, len(EARLY) + 1)]
SEEN = 7


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def across(counts, years=YEARS):
    return [["Date", *years], *([day, *[n] * len(years)] for day, n in zip(DAYS, counts, strict=True))]


def down(heading, counts, *more):
    rows = [[f"{day}/{year}", n, *more] for year in YEARS for day, n in zip(DAYS, counts, strict=True)]
    return [heading, *rows]


def running(counts):
    return [sum(counts[: at + 1]) for at in range(len(counts))]


def this_year(folder, heading="Date,Sockeye,Coho", cells="10,10"):
    return write(folder / "now", weir="\n".join([heading, *(f"{day}/2024,{cells}" for day in DAYS[:SEEN])]))


def past(folder, rows, name="past"):
    return write(folder, **{name: text(rows)}) / f"{name}.csv"


def projected(counts):
    return pytest.approx(10 * SEEN * sum(counts) / sum(counts[:SEEN]))


def projection(done):
    return done.tables["projection"][0]["projection"]


def warned(done, code):
    return " ".join(found["message"] for found in done.findings if (found["code"], found["level"]) == (code, "warning"))


def counts_by_year(path):
    return {row["year"]: row["count"] for row in run("weir", path, "--years", "all").tables["seasons"]}


@pytest.mark.parametrize(("species", "counts"), [("sockeye", EARLY), ("coho", LATE)])
@pytest.mark.parametrize("layout", ["sheets", "blocks", "headings"])
def test_each_species_has_its_own_years(tmp_path, layout, species, counts):
    body = [left + right[1:] for left, right in zip(across(EARLY), across(LATE), strict=True)]
    if layout == "sheets":
        history = workbook(tmp_path / "past.xlsx", Sockeye=across(EARLY), Coho=across(LATE))
    elif layout == "blocks":
        history = past(tmp_path, [["", "Sockeye", "", "", "", "Coho"], *body])
    else:
        history = past(tmp_path, [["Date", *(f"{y} {s}" for s in ("Sockeye", "Coho") for y in YEARS)], *body[1:]])
    done = run("weir", this_year(tmp_path), "--species", species, "--history", history)
    assert projection(done) == projected(counts)
    assert not warned(done, "species-assumed")


def test_sheets_of_other_years_are_read_and_a_second_view_is_reported(tmp_path):
    sheets = {"Old": across(EARLY, YEARS[:2]), "New": across(EARLY, YEARS[2:]), "Cum": across(running(EARLY))}
    done = run(
        "weir", this_year(tmp_path), "--species", "coho", "--history", workbook(tmp_path / "past.xlsx", **sheets)
    )
    assert done.tables["projection"][0]["years"] == 4
    assert warned(done, "file-skipped")


def test_unnamed_blocks_of_the_same_years_are_reported(tmp_path):
    history = past(tmp_path, [left + right[1:] for left, right in zip(across(EARLY), across(LATE), strict=True)])
    done = run("weir", this_year(tmp_path), "--species", "coho", "--history", history)
    assert projection(done) == projected(EARLY)
    assert warned(done, "rival-column")


def test_each_year_may_have_its_own_dates(tmp_path):
    rows = [[2021, "", 2022, "", 2023, ""], ["Date", "Count"] * 3]
    rows += [[f"7/{at + 1}", n, f"7/{at + 3}", n, f"7/{at + 6}", n] for at, n in enumerate(EARLY)]
    seasons = run("weir", past(tmp_path, rows), "--years", "all").tables["seasons"]
    assert [(row["first"], row["count"]) for row in seasons] == [
        (first, sum(EARLY)) for first in ("2021-07-01", "2022-07-03", "2023-07-06")
    ]


def test_running_totals_beside_a_year_just_begun(tmp_path):
    rows = across(running(EARLY), (*YEARS, 2024))
    rows[4:] = [row[:-1] for row in rows[4:]]
    assert counts_by_year(past(tmp_path, rows)) == dict.fromkeys(YEARS, sum(EARLY)) | {2024: sum(EARLY[:3])}


def test_a_slip_in_running_totals_fails_only_its_year(tmp_path):
    rows = across(running(EARLY))
    rows[10][1] -= 100
    assert counts_by_year(past(tmp_path, rows)) == dict.fromkeys(YEARS, sum(EARLY)) | {2020: None}


def test_percentages_are_not_taken_quietly_for_fish(tmp_path):
    history = past(tmp_path, [["Cumulative"], *across([round(100 * n / sum(EARLY)) for n in running(EARLY)])])
    done = run("weir", this_year(tmp_path), "--species", "coho", "--history", history)
    assert "percentages" in warned(done, "running-totals")


def test_years_across_keep_their_direction_column(tmp_path):
    rows = [["Direction", *across(EARLY)[0]]]
    rows += [[way, *row] for way, counts in (("Up", EARLY), ("Down", LATE)) for row in across(counts)[1:]]
    season = this_year(tmp_path, "Date,Up,Down")
    assert projection(run("weir", season, "--direction", "down", "--history", past(tmp_path, rows))) == projected(LATE)


@pytest.mark.parametrize(("name", "title"), [("coho_past", []), ("past", [["Coho daily counts"], []])])
def test_a_history_titled_for_another_species_says_so(tmp_path, name, title):
    history = past(tmp_path, [*title, *across(LATE)], name)
    done = run("weir", this_year(tmp_path), "--species", "sockeye", "--history", history)
    assert "titled for coho" in warned(done, "species-assumed")


@pytest.mark.parametrize(("direction", "differs"), [("up", True), ("down", False)])
def test_a_history_of_kelts_is_not_that_of_fish_going_up(tmp_path, direction, differs):
    season = this_year(tmp_path, "Date,Steelhead Up,Steelhead Down")
    done = run("weir", season, "--direction", direction, "--history", past(tmp_path, down(["Date", "Kelts"], LATE)))
    assert bool(warned(done, "two-directions")) == differs


def test_where_chooses_the_same_run_in_the_history(tmp_path):
    season, rows = this_year(tmp_path, "Date,Count,Run", "10,Early"), down(["Date", "Count", "Run"], EARLY, "Early")
    rows += [[f"8/{day}/{year}", 50, "Late"] for year in YEARS for day in range(1, 9)]
    done = run("weir", season, "--where", "Run=Early", "--history", past(tmp_path, rows))
    assert projection(done) == projected(EARLY)
    done = run("weir", season, "--where", "Run=Early", "--history", past(tmp_path, across(EARLY)))
    assert warned(done, "uneven-sources")


def test_where_leaves_the_history_its_years(tmp_path):
    rows = [["Year", "Date", "Count"], *([y, day, n] for y in YEARS for day, n in zip(DAYS, EARLY, strict=True))]
    season = this_year(tmp_path, "Date,Count,Year", "10,2024")
    assert projection(run("weir", season, "--where", "Year=2024", "--history", past(tmp_path, rows))) == projected(
        EARLY
    )


def test_winters_are_named_for_their_end(tmp_path):
    days = [dt.date(2000, 12, 28) + dt.timedelta(at) for at in range(8)]
    rows = [["Date", "Count"], *([f"{day.month}/{day.day}", 5] for day in days)]
    sheets = workbook(tmp_path / "weir.xlsx", **{"2021-22": rows, "2022-23": rows, "2023-24": rows[:4]})
    seasons = run("weir", sheets, "--years", "all").tables["seasons"]
    assert [(row["year"], row["first"], row["count"]) for row in seasons] == [
        (2022, "2021-12-28", 40),
        (2023, "2022-12-28", 40),
        (2024, "2023-12-28", 15),
    ]
    columns = [["Date", "2021-22", "2022-23"], *([day, 1, 2] for day, _ in rows[1:])]
    assert counts_by_year(past(tmp_path, columns)) == {2022: 8, 2023: 16}


def test_an_unfinished_year_does_not_lower_the_mean_quietly(tmp_path):
    rows = down(["Date", "Count"], EARLY)
    assert not warned(run("weir", past(tmp_path, rows), "--years", "all"), "cut-short")
    rows += [[f"{day}/2024", n] for day, n in zip(DAYS[:17], LATE, strict=False)]
    assert "2024" in warned(run("weir", past(tmp_path, rows), "--years", "all"), "cut-short")


def test_a_second_record_need_not_name_the_only_weir(tmp_path):
    paper = past(tmp_path, [["Date", "Count"], *([f"{day}/2024", 9 if day == "7/2" else 10] for day in DAYS[:SEEN])])
    done = run("weir", this_year(tmp_path, "Date,Count,Site", "10,North"), "--reconcile", paper)
    assert [(row["date"], row["paper"]) for row in done.tables["reconciliation"]] == [("2024-07-02", "9")]


def inseason_sheet(folder, year):
    heading, *body = across(running(EARLY))
    rows = [[f"{day}{year}", 10 if at < SEEN else "", *others] for at, (day, *others) in enumerate(body)]
    return past(folder, [["Date", "Sockeye", *(f"{year} Cum" for year in heading[1:])], *rows], "weir")


def test_an_inseason_sheet_keeps_its_own_counts_beside_other_years(tmp_path):
    done = run("weir", inseason_sheet(tmp_path, "/2024"), "--year", "2024")
    assert projection(done) == projected(EARLY)
    assert not warned(done, "similar-column")


def test_own_counts_of_no_known_year_are_reported(tmp_path):
    assert warned(run("weir", inseason_sheet(tmp_path, ""), "--year", "2023"), "rival-column")
