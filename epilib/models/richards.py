"""The Richards curve, and the logistic curve, which is its case ξ = 1."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from epilib.models.checks import Array, FitError, daily_totals, non_negative, positive


@dataclass(frozen=True)
class Richards:
    """K / (1 + C exp(−αt))^ξ, with t = 1 on the first day of the fit."""

    K: float
    C: float
    alpha: float
    xi: float = 1.0

    def __post_init__(self) -> None:
        positive(K=self.K, C=self.C, alpha=self.alpha, xi=self.xi)

    def __call__(self, t: ArrayLike) -> Array:
        return self.K * np.exp(-self.xi * np.log1p(self.C * np.exp(-self.alpha * np.asarray(t))))


class RichardsFit(NamedTuple):
    """A fitted curve, and its root mean square error over the last total."""

    curve: Richards
    misfit: float


def fit_logistic(totals: ArrayLike, penalty: float = 1e-4) -> RichardsFit:
    """Least squares on the totals, with ξ = 1. See `fit_richards` for the penalty."""
    return _fit(totals, penalty, free=3)


def fit_richards(totals: ArrayLike, penalty: float = 1e-4) -> RichardsFit:
    """Least squares on the totals.

    Before a peak the best K is often infinite, and after it the best ξ (the Gompertz curve). A
    faint penalty on ln(K / last total) and ln ξ keeps both finite, and the fit repeatable. It pulls
    K towards the last total, so vary it before judging whether K is biased.
    """
    return _fit(totals, penalty, free=4)


def _fit(totals: ArrayLike, penalty: float, free: int) -> RichardsFit:
    """Search the first `free` of ln K, ln α, ln(Cξ), ln ξ, with X and t scaled to end at 1."""
    non_negative(penalty=penalty)
    X = daily_totals(totals, days=6)
    if X[-1] <= max(X[0], 0):
        raise FitError("the totals do not grow")
    N, scaled = len(X), X / X[-1]
    t = np.arange(1, N + 1) / N
    pull = penalty * np.sqrt(N) * np.eye(4)[[0, 3], :free]

    @lru_cache(maxsize=1)  # the search asks for the slopes where it last asked for the residuals
    def curve_at(*p: float) -> tuple[Array, Array, float, float]:
        """The curve, the logarithm of its denominator, α and ξ."""
        log_xi = min(max(p[3], -30), 30) if free == 4 else 0
        alpha, xi = math.exp(min(p[1], 20)), math.exp(log_xi)
        log_denominator = xi * np.logaddexp(0, p[2] - log_xi - alpha * t)
        return np.exp(min(p[0], 50) - log_denominator), log_denominator, alpha, xi

    def residuals(p: Array) -> Array:
        return np.concatenate([curve_at(*p.tolist())[0] - scaled, pull @ p])

    table = np.hstack([np.empty((free, N)), pull.T])

    def slopes(p: Array) -> Array:
        F, log_denominator, alpha, xi = curve_at(*p.tolist())
        by_log_C = xi * F * np.expm1(log_denominator / -xi)
        table[:3, :N] = F, -alpha * t * by_log_C, by_log_C
        if free == 4:
            table[3, :N] = -by_log_C - F * log_denominator
        return table

    # Start from the logistic curve that passes a quarter and three quarters when the data do.
    early, late = t[np.argmax(scaled >= 0.25)], t[np.argmax(scaled >= 0.75)]
    steepness = np.log(9) / max(late - early, 1 / N)
    start = [0.1, np.log(steepness), steepness * (early + late) / 2, 0][:free]
    # A few real fits need thousands of steps. A tight budget would fail them on some CPUs only.
    patience = {"ftol": 1e-12, "xtol": 1e-10, "maxfev": 50_000}
    p, _, info, _, status = leastsq(
        residuals, start, Dfun=slopes, col_deriv=True, full_output=True, **patience
    )
    _, _, alpha, xi = curve_at(*p.tolist())
    if status == 5 or max(p[0], abs(p[2]) / 10) >= 50:
        raise FitError("the search did not settle: the totals do not look like one wave")
    curve = Richards(*map(float, (X[-1] * np.exp(p[0]), np.exp(p[2]) / xi, alpha / N, xi)))
    return RichardsFit(curve, float(np.sqrt(np.mean(info["fvec"][:N] ** 2))))
