"""The models by name, and their forecasts as the forecast hubs' table."""

import warnings
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from epilib._messages import Message
from epilib.forecasting.baseline import baseline
from epilib.forecasting.learned.covid2020 import covid2020
from epilib.forecasting.learned.default import (
    MAX_WEEKS,
    default,
)
from epilib.forecasting.papers import METHODS, with_bands
from epilib.forecasting.pooling import Groups, default_quantiles, group_places, last_date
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
    pool: bool = False,
) -> pd.DataFrame:
    """Forecast the new cases in each of the next weeks.

    Parameters
    ----------
    cases : Series, or a DataFrame, mapping or list of Series
        Running totals on a DatetimeIndex. Among many series, one that cannot be forecast is left
        out with a warning. One call for all of them is much faster than a call for each.
    model : str
        A name in `epilib.forecasting.ALL_MODELS`.
    weeks : int
        How many weeks to forecast, from 1 to 8, counted from each series' last row.
    complete : bool
        Take a sudden fall at the end as real, and not as reports that are still to come.
    cumulative : bool
        False if the series hold new cases.
    pool : bool
        True if the series are places with one disease and one measure, which then inform each
        other's forecasts. It needs the default model, and three places that end on the same day.

    Returns
    -------
    DataFrame
        A hubverse table, with 23 quantiles for each location and week. For many series, its
        `attrs` hold `pooled` (the locations that were pooled), `totals` (any that was left out as
        the sum of the others), `notes` (each location's repairs) and `failed` (the reason, for
        each location that has no forecast).

    Warns
    -----
    ForecastWarning
        For each repair of a series, and for each series that is left out.

    Raises
    ------
    ValueError
        If no series can be forecast. For one series, a paper's method with no valid fit raises
        `FitError`.

    References
    ----------
    docs/forecasting.md describes the table, and docs/default-forecast.md the default and pooling.

    Examples
    --------
    >>> totals = pd.Series(range(0, 2800, 100), pd.date_range("2020-03-01", periods=28))
    >>> table = forecast(totals, "baseline", weeks=2)
    >>> table[table.output_type_id == 0.5].value.tolist()
    [700.0, 700.0]
    """
    predict = model_named(model)
    check_weeks(weeks)
    _check_pool(pool, model)
    many = not isinstance(cases, pd.Series)
    by_location = named(cases)

    histories = {}
    errors: dict[str, ValueError] = {}
    for location, series in by_location.items():
        try:
            histories[location] = repair(Reports.of(series, cumulative), complete)
        except ValueError as error:
            errors[location] = error
    groups = group_places(histories) if pool else Groups([], [])
    if predict is default:
        quantiles = default_quantiles(histories, groups.pooled, weeks)
    else:
        quantiles, failed_fits = _one_by_one(predict, histories, weeks)
        errors |= failed_fits
    if errors and not many:
        raise next(iter(errors.values()))

    account = _Account(
        notes={name: _notes(histories[name], predict) for name in histories if name in quantiles},
        failed={name: _reason(errors[name]) for name in by_location if name in errors},
    )
    problems = [text for location in by_location for text in account.of(location, many)]
    if not quantiles:
        raise ValueError(Message("no series can be forecast. {first}", first=problems[0]))
    for problem in problems:
        warnings.warn(problem, ForecastWarning, stacklevel=2)

    made = {name: history for name, history in histories.items() if name in quantiles}
    table = _table(made, np.array([quantiles[name] for name in made]))
    if many:
        table.attrs = {
            "pooled": _SharedList(name for group in groups.pooled for name in group),
            "totals": groups.totals,
            "notes": _SharedDict(account.notes),
            "failed": _SharedDict(account.failed),
        }
    return table


def _check_pool(pool: bool, model: str) -> None:
    if not isinstance(pool, bool | np.bool_):
        raise ValueError(f"pool must be True or False, not {pool!r}")
    if pool and model != "default":
        raise ValueError(
            f"only the default model can pool places: leave out pool=True, or model={model!r}"
        )


def _one_by_one(
    predict: Model, histories: Mapping[str, History], weeks: int
) -> tuple[dict[str, Array], dict[str, ValueError]]:
    """Any model's quantiles by location, and its errors where it has none."""
    found = {}
    errors = {}
    for location, history in histories.items():
        try:
            found[location] = predict(history, weeks)
        except ValueError as error:
            errors[location] = error
    return found, errors


def _notes(history: History, predict: Model) -> list[str]:
    if predict is not baseline:
        return history.notes
    unused = "{note} The baseline takes the reports without this repair."
    doubts = history.reports.doubts
    return [note if note in doubts else Message(unused, note=note) for note in history.notes]


def _reason(error: ValueError) -> str:
    """The error's text, as a `Message` if it is one."""
    is_message = error.args and isinstance(error.args[0], Message)
    return error.args[0] if is_message else str(error)


class _Account(NamedTuple):
    """By location: the repairs of those that were forecast, and why the others were not."""

    notes: dict[str, list[str]]
    failed: dict[str, str]

    def of(self, location: str, among_many: bool) -> list[str]:
        """What to warn of."""
        if location in self.failed:
            template = "{location}: not forecast, since {reason}"
            return [Message(template, location=location, reason=self.failed[location])]
        notes = self.notes[location]
        if not among_many:
            return notes
        return [Message("{location}: {note}", location=location, note=note) for note in notes]


class _Shared:
    """pandas copies `attrs` at every operation, which for thousands of places would be slow."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


class _SharedList(_Shared, list):
    pass


class _SharedDict(_Shared, dict):
    pass


def model_named(name: str) -> Model:
    """The model of that name in `ALL_MODELS`, or an error that lists the names."""
    if str(name).lower() == "seihdr":
        raise ValueError(
            "SEIHDR needs hospital data, which cases do not give: choose another model"
        )
    if name not in ALL_MODELS:
        raise ValueError(f"there is no model {name!r}: choose from {', '.join(ALL_MODELS)}")
    return ALL_MODELS[name]


def check_weeks(weeks: int) -> None:
    """Refuse a number of weeks that the models do not reach."""
    if not isinstance(weeks, Integral) or not 1 <= weeks <= MAX_WEEKS:
        raise ValueError(f"weeks must be a whole number from 1 to {MAX_WEEKS}, not {weeks!r}")


def named(series: pd.Series | ManySeries) -> dict[str, pd.Series]:
    """Any collection of series, by location."""
    if isinstance(series, pd.Series):
        return {"unnamed" if series.name is None else str(series.name): series}
    if isinstance(series, pd.DataFrame | Mapping):
        pairs = list(series.items())
    else:
        listed: list = list(series) if isinstance(series, Iterable) else []
        all_are_series = all(isinstance(one, pd.Series) for one in listed)
        pairs = [(one.name or k, one) for k, one in enumerate(listed)] if all_are_series else []
    if not pairs:
        raise ValueError(
            "give a pandas Series of running totals, such as epilib.read_cases returns, "
            "or a DataFrame, mapping or list of them"
        )
    found = {str(name): one for name, one in pairs}
    if len(found) < len(pairs):
        raise ValueError("two series have the same name: give each a name of its own")
    return found


def _table(histories: Mapping[str, History], quantiles: Array) -> pd.DataFrame:
    """The hubs' table, from quantiles by location, week and level."""
    locations, weeks, levels = quantiles.shape
    last_dates = [last_date(history.reports) for history in histories.values()]
    reference_date = np.array(last_dates, dtype="datetime64[us]").repeat(weeks * levels)
    horizon = np.tile(np.arange(1, weeks + 1).repeat(levels), locations)
    return pd.DataFrame(
        {
            "reference_date": reference_date,
            "target": "inc case",
            "horizon": horizon,
            "target_end_date": reference_date + horizon * np.timedelta64(7, "D"),
            "location": pd.Index(list(histories)).repeat(weeks * levels),
            "output_type": "quantile",
            "output_type_id": np.tile(LEVELS, locations * weeks),
            "value": quantiles.ravel(),
        }
    )
