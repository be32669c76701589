"""Learn the default forecast's coefficients from a collection of series."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib.forecasting.default import MAX_WEEKS, Learned
from epilib.forecasting.features import OFFSET, features, kind
from epilib.forecasting.repair import Reports, repair
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

EVERY = 9  # days between examples: not 7, so that they fall on every day of the week
WEIGHT = 0.4  # an example counts as its weekly cases to this power
DECIMALS = 3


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
