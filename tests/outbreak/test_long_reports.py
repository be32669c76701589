"""The stage of a wave, from reports that each cover more than a week."""

import numpy as np
import pandas as pd
import pytest

from epilib.forecasting.outlook import STAGES, outlook
from epilib.forecasting.repair import Reports, repair


def wave_of(counts, freq):
    dates = pd.date_range(end="2025-06-30", periods=len(counts), freq=freq)
    return outlook(repair(Reports.of(pd.Series(np.cumsum(counts), dates)), complete=True))


@pytest.mark.parametrize("freq", ["ME", "14D", "28D"])
def test_a_rise_in_the_last_report_is_not_past_its_peak(freq):
    assert wave_of([400, 350, 640, 710, 2900], freq).stage == STAGES[0]


def test_a_monthly_peak_is_dated_by_the_middle_of_its_month():
    wave = wave_of([100, 400, 1500, 3000, 1800, 500], "ME")
    assert wave.settled and wave.peak == pd.Timestamp("2025-04-15")
