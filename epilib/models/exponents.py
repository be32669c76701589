"""A wave as a combination of exponents, and the paper's nine-step procedure as it is written.

The paper leaves three choices open: the first day of the fit, the smoother, and the shift l. The
second half of this file holds the rules by which we make them.

References
----------
*The approximation of an isolated epidemic process wave using a combination of exponents*,
Vestsi NAN Belarusi, physics and mathematics series 57(4), 2021, 391–400.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, FitError, daily_totals, positive, whole
from epilib.models.smoother import trailing_mean


@dataclass(frozen=True)
class Exponents:
    """Equation (3): F(t) = M / (1 + Σ Cᵢ exp(−αᵢ t)), with t = 1 on the first day of the fit.

    Call the curve with days t to get its running totals.

    Parameters
    ----------
    M : float
        The final size, in cases.
    C : tuple of float
        The weight of each exponential.
    alpha : tuple of float
        The exponents, per day. The largest sets the wave's rise, and the smallest its decay.

    Examples
    --------
    >>> curve = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))
    >>> curve([0, 50, 500]).round().tolist()
    [10.0, 574.0, 1000.0]
    """

    M: float
    C: tuple[float, ...]
    alpha: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.C) != len(self.alpha) or not np.isfinite(self.C).all():
            raise ValueError("C must hold one finite number for each exponent in alpha")
        positive(M=self.M)
        positive(**{f"alpha[{i}]": value for i, value in enumerate(self.alpha)})

    def __call__(self, t: ArrayLike) -> Array:
        exponentials = np.exp(-np.multiply.outer(t, self.alpha))
        return self.M / (1 + exponentials @ np.array(self.C))


class ExponentsFit(NamedTuple):
    """A fitted curve, and the root mean square of the residuals that its method minimises."""

    curve: Exponents
    misfit: float


class InvalidRootsError(FitError):
    """Step 4 found roots that are no rates of decay. They are in the attribute `roots`."""

    def __init__(self, roots: ArrayLike) -> None:
        super().__init__(roots)
        self.roots = np.asarray(roots)

    def __str__(self) -> str:
        return (
            "the roots of step 4 are not all real and between 0 and 1, so the totals are too "
            "noisy or are not one isolated wave: try a later first day, or stronger smoothing"
        )


def nine_steps(smoothed: ArrayLike, n: int = 2, shift: int | None = None) -> ExponentsFit:
    """Fit the curve F by the paper's procedure, which needs only two linear regressions.

    Parameters
    ----------
    smoothed : array_like
        Smoothed running totals X(1..N), one for each day, and all above 0.
    n : int
        The number of exponents (step 1).
    shift : int, optional
        The shift l, in days (step 2). By default it is the `largest_shift`.

    Returns
    -------
    ExponentsFit
        The curve, with its exponents from the fastest to the slowest, and the misfit to 1/X.
        Step 8, the forecast, is `curve(t)` for t > N.

    Raises
    ------
    FitError
        If there are too few days, the roots are invalid (`InvalidRootsError`), or M is negative.

    Examples
    --------
    >>> exact = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))
    >>> curve = nine_steps(exact(np.arange(1, 61))).curve
    >>> round(curve.M), np.round(curve.alpha, 4).tolist()
    (1000, [0.2, 0.05])
    """
    # Step 0: invert the smoothed totals.
    Y = 1 / positive_totals(smoothed, n)
    N = len(Y)

    # Steps 1 and 2: choose n and the shift l.
    l = largest_shift(N, n) if shift is None else shift
    whole(1, shift=l)

    # Step 3: regress Y(t + nl) on Y(t), Y(t + l), ..., Y(t + (n − 1)l).
    rows = N - n * l
    if rows <= n:
        raise FitError(f"the shift {l} leaves {max(rows, 0)} rows for {n + 1} unknowns in step 3")
    shifted = [Y[j * l : j * l + rows] for j in range(n)]
    A = _regress(Y[n * l :], shifted).slopes

    # Step 4: find the roots of λⁿ = Σ Aⱼ λʲ.
    roots = np.roots([1, *-A[::-1]])
    if np.iscomplex(roots).any() or roots.real.min() <= 0 or roots.real.max() >= 1:
        raise InvalidRootsError(roots)

    # Step 5: turn the roots into exponents.
    alpha = -np.log(np.sort(roots.real)) / l

    # Step 6: regress Y(t) on the exponentials.
    t = np.arange(1, N + 1)
    regression = _regress(Y, [np.exp(-exponent * t) for exponent in alpha])
    Q = regression.intercept
    B = regression.slopes

    # Step 7: write the result as the curve F.
    if Q <= 0:
        raise FitError("step 7 gives a negative final size M")
    curve = Exponents(M=1 / Q, C=tuple((B / Q).tolist()), alpha=tuple(alpha.tolist()))
    return ExponentsFit(curve, regression.misfit)


def positive_totals(totals: ArrayLike, n: int) -> Array:
    """Check that totals can be inverted, grow, and outnumber the curve's 2n + 1 parameters.

    Parameters
    ----------
    totals : array_like
        Running totals, one for each day.
    n : int
        The number of exponents.

    Returns
    -------
    ndarray
        The totals as floats. If they do not pass, a `FitError` says why.

    Examples
    --------
    >>> positive_totals([1, 2, 4, 7], n=1).tolist()
    [1.0, 2.0, 4.0, 7.0]
    """
    whole(1, n=n)
    X = daily_totals(totals, days=2 * n + 2)
    if X.min() <= 0:
        raise FitError("1/X needs totals above 0: start the fit at the first case or later")
    if X[-1] <= X[0]:
        raise FitError("the totals do not grow")
    return X


def newest_share(totals: ArrayLike, m: int) -> Array:
    """The paper's W(t) = (X(t) − X(t − 1)) / (X(t) − X(t − m)): today's share of recent cases.

    Parameters
    ----------
    totals : array_like
        Running totals, one for each day.
    m : int
        The days that count as recent. The paper takes the incubation period.

    Returns
    -------
    ndarray
        W for every day but the first m. It is 1/m while the daily cases are steady.

    Examples
    --------
    >>> newest_share([0, 10, 20, 30, 60], m=2).tolist()
    [0.5, 0.5, 0.75]
    """
    whole(1, m=m)
    X = np.asarray(totals, dtype=float)
    today = X[m:] - X[m - 1 : -1]
    recent = X[m:] - X[:-m]
    return today / recent


class _Regression(NamedTuple):
    intercept: float
    slopes: Array
    misfit: float


def _regress(y: Array, columns: list[Array]) -> _Regression:
    """Least squares on a constant and the columns, which are scaled since their sizes differ."""
    design = np.array([np.ones(len(y)), *columns]).T
    scale = np.linalg.norm(design, axis=0)
    coefficients = np.linalg.lstsq(design / scale, y)[0] / scale
    errors = design @ coefficients - y
    misfit = math.sqrt(errors @ errors / len(y))
    return _Regression(float(coefficients[0]), coefficients[1:], misfit)


# The choices that the paper leaves open.


class Setting(NamedTuple):
    """How many of the latest days are fitted, and the shift l in days."""

    days: int
    shift: int


# The recovered setting was found by searching for the numbers that the paper prints for Belarus on
# 12 June 2020, and gives all three within 0.2%. That is no evidence that it forecasts well.
RECOVERED_SETTING = Setting(days=50, shift=14)
RECOVERED_MEAN_DAYS = 3  # the width of its trailing mean

# The same setting as a rule for any wave. Notebook 05 measures how well the rule travels.
RECOVERED_START_SHARE = 0.15  # the first total fitted, over the latest one
RECOVERED_SHIFT_SHARE = RECOVERED_SETTING.shift / RECOVERED_SETTING.days

# The grids on which claims about many countries are judged span these choices.
FIRST_DAYS = ("1 case", "100 cases", "1,000 cases", "15% of the total")
SHIFTS = ("10 days", "halfway", "largest")
SHORTEST_GOOD_SHIFT = 10  # days: the paper found shorter shifts unsatisfactory


def largest_shift(days: int, n: int = 2) -> int:
    """N / (n + 1), the largest shift at which step 3 still uses every day.

    Parameters
    ----------
    days : int
        The number N of days fitted.
    n : int
        The number of exponents.

    Returns
    -------
    int
        The shift in days, which is at least 1.

    Examples
    --------
    >>> largest_shift(106)
    35
    """
    return max(days // (n + 1), 1)


def shift_for(choice: str | int, days: int, n: int = 2) -> int:
    """The shift that a grid's choice stands for, cut to the `largest_shift` if it is longer.

    Parameters
    ----------
    choice : str or int
        One of `SHIFTS`, or a number of days. "halfway" lies between the other two.
    days : int
        The number N of days fitted.
    n : int
        The number of exponents.

    Returns
    -------
    int
        The shift in days.

    Examples
    --------
    >>> [shift_for(choice, days=90) for choice in SHIFTS]
    [10, 20, 30]
    """
    largest = largest_shift(days, n)
    if not isinstance(choice, str):
        return min(choice, largest)
    if choice not in SHIFTS:
        raise ValueError(f"the shift must be a number of days or one of {SHIFTS}, not {choice!r}")
    shifts = (SHORTEST_GOOD_SHIFT, (SHORTEST_GOOD_SHIFT + largest) // 2, largest)
    return min(shifts[SHIFTS.index(choice)], largest)


def first_day_for(choice: str | float, totals: ArrayLike) -> int:
    """The first day on which the reported total reaches a level.

    Parameters
    ----------
    choice : str or float
        The level: one of `FIRST_DAYS`, or a number of cases.
    totals : array_like
        The running totals as reported, up to the date of the forecast.

    Returns
    -------
    int
        The day's position in `totals`, or their length if the level is never reached. So
        `smoothed[first_day:]` holds the days to fit.

    Examples
    --------
    >>> [first_day_for(choice, [0, 2, 40, 110, 250]) for choice in FIRST_DAYS]
    [1, 3, 5, 2]
    """
    X = daily_totals(totals)
    if not isinstance(choice, str):
        level = choice
    elif choice in FIRST_DAYS:
        levels = (1, 100, 1000, RECOVERED_START_SHARE * X[-1])
        level = levels[FIRST_DAYS.index(choice)]
    else:
        raise ValueError(f"the first day must be a total or one of {FIRST_DAYS}, not {choice!r}")
    return int(np.searchsorted(np.maximum.accumulate(X), level))


def recovered_rule(totals: ArrayLike, n: int = 2) -> Setting:
    """Carry the recovered setting over to any wave.

    The fit starts where the total is 15% of the latest one, and the shift is 0.28 of the days
    fitted. With more than two exponents that is too long, and the `largest_shift` is taken.

    Parameters
    ----------
    totals : array_like
        The running totals as reported, up to the date of the forecast.
    n : int
        The number of exponents.

    Returns
    -------
    Setting
        The days to fit and the shift, for `nine_steps_at`.

    Examples
    --------
    >>> recovered_rule(np.arange(1, 101))
    Setting(days=86, shift=24)
    """
    X = daily_totals(totals)
    days = len(X) - first_day_for(RECOVERED_START_SHARE * X[-1], X)
    shift = max(round(RECOVERED_SHIFT_SHARE * days), 1)
    return Setting(days, shift_for(shift, days, n))


def nine_steps_at(totals: ArrayLike, setting: Setting, n: int = 2) -> ExponentsFit:
    """Smooth reported totals by the recovered trailing mean, and fit the latest days of them.

    Parameters
    ----------
    totals : array_like
        The running totals as reported, up to the date of the forecast.
    setting : Setting
        The days to fit and the shift: `RECOVERED_SETTING`, or the result of `recovered_rule`.
    n : int
        The number of exponents.

    Returns
    -------
    ExponentsFit
        As for `nine_steps`. The last total is that of day t = `setting.days`. The curve follows
        the trailing mean, which runs one day behind the reports.

    Examples
    --------
    >>> totals = Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05))(np.arange(80))
    >>> round(nine_steps_at(totals, recovered_rule(totals)).curve.M, -1)
    1000.0
    """
    whole(1, days=setting.days)
    X = daily_totals(totals, days=setting.days)
    smoothed = trailing_mean(X, RECOVERED_MEAN_DAYS)
    return nine_steps(smoothed[-setting.days :], n, setting.shift)
