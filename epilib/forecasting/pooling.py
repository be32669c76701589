"""Which of many places are forecast together. `learned.neighbours` then forecasts each group."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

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
