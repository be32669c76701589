"""`epilib.fit` on weekly counts, four weeks after the peak: how often it answers, and how well."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import gamma

import epilib
from epilib.datasets import pinned
from epilib.datasets.waves import isolated_waves
from epilib.inference.noise import noisy_counts
from epilib.models import FitError

MODELS = ("delay", "exponents", "richards")
WEEKS_AFTER_PEAK = 4
FEWEST_CASES = 200
SEEDS = range(100, 150)  # the limits and thresholds were chosen on other simulations
# The seasonal sets, and the month in which each one's year begins, at its low point.
SEASONS = {"fluBYBW": 8, "influMen": 8, "measlesDE": 11, "campyDE": 3, "salmAllOnset": 3}


class Outbreak(NamedTuple):
    """Weekly running totals, to the wave's end, and the row of its peak."""

    name: str
    totals: pd.Series
    peak: int


def outbreak(name: str, totals: pd.Series) -> Outbreak:
    """The peak is the middle of the highest three weeks."""
    three_weeks = totals.diff().rolling(3, center=True, min_periods=1).sum()
    return Outbreak(name, totals, int(np.nanargmax(three_weeks)))


def usable(outbreaks: list[Outbreak]) -> list[Outbreak]:
    """Those with a few hundred cases, and with reports for four weeks after the peak."""
    return [
        each
        for each in outbreaks
        if each.totals.iloc[-1] - each.totals.iloc[0] >= FEWEST_CASES
        and each.peak + WEEKS_AFTER_PEAK < len(each.totals)
    ]


def short_outbreaks() -> list[Outbreak]:
    """Each is cut into weeks in all seven ways. MERS, which has several waves, is left out."""
    sets = pinned.diseases("short_outbreaks") | pinned.diseases("germany")
    names = ["Flu1918", "SARS2003", "husO104Hosp"]  # the others have under 200 cases
    found = []
    for name in names:
        totals = sets[name].iloc[:, 0]
        days = pd.date_range(totals.index[0] - pd.Timedelta(days=6), periods=len(totals) + 19)
        padded = totals.reindex(days, method="nearest")
        found += [outbreak(f"{name} {offset}", padded.iloc[offset::7]) for offset in range(7)]
    return usable(found)


def german_seasons() -> list[Outbreak]:
    """Every whole year of every place, whether or not it looks like one wave."""
    sets = pinned.diseases("germany")
    found = []
    for name, first_month in SEASONS.items():
        for place, totals in sets[name].items():
            year = totals.index.year - (totals.index.month < first_month)
            seasons = [(key, rows) for key, rows in totals.groupby(year) if len(rows) >= 52]
            found += [outbreak(f"{name} {place} {key}", rows) for key, rows in seasons]
    return usable(found)


def covid_waves() -> list[Outbreak]:
    waves = isolated_waves(long_rise=False)
    weekly = {name: wave.totals[: wave.end].iloc[::-7].iloc[::-1] for name, wave in waves.items()}
    return usable([outbreak(name, totals) for name, totals in weekly.items()])


def simulated(seed: int) -> Outbreak:
    """A renewal epidemic, which is none of the models fitted, with a lead-in and noisy reports.

    Its generation interval is 3 to 20 days. Half of the outbreaks meet a control measure.
    """
    random = np.random.default_rng(seed)
    generation = np.exp(random.uniform(np.log(3), np.log(20)))
    ages = np.arange(1, round(4 * generation))
    weights = gamma.pdf(ages, 4, scale=generation / 4)
    reproduction_number = random.uniform(1.3, 2.5)
    control_at = random.uniform(0.02, 0.2) if seed % 2 else np.inf  # the share infected
    controlled = random.uniform(0.6, 0.9)
    new = [1e-5] * len(ages)
    infected = 0.0
    while new[-1] > max(new) / 200 or len(new) < 3 * len(ages):
        if infected > control_at:
            reproduction_number += (controlled - reproduction_number) / generation
        pressure = reproduction_number * np.average(new[: -len(ages) - 1 : -1], weights=weights)
        new.append((1 - infected) * -np.expm1(-pressure))
        infected += new[-1]
    size = np.exp(random.uniform(np.log(300), np.log(1e5)))
    mean = np.pad(size * np.array(new) / infected, (int(random.integers(200)), 35))
    background = random.uniform(0, 0.02) * mean.max() * (np.arange(len(mean)) < mean.argmax())
    counts = noisy_counts(mean + background, seed, spread=random.uniform(0.1, 0.5))
    totals = random.choice([0, 5000]) + counts.cumsum()[::7]
    dates = pd.date_range("2030-01-06", periods=len(totals), freq="7D")
    return outbreak(f"simulation {seed}", pd.Series(totals, dates))


def trial(each: Outbreak, model: str, weeks_after_peak: int = WEEKS_AFTER_PEAK) -> dict:
    """One fit. Errors are shares of the wave's own cases, without any that came before."""
    known = each.totals.iloc[: each.peak + weeks_after_peak + 1]
    truth = each.totals.iloc[-1]
    size = truth - each.totals.iloc[0]
    row = {"name": each.name, "model": model, "control": abs(known.iloc[-1] - truth) / size}
    try:
        estimate, low, high = epilib.fit(known, model).parameters.loc["final_size"]
    except FitError as error:
        return row | {"refusal": type(error).__name__}
    return row | {
        "error": abs(estimate - truth) / size,
        "held": float(low - 0.5 <= truth <= high + 0.5),
        "width": (high - low) / size,
    }


def summary(trials: pd.DataFrame) -> str:
    answered = trials.dropna(subset="error")
    refusals = Counter(trials.get("refusal", pd.Series()).dropna())
    return (
        f"{len(answered) / len(trials):.0%} of {len(trials)} answer; median error "
        f"{answered.error.median():.1%}, 90th percentile {answered.error.quantile(0.9):.0%} "
        f"(no more cases: {answered.control.median():.1%}); {answered.held.mean():.0%} of "
        f"intervals hold, median width {answered.width.median():.0%}; refusals {dict(refusals)}"
    )


def groups() -> dict[str, list[Outbreak]]:
    return {
        "short outbreaks": short_outbreaks(),
        "German seasons": german_seasons(),
        "COVID-19 in 2020": covid_waves(),
        "simulations": usable([simulated(seed) for seed in SEEDS]),
    }


def run() -> Iterator[str]:
    for name, outbreaks in groups().items():
        trials = pd.DataFrame([trial(each, model) for each in outbreaks for model in MODELS])
        yield f"{name}: {summary(trials)}"
        for model, rows in trials.groupby("model"):
            yield f"  {model}: {summary(rows)}"
        early = pd.DataFrame([trial(each, "richards", weeks_after_peak=-1) for each in outbreaks])
        yield f"  a week before the peak, {early.refusal.notna().mean():.0%} are refused"
