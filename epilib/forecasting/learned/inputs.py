"""What the default forecast sees of a series. The functions take many series, one to a row.

Throughout, `weekly` holds weekly counts, oldest first, `z` is log(1 + weekly), and `change` is the
difference of `z` from the week before. All three are NaN before a series starts.

There are 92 inputs of two kinds. A *move* is a change in `z`, past or expected, and is divided by
the series' usual weekly change. A *trait* describes the series, and is taken as it is. The order of
the inputs is that of the rows in the weights' files.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from epilib.forecasting.repair import History
from epilib.models import Array

YEARS = np.round(52.18 * np.arange(1, 6)).astype(int)  # one to five years, in weeks
WEEKS = YEARS[-1] + 55  # how far back it looks: five years, and a year to compare with this one
DAYS = 28  # how far back it looks at single days
AGE = np.arange(WEEKS, dtype=np.float32)[::-1]  # of each week; the last has age 0
EQUAL: np.ndarray = np.ones(1, dtype=np.float32)  # as weights

_NEARLY_DAILY = 4  # single days are used if the reports are under this many days apart
_COARSE = 10  # reports that are over this many days apart hide the weeks
_FEWEST_COLUMNS = 40  # more than any slice below needs
_MARGIN = 8  # empty weeks kept before the longest series, so that no slice cuts off its start

# The usual weekly change.
_SCALE_WEEKS = 30
_SCALE_MEMORY = 6  # weeks in which a change's weight falls by a factor of e
_LEAST_VARIANCE = 0.003  # so that even a very smooth series may change by about 5%

# Past years are compared with this one over a span of weeks around the same date.
_WEEKS_BEFORE = 53
_WEEKS_AFTER = 9
_YEAR_DISCOUNT = 0.85  # the weight of a year, relative to the year after it

Named = dict[str, np.ndarray]  # inputs by name, each with an entry for each series


class Description(NamedTuple):
    """What `describe` finds. Each field has a row or an entry for each series."""

    inputs: Array
    last: Array  # log(1 + last week's cases)
    scale: Array  # the usual size of a weekly change in that


def recent(history: History) -> Array:
    """Put all that the network may know of a series in one row.

    Parameters
    ----------
    history
        The repaired series.

    Returns
    -------
    ndarray
        The last `WEEKS` weekly counts, the last `DAYS` daily counts, and the usual days between
        reports. Counts from before the start of the series are NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import Reports, repair
    >>> totals = pd.Series([0, 70, 210], pd.date_range("2020-03-01", periods=3, freq="W"))
    >>> recent(repair(Reports.of(totals)))[WEEKS - 3 : WEEKS].tolist()
    [nan, 70.0, 140.0]
    """
    row = np.full(WEEKS + DAYS + 1, np.nan, dtype=np.float32)
    weeks = min(len(history.daily) // 7, WEEKS)
    row[WEEKS - weeks : WEEKS] = history.daily[-7 * weeks :].reshape(weeks, 7).sum(axis=1)
    daily = history.daily[-DAYS:]
    row[-1 - len(daily) : -1] = daily
    row[-1] = history.spacing
    return row


def describe(rows: Array) -> Description:
    """Work out the network's inputs for many series at once. No row affects another.

    Parameters
    ----------
    rows
        One row from `recent` for each series.

    Returns
    -------
    Description
        The inputs, in the order of `input_names`; log(1 + last week's cases); and the usual size
        of a weekly change in that.

    Examples
    --------
    >>> inputs, last, scale = describe(np.full((3, WEEKS + DAYS + 1), 7.0))
    >>> inputs.shape
    (3, 92)
    """
    named, last, scale = _named_inputs(rows)
    # The inverse hyperbolic sine leaves small values alone, and tames large ones of either sign.
    inputs = np.arcsinh(np.array(list(named.values())).T)
    return Description(np.nan_to_num(inputs), last, scale)


@cache
def input_names() -> tuple[str, ...]:
    """Name the network's inputs, in their order.

    Returns
    -------
    tuple of str
        A name for each column of the inputs that `describe` gives.

    Examples
    --------
    >>> input_names()[9]
    'change 0 weeks ago, scaled'
    """
    named, _, _ = _named_inputs(np.ones((1, WEEKS + DAYS + 1)))
    return tuple(named)


def weeks_known(inputs: Array) -> Array:
    """The whole weeks of each series' history, up to `WEEKS`, read back from its inputs."""
    log_weeks = np.sinh(inputs[:, input_names().index("log of the weeks known")])
    return np.round(np.exp(log_weeks)).astype(float)


def _named_inputs(rows: Array) -> tuple[Named, Array, Array]:
    """The inputs by name, the last `z`, and the usual weekly change."""
    weekly = _without_empty_weeks(rows[:, :WEEKS])
    daily = rows[:, WEEKS:-1]
    spacing = rows[:, -1]
    z = np.log1p(weekly)
    change = np.diff(z, prepend=z[:, :1] * np.nan)
    scale = _usual_change(weekly, z, change)
    has_days = spacing < _NEARLY_DAILY

    moves = _last_changes(change, weeks=10)
    moves |= _from_past_years(z, change)
    moves |= _analogues(z)
    moves |= {name: has_days * move for name, move in _within_the_week(daily, change).items()}

    traits = _last_changes(change, weeks=3)
    traits |= _position(weekly, z)
    traits |= _noise(z, change)
    traits |= {name: has_days * trait for name, trait in _daily_noise(daily).items()}
    traits["log of the usual change"] = np.log(scale)
    traits["log of the days between reports"] = np.log(spacing)
    traits["reports are coarser than weekly"] = spacing > _COARSE

    scaled = {f"{name}, scaled": move / scale for name, move in moves.items()}
    return scaled | traits, z[:, -1], scale


def _without_empty_weeks(weekly: Array) -> Array:
    """Drop the early columns in which no series has started, which only cost time."""
    started = ~np.isnan(weekly).all(axis=0)
    return weekly[:, -max(started.sum() + _MARGIN, _FEWEST_COLUMNS) :]


def mean(values: Array, weights: Array = EQUAL, prior: float = 1e-6) -> Array:
    """A weighted mean along each row, of what is not missing. A `prior` weight pulls it to 0."""
    missing = np.isnan(values + weights)
    values = np.where(missing, 0, values)
    weights = np.where(missing, 0, weights)
    total = np.vecdot(values, weights, axis=1)  # type: ignore[call-overload]
    return total / (weights.sum(axis=1, dtype=total.dtype) + prior)


def correlation(first: Array, second: Array, weights: Array = EQUAL) -> Array:
    """The correlation about zero along each row, shrunk towards 0 where few weeks are known."""
    missing = 0 * (first + second)  # NaN where either is, and 0 elsewhere
    size = np.sqrt(mean(first**2 + missing, weights) * mean(second**2 + missing, weights))
    return mean(first * second, weights, prior=5) / (size + 1e-4)


def _usual_change(weekly: Array, z: Array, change: Array) -> Array:
    """The size of recent changes, in busy weeks above all, with the noise of a small count."""
    weights = np.exp(z[:, -_SCALE_WEEKS:] / 4 - AGE[-_SCALE_WEEKS:] / _SCALE_MEMORY)
    seen = mean(np.abs(change[:, -_SCALE_WEEKS:]), weights)
    counting_variance = 0.5 / (weekly[:, -1] + 1)
    return np.sqrt(seen**2 + counting_variance + _LEAST_VARIANCE).clip(max=1)


def _last_changes(change: Array, weeks: int) -> Named:
    return {f"change {age} weeks ago": change[:, -1 - age] for age in reversed(range(weeks))}


def _position(weekly: Array, z: Array) -> Named:
    """How large the count is, and where it stands among those before."""
    now = z[:, -1]
    weeks_known = (~np.isnan(z)).sum(axis=1, dtype=np.float32)
    found = {
        "size": np.minimum(now, 12) / 4,  # the simulations seldom pass e¹², or 160,000, a week
        "smallness": 1 / (1 + weekly[:, -1]),
        "log of the weeks known": np.log(weeks_known),
        "youth": 3 / weeks_known,
    }
    for weeks in (6, 13, 26, 52, WEEKS):
        mean_count = mean(weekly[:, -weeks:])
        found[f"mean of {weeks} weeks, over now"] = np.log1p(mean_count) - now
        found[f"geometric mean of {weeks} weeks, over now"] = mean(z[:, -weeks:]) - now
    for weeks in (13, 39, WEEKS):
        latest_first = z[:, ::-1][:, :weeks]
        for name, extreme in (("highest", np.fmax), ("lowest", np.fmin)):
            value = extreme.reduce(latest_first, axis=1)
            age = np.argmax(latest_first == value[:, None], axis=1)
            found[f"{name} of {weeks} weeks, over now"] = value - now
            found[f"log age of the {name} of {weeks} weeks"] = np.log1p(age, dtype=np.float32)
    found["highest before the last 26 weeks, over now"] = np.fmax.reduce(z[:, :-26], axis=1) - now
    found["share of weeks above now, less the share below"] = mean(np.sign(z - now[:, None]))
    found["share of the last 13 weeks with cases"] = mean(np.sign(z[:, -13:]))
    return found


def _noise(z: Array, change: Array) -> Named:
    """How rough the series is, and whether its changes tend to go on or to be undone."""
    bend = np.abs(np.diff(change))
    root_count = np.exp(z[:, :-1] / 2)  # a Poisson count's bend is about 1 over this
    age = AGE[-bend.shape[1] :]
    found = {}
    for memory in (4, 20, 150):
        recency = np.exp(-age / memory)
        relative = mean(bend, recency * root_count)
        over_poisson = mean(bend * root_count, recency)
        # The small terms keep the logs finite for a series with no noise.
        found[f"roughness over {memory} weeks"] = np.log(relative + 0.03)
        found[f"roughness over {memory} weeks, against Poisson"] = np.log(over_poisson + 0.3)

    busy_and_recent = root_count / mean(root_count)[:, None] * np.exp(-age / 100)
    for lag in (1, 2, 3, 4):
        weights = busy_and_recent[:, lag - 1 :]
        autocorrelation = correlation(change[:, lag:], change[:, :-lag], weights)
        found[f"autocorrelation of changes at lag {lag}"] = 3 * autocorrelation
    return found


def _from_past_years(z: Array, change: Array) -> Named:
    """What came next at this time of other years, and of every second year for two-year cycles."""
    yearly = _Season.of(z, change, YEARS)
    biennial = _Season.of(z, change, YEARS[1::2])
    found = {}
    for week in (2, 4, 8, -4, 1, 3, 6, -2):
        found[f"trusted seasonal rise at {week:+} weeks"] = yearly.trust * yearly.rise(week)
    for week in (4, 8, -4):
        found[f"seasonal rise at {week:+} weeks"] = yearly.rise(week) / 2
    for week in range(-1, 5):
        spike = yearly.spike(week)
        found[f"trusted seasonal spike at {week:+} weeks"] = 3 * yearly.trust_in_spikes * spike
    found["trusted level of past years, over now"] = yearly.trust * yearly.level
    found["trust in the season"] = yearly.trust / 5
    found["trust in the season's spikes"] = yearly.trust_in_spikes / 5
    for week in (2, 4, 8, -4):
        found[f"trusted biennial rise at {week:+} weeks"] = biennial.trust * biennial.rise(week)
    return found


class _Season(NamedTuple):
    """The usual course of `z` around this date in past years, and how well it foretold this one."""

    smooth: Array  # the usual path, as a mean of 3 weeks, from 8 weeks ago to 8 weeks ahead
    spikes: Array  # what that mean leaves out, such as a holiday's dip
    level: Array  # `z` at this date in past years, less `z` now
    trust: Array  # the correlation of this year's monthly changes with the usual ones, or 0
    trust_in_spikes: Array  # the same, for the bends from week to week

    @classmethod
    def of(cls, z: Array, change: Array, lags: np.ndarray) -> "_Season":
        """From the years that lie `lags` weeks back."""
        series, weeks = z.shape
        if weeks < lags[0] - _WEEKS_AFTER:  # no series reaches back so far
            no_path = np.zeros((series, 2 * _WEEKS_AFTER - 1), dtype=z.dtype)
            nothing = no_path[:, 0]
            return cls(no_path, no_path, nothing, nothing, nothing)

        unknown = np.full((series, WEEKS - weeks), np.nan, dtype=z.dtype)
        z = np.hstack([unknown, z])
        change = np.hstack([unknown, change])
        same_date = WEEKS - 1 - lags[:, None]
        columns = same_date + np.arange(-_WEEKS_BEFORE, _WEEKS_AFTER + 1)  # a row for each year
        weights: np.ndarray = _YEAR_DISCOUNT ** np.arange(len(lags), dtype=np.float32)[:, None]
        usual = mean(change[:, columns], weights)
        usual[np.isnan(change[:, columns[0]])] = np.nan

        came = change[:, -_WEEKS_BEFORE - 1 :]
        foretold = usual[:, : _WEEKS_BEFORE + 1]
        trust = correlation(_over_four_weeks(came), _over_four_weeks(foretold))
        trust_in_spikes = correlation(np.diff(came), np.diff(foretold))

        path = np.cumsum(np.nan_to_num(usual[:, _WEEKS_BEFORE - _WEEKS_AFTER :]), axis=1)
        smooth = (path[:, :-2] + path[:, 1:-1] + path[:, 2:]) / 3
        around_this_date = (same_date + np.arange(-1, 2)).ravel()
        return cls(
            smooth=smooth,
            spikes=path[:, 1:-1] - smooth,
            level=mean(z.take(around_this_date, axis=1)) - mean(z[:, -2:]),
            trust=np.maximum(trust, 0),
            trust_in_spikes=np.maximum(trust_in_spikes, 0),
        )

    def rise(self, week: int) -> Array:
        """The usual change in `z` from now to that many weeks ahead."""
        now = _WEEKS_AFTER - 1
        return self.smooth[:, now + week] - self.smooth[:, now]

    def spike(self, week: int) -> Array:
        """How far that week usually stands out from its neighbours."""
        now = _WEEKS_AFTER - 1
        return self.spikes[:, now + week]


def _over_four_weeks(change: Array) -> Array:
    return change[:, 3:] + change[:, 2:-1] + change[:, 1:-2] + change[:, :-3]


def _analogues(z: Array) -> Named:
    """What followed the earlier weeks that were most like this one, in level and in slope."""
    back = 6  # weeks that the longer slope spans
    ahead = 8  # weeks that must have followed an analogue
    smooth = (z[:, 1:] + z[:, :-1]) / 2
    level = smooth[:, back:]
    short_slope = level - smooth[:, back - 2 : -2]
    long_slope = level - smooth[:, :-back]

    aspects = [level / 2, short_slope, long_slope / 2]
    distance = np.sum([(aspect[:, :-ahead] - aspect[:, -1:]) ** 2 for aspect in aspects], axis=0)
    usual_distance = mean(short_slope**2)[:, None] + 1e-3
    remoteness = 1 + 3 * distance / usual_distance
    likeness = 1 / (remoteness * remoteness * remoteness)

    def followed(weeks: int) -> Array:
        return level[:, weeks:][:, : distance.shape[1]] - level[:, :-ahead]

    found = {
        f"rise {weeks} weeks after similar weeks": mean(followed(weeks), likeness, prior=0.3)
        for weeks in (1, 2, 4, ahead)
    }
    size_of_change = mean(np.abs(followed(ahead)), likeness, prior=0.01)
    found[f"size of the change {ahead} weeks after similar weeks"] = size_of_change / 3
    return found


def _within_the_week(daily: Array, change: Array) -> Named:
    """The growth of the last few days over the same days a week before, beyond the whole week's."""
    longest = 5
    latest_first = daily[:, ::-1]
    this_week = np.cumsum(latest_first[:, :longest], axis=1)
    week_before = np.cumsum(latest_first[:, 7 : 7 + longest], axis=1)
    extra = np.log1p(this_week) - np.log1p(week_before) - change[:, -1:]
    return {f"extra growth of the last {days + 1} days": extra[:, days] for days in range(longest)}


def _daily_noise(daily: Array) -> Named:
    """What no trend or weekday explains, and how far the week's top day stands out."""
    logs = np.log1p(daily)
    over_week_before = logs[:, 7:] - logs[:, :-7]
    noise = mean(np.abs(np.diff(over_week_before)))
    mean_day = np.log1p(daily[:, -7:].mean(axis=1))
    return {
        "daily roughness": np.log(noise + 0.05),
        "top day of the week, over its mean day": logs[:, -7:].max(axis=1) - mean_day,
        "the last two days are equal": daily[:, -1] == daily[:, -2],
    }
