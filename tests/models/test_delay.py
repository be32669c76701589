"""Both forms of the delay model against their defining equations."""

import numpy as np
import pandas as pd
import pytest

from epilib.models import FitError
from epilib.models.delay import Delay, fit_delay, growth_ratio

A, K, LAG = 2e-6, 1e5, 10
both_forms = pytest.mark.parametrize("implicit", [False, True], ids=["article", "abstract"])


def wave(implicit, days, seed=1.0):
    start = seed * np.arange(1, LAG + 2)
    return np.r_[start, Delay(A, K, LAG, implicit).extend(start, days)]


def test_the_articles_form_satisfies_its_equation():
    X, k = wave(False, 150), np.arange(LAG, LAG + 150)
    np.testing.assert_allclose(X[k + 1] - X[k], A * (X[k] - X[k - LAG]) * (K - X[k]), rtol=1e-8)


def test_the_abstracts_form_satisfies_its_equation():
    X, k = wave(True, 150), np.arange(LAG + 1, LAG + 151)
    np.testing.assert_allclose(X[k] - X[k - 1], A * (X[k] - X[k - LAG]) * (K - X[k]), rtol=1e-7)


def test_the_abstracts_form_never_passes_k_however_fast_the_spread():
    X = Delay(a=5 / K, K=K, lag=3, implicit=True).extend([1, 2, 3, 4], 30)
    assert np.diff(X).min() > -1e-9
    assert 0.99 * K < X[-1] <= K * (1 + 1e-12)


@both_forms
def test_the_rates_are_those_measured_at_the_two_ends_of_a_wave(implicit):
    model, X = Delay(A, K, LAG, implicit), wave(implicit, 500, seed=1e-4)
    slopes = np.diff(np.log(np.diff(X[:260])))
    assert slopes[45] == pytest.approx(model.rate(), rel=1e-3)
    assert slopes[-1] == pytest.approx(model.rate(X[-1]), rel=1e-2)
    assert model.rate(X[-1]) < 0 < model.rate()


@both_forms
@pytest.mark.parametrize("window", [7, 28, None])
@pytest.mark.parametrize("given", [None, K])
def test_the_regression_recovers_exact_parameters(implicit, window, given):
    fit = fit_delay(wave(implicit, 70)[1:], LAG, window, given, implicit)
    assert (fit.model.a, fit.model.K, fit.r_squared) == pytest.approx((A, K, 1), rel=1e-8)
    assert (fit.model.lag, fit.model.implicit) == (LAG, implicit)


@both_forms
def test_the_window_uses_its_own_days_and_no_earlier_one(implicit):
    def fitted_after_spoiling(day):
        X = wave(implicit, 70)
        X[day] *= 0.9
        return fit_delay(X, LAG, window=14, implicit=implicit).model.K

    first = -(14 + LAG + (not implicit))
    assert fitted_after_spoiling(first - 1) == pytest.approx(K, rel=1e-9)
    assert fitted_after_spoiling(first) != pytest.approx(K, rel=1e-5)


@both_forms
def test_the_final_size_is_where_a_long_run_ends_from_any_day_of_it(implicit):
    model, X = Delay(A, K, LAG, implicit), wave(implicit, 2000)
    for day in (LAG + 1, 60, 2000):
        assert model.final_size(X[:day]) == pytest.approx(X[-1], rel=1e-8)


def test_with_short_steps_the_final_size_is_that_of_kermack_and_mckendrick():
    share = Delay(a=2 / 1000, K=1, lag=1000).final_size(np.linspace(0, 1e-7, 1001))
    assert share == pytest.approx(1 - np.exp(-2 * share), rel=1e-3)


def test_days_with_no_recent_case_are_left_out_of_the_ratio():
    W, X = growth_ratio([5, 5, 5, 7, 10, 16], lag=2)
    assert (W.tolist(), X.tolist()) == ([3 / 2, 6 / 5], [7, 10])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Delay(0, K, LAG), "^a must be"),
        (lambda: Delay(A, np.inf, LAG), "^K must be"),
        (lambda: Delay(A, K, 2.5), "^lag must be a whole number"),
        (lambda: Delay(A, K, 1, implicit=True), "^lag must be a whole number, 2 or more"),
        (lambda: Delay(A, K, 2).extend([3, 2, 1], 5), "must not fall"),
        (lambda: Delay(A, K, 2).extend([1, 2, 2 * K], 5), "must not exceed K"),
        (lambda: Delay(A, K, 2).extend([1, 2], 5), "3 days of totals are needed"),
        (lambda: Delay(5 / K, K, 2).final_size([1, 2, 3]), "aK is too large"),
        (lambda: Delay(A, K, 2).rate(K), "no exponential rate"),
        (lambda: fit_delay([1, np.nan, 3]), "fill or drop the missing"),
        (lambda: fit_delay(wave(False, 70), window=2), "^window must be"),
        (lambda: fit_delay(wave(False, 70), K=np.nan), "^K must be"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@pytest.mark.parametrize(
    ("totals", "given", "message"),
    [
        (np.arange(5), None, "12 days of totals are needed, and there are 5"),
        (np.full(40, 7), None, "fewer than three days"),
        (1.2 ** np.arange(40), None, "no positive K"),
        (np.arange(40), 30, "K = 30 is not above the 39 cases"),
    ],
)
def test_a_fit_that_fails_says_why(totals, given, message):
    with pytest.raises(FitError, match=message):
        fit_delay(totals, K=given)


def dated(totals, every):
    return pd.Series(totals, pd.date_range("2020-03-01", periods=len(totals), freq=every))


def test_a_daily_series_is_fitted_as_its_values_are():
    assert fit_delay(dated(wave(False, 70), "D")) == fit_delay(wave(False, 70))


@pytest.mark.parametrize(
    "series",
    [dated(wave(False, 70), "7D"), dated(wave(False, 70), "D").drop(pd.Timestamp("2020-05-10"))],
    ids=["weekly", "a day missing"],
)
def test_a_dated_series_that_is_not_daily_is_refused_with_the_remedy(series):
    with pytest.raises(ValueError, match=r"epilib\.fit"):
        fit_delay(series)
