"""The fits and the scoring with which notebook 05 checks the exponents paper."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, leastsq

from epilib.inference.errors import error_of_cases_added
from epilib.models.checks import Array, FitError, daily_totals, whole
from epilib.models.exponents import Exponents, newest_share, positive_totals

# The search for the W of a curve starts from exponents spread between these two, per day.
_FASTEST_START = 0.2
_SLOWEST_START = 0.03
_HEAVIEST_START = 10  # the fastest exponential's weight there, where the slowest has 1


def fit_weights(totals: ArrayLike, M: float, alpha: tuple[float, ...]) -> Exponents:
    """Complete a curve F whose final size and exponents are given, but not its weights Cᵢ.

    Parameters
    ----------
    totals : array_like
        Running totals X(1..N), to which the Cᵢ are fitted by least squares. They stay above 0.
    M : float
        The final size.
    alpha : tuple of float
        The exponents, per day.

    Returns
    -------
    Exponents
        The curve.

    Examples
    --------
    >>> totals = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))(np.arange(1, 61))
    >>> np.round(fit_weights(totals, M=1000, alpha=(0.2, 0.05)).C).tolist()
    [90.0, 9.0]
    """
    X = daily_totals(totals, days=len(alpha))
    t = np.arange(1, len(X) + 1)

    def curve_with(log_C: Array) -> Exponents:
        return Exponents(M, tuple(np.exp(log_C).tolist()), alpha)

    start = np.array(alpha) * len(X) / 2  # each term of the sum is then 1 on the middle day
    best = least_squares(lambda log_C: curve_with(log_C)(t) - X, start, ftol=1e-14)
    return curve_with(best.x)


@np.errstate(all="ignore")  # a trial step may overflow, and the search then steps back
def fit_newest_share(W: ArrayLike, m: int, n: int, slowest: float = _SLOWEST_START) -> Array:
    """Find the curve F whose `newest_share` W(t) is closest to a given one, by least squares.

    We write 1/F = Q + Σ Bᵢ exp(−αᵢ t), and search the square roots of Q and the Bᵢ and the
    logarithms of the αᵢ. That keeps them all positive, with no bounds of ours.

    Parameters
    ----------
    W : array_like
        The share to be matched, one value for each day.
    m : int
        The days over which it was taken.
    n : int
        The number of exponents.
    slowest : float
        The slowest exponent at the start of the search. Vary it to check the search.

    Returns
    -------
    ndarray
        The closest curve's W, on the same days.

    Examples
    --------
    >>> W = newest_share(Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))(np.arange(80)), m=7)
    >>> bool(np.abs(fit_newest_share(W, m=7, n=2) - W).max() < 1e-6)
    True
    """
    whole(1, m=m, n=n)
    target = np.asarray(W, dtype=float)
    days = np.arange(-m, len(target))

    def share_at(point: Array) -> Array:
        weights = point[: n + 1] ** 2
        alpha = np.r_[0, np.exp(point[n + 1 :])]  # the constant Q has the exponent 0
        inverse = np.exp(-np.outer(days, alpha)) @ weights
        return newest_share(1 / inverse, m)

    root_weights = np.r_[1, np.geomspace(_HEAVIEST_START, 1, n)]
    log_alpha = np.log(np.geomspace(_FASTEST_START, slowest, n))
    start = np.r_[root_weights, log_alpha]
    best, *_ = leastsq(
        lambda point: share_at(point) - target,
        start,
        factor=1,  # short first steps
        diag=np.ones(len(start)),
        full_output=True,  # no warning where a weight creeps towards 0 until the steps run out
    )
    return share_at(best)


def nine_steps_by_shift(smoothed: ArrayLike, shifts: Sequence[int]) -> Array:
    """Run `nine_steps` with two exponents for many shifts at once, as a large search needs.

    Parameters
    ----------
    smoothed : array_like
        Smoothed running totals X(1..N), one for each day, and all above 0.
    shifts : sequence of int
        One or more shifts l, in days.

    Returns
    -------
    ndarray
        One row for each shift: M, the slow exponent and the fast one. They are NaN if it fails.

    Examples
    --------
    >>> totals = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))(np.arange(1, 61))
    >>> nine_steps_by_shift(totals, [14, 30]).round(3).tolist()
    [[1000.0, 0.05, 0.2], [nan, nan, nan]]
    """
    whole(1, shift=min(shifts))
    Y = 1 / positive_totals(smoothed, n=2)
    N = len(Y)
    day = np.arange(N)
    found = np.full((len(shifts), 3), np.nan)

    # Step 3. Each shift has N − 2l rows, and we pad them with zeros, which change no fit.
    all_shifts = np.array(shifts)
    solvable = np.flatnonzero(N - 2 * all_shifts > 2)
    l = all_shifts[solvable, None]
    is_row = day < N - 2 * l
    first, second, third = (is_row * Y.take(day + j * l, mode="clip") for j in range(3))
    _, A_0, A_1 = _regress_each(third, [is_row, first, second])

    # Steps 4 and 5: the roots of λ² = A₀ + A₁λ, which are NaN if they are complex.
    with np.errstate(invalid="ignore", divide="ignore"):
        larger = (A_1 + np.sqrt(A_1**2 + 4 * A_0)) / 2
        smaller = -A_0 / larger
    valid = (smaller > 0) & (larger > 0) & (larger < 1)
    slow = -np.log(larger[valid, None]) / l[valid]
    fast = -np.log(smaller[valid, None]) / l[valid]

    # Steps 6 and 7.
    t = day + 1
    constant = np.ones((len(slow), N))
    Q, _, _ = _regress_each(constant * Y, [constant, np.exp(-slow * t), np.exp(-fast * t)])
    numbers = np.column_stack([1 / Q, slow, fast])
    found[solvable[valid][Q > 0]] = numbers[Q > 0]
    return found


def _regress_each(y: Array, columns: list[Array]) -> Array:
    """Least squares for each row of y, on that row of each column. It gives a row per column."""
    design = np.stack(columns, axis=-1)
    scale = np.linalg.norm(design, axis=1)
    scaled_coefficients = np.linalg.pinv(design / scale[:, None, :]) @ y[:, :, None]
    return (scaled_coefficients[:, :, 0] / scale).T


def score_forecast(
    method: Callable[[Array], Any], X: Array, *, known: float, reported: float, ahead: int
) -> dict[str, float]:
    """Fit a curve, read it some days ahead, and measure its miss. A failed fit misses infinitely.

    Parameters
    ----------
    method : callable
        A fit such as `nine_steps` or `fit_richards`, which takes X and gives a `.curve`.
    X : ndarray
        The smoothed totals to fit. The last is that of the forecast's date.
    known : float
        The total reported on the forecast's date.
    reported : float
        The total reported `ahead` days later.
    ahead : int
        The horizon, in days.

    Returns
    -------
    dict
        `final_size`, which is missing if the fit fails. `valid`, if it does not fail, and
        `usable`, if its final size is also above the known total. `total` and `added`, the size
        of the miss in % of the reported total and in % of the cases added.

    Examples
    --------
    >>> from epilib.models.exponents import nine_steps
    >>> X = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))(np.arange(1, 61))
    >>> score = score_forecast(nine_steps, X, known=690, reported=1000, ahead=28)
    >>> score["usable"], round(score["total"]), round(score["added"])
    (True, 10, 32)
    """
    try:
        curve = method(X).curve
    except FitError:
        return {
            "final_size": math.nan,
            "valid": False,
            "usable": False,
            "total": math.inf,
            "added": math.inf,
        }
    final_size = float(curve(math.inf))
    forecast = float(curve(len(X) + ahead))
    return {
        "final_size": final_size,
        "valid": True,
        "usable": bool(final_size > known),
        "total": 100 * abs(forecast - reported) / reported,
        "added": 100 * abs(error_of_cases_added(forecast, reported, known)),
    }
