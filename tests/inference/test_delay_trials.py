"""The forecasts and measures behind the delay model's claims, against exact waves."""

import math

import numpy as np
import pytest

from epilib.inference import delay_trials as trials
from epilib.models.baroyan_rvachev import BaroyanRvachev
from epilib.models.delay import Delay

K = 100_000
WAVE = Delay(a=2e-6, K=K, lag=10).extend(np.arange(11.0), days=120)
both_methods = pytest.mark.parametrize("given", [K, None], ids=["article", "abstract"])


def noisy_wave(seed):
    return np.random.default_rng(seed).poisson(np.diff(WAVE[:90])).cumsum()


@both_methods
@pytest.mark.parametrize("window", [5, 28, "whole wave"])
def test_an_exact_wave_is_continued_from_the_next_day(given, window):
    forecast = trials.forecast_totals(WAVE[:80], 40, 10, window, given)
    np.testing.assert_allclose(forecast, WAVE[80:], rtol=1e-8)


def test_a_window_of_one_day_takes_the_latest_ratio_alone():
    # W is 30 / 20 on the last day, and 40 people are then infectious.
    forecast = trials.forecast_totals([0, 50, 60, 70, 100], 1, lag=2, window=1, K=1e12)
    assert forecast == pytest.approx([160])


def test_a_window_of_two_days_takes_the_mean_of_two_ratios():
    forecast = trials.forecast_totals([0, 50, 60, 70, 100], 1, lag=2, window=2, K=1e12)
    assert forecast == pytest.approx([100 + 40 * (10 / 60 + 30 / 20) / 2])


@pytest.mark.parametrize(("window", "given"), [(1, K), (5, K), (14, None)])
def test_a_failed_fit_is_an_infinite_forecast(window, given):
    assert trials.forecast_totals(np.full(40, 7), 3, 7, window, given).tolist() == [math.inf] * 3


def test_a_misspelt_window_is_refused_and_is_no_failed_fit():
    with pytest.raises(ValueError, match="a number of days or"):
        trials.forecast_totals(WAVE, 3, 7, "whole")


@both_methods
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("window", [14, "whole wave"])
def test_a_flat_infectiousness_gives_the_delay_models_forecast(given, seed, window):
    totals = noisy_wave(seed)
    general = trials.total_with_infectiousness(totals, 30, np.full(7, 3), window, given)
    assert math.isfinite(general)
    assert general == pytest.approx(trials.forecast_totals(totals, 30, 7, window, given)[-1])


@both_methods
def test_the_true_infectiousness_continues_its_wave_and_its_mirror_image_does_not(given):
    g = np.array([5.0, 4, 3, 2, 1])
    totals = BaroyanRvachev(lam=0.1, rho=K, alpha=1).discrete(np.ones(5), g, days=70)
    right = trials.total_with_infectiousness(totals[:41], 30, g, 14, given)
    mirrored = trials.total_with_infectiousness(totals[:41], 30, g[::-1], 14, given)
    assert right == pytest.approx(totals[70], rel=1e-8)
    assert mirrored != pytest.approx(totals[70], rel=1e-2)


def test_a_failed_fit_with_any_infectiousness_is_an_infinite_total():
    assert trials.total_with_infectiousness(np.full(40, 7), 3, [2, 1], 14) == math.inf


@pytest.mark.parametrize(
    ("forecast", "known", "acceptable"),
    [
        (910, 500, True),
        (890, 500, False),
        (1110, 500, False),
        (980, 980, False),  # this is "no more cases" itself
        (1030, 980, False),
        (1000, 1000, False),
        (math.inf, 500, False),
    ],
)
def test_an_acceptable_forecast_is_near_and_beats_no_more_cases(forecast, known, acceptable):
    assert trials.is_acceptable(forecast, 1000, known) is acceptable


def test_one_failed_fit_makes_a_spread_infinite():
    assert trials.spread([100, 100, math.inf]) == math.inf


def test_the_papers_failure_counts_against_it_and_the_rivals_failure_does_not_count_for_it():
    failed = [math.inf, math.inf, 1]
    assert trials.ratio_of_median_errors(failed, [1, 2, 3]) == math.inf
    assert trials.ratio_of_median_errors(failed, failed) == math.inf
    assert math.isnan(trials.ratio_of_median_errors([1, 2, 3], failed))
