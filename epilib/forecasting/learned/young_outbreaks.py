"""Simulated outbreaks whose early rise does not last, for the default forecast to learn from.

A wave of an epidemic model grows exponentially until people run out. Most real outbreaks slow down
sooner, and a forecast that has seen only such waves overshoots them. Each family here is one reason
for that. As in `simulator`, the ranges are our assumptions, and times are in days.
"""

import numpy as np
from numpy.random import Generator

from epilib.forecasting.learned import simulator
from epilib.forecasting.learned.simulator import LONGEST_GENERATION, Diseases, Family, between
from epilib.models import Array

_HIGHEST_R = 6
_SHORTEST = 100  # days; a series needs some history and eight weeks to come


def _noticed_late(rng: Generator, cases: Array) -> Array:
    """The same outbreak, if reports start when it is under way and at first miss most cases.

    The first reports then rise faster than the infections do.
    """
    share_unnoticed = between(rng, 0.001, 0.1)
    cases = cases[np.argmax(np.cumsum(cases) > share_unnoticed * cases.sum()) :]
    missed_at_first = 1 - between(rng, 0.02, 1)
    days_to_catch_up = between(rng, 4, 25)
    missed = missed_at_first * np.exp(-((np.arange(len(cases)) / days_to_catch_up) ** 2))
    return cases * (1 - missed)


def _late_outbreak(rng: Generator) -> Array:
    """An outbreak of the papers' models that is noticed late."""
    return _noticed_late(rng, simulator.outbreak(rng))


def _common_source(rng: Generator) -> Array:
    """Many people are exposed at once, as by food or water, and few infect others."""
    peak = between(rng, 7, 50)
    days = int(90 + 3 * peak)
    spread = between(rng, 0.2, 0.7)  # of the log of the time from exposure to report
    cases = np.exp(-0.5 * (np.log(np.arange(1, days + 1) / peak) / spread) ** 2)

    tail = between(rng, 0.003, 0.25)
    cases += tail * np.cumsum(cases) / cases.sum()
    cases *= simulator.drift(rng, days, size=0.3)
    height = between(rng, 3, 5000, size=2).min()  # the lower of two, as small ones are commoner
    cases *= height
    if rng.random() < 0.5:
        return simulator.from_first_case(cases)
    return _noticed_late(rng, cases)


def _flare_ups(rng: Generator) -> Array:
    """A few cases all the time, and clusters that flare up and are put out, in no season."""
    days = int(rng.uniform(200, 1000))
    cases = np.full(days, between(rng, 0.01, 0.5))
    width = between(rng, 7, 60)
    days_between = width * between(rng, 2, 12)
    for _ in range(1 + rng.poisson(days / days_between)):
        its_height = rng.lognormal(0, 0.8)
        its_peak = rng.uniform(0, days)
        its_width = width * rng.lognormal(0, 0.4)
        cases += its_height * simulator.wave(rng, days, its_peak, its_width)
    usual_height = between(rng, 0.5, 100)
    return cases * simulator.drift(rng, days, size=0.3) * usual_height


def _contained(rng: Generator, n: int) -> list[Array]:
    """Growth is slower than exponential, and a response brings R below 1 once it is detected."""
    days = 420
    disease = Diseases.draw(rng, n)
    growth_rate = between(rng, 0.03, 0.25, n)
    free_log_R = np.minimum(growth_rate * disease.generation, np.log(_HIGHEST_R))
    controlled_log_R = -between(rng, 0.008, 0.135, n) * disease.generation**0.75
    noise_size = between(rng, 0.01, 0.05, n) * disease.generation**0.75
    noise = noise_size * simulator.wanders(rng, days, n)
    detected_at = between(rng, 5, 3000, n)  # cases in all
    days_to_respond = between(rng, 7, 90, n)
    deceleration = rng.uniform(0, 0.3, n)  # as the contacts of the ill overlap more and more
    people = detected_at * between(rng, 20, 5000, n)
    imports = disease.imports / 5

    infectiousness = disease.infectiousness()
    cases = np.zeros((LONGEST_GENERATION + days, n))
    cases[LONGEST_GENERATION - 7 : LONGEST_GENERATION] = 0.3 + detected_at / 200  # the seed
    total = np.zeros(n)
    days_known = np.zeros(n, dtype=int)
    for day in range(days):
        today = day + LONGEST_GENERATION
        days_known += total >= detected_at
        uncontrolled = np.exp(-days_known / days_to_respond)
        slowed_log_R = free_log_R * (1 + total / detected_at) ** -deceleration
        log_R = uncontrolled * slowed_log_R + (1 - uncontrolled) * controlled_log_R + noise[day]
        susceptible = np.exp(-total / people)
        infectious = np.einsum("ij,ij->j", infectiousness, cases[day:today])
        new = disease.cases(rng, np.exp(log_R) * susceptible * infectious + imports)
        cases[today] = np.minimum(new, people / 20)
        total += cases[today]

    expected = simulator.diagnosed(cases[LONGEST_GENERATION:]) * between(rng, 0.2, 3, n)
    return [
        _as_found(rng, one, detection=days - known)
        for one, known in zip(expected.T, days_known, strict=True)
    ]


def _as_found(rng: Generator, cases: Array, detection: int) -> Array:
    """The cases as they are found from the day of detection on, or all of them by tracing back."""
    traced_back = rng.random() < 0.3
    if traced_back or len(cases) - detection < _SHORTEST:
        return cases
    cases = cases[detection:]
    missed_at_first = 1 - between(rng, 0.03, 1)
    days_to_catch_up = between(rng, 3, 25)
    found = cases * (1 - missed_at_first * np.exp(-np.arange(1, len(cases) + 1) / days_to_catch_up))
    empty_days = rng.integers(60) if rng.random() < 0.2 else 0  # a file may start with zeros
    return np.r_[np.zeros(empty_days), found]


FAMILIES: dict[str, Family] = {
    "contained": _contained,
    "noticed late": simulator.many(_late_outbreak),
    "common source": simulator.many(_common_source),
    "flare-ups": simulator.many(_flare_ups),
}
