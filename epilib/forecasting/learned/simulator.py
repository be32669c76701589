"""Simulated epidemics, for the default forecast to learn from. `surveillance` adds the reporting.

Each family gives the expected new cases on every day. The ranges of the parameters are our
assumptions, and are meant to be wider than any one disease needs. Each stands beside the name of
what it draws. Times are in days. See docs/default-forecast.md.

This file has the families that follow an epidemic's natural course. Those in which an outbreak is
cut short or seen late are in `young_outbreaks`.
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
LONGEST_GENERATION = 35  # days after which a case infects nobody
_SHAPES_PER_MODEL = 12
_NEGLIGIBLE = -20  # the log height of a wave before it starts and after it ends

# From a random generator and a number of epidemics to each one's expected cases by day.
Family = Callable[[Generator, int], list[Array]]


def between(rng: Generator, low: float, high: float, size: int | None = None) -> Any:
    """Draw from the log-uniform distribution, in which every order of magnitude is as likely.

    Parameters
    ----------
    rng
        The source of random numbers.
    low, high
        The ends of the range, both above zero.
    size
        The number of draws. The default is one draw, as a plain number.

    Returns
    -------
    float or ndarray
        The draw or the draws.

    Examples
    --------
    >>> draws = between(np.random.default_rng(0), 1, 100, size=10_000)
    >>> round(float(np.median(draws)))
    10
    """
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def wander(rng: Generator, days: int, memory: float, smooth: bool = False) -> Array:
    """Draw autoregressive noise with mean 0 and variance 1.

    Parameters
    ----------
    rng
        The source of random numbers.
    days
        The length of the result.
    memory
        The days in which the autocorrelation falls by a factor of e.
    smooth
        Whether to filter the noise a second time, so that its slope persists too.

    Returns
    -------
    ndarray
        One value for each day.

    Examples
    --------
    >>> noise = wander(np.random.default_rng(0), 100_000, memory=10)
    >>> round(float(noise.var()), 1)
    1.0
    """
    persistence = np.exp(-1 / memory)
    burn_in = int(3 * memory)
    shocks = rng.standard_normal(days + burn_in)
    noise = lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], shocks)
    if smooth:
        noise = lfilter([np.sqrt(2) * (1 - persistence)], [1, -persistence], noise)
    return noise[burn_in:]


def _calendar(rng: Generator, days: int) -> Array:
    """Noise that is the same every year, as from school terms, holidays and the rains."""
    year = wander(rng, 366, memory=between(rng, 5, 25), smooth=True)
    year -= np.linspace(year[0], year[-1], len(year))  # so that December joins January
    year -= year.mean()
    day_of_year = (np.arange(days) + rng.uniform(0, YEAR)) % YEAR
    return year[day_of_year.astype(int)]


@cache
def shapes() -> dict[str, list[tuple[Array, Array]]]:
    """Compute single waves of the papers' models, for reproduction numbers from 1.3 to 5.

    Returns
    -------
    dict
        For each model, a list of waves. A wave is a pair of arrays: times, and log heights. Its
        peak has height 1 and is at time 0. The unit of time is its width at half that height.

    Examples
    --------
    >>> list(shapes())
    ['sir', 'seihdr', 'delay', 'exponents']
    """
    rng = np.random.default_rng(0)
    days = 400
    people = 1e6
    removal = 0.3  # the rate at which people leave each infectious compartment
    rates = dict.fromkeys(["gamma_H", "gamma_I", "gamma_D", "gamma_IH", "gamma_DH"], removal)
    shares = {"theta_1": 0.2, "delta_1": 0, "delta_2": 0.1, "mu": 0, "k": 0}
    lag = 7
    fast_rate = 0.15  # of the first of the two exponents

    totals: dict[str, list[Array]] = {"sir": [], "seihdr": [], "delay": [], "exponents": []}
    for R in between(rng, 1.3, 5, _SHAPES_PER_MODEL):
        sir = SIR(removal * R, removal, people)
        totals["sir"].append(-sir.simulate(1, days).S)

        seihdr = SEIHDR(0.4 * R, 0.1, 0.5, **rates, **shares, N=people)
        totals["seihdr"].append(np.cumsum(seihdr.simulate(days, I=1).H))

        delay = Delay(R**0.6 / (lag * people), people, lag)
        totals["delay"].append(delay.extend(np.linspace(0, 1, lag + 1), days))

        amplitudes = (1e5, 1e5 ** (1 / R) * rng.uniform(0.3, 2))
        exponents = Exponents(1, amplitudes, (fast_rate, fast_rate / R))
        totals["exponents"].append(exponents(np.arange(days)))
    return {model: [_standardised(np.diff(X)) for X in found] for model, found in totals.items()}


def _standardised(daily: Array) -> tuple[Array, Array]:
    """The times and log heights of a wave, in the units that `shapes` describes."""
    height = daily / daily.max()
    width = (height > 0.5).sum()
    time = (np.arange(len(daily)) - np.argmax(daily)) / width
    visible = height > 1e-4
    return time[visible], np.log(height[visible])


def wave(rng: Generator, days: int, peak: float, width: float) -> Array:
    """One of the papers' waves, of height 1. It may fall more slowly than its model has it."""
    model = rng.choice(list(shapes()))
    time, log_height = shapes()[model][rng.integers(_SHAPES_PER_MODEL)]
    slower_fall = between(rng, 0.8, 1.8)
    day = peak + width * np.where(time > 0, time * slower_fall, time)
    return np.exp(np.interp(np.arange(days), day, log_height, left=_NEGLIGIBLE, right=_NEGLIGIBLE))


def drift(rng: Generator, days: int, size: float) -> Array:
    """A factor near 1, for the changes in transmission that no model foresees."""
    fast = between(rng, 0.15, 1) * wander(rng, days, memory=between(rng, 7, 30), smooth=True)
    slow = rng.uniform(0, 1) * wander(rng, days, memory=between(rng, 100, 500))
    restlessness = np.exp(0.4 * wander(rng, days, memory=100, smooth=True))
    yearly = between(rng, 0.1, 1) * _calendar(rng, days)
    return np.exp(size * (fast * restlessness + slow + yearly))


def from_first_case(cases: Array) -> Array:
    """Without the days on which less than one case in all is expected."""
    return cases[np.argmax(np.cumsum(cases) > 1) :]


def outbreak(rng: Generator) -> Array:
    """Simulate a new disease, seen from its start: a wave or a few, and then a low tail.

    Parameters
    ----------
    rng
        The source of random numbers.

    Returns
    -------
    ndarray
        The expected new cases on each day.

    Examples
    --------
    >>> bool(outbreak(np.random.default_rng(0)).min() > 0)
    True
    """
    width = between(rng, 5, 150)
    days = int(90 + 6 * width)
    peak = width * rng.uniform(0.7, 2.5) + rng.uniform(0, 14)
    cases = wave(rng, days, peak, width)

    further_waves = rng.poisson(1.0)
    for _ in range(further_waves):
        its_peak = peak + width * rng.uniform(-0.5, 5)
        its_height = between(rng, 0.03, 1.5)
        its_width = width * between(rng, 0.5, 2)
        cases += its_height * wave(rng, days, its_peak, its_width)

    tail = between(rng, 0.001, 0.15)
    cases += tail * np.cumsum(cases) / cases.sum()
    cases *= drift(rng, days, size=0.4) * between(rng, 0.15, 100) * width
    return from_first_case(cases)


def seasons(rng: Generator) -> Array:
    """Simulate a wave every year, early or late and large or small, and perhaps a second one.

    Parameters
    ----------
    rng
        The source of random numbers.

    Returns
    -------
    ndarray
        The expected new cases on each day of two to eight years.

    Examples
    --------
    >>> len(seasons(np.random.default_rng(0))) >= 730
    True
    """
    days = int(YEAR * rng.uniform(2, 8))
    width = between(rng, 35, 140)
    spread_of_peaks = between(rng, 5, 45)
    spread_of_log_heights = between(rng, 0.15, 1.2)
    chance_of_second_wave = rng.uniform(-0.3, 1)  # below 0, the disease never has one
    short_gap = rng.uniform(35, 90)
    half_year_gap = rng.uniform(130, 230)
    gap = rng.choice([short_gap, half_year_gap])
    out_of_season = between(rng, 0.002, 0.3)

    cases = np.full(days, out_of_season)
    for usual_peak in np.arange(-rng.uniform(0, YEAR), days + YEAR / 2, YEAR):
        peak = rng.normal(usual_peak, spread_of_peaks)
        height = rng.lognormal(0, spread_of_log_heights)
        cases += height * wave(rng, days, peak, width * rng.lognormal(0, 0.2))
        if rng.random() < chance_of_second_wave:
            second_peak = rng.normal(peak + gap, 15)
            second_wave = wave(rng, days, second_peak, width * rng.lognormal(0, 0.3))
            cases += height * between(rng, 0.15, 1.2) * second_wave
    cases *= drift(rng, days, size=0.3)
    usual_height = between(rng, 1.5, 3000)
    return cases * usual_height


def endemic(rng: Generator) -> Array:
    """Simulate a level that never ends, with a mild or strong season and occasional outbreaks.

    Parameters
    ----------
    rng
        The source of random numbers.

    Returns
    -------
    ndarray
        The expected new cases on each day of two to nine years.

    Examples
    --------
    >>> len(endemic(np.random.default_rng(0))) >= 730
    True
    """
    days = int(YEAR * rng.uniform(2, 9))
    angle = 2 * np.pi * (np.arange(days) / YEAR + rng.random())
    second_harmonic = rng.uniform(0, 0.4) * np.cos(2 * angle + rng.uniform(0, 7))
    season = np.cos(angle) + second_harmonic
    strength_of_season = rng.uniform(-0.2, 1.2) ** 2
    cases = np.exp(strength_of_season * season) * drift(rng, days, size=between(rng, 0.04, 0.8))

    outbreaks_a_year = between(rng, 0.05, 1.5)
    for _ in range(rng.poisson(outbreaks_a_year * days / YEAR)):
        excess = wave(rng, days, peak=rng.uniform(0, days), width=between(rng, 7, 90))
        cases *= 1 + between(rng, 0.3, 6) * excess
    level = between(rng, 0.06, 600)
    return cases * level


def drifting(rng: Generator, n: int) -> list[Array]:
    """Simulate epidemics whose R wanders and jumps, and falls when many cases alarm people.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of epidemics.

    Returns
    -------
    list of ndarray
        For each epidemic, the expected new cases on each day.

    Examples
    --------
    >>> [len(cases) for cases in drifting(np.random.default_rng(0), 2)]
    [1100, 1100]
    """
    days = 1100
    disease = Diseases.draw(rng, n)
    people = between(rng, 3e5, 3e9, n)
    usual_change = between(rng, 0.012, 0.055, n) * disease.generation**0.75  # in log R

    # A jump comes every 200 days or so. The filter lets it rise in days and fade in months.
    jumps = (rng.random((days, n)) < 1 / 200) * rng.normal(1, 2, (days, n))
    jumps = lfilter([0.1], [1, -1.885, 0.8865], jumps, axis=0)
    first_excess = rng.uniform(0, 4, n)
    fading = np.exp(-np.arange(days)[:, None] / between(rng, 15, 90, n))
    lasting_level = rng.uniform(-1.2, 3, n)
    log_R = usual_change * (first_excess * fading + jumps) + usual_change * lasting_level

    towns = _Towns(
        people=people,
        susceptible=np.ones(n),
        renewed=np.full(n, 0.004),
        reaction=usual_change * rng.uniform(0.3, 1.5, n),
        first_cases=between(rng, 0.1, 100, n),
    )
    log_R += usual_change * wanders(rng, days, n)
    return list(_renewal(rng, np.exp(log_R), disease, towns).T)


def recurrent(rng: Generator, n: int) -> list[Array]:
    """Simulate waves that return as births or lost immunity renew the susceptible.

    Parameters
    ----------
    rng
        The source of random numbers.
    n
        The number of epidemics.

    Returns
    -------
    list of ndarray
        For each epidemic, the expected new cases on each day, once its cycles have settled.

    Examples
    --------
    >>> [len(cases) for cases in recurrent(np.random.default_rng(0), 2)]
    [2870, 2870]
    """
    days = 3600
    burn_in = 730
    disease = Diseases.draw(rng, n)
    R0 = between(rng, 1.5, 20, n)
    people = between(rng, 3e4, 1e7, n)
    # Left alone, the waves have the period 2π √(generation / ((R0 − 1) renewed)).
    period = between(rng, 180, 1000, n)
    renewed = disease.generation / (R0 - 1) * (2 * np.pi / period) ** 2

    angle = 2 * np.pi * (np.arange(days)[:, None] / YEAR + rng.random(n))
    log_R = np.log(R0) + rng.uniform(0, 0.25, n) * np.cos(angle)
    log_R += rng.uniform(0, 0.12, n) * np.column_stack([_calendar(rng, days) for _ in range(n)])
    log_R += between(rng, 0.02, 0.12, n) * wanders(rng, days, n)
    towns = _Towns(
        people=people,
        susceptible=1 / R0,
        renewed=renewed,
        reaction=np.zeros(n),
        first_cases=renewed * people / 3,
    )
    return list(_renewal(rng, np.exp(log_R), disease, towns)[burn_in:].T)


def wanders(rng: Generator, days: int, n: int) -> Array:
    """Columns of `wander`, each with its own memory, and half of them smooth."""
    memories = between(rng, 10, 60, n)
    columns = [wander(rng, days, memory, smooth=rng.random() < 0.5) for memory in memories]
    return np.column_stack(columns)


class Diseases(NamedTuple):
    """The traits of several diseases. Each field has an entry for each disease."""

    generation: Array  # days from one infection to the next
    shape: Array  # of that interval's gamma distribution
    imports: Array  # cases a day from elsewhere
    overdispersion: Array  # the variance of a day's cases is 1 + this times their mean

    @classmethod
    def draw(cls, rng: Generator, n: int) -> "Diseases":
        """Draw the traits of `n` diseases."""
        return cls(
            generation=between(rng, 4, 18, n),
            shape=between(rng, 3, 25, n),
            imports=between(rng, 0.005, 5, n),
            overdispersion=between(rng, 0.1, 5, n),
        )

    def infectiousness(self) -> Array:
        """The share of a case's infections on each later day: the latest first, by disease."""
        age = np.arange(LONGEST_GENERATION, 0, -1)[:, None] / self.generation
        weights = np.exp(self.shape * (np.log(age) - age + 1))
        return weights / weights.sum(axis=0)

    def cases(self, rng: Generator, mean: Array) -> np.ndarray:
        """Draw a day's cases of each disease, from the negative binomial distribution."""
        return rng.poisson(rng.gamma(mean / self.overdispersion, self.overdispersion))


class _Towns(NamedTuple):
    people: Array
    susceptible: Array  # the share of them, at first
    renewed: Array  # the share of the immune who are replaced each day
    reaction: Array  # how far log R falls as cases grow e-fold, once they alarm people
    first_cases: Array  # a day


def diagnosed(infections: Array) -> Array:
    """Cases by their day of diagnosis, which is three days after infection on average."""
    return lfilter([0.25], [1, -0.75], infections, axis=0)


def _renewal(rng: Generator, R: Array, disease: Diseases, towns: _Towns) -> Array:
    """Each day's cases are about R times those a generation before. A column is a town."""
    days, n = R.shape
    infectiousness = disease.infectiousness()
    alarming_cases = between(rng, 5, 50_000, n)
    days_to_react = 25
    alarm = np.zeros(n)
    susceptible = towns.susceptible.copy()
    cases = np.tile(towns.first_cases, (LONGEST_GENERATION + days, 1))

    for day in range(days):
        today = day + LONGEST_GENERATION
        infectious = np.einsum("ij,ij->j", infectiousness, cases[day:today])
        local = R[day] * susceptible * np.exp(-towns.reaction * alarm) * infectious
        new = disease.cases(rng, local + disease.imports)
        new = np.minimum(new, susceptible * towns.people / 2)
        cases[today] = new
        susceptible += towns.renewed * (1 - susceptible) - new / towns.people
        alarm += (np.log1p(new / alarming_cases) - alarm) / days_to_react

    share_reported = between(rng, 0.05, 1, n)
    return diagnosed(cases[LONGEST_GENERATION:]) * share_reported


def many(simulate: Callable[[Generator], Array]) -> Family:
    """Make a family from a function that simulates one epidemic."""
    return lambda rng, n: [simulate(rng) for _ in range(n)]


FAMILIES: dict[str, Family] = {
    "outbreaks": many(outbreak),
    "seasons": many(seasons),
    "endemic": many(endemic),
    "drifting": drifting,
    "recurrent": recurrent,
}
