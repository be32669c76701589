"""For stage 6: totals that start again with each year or season."""

import numpy as np

from epilib.cases.words import meaning

# A total has started again if it falls under a share of the one before. The share is larger the
# more its header leads us to expect it.
DEEP_FALL = 0.25  # on any day of the year
_FALL_UNANNOUNCED = 0.5  # at New Year
_FALL_OF_A_TOTAL = 0.8
_FALL_OF_YEAR_TO_DATE = 1.0

_SMALLEST_SEASON = 20  # cases: a fall from fewer may be a correction
_DAYS_FROM_NEW_YEAR = 7
_DAYS_A_YEAR = 365
_DRIFT_OF_SEASONS = 30  # days by which seasons may be longer or shorter than a year
_DAYS_TO_MIDWEEK = 3


def usual_gap(days: np.ndarray) -> int:
    """The median number of days between rows; 0 for a single row."""
    gaps = np.sort(np.diff(days).astype(int))
    return int(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 0


def lasting_falls(totals: np.ndarray, share: float) -> list[int]:
    """The rows where a total falls below a share of the one before, and goes on from there."""
    has_fallen = (totals[1:] < share * totals[:-1]) & (totals[:-1] > 0)
    falls = []
    for row in (np.flatnonzero(has_fallen) + 1).tolist():
        before = totals[row - 1]
        after = totals[min(row + 1, len(totals) - 1)]
        usual_step = before - totals[max(row - 2, 0)]
        miss_if_restarted = abs(after - totals[row] - usual_step)
        miss_if_mistyped = abs(after - before - 2 * usual_step)
        if after < before or miss_if_restarted < miss_if_mistyped:
            falls.append(row)
    return falls


def find_restarts(days: np.ndarray, totals: np.ndarray, label: str) -> list[int]:
    """The rows with which a year-to-date or season-to-date total starts again."""
    words = meaning(label)
    if words.has("ytd"):
        falls = lasting_falls(totals, _FALL_OF_YEAR_TO_DATE)
    else:
        falls = lasting_falls(totals, _FALL_OF_A_TOTAL if words.cumulative else _FALL_UNANNOUNCED)
        if not falls:
            return []

    new_years = _new_years(days)
    fall_at = {}
    for turn in new_years:
        near = [
            row for row in falls if abs(days[row] - days[turn]).astype(int) <= _DAYS_FROM_NEW_YEAR
        ]
        if near:
            fall_at[turn] = near[int(totals[near].argmin())]

    seasons = [
        row for row in lasting_falls(totals, DEEP_FALL) if totals[row - 1] >= _SMALLEST_SEASON
    ]
    lengths = np.diff(days[seasons]).astype(int)
    are_yearly = len(seasons) > 1 and (np.abs(lengths - _DAYS_A_YEAR) < _DRIFT_OF_SEASONS).all()
    if seasons and not fall_at and (are_yearly or words.has("ytd", "season")):
        return seasons

    could_fall = sum(totals[turn - 1] > 0 for turn in new_years)
    if words.has("ytd") or (fall_at and 2 * len(fall_at) >= could_fall):
        return sorted({fall_at.get(turn, turn) for turn in new_years})
    return []


def _new_years(days: np.ndarray) -> list[int]:
    """The rows that open a new year. A week belongs to the year that holds most of it."""
    middles = days - _DAYS_TO_MIDWEEK if usual_gap(days) == 7 else days
    years = middles.astype("datetime64[Y]")
    return (np.flatnonzero(years[1:] != years[:-1]) + 1).tolist()


def undo_restarts(totals: np.ndarray, restarts: list[int]) -> np.ndarray:
    """The totals with the cases before each restart added to all that follow."""
    carried = np.zeros(len(totals))
    carried[restarts] = totals[np.array(restarts) - 1]
    return totals + carried.cumsum()
