"""Every region of a file, forecast from one date, with the most worrying first."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from epilib._messages import Message
from epilib.cases.record import listed
from epilib.forecasting import forecast
from epilib.forecasting.learned.default import MAX_WEEKS
from epilib.forecasting.repair import WEEKLY_ROWS, History, Reports, repair
from epilib.forecasting.reproduction import reproduction_number
from epilib.forecasting.scores import LEVELS
from epilib.inference.series import NOT_WHOLE
from epilib.models import Array
from epilib.outbreak import series, weeks
from epilib.outbreak.tables import WEEK, four_weeks_after
from epilib.outbreak.tables import WEEKS as WEEKS

WEEKS_SHOWN = 12  # of the past, in a region's chart
LATEST = 7 * (MAX_WEEKS - WEEKS)  # days by which reports may end early, and still reach 4 weeks on
CLEAR = 2  # a change of this many times the noise is marked as a rise or a fall

_USUAL_WEEKS = 4  # before the last, whose mean is the usual week
_SURGE = 1.5  # times the repaired count
# Beside a Poisson count's noise, a week varies by a share of its level, and by a few cases.
_NOISE_AS_A_SHARE = 0.05
_NOISE_IN_CASES = 3
_FEWEST_REGIONS_FOR_PROGRESS = 250
_STRAY_DAYS = 180  # after every other row of a file, a lone row has a mistyped date
_FEWEST_REGIONS_FOR_A_STRAY = 3


@dataclass(frozen=True, eq=False)
class Region:
    """One region's forecast, and its recent weeks.

    Attributes
    ----------
    name
        As in the file.
    table
        The four weeks after the common date, laid out as `epilib.forecast` does.
    ended
        The date of the region's last row.
    reported
        The weeks up to the common date as they were reported, and NaN where there is no report.
    last_week, usual
        The region's last week, and the mean of the four weeks before it, both after repairs.
    notes
        What was repaired or assumed.
    R
        The latest reproduction number with its interval, if there is one.
    spread
        Which of the weeks in `reported` are only a share of a longer report.
    from_its_end
        The forecast from the region's own last row, as far ahead as it was made.
    pooled
        Whether the other regions informed the forecast.
    """

    name: str
    table: pd.DataFrame
    ended: pd.Timestamp
    reported: Array
    last_week: float
    usual: float
    notes: list[str]
    R: pd.Series | None
    spread: tuple[bool, ...] = (False,) * WEEKS_SHOWN
    from_its_end: pd.DataFrame | None = None
    pooled: bool = False

    @property
    def quantiles(self) -> Array:
        """One row for each of the four weeks, and one column for each quantile."""
        return self.table["value"].to_numpy().reshape(WEEKS, len(LEVELS))

    @property
    def surged(self) -> bool:
        """Whether repairs took away much of the last week, which may have been a real outbreak."""
        return self.reported[-1] > _SURGE * self.last_week + series.FEW

    @property
    def change(self) -> float:
        """The mean of last week and next week's median, less the usual week."""
        next_median = self.quantiles[0, len(LEVELS) // 2]
        return (self.last_week + next_median) / 2 - self.usual

    @property
    def worry(self) -> float:
        """The change in units of the noise that counts of this size have.

        So neither 1 case turning into 3 nor a giant's drift outranks 100 cases turning into 150.
        """
        variance = self.usual + (_NOISE_AS_A_SHARE * self.usual) ** 2 + _NOISE_IN_CASES**2
        return self.change / np.sqrt(variance)


class Survey(NamedTuple):
    """The forecast date, the regions with the most worrying first, and why the others failed."""

    today: pd.Timestamp
    regions: list[Region]
    failed: dict[str, str]


def up_to(
    date: str | None, everywhere: Mapping[str, pd.Series], *, where: series.Where = None
) -> dict[str, pd.Series]:
    """Cut every region at the forecast date. Sparse regions gain their zeros, and a note of it.

    Parameters
    ----------
    date
        As the user typed it, or None for the file's last date.
    everywhere
        The file's regions, as `epilib.read_regions` gives them.
    where
        The rows that the user chose.

    Returns
    -------
    dict
        Each region's running totals up to the date. Some may be empty.
    """
    day = series.date_in_file(date, next(iter(everywhere.values())), where)
    known = {name: cases[:day] for name, cases in everywhere.items()}
    no_zeros = not any(map(series.has_zeros, known.values()))
    file_is_sparse = no_zeros and any(map(series.is_sparse, known.values()))
    for name, cases in known.items():
        if series.is_sparse(cases, file_is_sparse):
            known[name] = series.with_zeros(cases)[:day]
        if len(known[name]) > len(cases):
            known[name].attrs["notes"] = [*cases.attrs["notes"], series.SPARSE]
    return known


def common_date(known: Mapping[str, pd.Series]) -> tuple[pd.Timestamp, list[str]]:
    """Return the last date that any region has, and a note if most have not got that far."""
    ends = sorted(cases.index[-1] for cases in known.values() if len(cases))
    if not ends:
        raise ValueError("no region that could be read has a row by then: choose a later --date")
    today = ends[-1]
    usual = ends[len(ends) // 2]
    if usual == today:
        return today, []
    note = f"Most regions have no row after {usual:%F}: to start there, pass --date {usual:%F}."
    return today, [note]


def before_a_stray_row(everywhere: Mapping[str, pd.Series]) -> tuple[str | None, list[str]]:
    """Find the forecast date of a file in which one row lies months after all the others.

    From that row's date no other region could be forecast. In a sparse file such a row is a new
    case after a long quiet, and is kept.

    Parameters
    ----------
    everywhere
        The file's regions, as `epilib.read_regions` gives them.

    Returns
    -------
    date : str or None
        The last date of the other rows, or None if no row strays.
    notes : list of str
        A note that names the row, if there is one.
    """
    if len(everywhere) < _FEWEST_REGIONS_FOR_A_STRAY:
        return None, []
    name = max(everywhere, key=lambda each: everywhere[each].index[-1])
    *earlier, stray = everywhere[name].index[-2:]
    others = [cases for each, cases in everywhere.items() if each != name]
    last = max([*earlier, *(cases.index[-1] for cases in others)])
    if (stray - last).days <= _STRAY_DAYS or any(map(series.is_sparse, others)):
        return None, []
    note = (
        f"{listed(name)} has a row on {stray:%F}, but no other row is after {last:%F}, so the "
        "forecast starts there. Look for a mistyped date."
    )
    return f"{last:%F}", [note]


def survey(
    known: Mapping[str, pd.Series],
    today: pd.Timestamp,
    generation: series.Generation,
    complete: bool,
    *,
    pool: bool = False,
    further: bool = False,
) -> Survey:
    """Forecast every region from one date. One that fails stops no other.

    Parameters
    ----------
    known
        Each region's running totals up to the date.
    today
        The date.
    generation
        The generation interval, to add R, or None.
    complete
        Whether a sudden fall in the last reports is real.
    pool
        Whether the regions inform each other's forecasts.
    further
        Whether to forecast as far as the model reaches, for a hub's later round.

    Returns
    -------
    Survey
    """
    histories = {}
    failed = {}
    for name, cases in known.items():
        try:
            histories[name] = _history(cases, today, complete)
        except ValueError as error:
            failed[name] = _reason(series.text_of(error), cases, today)

    if not histories:
        name, reason = next(iter(failed.items()))
        template = "no region can be forecast. For {name!r}, {reason}"
        raise ValueError(Message(template, name=name, reason=reason))

    ready = {name: known[name] for name in histories}
    any_is_late = any(cases.index[-1] < today for cases in ready.values())
    weeks_ahead = MAX_WEEKS if further or any_is_late else WEEKS
    with series.noting():  # each history carries the same notes
        table = forecast(ready, weeks=weeks_ahead, complete=complete, pool=pool)
    for name, reason in table.attrs["failed"].items():
        failed[name] = _reason(reason, known[name], today)
    pooled = set(table.attrs["pooled"])
    table.attrs = {}

    regions = []
    tables = table.groupby("location", sort=False)
    quiet = len(ready) < _FEWEST_REGIONS_FOR_PROGRESS
    for name, own in tqdm(tables, "Regions", unit="", mininterval=1, disable=quiet):
        own = own.reset_index(drop=True)
        regions.append(
            _region(known[name], histories[name], own, today, generation, name in pooled)
        )
    return Survey(today, sorted(regions, key=lambda region: -region.worry), failed)


def _history(cases: pd.Series, today: pd.Timestamp, complete: bool) -> History:
    if cases.empty:
        raise ValueError(f"its reports begin after {today:%F}")
    ended = cases.index[-1]
    late = (today - ended).days
    if late > LATEST:
        raise ValueError(f"its reports ended on {ended:%F}, {late} days before the forecast date")
    return repair(Reports.of(cases), complete)


def _reason(cause: str, cases: pd.Series, today: pd.Timestamp) -> str:
    """A new outbreak is too short to forecast, and matters: give its total."""
    recent = cases[today - WEEK :]
    if recent.empty:
        return cause
    return Message("{cause}. Its total so far is {total:,.0f}", cause=cause, total=recent.iloc[-1])


def _is_a_flaw(note: str) -> bool:
    """Weekly rows are usual, and the reader has warned of counts that are not whole."""
    return note not in (WEEKLY_ROWS, NOT_WHOLE)


def _region(
    cases: pd.Series,
    history: History,
    table: pd.DataFrame,
    today: pd.Timestamp,
    generation: series.Generation,
    pooled: bool,
) -> Region:
    ended = cases.index[-1]
    reports = history.reports
    ends = (today - reports.origin).days + 7 * np.arange(1 - WEEKS_SHOWN, 1)
    usual_days = history.daily[-7 * (_USUAL_WEEKS + 1) : -7]
    R = None
    if generation:
        last_week_began = ended - pd.Timedelta(days=6)
        with suppress(ValueError), series.noting():  # too short, or without cases
            R = reproduction_number(cases, *generation, since=last_week_began).iloc[-1]
    return Region(
        name=table["location"].iloc[0],
        table=four_weeks_after(table, today),
        ended=ended,
        reported=weeks.reported_weeks(reports, ends),
        last_week=history.daily[-7:].sum(),
        usual=7 * usual_days.mean(),
        notes=[*cases.attrs["notes"], *filter(_is_a_flaw, history.notes)],
        R=R,
        spread=tuple(weeks.are_spread(reports, ends)),
        from_its_end=table,
        pooled=pooled,
    )
