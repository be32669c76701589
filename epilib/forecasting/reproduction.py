"""The reproduction number R, by the method of Cori and others (2013), with wider bands.

A case infects R others, a share w[k] of them k days later. So day t expects R Λ[t] cases, where
Λ[t] = Σ w[k] I[t − k] is the infectiousness of the earlier cases I. With Poisson counts and a gamma
prior, R over a window has a gamma posterior, of shape 1 + Σ I and rate 1/5 + Σ Λ.

Real counts vary φ times as much as Poisson counts. The bands divide both sums by φ.
"""

import math
import warnings
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv, ndtr, stdtrit

from epilib.forecasting import flaws
from epilib.forecasting.repair import DOUBTFUL, ForecastWarning, Reports, mended_rows, usual_spacing
from epilib.models import Array
from epilib.models.checks import whole

PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2  # a mean of 5, and a standard deviation of 5
STEADY = 12  # cases a day at which a zero is no report: chance gives one in 160,000 days
NOISE_ROWS = 56  # the last rows, from which φ is learnt
SEEN = 0.98  # the share of the generation interval that must lie inside the series


def reproduction_number(
    cases: pd.Series,
    generation_mean: float,
    generation_sd: float,
    window: int = 7,
    *,
    since: pd.Timestamp | str | None = None,
) -> pd.DataFrame:
    """R over the `window` days that end with each report: its `mean`, and 95% `low` and `high`.

    `cases` holds running totals. The generation interval is the time in days from one infection
    to the next that it causes. A row rests on nothing after its date, and is absent if too little
    lies behind it. R from reports lags R from infections, by the time that a case takes to be
    reported. Each recent repair of the series gives a `ForecastWarning`. With `since`, only the
    rows from that date on are worked out.
    """
    weights = generation_weights(generation_mean, generation_sd)
    whole(1, window=window)
    reports = Reports.of(cases)
    if len(reports.days) > 1 and not (np.diff(reports.totals) > 0).any():
        raise ValueError("the series has no cases after its first row: R needs totals that grow")
    reports = reports.since(reports.days[np.argmax(reports.totals > 0)] - 1)  # no leading zeros
    needed = max(_lead(weights) + window // 2, window, 7) + 2
    wanted = 0 if since is None else (pd.Timestamp(since).tz_localize(None) - reports.origin).days
    rows = {}
    for row in range(np.searchsorted(reports.days, max(needed, wanted)), len(reports.days)):
        first = reports.days[max(row - NOISE_ROWS, 0)] - len(weights) - window
        known = reports.until(reports.days[row]).since(first)
        days, rate, notes = mended_rows(known, STEADY)
        if days[-1] == known.days[-1] and (found := _estimate(days, rate, weights, window)):
            rows[reports.origin + pd.Timedelta(days=reports.days[row])] = found
    if not rows and wanted > needed:
        raise ValueError(f"there are too few cases for an R from {reports.date(wanted)} on")
    if not rows:
        raise ValueError(
            f"the series is too short, or has too few cases: this R needs {needed} days and 4 rows "
            f"from the first case on, and there are {reports.days[-1]} and {len(reports.days)}"
        )
    if (spacing := usual_spacing(days)) > max(window, 10):
        notes.append(f"The rows are {spacing:.0f} days apart, so R over {window} days is rough.")
    if len(flaws.completed_end(np.repeat(rate, np.diff(days)), spacing, DOUBTFUL)):
        notes.append("The last reports fall unusually fast: if they are incomplete, R is too low.")
    for note in notes:
        warnings.warn(note, ForecastWarning, stacklevel=2)
    dates = pd.DatetimeIndex(list(rows), name="date")
    return pd.DataFrame(list(rows.values()), dates, ["mean", "low", "high"])


def generation_weights(mean: float, sd: float) -> Array:
    """w[0], w[1], …: one day plus a gamma time, shared between the two whole days around it.

    So w[0] is 0, and the mean is kept. It is the discretisation of Cori and others.
    """
    if not (isinstance(mean, Real) and 1 < float(mean) <= 365):
        raise ValueError(f"generation_mean must be over 1 day and at most 365, not {mean!r}")
    if not (isinstance(sd, Real) and 0 < float(sd) <= 365):
        raise ValueError(f"generation_sd must be over 0 days and at most 365, not {sd!r}")
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    last = math.ceil(scale * gammaincinv(shape, 0.9999)) + 2
    x = np.maximum(np.arange(-2, last + 1), 0)
    # The second difference of the integral of the gamma's distribution function does the sharing.
    integral = x * gammainc(shape, x / scale) - (mean - 1) * gammainc(shape + 1, x / scale)
    weights = np.maximum(np.diff(integral, 2), 0)
    return weights / weights.sum()


def daily_cases(days: np.ndarray, rate: Array) -> Array:
    """Each row's cases over its days, rising or falling as the rows beside it do."""
    width = np.diff(days)
    if (width == 1).all():
        return rate
    middle = (days[1:] + days[:-1] + 1) / 2
    slope = np.gradient(np.log(rate + 0.5 / width), middle)
    row = np.repeat(np.arange(len(rate)), width)
    shape = np.exp(np.clip(slope[row] * (np.arange(1, days[-1] + 1) - middle[row]), -20, 20))
    return shape * (rate * width / np.bincount(row, shape))[row]


def _lead(weights: Array) -> int:
    """The days of reports that Λ needs behind it."""
    return int(np.searchsorted(weights.cumsum(), SEEN))


def _estimate(days: np.ndarray, rate: Array, weights: Array, window: int) -> tuple[float, ...]:
    """The mean, low and high of R over the last window; or nothing, if too little lies behind."""
    if len(days) < 4:
        return ()
    daily, width = daily_cases(days, rate), np.diff(days)
    infectious = np.convolve(daily, weights)[: len(daily)]
    came, exposure = daily[-window:].sum(), infectious[-window:].sum()
    rows = np.flatnonzero(days[:-1] >= _lead(weights) // 2)[-NOISE_ROWS:]
    if exposure < 1 or len(rows) < 2:  # the prior would speak alone
        return ()
    R = (PRIOR_SHAPE + came) / (PRIOR_RATE + exposure)

    # A weekly rhythm cancels in whole weeks, so there it is no noise.
    weekday = days[1:][rows] % 7 if window % 7 == 0 and len(rows) >= 21 else None
    by_row = (rate * width)[rows], np.add.reduceat(infectious, days[:-1])[rows], width[rows]
    extra, freedom = _overdispersion(*by_row, weekday, level=came / window)
    phi = 1 + extra * R * (infectious[-window:] ** 2).sum() / exposure
    # That is for noise in infection. Noise in reporting is not passed on to later cases, and moves
    # R through Λ too. Counts hardly tell the two apart: take the geometric mean of both.
    if usual_spacing(days) >= 4:
        phi *= math.sqrt(2 / 3)  # it lifts one row and lowers the next, so their pair overstates it
    else:
        in_window = np.arange(len(daily)) < window  # the latest day first
        effect = in_window - R * np.convolve(in_window, weights)[: len(daily)]
        phi *= math.sqrt(max(effect**2 @ daily[::-1] / (came + 1), 0.5))

    # φ is only estimated, so the band widens as Student's t does; less so near Poisson counts.
    tail = ndtr(stdtrit(freedom * (1 + 2 / max(phi, 1) ** 2), 0.025))
    ends = gammaincinv(PRIOR_SHAPE + came / phi, [tail, 1 - tail]) / (PRIOR_RATE + exposure / phi)
    return R, min(ends[0], R), max(ends[1], R)


def _overdispersion(
    new: Array, infectious: Array, width: np.ndarray, weekday: np.ndarray | None, level: float
) -> tuple[float, float]:
    """c, if a day's count of mean μ has the variance μ + c μ², and its degrees of freedom.

    Two neighbouring rows should share their cases as they share Λ, whatever R is. c comes from
    how far they miss that, by weighted moments. Pairs near today's `level` weigh most.
    """
    both = new[1:] + new[:-1]
    pairs = np.flatnonzero((both > 1) & (np.minimum(infectious[1:], infectious[:-1]) > 1e-3))
    if not len(pairs):
        return 0.0, math.inf  # next to no cases: Poisson bands are wide enough
    both, first, second = both[pairs], pairs, pairs + 1
    share = infectious[second] / (infectious[first] + infectious[second])
    miss = new[second] / both - share
    chance = share * (1 - share) / both  # the variance of a miss is chance + c · unit
    unit = (share * (1 - share)) ** 2 * (1 / width[first] + 1 / width[second]) * (1 - 1 / both)
    distance = np.log(both / (width[first] + width[second]) / (level + 0.5))
    near = 1 / (1 + distance**2) ** 2
    kept = np.ones(len(pairs))  # of each variance, once each weekday's mean miss is taken out
    if weekday is not None and len(pairs) >= 14:
        group, precision = weekday[second], near / (chance + 0.05 * unit)
        weight = precision / np.bincount(group, precision)[group]
        miss, kept = miss - np.bincount(group, weight * miss)[group], 1 - weight

    c = 0.05
    for _ in range(5):
        variance = chance + c * unit
        tame = 1 / (1 + (miss**2 / variance / 20) ** 4)  # a wild miss is a real jump in R
        weight = tame * near * unit / variance**2
        c = max(weight @ (miss**2 - kept * chance) / (weight @ (kept * unit)), 0)
    say = weight * variance * kept
    freedom = say.sum() ** 2 / (say @ say) * kept.mean() / 1.5  # pairs overlap
    return c / max(1 - c / 2, 0.2), max(freedom, 2)  # a share's variance is bounded; c is not
