"""The Richards curve, and the logistic curve, which is its case ξ = 1.

The exponents paper names both as rivals of its own curve, and does not say how it fitted them.
Our least-squares fits are in `epilib.inference.classic_curves`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epilib._moved import old_names
from epilib.models.checks import Array, positive

__getattr__ = old_names(
    __name__,
    RichardsFit="epilib.inference.classic_curves:RichardsFit",
    fit_logistic="epilib.inference.classic_curves:fit_logistic",
    fit_richards="epilib.inference.classic_curves:fit_richards",
)


@dataclass(frozen=True)
class Richards:
    """K / (1 + C exp(−αt))^ξ, with t = 1 on the first day of the fit.

    Call the curve with days t to get its running totals.

    Parameters
    ----------
    K : float
        The final size, in cases.
    C : float
        A pure number that slides the curve along the time axis.
    alpha : float
        The rate at which the wave decays, per day.
    xi : float
        The rate of growth over the rate of decay. The default, 1, gives the logistic curve.

    References
    ----------
    *The approximation of an isolated epidemic process wave using a combination of exponents*,
    Vestsi NAN Belarusi, physics and mathematics series 57(4), 2021, 391–400: equations (1), (2).

    Examples
    --------
    >>> Richards(K=1000, C=9, alpha=0.1, xi=2)([0, 500]).round().tolist()
    [10.0, 1000.0]
    """

    K: float
    C: float
    alpha: float
    xi: float = 1.0

    def __post_init__(self) -> None:
        positive(K=self.K, C=self.C, alpha=self.alpha, xi=self.xi)

    def __call__(self, t: ArrayLike) -> Array:
        # The power is taken through logarithms, which stay exact when ξ is huge and C is tiny.
        exponential = self.C * np.exp(-self.alpha * np.asarray(t))
        return self.K * np.exp(-self.xi * np.log1p(exponential))
