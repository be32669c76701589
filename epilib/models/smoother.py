"""Smoothers of running totals: our reconstruction of the papers' own, and two moving means.

The papers only sketch their smoother. It approximates the daily cases by short geometric
progressions, and takes what sticks out above them for cases that were found late. They give three
rules: cases move only into the past, they move by at most the incubation period, and none is made
or lost. `smooth` obeys these rules. Its details are ours.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, daily_totals, whole

# The smoother at its usual strength.
INCUBATION = 7  # days
PASSES = 30

# The smoother at full strength, since the exponents paper prescribes stronger smoothing for hard
# data. Fourteen days is the longest lag that the papers consider.
FULL_INCUBATION = 14  # days
FULL_PASSES = 1000

_WEEK = 7
_FEWEST_DAYS = 2 * _WEEK + 1  # with fewer, a progression cannot be told from the weekly rhythm
_REACHES = (1, 2, 3)  # a progression runs this many days to either side of a day
_SERIES_AT_ONCE = 48  # more would outgrow the processor's cache, and be slower


def never_falling(totals: ArrayLike) -> Array:
    """Where a total was later revised down, lower the earlier totals to it.

    Parameters
    ----------
    totals : array_like
        Running totals, one for each day.

    Returns
    -------
    ndarray
        For each day, the lowest total reported on that day or later.

    Examples
    --------
    >>> never_falling([1, 5, 9, 4, 6]).tolist()
    [1.0, 4.0, 4.0, 4.0, 6.0]
    """
    latest_first = daily_totals(totals)[::-1]
    return np.minimum.accumulate(latest_first)[::-1]


def smooth(totals: ArrayLike, incubation: int = INCUBATION, passes: int = PASSES) -> Array:
    """Move the cases that stick out above a local geometric progression to earlier days.

    Parameters
    ----------
    totals : array_like
        Running totals X, one for each day. Totals that fall are first made `never_falling`.
    incubation : int
        The most days by which a case may move.
    passes : int
        How often the cases are shared out again. More passes give a smoother result.

    Returns
    -------
    ndarray
        Smoothed totals, which lie between X(t) and X(t + incubation) and end at the last X.
        A series of fewer than 15 days is not smoothed.

    References
    ----------
    *The approximation of an isolated epidemic process wave using a combination of exponents*,
    Vestsi NAN Belarusi, physics and mathematics series 57(4), 2021, 391–400: comment on step 0.

    Examples
    --------
    The cases of each weekend are reported on the Monday, and the smoother moves them back.

    >>> totals = np.cumsum([100, 100, 100, 100, 0, 0, 300] * 7)
    >>> np.diff(smooth(totals))[20:27].round().tolist()
    [100.0, 100.0, 100.0, 100.0, 100.0, 100.0, 100.0]
    """
    return smooth_many([totals], incubation, passes)[0]


def smooth_many(
    series: Iterable[ArrayLike], incubation: int = INCUBATION, passes: int = PASSES
) -> list[Array]:
    """Apply `smooth` to each of many series, several times as fast as a loop would.

    Parameters
    ----------
    series : iterable of array_like
        Running totals. The series may differ in length, and none affects another.
    incubation, passes : int
        As for `smooth`.

    Returns
    -------
    list of ndarray
        The smoothed series, in the order given.

    Examples
    --------
    >>> totals = np.cumsum([100, 100, 100, 100, 0, 0, 300] * 7)
    >>> [len(smoothed) for smoothed in smooth_many([totals[:30], totals])]
    [30, 49]
    """
    whole(0, incubation=incubation, passes=passes)
    results = [never_falling(totals) for totals in series]

    # Series of like length go together, so that little work is spent on padding.
    long_enough = [i for i, totals in enumerate(results) if len(totals) >= _FEWEST_DAYS]
    long_enough.sort(key=lambda i: len(results[i]))
    for first in range(0, len(long_enough), _SERIES_AT_ONCE):
        group = long_enough[first : first + _SERIES_AT_ONCE]
        rows = _smooth_together([results[i] for i in group], incubation, passes)
        for i, row in zip(group, rows, strict=True):
            results[i] = row[: len(results[i])]
    return results


def _smooth_together(series: list[Array], incubation: int, passes: int) -> Array:
    """The smoothed series as the rows of a table, each padded with its last total."""
    lengths = np.array([[len(totals)] for totals in series])
    last_day = lengths - 1
    day = np.arange(lengths.max())
    shape = (len(series), len(day))

    # The first two rules: a total may not fall below the report, or pass a later report.
    reports = np.concatenate(series)
    first_report = np.cumsum(lengths, axis=0) - lengths
    floor = reports[first_report + np.minimum(day, last_day)].ravel()
    ceiling = reports[first_report + np.minimum(day + incubation, last_day)].ravel()

    # The work is done on the rows laid end to end. These arrays keep each day within its own row.
    row_start = len(day) * np.arange(len(series))[:, None]
    middle = (row_start + day.clip(_WEEK, last_day - _WEEK)).ravel()
    week_earlier = middle - _WEEK
    days_from_an_end = np.minimum(day, last_day - day).ravel()
    has_room = {reach: days_from_an_end[reach:-reach] >= reach for reach in _REACHES}

    smoothed = floor
    for _ in range(passes):
        # The progression's daily ratio compares the week after a day with the week before it.
        # One case is added to each week, so that an empty week gives a ratio too.
        next_week = smoothed[_WEEK:] - smoothed[:-_WEEK] + 1
        ratio = (next_week[middle] / next_week[week_earlier]) ** (1 / _WEEK)

        # Share the cases of the 2, 4 and 6 days around each day as that progression would, and
        # average the three. Near an end, the longest reach that has room stands in for the others.
        shared = smoothed.copy()
        sum_of_shared = np.zeros(len(smoothed))
        growth = np.ones(len(smoothed))
        for reach in _REACHES:
            growth *= ratio
            earlier = smoothed[: -2 * reach]
            later = smoothed[2 * reach :]
            between = earlier + (later - earlier) / (1 + growth[reach:-reach])
            np.copyto(shared[reach:-reach], between, where=has_room[reach])
            sum_of_shared += shared

        proposed = sum_of_shared / len(_REACHES)
        allowed = np.minimum(np.maximum(proposed, floor), ceiling)
        smoothed = np.maximum.accumulate(allowed.reshape(shape), axis=1).ravel()
    return smoothed.reshape(shape)


def moving_mean(totals: ArrayLike, days: int = 7) -> Array:
    """The centred moving mean, narrowed at both ends to the days that there are.

    Parameters
    ----------
    totals : array_like
        Running totals, one for each day.
    days : int
        The width of the mean, which must be odd.

    Returns
    -------
    ndarray
        One mean for each day. The first and the last total are unchanged.

    Examples
    --------
    >>> moving_mean([0, 3, 9, 12], days=3).tolist()
    [0.0, 4.0, 8.0, 12.0]
    """
    whole(1, days=days)
    if days % 2 == 0:
        raise ValueError(f"a centred mean needs an odd number of days, not {days}")
    X = daily_totals(totals)
    day = np.arange(len(X))
    days_from_an_end = np.minimum(day, day[::-1])
    reach = np.minimum(days // 2, days_from_an_end)
    return _mean_between(X, day - reach, day + reach)


def trailing_mean(totals: ArrayLike, days: int = 3) -> Array:
    """The mean of each day's total and those just before it.

    It lags the reports by (days − 1) / 2 days, and so does a curve that is fitted to it.

    Parameters
    ----------
    totals : array_like
        Running totals, one for each day.
    days : int
        The width of the mean. At the start it is narrowed to the days that there are.

    Returns
    -------
    ndarray
        One mean for each day.

    Examples
    --------
    >>> trailing_mean([0, 3, 9, 12], days=3).tolist()
    [0.0, 1.5, 4.0, 8.0]
    """
    whole(1, days=days)
    X = daily_totals(totals)
    day = np.arange(len(X))
    return _mean_between(X, np.maximum(day - days + 1, 0), day)


def _mean_between(X: Array, first: np.ndarray, last: np.ndarray) -> Array:
    """The means of X from each first day to the matching last day, both included."""
    sums = np.cumsum(np.r_[0, X])
    return (sums[last + 1] - sums[first]) / (last - first + 1)
