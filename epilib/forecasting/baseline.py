"""The baseline forecast, which repeats last week's count. It takes the reports without repairs.

The method is that of the US COVID-19 Forecast Hub's baseline, COVIDhub-baseline. Past changes from
one week to the next are taken with both signs. A week's step is drawn from their quantiles, with
straight lines between them, and the steps add up over the weeks.

It is not FluSight-baseline, the influenza hub's, which has wider bands. So a score relative to
this baseline cannot be set beside the relative scores that FluSight publishes.
"""

from functools import cache

import numpy as np

from epilib.forecasting.repair import History, Reports
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

PATHS = 4001  # so that each of LEVELS falls on a path, and the first week is exact
_EVENLY = np.linspace(0, 1, PATHS)
_PATH_AT_LEVEL = np.rint(LEVELS * (PATHS - 1)).astype(int)


def baseline(history: History, weeks: int) -> Array:
    """Forecast last week's count, plus sums of past weekly changes, cut at zero.

    Parameters
    ----------
    history : History
        The series. Only its `reports` are used.
    weeks : int
        How many weeks to forecast.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import repair
    >>> totals = pd.Series([0, 120, 250], pd.date_range("2023", periods=3, freq="W"))
    >>> next_week = baseline(repair(Reports.of(totals)), weeks=1)[0]
    >>> next_week[[0, 11, 22]].round(1).tolist()  # the levels 0.01, 0.5 and 0.99
    [120.2, 130.0, 139.8]
    """
    weekly = _weeks_of_the_outbreak(history.reports)
    changes = np.diff(weekly)
    both_signs = np.sort(np.concatenate([changes, -changes]))
    ranks = np.arange(len(both_signs))
    steps = np.interp(_EVENLY * ranks[-1], ranks, both_signs)

    step_of_each_path = steps.take(_shuffles(weeks))  # by week and path
    paths = np.cumsum(step_of_each_path, axis=0)
    quantiles = np.sort(paths)[:, _PATH_AT_LEVEL]
    symmetric = (quantiles - quantiles[:, ::-1]) / 2  # as they would be with endless paths
    return np.maximum(weekly[-1] + symmetric, 0)


def _weeks_of_the_outbreak(reports: Reports) -> Array:
    """New cases in whole weeks up to the last row, from the first with a case: two at least."""
    week_ends = np.arange(reports.days[-1], -1, -7)[::-1]
    weekly = np.diff(reports.on(week_ends))
    first_with_a_case = int(np.argmax(weekly != 0))
    return weekly[min(first_with_a_case, len(weekly) - 2) :]


@cache
def _shuffles(weeks: int) -> np.ndarray:
    """The step that each path takes in each week. Every step is taken once a week."""
    random = np.random.default_rng(0)
    return np.array([random.permutation(PATHS) for _ in range(weeks)])
