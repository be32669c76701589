"""Describe a first wave from daily totals. This uses hindsight, so it must not feed a forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib.datasets import pinned

DAY = pd.Timedelta(days=1)

# What counts as a first wave.
_START_CASES = 100  # a wave starts on the first day with this total
_LATEST_PEAK = "2020-06-30"
_LATEST_END = "2020-08-31"
_LOWEST_PEAK = 100  # cases a day
# What makes it isolated.
_SHORTEST_RISE = 28 * DAY
_SHORTEST_FALL = 42 * DAY
_WILDEST_DAY = 3  # times the peak's height
# The growth rate is measured over at least a week.
_SHORTEST_GROWTH = 6 * DAY


def weekly_mean(totals: pd.Series) -> pd.Series:
    """New cases a day, as the centred mean of 7 days.

    Parameters
    ----------
    totals : pandas.Series
        Running totals, with a row a day.

    Returns
    -------
    pandas.Series
        The mean for each day. It is missing on the first four days and the last three.

    Examples
    --------
    >>> weekly_mean(pd.Series(range(0, 90, 10))).dropna().tolist()
    [10.0, 10.0]
    """
    return (totals.shift(-3) - totals.shift(4)) / 7


@dataclass(frozen=True, eq=False)
class Wave:
    """A first wave, as `first_wave` finds it.

    Attributes
    ----------
    totals : pandas.Series
        The running totals in which the wave was found, with the days after its end.
    start, peak, end : pandas.Timestamp
        The first day with 100 cases in all, the day of the highest 7-day mean, and the low point
        after it.
    height : float
        The 7-day mean at the peak, in cases a day.
    isolated : bool
        Whether the wave has a long rise, a long fall and no wild day. See `first_wave`.
    """

    totals: pd.Series
    start: pd.Timestamp
    peak: pd.Timestamp
    end: pd.Timestamp
    height: float
    isolated: bool

    @property
    def final_size(self) -> float:
        """The total on the day that the wave ends."""
        return float(self.totals[self.end])

    def growth_rate(self) -> float:
        """The log-slope of the 7-day mean, from `start` until it reaches half of its peak."""
        rise = weekly_mean(self.totals)[self.start : self.peak]
        half_way_up = (rise >= self.height / 2).idxmax()
        last_day = max(half_way_up, self.start + _SHORTEST_GROWTH)
        return _log_slope(rise[:last_day])

    def decay_rate(self) -> float:
        """Minus that slope, from falling below half of the peak to below a tenth, or to `end`."""
        fall = weekly_mean(self.totals)[self.peak : self.end]
        half_way_down = (fall < self.height / 2).idxmax()
        tail = fall[half_way_down:]
        above_a_tenth = tail.cummin() >= self.height / 10
        return -_log_slope(tail[above_a_tenth])


def first_wave(totals: pd.Series) -> Wave | None:
    """Find the wave that peaks before July 2020 at 100 cases a day or more, and then ends.

    The wave ends at the lowest 7-day mean between first falling below a fifth of the peak and
    next passing half of it, or 31 August. It is isolated if it ends 42 days or more after the
    peak, began 28 days or more before, and has no day above 3 times or below minus the peak.

    Parameters
    ----------
    totals : pandas.Series
        Running totals of COVID-19 cases, with a dated row a day.

    Returns
    -------
    Wave or None
        None if there is no such wave.

    Examples
    --------
    >>> wave = first_wave(pinned.country("Italy"))
    >>> str(wave.peak.date()), wave.isolated
    ('2020-03-23', True)
    """
    mean = weekly_mean(totals)[:_LATEST_END]
    peak = mean[:_LATEST_PEAK].idxmax()
    height = float(mean[peak])
    after_peak = mean[peak:]
    is_low = after_peak < height / 5
    if height < _LOWEST_PEAK or not is_low.any():
        return None

    from_first_low = after_peak[is_low.idxmax() :]
    trough = from_first_low[from_first_low.cummax() <= height / 2]
    end = trough.idxmin()
    still_rising_in_july = mean[:end].max() > height
    if still_rising_in_july:
        return None

    start = (totals >= _START_CASES).idxmax()
    isolated = peak - start >= _SHORTEST_RISE and _ends_cleanly(totals, peak, end, height)
    return Wave(totals, start, peak, end, height, isolated)


def isolated_waves(*, long_rise: bool = True) -> dict[str, Wave]:
    """Find the isolated first waves of COVID-19 in the pinned data.

    Parameters
    ----------
    long_rise : bool
        Keep only the waves whose total passed 100 at least 28 days before the peak, as a forecast
        from before the peak needs. These are the waves for which `Wave.isolated` is true. False
        also takes in compact waves, such as Austria's and Switzerland's.

    Returns
    -------
    dict of str to Wave
        The waves by country, in alphabetical order. Each holds the totals to the end of 2020.

    Examples
    --------
    >>> "Austria" in isolated_waves()
    False
    >>> "Austria" in isolated_waves(long_rise=False)
    True
    """
    waves = {}
    for country, totals in pinned.johns_hopkins()[:"2020-12-31"].items():
        wave = first_wave(totals)
        if wave is None or (long_rise and not wave.isolated):
            continue
        if _ends_cleanly(totals, wave.peak, wave.end, wave.height):
            waves[str(country)] = wave
    return waves


def _ends_cleanly(totals: pd.Series, peak: pd.Timestamp, end: pd.Timestamp, height: float) -> bool:
    """Whether the fall is long, and no day up to its end is a backlog or a large revision."""
    new_cases = totals.diff()[:end].dropna()
    no_wild_day = new_cases.between(-height, _WILDEST_DAY * height).all()
    return bool(no_wild_day and end - peak >= _SHORTEST_FALL)


def _log_slope(mean: pd.Series) -> float:
    """The slope per day of a straight line through the logarithms of the positive values."""
    positive = mean[mean > 0]
    days = (positive.index - positive.index[0]).days
    slope, _ = np.polyfit(days, np.log(positive), deg=1)
    return float(slope)
