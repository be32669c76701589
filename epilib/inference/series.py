"""Check a user's dated series once, at the edge, and say what is doubtful about it."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib._messages import Message, Remedy
from epilib.models import Array

MAX_YEARS = 200  # a longer span comes from a mistyped date

_DAY = np.timedelta64(1, "D")
_MINUTE = np.timedelta64(1, "m")
_MINUTES_IN_HOUR = 60
_TIME_ZONE_STEP = 15  # minutes: every time zone is a whole number of quarter hours from UTC
_EARLIEST_MIDNIGHT = 10 * _MINUTES_IN_HOUR  # in UTC, that of the easternmost time zone
_LONDON_MIDNIGHTS = [0, 23 * _MINUTES_IN_HOUR]  # in UTC, in winter and in summer

# Totals are revised down now and then. New cases fall in about every second row.
_MOST_FALLING_ROWS = 0.1
_MOST_LOST_TO_FALLS = 0.5  # as a share of the largest value
_NAME_OF_NEW_CASES = re.compile(r"(?<![a-z])(new[ _-]?(cases?|deaths?)|daily|weekly|incidence)")
_USE_NEW_CASES = Remedy("pass cumulative=False", "pass --no-cumulative")

NOT_WHOLE = (
    "Some counts are not whole numbers. The method assumes counts of cases, and gives wrong "
    "results for rates or percentages: multiply a rate by its population first."
)


class SeriesWarning(UserWarning):
    """A series may not hold what it is taken for. The message gives the remedy."""


class CheckedSeries(NamedTuple):
    """Running totals on whole days, in order, and any doubts about them."""

    dates: np.ndarray
    totals: Array
    doubts: list[str]


def running_totals(cases: pd.Series, cumulative: bool = True) -> pd.Series:
    """Check a dated series, and give it as running totals on whole days.

    Parameters
    ----------
    cases : Series
        Counts on a DatetimeIndex, in any order. Empty rows are dropped.
    cumulative : bool
        True for running totals. False for new cases, each row holding those of the period that
        ends on its date. The result then starts with a total of 0, one period before the first.

    Returns
    -------
    Series
        The running totals, sorted by date.

    Warns
    -----
    SeriesWarning
        If the values look like new cases or like rates, or the dates may be a day early.

    Examples
    --------
    >>> new = pd.Series([5, 8], pd.to_datetime(["2020-03-08", "2020-03-15"]))
    >>> running_totals(new, cumulative=False).tolist()
    [0.0, 5.0, 13.0]
    """
    checked = check_series(cases, cumulative)
    for doubt in checked.doubts:
        warnings.warn(doubt, SeriesWarning, stacklevel=3)
    index = pd.DatetimeIndex(checked.dates.astype("datetime64[us]"), name="date")
    return pd.Series(checked.totals, index, name=cases.name)


def check_series(cases: pd.Series, cumulative: bool = True) -> CheckedSeries:
    """Do what `running_totals` does, but return arrays and doubts, and warn of nothing."""
    if not isinstance(cumulative, bool | np.bool_):
        raise ValueError(f"cumulative must be True or False, not {cumulative!r}")
    values = _numbers(cases)
    index = cases.index if cases.index.tz is None else cases.index.tz_localize(None)
    times = index.values
    kept = np.flatnonzero(~np.isnan(values) & ~np.isnat(times))
    if not len(kept):
        raise ValueError("the series is empty: give one with dates and counts")
    kept = kept[np.argsort(times[kept], kind="stable")]
    values = values[kept]

    dates, doubts = _whole_days(times[kept], cases.index.tz)
    _refuse_impossible_rows(dates, values)
    whole = values.round()
    if (values != whole).any() and not np.allclose(values, whole, rtol=1e-12, atol=1e-9):
        doubts.append(NOT_WHOLE)
    if cumulative:
        doubts += _signs_of_new_cases(values, cases.name)
        return CheckedSeries(dates, values, doubts)

    if "reading" in cases.attrs and len(values) > 2 and (np.diff(values) >= 0).all():
        doubts.append(
            "The series never falls, and seems to come from epilib.read_cases, which gives "
            "running totals whatever the file holds. If so, leave out cumulative=False."
        )
    return _summed(dates, values, doubts)


def _numbers(cases: pd.Series) -> Array:
    if not isinstance(cases, pd.Series) or not isinstance(cases.index, pd.DatetimeIndex):
        raise ValueError(
            "cases must be a pandas Series of running totals on a DatetimeIndex, "
            "such as epilib.read_cases returns"
        )
    if cases.dtype == np.float64:  # the usual case, which needs no search for missing values
        return np.asarray(cases.values)
    try:
        return cases.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"cases must hold numbers only: {error}") from error


def _whole_days(times: np.ndarray, zone: object) -> tuple[np.ndarray, list[str]]:
    """The day of each time, and a doubt if the times look like local midnights stored as UTC."""
    dates = times.astype("datetime64[D]")
    minutes = (times - dates) / _MINUTE
    may_be_utc = zone is None or pd.Timestamp("2020-07-01", tz=zone).tzname() == "UTC"
    if not may_be_utc or not minutes.any():
        return dates, []

    clock_times = np.unique(minutes)
    if clock_times.tolist() == _LONDON_MIDNIGHTS:  # nothing else gives this pair
        return dates + _DAY * (minutes > 0), []

    # Summer time gives a second clock time, an hour from the first.
    like_midnights = np.ptp(clock_times) <= _MINUTES_IN_HOUR
    like_midnights &= not (clock_times % _TIME_ZONE_STEP).any()
    if like_midnights and clock_times[0] >= _EARLIEST_MIDNIGHT:
        return dates, [
            f"The rows are timed at {pd.Timestamp(times[-1]):%H:%M}. If those are local midnights "
            "stored as UTC, every date is a day early. Convert them to their own time zone first, "
            "as with cases.tz_convert('Asia/Tokyo'), after tz_localize('UTC') if they have none."
        ]
    return dates, []


def _refuse_impossible_rows(dates: np.ndarray, values: Array) -> None:
    repeated = dates[1:][dates[1:] == dates[:-1]]
    if len(repeated):
        raise ValueError(
            f"{repeated[0]} occurs twice: keep one row for each date. If the times are in UTC, "
            "convert them to their own time zone first, with tz_convert"
        )
    infinite = dates[np.isinf(values)]
    if len(infinite):
        raise ValueError(f"the total on {infinite[0]} is infinite: drop it")
    if (dates[-1] - dates[0]) / _DAY > 366 * MAX_YEARS:
        raise ValueError(f"the dates span over {MAX_YEARS} years: look for a mistyped one")


def _signs_of_new_cases(values: Array, name: object) -> list[str]:
    """Why these totals look like new cases, if they do.

    New cases that rise in every row are also the totals of some other outbreak. Only the name
    can give those away.
    """
    changes = np.diff(values)
    if not len(changes):
        return []
    falls = -changes[changes < 0]
    falls_often = len(falls) >= _MOST_FALLING_ROWS * len(changes)
    falls_far = len(falls) > 1 and falls.sum() >= _MOST_LOST_TO_FALLS * values.max()
    if falls_often or falls_far:
        return [_like_new_cases(f"falls in {len(falls)} of its {len(values)} rows")]
    # A column of new cases keeps its name when it is summed, but then starts no higher than
    # its next few steps.
    starts_high = values[0] > changes[:2].sum()
    if starts_high and _NAME_OF_NEW_CASES.search(str(name).lower()):
        return [_like_new_cases(f"is named {name!r}")]
    return []


def _like_new_cases(sign: str) -> Message:
    return Message(
        "The series {sign}, so it looks like new cases, yet it is taken as running totals. "
        "If the series holds new cases, {remedy}.",
        sign=sign,
        remedy=_USE_NEW_CASES,
    )


def _summed(dates: np.ndarray, new: Array, doubts: list[str]) -> CheckedSeries:
    """Running totals from new cases, starting at 0 one period before the first row."""
    if len(dates) < 2:
        raise ValueError("one row of new cases does not show how long a period is: give more rows")
    gaps = np.diff(dates)
    usual_gap = np.sort(gaps)[(len(gaps) - 1) // 2]
    after_gap = dates[1:][gaps >= 2 * usual_gap]
    if len(after_gap):
        doubts.append(
            f"Rows are missing before {after_gap[-1]}. That row is taken to hold all the new cases "
            "since the row before it: if it does not, fill in the missing rows."
        )
    start = dates[0] - min(gaps[0], usual_gap)
    return CheckedSeries(np.append(start, dates), np.append(0, new).cumsum(), doubts)
