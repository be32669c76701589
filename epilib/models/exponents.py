"""A wave as a combination of exponents, and the paper's nine-step procedure as it is written."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, FitError, daily_totals, positive, whole


@dataclass(frozen=True)
class Exponents:
    """Equation (3): F(t) = M / (1 + Σ Cᵢ exp(−αᵢ t)), with t = 1 on the first day of the fit."""

    M: float
    C: tuple[float, ...]
    alpha: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.C) != len(self.alpha) or not np.isfinite(self.C).all():
            raise ValueError("C must hold one finite number for each exponent in alpha")
        positive(M=self.M, **{f"alpha[{i}]": value for i, value in enumerate(self.alpha)})

    def __call__(self, t: ArrayLike) -> Array:
        return self.M / (1 + np.exp(-np.multiply.outer(t, self.alpha)) @ np.array(self.C))


class ExponentsFit(NamedTuple):
    """A fitted curve, and the root mean square of the residuals that its method minimises."""

    curve: Exponents
    misfit: float


def nine_steps(smoothed: ArrayLike, n: int = 2, shift: int | None = None) -> ExponentsFit:
    """The paper's procedure on smoothed totals X(1..N).

    The default shift l is N // (n + 1), the largest at which step 3 still uses every day.
    """
    Y = 1 / positive_totals(smoothed, n)  # step 0
    N = len(Y)
    l = N // (n + 1) if shift is None else shift  # steps 1 and 2
    whole(1, shift=l)
    rows = N - n * l
    if rows <= n:
        raise FitError(f"the shift {l} leaves {max(rows, 0)} rows for {n + 1} unknowns in step 3")
    shifted = [Y[j * l : j * l + rows] for j in range(n)]
    (_, *A), _ = _regress(Y[n * l :], shifted)  # step 3
    roots = np.roots([1, *(-a for a in reversed(A))])  # step 4
    if np.iscomplex(roots).any() or roots.real.min() <= 0 or roots.real.max() >= 1:
        raise FitError("the roots of step 4 are not all real and between 0 and 1")
    alpha = -np.log(np.sort(roots.real)) / l  # step 5
    exponentials = [np.exp(-a * np.arange(1, N + 1)) for a in alpha]
    (Q, *B), misfit = _regress(Y, exponentials)  # step 6
    if Q <= 0:
        raise FitError("step 7 gives a negative final size M")
    curve = Exponents(1 / Q, tuple(b / Q for b in B), tuple(alpha.tolist()))  # step 7
    return ExponentsFit(curve, misfit)  # step 8 is curve(t) for t > N


def positive_totals(totals: ArrayLike, n: int) -> Array:
    """Totals that can be inverted, and enough of them for the 2n + 1 parameters."""
    whole(1, n=n)
    X = daily_totals(totals, days=2 * n + 2)
    if X.min() <= 0:
        raise FitError("1/X needs totals above 0: start the fit at the first case or later")
    if X[-1] <= X[0]:
        raise FitError("the totals do not grow")
    return X


def _regress(y: Array, columns: list[Array]) -> tuple[list[float], float]:
    """Least squares on a constant and the columns, which are scaled since their sizes differ."""
    design = np.array([np.ones(len(y)), *columns]).T
    scale = np.linalg.norm(design, axis=0)
    coefficients = np.linalg.lstsq(design / scale, y)[0] / scale
    errors = design @ coefficients - y
    return coefficients.tolist(), math.sqrt(errors @ errors / len(y))
