"""Least squares between limits, on parameters of very different sizes."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from scipy.optimize import leastsq

from epilib._moved import old_names
from epilib.models.checks import Array

__getattr__ = old_names(__name__, slopes_of="epilib.inference.search:jacobian_of")

# For each parameter, by name: where its search starts, and its lower and upper limits.
Ranges = Mapping[str, tuple[float, float, float]]

DIFFERENCE_STEP = 1e-7  # small beside the unit cube, and large beside an ODE solver's own error
REMEMBERED_POINTS = 512
COST_TOLERANCE = 1e-6  # a search stops when a step lowers the sum of squares by less than this
MOST_EVALUATIONS = 100
FIRST_STEP = 0.02  # short, so that the search does not leap to another valley
MOST_SEARCHES = 2  # the second may free a parameter that the first left at a limit


class Box:
    """The parameters as a point of the unit cube. Calling it turns a point back into parameters.

    Parameters
    ----------
    parameters : mapping of str to (start, low, high)
        The limits must be finite. A parameter whose `low` is above 0 is put on a log scale.

    Examples
    --------
    >>> box = Box({"size": (10, 1, 100), "rate": (0, -1, 3)})
    >>> box.start.round(2).tolist()
    [0.5, 0.25]
    >>> box(np.array([0.0, 1.0]))
    {'size': 1.0, 'rate': 3.0}
    """

    def __init__(self, parameters: Ranges) -> None:
        for name, (start, low, high) in parameters.items():
            if not (-np.inf < low <= start <= high < np.inf and low < high):
                raise ValueError(f"{name} needs (start, low, high): a start between finite limits")
        ranges = np.array(list(parameters.values()), dtype=float)
        self.names = list(parameters)
        self.logged = ranges[:, 1] > 0
        ranges[self.logged] = np.log(ranges[self.logged])
        starts, lows, highs = ranges.T
        self.low = lows
        self.width = highs - lows
        self.start = (starts - lows) / self.width

    def __call__(self, point: Array) -> dict[str, float]:
        values = self.low + self.width * point
        np.exp(values, out=values, where=self.logged)
        return dict(zip(self.names, values.tolist(), strict=True))


def remembered(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Keep a function's latest results, since a search returns to many of its points.

    Parameters
    ----------
    function : callable
        From a point, a one-dimensional array of floats, to an array.

    Returns
    -------
    callable
        The same function, which does not run again for a point that it has just seen.

    Examples
    --------
    >>> doubled = remembered(lambda point: 2 * point)
    >>> doubled(np.array([0.5])) is doubled(np.array([0.5]))
    True
    """

    @lru_cache(maxsize=REMEMBERED_POINTS)
    def at_coordinates(*coordinates: float) -> Array:
        return function(np.array(coordinates))

    return lambda point: at_coordinates(*point.tolist())


def jacobian_of(function: Callable[[Array], Array], point: Array) -> Array:
    """The Jacobian by finite differences, with steps that stay in the unit cube.

    Parameters
    ----------
    function : callable
        From a point to an array.
    point : array
        A point of the unit cube.

    Returns
    -------
    array
        One row per value of the function, and one column per coordinate.

    Examples
    --------
    >>> jacobian_of(lambda x: np.array([x[0] * x[1]]), np.array([0.2, 1.0])).round(3).tolist()
    [[1.0, 0.2]]
    """
    here = function(point)
    steps = np.where(point < 0.5, DIFFERENCE_STEP, -DIFFERENCE_STEP)
    changes = [function(point + step) - here for step in np.diag(steps)]
    return np.column_stack(changes) / steps


def minimise(residuals: Callable[[Array], Array], point: Array) -> Array:
    """Least squares in the unit cube, by MINPACK's Levenberg–Marquardt method.

    It is several times as fast as `scipy.optimize.least_squares`, but knows no limits. So a
    parameter that leaves the cube stays at its limit until a second search, which may free it.

    Parameters
    ----------
    residuals : callable
        From a point to the array whose squares are summed.
    point : array
        Where the search starts.

    Returns
    -------
    array
        A local minimum in the cube.

    Examples
    --------
    >>> minimise(lambda x: x - [0.3, 2.0], np.array([0.5, 0.5])).round(3).tolist()
    [0.3, 1.0]
    """

    def residuals_after(move: Array, start: Array) -> Array:
        return residuals((start + move).clip(0, 1))

    def jacobian_after(move: Array, start: Array) -> Array:
        inside = (start + move).clip(0, 1)
        is_free = inside == start + move
        return jacobian_of(residuals, inside) * is_free

    for _ in range(MOST_SEARCHES):
        # The unknown is the move from `point`. It starts at 0, where `factor` is the first step.
        move, *_report = leastsq(
            residuals_after,
            x0=np.zeros(len(point)),
            args=(point,),
            Dfun=jacobian_after,
            full_output=True,  # or else SciPy warns when the evaluations run out
            ftol=COST_TOLERANCE,
            maxfev=MOST_EVALUATIONS,
            factor=FIRST_STEP,
            diag=np.ones(len(point)),
        )
        reached = point + move
        point = reached.clip(0, 1)
        if np.array_equal(point, reached):
            break
    return point
