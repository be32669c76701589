"""The forecast hubs' baseline. It takes the reports as they are, without repairs.

The method is that of COVIDhub-baseline and FluSight-baseline. Past changes from one week to the
next are taken with both signs. A week's step is drawn from their quantiles, with straight lines
between them, and the steps add up over the weeks. The median stays at last week's count.
"""

from functools import cache

import numpy as np

from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

PATHS = 4001  # so that each of LEVELS falls on a path, and the first week is exact
_EVENLY = np.linspace(0, 1, PATHS)


def baseline(history: History, weeks: int) -> Array:
    """Last week's count, plus sums of past weekly changes, cut at zero."""
    reports = history.reports
    weekly = np.diff(reports.on(np.arange(reports.days[-1], -1, -7)[::-1]))
    first = min(int(np.argmax(weekly != 0)), len(weekly) - 2)  # skip the weeks before the outbreak
    changes = np.diff(weekly[first:])
    both_signs = np.sort(np.concatenate([changes, -changes]))
    steps = np.interp(_EVENLY * (len(both_signs) - 1), np.arange(len(both_signs)), both_signs)
    sums = np.tri(weeks) @ steps.take(_shuffles(weeks))
    quantiles = np.sort(sums)[:, np.rint(LEVELS * (PATHS - 1)).astype(int)]
    symmetric = (quantiles - quantiles[:, ::-1]) / 2  # as they would be with endless paths
    return np.maximum(weekly[-1] + symmetric, 0)


@cache
def _shuffles(weeks: int) -> np.ndarray:
    """The step that each path takes in each week. Every step is taken once a week."""
    random = np.random.default_rng(0)
    return np.array([random.permutation(PATHS) for _ in range(weeks)])
