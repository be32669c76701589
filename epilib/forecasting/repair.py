"""From totals as they were reported to daily counts that a model can trust."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from epilib.models import Array

MIN_DAYS = 14  # two weeks are the least that shows a trend
MAX_YEARS = 200
LONGEST_SILENCE = 13  # days; a longer run of zeros at the end is taken as real
NOTED_DAYS = 70  # older repairs hardly move a forecast, and go unmentioned


class ForecastWarning(UserWarning):
    """The series was repaired before it was forecast."""


@dataclass(frozen=True, eq=False)
class Reports:
    """Totals on whole days, counted from `origin`. Rows need not be daily."""

    origin: pd.Timestamp
    days: np.ndarray
    totals: Array

    @classmethod
    def of(cls, cases: pd.Series) -> "Reports":
        """Check a user's series. Empty rows are dropped, and the rest sorted."""
        if not isinstance(cases, pd.Series) or not isinstance(cases.index, pd.DatetimeIndex):
            raise ValueError(
                "cases must be a pandas Series of running totals on a DatetimeIndex, "
                "such as epilib.read_cases returns"
            )
        try:
            totals = cases.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise ValueError(f"cases must hold numbers only: {error}") from error
        dates = cases.index.tz_localize(None).to_numpy().astype("datetime64[D]")
        kept = np.flatnonzero(~np.isnan(totals) & ~np.isnat(dates))
        kept = kept[np.argsort(dates[kept])]
        dates, totals = dates[kept], totals[kept]
        if not len(dates):
            raise ValueError(f"the series is empty: a forecast needs {MIN_DAYS} days of data")
        days = (dates - dates[0]).astype(int)
        if (repeated := dates[1:][np.diff(days) == 0]).size:
            raise ValueError(f"{repeated[0]} occurs twice: keep one running total for each date")
        if np.isinf(totals).any():
            raise ValueError(f"the total on {dates[np.isinf(totals)][0]} is infinite: drop it")
        if days[-1] > 366 * MAX_YEARS:
            raise ValueError(f"the dates span over {MAX_YEARS} years: look for a mistyped one")
        return cls(pd.Timestamp(dates[0]), days, totals)

    def until(self, day: int) -> "Reports":
        """What was known on that day."""
        rows = np.searchsorted(self.days, day, side="right")
        return Reports(self.origin, self.days[:rows], self.totals[:rows])

    def on(self, days: np.ndarray) -> Array:
        """The totals on these days, with straight lines between the rows."""
        return np.interp(days, self.days, self.totals)

    def date(self, day: int) -> str:
        return str(self.origin.to_datetime64().astype("datetime64[D]") + day)


@dataclass(frozen=True, eq=False)
class History:
    """New cases on each day up to the last row, repaired."""

    reports: Reports
    daily: Array
    spacing: float  # the usual number of days between recent reports
    notes: list[str]

    @property
    def totals(self) -> Array:
        return max(self.reports.totals[0], 0) + np.cumsum(np.r_[0, self.daily])


def repair(reports: Reports) -> History:
    """Mend gaps, falls, false zeros and backlogs, and note each recent one."""
    days, span = reports.days, int(reports.days[-1])
    if span < MIN_DAYS or len(days) < 3:
        raise ValueError(
            f"the series is too short: a forecast needs 3 rows or more, the last {MIN_DAYS} days "
            f"or more after the first, and this has {len(days)} rows over {span} days"
        )
    notes: list[str] = []

    def note(text: str, rows: np.ndarray) -> None:
        if (when := days[1:][rows & (days[1:] > span - NOTED_DAYS)]).size:
            more = f" (and {len(when) - 1} earlier)" if len(when) > 1 else ""
            notes.append(text.format(reports.date(when[-1]) + more))

    new, width = np.diff(reports.totals), np.diff(days)
    if (width == 7).all():
        notes.append("The rows are weekly: cases are spread evenly over each week.")
    else:
        note("Days are missing before {}: cases are spread evenly over each gap.", width > 1)

    if (fell := new < 0).any():
        new = np.where(fell, _recent_rate(np.maximum(new, 0), days) * width, new)
        note("The total falls on {}: the mean of the week before stands in for it.", fell)

    blank = _unreported(new, days)
    end = days[1:][~blank][-1]
    note("No case is reported on {}: the next report is spread back.", blank & (days[1:] < end))
    days, new = np.r_[0, days[1:][~blank]], new[~blank]
    width = np.diff(days)

    rate = new / width
    limit, usual = _backlog_limit(rate, width)
    note("A backlog seems to be reported on {}: its excess is left out.", rate > limit)
    daily = np.repeat(np.where(rate > limit, usual, rate), width)

    if silent := span - end:
        daily = np.r_[daily, np.full(silent, daily[-7:].mean())]
        notes.append(
            f"No case is reported after {reports.date(end)}: those days are taken as not yet "
            "reported, and filled in from the week before."
        )
    return History(reports, daily, float(np.median(width[-5:])), notes)


def _unreported(new: Array, days: np.ndarray) -> np.ndarray:
    """The rows of each short run of zeros that the week before it makes too unlikely."""
    zero = new == 0
    last_report = np.maximum.accumulate(np.where(zero, 0, np.arange(len(new))))
    promised = _recent_rate(new, days)[last_report] * np.diff(days)
    run = days[1:] - days[1:][last_report]
    blank = zero & (promised >= 5) & (run <= LONGEST_SILENCE)
    return blank & ~np.isin(last_report, last_report[zero & ~blank])


def _recent_rate(new: Array, days: np.ndarray) -> Array:
    """For each row, cases a day over the 7 days that end with it, or with the row before it."""
    totals = np.cumsum(np.r_[0, new])
    end = np.where(new > 0, days[1:], days[:-1])
    return (np.interp(end, days, totals) - np.interp(end - 7, days, totals)) / np.clip(end, 1, 7)


def _backlog_limit(rate: Array, width: np.ndarray) -> tuple[Array, Array]:
    """The rate above which a row is a backlog, and what to put in its place.

    Both come from the second highest of the 7 rows on each side, so that neither a weekly
    rhythm nor a steady rise looks like one.
    """
    around = sliding_window_view(np.r_[np.zeros(7), rate, np.zeros(7)], 15)
    second = np.sort(around, axis=1)[:, -3]  # the highest is the row itself
    limit = 2.5 * second + 10 * np.sqrt(second + 4)
    limit[:7] = np.inf
    return np.where(width < 7, limit, 4 * limit), second  # a whole week may really triple
