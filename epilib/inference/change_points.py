"""Find the days on which transmission changed, from weekly counts of cases.

The result is a `Steps` that starts at 1: transmission as a multiple of its first value.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from epilib.models.checks import Array, FitError
from epilib.models.transmission import Steps

_WEEK = 7
# The search for the first change starts from a lockdown: after a week, a fall to three tenths.
_FIRST_GUESS = (7.0, 0.3)
# A later change is tried this far along the stretch that fits worst.
_PLACES_IN_STRETCH = (0.25, 0.5)
# Moving a change by 3 days alters the counts about as much as moving its level by 0.03.
_SCALE_OF_DAY_AND_LEVEL = [3, 0.03]
# The relative step of the numerical Jacobian must dwarf the error of the model's ODE solver.
_JACOBIAN_STEP = 1e-6
# Each step of the search solves the model many times, so it stops at a gain under 1%.
_SMALLEST_GAIN = 1e-2


def changes(*values: float) -> Steps:
    """Make the steps that start at 1 and then change on the given days.

    Parameters
    ----------
    *values : float
        A day and a level for each change: day, level, day, level, and so on, in any order of days.

    Returns
    -------
    Steps
        Transmission as a multiple of its first value.

    Examples
    --------
    >>> changes(70, 0.8, 20, 0.3)
    Steps(levels=(1, 0.3, 0.8), days=(20.0, 70.0), duration=7)
    """
    days = map(float, values[::2])
    levels = map(float, values[1::2])
    in_order = sorted(zip(days, levels, strict=True))
    return Steps(
        levels=(1, *(level for _, level in in_order)),
        days=tuple(day for day, _ in in_order),
    )


def add_change(
    weekly_of: Callable[[Steps], Array], weekly: ArrayLike, steps: Steps, highest: float = 2
) -> Steps:
    """Fit steps with one change more than `steps` to weekly counts.

    The fit is by least squares on square roots, which weighs a week as Poisson counts would. All
    the days and levels are fitted again, starting from the old ones. The search is local.

    Parameters
    ----------
    weekly_of : function
        Gives a model's cases in each week, for a `Steps` that multiplies its transmission.
    weekly : array
        The cases that were reported in each week. The first week starts on day 0.
    steps : Steps
        The fit so far. Begin with `changes()`, which has no change.
    highest : float
        The highest level allowed, as a multiple of the first.

    Returns
    -------
    Steps
        The best fit that was found.

    Examples
    --------
    >>> from epilib.models import SIR
    >>> def weekly_of(steps):
    ...     run = SIR(steps.times(0.2), gamma=0.1, population=1e7).simulate(500, days=56)
    ...     return -np.diff(run.S[::7])
    >>> found = add_change(weekly_of, weekly_of(changes(20, 0.4)), changes())
    >>> print(f"on day {found.days[0]:.0f}, to {found.levels[1]:.2f}")
    on day 20, to 0.40
    """
    target = np.sqrt(np.maximum(weekly, 0))
    last_day = _WEEK * len(target)
    count = len(steps.days) + 1
    if len(target) <= 2 * count:
        raise FitError(f"{count} changes need more than {2 * count} weeks of counts")

    def residuals(values: Array) -> Array:
        modelled = weekly_of(changes(*values))
        return np.sqrt(np.maximum(modelled, 0)) - target

    old_values = np.column_stack([steps.days, steps.levels[1:]]).ravel()
    guesses = _guesses(steps, residuals(old_values)) if steps.days else [_FIRST_GUESS]
    searches = [
        least_squares(
            residuals,
            [*old_values, *guess],
            bounds=(0, [last_day, highest] * count),
            x_scale=_SCALE_OF_DAY_AND_LEVEL * count,
            diff_step=_JACOBIAN_STEP,
            ftol=_SMALLEST_GAIN,
        )
        for guess in guesses
    ]
    best = min(searches, key=lambda search: search.cost)
    return changes(*best.x)


def _guesses(steps: Steps, residuals: Array) -> list[tuple[float, float]]:
    """Days and levels for a new change, in the stretch after an old change that fits worst."""
    middle_of_week = _WEEK * (np.arange(len(residuals)) + 0.5)
    stretch_of_week = np.searchsorted(steps.days, middle_of_week)
    misfit = np.bincount(stretch_of_week, weights=residuals**2, minlength=len(steps.levels))
    worst = 1 + misfit[1:].argmax()  # the level of stretch 0 is fixed at 1

    edges = [0, *steps.days, _WEEK * len(residuals)]
    start = edges[worst]
    length = edges[worst + 1] - start
    return [(start + place * length, steps.levels[worst]) for place in _PLACES_IN_STRETCH]
