"""Follow the profile likelihood of one quantity, out to the ends of its 95% interval.

The quantity may be any function of the parameters, so it cannot simply be fixed. A stiff spring
(a quadratic penalty) holds it near each value, while all the parameters are fitted again.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from epilib.inference.search import jacobian_of, minimise, remembered
from epilib.models.checks import Array, FitError

if TYPE_CHECKING:
    from epilib.inference.intervals import CountFit

CUTOFF = 3.841459  # the deviance at the ends of a 95% interval: χ² with one degree of freedom
Quantity = str | Callable[..., float]  # a parameter's name, or a function of all the parameters

LOWER = -1
UPPER = +1

# Distances along the path are counted in steps. A step is one standard error, but no more than:
LONGEST_LOG_STEP = 0.3
FEWEST_STEPS_ACROSS = 10  # the limits of the parameter that moves the quantity most

FIRST_TRY = 2.2  # steps: just past the end of the interval, if the likelihood is Gaussian
NEXT_TRY = 1.7  # times as far as the try before
END_TOLERANCE = 1e-4  # steps
FAR = 3  # steps from the nearest known fit
STIFFNESS = 10  # the spring costs one unit of deviance when it is stretched by a tenth of a step
SOFT_STIFFNESS = 3  # likewise, by a third of the distance to go
AT_LIMIT = 1e-4  # of the unit cube
SLIGHT_INFLUENCE = 20  # times less than that of the parameter which moves the quantity most
SMALLEST_POSITIVE = 1e-300


class Held(NamedTuple):
    """The best fit with the quantity held at some value."""

    deviance: float
    point: Array


class Edge(NamedTuple):
    """The best fit at one end of the interval."""

    shift: float
    point: Array


class ProfilePath:
    """The best fits as one quantity is pulled away from its estimate.

    A `shift` is the distance from the estimate. It is on a log scale for a positive quantity,
    unless `signed` says that the quantity may pass 0.
    """

    def __init__(self, fit: "CountFit", quantity: Quantity, signed: bool = False) -> None:
        if isinstance(quantity, str) and quantity not in fit.box.names:
            raise ValueError(f"no parameter is called {quantity!r}: there are {fit.box.names}")
        self.fit = fit
        self.quantity = quantity
        self.estimate = self.value(fit.best)
        if not np.isfinite(self.estimate):
            raise FitError(
                f"the quantity is {self.estimate} at the best fit, so it has no interval"
            )
        if isinstance(quantity, str):
            self.logged = fit.box.logged[fit.box.names.index(quantity)]
        else:
            self.logged = self.estimate > 0 and not signed
        self.centre = self.on_scale(self.estimate)
        self.shift = remembered(self._shift)
        self.hold = cache(self._hold)
        self.known_points = {0.0: fit.best}  # by their shift

        gradient = jacobian_of(self.shift, fit.best)[0]
        self.standard_error = float(np.sqrt(gradient @ fit.covariance @ gradient))
        longest = LONGEST_LOG_STEP if self.logged else np.abs(gradient).max() / FEWEST_STEPS_ACROSS
        self.step = min(self.standard_error, longest)

    def value(self, point: Array) -> float:
        """The quantity at a point of the unit cube."""
        parameters = self.fit.box(point)
        if isinstance(self.quantity, str):
            return parameters[self.quantity]
        return float(self.quantity(**parameters))

    def on_scale(self, value: ArrayLike) -> Array:
        """Values of the quantity, on the scale of the shifts."""
        if self.logged:
            return np.log(np.maximum(value, SMALLEST_POSITIVE))
        return np.asarray(value)

    def end(self, side: int, open_at_limits: bool = True) -> float:
        """The quantity's value at the `LOWER` or `UPPER` end of its interval."""
        if self.fit.linear:
            shift = side * np.sqrt(CUTOFF) * self.standard_error
        else:
            shift, point = self.edge(side, stop_if_open=open_at_limits)
            if open_at_limits and self._is_open(side, point):
                stays_positive = side == LOWER and self.value(point) >= 0
                return 0.0 if stays_positive else side * np.inf
        with np.errstate(over="ignore"):
            return float(self.estimate * np.exp(shift) if self.logged else self.estimate + shift)

    def edge(self, side: int, stop_if_open: bool = False) -> Edge:
        """Walk outward until the deviance passes the cutoff, and then find where it did."""
        if self.step == 0:  # the quantity does not depend on the parameters
            return Edge(0, self.fit.best)

        def excess(target: float) -> float:
            """On the square root of the deviance, which is nearly linear in the shift."""
            deviance = self.hold(target).deviance if target else 0
            return np.sqrt(deviance) - np.sqrt(CUTOFF)

        inside = 0.0
        outside = side * FIRST_TRY * self.step
        while True:
            point = self.hold(outside).point
            deviance_of_data = np.sum(self.fit.residuals(point) ** 2) - self.fit.least
            if stop_if_open and deviance_of_data < CUTOFF and self._is_open(side, point):
                return Edge(outside, point)
            if not excess(outside) < 0:
                shift = brentq(excess, inside, outside, xtol=END_TOLERANCE * self.step)
                return Edge(shift, self.hold(shift).point)
            inside = outside
            outside = NEXT_TRY * outside

    def _shift(self, point: Array) -> Array:
        return np.atleast_1d(self.on_scale(self.value(point)) - self.centre)

    def _hold(self, target: float) -> Held:
        """The best fit with the spring's end at the shift `target`."""
        on_the_way = [at for at in self.known_points if min(0, target) <= at <= max(0, target)]
        nearest = max(on_the_way, key=abs)
        distance = abs(target - nearest)
        is_far = distance > FAR * self.step

        def with_spring(point: Array, give: float = self.step / STIFFNESS) -> Array:
            stretch = (self.shift(point) - target) / give
            return np.concatenate([self.fit.residuals(point), stretch])

        def settle(point: Array) -> Held:
            if is_far:  # a soft spring follows a long, bent valley in fewer steps
                point = minimise(partial(with_spring, give=distance / SOFT_STIFFNESS), point)
            point = minimise(with_spring, point)
            deviance = float(np.sum(with_spring(point) ** 2)) - self.fit.least
            return Held(max(deviance, 0), point)

        held = settle(self.known_points[nearest])
        if is_far and held.deviance > CUTOFF and len(held.point) > 1:
            in_another_valley = settle(self.fit.box.start)
            held = min(held, in_another_valley, key=lambda fit: fit.deviance)
        self.known_points[target] = held.point
        return held

    def _is_open(self, side: int, point: Array) -> bool:
        """Is it a limit of the search, and not the data, that stops the quantity here?"""
        push = side * jacobian_of(self.shift, point)[0]
        is_stopped = np.where(push > 0, point > 1 - AT_LIMIT, point < AT_LIMIT)
        matters = np.abs(push) > np.abs(push).max() / SLIGHT_INFLUENCE
        return bool(np.any(is_stopped & matters))
