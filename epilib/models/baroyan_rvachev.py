"""The Baroyan–Rvachev model of one city, in which the infected are told apart by age of infection.

x(t) is the number susceptible, y(τ, t) the number who were infected τ days before day t, and g(τ)
their infectiousness. T is the greatest age of an infection. The discrete form is::

    y(0, t+1) = (λ/ρ) x(t) Σ y(τ, t) g(τ)       (1), summed over τ = 0..T
    x(t+1)    = x(t) − y(0, t+1)                (2)
    y(τ, t+1) = y(τ−1, t)                       (3), for τ = 1..T

It starts from x(0) = αρ, and from the seeds y(τ, 0) = a(τ).

References
----------
A. N. Avlas, A. K. Demenchuk, S. V. Lemeshevskii and E. K. Makarov, "Predicting the spread of
coronavirus infection using equations with aftereffects", section 2.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, fraction, positive, whole

# In the trapezoid rule a step's new cases stand on both sides of their equation. Each round of
# substitution shrinks the error by a factor of the order of the step, so a few rounds are enough.
_SUBSTITUTIONS = 4


@dataclass(frozen=True)
class BaroyanRvachev:
    """A city in which a case's infectiousness depends on the age of its infection.

    Parameters
    ----------
    lam : float
        λ, the contacts that a case with g = 1 makes in a day, each close enough to infect.
    rho : float
        ρ, the population.
    alpha : float
        α, the share of the population that is susceptible on day 0.

    Examples
    --------
    >>> city = BaroyanRvachev(lam=1, rho=100, alpha=0.5)
    >>> city.discrete(a=[4, 2], g=[1, 0.5], days=1).tolist()
    [0.0, 2.5]
    """

    lam: float
    rho: float
    alpha: float

    def __post_init__(self) -> None:
        positive(lam=self.lam, rho=self.rho)
        fraction(alpha=self.alpha)

    def day_by_day(self, a: ArrayLike, g: ArrayLike, days: int) -> tuple[Array, Array]:
        """Run equations (1) to (3).

        Parameters
        ----------
        a, g : array_like
            The seeds and the infectiousness, for the ages τ = 0..T.
        days : int
            How many days to run.

        Returns
        -------
        x, new : ndarray
            The number susceptible, and the number newly infected, on days 0 to `days`.

        Examples
        --------
        >>> x, new = BaroyanRvachev(lam=1, rho=100, alpha=0.5).day_by_day([4, 2], [1, 0.5], 1)
        >>> x.tolist(), new.tolist()
        ([50.0, 47.5], [0.0, 2.5])
        """
        whole(1, days=days)
        y, g = _checked_profiles(a, g)
        x = np.full(days + 1, float(self.alpha * self.rho))
        new = np.zeros(days + 1)
        for t in range(days):
            new[t + 1] = self.lam / self.rho * x[t] * (y @ g)  # (1)
            x[t + 1] = x[t] - new[t + 1]  # (2)
            y[1:] = y[:-1]  # (3)
            y[0] = new[t + 1]
        return x, new

    def discrete(self, a: ArrayLike, g: ArrayLike, days: int) -> Array:
        """Count the people whom equations (1) to (3) infect.

        Parameters
        ----------
        a, g : array_like
            The seeds and the infectiousness, for the ages τ = 0..T.
        days : int
            How many days to run.

        Returns
        -------
        ndarray
            The number infected since day 0, on days 0 to `days`. The seeds are not counted.

        Examples
        --------
        >>> city = BaroyanRvachev(lam=1, rho=100, alpha=0.5)
        >>> city.discrete([4, 2], [1, 0.5], days=2).round(2).tolist()
        [0.0, 2.5, 4.64]
        """
        _, new = self.day_by_day(a, g, days)
        return new.cumsum()

    def continuous(
        self,
        a: Callable[[Array], ArrayLike],
        g: Callable[[Array], ArrayLike],
        T: int,
        days: int,
        steps_a_day: int = 64,
    ) -> Array:
        """Count the people whom the model infects in continuous time.

        The equation ∂y/∂t + ∂y/∂τ = 0 carries y unchanged, so y(τ, t) = y(0, t − τ), or a(τ − t)
        for those infected before day 0. Then y(0, t) = (λ/ρ) x ∫ y g dτ and dx/dt = −y(0, t) are
        solved by the trapezoid rule, which is of second order.

        Parameters
        ----------
        a, g : callable
            The seeds and the infectiousness, as functions of an array of ages from 0 to T.
        T : int
            The greatest age of an infection, in days.
        days : int
            How many days to run.
        steps_a_day : int
            The number of steps of the trapezoid rule in one day.

        Returns
        -------
        ndarray
            The number infected since day 0, on days 0 to `days`.

        Examples
        --------
        >>> city = BaroyanRvachev(lam=0.4, rho=1000, alpha=0.5)
        >>> round(float(city.continuous(np.ones_like, np.ones_like, T=10, days=200)[-1]))
        402
        """
        whole(1, T=T, days=days, steps_a_day=steps_a_day)
        h = 1 / steps_a_day
        steps_of_illness = T * steps_a_day
        steps = days * steps_a_day
        contact_rate = self.lam / self.rho
        ages = np.arange(steps_of_illness + 1, dtype=np.float64) * h
        seeds, infectiousness = _checked_profiles(a(ages), g(ages))

        # y jumps where the seeds meet the later cases, so the two are integrated apart.
        from_seeds = _integral_over_seeds(seeds, infectiousness, h)

        x = np.empty(steps + 1)
        new = np.empty(steps + 1)  # y(0, t)
        x[0] = self.alpha * self.rho
        new[0] = contact_rate * x[0] * from_seeds[0]
        for n in range(1, steps + 1):
            # All of ∫ y g dτ but its end at τ = 0, which holds the unknown new[n].
            oldest = min(n, steps_of_illness)
            earlier_cases = new[n - oldest : n] @ infectiousness[oldest:0:-1]
            half_of_oldest = new[n - oldest] * infectiousness[oldest] / 2
            known_part = h * (earlier_cases - half_of_oldest)
            if n < steps_of_illness:
                known_part += from_seeds[n]

            new[n] = new[n - 1]
            for _ in range(_SUBSTITUTIONS):
                x[n] = x[n - 1] - h * (new[n - 1] + new[n]) / 2
                newest_part = h * infectiousness[0] * new[n] / 2
                new[n] = contact_rate * x[n] * (known_part + newest_part)
        return x[0] - x[::steps_a_day]


def _integral_over_seeds(seeds: Array, infectiousness: Array, h: float) -> list[float]:
    """The seeds' part of ∫ y g dτ after 0, 1, 2, ... steps of h days, while any of them is ill."""
    integrals = []
    for steps_aged in range(len(seeds) - 1):
        still_ill = seeds[: len(seeds) - steps_aged]
        integral = np.trapezoid(still_ill * infectiousness[steps_aged:], dx=h)
        integrals.append(float(integral))
    return integrals


def _checked_profiles(a: ArrayLike, g: ArrayLike) -> tuple[Array, Array]:
    """Copies of the seeds and the infectiousness, as arrays of floats."""
    a = np.array(a, dtype=float)
    g = np.array(g, dtype=float)
    if a.ndim != 1 or a.shape != g.shape or not a.size:
        raise ValueError("a and g must each give one value for every age τ from 0 to T")
    if not (np.isfinite(a + g).all() and a.min() >= 0 and g.min() >= 0):
        raise ValueError("a and g must be finite, and 0 or more")
    return a, g
