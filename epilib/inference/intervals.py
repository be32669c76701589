"""Fit any model to counts of new cases, with 95% intervals from the profile likelihood.

The fit is least squares on the counts, each weighted by its scatter, with a weekday pattern taken
out. An interval holds every value at which the other parameters can bring the sum of squares
within a critical value of its least, and the noise sets that critical value. An interval assumes
that the model is true, and it is about the model's mean: it leaves out the noise of the days to
come. See docs/intervals.md.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import orth
from scipy.ndimage import uniform_filter1d

from epilib.inference.noise import measure, scatter
from epilib.inference.profile_path import CUTOFF, LOWER, UPPER, ProfilePath, Quantity
from epilib.inference.search import Box, Ranges, jacobian_of, minimise, remembered
from epilib.models.checks import Array, FitError

__all__ = ["CUTOFF", "CountFit", "Interval", "Profile", "Quantity", "fit_counts"]

WEEK = 7
SMOOTHED_WEEKS = 3  # weekly counts are averaged over these for the first weights
SPARE_COUNTS = 4  # beyond one for each parameter, to measure the noise by
SPARE_DAYS_FOR_WEEKDAYS = 12  # with fewer, a weekday pattern cannot be told from the noise
REWEIGHTINGS = 3
RANK_TOLERANCE = 1e-6  # a weaker direction of the Jacobian uses up no degree of freedom
RIDGE = 1e-4  # keeps the covariance finite where the data say nothing of a parameter
NEARLY_ZERO = 1000  # a lower end this many times below the estimate may really be negative
LARGEST_LOG_REACH = 50  # of a linear band, so that it does not overflow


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
    best: Array  # the best fit, as a point of the box
    residuals: Callable[[Array], Array]  # scaled, so that their squares sum to the deviance
    least: float  # that sum at the best fit
    covariance: Array
    linear: bool
    bic: float  # of two models of the same counts, the one with less is better
    # From mean counts to what the noise of each adds to the variance of a sum of many.
    noise_variance: Callable[[Array], Array] = np.zeros_like

    @property
    def estimate(self) -> dict[str, float]:
        """The best parameters, by name."""
        return self.box(self.best)

    def interval(self, quantity: Quantity, open_at_limits: bool = True) -> Interval:
        """The estimate and 95% interval of a parameter, or of a function of the parameters.

        Parameters
        ----------
        quantity : str or callable
            A parameter's name, or a function that takes all the parameters by name.
        open_at_limits : bool
            Whether an end that only a limit of the search sets is reported as open. Pass False
            where the limits are assumptions of the model.

        Returns
        -------
        Interval
        """
        path = ProfilePath(self, quantity)
        low = path.end(LOWER, open_at_limits)
        if callable(quantity) and 0 < low < path.estimate / NEARLY_ZERO:
            signed = ProfilePath(self, quantity, signed=True)  # a log scale cannot pass 0
            if signed.value(signed.edge(LOWER).point) < 0:
                low = signed.end(LOWER, open_at_limits)
        return Interval(path.estimate, low, path.end(UPPER, open_at_limits))

    def table(self, quantities: Mapping[str, Quantity]) -> pd.DataFrame:
        """The rows of `intervals.csv`.

        Parameters
        ----------
        quantities : mapping
            From the name that a reader should see to a quantity, as for `interval`.

        Returns
        -------
        DataFrame
            With the columns `parameter`, `estimate`, `low`, `high` and `method`.
        """
        table = pd.DataFrame([self.interval(quantity) for quantity in quantities.values()])
        table.insert(0, "parameter", list(quantities))
        method = "linearised likelihood" if self.linear else "profile likelihood"
        return table.assign(method=f"{method} of new cases")

    def band(self, curve: Callable[..., ArrayLike], anchors: int = 8) -> tuple[Array, Array]:
        """A curve's pointwise 95% band.

        Parameters
        ----------
        curve : callable
            From the parameters to one value a day.
        anchors : int
            The band is the envelope of the fits that are extreme on this many of the days. It is
            exact on those, and a little narrow between them.

        Returns
        -------
        low, high : array
        """

        def curve_at(point: Array) -> Array:
            return np.asarray(curve(**self.box(point)), dtype=float)

        def on_day(day: int, /, **parameters: float) -> float:
            return np.asarray(curve(**parameters))[day]

        centre = curve_at(self.best)
        if self.linear:
            log_jacobian = jacobian_of(curve_at, self.best)
            log_jacobian /= np.where(centre == 0, 1, centre)[:, None]
            log_variance = np.sum(log_jacobian @ self.covariance * log_jacobian, axis=1)
            reach = np.sqrt(CUTOFF * log_variance).clip(max=LARGEST_LOG_REACH)
            curves = [centre * np.exp(side * reach) for side in (LOWER, UPPER)]
        else:
            days = np.linspace(0, len(centre) - 1, anchors).astype(int)
            on_days = [partial(on_day, day) for day in days]
            quantities = self.box.names if len(self.best) == 1 else on_days
            paths = [ProfilePath(self, quantity) for quantity in quantities]
            extremes = [path.edge(side).point for path in paths for side in (LOWER, UPPER)]
            curves = [centre, *map(curve_at, extremes)]
        return np.min(curves, axis=0), np.max(curves, axis=0)

    def profile(self, quantity: Quantity, values: ArrayLike) -> Profile:
        """Refit with the quantity held at each value.

        Parameters
        ----------
        quantity : str or callable
            As for `interval`.
        values : array

        Returns
        -------
        Profile
            The 95% interval is where its deviance is at most `CUTOFF`.
        """
        values = np.asarray(values, dtype=float)
        path = ProfilePath(self, quantity, signed=bool(values.min() <= 0))
        targets = path.on_scale(values) - path.centre
        for target in sorted(targets, key=abs):  # outward, so that each fit starts from the last
            path.hold(target)
        fits = [path.hold(target) for target in targets]
        deviance = np.array([fit.deviance for fit in fits])
        return Profile(deviance, [self.box(fit.point) for fit in fits])


def fit_counts(
    expected: Callable[..., ArrayLike],
    counts: ArrayLike,
    parameters: Ranges,
    linear: bool = False,
    daily: bool = True,
    *,
    spare_counts: int = SPARE_COUNTS,
) -> CountFit:
    """Fit a model to counts of new cases.

    Parameters
    ----------
    expected : callable
        From the parameters, by name, to the mean of each count.
    counts : array
        The reported counts, unsmoothed. Zeros and negative counts need no repair.
    parameters : mapping of str to (start, low, high)
        The search is local, so start near the answer. Set the limits wide: an interval that
        reaches one is reported as open.
    linear : bool
        Take the intervals and bands from the Jacobian at the best fit. That costs next to
        nothing. It is right only where the data bound every parameter well, and keep a derived
        quantity far from 0.
    daily : bool
        False for weekly counts, which have no weekday pattern.
    spare_counts : int
        How many more counts than parameters there must be, at least 1.

    Returns
    -------
    CountFit

    Raises
    ------
    FitError
        If there are too few counts, or the search cannot leave its start.

    Examples
    --------
    >>> def growth(size, rate):
    ...     return size * np.exp(rate * np.arange(10))
    >>> reported = [98, 115, 117, 141, 146, 160, 190, 197, 229, 240]
    >>> fit = fit_counts(growth, reported, {"size": (50, 1, 1e4), "rate": (0, -1, 1)})
    >>> [round(value, 2) for value in fit.interval("rate")]
    [0.1, 0.09, 0.11]
    """
    box = Box(parameters)
    reported = _checked_counts(counts, fewest=len(parameters) + max(spare_counts, 1))
    mean = _mean_in_box(expected, box, reported)
    best, weighting = _reweighted_fit(mean, box.start, reported, daily)
    return _with_uncertainty(box, best, weighting, linear)


def _checked_counts(counts: ArrayLike, fewest: int) -> Array:
    reported = np.asarray(counts, dtype=float)
    if reported.ndim != 1 or not np.isfinite(reported).all():
        raise ValueError("counts must be one finite number a day: fill or drop the missing ones")
    if len(reported) < fewest or reported.sum() <= 0:
        raise FitError(f"the fit needs {fewest} days or more, with some cases")
    return reported


def _mean_in_box(
    expected: Callable[..., ArrayLike], box: Box, reported: Array
) -> Callable[[Array], Array]:
    """The model's mean counts as a function of a point of the box."""

    @remembered
    def mean(point: Array) -> Array:
        values = np.array(expected(**box(point)), dtype=float)
        if values.shape != reported.shape:
            raise ValueError(f"the model gives {values.size} days for {reported.size} counts")
        return values

    if not np.isfinite(mean(box.start)).all():
        raise FitError("the model's counts are not finite at the start: choose another")
    return mean


@dataclass(frozen=True, eq=False)
class _Weighting:
    """One round's weights, and the residuals that they give."""

    mean: Callable[[Array], Array]
    reported: Array
    level: Array  # the mean count that sets each weight
    deviation: Array  # each count's standard deviation, up to a common factor
    weekdays: Array  # orthonormal columns: the weekly patterns that are taken out

    def residuals(self, point: Array) -> Array:
        errors = (self.mean(point) - self.reported) / self.deviation
        return errors - self.weekdays @ (errors @ self.weekdays)

    def variance_at(self, means: Array) -> Array:
        """The variance of other counts. Its ratio to the mean is a straight line in the mean."""
        order = np.argsort(self.level)
        ratios = self.deviation**2 / self.level
        return means * np.interp(means, self.level[order], ratios[order])


def _reweighted_fit(
    mean: Callable[[Array], Array], start: Array, reported: Array, daily: bool
) -> tuple[Array, _Weighting]:
    """The best point and its weights. The weights come from the curve, and the curve from them."""
    smoothed = uniform_filter1d(reported, WEEK if daily else SMOOTHED_WEEKS, mode="nearest")
    smoothed = smoothed.clip(min=0)
    by_weekday = daily and len(reported) >= len(start) + SPARE_DAYS_FOR_WEEKDAYS
    best = start
    curve = smoothed
    for _ in range(REWEIGHTINGS):
        # The floor keeps a count from ruling the fit where the curve is far too low, or 0.
        level = np.maximum(curve, smoothed / 2) + 1
        deviation = scatter(level, reported - curve)
        weekdays = _weekday_patterns(level / deviation) if by_weekday else np.empty((len(level), 0))
        weighting = _Weighting(mean, reported, level, deviation, weekdays)
        best = minimise(weighting.residuals, best)
        curve = mean(best)
    return best, weighting


def _weekday_patterns(size: Array) -> Array:
    """A basis of the weekly patterns that sum to 0, in proportion to each day's `size`."""
    weekday = np.arange(len(size)) % WEEK
    contrasts = np.eye(WEEK, WEEK - 1)[weekday] - 1 / WEEK
    basis, _ = np.linalg.qr(size[:, None] * contrasts)
    return basis


def _with_uncertainty(box: Box, best: Array, weighting: _Weighting, linear: bool) -> CountFit:
    """Measure the noise, and scale the residuals so that its critical value becomes `CUTOFF`."""
    jacobian = jacobian_of(weighting.residuals, best)
    if not jacobian.any():
        raise FitError("the parameters do not move the model's counts: choose another start")
    errors = weighting.residuals(best)
    fitted_directions = orth(jacobian, rcond=RANK_TOLERANCE)
    critical_value, misfit = measure(errors, fitted_directions, weighting.weekdays)
    unit = np.sqrt(critical_value / CUTOFF)
    information = jacobian.T @ jacobian / unit**2
    minus_twice_log_likelihood = misfit + 2 * np.log(weighting.deviation).sum()
    return CountFit(
        box=box,
        best=best,
        residuals=lambda point: weighting.residuals(point) / unit,
        least=float(errors @ errors / unit**2),
        covariance=np.linalg.inv(information + RIDGE * np.eye(len(best))),
        linear=linear,
        bic=float(minus_twice_log_likelihood + len(best) * np.log(len(errors))),
        noise_variance=lambda means: unit**2 * weighting.variance_at(means),
    )
