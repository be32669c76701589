"""The `renewal` forecast, and two controls that have its bands and no epidemic model.

`renewal` is the delay equation, run on from today's reproduction number R as that drifts back to 1:

    new cases on day t = R(t) · their mean over the LAG days before
    ln R(t) = ln R(0) · 2^(−t / HALF_LIFE)

The papers take R to be a (K − X) l, and must fit K. Here nothing is fitted, so nothing can fail.
The controls, `flat` and `damped_trend`, show how much of its score is owed to the equation.
All settings were chosen on weekly forecasts of COVID-19 in 91 countries, within 2020.
"""

import numpy as np

from epilib.forecasting.repair import History
from epilib.forecasting.scores import LAPLACE
from epilib.models import Array

LAG = 10  # days for which a case infects others, as in the delay article
HALF_LIFE = 5  # days in which ln R halves
DOUBT = 10  # cases added above and below the line, so that a handful leaves R near 1
WIDTH = 0.13  # of the first week's band for a smooth series, in logs
WIDTH_PER_NOISE = 0.22  # what each unit of recent noise adds to that
DAMPING = 0.5  # the share of a week's growth that `damped_trend` carries into the next

_DAYS_SEEN = 35
_LOWEST_R = 0.5
_HIGHEST_R = 2
_OFFSET = 2  # added to a weekly count before its log is taken, so that zero has one
_WIDTH_POWER = 2 / 3  # a band's width grows as this power of the horizon
_GREATEST_WIDTH = 1
_STEEPEST_GROWTH = 0.35  # in logs: `damped_trend` cuts a steeper weekly growth to this


def renewal(history: History, weeks: int) -> Array:
    """Forecast by the delay equation, with a reproduction number that drifts back to 1.

    Parameters
    ----------
    history : History
        The repaired series.
    weeks : int
        How many weeks to forecast.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import Reports, repair
    >>> steady = pd.Series(range(0, 6000, 100), pd.date_range("2023", periods=60))
    >>> renewal(repair(Reports.of(steady)), weeks=2)[:, 11].round().tolist()  # the medians
    [700.0, 700.0]
    """
    recent = _recent_days(history)
    daily = recent.tolist()

    last_week = range(_DAYS_SEEN - 7, _DAYS_SEEN)
    infectious = sum(sum(daily[day - LAG : day]) / LAG for day in last_week)
    R_today = (sum(daily[-7:]) + DOUBT) / (infectious + DOUBT)
    R_today = min(max(R_today, _LOWEST_R), _HIGHEST_R)

    for day in range(1, 7 * weeks + 1):
        R = R_today ** (0.5 ** (day / HALF_LIFE))
        daily.append(R * sum(daily[-LAG:]) / LAG)

    medians = _weekly(np.array(daily[_DAYS_SEEN:]))
    return _with_bands(medians, recent)


def flat(history: History, weeks: int) -> Array:
    """Forecast last week's count, with the bands of `renewal`. It is a control.

    Parameters
    ----------
    history : History
        The repaired series.
    weeks : int
        How many weeks to forecast.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import Reports, repair
    >>> totals = pd.Series([0, 800, 1800], pd.date_range("2023", periods=3, freq="W"))
    >>> flat(repair(Reports.of(totals)), weeks=2)[:, 11].round().tolist()  # the medians
    [1000.0, 1000.0]
    """
    return damped_trend(history, weeks, damping=0)


def damped_trend(history: History, weeks: int, damping: float = DAMPING) -> Array:
    """Carry last week's growth on, ever weaker, with the bands of `renewal`. It is a control.

    Parameters
    ----------
    history : History
        The repaired series.
    weeks : int
        How many weeks to forecast.
    damping : float
        Each week's growth, in logs, over that of the week before.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import Reports, repair
    >>> totals = pd.Series([0, 800, 1800], pd.date_range("2023", periods=3, freq="W"))
    >>> damped_trend(repair(Reports.of(totals)), weeks=2, damping=0.5)[:, 11].round().tolist()
    [1118.0, 1182.0]
    """
    recent = _recent_days(history)
    week_before, last_week = _weekly(recent)[-2:]
    growth = np.log((last_week + _OFFSET) / (week_before + _OFFSET))
    growth = np.clip(growth, -_STEEPEST_GROWTH, _STEEPEST_GROWTH)
    coming_growths = growth * damping ** np.arange(1, weeks + 1)
    medians = (last_week + _OFFSET) * np.exp(np.cumsum(coming_growths)) - _OFFSET
    return _with_bands(medians, recent)


def _recent_days(history: History) -> Array:
    """The last five weeks of new cases. A shorter series is taken as level before its start."""
    known = history.daily[-_DAYS_SEEN:]
    before_the_series = np.full(_DAYS_SEEN - len(known), known[:7].mean())
    return np.concatenate([before_the_series, known])


def _with_bands(medians: Array, recent: Array) -> Array:
    """Laplace quantiles on a log scale, which widen with the horizon and with recent noise."""
    changes_in_growth = np.diff(np.log(_weekly(recent) + _OFFSET), n=2)
    noise = np.abs(changes_in_growth).mean()
    horizon = np.arange(1, len(medians) + 1)
    width = (WIDTH + WIDTH_PER_NOISE * noise) * horizon**_WIDTH_POWER
    factors = np.exp(np.outer(np.minimum(width, _GREATEST_WIDTH), LAPLACE))
    quantiles = (medians[:, None] + _OFFSET) * factors - _OFFSET
    return np.maximum(quantiles, 0)


def _weekly(daily: Array) -> Array:
    return daily.reshape(-1, 7).sum(axis=1)
