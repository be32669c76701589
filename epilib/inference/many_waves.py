"""Several waves as a sum of the exponents paper's curves, fitted to weekly counts.

    total(t) = Σ M / (1 + exp(−α₁ (t − τ)) + exp(−α₂ (t − τ)))

Each term is that paper's F with n = 2 and Cᵢ = exp(αᵢ τ): M cases in all, a third of them by day
τ, growing at the larger α and fading at the smaller. Day 0 is the eve of the first week.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from epilib.models.checks import Array, FitError

RATES = np.log([0.1, 0.04])  # of a typical wave, a day
# A penalty pulls each wave towards a typical one. It is faint nearby, where it only settles what
# the counts leave open, and steep far away, where a "wave" would be a spike or a level floor.
PULL = 0.05


class WaveSum(NamedTuple):
    """`waves` has a row a wave, in order of time: ln M, τ, ln α₁, ln α₂."""

    waves: Array
    errors: Array  # of the fit, in the log of each week's count

    @property
    def misfit(self) -> float:
        """The root mean square of the errors: 0.1 is a typical miss of about 10%."""
        return float(np.sqrt(np.mean(self.errors**2)))


def totals(waves: Array, t: ArrayLike) -> Array:
    """The running total of each wave on the days t: a row a wave."""
    return _totals_and_slopes(waves, np.asarray(t, dtype=float))[0]


def fit_waves(weekly: ArrayLike, start: ArrayLike) -> WaveSum:
    """Least squares on log(count + 1% of the highest), from the waves in `start`."""
    counts, start = np.asarray(weekly, dtype=float), np.array(start, dtype=float, ndmin=2)
    if not (np.isfinite(counts).all() and counts.min() >= 0 and counts.any()):
        raise ValueError("weekly counts must be finite and 0 or more, with some cases")
    if len(counts) <= start.size:
        raise FitError(f"{len(start)} waves need more than {start.size} weeks of counts")
    offset = counts.max() / 100  # so that the quiet weeks do not rule the fit
    ends, target = 7 * np.arange(len(counts) + 1, dtype=float), np.log(counts + offset)
    typical = np.tile([np.log(10 * counts.max()), 0, *RATES], len(start))
    steepness = np.tile([1, 0, 2, 2], len(start))

    def residuals(flat: Array) -> Array:
        fitted = np.diff(totals(flat.reshape(-1, 4), ends).sum(axis=0))
        penalty = PULL * np.sinh(steepness * (flat - typical))
        return np.concatenate([np.log(fitted + offset) - target, penalty])

    def slopes(flat: Array) -> Array:
        each, slope = _totals_and_slopes(flat.reshape(-1, 4), ends)
        relative = np.diff(slope.reshape(len(flat), -1)) / (np.diff(each.sum(axis=0)) + offset)
        penalty = PULL * steepness * np.cosh(steepness * (flat - typical))
        return np.hstack([relative, np.diag(penalty)])

    scale = np.tile([1, 1 / 20, 1, 1], len(start))
    options = {"col_deriv": True, "full_output": True, "ftol": 1e-11, "diag": scale, "factor": 0.1}
    waves = leastsq(residuals, start.ravel(), Dfun=slopes, **options)[0].reshape(-1, 4)
    errors = residuals(waves.ravel())[: len(counts)]
    waves[:, 2:] = -np.sort(-waves[:, 2:])
    return WaveSum(waves[np.argsort(waves[:, 1])], errors)


def add_wave(weekly: ArrayLike, fit: WaveSum | None = None) -> WaveSum:
    """The best fit with one wave more, tried where the reports lie furthest above the fit."""
    counts = np.asarray(weekly, dtype=float)
    waves = np.empty((0, 4)) if fit is None else fit.waves
    gap = np.log1p(counts) if fit is None else -fit.errors
    tries = []
    for _ in range(3):
        week = int(np.argmax(gap))
        wave = [np.log(4 * counts[week] + 1), 7 * week, *RATES]
        tries.append(fit_waves(counts, [*waves, wave]))
        gap = np.where(np.abs(np.arange(len(gap)) - week) < 8, -np.inf, gap)
    return min(tries, key=lambda tried: round(tried.misfit, 6))


def _totals_and_slopes(waves: Array, t: Array) -> tuple[Array, Array]:
    """Each wave's totals, and their derivatives by its four parameters."""
    M, alpha = np.exp(waves[:, :1].clip(max=50)), np.exp(waves[:, 2:, None].clip(-12, 2))
    exponent = -alpha * (t - waves[:, 1:2])[:, None]
    terms = np.exp(exponent.clip(max=300))
    below = 1 + terms.sum(axis=1)
    F, shares = M / below, terms / below[:, None]
    by_tau, by_rates = -F * (alpha * shares).sum(axis=1), -F[:, None] * exponent * shares
    return F, np.concatenate([F[:, None], by_tau[:, None], by_rates], axis=1)
