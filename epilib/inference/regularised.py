"""Our own fit of the exponents curve. Unlike the nine steps, it works for n ≥ 3.

Write 1/F = Q + Σ Bᵢ exp(−αᵢ t), and scale the totals X so that the last is 1. The loss is

    mean of X (X/F − 1)²  +  penalty² [(Q − ½)² + Σ (ln αᵢ − ln prior αᵢ)²],   Q, Bᵢ ≥ 0.

The first term is a relative error, weighted so that the first, tiny counts do not rule it. The
signs keep F rising and free of poles. The penalty settles what the data leave open.

With the α fixed, the loss is linear least squares in Q and B. So only the α are searched
(variable projection), with Kaufman's form of the derivatives.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgels
from scipy.optimize import leastsq, nnls

from epilib.models.checks import Array, FitError, non_negative
from epilib.models.exponents import Exponents, ExponentsFit, positive_totals

PENALTY = 1e-3


def prior_exponents(n: int) -> Array:
    """Doubling times spread evenly, on a log scale, from about 3 days to 3 weeks."""
    return np.array(_spread(n))


@cache
def _spread(n: int) -> tuple[float, ...]:
    return tuple(np.geomspace(0.25, 0.035, n)) if n > 1 else (0.1,)


def starts(n: int) -> list[Array]:
    """Where the search for the α begins: at the prior, and at a wave three times as slow."""
    return [prior_exponents(n), prior_exponents(n) / 3]


def fit_exponents(totals: ArrayLike, n: int = 2, penalty: float = PENALTY) -> ExponentsFit:
    """Fit F to the totals X(1..N). The misfit is the square root of the loss.

    An exponent for which the data have no use (Bᵢ = 0) is left out of the curve.
    """
    non_negative(penalty=penalty)
    X = positive_totals(totals, n)
    misfit, Q, B, alpha = minimise(X / X[-1], n, penalty)
    if Q <= 0:
        raise FitError("the totals show no sign of levelling off, so the final size is infinite")
    order = [i for i in np.argsort(-alpha) if B[i] > 0]
    curve = Exponents(
        float(X[-1] / Q), tuple((B / Q)[order].tolist()), tuple(alpha[order].tolist())
    )
    return ExponentsFit(curve, misfit)


def minimise(scaled: Array, n: int, penalty: float) -> tuple[float, float, Array, Array]:
    """The square root of the least loss from the `starts`, and its Q, B and α."""
    problem = _Projection(scaled, n, penalty)
    misfit, log_alpha = min((problem.search(start) for start in starts(n)), key=lambda r: r[0])
    problem.residuals(log_alpha)
    return misfit, problem.linear[0], problem.linear[1:], problem.alpha


class _Projection:
    """The loss as a function of ln α alone. Its rows are the days, then Q, then the α."""

    def __init__(self, X: Array, n: int, penalty: float) -> None:
        N, weight = len(X), np.sqrt(X / len(X))
        self.N, self.penalty, self.log_prior = N, penalty, np.log(prior_exponents(n))
        self.minus_t, self.weighted_X = -np.arange(1.0, N + 1), weight * X
        self.design = np.zeros((1 + n, N + 1 + n))
        self.design[0, :N], self.design[0, N] = self.weighted_X, penalty
        self.terms = self.design[1:, :N]
        self.target = np.concatenate([weight, [penalty / 2], np.zeros(n)])
        self.penalty_slopes = penalty * np.eye(n, N + 1 + n, N + 1)
        self.at = b""

    def residuals(self, log_alpha: Array) -> Array:
        if (at := log_alpha.tobytes()) != self.at:
            self.at, self.alpha = at, np.exp(np.minimum(np.maximum(log_alpha, -12), 2))
            self.exponent = self.alpha[:, None] * self.minus_t
            np.multiply(np.exp(self.exponent), self.weighted_X, out=self.terms)
            try:
                self.linear = nnls(self.design.T, self.target, maxiter=200)[0]
            except RuntimeError as error:
                raise FitError("two exponents cannot be told apart: use fewer") from error
            self.errors = self.linear @ self.design - self.target
            self.errors[self.N + 1 :] = self.penalty * (log_alpha - self.log_prior)
        return self.errors

    def slopes(self, log_alpha: Array) -> Array:
        self.residuals(log_alpha)
        slopes = self.penalty_slopes.copy()
        slopes[:, : self.N] = self.linear[1:, None] * self.exponent * self.terms
        active = self.design[self.linear > 0]
        return slopes - dgels(active.T, slopes.T)[1][: len(active)].T @ active

    def search(self, start: Array) -> tuple[float, Array]:
        log_alpha, _, info, *_ = leastsq(
            self.residuals,
            np.log(start),
            Dfun=self.slopes,
            col_deriv=True,
            full_output=True,
            ftol=1e-10,
            factor=0.3,
            diag=np.ones(len(start)),
        )
        return float(np.linalg.norm(info["fvec"])), log_alpha
