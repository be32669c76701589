"""From totals as they were reported to daily counts that a model can trust."""

import statistics
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib.forecasting import flaws
from epilib.models import Array

MIN_DAYS = 14  # two weeks are the least that shows a trend
MAX_YEARS = 200
NOTED_DAYS = 70  # older repairs hardly move a forecast, and go unmentioned
DOUBTFUL, CLEAR = 1.0, 1.5  # the bars for a warning of incomplete reports, and for their repair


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
        return max(self.reports.totals[0], 0) + np.cumsum(np.append(0, self.daily))


def repair(reports: Reports, complete: bool = False) -> History:
    """Mend gaps, falls, false zeros, backlogs and incomplete last reports. Note the recent ones.

    With `complete`, the last reports are taken as final, however low they are.
    """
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
    usual_width = statistics.median(width[-5:].tolist())
    if usual_width > 10:
        apart = "monthly" if 28 <= usual_width <= 31 else f"about {usual_width:.0f} days apart"
        notes.append(
            f"The rows are {apart}, so the forecast's weeks are rough: cases are spread evenly "
            "between rows, and real weeks will vary more. Give weekly rows if you have them."
        )
    elif usual_width == 7:
        notes.append("The rows are weekly: cases are spread evenly over each week.")
        note("Weeks are missing before {}: cases are spread evenly over each gap.", width > 7)
    else:
        note("Days are missing before {}: cases are spread evenly over each gap.", width > 1)

    if (fell := new < 0).any():
        new = flaws.cancel_dips(new, days)
        revised = new < 0
        new = np.where(revised, flaws.recent_rate(np.maximum(new, 0), days) * width, new)
        note("The total falls on {}: a jump nearby undoes it, so both go.", fell & ~revised)
        note("The total falls on {}: the mean of the week before stands in for it.", revised)

    blank = flaws.unreported(new, days)
    end = days[1:][~blank][-1]
    note("No case is reported on {}: the next report is spread back.", blank & (days[1:] < end))
    days, new = np.append(0, days[1:][~blank]), new[~blank]
    width = np.diff(days)

    rate = flaws.without_backlogs(new / width, width)
    note("A backlog seems to be reported on {}: its excess is left out.", rate < new / width)
    daily = np.repeat(rate, width)

    if not complete and len(flaws.completed_end(daily, usual_width, DOUBTFUL)):
        if len(filled := flaws.completed_end(daily, usual_width, CLEAR)):
            daily[-len(filled) :] = filled
            notes.append(
                f"The reports after {reports.date(end - len(filled))} look incomplete, and are "
                "filled in from the weeks before. If the fall is real, the forecast is too high."
            )
        else:
            notes.append(
                "The last reports fall unusually fast, and are taken as they are. If they are "
                "still incomplete, the forecast is too low: forecast from an earlier date."
            )
    if silent := span - end:
        daily = np.append(daily, np.full(silent, daily[-7:].mean()))
        notes.append(
            f"No case is reported after {reports.date(end)}: those days are taken as not yet "
            "reported, and filled in from the week before."
        )
    return History(reports, daily, float(statistics.median(width[-5:].tolist())), notes)
