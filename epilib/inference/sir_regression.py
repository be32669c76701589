"""Our quick fit of SIR to running totals, by the regression that the delay papers use.

Larkin's paper fixes the population at the country's. This fit estimates it, so it is not the
paper's method.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, FitError, daily_totals, positive, whole
from epilib.models.delay import fit_line
from epilib.models.sir import SIR


class SIRFit(NamedTuple):
    """A fitted model, its state on the last day, and the R² of the regression."""

    model: SIR
    infected: float
    recovered: float
    r_squared: float


def fit_sir(totals: ArrayLike, gamma: float, window: int = 28) -> SIRFit:
    """Fit β and the effective population N to the last days of the running totals.

    The total is X = N − S. With γ given, the reports determine the number infectious, I. By the
    model's first equation, new cases divided by I equal (β/N)(N − X), a straight line in X.

    Parameters
    ----------
    totals : array or Series
        Running totals of cases, one for each day, from the start of the outbreak.
    gamma : float
        The rate of recovery, per day.
    window : int
        The number of days, counted back from the last, to which the line is fitted.

    Returns
    -------
    SIRFit
        The model, the numbers infectious and recovered on the last day, and the line's R².

    Raises
    ------
    FitError
        If the line gives no population above the last total, as is usual long before the peak.

    Examples
    --------
    >>> run = SIR(beta=0.3, gamma=0.1, population=1e6).simulate(infected=10, days=70)
    >>> fitted = fit_sir(1e6 - run.S, gamma=0.1).model
    >>> print(f"{fitted.beta:.2f} a day, {fitted.population / 1e6:.1f} million people")
    0.30 a day, 1.0 million people
    """
    positive(gamma=gamma)
    whole(3, window=window)
    X = daily_totals(totals, days=4)
    new_cases = np.diff(X, prepend=0)

    # A day's cases arrive at midday on average, so they are half a day old when the day ends.
    age = np.arange(len(X)) + 0.5
    still_infectious = np.exp(-gamma * age)
    I = np.convolve(new_cases, still_infectious)[: len(X)]

    midday_I = _at_midday(I)[-window:]
    midday_X = _at_midday(X)[-window:]
    if midday_I.min() <= 0:
        raise FitError("nobody is infectious on some day of the window")
    cases_per_infectious = new_cases[1:][-window:] / midday_I
    slope, population, r_squared = fit_line(cases_per_infectious, midday_X, last_total=X[-1])

    model = SIR(beta=slope * population, gamma=gamma, population=population)
    return SIRFit(model, infected=I[-1], recovered=X[-1] - I[-1], r_squared=r_squared)


def _at_midday(at_midnight: Array) -> Array:
    """The mean of each day's first and last value."""
    return (at_midnight[1:] + at_midnight[:-1]) / 2
