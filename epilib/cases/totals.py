"""From a region's dated counts to one running total: parts, repeated dates and empty cells."""

import numpy as np
import pandas as pd

from epilib.cases.kinds import Hint, is_cumulative
from epilib.cases.reading import (
    ASK_REGION,
    ASK_REPEATED,
    CaseFileError,
    Reading,
    counted,
    listed,
    quoted,
)
from epilib.cases.words import WHOLE, key

MAX_SPAN_YEARS = 50
# Cases that wait for a place: once their row is gone, they are in another row.
UNPLACED = {"unknown", "unassigned"}


def running_totals(
    counts: pd.Series, labels: pd.DataFrame, parts: list[str], hint: Hint, reading: Reading
) -> pd.Series:
    """Total `counts`, which has a date and a row of `labels` for each cell and NaN if empty."""
    _check_span(counts.index.unique().sort_values(), reading)
    labels = pd.DataFrame({c: _keys(labels[c]) for c in labels}, index=range(len(labels)))
    counts, labels = _without_breakdowns(counts, labels, reading)
    dates = counts.index.unique().sort_values()
    part = labels.groupby(parts, sort=False).ngroup() if parts else 0
    names = ["|".join(row) for row in labels[parts].drop_duplicates().to_numpy()] if parts else [""]
    cells = pd.DataFrame({"date": counts.index, "part": part, "count": counts.to_numpy()})
    cells = cells.dropna()
    if cells.empty:
        raise CaseFileError("The region has dates but no counts: every cell is empty.")
    repeats = cells[cells.duplicated(["date", "part"], keep=False)]
    unequal = repeats[repeats.groupby(["date", "part"])["count"].transform("nunique") > 1]
    if len(unequal) and not reading.repeated:
        raise _repeated_dates(unequal, labels)
    grid = cells.groupby(["date", "part"])["count"].agg(reading.repeated or "first").unstack()
    grid = _without_whole(grid.rename(columns=lambda number: names[number]), reading)
    largest = grid[grid.sum().idxmax()].dropna()
    cumulative = is_cumulative(largest, str(counts.name), hint, reading)
    if len(repeats):
        days = counted(repeats["date"].nunique(), "repeated date")
        if not reading.repeated and not (cumulative or (repeats["count"] == 0).all()):
            raise _repeated_dates(repeats, labels)
        if not reading.repeated:
            reading.repairs.append(f"{days} had the same total again, and it was kept once.")
        reading.facts["repeated dates"] = f"{days}: the {reading.repeated or 'first'} was taken"
    if grid.shape[1] > 1:
        reading.facts["region"] += f", the sum of {grid.shape[1]:,} parts in {listed(parts)}"
    return _accumulate(grid, dates, cumulative, reading)


def _keys(cells: pd.Series) -> pd.Categorical:
    """Labels with their spellings made one."""
    codes, spellings = pd.factorize(cells)
    return pd.Categorical([key(cell) for cell in spellings]).take(codes)


def _check_span(dates: pd.DatetimeIndex, reading: Reading) -> None:
    first, last = dates[0], dates[-1]
    if (last - first).days > MAX_SPAN_YEARS * 365.25:
        raise CaseFileError(
            f"The dates run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, over the limit of "
            f"{MAX_SPAN_YEARS} years: look for a mistyped year."
        )
    gaps = dates.diff()[1:].days.to_numpy()
    if len(gaps) and gaps.max() > max(180, 10 * np.median(gaps)):
        before, after = dates[gaps.argmax()], dates[gaps.argmax() + 1]
        reading.repairs.append(
            f"No row lies between {before:%Y-%m-%d} and {after:%Y-%m-%d}: look for a mistyped date."
        )


def _without_breakdowns(
    counts: pd.Series, labels: pd.DataFrame, reading: Reading
) -> tuple[pd.Series, pd.DataFrame]:
    """Where dates repeat and some rows are labelled 'Total' or 'All', keep only those."""
    for column in labels:
        names = [name for name in labels[column].unique() if WHOLE.fullmatch(name)]
        whole = labels[column].isin(names).to_numpy()
        if len(names) == 1 and not whole.all() and counts.index.has_duplicates:
            if 2 * counts.index[whole].nunique() < counts.index.nunique():
                continue
            counts, labels = counts[whole], labels[whole]
            reading.repairs.append(
                f"Only the rows with {quoted(names[0])} in {quoted(column)} were read, "
                "since they hold the sum of the others."
            )
    return counts, labels.reset_index(drop=True)


def _without_whole(grid: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Keep a region's own row from being added to its provinces, if it is already their sum."""
    if grid.shape[1] == 1:
        return grid
    # A county can bear its state's name and, by chance, have as many cases as one other county.
    names = ["", key(reading.region or "")] if grid.shape[1] > 2 else [""]
    own = [part for part in grid if part.strip("|") in names]
    for part in own:
        whole, rest = grid[part], grid.drop(columns=part).sum(axis=1)
        if (whole - rest).abs().sum() <= 0.05 * whole.abs().sum():
            reading.repairs.append(
                "Only the region's own rows were read, since they hold the sum of its parts."
            )
            return grid[[part]].dropna()
    if any(not part.strip("|") for part in own) and reading.facts["layout"] != "a column a date":
        reading.repairs.append(
            "The region's own rows were added to those of its parts, since they are not their sum."
        )
    return grid


def _repeated_dates(repeats: pd.DataFrame, labels: pd.DataFrame) -> CaseFileError:
    first = repeats.iloc[0]
    rows = labels.loc[
        repeats.index[(repeats[["date", "part"]] == first[["date", "part"]]).all(axis=1)]
    ]
    cause = f"The date {first['date']:%Y-%m-%d} has {len(rows):,} rows"
    if differing := [column for column in rows if rows[column].nunique() > 1]:
        return CaseFileError(
            f"{cause}, which differ in {listed(differing, 3)}: {ASK_REPEATED}, "
            f"or {ASK_REGION} to pick one."
        )
    return CaseFileError(f"{cause}: {ASK_REPEATED}.")


def _accumulate(
    grid: pd.DataFrame, dates: pd.DatetimeIndex, cumulative: bool, reading: Reading
) -> pd.Series:
    """Sum the parts. An empty total is unknown; an empty new count between others adds nothing."""
    first, last = grid.index[0], grid.index[-1]
    inside = dates[(dates >= first) & (dates <= last)]
    if empty := len(inside) - len(grid):
        fate = "left out" if cumulative else "read as no new cases"
        reading.repairs.append(f"An empty count on {counted(empty, 'date')} was {fate}.")
    if late := int((dates > last).sum()):
        reading.repairs.append(
            f"The series ends on {last:%Y-%m-%d}: the count is empty on {counted(late, 'date')} "
            "after it."
        )
    if (grid.fillna(0) % 1 != 0).any(axis=None):
        reading.repairs.append("Some counts are not whole: check that they are no rate or average.")
    if not cumulative:
        if dates[0] < first:
            reading.repairs.append(
                f"The total starts on {first:%Y-%m-%d}: earlier counts are empty."
            )
        return grid.sum(axis=1).reindex(inside, fill_value=0.0).cumsum()
    placed = [part for part in grid if UNPLACED.isdisjoint(part.split("|"))]
    carried = grid.fillna(grid[placed].ffill())
    if gaps := int((carried.notna() & grid.isna()).any(axis=1).sum()):
        reading.repairs.append(
            f"On {counted(gaps, 'date')} a part of the region has no total, so its last was used."
        )
    return carried.sum(axis=1)
