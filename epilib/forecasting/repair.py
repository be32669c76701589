"""From totals as they were reported to daily counts that a model can trust."""

import statistics
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilib._messages import Message, Remedy
from epilib._moved import old_names
from epilib.forecasting import flaws
from epilib.forecasting.flaws import WEEK, WIDE_ROW
from epilib.inference.series import check_series
from epilib.models import Array

__getattr__ = old_names(__name__, MAX_YEARS="epilib.inference.series:MAX_YEARS")

MIN_DAYS = 14  # two weeks are the least that shows a trend
MIN_ROWS = 3
NOTED_DAYS = 70  # older repairs hardly move a forecast, and go unmentioned
DOUBTFUL = 1.0  # the bar for a warning of incomplete reports
CLEAR = 1.5  # the bar for their repair
ROUGH_SPACING = 10  # days between rows, beyond which a week's cases are mostly guessed
_MONTH = range(28, 32)  # days
_SPACING_ROWS = 6  # the last rows, which show how far apart the reports are now
_HOLIDAY_ROWS = 12  # the last rows, in which a holiday's delay is sought

WEEKLY_ROWS = "The rows are weekly: cases are spread evenly over each week."


class ForecastWarning(UserWarning):
    """The series was repaired before it was forecast, or may not hold what it is taken for."""


@dataclass(frozen=True, eq=False)
class Reports:
    """Totals on whole days, counted from `origin`. Rows need not be daily.

    `doubts` are those that `epilib.inference.series` has about the series as it was given.
    """

    origin: pd.Timestamp
    days: np.ndarray
    totals: Array
    doubts: tuple[str, ...] = ()

    @classmethod
    def of(cls, cases: pd.Series, cumulative: bool = True) -> "Reports":
        """Check a user's series, of running totals or else of new cases."""
        dates, totals, doubts = check_series(cases, cumulative)
        days = (dates - dates[0]).astype(int)
        return cls(pd.Timestamp(dates[0]), days, totals, tuple(doubts))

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
    """Mend gaps, falls, false zeros, backlogs and incomplete last reports.

    Parameters
    ----------
    reports : Reports
        The totals as they were reported.
    complete : bool
        Take the last reports as final, however low they are.

    Returns
    -------
    History
        The repaired daily counts, with a note on each repair of the last ten weeks.

    Examples
    --------
    >>> totals = pd.Series([0, 70, 140], pd.date_range("2020-03-01", periods=3, freq="7D"))
    >>> repair(Reports.of(totals)).daily[:3].tolist()
    [10.0, 10.0, 10.0]
    """
    span = int(reports.days[-1])
    if span < MIN_DAYS or len(reports.days) < MIN_ROWS:
        raise ValueError(
            f"the series is too short: a forecast needs {MIN_ROWS} rows or more, the last "
            f"{MIN_DAYS} days or more after the first, and this has {len(reports.days)} rows "
            f"over {span} days"
        )
    days, rate, notes = mended_rows(reports)
    daily = np.repeat(rate, np.diff(days))
    last_report = days[-1]
    spacing = usual_spacing(days)

    if spacing >= WIDE_ROW:
        notes += _holiday_notes(reports, days, rate)
    if not complete and len(flaws.completed_end(daily, spacing, DOUBTFUL)):
        filled = flaws.completed_end(daily, spacing, CLEAR)
        if len(filled):
            daily[-len(filled) :] = filled
            notes.append(
                Message(
                    "The reports after {date} look incomplete, and are filled in from the weeks "
                    "before. If the fall is real, the forecast is too high: pass {complete}.",
                    date=reports.date(last_report - len(filled)),
                    complete=Remedy("complete=True (--complete)", "--complete", {"complete": True}),
                )
            )
        else:
            notes.append(
                "The last reports fall unusually fast, and are taken as they are. If they are "
                "still incomplete, the forecast is too low: forecast from an earlier date."
            )
    silent_days = span - last_report
    if silent_days:
        daily = np.append(daily, np.full(silent_days, daily[-WEEK:].mean()))
        notes.append(
            f"No case is reported after {reports.date(last_report)}: those days are taken as not "
            "yet reported, and filled in from the week before."
        )
    return History(reports, daily, spacing, [*reports.doubts, *_gap_notes(reports), *notes])


def mended_rows(reports: Reports, steady: float = 5) -> tuple[np.ndarray, Array, list[str]]:
    """The days of the real reports, the cases a day between them, and notes on what was mended.

    A zero is no real report where the days before it promise `steady` cases a day.
    """
    days = reports.days
    new = np.diff(reports.totals)
    notes: list[str] = []

    def note(text: str, rows: np.ndarray) -> None:
        notes.extend(_recent(text, reports, days[1:][rows]))

    fell = new < 0
    if fell.any():
        new = flaws.cancel_dips(new, days)
        revised = new < 0
        new = np.where(revised, flaws.stand_ins(new, days), new)
        note("The total falls on {}: a jump nearby undoes it, so both go.", fell & ~revised)
        note("The total falls on {}: the mean of the week before stands in for it.", revised)

    blank = flaws.unreported(new, days, steady)
    last_report = days[1:][~blank][-1]
    made_up_later = blank & (days[1:] < last_report)
    note("No case is reported on {}: the next report is spread back.", made_up_later)
    days = np.append(0, days[1:][~blank])
    width = np.diff(days)
    rate = new[~blank] / width

    mended = flaws.without_backlogs(rate, width)
    note("A backlog seems to be reported on {}: its excess is left out.", mended < rate)
    return days, mended, notes


def usual_spacing(days: np.ndarray) -> float:
    """The median number of days between the last six reports."""
    return float(statistics.median(np.diff(days[-_SPACING_ROWS:]).tolist()))


def _holiday_notes(reports: Reports, days: np.ndarray, rate: Array) -> list[str]:
    """A note if the last row catches up on a holiday, which a forecast could take for a rise."""
    recent = rate[-_HOLIDAY_ROWS:]
    if len(recent) < 2 or recent[-1] <= flaws.LEAST_CATCH_UP * recent[-2]:
        return []
    mended = flaws.without_holiday_delays(recent, np.diff(days)[-_HOLIDAY_ROWS:])
    if mended[-1] >= recent[-1]:
        return []
    return [
        f"The report of {reports.date(days[-1])} seems to catch up on cases that were delayed, as "
        "by a holiday. It is taken as it is, so the forecast may be too high."
    ]


def _gap_notes(reports: Reports) -> list[str]:
    spacing = usual_spacing(reports.days)
    if spacing > ROUGH_SPACING:
        monthly = _MONTH[0] <= spacing <= _MONTH[-1]
        apart = "monthly" if monthly else f"about {spacing:.0f} days apart"
        return [
            f"The rows are {apart}, so the forecast's weeks are rough: cases are spread evenly "
            "between rows, and real weeks will vary more. Give weekly rows if you have them."
        ]
    days = reports.days[1:]
    width = np.diff(reports.days)
    missing = " are missing before {}: cases are spread evenly over each gap."
    if spacing == WEEK:
        return [WEEKLY_ROWS, *_recent("Weeks" + missing, reports, days[width > WEEK])]
    return _recent("Days" + missing, reports, days[width > 1])


def _recent(text: str, reports: Reports, days: np.ndarray) -> list[str]:
    """The text with the last of these days in it, if that is recent enough to mention."""
    days = days[days > reports.days[-1] - NOTED_DAYS]
    if not len(days):
        return []
    more = f" (and {len(days) - 1} earlier)" if len(days) > 1 else ""
    return [text.format(reports.date(days[-1]) + more)]
