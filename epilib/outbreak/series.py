"""One region's series, made ready for a forecast from a given date."""

import datetime
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epilib._messages import Message, Remedy
from epilib.cases import read_cases
from epilib.cases.record import ask_where, listed
from epilib.cases.words import find_name
from epilib.datasets import pinned
from epilib.forecasting import forecast
from epilib.forecasting.reproduction import generation_weights
from epilib.inference.series import NOT_WHOLE

Generation = tuple[float, float] | None  # the generation interval's mean and standard deviation
Where = Mapping[str, object] | None  # the reader's option of that name

EXAMPLE = "India", "2021-06-19"  # one clear wave, from a year that the default never learned on
FEW = 10  # cases a row. Where there are more, a missing row is no sign that there were none.
SPARSE = (
    "Rows seem to be written only when there are cases: a missing row is taken as no cases, "
    "up to the forecast date."
)

_ROWS_THAT_SHOW_A_CALENDAR = 5  # fewer may share a weekday by chance
_ROWS_THAT_SHOW_THE_LEVEL = 5
_ROWS_THAT_SHOW_GAPS = 20
_MOST_DATES_FILLED_IF_SPARSE = 0.8


class Outbreak(NamedTuple):
    """One region of a file, with its forecast.

    Attributes
    ----------
    cases
        The running totals on every date of the file.
    known
        The part of them up to the forecast date.
    forecast
        The default forecast from `known`.
    repairs
        Notes on what was repaired or assumed.
    """

    cases: pd.Series
    known: pd.Series
    forecast: pd.DataFrame
    repairs: list[str]


def load(
    file: str | None, region: str | None, date: str | None, complete: bool = False, **options: Any
) -> Outbreak:
    """Read one region of a file, and forecast it.

    Parameters
    ----------
    file
        A table of counts, or None for the pinned Johns Hopkins data.
    region
        Needed if the file has several. With no file and no region, `EXAMPLE` is used.
    date
        The forecast date, as "2020-04-01", or None for the last day of data.
    complete
        Whether a sudden fall in the last reports is real.
    **options
        For `epilib.read_cases`.

    Returns
    -------
    Outbreak

    Examples
    --------
    >>> outbreak = load(None, "Italy", "2020-05-01")
    >>> int(outbreak.known.iloc[-1]), len(outbreak.forecast)
    (207428, 92)
    """
    if file is None and region is None:
        region = EXAMPLE[0]
        date = date or EXAMPLE[1]
    with noting() as notes:
        cases = read_cases(pinned.JOHNS_HOPKINS if file is None else file, region, **options)
        asked = date_in_file(date, cases, options.get("where"))
        notes += later_releases([cases], asked)
        if is_sparse(cases[:asked]):
            rows_written = len(cases[:asked])
            cases = with_zeros(cases)
            if len(cases[:asked]) > rows_written:
                notes.append(SPARSE)
        known = cases[:asked]
        if date is not None and asked <= file_dates(cases)[-1]:
            forecast_date(date, cases.index[0], cases.index[-1])  # it must be in this region's span
        if known.index[-1] < asked:
            notes.append(_why_earlier(known.index[-1], asked, by_user=date is not None))
        table = forecast(known, complete=complete)
    notes = [note for note in notes if note != NOT_WHOLE]  # the reader has said so too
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
    """Give a list that gains the block's warnings to the user, when the block ends.

    Examples
    --------
    >>> with noting() as notes:
    ...     warnings.warn("A week is missing.", stacklevel=1)
    >>> notes
    ['A week is missing.']
    """
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notes
    notes += [text_of(each.message) for each in caught if issubclass(each.category, UserWarning)]


def text_of(said: BaseException | str) -> str:
    """Return the text of an error or a warning, as the `Message` that it was if it was one."""
    if isinstance(said, BaseException) and said.args and isinstance(said.args[0], Message):
        return said.args[0]
    return str(said)


def file_dates(cases: pd.Series) -> pd.DatetimeIndex:
    """Return the first and last dates of the file that a series came from, over all its regions."""
    return pd.DatetimeIndex(cases.attrs["file_dates"])


def parse_day(text: str) -> pd.Timestamp:
    """Read a date that the user typed. Only the ISO order is safe from being misread.

    Examples
    --------
    >>> parse_day("2020-04-01").month
    4
    """
    try:
        return pd.Timestamp(datetime.date.fromisoformat(str(text)))
    except ValueError:
        raise ValueError(f"the date {text!r} is not a day written as 2020-04-01") from None


def forecast_date(text: str | None, first: pd.Timestamp, last: pd.Timestamp) -> pd.Timestamp:
    """Read the forecast date, and refuse one outside the data.

    Parameters
    ----------
    text
        The date as the user typed it, or None for `last`.
    first, last
        The span of the data.

    Returns
    -------
    pandas.Timestamp
    """
    date = last if text is None else parse_day(text)
    if not first <= date <= last:
        raise ValueError(
            f"the date {date.date()} is outside the data: "
            f"choose one from {first.date()} to {last.date()}"
        )
    return date


def date_in_file(text: str | None, cases: pd.Series, where: Where) -> pd.Timestamp:
    """Read the forecast date, for the file that a series came from.

    A date after the file's last is refused, since the file is then stale. But a user who has
    chosen one release of the data asks for what was known then, however early its rows end.

    Parameters
    ----------
    text
        The date as the user typed it, or None for the file's last.
    cases
        Any series of the file.
    where
        The rows that the user chose.

    Returns
    -------
    pandas.Timestamp
    """
    first, last = file_dates(cases)
    releases = cases.attrs.get("releases")
    if text is not None and releases and find_name(releases["column"], where or {}):
        last = max(last, parse_day(text))
    return forecast_date(text, first, last)


def later_releases(many: Iterable[pd.Series], day: pd.Timestamp) -> list[str]:
    """Warn if a forecast from a past date uses counts as they were revised after it.

    Parameters
    ----------
    many
        The series of one file, which may have a column of releases such as `as_of`.
    day
        The forecast date. The file's last date gets no warning: that is today's forecast, and
        the latest counts are the right ones for it.

    Returns
    -------
    list of str
        One note that names the release to choose, or none.
    """
    published: dict[str, str] = {}  # each release's ISO date, by its name in the file
    for cases in many:
        releases = cases.attrs.get("releases")
        if releases and day < file_dates(cases)[-1]:
            column = releases["column"]
            pairs = zip(releases["values"], releases["dates"], strict=True)
            published |= {name: date for name, date in pairs if date}
    in_order = sorted(published, key=published.__getitem__)
    by_then = [name for name in in_order if published[name] <= f"{day:%F}"]
    later = in_order[len(by_then) :]
    if not later:
        return []

    advice = []
    if by_then:
        remedy = ask_where(column, by_then[-1])
        advice.append(Message("For the last release by that date, {remedy}.", remedy=remedy))
    else:
        advice.append(Message("The file has no release as early as that."))
    is_released_that_day = by_then and published[by_then[-1]] == f"{day:%F}"
    if len(later) > 1 and not is_released_that_day:
        remedy = ask_where(column, later[0])
        advice.append(Message("For the first release after it, {remedy}.", remedy=remedy))
    note = Message(
        "The counts were revised after {day}, since {column} goes on to {latest}: this forecast "
        "knows more than one made at the time. {advice}",
        day=f"{day:%F}",
        column=listed(column),
        latest=published[later[-1]],
        advice=advice[0] if len(advice) == 1 else Message("{a} {b}", a=advice[0], b=advice[1]),
    )
    return [note]


def generation_interval(mean: float | None, sd: float | None) -> Generation:
    """Check the generation interval that the user gave, if any.

    Parameters
    ----------
    mean, sd
        Its mean and standard deviation in days. Give both or neither.

    Returns
    -------
    tuple or None
        The two, or None if neither was given.
    """
    if mean is None and sd is None:
        return None
    if mean is None or sd is None:
        both = Remedy("generation_mean and generation_sd", "--generation-mean and --generation-sd")
        raise ValueError(Message("R needs both {both}, in days", both=both))
    generation_weights(mean, sd)  # refuses an impossible interval
    return mean, sd


def frequency(cases: pd.Series) -> str:
    """Return the calendar that a series' rows keep to, as pandas names it: "D", "W-SAT" or "ME"."""
    dates = cases.index
    if len(dates) < _ROWS_THAT_SHOW_A_CALENDAR:
        dates = dates.union(file_dates(cases))
    if dates.is_month_end.all():
        return "ME"
    if dates.day_of_week.nunique() == 1:
        return f"W-{dates[0].day_name()[:3].upper()}"
    return "D"


def has_zeros(cases: pd.Series) -> bool:
    """Say whether any row of these running totals adds no case."""
    return bool((np.diff(cases, prepend=0) == 0).any())


def is_sparse(cases: pd.Series, file_is_sparse: bool = False) -> bool:
    """Say whether a missing row means no cases.

    It does if no row is written as zero, the counts are small, and a fifth of the recent rows
    are missing. A list of patients is sparse by its nature.

    Parameters
    ----------
    cases
        Running totals, with the reader's `attrs`.
    file_is_sparse
        Whether other regions have shown it, so that this one need have no missing rows.

    Returns
    -------
    bool
    """
    if cases.empty:
        return False
    if cases.attrs.get("line_list"):
        return True
    new_cases = np.diff(cases, prepend=0)
    if has_zeros(cases) or np.median(new_cases[-_ROWS_THAT_SHOW_THE_LEVEL:]) > FEW:
        return False
    recent = cases.index[-_ROWS_THAT_SHOW_GAPS:]
    expected = pd.date_range(recent[0], recent[-1], freq=frequency(cases))
    return file_is_sparse or len(recent) <= _MOST_DATES_FILLED_IF_SPARSE * len(expected)


def with_zeros(cases: pd.Series) -> pd.Series:
    """Return a sparse series with its missing rows filled in, over the span of its file."""
    first, last = file_dates(cases)
    has_unseen_past = cases.iloc[0] > FEW
    start = cases.index[0] if has_unseen_past else first
    dates = pd.date_range(start, last, freq=frequency(cases), name=cases.index.name)
    return cases.reindex(dates.union(cases.index), method="ffill").fillna(0)
