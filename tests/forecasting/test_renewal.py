import numpy as np
import pandas as pd
import pytest

from epilib import backtest, forecast
from epilib.forecasting import renewal
from epilib.forecasting.scores import summarise


def medians(daily):
    cases = pd.Series(np.cumsum(daily), pd.date_range("2023", periods=len(daily)))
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
