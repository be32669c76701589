"""One region's series, made ready for a forecast from a given date."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date as Date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epilib.cases import read_cases
from epilib.datasets import pinned
from epilib.forecasting import forecast
from epilib.forecasting.reproduction import generation_weights

Generation = tuple[float, float] | None  # the generation interval's mean and standard deviation
EXAMPLE = "India", "2021-06-19"  # one clear wave, from a year that the default never learned on
FEW = 10  # cases a row. Where there are more, a missing row is no sign that there were none.
SPARSE = (
    "Rows seem to be written only when there are cases: a missing row is taken as no cases, "
    "up to the forecast date."
)


class Outbreak(NamedTuple):
    """The whole series, the part up to the forecast date, its forecast, and what was repaired."""

    cases: pd.Series
    known: pd.Series
    forecast: pd.DataFrame
    repairs: list[str]


def load(
    file: str | None, region: str | None, date: str | None, complete: bool = False, **options: Any
) -> Outbreak:
    """Read the file, or else the pinned data, and forecast it. `options` are `read_cases`'."""
    if file is None and region is None:
        region, date = EXAMPLE[0], date or EXAMPLE[1]
    with noting() as notes:
        cases = read_cases(pinned.JOHNS_HOPKINS if file is None else file, region, **options)
        first, last = file_dates(cases)
        asked = forecast_date(date, first, last)
        if is_sparse(cases[:asked]):
            rows, cases = len(cases[:asked]), with_zeros(cases)
            notes += [SPARSE] if len(cases[:asked]) > rows else []
        known = cases[: forecast_date(date, cases.index[0], cases.index[-1])]
        if known.index[-1] < asked:
            notes.append(_why_earlier(known.index[-1], asked, date is not None))
        table = forecast(known, complete=complete)
    return Outbreak(cases, known, table, notes)


def _why_earlier(start: pd.Timestamp, asked: pd.Timestamp, by_user: bool) -> str:
    if by_user:
        return f"There is no row on {asked:%F}: the forecast starts at the one before, {start:%F}."
    return (
        f"The forecast starts on {start:%F}, where this region's reports end, although the file "
        f"goes on to {asked:%F}. Its rows do not show that silence means no cases."
    )


@contextmanager
def noting() -> Iterator[list[str]]:
    """A list that gains the block's warnings to the user, when the block ends."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notes
    notes += [str(w.message) for w in caught if issubclass(w.category, UserWarning)]


def file_dates(cases: pd.Series) -> pd.DatetimeIndex:
    """The first and last dates of the file that the series came from, over all its regions."""
    return pd.DatetimeIndex(cases.attrs["file_dates"])


def forecast_date(text: str | None, first: pd.Timestamp, last: pd.Timestamp) -> pd.Timestamp:
    try:
        date = last if text is None else pd.Timestamp(Date.fromisoformat(str(text)))
    except ValueError:
        raise ValueError(f"the date {text!r} is not a day written as 2020-04-01") from None
    if not first <= date <= last:
        raise ValueError(
            f"the date {date.date()} is outside the data: "
            f"choose one from {first.date()} to {last.date()}"
        )
    return date


def generation_interval(mean: float | None, sd: float | None) -> Generation:
    if mean is None and sd is None:
        return None
    if mean is None or sd is None:
        raise ValueError("R needs both generation_mean and generation_sd, in days")
    generation_weights(mean, sd)  # refuses an impossible interval
    return mean, sd


def frequency(cases: pd.Series) -> str:
    """The calendar that the rows keep to, as pandas names it. A few rows may do so by chance."""
    dates = cases.index if len(cases) >= 5 else cases.index.union(file_dates(cases))
    if dates.is_month_end.all():
        return "ME"
    return f"W-{dates[0].day_name()[:3].upper()}" if dates.day_of_week.nunique() == 1 else "D"


def has_zeros(cases: pd.Series) -> bool:
    return bool((np.diff(cases, prepend=0) == 0).any())


def is_sparse(cases: pd.Series, file_is_sparse: bool = False) -> bool:
    """Whether a missing row means no cases: none is written as zero, and the counts are small.

    Unless the other regions show it, a fifth of the series' own recent rows must be missing too.
    A list of patients is sparse by its nature.
    """
    if len(cases) and cases.attrs["reading"].get("layout") == "a row a patient":
        return True
    if cases.empty or has_zeros(cases) or np.median(np.diff(cases, prepend=0)[-5:]) > FEW:
        return False
    recent = cases.index[-20:]
    expected = pd.date_range(recent[0], recent[-1], freq=frequency(cases))
    return file_is_sparse or len(recent) <= 0.8 * len(expected)


def with_zeros(cases: pd.Series) -> pd.Series:
    """Fill in the missing rows, over the file's span. A high first total has an unseen past."""
    first, last = file_dates(cases)
    start = first if cases.iloc[0] <= FEW else cases.index[0]
    dates = pd.date_range(start, last, freq=frequency(cases), name=cases.index.name)
    return cases.reindex(dates.union(cases.index), method="ffill").fillna(0)
