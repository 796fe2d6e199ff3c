"""Bycatch, the creel census and household surveys."""

import pytest
from helpers import invoke, near, run, write

TICKETS = "Fishery,Start Date,End Date,Salmon,Permits\nSeine,8/15/1995,8/31/1995,30000,10\n"
HEADER = "Date,Fishery,Permit,Salmon,Retained,Released\n"
DELIVERIES = HEADER + "".join(
    f"8/20/1995,Seine,{row}\n" for row in ("A,400,1,0", "A,600,0,0", "B,2000,0,1", "C,3000,4,0", "D,4000,3,0")
)


def bycatch(folder, deliveries=DELIVERIES, tickets=TICKETS):
    return run("bycatch", write(folder, deliveries=deliveries, tickets=tickets))


def test_a_permits_rows_are_summed(tmp_path):
    found = bycatch(write(tmp_path, study='bycatch_formula = "report"'))
    row = found.row("bycatch", disposition="retained", stratum="1995-08-15")
    # R: the leave-one-out ratios of c(1, 0, 4, 3) to 1:4 * 1000
    figures = [row[key] for key in ("ratio", "estimate", "se", "relative_precision")]
    assert figures == pytest.approx([8.130952381e-04, 24.39285714, 6.162654974, 0.4951687999])
    assert row["observed"] == 8 <= row["lower"] < row["estimate"] < row["upper"]
    totals = {row["disposition"]: row["estimate"] for row in found.rows("bycatch", fishery="all")}
    assert totals["all"] == pytest.approx(totals["retained"] + totals["released"])


def test_an_unsampled_stratum_is_left_out_and_said_so(tmp_path):
    found = bycatch(tmp_path, tickets=TICKETS + "Seine,9/1/1995,9/7/1995,10000,5")
    assert found.row("bycatch", disposition="retained", stratum="1995-09-01")["estimate"] is None
    total = found.row("bycatch", fishery="all", disposition="retained")
    assert (total["estimate"], total["share_left_out"], total["share_sampled"]) == (near(24.24, 2), 0.25, 0.25)


@pytest.mark.parametrize(
    ("rows", "code", "has_se"),
    [
        (["A,1000,2,"], "one-permit-holds-all", False),
        (["A,1000,2,", "B,0,0,"], "one-permit-holds-all", False),
        (["A,990,0,", "B,10,2,"], "negative-ratio", True),
    ],
)
def test_the_plain_ratio_stands_in(tmp_path, rows, code, has_se):
    found = bycatch(tmp_path, HEADER + "\n".join(f"8/20/1995,Seine,{row}" for row in rows))
    total = found.row("bycatch", fishery="all", disposition="all")
    assert (total["estimate"], total["se"] is not None) == (60, has_se)
    assert found.found(code)


@pytest.mark.parametrize(
    ("deliveries", "tickets", "code"),
    [
        (DELIVERIES, TICKETS.replace("30000", "9000"), "above-tickets"),
        (DELIVERIES, TICKETS.replace(",10\n", ",3\n"), "above-tickets"),
        (DELIVERIES, TICKETS + "Seine,8/31/1995,9/7/1995,100,5", "overlapping-strata"),
        (DELIVERIES + "9/20/1995,Seine,A,5,0,0", TICKETS, "outside-strata"),
        (DELIVERIES + "8/20/1995,Siene,A,5,0,0", TICKETS, "outside-strata"),
    ],
)
def test_checks(tmp_path, deliveries, tickets, code):
    found = bycatch(tmp_path, deliveries, tickets)
    assert found.status == 1
    assert found.found(code)


def test_any_species_can_be_the_bycatch(tmp_path):
    deliveries = (
        "Date,Fishery,Permit,Salmon,Chinook Retained,Steelhead Retained\n8/20/1995,Seine,A,100,1,5\n"
        "8/20/1995,Seine,B,100,1,0"
    )
    assert bycatch(tmp_path, deliveries).found("species-needed")
    found = run("bycatch", tmp_path, "--species", "king")
    assert found.row("bycatch", fishery="all", disposition="all")["estimate"] == pytest.approx(300)
    assert "Chinook" in found.notes


def test_creel_effort_counts_once_for_two_species(tmp_path):
    creel = """
        Date,Angler,Source,Gear,Hours,Species,Harvested,Released
        10/2/1995,1,census,fly,6,steelhead,1,4
        10/2/1995,1,census,fly,6,coho,2,0
        10/9/1995,1,logbook,spin,2.5,steelhead,0,3
        """
    found = run("harvest", write(tmp_path, creel=creel))
    everything = dict.fromkeys(("species", "source", "gear", "week"), "all")

    def sums(**where):
        row = found.row("creel", **everything | where)
        return [row[key] for key in ("angler_days", "hours", "catch", "harvested", "released")]

    assert sums() == [2, 8.5, 10, 3, 7]
    assert sums(species="steelhead", week="1995-10-09") == [1, 2.5, 3, 0, 3]


def test_households(tmp_path):
    header = "Community,Household,Harvest,Households In Community\n"
    found = run("harvest", write(tmp_path, households=header + "K,1,0,10\nK,2,4,\nK,3,,"))
    assert (found.tables["households"][0]["estimate"], found.rows_with("missing-value")) == (20, [4])
    assert run("harvest", write(tmp_path, households=header + "K,1,0,1\nK,2,4,1")).found("bad-community-size")


def test_a_total_among_the_areas_is_the_whole_stratum(tmp_path):
    rows = "".join(
        f"Seine,8/15/1995,8/31/1995,{row}\n" for row in ("20000,6,254-10", "10000,6,254-20", "30000,10,Total")
    )
    found = bycatch(tmp_path, tickets="Fishery,Start Date,End Date,Salmon,Permits,Stat Area\n" + rows)
    assert found.row("bycatch", fishery="all", disposition="retained")["se"] == pytest.approx(6.162654974)


def test_every_permit_but_little_of_the_catch(tmp_path):
    assert bycatch(tmp_path, tickets=TICKETS.replace(",10\n", ",4\n")).rows_with("interval-too-narrow") == [2]


def test_a_household_with_no_year_among_those_with_one(tmp_path):
    households = "Year,Community,Harvest,Households\n2025,K,10,26\n,K,0,26"
    found = run("harvest", write(tmp_path, households=households))
    assert (found.status, found.rows_with("missing-value")) == (1, [3])


def test_the_bias_correction_shrinks_with_the_share_of_permits_sampled(tmp_path):
    # The plain ratio gives 24 fish, and the report's jackknife 24.39285714. Six permits of ten were not sampled.
    row = bycatch(tmp_path).row("bycatch", disposition="retained", stratum="1995-08-15")
    assert (row["estimate"], row["se"]) == pytest.approx((24 + 0.6 * 0.39285714, 6.162654974))


@pytest.mark.parametrize(("salmon", "permits", "estimate"), [(9000, 4, 17), (9000, "", 17), (9900, 9, 18.7)])
def test_bycatch_is_never_less_than_was_seen(tmp_path, salmon, permits, estimate):
    rows = HEADER + "".join(f"8/20/1995,Seine,{row},\n" for row in ("A,6000,1", "B,1000,7", "C,1000,4", "D,1000,5"))
    tickets = TICKETS.replace("30000,10", f"{salmon},{permits}")
    assert bycatch(tmp_path, rows, tickets).tables["bycatch"][-1]["estimate"] == pytest.approx(estimate)
    as_reported = bycatch(write(tmp_path, study='bycatch_formula = "report"'), rows, tickets)
    assert as_reported.tables["bycatch"][-1]["estimate"] < 17
    assert "fewer retained fish than the 17" in as_reported.found("negative-ratio")[0]["message"]


def test_household_limits_lean_upward_from_what_was_reported(tmp_path):
    def village(size, harvests):
        rows = "".join(f"K,{n},{fish},{size}\n" for n, fish in enumerate(harvests))
        found = run("harvest", write(tmp_path, households="Community,Household,Harvest,Households\n" + rows))
        return [found.tables["households"][0][key] for key in ("lower", "estimate", "upper")]

    lower, estimate, upper = village(30, [0, 0, 1, 2, 3, 4, 10, 60])
    assert 80 <= lower < estimate == 300
    assert upper - estimate > 2 * (estimate - lower)
    assert village(3, [0, 5, 9]) == [14, 14, 14]
    assert village(5, [0, 0, 0, 12])[0] == 12
    assert village(9, [0, 0, 0])[2] > 0
    assert village(9, [4]) == [None, 36, None]


@pytest.mark.parametrize(("surveyed", "size", "warned"), [(8, 40, True), (10, 12, False), (15, 200, False)])
def test_a_thin_household_survey_is_warned_of(tmp_path, surveyed, size, warned):
    rows = "".join(f"K,{n},{n},{size}\n" for n in range(surveyed))
    found = run("harvest", write(tmp_path, households="Community,Household,Harvest,Households\n" + rows))
    assert bool(found.found("interval-too-narrow")) == warned


@pytest.mark.parametrize(("days", "census"), [((1, 2, 3), True), ((1, 8, 15), False)])
def test_a_creel_with_days_left_out_is_no_census(tmp_path, days, census):
    write(tmp_path, creel="Date,Angler,Harvested,Released\n" + "".join(f"6/{day}/2020,1,2,0\n" for day in days))
    assert bool(run("harvest", tmp_path).found("not-a-census")) != census
    assert ("census" in invoke("harvest", tmp_path).stdout) == census
