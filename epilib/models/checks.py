"""Input checks that the models share."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class FitError(ValueError):
    """The data admit no valid fit of the model. The message says why."""


def positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be a finite number above 0, not {value}")


def non_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise ValueError(f"{name} must be a finite number, 0 or more, not {value}")


def fraction(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value <= 1:
            raise ValueError(f"{name} is a share and must lie from 0 to 1, not {value}")


def whole(least: int, **values: int) -> None:
    for name, value in values.items():
        if not isinstance(value, Integral) or value < least:
            raise ValueError(f"{name} must be a whole number, {least} or more, not {value}")


def daily_totals(totals: ArrayLike, days: int = 1) -> Array:
    """The totals as floats, or a FitError if there are fewer than `days` of them."""
    X = np.asarray(totals, dtype=float)
    if X.ndim != 1 or not np.isfinite(X).all():
        raise ValueError("totals must be one finite number a day: fill or drop the missing ones")
    if len(X) < days:
        raise FitError(f"{days} days of totals are needed, and there are {len(X)}")
    return X
