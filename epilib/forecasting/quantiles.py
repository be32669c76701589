"""Check what a model returns, before it is scored or written to a table."""

import numpy as np

from epilib.forecasting.scores import LEVELS
from epilib.models import Array

_ROUNDING = 1e-9  # the relative amount by which equal quantiles may be out of order


class ModelError(ValueError):
    """A model returned something that is not a forecast. The message names the model."""


def checked_quantiles(name: str, returned: object, weeks: int) -> Array:
    """The model's answer as an array, if it has finite and ordered quantiles for every week."""
    wanted = (weeks, len(LEVELS))
    try:
        quantiles = _as_floats(returned)
    except (TypeError, ValueError):
        raise ModelError(
            f"the model {name!r} returned a {type(returned).__name__} that is not an array of "
            f"numbers. Return an array of the shape {wanted}"
        ) from None
    if quantiles.shape != wanted:
        raise ModelError(
            f"the model {name!r} returned the shape {quantiles.shape}. Return the shape {wanted}: "
            "one row for each week, and one column for each quantile level"
        )
    missing = ~np.isfinite(quantiles).all(axis=1)
    if missing.any():
        raise ModelError(
            f"the model {name!r} returned values that are not finite, for week "
            f"{missing.argmax() + 1}. Forecast every week, or raise epilib.models.FitError"
        )
    upper = quantiles[:, 1:]
    disordered = (upper - quantiles[:, :-1] < -_ROUNDING * np.abs(upper)).any(axis=1)
    if disordered.any():
        raise ModelError(
            f"the model {name!r} returned quantiles that are out of order, for week "
            f"{disordered.argmax() + 1}. Sort each row from the lowest level to the highest"
        )
    return quantiles


def _as_floats(returned: object) -> Array:
    """A masked value becomes NaN. A plain array has none, and is spared the slow conversion."""
    if type(returned) is np.ndarray:
        return returned.astype(float, copy=False)
    return np.ma.filled(np.ma.asarray(returned, dtype=float), np.nan)
