"""R must be the marked fish among C. Each expected count is worked out from the synthetic rows by hand."""

import pytest
from helpers import FIELD_DATA, invoke, needs_field_data, run
from seasons import write_forms

MARKED = 100


def chapman(examined, recaptured):
    return (MARKED + 1) * (examined + 1) / (recaptured + 1) - 1


def june(day):
    return f"6/{day}/2026"


def season(counted=range(1, 21), seen=range(1, 21), **changes):
    """Fifty fish pass on each day of 1 to 20 June, and two of them are marked."""
    return {
        "tagging": [["Date", "Tag"], *(["5/1/2026", tag] for tag in range(1, MARKED + 1))],
        "weir": [["Date", "Count"], *([june(day), 50] for day in counted)],
        "recoveries": [["Date", "Tag"], *([june(day), 2 * day - n] for day in seen for n in (1, 0))],
    } | changes


def two_sites(south_counted=range(1, 21), south_seen=range(1, 21)):
    """The same days at North and at South."""
    north = season()
    weir = [[*row, "North"] for row in north["weir"][1:]] + [[june(day), 50, "South"] for day in south_counted]
    marks = [[*row, "North"] for row in north["recoveries"][1:]]
    marks += [[june(day), 50 + 2 * day - n, "South"] for day in south_seen for n in (1, 0)]
    return season(weir=[["Date", "Count", "Site"], *weir], recoveries=[["Date", "Tag", "Site"], *marks])


def estimate(folder, forms, *options):
    return run("abundance", write_forms(folder, forms), "--model", "pooled", *options)


def warned(found):
    return {finding["code"] for finding in found.findings if finding["level"] != "note"}


def other_estimates(found):
    return [row["estimate"] for row in found.tables["sensitivity"]]


@pytest.mark.parametrize("forms", [season(), two_sites(), two_sites(range(1, 11), range(1, 11))])
def test_sound_forms_have_no_warning(tmp_path, forms):
    assert warned(estimate(tmp_path, forms)) == set()


def test_recoveries_that_lag(tmp_path):
    found = estimate(tmp_path, season(seen=range(1, 11)))
    (finding,) = found.found("marks-overdue")
    assert "About 20 were due" in finding["message"]
    assert "--as-of 2026-06-10" in finding["message"]
    assert other_estimates(found) == pytest.approx([chapman(500, 20)])
    so_far = run("abundance", tmp_path, "--as-of", "6/10")
    assert (so_far.counts, warned(so_far)) == ((100, 500, 20), {"as-of"})


def test_a_page_of_recoveries_is_missing(tmp_path):
    found = estimate(tmp_path, season(seen=[*range(1, 8), *range(15, 21)]))
    assert other_estimates(found) == pytest.approx([chapman(650, 26)])


@pytest.mark.parametrize("column", [0, 2])
def test_one_blank_date_or_site_does_not_hide_a_lag_at_one_site(tmp_path, column):
    forms = two_sites(south_seen=range(1, 11))
    forms["recoveries"][1][column] = ""
    (finding,) = estimate(tmp_path, forms).found("marks-overdue")
    assert "after 10 Jun at South, among 500 fish" in finding["message"]


def test_undated_marks_may_be_the_overdue_ones(tmp_path):
    forms = season()
    for row in forms["recoveries"][1:11]:
        row[0] = ""
    assert not estimate(tmp_path, forms).found("marks-overdue")


def test_marks_on_the_samples_do_not_hide_a_lag(tmp_path):
    """Half of the fish are sampled, with one of each day's two marks."""
    samples = [[june(day), "" if n else 2 * day, "F"] for day in range(1, 21) for n in range(25)]
    found = estimate(tmp_path, season(seen=range(1, 11), asl=[["Date", "Tag", "Sex"], *samples]))
    assert "among 250 unsampled fish" in found.found("marks-overdue")[0]["message"]
    assert other_estimates(found)[0] == pytest.approx(chapman(750, 30))


def test_counts_that_lag(tmp_path):
    found = estimate(tmp_path, season(counted=range(1, 11)))
    assert (found.counts, warned(found)) == ((100, 500, 20), {"marks-uncounted"})


@pytest.mark.parametrize(
    ("zeros", "counts", "code"), [(10, (500, 20), "marks-uncounted"), (1, (950, 40), "recoveries-above-count")]
)
def test_marks_on_days_with_a_count_of_zero(tmp_path, zeros, counts, code):
    """One day's marks may be misdated; ten days' show that the zeros were typed ahead."""
    weir = [["Date", "Count"], *([june(day), 50 if day <= 20 - zeros else 0] for day in range(1, 21))]
    found = estimate(tmp_path, season(weir=weir))
    assert (found.counts[1:], warned(found)) == (counts, {code})


def test_marks_from_two_sites_beside_a_count_that_names_none(tmp_path):
    found = estimate(tmp_path, two_sites() | {"weir": season()["weir"]})
    assert found.found("marks-unmatched")
    assert other_estimates(found) == pytest.approx([chapman(1000, 40)])


@pytest.mark.parametrize(("batches", "overdue"), [((7, 14, 20), False), ((20,), False), ((5, 10), True)])
def test_marks_written_down_in_batches(tmp_path, batches, overdue):
    marks = [[june(min(own for own in batches if 2 * own >= tag)), tag] for tag in range(1, 2 * batches[-1] + 1)]
    assert bool(estimate(tmp_path, season(recoveries=[["Date", "Tag"], *marks])).found("marks-overdue")) == overdue


def test_fish_marked_after_the_last_was_examined(tmp_path):
    forms = season()
    for row in forms["tagging"][61:]:
        row[0] = "7/10/2026"
    found = estimate(tmp_path, forms)
    assert found.rows_with("marked-later") == [62]
    assert other_estimates(found) == pytest.approx([61 * 1001 / 41 - 1])


def test_an_empty_recoveries_form_is_named(tmp_path):
    assert "empty-form" in warned(estimate(tmp_path, season(seen=())))


def test_counts_that_lag_at_one_site(tmp_path):
    found = estimate(tmp_path, two_sites(south_counted=range(1, 11)))
    assert (found.counts, warned(found)) == ((100, 1500, 60), {"marks-uncounted"})


def test_counts_that_lag_at_one_site_where_marks_name_none(tmp_path):
    forms = two_sites(south_counted=range(1, 11))
    forms["recoveries"] = [row[:2] for row in forms["recoveries"]]
    found = estimate(tmp_path, forms)
    assert "no count at South" in found.found("marks-unmatched")[0]["message"]
    assert other_estimates(found) == pytest.approx([chapman(1000, 40)])


@pytest.mark.parametrize(("last_day", "codes"), [(10, {"marks-unmatched"}), (19, set())])
def test_undated_marks_with_counts_that_end_at_the_peak(tmp_path, last_day, codes):
    weir = [["Date", "Count"], *([june(day), 100 - 10 * abs(day - 10)] for day in range(1, last_day + 1))]
    forms = season(weir=weir, recoveries=[["Tag"], *([tag] for tag in range(1, 41))])
    assert warned(estimate(tmp_path, forms)) == codes


def test_estimated_days_are_in_passage_and_not_in_c(tmp_path):
    flooded = range(8, 14)
    weir = [["Date", "Count", "Estimated"], *([june(day), 50, "NY"[day in flooded]] for day in range(1, 21))]
    found = estimate(tmp_path, season(seen=[day for day in range(1, 21) if day not in flooded], weir=weir))
    assert (found.counts, warned(found)) == ((100, 700, 28), set())
    assert run("weir", tmp_path).tables["daily"][-1]["cumulative"] == 1000


@pytest.mark.parametrize(
    ("comment", "warns"), [("weir submerged", True), ("count estimated", True), ("no flooding", False)]
)
def test_weir_comments(tmp_path, comment, warns):
    weir = [["Date", "Count", "Comments"], *([june(day), 50, comment * (day == 5)] for day in range(1, 21))]
    found = estimate(tmp_path, season(weir=weir))
    assert other_estimates(found) == pytest.approx([chapman(950, 38)] * warns)


def test_a_missing_day_bears_on_survival_and_not_on_abundance(tmp_path):
    days = [day for day in range(1, 21) if day != 9]
    assert warned(estimate(tmp_path, season(days, days))) == set()
    assert "survival is biased low" in run("survival", tmp_path).found("missing-day")[0]["message"]


@pytest.mark.parametrize(
    ("totals", "counts", "code"),
    [
        ({5: 250, 10: 250, 15: 250, 20: 250}, (1000, 40), None),
        ({1: 250, 6: 250, 11: 250, 16: 250}, (1000, 40), None),
        ({3: 150, 10: 350, 17: 350, 20: 150}, (1000, 40), None),
        (dict.fromkeys(range(2, 21, 2), 100), (1000, 40), None),
        ({20: 1000}, (1000, 40), None),
        ({5: 250, 10: 250, 15: 250}, (750, 30), "marks-uncounted"),
        ({5: 250, 10: 250, 20: 250}, (750, 30), "marks-uncounted"),
    ],
)
def test_totals_for_periods(tmp_path, totals, counts, code):
    found = estimate(tmp_path, season(weir=[["Date", "Count"], *([june(day), n] for day, n in totals.items())]))
    assert found.counts[1:] == counts
    assert warned(found) - {"missing-day", "consistency-unmet"} == {"period-totals", code} - {None}


def test_totals_can_be_confirmed(tmp_path):
    forms = season(weir=[["Date", "Count"], *([june(day), 250] for day in (5, 10, 15, 20))])
    found = estimate(tmp_path, forms, "--marks-checked", "all")
    assert [finding["level"] for finding in found.found("period-totals")] == ["note"]


def test_as_of_within_a_total(tmp_path):
    forms = season(weir=[["Date", "Count"], *([june(day), 250] for day in (1, 6, 11, 16))])
    messages = [finding["message"] for finding in estimate(tmp_path, forms, "--as-of", "6/12").found("period-totals")]
    assert any("after --as-of" in message for message in messages)


def test_recoveries_that_lag_behind_totals(tmp_path):
    forms = season(seen=range(1, 11), weir=[["Date", "Count"], *([june(day), 250] for day in (5, 10, 15, 20))])
    assert "among 500 fish" in estimate(tmp_path, forms).found("marks-overdue")[0]["message"]


@pytest.mark.parametrize(("marked", "cause"), [(100, "more than M allows"), (200, "Either marks passed unnoticed")])
def test_handled_fish_that_are_marked_more_often(tmp_path, marked, cause):
    """Each day, one of the 5 fish sampled is marked, and one of the 45 others."""
    samples = [[june(day), "" if n else 2 * day, "F"] for day in range(1, 21) for n in range(5)]
    tagging = [["Date", "Tag"], *(["5/1/2026", tag] for tag in range(1, marked + 1))]
    found = estimate(tmp_path, season(asl=[["Date", "Tag", "Sex"], *samples], tagging=tagging))
    assert cause in found.found("handled-share")[0]["message"]
    assert other_estimates(found) == pytest.approx([(marked + 1) * 101 / 21 - 1])
    alone = run("abundance", tmp_path, "--marks-checked", "samples")
    assert (alone.counts, bool(alone.found("handled-share"))) == ((marked, 100, 20), marked < 200)
    assert not run("abundance", tmp_path, "--marks-checked", "all").found("handled-share")


def test_samples_are_no_stand_in_for_the_weir(tmp_path):
    samples = [
        ["Date", "Tag", "Sex"],
        *([june(day), "" if n else 2 * day, "F"] for day in range(1, 21) for n in (0, 1)),
    ]
    found = estimate(tmp_path, season(weir=None, asl=samples))
    assert (found.status, warned(found)) == (1, {"marks-outside-c"})


def test_tags_and_counts_of_two_species(tmp_path):
    forms = season()
    forms["weir"][0] = ["Date", "Sockeye"]
    found = estimate(tmp_path, forms, "--species", "steelhead")
    assert (found.status, warned(found)) == (1, {"species-needed"})


@pytest.mark.parametrize(("missed", "level"), [("ignore", "warning"), ("estimate", "note")])
def test_a_gap_that_is_estimated_no_longer_biases_passage(tmp_path, missed, level):
    folder = write_forms(tmp_path, season(counted=[day for day in range(1, 21) if day != 9]))
    (finding,) = run("weir", folder, "--missed", missed).found("missing-day")
    assert (finding["level"], "--missed estimate" in finding["message"]) == (level, missed == "ignore")


def test_a_morning_summary_does_not_warn_of_later_days(tmp_path):
    weir = [["Date", "Count", "Cum", "Hours Missed", "Comments"], [june(1), 5, 5, "", ""], [june(2), 5, 10, "", ""]]
    weir += [[june(4), 0, 10, "", "weir out"], [june(5), 9, 99, 6, ""], [june(6), 2, 101, "", ""]]
    samples = [["Date", "Sex"], [june(1), "F"], [june(3), "F"], *[[june(6), "M"]] * 3]
    folder = write_forms(tmp_path, {"weir": weir, "asl": samples})
    assert warned(run("weir", folder, "--as-of", "6/2")) == set()
    assert len(warned(run("weir", folder))) == 5


@needs_field_data
def test_karluk_2019_fits_one_screen():
    shown = invoke("abundance", FIELD_DATA / "karluk_2019")
    assert "7,712" in shown.stdout.splitlines()[1]
    assert len((shown.stdout + shown.stderr).splitlines()) <= 60
