"""Where a series stands in its current wave, without hindsight, and the wave's final size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib.forecasting.papers import LONGEST_WAVE, METHODS, wave_start
from epilib.forecasting.repair import History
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
    stage = 0 if since < 7 else 1 if since < 21 else 2 if weekly[-1] > weekly[top] / 2 else 3
    first, peak = origin + pd.to_timedelta([start, start + top + 4], unit="D")
    return Outlook(history, first, peak, float(weekly[top]), STAGES[stage])
