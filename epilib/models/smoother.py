"""Smoothers of running totals: our reconstruction of the papers' own, and the moving mean."""

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, daily_totals, whole


def never_falling(totals: ArrayLike) -> Array:
    """Where a total was later revised down, lower the earlier totals to it."""
    return np.minimum.accumulate(daily_totals(totals)[::-1])[::-1]


def smooth(totals: ArrayLike, incubation: int = 7, passes: int = 30) -> Array:
    """Move the cases that stick out above a local geometric progression to earlier days.

    The papers give three rules. Cases move only into the past, so the result is never below X.
    They move by at most the incubation period, so it is never above X(t + incubation). None is
    made or lost, so it ends at the last X. Totals that fall are first made `never_falling`.
    """
    X = never_falling(totals)
    whole(0, incubation=incubation, passes=passes)
    if len(X) < 15:  # too short to tell a progression from the days of the week
        return X
    t = np.arange(len(X))
    ceiling = X[np.minimum(t + incubation, t[-1])]
    middle = t.clip(7, t[-1] - 7)
    reach = np.minimum([[1], [2], [3]], np.minimum(t, t[::-1]))
    earlier, later = t - reach, t + reach
    power = reach.astype(float)
    smoothed = X
    for _ in range(passes):
        # The progression's ratio at t compares the week after with the week before.
        week = smoothed[7:] - smoothed[:-7] + 1
        ratio = (week[middle] / week[middle - 7]) ** (1 / 7)
        # Share the cases of the 2, 4 and 6 days around t as that progression would.
        low, high = smoothed[earlier], smoothed[later]
        two, four, six = low + (high - low) / (1 + ratio**power)
        shared = (two + four + six) / 3
        smoothed = np.maximum.accumulate(np.minimum(np.maximum(shared, X), ceiling))
    return smoothed


def moving_mean(totals: ArrayLike, days: int = 7) -> Array:
    """The centred mean over an odd number of days, narrowed at the ends to the days there are."""
    whole(1, days=days)
    if days % 2 == 0:
        raise ValueError(f"a centred mean needs an odd number of days, not {days}")
    X = daily_totals(totals)
    t = np.arange(len(X))
    half = np.minimum(days // 2, np.minimum(t, t[::-1]))
    sums = np.cumsum(np.r_[0, X])
    return (sums[t + half + 1] - sums[t - half]) / (2 * half + 1)
