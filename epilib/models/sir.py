"""The SIR model: susceptible, infectious and removed people.

The equations are numbered as in A. D. Larkin, "Forecasting the dynamics of the pandemic COVID-19
based on SIR model", which notebook 01 reproduces.
"""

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

# A day's cases are a small difference of two large values of S, so the solver must be precise.
_RELATIVE_TOLERANCE = 1e-11
_ABSOLUTE_TOLERANCE = 1e-9  # people
_ANY_STEP = 0  # how `odeint` is told that its steps have no limit


class SIRRun(NamedTuple):
    """The people in each compartment on days 0, 1, 2 and so on."""

    S: Array
    I: Array
    R: Array


@dataclass(frozen=True)
class SIR:
    """The SIR model.

    Parameters
    ----------
    beta : float or function
        The transmission rate β, per day. The paper holds it constant. It may also be a function
        of the day, such as `epilib.models.transmission.Steps`.
    gamma : float
        The recovery rate γ, per day. An illness lasts 1/γ days on average.
    population : float
        The number of people, N.

    References
    ----------
    A. D. Larkin, "Forecasting the dynamics of the pandemic COVID-19 based on SIR model".

    Examples
    --------
    >>> belarus = SIR(beta=0.117, gamma=0.0714, population=9_500_000)
    >>> run = belarus.simulate(infected=5289, days=56)
    >>> round(run.I[-1])
    65495
    """

    beta: Rate
    gamma: float
    population: float

    def __post_init__(self) -> None:
        non_negative(beta=at(self.beta, 0), gamma=self.gamma)
        positive(population=self.population)

    def derivatives(self, state: Array, t: float) -> tuple[float, float, float]:
        """Equations (1): dS/dt = −βSI/N, dI/dt = βSI/N − γI, dR/dt = γI.

        Parameters
        ----------
        state : array
            The people in S, I and R.
        t : float
            The time in days, which matters only if β changes.

        Returns
        -------
        tuple of float
            The change in S, I and R, in people per day.

        Examples
        --------
        >>> SIR(beta=0.5, gamma=0.25, population=1000).derivatives([800, 100, 100], t=0)
        (-40.0, 15.0, 25.0)
        """
        S, I, R = state
        infections = at(self.beta, t) * S * I / self.population
        recoveries = self.gamma * I
        return -infections, infections - recoveries, recoveries

    def simulate(self, infected: float, days: int, recovered: float = 0) -> SIRRun:
        """Solve equations (1), starting from equation (2): S₀ = N − I₀ − R₀.

        Parameters
        ----------
        infected : float
            The people who are infectious on day 0, I₀.
        days : int
            The last day of the run.
        recovered : float
            The people who are removed on day 0, R₀.

        Returns
        -------
        SIRRun
            The arrays S, I and R, each with `days` + 1 values.

        Examples
        --------
        >>> run = SIR(beta=0.5, gamma=0.25, population=1000).simulate(infected=10, days=3)
        >>> run.I.round().tolist()
        [10.0, 13.0, 16.0, 21.0]
        """
        non_negative(infected=infected, recovered=recovered)
        whole(1, days=days)
        if infected + recovered > self.population:
            raise ValueError("infected and recovered together must not exceed the population")
        susceptible = self.population - infected - recovered

        # A step longer than a day could pass over a short change of β.
        longest_step = 1 if callable(self.beta) else _ANY_STEP
        states = odeint(
            self.derivatives,
            y0=(susceptible, infected, recovered),
            t=np.arange(days + 1),
            rtol=_RELATIVE_TOLERANCE,
            atol=_ABSOLUTE_TOLERANCE,
            hmax=longest_step,
        )
        return SIRRun(*states.T)
