import numpy as np
import pandas as pd
import pytest

from epilib.forecasting.outlook import STAGES, chance_of_rise, growth, outlook
from epilib.forecasting.repair import Reports, repair
from epilib.forecasting.scores import LEVELS

DAYS = pd.date_range("2023-01-01", periods=400)


def wave(size, peak, rate=0.08):
    return pd.Series(size / (1 + np.exp(-rate * (np.arange(len(DAYS)) - peak))), DAYS)


def on(totals, day):
    return outlook(repair(Reports.of(totals[: DAYS[day]])))


def test_a_wave_passes_through_the_stages_in_order():
    seen = [on(wave(50_000, 100), day) for day in (95, 112, 123, 140)]
    assert [one.stage for one in seen] == list(STAGES)
    assert [one.settled for one in seen] == [False, False, False, True]


def test_a_second_wave_gets_its_own_peak_and_the_total_of_both():
    seen = on(wave(90_000, 80) + wave(50_000, 260), 300)
    assert abs((seen.peak - DAYS[260]).days) <= 1
    assert seen.highest == pytest.approx(50_000 * np.tanh(0.08 * 3.5 / 2), rel=0.01)
    assert seen.final_size() == pytest.approx(140_000, rel=0.005)


def test_a_long_plateau_before_the_wave_does_not_inflate_its_size():
    totals = wave(200_000, 130, rate=0.12) + 300 * np.arange(len(DAYS)).clip(max=110)
    assert on(totals, 160).final_size() == pytest.approx(233_000, rel=0.03)


@pytest.mark.parametrize("step", [1, 7, 30])
@pytest.mark.parametrize("rate", [0.02, -0.01])
def test_the_growth_rate_of_an_exponential_is_its_exponent(step, rate):
    totals = pd.Series(np.cumsum(1e5 * np.exp(rate * np.arange(400))), DAYS)[::step]
    found = growth(repair(Reports.of(totals)))
    assert found.rate == pytest.approx(rate, rel=0.001) and found.low < rate < found.high


@pytest.mark.parametrize(("level", "size"), [(50, 50), (5000, 5), (5000, 50)])
def test_the_growth_rates_interval_covers_overdispersed_weeks(level, size):
    random, held = np.random.default_rng(0), []
    for rate in random.uniform(-0.05, 0.05, 200):
        mean = level * np.exp(rate * np.arange(-98, 1, 7))
        counts = random.negative_binomial(size, size / (size + mean))
        found = growth(repair(Reports.of(pd.Series(counts.cumsum(), DAYS[:99:7])), complete=True))
        held.append(found.low <= rate <= found.high)
    assert 0.9 <= np.mean(held) <= 0.985


def test_a_case_or_two_give_no_growth_rate():
    totals = pd.Series(np.arange(400) // 10, DAYS)
    assert growth(repair(Reports.of(totals))) is None


def test_a_tie_is_no_rise():
    assert chance_of_rise(np.zeros(23), 0) == 0
    assert chance_of_rise(1000 * LEVELS, 300) == pytest.approx(0.7, abs=0.001)
