"""The `covid2020` forecast: one regression, shared by all series, learnt on COVID-19 in 2020.

    quantile of the log change in weekly cases = centre + exp(spread) · shape

`centre` and `spread` are linear in the features, and `shape` has a number for each quantile level.
Each horizon has its own coefficients. `learn` finds them, and coefficients.csv ships them.
A *growth* is the logarithm of a week's cases over those of the week before.

The constants below were chosen on the data of 2020 alone. The shipped coefficients depend on
them, so a change to any of them calls for learning the coefficients again.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib.forecasting.repair import History, Reports, repair
from epilib.forecasting.scores import LEVELS
from epilib.models import Array

MAX_WEEKS = 8
OFFSET = 2.0  # added to a weekly count before its log is taken, so that zero has one
EVERY = 9  # days between examples: not 7, so that they fall on every day of the week
WEIGHT = 0.4  # an example counts as its weekly cases to this power
DECIMALS = 3  # of the coefficients

# The features.
_WEEKLY_SPACING = 4  # days between rows, from which a series counts as weekly
_GROWTHS = 5  # the latest weekly growths that the features use
_DAYS_SEEN = 7 * (_GROWTHS + 1)
_STEEPEST_GROWTH = 1.2  # a steeper growth is cut to this, which is 3.3-fold in a week
_HIGHEST_LOG_COUNT = 12  # about 160,000 cases a week: a larger count says no more
_LOG_COUNT_UNIT = 10  # brings the log count to the size of the other features
_GROWTH_LIMIT = 0.25  # a damped growth levels off here
_CHANGE_LIMIT = 0.15  # and a damped change in growth here
_HALVING_NOISE = 0.3  # the daily noise at which a change in growth counts half
_LEAST_WEEKLY_NOISE = 0.03  # added to the noise, so that a smooth series has a log
_LEAST_DAILY_NOISE = 0.05

# Wide bands on a log scale can reach absurd counts. So a forecast may grow 20-fold in its first
# week, and double in each later one.
_LARGEST_CHANGE = np.log(20 * 2 ** np.arange(MAX_WEEKS))

# The examples.
_LEAST_TOTAL = 100  # a series with fewer cases gives no example
_OUTBREAK_CASES = 20  # examples begin two weeks after the total reaches this
_LEAST_DAYS = 21  # and three weeks or more into the series

# The fit.
_ROUNDS = 20
_ROUNDED_CORNER = 0.2  # in spreads: smaller residuals count as squares, which keeps weights finite
_LARGEST_RESIDUAL = 6  # in spreads: a larger one pulls the spread no harder
_STEP_LENGTH = 0.7  # the share of a full scoring step that a round takes


def kind(history: History) -> str:
    """Say which set of coefficients suits the series.

    Parameters
    ----------
    history : History
        The repaired series.

    Returns
    -------
    str
        "daily" or "weekly", by the usual spacing of its latest rows.

    Examples
    --------
    >>> totals = pd.Series(range(0, 600, 100), pd.date_range("2023", periods=6, freq="W"))
    >>> kind(repair(Reports.of(totals)))
    'weekly'
    """
    return "daily" if history.spacing < _WEEKLY_SPACING else "weekly"


def features(history: History) -> tuple[dict[str, float], dict[str, float]]:
    """Describe the last six weeks of a series by the terms of the two regressions.

    Parameters
    ----------
    history : History
        The repaired series. A shorter one is taken to have been level before its first week.

    Returns
    -------
    centre, spread : dict of str to float
        The terms by name, in the order of their coefficients. They depend on the `kind` of series.

    Examples
    --------
    >>> steady = pd.Series(range(0, 6000, 100), pd.date_range("2023", periods=60))
    >>> centre, spread = features(repair(Reports.of(steady)))
    >>> centre["growth"]
    0.0
    """
    known = history.daily[-_DAYS_SEEN:]
    before_the_series = np.full(_DAYS_SEEN - len(known), known[:7].mean())
    daily = np.concatenate([before_the_series, known])

    growths = [_growth(daily, weeks_ago=weeks) for weeks in range(_GROWTHS)]
    growth = growths[0]
    change_in_growth = growth - growths[1]
    last_week = daily[-7:].sum()
    log_count = min(math.log(last_week + OFFSET), _HIGHEST_LOG_COUNT) / _LOG_COUNT_UNIT
    last_three_weeks = daily[-21:].sum()

    centre = {
        "constant": 1.0,
        "growth": growth,
        "growth, times the log of the week's count": growth * log_count,
        "growth 1 week ago, damped": _damped(growths[1], _GROWTH_LIMIT),
        "growth 3 weeks ago": growths[3],
        "size of the change in growth": abs(change_in_growth),
    }
    spread = {
        "constant": 1.0,
        "log of the week's count": log_count,
        "size of the growth": abs(growth),
        "no recent case": 1 / (1 + last_three_weeks),
    }

    if kind(history) == "weekly":
        weekly_noise = np.abs(np.diff(growths)).mean()
        centre["growth, damped"] = _damped(growth, _GROWTH_LIMIT)
        spread["log of the weekly noise"] = math.log(weekly_noise + _LEAST_WEEKLY_NOISE)
        return centre, spread

    daily_noise = _daily_noise(daily)
    noise_penalty = 1 + (daily_noise / _HALVING_NOISE) ** 2
    trusted_change = _damped(change_in_growth, _CHANGE_LIMIT) / noise_penalty
    top_day_over_mean = (daily[-7:].max() + 1) / (last_week / 7 + 1)
    centre["growth of the last 3 days, damped"] = _damped(_growth(daily, days=3), _GROWTH_LIMIT)
    centre["growth of the last day, beyond the week's"] = _growth(daily, days=1) - growth
    centre["change in growth, if the noise is low"] = trusted_change
    spread["log of the daily noise"] = math.log(daily_noise + _LEAST_DAILY_NOISE)
    spread["log of the week's top day over its mean"] = math.log(top_day_over_mean)
    return centre, spread


def _growth(daily: Array, days: int = 7, weeks_ago: int = 0) -> float:
    """The log of the cases on some days over those on the same weekdays a week earlier."""
    end = len(daily) - 7 * weeks_ago
    start = end - days
    cases = daily[start:end].sum()
    a_week_earlier = daily[start - 7 : end - 7].sum()
    offset = OFFSET * days / 7
    growth = math.log((cases + offset) / (a_week_earlier + offset))
    return min(max(growth, -_STEEPEST_GROWTH), _STEEPEST_GROWTH)


def _damped(value: float, limit: float) -> float:
    """The value where it is small, levelling off at plus or minus the limit."""
    return limit * math.tanh(value / limit)


def _daily_noise(daily: Array) -> float:
    """The scatter of the last four weeks' log counts that no trend or weekday explains."""
    logs = np.log(daily[-28:] + 1)
    over_a_week_earlier = logs[7:] - logs[:-7]
    return np.abs(np.diff(over_a_week_earlier)).mean()


class Learned:
    """A set of coefficients as a model: call it with a history and a number of weeks.

    Parameters
    ----------
    table : pandas.DataFrame
        The coefficients, with rows of (data, part, term) and a column for each horizon. It is
        kept as the attribute `table`.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        groups = table.groupby(level=["data", "part"], sort=False)
        self._parts = {key: rows.to_numpy() for key, rows in groups}

    def __call__(self, history: History, weeks: int) -> Array:
        data = kind(history)
        centre_terms, spread_terms = features(history)
        centre = list(centre_terms.values()) @ self._parts[data, "centre"]
        spread = list(spread_terms.values()) @ self._parts[data, "spread"]
        shape = self._parts[data, "shape"]

        change = (centre + np.exp(spread) * shape).T  # by week and level
        change = np.minimum(change, _LARGEST_CHANGE[:, None])
        last_week = history.daily[-7:].sum()
        quantiles = (last_week + OFFSET) * np.exp(change[:weeks]) - OFFSET
        return np.maximum(quantiles, 0)


@cache
def shipped() -> Learned:
    """Read the coefficients that come with the package.

    Returns
    -------
    Learned
        The model that `covid2020` uses.

    Examples
    --------
    >>> shipped().table.columns[0]
    'week 1'
    """
    path = Path(__file__).with_name("coefficients.csv")
    return Learned(pd.read_csv(path, index_col=["data", "part", "term"]))


def covid2020(history: History, weeks: int) -> Array:
    """Forecast with the shipped coefficients.

    Parameters
    ----------
    history : History
        The repaired series.
    weeks : int
        How many weeks to forecast, up to `MAX_WEEKS`.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Examples
    --------
    >>> steady = pd.Series(range(0, 6000, 100), pd.date_range("2023", periods=60))
    >>> covid2020(repair(Reports.of(steady)), weeks=4).shape
    (4, 23)
    """
    return shipped()(history, weeks)


@dataclass(frozen=True, eq=False)
class Examples:
    """Past forecast dates of one kind of data, with a row for each in every attribute.

    Attributes
    ----------
    location : ndarray
        The name of the series.
    centre, spread : pandas.DataFrame
        The `features` on that date.
    change : ndarray
        The log change in weekly cases that came, with a column for each horizon. It is missing
        where the week is negative, or past the end of the series.
    weight : ndarray
        How much the example counts in the fit.
    """

    location: np.ndarray
    centre: pd.DataFrame
    spread: pd.DataFrame
    change: Array
    weight: Array


class _Example(NamedTuple):
    location: str
    centre: dict[str, float]
    spread: dict[str, float]
    change: Array
    weight: float


def examples(series: Mapping[str, pd.Series]) -> dict[str, Examples]:
    """Collect examples from daily series, each taken as it is and as if it had a row a week.

    Parameters
    ----------
    series : mapping of str to pandas.Series
        Daily running totals, by location.

    Returns
    -------
    dict of str to Examples
        The examples of each `kind` of data.

    Examples
    --------
    >>> steady = pd.Series(range(0, 6000, 100), pd.date_range("2023", periods=60))
    >>> examples({"here": steady})["daily"].change.shape
    (4, 8)
    """
    found: dict[str, list[_Example]] = {"daily": [], "weekly": []}
    for location, cases in series.items():
        for history, weeks_that_came in _past_dates(Reports.of(cases)):
            centre, spread = features(history)
            level = history.daily[-7:].sum() + OFFSET
            change = np.log((weeks_that_came + OFFSET) / level)
            found[kind(history)].append(_Example(location, centre, spread, change, level**WEIGHT))
    return {data: _stacked(rows) for data, rows in found.items()}


def _past_dates(reports: Reports) -> Iterator[tuple[History, Array]]:
    """For every ninth day, its daily and then its weekly history, with the weeks that came."""
    if reports.totals.max() < _LEAST_TOTAL:
        return
    outbreak_day = reports.days[np.argmax(reports.totals >= _OUTBREAK_CASES)]
    first_day = max(outbreak_day + 14, _LEAST_DAYS)
    last_day = reports.days[-1]
    for day in range(first_day, last_day - 6, EVERY):  # at least a week must follow
        week_ends = day + 7 * np.arange(MAX_WEEKS + 1)
        weeks_that_came = np.diff(reports.on(week_ends))
        unusable = (weeks_that_came < 0) | (week_ends[1:] > last_day)
        weeks_that_came[unusable] = np.nan
        yield repair(reports.until(day)), weeks_that_came

        weekly_days = np.arange(day % 7, day + 1, 7)
        weekly_reports = Reports(
            origin=reports.origin,
            days=weekly_days - weekly_days[0],
            totals=reports.on(weekly_days),
        )
        yield repair(weekly_reports), weeks_that_came


def _stacked(rows: list[_Example]) -> Examples:
    if not rows:
        raise ValueError(
            f"the series give no example: one must have {_LEAST_TOTAL} cases, in daily rows that "
            "span four weeks or more"
        )
    return Examples(
        location=np.array([row.location for row in rows]),
        centre=pd.DataFrame([row.centre for row in rows]),
        spread=pd.DataFrame([row.spread for row in rows]),
        change=np.array([row.change for row in rows]),
        weight=np.array([row.weight for row in rows]),
    )


def learn(found: Mapping[str, Examples], leave_out: Collection[str] = ()) -> Learned:
    """Fit the coefficients of every horizon, for both kinds of data.

    Parameters
    ----------
    found : mapping of str to Examples
        What `examples` returns.
    leave_out : collection of str
        Locations whose examples are not used, so that the model can be tested on them.

    Returns
    -------
    Learned
        The model, with its coefficients rounded to `DECIMALS`.

    Examples
    --------
    >>> from epilib.datasets import pinned
    >>> countries = pinned.johns_hopkins().loc[:"2020-12-31", ["Belarus", "Chile", "Italy"]]
    >>> model = learn(examples(dict(countries.items())), leave_out=["Italy"])
    >>> model.table.index.equals(shipped().table.index)
    True
    """
    tables = {data: _coefficients(cases, leave_out) for data, cases in found.items()}
    table = pd.concat(tables, names=["data", "part", "term"])
    return Learned(table.round(DECIMALS) + 0.0)  # adding zero turns −0.0 into 0.0


def _coefficients(cases: Examples, leave_out: Collection[str]) -> pd.DataFrame:
    """The table of one kind of data: rows of (part, term), and a column for each horizon."""
    allowed = ~np.isin(cases.location, list(leave_out))
    columns = {}
    for week, change in enumerate(cases.change.T, start=1):
        rows = allowed & ~np.isnan(change)
        columns[f"week {week}"] = _fit(
            centre_terms=cases.centre.to_numpy()[rows],
            spread_terms=cases.spread.to_numpy()[rows],
            change=change[rows],
            weight=cases.weight[rows],
        )
    labels = [("centre", term) for term in cases.centre.columns]
    labels += [("spread", term) for term in cases.spread.columns]
    labels += [("shape", f"quantile {level:g}") for level in LEVELS]
    return pd.DataFrame(columns, index=pd.MultiIndex.from_tuples(labels))


def _fit(centre_terms: Array, spread_terms: Array, change: Array, weight: Array) -> Array:
    """The coefficients of the centre and of the spread, and then the shape, in one vector.

    Each round takes a step of iteratively reweighted least squares towards the median regression
    of the change, and a step of Fisher scoring for the log of the mean absolute residual. The
    shape is the weighted quantiles of the scaled residuals.
    """
    centre: np.ndarray = np.zeros(centre_terms.shape[1])
    spread = np.zeros(spread_terms.shape[1])
    weighted_spread_terms = spread_terms.T * weight
    scoring = np.linalg.solve(weighted_spread_terms @ spread_terms, weighted_spread_terms)

    residuals = change
    for _ in range(_ROUNDS):
        scale = np.exp(spread_terms @ spread)
        residual_size = np.sqrt(residuals**2 + (_ROUNDED_CORNER * scale) ** 2)
        weighted_terms = centre_terms.T * (weight / scale / residual_size)
        centre = np.linalg.solve(weighted_terms @ centre_terms, weighted_terms @ change)

        residuals = change - centre_terms @ centre
        scaled_size = np.minimum(np.abs(residuals) / scale, _LARGEST_RESIDUAL)
        spread += _STEP_LENGTH * scoring @ (scaled_size - 1)

    scaled_residuals = residuals / np.exp(spread_terms @ spread)
    shape = np.quantile(scaled_residuals, LEVELS, weights=weight, method="inverted_cdf")
    return np.concatenate([centre, spread, shape])
