"""The SIR model, as in Larkin's paper on Belarus."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import odeint

from epilib.models.checks import Array, FitError, daily_totals, non_negative, positive, whole
from epilib.models.delay import fit_line
from epilib.models.transmission import Rate, at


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


class SIRFit(NamedTuple):
    """A fitted model, its state on the last day, and the R² of the regression."""

    model: SIR
    infected: float
    recovered: float
    r_squared: float


def fit_sir(totals: ArrayLike, gamma: float, window: int = 28) -> SIRFit:
    """Fit β and the effective population N to the last `window` days of totals X = N − S.

    With γ given, the reports determine I. By (1), new cases over I equal (β/N)(N − X),
    a straight line in X.
    """
    positive(gamma=gamma)
    whole(3, window=window)
    X = daily_totals(totals, days=4)
    new = np.diff(X, prepend=0)
    I = np.convolve(new, np.exp(-gamma * (np.arange(len(X)) + 0.5)))[: len(X)]
    midday_I, midday_X = ((v[1:] + v[:-1])[-window:] / 2 for v in (I, X))
    if midday_I.min() <= 0:
        raise FitError("nobody is infectious on some day of the window")
    slope, N, r_squared = fit_line(new[1:][-window:] / midday_I, midday_X, last_total=X[-1])
    return SIRFit(SIR(slope * N, gamma, N), I[-1], X[-1] - I[-1], r_squared)
