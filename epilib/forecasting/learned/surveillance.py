"""From a simulated epidemic to the rows that an agency would publish, with their usual faults."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from epilib.forecasting.learned.simulator import YEAR, between, wander
from epilib.forecasting.repair import Reports
from epilib.models import Array

SPACINGS = {1: 0.26, 7: 0.68, 3: 0.02, 14: 0.02, 30: 0.02}  # days between rows, and how common


def counted(rng: Generator, expected: Array) -> Array:
    """Reported cases on each day: noisy, clustered, fewer on some weekdays, and at times late."""
    if rng.random() < 0.02:  # smoothed, or from a model
        return np.diff(np.cumsum(expected).round(), prepend=0)
    days, weeks = len(expected), len(expected) // 7 + 1
    noise = between(rng, 0.03, 0.55) * (1 + expected.mean()) ** -0.1
    by_week = noise * rng.uniform(0.2, 0.8) * rng.standard_t(5, weeks).clip(-6, 6)
    by_day = noise * rng.uniform(0.3, 1.5) * rng.standard_normal(days)
    lasting = noise * rng.uniform(0, 1) * wander(rng, days, between(rng, 5, 30))
    weekday = np.resize(between(rng, 0.03, 0.5) * rng.standard_normal(7), days)
    mean = expected * np.exp(by_week.repeat(7)[:days] + by_day + lasting + weekday)
    if rng.random() < 0.15:  # the system gains or loses reporters
        mean[: rng.integers(days)] *= between(rng, 0.15, 2)
    cluster = between(rng, 0.03, 3)
    cases = rng.poisson(rng.gamma(mean / cluster, cluster)).astype(float)

    if rng.random() < 0.4:  # a holiday, at the same time each year
        length, share, made_up = int(rng.integers(5, 15)), rng.uniform(0.1, 0.6), rng.random()
        for start in np.arange(rng.uniform(0, YEAR), days, YEAR).astype(int):
            _hold_back(rng, cases, start, length, share, made_up)
    if rng.random() < 0.3:  # backlogs
        for start in rng.integers(days, size=rng.poisson(days / between(rng, 40, 400))):
            share, made_up = min(rng.uniform(0.3, 1.5), 1), float(rng.random() < 0.7)
            _hold_back(rng, cases, start, int(rng.integers(2, 14)), share, made_up)
    return cases


def _hold_back(
    rng: Generator, cases: Array, start: int, length: int, share: float, made_up: float
) -> None:
    """Withhold a share of some days' cases, and report a part of them just afterwards."""
    end = start + length
    held = rng.binomial(cases[start:end].astype(int), share)
    cases[start:end] -= held
    cases[end : end + 1] += np.round(made_up * held.sum())


def published(rng: Generator, cases: Array) -> Reports:
    """Running totals by day, week, fortnight or month, or on irregular days."""
    spacing = rng.choice(list(SPACINGS), p=list(SPACINGS.values()))
    days = np.arange(0, len(cases) + 1, spacing)
    if spacing == 3:
        days = np.r_[0, np.flatnonzero(rng.random(len(cases)) < rng.uniform(0.15, 0.8)) + 1]
    return Reports(pd.Timestamp("2000-01-01"), days, np.cumsum(np.r_[0, cases])[days])


def incomplete(rng: Generator, reports: Reports) -> Reports:
    """As first published, when some of the latest cases have yet to come in."""
    age = reports.days[-1] - (reports.days[1:] + reports.days[:-1]) / 2
    missing = rng.uniform(0.1, 0.7) * np.exp(-age / between(rng, 2, 8))
    new = np.round(np.diff(reports.totals) * (1 - missing))
    return Reports(reports.origin, reports.days, np.cumsum(np.r_[0, new]))
