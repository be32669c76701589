"""How often 95% intervals hold the truth on simulated outbreaks. Several CPU minutes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from epilib.inference.intervals import Quantity, fit_counts
from epilib.inference.noise import noisy_counts
from epilib.models import Array
from epilib.models.delay import Delay
from epilib.models.exponents import Exponents
from epilib.models.seihdr import AS_RUN
from epilib.models.sir import SIR

REPLICATES = 200  # and three times that for one parameter: standard errors of 1.5 and 0.9 points
OTHER_NOISE: dict[str, dict[str, Any]] = {
    "independent days": {"correlation": 0, "faults": 0},
    "correlation 0.8": {"correlation": 0.8, "faults": 0},
    "twice the spread": {"spread": 0.5},
    "strong weekdays": {"weekday": 0.9},
    "a fifth of days late": {"faults": 0.2},
}


class Outbreak(NamedTuple):
    daily: Callable[..., Array]
    truth: dict[str, float]
    search: dict[str, tuple[float, float, float]]  # never started at the truth
    quantities: dict[str, Quantity]


def by_table(totals: Callable[[float], Array], truth: float) -> Outbreak:
    """An ODE model of one β, interpolated between 60 runs for speed."""
    betas = np.geomspace(truth / 20, truth * 4, 60)
    table = CubicSpline(betas, [np.log(np.diff(totals(beta))) for beta in betas])
    search = {"beta": (truth * 1.3, betas[0], betas[-1])}
    return Outbreak(lambda beta: np.exp(table(beta)), {"beta": truth}, search, {"β": "beta"})


def sir(days: int, infected: float = 5289) -> Outbreak:
    return by_table(lambda beta: -SIR(beta, 1 / 14, 9.5e6).simulate(infected, days).S, 0.117)


def seihdr(days: int) -> Outbreak:
    def totals(beta: float) -> Array:
        return replace(AS_RUN["Italy"], beta_I=beta).from_reports(days, 2500, 25_000, 1800)[0]

    return by_table(totals, 0.23)


def delay(days: int) -> Outbreak:
    """R = aKl, from ten days of `first` cases. The peak is near day 42."""

    def model(R: float, K: float) -> Delay:
        return Delay(R / K / 10, K, 10)

    def daily(R: float, K: float, first: float, days: int = days) -> Array:
        start = first * np.arange(11)
        return np.diff(model(R, K + start[-1]).extend(start, days), prepend=start[-1])

    search = {"R": (1.5, 0.5, 6), "K": (3e5, 1e3, 1e9), "first": (50, 0.1, 1e3)}
    quantities: dict[str, Quantity] = {"a": lambda R, K, first: model(R, K).a, "K": "K"}
    quantities["final size"] = lambda **parameters: daily(**parameters, days=200).sum()
    return Outbreak(daily, {"R": 2, "K": 1e5, "first": 20}, search, quantities)


def exponents(days: int) -> Outbreak:
    """Each Cᵢ is exp(αᵢtᵢ). The peak is near day 35."""

    def daily(M: float, fast: float, slow: float, t1: float, t2: float) -> Array:
        curve = Exponents(M, (np.exp(fast * t1), np.exp(slow * t2)), (fast, slow))
        return np.diff(curve(np.arange(days + 1)))

    truth = {"M": 1e5, "fast": 0.2, "slow": 0.05, "t1": 35, "t2": 45}
    search = {"M": (3e5, 1e3, 1e9), "fast": (0.25, 0.1, 1), "slow": (0.04, 0.005, 0.1)}
    search |= {"t1": (40, -100, 300), "t2": (60, -300, 600)}
    return Outbreak(daily, truth, search, {"M": "M", "fast": "fast", "slow": "slow"})


def coverage(outbreak: Outbreak, linear: bool = False, **noise: Any) -> str:
    """For each quantity, the share of intervals that held, and of those with no upper end."""
    daily, truth, search, quantities = outbreak
    true = np.array([truth[q] if isinstance(q, str) else q(**truth) for q in quantities.values()])
    held, endless = [], []
    for seed in range(REPLICATES * (3 if len(search) == 1 else 1)):
        fit = fit_counts(daily, noisy_counts(daily(**truth), seed, **noise), search, linear)
        table = fit.table(quantities)
        held.append((table.low <= true) & (true <= table.high))
        endless.append(table.high == np.inf)
    shares = zip(quantities, np.mean(held, axis=0), np.mean(endless, axis=0), strict=True)
    return ", ".join(f"{name} {share:.1%} ({open_:.0%} open)" for name, share, open_ in shares)


def run() -> Iterator[str]:
    yield f"{REPLICATES} outbreaks a line, or {3 * REPLICATES} for β"
    lengths: list[tuple[str, Callable[[int], Outbreak], list[int]]] = [
        ("SIR", sir, [21, 56]),
        ("SIR from 50 ill", partial(sir, infected=50), [21, 56]),
        ("SEIHDR", seihdr, [21, 56]),
        ("delay model", delay, [21, 45, 100]),
        ("F", exponents, [21, 45, 120]),
    ]
    for name, outbreak, series in lengths:
        for days in series:
            yield f"{name}, {days} days: {coverage(outbreak(days))}"
    yield f"delay model, 100 days, linear: {coverage(delay(100), linear=True)}"
    for name, noise in OTHER_NOISE.items():
        for days in 21, 56:
            yield f"SIR, {days} days, {name}: {coverage(sir(days), **noise)}"
