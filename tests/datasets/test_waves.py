"""First waves, on made-up series whose dates and rates are known."""

import numpy as np
import pandas as pd
import pytest

from epilib.datasets import pinned
from epilib.datasets.waves import first_wave, isolated_waves, weekly_mean

DATES = pd.date_range("2020-01-01", "2020-12-31")


def daily(peak="2020-04-01", height=5000, growth=0.1, decay=0.05):
    """New cases that grow exponentially to a peak, and then decay exponentially."""
    t = (DATES - pd.Timestamp(peak)).days.to_numpy()
    return pd.Series(height * np.exp(np.minimum(growth * t, -decay * t)), DATES)


def test_the_weekly_mean_is_centred_on_its_day():
    new = daily()
    expected = new.rolling(7, center=True).mean()
    np.testing.assert_allclose(weekly_mean(new.cumsum())[4:], expected[4:], atol=1e-8)


def test_the_rates_of_growth_and_decay_are_recovered():
    wave = first_wave(daily(growth=0.12, decay=0.04).cumsum())
    assert (wave.growth_rate(), wave.decay_rate()) == pytest.approx((0.12, 0.04), rel=1e-6)


def test_a_lone_wave_has_its_dates_height_and_size():
    new = daily(growth=0.1, decay=0.1)
    totals = new.cumsum()
    wave = first_wave(totals)
    assert totals.shift()[wave.start] < 100 <= totals[wave.start]
    assert (wave.peak, wave.end) == (pd.Timestamp("2020-04-01"), pd.Timestamp("2020-08-31"))
    assert wave.height == pytest.approx(new["2020-03-29":"2020-04-04"].mean())
    assert wave.final_size == pytest.approx(5000 / np.tanh(0.05), rel=1e-3)
    assert wave.isolated


def test_a_wave_ends_in_the_trough_before_a_higher_one():
    new = daily(decay=0.05) + daily(peak="2020-08-29", height=5000, growth=0.05)
    new["2020-08-20":] *= 4
    wave = first_wave(new.cumsum())
    assert (wave.peak.month, wave.end) == (4, pd.Timestamp("2020-06-15"))  # halfway between them


@pytest.mark.parametrize(
    "new",
    [0 * daily(), daily(height=90), daily(decay=0.005), daily(peak="2020-07-10", decay=0.1)],
    ids=["no cases", "too low", "never falls to a fifth", "peaks in July"],
)
def test_some_series_have_no_first_wave(new):
    assert first_wave(new.cumsum()) is None


@pytest.mark.parametrize(
    "new",
    [
        daily(growth=0.5),
        daily(decay=0.2) + daily(peak="2020-05-25", height=4000, growth=0.2),
        daily().mask(DATES == "2020-03-01", 16_000),
        daily().mask(DATES == "2020-04-10", -6000),
    ],
    ids=["sudden", "soon followed", "a backlog", "a large correction"],
)
def test_some_waves_are_not_isolated(new):
    assert not first_wave(new.cumsum()).isolated


def test_italys_first_wave_peaked_late_in_march_and_came_to_about_240_000():
    wave = first_wave(pinned.johns_hopkins()["Italy"])
    assert pd.Timestamp("2020-03-20") <= wave.peak <= pd.Timestamp("2020-03-28")
    assert wave.final_size == pytest.approx(240_000, rel=0.02)
    assert wave.isolated


def test_the_isolated_waves_differ_only_in_the_length_of_their_rise():
    long = isolated_waves()
    every = isolated_waves(long_rise=False)
    assert len(long) == 23
    assert list(long) == [country for country, wave in every.items() if wave.isolated]
    assert {"Austria", "Switzerland"} <= every.keys() - long.keys()
    for country, wave in every.items():
        assert (wave.end - wave.peak).days >= 42
        assert ((wave.peak - wave.start).days >= 28) == (country in long)
    assert "France" not in every  # its reports have a day of over three times the peak
