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
            raise ValueError(f"the series is empty: {MIN_DAYS} days of data or more are needed")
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

    def since(self, day: int) -> "Reports":
        """The rows from the last one on or before that day, with days counted from it."""
        row = max(int(np.searchsorted(self.days, day, side="right")) - 1, 0)
        first = self.days[row]
        origin = self.origin + np.timedelta64(first, "D")
        return Reports(origin, self.days[row:] - first, self.totals[row:])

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
    span = int(reports.days[-1])
    if span < MIN_DAYS or len(reports.days) < 3:
        raise ValueError(
            f"the series is too short: a forecast needs 3 rows or more, the last {MIN_DAYS} days "
            f"or more after the first, and this has {len(reports.days)} rows over {span} days"
        )
    days, rate, notes = mended_rows(reports)
    daily, end, spacing = np.repeat(rate, np.diff(days)), days[-1], usual_spacing(days)

    if not complete and len(flaws.completed_end(daily, spacing, DOUBTFUL)):
        if len(filled := flaws.completed_end(daily, spacing, CLEAR)):
            daily[-len(filled) :] = filled
            notes.append(
                f"The reports after {reports.date(end - len(filled))} look incomplete, and are "
                "filled in from the weeks before. If the fall is real, the forecast is too high: "
                "pass complete=True (--complete)."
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
    return History(reports, daily, spacing, _gap_notes(reports) + notes)


def mended_rows(reports: Reports, steady: float = 5) -> tuple[np.ndarray, Array, list[str]]:
    """The days of the real reports, the cases a day between them, and notes on what was mended.

    A zero is no real report where the days before it promise `steady` cases a day.
    """
    days, new = reports.days, np.diff(reports.totals)
    notes: list[str] = []

    def note(text: str, rows: np.ndarray) -> None:
        notes.extend(_recent(text, reports, days[1:][rows]))

    if (fell := new < 0).any():
        new = flaws.cancel_dips(new, days)
        revised = new < 0
        new = np.where(revised, flaws.stand_ins(new, days), new)
        note("The total falls on {}: a jump nearby undoes it, so both go.", fell & ~revised)
        note("The total falls on {}: the mean of the week before stands in for it.", revised)

    blank = flaws.unreported(new, days, steady)
    end = days[1:][~blank][-1]
    note("No case is reported on {}: the next report is spread back.", blank & (days[1:] < end))
    days = np.append(0, days[1:][~blank])
    width = np.diff(days)
    rate = new[~blank] / width

    mended = flaws.without_backlogs(rate, width)
    note("A backlog seems to be reported on {}: its excess is left out.", mended < rate)
    return days, mended, notes


def usual_spacing(days: np.ndarray) -> float:
    """The median number of days between the last six reports."""
    return float(statistics.median(np.diff(days[-6:]).tolist()))


def _gap_notes(reports: Reports) -> list[str]:
    spacing, days, width = usual_spacing(reports.days), reports.days[1:], np.diff(reports.days)
    if spacing > 10:
        apart = "monthly" if 28 <= spacing <= 31 else f"about {spacing:.0f} days apart"
        return [
            f"The rows are {apart}, so the forecast's weeks are rough: cases are spread evenly "
            "between rows, and real weeks will vary more. Give weekly rows if you have them."
        ]
    missing = " are missing before {}: cases are spread evenly over each gap."
    if spacing == 7:
        weekly = "The rows are weekly: cases are spread evenly over each week."
        return [weekly, *_recent("Weeks" + missing, reports, days[width > 7])]
    return _recent("Days" + missing, reports, days[width > 1])


def _recent(text: str, reports: Reports, days: np.ndarray) -> list[str]:
    """The text with the last of these days in it, if that is recent enough to mention."""
    days = days[days > reports.days[-1] - NOTED_DAYS]
    more = f" (and {len(days) - 1} earlier)" if len(days) > 1 else ""
    return [text.format(reports.date(days[-1]) + more)] if len(days) else []
