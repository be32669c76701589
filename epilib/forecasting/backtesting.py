"""Forecast from past dates, seeing nothing later, and keep what came beside each forecast."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from epilib.forecasting.baseline import baseline
from epilib.forecasting.forecasts import ManySeries, Model, check_weeks, model_named, named
from epilib.forecasting.learned.default import describe_in_batches, forecaster_of, rows_of
from epilib.forecasting.papers import sharing_fits
from epilib.forecasting.quantiles import ModelError, checked_quantiles
from epilib.forecasting.repair import ForecastWarning, History, Reports, repair
from epilib.forecasting.scores import LEVELS, QUANTILES
from epilib.models import Array, FitError

_KEYS = ["location", "reference_date", "phase", "model", "failed", "horizon", "outcome"]
_BATCH = 64  # dates whose histories are held at once
_LEVEL_WITHIN = 0.1  # a week that differs from the one before by less than this share is level


class Backtest(NamedTuple):
    """The result of `backtest`.

    Attributes
    ----------
    forecasts : DataFrame
        A row for each location, date, model and horizon, with its quantiles and the outcome.
    skipped : DataFrame
        The location, date and reason of every forecast that was not made or not scored.
    """

    forecasts: pd.DataFrame
    skipped: pd.DataFrame


def backtest(
    series: pd.Series | ManySeries,
    dates: Iterable,
    models: Iterable[str] | Mapping[str, Model] = ("default",),
    weeks: int = 4,
    *,
    min_days: int = 42,
    min_total: float = 1000,
    min_week: float = 100,
    n_jobs: int | None = None,
    cumulative: bool = True,
) -> Backtest:
    """Run the models, and always the baseline, on every series at every date.

    Parameters
    ----------
    series : Series, or a DataFrame, mapping or list of Series
        Running totals on a DatetimeIndex. Each is forecast alone.
    dates : iterable of dates
        A forecast starts at the last row in the week up to its date, and sees nothing later.
    models : iterable of str, or mapping of str to callable
        Names in `ALL_MODELS`, or your own models by name. A model takes a `History` and a number
        of weeks, and returns a row of 23 quantiles for each week. If it raises `FitError`, that
        forecast is marked `failed`, and gets the baseline's quantiles.
    weeks : int
        How many weeks to forecast, from 1 to 8.
    min_days, min_total, min_week
        A forecast needs this many days since the first case, cases in all, and cases in the last
        week.
    n_jobs : int, optional
        The number of workers for joblib, which gets one task for each series.
    cumulative : bool
        False if the series hold new cases.

    Returns
    -------
    Backtest
        The forecasts beside what came, and the reasons for those that were skipped.

    Raises
    ------
    ModelError
        If a model returns anything but finite, ordered quantiles.

    References
    ----------
    docs/forecasting.md shows how to score the result.

    Examples
    --------
    >>> totals = pd.Series(range(0, 10_000, 100), pd.date_range("2020-03-01", periods=100))
    >>> run = backtest(totals, ["2020-03-08", "2020-05-03"], weeks=1)
    >>> run.forecasts.model.tolist(), run.forecasts.outcome.tolist()
    (['default', 'baseline'], [700.0, 700.0])
    >>> run.skipped.reason.tolist()
    ['there are too few days or cases']
    """
    check_weeks(weeks)
    if not isinstance(models, Mapping):
        names = [models] if isinstance(models, str) else models
        models = {name: model_named(name) for name in names}
    task = _Task(
        dates=_forecast_dates(dates),
        models={**models, "baseline": baseline},
        weeks=weeks,
        min_days=min_days,
        min_total=min_total,
        min_week=min_week,
        cumulative=cumulative,
    )
    by_location = named(series)
    _warn_of_doubts(by_location, cumulative)
    done = Parallel(n_jobs)(delayed(task.run)(*pair) for pair in by_location.items())

    tables = [table for table, _ in done]
    with_rows = [table for table in tables if len(table)]
    skipped = [row for _, rows in done for row in rows]
    return Backtest(
        pd.concat(with_rows or tables[:1], ignore_index=True),
        pd.DataFrame(skipped, columns=["location", "date", "reason"]),
    )


def _forecast_dates(dates: Iterable) -> pd.DatetimeIndex:
    """As whole days, in order, and each once."""
    days = pd.DatetimeIndex(list(dates) if pd.api.types.is_list_like(dates) else [dates])
    days = days.tz_localize(None).normalize().unique().sort_values()
    if not len(days) or days.hasnans:
        raise ValueError("dates must be one or more forecast dates, such as ['2020-04-04']")
    return days


def _warn_of_doubts(by_location: Mapping[str, pd.Series], cumulative: bool) -> None:
    """Warn here, since a worker's warnings would not reach the caller."""
    for location, cases in by_location.items():
        try:
            doubts = Reports.of(cases, cumulative).doubts
        except ValueError:  # `skipped` will give the reason
            continue
        for doubt in doubts:
            warnings.warn(f"{location}: {doubt}", ForecastWarning, stacklevel=3)


class _Trial(NamedTuple):
    """One series on one date."""

    history: History
    outcome: Array  # the weeks that followed
    ready: dict[str, Array]  # the quantiles, by model, that were worked out for many dates at once


class _Task(NamedTuple):
    """The arguments of `backtest`, which are the same for every series."""

    dates: pd.DatetimeIndex
    models: Mapping[str, Model]
    weeks: int
    min_days: int
    min_total: float
    min_week: float
    cumulative: bool

    def run(self, location: str, cases: pd.Series) -> tuple[pd.DataFrame, list[tuple]]:
        """One series' forecasts, and its rows for `skipped`."""
        rows = []
        quantiles = []
        skipped = []
        reference_dates = set()
        models = sharing_fits(self.models)
        for date, trial in zip(self.dates, self._on_each_date(cases), strict=True):
            if isinstance(trial, str):
                skipped.append((location, date, trial))
                continue
            reports = trial.history.reports
            reference_date = reports.date(reports.days[-1])
            if reference_date in reference_dates:
                skipped.append((location, date, "there is no new row since the date before"))
                continue
            try:
                made = self._forecasts(models, trial)
            except ModelError as error:
                raise ModelError(f"for {location} on {date:%Y-%m-%d}, {error}") from None
            except ValueError as error:
                skipped.append((location, date, str(error)))
                continue
            reference_dates.add(reference_date)

            key = (location, pd.Timestamp(reference_date), _phase(trial.history))
            for name, (failed, values) in made.items():
                for horizon, outcome in enumerate(trial.outcome, start=1):
                    rows.append((*key, name, failed, horizon, outcome))
                quantiles.append(values)
        numbers = pd.DataFrame(np.reshape(quantiles, (-1, len(LEVELS))), columns=QUANTILES)
        return pd.concat([pd.DataFrame(rows, columns=_KEYS), numbers], axis=1), skipped

    def _on_each_date(self, cases: pd.Series) -> Iterator[_Trial | str]:
        """A trial, or the reason why there is none."""
        try:
            reports = Reports.of(cases, self.cumulative)
        except ValueError as error:
            yield from [str(error)] * len(self.dates)
            return
        days = [(date - reports.origin).days for date in self.dates]
        for first in range(0, len(days), _BATCH):
            batch: list[_Trial | str] = []
            for day in days[first : first + _BATCH]:
                try:
                    batch.append(self._trial(reports, day))
                except ValueError as error:
                    batch.append(str(error))
            self._run_networks([trial for trial in batch if isinstance(trial, _Trial)])
            yield from batch

    def _trial(self, reports: Reports, day: int) -> _Trial:
        """The history on that day, and the weeks that followed. The error says why if not."""
        known = reports.until(day)
        if not len(known.days) or known.days[-1] <= day - 7:
            raise ValueError("there is no row in the week up to the date")
        last_day = known.days[-1]
        total = known.totals[-1]
        days_with_cases = last_day - known.days[np.argmax(known.totals > 0)]
        last_week = total - known.on(last_day - 7)
        if days_with_cases < self.min_days or total < self.min_total or last_week < self.min_week:
            raise ValueError("there are too few days or cases")
        if last_day + 7 * self.weeks > reports.days[-1]:
            raise ValueError("the outcome is past the end of the series")
        outcome = np.diff(reports.on(last_day + 7 * np.arange(self.weeks + 1)))
        if outcome.min() < 0:
            raise ValueError("the outcome has a negative week")
        return _Trial(repair(known), outcome, ready={})

    def _run_networks(self, trials: list[_Trial]) -> None:
        """Fill in `ready`. The networks share their inputs, and no trial affects another."""
        networks = {
            name: network
            for name, model in self.models.items()
            if (network := forecaster_of(model)) is not None
        }
        if not networks or not trials:
            return
        description = describe_in_batches(rows_of([trial.history for trial in trials]))
        for name, network in networks.items():
            made = network.quantiles(*description)
            sound = np.isfinite(made).all() and (np.diff(made) >= 0).all()
            if not sound:  # then each is made alone, and `checked_quantiles` says what is wrong
                continue
            for trial, quantiles in zip(trials, made, strict=True):
                trial.ready[name] = quantiles[: self.weeks]

    def _forecasts(
        self, models: Mapping[str, Model], trial: _Trial
    ) -> dict[str, tuple[bool, Array]]:
        """For each model, whether it failed, and its quantiles."""
        fallback = baseline(trial.history, self.weeks)
        made = {}
        for name, model in models.items():
            if name in trial.ready:
                made[name] = (False, trial.ready[name])
                continue
            try:
                returned = fallback if model is baseline else model(trial.history, self.weeks)
                made[name] = (False, checked_quantiles(name, returned, self.weeks))
            except FitError:
                made[name] = (True, fallback)
        return made


def _phase(history: History) -> str:
    """By the last week against the one before, which a forecaster can know."""
    last_week = history.daily[-7:].sum()
    week_before = history.daily[-14:-7].sum()
    if last_week > (1 + _LEVEL_WITHIN) * week_before:
        return "rising"
    if last_week < (1 - _LEVEL_WITHIN) * week_before:
        return "falling"
    return "level"
