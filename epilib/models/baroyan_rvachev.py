"""The Baroyan–Rvachev model of one city, in which the infected are told apart by age of infection.

x is the number susceptible, y(τ) the number infected τ days ago, and g(τ) their infectiousness.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epilib.models.checks import Array, fraction, positive, whole


@dataclass(frozen=True)
class BaroyanRvachev:
    """Transmission rate λ, population ρ, and the share α of it that is susceptible."""

    lam: float
    rho: float
    alpha: float

    def __post_init__(self) -> None:
        positive(lam=self.lam, rho=self.rho)
        fraction(alpha=self.alpha)

    def day_by_day(self, a: ArrayLike, g: ArrayLike, days: int) -> tuple[Array, Array]:
        """x(t), and the number newly infected, on days 0 to `days`; a and g cover τ = 0..T."""
        whole(1, days=days)
        y, g = _profiles(a, g)
        x, new = np.full(days + 1, float(self.alpha * self.rho)), np.zeros(days + 1)
        for t in range(days):
            new[t + 1] = self.lam / self.rho * x[t] * (y @ g)  # (1)
            x[t + 1] = x[t] - new[t + 1]  # (2)
            y[1:] = y[:-1]  # (3)
            y[0] = new[t + 1]
        return x, new

    def discrete(self, a: ArrayLike, g: ArrayLike, days: int) -> Array:
        """The number infected since day 0, on days 0 to `days`."""
        return self.day_by_day(a, g, days)[1].cumsum()

    def continuous(
        self,
        a: Callable[[Array], ArrayLike],
        g: Callable[[Array], ArrayLike],
        T: int,
        days: int,
        steps_a_day: int = 64,
    ) -> Array:
        """The same in continuous time, for functions a and g on 0 ≤ τ ≤ T.

        ∂y/∂t + ∂y/∂τ = 0 carries y unchanged, so y(τ, t) = y(0, t − τ), or a(τ − t) for those
        infected before day 0. Then y(0, t) = (λ/ρ) x ∫ y g dτ and dx/dt = −y(0, t) are solved
        by the trapezoid rule, which is of second order.
        """
        whole(1, T=T, days=days, steps_a_day=steps_a_day)
        h, cells, c = 1 / steps_a_day, T * steps_a_day, self.lam / self.rho
        tau = np.arange(cells + 1, dtype=np.float64) * h
        seeds, weight = _profiles(a(tau), g(tau))
        # y jumps where those infected before day 0 meet the later ones: integrate the two apart.
        seeded = [np.trapezoid(seeds[: cells + 1 - n] * weight[n:], dx=h) for n in range(cells)]
        y, x = np.zeros(days * steps_a_day + 1), np.full(days * steps_a_day + 1, np.nan)
        x[0] = self.alpha * self.rho
        y[0] = c * x[0] * seeded[0]
        for n in range(1, len(y)):
            m = min(n, cells)
            known = h * (y[n - m : n] @ weight[m:0:-1] - y[n - m] * weight[m] / 2)
            known += seeded[n] if n < cells else 0
            y[n] = y[n - 1]
            for _ in range(4):  # y[n] stands on both sides, with a weight of order h
                x[n] = x[n - 1] - h * (y[n - 1] + y[n]) / 2
                y[n] = c * x[n] * (known + h * weight[0] * y[n] / 2)
        return x[0] - x[::steps_a_day]


def _profiles(a: ArrayLike, g: ArrayLike) -> tuple[Array, Array]:
    a, g = np.array(a, dtype=float), np.array(g, dtype=float)
    if a.ndim != 1 or a.shape != g.shape or not a.size:
        raise ValueError("a and g must each give one value for every age τ from 0 to T")
    if not (np.isfinite(a + g).all() and a.min() >= 0 and g.min() >= 0):
        raise ValueError("a and g must be finite, and 0 or more")
    return a, g
