import numpy as np
import pandas as pd
import pytest

from epilib import forecast
from epilib.forecasting.scores import LEVELS

pytestmark = pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")


def quantiles(weekly):
    dates = pd.date_range("2023", periods=len(weekly) + 1, freq="W")
    table = forecast(pd.Series(np.cumsum([0, *weekly]), dates), "baseline")
    return table.value.to_numpy().reshape(4, 23)


def test_changes_of_one_size_give_an_even_spread_and_then_a_triangle():
    first, second, *_ = quantiles([120, 130])
    assert first == pytest.approx(120 + 20 * LEVELS)
    assert second[:12] == pytest.approx(110 + 20 * np.sqrt(2 * LEVELS[:12]), abs=0.4)


def test_it_agrees_with_the_hubs_recipe_run_on_many_paths(year):
    weekly = year.Italy["2020-02-29":"2020-07-04":7].diff().dropna().to_numpy()
    changes, random = np.diff(weekly), np.random.default_rng(1)
    steps = np.quantile(np.r_[changes, -changes], random.random((4, 100_000)))
    theirs = np.maximum(weekly[-1] + np.quantile(steps.cumsum(axis=0), LEVELS, axis=1).T, 0)
    ours = quantiles(weekly)
    assert (ours[:, 11] == weekly[-1]).all()
    assert ours == pytest.approx(theirs, rel=0.04, abs=0.03 * changes.std())
