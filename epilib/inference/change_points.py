"""Find the days on which transmission changed, from weekly counts of cases.

The result is a `Steps` that starts at 1: transmission as a multiple of its first value.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from epilib.inference.intervals import CountFit, fit_counts
from epilib.models.checks import Array, FitError, non_negative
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
_HIGHEST_LEVEL = 2  # as a multiple of the first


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
    weekly_of: Callable[[Steps], Array],
    weekly: ArrayLike,
    steps: Steps,
    highest: float = _HIGHEST_LEVEL,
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


def misplaced_share(modelled: ArrayLike, reported: ArrayLike) -> float:
    """Measure a fit by the sum of its absolute errors, as a share of all the reported cases.

    Parameters
    ----------
    modelled, reported : array
        The new cases in each week.

    Returns
    -------
    float
        0 for a perfect fit, and 1 for a model with no cases. A case in the wrong week counts
        twice: once where it is missing, and once where it is too many.

    Examples
    --------
    >>> misplaced_share(modelled=[40, 60], reported=[50, 50])
    0.2
    """
    return float(np.abs(np.subtract(modelled, reported)).sum() / np.sum(reported))


def choose_changes(
    weekly_of: Callable[[Steps], Array], weekly: ArrayLike, least_gain: float
) -> tuple[Steps, list[float]]:
    """Add changes one by one, for as long as each improves the fit enough.

    Parameters
    ----------
    weekly_of : function
        Gives a model's cases in each week, for a `Steps` that multiplies its transmission.
    weekly : array
        The cases that were reported in each week.
    least_gain : float
        Each change after the first must lower the `misplaced_share` by this much.

    Returns
    -------
    steps : Steps
        The last fit that was kept. It has one change or more.
    shares : list of float
        The misplaced share with 0, 1, 2, ... changes, including the fit that was rejected.

    Examples
    --------
    >>> def weekly_of(steps):
    ...     return np.array([1000 * steps(day) for day in range(3, 70, 7)])
    >>> steps, shares = choose_changes(weekly_of, weekly_of(changes(14, 0.4)), least_gain=0.05)
    >>> len(steps.days)
    1
    """
    non_negative(least_gain=least_gain)
    kept = changes()
    shares = [misplaced_share(weekly_of(kept), weekly)]
    while True:
        tried = add_change(weekly_of, weekly, kept)
        shares.append(misplaced_share(weekly_of(tried), weekly))
        gain = shares[-2] - shares[-1]
        if kept.days and gain < least_gain:
            return kept, shares
        kept = tried
        room_for_another = np.size(weekly) > 2 * (len(kept.days) + 1)
        if not room_for_another:
            return kept, shares


def refine_changes(
    daily_of: Callable[[Steps], Array], daily: ArrayLike, steps: Steps, floor: float
) -> CountFit:
    """Fit the days and levels of the steps to daily counts, with linearised intervals.

    Parameters
    ----------
    daily_of : function
        Gives a model's cases on each day, for a `Steps` that multiplies its transmission.
    daily : array
        The cases that were reported on each day.
    steps : Steps
        Where the search starts.
    floor : float
        Cases added to every day of the model and of the reports. The fit judges a day mostly by
        its relative error, so without a floor the quiet months would outweigh the wave.

    Returns
    -------
    CountFit
        Its parameters are "t1", "c1", "t2", "c2" and so on: each change's day and level.
        `changes(*fit.estimate.values())` turns them into steps.

    Examples
    --------
    >>> def daily_of(steps):
    ...     return np.array([1000 * steps(day) for day in range(40)])
    >>> reported = np.random.default_rng(0).poisson(daily_of(changes(20, 0.4)))
    >>> fit = refine_changes(daily_of, reported, changes(17, 0.5), floor=0)
    >>> print(f"on day {fit.estimate['t1']:.0f}, to {fit.estimate['c1']:.1f}")
    on day 20, to 0.4
    """
    non_negative(floor=floor)
    counts = np.asarray(daily, dtype=float)
    limits: dict[str, tuple[float, float, float]] = {}
    for number, day in enumerate(steps.days, start=1):
        limits[f"t{number}"] = (day, 0, len(counts))
        limits[f"c{number}"] = (steps.levels[number], 0, _HIGHEST_LEVEL)

    def expected(**values: float) -> Array:
        return floor + daily_of(changes(*values.values()))

    return fit_counts(expected, floor + counts, limits, linear=True)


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
