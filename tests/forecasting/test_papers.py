from functools import partial

import numpy as np
import pandas as pd
import pytest

from epilib import backtest
from epilib.forecasting import papers
from epilib.forecasting.repair import History, Reports, repair
from epilib.forecasting.scores import LAPLACE, QUANTILES
from epilib.models import FitError
from epilib.models.exponents import Exponents
from epilib.models.sir import SIR

EVERY_METHOD = {
    name: partial(papers.with_bands, name) for name in papers.METHODS | papers.OWN_PROCEDURES
}


def history_of(weekly):
    daily = np.repeat(weekly, 7) / 7
    reports = Reports(pd.Timestamp("2023"), np.arange(len(daily) + 1), np.cumsum([0, *daily]))
    return History(reports, daily, 1, [])


def scale_of(quantiles):
    """The bands' scale, from the first week's top quantile and its median."""
    return (np.sqrt(quantiles[0, -1]) - np.sqrt(quantiles[0, 11])) / LAPLACE[-1]


def test_the_bands_are_the_errors_of_past_forecasts_on_the_weeks_that_followed_them(monkeypatch):
    monkeypatch.setitem(papers.METHODS, "same", lambda X, days: np.full(days, 10_000 / 7))
    # In square roots, the forecast is 100, and the last four weeks missed it by 10, 20, 30 and 40.
    quantiles = papers.with_bands("same", history_of(np.square([5, 5, 110, 120, 130, 140])), 4)
    misses = [[40], [30, 40], [20, 30, 40], [10, 20, 30, 40]]
    errors = [miss / np.sqrt(week) for row in misses for week, miss in enumerate(row, start=1)]
    assert quantiles[:, 11] == pytest.approx(10_000)
    assert scale_of(quantiles) == pytest.approx(papers.WIDENING * np.mean(errors))


def test_a_past_forecast_sees_nothing_after_its_own_date(monkeypatch):
    seen = []

    def spy(X, days):
        seen.append(X)
        return np.ones(days)

    monkeypatch.setitem(papers.METHODS, "spy", spy)
    weekly = np.array([70, 140, 350, 280, 700, 420, 910, 630])
    papers.with_bands("spy", history_of(weekly), 4)
    papers.with_bands("spy", history_of([*weekly[:-1], 99_999]), 4)
    assert [len(X) for X in seen[:5]] == [57, 50, 43, 36, 29]
    # Another last week changes today's totals, and not even the smoothing of the earlier ones.
    unchanged = [np.array_equal(one, other) for one, other in zip(seen[:5], seen[5:], strict=True)]
    assert unchanged == [False, True, True, True, True]


def test_a_past_fit_that_fails_gives_the_error_of_repeating_its_last_week(monkeypatch):
    def only_today(X, days):
        if len(X) < 22:
            raise FitError("too early")
        return np.full(days, 1e4)

    monkeypatch.setitem(papers.METHODS, "late", only_today)
    quantiles = papers.with_bands("late", history_of(np.square([10, 20, 40])), 1)
    assert scale_of(quantiles) == pytest.approx(papers.WIDENING * (20 + 10 + 30 / 2**0.5) / 3)


def test_shared_fits_change_no_forecast_in_any_order_of_dates_and_series(year):
    shared = papers.sharing_fits(EVERY_METHOD)
    stops = [("Italy", "05-30"), ("Italy", "05-16"), ("Belarus", "05-16"), ("Belarus", "05-30")]
    for country, date in stops:
        history = repair(Reports.of(year[country][: f"2020-{date}"]))
        for name in "exponents", "delay-paper":
            assert np.array_equal(shared[name](history, 4), EVERY_METHOD[name](history, 4))


def test_a_back_test_fits_each_week_once(year, monkeypatch):
    lengths = []

    def spy(X, days):
        lengths.append(len(X))
        return np.ones(days)

    monkeypatch.setitem(papers.METHODS, "delay", spy)
    backtest(year.Italy, pd.date_range("2020-05-02", periods=3, freq="7D"), "delay")
    assert len(lengths) == len(set(lengths)) == papers.PAST_WEEKS + 3


def test_no_method_sees_the_weeks_after_its_date_while_later_dates_are_tested_too(year):
    altered = year.Italy.copy()
    altered["2020-05-03":] *= 3
    dates = ["2020-05-02", "2020-05-16"]
    real, other = (backtest(s, dates, EVERY_METHOD).forecasts for s in (year.Italy, altered))
    first = real.reference_date == dates[0]
    assert real.loc[first, QUANTILES].equals(other.loc[first, QUANTILES])
    assert not real.loc[~first, QUANTILES].equals(other.loc[~first, QUANTILES])


def test_the_sir_papers_procedure_agrees_with_solving_its_equations():
    totals = 5289 + 4301 / 7 * np.arange(-7, 1)
    run = SIR(beta=4301 / 7 / 5289, gamma=1 / 14, population=1e9).simulate(5289, days=28)
    daily = papers.OWN_PROCEDURES["sir-paper"](totals, 28)
    assert daily == pytest.approx(-np.diff(run.S), rel=1e-3)


def test_the_nine_steps_carry_an_exact_curve_on():
    totals = Exponents(M=1e6, C=(9000, 30), alpha=(0.2, 0.05))(np.arange(108))
    daily = papers.OWN_PROCEDURES["exponents-paper"](totals[:80], 28)
    assert daily == pytest.approx(np.diff(totals[79:]), rel=1e-4)
