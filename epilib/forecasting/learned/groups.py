"""Simulated groups of places with one disease, for the pooled forecast to learn from.

The places of a group follow a common epidemic, each with a size, a delay and a drift of its own.
In some groups they keep closely in step, and in others hardly at all. As in `simulator`, the
ranges are our assumptions, and times are in days.
"""

import numpy as np
from numpy.random import Generator

from epilib.forecasting.learned import simulator, surveillance
from epilib.forecasting.learned.simulator import between
from epilib.models import Array

_UNRELATED = 0.15  # the share of groups whose places have nothing in common
_SHARED_REPORTING = 0.5  # the share of groups whose places share holidays and backlogs
_SMOOTH_COUNT = 10_000  # cases a day, at which a count has next to no chance in it


def places(rng: Generator, common: Array, others: list[Array]) -> Array:
    """Simulate the expected cases in each place of a group.

    Parameters
    ----------
    rng
        The source of random numbers.
    common
        The expected cases by day of the epidemic that the places share.
    others
        Unrelated epidemics of the same family, from which each place takes a part of its own.

    Returns
    -------
    ndarray
        The expected new cases, by place and day.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> places(rng, np.ones(100), [np.ones(100)]).shape[1]
    100
    """
    days = np.arange(len(common))
    count = int(between(rng, 3, 40))
    own_part = 1 if rng.random() < _UNRELATED else rng.random() ** 3
    spread_of_log_sizes = rng.uniform(0.3, 1.5)
    spread_of_delays = between(rng, 1.5, 20)
    size_of_drift = between(rng, 0.05, 0.6)
    floor = 1e-3 * common.mean() + 1e-6  # keeps the blend of two epidemics off zero

    found = []
    for _ in range(count):
        shared = np.interp(days - rng.normal(0, spread_of_delays), days, common) + floor
        own = others[rng.integers(len(others))]
        own = np.interp(days, np.arange(len(own)), own) + 1e-6
        own = own * common.mean() / own.mean() + floor
        blend = shared ** (1 - own_part) * own**own_part
        size = rng.lognormal(-0.5, spread_of_log_sizes)
        found.append(size * blend * simulator.drift(rng, len(days), size_of_drift))

    reporting = np.ones(len(days))
    if rng.random() < _SHARED_REPORTING:
        reporting = surveillance.counted(rng, _SMOOTH_COUNT * reporting) / _SMOOTH_COUNT
    return np.array(found) * reporting
