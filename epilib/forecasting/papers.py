"""The papers' methods as forecasts of weekly cases, with bands from their own past errors.

The windows, starts, penalty and bands below did best among a few tried on the first waves of 2020.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from epilib.forecasting.learned.default import MAX_WEEKS
from epilib.forecasting.repair import History
from epilib.forecasting.scores import LAPLACE
from epilib.inference.classic_curves import fit_logistic, fit_richards
from epilib.inference.regularised import fit_exponents
from epilib.inference.sir_regression import fit_sir
from epilib.models import Array, FitError
from epilib.models.delay import fit_delay
from epilib.models.smoother import smooth

PAST_WEEKS = 4  # a method is tried again from this many earlier weeks, to learn its errors
WIDENING = 1.4  # of the bands, since so few past errors understate the next one
LONGEST_WAVE = 26 * 7


def wave_start(totals: Array) -> int:
    """The day when the current wave began: the last trough under half of the peaks beside it."""
    weekly = -np.diff(totals[: -LONGEST_WAVE - 2 : -1][::7])  # the latest first
    peak, trough, weeks = 0.0, np.inf, 0
    for back, cases in enumerate(weekly, start=1):
        if trough < peak / 2 and cases > 2 * trough + 10:
            return len(totals) - 1 - 7 * weeks
        if cases > peak:
            peak, trough = cases, np.inf
        elif cases < trough:
            trough, weeks = cases, back
    return max(len(totals) - 1 - LONGEST_WAVE, 0)


def _sir(X: Array, days: int) -> Array:
    model, infected, recovered, _ = fit_sir(X, gamma=1 / 14)
    return -np.diff(model.simulate(infected, days, recovered).S)


def _delay(X: Array, days: int) -> Array:
    return np.diff(fit_delay(X).model.extend(X, days), prepend=X[-1])


def _curve(fit: Callable, since: float, longest: int, X: Array, days: int) -> Array:
    """Fit the current wave from the share `since` of its total on, and match last week's level."""
    if start := wave_start(X):
        X = X[start:] - X[start]
    first = min(int(np.argmax(since * X[-1] <= X)), max(len(X) - 21, 0))  # keep three weeks
    X = X[first:][-longest:]
    X = X[X > 0]
    curve = fit(X).curve
    daily = np.diff(curve(len(X) + np.arange(-7, days + 1)))
    last_week, fitted = X[-1] - X[-8:][0], daily[:7].sum()
    return daily[7:] * (last_week + 1) / (fitted + 1)


# From smoothed totals to the new cases on each of the next days.
METHODS: dict[str, Callable[[Array, int], Array]] = {
    "sir": _sir,
    "delay": _delay,
    "exponents": partial(_curve, fit_exponents, 0.1, LONGEST_WAVE),
    "logistic": partial(_curve, fit_logistic, 0.01, 28),
    "richards": partial(_curve, partial(fit_richards, penalty=1e-3), 0.01, LONGEST_WAVE),
}


def with_bands(method: str, history: History, weeks: int) -> Array:
    """The method's forecast as the median. Its errors from the past weeks set the bands.

    Errors are measured on the square root of the count, over the square root of the horizon. An
    earlier date on which the fit fails gives the error of "the same as last week".
    """
    totals = history.totals
    point = _weekly(method, totals.tobytes())
    if isinstance(point, str):
        raise FitError(f"the {method} model has no valid fit: {point}. Try model='default'")
    errors: list[float] = []
    for back in range(1, min(PAST_WEEKS, (len(totals) - 8) // 7) + 1):
        known = totals[: -7 * back]
        past = _weekly(method, known.tobytes())
        said = np.full(back, known[-1] - known[-8]) if isinstance(past, str) else past[:back]
        came = np.diff(totals[-7 * back - 1 :: 7])
        errors += list(np.abs(np.sqrt(said) - np.sqrt(came)) / np.sqrt(np.arange(1, back + 1)))
    scale = WIDENING * max(float(np.mean(errors)), 0.4)  # at least a Poisson count's noise
    bands = scale * np.outer(np.sqrt(np.arange(1, weeks + 1)), LAPLACE)
    return np.maximum(np.sqrt(point[:weeks, None]) + bands, 0) ** 2


@lru_cache(maxsize=128)
def _weekly(method: str, totals: bytes) -> Array | str:
    """The next weeks' cases, or why the fit fails. A back-test asks for most of them again."""
    try:
        daily = METHODS[method](_smoothed(totals), 7 * MAX_WEEKS)
    except FitError as error:
        return str(error)
    if not np.isfinite(daily).all():
        return "its forecast is not finite"
    return np.maximum(daily.reshape(-1, 7).sum(axis=1), 0)


@lru_cache(maxsize=16)
def _smoothed(totals: bytes) -> Array:
    return smooth(np.frombuffer(totals)[-LONGEST_WAVE - 15 :])
