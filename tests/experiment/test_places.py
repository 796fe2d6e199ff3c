"""Files and unread columns as places, complete strata by site, and Bailey's estimator. The seasons are synthetic."""

import itertools

import pytest
from helpers import FIELD_DATA, answer, invoke, near, needs_field_data, run, table, write

import mrcli

# Each reach's fish marked, examined and recaptured. Petersen's estimates are 8,000 and 1,000.
APART = {"lower": (400, 600, 30), "upper": (300, 200, 60)}


def fish(reaches=APART, mixed=False):
    """The tags of each reach at each event. Where fish `mixed`, every other recapture is in the other's catch."""
    tags, marked, examined = itertools.count(1), {}, {name: [] for name in reaches}
    for name, (m, c, r) in reaches.items():
        marked[name] = [str(next(tags)) for _ in range(m)]
        for index, tag in enumerate(marked[name][:r]):
            examined[list(reaches)[index % 2] if mixed else name].append(tag)
        examined[name] += [""] * (c - r)
    return marked, examined


def in_files(folder, *design, **options):
    marked, examined = fish(*design, **options)
    events = {"mark": marked, "recap": examined}
    files = {f"{event}_{name}": tags for event, own in events.items() for name, tags in own.items()}
    return write(
        folder, **{name: table("Tag Number,Sex", (f"{tag},F" for tag in tags)) for name, tags in files.items()}
    )


def in_a_column(folder, heading, *design, **options):
    events = zip(("tagging", "asl"), fish(*design, **options), strict=True)
    rows = {form: (f"{tag},F,{name}" for name, tags in own.items() for tag in tags) for form, own in events}
    return write(folder, **{form: table(f"Tag Number,Sex,{heading}", own) for form, own in rows.items()})


@pytest.mark.parametrize("heading", [None, "Source File", "Crew", "Site"])
def test_files_an_unread_column_and_sites_give_one_answer(tmp_path, heading):
    folder = in_a_column(tmp_path, heading) if heading else in_files(tmp_path)
    found = run("abundance", folder)
    assert (found.selected["model"], found.selected["estimate"]) == ("darroch", pytest.approx(9000))
    assert found.selected["written_procedure"]
    lower = found.row("abundance", stratum="lower")
    assert lower["lower"] < lower["estimate"] == pytest.approx(8000)
    assert [finding["level"] for finding in found.found("places-inferred")] == ["warning"] * (heading != "Site")
    assert run("diagnose", folder).tables["decision"][-1]["model"] == "darroch"


@pytest.mark.parametrize("heading", [None, "Crew"])
def test_the_answer_that_they_are_places_settles_it_and_moves_nothing(tmp_path, heading):
    folder = in_a_column(tmp_path, heading) if heading else in_files(tmp_path)
    answer(folder, "places-inferred", choice="place")
    found = run("abundance", folder, "--strict")
    assert (found.status, found.counts, found.selected["estimate"]) == (0, (700, 800, 90), pytest.approx(9000))


def test_a_column_that_is_no_place_can_be_left_unread(tmp_path):
    answer(in_a_column(tmp_path, "Crew"), "places-inferred", choice="ignore")
    assert run("abundance", tmp_path).selected["estimate"] == pytest.approx(701 * 801 / 91 - 1)


def test_a_tidy_copy_gives_the_same_results(tmp_path):
    folder = in_files(tmp_path / "raw")
    assert invoke("inspect", folder, "--tidy", tmp_path / "tidy").exit_code == 0
    for options in ([], ["--by", "site"]):
        assert (
            run("abundance", tmp_path / "tidy", *options).tables["abundance"]
            == run("abundance", folder, *options).tables["abundance"]
        )


def test_crews_in_the_same_water_pass_the_tests_and_change_nothing(tmp_path):
    in_files(tmp_path, {"skiff": (400, 500, 60), "raft": (200, 500, 30)}, mixed=True)
    found = run("abundance", tmp_path, "--strict")
    assert not [finding for finding in found.findings if finding["level"] == "warning"]
    assert (found.status, found.selected["interval"], found.selected["estimate"]) == (0, "exact", 601 * 1001 / 91 - 1)
    assert run("diagnose", tmp_path).row("consistency", test="mixing")["p_value"] == pytest.approx(1)


def test_a_column_that_names_only_the_recaptures_is_no_place(tmp_path):
    marked, examined = fish()
    tagging = (f"{tag},F,{name}" for name, tags in marked.items() for tag in tags)
    asl = (f"{tag},F,{name if tag else 'new'}" for name, tags in examined.items() for tag in tags)
    write(tmp_path, tagging=table("Tag Number,Sex,Crew", tagging), asl=table("Tag Number,Sex,Origin Reach", asl))
    assert run("abundance", tmp_path).selected["model"] == "pooled"


def test_complete_strata_by_site(tmp_path):
    found = run("abundance", in_files(tmp_path), "--by", "site")
    assert found.selected["model"] == "stratified"
    assert found.selected["estimate"] == pytest.approx(401 * 601 / 31 + 301 * 201 / 61 - 2)
    bailey = run("abundance", tmp_path, "--by", "site", "--formula", "bailey").selected
    assert bailey["estimate"] == pytest.approx(400 * 601 / 31 + 300 * 201 / 61)
    variance = 400**2 * 601 * 570 / (31**2 * 32) + 300**2 * 201 * 140 / (61**2 * 62)
    assert bailey["se"] == pytest.approx(variance**0.5)
    everyone = run("asl", tmp_path, "--by", "site").of_class("composition", stratum="upper")
    assert everyone["abundance"] == pytest.approx(301 * 201 / 61 - 1)


def test_strata_by_site_warn_of_fish_that_moved_and_need_sites(tmp_path):
    moved = run("abundance", in_files(tmp_path / "moved", mixed=True), "--by", "site")
    assert "50% of the recaptures were marked at another site" in moved.found("selectivity-remains")[0]["message"]
    one = run("abundance", in_a_column(tmp_path / "one", "Site", {"all": (400, 600, 30)}), "--by", "site")
    assert "two or more sites" in one.found("model-unfitted")[0]["message"]


def test_baileys_limits_are_binomial_and_a_mark_may_be_caught_twice():
    def bailey(*counts):
        return mrcli.abundance_from_counts(*counts, abundance_formula="bailey").table("abundance").rows[0]

    row = bailey(100, 199, 19)
    # R: with f <- function(N) pbinom(18, 199, 100/N) + dbinom(19, 199, 100/N)/2, those N with f in [0.025, 0.975].
    assert (row["estimate"], row["lower"], row["upper"]) == (1000, 702, 1660)
    assert bailey(20, 100, 25)["estimate"] == pytest.approx(20 * 101 / 26)


@needs_field_data
def test_beaver_creek_is_two_reaches():
    found = run("abundance", FIELD_DATA / "beaver")
    assert 17_200 < found.selected["estimate"] < 17_600
    assert found.found("places-inferred")
    as_published = run("abundance", FIELD_DATA / "beaver", "--by", "site", "--formula", "bailey").selected
    assert (as_published["model"], as_published["estimate"]) == ("stratified", pytest.approx(17_400, abs=200))
    assert run("abundance", FIELD_DATA / "beaver", "--marking-strata", "week").selected["estimate"] == near(13_540)
