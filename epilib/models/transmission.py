"""A transmission rate that changes with time, for the models that take a β."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from epilib._moved import old_names
from epilib.models.checks import non_negative, positive

__getattr__ = old_names(
    __name__,
    add_change="epilib.inference.change_points:add_change",
    changes="epilib.inference.change_points:changes",
)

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


def at(rate: Rate, t: float) -> float:
    """The rate on day t."""
    if not callable(rate):
        return rate
    value = rate(t)
    if not -1e-12 <= value < math.inf:
        raise ValueError(f"β(t) must be a finite number, 0 or more, and on day {t:g} it is {value}")
    return value
