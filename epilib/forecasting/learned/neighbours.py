"""How the other places with the same disease correct one place's forecast.

A second, smaller network sees how a place's recent weeks and its own forecast differ from the
group's, and how closely the places have moved together so far. It returns a correction to each
quantile. So places that keep in step borrow much from each other, and unrelated ones little.

As in `inputs`, `z` is log(1 + weekly count), with a row for each place.
"""

from functools import cache

import numpy as np

from epilib.forecasting.learned.default import (
    KNOTS,
    MEDIAN,
    WEIGHTS,
    Forecaster,
    describe_in_batches,
)
from epilib.forecasting.learned.inputs import AGE, WEEKS, Named, correlation, mean
from epilib.forecasting.learned.network import Network
from epilib.models import Array

# The share of the correction that is applied. In full, it harms loosely related places, such as
# the countries of the world in 2020, and gains little more elsewhere.
_STRENGTH = 0.7
_COMPARED_WEEKS = 110  # two years and a little, over which the places are compared
_SIZING_WEEKS = 8  # the last weeks, which give a place's size
_NEXT_TO_NONE = 0.01  # keeps a ratio finite where there are no cases
_LARGE_PLACE = 100  # cases a week, beyond which a place's vote grows little
_MOST_PLACES = 30  # that count; the simulated groups are no larger
_SHOWN_WEEKS = (1, 2, 4, 8)  # ahead, at which the correcting network sees the forecasts


def pooled_quantiles(forecaster: Forecaster, rows: Array) -> Array:
    """Forecast a group of places together.

    Parameters
    ----------
    forecaster
        The network that forecasts a series alone.
    rows
        A row from `recent` for each place. There are three or more, and all end on the same day.

    Returns
    -------
    ndarray
        The cases, by place, week and level.
    """
    named, last, scale, changes = compare(forecaster, rows)
    outputs = _corrector().activities(as_inputs(named))[-1]
    proposed = scale[:, None, None] * outputs.reshape(changes.shape)

    # A band may move and narrow. It does not widen, since `as_cases` already allows for surprises.
    shift = proposed[..., [MEDIAN]]
    reshaping = proposed - shift
    narrows = reshaping * (KNOTS - 0.5) < 0
    corrections = _STRENGTH * (shift + narrows * reshaping)
    weeks = (~np.isnan(rows[:, :WEEKS])).sum(axis=1)
    return forecaster.as_cases(np.sort(changes + corrections), last, weeks)


@cache
def _corrector() -> Network:
    return Network.read(WEIGHTS / "pooling.txt")


def as_inputs(named: Named) -> Array:
    """A row for each place, with large values tamed and missing ones 0."""
    return np.nan_to_num(np.arcsinh(np.column_stack(np.broadcast_arrays(*named.values()))))


def common_series(weekly: Array) -> Array:
    """The sum over the places, made so that no single place can spoil it.

    Each week's highest count is lowered to the second highest. In weeks before some places
    started, the sum of the others is scaled up for them, unless they are most of the group.
    """
    known = ~np.isnan(weekly)
    counts = np.where(known, weekly, 0)
    second_highest = np.partition(counts, -2, axis=0)[-2]
    counts = np.minimum(counts, second_highest)
    recent_weeks = known[:, -_SIZING_WEEKS:].sum(axis=1)
    size = counts[:, -_SIZING_WEEKS:].sum(axis=1) / recent_weeks + 0.5
    share_known = size @ known / size.sum()
    usable = (share_known >= 0.5) & (known.sum(axis=0) >= 2)
    return counts.sum(axis=0) / np.where(usable, share_known, np.nan)


def compare(forecaster: Forecaster, rows: Array) -> tuple[Named, Array, Array, Array]:
    """The correcting network's inputs by name; and each place's last `z`, scale and changes."""
    common_row = np.full(rows.shape[1], np.nan)
    common_row[:WEEKS] = common_series(rows[:, :WEEKS])
    common_row[-1] = 7  # the days between its reports
    rows = np.vstack([rows, common_row])
    inputs, last, scale = describe_in_batches(rows)
    changes = forecaster.changes(inputs, scale)

    weekly = rows[:, WEEKS - _COMPARED_WEEKS : WEEKS]
    z = np.log1p(weekly)
    vote = _votes(weekly[:-1])
    named = _gaps(weekly, changes, vote)
    named = {name: gap / scale[:-1] for name, gap in named.items()}
    named |= _togetherness(z, vote)

    width = changes[:, 0, -2] - changes[:, 0, 1]  # of next week's 95% band
    width += _NEXT_TO_NONE
    effective_places = min(1 / float(vote @ vote), _MOST_PLACES)
    named |= {
        "size": np.minimum(last[:-1], 12) / 4,
        "size of the sum, over its own": (last[-1] - last[:-1]) / 2,
        "log of the usual change": np.log(scale[:-1]),
        "log width of the sum's band, over its own": np.log(width[-1] / width[:-1]),
        "log of the places that count": np.log(effective_places),
        "log of the weeks compared": np.log((~np.isnan(z[:-1] + z[-1])).sum(axis=1)),
    }
    return named, last[:-1], scale[:-1], changes[:-1]


def _votes(weekly: Array) -> Array:
    """Each place's weight in a mean over the places."""
    size = mean(weekly[:, -_SIZING_WEEKS:]) + _NEXT_TO_NONE
    vote = np.sqrt(size / (size + _LARGE_PLACE))
    return vote / vote.sum()


def _typical(values: Array, vote: Array) -> float:
    """A mean over the places, in which the two extremes are drawn in to their neighbours."""
    values = np.nan_to_num(values)
    ordered = np.sort(values)
    return float(vote @ values.clip(ordered[1], ordered[-2]))


def _gaps(weekly: Array, changes: Array, vote: Array) -> Named:
    """How far the group's growth and forecasts are above each place's. The last row is the sum."""
    z = np.log1p(weekly)
    found = {}
    for weeks in (1, 2, 3, 5):
        growth = z[:, -1] - z[:, -1 - weeks]
        own = growth[:-1]
        found[f"growth of the sum over {weeks} weeks, less its own"] = growth[-1] - own
        found[f"typical growth over {weeks} weeks, less its own"] = _typical(own, vote) - own
    for weeks in (3, 8, 26, _COMPARED_WEEKS):
        by_share = np.log1p(_shares(weekly, weeks) * weekly[-1, -1])
        found[f"its share of {weeks} weeks, over now"] = by_share - z[:-1, -1]

    level = mean(weekly[:, -3:])
    share = level[:-1] / (level[-1] + _NEXT_TO_NONE)
    for week in _SHOWN_WEEKS:
        median = changes[:, week - 1, MEDIAN]
        own = median[:-1]
        sum_to_come = np.maximum(np.expm1(z[-1, -1] + median[-1]), 0)
        by_share = np.log1p(share * sum_to_come) - z[:-1, -1]
        found[f"its share of the sum's week {week}, over its own forecast"] = by_share - own
        found[f"typical forecast of week {week}, less its own"] = _typical(own, vote) - own
    return found


def _shares(weekly: Array, weeks: int) -> Array:
    """Each place's share of the sum, which is the last row, over the last weeks that have a sum."""
    latest = weekly[:, -weeks:]
    level = mean(np.where(np.isnan(latest[-1]), np.nan, latest))
    return level[:-1] / (level[-1] + _NEXT_TO_NONE)


def _togetherness(z: Array, vote: Array) -> Named:
    """How closely each place, and the typical place, has moved with the others."""
    found = {}
    age = AGE[-z.shape[1] :]
    for weeks, memory in ((1, 8), (1, 60), (3, 8), (3, 60)):
        own = z[:-1, weeks:] - z[:-1, :-weeks]
        others = _of_the_others(own, vote)
        recency = np.exp(-age[weeks:] / memory)
        together = 2 * correlation(own, others, recency)
        name = f"correlation of {weeks}-week changes over {memory} weeks"
        found[name] = together
        found[f"typical {name}"] = np.asarray(_typical(together, vote))

    own = z[:-1, 2:] - z[:-1, :-2]
    others = _of_the_others(own, vote)
    recency = np.exp(-age[3:] / 30)
    follows = correlation(own[:, 1:], others[:, :-1], recency)
    leads = correlation(own[:, :-1], others[:, 1:], recency)
    found["how much more it follows than leads"] = 4 * (follows - leads)
    return found


def _of_the_others(changes: Array, vote: Array) -> Array:
    """For each place and week, the mean change of the other places."""
    weights = vote[:, None] * ~np.isnan(changes)
    weighted = weights * np.nan_to_num(changes).clip(-3, 3)
    return (weighted.sum(axis=0) - weighted) / (weights.sum(axis=0) - weights + 1e-9)
