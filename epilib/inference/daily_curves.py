"""A wave's curves fitted to daily counts, with intervals. Each C is written as exp(α · day)."""

import inspect
from collections.abc import Callable

import numpy as np

from epilib.inference.intervals import CountFit, fit_counts
from epilib.models.checks import Array, FitError
from epilib.models.exponents import Exponents
from epilib.models.richards import Richards


def logistic(M: float, fast: float, fast_day: float) -> Richards:
    return Richards(M, np.exp(fast * fast_day), fast)


def richards(M: float, slow: float, slow_day: float, xi: float) -> Richards:
    return Richards(M, np.exp(slow * slow_day) / xi, slow, xi)


def two_exponents(
    M: float, fast: float, fast_day: float, slow: float, slow_day: float
) -> Exponents:
    return Exponents(M, (np.exp(fast * fast_day), np.exp(slow * slow_day)), (fast, slow))


def fit_daily(curve: Callable[..., Callable[..., Array]], new: Array) -> CountFit:
    """Fit one of those curves to the new cases of days t = 1..N."""
    t, total = np.arange(len(new) + 1), new.sum()
    if total <= 0:
        raise FitError("there are no new cases to fit")
    ranges = {"M": (1.3 * total, total / 3, 100 * total), "xi": (2, 0.05, 1000)}
    ranges |= {"fast": (0.2, 0.02, 2), "fast_day": (min(0.3 * len(new), 300), -100, 300)}
    ranges |= {"slow": (0.05, 0.002, 1), "slow_day": (min(0.5 * len(new), 600), -300, 600)}
    used = {name: ranges[name] for name in inspect.signature(curve).parameters}
    return fit_counts(lambda **p: np.diff(curve(**p)(t)), new, used)
