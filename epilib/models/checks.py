"""Input checks that the models share.

Each check takes its values as keywords, so that an error can name the argument that is wrong.
"""

import math
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_ONE_DAY = np.timedelta64(1, "D")


class FitError(ValueError):
    """The data admit no valid fit of the model. The message says why."""


def positive(**values: float) -> None:
    """Check that each value is a finite number above 0.

    Parameters
    ----------
    **values : float
        The values, each under the name that an error should give it.

    Examples
    --------
    >>> positive(population=0)
    Traceback (most recent call last):
    ValueError: population must be a finite number above 0, not 0
    """
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be a finite number above 0, not {value}")


def non_negative(**values: float) -> None:
    """Check that each value is a finite number, 0 or more.

    Parameters
    ----------
    **values : float
        The values, each under the name that an error should give it.

    Examples
    --------
    >>> non_negative(beta=0.3, gamma=-1)
    Traceback (most recent call last):
    ValueError: gamma must be a finite number, 0 or more, not -1
    """
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise ValueError(f"{name} must be a finite number, 0 or more, not {value}")


def fraction(**values: float) -> None:
    """Check that each value lies from 0 to 1.

    Parameters
    ----------
    **values : float
        The values, each under the name that an error should give it.

    Examples
    --------
    >>> fraction(k=5)
    Traceback (most recent call last):
    ValueError: k is a share and must lie from 0 to 1, not 5
    """
    for name, value in values.items():
        if not 0 <= value <= 1:
            raise ValueError(f"{name} is a share and must lie from 0 to 1, not {value}")


def whole(least: int, **values: int) -> None:
    """Check that each value is a whole number, `least` or more.

    Parameters
    ----------
    least : int
        The smallest value that is allowed.
    **values : int
        The values, each under the name that an error should give it.

    Examples
    --------
    >>> whole(1, days=2.5)
    Traceback (most recent call last):
    ValueError: days must be a whole number, 1 or more, not 2.5
    """
    for name, value in values.items():
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number, {least} or more, not {value}")


def daily_totals(totals: ArrayLike, days: int = 1) -> Array:
    """Check that running totals have one finite number for each day, and return them as floats.

    Parameters
    ----------
    totals : array or Series
        Running totals. If they carry dates, each date must be the day after the one before.
        Without dates, they are taken to be daily.
    days : int
        The fewest days that the caller can work with.

    Returns
    -------
    array
        The totals, without their dates.

    Raises
    ------
    ValueError
        If a total is missing, or the dates are not consecutive days.
    FitError
        If there are fewer than `days` totals.

    Examples
    --------
    >>> daily_totals([3, 5, 9]).tolist()
    [3.0, 5.0, 9.0]
    """
    X = np.asarray(totals, dtype=float)
    if X.ndim != 1 or not np.isfinite(X).all():
        raise ValueError(
            "totals must be one finite number a day: fill or drop the missing ones, "
            "and drop them only at either end"
        )
    if isinstance(totals, pd.Series):
        _check_consecutive_days(_dates_of(totals.index))
    if len(X) < days:
        raise FitError(f"{days} days of totals are needed, and there are {len(X)}")
    return X


def _dates_of(index: pd.Index) -> NDArray[np.datetime64]:
    """The calendar dates of an index, or none if it does not hold dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex([label.isoformat()[:10] for label in index])
    elif index.inferred_type == "string" and index.str.fullmatch(r"\d{4}-\d\d-\d\d").all():
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex):
        return np.array([], dtype="datetime64[D]")
    if index.tz is not None:
        index = index.tz_localize(None)  # local dates, which summer time does not disturb
    return index.to_numpy().astype("datetime64[D]")


def _check_consecutive_days(dates: NDArray[np.datetime64]) -> None:
    """The papers' procedures count rows as days, so any other spacing would mislead them."""
    breaks = np.flatnonzero(np.diff(dates) != _ONE_DAY)
    if len(breaks):
        row = breaks[0]
        raise ValueError(
            f"this procedure needs one row for each day, in order, but {dates[row]} is followed "
            f"by {dates[row + 1]}. Use epilib.fit, which also takes weekly rows, or give a total "
            "for every day"
        )
