"""Fit a model to the new cases of one wave, with 95% intervals."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from epilib.inference.intervals import CUTOFF, CountFit, Interval, fit_counts
from epilib.inference.one_wave import shape, wave_models
from epilib.inference.one_wave.refusals import (
    NoFinalSizeError,
    PeakNotPassedError,
    PoorFitError,
    TooFewReportsError,
)
from epilib.inference.one_wave.result import Solution
from epilib.inference.one_wave.span import WEEK, Span
from epilib.inference.one_wave.wave_models import WaveModel
from epilib.inference.search import Box, Ranges, minimise
from epilib.models.checks import Array

PREFERRED_COUNTS = 11  # quiet weeks before the wave are kept if there would be fewer without them
FEWEST_SPARE_COUNTS = 1  # beyond one for each parameter
FEWEST_REPORTS_AFTER_PEAK = 2  # one low report may be incomplete, and a 0 may be missing
LONG_AFTER_HIGHEST_WEEK = 21  # days
LONG_AFTER_FITTED_PEAK = 14  # days
MOST_MISPLACED = 1 / 3  # of the cases, beyond what chance would misplace
ENDED = 0.01  # the most of its cases to come that a run may put in its last week
# An upper end of this many times the cases so far is set by the search's limits, not by the data.
AS_GOOD_AS_OPEN = 30
NOISY_SPANS = 3  # the noise of the reports to come is summed over this many lengths of the span


def by_likelihood(
    make_model: Callable[..., WaveModel],
    name: str,
    span: Span,
    window: int | None = None,
    **settings: float,
) -> Solution:
    """Fit the wave without its quiet lead-in, or only its last `window` days."""
    so_far = shape.cases_so_far(span)
    span = shape.without_lead_in(span, PREFERRED_COUNTS)
    if window is not None:
        span = span.rows(int(np.searchsorted(span.days, span.last_day - window)))
    if not span.weekly.any():
        raise TooFewReportsError("new cases", found=0, needed=1)
    model = make_model(span, **settings)
    fit = _fit_counts(model, span)

    def added(days: np.ndarray, /, **searched: float) -> Array:
        """The cases from the last report to each of the later `days`."""
        totals = model.totals(np.append(span.last_day, days), **searched)
        return (totals[1:] - totals[0]).clip(min=0)

    def totals(days: np.ndarray) -> Array:
        """The fitted curve, moved up or down so that it passes through the last report."""
        with_last = np.union1d(days, span.last_day)
        curve = model.totals(with_last, **fit.estimate)
        curve = curve - curve[with_last == span.last_day] + span.totals[-1]
        return curve[np.searchsorted(with_last, days)]

    def band(days: np.ndarray) -> tuple[Array, Array]:
        """For the mean of the new cases on each of these consecutive days."""
        with_eve = np.append(days[0] - 1, days)

        def daily(**searched: float) -> Array:
            return np.diff(model.totals(with_eve, **searched)).clip(min=0)

        return fit.band(daily)

    _refuse_poor_fit(name, span, totals(span.days))
    to_come = _to_come(name, model, fit, span, added, so_far)
    rows = {"final_size": span.totals[-1] + np.array(to_come)}
    for row, quantity in model.reported.items():
        rows[row] = np.clip(fit.interval(quantity), *model.possible.get(row, (0, np.inf)))
    table = pd.DataFrame.from_dict(rows, orient="index", columns=list(Interval._fields))
    return Solution(span, table.loc[[*model.reported, "final_size"]], totals, band)


def require_passed_peak(span: Span) -> None:
    """Raise `PeakNotPassedError`, unless the reports show that new cases have peaked.

    A clear fall settles it. Otherwise a logistic curve is fitted, whose peak must lie before the
    last report. The more recent that peak is, the more evidence it needs.
    """
    if shape.has_clearly_fallen(span):
        return
    end_of_highest_week = span.week_ends[1:][span.weekly == span.weekly.max()][-1]
    if np.count_nonzero(span.counts[end_of_highest_week:]) < FEWEST_REPORTS_AFTER_PEAK:
        raise PeakNotPassedError(span.end)
    span = shape.without_lead_in(span, PREFERRED_COUNTS)
    fit = _fit_counts(wave_models.logistic(span, has_peaked=False), span)
    peak = fit.interval("fast_day")
    days_since = span.last_day - peak.estimate
    if peak.high < span.last_day:
        return
    if days_since > 0 and span.last_day - shape.peak_day(span) >= LONG_AFTER_HIGHEST_WEEK:
        return
    if days_since >= LONG_AFTER_FITTED_PEAK and np.isfinite(fit.interval("M").high):
        return
    raise PeakNotPassedError(span.end)


def _fit_counts(model: WaveModel, span: Span) -> CountFit:
    needed = len(model.ranges) + FEWEST_SPARE_COUNTS
    if len(span.counts) < needed:
        raise TooFewReportsError("rows of new cases", len(span.counts), needed)

    def expected(**searched: float) -> Array:
        return np.diff(model.totals(span.days, **searched))

    return fit_counts(
        expected,
        span.counts,
        _best_start(model, expected, span.counts),
        linear=model.linear,
        daily=span.is_daily,
        spare_counts=FEWEST_SPARE_COUNTS,
    )


def _best_start(model: WaveModel, expected: Callable[..., Array], counts: Array) -> Ranges:
    """The model's ranges, started at the best of some rough fits, on the counts' square roots."""
    box = Box(model.ranges)

    def started_at(values: dict[str, float]) -> Ranges:
        return {
            name: (float(np.clip(values.get(name, start), low, high)), low, high)
            for name, (start, low, high) in model.ranges.items()
        }

    def residuals(point: Array) -> Array:
        return np.sqrt(expected(**box(point)).clip(min=0) + 1) - np.sqrt(counts.clip(min=0) + 1)

    starts = [Box(started_at(values)).start for values in [{}, *model.other_starts]]
    points = [minimise(residuals, start) for start in starts]
    # Compared to four digits, so that rounding does not choose between fits of one valley.
    best = min(points, key=lambda point: float(f"{np.sum(residuals(point) ** 2):.3e}"))
    return started_at(box(best))


def _refuse_poor_fit(name: str, span: Span, fitted_totals: Array) -> None:
    fitted = np.diff(fitted_totals[span.week_ends])
    reported = np.diff(span.totals[span.week_ends])
    by_chance = np.sqrt(fitted.clip(min=0))
    misses = (np.abs(fitted - reported) - by_chance).clip(min=0)
    misplaced = misses.sum() / (fitted.sum() + np.abs(reported).sum())
    if not misplaced <= MOST_MISPLACED:
        raise PoorFitError(name, float(misplaced))


def _to_come(
    name: str,
    model: WaveModel,
    fit: CountFit,
    span: Span,
    added: Callable[..., Array],
    so_far: float,
) -> Interval:
    """The cases still to come. Their interval holds the noise of the reports to come as well."""
    at_end = partial(added, np.array([model.final_day]))
    # One case is added, so that the logarithm of an ended wave's cases to come stays finite.
    mean = fit.interval(lambda **searched: at_end(**searched)[0] + 1, open_at_limits=False)
    estimate, low, high = (np.array(mean) - 1).clip(min=0)

    if high > AS_GOOD_AS_OPEN * so_far:
        high = np.inf
    if np.isfinite(model.final_day):
        last_week = np.array([model.final_day - WEEK, model.final_day])
        if np.diff(added(last_week, **fit.estimate))[0] > ENDED * estimate + 1:
            raise NoFinalSizeError(name, "its best fit does not bring the wave to an end")

    period = round(span.last_day / len(span.counts))
    future_days = span.last_day + period * np.arange(1, NOISY_SPANS * len(span.counts))
    future_counts = np.diff(added(future_days, **fit.estimate), prepend=0)
    noise = np.sqrt(CUTOFF * fit.noise_variance(future_counts).sum())
    return Interval(
        estimate,
        low=max(estimate - np.hypot(estimate - low, noise), 0),
        high=estimate + np.hypot(high - estimate, noise),
    )
