"""Fit any model to daily counts, with 95% intervals from the profile likelihood.

    def daily(beta):
        return -np.diff(SIR(beta, 1 / 14, 1e7).simulate(5000, days=28).S)

    fit = fit_counts(daily, reported, {"beta": (0.1, 0, 1)})  # a start, and the limits
    fit.interval("beta"), fit.interval(lambda beta: 14 * beta), fit.band(daily)

The fit is least squares on the daily counts, each weighted by its scatter, with a weekday pattern
taken out. An interval holds every value at which the other parameters can bring the sum of squares
within the noise's allowance of its least. It assumes that the model is true, and it is about the
model's mean: it leaves out the noise of the days to come.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import orth
from scipy.ndimage import uniform_filter1d
from scipy.optimize import brentq

from epilib.inference.noise import measure, scatter
from epilib.inference.search import Box, minimise, remembered, slopes_of
from epilib.models.checks import Array, FitError

CUTOFF = 3.841459  # the deviance at the ends of a 95% interval: χ² with one degree of freedom
Quantity = str | Callable[..., float]  # a parameter's name, or a function of all the parameters


class Interval(NamedTuple):
    """An end that the data do not set is infinite, or 0 below a quantity that stays positive."""

    estimate: float
    low: float
    high: float


class Profile(NamedTuple):
    """The best fit at each value of a quantity. Its relative likelihood is exp(−deviance / 2)."""

    deviance: Array
    parameters: list[dict[str, float]]


@dataclass(frozen=True, eq=False)
class CountFit:
    """What `fit_counts` returns. Every function given to it takes the parameters by name."""

    box: Box
    best: Array
    residuals: Callable[[Array], Array]  # scaled, so that their squares sum to the deviance
    least: float
    covariance: Array
    linear: bool
    bic: float  # of two models of the same counts, the one with less is better

    @property
    def estimate(self) -> dict[str, float]:
        return self.box(self.best)

    def interval(self, quantity: Quantity) -> Interval:
        """The estimate and 95% interval of a parameter, or of a function of them."""
        path = _Path(self, quantity)
        estimate, low = path.value(self.best), path.end(-1)
        if callable(quantity) and 0 < low < estimate / 1000:  # a log scale cannot pass 0
            signed = _Path(self, quantity, signed=True)
            low = signed.end(-1) if signed.value(signed.edge(-1)[1]) < 0 else low
        return Interval(estimate, low, path.end(+1))

    def table(self, quantities: Mapping[str, Quantity]) -> pd.DataFrame:
        """The rows of `intervals.csv`, for quantities under the names that a reader should see."""
        table = pd.DataFrame([self.interval(quantity) for quantity in quantities.values()])
        table.insert(0, "parameter", list(quantities))
        method = "linearised likelihood" if self.linear else "profile likelihood"
        return table.assign(method=f"{method} of new cases")

    def band(self, curve: Callable[..., ArrayLike], anchors: int = 8) -> tuple[Array, Array]:
        """A curve's 95% band: the envelope of the fits at its extremes on `anchors` of its days."""

        def at(point: Array) -> Array:
            return np.asarray(curve(**self.box(point)), dtype=float)

        centre = at(self.best)
        if self.linear:
            slopes = slopes_of(at, self.best) / np.where(centre == 0, 1, centre)[:, None]
            reach = np.sqrt(CUTOFF * np.sum(slopes @ self.covariance * slopes, axis=1))
            curves = [centre * np.exp(side * reach.clip(max=50)) for side in (-1, 1)]
        else:
            days = np.linspace(0, len(centre) - 1, anchors).astype(int)
            on_days = [lambda _day=day, **p: np.asarray(curve(**p))[_day] for day in days]
            paths = [_Path(self, q) for q in (self.box.names if len(self.best) == 1 else on_days)]
            curves = [centre] + [at(path.edge(side)[1]) for path in paths for side in (-1, 1)]
        return np.min(curves, axis=0), np.max(curves, axis=0)

    def profile(self, quantity: Quantity, values: ArrayLike) -> Profile:
        """Refit with the quantity held at each value. The interval is where deviance ≤ CUTOFF."""
        values = np.asarray(values, dtype=float)
        path = _Path(self, quantity, signed=bool(values.min() <= 0))
        targets = path.straighten(values) - path.centre
        for target in sorted(targets, key=abs):  # outward, so that each fit starts from the last
            path.hold(target)
        fits = [path.hold(target) for target in targets]
        return Profile(np.array([fit[0] for fit in fits]), [self.box(fit[1]) for fit in fits])


class _Path:
    """The best fits as one quantity is pulled away from its estimate by a stiff spring.

    A `shift` is the distance from the estimate: on a log scale, for a positive quantity.
    """

    def __init__(self, fit: CountFit, quantity: Quantity, signed: bool = False) -> None:
        if isinstance(quantity, str) and quantity not in fit.box.names:
            raise ValueError(f"no parameter is called {quantity!r}: there are {fit.box.names}")
        self.fit, self.quantity, self.points = fit, quantity, {0.0: fit.best}
        if not np.isfinite(estimate := self.value(fit.best)):
            raise FitError(f"the quantity is {estimate} at the best fit, so it has no interval")
        self.logged = estimate > 0 and not signed
        if isinstance(quantity, str):
            self.logged = fit.box.logged[fit.box.names.index(quantity)]
        self.centre = self.straighten(estimate)
        self.shift = remembered(self._shift)
        slope = slopes_of(self.shift, fit.best)[0]
        self.error = float(np.sqrt(slope @ fit.covariance @ slope))  # the standard error
        self.step = min(self.error, 0.3 if self.logged else np.abs(slope).max() / 10)
        self.hold = cache(self._hold)

    def value(self, point: Array) -> float:
        parameters, quantity = self.fit.box(point), self.quantity
        return parameters[quantity] if isinstance(quantity, str) else float(quantity(**parameters))

    def straighten(self, value: ArrayLike) -> Array:
        return np.log(np.maximum(value, 1e-300)) if self.logged else np.asarray(value)

    def _shift(self, point: Array) -> Array:
        return np.atleast_1d(self.straighten(self.value(point)) - self.centre)

    def _hold(self, target: float) -> tuple[float, Array]:
        """The deviance with the spring's end at `target`, and the fit that has it."""
        inner = (other for other in self.points if min(0, target) <= other <= max(0, target))
        nearest = max(inner, key=abs)
        distance = abs(target - nearest)
        far = distance > 3 * self.step

        def pulled(point: Array, give: float = self.step / 10) -> Array:
            spring = (self.shift(point) - target) / give
            return np.concatenate([self.fit.residuals(point), spring])

        def settle(point: Array) -> tuple[float, Array]:
            if far:  # a soft spring follows a long, bent valley in fewer steps
                point = minimise(partial(pulled, give=distance / 3), point)
            point = minimise(pulled, point)
            return max(float(np.sum(pulled(point) ** 2)) - self.fit.least, 0), point

        held = settle(self.points[nearest])
        if far and held[0] > CUTOFF and len(held[1]) > 1:  # first look in another valley
            held = min(held, settle(self.fit.box.start), key=lambda fit: fit[0])
        self.points[target] = held[1]
        return held

    def edge(self, side: int, stop_if_open: bool = False) -> tuple[float, Array]:
        """The shift to the interval's lower (−1) or upper (+1) end, and the fit there."""
        if self.step == 0:  # the quantity does not depend on the parameters
            return 0, self.fit.best

        def excess(target: float) -> float:
            return np.sqrt(self.hold(target)[0] if target else 0) - np.sqrt(CUTOFF)

        inside, outside = 0.0, side * 2.2 * self.step
        while True:
            point = self.hold(outside)[1]
            fits = np.sum(self.fit.residuals(point) ** 2) - self.fit.least < CUTOFF
            if stop_if_open and fits and self.is_open(side, point):
                return outside, point
            if not excess(outside) < 0:
                shift = brentq(excess, inside, outside, xtol=1e-4 * self.step)
                return shift, self.hold(shift)[1]
            inside, outside = outside, 1.7 * outside

    def is_open(self, side: int, point: Array) -> bool:
        """Is it a limit of the search, and not the data, that stops the quantity here?"""
        push = side * slopes_of(self.shift, point)[0]
        stopped = np.where(push > 0, point > 1 - 1e-4, point < 1e-4)
        return bool(np.any(stopped & (np.abs(push) > np.abs(push).max() / 20)))

    def end(self, side: int) -> float:
        """The quantity's value at that end."""
        if self.fit.linear:
            shift = side * np.sqrt(CUTOFF) * self.error
        else:
            shift, point = self.edge(side, stop_if_open=True)
            if self.is_open(side, point):
                return 0.0 if side < 0 and self.value(point) >= 0 else side * np.inf
        estimate = self.value(self.fit.best)
        with np.errstate(over="ignore"):
            return float(estimate * np.exp(shift) if self.logged else estimate + shift)


def fit_counts(
    expected: Callable[..., ArrayLike],
    counts: ArrayLike,
    parameters: Mapping[str, tuple[float, float, float]],
    linear: bool = False,
    daily: bool = True,
) -> CountFit:
    """Fit `expected(**parameters)`, the mean count of each day, to the reported daily `counts`.

    Each parameter is given as (start, low, high). The search is local, so start near the answer,
    and set the limits wide: an interval that reaches one is reported as open. With `linear`, the
    intervals and bands come from the slopes at the best fit. That costs next to nothing, and is
    right only where the data bound every parameter well, and keep a derived quantity far from 0.
    Pass `daily=False` for weekly counts.
    """
    box, reported = Box(parameters), np.asarray(counts, dtype=float)
    if reported.ndim != 1 or not np.isfinite(reported).all():
        raise ValueError("counts must be one finite number a day: fill or drop the missing ones")
    if len(reported) < len(parameters) + 4 or reported.sum() <= 0:
        raise FitError(f"the fit needs {len(parameters) + 4} days or more, with some cases")

    @remembered
    def mean(point: Array) -> Array:
        values = np.array(expected(**box(point)), dtype=float)
        if values.shape != reported.shape:
            raise ValueError(f"the model gives {values.size} days for {reported.size} counts")
        return values

    if not np.isfinite(mean(box.start)).all():
        raise FitError("the model's counts are not finite at the start: choose another")
    smooth = uniform_filter1d(reported, 7 if daily else 3, mode="nearest").clip(min=0)
    best, curve = box.start, smooth
    by_weekday = daily and len(reported) >= len(parameters) + 12  # else too short to tell
    for _ in range(3):  # the weights come from the curve, and the curve from the weights
        level = np.maximum(curve, smooth / 2) + 1
        deviation = scatter(level, reported - curve)
        weekdays = _weekday_patterns(level / deviation)[:, : 6 if by_weekday else 0]

        def residuals(point: Array, deviation: Array = deviation, week: Array = weekdays) -> Array:
            errors = (mean(point) - reported) / deviation
            return errors - week @ (errors @ week)

        best = minimise(residuals, best)
        curve = mean(best)
    slopes, errors = slopes_of(residuals, best), residuals(best)
    if not slopes.any():
        raise FitError("the parameters do not move the model's counts: choose another start")
    allowance, misfit = measure(errors, orth(slopes, rcond=1e-6), weekdays)
    unit = np.sqrt(allowance / CUTOFF)
    bic = float(misfit + 2 * np.log(deviation).sum() + len(best) * np.log(len(reported)))
    covariance = np.linalg.inv(slopes.T @ slopes / unit**2 + 1e-4 * np.eye(len(best)))
    least = float(errors @ errors / unit**2)
    return CountFit(
        box, best, lambda point: residuals(point) / unit, least, covariance, linear, bic
    )


def _weekday_patterns(size: Array) -> Array:
    """A basis of the weekly patterns that sum to 0, in proportion to each day's `size`."""
    contrasts = np.eye(7, 6)[np.arange(len(size)) % 7] - 1 / 7
    return np.linalg.qr(size[:, None] * contrasts)[0]
