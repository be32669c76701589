"""Stage 3. What each column of a table is for: dates, labels, counts, or nothing of ours."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from epilib._moved import old_names
from epilib.cases.cells import is_number
from epilib.cases.kinds import UNITS, column_kinds, dates_across, is_initials, pieces_across
from epilib.cases.lines import Lines
from epilib.cases.record import MOST_CHOICES, CaseFileError, Reading, ask, listed, tidy
from epilib.cases.table import HEAD_ROWS, Table
from epilib.cases.words import find_name, key, meaning, names_region, names_whole

__getattr__ = old_names(
    __name__,
    choose_count="epilib.cases.count_column:choose_count",
    has_counts="epilib.cases.count_column:has_counts",
    likeliest="epilib.cases.count_column:likeliest",
)

SOURCES = tomllib.loads(Path(__file__).with_name("sources.toml").read_text("utf-8"))

# A column's variety is its number of different values over its number of rows.
_VARIETY_OF_IDS = 0.9
_VARIETY_OF_FREE_TEXT = 0.25  # names and remarks, which are slow to index
_TRIAL_ROWS = 20_000  # of a long table, in which the variety is measured before all are parsed
_LEAST_SHARE_MERGED = 0.25  # of a column's cells that are empty, if it was merged over rows
_LEVEL_OF_A_STATE = 2  # which a place of no stated size is given
_HOUR = re.compile(r"(?:T|,? +(?:at )?)\d\d?:$", re.IGNORECASE)
_MOST_MIDNIGHTS = 2  # times of day that may be one zone's midnights in UTC, and so must be kept


@dataclass(frozen=True)
class Labels:
    """A column of few values: each row's code, and each code's name."""

    codes: np.ndarray
    names: list[str]

    @classmethod
    def of(cls, cells: pd.Series, merge: bool) -> "Labels":
        """From categories. With `merge`, a name's spellings share the most frequent one's code."""
        codes = cells.cat.codes.to_numpy()
        names = list(map(tidy, cells.cat.categories.tolist()))
        keys = list(map(key, names)) if merge else names
        if len(set(keys)) < len(keys):
            frequencies = np.bincount(codes, minlength=len(names))
            rarest_first = np.argsort(frequencies, kind="stable")
            commonest = {keys[code]: code for code in rarest_first}
            merged_codes = np.array([commonest[each] for each in keys], codes.dtype)
            codes = merged_codes[codes]
        return cls(codes, names)

    def on(self, rows: np.ndarray) -> dict[int, str]:
        """The names that these rows have, by code."""
        codes = self.codes[rows]
        all_alike = (codes == codes[:1]).all()
        found = codes[:1] if all_alike else np.flatnonzero(np.bincount(codes))
        return {code: self.names[code] for code in found.tolist()}

    def rows_with(self, codes: list[int], rows: np.ndarray) -> np.ndarray:
        """Those of the rows that have one of these codes."""
        return rows[np.isin(self.codes[rows], codes)]


@dataclass(frozen=True)
class Columns:
    """A table's cells, by the role of their column."""

    header: list[str]
    units: dict[str, str]  # the columns of dates, and which of UNITS each holds
    spread: dict[str, str]  # the same for columns of counts that are headed by a date
    labels: dict[str, Labels]  # every column that tells rows apart, dates too
    places: list[str]  # countries first, then smaller places, codes and continents
    numbers: list[str]
    named: list[str]  # the columns of cases, if the user or the source has named them
    cells: dict[str, np.ndarray]  # of the columns that may be the cases
    lines: Lines
    size: int  # the number of rows
    line_list: bool = False
    # The ids and free text of a long line list, which are never parsed, each with its variety.
    unparsed: dict[str, float] = field(default_factory=dict)
    _nesting: dict[tuple[str, str], bool] = field(default_factory=dict)

    def are_filled(self, rows: np.ndarray, names: list[str]) -> np.ndarray:
        """Whether each row has something in any of these columns."""
        filled = np.zeros(len(rows), bool)
        for name in names:
            labels = self.labels[name]
            is_named = np.array(list(map(bool, labels.names)))
            filled |= is_named[labels.codes[rows]]
        return filled

    def groups(self, rows: np.ndarray, names: list[str]) -> np.ndarray:
        """A number from 0 up for each row, shared by the rows that agree in these columns."""
        groups = np.zeros(len(rows), np.int64)
        for name in names:
            labels = self.labels[name]
            groups, _ = pd.factorize(groups * len(labels.names) + labels.codes[rows])
        return groups

    def lies_within(self, inner: str, outer: str) -> bool:
        """Whether `outer` has several labels, and each label of `inner` stands beside only one."""
        if (inner, outer) not in self._nesting:
            rows = np.arange(self.size)
            rows = rows[self.are_filled(rows, [inner]) & self.are_filled(rows, [outer])]
            pairs = self.groups(rows, [inner, outer]).max(initial=-1) + 1
            is_nested = pairs == len(self.labels[inner].on(rows))
            self._nesting[inner, outer] = is_nested and len(self.labels[outer].on(rows)) > 1
        return self._nesting[inner, outer]

    def numbers_the_rows(self, name: str) -> bool:
        """Whether the table is long, and nearly every row has a value of its own in this column."""
        is_long = self.size >= _TRIAL_ROWS and not self.spread  # where a row can be a region
        return is_long and len(self.labels[name].names) > _VARIETY_OF_IDS * self.size


def with_source(table: Table, reading: Reading) -> Reading:
    """Add what sources.toml knows of the file's publisher."""
    keys = set(map(key, table.header))
    for name, source in SOURCES.items():
        if keys.issuperset(map(key, source["columns"])):
            reading.facts["source"] = f"{name}, by its header"
            return replace(
                reading,
                source=source,
                date_column=reading.date_column or source.get("date_column", ""),
                where=source.get("where", {}) | reading.where,
            )
    return reading


def read_columns(table: Table, reading: Reading) -> Columns:
    """Give each column its role, and parse those that the later stages need."""
    kinds = column_kinds(table, reading)
    spread = dates_across(table.header) if table.across else pieces_across(kinds)
    kinds = {name: kind for name, kind in kinds.items() if name not in spread}
    units = {name: kind for name, kind in kinds.items() if kind in UNITS}
    label_columns = [name for name, kind in kinds.items() if kind == "labels"]
    numbers = [name for name, kind in kinds.items() if kind == "numbers"]
    named = [] if spread else _named_counts(numbers + label_columns, reading)
    candidates = _candidates(numbers, named, spread, reading)

    timed = _with_many_times(table, units)
    unparsed = _with_many_values(table, label_columns, reading)
    categories = [name for name in [*units, *label_columns] if name not in [*timed, *unparsed]]
    frame = table.load(categories, candidates, texts=timed)
    labels = {}
    for name in [*units, *label_columns]:
        if name in timed and meaning(name).has("release"):  # which their times put in order
            labels[name] = _labels_of_texts(frame[name], merge=False)
        elif name in timed:
            labels[name] = _without_times(frame[name])
        elif name in categories:
            labels[name] = Labels.of(frame[name], merge=name not in units)

    columns = Columns(
        header=table.header,
        units=units,
        spread=spread,
        labels=labels,
        places=_places(table, label_columns, reading),
        numbers=numbers,
        named=named,
        cells={name: frame[name].to_numpy() for name in candidates},
        lines=Lines(table, len(frame), spread),
        size=len(frame),
        unparsed=unparsed,
    )
    is_line_list = _is_line_list(columns)
    if unparsed and (not is_line_list or _needs_every_label(columns, reading)):
        columns = _with_every_label(columns, table, [*units, *label_columns])
        is_line_list = _is_line_list(columns)
    if is_line_list:
        return replace(columns, line_list=True)
    _fill_merged(columns, reading)
    return columns


def _named_counts(names: list[str], reading: Reading) -> list[str]:
    """The columns of cases that the user or the source names, if the table has them all."""
    wanted = reading.count_column or [reading.source.get("count_column", "")]
    found = [column for name in wanted if (column := find_name(name, names))]
    return found if len(set(found)) == len(wanted) else []


def _candidates(
    numbers: list[str], named: list[str], spread: dict[str, str], reading: Reading
) -> list[str]:
    """The columns that may hold the cases, and so are parsed."""
    if spread:
        # The last date's column shows most rows to be data. The others wait for a region.
        return list(spread)[-1:]
    if named:
        return [name for name in named if name in numbers]
    return [name for name in numbers if _may_count(name) or names_region(name, reading.region)]


def _may_count(name: str) -> bool:
    words = meaning(name)
    if words.is_count or is_initials(name):
        return True
    is_a_name = words.rest or names_whole(name) or "covid" in key(name)
    is_possible = (is_a_name and not words.is_time) or words.has("class")
    return is_possible and not words.has("other")


def _trial(table: Table, names: list[str]) -> dict[str, pd.Series]:
    """The first rows of these columns as text, or nothing if the table is short."""
    if not names or table.across or len(table.sample) < HEAD_ROWS / 2:
        return {}
    cells = table.load([], [], texts=names, rows=_TRIAL_ROWS)
    return {name: cells[name] for name in names} if len(cells) == _TRIAL_ROWS else {}


def _with_many_values(table: Table, label_columns: list[str], reading: Reading) -> dict[str, float]:
    """In a long table, the columns of ids and free text, each with its variety."""
    chosen = [reading.region_column, *reading.where]
    suspects = []
    for name in label_columns:
        words = meaning(name)
        is_needed = words.is_place or words.has("disease", "release") or find_name(name, chosen)
        cells = _sample_of(table, name)
        if not is_needed and len(set(cells)) > _VARIETY_OF_FREE_TEXT * len(cells):
            suspects.append(name)
    variety = {
        name: cells.nunique() / len(cells) for name, cells in _trial(table, suspects).items()
    }
    return {name: share for name, share in variety.items() if share > _VARIETY_OF_FREE_TEXT}


def _with_many_times(table: Table, units: dict[str, str]) -> list[str]:
    """In a long table, the columns of dates with many times of day."""
    suspects = [name for name in units if any(":" in cell for cell in _sample_of(table, name))]
    timed = []
    for name, cells in _trial(table, suspects).items():
        minutes_and_seconds = {cell.partition(":")[2] for cell in cells.tolist()} - {""}
        if len(minutes_and_seconds) > _MOST_MIDNIGHTS:
            timed.append(name)
    return timed


def _needs_every_label(columns: Columns, reading: Reading) -> bool:
    """Whether a line list has a patient once in each release, or may have its region unparsed."""
    if any(meaning(name).has("release") for name in columns.labels):
        return True
    parsed = {key(name) for labels in columns.labels.values() for name in labels.names}
    pieces = set(map(key, reading.region.split(",")))
    return bool(reading.region) and key(reading.region) not in parsed and not pieces <= parsed


def _without_times(cells: pd.Series) -> Labels:
    """A column of days with many different times, as labels of the days alone."""
    # Cutting after the first colon is quick, and leaves few enough texts for a pattern.
    up_to_hour = np.array([cell[: cell.find(":") + 1] or cell for cell in cells.tolist()], object)
    codes, hours = pd.factorize(up_to_hour)
    days = pd.Series([_HOUR.sub("", hour) for hour in hours], dtype="category")
    labels = Labels.of(days, merge=False)
    return Labels(labels.codes[codes], labels.names)


def _labels_of_texts(cells: pd.Series, merge: bool) -> Labels:
    """As `Labels.of`, for a column of so many values that sorting them would be slow."""
    codes, names = pd.factorize(cells.to_numpy())
    if len(names) > _VARIETY_OF_IDS * len(cells):  # ids have no other spellings to merge
        return Labels(codes, list(map(tidy, names)))
    return Labels.of(pd.Series(pd.Categorical.from_codes(codes, names)), merge)


def _with_every_label(columns: Columns, table: Table, order: list[str]) -> Columns:
    """Parse the columns that were put off."""
    frame = table.load([], [], texts=list(columns.unparsed))
    parsed = {name: _labels_of_texts(frame[name], merge=True) for name in columns.unparsed}
    labels = columns.labels | parsed
    return replace(columns, labels={name: labels[name] for name in order}, unparsed={})


def _places(table: Table, label_columns: list[str], reading: Reading) -> list[str]:
    """The columns that name places, the likeliest to be meant first."""
    if reading.region_column:
        return [named_column("region_column", reading.region_column, label_columns, table.header)]
    ranks = {}
    for name in label_columns:
        words = meaning(name)
        if words.is_place:
            cells = _sample_of(table, name)
            is_coded = words.has("code") or 2 * sum(map(is_number, cells)) > len(cells)
            ranks[name] = (words.has("continent"), is_coded, words.level or _LEVEL_OF_A_STATE)
    if ranks or not table.across or not label_columns:
        return sorted(ranks, key=lambda name: ranks[name])
    # Beside a row of dates, the first column names the places, unless it shows itself otherwise.
    first = label_columns[0]
    names_measures = any(meaning(cell).is_cases for cell in _sample_of(table, first))
    return [] if names_measures or meaning(first).has("group", "disease") else [first]


def _sample_of(table: Table, name: str) -> list[str]:
    column = table.header.index(name)
    return [row[column] for row in table.sample]


def named_column(option: str, name: str, among: list[str], header: list[str]) -> str:
    """The column that an option names, which must be `among` those of its kind."""
    if column := find_name(name, among):
        return column
    raise CaseFileError(
        "There is no column of {kind}s {name} among {header}: {remedy}.",
        kind=option.removesuffix("_column"),
        name=listed(name),
        header=listed(header, MOST_CHOICES),
        remedy=ask(option),
    )


def _fill_merged(columns: Columns, reading: Reading) -> None:
    """Fill in places, years and dates that stand only on their first row, as merged cells do."""
    for name in [*columns.places, *columns.units]:
        labels = columns.labels[name]
        if "" not in labels.names:
            continue
        is_empty = labels.codes == labels.names.index("")
        is_written_again = ~is_empty[1:] & (labels.codes[1:] == labels.codes[:-1])
        if is_empty[0] or is_written_again.any() or is_empty.mean() < _LEAST_SHARE_MERGED:
            continue
        rows = np.arange(columns.size)
        goes_on = columns.are_filled(rows, _inner_columns(columns, name, labels.codes[~is_empty]))
        if 2 * (is_empty & goes_on).sum() < is_empty.sum():
            continue
        last_written = np.maximum.accumulate(np.where(is_empty, 0, rows))
        taken_from = np.where(goes_on, last_written, rows)
        columns.labels[name] = replace(labels, codes=labels.codes[taken_from])
        reading.facts["merged cells"] = f"an empty {listed(name)} was taken from the row above"


def _inner_columns(columns: Columns, name: str, written: np.ndarray) -> list[str]:
    """The columns that show a row to go on under a merged cell: smaller places, groups, dates."""
    others = [other for other in columns.labels if other != name]
    smaller = [other for other in others if meaning(other).level > meaning(name).level]
    groups = [other for other in others if meaning(other).has("group", "disease")]
    each_stands_once = len(np.unique(written)) == len(written)
    is_over_dates = each_stands_once and name in columns.places[:1]
    if is_over_dates or columns.units.get(name) == "year":
        return smaller + groups + [other for other in others if other in columns.units]
    return smaller + groups


def identifiers(columns: Columns) -> list[str]:
    """The columns such as 'case_id', in which nearly every row has a value of its own."""
    fewest_values = max(_VARIETY_OF_IDS * columns.size, 2)
    varied = [name for name, labels in columns.labels.items() if len(labels.names) > fewest_values]
    varied += [name for name, variety in columns.unparsed.items() if variety > _VARIETY_OF_IDS]
    return [
        name
        for name in varied
        if (meaning(name).has("code", "patient", "case") or name in columns.named)
        and not meaning(name).is_place
    ]


def _is_line_list(columns: Columns) -> bool:
    """Whether each row is a patient: nothing counts cases, and the rows describe people."""
    ids = identifiers(columns)
    if columns.named or columns.spread:
        return len(columns.named) == 1 and columns.named[0] in ids
    labels = [*columns.labels, *columns.unparsed]
    amounts = [name for name in labels if name not in ids and meaning(name).is_amount]
    quantities = [meaning(name) for name in columns.numbers + amounts]
    if any(meaning(name).has("case", "patient") for name in ids):
        return not any(words.is_count and not words.rest for words in quantities)
    describes_people = bool(ids) or any(meaning(name).has("group") for name in labels)
    return describes_people and all(words.has("position") or words.is_time for words in quantities)
