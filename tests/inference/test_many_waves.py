"""A sum of waves, against the paper's curve and outbreaks with known waves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib.forecasting.papers import wave_start
from epilib.inference.many_waves import (
    add_wave,
    fit_waves,
    forecast_weeks,
    last_wave,
    totals,
    update_waves,
)
from epilib.models import FitError
from epilib.models.exponents import Exponents

TWO = np.array(
    [[np.log(5e4), 60, *np.log([0.12, 0.05])], [np.log(2e5), 250, *np.log([0.08, 0.03])]]
)
WEEKLY = np.diff(totals(TWO, 7 * np.arange(56)).sum(axis=0))


@given(st.floats(0, 300), st.floats(0.01, 0.3), st.floats(0.01, 0.3))
def test_each_wave_is_the_exponents_papers_curve(tau, fast, slow):
    t, wave = np.arange(0, 400, 20), np.array([[np.log(1000), tau, np.log(fast), np.log(slow)]])
    curve = Exponents(1000, (np.exp(fast * tau), np.exp(slow * tau)), (fast, slow))
    np.testing.assert_allclose(totals(wave, t)[0], curve(t), rtol=1e-9)


def test_two_waves_are_recovered_from_noisy_weeks_and_one_does_not_fit():
    reported = np.random.default_rng(0).poisson(WEEKLY)
    one = add_wave(reported)
    two = add_wave(reported, one)
    assert two.misfit < 0.05 < 0.3 < one.misfit
    np.testing.assert_allclose(np.exp(two.waves[:, 0]), [5e4, 2e5], rtol=0.02)
    np.testing.assert_allclose(two.waves[:, 1], [60, 250], atol=1)
    np.testing.assert_allclose(two.waves[:, 2:], TWO[:, 2:], atol=0.1)


def test_counts_that_cannot_be_fitted_are_refused():
    with pytest.raises(FitError, match="more than 8 weeks"):
        fit_waves(WEEKLY[:8], TWO)
    for counts in (-WEEKLY, 0 * WEEKLY, np.nan * WEEKLY):
        with pytest.raises(ValueError, match="finite and 0 or more"):
            fit_waves(counts, TWO)


@pytest.mark.parametrize("weeks_before", range(4))
def test_the_last_wave_starts_in_the_very_week_of_the_trough(weeks_before):
    first_wave = [100] * weeks_before + [300, 900, 400, 120]
    second_wave = [30, 70, 200, 500, 800, 1000, 700]
    assert last_wave(first_wave + second_wave).tolist() == second_wave


def test_the_last_wave_has_6_to_26_weeks():
    assert last_wave([900, 700, 500, 300, 30, 200, 600]).tolist() == [700, 500, 300, 30, 200, 600]
    assert last_wave(np.arange(40)).tolist() == list(range(14, 40))
    assert last_wave([5, 9, 20]).tolist() == [5, 9, 20]


@given(st.lists(st.integers(0, 1000), min_size=6, max_size=40))
def test_the_last_wave_starts_where_the_forecasts_start_theirs(weekly):
    week_ends = 7 * np.arange(len(weekly) + 1)
    from_day_0 = np.interp(np.arange(week_ends[-1] + 1), week_ends, np.cumsum([0, *weekly]))
    week = wave_start(from_day_0) // 7
    assert last_wave(weekly).tolist() == weekly[min(week, len(weekly) - 6) :]


def test_a_forecast_continues_the_curve_from_the_latest_count():
    np.testing.assert_allclose(forecast_weeks(WEEKLY[:30], TWO, 4), WEEKLY[30:34])
    np.testing.assert_allclose(forecast_weeks(2 * WEEKLY[:30], TWO, 4), 2 * WEEKLY[30:34])


def test_an_update_adds_a_wave_that_shows_only_in_the_latest_weeks():
    known = WEEKLY[:20] * np.r_[np.ones(18), 2, 3]
    assert fit_waves(known, TWO[:1]).misfit < 0.25
    assert len(update_waves(known, TWO[:1], misfit=0.25)) == 2
    assert len(update_waves(WEEKLY[:20], TWO[:1], misfit=0.25)) == 1
