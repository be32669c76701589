"""The two-exponent fit on 100 real waves, beside SciPy's curve_fit on the same loss and starts."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.optimize import curve_fit, nnls

from benchmarks.measure import ratio, side_by_side
from epilib.datasets import pinned
from epilib.datasets.waves import DAY, weekly_mean
from epilib.forecasting.papers import wave_start
from epilib.inference.regularised import PENALTY, fit_exponents, minimise, prior_exponents, starts
from epilib.models import FitError
from epilib.models.smoother import smooth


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
    data = waves()

    def misfits(fit: Callable[[np.ndarray], float]) -> np.ndarray:
        return np.array([fit(X) for X in data])

    mine = misfits(ours)
    for name, bounded in [("with bounds", True), ("unbounded, on square roots", False)]:
        peer = partial(scipys, bounded=bounded)
        no_worse = np.mean(mine <= 1.0001 * misfits(peer))
        theirs, own = side_by_side(5, partial(misfits, peer), partial(misfits, ours))
        yield f"time of curve_fit {name} over ours: {ratio(theirs, own)}; target 5 or more"
        yield f"our misfit is no worse (to 0.01%) on {no_worse:.0%} of the waves; target 95%"
    endless = sum(minimise(X / X[-1], 2, PENALTY)[1] <= 0 for X in data)
    yield f"on {endless} waves the least loss has no finite size, which our fit reports as an error"
