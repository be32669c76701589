"""Our least-squares fits of the logistic and Richards curves to running totals.

Before a peak the best K is often infinite, and after it the best ξ often is (the limit is the
Gompertz curve). So we scale the totals X to end at 1, and minimise

    mean of (curve − X)²  +  penalty² [(ln K)² + (ln ξ)²].

The faint penalty keeps both finite, and the fit repeatable.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from epilib.models.checks import Array, FitError, daily_totals, non_negative
from epilib.models.richards import Richards

PENALTY = 1e-4

_FEWEST_DAYS = 6

# The search moves these four numbers, in this order, with the days scaled to end at 1 as well. The
# logistic curve has only the first three. The product Cξ stays finite in the Gompertz limit.
_LOG_K, _LOG_ALPHA, _LOG_C_XI, _LOG_XI = range(4)

# Limits that keep a wild trial step from overflowing. No real wave comes near them.
_LARGEST_LOG_K = 50
_LARGEST_LOG_ALPHA = 20
_LARGEST_LOG_C_XI = 500
_LARGEST_LOG_XI = 30

_FIRST_LOG_K = 0.1  # the search starts from a final size about 10% above the last total
# The search stops once a step improves the loss by less than this share. Where only the penalty
# settles ξ, the loss is so flat that this fixes the parameters to about four digits. A change in
# the last bit of the totals can then move a forecast of the curve's far tail by 0.1%.
_LOSS_TOLERANCE = 1e-12
_STEP_TOLERANCE = 1e-10
_MOST_STEPS = 50_000  # a few real fits need thousands, and how many varies with the processor
_OUT_OF_STEPS = 5  # MINPACK's status when it has used them all


class RichardsFit(NamedTuple):
    """A fitted curve, and its root mean square error as a share of the last total."""

    curve: Richards
    misfit: float


def fit_logistic(totals: ArrayLike, penalty: float = PENALTY) -> RichardsFit:
    """Fit the logistic curve to running totals by least squares.

    Parameters
    ----------
    totals : array_like
        Running totals X(1..N), one for each day.
    penalty : float
        The weight of the pull on K. See `fit_richards`.

    Returns
    -------
    RichardsFit
        The curve, which has ξ = 1, and its misfit.

    Examples
    --------
    >>> totals = Richards(K=1000, C=200, alpha=0.15)(np.arange(1, 61))
    >>> round(fit_logistic(totals).curve.K)
    1000
    """
    return _fit(totals, penalty, free_shape=False)


def fit_richards(totals: ArrayLike, penalty: float = PENALTY) -> RichardsFit:
    """Fit the Richards curve to running totals by least squares.

    Parameters
    ----------
    totals : array_like
        Running totals X(1..N), one for each day.
    penalty : float
        The weight of a pull on K towards the last total, and on ξ towards 1. Vary it before
        judging whether K is biased.

    Returns
    -------
    RichardsFit
        The curve and its misfit.

    Raises
    ------
    FitError
        If there are under six days, the totals do not grow, or the search does not settle.

    Examples
    --------
    >>> totals = Richards(K=1000, C=20, alpha=0.1, xi=2)(np.arange(1, 91))
    >>> curve = fit_richards(totals).curve
    >>> round(curve.K), round(curve.xi, 1)
    (1000, 2.0)
    """
    return _fit(totals, penalty, free_shape=True)


class _Trial(NamedTuple):
    """The scaled curve at one point of the search, with the parts that its Jacobian needs."""

    totals: Array
    log_denominator: Array
    alpha: float
    xi: float


def _fit(totals: ArrayLike, penalty: float, free_shape: bool) -> RichardsFit:
    """Fit the Richards curve, with ξ either free or held at 1."""
    non_negative(penalty=penalty)
    X = daily_totals(totals, days=_FEWEST_DAYS)
    if X[-1] <= max(X[0], 0):
        raise FitError("the totals do not grow")
    N = len(X)
    scaled = X / X[-1]
    t = np.arange(1, N + 1) / N

    start = _logistic_start(t, scaled)
    if free_shape:
        start.append(0.0)
    penalty_rows = penalty * np.sqrt(N) * np.eye(4)[[_LOG_K, _LOG_XI], : len(start)]

    @lru_cache(maxsize=1)  # the search asks for the Jacobian where it last asked for the residuals
    def trial_at(*point: float) -> _Trial:
        log_xi = point[_LOG_XI] if free_shape else 0
        log_xi = min(max(log_xi, -_LARGEST_LOG_XI), _LARGEST_LOG_XI)
        xi = math.exp(log_xi)
        alpha = math.exp(min(point[_LOG_ALPHA], _LARGEST_LOG_ALPHA))
        log_K = min(point[_LOG_K], _LARGEST_LOG_K)
        log_C = point[_LOG_C_XI] - log_xi
        log_denominator = xi * np.logaddexp(0, log_C - alpha * t)
        return _Trial(np.exp(log_K - log_denominator), log_denominator, alpha, xi)

    def residuals(point: Array) -> Array:
        errors = trial_at(*point.tolist()).totals - scaled
        return np.concatenate([errors, penalty_rows @ point])

    # One row for each parameter. The last two columns belong to the penalty, and never change.
    derivatives = np.hstack([np.empty((len(start), N)), penalty_rows.T])

    def jacobian(point: Array) -> Array:
        trial = trial_at(*point.tolist())
        by_log_C = trial.xi * trial.totals * np.expm1(trial.log_denominator / -trial.xi)
        derivatives[_LOG_K, :N] = trial.totals
        derivatives[_LOG_ALPHA, :N] = -trial.alpha * t * by_log_C
        derivatives[_LOG_C_XI, :N] = by_log_C
        if free_shape:
            derivatives[_LOG_XI, :N] = -by_log_C - trial.totals * trial.log_denominator
        return derivatives

    best, _, report, _, status = leastsq(
        residuals,
        start,
        Dfun=jacobian,
        col_deriv=True,
        full_output=True,
        ftol=_LOSS_TOLERANCE,
        xtol=_STEP_TOLERANCE,
        maxfev=_MOST_STEPS,
    )
    ran_away = best[_LOG_K] >= _LARGEST_LOG_K or abs(best[_LOG_C_XI]) >= _LARGEST_LOG_C_XI
    if status == _OUT_OF_STEPS or ran_away:
        raise FitError("the search did not settle: the totals do not look like one wave")

    trial = trial_at(*best.tolist())
    curve = Richards(
        K=float(X[-1] * np.exp(best[_LOG_K])),
        C=float(np.exp(best[_LOG_C_XI]) / trial.xi),
        alpha=trial.alpha / N,
        xi=trial.xi,
    )
    errors = report["fvec"][:N]
    return RichardsFit(curve, misfit=float(np.sqrt(np.mean(errors**2))))


def _logistic_start(t: Array, scaled: Array) -> list[float]:
    """The logistic curve that passes a quarter and three quarters when the totals do."""
    early = t[np.argmax(scaled >= 0.25)]
    late = t[np.argmax(scaled >= 0.75)]
    one_day = t[0]
    alpha = np.log(9) / max(late - early, one_day)  # its odds rise ninefold, from 1:3 to 3:1
    log_C = alpha * (early + late) / 2
    return [_FIRST_LOG_K, np.log(alpha), log_C]
