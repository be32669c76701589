"""Stage 5. From all rows to one region's counts: measures, releases, patients and repeats."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from epilib.cases.cells import is_count, is_missing, parse_counts
from epilib.cases.columns import Columns, choose_count, likeliest, named_column
from epilib.cases.dates import numbered, parse_days, spell
from epilib.cases.parts import Cells, check_one_disease, refuse_repeats, without_wholes
from epilib.cases.periods import Periods
from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    ask_where,
    counted,
    leave_out,
    listed,
)
from epilib.cases.regions import Region, RegionIndex, matching
from epilib.cases.words import find_name, key, meaning, names_region, names_whole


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


def read_counts(regions: RegionIndex, region: Region, reading: Reading) -> Counts:
    """Narrow a region's rows down to those of cases, and lay their counts out by day and part."""
    columns, periods = regions.columns, regions.periods
    parts = regions.parts(region, reading)
    for name, values in reading.where.items():
        if len(values) > 1 and (column := find_name(name, columns.labels)) and column not in parts:
            parts.append(column)
    rows = region.rows[periods.dated[region.rows]]
    if not len(rows):
        raise CaseFileError(
            "No row has a date and a count for this region: {remedy}.", remedy=ask("region")
        )
    if region.columns:
        reading.facts["region"] = f"{region.name}, in {listed(region.columns)}"
    lines = columns.lines.checked(rows)
    rows = _preferred(columns, rows, reading)
    releases = _releases(columns, periods, rows, reading)
    rows = _latest(columns, periods, rows, reading)
    if columns.line_list:
        return _patients(columns, periods, region, rows, reading)
    rows, measure = _measured(columns, periods, rows, parts, reading)
    names, own = _count_columns(columns, region, rows, measure, reading)
    columns.lines.check_cuts(lines, names[-1], reading)
    _check_undated(columns, periods, region.rows, names, reading)
    cells = _cells(columns, periods, rows, names, reading)
    shown = None
    if len(names) == 1 and not columns.spread and cells.has_one_a_day:
        cells, names, shown = _by_neighbours(columns, periods, cells, names[0], bool(own), reading)
    if columns.spread:
        label = measure
    else:
        reading.facts["count column"] = " + ".join(name.strip() for name in names)
        # A region's name, such as 'New Plymouth' or 'Total', says nothing of what is counted.
        only_name = key(own) == key(names[0]) and not meaning(names[0]).is_cases
        label = measure if only_name else " ".join([measure, *names]).strip()
    dimensions = [c for c in columns.labels if c not in periods.columns and c not in region.columns]
    cells = without_wholes(cells, columns, dimensions, parts, reading)
    if reading.source.get("empty_is_zero") and not meaning(label).cumulative:
        cells = replace(cells, counts=np.nan_to_num(cells.counts))
    counts = _grid(cells, columns, dimensions, parts, reading)
    return replace(
        counts,
        name=own or region.name,
        label=label,
        cumulative=shown,
        headers=() if columns.spread else tuple(name.strip() for name in names),
        targets=_targets(columns, cells.rows),
        releases=releases,
    )


def _targets(columns: Columns, rows: np.ndarray) -> tuple[str, ...]:
    """What a forecast hub's column 'target' says that these rows count."""
    column = find_name("target", columns.labels) or find_name("target_variable", columns.labels)
    if not column:
        return ()
    return tuple(sorted(filter(None, columns.labels[column].on(rows).values())))


def _releases(
    columns: Columns, periods: Periods, rows: np.ndarray, reading: Reading
) -> dict[str, Any] | None:
    """The column of releases and its values on these rows, the oldest first."""
    for column, labels in columns.labels.items():
        if not meaning(column).has("release") or column in periods.columns:
            continue
        names = labels.on(rows)
        try:
            order = _release_order(names, column, reading)
            days = parse_days(
                {n: s for n in names.values() if (s := spell(n, column))}, reading.branch()
            )
        except CaseFileError:
            continue
        if values := tuple(names[code] for code in order):
            dates = tuple(days[value].isoformat() if value in days else None for value in values)
            return {"column": column.strip(), "values": values, "dates": dates}
    return None


def _preferred(columns: Columns, rows: np.ndarray, reading: Reading) -> np.ndarray:
    """The rows that the source's entry prefers, if the region has any."""
    for name, value in reading.source.get("prefer", {}).items():
        if (column := find_name(name, columns.labels)) and not find_name(name, reading.where):
            labels = columns.labels[column]
            kept = rows[np.isin(labels.codes[rows], matching(value, labels.on(rows)))]
            if 0 < len(kept) < len(rows):
                reading.warn(
                    "Only the rows with {value} in {column} were read: for others, {remedy}.",
                    value=listed(value) if value else "nothing",
                    column=listed(column),
                    remedy=ask("where"),
                )
                rows = kept
    return rows


def _latest(columns: Columns, periods: Periods, rows: np.ndarray, reading: Reading) -> np.ndarray:
    """Where a file keeps every release, each count as it was last given."""
    releases = [c for c in columns.labels if meaning(c).has("release") and c not in periods.columns]
    # The labels that say which count a row holds, and are no remark or number of the row.
    remarks = [c for c in columns.labels if meaning(c).has("note") or key(c) in ("id", "status")]
    telling = [c for c in columns.labels if c not in remarks or meaning(c).has("group")]
    for column in releases:
        names = columns.labels[column].on(rows)
        if len(names) < 2 or not (order := _release_order(names, column, reading)):
            continue
        same = columns.groups(rows, [c for c in telling if c not in releases])
        release = np.array([order.get(code, -1) for code in range(max(names) + 1)])
        release = release[columns.labels[column].codes[rows]]
        latest = np.full(same.max() + 1, -1)
        np.maximum.at(latest, same, release)
        if not (is_latest := release == latest[same]).all():
            newest = names[max(order, key=lambda code: order[code])]
            reading.facts["release"] = f"the latest of each count in {listed(column)}, to {newest}"
            if latest.min() < latest.max():
                reading.warn(
                    "Counts that the latest release lacks were taken from earlier ones: for that "
                    "one alone, {remedy}.",
                    remedy=ask_where(column, newest),
                )
            rows = rows[is_latest]
    return rows


def _release_order(names: dict[int, str], column: str, reading: Reading) -> dict[int, int]:
    """Each release's rank in time; nothing if they are not all dates, weeks or numbers."""
    days = parse_days({n: s for n in names.values() if (s := spell(n, column))}, reading.branch())
    times: dict[int, tuple] = {}
    for code, name in names.items():
        if name in days:
            times[code] = (days[name].toordinal(), *map(int, re.findall(r"\d+", name)[3:]))
        elif week := numbered(name, column):
            times[code] = week[1:]
        elif re.fullmatch(r"v?\d{1,15}(\.\d{1,9})*", name):
            times[code] = tuple(map(int, re.findall(r"\d+", name)))
        elif name:
            return {}
    return {code: rank for rank, code in enumerate(sorted(times, key=lambda code: times[code]))}


def _patients(
    columns: Columns, periods: Periods, region: Region, rows: np.ndarray, reading: Reading
) -> Counts:
    """The number of rows on each day from the first to the last, or in each week or month."""
    reading.facts["layout"] = "a row a patient"
    reading.warn(
        "Each of {rows} was counted as a case: to count some only, {remedy}; if a "
        "column holds counts, {other_remedy}.",
        rows=counted(len(rows), "row"),
        remedy=ask("where"),
        other_remedy=ask("count_column"),
    )
    rest = region.rows[~periods.dated[region.rows]]
    if undated := columns.are_filled(rest, list(columns.labels)).sum():
        reading.warn(f"Without a date, {counted(undated, 'row')} could not be counted.")
    for column in [c for c in columns.labels if meaning(c).has("disease")]:
        check_one_disease(columns, column, rows, reading)
    codes = periods.codes[rows, 0]
    _check_weeks(periods, codes)
    last, length = periods.last[codes], (periods.last - periods.first)[codes[0]].astype(int) + 1
    gaps = np.diff(np.unique(last)).astype(int)
    weekly = length == 7 or (len(gaps) > 1 and not (gaps % 7).any())
    every = np.arange(last.min(), last.max() + 1, 7 if weekly else 1)
    if length > 27:  # only the last days of months
        every = every[(every + 1).astype("datetime64[M]") != every.astype("datetime64[M]")]
    days = np.union1d(every, last)
    grid = np.bincount(np.searchsorted(days, last), minlength=len(days)).astype(float)[:, None]
    return Counts(days, grid, name=region.name, cumulative=(False, "one for each row"))


def _measured(
    columns: Columns, periods: Periods, rows: np.ndarray, parts: list[str], reading: Reading
) -> tuple[np.ndarray, str]:
    """Where a column says what each row counts, the rows of cases, and their label."""
    for column, labels in columns.labels.items():
        if column in columns.units or meaning(column).is_place or meaning(column).has("code"):
            continue
        found = {code: name for code, name in labels.on(rows).items() if not is_missing(name)}
        values = list(found.values())
        counting = ("case", "positive", "class", "other", "cumulative")
        if len(values) > 100 or not (measures := [v for v in values if meaning(v).has(*counting)]):
            continue
        if find_name(column, reading.where):
            if meaning(column).has("indicator") or any(meaning(v).is_cases for v in measures):
                reading.facts["measure"] = f"{' + '.join(values)}, in {listed(column)}"
            continue
        if meaning(column).has("disease") and any(meaning(value).rest for value in values):
            continue  # 'Hepatitis A, confirmed' is no plainer a count than 'Mumps'
        same = columns.groups(rows, [*periods.columns, *parts])
        stacked = bool(columns.spread) or same.max() + 1 < len(rows)
        has_cases = stacked and any(meaning(value).is_cases for value in values)
        enough = len(measures) >= len(values) / (2 if stacked else 1)
        if not (enough and (has_cases or meaning(column).has("indicator"))):
            continue
        if np.isin(labels.codes[rows], list(found)).mean() < 0.5:
            continue
        chosen = _choose_measure(column, values, stacked, reading)
        reading.facts["measure"] = f"{chosen}, in {listed(column)}"
        rows = rows[np.isin(labels.codes[rows], matching(chosen, found))]
    return rows, reading.facts.get("measure", "").rpartition(", in ")[0]


def _choose_measure(column: str, values: list[str], stacked: bool, reading: Reading) -> str:
    if len(reading.count_column) == 1 and (named := find_name(reading.count_column[0], values)):
        return named
    classes = [v for v in values if meaning(v).has("class") and not meaning(v).has("other")]
    if len(chosen := likeliest(values, reading) or classes) != 1:
        verdict = "no one of these is plainly the cases" if chosen else "these seem to be no cases"
        raise CaseFileError(
            "The rows count {values}, and {verdict}: to read one, {remedy} as that, or "
            "{other_remedy} for {column}.",
            values=listed(sorted(values), 12),
            verdict=verdict,
            remedy=ask("count_column"),
            other_remedy=ask("where"),
            column=listed(column),
        )
    unknown = [v for v in values if v not in chosen and not meaning(v).has("case", "other")]
    if classes or unknown or (len(values) > 1 and not stacked):
        reading.warn(
            "The rows of {chosen} in {column} were taken for the cases: if not, {remedy}.",
            chosen=listed(chosen),
            column=listed(column),
            remedy=ask("where"),
        )
    return chosen[0]


def _count_columns(
    columns: Columns, region: Region, rows: np.ndarray, measure: str, reading: Reading
) -> tuple[list[str], str]:
    """The columns whose counts are read, and the region's name if a column bears it."""
    unused = [name for name in reading.count_column if key(name) != key(measure)]
    if columns.spread:
        if unused:
            raise CaseFileError(
                "Each column is a date: {remedy}.", remedy=leave_out("count_column")
            )
        reading.facts["layout"] = f"a column a {next(iter(columns.spread.values()))}"
        return list(columns.spread), ""
    if region.own_column:
        names, own = [region.own_column], region.name
    elif columns.named or unused:
        known, wanted = list(columns.cells), columns.named or unused
        names = [named_column("count_column", name, known, columns.header) for name in wanted]
        names = list(dict.fromkeys(names))
        owned = not region.columns and all(names_region(name, reading.region) for name in names)
        own = reading.region if owned else ""
        theirs = [name for name in columns.numbers if names_region(name, reading.region)]
        if theirs and not (region.columns or owned):
            raise CaseFileError(
                "{region} has its own columns, {theirs}: {remedy} as one of those.",
                region=listed(reading.region),
                theirs=listed(theirs),
                remedy=ask("count_column"),
            )
    else:
        name, own = choose_count(columns, rows, bool(region.columns), reading)
        names = [name]
    reading.facts["layout"] = "a row a region and date" if region.columns else "date and count"
    if own:
        reading.facts.update(layout="a column a region", region=f"{own}, a column")
    return names, own


def _check_weeks(periods: Periods, codes: np.ndarray) -> None:
    if wrong := {periods.texts[code] for code in set(codes.tolist())} & set(periods.no_such_week):
        raise CaseFileError(periods.no_such_week[min(wrong)])


def _check_undated(
    columns: Columns, periods: Periods, rows: np.ndarray, names: list[str], reading: Reading
) -> None:
    """Notes and sums may have no date, but a count must not be lost to a mistyped one."""
    dated, lost = periods.dated[rows], []
    if dated.all():
        return
    inside = np.maximum.accumulate(dated) & np.maximum.accumulate(dated[::-1])[::-1]
    for row, is_inside in zip(rows[~dated], inside[~dated], strict=True):
        text = periods.texts[periods.codes[row, 0]]
        own = [columns.cells[name][row] for name in names if not columns.spread]
        cells = own or columns.lines.spread_cells(np.array([row]))[0]
        counts = [str(cell).removesuffix(".0") for cell in cells if is_count(cell)]
        is_sum = meaning(text).has("total") or names_whole(text)
        if is_sum or text.startswith("#") or not counts:
            continue
        if re.search(r"\d", text) and (is_inside or re.fullmatch(r"[\d\W]+", text)):
            raise CaseFileError(
                f"{listed(text)}, beside the count {listed(counts[0])}, is not a date: "
                "write it as 2020-03-31."
            )
        lost.append(counts[0])
    if len(lost) > max(dated.sum() / 2, 2):
        raise CaseFileError(f"{len(lost):,} counts have no date: write one on each row.")
    if lost:
        reading.warn(f"Counts with no date were left out: {listed(lost, 3)}.")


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
    if (undated := np.isnat(days)).any():  # a grid has a week 53 and a 30 February in every year
        stray = codes[undated & (counts > 0)]
        _check_weeks(periods, stray)
        if len(stray):
            raise CaseFileError(f"{listed(periods.texts[stray[0]])} has a count, but is no date.")
        order = order[~undated[order]]
    if not len(order):
        raise CaseFileError(
            "No row has a date and a count for this region: {remedy}.", remedy=ask("region")
        )
    return Cells(rows[order], periods.first[codes[order]], days[order], counts[order])


def _added(each: np.ndarray, names: list[str], reading: Reading) -> np.ndarray:
    if len({meaning(name).has("cumulative") for name in names}) > 1:
        raise CaseFileError(
            "Only some of {names} are running totals: {remedy}.",
            names=listed(names),
            remedy=ask("count_column"),
        )
    empty = np.isnan(each)
    if partly := (empty.any(axis=0) & ~empty.all(axis=0)).sum():
        reading.warn(
            f"On {counted(partly, 'row')}, an empty cell in {listed(names)} was read as 0."
        )
    return np.where(empty.all(axis=0), np.nan, np.nansum(each, axis=0))


def _by_neighbours(
    columns: Columns, periods: Periods, cells: Cells, name: str, own: bool, reading: Reading
) -> tuple[Cells, list[str], tuple[bool, str] | None]:
    """A column is a running total if it rises by another, but for a few corrections."""
    if own or meaning(name).has("cumulative") or reading.cumulative is False:
        return cells, [name], None
    for other in [other for other in columns.cells if other != name]:
        words = meaning(other)
        bare_total = words.is_amount and words.cumulative and not columns.named
        if not (bare_total or words.cumulative is False):
            continue
        try:
            beside = _cells(columns, periods, cells.rows, [other], reading.branch())
        except CaseFileError:
            continue  # its faults are no concern here
        total, new = (beside, cells) if bare_total else (cells, beside)
        steps, counts = np.diff(total.counts), new.counts[1:]
        if (counts > 0).any() and (steps == counts)[counts > 0].mean() >= 0.8:
            why = f"since {listed(name if bare_total else other)} holds their steps"
            return total, [other if bare_total else name], (True, why)
    return cells, [name], None


def _grid(
    cells: Cells, columns: Columns, dimensions: list[str], parts: list[str], reading: Reading
) -> Counts:
    """Lay the counts out by day and part, with one count for each."""
    day, opens = cells.day_numbers(), cells.opens_day
    days, starts = cells.days[opens], cells.starts[opens]
    part = columns.groups(cells.rows, parts)
    example = np.zeros(part.max() + 1, int)
    example[part] = cells.rows
    labels = [columns.labels[column] for column in parts]
    names = [tuple(each.names[each.codes[row]] for each in labels) for row in example]
    if len(names) > 1:
        summed = f"the sum of {len(names):,} parts in {listed(parts)}"
        reading.facts["region"] = ", ".join(filter(None, [reading.facts.get("region"), summed]))
    filled = ~np.isnan(cells.counts)
    if not filled.any():
        raise CaseFileError("The region has dates but no counts: every cell is empty.")
    slot, cells = (day * len(names) + part)[filled], cells.take(filled)
    sizes = np.bincount(slot, minlength=len(days) * len(names))
    grid, copies = np.full(len(sizes), np.nan), []
    repeated = reading.repeated or reading.source.get("repeated")
    order = slice(None) if repeated == "last" else slice(None, None, -1)
    grid[slot[order]] = cells.counts[order]
    if (repeats := sizes[slot] > 1).any():
        free = [column for column in dimensions if column not in parts]
        copies = refuse_repeats(cells.take(repeats), slot[repeats], columns, free, reading)
        dates = counted(len(np.unique(cells.days[repeats])), "repeated date")
        reading.facts["repeated dates"] = f"{dates}: the {repeated or 'first'} was taken"
        if repeated == "sum":
            grid = np.where(sizes > 0, np.bincount(slot, cells.counts, len(sizes)), np.nan)
    return Counts(days, grid.reshape(len(days), -1), names, starts, copies)
