"""The SEIHDR model: susceptible, exposed, infectious, hospitalised, dead and recovered people.

The equations and the values in `AS_RUN` are those of the paper that notebook 02 reproduces. Our
text of it has no title or authors.
"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import ODEintWarning, cumulative_trapezoid, odeint, solve_ivp

from epilib.models.checks import Array, fraction, non_negative, positive, whole
from epilib.models.transmission import Rate, at

_RELATIVE_TOLERANCE = 1e-9
_ABSOLUTE_TOLERANCE = 1e-6  # people


class SEIHDRRun(NamedTuple):
    """The people in each compartment on days 0, 1, 2 and so on."""

    S: Array
    E: Array
    I: Array
    H: Array
    D: Array
    R: Array


@dataclass(frozen=True)
class SEIHDR:
    """The SEIHDR model, with the paper's names for its parameters. Rates are per day.

    Parameters
    ----------
    beta_I, beta_H : float or function
        The transmission rates outside and inside hospital. The paper holds them constant. Each
        may also be a function of the day, such as `epilib.models.transmission.Steps`.
    alpha : float
        The rate from exposed to infectious.
    gamma_H, gamma_I, gamma_D : float
        The rates from infectious to hospital, to recovered and to dead, before weighting.
    gamma_IH, gamma_DH : float
        The rates from hospital to recovered and to dead, before weighting.
    theta_1 : float
        The weight of the way to hospital, from 0 to 1.
    delta_1, delta_2 : float
        The weights of death outside and inside hospital, from 0 to 1.
    mu : float
        The rate of births, and of deaths from other causes.
    k : float
        The share of people who are immune from birth.
    N : float
        The population.

    Examples
    --------
    `AS_RUN` holds the paper's two models, and `dataclasses.replace` changes a parameter.

    >>> from dataclasses import replace
    >>> quarantine = replace(AS_RUN["China"], beta_I=0.1)
    >>> round(quarantine.reproduction_number(), 2)
    0.69
    """

    beta_I: Rate
    beta_H: Rate
    alpha: float
    gamma_H: float
    gamma_I: float
    gamma_D: float
    gamma_IH: float
    gamma_DH: float
    theta_1: float
    delta_1: float
    delta_2: float
    mu: float
    k: float
    N: float

    def __post_init__(self) -> None:
        non_negative(**{name: at(value, 0) for name, value in vars(self).items()})
        fraction(theta_1=self.theta_1, delta_1=self.delta_1, delta_2=self.delta_2, k=self.k)
        positive(N=self.N)
        for group in "IH":
            if self._rate_out_of(group) == 0:
                raise ValueError(f"nobody leaves {group}: give one way out of it a rate above 0")

    def rates(self) -> dict[str, float]:
        """The rate of each way out of I and out of H: the paper's γ times its weight.

        Returns
        -------
        dict
            The five rates, per day, under names such as "I→H".

        Examples
        --------
        >>> round(AS_RUN["China"].rates()["I→H"], 4)
        0.0888
        """
        return {
            "I→H": self.gamma_H * self.theta_1,
            "I→R": self.gamma_I * (1 - self.theta_1) * (1 - self.delta_1),
            "I→D": self.gamma_D * (1 - self.theta_1) * self.delta_1,
            "H→R": self.gamma_IH * (1 - self.delta_2),
            "H→D": self.gamma_DH * self.delta_2,
        }

    def derivatives(self, t: float, state: Array) -> list[float]:
        """The paper's six equations, with μ₁ = kμ and μ₂ = (1 − k)μ.

        Parameters
        ----------
        t : float
            The time in days, which matters only if a β changes.
        state : array
            The people in S, E, I, H, D and R.

        Returns
        -------
        list of float
            The change in each compartment, in people per day.

        Examples
        --------
        >>> italy = AS_RUN["Italy"]
        >>> change = italy.derivatives(0, [italy.N - 1000, 0, 1000, 0, 0, 0])
        >>> round(change[1])  # the people whom 1,000 cases infect in a day
        393
        """
        S, E, I, H, D, R = state
        rate = self.rates()
        mu = self.mu
        infections = (at(self.beta_I, t) * S * I + at(self.beta_H, t) * S * H) / self.N
        births = mu * (self.N - D)

        dS = -infections + (1 - self.k) * births - mu * S
        dE = infections - self.alpha * E - mu * E
        dI = self.alpha * E - (rate["I→H"] + rate["I→R"] + rate["I→D"]) * I - mu * I
        dH = rate["I→H"] * I - (rate["H→D"] + rate["H→R"]) * H - mu * H
        dD = rate["I→D"] * I + rate["H→D"] * H
        dR = rate["I→R"] * I + rate["H→R"] * H + self.k * births - mu * R
        return [dS, dE, dI, dH, dD, dR]

    def simulate(
        self, days: int, *, E: float = 0, I: float = 0, H: float = 0, D: float = 0, R: float = 0
    ) -> SEIHDRRun:
        """Solve the equations.

        With constant rates the solver is Dormand–Prince, as in the paper's MATLAB `ode45`.

        Parameters
        ----------
        days : int
            The last day of the run.
        E, I, H, D, R : float
            The people in each compartment on day 0. Everyone else starts in S.

        Returns
        -------
        SEIHDRRun
            The arrays S, E, I, H, D and R, each with `days` + 1 values.

        Examples
        --------
        >>> run = AS_RUN["Italy"].simulate(days=30, E=1000)
        >>> print(f"{run.D[-1]:.0f} dead")
        283 dead
        """
        whole(1, days=days)
        non_negative(E=E, I=I, H=H, D=D, R=R)
        S = self.N - (E + I + H + D + R)
        if S < 0:
            raise ValueError("the starting groups together must not exceed the population N")
        start = [S, E, I, H, D, R]
        if callable(self.beta_I) or callable(self.beta_H):
            return self._solve_in_short_steps(start, days)
        return self._solve_by_dormand_prince(start, days)

    def from_reports(
        self, days: int, daily: float, cases: float, dead: float
    ) -> tuple[Array, Array]:
        """Run the model from the counts reported on day 0. This start is ours, not the paper's.

        A case is counted on leaving E. E and I start at the sizes that would keep up `daily` new
        cases. The other living cases start in H, and those immune from birth in R.

        Parameters
        ----------
        days : int
            The last day of the run.
        daily : float
            New cases per day, around day 0.
        cases, dead : float
            The running totals of cases and of deaths on day 0.

        Returns
        -------
        cases, deaths : array
            The running totals on days 0 to `days`.

        Examples
        --------
        >>> cases, deaths = AS_RUN["Italy"].from_reports(7, daily=100, cases=1000, dead=10)
        >>> print(f"{cases[-1]:.0f} cases, {deaths[-1]:.0f} deaths")
        2417 cases, 43 deaths
        """
        if dead > cases:
            raise ValueError(f"the {dead:,.0f} dead must be among the {cases:,.0f} cases")
        living_cases = cases - dead
        E = daily / self.alpha
        I = min(daily / self._rate_out_of("I"), living_cases)
        H = living_cases - I
        run = self.simulate(days, E=E, I=I, H=H, D=dead, R=self.k * self.N)
        cases_added = cumulative_trapezoid(self.alpha * run.E, initial=0)
        return cases + cases_added, run.D

    def shares(self) -> tuple[float, float]:
        """The shares of the infectious who go to hospital, and who die of the disease.

        Returns
        -------
        hospital, dead : float
            Each from 0 to 1. The few who die of other causes meanwhile are left out.

        Examples
        --------
        >>> hospital, dead = AS_RUN["China"].shares()
        >>> print(f"{hospital:.0%} go to hospital, and {dead:.1%} die")
        65% go to hospital, and 3.4% die
        """
        rate = self.rates()
        out_of_I = self._rate_out_of("I")
        hospital = rate["I→H"] / out_of_I
        dead_outside = rate["I→D"] / out_of_I
        dead_in_hospital = hospital * rate["H→D"] / self._rate_out_of("H")
        return hospital, dead_outside + dead_in_hospital

    def reproduction_number(self, t: float = 0) -> float:
        """The number of people whom one case infects, while all but the share k are susceptible.

        It is the spectral radius of the next-generation matrix FV⁻¹ over the compartments E, I
        and H. F holds the rates of new infections, and V those of all other moves.

        Parameters
        ----------
        t : float
            The day whose transmission rates are used, if they change.

        Returns
        -------
        float
            The basic reproduction number.

        Examples
        --------
        >>> round(AS_RUN["Italy"].reproduction_number(), 2)
        4.36
        """
        susceptible_share = 1 - self.k
        F = [
            [0, susceptible_share * at(self.beta_I, t), susceptible_share * at(self.beta_H, t)],
            [0, 0, 0],
            [0, 0, 0],
        ]
        V = [
            [self.alpha + self.mu, 0, 0],
            [-self.alpha, self._rate_out_of("I") + self.mu, 0],
            [0, -self.rates()["I→H"], self._rate_out_of("H") + self.mu],
        ]
        next_generation = np.array(F) @ np.linalg.inv(V)
        return float(np.abs(np.linalg.eigvals(next_generation)).max())

    def _rate_out_of(self, group: str) -> float:
        """The sum of the rates out of I, or out of H, without deaths from other causes."""
        return sum(rate for way, rate in self.rates().items() if way.startswith(group))

    def _derivatives_of_floats(self, t: float, state: Array) -> list[float]:
        """Plain floats are several times as fast as NumPy's."""
        return self.derivatives(t, state.tolist())

    def _solve_by_dormand_prince(self, start: list[float], days: int) -> SEIHDRRun:
        solution = solve_ivp(
            self._derivatives_of_floats,
            t_span=(0, days),
            y0=start,
            method="RK45",
            t_eval=np.arange(days + 1),
            rtol=_RELATIVE_TOLERANCE,
            atol=_ABSOLUTE_TOLERANCE,
        )
        if not solution.success:
            raise ValueError(f"the solver failed with these parameters: {solution.message}")
        return SEIHDRRun(*solution.y)

    def _solve_in_short_steps(self, start: list[float], days: int) -> SEIHDRRun:
        """Steps of at most a day miss no change of β, and LSODA takes them fast."""
        try:
            with warnings.catch_warnings(action="error", category=ODEintWarning):
                states = odeint(
                    self._derivatives_of_floats,
                    y0=start,
                    t=np.arange(days + 1),
                    rtol=_RELATIVE_TOLERANCE,
                    atol=_ABSOLUTE_TOLERANCE,
                    hmax=1,
                    tfirst=True,
                )
        except ODEintWarning as failure:
            raise ValueError(f"the solver failed with these parameters: {failure}") from None
        return SEIHDRRun(*states.T)


# The model of each country, with the values that the paper ran.
AS_RUN = {
    "China": SEIHDR(
        beta_I=0.328,
        beta_H=0.00008,
        alpha=0.1176,
        gamma_H=0.8,
        gamma_I=0.0533,
        gamma_D=0.0939,
        gamma_IH=0.05,
        gamma_DH=0.1063,
        theta_1=0.111,
        delta_1=0.0198,
        delta_2=0.0164,
        mu=0.000036,
        k=0.05,
        N=1_409_342_854,
    ),
    "Italy": SEIHDR(
        beta_I=0.393,
        beta_H=0.0570,
        alpha=0.1176,
        gamma_H=0.4,
        gamma_I=0.0533,
        gamma_D=0.0840,
        gamma_IH=0.0471,
        gamma_DH=0.1063,
        theta_1=0.126,
        delta_1=0.0464,
        delta_2=0.0335,
        mu=0.000033,
        k=0.05,
        N=60_015_664,
    ),
}
