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


@dataclass(frozen=True, eq=False)
class Outlook:
    """`peak` is the middle of the wave's highest week so far, which had `highest` cases."""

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
        """The reported total, plus the next half year of the `exponents` model. It may not fit."""
        X = smooth(self.history.totals)
        peak = (self.peak - self.history.reports.origin).days
        # The curve cannot hold a plateau before the wave: start where cases last were low.
        low = np.flatnonzero(np.diff(X[:peak]) < self.highest / 7 / 10)
        X = X[low[-1] :] - X[low[-1]] if len(low) else X
        to_come = METHODS["exponents"](X, LONGEST_WAVE)
        return float(self.history.reports.totals[-1] + to_come.sum())


def outlook(history: History) -> Outlook:
    totals, origin = history.totals, history.reports.origin
    start = wave_start(totals)
    weekly = (totals[7:] - totals[:-7])[start:]
    top = int(np.argmax(weekly))
    since = len(weekly) - 1 - top + 3  # days from the middle of that week
    middle = start + top + 4
    # Weeks spread from one longer report are all alike, so the highest may be the last of them.
    days = history.reports.days
    row = np.searchsorted(days, middle)
    if days[row] - days[row - 1] > 7:
        since = days[-1] - days[row] + 3
        middle = (days[row - 1] + days[row] + 1) // 2
    stage = 0 if since < 7 else 1 if since < 21 else 2 if weekly[-1] > weekly[top] / 2 else 3
    first, peak = origin + pd.to_timedelta([start, middle], unit="D")
    return Outlook(history, first, peak, float(weekly[top]), STAGES[stage])


def chance_of_rise(quantiles: Array, last_week: float) -> float:
    """That a week with these quantiles has more cases. Counts are whole, and a tie is no rise."""
    return float(1 - np.interp(round(last_week) + 0.5, quantiles, LEVELS, 0, 1))


class Growth(NamedTuple):
    """New cases go as exp(rate · days). `low` and `high` bound the rate with 95% confidence."""

    rate: float
    low: float
    high: float
    days: int  # between the two weeks, or longer periods, that were compared


def growth(history: History) -> Growth | None:
    """The last week against the week two before it; None if the two have under 5 cases.

    A week's log count has the variance 1 / count + k. The extra noise k is measured by the second
    differences of the last 12 weeks, which steady growth leaves at zero. Whole weeks cancel the
    weekdays' rhythm. Rows that are further apart take the place of weeks.
    """
    width = min(max(7, round(history.spacing)), len(history.daily) // 2)
    counts = np.diff(history.totals[::-width][:13][::-1]) + 0.5  # half a case gives zero a log
    apart = min(2, len(counts) - 1)
    before, last = counts[-1 - apart], counts[-1]
    if before + last < 6:
        return None
    bends = np.diff(np.log(counts), 2)
    poisson = 1 / counts[2:] + 4 / counts[1:-1] + 1 / counts[:-2]
    weights = 1 / (poisson + 0.1)  # weeks with few cases say little about k
    excess = weights @ (bends**2 - poisson) / 6
    k = (max(excess, 0) + 10 * 0.1**2) / (weights.sum() + 10)  # as if one more week showed 10%
    t = stdtrit(2 + len(bends) / 2, 0.975)  # the bends overlap, and so count half
    margin = np.sqrt(1.96**2 * (1 / before + 1 / last) + t**2 * 2 * k)
    change, days = np.log(last / before), apart * width
    return Growth(change / days, (change - margin) / days, (change + margin) / days, days)
