"""The time of `epilib.fit`; and the two-exponent fit beside SciPy's curve_fit, on 100 waves."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit, nnls

import epilib
from benchmarks.measure import ratio, side_by_side
from epilib.datasets import pinned
from epilib.datasets.waves import DAY, weekly_mean
from epilib.forecasting.papers import wave_start
from epilib.inference.noise import noisy_counts
from epilib.inference.one_wave.fitting import METHODS, NEED_POPULATION
from epilib.inference.regularised import PENALTY, fit_exponents, minimise, prior_exponents, starts
from epilib.models import Exponents, FitError
from epilib.models.smoother import smooth

LENGTHS = (75, 150, 300, 600)  # days
ROUNDS = 3  # each with other noise


def simulated_wave(days: int, seed: int) -> pd.Series:
    """A wave like Italy's first, stretched to fill the days."""
    curve = Exponents(M=2e5, C=(2000, 15), alpha=(0.18, 0.05))
    mean = np.diff(curve(np.linspace(0, 150, days + 1)))
    return pd.Series(noisy_counts(mean, seed).cumsum(), pd.date_range("2030-01-01", periods=days))


def seconds_to_fit(model: str, days: int, seed: int) -> float:
    """CPU seconds for the fit with all of its intervals."""
    cases = simulated_wave(days, seed)
    population = 6e7 if model in NEED_POPULATION else None
    began = time.process_time()
    epilib.fit(cases, model, population=population)
    return time.process_time() - began


def fit_times() -> Iterator[str]:
    yield f"median CPU seconds for {LENGTHS} days"
    for model in METHODS:
        seconds = [
            [seconds_to_fit(model, days, seed) for seed in range(ROUNDS)] for days in LENGTHS
        ]
        yield f"  {model}: {', '.join(f'{median:.2f}' for median in np.median(seconds, axis=1))}"


def waves() -> list[np.ndarray]:
    """In the 100 countries with most cases by July 2021, the highest wave to 4 weeks past it."""
    reports, found = pinned.johns_hopkins(), []
    for country in reports.loc["2021-06-30"].nlargest(100).index:
        peak = weekly_mean(reports[country])[:"2021-06-30"].idxmax()
        X = smooth(reports[country][: peak + 28 * DAY])
        X = X[wave_start(X) :] - X[wave_start(X)]
        found.append(X[X[-1] / 100 <= X])
    return found


def ours(totals: np.ndarray) -> float:
    """The misfit of our regularised fit."""
    try:
        return fit_exponents(totals).misfit
    except FitError:  # the least loss has Q = 0: it is still a misfit to compare
        return minimise(totals / totals[-1], 2, PENALTY)[0]


def scipys(totals: np.ndarray, bounded: bool) -> float:
    """Q, B ≥ 0 by bounds, or else by fitting their square roots with the faster `lm` method."""
    X, t = totals / totals[-1], np.arange(1.0, len(totals) + 1)
    weight, log_prior = np.sqrt(X / len(X)), np.log(prior_exponents(2))
    target, scaled = np.r_[weight, PENALTY / 2, PENALTY * log_prior], weight * X

    def model(t: np.ndarray, *p: float) -> np.ndarray:
        Q, B1, B2 = p[:3] if bounded else np.square(p[:3])
        inverse = Q + B1 * np.exp(-np.exp(p[3]) * t) + B2 * np.exp(-np.exp(p[4]) * t)
        return np.concatenate([scaled * inverse, [PENALTY * Q, PENALTY * p[3], PENALTY * p[4]]])

    best = np.inf
    for alpha in starts(2):
        design = np.exp(-np.outer(t, [0, *alpha])) * scaled[:, None]
        linear = nnls(design, weight)[0] + 1e-6  # the best Q and B for these α, as ours begins
        start = np.r_[linear if bounded else np.sqrt(linear), np.log(alpha)]
        lower = [0, 0, 0, -np.inf, -np.inf] if bounded else -np.inf
        with suppress(RuntimeError), warnings.catch_warnings(action="ignore"):
            p = curve_fit(model, t, target, start, bounds=(lower, np.inf))[0]
            best = min(best, float(np.linalg.norm(model(t, *p) - target)))
    return best


def run() -> Iterator[str]:
    yield from fit_times()
    data = waves()

    def misfits(fit: Callable[[np.ndarray], float]) -> np.ndarray:
        return np.array([fit(X) for X in data])

    mine = misfits(ours)
    for name, bounded in [("with bounds", True), ("unbounded, on square roots", False)]:
        peer = partial(scipys, bounded=bounded)
        no_worse = np.mean(mine <= 1.0001 * misfits(peer))
        theirs, own = side_by_side(5, partial(misfits, peer), partial(misfits, ours))
        yield f"time of curve_fit {name} over ours: {ratio(theirs, own)}"
        yield f"our misfit is no worse (to 0.01%) on {no_worse:.0%} of the waves"
    endless = sum(minimise(X / X[-1], 2, PENALTY)[1] <= 0 for X in data)
    yield f"on {endless} waves the least loss has no finite size, which our fit reports as an error"
