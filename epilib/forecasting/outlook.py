"""Where a series stands, without hindsight: its growth, its wave, and the wave's final size."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epilib.forecasting.papers import LONGEST_WAVE, METHODS, wave_start
from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import Array
from epilib.models.smoother import smooth

STAGES = (
    "at or before its peak",
    "under three weeks past its highest week",
    "three weeks past, still above half of it",
    "three weeks past, and below half of it",
)
_DAYS_FROM_MIDDLE = 3  # from the middle day of a week to its last
_LOW_SHARE = 0.1  # of the peak's daily cases: a day with fewer is before the wave

# The growth rate's interval.
_NOISE_PERIODS = 12  # the latest weeks, from which the noise is measured
_HALF_A_CASE = 0.5  # added to each count, so that zero has a log
_FEWEST_CASES = 5  # in the two weeks that are compared
_BEND_VARIANCE = 6  # of a second difference, in variances of one value: 1² + 2² + 1²
_TYPICAL_BEND_VARIANCE = 0.1  # so that no week's weight passes 10, however many its cases
_PRIOR_WEIGHT = 10  # as if one more week with many cases had been seen,
_PRIOR_NOISE = 0.1  # and had shown an extra noise of 10%
_PRIOR_DEGREES_OF_FREEDOM = 2
_NORMAL_CRITICAL_VALUE = 1.96  # for 95%


@dataclass(frozen=True, eq=False)
class Outlook:
    """The current wave, as it can be seen on the last day of a series.

    Attributes
    ----------
    history : History
        The repaired series.
    start : pandas.Timestamp
        The day on which the wave began.
    peak : pandas.Timestamp
        The middle of its highest week so far.
    highest : float
        The cases of that week.
    stage : str
        One of `STAGES`.
    """

    history: History
    start: pd.Timestamp
    peak: pd.Timestamp
    highest: float
    stage: str

    @property
    def settled(self) -> bool:
        """Only in the last stage does notebook 06 find that peak and final size can be known."""
        return self.stage == STAGES[-1]

    def final_size(self) -> float:
        """The reported total, plus the next half year of the `exponents` model.

        It raises `FitError` if the model has no valid fit.
        """
        X = smooth(self.history.totals)
        peak_day = (self.peak - self.history.reports.origin).days
        # The curve cannot hold a plateau before the wave: start where cases last were low.
        low_days = np.flatnonzero(np.diff(X[:peak_day]) < _LOW_SHARE * self.highest / 7)
        if len(low_days):
            first_day = low_days[-1]
            X = X[first_day:] - X[first_day]
        to_come = METHODS["exponents"](X, LONGEST_WAVE)
        return float(self.history.reports.totals[-1] + to_come.sum())


def outlook(history: History) -> Outlook:
    """Find the current wave's start, its highest week so far, and its stage.

    Parameters
    ----------
    history : History
        The repaired series.

    Returns
    -------
    Outlook

    Examples
    --------
    >>> from epilib.datasets import pinned
    >>> from epilib.forecasting.repair import Reports, repair
    >>> outlook(repair(Reports.of(pinned.country("Italy")[:"2020-05-15"]))).stage
    'three weeks past, and below half of it'
    """
    totals = history.totals
    start_day = wave_start(totals)
    wave = totals[start_day:]
    weekly = wave[7:] - wave[:-7]  # for each day from a week after the start, the week up to it
    top = int(np.argmax(weekly))
    highest = float(weekly[top])
    peak_day = start_day + 7 + top - _DAYS_FROM_MIDDLE
    days_past_peak = len(totals) - 1 - peak_day

    # Weeks spread from one longer report are all alike, so the highest may be the last of them.
    report_days = history.reports.days
    row = np.searchsorted(report_days, peak_day)
    period_start = int(report_days[row - 1])
    period_end = int(report_days[row])
    if period_end - period_start > 7:
        days_past_peak = report_days[-1] - period_end + _DAYS_FROM_MIDDLE
        peak_day = (period_start + period_end + 1) // 2

    if days_past_peak < 7:
        stage = STAGES[0]
    elif days_past_peak < 21:
        stage = STAGES[1]
    elif weekly[-1] > highest / 2:
        stage = STAGES[2]
    else:
        stage = STAGES[3]

    origin = history.reports.origin
    start = origin + pd.Timedelta(days=start_day)
    peak = origin + pd.Timedelta(days=peak_day)
    return Outlook(history, start, peak, highest, stage)


def chance_of_rise(quantiles: Array, last_week: float) -> float:
    """Give the probability that a forecast week has more cases than the last. A tie is no rise.

    Parameters
    ----------
    quantiles : ndarray
        The week's forecast, with one quantile for each of `scores.LEVELS`.
    last_week : float
        The count to compare it with.

    Returns
    -------
    float
        The probability, which is 0 or 1 beyond the outermost quantiles.

    Examples
    --------
    >>> round(chance_of_rise(1000 * LEVELS, last_week=300), 2)
    0.7
    """
    between_tie_and_rise = round(last_week) + 0.5  # counts are whole
    chance_of_no_rise = np.interp(between_tie_and_rise, quantiles, LEVELS, left=0, right=1)
    return float(1 - chance_of_no_rise)


class Growth(NamedTuple):
    """New cases go as exp(rate · days). `low` and `high` bound the rate with 95% confidence."""

    rate: float
    low: float
    high: float
    days: int  # between the two weeks, or longer periods, that were compared


def growth(history: History) -> Growth | None:
    """Measure the growth rate, by the last week against the week two before it.

    Whole weeks cancel the weekdays' rhythm. Rows that are further apart take the place of weeks.
    A week's log count has the variance 1 / count + k, where k is the noise beyond Poisson's.

    Parameters
    ----------
    history : History
        The repaired series.

    Returns
    -------
    Growth or None
        The rate per day with its interval, or None if the two weeks have under 5 cases.

    Examples
    --------
    >>> from epilib.forecasting.repair import Reports, repair
    >>> daily = 1000 * np.exp(0.03 * np.arange(60))
    >>> totals = pd.Series(daily.cumsum(), pd.date_range("2023", periods=60))
    >>> round(float(growth(repair(Reports.of(totals))).rate), 3)
    0.03
    """
    period = min(max(7, round(history.spacing)), len(history.daily) // 2)
    period_ends = history.totals[::-period][: _NOISE_PERIODS + 1][::-1]
    counts = np.diff(period_ends) + _HALF_A_CASE
    periods_apart = min(2, len(counts) - 1)
    before = counts[-1 - periods_apart]
    last = counts[-1]
    if before + last < _FEWEST_CASES + 2 * _HALF_A_CASE:
        return None

    extra_variance, degrees_of_freedom = _extra_noise(counts)
    poisson_part = _NORMAL_CRITICAL_VALUE**2 * (1 / before + 1 / last)
    extra_part = stdtrit(degrees_of_freedom, 0.975) ** 2 * 2 * extra_variance
    margin = np.sqrt(poisson_part + extra_part)

    change = np.log(last / before)
    days = periods_apart * period
    return Growth(
        rate=change / days, low=(change - margin) / days, high=(change + margin) / days, days=days
    )


def _extra_noise(counts: Array) -> tuple[float, float]:
    """The variance k of the log counts beyond Poisson's, and its degrees of freedom.

    It is measured by the bends, or second differences, which steady growth leaves at zero.
    """
    bends = np.diff(np.log(counts), n=2)
    poisson_variance = 1 / counts[2:] + 4 / counts[1:-1] + 1 / counts[:-2]
    weights = 1 / (poisson_variance + _TYPICAL_BEND_VARIANCE)  # few cases say little about k
    weighted_excess = weights @ (bends**2 - poisson_variance) / _BEND_VARIANCE
    prior_excess = _PRIOR_WEIGHT * _PRIOR_NOISE**2
    variance = (max(weighted_excess, 0) + prior_excess) / (weights.sum() + _PRIOR_WEIGHT)
    degrees_of_freedom = _PRIOR_DEGREES_OF_FREEDOM + len(bends) / 2  # the bends overlap
    return variance, degrees_of_freedom
