"""The default forecast of many places: which of them are pooled, and their quantiles."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epilib.forecasting.learned.default import describe_in_batches, rows_of, trained
from epilib.forecasting.learned.neighbours import pooled_quantiles
from epilib.forecasting.repair import History, Reports
from epilib.models import Array

FEWEST_PLACES = 3  # with two, nothing shows which of them is the odd one
_WEEKS_COMPARED = 26  # in the search for a total
_MOST_MISMATCH = 0.1  # of a total's cases; a file may lack a small part, or the parts be revised


class Groups(NamedTuple):
    """The names of the places in each group, and of the totals that are in none."""

    pooled: list[list[str]]
    totals: list[str]


def group_places(histories: Mapping[str, History]) -> Groups:
    """Choose the places that inform each other.

    Places are pooled if their reports end on the same day, so a late place neither sees the
    others' later weeks nor looks like a fall in their sum. A total of the other places is left
    out, and so is a place that has never had a case or whose series is in doubt.

    Parameters
    ----------
    histories
        The repaired series of one disease and one measure, by place.

    Returns
    -------
    Groups
        The groups of `FEWEST_PLACES` or more. Any other place is to be forecast alone.

    Examples
    --------
    >>> import pandas as pd
    >>> from epilib.forecasting.repair import repair
    >>> totals = pd.Series(range(5), pd.date_range("2020-03-01", periods=5, freq="W"))
    >>> sizes = {"north": 20, "south": 30, "west": 10, "all": 60}
    >>> group_places({name: repair(Reports.of(size * totals)) for name, size in sizes.items()})
    Groups(pooled=[['north', 'south', 'west']], totals=['all'])
    """
    usable = {
        name: history.reports
        for name, history in histories.items()
        if history.daily.any() and not history.reports.doubts
    }
    totals = _totals(usable)
    by_last_date = defaultdict(list)
    for name, reports in usable.items():
        if name not in totals:
            by_last_date[last_date(reports)].append(name)
    pooled = [names for names in by_last_date.values() if len(names) >= FEWEST_PLACES]
    return Groups(pooled, totals)


def default_quantiles(
    histories: Mapping[str, History], pooled: list[list[str]], weeks: int
) -> dict[str, Array]:
    """Run the default on many places: each group together, and then all the others in one go.

    Parameters
    ----------
    histories
        The repaired series, by place.
    pooled
        The groups, as `group_places` gives them. With none, every place is forecast alone.
    weeks
        How many weeks to forecast.

    Returns
    -------
    dict
        For each place, in the order of `histories`, the cases by week and level.
    """
    found: dict[str, Array] = {}
    for group in pooled:
        rows = rows_of([histories[name] for name in group])
        found |= zip(group, pooled_quantiles(trained(), rows), strict=True)
    alone = [name for name in histories if name not in found]
    if alone:
        description = describe_in_batches(rows_of([histories[name] for name in alone]))
        found |= zip(alone, trained().quantiles(*description), strict=True)
    return {name: found[name][:weeks] for name in histories}


def last_date(reports: Reports) -> np.datetime64:
    """The day of the last row."""
    return reports.origin.to_datetime64().astype("datetime64[D]") + reports.days[-1]


def _totals(places: Mapping[str, Reports]) -> list[str]:
    """The place, if any, whose weekly counts are the sum of the others', whatever its name."""
    if len(places) < FEWEST_PLACES:
        return []
    ends = np.sort([last_date(reports) for reports in places.values()])
    usual_end = ends[len(ends) // 2]
    weekly = np.array([_weeks_up_to(usual_end, reports) for reports in places.values()])

    largest = int(np.argmax(weekly.sum(axis=1)))
    candidate = weekly[largest]
    others = weekly.sum(axis=0) - candidate
    mismatch = np.abs(others - candidate).sum()
    return [list(places)[largest]] if mismatch < _MOST_MISMATCH * candidate.sum() else []


def _weeks_up_to(date: np.datetime64, reports: Reports) -> Array:
    day = reports.days[-1] + (date - last_date(reports)).astype(int)
    return np.diff(reports.on(day + 7 * np.arange(-_WEEKS_COMPARED, 1)))
