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
from epilib.cases.table import Table, find_column
from epilib.cases.totals import running_totals
from epilib.cases.words import key, meaning

MOST_OTHERS = 20  # regions to look at when one region does not show what kind its counts are


def read_down(table: Table, path: Path, reading: Reading) -> pd.Series:
    """Read a table that has a column of dates."""
    date_column, spelts = _choose_dates(table, reading)
    is_data = table.cells[date_column].isin(spelts)
    region = find_region(table, is_data, reading)
    dated = region.rows[date_column].isin(spelts)
    rows = region.rows[dated]
    if rows.empty:
        raise CaseFileError("No row of the region has a date: write dates as 2020-03-31.")
    stacked = not rows[date_column].is_unique
    rows, measure = columns.keep_cases_rows(rows, table.labels, stacked, reading)
    by_rows = region.name is not None
    column, name = columns.choose_column(table, rows, by_rows, measure, reading)
    if not (
        name or reading.count_column or reading.cumulative is False or meaning(column).cumulative
    ):
        # A bare 'Total' beside 'Cases' is their running total if it rises by them.
        bare = [c for c in table.numbers if meaning(c).is_amount and meaning(c).cumulative]
        column = next(
            (c for c in bare if _has_steps(rows, c, column, date_column, spelts, reading)), column
        )
    _check_undated(region.rows[[date_column, column]], dated, reading)
    table.check_splits(rows.index, column, reading)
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
        for new in [c for c in table.numbers if meaning(c).cumulative is False]:
            if _has_steps(rows, column, new, date_column, spelts, reading):
                return True, f"since {quoted(new)} holds their steps"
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
        return like_others(_readable(samples[:MOST_OTHERS], date_column, spelts, reading))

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
    table.check_splits(rows.index, table.dates[-1], reading)
    rows, measure = columns.keep_cases_rows(rows, table.labels, True, reading)
    if reading.count_column and key(reading.count_column) != key(measure):
        raise CaseFileError("Each column is a date: leave out count_column (--count-column).")
    reading.facts["layout"] = "a column a date"
    dates = pd.Series(
        pd.Categorical.from_codes(np.tile(range(len(spelts)), len(rows)), table.dates)
    )
    cells = pd.Series(rows[table.dates].to_numpy().ravel(), dtype=object)
    values = _dated_counts(dates, cells, spelts, reading)
    telling = [
        c for c in table.labels if meaning(c).is_place or not meaning(c).has("position", "code")
    ]
    labels = rows[telling].reset_index(drop=True).take(np.repeat(range(len(rows)), len(spelts)))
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

    totals = running_totals(values.rename(measure), labels, region.parts, hint, reading)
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

    def rank(column: str) -> tuple[bool, ...]:
        weeks = any(spelt.form == "ISO weeks" for spelt in spelts[column].values())
        return (
            len(spelts[column]) < 2,
            weeks,
            bool(meaning(column).rest),
            not meaning(column).has("date"),
        )

    best = [column for column in names if rank(column) == min(map(rank, names))]
    if not all(np.array_equal(table.cells[column], table.cells[best[0]]) for column in best[1:]):
        raise CaseFileError(f"The columns {listed(best)} each hold dates: {ASK_DATE_COLUMN}.")
    return best[0], spelts[best[0]]


def _dated_counts(
    dates: pd.Series, cells: pd.Series, spelts: dict[str, Spelt], reading: Reading
) -> pd.Series:
    """The number in each cell, on its date; NaN where the cell is empty."""
    (date_codes, spellings), (count_codes, texts) = pd.factorize(dates), pd.factorize(cells)
    days = settle(spelts, spellings, reading)
    index = pd.DatetimeIndex([days[cell] for cell in spellings])[date_codes]
    values = np.array(numbers.parse(list(texts), reading))
    for code in np.flatnonzero(np.isnan(values)):
        if not numbers.is_missing(texts[code]):
            raise CaseFileError(
                f"The count {quoted(texts[code])} on {index[count_codes == code][0].date()} is "
                "not a number: correct it or leave it empty."
            )
    return pd.Series(values[count_codes], index=index)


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


def _has_steps(
    rows: pd.DataFrame,
    total: str,
    new: str,
    date_column: str,
    spelts: dict[str, Spelt],
    reading: Reading,
) -> bool:
    """Whether one column rises by another from row to row, but for a few corrections."""
    pair = list(_readable([(rows, total), (rows, new)], date_column, spelts, reading))
    if len(pair) < 2 or total == new:
        return False
    steps, counts = np.diff(pair[0]), pair[1][1:]
    return bool((counts > 0).any() and (steps == counts)[counts > 0].mean() >= 0.8)
