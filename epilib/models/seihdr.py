"""The SEIHDR model: susceptible, exposed, infectious, hospitalised, dead, recovered."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid, odeint, solve_ivp

from epilib.models.checks import Array, fraction, non_negative, positive, whole
from epilib.models.transmission import Rate, at


class SEIHDRRun(NamedTuple):
    """People in each group on days 0, 1, 2, ..."""

    S: Array
    E: Array
    I: Array
    H: Array
    D: Array
    R: Array


@dataclass(frozen=True)
class SEIHDR:
    """The paper's parameters under its own names. Rates are a day.

    Either β may be a function of the day, such as `transmission.Steps`.
    """

    beta_I: Rate  # transmission outside hospital
    beta_H: Rate  # transmission in hospital
    alpha: float  # exposed to infectious
    gamma_H: float  # infectious to hospital
    gamma_I: float  # infectious to recovered
    gamma_D: float  # infectious to dead
    gamma_IH: float  # hospital to recovered
    gamma_DH: float  # hospital to dead
    theta_1: float  # weight of the way to hospital
    delta_1: float  # weight of death outside hospital
    delta_2: float  # weight of death in hospital
    mu: float  # births, and deaths from other causes
    k: float  # share immune from birth
    N: float  # population

    def __post_init__(self) -> None:
        non_negative(**{name: at(value, 0) for name, value in vars(self).items()})
        fraction(theta_1=self.theta_1, delta_1=self.delta_1, delta_2=self.delta_2, k=self.k)
        positive(N=self.N)
        for group in "IH":
            if not any(rate for way, rate in self.rates().items() if way.startswith(group)):
                raise ValueError(f"nobody leaves {group}: give one way out of it a rate above 0")

    def rates(self) -> dict[str, float]:
        """The rate of each way out of I and out of H."""
        return {
            "I→H": self.gamma_H * self.theta_1,
            "I→R": self.gamma_I * (1 - self.theta_1) * (1 - self.delta_1),
            "I→D": self.gamma_D * (1 - self.theta_1) * self.delta_1,
            "H→R": self.gamma_IH * (1 - self.delta_2),
            "H→D": self.gamma_DH * self.delta_2,
        }

    def derivatives(self, t: float, state: Array) -> list[float]:
        """The paper's six equations, with μ₁ = kμ and μ₂ = (1 − k)μ."""
        S, E, I, H, D, R = state
        rate, mu = self.rates(), self.mu
        infections = (at(self.beta_I, t) * S * I + at(self.beta_H, t) * S * H) / self.N
        births = mu * (self.N - D)
        return [
            -infections + (1 - self.k) * births - mu * S,
            infections - self.alpha * E - mu * E,
            self.alpha * E - (rate["I→H"] + rate["I→R"] + rate["I→D"]) * I - mu * I,
            rate["I→H"] * I - (rate["H→D"] + rate["H→R"]) * H - mu * H,
            rate["I→D"] * I + rate["H→D"] * H,
            rate["I→R"] * I + rate["H→R"] * H + self.k * births - mu * R,
        ]

    def simulate(
        self, days: int, *, E: float = 0, I: float = 0, H: float = 0, D: float = 0, R: float = 0
    ) -> SEIHDRRun:
        """Solve by Dormand–Prince for days 0 to `days`. Everyone not named starts in S."""
        whole(1, days=days)
        non_negative(E=E, I=I, H=H, D=D, R=R)
        S = self.N - (E + I + H + D + R)
        if S < 0:
            raise ValueError("the starting groups together must not exceed the population N")
        start, t = [S, E, I, H, D, R], np.arange(days + 1)
        if callable(self.beta_I) or callable(self.beta_H):
            return SEIHDRRun(*self._solve_in_short_steps(start, t))
        run = solve_ivp(self._slopes, (0, days), start, "RK45", t, rtol=1e-9, atol=1e-6)
        if not run.success:
            raise ValueError(f"the solver failed with these parameters: {run.message}")
        return SEIHDRRun(*run.y)

    def from_reports(
        self, days: int, daily: float, cases: float, dead: float
    ) -> tuple[Array, Array]:
        """Total cases and total deaths on days 0 to `days`, from those reported on day 0.

        A case is counted on leaving E. E and I start at the sizes that would keep up `daily` new
        cases, the other living cases start in H, and those immune from birth in R.
        """
        if dead > cases:
            raise ValueError(f"the {dead:,.0f} dead must be among the {cases:,.0f} cases")
        leaving_I = sum(rate for way, rate in self.rates().items() if way.startswith("I"))
        I = min(daily / leaving_I, cases - dead)
        E, H = daily / self.alpha, cases - dead - I
        run = self.simulate(days, E=E, I=I, H=H, D=dead, R=self.k * self.N)
        return cases + cumulative_trapezoid(self.alpha * run.E, initial=0), run.D

    def _slopes(self, t: float, state: Array) -> list[float]:
        return self.derivatives(t, state.tolist())  # plain floats are several times as fast

    def _solve_in_short_steps(self, start: list[float], t: np.ndarray) -> Array:
        """Steps of at most a day miss no change of β, and LSODA takes them fast."""
        states, report = odeint(
            self._slopes, start, t, rtol=1e-9, atol=1e-6, hmax=1, full_output=True, tfirst=True
        )
        if report["message"] != "Integration successful.":
            raise ValueError(f"the solver failed with these parameters: {report['message']}")
        return states.T

    def shares(self) -> tuple[float, float]:
        """The shares of the infectious who go to hospital, and who die of the disease."""
        rate = self.rates()
        out_of_I = rate["I→H"] + rate["I→R"] + rate["I→D"]
        hospital = rate["I→H"] / out_of_I
        dead = rate["I→D"] / out_of_I + hospital * rate["H→D"] / (rate["H→D"] + rate["H→R"])
        return hospital, dead

    def reproduction_number(self, t: float = 0) -> float:
        """The spectral radius of the next-generation matrix FV⁻¹ over (E, I, H).

        It is taken at the disease-free state, where S = (1 − k)N, with the β of day t.
        """
        rate, mu = self.rates(), self.mu
        F = np.zeros((3, 3))
        F[0] = 0, (1 - self.k) * at(self.beta_I, t), (1 - self.k) * at(self.beta_H, t)
        V = [
            [self.alpha + mu, 0, 0],
            [-self.alpha, rate["I→H"] + rate["I→R"] + rate["I→D"] + mu, 0],
            [0, -rate["I→H"], rate["H→D"] + rate["H→R"] + mu],
        ]
        return float(np.abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max())


_AS_RUN = {  # China, Italy
    "beta_I": (0.328, 0.393),
    "beta_H": (0.00008, 0.0570),
    "alpha": (0.1176, 0.1176),
    "gamma_H": (0.8, 0.4),
    "gamma_DH": (0.1063, 0.1063),
    "gamma_I": (0.0533, 0.0533),
    "gamma_D": (0.0939, 0.0840),
    "gamma_IH": (0.05, 0.0471),
    "mu": (0.000036, 0.000033),
    "delta_1": (0.0198, 0.0464),
    "delta_2": (0.0164, 0.0335),
    "theta_1": (0.111, 0.126),
    "N": (1_409_342_854, 60_015_664),
    "k": (0.05, 0.05),
}
# The model of each country, with the values that the paper ran.
AS_RUN = {
    country: SEIHDR(**{name: pair[i] for name, pair in _AS_RUN.items()})
    for i, country in enumerate(["China", "Italy"])
}
