"""How often the reproduction number's 95% bands hold, under negative-binomial noise."""

import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from epilib import reproduction_number
from epilib.forecasting.reproduction import generation_weights

GENERATIONS = [(2.6, 1.5), (5, 2), (14, 4)]
NOISES = [(2, 200), (5, 20), (10, 5000), (50, 300)]  # the dispersion k, and cases a day at first
OUTBREAKS, DAYS = 100, 113


def outbreaks(R: np.ndarray, w: np.ndarray, k: float, level: float, noise_in: str) -> pd.DataFrame:
    """Running totals, with a column for each R."""
    random = np.random.default_rng(0)

    def noisy(mean: np.ndarray) -> np.ndarray:
        return random.poisson(random.gamma(k, mean / k))

    cases = np.full((len(w) + DAYS, len(R)), float(level))
    for day in range(len(w), len(cases)):
        mean = R * (w[:0:-1] @ cases[day - len(w) + 1 : day])
        cases[day] = noisy(mean) if noise_in == "infection" else mean
    reported = cases[-DAYS:] if noise_in == "infection" else noisy(cases[-DAYS:])
    return pd.DataFrame(reported.cumsum(axis=0), pd.date_range("2020", periods=DAYS))


def coverage(totals: pd.DataFrame, R: np.ndarray, generation: tuple[float, float]) -> float:
    held = []
    for (_, cases), true in zip(totals.items(), R, strict=True):
        try:
            found = reproduction_number(
                cases, *generation, since=cases.index[0] + pd.Timedelta(weeks=13)
            )
        except ValueError:  # it has died out
            continue
        held += list((found.low <= true) & (found.high >= true))
    return float(np.mean(held))


def run() -> Iterator[str]:
    for generation, noise_in in product(GENERATIONS, ["infection", "reporting"]):
        R = np.exp(generation[0] * np.linspace(-0.01, 0.03, OUTBREAKS))
        made = [outbreaks(R, generation_weights(*generation), *one, noise_in) for one in NOISES]
        for rows, step in ("daily", 1), ("weekly", 7):
            with warnings.catch_warnings(action="ignore"):
                held = [coverage(totals[::step], R, generation) for totals in made]
            setting = f"generation {generation}, noise in {noise_in}, {rows} rows"
            yield f"{setting}: {min(held):.0%} to {max(held):.0%}"
