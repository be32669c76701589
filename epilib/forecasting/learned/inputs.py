"""What the default forecast sees of a series. Every function takes many series, one to a row.

`z` is the log of a week's count plus 1, oldest week first, and is missing before a series starts.
"""

import numpy as np

from epilib.forecasting.repair import History
from epilib.models import Array

YEARS = np.round(52.18 * np.arange(1, 6)).astype(int)  # in weeks
WEEKS, DAYS = YEARS[-1] + 55, 28  # how far back it looks
AGE = np.arange(WEEKS, dtype=np.float32)[::-1]
EQUAL: np.ndarray = np.ones(1, dtype=np.float32)  # as weights


def recent(history: History) -> Array:
    """In one row: the weekly counts, the latest daily counts, and the days between reports."""
    weeks = min(len(history.daily) // 7, WEEKS)
    row = np.full(WEEKS + DAYS + 1, np.nan, dtype=np.float32)
    row[WEEKS - weeks : WEEKS] = history.daily[-7 * weeks :].reshape(weeks, 7).sum(axis=1)
    days = history.daily[-DAYS:]
    row[-1 - len(days) : -1] = days
    row[-1] = history.spacing
    return row


def describe(rows: Array) -> tuple[Array, Array, Array]:
    """The network's inputs; the last z; and the usual size of a weekly change in z."""
    weekly, daily, spacing = rows[:, :WEEKS], rows[:, WEEKS:-1], rows[:, -1]
    z = np.log1p(weekly)
    change = np.diff(z, prepend=z[:, :1] * np.nan)
    usual = _mean(np.abs(change[:, -30:]), np.exp(z[:, -30:] / 4 - AGE[-30:] / 6))
    scale = np.sqrt(usual**2 + 0.5 / (weekly[:, -1] + 1) + 0.003).clip(max=1)
    moves = [
        *change[:, -10:].T,
        *_past_years(z, change, YEARS),
        *_past_years(z, change, YEARS[1::2])[:4],
        *_analogues(z),
        *_within_the_week(daily, change[:, -1]) * (spacing < 4),
    ]
    sizes = [
        *change[:, -3:].T,
        *_position(weekly, z),
        *_noise(z, change),
        *_daily_noise(daily) * (spacing < 4),
        np.log(scale),
        np.log(spacing),
        spacing > 10,
    ]
    inputs = np.column_stack([np.arcsinh(np.array(moves) / scale).T, np.arcsinh(sizes).T])
    return np.nan_to_num(inputs), z[:, -1], scale


def _mean(values: Array, weights: Array = EQUAL, prior: float = 1e-6) -> Array:
    """A weighted mean along each row, of what is not missing. A `prior` weight pulls it to 0."""
    missing = np.isnan(values + weights)
    values, weights = np.where(missing, 0, values), np.where(missing, 0, weights)
    total = np.vecdot(values, weights, axis=1)  # type: ignore[call-overload]
    return total / (weights.sum(axis=1) + prior)


def _correlation(a: Array, b: Array, weights: Array = EQUAL) -> Array:
    """About zero, and shrunk towards it where few weeks are known."""
    a, b = a + 0 * b, b + 0 * a  # missing where either is
    size = np.sqrt(_mean(a * a, weights) * _mean(b * b, weights))
    return _mean(a * b, weights, prior=5) / (size + 1e-4)


def _position(weekly: Array, z: Array) -> list[Array]:
    """How large the count is, and where it stands among those before."""
    now, known = z[:, -1], (z == z).sum(axis=1, dtype=np.float32)
    found = [np.minimum(now, 12) / 4, 1 / (1 + weekly[:, -1]), np.log(known), 3 / known]
    for weeks in (6, 13, 26, 52, WEEKS):
        found += [np.log1p(_mean(weekly[:, -weeks:])) - now, _mean(z[:, -weeks:]) - now]
    for weeks in (13, 39, WEEKS):
        latest_first = z[:, : -weeks - 1 : -1]
        for extreme in (np.fmax, np.fmin):
            value = extreme.reduce(latest_first, axis=1)
            since = np.argmax(latest_first == value[:, None], axis=1)
            found += [value - now, np.log1p(since, dtype=np.float32)]
    found += [np.fmax.reduce(z[:, :-26], axis=1) - now, _mean(np.sign(z - now[:, None]))]
    return [*found, _mean(np.sign(z[:, -13:]))]


def _noise(z: Array, change: Array) -> list[Array]:
    """How rough the series is, and whether its changes tend to go on or to be undone."""
    bend, size = np.abs(np.diff(change)), np.exp(z[:, :-1] / 2)
    found = []
    for memory in (4, 20, 150):
        weights = np.exp(-AGE[1:] / memory)
        found += [
            np.log(_mean(bend, weights * size) + 0.03),
            np.log(_mean(bend * size, weights) + 0.3),
        ]
    busy = size / _mean(size)[:, None] * np.exp(-AGE[1:] / 100)
    for lag in (1, 2, 3, 4):
        found.append(3 * _correlation(change[:, lag:], change[:, :-lag], busy[:, lag - 1 :]))
    return found


def _past_years(z: Array, change: Array, lags: np.ndarray) -> list[Array]:
    """What came next at this time of other years, weighted by how well that foretold this one."""
    weeks = WEEKS - 1 - lags[:, None] + np.arange(-53, 10)  # now is at 53
    weights: np.ndarray = 0.85 ** np.arange(len(lags), dtype=np.float32)[:, None]
    usual = _mean(change[:, weeks], weights)
    usual[np.isnan(change[:, weeks[0]])] = np.nan
    came, then = change[:, -54:], usual[:, :54]

    def monthly(x: Array) -> Array:
        return x[:, 3:] + x[:, 2:-1] + x[:, 1:-2] + x[:, :-3]

    trust = np.maximum(_correlation(monthly(came), monthly(then)), 0)
    sharp_trust = np.maximum(_correlation(np.diff(came), np.diff(then)), 0)
    path = np.cumsum(np.nan_to_num(usual[:, 44:]), axis=1)  # now is at 9
    smooth = (path[:, :-2] + path[:, 1:-1] + path[:, 2:]) / 3  # now is at 8
    ahead = (smooth - smooth[:, [8]]).T
    spikes = (path[:, 1:-1] - smooth).T
    level = _mean(z.take(weeks[:, 52:55].ravel(), axis=1)) - _mean(z[:, -2:])
    return [
        *trust * ahead[[10, 12, 16, 4, 9, 11, 14, 6]],
        *ahead[[12, 16, 4]] / 2,
        *3 * sharp_trust * spikes[7:13],
        trust * level,
        trust / 5,
        sharp_trust / 5,
    ]


def _analogues(z: Array) -> list[Array]:
    """What followed the earlier weeks that were most like this one, in level and in slope."""
    level = (z[:, 1:] + z[:, :-1]) / 2
    traits = [level[:, 6:] / 2, level[:, 6:] - level[:, 4:-2], (level[:, 6:] - level[:, :-6]) / 2]
    distance = np.sum([(trait[:, :-8] - trait[:, -1:]) ** 2 for trait in traits], axis=0)
    spread = _mean(traits[1] ** 2)[:, None] + 1e-3
    likeness = 1 / (1 + 3 * distance / spread) ** 3
    found = []
    for weeks in (1, 2, 4, 8):
        followed = level[:, 6 + weeks :][:, : distance.shape[1]] - level[:, 6:-8]
        found.append(_mean(followed, likeness, prior=0.3))
    return [*found, _mean(np.abs(followed), likeness, prior=0.01) / 3]


def _within_the_week(daily: Array, growth: Array) -> Array:
    """The growth of the last few days over the same days a week before, beyond the whole week's."""
    now, before = (np.cumsum(daily[:, ::-1][:, k : k + 5], axis=1) for k in (0, 7))
    return (np.log1p(now) - np.log1p(before)).T - growth


def _daily_noise(daily: Array) -> Array:
    """What no trend or weekday explains, and how far the week's top day stands out."""
    logs = np.log1p(daily)
    noise = _mean(np.abs(np.diff(logs[:, 7:] - logs[:, :-7])))
    top = logs[:, -7:].max(axis=1) - np.log1p(daily[:, -7:].mean(axis=1))
    return np.array([np.log(noise + 0.05), top, daily[:, -1] == daily[:, -2]])
