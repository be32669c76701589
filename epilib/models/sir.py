"""The SIR model, as in Larkin's paper on Belarus."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import odeint

from epilib._moved import old_names
from epilib.models.checks import Array, non_negative, positive, whole
from epilib.models.transmission import Rate, at

__getattr__ = old_names(
    __name__,
    SIRFit="epilib.inference.sir_regression:SIRFit",
    fit_sir="epilib.inference.sir_regression:fit_sir",
)


class SIRRun(NamedTuple):
    """People in each group on days 0, 1, 2, ..."""

    S: Array
    I: Array
    R: Array


@dataclass(frozen=True)
class SIR:
    """Susceptible, infectious and removed people; `beta` and `gamma` are rates a day.

    `beta` may be a function of the day, such as `transmission.Steps`.
    """

    beta: Rate
    gamma: float
    population: float

    def __post_init__(self) -> None:
        non_negative(beta=at(self.beta, 0), gamma=self.gamma)
        positive(population=self.population)

    def derivatives(self, state: Array, t: float) -> tuple[float, float, float]:
        """Equations (1): dS/dt = −βSI/N, dI/dt = βSI/N − γI, dR/dt = γI."""
        S, I, _ = state
        infections = at(self.beta, t) * S * I / self.population
        recoveries = self.gamma * I
        return -infections, infections - recoveries, recoveries

    def simulate(self, infected: float, days: int, recovered: float = 0) -> SIRRun:
        """Solve (1) for days 0 to `days`, from equation (2): S₀ = N − I₀ − R₀."""
        non_negative(infected=infected, recovered=recovered)
        whole(1, days=days)
        if infected + recovered > self.population:
            raise ValueError("infected and recovered together must not exceed the population")
        start = self.population - infected - recovered, infected, recovered
        t = np.arange(days + 1)
        longest_step = 1 if callable(self.beta) else 0  # so as to miss no change; 0 is no limit
        states = odeint(self.derivatives, start, t, rtol=1e-11, atol=1e-9, hmax=longest_step)
        return SIRRun(*states.T)
