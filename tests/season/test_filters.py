"""Filters beside other settings: headings that differ, codes, corrections, scale readings and day-first dates."""

import pytest
from helpers import run, table, write

import mrcli


def by_sex(folder, female="F", male="M", study=None):
    """Tags 1 to 12 are on females and 13 to 20 on males. Of 30 females examined 6 have a tag, and of 10 males 2."""
    tagging = [f"{tag},{female if tag <= 12 else male}" for tag in range(1, 21)]
    second = [f"{n if n <= 6 else ''},{female}" for n in range(1, 31)]
    second += [f"{n if n <= 14 else ''},{male}" for n in range(13, 23)]
    return write(folder, tagging=table("Tag,Sex (M/F)", tagging), asl=table("Tag,Gender", second), study=study)


def test_a_field_is_filtered_under_any_heading(tmp_path):
    assert run("abundance", by_sex(tmp_path), "--where", "Sex=F").counts == (12, 30, 6)


@pytest.mark.parametrize("value", ["F", "1"])
def test_a_filter_sees_codes(tmp_path, value):
    codes = "\n".join(f'[codes.{form}.sex]\n"1" = "F"\n"2" = "M"' for form in ("tagging", "asl"))
    assert run("abundance", by_sex(tmp_path, "1", "2", codes), "--where", f"Sex={value}").counts == (12, 30, 6)


def test_a_filter_sees_corrections(tmp_path):
    study = '[[correct]]\nform = "tagging"\ntag = "20"\ncolumn = "Sex"\nvalue = "F"\nreason = "Misread"'
    assert run("abundance", by_sex(tmp_path, study=study), "--where", "Sex=F").counts == (13, 30, 6)


def test_a_filter_sees_a_value_set_for_a_whole_file(tmp_path):
    source = '[[source]]\nform = "tagging"\nfile = "{}.csv"\nset = {{ sex = "{}" }}\n'
    study = source.format("hens", "F") + source.format("bucks", "M")
    tags = {"hens": range(1, 13), "bucks": range(13, 21)}
    write(by_sex(tmp_path), study=study, **{name: table("Tag", map(str, own)) for name, own in tags.items()})
    assert run("abundance", tmp_path, "--where", "Sex=F").counts == (12, 30, 6)


def test_a_first_event_that_cannot_be_filtered_is_pointed_out(tmp_path):
    write(by_sex(tmp_path), tagging=table("Tag,Length", (f"{tag},600" for tag in range(1, 21))))
    (unfiltered,) = run("abundance", tmp_path, "--where", "Sex=F").found("uneven-sources")
    assert unfiltered["file"] == "tagging.csv"


def test_settings_that_change_the_reading_are_not_ignored(tmp_path):
    season = mrcli.load_season(by_sex(tmp_path)).with_settings(where={"Sex": "F"})
    assert mrcli.abundance(season)["abundance"]["estimate"][0] == pytest.approx(13 * 31 / 7 - 1)


@pytest.mark.parametrize(
    ("ages", "aged"),
    [("Card,Fish Number,Age\n1,1,1.3", []), ("Card,Fish Number,Site,Age\n1,1,North,1.3\n1,1,South,1.2", ["1.2"])],
)
def test_a_filter_does_not_hand_one_sites_ages_to_another(tmp_path, ages, aged):
    write(tmp_path, asl="Site,Card,Fish Number,Sex\nNorth,1,1,F\nSouth,1,1,M", ages=ages)
    found = run("asl", tmp_path, "--where", "Site=South")
    assert [row["age"] for row in found.rows("composition", sex="all") if row["age"] != "all"] == aged
    assert bool(found.found("unmatched-age")) != bool(aged)


def both_events(folder, study=None):
    """Day first: 20 are tagged on 25 May, and 10 are examined on each of 5 and 20 June, of which 3 have a tag."""
    rows = [f"25/5/2024,{tag},600" for tag in range(1, 21)]
    rows += [f"{day}/6/2024,{first + n if n < 3 else ''},600" for day, first in ((5, 1), (20, 4)) for n in range(10)]
    return write(folder, fish=table("Date,Tag,Length", rows), study=study)


def test_dates_in_settings_follow_the_order_of_the_forms(tmp_path):
    assert run("abundance", both_events(tmp_path), "--second-event", "1/6/2024").counts == (20, 20, 6)
    assert run("abundance", tmp_path, "--second-event", "1/6/2024", "--as-of", "7/6/2024").counts == (20, 10, 3)
    source = '[[source]]\nform = "{}"\nfile = "fish.csv"\n{} = "{}"\n'
    write(tmp_path, study=source.format("tagging", "to", "1/6/2024") + source.format("asl", "from", "7/6/2024"))
    assert run("abundance", tmp_path).counts == (20, 10, 3)


@pytest.mark.parametrize("form", ["tagging", "asl"])
def test_a_corrected_date_moves_a_fish_to_the_other_event(tmp_path, form):
    study = f'[[correct]]\nform = "{form}"\nrow = 21\ncolumn = "Date"\nvalue = "2024-06-25"\nreason = "Mistyped"'
    assert run("abundance", both_events(tmp_path, study), "--second-event", "2024-06-01").counts == (19, 21, 6)


@pytest.mark.parametrize(
    ("edit", "counts"),
    [
        ('[[exclude]]\nform = "tagging"\nrow = 5', (50, 80, 20)),
        ('[[exclude]]\nform = "tagging"\nrow = 2', (30, 90, 30)),
        ('[[correct]]\nform = "asl"\nrow = 5\ncolumn = "Count"\nvalue = "15"', (65, 95, 35)),
    ],
)
def test_a_capture_history_is_edited_in_both_events(tmp_path, edit, counts):
    write(tmp_path, fish="ch,freq\n10,30\n01,60\n11,20\n11,10", study=f'{edit}\nreason = "Checked"')
    assert run("abundance", tmp_path).counts == counts
