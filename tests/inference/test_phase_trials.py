import math

import numpy as np
import pandas as pd
import pytest

from epilib.datasets.waves import DAY, first_wave
from epilib.inference.phase_trials import (
    Trial,
    WaveForecast,
    curve_forecast,
    delay_forecast,
    median_errors,
    valid_fits,
)
from epilib.models import FitError
from epilib.models.delay import Delay
from epilib.models.exponents import Exponents

DATES = pd.date_range("2020-01-22", periods=600)
CURVE = Exponents(M=1e5, C=(math.exp(0.1 * 100.5),), alpha=(0.1,))  # its top day is t = 101
TOTALS = CURVE(np.arange(1, 601))
WAVE = first_wave(pd.Series(TOTALS, DATES))


@pytest.mark.parametrize("days", [-14, -7, -1, 21])
def test_the_true_curve_has_no_error_on_any_day(days):
    trial = Trial(WAVE, WAVE.peak + days * DAY)
    errors = trial.errors(lambda: curve_forecast(CURVE, len(trial.known)))
    assert errors["peak date"] == 0
    assert errors["final size"] == pytest.approx(0, abs=1e-9)
    assert errors["height"] < 1.1  # a 7-day mean is a little lower than the top day
    assert errors["length"] == 0
    if days < 0:
        assert errors["total at the peak"] == pytest.approx(0, abs=1e-9)
    else:
        assert math.isnan(errors["total at the peak"])


def test_a_wave_that_comes_five_days_late_is_read_as_such():
    trial = Trial(WAVE, WAVE.peak - 14 * DAY)
    said = trial.what_was_said(curve_forecast(CURVE, len(trial.known) - 5))
    assert said["days late"] == 5
    assert said["total at the peak"] == pytest.approx(WAVE.totals[WAVE.peak - 5 * DAY])


def test_no_more_cases_misses_all_the_cases_added_and_only_part_of_the_total():
    date = WAVE.peak - 7 * DAY
    trial = Trial(WAVE, date)
    errors = trial.errors(lambda: WaveForecast(np.full(366, trial.known[-1]), 0, 0))
    assert trial.known[-1] == WAVE.totals[date]
    assert errors["added by the peak"] == errors["added by the end"] == 100
    assert errors["final size"] == pytest.approx(100 * (1 - trial.known[-1] / WAVE.final_size))


def test_a_failed_or_overflowing_forecast_has_infinite_errors():
    def failing():
        raise FitError("no")

    trial = Trial(WAVE, WAVE.peak - 7 * DAY)
    overflowing = WaveForecast(np.full(366, np.nan), 0.1, 0.1)
    assert set(trial.errors(failing).values()) == {math.inf}
    assert set(trial.errors(lambda: overflowing).values()) == {math.inf}
    after_the_peak = Trial(WAVE, WAVE.peak + 7 * DAY).errors(failing)
    assert math.isnan(after_the_peak["total at the peak"])  # as for a fit that does not fail


def test_a_trial_after_the_waves_end_is_refused():
    with pytest.raises(ValueError, match="earlier date"):
        Trial(WAVE, WAVE.end)


def test_the_delay_forecast_carries_its_own_model_on_with_its_two_rates():
    start = np.arange(11.0)
    totals = np.append(start, Delay(a=2e-6, K=1e5, lag=10).extend(start, 500))
    forecast = delay_forecast(totals[:60], lag=10, window=28, K=None)
    log_slopes = np.diff(np.log(np.diff(totals[:200])))
    assert forecast.totals == pytest.approx(totals[59 : 59 + 366])
    assert forecast.growth_rate == pytest.approx(log_slopes[30], rel=0.02)
    assert forecast.decay_rate == pytest.approx(-log_slopes[170], rel=0.02)


def test_a_failed_fit_counts_against_a_setting_and_a_missing_error_does_not():
    index = pd.MultiIndex.from_product([[7], ["x", "y"], [*"ABC"]], names=["l", "w", "country"])
    errors = pd.DataFrame({"early": [1, 3, np.inf, 1, 3, np.nan], "late": [1.0] * 6}, index)
    assert median_errors(errors).early.tolist() == [3, 2]
    assert valid_fits(errors).tolist() == [2, 2]
