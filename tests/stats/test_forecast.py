"""The run forecast and the estimate of gaps, on synthetic runs."""

import numpy as np
import pytest

from mrcli.stats.forecast import Forecast, _regression, forecast, track_record
from mrcli.stats.gaps import Missed, added, fill_gaps, tail

DAYS = np.arange(80)


def curve(total, peak=40):
    shape = np.exp(-(((DAYS - peak) / 10) ** 2) / 2)
    return total * shape / shape.sum()


def river(seed, years, size_sd, timing_sd):
    rng = np.random.default_rng(seed)
    means = (curve(20_000 * rng.lognormal(0, size_sd), rng.normal(40, timing_sd)) for _ in range(years))
    return {2000 + n: rng.poisson(mean * rng.gamma(4, 0.25, len(DAYS))).astype(float) for n, mean in enumerate(means)}


def test_runs_that_differ_only_in_size_are_forecast_by_the_ratio():
    years = {2000 + n: curve(total) for n, total in enumerate([5000, 9000, 20_000, 7000, 30_000, 12_000])}
    assert forecast(curve(1500)[:40], years, 2006).total == pytest.approx(1500, rel=0.001)


def test_an_early_run_is_not_taken_for_a_large_one():
    years = {2000 + n: curve(10_000, peak) for n, peak in enumerate([34, 46, 38, 42, 36, 44, 40, 35, 45, 41])}
    so_far = curve(10_000, 33)[:38]
    assert so_far.sum() / np.mean([daily[:38].sum() / 10_000 for daily in years.values()]) > 16_000
    assert forecast(so_far, years, 2010).total == pytest.approx(10_000, rel=0.1)


def test_a_collapse_is_not_pulled_back_to_the_usual_run():
    found = forecast(curve(2000)[:36], river(1, 25, size_sd=0.2, timing_sd=4), 2025)
    assert found.total < 4000
    assert found.chance_of(15_000) < 0.05


def test_few_years_give_the_ratio_and_no_limits():
    found = forecast(np.array([30.0]), {2001: np.array([1.0, 9]), 2002: np.array([5.0, 5])}, 2003)
    assert (found.total, found.limits(), found.chance_of(50)) == (pytest.approx(100), None, None)
    assert forecast(np.array([30.0]), {2001: np.array([0.0, 9])}, 2003) is None


def test_limits_and_chances_are_those_of_students_t():
    """In R, qt(0.9, 10) is 1.372184 and pt(-1, 10) is 0.170447."""
    found = Forecast(1000, 400, spread=0.5, df=10, offset=100)
    assert found.limits() == pytest.approx([900 + 500 * np.exp(sign * 0.5 * 1.372184) for sign in (-1, 1)], rel=1e-4)
    assert found.chance_of(900 + 500 * np.exp(0.5)) == pytest.approx(0.170447, abs=0.001)


def test_the_shortcut_for_leaving_a_year_out_is_the_same_as_refitting():
    rng = np.random.default_rng(2)
    terms, outcomes, weights = rng.normal(size=(9, 4)), rng.normal(size=8), rng.uniform(0.5, 2, 8)
    refitted = _regression(terms[[*range(1, 8), 0]], outcomes[1:], weights[1:])[-1]
    assert _regression(terms, outcomes, weights)[0] == pytest.approx(refitted)


def test_the_limits_hold_about_four_years_in_five():
    held = [past.held for seed in range(8) for past in track_record(40, river(seed, 30, 0.5, 3)).hindcasts]
    assert 0.72 < np.mean(held) < 0.88


def test_a_track_record_knows_nothing_of_later_years():
    years = river(3, 12, 0.5, 3)
    first, changed = (track_record(40, own).hindcasts[0] for own in (years, years | {2011: curve(9e6, 20)}))
    assert (first.year, first) == (2005, changed)


def hide(counts, days):
    lost = np.isin(DAYS, days).astype(float)
    return fill_gaps(counts * (1 - lost), 1 - lost, lost)


def test_a_steady_run_fills_its_gaps_and_part_days_at_its_rate():
    lost = np.array([0, 0, 0, 0.25, 0, 0, 1, 1, 0, 0, 0, 0])
    gaps = fill_gaps(100 * (1 - lost), 1 - lost, lost)
    assert [(gap.start, *gap.daily.round(6)) for gap in gaps] == [(3, 25), (6, 100, 100)]


def test_gap_limits_hold_and_the_estimate_is_unbiased():
    found = [
        (hide(daily, range(start, start + 5))[0].missed, daily[start : start + 5].sum())
        for daily in river(4, 30, 0.5, 3).values()
        for start in range(15, 60, 6)
    ]
    assert 0.9 <= np.mean([missed.limits[0] <= truth <= missed.limits[1] for missed, truth in found]) <= 0.99
    assert sum(missed.estimate for missed, _ in found) == pytest.approx(sum(truth for _, truth in found), rel=0.06)


def test_independent_errors_add_in_quadrature():
    assert added([Missed(10, (7, 15)), Missed(20, (16, 32))]) == Missed(30, (25, 43))
    assert added([Missed(10, (7, 15)), Missed(20, None)]) == Missed(30, None)


@pytest.mark.parametrize(("counted", "wanted"), [(range(30, 80), range(30)), (range(52), range(52, 80))])
def test_tails_follow_the_other_years(counted, wanted):
    years, daily = {2000 + n: curve(3000 * (n + 1)) for n in range(6)}, curve(8000)
    missed = tail(daily, years, 2006, counted, wanted, 0.95)
    assert missed.estimate == pytest.approx(daily[wanted].sum(), rel=0.01)
    assert missed.limits[0] < daily[wanted].sum() < missed.limits[1]
