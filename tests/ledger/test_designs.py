"""Designs in which the counting rules are followed, and the forms show that the answer is still in doubt."""

import pytest
from helpers import run, table, write

LEAVE = '[radio]\nleave = ["left"]'


def messages(code, *arguments):
    return [found["message"] for found in run(*arguments).found(code) if found["level"] == "warning"]


def radio_season(folder, has_radio, leaves, is_read=lambda n: n % 4 < 2, tagged_on=lambda n: 1):
    """400 marks, of which the odd ones are males, and 2,000 fish at the weir."""
    marks = range(1, 401)
    return write(
        folder,
        tagging=table("Date,Tag,Sex,Length", (f"5/{tagged_on(n)}/2024,{n},{'FM'[n % 2]},{400 + n}" for n in marks)),
        radio=table(
            "Radio Tag,Tag,Fate", (f"R{n},{n},{'left' if leaves(n) else 'spawned'}" for n in marks if has_radio(n))
        ),
        recoveries=table(
            "Date,Tag", (f"6/1/2024,{n}" for n in marks if is_read(n) and not (has_radio(n) and leaves(n)))
        ),
        weir="Date,Count\n6/1/2024,2000",
        study=LEAVE,
    )


def test_males_leave_more(tmp_path):
    radio_season(tmp_path, lambda n: True, lambda n: n % 10 in (1, 3))
    (message,) = messages("fates-differ", "abundance", tmp_path, "--procedure", "plan", "--replicates", 200)
    assert "60% of 200 (males) and 100% of 200 (females)" in message
    assert not messages("fates-differ", "validate", tmp_path)


def test_radio_tags_mostly_on_early_fish_that_leave_more(tmp_path):
    """Each third of the marks is one day. Radios: all 133 of the first, of which half stay, and a fifth of the rest."""
    days = {n: 1 + n % 3 for n in range(1, 401)}
    early = [n for n in days if days[n] == 1]
    left = {n for place, n in enumerate(early) if place % 4 < 2}
    radio_season(tmp_path, lambda n: n in early or n % 5 == 0, left.__contains__, tagged_on=days.get)
    done = run("abundance", tmp_path, "--model", "pooled", "--replicates", 200)
    radios = len(early) + sum(n % 5 == 0 and n not in early for n in days)
    by_one_share, by_day = 400 * (1 - len(left) / radios), 400 - len(left)
    assert done.selected["marked"] == pytest.approx(by_one_share)
    (other,) = done.rows("sensitivity", code="fates-differ")
    assert other["estimate"] / done.selected["estimate"] == pytest.approx(by_day / by_one_share, rel=0.005)
    assert "release_periods" in done.found("fates-differ")[0]["message"]


@pytest.mark.parametrize(
    ("has_radio", "others_leave", "said"),
    [
        (lambda n: n > 200, True, "have 0 of the 200 radio fish"),
        (lambda n: n % 8 < 4, False, "Tags were read on"),
        (lambda n: n % 8 < 4, True, None),
    ],
)
def test_radio_fish_unlike_the_other_marks(tmp_path, has_radio, others_leave, said):
    def leaves(n):
        return n % 5 < 2

    radio_season(tmp_path, has_radio, leaves, lambda n: n % 7 < 5 and not (others_leave and leaves(n)))
    assert [said in message for message in messages("fates-differ", "validate", tmp_path)] == [True] * bool(said)


def two_weirs(folder, read_at_b, sampled_at_b="F,600"):
    tags = [*(f"6/1/2024,{n},A" for n in range(1, 101)), *(f"6/1/2024,{n},B" for n in range(101, 101 + read_at_b))]
    samples = [f"6/1/2024,A,{'FM'[n % 2]},{550 + n}" for n in range(100)] + [f"6/1/2024,B,{sampled_at_b}"] * 100
    return write(
        folder,
        tagging=table("Date,Tag,Length", (f"5/{1 + 7 * (n % 2)}/2024,{n},{550 + n % 100}" for n in range(1, 401))),
        recoveries=table("Date,Tag,Site", tags),
        weir="Date,Site,Count\n6/1/2024,A,1000\n6/1/2024,B,1000",
        asl=table("Date,Site,Sex,Length", samples),
        study='marks_checked = "all"\nmodel = "pooled"\nreplicates = 200',
    )


@pytest.mark.parametrize(("read_at_b", "doubted"), [(30, True), (90, False)])
def test_weirs_with_unlike_marked_shares(tmp_path, read_at_b, doubted):
    (two_weirs(tmp_path, read_at_b) / "asl.csv").unlink()
    found = messages("pooling-doubtful", "abundance", tmp_path)
    assert any("from 3.0% at B to 10.0% at A" in message for message in found) == doubted


@pytest.mark.parametrize(
    ("cells", "command", "lacking"),
    [
        ("F,", ["abundance", "--min-length", 600], ["length"]),
        (",600", ["abundance", "--min-length", 600], []),
        (",600", ["asl"], ["sex"]),
    ],
)
def test_a_weir_whose_samples_lack_a_measure(tmp_path, cells, command, lacking):
    found = messages("unsampled", command[0], two_weirs(tmp_path, 100, cells), *command[1:])
    starts = [f"50% of the run passed where or when the samples have no {measure}, as at B" for measure in lacking]
    assert [message.partition(". ")[0] for message in found] == starts


def test_strata_by_week_hide_two_areas(tmp_path):
    """Fish keep to their area. Half of one area's are marked and half caught again; a tenth of the other's."""
    tagging = [f"5/{1 + 7 * (n % 2)}/2024,{n},{'Low' if n <= 500 else 'Up'}" for n in range(1, 601)]
    caught = [(n, "Low") for n in (*range(1, 251), *[""] * 250)] + [(n, "Up") for n in (*range(501, 511), *[""] * 90)]
    second = (f"6/{1 + place % 3 * 7}/2024,{tag},{site},F" for place, (tag, site) in enumerate(caught))
    write(tmp_path, tagging=table("Date,Tag,Site", tagging), asl=table("Date,Tag,Site,Sex", second))
    assert run("abundance", tmp_path).selected["model"] == "darroch"
    (message,) = messages("pooling-doubtful", "abundance", tmp_path, "--marking-strata", "week")
    assert "with place in both events" in message


@pytest.mark.parametrize(("marks", "doubted"), [("UC LC UC LC", True), ("UC UC LC LC", False)])
def test_batch_marks_used_by_turns(tmp_path, marks, doubted):
    releases = (f"5/{1 + 7 * week}/2024,{mark},100" for week, mark in enumerate(marks.split()))
    seen = "Date,Batch Mark,Count\n5/30/2024,UC,20\n5/30/2024,LC,20"
    write(tmp_path, tagging=table("Date,Batch Mark,Count", releases), recoveries=seen, weir="Date,Count\n5/30/2024,900")
    assert bool(messages("pooling-doubtful", "validate", tmp_path)) == doubted


def test_timed_counts_lower_survival_and_not_abundance(tmp_path):
    weir = "Date,Count,Timed Count\n6/1/2024,70,2"
    write(tmp_path, tagging="Tag\n1\n2\n3", recoveries="Date,Tag\n6/1/2024,1", weir=weir)
    assert "30 of the 100 fish" in messages("timed-counts", "survival", tmp_path)[0]
    assert not messages("timed-counts", "abundance", tmp_path)


@pytest.mark.parametrize(("gain", "doubted"), [(40, True), (5, False)])
def test_growth_that_no_fish_shows(tmp_path, gain, doubted):
    tagging = table("Date,Tag,Length", (f"5/1/2024,{n},{550 + n}" for n in range(1, 101)))
    second = table("Date,Recap,Length", (f"8/1/2024,{'NNY'[n % 3]},{550 + n + gain}" for n in range(1, 101)))
    write(tmp_path, tagging=tagging, asl=second, study="min_length = 600")
    assert bool(messages("growth", "validate", tmp_path)) == doubted


def test_every_year_stops_on_the_day_of_a_full_date(tmp_path):
    write(tmp_path, weir=table("Date,Count", (f"6/{day}/{year},10" for year in (2022, 2023) for day in range(1, 9))))
    full, short = (run("weir", tmp_path, "--years", "all", "--as-of", day).tables for day in ("2023-06-03", "6/3"))
    assert full == short
    assert [row["cumulative"] for row in full["summary"]] == [30, 30]
