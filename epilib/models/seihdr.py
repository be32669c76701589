"""The SEIHDR model: susceptible, exposed, infectious, hospitalised, dead, recovered."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from epilib.models.checks import Array, fraction, non_negative, positive, whole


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
    """The paper's parameters under its own names. Rates are a day."""

    beta_I: float  # transmission outside hospital
    beta_H: float  # transmission in hospital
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
        non_negative(**asdict(self))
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
        infections = (self.beta_I * S * I + self.beta_H * S * H) / self.N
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
        run = solve_ivp(self.derivatives, (0, days), start, "RK45", t, rtol=1e-9, atol=1e-6)
        if not run.success:
            raise ValueError(f"the solver failed with these parameters: {run.message}")
        return SEIHDRRun(*run.y)

    def shares(self) -> tuple[float, float]:
        """The shares of the infectious who go to hospital, and who die of the disease."""
        rate = self.rates()
        out_of_I = rate["I→H"] + rate["I→R"] + rate["I→D"]
        hospital = rate["I→H"] / out_of_I
        dead = rate["I→D"] / out_of_I + hospital * rate["H→D"] / (rate["H→D"] + rate["H→R"])
        return hospital, dead

    def reproduction_number(self) -> float:
        """The spectral radius of the next-generation matrix FV⁻¹ over (E, I, H).

        It is taken at the disease-free state, where S = (1 − k)N.
        """
        rate, mu = self.rates(), self.mu
        F = np.zeros((3, 3))
        F[0] = 0, (1 - self.k) * self.beta_I, (1 - self.k) * self.beta_H
        V = [
            [self.alpha + mu, 0, 0],
            [-self.alpha, rate["I→H"] + rate["I→R"] + rate["I→D"] + mu, 0],
            [0, -rate["I→H"], rate["H→D"] + rate["H→R"] + mu],
        ]
        return float(np.abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max())
