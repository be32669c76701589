"""From a region's dated counts to one running total: new or total, parts, repeats and gaps."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epilib.cases.reading import CaseFileError, Reading, ask, counted, listed
from epilib.cases.words import WHOLE, key, meaning

MAX_SPAN_YEARS = 50
# Cases that wait for a place: once their row is gone, they are in another row.
UNPLACED = {"unknown", "unassigned"}
# New counts can rise for some rows in a row, so totals show only over this many steps.
STEPS_TO_TELL = 13
STEPS_TO_BE_SURE = 27
# Asked when a region's own numbers do not tell: whether the rest of the file has totals, and why.
Hint = Callable[[], tuple[bool, str] | None]


def running_totals(
    cells: pd.DataFrame,
    labels: pd.DataFrame,
    parts: list[str],
    label: str,
    hint: Hint,
    reading: Reading,
) -> pd.Series:
    """Total the `date` and `count` of `cells`, each of which is indexed by its row of `labels`."""
    _check_span(pd.DatetimeIndex(cells["date"].unique()).sort_values(), reading)
    labels = pd.DataFrame(
        {c: labels[c].cat.remove_unused_categories().map(key) for c in labels}, labels.index
    )
    cells = _without_breakdowns(cells, labels, reading)
    dates = pd.DatetimeIndex(cells["date"].unique()).sort_values()
    names = pd.Series("", labels.index)
    for column in parts:
        names += "|" + labels[column].astype(str)
    cells = cells.assign(part=names.astype("category").loc[cells.index].array).dropna()
    if cells.empty:
        raise CaseFileError("The region has dates but no counts: every cell is empty.")
    groups = cells.groupby(["date", "part"])["count"]
    grid = _without_whole(groups.agg(reading.repeated or "first").unstack(), reading)
    repeats = cells[cells.duplicated(["date", "part"], keep=False)]
    if len(repeats) and not reading.repeated:
        _refuse_repeats(cells[groups.transform("nunique") > 1], labels)
    cumulative = _is_cumulative(grid[grid.sum().idxmax()].dropna(), label, hint, reading)
    if len(repeats):
        days = counted(repeats["date"].nunique(), "repeated date")
        if not reading.repeated:
            if not cumulative:
                _refuse_repeats(repeats[repeats["count"] != 0], labels)
            reading.warn(f"{days} had the same total again, and it was kept once.")
        reading.facts["repeated dates"] = f"{days}: the {reading.repeated or 'first'} was taken"
    if grid.shape[1] > 1:
        reading.facts["region"] += f", the sum of {grid.shape[1]:,} parts in {listed(parts)}"
    return _accumulate(grid, dates, cumulative, reading)


def _check_span(dates: pd.DatetimeIndex, reading: Reading) -> None:
    first, last = dates[0], dates[-1]
    if (last - first).days > MAX_SPAN_YEARS * 365.25:
        raise CaseFileError(
            f"The dates run from {first:%F} to {last:%F}, over the limit of "
            f"{MAX_SPAN_YEARS} years: look for a mistyped year."
        )
    gaps = dates.diff()[1:].days.to_numpy()
    if len(gaps) and gaps.max() > max(180, 10 * np.median(gaps)):
        before, after = dates[gaps.argmax()], dates[gaps.argmax() + 1]
        reading.warn(f"No row lies between {before:%F} and {after:%F}: look for a mistyped date.")


def _without_breakdowns(
    cells: pd.DataFrame, labels: pd.DataFrame, reading: Reading
) -> pd.DataFrame:
    """Where dates repeat and some rows are labelled 'Total' or 'All', keep only those."""
    for column in labels:
        names = [name for name in labels[column].unique() if WHOLE.fullmatch(name)]
        if len(names) == 1 and not cells["date"].is_unique:
            whole = cells[cells.index.isin(labels.index[labels[column] == names[0]])]
            if len(whole) < len(cells) and 2 * whole["date"].nunique() >= cells["date"].nunique():
                cells = whole
                reading.warn(
                    f"Only {listed(names)} in {listed(column)} was read: such rows hold the sum."
                )
    return cells


def _without_whole(grid: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Keep a region's own row from being added to its provinces, if it is already their sum."""
    # A county can bear its state's name and, by chance, have as many cases as one other county.
    names = ["", key(reading.region)] if grid.shape[1] > 2 else [""]
    own = [part for part in grid if part.strip("|") in names and grid.shape[1] > 1]
    for part in own:
        whole, rest = grid[part], grid.drop(columns=part).sum(axis=1)
        if (whole - rest).abs().sum() <= 0.05 * whole.abs().sum():
            reading.warn("Only the region's own rows were read, which hold the sum of its parts.")
            return grid[[part]].dropna()
    if any(not part.strip("|") for part in own) and reading.facts["layout"] != "a column a date":
        reading.warn("The region's own rows are not the sum of its parts, and were added to them.")
    return grid


def _refuse_repeats(repeats: pd.DataFrame, labels: pd.DataFrame) -> None:
    for (day, _), cells in repeats.groupby(["date", "part"]):
        cause = f"The date {day:%F} has {len(cells):,} rows"
        if differing := [c for c in labels if labels[c].loc[cells.index].nunique() > 1]:
            raise CaseFileError(
                f"{cause}, which differ in {listed(differing, 3)}: {ask('repeated')}, "
                f"or {ask('region')} to pick one."
            )
        raise CaseFileError(f"{cause}: {ask('repeated')}.")


def looks_cumulative(counts: np.ndarray) -> bool | None:
    """Whether counts in order of date look like totals, like new cases or (None) like either.

    Totals fall seldom and by little. New cases fall often, or far below an earlier peak.
    """
    if not (counts[:-1] > 0).any():
        return None
    counts = counts[np.argmax(counts > 0) :]
    steps = np.diff(counts)
    falls, lost = np.mean(steps < 0), -steps[steps < 0].sum() / counts.max()
    sunk = counts < np.maximum.accumulate(counts) / 2
    steady = falls <= 0.1 and lost <= 0.25 and np.mean(counts <= 0) <= 0.5
    one_slip = falls <= 0.04 and sunk.mean() <= 0.04 and counts[-1] >= 0.9 * counts.max()
    if len(steps) >= STEPS_TO_TELL and (steady or one_slip):
        return True
    reported = np.diff(counts[counts != 0])
    if len(reported) >= STEPS_TO_TELL and reported.min() >= 0 and reported.max() > 0:
        return None  # perhaps totals, with zero for 'no report'
    if np.mean((steps == 0) & (counts[1:] > 0)) > 0.5:
        return None  # perhaps a small total that was corrected
    often = falls >= 0.25 and np.sum(steps < 0) >= 2 and lost >= 0.2
    recovered = counts[-1] == counts.max() and steps[-STEPS_TO_TELL // 2 :].min() >= 0
    return False if often or (sunk.mean() >= 0.2 and sunk.sum() >= 2 and not recovered) else None


def _is_cumulative(counts: pd.Series, label: str, hint: Hint, reading: Reading) -> bool:
    """Whether counts are running totals, by their label and their numbers together."""
    values, words = counts.to_numpy(), meaning(label)
    said, seen = words.cumulative, looks_cumulative(values)
    sure = seen is False or (seen and len(values) - np.argmax(values > 0) > STEPS_TO_BE_SURE)
    what, remedy = f"The numbers in {listed(label)}" if label else "The numbers", ask("cumulative")
    if reading.cumulative is not None:
        answer, why = bool(reading.cumulative), "as the option says"
    elif said and seen is False:
        raise CaseFileError(f"{what} are called totals, but fall as new cases do: {remedy}.")
    elif words.has("weekly") and counts.index.diff().median() == pd.Timedelta(days=1):
        raise CaseFileError(f"{what} are weekly on daily rows, so may be moving sums: {remedy}.")
    elif said is not None:
        answer, why = said, "as the header says"
        if seen and sure and not said:
            reading.warn(f"{what} were read as new cases, but rise as totals do: if so, {remedy}.")
    elif sure:
        answer, why = bool(seen), f"since the numbers {'hardly ever' if seen else 'often'} fall"
    elif found := hint():
        answer, why = found
    elif seen:
        answer, why = True, "since the numbers hardly ever fall"
        reading.warn(f"{what} were read as running totals, on few rows: if not, {remedy}.")
    elif not values[:-1].any():
        answer, why = True, "since new cases would give the same series"
    else:
        raise CaseFileError(f"{what} can be running totals or new cases: {remedy}.")
    reading.facts["counts"] = f"{'running totals' if answer else 'new cases'}, {why}"
    return answer


def _accumulate(
    grid: pd.DataFrame, dates: pd.DatetimeIndex, cumulative: bool, reading: Reading
) -> pd.Series:
    """Sum the parts. An empty total is unknown; an empty new count between others adds nothing."""
    first, last = grid.index[0], grid.index[-1]
    inside = dates[(dates >= first) & (dates <= last)]
    if empty := len(inside) - len(grid):
        fate = "left out" if cumulative else "read as no new cases"
        reading.warn(f"An empty count on {counted(empty, 'date')} was {fate}.")
    if late := int((dates > last).sum()):
        reading.warn(f"The series ends on {last:%F}, before {counted(late, 'empty count')}.")
    if (grid.fillna(0) % 1 != 0).any(axis=None):
        reading.warn("Some counts are not whole: check that they are no rate or average.")
    if not cumulative:
        if dates[0] < first:
            reading.warn(f"The total starts on {first:%F}: earlier counts are empty.")
        return grid.sum(axis=1).reindex(inside, fill_value=0.0).cumsum()
    placed = [part for part in grid if UNPLACED.isdisjoint(part.split("|"))]
    carried = grid.fillna(grid[placed].ffill())
    if gaps := int((carried.notna() & grid.isna()).any(axis=1).sum()):
        reading.warn(f"On {counted(gaps, 'date')} a part has no total, so its last was used.")
    return carried.sum(axis=1)
