"""Stage 5. From all rows to one region's counts, laid out by day and part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from epilib.cases.cells import is_count, parse_counts
from epilib.cases.columns import Columns, named_column
from epilib.cases.count_column import choose_count
from epilib.cases.measures import diseases_on, rows_of_cases, targets_on
from epilib.cases.parts import Cells, check_one_disease, without_wholes
from epilib.cases.periods import Periods
from epilib.cases.record import CaseFileError, Reading, ask, counted, leave_out, listed
from epilib.cases.regions import Region, RegionIndex, matching
from epilib.cases.releases import latest_rows, releases_on
from epilib.cases.repeats import refuse_repeats
from epilib.cases.words import find_name, key, meaning, names_region, names_whole

_SHORTEST_MONTH = 28  # days
_STEPS_THAT_MATCH = 0.8  # the share of a total's steps that its column of new cases must hold
_FEW_UNDATED = 2  # counts, such as a table's sums, that are left out with only a warning


@dataclass(frozen=True)
class Counts:
    """One region's counts: a row of `grid` for each of `days`, and a column for each part."""

    days: np.ndarray
    grid: np.ndarray  # NaN where a count is empty
    parts: list[tuple[str, ...]] = field(default_factory=lambda: [()])
    starts: np.ndarray | None = None  # the first day of each period
    copies: Sequence[np.datetime64] = ()  # the days on which one count stood in several rows
    name: str = ""
    label: str = ""  # the header and the measure, which may say how the cases are counted
    cumulative: tuple[bool, str] | None = None  # if the table's own form shows it, and how
    headers: tuple[str, ...] = ()  # of the columns of counts
    targets: tuple[str, ...] = ()  # the values of a forecast hub's column 'target'
    releases: dict[str, Any] | None = None  # as `read_cases` gives them in `attrs`
    dates_across: bool = False  # whether the file has a column for each date
    diseases: tuple[str, ...] = ()  # the values of columns such as 'pathogen'


def read_counts(regions: RegionIndex, region: Region, reading: Reading) -> Counts:
    """Narrow a region's rows down to those of cases, and lay their counts out by day and part."""
    columns = regions.columns
    periods = regions.periods
    parts = _parts(regions, region, reading)
    rows = region.rows[periods.dated[region.rows]]
    if not len(rows):
        raise _no_rows()
    if region.columns:
        reading.facts["region"] = f"{region.name}, in {listed(region.columns)}"
    if columns.line_list:
        columns.lines.check_lengths(rows)
    lines = [] if columns.line_list else columns.lines.checked(rows)
    rows = _preferred(columns, rows, reading)
    releases = releases_on(columns, periods, rows, reading)
    rows = latest_rows(columns, periods, rows, reading)
    if columns.line_list:
        return replace(_patients(columns, periods, region, rows, reading), releases=releases)

    rows, measure = rows_of_cases(columns, periods, rows, parts, reading)
    names, own_name = _count_columns(columns, region, rows, measure, reading)
    columns.lines.check_cuts(lines, names[-1], reading)
    _check_undated(columns, periods, region.rows, names, reading)
    cells = _cells(columns, periods, rows, names, reading)
    shown_kind = None
    if len(names) == 1 and not columns.spread and not own_name and cells.has_one_a_day:
        cells, name, shown_kind = _by_neighbours(columns, periods, cells, names[0], reading)
        names = [name]
    headers = () if columns.spread else tuple(name.strip() for name in names)
    if headers:
        reading.facts["count column"] = " + ".join(headers)
    label = measure if columns.spread else _label(measure, names, own_name)

    settled = [*periods.columns, *region.columns]
    dimensions = [column for column in columns.labels if column not in settled]
    cells = without_wholes(cells, columns, dimensions, parts, reading)
    if reading.source.get("empty_is_zero") and not meaning(label).cumulative:
        cells = replace(cells, counts=np.nan_to_num(cells.counts))
    return replace(
        _grid(cells, columns, dimensions, parts, label, reading),
        name=own_name or region.name,
        label=label,
        cumulative=shown_kind,
        headers=headers,
        targets=targets_on(columns, cells.rows),
        diseases=diseases_on(columns, cells.rows),
        releases=releases,
        dates_across="date" in columns.spread.values(),
    )


def _no_rows() -> CaseFileError:
    return CaseFileError(
        "No row has a date and a count for this region: {remedy}.", remedy=ask("region")
    )


def _parts(regions: RegionIndex, region: Region, reading: Reading) -> list[str]:
    """The columns whose rows are added up: smaller places, and lists of values in `where`."""
    parts = regions.parts(region, reading)
    for name, values in reading.where.items():
        column = find_name(name, regions.columns.labels)
        if len(values) > 1 and column and column not in parts:
            parts.append(column)
    return parts


def _label(measure: str, names: list[str], region: str) -> str:
    """The words that may say how the cases are counted."""
    # A region's name, such as 'New Plymouth' or 'Total', says nothing of what is counted.
    if key(region) == key(names[0]) and not meaning(names[0]).is_cases:
        return measure
    return " ".join([measure, *names]).strip()


def _preferred(columns: Columns, rows: np.ndarray, reading: Reading) -> np.ndarray:
    """The rows that the source's entry prefers, if the region has any."""
    for name, value in reading.source.get("prefer", {}).items():
        column = find_name(name, columns.labels)
        if not column or find_name(name, reading.where):
            continue
        labels = columns.labels[column]
        kept = labels.rows_with(matching(value, labels.on(rows)), rows)
        if 0 < len(kept) < len(rows):
            reading.warn(
                "Only the rows with {value} in {column} were read: for others, {remedy}.",
                value=listed(value) if value else "nothing",
                column=listed(column),
                remedy=ask("where"),
            )
            rows = kept
    return rows


def _patients(
    columns: Columns, periods: Periods, region: Region, rows: np.ndarray, reading: Reading
) -> Counts:
    """The number of rows on each day from the first to the last, or in each week or month."""
    reading.facts["layout"] = "a row a patient"
    reading.warn(
        "Each of {rows} was counted as a case: to count some only, {select}; "
        "if a column holds counts, {name_it}.",
        rows=counted(len(rows), "row"),
        select=ask("where"),
        name_it=ask("count_column"),
    )
    undated = region.rows[~periods.dated[region.rows]]
    if columns.unparsed:
        lost = columns.lines.count_filled(undated)
    else:
        lost = columns.are_filled(undated, list(columns.labels)).sum()
    if lost:
        reading.warn("Without a date, {rows} could not be counted.", rows=counted(lost, "row"))
    for column in columns.labels:
        if meaning(column).has("disease"):
            check_one_disease(columns, column, rows, reading)

    patients = np.bincount(periods.codes[rows, 0])
    codes = np.flatnonzero(patients)
    _check_weeks(periods, codes)
    first_code = periods.codes[rows[0], 0]
    length = (periods.last[first_code] - periods.first[first_code]).astype(int) + 1
    days = _every_period(np.unique(periods.last[codes]), length)
    day_numbers = np.searchsorted(days, periods.last[codes])
    new_cases = np.bincount(day_numbers, patients[codes], minlength=len(days))
    return Counts(
        days, new_cases[:, None], name=region.name, cumulative=(False, "one for each row")
    )


def _every_period(days: np.ndarray, length: int) -> np.ndarray:
    """These last days of periods of `length` days, with those of the empty periods between."""
    gaps = np.diff(days).astype(int)
    is_weekly = length == 7 or (len(gaps) > 1 and not (gaps % 7).any())
    every = np.arange(days[0], days[-1] + 1, 7 if is_weekly else 1)
    if length >= _SHORTEST_MONTH:
        ends_a_month = (every + 1).astype("datetime64[M]") != every.astype("datetime64[M]")
        every = every[ends_a_month]
    return np.union1d(every, days)


def _count_columns(
    columns: Columns, region: Region, rows: np.ndarray, measure: str, reading: Reading
) -> tuple[list[str], str]:
    """The columns whose counts are read, and the region's name if a column bears it."""
    asked_for = [name for name in reading.count_column if key(name) != key(measure)]
    if columns.spread:
        if asked_for:
            raise CaseFileError(
                "Each column is a date: {remedy}.", remedy=leave_out("count_column")
            )
        unit = next(iter(columns.spread.values()))
        reading.facts["layout"] = f"a column a {unit}"
        return list(columns.spread), ""
    if region.own_column:
        names = [region.own_column]
        own_name = region.name
    elif columns.named or asked_for:
        names, own_name = _named_columns(columns, region, columns.named or asked_for, reading)
    else:
        name, own_name = choose_count(columns, rows, bool(region.columns), reading)
        names = [name]
    if own_name:
        reading.facts["layout"] = "a column a region"
        reading.facts["region"] = f"{own_name}, a column"
    else:
        reading.facts["layout"] = "a row a region and date" if region.columns else "date and count"
    return names, own_name


def _named_columns(
    columns: Columns, region: Region, wanted: list[str], reading: Reading
) -> tuple[list[str], str]:
    """The same where the user or the source names the columns, which must be the region's."""
    known = list(columns.cells)
    found = [named_column("count_column", name, known, columns.header) for name in wanted]
    names = list(dict.fromkeys(found))
    if region.columns:
        return names, ""
    if all(names_region(name, reading.region) for name in names):
        return names, reading.region
    if its_own := [name for name in columns.numbers if names_region(name, reading.region)]:
        raise CaseFileError(
            "{region} has its own columns, {names}: {remedy} as one of those.",
            region=listed(reading.region),
            names=listed(its_own),
            remedy=ask("count_column"),
        )
    return names, ""


def _check_weeks(periods: Periods, codes: np.ndarray) -> None:
    """Refuse a count in a week that its year does not have."""
    texts = {periods.texts[code] for code in set(codes.tolist())}
    if impossible := texts & set(periods.no_such_week):
        raise CaseFileError(periods.no_such_week[min(impossible)])


def _check_undated(
    columns: Columns, periods: Periods, rows: np.ndarray, names: list[str], reading: Reading
) -> None:
    """Notes and sums may have no date, but a count must not be lost to a mistyped one."""
    dated = periods.dated[rows]
    if dated.all():
        return
    after_first_date = np.maximum.accumulate(dated)
    before_last_date = np.maximum.accumulate(dated[::-1])[::-1]
    among_dates = after_first_date & before_last_date
    lost = []
    for row, is_among_dates in zip(rows[~dated], among_dates[~dated], strict=True):
        text = periods.texts[periods.codes[row, 0]]
        count = _first_count(columns, row, names)
        is_sum = meaning(text).has("total") or names_whole(text)
        if is_sum or text.startswith("#") or not count:
            continue
        has_no_letters = re.fullmatch(r"[\d\W]+", text)
        if re.search(r"\d", text) and (is_among_dates or has_no_letters):
            raise CaseFileError(
                "{text}, beside the count {count}, is not a date: write it as 2020-03-31.",
                text=listed(text),
                count=listed(count),
            )
        lost.append(count)
    if len(lost) > max(dated.sum() / 2, _FEW_UNDATED):
        raise CaseFileError("{lost:,} counts have no date: write one on each row.", lost=len(lost))
    if lost:
        reading.warn("Counts with no date were left out: {counts}.", counts=listed(lost, 3))


def _first_count(columns: Columns, row: int, names: list[str]) -> str:
    """The text of a row's first count in these columns, or ''."""
    if columns.spread:
        cells = columns.lines.spread_cells(np.array([row]))[0]
    else:
        cells = [columns.cells[name][row] for name in names]
    return next((str(cell).removesuffix(".0") for cell in cells if is_count(cell)), "")


def _cells(
    columns: Columns, periods: Periods, rows: np.ndarray, names: list[str], reading: Reading
) -> Cells:
    """The counts of these rows in order of date, with several columns' added up."""
    codes = periods.codes[rows].ravel()
    days = periods.last[codes]
    if columns.spread:
        counts = parse_counts(columns.lines.spread_cells(rows).ravel(), days, reading)
        rows = np.repeat(rows, len(names))
    else:
        each = [parse_counts(columns.cells[name][rows], days, reading) for name in names]
        counts = each[0] if len(each) == 1 else _added(np.array(each), names, reading)
    order = np.argsort(days.view(np.int64), kind="stable")
    is_no_day = np.isnat(days)
    if is_no_day.any():  # a grid has a week 53 and a 30 February in every year
        with_count = codes[is_no_day & (counts > 0)]
        _check_weeks(periods, with_count)
        if len(with_count):
            text = periods.texts[with_count[0]]
            raise CaseFileError("{text} has a count, but is no date.", text=listed(text))
        order = order[~is_no_day[order]]
    if not len(order):
        raise _no_rows()
    return Cells(rows[order], periods.first[codes[order]], days[order], counts[order])


def _added(each: np.ndarray, names: list[str], reading: Reading) -> np.ndarray:
    """The sum of several columns' counts, which is empty only where they all are."""
    if len({meaning(name).has("cumulative") for name in names}) > 1:
        raise CaseFileError(
            "Only some of {names} are running totals: {remedy}.",
            names=listed(names),
            remedy=ask("count_column"),
        )
    all_empty = np.isnan(each).all(axis=0)
    partly_empty = np.isnan(each).any(axis=0) & ~all_empty
    if partly_empty.any():
        reading.warn(
            "On {rows}, an empty cell in {names} was read as 0.",
            rows=counted(partly_empty.sum(), "row"),
            names=listed(names),
        )
    return np.where(all_empty, np.nan, np.nansum(each, axis=0))


def _by_neighbours(
    columns: Columns, periods: Periods, cells: Cells, name: str, reading: Reading
) -> tuple[Cells, str, tuple[bool, str] | None]:
    """A column is a running total if it rises by another, but for a few corrections.

    Returns the cells to read, their column, and their kind if a neighbour has shown it.
    """
    if meaning(name).has("cumulative") or reading.cumulative is False:
        return cells, name, None
    for other in columns.cells:
        words = meaning(other)
        is_bare_total = words.is_amount and words.cumulative and not columns.named
        if other == name or not (is_bare_total or words.cumulative is False):
            continue
        try:
            beside = _cells(columns, periods, cells.rows, [other], reading.branch())
        except CaseFileError:
            continue  # its faults are no concern here
        if is_bare_total and _rises_by(beside, cells):
            return beside, other, (True, f"since {listed(name)} holds their steps")
        if not is_bare_total and _rises_by(cells, beside):
            return cells, name, (True, f"since {listed(other)} holds their steps")
    return cells, name, None


def _rises_by(totals: Cells, new_cases: Cells) -> bool:
    has_cases = new_cases.counts[1:] > 0
    matches = np.diff(totals.counts) == new_cases.counts[1:]
    return bool(has_cases.any() and matches[has_cases].mean() >= _STEPS_THAT_MATCH)


def _grid(
    cells: Cells,
    columns: Columns,
    dimensions: list[str],
    parts: list[str],
    label: str,
    reading: Reading,
) -> Counts:
    """Lay the counts out by day and part, with one count in each such slot."""
    days = cells.days[cells.opens_day]
    starts = cells.starts[cells.opens_day]
    part_numbers = columns.groups(cells.rows, parts)
    names = _part_names(columns, parts, cells.rows, part_numbers)
    if len(names) > 1:
        summed = f"the sum of {len(names):,} parts in {listed(parts)}"
        region = reading.facts.get("region")
        reading.facts["region"] = f"{region}, {summed}" if region else summed
    is_filled = ~np.isnan(cells.counts)
    if not is_filled.any():
        raise CaseFileError("The region has dates but no counts: every cell is empty.")
    slots = (cells.day_numbers() * len(names) + part_numbers)[is_filled]
    cells = cells.take(is_filled)

    sizes = np.bincount(slots, minlength=len(days) * len(names))
    repeated = reading.repeated or reading.source.get("repeated")
    grid = np.full(len(sizes), np.nan)
    # Of several counts that are written to one slot, the last stays.
    order = slice(None) if repeated == "last" else slice(None, None, -1)
    grid[slots[order]] = cells.counts[order]
    copies = []
    is_repeat = sizes[slots] > 1
    if is_repeat.any():
        free = [column for column in dimensions if column not in parts]
        repeats = cells.take(is_repeat)
        copies = refuse_repeats(
            repeats, slots[is_repeat], columns, free, reading, region=cells, label=label
        )
        dates = counted(len(np.unique(repeats.days)), "repeated date")
        reading.facts["repeated dates"] = f"{dates}: the {repeated or 'first'} was taken"
        if repeated == "sum":
            grid = np.where(sizes > 0, np.bincount(slots, cells.counts, len(sizes)), np.nan)
    return Counts(days, grid.reshape(len(days), -1), names, starts, copies)


def _part_names(
    columns: Columns, parts: list[str], rows: np.ndarray, part_numbers: np.ndarray
) -> list[tuple[str, ...]]:
    """For each part, its label in each of the columns `parts`."""
    a_row_of_each = np.zeros(part_numbers.max() + 1, int)
    a_row_of_each[part_numbers] = rows
    labels = [columns.labels[column] for column in parts]
    return [tuple(each.names[each.codes[row]] for each in labels) for row in a_row_of_each]
