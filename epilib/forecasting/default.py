"""The default forecast: one regression, shared by all series, of the log change in weekly cases.

    quantile of the log change = centre + exp(spread) · shape

`centre` and `spread` are linear in the features, and `shape` has a number for each quantile level.
Each horizon has its own coefficients. `training` learns them, and coefficients.csv ships them.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.forecasting.features import OFFSET, features, kind
from epilib.forecasting.repair import History
from epilib.models import Array

MAX_WEEKS = 8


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


def default(history: History, weeks: int) -> Array:
    return shipped()(history, weeks)
