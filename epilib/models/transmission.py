"""A transmission rate that changes with time, for the models that take a β."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from epilib.models.checks import Array, FitError, non_negative, positive

# A number, or a function of the time in days.
Rate = float | Callable[[float], float]


@dataclass(frozen=True)
class Steps:
    """β(t), which moves from each of its `levels` to the next around each of the `days`.

    A change follows a logistic curve, and nine tenths of it happen within `duration` days.
    """

    levels: tuple[float, ...]
    days: tuple[float, ...] = ()
    duration: float = 7

    def __post_init__(self) -> None:
        if len(self.levels) != len(self.days) + 1:
            raise ValueError("give one level more than days: the first holds before any change")
        if not all(map(math.isfinite, self.days)) or list(self.days) != sorted(self.days):
            raise ValueError(f"the days must be finite and in order, not {self.days}")
        non_negative(**{f"levels[{i}]": level for i, level in enumerate(self.levels)})
        positive(duration=self.duration)

    def __call__(self, t: float) -> float:
        beta, steepness = self.levels[0], math.log(19) / self.duration
        for i, day in enumerate(self.days):
            done = (1 + math.tanh(steepness * (t - day))) / 2
            beta += done * (self.levels[i + 1] - self.levels[i])
        return beta

    def times(self, factor: float) -> "Steps":
        return Steps(tuple(factor * level for level in self.levels), self.days, self.duration)


def changes(*values: float) -> Steps:
    """Steps that start at 1, from a day and a level for each change: day, level, day, level, …"""
    pairs = sorted(zip(map(float, values[::2]), map(float, values[1::2]), strict=True))
    return Steps((1, *(level for _, level in pairs)), tuple(day for day, _ in pairs))


def add_change(
    weekly_of: Callable[[Steps], Array], weekly: ArrayLike, steps: Steps, highest: float = 2
) -> Steps:
    """The best fit with one change more than `steps`, which start at 1 and stay under `highest`.

    `weekly_of(steps)` is a model's cases in each week. They are fitted to the reported `weekly`
    by least squares on square roots, which weighs a week as Poisson counts would. The new change
    is tried in the stretch after an old one that fits worst; the first, after a week.
    """
    target, last = np.sqrt(np.maximum(weekly, 0)), 7 * np.size(weekly)
    count = len(steps.days) + 1
    if len(target) <= 2 * count:
        raise FitError(f"{count} changes need more than {2 * count} weeks of counts")

    def errors(values: Array) -> Array:
        return np.sqrt(np.maximum(weekly_of(changes(*values)), 0)) - target

    old = [value for pair in zip(steps.days, steps.levels[1:], strict=True) for value in pair]
    news = [(7.0, 0.3)]
    if old:
        stretch = np.searchsorted(steps.days, np.arange(3.5, last, 7))
        worst = 1 + np.bincount(stretch, errors(np.array(old)) ** 2, count)[1:].argmax()
        start, end = [0, *steps.days, last][worst : worst + 2]
        news = [(start + part * (end - start), steps.levels[worst]) for part in (0.25, 0.5)]
    options = {"x_scale": [3, 0.03] * count, "diff_step": 1e-6, "ftol": 1e-2}
    limits = 0, [last, highest] * count
    tries = [least_squares(errors, [*old, *new], bounds=limits, **options) for new in news]
    return changes(*min(tries, key=lambda tried: tried.cost).x)


def at(rate: Rate, t: float) -> float:
    """The rate on day t."""
    if not callable(rate):
        return rate
    value = rate(t)
    if not -1e-12 <= value < math.inf:
        raise ValueError(f"β(t) must be a finite number, 0 or more, and on day {t:g} it is {value}")
    return value
