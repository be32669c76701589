"""Our own fit of the exponents curve. Unlike the nine steps, it works for n ≥ 3.

Write 1/F = Q + Σ Bᵢ exp(−αᵢ t), and scale the totals X so that the last is 1. The loss is

    mean of X (X/F − 1)²  +  penalty² [(Q − ½)² + Σ (ln αᵢ − ln prior αᵢ)²],   Q, Bᵢ ≥ 0.

The first term is a relative error, weighted so that the first, tiny counts do not rule it. The
signs keep F rising and free of poles. The penalty settles what the data leave open.

With the α fixed, the loss is linear least squares in Q and B. So only the α are searched
(variable projection), with Kaufman's approximation of the Jacobian.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgels
from scipy.optimize import leastsq, nnls

from epilib.models.checks import Array, FitError, non_negative
from epilib.models.exponents import Exponents, ExponentsFit, positive_totals

PENALTY = 1e-3

# What the penalty pulls towards. The exponents are per day.
_PRIOR_Q = 0.5  # a final size of twice the total so far
_FASTEST_PRIOR = 0.25  # doubles in about 3 days
_SLOWEST_PRIOR = 0.035  # doubles in about 3 weeks
_SINGLE_PRIOR = 0.1  # doubles in about a week

# The search.
_SLOW_START = 3  # the second start is a wave this many times as slow as the prior
_LOWEST_LOG_ALPHA = -12  # these limits keep a wild trial step from overflowing
_HIGHEST_LOG_ALPHA = 2
_FIRST_STEP = 0.3  # MINPACK's `factor`: short first steps do not leap to another valley
_MOST_LINEAR_STEPS = 200


def prior_exponents(n: int) -> Array:
    """The exponents towards which the penalty pulls.

    Parameters
    ----------
    n : int
        The number of exponents.

    Returns
    -------
    ndarray
        Exponents whose doubling times are spread evenly, on a log scale, from about 3 days to
        3 weeks.

    Examples
    --------
    >>> prior_exponents(3).round(3).tolist()
    [0.25, 0.094, 0.035]
    """
    return np.array(_spread(n))


@cache  # `geomspace` takes longer than a step of the search
def _spread(n: int) -> tuple[float, ...]:
    if n == 1:
        return (_SINGLE_PRIOR,)
    return tuple(np.geomspace(_FASTEST_PRIOR, _SLOWEST_PRIOR, n))


def starts(n: int) -> list[Array]:
    """Where the search for the exponents begins.

    Parameters
    ----------
    n : int
        The number of exponents.

    Returns
    -------
    list of ndarray
        The prior exponents, and those of a wave three times as slow.

    Examples
    --------
    >>> [start.round(3).tolist() for start in starts(2)]
    [[0.25, 0.035], [0.083, 0.012]]
    """
    prior = prior_exponents(n)
    return [prior, prior / _SLOW_START]


def fit_exponents(totals: ArrayLike, n: int = 2, penalty: float = PENALTY) -> ExponentsFit:
    """Fit the curve F to running totals, by minimising this module's loss.

    Parameters
    ----------
    totals : array_like
        Running totals X(1..N), one for each day, and all above 0.
    n : int
        The most exponents to use. One for which the data have no use (Bᵢ = 0) is left out.
    penalty : float
        The weight of the pull towards the prior exponents, and towards a final size of twice the
        last total.

    Returns
    -------
    ExponentsFit
        The curve, with its exponents from the fastest to the slowest, and the square root of the
        loss.

    Raises
    ------
    FitError
        If there are too few days, or the totals show no sign of levelling off.

    Examples
    --------
    >>> exact = Exponents(M=2000, C=(5000, 150, 4), alpha=(0.3, 0.12, 0.04))
    >>> curve = fit_exponents(exact(np.arange(1, 121)), n=3).curve
    >>> round(curve.M, -2), np.round(curve.alpha, 2).tolist()
    (2000.0, [0.3, 0.12, 0.04])
    """
    non_negative(penalty=penalty)
    X = positive_totals(totals, n)
    misfit, Q, B, alpha = minimise(X / X[-1], n, penalty)
    if Q <= 0:
        raise FitError("the totals show no sign of levelling off, so the final size is infinite")

    used = [i for i in np.argsort(-alpha) if B[i] > 0]
    curve = Exponents(
        M=float(X[-1] / Q),
        C=tuple((B[used] / Q).tolist()),
        alpha=tuple(alpha[used].tolist()),
    )
    return ExponentsFit(curve, misfit)


def minimise(scaled: Array, n: int, penalty: float) -> tuple[float, float, Array, Array]:
    """Search from each of the `starts`, and keep the least loss, even if its Q is 0.

    Parameters
    ----------
    scaled : ndarray
        Running totals above 0, divided by the last of them.
    n, penalty
        As for `fit_exponents`.

    Returns
    -------
    misfit : float
        The square root of the loss.
    Q : float
        The last total divided by the final size.
    B, alpha : ndarray
        The weight and the exponent of each term, in no particular order.

    Examples
    --------
    >>> totals = Exponents(M=1000, C=(800,), alpha=(0.15,))(np.arange(1, 101))
    >>> misfit, Q, B, alpha = minimise(totals / totals[-1], n=1, penalty=0)
    >>> round(Q, 2), alpha.round(2).tolist()
    (1.0, [0.15])
    """
    problem = _Projection(scaled, n, penalty)
    outcomes = [problem.search(start) for start in starts(n)]
    misfit, log_alpha = min(outcomes, key=lambda outcome: outcome[0])
    problem.solve(log_alpha)
    Q = float(problem.coefficients[0])
    B = problem.coefficients[1:]
    return misfit, Q, B, problem.alpha


class _Projection:
    """The loss as a function of ln α alone.

    Its residuals are those of the N days, then the penalty on Q, then the penalty on each α. The
    arrays are made once and filled in place, since a back-test runs thousands of searches.
    """

    def __init__(self, X: Array, n: int, penalty: float) -> None:
        N = len(X)
        weight = np.sqrt(X / N)
        self.penalty = penalty
        self.log_prior = np.log(prior_exponents(n))
        self.minus_t = -np.arange(1.0, N + 1)
        self.weighted_X = weight * X

        self.days = slice(N)
        self.alpha_penalties = slice(N + 1, None)
        Q_penalty = N
        residual_count = N + 1 + n

        # The linear problem, with one row for Q and one for each Bᵢ. `solve` fills in `terms`.
        self.design = np.zeros((1 + n, residual_count))
        self.design[0, self.days] = self.weighted_X
        self.design[0, Q_penalty] = penalty
        self.terms = self.design[1:, self.days]
        self.target = np.concatenate([weight, [penalty * _PRIOR_Q], np.zeros(n)])

        self.penalty_jacobian = np.zeros((n, residual_count))
        self.penalty_jacobian[:, self.alpha_penalties] = penalty * np.eye(n)
        self.solved_at: list[float] = []

    def solve(self, log_alpha: Array) -> None:
        """Find the best Q and B for these exponents, unless that has just been done."""
        point = log_alpha.tolist()
        if point == self.solved_at:
            return
        self.solved_at = point

        limited = np.minimum(np.maximum(log_alpha, _LOWEST_LOG_ALPHA), _HIGHEST_LOG_ALPHA)
        self.alpha = np.exp(limited)
        self.log_exponentials = self.alpha[:, None] * self.minus_t
        np.multiply(np.exp(self.log_exponentials), self.weighted_X, out=self.terms)
        try:
            self.coefficients, _ = nnls(self.design.T, self.target, maxiter=_MOST_LINEAR_STEPS)
        except RuntimeError as error:
            raise FitError("two exponents cannot be told apart: use fewer") from error

        self.errors = self.coefficients @ self.design - self.target
        self.errors[self.alpha_penalties] = self.penalty * (log_alpha - self.log_prior)

    def residuals(self, log_alpha: Array) -> Array:
        self.solve(log_alpha)
        return self.errors

    def jacobian(self, log_alpha: Array) -> Array:
        """The derivatives with Q and B held fixed, less the part that refitting them would undo."""
        self.solve(log_alpha)
        B = self.coefficients[1:, None]
        derivatives = self.penalty_jacobian.copy()
        derivatives[:, self.days] = B * self.log_exponentials * self.terms

        free = self.design[self.coefficients > 0]  # a coefficient at its limit of 0 cannot move
        _, solution, _ = dgels(free.T, derivatives.T)  # least squares, with little overhead
        undone = solution[: len(free)].T @ free
        return derivatives - undone

    def search(self, start: Array) -> tuple[float, Array]:
        """The square root of the loss and the ln α at which a search from these α ends."""
        log_alpha, _, report, *_ = leastsq(
            self.residuals,
            np.log(start),
            Dfun=self.jacobian,
            col_deriv=True,
            full_output=True,
            ftol=1e-10,
            factor=_FIRST_STEP,
            diag=np.ones(len(start)),
        )
        return float(np.linalg.norm(report["fvec"])), log_alpha
