"""Forecast from past dates, seeing nothing later, and keep what came beside each forecast."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from epilib.forecasting.baseline import baseline
from epilib.forecasting.forecasts import ManySeries, Model, check_weeks, model_named, named
from epilib.forecasting.learned.default import prepare
from epilib.forecasting.papers import sharing_fits
from epilib.forecasting.quantiles import ModelError, checked_quantiles
from epilib.forecasting.repair import ForecastWarning, History, Reports, repair
from epilib.forecasting.scores import LEVELS, QUANTILES
from epilib.models import Array, FitError

_KEYS = ["location", "reference_date", "phase", "model", "failed", "horizon", "outcome"]
_BATCH = 64  # dates whose histories are held at once


class Backtest(NamedTuple):
    """`forecasts` has a row for each location, date, model and horizon, with its quantiles.

    `skipped` has the location, date and reason of every forecast that was not made or not scored.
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

    A forecast needs `min_days` since the first case, `min_total` cases, and `min_week` in the
    last week. A failed fit is marked `failed`, and gets the baseline's quantiles. Each series is
    one task for joblib, so `n_jobs` or a `joblib.parallel_config` spreads them over workers.
    With `cumulative=False`, the series hold new cases. A model that returns anything but finite,
    ordered quantiles stops the back-test with a `ModelError`.
    """
    check_weeks(weeks)
    if not isinstance(models, Mapping):
        models = {m: model_named(m) for m in ([models] if isinstance(models, str) else models)}
    days = pd.DatetimeIndex(list(dates) if pd.api.types.is_list_like(dates) else [dates])
    days = days.tz_localize(None).normalize().unique().sort_values()
    if not len(days) or days.hasnans:
        raise ValueError("dates must be one or more forecast dates, such as ['2020-04-04']")
    task = _Task(
        days, {**models, "baseline": baseline}, weeks, min_days, min_total, min_week, cumulative
    )
    by_location = named(series)
    _warn_of_doubts(by_location, cumulative)
    done = Parallel(n_jobs)(delayed(task.run)(*pair) for pair in by_location.items())
    found = [forecasts for forecasts, _ in done if len(forecasts)]
    return Backtest(
        pd.concat(found or [done[0][0]], ignore_index=True),
        pd.DataFrame([r for _, rows in done for r in rows], columns=["location", "date", "reason"]),
    )


def _warn_of_doubts(by_location: Mapping[str, pd.Series], cumulative: bool) -> None:
    """Warn here, since a worker's warnings would not reach the caller."""
    for location, cases in by_location.items():
        try:
            doubts = Reports.of(cases, cumulative).doubts
        except ValueError:  # `skipped` will give the reason
            continue
        for doubt in doubts:
            warnings.warn(f"{location}: {doubt}", ForecastWarning, stacklevel=3)


class _Task(NamedTuple):
    dates: pd.DatetimeIndex
    models: Mapping[str, Model]
    weeks: int
    min_days: int
    min_total: float
    min_week: float
    cumulative: bool

    def run(self, location: str, cases: pd.Series) -> tuple[pd.DataFrame, list[tuple]]:
        rows, quantiles, skipped, seen = [], [], [], set()
        models = sharing_fits(self.models)
        for date, known in zip(self.dates, self._on_each_date(cases), strict=True):
            if isinstance(known, str):
                skipped.append((location, date, known))
                continue
            history, outcome = known
            try:
                reference = history.reports.date(history.reports.days[-1])
                if reference in seen:
                    raise ValueError("there is no new row since the date before")
                made = self._forecasts(models, history)
            except ModelError as error:
                raise ModelError(f"for {location} on {date:%Y-%m-%d}, {error}") from None
            except ValueError as error:
                skipped.append((location, date, str(error)))
                continue
            seen.add(reference)
            key = location, pd.Timestamp(reference), _phase(history)
            for name, (failed, values) in made.items():
                rows += [(*key, name, failed, h, came) for h, came in enumerate(outcome, start=1)]
                quantiles.append(values)
        numbers = pd.DataFrame(np.reshape(quantiles, (-1, len(LEVELS))), columns=QUANTILES)
        return pd.concat([pd.DataFrame(rows, columns=_KEYS), numbers], axis=1), skipped

    def _on_each_date(self, cases: pd.Series) -> Iterator[tuple[History, Array] | str]:
        """What `_known` gives, or why there is no forecast."""
        try:
            reports = Reports.of(cases, self.cumulative)
        except ValueError as error:
            yield from [str(error)] * len(self.dates)
            return
        days = [(date - reports.origin).days for date in self.dates]
        for first in range(0, len(days), _BATCH):
            batch: list[tuple[History, Array] | str] = []
            for day in days[first : first + _BATCH]:
                try:
                    batch.append(self._known(reports, day))
                except ValueError as error:
                    batch.append(str(error))
            prepare(self.models.values(), [one[0] for one in batch if not isinstance(one, str)])
            yield from batch

    def _known(self, reports: Reports, day: int) -> tuple[History, Array]:
        """The history on that day, and the weeks that followed; or why there is no forecast."""
        known = reports.until(day)
        if not len(known.days) or known.days[-1] <= day - 7:
            raise ValueError("there is no row in the week up to the date")
        day, total = known.days[-1], known.totals[-1]
        if (
            day - known.days[np.argmax(known.totals > 0)] < self.min_days
            or total < self.min_total
            or total - known.on(day - 7) < self.min_week
        ):
            raise ValueError("there are too few days or cases")
        if day + 7 * self.weeks > reports.days[-1]:
            raise ValueError("the outcome is past the end of the series")
        outcome = np.diff(reports.on(day + 7 * np.arange(self.weeks + 1)))
        if outcome.min() < 0:
            raise ValueError("the outcome has a negative week")
        return repair(known), outcome

    def _forecasts(
        self, models: Mapping[str, Model], history: History
    ) -> dict[str, tuple[bool, Array]]:
        made, fallback = {}, baseline(history, self.weeks)
        for name, model in models.items():
            try:
                returned = fallback if model is baseline else model(history, self.weeks)
                made[name] = False, checked_quantiles(name, returned, self.weeks)
            except FitError:
                made[name] = True, fallback
        return made


def _phase(history: History) -> str:
    """By the last week against the one before, which a forecaster can know: 10% either way."""
    week, before = history.daily[-7:].sum(), history.daily[-14:-7].sum()
    return "rising" if week > 1.1 * before else "falling" if week < 0.9 * before else "level"
