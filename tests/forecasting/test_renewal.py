import numpy as np
import pandas as pd
import pytest

from epilib import backtest, forecast
from epilib.forecasting import renewal
from epilib.forecasting.repair import Reports, repair
from epilib.forecasting.scores import summarise


def medians(daily):
    cases = pd.Series(np.cumsum(daily).round(), pd.date_range("2023", periods=len(daily)))
    return forecast(cases, "renewal", 8).value.to_numpy()[11::23]


@pytest.mark.parametrize("rate", [-0.05, 0, 0.05])
def test_with_r_held_the_equation_carries_an_exponential_on(rate, monkeypatch):
    monkeypatch.setattr(renewal, "HALF_LIFE", np.inf)
    daily = 1e6 * np.exp(rate * np.arange(42 + 56))
    assert medians(daily[:42]) == pytest.approx(daily[42:].reshape(8, 7).sum(axis=1), rel=1e-3)


@pytest.mark.parametrize("rate", [-0.05, 0.05])
def test_as_r_drifts_to_1_a_trend_levels_off(rate):
    share = np.diff(np.log(medians(1e4 * np.exp(rate * np.arange(42))))) / (7 * rate)
    assert share[0] > 0.2 and (np.diff(share) < 0).all() and 0 < share[-1] < 0.01


def test_it_beats_the_baseline_on_the_first_waves_with_honest_bands(year):
    countries = year.loc[:, year.loc["2020-08-31"] >= 10_000]
    dates = pd.date_range("2020-04-04", "2020-08-29", freq="14D")
    forecasts = backtest(countries, dates, "renewal").forecasts
    scores = summarise(forecasts).loc["renewal"]
    assert scores.pooled <= 0.85 and scores["95% coverage"] >= 0.9 and not forecasts.failed.any()


def history(weekly):
    dates = pd.date_range("2023", periods=len(weekly) + 1, freq="W")
    return repair(Reports.of(pd.Series(np.cumsum([0, *weekly]), dates)), complete=True)


@pytest.mark.parametrize("control", [renewal.flat, renewal.damped_trend])
def test_the_controls_differ_from_renewal_in_their_medians_alone(control):
    rising = history([5000, 7000, 6500, 9000, 11_000])
    ours = renewal.renewal(rising, 4) + 2
    theirs = control(rising, 4) + 2
    assert theirs / theirs[:, [11]] == pytest.approx(ours / ours[:, [11]])
    assert theirs[:, 11] != pytest.approx(ours[:, 11], rel=0.001)


def test_the_damped_trend_halves_the_growth_each_week_and_the_flat_forecast_has_none():
    rising = history([1e6, 1e6, 1e6, 1e6, 1.2e6])
    expected = 1.2e6 * 1.2 ** np.array([0.5, 0.75, 0.875])
    assert renewal.damped_trend(rising, 3)[:, 11] == pytest.approx(expected, rel=1e-5)
    assert renewal.flat(rising, 3)[:, 11] == pytest.approx(1.2e6)
