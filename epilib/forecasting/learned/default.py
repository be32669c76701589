"""The default forecast: a small network that has learnt from simulated outbreaks and from 2020.

    quantile of log(1 + cases in a week to come) = log(1 + last week's) + scale · output

`scale` is the series' usual weekly change, so one network serves rough series and smooth ones.
scripts/train_default.py makes the files in weights/. See docs/default-forecast.md.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from epilib._moved import old_names
from epilib.forecasting.learned.covid2020 import MAX_WEEKS
from epilib.forecasting.learned.inputs import Description, describe, recent, weeks_known
from epilib.forecasting.learned.network import Network
from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

__getattr__ = old_names(
    __name__,
    Learned="epilib.forecasting.learned.covid2020:Learned",
    shipped="epilib.forecasting.learned.covid2020:shipped",
    prepare="epilib._retired:prepare",
)

WEIGHTS = Path(__file__).with_name("weights")
FOLDS = 4

# The network gives these levels. The others lie between them, on the scale of a normal curve.
KNOTS = np.array([0.01, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.99])
MEDIAN = KNOTS.tolist().index(0.5)
_BETWEEN = np.array([np.interp(ndtri(LEVELS), ndtri(KNOTS), one) for one in np.eye(len(KNOTS))])

# Large real counts surprise more often than simulated ones. So the outer quantiles move away from
# the median by this share for each unit of log(1 + last week's cases), up to a limit.
WIDER = 0.012
_WIDEST_AT = 10
_OUTER = (KNOTS < 0.1) | (KNOTS > 0.9)

# A young outbreak that takes off passes the top of the network's band too often, as COVID-19 did
# in 2020. So its two highest quantiles move away from the median by this share.
YOUNG_WEEKS = 12
_YOUNG_WIDER = 0.1
_UPPER = KNOTS > 0.9
_CONTROL = "without_young_outbreaks"  # its bands are higher, and need no such widening

_AT_ONCE = 128  # series whose inputs are worked out together; more would outgrow the CPU's cache
_DECIMALS = 3  # of a case; the last bits of a sum depend on how many series are taken at once
_WEEKS_IN_YEAR = 52


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A network as a model, for `backtest`: call it with a history and a number of weeks.

    Parameters
    ----------
    network
        It takes the inputs that `describe` gives, and returns each week's `KNOTS` in turn.
    young_wider
        The share by which the top of the band is widened, up to `YOUNG_WEEKS` of history.
    """

    network: Network
    young_wider: float = 0.0

    def __call__(self, history: History, weeks: int) -> Array:
        return self.quantiles(*describe(rows_of([history])))[0, :weeks]

    def quantiles(self, inputs: Array, last: Array, scale: Array) -> Array:
        """Forecast many series at once.

        Parameters
        ----------
        inputs, last, scale
            What `describe` gives.

        Returns
        -------
        ndarray
            The cases, by series, week and level.
        """
        return self.as_cases(self.changes(inputs, scale), last, weeks_known(inputs))

    def changes(self, inputs: Array, scale: Array) -> Array:
        """The quantiles of the change in log(1 + cases), by series, week and knot."""
        outputs = self.network.activities(inputs)[-1].reshape(-1, MAX_WEEKS, len(KNOTS))
        return scale[:, None, None] * np.sort(outputs)

    def as_cases(self, changes: Array, last: Array, weeks: Array) -> Array:
        """From those changes to cases at the hubs' levels. `weeks` is each history's length."""
        last = last[:, None, None]
        is_young = weeks[:, None, None] <= YOUNG_WEEKS
        widening = WIDER * np.minimum(last, _WIDEST_AT) * _OUTER
        widening += self.young_wider * is_young * _UPPER
        from_median = changes - changes[..., [MEDIAN]]
        cases = np.expm1(last + (changes + widening * from_median) @ _BETWEEN).round(_DECIMALS)
        return np.where(cases < 0.5, 0, cases)  # or a band would just miss a week with no case


class HalvedRises(Forecaster):
    """A control: with under a year of history, the median rises by only half as much.

    The rise is halved on the log scale, and the other quantiles move down with the median.
    """

    def changes(self, inputs: Array, scale: Array) -> Array:
        changes = super().changes(inputs, scale)
        is_young = weeks_known(inputs) < _WEEKS_IN_YEAR
        rise = np.maximum(changes[..., [MEDIAN]], 0)
        return changes - is_young[:, None, None] * rise / 2


def rows_of(histories: Sequence[History]) -> Array:
    """A row from `recent` for each history."""
    return np.array([recent(history) for history in histories], dtype=float)


def describe_in_batches(rows: Array) -> Description:
    """What `describe` gives, in a time that grows no faster than the rows."""
    batches = [describe(rows[first : first + _AT_ONCE]) for first in range(0, len(rows), _AT_ONCE)]
    return Description(*map(np.concatenate, zip(*batches, strict=True)))


def forecaster_of(model: object) -> Forecaster | None:
    """The network behind a model, if there is one, so that it can take many series at once."""
    if model is default:
        return trained()
    # A subclass with a `__call__` of its own must be called, or its changes would be lost.
    if isinstance(model, Forecaster) and type(model).__call__ is Forecaster.__call__:
        return model
    return None


@cache
def trained(name: str = "default") -> Forecaster:
    """Read one of the shipped networks.

    Parameters
    ----------
    name
        The name of its file in weights/, without ".txt". docs/default-forecast.md lists them.

    Returns
    -------
    Forecaster
        The network as a model.

    Examples
    --------
    >>> len(trained().network.layers)
    3
    """
    network = Network.read(WEIGHTS / f"{name}.txt")
    return Forecaster(network, young_wider=0 if name == _CONTROL else _YOUNG_WIDER)


def fold(country: str) -> int:
    """Deal a country into a fold for cross-validation, by a checksum of its name.

    Parameters
    ----------
    country
        Its name in the Johns Hopkins data.

    Returns
    -------
    int
        The fold, from 1 to `FOLDS`.

    Examples
    --------
    >>> fold("Italy") in range(1, FOLDS + 1)
    True
    """
    return zlib.crc32(country.encode()) % FOLDS + 1


def held_out(country: str) -> Forecaster:
    """Give the default as it is when trained without a country, and without the rest of its fold.

    Parameters
    ----------
    country
        Its name in the Johns Hopkins data.

    Returns
    -------
    Forecaster
        A model that can fairly be scored on that country's 2020.

    Examples
    --------
    >>> held_out("Italy") is trained()
    False
    """
    return trained(f"without_fold_{fold(country)}")


def default(history: History, weeks: int) -> Array:
    """Forecast one series with the shipped network.

    Parameters
    ----------
    history
        The repaired series.
    weeks
        How many weeks to forecast, from 1 to 8.

    Returns
    -------
    ndarray
        The new cases, with a row for each week and a column for each of the hubs' 23 levels.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import Reports, repair
    >>> totals = pd.Series([0, 70, 210], pd.date_range("2020-03-01", periods=3, freq="W"))
    >>> default(repair(Reports.of(totals)), 4).shape
    (4, 23)
    """
    return trained()(history, weeks)
