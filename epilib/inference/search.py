"""Least squares between limits, on parameters of very different sizes."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from scipy.optimize import leastsq

from epilib.models.checks import Array


class Box:
    """The parameters as a point of the unit cube. Those that stay above 0 are on a log scale."""

    def __init__(self, parameters: Mapping[str, tuple[float, float, float]]) -> None:
        for name, (start, low, high) in parameters.items():
            if not (-np.inf < low <= start <= high < np.inf and low < high):
                raise ValueError(f"{name} needs (start, low, high): a start between finite limits")
        values = np.array(list(parameters.values()), dtype=float)
        self.names, self.logged = list(parameters), values[:, 1] > 0
        values[self.logged] = np.log(values[self.logged])
        self.low, self.width = values[:, 1], values[:, 2] - values[:, 1]
        self.start = (values[:, 0] - self.low) / self.width

    def __call__(self, point: Array) -> dict[str, float]:
        values = self.low + self.width * point
        np.exp(values, out=values, where=self.logged)
        return dict(zip(self.names, values.tolist(), strict=True))


def remembered(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """A search returns to many of its points, and running the model is its main cost."""
    by_bytes = lru_cache(maxsize=512)(lambda key: function(np.frombuffer(key)))
    return lambda point: by_bytes(point.tobytes())


def slopes_of(function: Callable[[Array], Array], point: Array) -> Array:
    """The Jacobian, by steps that stay in the cube and dwarf an ODE solver's own error."""
    here, steps = function(point), np.where(point < 0.5, 1e-7, -1e-7)
    return np.column_stack([function(point + step) - here for step in np.diag(steps)]) / steps


def minimise(residuals: Callable[[Array], Array], point: Array) -> Array:
    """Least squares in the cube, by MINPACK, which is several times as fast as `least_squares`.

    A parameter that leaves the cube stays at its limit until a second search, which may free it.
    The first steps are short, so as not to leap to another valley.
    """

    def moved(move: Array, start: Array) -> Array:
        return residuals((start + move).clip(0, 1))

    def jacobian(move: Array, start: Array) -> Array:
        inside = (start + move).clip(0, 1)
        return slopes_of(residuals, inside) * (inside == start + move)

    options = {"ftol": 1e-6, "maxfev": 100, "factor": 0.02, "diag": np.ones(len(point))}
    for _ in range(2):
        reached = point + leastsq(moved, 0 * point, (point,), jacobian, True, **options)[0]
        point = reached.clip(0, 1)
        if np.array_equal(point, reached):
            break
    return point
