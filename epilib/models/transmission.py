"""A transmission rate that changes with time, for the models that take a β.

The papers hold β constant. Notebook 08 uses this module to relax that assumption.
"""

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

# The curve (1 + tanh x) / 2 rises from 5% to 95% while x grows by this much.
_WIDTH_OF_TANH = math.log(19)
# Rounding can leave a rate that has fallen to 0 this far below it.
_ROUNDING_ERROR = 1e-12


@dataclass(frozen=True)
class Steps:
    """A rate that moves from one level to the next in smooth steps. Call it with a day.

    Parameters
    ----------
    levels : tuple of float
        The rate before any change, and after each change.
    days : tuple of float
        The middle day of each change, in order.
    duration : float
        A change follows a logistic curve, and nine tenths of it happen within this many days.

    Examples
    --------
    >>> lockdown = Steps(levels=(0.3, 0.1), days=(20,))
    >>> [round(lockdown(day), 2) for day in (0, 20, 40)]
    [0.3, 0.2, 0.1]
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
        """The rate on day t."""
        steepness = _WIDTH_OF_TANH / self.duration
        levels = self.levels
        rate = levels[0]
        for i, day in enumerate(self.days):
            share_done = (1 + math.tanh(steepness * (t - day))) / 2
            rate += share_done * (levels[i + 1] - levels[i])
        return rate

    def times(self, factor: float) -> "Steps":
        """Multiply every level by the same number.

        Parameters
        ----------
        factor : float
            The multiplier, 0 or more.

        Returns
        -------
        Steps
            Steps on the same days, between the new levels.

        Examples
        --------
        >>> Steps(levels=(1, 0.5), days=(20,)).times(0.2).levels
        (0.2, 0.1)
        """
        levels = tuple(factor * level for level in self.levels)
        return Steps(levels, self.days, self.duration)


def at(rate: Rate, t: float) -> float:
    """Give the value of a rate on a day, whether the rate is constant or not.

    Parameters
    ----------
    rate : float or function
        A constant, or a function of the time in days.
    t : float
        The time in days.

    Returns
    -------
    float
        The rate on day t.

    Examples
    --------
    >>> at(0.3, t=10)
    0.3
    >>> at(lambda t: 1 / t, t=10)
    0.1
    """
    if not callable(rate):
        return rate
    value = rate(t)
    if not -_ROUNDING_ERROR <= value < math.inf:
        raise ValueError(f"β(t) must be a finite number, 0 or more, and on day {t:g} it is {value}")
    return value
