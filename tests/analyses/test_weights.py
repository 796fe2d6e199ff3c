"""One weight for each fish sampled at a weir, in every analysis. The seasons are invented, with known answers."""

import numpy as np
import pytest
from helpers import FIELD_DATA, invoke, needs_field_data, run, write

import mrcli
from benchmarks.simulate import as_season
from benchmarks.weir_sampling import SampledRun
from mrcli.ledger.ledger import ledger_of
from mrcli.stats.darroch import Matrix, recovery_shares

LARGE, SMALL = "F,700,1.4", "M,500,1.2"
WEEKS = ("6/5/2023", "6/12/2023")


def lines(header, *rows):
    return "\n".join([header, *rows])


def tags(first, last, fish, date="4/3/2023"):
    return [f"{date},{tag},{fish}" for tag in range(first, last + 1)]


def quota(folder, **changes):
    """1,800 fish pass, a fifth of them large, and then 600, four fifths large: 840 of 2,400. Each week has 100 samples.

    Marking favours large fish (140 of 200), and half of the marks reach the weir.
    """
    week = [WEEKS[0]] * 30 + [WEEKS[1]] * 40 + [WEEKS[0]] * 28 + [WEEKS[1]] * 2
    seen = zip(week, [*range(1, 71), *range(141, 171)], strict=True)
    samples = [(WEEKS[0], LARGE, 20), (WEEKS[0], SMALL, 80), (WEEKS[1], LARGE, 80), (WEEKS[1], SMALL, 20)]
    forms = {
        "tagging": lines("Date,Tag,Sex,Length,Age", *tags(1, 140, LARGE), *tags(141, 200, SMALL)),
        "recoveries": lines("Date,Tag", *(f"{date},{tag}" for date, tag in seen)),
        "weir": lines("Date,Count", f"{WEEKS[0]},1800", f"{WEEKS[1]},600"),
        "asl": lines("Date,Sex,Length,Age,Count", *(f"{date},{fish},{n}" for date, fish, n in samples)),
    }
    return write(folder, **forms | changes)


def test_a_quota_gives_one_composition_for_the_spawners_and_the_weir(tmp_path):
    found = run("asl", quota(tmp_path))
    spawners, weir = (found.of_class("composition", population=name, sex="F") for name in ("spawners", "weir"))
    assert (spawners["proportion"], weir["proportion"]) == pytest.approx((0.35, 0.35))
    within, between = (0.75**2 + 0.25**2) * 0.16 / 99, (0.75 * 0.15**2 + 0.25 * 0.45**2) / 2400
    assert spawners["proportion_se"] == pytest.approx((within + between) ** 0.5)
    assert found.of_class("composition", population="spawners")["weighted_mean_length"] == pytest.approx(570)
    longer = found.row("length_classes", population="spawners", sex="all", length_class="700 mm and over")
    assert longer["proportion"] == pytest.approx(0.35)


def test_a_quota_cuts_and_shares_the_count_by_the_weights(tmp_path):
    quota(tmp_path)
    assert run("abundance", tmp_path, "--min-length", 650, "--replicates", 200).counts == pytest.approx((140, 840, 70))
    by_sex = run("abundance", tmp_path, "--by", "sex", "--replicates", 200)
    assert by_sex.row("abundance", model="stratified", stratum="F")["examined"] == pytest.approx(840)
    tested = run("diagnose", tmp_path).row("selectivity", variable="length", comparison="M-C")
    assert (tested["statistic"], tested["n2"]) == pytest.approx((0.7 - 0.35, 2400**2 / (1800**2 / 100 + 600**2 / 100)))


def test_weeks_are_told_apart_inside_a_stratum(tmp_path):
    found = run(
        "asl",
        quota(tmp_path, tagging=None, recoveries=None, weir=f"Date,Count\n{WEEKS[0]},2000\n{WEEKS[1]},200"),
        "--strata",
        1,
    )
    assert found.of_class("composition", sex="F")["abundance"] == pytest.approx(400 + 160)


@pytest.mark.parametrize("option", [("--weights", "sites"), ("--estimator", "pooled")])
def test_the_analyst_may_turn_the_weights_off_and_is_warned(tmp_path, option):
    found = run("asl", quota(tmp_path), "--events", "second", *option)
    assert found.of_class("composition", population="spawners", sex="F")["proportion"] == 0.5
    assert len(found.found("unweighted")) == 1


def test_a_proportional_sample_is_used_as_it_stands(tmp_path):
    found = run("asl", quota(tmp_path, weir=f"Date,Count\n{WEEKS[0]},1250\n{WEEKS[1]},1150"), "--events", "second")
    row = found.of_class("composition", population="spawners", sex="F")
    assert (row["proportion"], row["proportion_se"]) == pytest.approx((0.5, (0.25 / 199) ** 0.5))


def test_marked_fish_that_were_all_measured_stand_for_themselves(tmp_path):
    marked = [*tags(1, 70, f"{LARGE},1", WEEKS[0]), *tags(141, 170, f"{SMALL},1", WEEKS[0])]
    asl = lines("Date,Tag,Sex,Length,Age,Count", *marked, f"{WEEKS[0]},,{LARGE},30", f"{WEEKS[0]},,{SMALL},70")
    quota(tmp_path, asl=asl, recoveries=None, weir=f"Date,Count\n{WEEKS[0]},2100", study='marks_checked = "all"')
    assert run("abundance", tmp_path, "--min-length", 650, "--replicates", 200).counts[1] == pytest.approx(670)
    found = run("asl", tmp_path)
    for population in ("spawners", "weir"):
        assert found.of_class("composition", population=population, age="1.4")["proportion"] == pytest.approx(
            670 / 2100
        )


def test_a_weighted_weir_sample_is_used_alone_though_marking_shows_no_selectivity(tmp_path):
    # Marks are 40% large, against 35% of the run, and half of each size reach the weir.
    week = [WEEKS[0]] * 20 + [WEEKS[1]] * 20 + [WEEKS[0]] * 55 + [WEEKS[1]] * 5
    seen = zip(week, [*range(1, 41), *range(81, 141)], strict=True)
    tagging = lines("Date,Tag,Sex,Length,Age", *tags(1, 80, LARGE), *tags(81, 200, SMALL))
    quota(tmp_path, tagging=tagging, recoveries=lines("Date,Tag", *(f"{date},{tag}" for date, tag in seen)))

    def females(*options):
        return run("asl", tmp_path, *options).of_class("composition", population="spawners", sex="F")["proportion"]

    assert females() == pytest.approx(0.35)
    assert 0.35 < females("--procedure", "plan", "--weights", "auto") < 0.4


@needs_field_data
def test_karluk_2019_shares_its_count_between_the_sexes_by_the_weights():
    # The females among the kelts, as worked out in test_field_data.py. Of the 20 tags read, 16 were on females.
    strata = [(102, 1806.087, 49 * 16 / 20), (31, 2877 - 1806.087, 49 * 4 / 20)]
    by_hand = sum((m + 1) * (c + 1) / (r + 1) - 1 for m, c, r in strata)
    found = run("abundance", FIELD_DATA / "karluk_2019", "--by", "sex", "--replicates", 200)
    assert found.row("abundance", model="stratified", stratum="all")["estimate"] == pytest.approx(by_hand)
    assert round(by_hand) == 7804


def test_both_events_count_the_weighted_fish_by_their_effective_number(tmp_path):
    row = run("asl", quota(tmp_path), "--events", "both").of_class("composition", population="spawners", sex="F")
    assert (row["n"], row["proportion"]) == (240, pytest.approx((140 + 160 * 0.35) / (200 + 160)))


@pytest.mark.parametrize("seed", range(3))
def test_the_weights_add_up_to_the_count_and_agree_with_the_composition(seed):
    forms, _ = SampledRun(quota=25, every_mark=True).draw(np.random.default_rng(seed))
    season = as_season(forms, events="second", model="pooled")
    ledger = ledger_of(season)
    for measure in ("sex", "length", "age"):
        assert sum(ledger.weighing.examined.of(measure).values()) == pytest.approx(ledger.total_examined)
    weights = ledger.weighing.examined.of("sex")
    females = sum(weights[row.key] for row in season.samples if row.sex == "F") / ledger.total_examined
    rows = mrcli.asl(season)["composition"].query("stratum == age == history == marine_age == 'all' and sex == 'F'")
    assert list(rows.proportion) == pytest.approx([females, females])


@pytest.mark.parametrize(
    ("sampled", "phrase"),
    [
        (range(1, 17), "20% of the run passed after the last sample (16 Jun)"),
        (range(4, 21), "15% of the run passed before the first sample (4 Jun)"),
        (range(2, 21), None),
        ([1, 2, 3, 6, 14, 15, 20], "35% of the run passed while no fish was sampled for a week or more"),
        ([1, 8, 15, 20], None),
    ],
)
def test_the_share_of_the_run_that_no_sample_speaks_for(tmp_path, sampled, phrase):
    weir = lines("Date,Count", *(f"6/{day}/2023,100" for day in range(1, 21)))
    asl = lines("Date,Sex,Count", *(f"6/{day}/2023,{sex},5" for day in sampled for sex in "FM"))
    warned = run("asl", write(tmp_path, weir=weir, asl=asl)).found("unsampled")
    assert [phrase in finding["message"] for finding in warned] == ([True] if phrase else [])


def test_each_site_has_its_own_weights_and_an_empty_stratum_joins_its_neighbour(tmp_path):
    counts = [("6/1", "A", 900), ("6/2", "A", 300), ("6/3", "A", 300), ("6/1", "B", 100), ("6/3", "B", 400)]
    females = [("6/1", "A", 10), ("6/3", "A", 40), ("6/1", "B", 20), ("6/3", "B", 30)]
    weir = lines("Date,Site,Count", *(f"{day}/2023,{site},{n}" for day, site, n in counts))
    rows = [f"{day}/2023,{site},{sex},{k}" for day, site, n in females for sex, k in (("F", n), ("M", 50 - n))]
    write(tmp_path, weir=weir, asl=lines("Date,Site,Sex,Count", *rows), study="period_days = 1")
    found = run("asl", tmp_path)
    # The unsampled day is as near to either neighbour, and goes with the earlier.
    expected = 1200 * 0.2 + 300 * 0.8 + 100 * 0.4 + 400 * 0.6
    assert found.of_class("composition", sex="F")["abundance"] == pytest.approx(expected)
    assert "15% of the run passed in strata with no samples" in found.found("unsampled")[0]["message"]


def test_cells_of_a_few_fish_widen_the_interval(tmp_path):
    asl = lines(
        "Date,Sex,Count", *(f"{date},{sex},{n}" for date, n in zip(WEEKS, (2, 20), strict=True) for sex in "FM")
    )
    write(tmp_path, weir=f"Date,Count\n{WEEKS[0]},1000\n{WEEKS[1]},1000", asl=asl)
    row = run("asl", tmp_path, "--no-fpc").of_class("composition", sex="F")
    variance = 0.25 * 0.25 / 3 + 0.25 * 0.25 / 39
    # Satterthwaite's df is 3.627, on which t is 2.893; on 43 it is 2.017.
    size = 0.25 / (variance * (2.893 / 2.017) ** 2) + 1
    assert row["proportion_se"] == pytest.approx(variance**0.5)
    assert row["proportion_upper"] == pytest.approx(0.5 + 0.98 / (size + 1.96**2) ** 0.5, abs=1e-3)


def test_fish_that_went_back_down_leave_no_negative_stratum(tmp_path):
    weir = "Date,Count\n6/1/2023,50\n6/2/2023,-20\n6/3/2023,70"
    asl = "Date,Sex,Count\n6/1/2023,F,10\n6/2/2023,M,4\n6/3/2023,M,6"
    write(tmp_path, weir=weir, asl=asl, study="net_counts = true\nstrata_ends = [2023-06-01, 2023-06-02]")
    assert [row["count"] for row in run("asl", tmp_path).tables["strata"]] == [30, 70]
    (timing,) = run("timing", tmp_path).tables["timing"]
    assert (timing["n"], timing["p50"], timing["p75"]) == (100, "2023-06-01", "2023-06-03")


def test_in_case_iv_each_stratum_uses_the_event_that_its_own_tests_allow(tmp_path):
    # Four ages of 1,000 fish. Marking favours those over 650 mm, and the second event the longer fish on each side.
    tagging, asl = [], []
    for index, (fish, marking, catching) in enumerate(
        [("500,1.1", 0.2, 0.1), ("560,1.2", 0.2, 0.4), ("700,1.3", 0.6, 0.3), ("760,1.4", 0.6, 0.8)]
    ):
        first, marks = 1000 * index + 1, round(1000 * marking)
        tagging += tags(first, first + marks - 1, fish)
        asl += tags(first, first + round(marks * catching) - 1, f"{fish},1", WEEKS[0])
        asl.append(f"{WEEKS[0]},,{fish},{round((1000 - marks) * catching)}")
    write(tmp_path, tagging=lines("Date,Tag,Length,Age", *tagging), asl=lines("Date,Tag,Length,Age,Count", *asl))
    found = run("asl", tmp_path, "--length-breaks", 650, "--model", "stratified")
    shares = [found.of_class("composition", age=age)["proportion"] for age in ("1.1", "1.2", "1.3", "1.4")]
    assert shares == pytest.approx([0.25] * 4, abs=0.003)
    assert "uses the first event, going by the tests within each stratum" in found.notes


def test_darroch_weights_second_event_fish_by_their_recovery_stratum(tmp_path):
    # 1,000 early fish, half of them caught, and 3,000 late ones, a tenth of them caught.
    tagging = lines("Date,Tag", *(f"4/3/2023,{n}" for n in range(1, 201)), *(f"4/17/2023,{n}" for n in range(201, 501)))
    seen = [*(f"{WEEKS[0]},{n}" for n in range(1, 101)), *(f"{WEEKS[1]},{n}" for n in range(201, 231))]
    asl = lines("Date,Sex,Count", f"{WEEKS[0]},M,50", f"{WEEKS[1]},F,30")
    weir = lines("Date,Count", f"{WEEKS[0]},500", f"{WEEKS[1]},300")
    write(tmp_path, tagging=tagging, recoveries=lines("Date,Tag", *seen), weir=weir, asl=asl)
    row = run("asl", tmp_path, "--model", "darroch").of_class("composition", population="spawners", sex="F")
    assert (row["abundance"], row["proportion"]) == pytest.approx((3000, 0.75))
    # The two abundances are independent, with squared CVs of (1 - p) / R.
    assert row["proportion_se"] == pytest.approx(0.75 * 0.25 * (0.5 / 100 + 0.9 / 30) ** 0.5)


def test_recovery_strata_that_would_hold_fewer_than_no_fish():
    assert recovery_shares(Matrix(np.array([[10.0, 5], [8, 5]]), np.array([100.0, 50]), np.array([300.0, 100]))) is None


def glimpsed_run(folder):
    """Of 200 marks, half on each sex, 50 small males pass in one week and 50 large females in a later one.

    Forty of the males' tags are read, and ten of the females'. Each week has 1,000 fish, of which 50 are sampled.
    """
    fish = {"M": ("6/3/2024", 550, 0, 40), "F": ("6/17/2024", 750, 100, 10)}
    forms = {"tagging": ["Date,Tag,Sex,Length"], "recoveries": ["Date,Tag"], "weir": ["Date,Count"]}
    forms["asl"] = ["Date,Sex,Length"]
    for sex, (date, length, first, read) in fish.items():
        forms["tagging"] += [f"5/1/2024,{first + n + 1},{sex},{length + n % 10}" for n in range(100)]
        forms["recoveries"] += [f"{date},{first + n + 1 if n < read else 'unread'}" for n in range(50)]
        forms["weir"].append(f"{date},1000")
        forms["asl"] += [f"{date},{sex},{length + n % 10}" for n in range(50)]
    return write(folder, study='marks_checked = "all"', **{name: "\n".join(rows) for name, rows in forms.items()})


def test_unread_marks_are_shared_out_within_their_own_week(tmp_path):
    survival = run("survival", glimpsed_run(tmp_path))
    assert [survival.of_class("survival", sex=sex)["survival"] for sex in "FM"] == pytest.approx([0.5, 0.5])
    assert "its own week" in survival.notes
    assert run("abundance", tmp_path, "--min-length", 650).counts == pytest.approx((100, 1000, 50))
    by_sex = run("abundance", tmp_path, "--model", "stratified", "--by", "sex", "--replicates", 200)
    assert by_sex.row("abundance", model="stratified", stratum="F")["recaptured"] == pytest.approx(50)
    assert "unweighted recovery rates" in " ".join(
        invoke("diagnose", tmp_path, "--table", "recovery_rates").stdout.split()
    )
    assert run("abundance", tmp_path).selected["model"] == "pooled"


def test_the_reports_weights_share_unread_marks_over_the_whole_run(tmp_path):
    survival = run("survival", write(glimpsed_run(tmp_path), study='weights = "sites"'))
    assert survival.of_class("survival", sex="F")["survival"] == pytest.approx(10 / 50 * 100 / 100)
