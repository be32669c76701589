"""Where a series stands in its current wave, judged without hindsight, and the wave's final size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib.forecasting.papers import wave_start
from epilib.forecasting.repair import History
from epilib.models.regularised import fit_exponents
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
        """Only in the last stage does notebook 06 find that the peak and final size can be known."""
        return self.stage == STAGES[-1]

    def final_size(self) -> float:
        """The series' total when this wave is over: the reported total, and what is still to come.

        That rest is from the regularised curve of three exponents. Raises `FitError` without a fit.
        """
        start = (self.start - self.history.reports.origin).days
        X = smooth(self.history.totals)[start:]
        X = X - X[0] if start else X
        X = X[X >= X[-1] / 100]
        curve = fit_exponents(X, n=3).curve
        return float(self.history.reports.totals[-1] + curve.M - curve(len(X)))


def outlook(history: History) -> Outlook:
    totals, origin = history.totals, history.reports.origin
    start = wave_start(totals)
    weekly = (totals[7:] - totals[:-7])[start:]
    top = int(np.argmax(weekly))
    since = len(weekly) - 1 - top + 3  # days from the middle of that week
    stage = 0 if since < 7 else 1 if since < 21 else 2 if weekly[-1] > weekly[top] / 2 else 3
    first, peak = origin + pd.to_timedelta([start, start + top + 4], unit="D")
    return Outlook(history, first, peak, float(weekly[top]), STAGES[stage])
