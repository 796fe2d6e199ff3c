"""The pure estimators, against R 4.2.2 and against independent arithmetic."""

import math
from itertools import combinations

import numpy as np
import pytest
from helpers import near
from hypothesis import given
from hypothesis import strategies as st

from mrcli.stats.breaks import best_length_break, equal_part_ends, length_class, percentile_index
from mrcli.stats.cases import Verdict, classify
from mrcli.stats.chapman import Chapman, exact_interval
from mrcli.stats.composition import Estimate, Estimates, combine
from mrcli.stats.contingency import chi_square, g_test
from mrcli.stats.darroch import Matrix, UnfittableError, darroch, pool_until_fitted
from mrcli.stats.expansion import community_harvest, mean_factor
from mrcli.stats.forecast import project
from mrcli.stats.intervals import wilson
from mrcli.stats.ks import Lengths, ks_test
from mrcli.stats.ratio import jackknife_ratio
from mrcli.stats.schedule import Schedule


def floats(*values):
    return np.array(values, dtype=float)


def measured(values):
    return Lengths(floats(*values), np.ones(len(values)), np.ones(len(values)))


def matrix(recaptures, never_recovered, unmarked):
    m = floats(*recaptures)
    return Matrix(m, m.sum(axis=1) + never_recovered, floats(*unmarked))


@pytest.mark.parametrize(
    ("counts", "confidence", "limits"),
    [
        # R: the range of N for which phyper(R - 1, M, N - M, C) + dhyper(R, M, N - M, C) / 2 is in neither tail.
        ((196, 2613, 70), 0.95, (6149, 8916)),
        ((133, 2877, 49), 0.90, (6563, 9515)),
        ((50, 50, 1), 0.95, (549, 49981)),
        ((50, 50, 0), 0.95, (885, math.inf)),
        ((20, 30, 20), 0.95, (30, 33)),
    ],
)
def test_exact_interval(counts, confidence, limits):
    interval = exact_interval(Chapman(*counts), confidence)
    assert (interval.lower, interval.upper) == limits


@pytest.mark.parametrize(
    ("first", "second", "statistic", "p_value"),
    [
        # R: ks.test(first, second)
        ([400, 400, 410, 410, 420, 420], [410, 420, 420, 430, 430, 430], 0.5, 0.3506493506),
        (500 + np.arange(1, 41) * 37 % 23 * 5, 510 + np.arange(1, 18) * 11 % 19 * 5, 0.125, 0.9265889398),
        (500 + np.arange(1, 151) * 37 % 23 * 5, 510 + np.arange(1, 91) * 11 % 19 * 5, 0.0888888889, 0.7657631735),
    ],
)
def test_ks_with_ties(first, second, statistic, p_value):
    test = ks_test(measured(list(first)), measured(list(second)))
    assert (test.statistic, test.p_value) == pytest.approx((statistic, p_value), abs=1e-5)


@given(*[st.lists(st.integers(1, 4), min_size=1, max_size=5)] * 2)
def test_ks_matches_every_permutation(first, second):
    pooled = np.array(first + second)

    def gap(chosen):
        a, b = pooled[list(chosen)], np.delete(pooled, chosen)
        return max(abs((a <= x).mean() - (b <= x).mean()) for x in pooled)

    gaps = np.array([gap(chosen) for chosen in combinations(range(len(pooled)), len(first))])
    assert ks_test(measured(first), measured(second)).p_value == pytest.approx((gaps >= gaps[0] - 1e-9).mean())


def test_weighted_ks_uses_the_effective_sample_size():
    weighted = Lengths(floats(500, 700), floats(10, 10), floats(3, 1))
    test = ks_test(weighted, measured([500, 700]))
    assert (test.statistic, test.n1) == pytest.approx((0.25, 40**2 / 100))


def test_contingency_tests():
    table = [[26, 42], [2, 19], [0, 0], [34, 73]]
    pearson, likelihood = chi_square(table, 1), g_test(table)  # R: chisq.test(table, correct = FALSE)
    assert (pearson.statistic, pearson.df, pearson.p_value) == pytest.approx((6.1181969, 2, 0.04692999))
    assert pearson.monte_carlo_p is None
    assert (likelihood.statistic, likelihood.p_value) == pytest.approx((7.1729873, 0.02769527))
    assert chi_square([[3, 4], [0, 0]], 1) is None


def test_monte_carlo_p_for_a_sparse_table():
    # R: chisq.test(table, simulate.p.value = TRUE, B = 1e6)
    assert chi_square([[3, 447], [4, 267], [1, 45]], 1).monte_carlo_p == pytest.approx(0.378, abs=0.015)


@pytest.mark.parametrize(
    ("p_values", "sizes", "verdict"),
    [
        ((0.5, 0.5, 0.5), (200, 200, 40), Verdict("I", "I")),
        ((0.01, 0.5, 0.01), (200, 200, 40), Verdict("II", "II")),
        ((0.5, 0.01, 0.01), (200, 200, 40), Verdict("III", "III")),
        ((0.01, 0.01, 0.5), (200, 200, 40), Verdict("IV", "IV")),
        ((0.01, 0.01, 0.01), (200, 200, 40), Verdict("IV", "IV")),
        ((0.5, 0.5, 0.01), (2000, 2000, 90), Verdict("V", "I", "A")),
        ((0.1, 0.4, 0.01), (200, 200, 20), Verdict("V", "II", "B")),
        ((0.4, 0.1, 0.01), (200, 200, 20), Verdict("V", "III", "C")),
        ((0.1, 0.2, 0.01), (200, 200, 20), Verdict("V", "IV", "D")),
        ((0.1, 0.25, 0.01), (200, 200, 20), Verdict("V", None)),
        ((0.01, 0.5, 0.5), (200, 200, 40), Verdict("V", None, None, "second")),
        ((0.5, 0.01, 0.5), (200, 200, 40), Verdict("V", None, None, "first")),
    ],
)
def test_decision_table(p_values, sizes, verdict):
    assert classify(p_values, sizes, 0.05) == verdict


def test_darroch_with_more_recovery_strata():
    # R: optim on the Poisson likelihood, with the delta method on its Hessian.
    fit = darroch(matrix([[30, 12, 4], [5, 18, 27]], [254, 150], [410, 300, 260]))
    assert (fit.estimate, fit.deviance, fit.df) == pytest.approx((5828.097, 0.0261234, 1), rel=1e-4)
    assert fit.se == pytest.approx(593.69, rel=0.005)


@pytest.mark.parametrize(
    ("recaptures", "unmarked", "problem"),
    [
        ([[10, 5], [8, 5]], [300, 100], "boundary"),
        ([[10, 5], [20, 10]], [300, 150], "singular"),
        ([[10, 5], [0, 0]], [300, 150], "no recaptures"),
        ([[10], [20]], [300], "more marking strata"),
    ],
)
def test_darroch_refuses_what_it_cannot_fit(recaptures, unmarked, problem):
    with pytest.raises(UnfittableError, match=problem):
        darroch(matrix(recaptures, [85, 37], unmarked))


@given(st.integers(2, 4), st.integers(1, 4), st.integers(0, 10**6))
def test_a_pooled_darroch_fit_is_never_below_the_fish_marked(rows, columns, seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 30, (rows, columns)) * (rng.random((rows, columns)) < 0.7)
    table = matrix(counts, rng.integers(0, 200, rows), rng.integers(0, 900, columns))
    if pooling := pool_until_fitted(table, range(rows), range(columns)):
        assert (pooling.fit.sizes >= table.pooled(pooling.rows, pooling.columns).marked - 0.01).all()
        assert math.isfinite(pooling.fit.se)


def test_length_strata_are_closed_on_the_left():
    assert [length_class(length, [400]) for length in (399, 399.5, 400)] == [0, 0, 1]


def test_automatic_break_keeps_seven_recaptures_each_side():
    everyone = measured(list(range(400, 800)))
    assert best_length_break(everyone, everyone, measured(list(range(700, 720)))) == 707
    assert best_length_break(everyone, everyone, measured(list(range(700, 713)))) is None


def test_parts_of_a_run_and_percentiles():
    assert equal_part_ends([10, 14, 30, 21, 25], 4) == [1, 2, 3]
    assert equal_part_ends([0, 100, 0], 4) == []
    assert [percentile_index([10, 40, 0, 50], share) for share in (0.1, 0.5, 0.51)] == [0, 1, 3]


def test_goodman_variance():
    abundance, share = combine(floats(1000), floats([10_000]), Estimates(floats([0.5]), floats([0.0025])))
    assert (*abundance.values, *abundance.variances, *share.variances) == pytest.approx((500, 4975, 0.0025))


def test_stratified_proportion_follows_appendix_a1():
    _, share = combine(
        floats(600, 400), np.diag([900.0, 400.0]), Estimates(floats([0.5], [0.25]), floats([0.01], [0.02]))
    )
    by_hand = (600**2 * 0.01 + 0.1**2 * 900 + 400**2 * 0.02 + 0.15**2 * 400) / 1000**2
    assert (*share.values, *share.variances) == pytest.approx((0.4, by_hand))


def test_wilson_interval():
    interval = wilson(0.35, 0.35 * 0.65 / 59, 60, 0.95)  # R: prop.test(21, 60, correct = FALSE)
    assert (interval.lower, interval.upper) == pytest.approx((0.2416777441, 0.4763738116))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 5000)), min_size=2, max_size=12), st.integers(0, 20))
def test_jackknife_matches_leaving_each_permit_out(permits, unsampled):
    n = len(permits)

    def ratio(chosen):
        return sum(fish for fish, _ in chosen) / sum(salmon for _, salmon in chosen)

    left_out = [ratio(permits[:i] + permits[i + 1 :]) for i in range(n)]
    mean = sum(left_out) / n
    jackknifed = n * ratio(permits) - (n - 1) * mean
    variance = (1 - n / (n + unsampled)) * (n - 1) / n * sum((r - mean) ** 2 for r in left_out)
    fit = jackknife_ratio(*floats(*permits).T, n + unsampled)
    assert fit.value == pytest.approx(jackknifed if jackknifed >= 0 else ratio(permits), abs=1e-9)
    assert fit.variance == pytest.approx(variance, abs=1e-12)


def test_community_harvest():
    total = community_harvest([0, 2, 4, 10], 10)  # the sample variance is 56 / 3
    assert (total.value, total.variance) == pytest.approx((40, 100 * 0.6 * 56 / 3 / 4))


def test_mean_expansion_factor():
    mean = mean_factor([Estimate(3, 1), Estimate(9, 3)])  # their variance is 18, of which 2 is measurement
    assert (mean.mean.value, mean.mean.variance, mean.prediction_variance) == (6, 9, 25)


def test_projection():
    fit = project(100, [0.1, 0.2, 0.3])
    assert (fit.total, fit.low, fit.high) == (near(500), near(333), near(1000))
    assert fit.errors == pytest.approx((0.1 / 0.25 - 1, 0, 0.3 / 0.15 - 1))


@pytest.mark.parametrize(
    ("scheme", "counted", "weeks", "required"),
    [("1 in 37", 110, 0, 2), ("1:37", 111, 0, 3), ("10 of every 40", 86, 0, 26), ("50 a week", 9, 3, 150)],
)
def test_sampling_schemes(scheme, counted, weeks, required):
    assert Schedule.parse(scheme).required(counted, weeks) == required
