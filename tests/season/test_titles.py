"""Sheets whose name or title says what no column does."""

import openpyxl
import pytest
from helpers import run, small, write

FISH = "Sex,Length\nF,700\nM,720"
OTHERS = "Sex,Length\nF,500\nM,510\nF,530"


def tags(first, last):
    return "\n".join(["Tag,Length", *(f"{n},600" for n in range(first, last + 1))])


def test_tagging_files_of_two_species_are_not_one_m(tmp_path):
    forms = {"chinook tagging": tags(1, 20), "sockeye tagging": tags(101, 110), "asl": "Tag,Length\n1,600\n2,600\n,600"}
    assert run("abundance", write(tmp_path, study='species = "Chinook"', **forms)).counts == (20, 3, 2)


def test_tagging_files_named_for_colours_are(tmp_path):
    forms = {"pink tagging": tags(1, 20), "red tagging": tags(101, 110), "asl": "Tag,Length\n1,600\n2,600\n,600"}
    assert run("abundance", write(tmp_path, **forms)).counts == (30, 3, 2)


def test_titles_tell_sheets_apart(tmp_path):
    write(tmp_path, asl_1=f"Chinook salmon ASL 2026\n{FISH}", asl_2=f"Sockeye salmon ASL 2026\n{OTHERS}")
    assert run("asl", tmp_path, "--species", "Chinook").of_class("composition")["mean_length"] == 710


@pytest.mark.parametrize(
    ("forms", "warned"),
    [
        ({"asl": f"{FISH}\nSockeye\n{OTHERS}"}, True),
        ({"sockeye asl": FISH}, True),
        ({"asl": "Card,Fish Number,Sex\n1,1,F\n1,2,M", "sockeye ages": "Card,Fish Number,Age\n1,1,2.2"}, True),
        ({"Red Lake asl": FISH}, False),
        ({"asl": f"Sockeye Creek king salmon\n{FISH}"}, False),
    ],
)
def test_a_sheet_that_speaks_of_another_species(tmp_path, forms, warned):
    assert bool(run("asl", write(tmp_path, study='species = "Chinook"', **forms)).found("species-assumed")) == warned


def test_summary_rows_beneath_a_single_day(tmp_path):
    write(tmp_path, asl="Date,Sex,Length\n6/1/2026,F,700\n6/1/2026,M,720\n6/1/2026,Total,2\n,Min,700\n,Max,720")
    assert run("asl", tmp_path).of_class("composition")["mean_length"] == 710


@pytest.mark.parametrize(("other", "warned"), [("sport harvest asl", True), ("asl morts", True), ("upper asl", False)])
def test_a_file_named_for_other_fish(tmp_path, other, warned):
    assert bool(run("asl", write(tmp_path, asl=FISH, **{other: OTHERS})).found("uneven-sources")) == warned


def test_two_colours_of_one_series_are_not_copies(tmp_path):
    forms = {f"tagging {crew}": tags(1, 9).replace(",600", f" {crew},600") for crew in ("green", "yellow")}
    assert run("abundance", write(tmp_path, asl="Tag,Length\n1 green,600\n,600", **forms)).counts == (18, 2, 1)


def test_a_sheet_named_weir_in_a_workbook_of_recoveries(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Weir"
    for sheet, tag in ((book.active, 1), (book.create_sheet("Sport fishery"), 2)):
        sheet.append(["Date", "Tag"])
        sheet.append([f"6/1{2 + tag}/2019", tag])
    book.save(small(tmp_path, recoveries=None) / "recoveries.xlsx")
    found = run("abundance", tmp_path)
    assert (found.counts[2], found.found("uneven-sources")[0]["file"]) == (2, "recoveries.xlsx[Sport fishery]")
