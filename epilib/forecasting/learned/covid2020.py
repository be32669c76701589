"""The `covid2020` forecast: one regression, shared by all series, learnt on COVID-19 in 2020.

    quantile of the log change in weekly cases = centre + exp(spread) · shape

`centre` and `spread` are linear in the features, and `shape` has a number for each quantile level.
Each horizon has its own coefficients. `learn` finds them, and coefficients.csv ships them.
A growth is the log of a week over the week before.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.forecasting.repair import History, Reports, repair
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

MAX_WEEKS = 8
OFFSET = 2.0  # added to a weekly count before its log is taken, so that zero has one
EVERY = 9  # days between examples: not 7, so that they fall on every day of the week
WEIGHT = 0.4  # an example counts as its weekly cases to this power
DECIMALS = 3


def kind(history: History) -> str:
    """Which set of coefficients suits the series."""
    return "daily" if history.spacing < 4 else "weekly"


def features(history: History) -> tuple[dict[str, float], dict[str, float]]:
    """The terms of the forecast's centre, and those of its spread."""
    daily = history.daily[-42:]
    daily = np.concatenate([np.full(42 - len(daily), daily[:7].mean()), daily])

    def growth(days: int = 7, weeks_ago: int = 0) -> float:
        end = len(daily) - 7 * weeks_ago
        now, before = daily[end - days : end].sum(), daily[end - days - 7 : end - 7].sum()
        offset = OFFSET * days / 7
        return min(max(math.log((now + offset) / (before + offset)), -1.2), 1.2)

    def damped(value: float, limit: float) -> float:
        return limit * math.tanh(value / limit)

    rates = [growth(weeks_ago=k) for k in range(5)]
    week, change = daily[-7:].sum(), rates[0] - rates[1]
    level = min(math.log(week + OFFSET), 12) / 10
    centre = {
        "constant": 1.0,
        "growth": rates[0],
        "growth, times the log of the week's count": rates[0] * level,
        "growth 1 week ago, damped": damped(rates[1], 0.25),
        "growth 3 weeks ago": rates[3],
        "size of the change in growth": abs(change),
    }
    spread = {
        "constant": 1.0,
        "log of the week's count": level,
        "size of the growth": abs(rates[0]),
        "no recent case": 1 / (1 + daily[-21:].sum()),
    }
    if kind(history) == "weekly":
        centre["growth, damped"] = damped(rates[0], 0.25)
        spread["log of the weekly noise"] = math.log(np.abs(np.diff(rates)).mean() + 0.03)
        return centre, spread

    logs = np.log(daily[-28:] + 1)
    noise = np.abs(np.diff(logs[7:] - logs[:-7])).mean()  # what no trend or weekday explains
    centre["growth of the last 3 days, damped"] = damped(growth(days=3), 0.25)
    centre["growth of the last day, beyond the week's"] = growth(days=1) - rates[0]
    centre["change in growth, if the noise is low"] = damped(change, 0.15) / (
        1 + (noise / 0.3) ** 2
    )
    spread["log of the daily noise"] = math.log(noise + 0.05)
    spread["log of the week's top day over its mean"] = math.log(
        (daily[-7:].max() + 1) / (week / 7 + 1)
    )
    return centre, spread


class Learned:
    """A table of coefficients: rows of (data, part, term), and a column for each horizon."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        groups = table.groupby(level=["data", "part"], sort=False)
        self._parts = {key: rows.to_numpy() for key, rows in groups}

    def __call__(self, history: History, weeks: int) -> Array:
        data, (centre_terms, spread_terms) = kind(history), features(history)
        centre = list(centre_terms.values()) @ self._parts[data, "centre"]
        spread = list(spread_terms.values()) @ self._parts[data, "spread"]
        change = (centre + np.exp(spread) * self._parts[data, "shape"]).T
        # Wide bands on a log scale can reach absurd counts: allow 20-fold growth in the first
        # week, and doubling in each later one.
        change = np.minimum(change, np.log(20 * 2 ** np.arange(MAX_WEEKS))[:, None])[:weeks]
        return np.maximum((history.daily[-7:].sum() + OFFSET) * np.exp(change) - OFFSET, 0)


@cache
def shipped() -> Learned:
    return Learned(pd.read_csv(Path(__file__).with_name("coefficients.csv"), index_col=[0, 1, 2]))


def covid2020(history: History, weeks: int) -> Array:
    return shipped()(history, weeks)


@dataclass(frozen=True, eq=False)
class Examples:
    """Past forecast dates of one kind of data: their features, and the log changes that came."""

    location: np.ndarray
    centre: pd.DataFrame
    spread: pd.DataFrame
    change: Array  # missing where the week is negative, or past the end of the series
    weight: Array


def examples(series: Mapping[str, pd.Series]) -> dict[str, Examples]:
    """From daily series, each taken as it is and again as if it had a row a week."""
    rows: dict[str, list[tuple]] = {"daily": [], "weekly": []}
    for name, cases in series.items():
        reports = Reports.of(cases)
        if reports.totals.max() < 100:
            continue
        first, last = reports.days[np.argmax(reports.totals >= 20)], reports.days[-1]
        for day in range(max(first + 14, 21), last - 6, EVERY):
            ahead, back = day + 7 * np.arange(MAX_WEEKS + 1), np.arange(day % 7, day + 1, 7)
            came = np.diff(reports.on(ahead))
            came[(came < 0) | (ahead[1:] > last)] = np.nan
            weekly = Reports(reports.origin, back - back[0], reports.on(back))
            for history in repair(reports.until(day)), repair(weekly):
                level = history.daily[-7:].sum() + OFFSET
                change = np.log((came + OFFSET) / level)
                rows[kind(history)].append((name, *features(history), change, level**WEIGHT))
    columns = np.array, pd.DataFrame, pd.DataFrame, np.array, np.array
    return {
        data: Examples(
            *(make(list(c)) for make, c in zip(columns, zip(*found, strict=True), strict=True))
        )
        for data, found in rows.items()
    }


def learn(found: Mapping[str, Examples], leave_out: Collection[str] = ()) -> Learned:
    """Fit every horizon for both kinds of data, without the locations in `leave_out`."""
    tables = {}
    for data, cases in found.items():
        fits, allowed = {}, ~np.isin(cases.location, list(leave_out))
        for h, change in enumerate(cases.change.T, start=1):
            rows = allowed & ~np.isnan(change)
            X, Z = cases.centre.to_numpy()[rows], cases.spread.to_numpy()[rows]
            fits[f"week {h}"] = _fit(X, Z, change[rows], cases.weight[rows])
        terms = {"centre": cases.centre.columns, "spread": cases.spread.columns}
        index = [(part, term) for part in terms for term in terms[part]]
        index += [("shape", f"quantile {level:g}") for level in LEVELS]
        tables[data] = pd.DataFrame(fits, index=pd.MultiIndex.from_tuples(index))
    return Learned(pd.concat(tables, names=["data", "part", "term"]).round(DECIMALS) + 0.0)


def _fit(X: Array, Z: Array, y: Array, weight: Array) -> Array:
    """The centre, the spread and the shape, in one vector.

    Each round reweights least squares towards the median regression of y on X, and takes a
    scoring step for the log of the mean absolute residual on Z. The shape is then the weighted
    quantiles of the scaled residuals.
    """
    centre: np.ndarray = np.zeros(X.shape[1])
    spread = np.zeros(Z.shape[1])
    scoring = np.linalg.solve((Z.T * weight) @ Z, Z.T * weight)
    for _ in range(20):
        scale = np.exp(Z @ spread)
        weighted = X.T * (weight / scale / np.hypot(y - X @ centre, 0.2 * scale))
        centre = np.linalg.solve(weighted @ X, weighted @ y)
        spread += 0.7 * scoring @ (np.minimum(np.abs(y - X @ centre) / scale, 6) - 1)
    scaled = (y - X @ centre) / np.exp(Z @ spread)
    shape = np.quantile(scaled, LEVELS, weights=weight, method="inverted_cdf")
    return np.concatenate([centre, spread, shape])
