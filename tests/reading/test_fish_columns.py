"""Unread columns, comments and skipped lines that would change M, C or R. Each one's first choice is tried."""

import pytest
from helpers import answer, run, table, write

TAGS = range(101, 121)
SEEN = range(101, 109)


def tagging(heading="Notes", cell=lambda tag: ""):
    return table(f"Date,Tag,Length,{heading}", (f"5/1/2024,{tag},{400 + tag},{cell(tag)}" for tag in TAGS))


def second(heading="Notes", tagged="", untagged="", *more):
    """30 fish, of which 8 have a tag, and then `more`."""
    rows = [f"6/1/2024,{tag},{400 + tag},{tagged}" for tag in SEEN]
    return table(f"Date,Tag,Length,{heading}", [*rows, *(f"6/1/2024,,{500 + n},{untagged}" for n in range(22)), *more])


def at_weir(heading, ours, *more):
    """8 tags among 30 fish counted, and then `more` rows of recoveries."""
    recoveries = table(f"Date,Tag,{heading}", [*(f"6/1/2024,{tag},{ours}" for tag in SEEN), *more])
    return {"weir": "Date,Count\n6/1/2024,30", "recoveries": recoveries}


RETURN = "6/1/2024,115,"
CLIPPED = tagging("Clip,Notes", lambda tag: "Y,")
CATCHES = table(
    "Date,Tag,Length,Catch",
    (
        f"6/{day}/2024,{'' if n else 100 + day},{500 + day},{'' if n else 3 + day}"
        for day in (1, 2, 3)
        for n in range(3 + day)
    ),
)
DAYS = [(9, 1), (40, 5), (22, 2), (7, 0)]


@pytest.mark.parametrize(
    ("forms", "code", "mended"),
    [
        ({"tagging": tagging("Status", lambda tag: "AD"[tag > 118])}, "similar-column", (18, 30, 8)),
        ({"tagging": tagging("Kept", lambda tag: "x" * (tag > 118))}, "similar-column", (18, 30, 8)),
        ({"tagging": tagging(cell=lambda tag: "floater" * (tag > 118))}, "comment", (18, 30, 8)),
        (
            {"tagging": tagging("LOP", lambda tag: "Y"), "asl": second("LOP", "Y", "N", "6/1/2024,,640,Y")},
            "similar-column",
            (20, 31, 9),
        ),
        ({"asl": second("Tag Scar", "", "", "6/1/2024,,640,Y")}, "similar-column", (20, 31, 9)),
        ({"asl": second("Notes", "", "", "6/1/2024,,640,too decomposed to check for marks")}, "comment", (20, 30, 8)),
        ({"asl": second("Notes", "", "no tag or punch", "6/1/2024,,640,LOP but no tag")}, "comment", (20, 31, 9)),
        ({"asl": second("Notes", "", "no tag; not punched", "6/1/2024,,640,LV clip only")}, "comment", (20, 31, 9)),
        ({"asl": second("Notes", "", "ad clip; no tag", "6/1/2024,,640,already punched")}, "comment", (20, 30, 8)),
        (
            {"tagging": tagging("Mark", lambda tag: "LOP"), "asl": second("Notes", "", "", "6/1/2024,,640,LOP")},
            "comment",
            (20, 31, 9),
        ),
        ({"asl": second("Notes", "", "", "6/1/2024,,640,already sampled")}, "comment", (20, 30, 8)),
        (
            {"tagging": CLIPPED, "asl": second("Clip,Notes", "Y,", "N,", "6/1/2024,,640,Y-R,genetics clip")},
            "comment",
            (20, 31, 8),
        ),
        ({"tagging": tagging() + "\n5/1/2024,130,,misfire\n5/1/2024,131,600,first tag broke"}, "comment", (21, 30, 8)),
        ({"tagging": CLIPPED + "\n5/1/2024,,600,Y,escaped before tagging"}, "comment", (20, 30, 8)),
        ({"asl": second("Notes", "", "", "6/1/2024,?,640,")}, "doubtful-codes", (20, 31, 9)),
        ({"asl": CATCHES}, "doubtful-codes", (20, 15, 3)),
        (
            {"asl": table("Tag,Length,Count", ["101,501,1", *(f",600,{n}" for n in range(1, 15))])},
            "doubtful-codes",
            (20, 15, 1),
        ),
        (at_weir("Notes", "", RETURN + "tag found on bank"), "comment", (20, 30, 8)),
        (at_weir("Notes", "", "6/1/2024,unread,same fish; fell back"), "comment", (20, 30, 8)),
        ({"asl": second("Notes", "", "", "6/1/2024,,340,Dolly Varden")}, "comment", (20, 30, 8)),
        ({"asl": second("Notes", "", "", "6/1/2024,,,12 more checked for tags")}, "comment", (20, 42, 8)),
        ({"asl": second("Notes", "", "", "6/1/2024,115,515,2023 tag")}, "comment", (20, 31, 8)),
        (at_weir("Notes", "", RETURN + "last year's tag"), "comment", (20, 30, 8)),
        (at_weir("Method", "Weir", RETURN + "Angler"), "similar-column", (20, 30, 8)),
        (at_weir("Notes", "") | {"sport_harvest": "Date,Tag\n6/1/2024,115"}, "file-skipped", (20, 30, 8)),
        (
            at_weir("Notes", "")
            | {"weir": table("Date,Passed,Total", (f"6/{d}/2024,{a},{a + b}" for d, (a, b) in enumerate(DAYS, 1)))},
            "similar-column",
            (20, 86, 8),
        ),
    ],
)
def test_the_remedy_gives_the_right_counts(tmp_path, forms, code, mended):
    write(tmp_path, **{"tagging": tagging(), "asl": None if "weir" in forms else second()} | forms)
    answer(tmp_path, code)
    assert run("abundance", tmp_path).counts == mended


@pytest.mark.parametrize(
    ("forms", "code"),
    [
        ({"asl": second("Unsampled", "", "", "6/1/2024,,640,35")}, "similar-column"),
        ({"tagging": tagging("Disposition", lambda tag: "13"[tag > 118])}, "similar-column"),
        ({"tagging": tagging("Disposition", lambda tag: "1")}, None),
        ({"asl": second("Direction", "Down", "Down", "6/1/2024,,640,Up")}, "similar-column"),
        ({"asl": second("Age,Spawning Checks", "2.2,0", "2.3,1")}, "similar-column"),
        ({"asl": second("Age,Spawning Checks", "2.2,0", "2.2s1,1")}, None),
        ({"asl": second("Condition", "Live", "Live", "6/1/2024,,640,Dead")}, None),
        ({"asl": second("Age", "3.7", "3.8")}, None),
        ({"asl": second("Species", "410", "410", "6/1/2024,,440,411")}, "similar-name"),
        ({"asl": second("Age", "13", "12", "6/1/2024,,640,1.8")}, "doubtful-codes"),
        ({"asl": second("Age", "1.3", "0.0")}, "doubtful-codes"),
        ({"asl": second("Age", "1.3", "0.3")}, None),
        ({"asl": second("Count", "1", "2")}, None),
        ({"tagging": tagging("Color", lambda tag: "yellow") + "\n5/1/2024,,600,yellow"}, "no-mark"),
        (at_weir("Method", "Weir", RETURN + "Foot survey"), "mixed-sources"),
        (at_weir("Notes", "") | {"weir": "Date,Count,Fallbacks\n6/1/2024,30,4\n6/2/2024,5,0"}, "similar-column"),
        (at_weir("Notes", "") | {"weir": "Date,Count,Not Examined\n6/1/2024,30,4\n6/2/2024,5,0"}, "similar-column"),
        ({"study": "min_length = 60"}, "implausible-length"),
        ({"asl": second("Site", "Clear Creek", "Bear Creek")}, None),
        ({"asl": second("Site", "Clear Creek", "Xlear Creek")}, "similar-name"),
        ({"asl": second("Scale count", "3", "4")}, None),
        ({"asl": second("Examined", "Y", "Y", "6/1/2024,,640,N")}, "similar-column"),
        ({"asl": second("Scanned", "Y", "Y")}, None),
        ({"asl": second("Previously Sampled", "N", "N", "6/1/2024,,640,Y")}, "similar-column"),
        ({"asl": second("Notes", "2024 tag", "silver")}, None),
        ({"tagging": tagging("Ad Clip", lambda tag: "Y")}, None),
        ({"tagging": tagging("Ad Clip", lambda tag: "NY"[tag > 118])}, None),
        ({"tagging": tagging() + "\nMORTALITIES AT CAPTURE\n5/1/2024,130,600,"}, "skipped-rows"),
        ({"tagging": tagging() + "\nSecond crew\n5/1/2024,130,600,"}, None),
        ({"tagging": table("Tag,Length", (f"{n},{500 + n // 2 * 7 % 13}" for n in range(100, 124)))}, "repeated-tag"),
        ({"tagging": table("Tag,Length", (f"{n},{450 + n // 2}" for n in range(100, 124)))}, None),
        (at_weir("Notes", "", "SPORT FISHERY RETURNS", RETURN), "skipped-rows"),
        (at_weir("Location", "", RETURN + "Sport fishery"), "comment"),
        (at_weir("Tag Year", "2024", RETURN + "2023"), "similar-column"),
        (at_weir("Notes", "") | {"weir": "Date,Count\n6/1/2024,30\nNote: 6/1 was interpolated"}, "skipped-rows"),
        (at_weir("Notes", "") | {"weir": "Date,Count,Notes\n6/1/2024,30,too turbid to see tags"}, "weir-comment"),
        (at_weir("Notes", "") | {"weir": "Date,Count,Total\n6/1/2024,30,30\n6/2/2024,5,35\n6/3/2024,1,36"}, None),
        (
            {"recoveries": "Tag,Source\n101,weir\n102,\n103,\n115,sport\n116,", "weir": "Date,Count\n6/1/2024,30"},
            "doubtful-codes",
        ),
        ({"recoveries": "Tag,Source\n101,\n102,\n115,sport\n103,\n104,", "weir": "Date,Count\n6/1/2024,30"}, None),
    ],
)
def test_what_is_pointed_out(tmp_path, forms, code):
    write(tmp_path, **{"tagging": tagging(), "asl": None if "weir" in forms else second()} | forms)
    found = run("validate", tmp_path).findings
    assert {finding["code"] for finding in found if finding["level"] != "note"} == {code} - {None}


def test_a_sheet_of_deaths_is_not_offered_as_recoveries(tmp_path):
    write(tmp_path, tagging=tagging(), morts="Date,Tag\n5/2/2024,115", **at_weir("Notes", ""))
    (skipped,) = run("abundance", tmp_path).found("file-skipped")
    assert "N under Released" in skipped["message"]
    assert "[[source]]" not in skipped["message"]


@pytest.mark.parametrize(("tagged", "doubted"), [("Y,Y", True), ("N,Y", False)])
def test_a_recapture_with_neither_mark_is_priced(tmp_path, tagged, doubted):
    """Unless the crew wrote N for the clips of tagged fish too."""
    write(tmp_path, tagging=CLIPPED, asl=second("Clip,Recap", tagged, "N,N", "6/1/2024,,640,N,Y"))
    done = run("abundance", tmp_path)
    assert done.counts == (20, 31, 9)
    priced = f"the estimate is {round(21 * 32 / 9 - 1)}, not {round(21 * 32 / 10 - 1)}"
    assert [priced in found["message"] for found in done.found("doubtful-recapture")] == [True] * doubted


@pytest.mark.parametrize(("species", "doubted"), [("coho", True), ("pike", False)])
def test_adult_salmon_do_not_grow_a_tenth_in_a_month(tmp_path, species, doubted):
    longer = table("Date,Tag,Length", [*(f"6/1/2024,{tag},{450 + tag}" for tag in SEEN), *["6/1/2024,,560"] * 20])
    write(tmp_path, tagging=tagging(), asl=longer, study=f'species = "{species}"')
    assert bool(run("abundance", tmp_path).found("mixed-length-types")) == doubted


def test_a_pit_code_is_the_same_without_its_point(tmp_path):
    write(tmp_path, tagging="Tag\n3DD.003BC0A6EF\n3DD.003BC0A6F0", asl="Tag,Length\n3dd003bc0a6ef,500\n,510")
    assert run("abundance", tmp_path).counts == (2, 2, 1)


@pytest.mark.parametrize(
    "comment",
    [
        *(
            "no tag; LOP applied",
            "no tag; punched and released",
            "scales only; punched",
            "LOP absent",
            "checked for LOP",
        ),
        *("not previously sampled", "not seen before", "tail cut so not counted twice", "fell back in net"),
        *("not previously marked", "no shed tag", "bear on bank", "no fish lice", "tag only; no length taken"),
        *("broken maxillary", "dropped before measuring", "skipped length"),
    ],
)
def test_ordinary_comments_raise_nothing(tmp_path, comment):
    marked = tagging("Mark,Notes", lambda tag: "LOP,") + f"\n5/1/2024,130,,LOP,{comment}"
    forms = at_weir("Notes", comment) | {"asl": f"Date,Tag,Length,Notes\n6/1/2024,,500,{comment}"}
    assert not run("validate", write(tmp_path, tagging=marked, **forms)).found("comment")
