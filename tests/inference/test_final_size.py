import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from epilib.datasets.waves import DAY, first_wave
from epilib.inference.final_size import MODELS, fit_until, judge_interval
from epilib.inference.intervals import CUTOFF
from epilib.models.delay import Delay

SIZES = st.integers(1, 400)


@given(st.lists(SIZES, min_size=3, max_size=3), SIZES)
def test_an_interval_is_judged_as_its_two_ends_would_judge_it(three, truth):
    low, estimate, high = sorted(three)
    assume(high != 2 * truth)
    judged = judge_interval(estimate, lambda size: not low <= size <= high, truth)
    assert judged == {
        "held": low <= truth <= high,
        "too low": high < truth,
        "too high": low > truth,
        "narrow": high < 2 * truth,
        "narrow and held": low <= truth <= high < 2 * truth,
    }


@pytest.fixture(scope="module")
def wave():
    start = np.arange(11.0)
    mean = np.diff(Delay(a=1.6e-6, K=1e5, lag=10).extend(start, 300))
    daily = np.random.default_rng(0).poisson(mean)
    return first_wave(pd.Series(daily.cumsum(), pd.date_range("2020-01-22", periods=299), float))


@pytest.mark.parametrize("model", MODELS)
def test_a_fit_sees_nothing_after_its_date(model, wave):
    date = wave.peak + 7 * DAY
    altered = wave.totals.where(wave.totals.index <= date, 3 * wave.totals)
    other = type(wave)(**vars(wave) | {"totals": altered})
    assert fit_until(model, wave, date).estimate == fit_until(model, other, date).estimate


def test_a_simulated_waves_size_is_open_early_and_found_after_its_peak(wave):
    early = fit_until("delay model", wave, wave.peak - 45 * DAY)
    late = fit_until("delay model", wave, wave.peak + 21 * DAY)
    assert not early.rules_out(2 * wave.final_size)
    assert late.estimate == pytest.approx(wave.final_size, rel=0.01)
    assert late.rules_out(1.1 * wave.final_size)


def test_each_future_of_a_profile_adds_up_to_its_size(wave):
    fit = fit_until("delay model", wave, wave.peak - 35 * DAY)
    deviance, futures = fit.profile(np.geomspace(1000, 200_000, 25))
    sizes = fit.total_so_far + futures[fit.date + DAY :].sum()
    allowed = deviance.index[deviance <= CUTOFF]
    assert len(sizes) > 1
    assert sizes.to_numpy() == pytest.approx(futures.columns, rel=0.01)
    assert 0.99 * allowed[0] < futures.columns[0] < futures.columns[-1] < 1.01 * allowed[-1]
