"""The delay model of Avlas, Demenchuk, Lemeshevskii and Makarov, in both of its forms.

X[k] is the total of cases reported by day k. Only those infected in the last l days infect
others, K people were susceptible at the start, and a is the rate of transmission::

    X[k+1] − X[k] = a (X[k] − X[k−l]) (K − X[k])      the article's (4), which is explicit
    X[k] − X[k−1] = a (X[k] − X[k−l]) (K − X[k])      the abstract's (1), which is implicit

Dividing either by X[k] − X[k−l] leaves W[k] = a (K − X[k]), so a straight line fits the model.
The article takes K as the population and fits a alone. The abstract fits both.

References
----------
A. N. Avlas, A. K. Demenchuk, S. V. Lemeshevskii and E. K. Makarov, "Predicting the spread of
coronavirus infection using equations with aftereffects", sections 3 and 4; and the same authors'
conference abstract, in Russian.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from epilib.models.checks import Array, FitError, daily_totals, positive, whole

# The recovered setting of the article's method, in which K is the population and a alone is
# fitted. The article gives neither number. They were found by searching for its printed figures
# (notebook 03), so they show what is attainable, and are no evidence of good forecasts.
RECOVERED_LAG = 7
RECOVERED_WINDOW = 5

# Where the population is not known, any K far above the total serves: K − X then hardly moves.
UNKNOWN_POPULATION = 1e10

_FEWEST_POINTS = 3  # a line passes through any two points, so they could not test it
_NEGLIGIBLE = 1e-9  # a relative change that is too small to tell from rounding
_WIDEST_RATE = 50  # per day: the search for a rate of growth or decay spans plus and minus this
_RATE_TOLERANCE = 1e-14


@dataclass(frozen=True)
class Delay:
    """An epidemic in which only those infected in the last `lag` days infect others.

    Parameters
    ----------
    a : float
        The chance that one given infectious person infects one given susceptible person in a day.
    K : float
        The number of people who were susceptible at the start.
    lag : int
        l, the number of days for which a case is infectious.
    implicit : bool
        Use the abstract's implicit equation (1) in place of the article's (4).

    Examples
    --------
    >>> model = Delay(a=0.001, K=1000, lag=2)
    >>> model.extend([0, 40, 100], days=2).round(1).tolist()
    [190.0, 311.5]
    """

    a: float
    K: float
    lag: int
    implicit: bool = False

    def __post_init__(self) -> None:
        positive(a=self.a, K=self.K)
        shortest_lag = 2 if self.implicit else 1
        whole(shortest_lag, lag=self.lag)

    def step(self, X: list[float]) -> float:
        """Take one day's step.

        Parameters
        ----------
        X : list of float
            The totals so far, of which there must be `lag` + 1 or more.

        Returns
        -------
        float
            Tomorrow's total.

        Examples
        --------
        >>> Delay(a=0.001, K=1000, lag=2).step([0, 40, 100])
        190.0
        """
        total = X[-1]
        susceptible = self.K - total
        if self.implicit:
            still_infectious = total - X[-self.lag]
            return total + _implicit_cases(self.a, still_infectious, susceptible)
        infectious = total - X[-1 - self.lag]
        return total + self.a * infectious * susceptible  # the article's (4)

    def extend(self, totals: ArrayLike, days: int) -> Array:
        """Run the model forward from the given totals.

        Parameters
        ----------
        totals : array_like
            Daily running totals. The last `lag` + 1 of them start the run.
        days : int
            How many days to run.

        Returns
        -------
        ndarray
            The totals on the `days` days that follow the given ones.

        Examples
        --------
        >>> Delay(a=0.001, K=1000, lag=2).extend([0, 40, 100], days=3).round().tolist()
        [190.0, 312.0, 457.0]
        """
        whole(1, days=days)
        X = self._start(totals)
        for _ in range(days):
            X.append(self.step(X))
        return np.array(X[-days:])

    def final_size(self, totals: ArrayLike) -> float:
        """Run the model until the wave dies out.

        Parameters
        ----------
        totals : array_like
            Daily running totals. The last `lag` + 1 of them start the run.

        Returns
        -------
        float
            X∞, the total at which the wave ends.

        Raises
        ------
        FitError
            If a day's step infects more people than are left, which needs aK above 1.

        Examples
        --------
        >>> round(Delay(a=0.0002, K=1000, lag=10).final_size(range(11)))
        808
        """
        X = self._start(totals)
        while X[-1] - X[-1 - self.lag] > _NEGLIGIBLE * abs(X[-1]):
            X.append(self.step(X))
            if X[-1] > self.K * (1 + _NEGLIGIBLE):
                raise FitError("one day's step infects more people than are left: aK is too large")
        return X[-1]

    def rate(self, total: float = 0) -> float:
        """Find the exponential rate of daily cases while the total hardly moves.

        The rate is ln z, where z solves the characteristic equation 1 = b (z⁻¹ + ... + z⁻ˡ) with
        b = a (K − total). In the implicit form the powers of z run from 0 to 1 − l.

        Parameters
        ----------
        total : float
            0 for the start of a wave, or the final size for its end.

        Returns
        -------
        float
            The rate per day, which is negative for decay.

        Examples
        --------
        >>> round(Delay(a=0.75, K=1, lag=2).rate(), 3)
        0.277
        """
        b = self.a * (self.K - total)
        if b <= 0 or (self.implicit and b >= 1):
            raise ValueError(f"there is no exponential rate at a (K − total) = {b:.3g}")
        first_power = 0 if self.implicit else 1
        powers = first_power + np.arange(self.lag)

        def log_of_right_side(rate: float) -> float:
            return np.logaddexp.reduce(-rate * powers) + math.log(b)

        return brentq(log_of_right_side, -_WIDEST_RATE, _WIDEST_RATE, xtol=_RATE_TOLERANCE)

    def _start(self, totals: ArrayLike) -> list[float]:
        """The last `lag` + 1 totals, checked, as a list to which a run can append."""
        days_needed = self.lag + 1
        X = daily_totals(totals, days=days_needed)[-days_needed:].tolist()
        falls = max(X[0], X[1]) > X[-1]
        if falls or X[-1] > self.K:
            raise ValueError("the starting totals must not fall, and must not exceed K")
        return X


def _implicit_cases(a: float, still_infectious: float, susceptible: float) -> float:
    """The day's new cases u by the abstract's (1): u = a (still_infectious + u) (susceptible − u).

    This is the quadratic a u² + b u − a · still_infectious · susceptible = 0. Its larger root
    lies between 0 and the number susceptible.
    """
    b = 1 + a * (still_infectious - susceptible)
    discriminant = b * b + 4 * a * a * still_infectious * susceptible
    return (math.sqrt(discriminant) - b) / (2 * a)


class DelayFit(NamedTuple):
    """What `fit_delay` returns.

    Attributes
    ----------
    model : Delay
        The fitted model.
    r_squared : float
        The share of the variance of W that the line explains.
    """

    model: Delay
    r_squared: float


def growth_ratio(totals: ArrayLike, lag: int, implicit: bool = False) -> tuple[Array, Array]:
    """Compute W, the new cases for each infectious person. The model says that W = a (K − X).

    Parameters
    ----------
    totals : array_like
        Daily running totals.
    lag : int
        l, the number of days for which a case is infectious.
    implicit : bool
        Divide the same day's cases by X[k] − X[k−l], as the abstract does. The article divides
        the next day's.

    Returns
    -------
    W, X : ndarray
        W[k] and X[k], for k from `lag` on. Days on which nobody is infectious are left out.

    Examples
    --------
    >>> W, X = growth_ratio([0, 40, 100, 190, 310], lag=2)
    >>> W.tolist(), X.tolist()
    ([0.9, 0.8], [100.0, 190.0])
    """
    whole(1, lag=lag)
    X = daily_totals(totals, days=lag + 2)
    days_ahead = 0 if implicit else 1
    k = np.arange(lag, len(X) - days_ahead)
    k = k[X[k] > X[k - lag]]
    new_cases = X[k + days_ahead] - X[k + days_ahead - 1]
    infectious = X[k] - X[k - lag]
    return new_cases / infectious, X[k]


def fit_line(
    W: Array, X: Array, last_total: float, K: float | None = None
) -> tuple[float, float, float]:
    """Fit the line W = a (K − X) by least squares.

    Parameters
    ----------
    W, X : ndarray
        The points, as `growth_ratio` gives them.
    last_total : float
        The cases reported so far, which K must exceed.
    K : float, optional
        If it is given, only a is fitted.

    Returns
    -------
    a, K, r_squared : float
        R² is NaN if W is constant. It can be negative if K is given.

    Raises
    ------
    FitError
        If there are too few points, or if the line gives no positive a or no K above `last_total`.

    Examples
    --------
    >>> fitted = fit_line(np.array([0.9, 0.8, 0.7]), np.array([100, 200, 300]), last_total=400)
    >>> [round(value, 6) for value in fitted]
    [0.001, 1000.0, 1.0]
    """
    if len(W) < _FEWEST_POINTS or np.ptp(X) == 0:
        raise FitError("fewer than three days of the window have recent cases")
    if K is None:
        centred = X - X.mean()
        a = -(centred @ W) / np.sum(centred**2)
        fall_of_the_line = a * np.ptp(X)
        if fall_of_the_line <= _NEGLIGIBLE * W.mean():
            raise FitError("W does not fall as X grows, so there is no positive K")
        K = float(X.mean() + W.mean() / a)
    else:
        susceptible = K - X
        a = susceptible @ W / np.sum(susceptible**2)
    if last_total >= K:
        raise FitError(f"K = {K:,.0f} is not above the {last_total:,.0f} cases already reported")
    if a <= 0:
        raise FitError("the window has no new cases")
    return float(a), K, _r_squared(W, fitted=a * (K - X))


def _r_squared(observed: Array, fitted: Array) -> float:
    """The share of the variance that a fit explains, or NaN if there is no variance."""
    total_squares = np.sum((observed - observed.mean()) ** 2)
    if total_squares == 0:
        return math.nan
    residual_squares = np.sum((observed - fitted) ** 2)
    return float(1 - residual_squares / total_squares)


def fit_delay(
    totals: ArrayLike,
    lag: int = 10,
    window: int | None = 28,
    K: float | None = None,
    implicit: bool = False,
) -> DelayFit:
    """Fit the delay model as its authors do, by regressing W on X.

    The papers smooth the totals first: see `epilib.models.smoother.smooth`. For weekly counts, or
    for intervals, use `epilib.fit`.

    Parameters
    ----------
    totals : array_like
        Daily running totals. A dated Series must have one row a day.
    lag : int
        l, the number of days for which a case is infectious. The article allows 7 to 14.
    window : int or None
        How many of the latest days enter the regression. None takes them all.
    K : float, optional
        The population, for the article's method, which fits a alone. Without it, a and K are both
        fitted, as in the abstract.
    implicit : bool
        Fit the abstract's implicit equation (1) in place of the article's (4).

    Returns
    -------
    DelayFit
        The model, and the R² of its regression.

    Raises
    ------
    FitError
        If the data admit no valid line. With K fitted, that is common before a wave's peak.

    References
    ----------
    Section 4 of the article that this module's docstring cites.

    Examples
    --------
    >>> totals = Delay(a=2e-5, K=10_000, lag=10).extend(range(11), days=60)
    >>> round(fit_delay(totals, lag=10, window=28).model.K)
    10000
    """
    X = daily_totals(totals)
    if K is not None:
        positive(K=K)
    if window is not None:
        whole(_FEWEST_POINTS, window=window)
        days_ahead = 0 if implicit else 1
        days_used = lag + window + days_ahead
        X = X[-days_used:]
    W, X_of_W = growth_ratio(X, lag, implicit)
    a, K, r_squared = fit_line(W, X_of_W, last_total=X[-1], K=K)
    return DelayFit(Delay(a, K, lag, implicit), r_squared)
