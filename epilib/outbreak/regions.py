"""Every region of a file, forecast from one date, with the most worrying first."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from epilib.forecasting import forecast
from epilib.forecasting.repair import Reports, repair
from epilib.forecasting.reproduction import reproduction_number
from epilib.forecasting.scores import LEVELS
from epilib.models import Array
from epilib.outbreak import series

WEEKS, WEEKS_SHOWN = 4, 12
LATEST = 28  # days by which reports may end early: the models reach 8 weeks ahead
CLEAR = 2  # a change of this many times the noise is marked as a rise or a fall


@dataclass(frozen=True, eq=False)
class Region:
    name: str
    table: pd.DataFrame  # as `forecast` gives it, but counted from the common date
    ended: pd.Timestamp
    reported: Array  # the weeks up to the common date; NaN where there is no report
    last_week: float  # this and `usual`, the mean of the four weeks before it, are after repairs
    usual: float
    notes: list[str]
    R: pd.Series | None

    @property
    def quantiles(self) -> Array:
        return self.table["value"].to_numpy().reshape(WEEKS, len(LEVELS))

    @property
    def surged(self) -> bool:
        """Whether repairs took away much of the last week, which may have been a real outbreak."""
        return self.reported[-1] > 1.5 * self.last_week + series.FEW

    @property
    def change(self) -> float:
        """The mean of last week and next week's median, less the usual week."""
        return (self.last_week + self.quantiles[0, len(LEVELS) // 2]) / 2 - self.usual

    @property
    def worry(self) -> float:
        """The change in units of noise, which is a Poisson count's, 5% of the level, and 3 cases.

        So neither 1 case turning into 3 nor a giant's drift outranks 100 cases turning into 150.
        """
        return self.change / np.sqrt(self.usual + (0.05 * self.usual) ** 2 + 3**2)


class Survey(NamedTuple):
    today: pd.Timestamp
    regions: list[Region]
    failed: dict[str, str]  # the reason, by region


def up_to(date: str | None, everywhere: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    """Each region's rows up to the date. Sparse regions gain their zeros, and a note of it."""
    day = series.forecast_date(date, *series.file_dates(next(iter(everywhere.values()))))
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
    """The last row that any region has, and a note if most have not got that far."""
    ends = sorted(cases.index[-1] for cases in known.values() if len(cases))
    if not ends:
        raise ValueError("no region that could be read has a row by then: choose a later --date")
    today, usual = ends[-1], ends[len(ends) // 2]
    note = f"Most regions have no row after {usual:%F}: to start there, pass --date {usual:%F}."
    return today, [note] if usual < today else []


def survey(
    known: Mapping[str, pd.Series],
    today: pd.Timestamp,
    generation: series.Generation,
    complete: bool,
) -> Survey:
    """Forecast every region from that date. One that fails stops no other."""
    regions, failed = [], {}
    quick = len(known) < 250
    for name, cases in tqdm(known.items(), "Regions", unit="", mininterval=1, disable=quick):
        try:
            regions.append(_region(name, cases, today, generation, complete))
        except ValueError as error:
            recent = cases[today - pd.Timedelta(weeks=1) :]  # a new outbreak is short, and matters
            total = f". Its total so far is {recent.iloc[-1]:,.0f}" if len(recent) else ""
            failed[name] = f"{error}{total}"
    if not regions:
        name, reason = next(iter(failed.items()))
        raise ValueError(f"no region can be forecast. For {name!r}, {reason}")
    return Survey(today, sorted(regions, key=lambda region: -region.worry), failed)


def _region(
    name: str,
    cases: pd.Series,
    today: pd.Timestamp,
    generation: series.Generation,
    complete: bool,
) -> Region:
    if cases.empty:
        raise ValueError(f"its reports begin after {today:%F}")
    ended = cases.index[-1]
    late = (today - ended).days
    if late > LATEST:
        raise ValueError(f"its reports ended on {ended:%F}, {late} days before the forecast date")
    with series.noting() as notes:
        notes += cases.attrs["notes"]
        table = forecast(cases, weeks=2 * WEEKS if late else WEEKS, complete=complete)
    notes = [note for note in notes if not note.startswith("The rows are weekly")]  # no flaw
    table = _moved_on(table, late) if late else table
    history = repair(Reports.of(cases), complete)
    reports, R = history.reports, None
    ends = reports.days[-1] + late + 7 * np.arange(-WEEKS_SHOWN, 1)
    reported = np.diff(np.interp(ends, reports.days, reports.totals, np.nan, np.nan))
    if generation:
        with suppress(ValueError), series.noting():  # too short, or without cases
            R = reproduction_number(cases, *generation, since=ended - pd.Timedelta(days=6)).iloc[-1]
    last_week, usual = history.daily[-7:].sum(), 7 * history.daily[-35:-7].mean()
    return Region(name, table.assign(location=name), ended, reported, last_week, usual, notes, R)


def _moved_on(table: pd.DataFrame, days: int) -> pd.DataFrame:
    """The four weeks that begin `days` after the table's date, read off between its horizons."""
    by_level = table["value"].to_numpy().reshape(-1, len(LEVELS)).T
    wanted = np.arange(WEEKS) + days / 7
    values = np.array([np.interp(wanted, np.arange(len(level)), level) for level in by_level])
    moved = table[table.horizon <= WEEKS].assign(value=values.T.ravel())
    moved[["reference_date", "target_end_date"]] += pd.Timedelta(days=days)
    return moved
