"""Which final sizes a wave's reports allow, on a date before the wave has ended.

A model is fitted to the daily reports by `fit_counts`. Its final size is the total reported so far,
plus the cases that it expects until the day on which the real wave ended. That day only sets what
is compared: the fit does not see it. Unlike `epilib.fit`, these fits accept a wave whose peak is
still to come, since their purpose is to show how little is known then.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from epilib.datasets.waves import Wave
from epilib.inference.intervals import CUTOFF, CountFit, fit_counts
from epilib.models.checks import Array
from epilib.models.delay import Delay
from epilib.models.exponents import Exponents

NARROW_FACTOR = 2  # an interval is narrow if it rules out this many times the size that came

_LAG = 10  # days, in the middle of the delay article's range
_DAYS_BEFORE = np.arange(-_LAG - 1, 0)  # whose totals start the delay model
_DELAY_WINDOW = 28  # the latest days, to which the delay model is fitted
_FINE_SIZES = 240  # at which a profile is interpolated

# For each parameter, its start and its limits. The limits are far apart, so as to decide nothing.
_Ranges = dict[str, tuple[float, float, float]]


def _delay_cases(known: int, ahead: int, growth: float, first: float, left: float) -> Array:
    """The delay model's daily cases, on the `known` days and the days `ahead` of them.

    It starts from steady growth at the rate `growth`, up to `first` cases on the first day.
    Then `left` people are still susceptible.
    """
    past = (first * np.exp(growth * _DAYS_BEFORE)).cumsum().tolist()
    infectious = past[-1] - past[0]
    model = Delay(a=first / infectious / left, K=past[-1] + left, lag=_LAG)
    totals = np.concatenate([past[-1:], model.extend(past, known + ahead)])
    return totals[1:] - totals[:-1]


def _delay_ranges(seen: Array) -> _Ranges:
    first = max(seen[:7].mean(), 1)
    cases = seen.sum()
    return {
        "growth": (0.1, -0.2, 0.5),
        "first": (first, first / 100, 100 * first),
        "left": (3 * cases, cases / 10, 1e4 * cases),
    }


def _curve_cases(
    known: int, ahead: int, so_far: float, to_come: float, fast: float, slow: float, share: float
) -> Array:
    """The daily cases of the curve F with the exponents `fast` and `slow`.

    On the last known day, F stands at `so_far` with `to_come` cases to go, and the fast term is
    the part `share` of its sum of exponentials.
    """
    sum_today = to_come / so_far
    C = (sum_today * share, sum_today * (1 - share))
    curve = Exponents(M=so_far + to_come, C=C, alpha=(fast, slow))
    totals = curve(np.arange(-known, ahead + 1.0))
    return totals[1:] - totals[:-1]


def _curve_ranges(seen: Array) -> _Ranges:
    cases = seen.sum()
    return {
        "so_far": (cases, cases / 10, 10 * cases),
        "to_come": (cases, cases / 1e3, 1e4 * cases),
        "fast": (0.2, 0.01, 1),
        "slow": (0.06, 0.005, 0.5),
        "share": (0.01, 1e-30, 0.5),
    }


class _Model(NamedTuple):
    cases: Callable[..., Array]
    ranges: Callable[[Array], _Ranges]
    window: int | None  # the latest days that are fitted, or None for the whole wave


MODELS = {
    "delay model": _Model(_delay_cases, _delay_ranges, _DELAY_WINDOW),
    "F": _Model(_curve_cases, _curve_ranges, None),
}


class SizeProfile(NamedTuple):
    """How well each final size fits, and the future that goes with it.

    `deviance` is indexed by final size, more finely than the sizes that were tried. `futures` has
    the daily cases of the best fit, in a column for each size tried that is in the 95% interval.
    """

    deviance: pd.Series
    futures: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SizeFit:
    """What `fit_until` returns: a model fitted to a wave's reports up to `date`."""

    wave: Wave
    date: pd.Timestamp
    fit: CountFit
    daily: Callable[..., Array]  # from the parameters to the cases of each day until the wave's end
    days_fitted: int
    total_so_far: float

    def final_size(self, **parameters: float) -> float:
        """The final size at the given values of the model's parameters."""
        return self.total_so_far + self.daily(**parameters)[self.days_fitted :].sum()

    @property
    def estimate(self) -> float:
        """The final size of the best fit."""
        return self.final_size(**self.fit.estimate)

    def rules_out(self, size: float) -> bool:
        """Whether a final size lies outside the 95% interval."""
        return bool(self.fit.profile(self.final_size, [size]).deviance[0] > CUTOFF)

    def profile(self, sizes: ArrayLike) -> SizeProfile:
        """Refit at each of the rising `sizes` that is above the total so far."""
        tried = np.asarray(sizes, dtype=float)
        tried = tried[tried > self.total_so_far]
        deviance, parameters = self.fit.profile(self.final_size, tried)

        daily = np.transpose([self.daily(**values) for values in parameters])
        dates = pd.date_range(end=self.wave.end, periods=len(daily))
        futures = pd.DataFrame(daily, index=dates, columns=tried.round())

        # Between the sizes tried, the signed square root of the deviance is nearly straight.
        signed_root = PchipInterpolator(tried, np.sign(tried - self.estimate) * np.sqrt(deviance))
        fine = np.geomspace(tried[0], tried[-1], _FINE_SIZES).round(-1)
        fine_deviance = pd.Series(signed_root(fine) ** 2, index=fine)
        return SizeProfile(fine_deviance, futures.loc[:, deviance <= CUTOFF])


def fit_until(model: str, wave: Wave, date: pd.Timestamp) -> SizeFit:
    """Fit a model to a wave's daily reports up to a date.

    Parameters
    ----------
    model : str
        "delay model", which has a lag of 10 days and sees the last 28 days, or "F", the curve with
        two exponents, which sees the whole wave from its 100th case.
    wave : Wave
        The wave, known to its end.
    date : pandas.Timestamp
        The last day that the fit sees.

    Returns
    -------
    SizeFit

    Examples
    --------
    >>> from epilib.datasets.waves import isolated_waves
    >>> fit = fit_until("delay model", isolated_waves()["Belarus"], pd.Timestamp("2020-05-07"))
    >>> fit.rules_out(22_000), fit.rules_out(300_000)
    (True, False)
    """
    if model not in MODELS:
        raise ValueError(f"there is no model {model!r}: choose from {', '.join(MODELS)}")
    cases, ranges, window = MODELS[model]
    seen = wave.totals.diff()[wave.start : date].to_numpy()
    if window is not None:
        seen = seen[-window:]
    days_left = (wave.end - date).days

    # A profile asks for the final size and then for the fitted days, and one run gives both.
    daily = lru_cache(maxsize=1)(partial(cases, len(seen), days_left))

    def on_fitted_days(**parameters: float) -> Array:
        return daily(**parameters)[: len(seen)]

    return SizeFit(
        wave=wave,
        date=date,
        fit=fit_counts(on_fitted_days, seen, ranges(seen)),
        daily=daily,
        days_fitted=len(seen),
        total_so_far=float(wave.totals[date]),
    )


def judge_interval(
    estimate: float, rules_out: Callable[[float], bool], truth: float
) -> dict[str, bool]:
    """Say whether an interval for the final size held the truth, and whether it was narrow.

    A very wide interval holds at no cost. So an interval is *narrow* if its upper end is below
    twice the truth. Each size that is tested costs a refit, so only those needed are tested.

    Parameters
    ----------
    estimate : float
        The best fit's final size, which is inside the interval.
    rules_out : callable
        Whether a size is outside the interval, such as `SizeFit.rules_out`.
    truth : float
        The final size that came.

    Returns
    -------
    dict of str to bool
        Whether the interval `held`, was wholly `too low` or `too high`, was `narrow`, and was
        `narrow and held`.

    Examples
    --------
    >>> judged = judge_interval(90, lambda size: not 80 <= size <= 150, truth=100)
    >>> [name for name in judged if judged[name]]
    ['held', 'narrow', 'narrow and held']
    """
    held = not rules_out(truth)
    too_low = not held and bool(estimate < truth)
    too_high = not held and not too_low
    far_too_large = NARROW_FACTOR * truth
    narrow = too_low or bool(estimate < far_too_large and rules_out(far_too_large))
    return {
        "held": held,
        "too low": too_low,
        "too high": too_high,
        "narrow": narrow,
        "narrow and held": narrow and held,
    }
