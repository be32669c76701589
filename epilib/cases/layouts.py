"""Read a table whose dates run down a column, or across its header."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.cases import columns, numbers
from epilib.cases.dates import Spelt, settle, spell
from epilib.cases.kinds import like_others
from epilib.cases.reading import (
    ASK_DATE_COLUMN,
    CaseFileError,
    Reading,
    listed,
    quoted,
)
from epilib.cases.regions import find_region
from epilib.cases.table import OVERFLOW, Table, find_column
from epilib.cases.totals import running_totals
from epilib.cases.words import key, meaning

MOST_OTHERS = 20  # regions to look at when one region does not show what kind its counts are


def read_down(table: Table, path: Path, reading: Reading) -> pd.Series:
    """Read a table that has a column of dates."""
    date_column, spelts = _choose_dates(table, reading)
    is_data = table.cells[date_column].isin(spelts)
    region = find_region(table, is_data, reading)
    dated = region.rows[date_column].isin(spelts)
    rows, measure = columns.keep_cases_rows(region.rows[dated], table.labels, reading)
    by_rows = region.name is not None
    column, name = columns.choose_column(table, rows, by_rows, measure, reading)
    _check_undated(region.rows[[date_column, column]], dated, reading)
    _check_overflow(rows, date_column)
    layout = "a row a region and date" if by_rows else "date and count"
    reading.facts["layout"] = "a column a region" if name else layout
    reading.facts["date column"] = date_column.strip()
    reading.facts["count column"] = column.strip()
    if name:
        reading.facts["region"] = f"{name}, a column"
    # A region's name, such as 'New Plymouth' or 'Total', says nothing of what is counted.
    label = "" if name and not meaning(column).is_cases and key(name) == key(column) else column
    label = f"{measure} {label}".strip()
    values = _dated_counts(rows[date_column], rows[column], spelts, reading).rename(label)
    _check_subject(label, path, reading)

    def hint() -> tuple[bool, str] | None:
        if measure:
            return None
        if by_rows:
            groups = table.cells[is_data].groupby(
                [c for c in table.labels if meaning(c).is_place] or table.labels
            )
            samples = [
                (groups.get_group(g if isinstance(g, tuple) else (g,)), column)
                for g in groups.size().nlargest(MOST_OTHERS).index
            ]
        else:
            roles = meaning(column).roles
            samples = [(rows, c) for c in table.numbers if name and meaning(c).roles == roles]
        others = _readable(samples[:MOST_OTHERS], date_column, spelts, reading)
        return _beside_new_cases(values, rows, table, column) or like_others(others)

    totals = running_totals(values, rows[table.labels], region.parts, hint, reading)
    return totals.rename(name or region.name)


def read_across(table: Table, path: Path, reading: Reading) -> pd.Series:
    """Read a table that has dates for its header."""
    if reading.date_column:
        raise CaseFileError("The dates are in the header: leave out date_column (--date-column).")
    for name in table.labels:
        if re.fullmatch(r"\d+[-/.]\d+([-/.]\d+)?\s*", name):
            raise CaseFileError(f"{quoted(name)} in the header is not a date: correct it.")
    spelts = {name: spelt for name in table.dates if (spelt := spell(name))}
    is_data = pd.Series(
        [any(map(numbers.is_number, r)) for r in table.cells[table.dates].to_numpy()]
    )
    region = find_region(table, is_data, reading)
    rows = region.rows[is_data[region.rows.index]]
    if rows.empty:
        raise CaseFileError("The region has dates but no counts: every cell is empty.")
    _check_overflow(rows, (table.labels or table.dates)[0])
    rows = rows.loc[rows.index.repeat(len(table.dates)), table.labels].assign(
        **{OVERFLOW: rows[table.dates].to_numpy().ravel()}
    )
    rows = rows.set_axis(np.resize(np.array(table.dates, dtype=object), len(rows)))
    rows, measure = columns.keep_cases_rows(rows, table.labels, reading)
    if reading.count_column and key(reading.count_column) != key(measure):
        raise CaseFileError("Each column is a date: leave out count_column (--count-column).")
    reading.facts["layout"] = "a column a date"
    values = _dated_counts(rows.index.to_series(), rows[OVERFLOW], spelts, reading)
    _check_subject(measure, path, reading)

    def hint() -> tuple[bool, str] | None:
        others = table.cells[is_data][: 0 if measure else MOST_OTHERS]
        samples = [
            (pd.DataFrame({"date": table.dates, "count": cells}), "count")
            for cells in others[table.dates].to_numpy()
        ]
        hopkins = {"provincestate", "countryregion"} <= set(map(key, table.labels))
        custom = (True, "as Johns Hopkins has them") if hopkins else None
        return like_others(_readable(samples, "date", spelts, reading)) or custom

    totals = running_totals(values.rename(measure), rows[table.labels], region.parts, hint, reading)
    return totals.rename(region.name)


def _choose_dates(table: Table, reading: Reading) -> tuple[str, dict[str, Spelt]]:
    """The column of dates, and the readings of each cell in it that is a date."""
    names = table.dates
    if reading.date_column:
        names = [column] if (column := find_column(reading.date_column, names)) else []
    if not names:
        named = f" {quoted(reading.date_column)}" if reading.date_column else ""
        raise CaseFileError(
            f"There is no column of dates{named} among {listed(table.header, 8)}: "
            f"{ASK_DATE_COLUMN}, or write them as 2020-03-31."
        )
    spelts = {
        column: {cell: s for cell in table.cells[column].unique() if (s := spell(cell, column))}
        for column in names
    }

    def rank(column: str) -> tuple[bool, bool, bool]:
        weeks = any(spelt.form == "ISO weeks" for spelt in spelts[column].values())
        return len(spelts[column]) < 2, weeks, bool(meaning(column).rest)

    best = [column for column in names if rank(column) == min(map(rank, names))]
    if not all(table.cells[column].equals(table.cells[best[0]]) for column in best):
        raise CaseFileError(f"The columns {listed(best)} each hold dates: {ASK_DATE_COLUMN}.")
    return best[0], spelts[best[0]]


def _dated_counts(
    dates: pd.Series, cells: pd.Series, spelts: dict[str, Spelt], reading: Reading
) -> pd.Series:
    """The number in each cell, on its date; NaN where the cell is empty."""
    days = settle(spelts, dates.unique(), reading)
    values = numbers.parse(cells.unique(), reading)
    for cell, value in values.items():
        if np.isnan(value) and not numbers.is_missing(cell):
            day = days[dates[(cells == cell).to_numpy()].iloc[0]]
            raise CaseFileError(
                f"The count {quoted(cell)} on {day} is not a number: correct it or leave it empty."
            )
    index = pd.DatetimeIndex(list(days.values()))[pd.Index(list(days)).get_indexer(dates)]
    return pd.Series(cells.map(values).to_numpy(dtype=float), index=index)


def _check_undated(rows: pd.DataFrame, dated: pd.Series, reading: Reading) -> None:
    """Notes and sums may have no date, but a count must not be lost to a mistyped one."""
    inside = dated.cummax() & dated[::-1].cummax()
    lost = []
    for row, cell, count in rows[~dated].itertuples(name=None):
        is_sum = meaning(cell).has("total") or key(cell) in ("sum", "сумма")
        if is_sum or not numbers.is_number(count):
            continue
        digits = re.search(r"\d", cell)
        if digits and (inside[row] or re.fullmatch(r"[\d\W]+", cell)):
            raise CaseFileError(
                f"{quoted(cell)}, beside the count {quoted(count)}, is not a date: "
                "write it as 2020-03-31."
            )
        lost.append(count)
    if lost:
        reading.repairs.append(f"Counts with no date were left out: {listed(lost, 3)}.")


def _check_overflow(rows: pd.DataFrame, column: str) -> None:
    """A row longer than the header has its cells in the wrong columns."""
    long = rows[column][rows[OVERFLOW].map(str.strip) != ""]
    if len(long):
        raise CaseFileError(
            f"The row of {quoted(long.iloc[0])} has more cells than the header: "
            "put quotes around any number or name that holds the separator."
        )


def _check_subject(label: str, path: Path, reading: Reading) -> None:
    """Where no header says 'cases', the name of the file or sheet may say 'deaths'."""
    for name in (path.stem, reading.facts.get("sheet", "")):
        other = re.search(r"death|recover|hospitali|vaccin|смерт|умер", name.lower())
        if other and not meaning(label).is_cases and not meaning(name).has("case"):
            reading.repairs.append(f"By its name, {quoted(name)} does not count cases.")


def _readable(
    samples: list[tuple[pd.DataFrame, str]],
    date_column: str,
    spelts: dict[str, Spelt],
    reading: Reading,
) -> Iterator[np.ndarray]:
    """Other regions' counts in order of date. Their faults are no concern of this reading."""
    for rows, column in samples:
        aside = replace(reading, facts=dict(reading.facts), repairs=[])
        with suppress(CaseFileError):
            counts = _dated_counts(rows[date_column], rows[column], spelts, aside)
            if counts.index.is_unique:
                yield counts.sort_index().to_numpy()


def _beside_new_cases(
    values: pd.Series, rows: pd.DataFrame, table: Table, column: str
) -> tuple[bool, str] | None:
    """A reason to take the counts for totals, if another column holds their steps."""
    steps = values.sort_index().diff()[1:]
    for other in table.numbers:
        if meaning(other).cumulative is False and other != column and values.index.is_unique:
            new = pd.to_numeric(rows[other], errors="coerce").set_axis(values.index)
            if len(steps) and (steps == new[steps.index]).mean() >= 0.8:
                return True, f"since {quoted(other)} holds their steps"
    return None
