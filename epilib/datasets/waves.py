"""Describe a first wave from daily totals. This uses hindsight, so it must not feed a forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DAY = pd.Timedelta(days=1)


def weekly_mean(totals: pd.Series) -> pd.Series:
    """New cases a day, as the centred mean of 7 days."""
    return (totals.shift(-3) - totals.shift(4)) / 7


@dataclass(frozen=True, eq=False)
class Wave:
    """A first wave: `start` is the first day with 100 cases in all, `height` the peak's mean."""

    totals: pd.Series
    start: pd.Timestamp
    peak: pd.Timestamp
    end: pd.Timestamp
    height: float
    isolated: bool

    @property
    def final_size(self) -> float:
        return float(self.totals[self.end])

    def growth_rate(self) -> float:
        """The log-slope of the 7-day mean, from `start` until it reaches half of its peak."""
        rise = weekly_mean(self.totals)[self.start : self.peak]
        return _log_slope(rise[: max((rise >= self.height / 2).idxmax(), self.start + 6 * DAY)])

    def decay_rate(self) -> float:
        """Minus that slope, from falling below half of the peak to below a tenth, or to `end`."""
        fall = weekly_mean(self.totals)[self.peak : self.end]
        fall = fall[(fall < self.height / 2).idxmax() :]
        return -_log_slope(fall[fall.cummin() >= self.height / 10])


def first_wave(totals: pd.Series) -> Wave | None:
    """The wave that peaks before July 2020 at 100 a day or more and then ends, if there is one.

    The wave ends at the lowest 7-day mean between first falling below a fifth of the peak and
    next passing half of it, or 31 August. It is isolated if it ends 42 days or more after the
    peak, began 28 days or more before, and has no day above 3 times or below minus the peak.
    """
    mean = weekly_mean(totals)[:"2020-08-31"]
    peak = mean[:"2020-06-30"].idxmax()
    height, after = float(mean[peak]), mean[peak:]
    if height < 100 or after.min() >= height / 5:
        return None
    trough = after[(after < height / 5).idxmax() :]
    end = trough[trough.cummax() <= height / 2].idxmin()
    if mean[:end].max() > height:  # still rising at the end of June
        return None
    start = (totals >= 100).idxmax()
    tame = totals.diff()[:end].dropna().between(-height, 3 * height).all()
    isolated = tame and end - peak >= 42 * DAY and peak - start >= 28 * DAY
    return Wave(totals, start, peak, end, height, bool(isolated))


def _log_slope(mean: pd.Series) -> float:
    mean = mean[mean > 0]
    return float(np.polyfit((mean.index - mean.index[0]).days, np.log(mean), 1)[0])
