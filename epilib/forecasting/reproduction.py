"""The reproduction number R, by the method of Cori and others (2013), with wider bands.

A case infects R others, a share w[k] of them k days later. So day t expects R Λ[t] cases, where
Λ[t] = Σ w[k] I[t − k] is the infectiousness of the earlier cases I. With Poisson counts and a gamma
prior, R over a window has a gamma posterior, of shape 1 + Σ I and rate 1/5 + Σ Λ.

Real counts vary φ times as much as Poisson counts. The bands divide both sums by φ, which comes
from the estimator in `overdispersion`.
"""

import math
import warnings
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv, ndtr, stdtrit

from epilib._messages import Message, Remedy
from epilib.forecasting import flaws
from epilib.forecasting.flaws import WEEK, WIDE_ROW
from epilib.forecasting.overdispersion import estimate_overdispersion
from epilib.forecasting.repair import (
    DOUBTFUL,
    ROUGH_SPACING,
    ForecastWarning,
    Reports,
    mended_rows,
    usual_spacing,
)
from epilib.models import Array
from epilib.models.checks import whole

# A gamma prior with a mean of 5 and a standard deviation of 5.
PRIOR_SHAPE = 1.0
PRIOR_RATE = 0.2
STEADY = 12  # cases a day at which a zero is no report: chance gives one in 160,000 days
NOISE_ROWS = 56  # the last rows, from which φ is learnt
SEEN = 0.98  # the share of the generation interval that must lie inside the series

_TAIL = 0.025  # of the posterior, on each side of the 95% band
_FEWEST_ROWS = 4
_ROWS_FOR_RHYTHM = 21  # three of each weekday
_LONGEST_GENERATION = 365  # days
_NARROWEST_GENERATION = 1e-6  # days; whole days cannot tell a smaller spread from this one
_GENERATION_COVERED = 0.9999  # the share of the generation interval that the weights reach to
_STEEPEST_SHAPE = 20  # the log of a day's cases over its row's middle day; keeps exp finite
_LEAST_REPORTING_FACTOR = 0.5
# Noise in reporting lifts one wide row and lowers the next. A pair of rows then shows 3/2 of the
# variance that it causes in R.
_WIDE_ROW_REPORTING_FACTOR = 2 / 3


class _Estimate(NamedTuple):
    mean: float
    low: float
    high: float


def reproduction_number(
    cases: pd.Series,
    generation_mean: float,
    generation_sd: float,
    window: int = 7,
    *,
    since: pd.Timestamp | str | None = None,
    cumulative: bool = True,
) -> pd.DataFrame:
    """Estimate R, the number of people whom one case infects, at each report.

    A row rests on nothing after its date, and is absent if too little lies behind it. R from
    reports lags R from infections, by the time that a case takes to be reported.

    Parameters
    ----------
    cases : Series
        Running totals on a DatetimeIndex, in daily, weekly or irregular rows.
    generation_mean, generation_sd : float
        The mean and standard deviation of the generation interval, which is the time in days
        from one infection to the next that it causes.
    window : int
        The number of days over which R is taken as constant.
    since : Timestamp or str, optional
        Work out only the rows from this date on, which saves time.
    cumulative : bool
        False if `cases` holds new cases.

    Returns
    -------
    DataFrame
        R's `mean`, and the `low` and `high` ends of its 95% band, by the window's last day.

    Warns
    -----
    ForecastWarning
        For each recent repair, and if the series looks like new cases or like rates.

    References
    ----------
    The method is that of Cori and others (2013). The wider bands are our own.

    Examples
    --------
    >>> steady = pd.Series(100, pd.date_range("2020-03-01", periods=60))
    >>> R = reproduction_number(steady, generation_mean=5, generation_sd=2, cumulative=False)
    >>> R.iloc[-1].round(1).to_dict()
    {'mean': 1.0, 'low': 0.9, 'high': 1.1}
    """
    weights = generation_weights(generation_mean, generation_sd)
    whole(1, window=window)
    given = Reports.of(cases, cumulative)
    _warn(list(given.doubts))
    reports = _from_first_case(given)

    days_needed = max(_lead(weights) + window // 2, window, WEEK) + 2
    first_wanted = 0
    if since is not None:
        first_wanted = (pd.Timestamp(since).tz_localize(None) - reports.origin).days
    first_row = np.searchsorted(reports.days, max(days_needed, first_wanted))

    estimates = {}
    delayed_dates = []
    for row in range(first_row, len(reports.days)):
        today = reports.days[row]
        first_day_used = reports.days[max(row - NOISE_ROWS, 0)] - len(weights) - window
        known = reports.until(today).since(first_day_used)
        days, as_reported, notes = mended_rows(known, STEADY)
        rate = flaws.without_holiday_delays(as_reported, np.diff(days))
        if rate[-1] < as_reported[-1]:
            delayed_dates.append(reports.date(today))
        reported_today = days[-1] == known.days[-1]
        if reported_today and (estimate := _estimate(days, rate, weights, window)):
            estimates[reports.origin + pd.Timedelta(days=today)] = estimate

    if not estimates and first_wanted > days_needed:
        raise ValueError(f"there are too few cases for an R from {reports.date(first_wanted)} on")
    if not estimates:
        raise ValueError(
            f"the series is too short, or has too few cases: this R needs {days_needed} days and "
            f"{_FEWEST_ROWS} rows from the first case on, and there are {reports.days[-1]} and "
            f"{len(reports.days)}"
        )
    _warn(notes + _delay_notes(delayed_dates) + _last_row_notes(days, rate, window))
    return pd.DataFrame(list(estimates.values()), pd.DatetimeIndex(list(estimates), name="date"))


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, ForecastWarning, stacklevel=3)


def _from_first_case(reports: Reports) -> Reports:
    """The reports without their leading zeros."""
    if len(reports.days) > 1 and not (np.diff(reports.totals) > 0).any():
        raise ValueError("the series has no cases after its first row: R needs totals that grow")
    first_case = reports.days[np.argmax(reports.totals > 0)]
    return reports.since(first_case - 1)


def _delay_notes(dates: list[str]) -> list[str]:
    if not dates:
        return []
    more = f" (and {len(dates) - 1} earlier)" if len(dates) > 1 else ""
    return [
        f"The report of {dates[-1]}{more} seems to catch up on cases that were delayed, as by a "
        "holiday, and they are moved back. R in the holiday itself was worked out before that "
        "was known, and is too low."
    ]


def _last_row_notes(days: np.ndarray, rate: Array, window: int) -> list[str]:
    notes = []
    spacing = usual_spacing(days)
    if spacing > max(window, ROUGH_SPACING):
        notes.append(f"The rows are {spacing:.0f} days apart, so R over {window} days is rough.")
    daily = np.repeat(rate, np.diff(days))
    if len(flaws.completed_end(daily, spacing, DOUBTFUL)):
        notes.append("The last reports fall unusually fast: if they are incomplete, R is too low.")
    return notes


def generation_weights(mean: float, sd: float) -> Array:
    """The generation interval on whole days, as Cori and others discretise it.

    The interval is one day plus a gamma time, shared between the two whole days around it. So
    no weight falls on day 0, and the mean is kept.

    Parameters
    ----------
    mean, sd : float
        The interval's mean and standard deviation, in days.

    Returns
    -------
    array
        w[0], w[1], …, which sum to 1.

    Examples
    --------
    >>> generation_weights(2.5, 0.01)[:5].round(2).tolist()
    [0.0, 0.0, 0.5, 0.5, 0.0]
    """
    _check_days(Remedy("generation_mean", "--generation-mean"), mean, above=1)
    _check_days(Remedy("generation_sd", "--generation-sd"), sd, above=0)
    sd = max(sd, _NARROWEST_GENERATION)
    gamma_mean = mean - 1
    shape = (gamma_mean / sd) ** 2
    scale = sd**2 / gamma_mean
    last_day = math.ceil(scale * gammaincinv(shape, _GENERATION_COVERED)) + 2
    x = np.maximum(np.arange(-2, last_day + 1), 0)
    # The second difference of the integral of the gamma's distribution function does the sharing.
    integral = x * gammainc(shape, x / scale) - gamma_mean * gammainc(shape + 1, x / scale)
    weights = np.maximum(np.diff(integral, 2), 0)
    return weights / weights.sum()


def _check_days(argument: Remedy, value: object, above: int) -> None:
    if isinstance(value, Real) and above < float(value) <= _LONGEST_GENERATION:
        return
    least = "1 day" if above == 1 else f"{above} days"
    limits = f"over {least} and at most {_LONGEST_GENERATION}"
    template = "{argument} must be {limits}, not {value!r}"
    raise ValueError(Message(template, argument=argument, limits=limits, value=value))


def daily_cases(days: np.ndarray, rate: Array) -> Array:
    """Each row's cases over its days, rising or falling as the rows beside it do."""
    width = np.diff(days)
    if (width == 1).all():
        return rate
    middle_day = (days[1:] + days[:-1] + 1) / 2
    half_a_case = 0.5 / width  # keeps the logarithm of an empty row finite
    growth = np.gradient(np.log(rate + half_a_case), middle_day)

    row_of_day = np.repeat(np.arange(len(rate)), width)
    from_middle = np.arange(1, days[-1] + 1) - middle_day[row_of_day]
    shape = np.exp(np.clip(growth[row_of_day] * from_middle, -_STEEPEST_SHAPE, _STEEPEST_SHAPE))
    scale_of_row = rate * width / np.bincount(row_of_day, shape)
    return shape * scale_of_row[row_of_day]


def _lead(weights: Array) -> int:
    """The days of reports that Λ needs behind it."""
    return int(np.searchsorted(weights.cumsum(), SEEN))


def _estimate(days: np.ndarray, rate: Array, weights: Array, window: int) -> _Estimate | None:
    """R over the last window; or None, if too little lies behind it."""
    if len(days) < _FEWEST_ROWS:
        return None
    daily = daily_cases(days, rate)
    infectiousness = np.convolve(daily, weights)[: len(daily)]
    cases = daily[-window:].sum()
    exposure = infectiousness[-window:].sum()
    rows = np.flatnonzero(days[:-1] >= _lead(weights) // 2)[-NOISE_ROWS:]
    if exposure < 1 or len(rows) < 2:  # the prior would speak alone
        return None
    R = (PRIOR_SHAPE + cases) / (PRIOR_RATE + exposure)

    # A weekly rhythm cancels in whole weeks, so there it is no noise.
    rhythm_cancels = window % WEEK == 0 and len(rows) >= _ROWS_FOR_RHYTHM
    width = np.diff(days)
    overdispersion, degrees_of_freedom = estimate_overdispersion(
        new=(rate * width)[rows],
        infectiousness=np.add.reduceat(infectiousness, days[:-1])[rows],
        width=width[rows],
        weekday=days[1:][rows] % WEEK if rhythm_cancels else None,
        level=cases / window,
    )
    # That gives φ if the noise is in infection. Counts hardly tell it from noise in reporting,
    # which gives φ times a factor. So take the geometric mean of the two.
    phi = 1 + overdispersion * R * (infectiousness[-window:] ** 2).sum() / exposure
    if usual_spacing(days) >= WIDE_ROW:
        phi *= math.sqrt(_WIDE_ROW_REPORTING_FACTOR)
    else:
        phi *= math.sqrt(_reporting_factor(daily, weights, window, R))

    # φ is only estimated, so the band widens as Student's t does; less so near Poisson counts.
    degrees_of_freedom *= 1 + 2 / max(phi, 1) ** 2
    tail = ndtr(stdtrit(degrees_of_freedom, _TAIL))
    posterior_shape = PRIOR_SHAPE + cases / phi
    posterior_rate = PRIOR_RATE + exposure / phi
    low, high = gammaincinv(posterior_shape, [tail, 1 - tail]) / posterior_rate
    return _Estimate(R, min(low, R), max(high, R))


def _reporting_factor(daily: Array, weights: Array, window: int, R: float) -> float:
    """R's variance if the noise is in reporting, over its variance if the noise is in infection.

    A day that is reported too high is not passed on to later cases. It raises Σ I if it lies in
    the window, and it raises Σ Λ by the share of its infectiousness that falls in the window.
    """
    latest_first = daily[::-1]
    in_window = np.arange(len(daily)) < window
    effect_on_R: Array = in_window - R * np.convolve(in_window, weights)[: len(daily)]
    factor = effect_on_R**2 @ latest_first / (daily[-window:].sum() + 1)
    return max(factor, _LEAST_REPORTING_FACTOR)
