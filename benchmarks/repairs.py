"""How often real falls are taken for incomplete reports, and how often those are found."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.first_waves import COUNTRIES, YEAR
from epilib.datasets import pinned
from epilib.forecasting.repair import Reports, repair


def flags(reports: Reports) -> tuple[bool, bool]:
    """Whether the last reports get a warning, and whether they are filled in."""
    notes = " ".join(repair(reports).notes)
    return "incomplete" in notes, "look incomplete" in notes


def made_late(reports: Reports) -> Reports:
    new = np.diff(reports.totals, prepend=0)
    shares = np.linspace(0.9, 0.1, 7) if np.diff(reports.days)[-1] == 1 else np.array([0.5])
    new[-len(shares) :] *= shares
    return Reports(reports.origin, reports.days, new.cumsum())


def trials(cases: pd.Series) -> Iterator[tuple[str, bool, bool]]:
    reports = Reports.of(cases)
    for day in range(42, reports.days[-1] - 6, 7):
        before, *after = np.diff(reports.on(day + 7 * np.arange(-2, 2)))
        if before >= 30:
            found = flags(reports.until(day))
            yield "all weeks", *found
            if max(after) < 0.8 * before:
                yield "real falls", *found
            yield "made incomplete", *flags(made_late(reports.until(day)))


def run() -> Iterator[str]:
    german = [cases for one in pinned.diseases("germany").values() for _, cases in one.items()]
    for name, series in {
        "COVID-19 in 2020, daily": [YEAR[country] for country in COUNTRIES],
        "COVID-19 in 2020, weekly": [YEAR[country][::7] for country in COUNTRIES],
        "German diseases": german,
    }.items():
        rows = [trial for cases in series for trial in trials(cases)]
        for kind, found in pd.DataFrame(rows, columns=["kind", "warned", "filled"]).groupby("kind"):
            shares = f"{found.warned.mean():.1%} warned of, {found.filled.mean():.1%} filled in"
            yield f"{name}, {len(found)} {kind}: {shares}"
