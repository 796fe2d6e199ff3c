"""Survival agrees with the ledger, and its classes with its total. Stock shares come from radio fish alone."""

import pytest
from helpers import invoke, run, small, write

WEIR = "Date,Count\n6/5/2023,900"


def marks(*kinds):
    """Forty tags of each kind of fish."""
    rows = [f"4/3/2023,{40 * index + n},{kind},Y" for index, kind in enumerate(kinds) for n in range(1, 41)]
    return "\n".join(["Date,Tag,Sex,Length,Age,Fin Clip", *rows])


def seen(*tags):
    return "\n".join(["Date,Tag", *(f"6/5/2023,{tag}" for tag in tags)])


def test_recaptures_with_a_sex_but_no_age_are_shared_by_age(tmp_path):
    asl = "Date,Tag,Sex,Age,Count\n6/5/2023,lost,F,,8\n6/5/2023,lost,M,,8"
    recoveries = seen(*range(1, 13), *range(41, 53))
    found = run(
        "survival",
        write(tmp_path, tagging=marks("F,600,2.2", "M,700,2.2s1"), recoveries=recoveries, asl=asl, weir=WEIR),
    )
    assert {row["survival"] for row in found.tables["survival"]} == {0.5}
    assert found.of_class("survival", sex="F")["se"] < found.of_class("survival", history="initial")["se"]


def test_ages_read_only_at_the_weir_do_not_inflate_a_class(tmp_path):
    asl = "Date,Tag,Sex,Age,Count\n6/5/2023,lost,F,2.2s,40"
    found = run("survival", write(tmp_path, tagging=marks("F,600,2.2", "F,600,"), asl=asl, weir=WEIR))
    assert found.of_class("survival", history="initial")["survival"] == found.of_class("survival")["survival"] == 0.5


def test_a_minimum_length_gives_the_recaptures_that_abundance_has(tmp_path):
    recoveries = seen(*range(1, 5), *range(41, 49), *["unread"] * 12)
    asl = "Date,Length,Count\n6/5/2023,500,20\n6/5/2023,700,20"
    write(tmp_path, tagging=marks("F,500,2.2", "F,700,2.2"), recoveries=recoveries, asl=asl, weir=WEIR)
    found = run("survival", tmp_path, "--min-length", 600)
    marked, _, recaptured = run("abundance", tmp_path, "--min-length", 600, "--replicates", 200).counts
    row = found.of_class("survival")
    assert (row["marked"], row["recaptured"]) == (marked, recaptured) == (40, 16)
    binomial, sharing = 0.4 * 0.6 / 39, (24 / 40) ** 2 * (1 - 12 / 24) * (2 / 9) / 11
    assert row["se"] == pytest.approx((binomial + sharing) ** 0.5, rel=0.05)
    assert not found.found("not-survival")


def test_a_class_in_which_none_or_all_survived_has_limits_and_no_se(tmp_path):
    found = run(
        "survival", write(tmp_path, tagging=marks("F,600,", "M,600,"), recoveries=seen(*range(1, 41)), weir=WEIR)
    )
    females, males = (found.of_class("survival", sex=sex) for sex in "FM")
    assert (females["se"], males["se"]) == (None, None)
    assert (males["upper"], females["lower"]) == pytest.approx((3.8415 / 43.8415, 40 / 43.8415), rel=1e-4)


def test_ages_in_years_have_no_spawning_history(tmp_path):
    tagging = "Date,Tag,Age\n" + "".join(f"5/6/2019,{n},{age}\n" for n, age in enumerate((8, 11, 8, 11, 8, 12), 1))
    small(tmp_path, tagging=tagging, study='age_format = "years"')
    for command, table in (("survival", "survival"), ("asl", "composition")):
        assert {row["history"] for row in run(command, tmp_path).tables[table]} == {"all"}
    assert "Survival by age" in invoke("survival", tmp_path).stdout


def test_tags_read_at_one_stocks_weir_do_not_swell_its_share(tmp_path):
    tagging = "Date,Tag,Radio Tag\n4/3/2023,1,150.1-1\n4/3/2023,2,150.2-1\n4/3/2023,3,\n4/3/2023,4,"
    radio = "Date,Radio Tag,Final Location\n4/3/2023,150.1-1,Low\n4/3/2023,150.2-1,High"
    recoveries = "Date,Tag,Site\n6/5/2023,1,Low\n6/5/2023,3,Low\n6/5/2023,4,Low"
    study = '[radio]\nleave = []\n[radio.stocks]\nlower = ["Low"]\nupper = ["High"]'
    write(
        tmp_path,
        tagging=tagging,
        radio=radio,
        recoveries=recoveries,
        weir="Date,Site,Count\n6/5/2023,Low,90",
        study=study,
    )
    found = run("timing", tmp_path)
    assert [row["proportion"] for row in found.tables["stock_shares"]] == [0.5, 0.5]
    assert found.row("timing", group="lower")["n"] == 3
