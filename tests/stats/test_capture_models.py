"""The logit tests, growth and Huggins' model, against closed forms, SciPy and published fits."""

import csv

import numpy as np
import pytest
from helpers import FIELD_DATA, needs_field_data
from scipy import optimize, stats

from mrcli.stats.darroch import UnfittableError
from mrcli.stats.growth import estimate_growth
from mrcli.stats.huggins import Seen, Terms, best_step, candidates, fit_terms
from mrcli.stats.logit import logit_curve
from mrcli.stats.model_average import Catch, Measured, average, by_kind


def floats(*values):
    return np.array(values, dtype=float)


def seen(lengths, sexes, first_only, second_only, both):
    first_only, second_only, both = (np.array(n, dtype=float) for n in (first_only, second_only, both))
    return Seen(floats(*lengths), floats(*sexes), first_only[:, None], second_only[:, None], both[:, None, None])


def measured(lengths, fish, weight=1.0, rows=None, columns=None):
    zeros = np.zeros(len(lengths), dtype=int)
    rows, columns = (zeros if places is None else np.array(places) for places in (rows, columns))
    return Measured(floats(*lengths), zeros, rows, columns, floats(*fish), np.full(len(lengths), weight))


def test_a_quadratic_through_three_lengths_is_the_g_test():
    hits, trials = floats(5, 30, 8), floats(100, 120, 90)
    expected = stats.chi2_contingency([hits, trials - hits], lambda_="log-likelihood")
    curve = logit_curve(floats(500, 620, 800), hits, trials)
    assert (curve.test.statistic, curve.test.df, curve.test.p_value) == pytest.approx((expected[0], 2, expected[1]))
    assert curve.rate(floats(500, 620, 800)) == pytest.approx(hits / trials, rel=1e-4)


def test_the_logit_test_agrees_with_a_general_optimiser():
    lengths, hits, trials = floats(5, 6, 6.5, 7, 8, 9.5), floats(1, 6, 9, 14, 5, 2), floats(30, 40, 35, 50, 33, 20)

    def deviance(b):
        rate = 1 / (1 + np.exp(-np.polyval(b, lengths - 7)))
        return -2 * stats.binom.logpmf(hits, trials, rate).sum()

    gain = optimize.minimize(deviance, [0]).fun - optimize.minimize(deviance, [0, 0, 0]).fun
    assert logit_curve(lengths, hits, trials).test.statistic == pytest.approx(gain, abs=1e-5)


def test_hits_and_misses_that_do_not_overlap_still_give_a_test():
    curve = logit_curve(floats(1, 2, 3, 4), floats(0, 0, 5, 5), floats(5, 5, 5, 5))
    assert curve.test.statistic == pytest.approx(40 * np.log(2), abs=1e-4)
    assert logit_curve(floats(1), floats(2), floats(5)) is None
    assert logit_curve(floats(1, 2), floats(5, 5), floats(5, 5)) is None


def test_growth_is_a_paired_t_test_and_a_regression_without_slips_of_the_pen():
    rng = np.random.default_rng(1)
    first = rng.normal(600, 60, 30).round()
    second = (0.9 * first + 85 + rng.normal(0, 5, 30)).round()
    growth = estimate_growth(np.append(first, 650), np.append(second, 65))
    line = stats.linregress(second, first)
    assert (growth.n, growth.strays) == (30, 1)
    assert (growth.slope, growth.intercept) == pytest.approx((line.slope, line.intercept))
    assert (growth.mean, growth.se) == pytest.approx(((second - first).mean(), stats.sem(second - first)))
    assert growth.p_value == pytest.approx(stats.ttest_rel(second, first).pvalue)
    assert estimate_growth(first[:2], second[:2]) is None


def test_with_no_terms_huggins_is_petersen_and_with_sex_it_is_petersen_in_each_sex():
    fish = seen([0, 0], [0, 1], [80, 190], [130, 90], [20, 10])
    constant, by_sex = (fit_terms(fish, Terms(0, 0, sex), penalty=0).model for sex in (False, True))
    assert (constant.estimate, constant.variance) == pytest.approx((300 * 250 / 30, 300 * 250 * 270 * 220 / 30**3))
    variance = 100 * 150 * 80 * 130 / 20**3 + 200 * 100 * 190 * 90 / 10**3
    assert (by_sex.estimate, by_sex.variance) == pytest.approx((750 + 2000, variance), rel=1e-4)


def test_with_strata_it_is_darroch():
    """The counts are those expected of 400,000 fish, so the penalty is as nothing."""
    fish, p1, p2 = floats(150, 30, 40, 180).reshape(2, 2) * 1000, floats(0.3, 0.1)[:, None], floats(0.4, 0.1)
    counts = (fish * p1 * (1 - p2)).sum(axis=1), (fish * (1 - p1) * p2).sum(axis=0), fish * p1 * p2
    model = fit_terms(Seen(floats(0), floats(0), *(n[None] for n in counts)), Terms(0, 0, False)).model
    assert model.estimate == pytest.approx(400_000, rel=1e-3)


def test_the_average_goes_by_aicc_weights_on_the_log_of_the_fish_never_seen():
    lengths = [500, 600, 700, 800]
    catch = Catch(*(measured(lengths, n) for n in ([40, 90, 150, 120], [60, 100, 130, 90], [2, 9, 26, 24])))
    found = average(catch, candidates(2, sex=False))
    k = floats(*(2 + model.fitted.terms.first + model.fitted.terms.second for model in found.models))
    aicc = floats(*(-2 * model.fitted.model.log_likelihood for model in found.models)) + 2 * k * 780 / (780 - k - 1)
    weights = np.exp((aicc.min() - aicc) / 2)
    never_seen = [m.never_seen**3 / (m.never_seen**2 + m.variance) for m in found.models]
    assert found.estimate == pytest.approx(780 + stats.gmean(never_seen, weights=weights))
    kinds, fish = by_kind(found), catch.seen.fish
    assert fish @ (1 + kinds.unseen) == pytest.approx(found.estimate)
    assert ((kinds.errors @ fish) ** 2).sum() + fish @ (kinds.unseen + kinds.unseen**2) == pytest.approx(found.se**2)


def test_with_constant_rates_the_corrected_estimate_is_all_but_chapmans():
    catch = Catch(*(measured([600], [n]) for n in (500, 720, 30)))
    assert average(catch, [Terms(0, 0, False)]).estimate == pytest.approx(501 * 751 / 31 - 1, rel=0.004)


def test_a_step_in_both_events_is_found_and_gives_petersen_on_each_side_of_it():
    """The counts are those expected of 60,000 fish, of which those from 700 mm are three times as catchable."""
    lengths, chance = [500, 550, 650, 700, 750, 850], floats(0.05, 0.05, 0.05, 0.15, 0.15, 0.15)
    catch = Catch(*(measured(lengths, 10_000 * p) for p in (chance, chance * (1 - chance), chance**2)))
    step = best_step(catch.seen)
    assert 650 < catch.grid[step] <= 702
    found = average(catch, candidates(2, sex=False, step=step))
    best = max(found.models, key=lambda model: model.weight)
    assert (best.fitted.terms.step, best.fitted.parameters, found.models[-1].fitted.terms) == (
        step,
        5,
        Terms(2, 2, False),
    )
    assert found.estimate == pytest.approx(60_000, rel=0.015)


def test_a_step_leaves_a_tenth_of_the_fish_on_each_side():
    catch = Catch(*(measured([500, 900], n) for n in ([5, 400], [9, 500], [1, 60])))
    assert best_step(catch.seen) is None


def test_measuring_a_tenth_of_the_unmarked_fish_widens_the_se_but_keeps_the_estimate():
    lengths, unmarked = [500, 650, 800], floats(200, 300, 300)
    marked, recaptured = measured(lengths, [100, 300, 500]), measured(lengths, [4, 40, 110])
    every, some = (
        average(Catch(marked, measured(lengths, unmarked / weight, weight), recaptured), [Terms(2, 2, False)])
        for weight in (1, 10)
    )
    assert some.estimate == pytest.approx(every.estimate)
    rng, estimates = np.random.default_rng(1), []
    for _ in range(150):
        sample = measured(lengths, rng.multivariate_hypergeometric(unmarked.astype(int), 80), 10)
        estimates.append(average(Catch(marked, sample, recaptured), [Terms(2, 2, False)]).models[0].never_seen)
    assert np.sqrt(some.models[0].variance - every.models[0].variance) == pytest.approx(np.std(estimates), rel=0.2)


def test_a_model_with_no_maximum_is_not_fitted():
    no_males_recaptured = seen([0, 0], [0, 1], [80, 50], [130, 60], [20, 0])
    assert fit_terms(no_males_recaptured, Terms(0, 0, True), penalty=0) is None
    assert fit_terms(no_males_recaptured, Terms(0, 0, True)) is not None
    every_mark_recaptured = Catch(*(measured([500, 600], n) for n in ([10, 20], [30, 30], [10, 20])))
    with pytest.raises(UnfittableError, match="converges"):
        average(every_mark_recaptured, candidates(1, sex=False))


@needs_field_data
@pytest.mark.parametrize(
    ("terms", "log_likelihood", "estimate", "se"),
    [
        (Terms(0, 0, False), -3702.341, 49_535.5, 3628.6),
        (Terms(0, 0, True), -3695.826, 49_382.2, 3616.4),
        (Terms(1, 1, False), -3701.575, 49_587.1, 3643.2),
        (Terms(2, 2, False), -3575.331, 59_209.8, 9365.4),
        (Terms(2, 2, True), -3569.780, 59_173.9, 9406.6),
    ],
)
def test_mille_lacs_pike_as_the_petersen_package_fits_them(terms, log_likelihood, estimate, se):
    with (FIELD_DATA / "mille_lacs_pike.csv").open() as file:
        rows = list(csv.DictReader(file))
    lengths, males = stats.zscore([float(row["length"]) for row in rows]), [row["Sex"] == "M" for row in rows]
    counts = ([int(row["freq"]) * (row["cap_hist"] == history) for row in rows] for history in ("10", "01", "11"))
    model = fit_terms(seen(lengths, males, *counts), terms, penalty=0).model
    assert model.log_likelihood == pytest.approx(log_likelihood, abs=0.001)
    assert (model.estimate, model.variance**0.5) == pytest.approx((estimate, se), rel=0.001)
