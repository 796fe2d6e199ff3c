"""Harvest forms in the shapes that offices keep them."""

import pytest
from helpers import invoke, run, write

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
