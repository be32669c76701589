"""From a simulated epidemic to the rows that an agency would publish, with their usual faults.

As in `simulator`, the chances and the ranges are our assumptions.
"""

import numpy as np
import pandas as pd
from numpy.random import Generator

from epilib.forecasting.learned.simulator import YEAR, between, wander
from epilib.forecasting.repair import Reports
from epilib.models import Array

SPACINGS = {1: 0.26, 7: 0.68, 3: 0.02, 14: 0.02, 30: 0.02}  # days between rows, and how common
_IRREGULAR = 3  # this spacing stands for rows on random days

# The share of all series that have each feature.
_SMOOTHED = 0.02  # the counts were smoothed, or come from a model
_CHANGE_OF_REPORTERS = 0.15
_HOLIDAY = 0.4
_BACKLOGS = 0.3


def counted(rng: Generator, expected: Array) -> Array:
    """Draw reported cases: noisy, clustered, fewer on some weekdays, and at times late.

    Parameters
    ----------
    rng
        The source of random numbers.
    expected
        The expected new cases on each day.

    Returns
    -------
    ndarray
        The whole number of cases that are reported on each day.

    Examples
    --------
    >>> cases = counted(np.random.default_rng(0), np.full(28, 10.0))
    >>> len(cases), bool((cases == cases.round()).all())
    (28, True)
    """
    if rng.random() < _SMOOTHED:
        return np.diff(np.cumsum(expected).round(), prepend=0)
    days = len(expected)
    mean = expected * np.exp(_log_noise(rng, expected))
    if rng.random() < _CHANGE_OF_REPORTERS:
        day_of_change = rng.integers(days)
        mean[:day_of_change] *= between(rng, 0.15, 2)
    overdispersion = between(rng, 0.03, 3)
    cases = rng.poisson(rng.gamma(mean / overdispersion, overdispersion)).astype(float)

    if rng.random() < _HOLIDAY:
        _add_yearly_holiday(rng, cases)
    if rng.random() < _BACKLOGS:
        _add_backlogs(rng, cases)
    return cases


def _log_noise(rng: Generator, expected: Array) -> Array:
    """The log of the factor by which each day's reporting departs from the usual."""
    days = len(expected)
    weeks = days // 7 + 1
    size = between(rng, 0.03, 0.55) * (1 + expected.mean()) ** -0.1  # large systems are steadier
    by_week = size * rng.uniform(0.2, 0.8) * rng.standard_t(df=5, size=weeks).clip(-6, 6)
    by_day = size * rng.uniform(0.3, 1.5) * rng.standard_normal(days)
    lasting = size * rng.uniform(0, 1) * wander(rng, days, memory=between(rng, 5, 30))
    by_weekday = between(rng, 0.03, 0.5) * rng.standard_normal(7)
    return by_week.repeat(7)[:days] + by_day + lasting + np.resize(by_weekday, days)


def _add_yearly_holiday(rng: Generator, cases: Array) -> None:
    length = int(rng.integers(5, 15))
    share = rng.uniform(0.1, 0.6)
    made_up = rng.random()
    for start in np.arange(rng.uniform(0, YEAR), len(cases), YEAR).astype(int):
        _hold_back(rng, cases, start, length, share, made_up)


def _add_backlogs(rng: Generator, cases: Array) -> None:
    days_between = between(rng, 40, 400)
    count = rng.poisson(len(cases) / days_between)
    for start in rng.integers(len(cases), size=count):
        share = min(rng.uniform(0.3, 1.5), 1)  # often no case at all is reported
        made_up = float(rng.random() < 0.7)
        length = int(rng.integers(2, 14))
        _hold_back(rng, cases, start, length, share, made_up)


def _hold_back(
    rng: Generator, cases: Array, start: int, length: int, share: float, made_up: float
) -> None:
    """Withhold a `share` of some days' cases, and report the part `made_up` just afterwards."""
    end = start + length
    held = rng.binomial(cases[start:end].astype(int), share)
    cases[start:end] -= held
    cases[end : end + 1] += np.round(made_up * held.sum())


def published(rng: Generator, cases: Array) -> Reports:
    """Turn daily cases into running totals by day, week, fortnight or month, or on random days.

    Parameters
    ----------
    rng
        The source of random numbers.
    cases
        The reported cases on each day.

    Returns
    -------
    Reports
        The rows, of which the first is a total of zero.

    Examples
    --------
    >>> published(np.random.default_rng(0), np.ones(21)).totals.tolist()
    [0.0, 7.0, 14.0, 21.0]
    """
    spacing = rng.choice(list(SPACINGS), p=list(SPACINGS.values()))
    if spacing == _IRREGULAR:
        has_row = rng.random(len(cases)) < rng.uniform(0.15, 0.8)
        days = np.r_[0, np.flatnonzero(has_row) + 1]
    else:
        days = np.arange(0, len(cases) + 1, spacing)
    totals = np.cumsum(np.r_[0, cases])
    return Reports(pd.Timestamp("2000-01-01"), days, totals[days])


def incomplete(rng: Generator, reports: Reports) -> Reports:
    """Give the rows as first published, when some of the latest cases have yet to come in.

    Parameters
    ----------
    rng
        The source of random numbers.
    reports
        The final rows.

    Returns
    -------
    Reports
        The same rows, of which the latest lack up to 70% of their cases.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> final = published(rng, np.full(70, 100.0))
    >>> bool(incomplete(rng, final).totals[-1] < final.totals[-1])
    True
    """
    middle_of_row = (reports.days[1:] + reports.days[:-1]) / 2
    age = reports.days[-1] - middle_of_row
    missing_today = rng.uniform(0.1, 0.7)
    delay = between(rng, 2, 8)
    missing = missing_today * np.exp(-age / delay)
    new = np.round(np.diff(reports.totals) * (1 - missing))
    return Reports(reports.origin, reports.days, np.cumsum(np.r_[0, new]))
