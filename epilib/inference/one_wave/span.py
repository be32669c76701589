"""The rows of a series that a fit looks at."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from epilib.models.checks import Array
from epilib.models.smoother import never_falling

WEEK = 7
DAY = pd.Timedelta(days=1)

Date = str | date | np.datetime64


@dataclass(frozen=True, eq=False)
class Span:
    """Running totals by date. The first row, on day 0, only gives the total to count on from."""

    reported: pd.Series

    @classmethod
    def between(cls, reported: pd.Series, start: Date | None, end: Date | None) -> "Span":
        """The span whose new cases are those of the rows from `start` to `end`, both included."""
        dates = reported.index
        first = dates[0] if start is None else _as_day("start", start).start_time
        last = dates[-1] if end is None else _as_day("end", end).end_time
        rows = np.flatnonzero((first <= dates) & (dates <= last))
        if not len(rows):
            raise ValueError(
                f"no row lies from {first:%Y-%m-%d} to {last:%Y-%m-%d}: choose a start and a later "
                f"end within the series, which runs from {dates[0]:%Y-%m-%d} to "
                f"{dates[-1]:%Y-%m-%d}"
            )
        return cls(reported.iloc[max(rows[0] - 1, 0) : rows[-1] + 1])

    @cached_property
    def days(self) -> np.ndarray:
        """The day of each row."""
        return (self.reported.index - self.reported.index[0]).days.to_numpy()

    @cached_property
    def totals(self) -> Array:
        return self.reported.to_numpy()

    @cached_property
    def counts(self) -> Array:
        """The new cases of each row after the first."""
        return np.diff(self.totals)

    @property
    def last_day(self) -> int:
        return int(self.days[-1])

    @property
    def start(self) -> pd.Timestamp:
        """The date of the first count."""
        return self.reported.index[min(1, len(self.counts))]

    @property
    def end(self) -> pd.Timestamp:
        return self.reported.index[-1]

    @property
    def is_daily(self) -> bool:
        return self.last_day == len(self.counts)

    @cached_property
    def week_ends(self) -> np.ndarray:
        """The rows that cut the span into weeks, counted back from the last row.

        Rows that lie further apart than a week stand for themselves. The first "week" also takes
        any days that are left over.
        """
        rows = [len(self.counts)]
        for row in reversed(range(len(self.counts))):
            if self.days[rows[-1]] - self.days[row] >= WEEK:
                rows.append(row)
        return np.unique([0, *rows[:-1], len(self.counts)])

    @cached_property
    def weekly(self) -> Array:
        """New cases per 7 days in each of those weeks. A total revised down corrects the past."""
        cases = np.diff(never_falling(self.totals)[self.week_ends])
        return WEEK * cases / np.diff(self.days[self.week_ends])

    def rows(self, first: int, last: int | None = None) -> "Span":
        """The part whose day 0 is the row `first`, up to and including the row `last`."""
        return Span(self.reported.iloc[first : None if last is None else last + 1])

    def daily_totals(self) -> Array:
        """A total for each day from 0 on. Between rows it follows a monotone cubic curve."""
        if self.is_daily:
            return self.totals
        curve = PchipInterpolator(self.days, never_falling(self.totals))
        return curve(np.arange(self.last_day + 1))


def _as_day(name: str, value: Date) -> pd.Period:
    """The day that is named, or the whole month or year for a text such as "2020-05"."""
    remedy = f'{name} must be a date such as "2020-05-31", not {value!r}'
    if not isinstance(value, Date):
        raise ValueError(remedy)
    try:
        day = pd.Timestamp(value).tz_localize(None).to_period("D")
        as_written = pd.Period(value) if isinstance(value, str) else day
    except (ValueError, AttributeError) as error:  # NaT has no period
        raise ValueError(remedy) from error
    return as_written if as_written.end_time - as_written.start_time > DAY else day
