"""The models by name, and their forecasts as the forecast hubs' table."""

import warnings
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import TypeAlias

import numpy as np
import pandas as pd

from epilib._messages import Message
from epilib.forecasting.baseline import baseline
from epilib.forecasting.learned.covid2020 import covid2020
from epilib.forecasting.learned.default import MAX_WEEKS, default
from epilib.forecasting.papers import METHODS, with_bands
from epilib.forecasting.renewal import renewal
from epilib.forecasting.repair import ForecastWarning, History, Reports, repair
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

# From a history and a number of weeks to quantiles: a row a week, a column for each of LEVELS.
Model = Callable[[History, int], Array]
ManySeries: TypeAlias = pd.DataFrame | Mapping[str, pd.Series] | Iterable[pd.Series]

# Programs lay out MODELS by its length, so it keeps to these seven. ALL_MODELS has every name.
MODELS: dict[str, Model] = {"default": default, "baseline": baseline}
MODELS |= {name: partial(with_bands, name) for name in METHODS}
ALL_MODELS = ChainMap[str, Model]({"renewal": renewal, "covid2020": covid2020}, MODELS)


def forecast(
    cases: pd.Series | ManySeries,
    model: str = "default",
    weeks: int = 4,
    *,
    complete: bool = False,
    cumulative: bool = True,
) -> pd.DataFrame:
    """Forecast the new cases in each of the next weeks, from a Series of running totals.

    The result is a hubverse table with 23 quantiles a week, counted from the last day of data.
    Each repair of the series gives a `ForecastWarning`. A paper's method with no valid fit raises
    `FitError`. Given many series (a DataFrame, a mapping or a list), one that cannot be forecast
    is left out with a warning. With `complete`, a sudden fall at the end is taken as real, and
    not as reports that are still to come. With `cumulative=False`, the series hold new cases.
    """
    predict = model_named(model)
    check_weeks(weeks)
    many = not isinstance(cases, pd.Series)
    tables = []
    problems: list[str] = []
    for location, series in named(cases).items():
        prefix = f"{location}: " * many
        try:
            history = repair(Reports.of(series, cumulative), complete)
            tables.append(_table(location, history, predict(history, weeks)))
        except ValueError as error:
            if not many:
                raise
            problems.append(f"{prefix}not forecast, since {error}")
            continue
        for note in history.notes:
            unused = predict is baseline and note not in history.reports.doubts
            suffix = " The baseline takes the reports without this repair." if unused else ""
            problems.append(
                Message("{prefix}{note}{suffix}", prefix=prefix, note=note, suffix=suffix)
                if many or unused
                else note
            )
    if not tables:
        raise ValueError(f"no series can be forecast. {problems[0]}")
    for problem in problems:
        warnings.warn(problem, ForecastWarning, stacklevel=2)
    return pd.concat(tables, ignore_index=True) if many else tables[0]


def model_named(name: str) -> Model:
    if str(name).lower() == "seihdr":
        raise ValueError(
            "SEIHDR needs hospital data, which cases do not give: choose another model"
        )
    if name not in ALL_MODELS:
        raise ValueError(f"there is no model {name!r}: choose from {', '.join(ALL_MODELS)}")
    return ALL_MODELS[name]


def check_weeks(weeks: int) -> None:
    if not isinstance(weeks, Integral) or not 1 <= weeks <= MAX_WEEKS:
        raise ValueError(f"weeks must be a whole number from 1 to {MAX_WEEKS}, not {weeks!r}")


def named(series: pd.Series | ManySeries) -> dict[str, pd.Series]:
    """Any collection of series, by location."""
    if isinstance(series, pd.Series):
        return {"unnamed" if series.name is None else str(series.name): series}
    if isinstance(series, pd.DataFrame | Mapping):
        pairs = list(series.items())
    else:
        listed = list(series) if isinstance(series, Iterable) else []
        pairs = [(one.name or i, one) for i, one in enumerate(listed) if isinstance(one, pd.Series)]
        if len(pairs) < len(listed):
            pairs = []
    if not pairs:
        raise ValueError(
            "give a pandas Series of running totals, such as epilib.read_cases returns, "
            "or a DataFrame, mapping or list of them"
        )
    found = {str(name): one for name, one in pairs}
    if len(found) < len(pairs):
        raise ValueError("two series have the same name: give each a name of its own")
    return found


def _table(location: str, history: History, quantiles: Array) -> pd.DataFrame:
    reference = np.datetime64(history.reports.date(history.reports.days[-1]), "us")
    horizon = np.arange(1, len(quantiles) + 1).repeat(len(LEVELS))
    return pd.DataFrame(
        {
            "reference_date": np.full(len(horizon), reference),
            "target": "inc case",
            "horizon": horizon,
            "target_end_date": reference + horizon * np.timedelta64(7, "D"),
            "location": location,
            "output_type": "quantile",
            "output_type_id": np.tile(LEVELS, len(quantiles)),
            "value": quantiles.ravel(),
        }
    )
