"""For stage 5: files that keep every release of their counts, in a column such as `as_of`."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np

from epilib.cases.columns import Columns
from epilib.cases.dates import numbered, parse_days, spell
from epilib.cases.periods import Periods
from epilib.cases.record import CaseFileError, Reading, ask_where, listed
from epilib.cases.words import key, meaning

_VERSION = re.compile(r"v?\d{1,15}(\.\d{1,9})*")
_MOST_RELEASES = 5_000  # a column with more gives the time at which each row was entered
_NUMBERS_IN_A_DAY = 3  # the year, the month and the day: any more give the time


def releases_on(
    columns: Columns, periods: Periods, rows: np.ndarray, reading: Reading
) -> dict[str, Any] | None:
    """The column of releases, with its values on these rows and their dates, the oldest first."""
    for column in _release_columns(columns, periods):
        names = columns.labels[column].on(rows)
        if len(names) > _MOST_RELEASES:
            continue
        try:
            days = days_of(names.values(), column, reading)
        except CaseFileError:
            continue  # a lone release need not show which of day and month comes first
        if values := tuple(names[code] for code in _ranks(names, days, column)):
            dates = tuple(days[value].isoformat() if value in days else None for value in values)
            return {"column": column.strip(), "values": values, "dates": dates}
    return None


def latest_rows(
    columns: Columns, periods: Periods, rows: np.ndarray, reading: Reading
) -> np.ndarray:
    """Where a file keeps every release, the rows that give each count as it was last given."""
    releases = _release_columns(columns, periods)
    for column in releases:
        labels = columns.labels[column]
        names = labels.on(rows)
        if len(names) < 2:
            continue
        naming = [name for name in columns.labels if name not in releases and _names_a_count(name)]
        count_numbers = columns.groups(rows, naming)
        each_stands_once = count_numbers.max() + 1 == len(rows)
        ranks = {} if each_stands_once else ranks_in_time(names, column, reading)
        if not ranks:
            continue
        rank_of_code = np.array([ranks.get(code, -1) for code in range(max(names) + 1)])
        rank_of_row = rank_of_code[labels.codes[rows]]
        latest_rank = np.full(count_numbers.max() + 1, -1)
        np.maximum.at(latest_rank, count_numbers, rank_of_row)
        is_latest = rank_of_row == latest_rank[count_numbers]
        if is_latest.all():
            continue
        newest = names[max(ranks, key=lambda code: ranks[code])]
        reading.facts["release"] = f"the latest of each count in {listed(column)}, to {newest}"
        if latest_rank.min() < latest_rank.max():
            reading.warn(
                "Counts that the latest release lacks were taken from earlier ones: "
                "for that one alone, {remedy}.",
                remedy=ask_where(column, newest),
            )
        rows = rows[is_latest]
    return rows


def _release_columns(columns: Columns, periods: Periods) -> list[str]:
    return [
        column
        for column in columns.labels
        if meaning(column).has("release") and column not in periods.columns
    ]


def _names_a_count(column: str) -> bool:
    """Whether a column says which count a row holds, and is no remark or number of the row."""
    is_remark = meaning(column).has("note") or key(column) in ("id", "status")
    return meaning(column).has("group") or not is_remark


def ranks_in_time(names: dict[int, str], column: str, reading: Reading) -> dict[int, int]:
    """By code, each label's rank in time; nothing if they are not all dates, weeks or numbers."""
    return _ranks(names, days_of(names.values(), column, reading), column)


def days_of(names: Iterable[str], column: str, reading: Reading) -> dict[str, date]:
    """The day of each of a column's labels that is one."""
    spelts = {name: spelt for name in names if (spelt := spell(name, column))}
    return parse_days(spelts, reading.branch())


def _ranks(names: dict[int, str], days: dict[str, date], column: str) -> dict[int, int]:
    times: dict[int, tuple[int, ...]] = {}
    for code, name in names.items():
        numbers = tuple(map(int, re.findall(r"\d{1,20}", name)))
        if name in days:
            times[code] = (days[name].toordinal(), *numbers[_NUMBERS_IN_A_DAY:])
        elif week := numbered(name, column):
            times[code] = (week.year, week.number)
        elif _VERSION.fullmatch(name):
            times[code] = numbers
        elif name:
            return {}
    oldest_first = sorted(times, key=lambda code: times[code])
    return {code: rank for rank, code in enumerate(oldest_first)}
