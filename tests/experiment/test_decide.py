"""The decision table, on each side of each threshold. The figures are those of docs/methods/selectivity.md."""

import pytest

from mrcli.experiment.decide import Asked, ByClass, Evidence, OverStrata, Trial, decide

EVEN = ByClass("I", first=0.5, second=0.5, recaptures=50)
BASE = Evidence(EVEN, EVEN._replace(fewest=20), [OverStrata("time")], measured=True, second_describes_all=True)
POOLED = Trial(1000, 100, 1200)


def by_length(first, second, **more):
    return BASE._replace(length=EVEN._replace(first=first, second=second, **more))


def by_sex(first, second, **more):
    return BASE._replace(sex=BASE.sex._replace(first=first, second=second, **more))


def over(**tests):
    return BASE._replace(strata=[OverStrata("place", **tests)])


def outcome(evidence, asked=None, **trials):
    decision = decide(evidence, asked or Asked(), trials)
    return decision.model, decision.rule, decision.widened_to


PLAIN, HINT = ("pooled", "no-test", None), ("pooled", "hint", "covariate")
MODELLED, TOO_FEW = ("covariate", "both-uneven", None), ("pooled", "too-few", "covariate")


@pytest.mark.parametrize("variable", [by_length, by_sex])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (0.049, 0.049, MODELLED),
        (0.001, 0.05, HINT),
        (0.05, 0.001, HINT),
        (0.199, 0.199, HINT),
        (0.001, 0.2, PLAIN),
        (0.2, 0.001, PLAIN),
        (None, 0.001, PLAIN),
    ],
)
def test_capture_must_vary_in_both_events(variable, first, second, expected):
    assert outcome(variable(first, second)) == expected


def test_length_in_one_event_and_sex_in_the_other_is_no_evidence():
    assert outcome(by_length(0.001, 0.5)._replace(sex=by_sex(0.5, 0.001).sex)) == PLAIN


def test_alpha_moves_the_line_between_evidence_and_a_hint():
    assert outcome(by_length(0.09, 0.09)._replace(alpha=0.1)) == MODELLED
    assert outcome(by_length(0.02, 0.02)._replace(alpha=0.01)) == HINT


def test_radio_corrections_silence_a_hint_but_not_clear_evidence():
    assert outcome(by_length(0.05, 0.05)._replace(by_radio=True)) == PLAIN
    assert outcome(by_length(0.049, 0.049)._replace(by_radio=True)) == MODELLED


@pytest.mark.parametrize(("recaptures", "expected"), [(25, MODELLED), (24.9, TOO_FEW)])
def test_the_covariate_model_needs_25_measured_recaptures(recaptures, expected):
    assert outcome(by_length(0.01, 0.01, recaptures=recaptures)) == expected
    assert outcome(by_sex(0.01, 0.01, recaptures=recaptures)) == expected


@pytest.mark.parametrize(("fewest", "expected"), [(7, MODELLED), (6.9, TOO_FEW)])
def test_a_model_of_sex_needs_7_recaptures_of_each(fewest, expected):
    assert outcome(by_sex(0.01, 0.01, fewest=fewest)) == expected


@pytest.mark.parametrize(("fewest", "expected"), [(7, ("stratified", "case-iv", None)), (6.9, TOO_FEW)])
def test_strata_need_7_classed_recaptures_each(fewest, expected):
    evidence, fitted = by_length(0.01, 0.01, case="IV", recaptures=20), Trial(1500, 300, 2400, fewest)
    assert outcome(evidence, stratified=fitted) == expected
    assert outcome(evidence._replace(full=False), stratified=fitted) == ("stratified", "case-iv", None)


def test_case_iv_makes_a_hint_clear():
    assert outcome(by_length(0.1, 0.1, case="IV")) == MODELLED
    assert outcome(by_length(0.3, 0.1, case="IV")) == ("stratified", "case-iv", None)


def test_with_no_lengths_strata_of_sex_stand_in_for_the_covariate_model():
    unmeasured = {"length": ByClass(), "measured": False}
    assert outcome(by_sex(0.01, 0.01)._replace(**unmeasured)) == ("stratified", "both-uneven", None)
    assert outcome(by_sex(0.1, 0.1)._replace(**unmeasured)) == ("pooled", "hint", "stratified")
    assert decide(by_sex(0.1, 0.1)._replace(**unmeasured)).by == (("sex",),)


@pytest.mark.parametrize(
    ("estimate", "upper", "widened"), [(1024, 1299, False), (1025, 1299, True), (975, 1200, True), (1024, 1300, True)]
)
def test_a_hint_that_changes_little_leaves_the_limits(estimate, upper, widened):
    other = Trial(estimate, 150, upper)
    assert outcome(by_length(0.1, 0.1), pooled=POOLED, covariate=other)[2] == ("covariate" if widened else None)
    assert outcome(by_length(0.01, 0.01, recaptures=20), pooled=POOLED, covariate=other) == TOO_FEW


@pytest.mark.parametrize(
    ("tests", "expected"),
    [
        ({"rejected": True}, ("darroch", "unmixed", None)),
        ({"mixed": 0.049, "first": 0.049, "second": 0.049}, MODELLED),
        ({"mixed": 0.05, "first": 0.001, "second": 0.001}, PLAIN),
        ({"mixed": 0.001, "first": 0.001, "second": 0.05}, HINT),
        ({"mixed": 0.001, "first": 0.199, "second": 0.199}, HINT),
        ({"mixed": 0.001, "first": 0.001, "second": 0.2}, PLAIN),
    ],
)
def test_time_and_place(tests, expected):
    assert outcome(over(**tests)) == expected


@pytest.mark.parametrize(("first", "kept"), [(0.049, 0), (0.05, None)])
def test_one_uneven_event_gives_the_covariate_model_its_strata(first, kept):
    assert decide(over(mixed=0.001, first=first, second=0.9)).found.kept == kept


def test_a_hint_widens_darrochs_limits_and_clear_selectivity_displaces_it():
    strata = over(rejected=True).strata
    assert outcome(by_length(0.1, 0.1)._replace(strata=strata)) == ("darroch", "unmixed", "covariate")
    assert decide(by_length(0.01, 0.01)._replace(strata=strata)).called_for == ("covariate", "darroch")


def test_a_model_that_cannot_be_fitted_gives_way():
    evidence = by_length(0.01, 0.01)._replace(strata=over(rejected=True).strata)
    assert outcome(evidence, covariate=None) == ("darroch", "unmixed", None)
    assert outcome(evidence, covariate=None, darroch=None) == ("pooled", "unfitted", None)
    assert outcome(BASE, Asked("darroch"), darroch=None) == ("pooled", "unfitted", None)


def test_the_written_procedure_goes_by_the_reports_tests_alone():
    assert outcome(by_length(0.001, 0.001)._replace(full=False)) == PLAIN
    by_time_only = BASE._replace(strata=[OverStrata("place"), OverStrata("time", rejected=True)])
    assert (decide(by_time_only).model, decide(by_time_only._replace(full=False)).model) == ("darroch", "pooled")


def test_the_analysts_choices():
    assert outcome(by_length(0.1, 0.1), Asked("pooled")) == ("pooled", "asked", None)
    assert outcome(by_length(0.01, 0.01, case="IV"), Asked(by=("length",))) == ("stratified", "own-strata", None)
    apart = over(rejected=True, mixed=0.001, first=0.001, second=0.001)
    assert outcome(apart, Asked(by=("site",))) == ("stratified", "own-strata", None)
    assert (outcome(BASE, Asked(by=("site",))), decide(BASE, Asked(by=("site",))).compared) == (PLAIN, ("stratified",))
    assert decide(by_length(0.01, 0.01), Asked(events="first"))[2:4] == ("first", "asked")


def test_misjudged_sexes_choose_neither_the_model_nor_the_first_event():
    decision = decide(by_sex(0.001, 0.001, case="IV")._replace(poorly_sexed=True))
    assert decision[:4] == ("pooled", "no-test", "second", "poorly-sexed")


@pytest.mark.parametrize(
    ("evidence", "events", "rule"),
    [
        (BASE, "both", "cases"),
        (by_length(0.5, 0.5, case="II"), "first", "cases"),
        (by_length(0.5, 0.5, case="III"), "second", "cases"),
        (by_length(0.5, 0.5, case=None, unresolved=True), "first", "unresolved"),
        (by_length(0.024, 0.5, case="II"), "second", "one-even"),
        (by_length(0.025, 0.5), "both", "cases"),
        (by_sex(0.5, 0.024), "first", "one-even"),
        (by_sex(0.5, 0.024)._replace(full=False), "both", "cases"),
        (by_sex(0.5, 0.024)._replace(first_described=False), "second", "unmeasured"),
        (by_sex(0.5, 0.025)._replace(weighted_weir=True), "second", "weighted"),
        (by_sex(0.5, 0.024)._replace(weighted_weir=True), "first", "one-even"),
        (BASE._replace(weighted_weir=True, second_describes_all=False), "both", "cases"),
        (BASE._replace(marks_left_unevenly=True), "second", "marks-left"),
        (by_length(0.01, 0.01), "both", "modelled"),
        (over(rejected=True), "first", "darroch"),
        (by_length(0.3, 0.3, case="IV"), "both", "within-strata"),
    ],
)
def test_the_events_that_describe_the_spawners(evidence, events, rule):
    assert decide(evidence)[2:4] == (events, rule)
