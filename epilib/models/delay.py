"""The delay model of Avlas, Demenchuk, Lemeshevskii and Makarov, in both of its forms."""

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


@dataclass(frozen=True)
class Delay:
    """Only those infected in the last `lag` days infect others; K people are susceptible."""

    a: float
    K: float
    lag: int
    implicit: bool = False

    def __post_init__(self) -> None:
        positive(a=self.a, K=self.K)
        whole(2 if self.implicit else 1, lag=self.lag)

    def step(self, X: list[float]) -> float:
        """Tomorrow's total, from the totals so far."""
        a, l, susceptible = self.a, self.lag, self.K - X[-1]
        if not self.implicit:
            # The article's (4): X[k+1] − X[k] = a (X[k] − X[k−l]) (K − X[k]).
            return X[-1] + a * (X[-1] - X[-1 - l]) * susceptible
        # The abstract's (1): X[k] − X[k−1] = a (X[k] − X[k−l]) (K − X[k]). It is a quadratic
        # in u = X[k] − X[k−1], and its larger root puts X[k] between X[k−1] and K.
        active = X[-1] - X[-l]
        b = 1 + a * (active - susceptible)
        return X[-1] + (math.sqrt(b * b + 4 * a * a * active * susceptible) - b) / (2 * a)

    def extend(self, totals: ArrayLike, days: int) -> Array:
        """The totals on the `days` days that follow the given ones."""
        whole(1, days=days)
        X = self._start(totals)
        for _ in range(days):
            X.append(self.step(X))
        return np.array(X[-days:])

    def final_size(self, totals: ArrayLike) -> float:
        """The total X∞ at which the wave that follows the given totals dies out."""
        X = self._start(totals)
        while X[-1] - X[-1 - self.lag] > 1e-9 * abs(X[-1]):
            X.append(self.step(X))
            if X[-1] > self.K * (1 + 1e-9):
                raise FitError("one day's step infects more people than are left: aK is too large")
        return X[-1]

    def _start(self, totals: ArrayLike) -> list[float]:
        X = daily_totals(totals, days=self.lag + 1)[-self.lag - 1 :].tolist()
        if not X[0] <= X[-1] <= self.K or X[1] > X[-1]:
            raise ValueError("the starting totals must not fall, and must not exceed K")
        return X

    def rate(self, total: float = 0) -> float:
        """The exponential rate of daily cases near a steady `total`; negative for decay.

        It is ln z, where 1 = b (z⁻¹ + ... + z⁻ˡ) and b = a (K − total). In the implicit form the
        powers run from 0 to 1 − l.
        """
        b = self.a * (self.K - total)
        if b <= 0 or (self.implicit and b >= 1):
            raise ValueError(f"there is no exponential rate at a (K − total) = {b:.3g}")
        powers = np.arange(self.lag) + (0 if self.implicit else 1)
        return brentq(lambda r: np.logaddexp.reduce(-r * powers) + math.log(b), -50, 50, xtol=1e-14)


class DelayFit(NamedTuple):
    """A fitted model, and the R² of its regression."""

    model: Delay
    r_squared: float


def growth_ratio(totals: ArrayLike, lag: int, implicit: bool = False) -> tuple[Array, Array]:
    """W[k] and X[k], for k from `lag` on. The model says W = a (K − X).

    W is the next day's cases (implicit form: the same day's) over X[k] − X[k−l]. Days with no
    case in the last l are left out.
    """
    whole(1, lag=lag)
    X = daily_totals(totals, days=lag + 2)
    k = np.arange(lag, len(X) if implicit else len(X) - 1)
    k = k[X[k] > X[k - lag]]
    new = X[k] - X[k - 1] if implicit else X[k + 1] - X[k]
    return new / (X[k] - X[k - lag]), X[k]


def fit_line(
    W: Array, X: Array, last_total: float, K: float | None = None
) -> tuple[float, float, float]:
    """a, K and R² of W = a (K − X) by least squares; with K given, only a is fitted."""
    if len(W) < 3 or np.ptp(X) == 0:
        raise FitError("fewer than three days of the window have recent cases")
    if K is None:
        a = -((X - X.mean()) @ W) / np.sum((X - X.mean()) ** 2)
        if a * np.ptp(X) <= 1e-9 * W.mean():
            raise FitError("W does not fall as X grows, so there is no positive K")
        K = float(X.mean() + W.mean() / a)
    else:
        a = (K - X) @ W / np.sum((K - X) ** 2)
    if last_total >= K:
        raise FitError(f"K = {K:,.0f} is not above the {last_total:,.0f} cases already reported")
    if a <= 0:
        raise FitError("the window has no new cases")
    spread = np.sum((W - W.mean()) ** 2)
    return float(a), K, float(1 - np.sum((W - a * (K - X)) ** 2) / spread) if spread else math.nan


def fit_delay(
    totals: ArrayLike,
    lag: int = 10,
    window: int | None = 28,
    K: float | None = None,
    implicit: bool = False,
) -> DelayFit:
    """Regress W on X over the last `window` days (None: all), for a and K, or for a alone."""
    X = daily_totals(totals)
    if K is not None:
        positive(K=K)
    if window is not None:
        whole(3, window=window)
        X = X[-(window + lag + (0 if implicit else 1)) :]
    a, K, r_squared = fit_line(*growth_ratio(X, lag, implicit), last_total=X[-1], K=K)
    return DelayFit(Delay(a, K, lag, implicit), r_squared)
