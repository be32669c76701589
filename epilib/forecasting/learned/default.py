"""The default forecast: a small network that has learnt from simulated outbreaks and from 2020.

    quantile of log(1 + cases in a week to come) = log(1 + last week's) + scale · output

`scale` is the series' usual weekly change, so one network serves rough series and smooth ones.
scripts/train_default.py makes the files in weights/. See docs/default-forecast.md.
"""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtri

from epilib.forecasting.learned.covid2020 import MAX_WEEKS, Learned, shipped  # noqa: F401 (released here)
from epilib.forecasting.learned.inputs import describe, recent
from epilib.forecasting.learned.network import Network
from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

WEIGHTS = Path(__file__).with_name("weights")
FOLDS = 4
# The network gives these levels. The others lie between them, on the scale of a normal curve.
KNOTS = np.array([0.01, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.99])
_BETWEEN = np.array([np.interp(ndtri(LEVELS), ndtri(KNOTS), one) for one in np.eye(len(KNOTS))])
# Large real counts surprise more often than simulated ones. So the outer quantiles move away from
# the median by this share for each unit of log(1 + last week's cases): by 12% at the most.
WIDER = 0.012
_OUTER = (KNOTS < 0.1) | (KNOTS > 0.9)
_described: WeakKeyDictionary[History, list[Array]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A network as a model, for `backtest`."""

    network: Network

    def __call__(self, history: History, weeks: int) -> Array:
        if history not in _described:
            prepare([self], [history])
        return self.quantiles(*_described[history])[0, :weeks]

    def quantiles(self, inputs: Array, last: Array, scale: Array) -> Array:
        """By series, week and level, from what `describe` gives."""
        outputs = self.network.activities(inputs)[-1].reshape(-1, MAX_WEEKS, len(KNOTS))
        last, change = last[:, None, None], scale[:, None, None] * np.sort(outputs)
        from_median = change - change[..., KNOTS == 0.5]
        change += WIDER * np.minimum(last, 10) * from_median * _OUTER
        cases = np.expm1(last + change @ _BETWEEN)
        return np.where(cases < 0.5, 0, cases)  # or a band would just miss a week with no case


def prepare(models: Iterable[object], histories: Sequence[History]) -> None:
    """Work out the networks' inputs in one go, which is ten times as fast. No row sees another."""
    if histories and any(model is default or isinstance(model, Forecaster) for model in models):
        parts = describe(np.array([recent(history) for history in histories], dtype=float))
        for row, history in enumerate(histories):
            _described[history] = [part[[row]] for part in parts]


@cache
def trained(name: str = "default") -> Forecaster:
    """The shipped network whose file in weights/ has that name."""
    return Forecaster(Network.read(WEIGHTS / f"{name}.txt"))


def fold(country: str) -> int:
    return zlib.crc32(country.encode()) % FOLDS + 1


def held_out(country: str) -> Forecaster:
    """The default as it is when trained without that Johns Hopkins country, and its fold."""
    return trained(f"without_fold_{fold(country)}")


def default(history: History, weeks: int) -> Array:
    return trained()(history, weeks)
