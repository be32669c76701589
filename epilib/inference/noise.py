"""How daily reports scatter about a model: a generator of such noise, and a measure of it."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import dct
from scipy.optimize import brentq
from scipy.special import fdtr, softmax

from epilib.models.checks import Array, fraction, non_negative

WEEK = 7
CONFIDENCE = 0.95

# The kinds of noise that `measure` weighs. Each has a part that lingers, with some correlation
# from day to day, and a part, of some relative variance, from cases reported a day late.
# Simulated outbreaks chose the values: see docs/intervals.md.
CORRELATIONS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9)
LATE_VARIANCES = (0, 0.5, 3)
KINDS = np.array(list(product(CORRELATIONS, LATE_VARIANCES)))

DISPERSIONS = np.geomspace(1, 1e5, 21)  # the negative binomial's k, from very noisy to Poisson
TINY_SQUARES = 1e-12  # added to a sum of squares, since an exact curve leaves no residuals
LARGEST_F = 200  # above the 95% point of any F(1, ν), which is 161 at ν = 1

CORRECTED_FAULTS = 1 / 3  # of the late days, the share that also take back cases
TAKEN_BACK = 3  # such a day takes back one in this many of the day before's cases


class Noise(NamedTuple):
    """What `measure` finds."""

    critical_value: float
    misfit: float


def noisy_counts(
    expected: ArrayLike,
    seed: int,
    spread: float = 0.25,
    correlation: float = 0.5,
    weekday: float = 0.25,
    faults: float = 0.03,
) -> Array:
    """Simulate daily reports: Poisson counts about a level that wanders, with late days.

    Parameters
    ----------
    expected : array
        The mean of each day's count.
    seed : int
    spread : float
        The level's relative standard deviation.
    correlation : float
        Its correlation from one day to the next.
    weekday : float
        The level also swings by this share, up and down, over the week.
    faults : float
        The share of the days that are reported a day late. A third of those also take back some
        of the day before, and so are negative.

    Returns
    -------
    array
        One count for each day.

    Examples
    --------
    >>> counts = noisy_counts(np.full(5000, 100), seed=0)
    >>> round(float(counts.mean()), -1), bool(counts.min() < 0)
    (100.0, True)
    """
    non_negative(spread=spread)
    fraction(correlation=correlation, weekday=weekday, faults=faults)
    random = np.random.default_rng(seed)
    mean = np.asarray(expected, dtype=float)
    days = np.arange(len(mean))

    wander = random.normal(size=len(mean))
    for day in days[1:]:  # an autoregression of order 1, with a variance of 1
        wander[day] = correlation * wander[day - 1] + np.sqrt(1 - correlation**2) * wander[day]
    level = np.exp(spread * wander - spread**2 / 2)
    week = 1 + weekday * np.cos(2 * np.pi * (days + random.integers(WEEK)) / WEEK)
    counts = random.poisson(mean * week * level).astype(float)

    for day in np.flatnonzero(random.random(len(mean) - 1) < faults):
        late = counts[day]
        if day > 0 and random.random() < CORRECTED_FAULTS:
            late += counts[day - 1] // TAKEN_BACK
        counts[day] -= late
        counts[day + 1] += late
    return counts


def scatter(level: Array, errors: Array) -> Array:
    """Each day's standard deviation, up to a factor: √(level + level²/k), with the likeliest k.

    Parameters
    ----------
    level : array
        The mean count of each day, above 0.
    errors : array
        The reported counts less the fitted ones.

    Returns
    -------
    array
        Scaled so that, on average, the variance equals the level.

    Examples
    --------
    >>> scatter(np.array([100.0, 1e4]), errors=np.array([30.0, -3000])).round().tolist()
    [7.0, 707.0]
    """
    variances = level + level**2 / DISPERSIONS[:, None]
    # The Gaussian −2 ln likelihood per day, with the common factor at its best for each k.
    common_factors = (errors**2 / variances).mean(axis=1) + TINY_SQUARES
    cost = np.log(variances).mean(axis=1) + np.log(common_factors)
    variance = variances[cost.argmin()]
    return np.sqrt(variance * np.mean(level / variance))


def measure(residuals: Array, fitted: Array, weekdays: Array) -> Noise:
    """Find the critical value of the sum of squares, for noise that may be correlated.

    Noise that lingers passes for a change of parameters, so it widens an interval most, and a
    short series cannot say how much of it there is. So we weigh every one of the `KINDS` by its
    restricted likelihood, and mix their F distributions.

    Parameters
    ----------
    residuals : array
        The weighted residuals of the best fit.
    fitted, weekdays : array
        Orthonormal columns: the directions in which the parameters, and the weekday pattern, can
        move the residuals.

    Returns
    -------
    critical_value : float
        From the best fit to the truth, the sum of squares rises by less than this 19 times in 20.
    misfit : float
        −2 ln of the residuals' likelihood under the likeliest kind, but for a constant.

    Examples
    --------
    Independent noise of variance 1 has a critical value near χ²'s 3.84.

    >>> errors = np.random.default_rng(1).normal(size=1000)
    >>> constant = np.full((1000, 1), 1000**-0.5)
    >>> round(measure(errors - errors.mean(), constant, np.empty((1000, 0))).critical_value)
    4
    """
    removed = np.hstack([fitted, weekdays])
    days = len(residuals)
    freedom = days - removed.shape[1]
    spectra = _spectra(days)

    # Generalised least squares of the residuals on the removed directions, for every kind at once.
    # The last pivot of the Cholesky factor is what is left of the sum of squares.
    in_cosines = dct(np.column_stack([removed, residuals]), axis=0, norm="ortho")
    cross_products = (in_cosines.T / spectra[:, None, :]) @ in_cosines
    cross_products[:, -1, -1] += TINY_SQUARES
    pivots = np.linalg.cholesky(cross_products).diagonal(axis1=1, axis2=2) ** 2
    squares = pivots[:, -1]
    log_det_information = np.log(pivots[:, :-1]).sum(axis=1)
    log_det_noise = np.log(spectra).sum(axis=1)
    weights = softmax(-(log_det_noise + log_det_information + freedom * np.log(squares)) / 2)

    # Each kind's variance along a typical direction of the parameters.
    fitted_spectrum = np.mean(in_cosines[:, : fitted.shape[1]] ** 2, axis=1)
    variances = squares / freedom * (spectra @ fitted_spectrum)

    def excess_chance(log_rise: float) -> float:
        return weights @ fdtr(1, freedom, np.exp(log_rise) / variances) - CONFIDENCE

    log_rise = brentq(excess_chance, np.log(variances.min()), np.log(LARGEST_F * variances.max()))
    misfit = np.min(log_det_noise + days * np.log(squares / days))
    return Noise(float(np.exp(log_rise)), float(misfit))


def _spectra(days: int) -> Array:
    """Each kind's variances in a basis of cosines, where its noise is nearly independent."""
    cosine = np.cos(np.pi * np.arange(days) / days)
    correlation, late_variance = KINDS.T[:, :, None]
    lingering = (1 - correlation**2) / (1 - 2 * correlation * cosine + correlation**2)
    return lingering + late_variance * (1 - cosine)
