"""Harvest forms in the shapes that offices keep them."""

import pytest
from helpers import invoke, run, write
from word import drafted

BY_SPECIES = """
    Community,Household,Species,Harvest,Households
    K,1,sockeye,100,4
    K,1,steelhead,6,
    K,2,sockeye,200,
    K,2,coho,20,
    K,3,steelhead,3,
    """


@pytest.mark.parametrize(("species", "total"), [("steelhead", 6 + 0 + 3), ("sockeye", 100 + 200 + 0)])
def test_households_are_expanded_for_one_species(tmp_path, species, total):
    row = run("harvest", write(tmp_path, households=BY_SPECIES), "--species", species).row("households")
    assert (row["surveyed"], row["estimate"]) == (3, pytest.approx(4 * total / 3))


@pytest.mark.parametrize("options", [(), ("--species", "chum")])
def test_households_species_are_never_pooled(tmp_path, options):
    assert run("harvest", write(tmp_path, households=BY_SPECIES), *options).found("species-needed")


def test_species_rows_with_no_household_may_lack_the_zeros(tmp_path):
    households = "Community,Species,Harvest,Households\nK,coho,5,9\nK,coho,7,9\nK,steelhead,2,9"
    assert run("harvest", write(tmp_path, households=households), "--species", "steelhead").found("species-assumed")


def test_the_summary_is_of_the_year_asked_for(tmp_path):
    write(tmp_path, households="Year,Community,Harvest,Households\n2024,K,2,10\n2024,K,4,10\n2025,K,9,10")
    assert "an estimated 30 fish" in invoke("harvest", tmp_path, "--year", 2024).stdout
    assert "an estimated 90 fish" in invoke("harvest", tmp_path).stdout


def test_one_household_is_too_few(tmp_path):
    found = run("harvest", write(tmp_path, households="Community,Harvest,Households\nK,160,50"))
    assert found.found("interval-too-narrow")


def test_a_creel_with_no_releases_says_so(tmp_path):
    found = run("harvest", write(tmp_path, creel="Date,Angler,Kept\n10/1/2026,A,1"))
    assert "no figures for fish released" in found.notes


TICKETS = "Fishery,Start Date,End Date,Salmon,Permits\nSeine,8/1/2026,8/7/2026,30000,10"
DELIVERIES = "Date,Fishery,Permit,Salmon,Retained\n" + "".join(
    f"8/2/2026,Seine,{row}\n" for row in ("S01K 55123A,1000,1", "B,2000,0", "C,3000,4", "Total Eclipse,4000,3")
)
BY_HAND = 3393 / 140
"""The example in docs/methods/harvest.md."""
CREEL = "Date,Angler,Source,Hours,Harvested,Released\n" + "".join(
    f"10/1/2026,{row}\n" for row in ("Ann,dock,4,1,2", "2,dock,6,0,3", "3,dock,5,1,0")
)
HOUSEHOLDS = "Community,Household,Harvest,Households\nK,1,4,4\nK,2,6,4\nK,3,0,4\n"


def bycatch(folder, deliveries=DELIVERIES, tickets=TICKETS):
    return run("bycatch", write(folder, deliveries=deliveries, tickets=tickets))


def test_a_labelled_subtotal_is_no_permit_or_household(tmp_path):
    found = bycatch(tmp_path, DELIVERIES + "8/7/2026,Seine,Week 1 total,10000,8")
    assert found.row("bycatch", fishery="all", disposition="retained")["estimate"] == pytest.approx(BY_HAND)
    found = run("harvest", write(tmp_path, households=HOUSEHOLDS + "K,Expanded,13,4"))
    assert found.row("households")["estimate"] == pytest.approx(4 * 10 / 3)


@pytest.mark.parametrize(
    ("last", "levels"),
    [
        ("Week 31 total,30000", ["error"]),
        ("District,30000", ["warning"]),
        ("West total,35000", ["warning"]),
        ("254-30,31000", []),
    ],
)
def test_a_total_among_the_areas(tmp_path, last, levels):
    rows = "".join(f"Seine,8/1/2026,8/7/2026,{row}\n" for row in ("254-10,19000", "254-20,11000", last))
    found = bycatch(tmp_path, tickets="Fishery,Start Date,End Date,Stat Area,Salmon\n" + rows)
    assert [finding["level"] for finding in found.found("overlapping-strata")] == levels


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (["C,3000,0"], "repeated-row"),
        (["55123A,500,0"], "similar-name"),
        (["unknown,500,0", "unknown,600,1"], "missing-value"),
        (["C,500,0", "S01K 55124B,600,1"], None),
    ],
)
def test_deliveries_that_may_be_miscounted(tmp_path, rows, code):
    found = bycatch(tmp_path, DELIVERIES + "".join(f"8/2/2026,Seine,{row}\n" for row in rows))
    assert [finding["code"] for finding in found.findings if finding["level"] != "note"] == [code] * bool(code)


@pytest.mark.parametrize(
    ("row", "doubted"),
    [("Season,dock,15,2,5", [5]), ("Ann,log,5,1,2", [5]), ("2,log,6,0,3", [5]), ("2,log,4,1,1", [])],
)
def test_anglers_that_may_count_twice(tmp_path, row, doubted):
    assert run("harvest", write(tmp_path, creel=f"{CREEL}10/1/2026,{row}")).rows_with("repeated-row") == doubted


@pytest.mark.parametrize(("row", "codes"), [(",10", ["repeated-row"]), ("4,999", ["doubtful-codes"]), ("4,10", [])])
def test_harvests_that_may_be_no_households(tmp_path, row, codes):
    found = run("harvest", write(tmp_path, households=f"{HOUSEHOLDS}K,{row},4"))
    assert [finding["code"] for finding in found.findings] == codes


def with_column(form, heading, *cells):
    lines = form.splitlines()
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, (heading, *cells), strict=True))


@pytest.mark.parametrize(
    ("name", "form", "says"),
    [
        ("households", with_column(HOUSEHOLDS, "Surveyed", *"YYN"), "no answer"),
        ("households", with_column(HOUSEHOLDS, "Comments", "", "", "refused"), "0 on the 1 row"),
        ("households", with_column(HOUSEHOLDS.replace(",0,", ",,"), "Surveyed", *"YYN"), "no answer"),
        ("households", with_column(HOUSEHOLDS, "Fished", *"YYN"), None),
        ("households", with_column(HOUSEHOLDS, "Stratum", "high", "high", "low"), "different rates"),
        ("households", with_column(HOUSEHOLDS, "Date", "1/5/24", "1/6/24", "1/5/25"), "years were pooled"),
        ("households", with_column(HOUSEHOLDS, "Date", "1/5/24", "1/6/24", "2/5/24"), None),
        ("households", with_column(HOUSEHOLDS, "Households Surveyed", 3, 3, 3), "total of several"),
        ("households", "Community,Gear,Harvest,Households\nK,net,4,9\nK,rod,0,9", "several rows"),
        ("deliveries", with_column(DELIVERIES, "Sampled", *"YNYY"), "no answer"),
        ("deliveries", with_column(DELIVERIES, "Personal Use", 0, 2, 0, 0), "leave out"),
        ("deliveries", with_column(DELIVERIES, "Discarded", 0, 2, 0, 0), "leave out"),
        ("deliveries", with_column(DELIVERIES, "Salmon Examined", *[500] * 4), "searched for bycatch"),
        ("tickets", with_column(TICKETS, "Units", "lbs"), "numbers of fish"),
        ("tickets", with_column(TICKETS, "Pounds", 180000), None),
        ("creel", with_column(CREEL, "Trip Complete", *"YNY"), "unfinished"),
        ("creel", with_column(CREEL, "Trip Complete", *"YYY"), None),
        ("surveys", "Tributary,Count\nBear,10\nMoose,20", "highest count"),
        ("surveys", "Live,Dead\n10,5", "dead fish"),
    ],
)
def test_unread_columns_that_change_the_answer(tmp_path, name, form, says):
    found = run("validate", write(tmp_path, **{name: form})).found("similar-column")
    assert [says in finding["message"] for finding in found] == [True] * bool(says)


def test_a_survey_that_never_names_the_species(tmp_path):
    write(tmp_path, households=BY_SPECIES + "L,1,coho,5,9")
    (doubt,) = run("harvest", tmp_path, "--species", "steelhead").found("species-assumed")
    assert "No row of L names steelhead" in doubt["message"]


def test_the_abstract_says_what_the_bycatch_leaves_out(tmp_path):
    season = write(tmp_path / "in", deliveries=DELIVERIES, tickets=TICKETS + "\nSeine,8/8/2026,8/14/2026,10000,5")
    assert "25.0% of the salmon harvest" in drafted(tmp_path / "out", season).part("ABSTRACT")


def test_a_harvest_in_pounds_says_how_it_was_taken(tmp_path):
    found = run("harvest", write(tmp_path, households="Community,Harvest (lbs),Households\nK,40,9\nK,70,9"))
    assert "each pound or kilogram counts as a fish" in found.found("loose-column")[0]["message"]


def test_a_household_is_one_with_or_without_its_leading_zero(tmp_path):
    households = "Community,Household,Harvest,Households\nK,9,4,9\nK,09,4,9"
    assert run("harvest", write(tmp_path, households=households)).found("repeated-row")


def test_a_survey_of_every_household_says_so(tmp_path):
    write(tmp_path, households="Community,Harvest,Households\nK,4,2\nK,7,2")
    assert "if the 2 surveyed are all of its households" in " ".join(invoke("harvest", tmp_path).stdout.split())
