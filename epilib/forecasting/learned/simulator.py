"""Invented epidemics, for the default forecast to learn from. `surveillance` adds the reporting.

Each family gives the expected new cases on every day. The ranges are our assumptions, meant to be
wider than any one disease needs. See docs/default-forecast.md.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from epilib.models import Array
from epilib.models.delay import Delay
from epilib.models.exponents import Exponents
from epilib.models.seihdr import SEIHDR
from epilib.models.sir import SIR

YEAR = 365.25


def between(rng: Generator, low: float, high: float, size: int | None = None) -> Any:
    """A draw, or `size` of them, whose log is uniform: every order of magnitude is as likely."""
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def wander(rng: Generator, days: int, memory: float, smooth: bool = False) -> Array:
    """Noise of variance 1 that forgets in `memory` days. If `smooth`, its slope persists too."""
    keep, run_in = np.exp(-1 / memory), int(3 * memory)
    noise = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(days + run_in))
    if smooth:
        noise = lfilter([np.sqrt(2) * (1 - keep)], [1, -keep], noise)
    return noise[run_in:]


def _calendar(rng: Generator, days: int) -> Array:
    """Noise that is the same every year, as from school terms, holidays and the rains."""
    year = wander(rng, 366, between(rng, 5, 25), smooth=True)
    year -= np.linspace(year[0], year[-1], 366)
    return (year - year.mean())[((np.arange(days) + rng.uniform(0, YEAR)) % YEAR).astype(int)]


@cache
def shapes() -> dict[str, list[tuple[Array, Array]]]:
    """Single waves of the papers' models: times and log heights, scaled to a peak of 1 at time 0.

    The unit of time is the wave's width at half its height.
    """
    rng, days = np.random.default_rng(0), 400
    totals: dict[str, list[Array]] = {"sir": [], "seihdr": [], "delay": [], "exponents": []}
    for R in between(rng, 1.3, 5, 12):
        totals["sir"].append(-SIR(0.3 * R, 0.3, 1e6).simulate(1, days).S)
        rates = dict.fromkeys(["gamma_H", "gamma_I", "gamma_D", "gamma_IH", "gamma_DH"], 0.3)
        shares = {"theta_1": 0.2, "delta_1": 0, "delta_2": 0.1, "mu": 0, "k": 0}
        run = SEIHDR(0.4 * R, 0.1, 0.5, **rates, **shares, N=1e6).simulate(days, I=1)
        totals["seihdr"].append(np.cumsum(run.H))
        totals["delay"].append(Delay(R**0.6 / 7e6, 1e6, 7).extend(np.linspace(0, 1, 8), days))
        two = Exponents(1, (1e5, 1e5 ** (1 / R) * rng.uniform(0.3, 2)), (0.15, 0.15 / R))
        totals["exponents"].append(two(np.arange(days)))
    return {model: [_standard(np.diff(X)) for X in found] for model, found in totals.items()}


def _standard(daily: Array) -> tuple[Array, Array]:
    height = daily / daily.max()
    time = (np.arange(len(daily)) - np.argmax(daily)) / (height > 0.5).sum()
    kept = height > 1e-4
    return time[kept], np.log(height[kept])


def _wave(rng: Generator, days: int, peak: float, width: float) -> Array:
    """One of the papers' waves, which may fall more slowly than its model has it."""
    model = rng.choice(list(shapes()))
    time, height = shapes()[model][rng.integers(12)]
    time = np.where(time > 0, time * between(rng, 0.8, 1.8), time)
    return np.exp(np.interp(np.arange(days), peak + width * time, height, left=-20, right=-20))


def _drift(rng: Generator, days: int, size: float) -> Array:
    """A factor for the changes in transmission that no model foresees."""
    fast = between(rng, 0.15, 1) * wander(rng, days, between(rng, 7, 30), smooth=True)
    slow = rng.uniform(0, 1) * wander(rng, days, between(rng, 100, 500))
    fast *= np.exp(0.4 * wander(rng, days, 100, smooth=True))  # calm spells and restless ones
    return np.exp(size * (fast + slow + between(rng, 0.1, 1) * _calendar(rng, days)))


def outbreak(rng: Generator) -> Array:
    """A new disease, seen from its start: a wave or a few, and then a low tail or nothing."""
    width = between(rng, 5, 150)
    days = int(90 + 6 * width)
    peak = width * rng.uniform(0.7, 2.5) + rng.uniform(0, 14)
    cases = _wave(rng, days, peak, width)
    for _ in range(rng.poisson(1.0)):
        later = peak + width * rng.uniform(-0.5, 5)
        cases += between(rng, 0.03, 1.5) * _wave(rng, days, later, width * between(rng, 0.5, 2))
    cases += between(rng, 0.001, 0.15) * np.cumsum(cases) / cases.sum()
    cases *= _drift(rng, days, 0.4) * between(rng, 0.15, 100) * width
    return cases[np.argmax(np.cumsum(cases) > 1) :]


def seasons(rng: Generator) -> Array:
    """A wave every year, early or late and large or small, and perhaps a second one."""
    days = int(YEAR * rng.uniform(2, 8))
    width, jitter, spread = between(rng, 35, 140), between(rng, 5, 45), between(rng, 0.15, 1.2)
    second, gap = rng.uniform(-0.3, 1), rng.choice([rng.uniform(35, 90), rng.uniform(130, 230)])
    cases = np.full(days, between(rng, 0.002, 0.3))
    for usual in np.arange(-rng.uniform(0, YEAR), days + YEAR / 2, YEAR):
        peak, height = rng.normal(usual, jitter), rng.lognormal(0, spread)
        cases += height * _wave(rng, days, peak, width * rng.lognormal(0, 0.2))
        if rng.random() < second:
            wave = _wave(rng, days, rng.normal(peak + gap, 15), width * rng.lognormal(0, 0.3))
            cases += height * between(rng, 0.15, 1.2) * wave
    return cases * _drift(rng, days, 0.3) * between(rng, 1.5, 3000)


def endemic(rng: Generator) -> Array:
    """A level that never ends, with a mild or a strong season and an outbreak now and then."""
    days = int(YEAR * rng.uniform(2, 9))
    angle = 2 * np.pi * (np.arange(days) / YEAR + rng.random())
    season = np.cos(angle) + rng.uniform(0, 0.4) * np.cos(2 * angle + rng.uniform(0, 7))
    cases = np.exp(rng.uniform(-0.2, 1.2) ** 2 * season) * _drift(
        rng, days, between(rng, 0.04, 0.8)
    )
    for _ in range(rng.poisson(between(rng, 0.05, 1.5) * days / YEAR)):
        wave = _wave(rng, days, rng.uniform(0, days), between(rng, 7, 90))
        cases *= 1 + between(rng, 0.3, 6) * wave
    return cases * between(rng, 0.06, 600)


def drifting(rng: Generator, n: int) -> list[Array]:
    """R wanders and now and then jumps, and people react to many cases by lowering it."""
    days, disease = 1100, _Diseases.draw(rng, n)
    people = between(rng, 3e5, 3e9, n)
    change = between(rng, 0.012, 0.055, n) * disease.generation**0.75  # its usual size, in log R
    jumps = (rng.random((days, n)) < 1 / 200) * rng.normal(1, 2, (days, n))
    jumps = lfilter([0.1], [1, -1.885, 0.8865], jumps, axis=0)  # rise in days, fade in months
    at_first = rng.uniform(0, 4, n) * np.exp(-np.arange(days)[:, None] / between(rng, 15, 90, n))
    log_R = change * (at_first + jumps) + change * rng.uniform(-1.2, 3, n)
    reaction, first_cases = change * rng.uniform(0.3, 1.5, n), between(rng, 0.1, 100, n)
    log_R += change * _wanders(rng, days, n)
    towns = _Towns(people, np.ones(n), np.full(n, 0.004), reaction, first_cases)
    return list(_renewal(rng, np.exp(log_R), disease, towns).T)


def recurrent(rng: Generator, n: int) -> list[Array]:
    """R follows the seasons, and waves return as births or lost immunity renew the susceptible."""
    days, disease = 3600, _Diseases.draw(rng, n)
    R0, people = between(rng, 1.5, 20, n), between(rng, 3e4, 1e7, n)
    # Left alone, the waves come every 2π √(generation / ((R0 − 1) renewed)) days.
    renewed = disease.generation / (R0 - 1) * (2 * np.pi / between(rng, 180, 1000, n)) ** 2
    angle = 2 * np.pi * (np.arange(days)[:, None] / YEAR + rng.random(n))
    log_R = np.log(R0) + rng.uniform(0, 0.25, n) * np.cos(angle)
    log_R += rng.uniform(0, 0.12, n) * np.column_stack([_calendar(rng, days) for _ in range(n)])
    log_R += between(rng, 0.02, 0.12, n) * _wanders(rng, days, n)
    towns = _Towns(people, 1 / R0, renewed, np.zeros(n), renewed * people / 3)
    return list(_renewal(rng, np.exp(log_R), disease, towns)[730:].T)  # once it has settled


def _wanders(rng: Generator, days: int, n: int) -> Array:
    memories = between(rng, 10, 60, n)
    return np.column_stack([wander(rng, days, m, smooth=rng.random() < 0.5) for m in memories])


class _Diseases(NamedTuple):
    generation: Array  # days from one infection to the next
    shape: Array  # of that interval's gamma distribution
    imports: Array  # cases a day from elsewhere
    clumping: Array  # a day's cases vary by 1 + this times their mean

    @classmethod
    def draw(cls, rng: Generator, n: int) -> "_Diseases":
        ranges = (4, 18), (3, 25), (0.005, 5), (0.1, 5)
        return cls(*(between(rng, low, high, n) for low, high in ranges))


class _Towns(NamedTuple):
    people: Array
    susceptible: Array  # the share of them, at first
    renewed: Array  # the share of the immune who are replaced each day
    reaction: Array  # how far log R falls as cases grow e-fold, once they alarm people
    first_cases: Array  # a day


def _renewal(rng: Generator, R: Array, disease: _Diseases, towns: _Towns) -> Array:
    """Each day's cases are about R times those a generation before. A column is a town."""
    (days, n), longest = R.shape, 35
    ages = np.arange(longest, 0, -1)[:, None] / disease.generation
    weights = np.exp(disease.shape * (np.log(ages) - ages + 1))
    weights /= weights.sum(axis=0)
    alarming, alarm = between(rng, 5, 50_000, n), np.zeros(n)
    cases, susceptible = np.tile(towns.first_cases, (longest + days, 1)), towns.susceptible.copy()
    for day in range(days):
        infectious = np.einsum("ij,ij->j", weights, cases[day : day + longest])
        local = R[day] * susceptible * np.exp(-towns.reaction * alarm) * infectious
        new = rng.poisson(rng.gamma((local + disease.imports) / disease.clumping, disease.clumping))
        cases[day + longest] = new = np.minimum(new, susceptible * towns.people / 2)
        susceptible += towns.renewed * (1 - susceptible) - new / towns.people
        alarm += (np.log1p(new / alarming) - alarm) / 25
    noticed = lfilter([0.25], [1, -0.75], cases[longest:], axis=0)  # three days later, on average
    return noticed * between(rng, 0.05, 1, n)


FAMILIES: dict[str, Callable[[Generator, int], list[Array]]] = {
    "outbreaks": lambda rng, n: [outbreak(rng) for _ in range(n)],
    "seasons": lambda rng, n: [seasons(rng) for _ in range(n)],
    "endemic": lambda rng, n: [endemic(rng) for _ in range(n)],
    "drifting": drifting,
    "recurrent": recurrent,
}
