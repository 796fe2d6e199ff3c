"""Age, sex and length composition, and survival."""

from collections import defaultdict

import pytest
from helpers import SAMPLES, plus, run, small, write
from hypothesis import given, settings
from hypothesis import strategies as st

WEIR = "Date,Count\n6/1/2020,100\n6/2/2020,100\n6/3/2020,100\n6/4/2020,100"
FISH = st.tuples(
    st.sampled_from(["6/1/2020", "6/2/2020", "6/3/2020", "6/4/2020"]),
    st.sampled_from(["F", "M", ""]),
    st.sampled_from(["2.2", "2.2s", "x.2s1", "R.3", "r"]),
    st.sampled_from(["500", "555", "710", ""]),
)


def samples(*rows):
    return "Date,Sex,Age,Length\n" + "\n".join(",".join(row) if isinstance(row, tuple) else row for row in rows)


@given(st.lists(FISH, max_size=25), st.sampled_from([[], ["--within-sex"], ["--no-fpc"]]), st.booleans(), st.randoms())
@settings(max_examples=30)
def test_classes_add_up_and_row_order_changes_nothing(tmp_path_factory, fish, options, stratified, random):
    fish = [*fish, ("6/2/2020", "F", "2.2", "600")]
    options = [*options, "--estimator", "stratified" if stratified else "auto"]
    found = run("asl", write(tmp_path_factory.mktemp("a"), weir=WEIR, asl=samples(*fish)), *options)
    totals = {row["stratum"]: row["count"] for row in found.tables["strata"]} | {"all": 400}
    sums = defaultdict(lambda: [0, 0])
    for row in (*found.tables["composition"], *found.tables["length_classes"]):
        split = tuple(
            key for key in ("sex", "age", "history", "marine_age", "length_class") if row.get(key, "all") != "all"
        )
        sums[row["stratum"], split][0] += row["proportion"]
        sums[row["stratum"], split][1] += row["abundance"]
    for (stratum, _), (proportion, abundance) in sums.items():
        assert (proportion, abundance) == pytest.approx((1, totals[stratum]))
    random.shuffle(fish)
    again = run("asl", write(tmp_path_factory.mktemp("b"), weir=WEIR, asl=samples(*fish)), *options)
    assert again.tables["composition"] == [pytest.approx(row) for row in found.tables["composition"]]


def test_stratified_by_hand(tmp_path):
    rows = (
        ["6/1/2020,F,1.1,500"] * 8
        + ["6/1/2020,M,1.2,700"] * 2
        + ["6/4/2020,F,1.1,600"] * 2
        + ["6/4/2020,M,1.2,700"] * 18
    )
    write(tmp_path, weir=WEIR, asl=samples(*rows))
    row = run("asl", tmp_path, "--strata", 2).of_class("composition", age="1.1")
    variance = 200**2 * (0.95 * 0.8 * 0.2 / 9 + 0.9 * 0.1 * 0.9 / 19)
    assert (row["abundance"], row["abundance_se"]) == pytest.approx((180, variance**0.5))
    assert (row["mean_length"], row["weighted_mean_length"]) == pytest.approx((520, (160 * 500 + 20 * 600) / 180))
    pooled = run("asl", tmp_path, "--estimator", "pooled", "--no-fpc").of_class("composition", age="1.1")
    assert (pooled["abundance"], pooled["proportion_se"]) == pytest.approx((400 / 3, (2 / 9 / 29) ** 0.5))


def test_an_unsampled_stratum_one_sex_and_a_class_of_one(tmp_path):
    found = run("asl", write(tmp_path, weir=WEIR, asl=samples(*["6/1/2020,F,1.1,500"] * 3, "6/1/2020,F,1.2,700")))
    assert [row["count"] for row in found.tables["strata"]] == [400]
    single = found.of_class("composition", age="1.2")
    assert (single["abundance"], single["mean_length"], single["mean_length_se"]) == (100, 700, None)
    assert "75% of the fish" in found.found("unsampled")[0]["message"]
    for phrase in ("joins its neighbour", "one sex only", "left blank"):
        assert phrase in found.notes


def test_with_no_total_there_are_only_proportions(tmp_path):
    row = run("asl", write(tmp_path, asl="Sex,Length\nF,500\nM,520\nM,540")).of_class("composition", sex="F")
    assert (row["proportion"], row["abundance"]) == (pytest.approx(1 / 3), None)


def test_sites_are_weighted_by_their_counts(tmp_path):
    asl = "Date,Site,Sex,Count\n6/1/2020,A,F,9\n6/1/2020,A,M,1\n6/1/2020,B,F,5\n6/1/2020,b,M,5"
    found = run("asl", write(tmp_path, weir="Date,Site,Count\n6/1/2020,A,900\n6/1/2020,B,100", asl=asl))
    assert found.of_class("composition", sex="F")["abundance"] == pytest.approx(860)


def test_unaged_fish_that_differ_in_sex(tmp_path):
    rows = ["6/1/2020,F,1.3,700"] * 20 + ["6/1/2020,M,1.1,500"] * 5 + ["6/1/2020,M,r,500"] * 15
    write(tmp_path, weir=WEIR, asl=samples(*rows))
    assert run("asl", tmp_path).found("unaged-differ")
    assert run("asl", tmp_path, "--within-sex").of_class("composition", age="1.1")["proportion"] == pytest.approx(0.5)


def test_unaged_fish_that_differ_in_length(tmp_path):
    # Ten of each size were aged, but small fish are 90 of the 120, so a key gives 75% to their age.
    write(tmp_path, asl="Length,Age,Count\n500,1.1,10\n500,,80\n700,1.3,10\n700,,20")
    found = run("asl", tmp_path)
    assert "n = 120, of which 20 were aged" in found.notes
    (doubt,) = found.found("unaged-differ")
    assert "75.0%, not 50.0%" in doubt["message"] or "25.0%, not 50.0%" in doubt["message"]


def test_sizes_that_are_aged_alike_raise_no_doubt(tmp_path):
    write(tmp_path, asl="Length,Age,Count\n500,1.1,30\n500,,60\n700,1.3,10\n700,,20")
    assert not run("asl", tmp_path).found("unaged-differ")


@pytest.mark.parametrize(("read", "doubted"), [(range(1, 11), True), (range(1, 21, 2), False)])
def test_ages_for_only_part_of_the_run(tmp_path, read, doubted):
    rows = [f"6/{day}/2020,600,{'1.2' if day in read else ''},5" for day in range(1, 21)]
    doubts = run("asl", write(tmp_path, asl="\n".join(["Date,Length,Age,Count", *rows]))).found("unaged-differ")
    assert ["50% of those sampled" in doubt["message"] for doubt in doubts] == [True] * doubted


def test_the_precision_objective(tmp_path):
    write(tmp_path, asl="Sex,Count\nF,50\nM,51")  # 1.96 * sqrt(0.25 / 100) is 0.098
    assert [run("asl", tmp_path, "--objective", d).tables["objective"][0]["met"] for d in (0.1, 0.09)] == [True, False]


def test_coho_take_their_own_fixed_periods():
    found = run("asl", SAMPLES / "weir_season", "--species", "silver")
    assert [row["end"][5:] for row in found.tables["strata"]] == ["07-22", "07-29", "08-05", "08-12", "08-19", "09-05"]
    assert found.of_class("composition")["abundance"] == pytest.approx(9800)


def test_several_species_need_a_choice(tmp_path):
    write(tmp_path, weir="Date,Coho,Chum\n6/1/2020,5,9", asl="Date,Species,Sex\n6/1/2020,coho,F\n6/1/2020,chum,M")
    assert run("asl", tmp_path).found("species-needed")
    assert run("asl", tmp_path, "--species", "pike").found("species-needed")
    assert run("asl", tmp_path, "--species", "chum").of_class("composition", sex="M")["abundance"] == 9


def test_both_events_count_a_recapture_once(tmp_path):
    small(tmp_path, asl="Date,Tag,Sex\n6/13/2019,1,F\n6/13/2019,,M")
    assert run("asl", tmp_path, "--events", "both").of_class("composition", population="spawners")["n"] == 7


def test_unread_tags_are_shared_among_survival_classes(tmp_path):
    found = run("survival", small(tmp_path, recoveries=plus("recoveries", "6/15/2019,3,1")))
    females = found.of_class("survival", sex="F")
    assert (females["recaptured"], females["survival"], females["unadjusted"]) == pytest.approx((8 / 3, 2 / 3, 1 / 2))
    binomial, sharing = (2 / 9) / 3, (4 / 4) ** 2 * (1 - 3 / 4) * (2 / 9) / 2
    assert females["se"] == pytest.approx((binomial + sharing) ** 0.5)
    assert found.of_class("survival", history="repeat")["se"] is None


def test_survival_classes_a_read_tag_as_it_was_marked(tmp_path):
    small(tmp_path, recoveries=None, asl="Date,Tag,Age\n6/13/2019,1,2.2s\n6/13/2019,3,2.2s")
    assert run("survival", tmp_path).of_class("survival", history="initial")["survival"] == 1 / 4


def test_samples_with_no_species_at_a_weir_with_several(tmp_path):
    write(tmp_path, weir="Date,Coho,Chum\n6/1/2020,5,9", asl="Date,Sex\n6/1/2020,F")
    assert run("asl", tmp_path, "--species", "chum").found("species-assumed")[0]["file"] == "asl.csv"
