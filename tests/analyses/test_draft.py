"""What the draft report says, and in what order."""

import re
from dataclasses import replace

import pytest
from helpers import FIELD_DATA, SAMPLES, invoke, near, needs_field_data, plus, small, write
from word import drafted, find

from mrcli import load_season
from mrcli.report import draft_of, report
from mrcli.report.phrases import outcomes
from mrcli.report.topic import place_in, species_in
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.draft import Exhibit, Paragraph
from mrcli.results.tables import Column, Table
from mrcli.stats.corrections import Share, share_stayed

PROGRAM_TERMS = re.compile(r"--\w|\.csv|\.toml|mrcli|\basl\b|\b[a-z]+_[a-z]+|\bNone\b|\bnan\b|\bauto\b|[{}]")
FEW = ["--replicates", 2000]


@pytest.fixture(scope="module")
def karluk(tmp_path_factory):
    return drafted(tmp_path_factory.mktemp("karluk"), SAMPLES / "karluk_1996", "--precision", 0.25)


def test_the_parts_are_in_the_order_of_a_published_report(karluk):
    order = "ABSTRACT, INTRODUCTION, OBJECTIVES, METHODS, RESULTS, DISCUSSION, REFERENCES CITED, TABLES, FIGURES"
    assert karluk.headings == [*order.split(", "), "APPENDICES"]
    assert all(karluk.part(heading).startswith("[For the author") for heading in ("INTRODUCTION", "DISCUSSION"))


def test_the_results_give_the_figures_of_begich_1997(karluk):
    results = karluk.part("RESULTS")
    for words in (
        "marked and released 196 steelhead from 1 April through 12 April 1996",
        "examined 2,613 steelhead for marks at the weir from 25 May through 10 July 1996, and found 70",
        "8 had lost a tag",
        "7,252 steelhead (SE = 674, ",
        "±18.2% at 95% confidence, so the criterion of ±25% was met (Objective 1).",  # 1.96 * 674 / 7,252
        "survival of 0.36 (SE = 0.03, ",
    ):
        assert words in results


def test_only_the_works_cited_are_listed(karluk):
    authors = [line.partition(",")[0] for line in karluk.part("REFERENCES CITED").splitlines()]
    text = karluk.part("METHODS") + karluk.part("RESULTS")
    assert authors == sorted(authors)
    assert {"Seber", "Goodman"} <= set(authors)
    assert all(author in text for author in authors)
    assert "Darroch" not in authors


def test_tables_and_figures_are_numbered_as_they_are_first_cited(karluk):
    for noun in ("Table", "Figure"):
        groups = re.findall(rf"{noun}s? ([\d, and]+)", karluk.part("RESULTS"))
        cited = list(dict.fromkeys(int(number) for group in groups for number in re.findall(r"\d+", group)))
        assert cited == list(range(1, len(cited) + 1))
        assert len(cited) == sum(caption.startswith(noun) for caption in karluk.captions)


def test_no_share_rests_on_one_or_two_fish(karluk):
    """Table 14 of Begich (1997) has one multi-repeat male marked, and Table 10 one initial female of marine age 4."""
    assert ["Multi-repeat", "1", "0", "–", "–", "–"] in karluk.table("Survival of marked steelhead")
    assert ["Initial, 4", "1", *"–" * 5] in karluk.table("Age and sex composition of the spawning population")


@pytest.mark.parametrize(
    ("season", "setting"),
    [
        ("karluk_1995_harvest", ("steelhead", "Karluk River, 19")),
        ("kuskokwim_2015", ("Chinook salmon", "Kuskokwim River, 2015")),
        ("lost_river_2004", ("coho salmon", "Lost River, 2004")),
        ("weir_season", (" salmon", "Synthetic weir, 2024")),
    ],
)
def test_captions_stand_alone_and_the_text_has_no_program_terms(season, setting, tmp_path):
    draft = drafted(tmp_path, SAMPLES / season, *FEW)
    assert all(words in caption for caption in draft.captions if "Continued" not in caption for words in setting)
    assert not PROGRAM_TERMS.findall("\n".join(find(draft.body, ".//w:t/text()")))
    assert all(len(text) > 100 for text in find(draft.body, ".//wp:docPr/@descr"))
    assert "Further results are appended" not in draft.part("RESULTS")


def test_the_share_that_stayed_and_its_se():
    """Lost River: the published share is 0.7208. By hand, var = .575² * .01343 + .365² * .01803 = .006842."""
    share = share_stayed([Share(441, 11, 16), Share(280, 8, 11), Share(46, 3, 3)])
    assert (share.value, share.se) == near((0.7208, 0.0827), 4)


def test_daily_numbers_lengths_and_returns_by_place(tmp_path):
    recoveries = """
        Date,Tag Number,Site,Source
        6/13/2019,1,,weir
        6/14/2019,2,,weir
        6/14/2019,unread,,weir
        5/20/2019,3,Lagoon,subsistence
        5/22/2019,4,Lagoon,subsistence
        5/21/2019,5,Portage,sport
        """
    draft = drafted(tmp_path / "out", small(tmp_path / "s", recoveries=recoveries))
    assert draft.table("Daily numbers")[1:] == [
        *(["6 May", "3", "", ""], ["13 May", "2", "", ""], ["14 May", "1", "", ""]),
        *(["13 Jun", "", "10", "1"], ["14 Jun", "", "30", "2"], ["15 Jun", "", "20", "0"], ["Total", "6", "60", "3"]),
    ]
    # The six lengths add up to 4,116, and their squared deviations to 138,078.
    assert ["Marked", "6", "686", "67.8", "166", "555–1,010"] in draft.table("Lengths (mm)")
    assert draft.table("fisheries returned")[1:] == [
        ["Sport", "Portage", "1", "21 May", "21 May"],
        ["Subsistence", "Lagoon", "2", "20 May", "22 May"],
        ["Total", "", "3", "", ""],
    ]


def test_a_warning_is_a_comment_on_the_sentence_that_it_bears_on(tmp_path):
    weir = "Date,Daily\n6/13/2019,10\n6/14/2019,30\n6/16/2019,20"
    season = small(tmp_path / "s", recoveries=plus("recoveries", "6/14/2019,77,1"), weir=weir)
    comments = drafted(tmp_path / "out", season).comments()
    (on_the_tag,) = (sentence for comment, sentence in comments.items() if "Tag 77" in comment)
    (on_the_gap,) = (sentence for comment, sentence in comments.items() if "No count" in comment)
    assert on_the_tag.startswith("They examined 60 fish")
    assert on_the_gap.startswith("No count was made on 1 day")


def test_a_table_or_chart_that_the_draft_does_not_know_goes_to_an_appendix(tmp_path):
    season = load_season(small(tmp_path), species="coho", place="Fish Creek")
    made = report(season)
    for section in made.sections:
        result = section.result
        result.tables.append(Table("novel", f"Novel {section.name}", [Column("x", "X")], [{"x": 1}]))
        result.tables.append(replace(result.tables[-1], name="hidden", title="Hidden", in_document=False))
        result.charts.append(Chart("novel", "Novel", [Panel("lines", "x", "y", [Series("z", [1, 2], [None, None])])]))
    blocks = draft_of(made, season).blocks
    novel = [block for block in blocks if isinstance(block, Exhibit) and block.caption.startswith(("Novel", "Hidden"))]
    cited = {key for block in blocks if isinstance(block, Paragraph) for one in block.sentences for key in one.see}
    assert len(novel) == 2 * len(made.sections)
    assert all(one.appendix and one.key in cited for one in novel)
    assert all(one.caption.endswith(", coho salmon, Fish Creek, 2019.") for one in novel)


def test_the_covariate_model_brings_its_own_equations_and_references(tmp_path):
    draft = drafted(tmp_path, SAMPLES / "karluk_1996", "--model", "covariate", *FEW)
    assert "the pooled Chapman estimator gave 7,252 fish (SE = 674)" in draft.part("RESULTS")
    assert "the AICc weight of that model" in draft.part("METHODS")
    assert "The abundance of each class and its variance were (Goodman 1960)" not in draft.part("METHODS")
    assert "Huggins, R. M. 1989" in draft.part("REFERENCES CITED")
    assert len(draft.table("Models of capture probability")) == 2 + 20
    assert not PROGRAM_TERMS.findall("\n".join(find(draft.body, ".//w:t/text()")))


def test_counted_and_estimated_fish_stay_apart(tmp_path):
    """Every counted day has 100 fish, so each of the two days with no count is given 100."""
    days = [f"7/{day}/2021,{'' if day in (15, 16) else 100}" for day in range(1, 31)]
    draft = drafted(
        tmp_path / "out", write(tmp_path / "s", weir="\n".join(["Date,Coho", *days])), "--missed", "estimate"
    )
    assert "counted 2,800 coho salmon" in draft.part("RESULTS")
    assert "200 coho salmon passed unseen, for a total passage of 3,000 fish" in draft.part("RESULTS")
    assert draft.table("Daily and cumulative counts")[14:16] == [
        ["14 Jul", "100", "", "1,400"],
        ["15 Jul", "ND", "100", "1,500"],
    ]


def test_fish_that_the_crew_filled_in_are_not_called_counted(tmp_path):
    season = write(tmp_path / "s", weir="Date,Count,Estimated\n7/1/2021,40,\n7/2/2021,500,Y\n7/3/2021,60,")
    results = drafted(tmp_path / "out", season).part("RESULTS")
    assert "Crews counted 100 fish" in results
    assert "the crew estimated a further 500 fish, which brought the total to 600" in results
    assert "highest daily count" not in results


def test_no_abundance_is_given_without_a_recapture(tmp_path):
    """Chapman's formula would give 7 * 61 - 1 = 426."""
    draft = drafted(tmp_path / "out", small(tmp_path / "s", recoveries=None, asl="Date,Tag Number,Sex\n6/13/2019,,F"))
    assert "With no recaptures, abundance could not be estimated" in draft.part("ABSTRACT")
    assert "426" not in "".join(find(draft.body, ".//w:t/text()"))


def test_a_forecast_is_given_only_while_fish_are_to_come(tmp_path):
    """A quarter of the other year's run had passed by 2 July."""
    past = write(tmp_path / "past", history="Date,Coho\n7/1/2020,5\n7/2/2020,20\n7/3/2020,70\n7/4/2020,5")
    season = write(tmp_path / "s", weir="Date,Coho\n7/1/2021,10\n7/2/2021,40\n7/3/2021,99\n7/4/2021,1")
    arguments = [season, "--history", past / "history.csv"]
    early, late = drafted(tmp_path / "a", *arguments, "--as-of", "7/2"), drafted(tmp_path / "b", *arguments)
    assert "On 2 July, the whole run was forecast at 200 coho salmon" in early.part("RESULTS")
    assert "forecast" not in late.part("RESULTS") + late.part("METHODS")
    assert "history.csv" in (tmp_path / "a/manifest.json").read_text()


def test_a_run_that_is_over_is_not_forecast_beside_one_that_is_not(tmp_path):
    past = write(tmp_path / "past", history="Date,Coho,Chum\n7/1/2020,5,30\n7/2/2020,20,0\n7/3/2020,75,0")
    season = write(tmp_path / "s", weir="Date,Coho,Chum\n7/1/2021,10,60\n7/2/2021,40,0")
    results = drafted(tmp_path / "out", season, "--history", past / "history.csv").part("RESULTS")
    assert re.findall(r"forecast at (\d+ \w+)", results) == ["200 coho"]


def test_surveys_are_set_against_each_years_count(tmp_path):
    """They saw 30 of 100 fish and 100 of 200."""
    days = [f"7/{day}/{year},{fish}" for year, fish in ((2020, 10), (2021, 20)) for day in range(1, 11)]
    surveys = "Date,Reach,Count\n7/20/2020,A,30\n7/20/2021,A,100"
    season = write(tmp_path / "s", weir="\n".join(["Date,Coho", *days]), surveys=surveys)
    draft = drafted(tmp_path / "out", season, "--years", "all")
    assert "in 2021 was 100 coho salmon, or 50.0% of the escapement" in draft.part("RESULTS")
    assert "Over 2 years, surveys counted a mean of 40.0% (SD = 14.1%)" in draft.part("RESULTS")


def test_years_are_compared_and_the_draft_is_of_the_last(tmp_path):
    days = [f"7/{day}/{year},{fish * day}" for year, fish in ((2019, 10), (2020, 40), (2021, 25)) for day in (1, 2, 3)]
    season = write(tmp_path / "s", weir="\n".join(["Date,Coho", *days]))
    draft = drafted(tmp_path / "a", season, "--years", "all", "--place", "Fish Creek")
    assert "counted 150 coho salmon at the weir from 1 July through 3 July 2021" in draft.part("RESULTS")
    assert "from 60 in 2019 to 240 in 2020, with a 3-year mean of 150" in draft.part("RESULTS")
    by_year = draft.table("Weir counts of coho salmon by year, Fish Creek, 2019–2021.")
    assert [row[:2] for row in by_year[1:]] == [["2019", "60"], ["2020", "240"], ["2021", "150"], ["Mean", "150"]]
    assert "counted 240 coho" in drafted(tmp_path / "b", season, "--years", "all", "--year", 2020).part("ABSTRACT")
    assert invoke("report", season, "--years", "pooled", "--out", tmp_path / "c").exit_code == 2


@pytest.mark.parametrize(
    ("name", "species", "place"),
    [
        ("Karluk River steelhead, 2019", "steelhead", "Karluk River"),
        ("Little King Salmon River kings 2015-2019", "Chinook", "Little King Salmon River"),
        ("2021 Buskin coho and pink weir (draft)", "coho", "Buskin weir"),
        ("Toolik Lake lake trout", "lake trout", "Toolik Lake"),
        ("Red River", "sockeye", "Red River"),
    ],
)
def test_the_place_is_the_name_without_its_species_and_years(name, species, place):
    assert place_in(name, {species}) == place


def test_a_species_is_taken_only_from_the_end_of_a_name():
    assert [species_in(name) for name in ("Minto pike 2025", "Pike Lake", "King Cove")] == ["northern pike", None, None]


def test_tests_are_worded_by_their_outcome():
    low, high = ({"statistic": 4.431, "df": 1, "p_value": p} for p in (0.035, 0.2))
    assert outcomes("It", [("by sex", high), ("by week", low)], 0.05) == (
        "It differed significantly by week (χ² = 4.43, df = 1, P = 0.035), "
        "but not by sex (χ² = 4.43, df = 1, P = 0.200)."
    )
    assert outcomes("It", [("by week", low)], 0.01).startswith("It did not differ significantly by week")


@needs_field_data
def test_karluk_2019_has_a_short_body(tmp_path):
    draft = drafted(tmp_path, FIELD_DATA / "karluk_2019", *FEW)
    assert sum(caption.startswith("Table") for caption in draft.captions) <= 12
    assert "7,712 steelhead (SE = 848, 95% CI 6,366–9,914" in draft.part("RESULTS")
    assert not PROGRAM_TERMS.findall("\n".join(find(draft.body, ".//w:t/text()")))
    assert any("pink 18" in comment and "found 49" in sentence for comment, sentence in draft.comments().items())


def test_the_abstract_says_what_was_expanded_and_what_a_length_limit_left(tmp_path):
    season = write(
        tmp_path / "s",
        tagging="Tag,Length\n" + "".join(f"{n},{500 + 10 * n}\n" for n in range(1, 21)),
        asl="Date,Tag,Length\n" + "".join(f"7/1/2021,{n if n % 2 else ''},{500 + 10 * n}\n" for n in range(1, 21)),
        weir="Date,Count,Timed Count\n7/1/2021,20,2",
        study="min_length = 600",
    )
    abstract = drafted(tmp_path / "out", season).part("ABSTRACT")
    assert "30 fish expanded from timed counts" in abstract
    assert "which left 11 marked, 11 examined, and 5 recaptured" in abstract
