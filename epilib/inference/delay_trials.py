"""Forecasts of the delay model under the choices that its papers leave open, and their measures.

Notebook 03 makes thousands of such forecasts to check the papers' claims. There a failed fit counts
as an infinite error, so the forecasts here are infinite where `fit_delay` would raise `FitError`.
"""

import math
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from epilib.inference.errors import error_of_cases_added
from epilib.models.baroyan_rvachev import BaroyanRvachev
from epilib.models.checks import Array, FitError, daily_totals, whole
from epilib.models.delay import Delay, fit_delay, fit_line, growth_ratio

Window: TypeAlias = int | Literal["whole wave"]

WAVE_STARTS_AT = 100  # cases: a window of the whole wave starts when the total reaches this
ACCEPTABLE_ERROR = 0.10  # of the total: our reading of the article's "acceptable accuracy"


def window_days(window: Window, totals: ArrayLike) -> int:
    """Count the days in a regression's window.

    Parameters
    ----------
    window : int or "whole wave"
        A number of days, or all the days from the 100th case on.
    totals : array_like
        Daily running totals.

    Returns
    -------
    int

    Examples
    --------
    >>> window_days("whole wave", [10, 50, 100, 180, 300])
    3
    """
    if window == "whole wave":
        return int(np.count_nonzero(daily_totals(totals) >= WAVE_STARTS_AT))
    if isinstance(window, str):
        raise ValueError(f'window must be a number of days or "whole wave", not {window!r}')
    return window


def forecast_totals(
    totals: ArrayLike,
    days: int,
    lag: int,
    window: Window,
    K: float | None = None,
    implicit: bool = False,
) -> Array:
    """Fit the delay model to the latest totals, and run it forward.

    Parameters
    ----------
    totals : array_like
        Daily running totals up to the forecast's date, already smoothed.
    days : int
        How many days to forecast.
    lag, K, implicit
        As for `fit_delay`.
    window : int or "whole wave"
        The days in the regression. With K given there is only a level to fit, so the window may
        be as short as one day.

    Returns
    -------
    ndarray
        The totals on the following days, all infinite if the fit fails.

    Examples
    --------
    >>> steady = 100 * np.arange(20)
    >>> forecast_totals(steady, days=2, lag=7, window=5, K=1e10).round().tolist()
    [2000.0, 2100.0]
    >>> forecast_totals(steady, days=2, lag=7, window=5).tolist()
    [inf, inf]
    """
    X = daily_totals(totals)
    length = window_days(window, X)
    try:
        if K is not None and length in (1, 2):
            model = _fit_level(X, lag, length, K, implicit)
        else:
            model = fit_delay(X, lag, length, K, implicit).model
    except FitError:
        return np.full(days, math.inf)
    return model.extend(X, days)


def _fit_level(X: Array, lag: int, window: int, K: float, implicit: bool) -> Delay:
    """The least-squares a for a given K, on a window that is too short for `fit_delay`."""
    days_ahead = 0 if implicit else 1
    W, X_of_W = growth_ratio(X[-(lag + window + days_ahead) :], lag, implicit)
    if W.sum() <= 0 or X[-1] >= K:
        raise FitError("the window has no new cases, or nobody is left to infect")
    susceptible = K - X_of_W
    a = susceptible @ W / np.sum(susceptible**2)
    return Delay(float(a), K, lag, implicit)


def total_with_infectiousness(
    totals: ArrayLike, days: int, g: ArrayLike, window: Window, K: float | None = None
) -> float:
    """Forecast as `forecast_totals` does, when infectiousness changes during the illness.

    The number infectious is then the sum of g(τ) times the new cases of τ days ago. The regression
    is otherwise the same, and the Baroyan–Rvachev model runs the forecast.

    Parameters
    ----------
    totals : array_like
        Daily running totals up to the forecast's date, already smoothed.
    days : int
        How many days ahead to forecast.
    g : array_like
        The infectiousness at the ages τ = 0, 1, ... A flat g of l days gives the delay model.
    window : int or "whole wave"
        The days in the regression.
    K : float, optional
        The population. Without it, K is fitted.

    Returns
    -------
    float
        The total `days` days ahead, which is infinite if the fit fails.

    Examples
    --------
    >>> steady = 100 * np.arange(20)
    >>> round(total_with_infectiousness(steady, days=10, g=[3, 2, 1], window=5, K=1e10))
    2900
    """
    X = daily_totals(totals)
    g = np.asarray(g, dtype=float)
    length = window_days(window, X)
    whole(1, window=length)
    new_cases = np.diff(X, prepend=0)
    infectious = np.convolve(new_cases, g)

    k = np.arange(len(g), len(X) - 1)[-length:]
    k = k[infectious[k] > 0]
    W = new_cases[k + 1] / infectious[k]
    try:
        a, K, _ = fit_line(W, X[k], last_total=X[-1], K=K)
    except FitError:
        return math.inf

    # The forecast is an epidemic among those who are left, seeded by the latest cases.
    susceptible = K - X[-1]
    city = BaroyanRvachev(lam=a * susceptible, rho=susceptible, alpha=1)
    newest_first = new_cases[::-1]
    cases_added = city.discrete(newest_first[: len(g)], g, days)[-1]
    return float(X[-1] + cases_added)


def is_acceptable(forecast: float, reported: float, known: float) -> bool:
    """Judge whether a total is within 10%, and closer than a forecast of no more cases.

    Parameters
    ----------
    forecast, reported : float
        The total that was forecast for a date, and the total that was reported on it.
    known : float
        The total that was reported on the day of the forecast.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_acceptable(forecast=1030, reported=1050, known=1000)
    True
    >>> is_acceptable(forecast=1110, reported=1050, known=1000)
    False
    """
    if reported == known:  # no forecast can beat "no more cases"
        return False
    near = abs(forecast - reported) <= ACCEPTABLE_ERROR * reported
    beats_no_more_cases = abs(error_of_cases_added(forecast, reported, known)) < 1
    return bool(near and beats_no_more_cases)


def spread(forecasts: ArrayLike) -> float:
    """Measure how far apart several forecasts of one number are.

    Parameters
    ----------
    forecasts : array_like

    Returns
    -------
    float
        (largest − smallest) / median, which is infinite if any of the fits failed.

    Examples
    --------
    >>> spread([90, 100, 120])
    0.3
    """
    values = np.asarray(forecasts, dtype=float)
    if not np.isfinite(values).all():
        return math.inf
    return float(np.ptp(values) / np.median(values))


def ratio_of_median_errors(errors: ArrayLike, rival_errors: ArrayLike) -> float:
    """Compare a paper's choice with its rival, by their median absolute errors.

    Parameters
    ----------
    errors, rival_errors : array_like
        The errors of the same forecasts, made each way. A failed fit has an infinite error.

    Returns
    -------
    float
        The paper's median over the rival's. It is infinite if most of the paper's fits fail. It
        is NaN if only the rival's do, because that says nothing about the paper's choice.

    Examples
    --------
    >>> ratio_of_median_errors([-1, 2, math.inf], [4, -8, 3])
    0.5
    """
    median = np.median(np.abs(errors))
    rival_median = np.median(np.abs(rival_errors))
    if math.isinf(median):
        return math.inf
    if math.isinf(rival_median):
        return math.nan
    return float(median / rival_median)
