import numpy as np
import pandas as pd
import pytest

from epilib.forecasting.outlook import STAGES, outlook
from epilib.forecasting.repair import Reports, repair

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
