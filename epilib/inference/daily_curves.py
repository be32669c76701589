"""A wave's curves fitted to daily counts, with intervals.

Each C is written as exp(α · day). A day is far easier to search for, and to bound, than a C.
"""

import inspect
from collections.abc import Callable

import numpy as np

from epilib.inference.intervals import CountFit, fit_counts
from epilib.inference.search import Ranges
from epilib.models.checks import Array, FitError
from epilib.models.exponents import Exponents
from epilib.models.richards import Richards

# Each rate's (start, low, high), a day, for waves of COVID-19.
FAST_RATES = (0.2, 0.02, 2)
SLOW_RATES = (0.05, 0.002, 1)
# The limits of their days. At the fastest rate, exp(α · day) is still a finite number.
FAST_DAYS = (-100, 300)
SLOW_DAYS = (-300, 600)
SHAPES = (2, 0.05, 1000)  # the Richards curve's ξ


def logistic(M: float, fast: float, fast_day: float) -> Richards:
    """The logistic curve.

    Parameters
    ----------
    M : float
        The final size.
    fast : float
        The rate of growth, and of decay, a day.
    fast_day : float
        The day of the peak.

    Returns
    -------
    Richards

    Examples
    --------
    >>> round(float(logistic(1000, 0.2, 30)(30)))
    500
    """
    return Richards(M, np.exp(fast * fast_day), fast)


def richards(M: float, slow: float, slow_day: float, xi: float) -> Richards:
    """The Richards curve.

    Parameters
    ----------
    M : float
        The final size.
    slow : float
        The rate of decay, a day.
    slow_day : float
        The day of the peak.
    xi : float
        The rate of growth over the rate of decay.

    Returns
    -------
    Richards

    Examples
    --------
    >>> round(float(richards(900, 0.1, 30, xi=2)(30)))
    400
    """
    return Richards(M, np.exp(slow * slow_day) / xi, slow, xi)


def two_exponents(
    M: float, fast: float, fast_day: float, slow: float, slow_day: float
) -> Exponents:
    """The exponents paper's curve F, with n = 2.

    Parameters
    ----------
    M : float
        The final size.
    fast, slow : float
        The rates of growth and of decay, a day.
    fast_day, slow_day : float
        The days on which their terms equal 1.

    Returns
    -------
    Exponents

    Examples
    --------
    >>> round(float(two_exponents(900, 0.2, 30, 0.05, 30)(30)))
    300
    """
    return Exponents(M, (np.exp(fast * fast_day), np.exp(slow * slow_day)), (fast, slow))


def fit_daily(curve: Callable[..., Callable[..., Array]], new: Array) -> CountFit:
    """Fit one of this module's curves to daily counts.

    Parameters
    ----------
    curve : callable
        `logistic`, `richards` or `two_exponents`.
    new : array
        The new cases of the days t = 1..N.

    Returns
    -------
    CountFit

    Examples
    --------
    >>> exact = np.diff(logistic(5000, 0.15, 40)(np.arange(71)))
    >>> round(fit_daily(logistic, exact).estimate["M"])
    5000
    """
    if new.sum() <= 0:
        raise FitError("there are no new cases to fit")
    t = np.arange(len(new) + 1)
    ranges = _ranges(new.sum(), len(new))
    used = {name: ranges[name] for name in inspect.signature(curve).parameters}
    return fit_counts(lambda **parameters: np.diff(curve(**parameters)(t)), new, used)


def _ranges(total: float, days: int) -> Ranges:
    """The starts suit a wave that is somewhat past its peak."""
    return {
        "M": (1.3 * total, total / 3, 100 * total),
        "xi": SHAPES,
        "fast": FAST_RATES,
        "fast_day": (min(0.3 * days, FAST_DAYS[1]), *FAST_DAYS),
        "slow": SLOW_RATES,
        "slow_day": (min(0.5 * days, SLOW_DAYS[1]), *SLOW_DAYS),
    }
