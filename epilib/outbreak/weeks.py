"""A series by the week: as it was reported, as it was repaired, and beside earlier years."""

import numpy as np
import pandas as pd

from epilib.forecasting.repair import History, Reports
from epilib.models import Array
from epilib.outbreak.tables import WEEK

DAYS_IN_A_YEAR = 365.25

_WEEKS_IN_A_SEASON = 52
_WEEKS_BEFORE_TODAY = 34  # of a season: eight months of the past, and four to come
_FEWEST_WEEKS_DRAWN = 4  # of an earlier season
_FEWEST_WEEKS_TO_NAME_A_YEAR = 5  # a season's label leaves out a year that it barely touches


def reported_weeks(reports: Reports, ends: np.ndarray) -> Array:
    """Count the cases that were reported in the weeks up to these days.

    Parameters
    ----------
    reports
        The running totals. Between two rows, cases are spread evenly.
    ends
        Each week's last day, counted from the first row.

    Returns
    -------
    numpy.ndarray
        The cases of each week, and NaN for a week outside the data.
    """
    return _added(reports.days, reports.totals, ends)


def repaired_weeks(history: History, ends: np.ndarray) -> Array:
    """Count the cases after repairs, as `reported_weeks` counts those before."""
    totals = history.totals
    return _added(np.arange(len(totals)), totals, ends)


def _added(days: np.ndarray, totals: Array, ends: np.ndarray) -> Array:
    before, after = np.interp([ends - 7, ends], days, totals, left=np.nan, right=np.nan)
    return after - before


def are_spread(reports: Reports, ends: np.ndarray) -> np.ndarray:
    """Say of each week whether its count is only a share of a report that covers over a week.

    Parameters
    ----------
    reports, ends
        As for `reported_weeks`.

    Returns
    -------
    numpy.ndarray of bool
    """
    is_long = np.diff(reports.days) > 7
    starts = reports.days[:-1][is_long]
    stops = reports.days[1:][is_long]
    overlaps = (starts < ends[:, None]) & (stops > ends[:, None] - 7)
    return overlaps.any(axis=1)


def by_week(cases: pd.Series, history: History, ends: pd.DatetimeIndex) -> pd.DataFrame:
    """Tabulate the weeks that end on these dates.

    Parameters
    ----------
    cases
        The running totals, which may go on after the forecast date.
    history
        Their repaired part up to the forecast date.
    ends
        Each week's last day.

    Returns
    -------
    pandas.DataFrame
        One row for each week within the data. `reported` holds the weeks that the file gives,
        and `spread` those that are a share of a longer report. `repaired` is the count that the
        forecast used.
    """
    reports = Reports.of(cases)
    days = (ends - reports.origin).days.to_numpy()
    counts = reported_weeks(reports, days)
    is_spread = are_spread(reports, days)
    columns = {
        "reported": np.where(is_spread, np.nan, counts),
        "spread": np.where(is_spread, counts, np.nan),
        "repaired": repaired_weeks(history, days),
    }
    return pd.DataFrame(columns, ends.rename("week ending")).dropna(how="all")


def by_day(history: History) -> pd.DataFrame:
    """Return each day's cases as reported, beside their centred 7-day mean after repairs."""
    reports = history.reports
    days = np.arange(reports.days[-1] + 1)
    dates = pd.date_range(reports.origin, periods=len(days), name="date")[1:]
    daily = pd.DataFrame({"reported": np.diff(reports.on(days))}, dates)
    daily["7-day mean, repaired"] = pd.Series(history.daily, dates).rolling(7, center=True).mean()
    return daily


def seasons(history: History) -> pd.DataFrame:
    """Lay earlier years over this one, from eight months before the forecast date to four after.

    Parameters
    ----------
    history
        The repaired series.

    Returns
    -------
    pandas.DataFrame
        The repaired weekly counts, on this season's dates. The first column is this season, and
        each next one is a year earlier.
    """
    last_day = int(history.reports.days[-1])
    today = history.reports.origin + pd.Timedelta(days=last_day)
    first_end = today - _WEEKS_BEFORE_TODAY * WEEK
    ends = pd.date_range(first_end, periods=_WEEKS_IN_A_SEASON, freq="7D", name="week ending")
    days = (ends - history.reports.origin).days.to_numpy()
    columns = {}
    for years_ago in range(int(last_day / DAYS_IN_A_YEAR) + 2):
        weeks_ago = round(years_ago * DAYS_IN_A_YEAR / 7)
        counts = repaired_weeks(history, days - 7 * weeks_ago)
        if years_ago == 0 or np.isfinite(counts).sum() >= _FEWEST_WEEKS_DRAWN:
            columns[season_label(ends, years_ago)] = counts
    return pd.DataFrame(columns, ends)


def season_label(ends: pd.DatetimeIndex, years_ago: int = 0) -> str:
    """Name the season of these weeks, or the same season of an earlier year.

    Parameters
    ----------
    ends
        Each week's last day.
    years_ago
        How many years earlier.

    Returns
    -------
    str
        One year, or two joined by a dash.

    Examples
    --------
    >>> season_label(pd.date_range("2023-01-14", periods=52, freq="7D"))
    '2023'
    >>> season_label(pd.date_range("2023-07-01", periods=52, freq="7D"), years_ago=1)
    '2022–23'
    """
    middles = ends - pd.Timedelta(days=3)
    years, weeks = np.unique(middles.year - years_ago, return_counts=True)
    first, *later = years[weeks >= _FEWEST_WEEKS_TO_NAME_A_YEAR]
    return f"{first}–{later[-1] % 100:02}" if later else str(first)
