"""How daily reports scatter about a model: a generator of such noise, and a measure of it."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import dct
from scipy.optimize import brentq
from scipy.special import fdtr, softmax

from epilib.models.checks import Array, fraction, non_negative

# The kinds of noise that `measure` weighs. Each has a part that lingers, with some correlation
# from day to day, and a part, of some relative variance, from cases reported a day late.
# Simulated outbreaks chose the values: see docs/intervals.md.
KINDS = np.array(list(product([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9], [0, 0.5, 3])))


def noisy_counts(
    expected: ArrayLike,
    seed: int,
    spread: float = 0.25,
    correlation: float = 0.5,
    weekday: float = 0.25,
    faults: float = 0.03,
) -> Array:
    """Daily reports whose mean is `expected`.

    Poisson counts, about a level that wanders by the relative `spread`, with that `correlation`
    from day to day, and swings by ± `weekday` over the week. A share `faults` of the days is
    reported a day late; a third of those also take back some of the day before, so are negative.
    """
    non_negative(spread=spread)
    fraction(correlation=correlation, weekday=weekday, faults=faults)
    random, mean = np.random.default_rng(seed), np.asarray(expected, dtype=float)
    days = np.arange(len(mean))
    wander = random.normal(size=len(mean))
    for day in days[1:]:
        wander[day] = correlation * wander[day - 1] + np.sqrt(1 - correlation**2) * wander[day]
    week = 1 + weekday * np.cos(2 * np.pi * (days + random.integers(7)) / 7)
    counts = random.poisson(mean * week * np.exp(spread * wander - spread**2 / 2)).astype(float)
    for day in np.flatnonzero(random.random(len(mean) - 1) < faults):
        late = counts[day] + (counts[day - 1] // 3 if day and random.random() < 1 / 3 else 0)
        counts[day : day + 2] += -late, late
    return counts


def scatter(level: Array, errors: Array) -> Array:
    """Each day's standard deviation, up to a factor: √(level + level²/k), with the likeliest k."""
    variances = level + level**2 / np.geomspace(1, 1e5, 21)[:, None]
    cost = np.log(variances).mean(axis=1) + np.log((errors**2 / variances).mean(axis=1) + 1e-12)
    variance = variances[cost.argmin()]
    return np.sqrt(variance * np.mean(level / variance))


def measure(residuals: Array, fitted: Array, weekdays: Array) -> tuple[float, float]:
    """The noise's allowance, and −2 ln of the residuals' likelihood, but for a constant.

    The allowance is how far the sum of squares rises, from the best fit to the truth, at most, 19
    times in 20.
    `fitted` and `weekdays` have orthonormal columns: the ways in which the parameters and the
    weekday pattern can move the residuals. Noise that lingers passes for a change of parameters,
    so it widens an interval most, and a short series cannot say how much of it there is. So we
    weigh every one of the `KINDS` by its restricted likelihood, and mix their F distributions.
    """
    removed = np.hstack([fitted, weekdays])
    days, freedom = len(residuals), len(residuals) - removed.shape[1]
    # In a basis of cosines the noise is nearly independent, with these variances, a row a kind.
    cosine = np.cos(np.pi * np.arange(days) / days)
    rho, late = KINDS.T[:, :, None]
    spectra = (1 - rho**2) / (1 - 2 * rho * cosine + rho**2) + late * (1 - cosine)
    waves = dct(np.column_stack([removed, residuals]), axis=0, norm="ortho")
    products = (waves.T / spectra[:, None, :]) @ waves
    products[:, -1, -1] += 1e-12  # an exact curve leaves no residuals
    pivots = np.linalg.cholesky(products).diagonal(axis1=1, axis2=2) ** 2
    squares, determinant = pivots[:, -1], np.log(pivots[:, :-1]).sum(axis=1)
    volume = np.log(spectra).sum(axis=1)
    weights = softmax(-(volume + determinant + freedom * np.log(squares)) / 2)
    variances = squares / freedom * (spectra @ np.mean(waves[:, : fitted.shape[1]] ** 2, axis=1))

    def excess(log_rise: float) -> float:
        return weights @ fdtr(1, freedom, np.exp(log_rise) / variances) - 0.95

    log_rise = brentq(excess, np.log(variances.min()), np.log(200 * variances.max()))
    return float(np.exp(log_rise)), float(np.min(volume + days * np.log(squares / days)))
