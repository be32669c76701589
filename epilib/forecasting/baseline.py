"""The forecast hubs' baseline. It takes the reports as they are, without repairs."""

import numpy as np

from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

DRAWS = 2000


def baseline(history: History, weeks: int) -> Array:
    """Last week's count, plus sums of past weekly changes drawn with both signs, cut at zero."""
    reports = history.reports
    weekly = np.diff(reports.on(np.arange(reports.days[-1], -1, -7)[::-1]))
    first = min(int(np.argmax(weekly != 0)), len(weekly) - 2)  # skip the weeks before the outbreak
    changes = np.diff(weekly[first:])
    draws = np.random.default_rng(0).choice(np.r_[changes, -changes], (weeks, DRAWS)).cumsum(axis=0)
    sums = np.sort(np.hstack([draws, -draws]))  # mirrored, so that the median is last week's count
    place = LEVELS * (2 * DRAWS - 1)
    middle = (sums[:, np.floor(place).astype(int)] + sums[:, np.ceil(place).astype(int)]) / 2
    return np.maximum(weekly[-1] + middle, 0)
