"""Stage 2. From grids to one header over rows, whatever the separator, titles and notes."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib.cases.cells import is_number
from epilib.cases.dates import is_period, unit_in
from epilib.cases.files import TABLE_ENDINGS, Grid
from epilib.cases.record import CaseFileError, Reading, SeveralRegionsError, ask, listed, tidy
from epilib.cases.words import find_name, key, meaning, months, names_whole

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_ROWS = 120  # the header and the kind of each column are found from this many filled rows
MAX_COLUMNS = 50_000
LETTER = re.compile(r"[^\W\d]")

_MOST_LINES_SEARCHED = 10_000  # for those filled rows
# Of very wide rows, a few are enough: the search ends after this many bytes and this many rows.
_HEAD_BYTES = 200_000
_FEWEST_WIDE_ROWS = 10
_LONGEST_DATE_HEADER = 40  # characters: a longer text is a title or a note
_ENOUGH_DATES_ACROSS = 5  # a row with this many is the header, however many stand in a column
_ENOUGH_ROWS_BELOW = 10  # a header that announces dates needs them in over half of so many rows
# The names that programs give to a sheet, in several languages.
_DEFAULT_SHEET = re.compile(r"(sheet|table|tabelle|feuille?|hoja|foglio|planilha|лист)?\d*")

Row = list[str]


@dataclass(frozen=True)
class Table:
    """A header, its first rows of data, and the text from which `load` parses whole columns."""

    header: list[str]
    sample: list[Row]
    text: bytes
    start: int  # the byte at which the rows under the header start
    separator: str
    across: bool  # whether the dates are in the header
    dated: int  # how many dates were seen, to choose between separators

    def load(
        self,
        labels: list[str],
        numbers: list[str],
        *,
        texts: Collection[str] = (),
        rows: int | None = None,
    ) -> pd.DataFrame:
        """Parse some of the table's columns.

        Parameters
        ----------
        labels : list of str
            Columns of few values, which become categories.
        numbers : list of str
            Columns that become numbers if every cell is whole or empty, and otherwise stay text.
        texts : collection of str
            Columns of many values, which stay text, since categories would be slow to make.
        rows : int, optional
            Parse only this many rows.

        Returns
        -------
        pandas.DataFrame
            A row for each of the table's, empty ones too, and one more empty row at the end.
        """
        end = len(self.text) - self.text.endswith(b"\n")
        body = memoryview(self.text)[self.start : end]
        # A first row sets the width. A last, empty one keeps pandas from turning '01' into 1.
        first_row = self.separator.join("0" * len(self.header)).encode() + b"\n"
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                cells = pd.read_csv(
                    io.BytesIO(b"".join([first_row, body, b"\n\n"])),
                    sep=self.separator,
                    header=0,
                    names=self.header,
                    usecols=[*labels, *numbers, *texts],
                    nrows=rows,
                    dtype=dict.fromkeys(labels, "category") | dict.fromkeys(texts, "object"),
                    decimal="\x01",  # what '1.234' means is not for pandas to say
                    na_values={name: [""] for name in numbers},
                    keep_default_na=False,
                    index_col=False,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                )
        except pd.errors.ParserError:
            raise CaseFileError("A quotation mark is never closed: close or delete it.") from None
        for name in numbers:
            if _is_misparsed(cells[name]):
                cells[name] = cells[name].map(str).astype(object)
        return cells


def _is_misparsed(cells: pd.Series) -> bool:
    """Whether pandas has taken words such as 'True' or 'inf' for values."""
    kind = cells.dtype.kind
    return kind == "b" or (kind == "f" and bool(np.isinf(cells).any()))


def find_table(grids: list[Grid], reading: Reading) -> Table:
    """The one table of dates among a file's grids, or the one that `sheet` or `region` names."""
    if reading.sheet and any(grid.name for grid in grids):
        grids = [_sheet_named(reading.sheet, grids)]
    found = _tables_in(grids, reading)
    of_region = [
        (grid, table)
        for grid, table in found
        if grid.name and key(grid.name) == key(reading.region)
    ]
    found = of_region or found
    if not found:
        raise _no_table(grids)
    if len(found) > 1:
        raise _several_tables([grid.name for grid, _ in found], reading)
    grid, table = found[0]
    reading.facts.update(grid.facts)
    if grid.name:
        reading.facts["sheet"] = grid.name
    if len(grid.separators) > 1:
        reading.facts["separator"] = SEPARATORS[table.separator]
    return table


def sheets_of_regions(grids: list[Grid], reading: Reading) -> tuple[list[Grid], list[str]]:
    """In a file with a sheet for each region, those sheets, and the names of its other tables."""
    if reading.sheet or len(grids) < 2:
        return [], []
    with_table = [grid for grid, _ in _tables_in(grids, reading)]
    regions = [grid for grid in with_table if _may_name_a_region(grid.name)]
    if len(regions) < 2:
        return [], []
    return regions, [grid.name for grid in with_table if not _may_name_a_region(grid.name)]


def _may_name_a_region(sheet: str) -> bool:
    """Whether a sheet's name is like 'Northland', and not like 'Deaths', '2024' or 'Sheet2'."""
    if names_whole(sheet) and not meaning(sheet).has("case", "other"):
        return True
    words = meaning(sheet)
    is_measure = words.is_count or words.has("other", "class", "group", "note")
    is_time = words.is_time or is_period(sheet) or re.search(r"\d{4}", sheet)
    if is_measure or is_time or (len(sheet) > 2 and key(sheet) in months()):
        return False
    if sheet.lower().endswith(TABLE_ENDINGS) or _DEFAULT_SHEET.fullmatch(key(sheet)):
        return False
    return bool(words.rest) or (len(sheet) == 2 and sheet.isupper())


def _sheet_named(wanted: str, grids: list[Grid]) -> Grid:
    """The sheet that the user names, which is read even if it is hidden."""
    names = [grid.name for grid in grids]
    name = find_name(wanted, names)
    if not name:
        raise CaseFileError(
            "There is no sheet {wanted} among {names}: {remedy}.",
            wanted=listed(wanted),
            names=listed(names),
            remedy=ask("sheet"),
        )
    return grids[names.index(name)]._replace(hidden=False)


def _tables_in(grids: list[Grid], reading: Reading) -> list[tuple[Grid, Table]]:
    """Each visible grid that holds a table, split at the separator that shows the most dates."""
    found = []
    for grid in grids:
        if grid.hidden:
            continue
        attempts = [_table_in(grid.text, separator, reading) for separator in grid.separators]
        if tables := [table for table in attempts if table]:
            best = max(tables, key=lambda table: (table.dated, len(table.header)))
            found.append((grid, best))
    return found


def _no_table(grids: list[Grid]) -> CaseFileError:
    if any(map(_has_long_cell, grids)):
        return CaseFileError(
            "A cell in the first rows is longer than the limit of {limit:,} characters: "
            "shorten it, or close the quotation mark that opens it.",
            limit=csv.field_size_limit(),
        )
    return CaseFileError(
        "The file has no table of dates and counts: it needs a column or a header row of "
        "dates with day, month and year, such as 2020-03-31, or columns of year and week."
    )


def _has_long_cell(grid: Grid) -> bool:
    """Whether a cell is too long at a separator that the first line has, or else at any."""
    first_line = io.BytesIO(grid.text).readline()
    present = [separator for separator in grid.separators if separator.encode() in first_line]
    return any(_head(grid.text, separator).is_cut for separator in present or grid.separators)


def _several_tables(names: list[str], reading: Reading) -> CaseFileError:
    template = "The sheets {names} each hold a table: {remedy}."
    regions = list(filter(_may_name_a_region, names))
    if len(regions) > 1 and not reading.region:
        return SeveralRegionsError(template, regions, names=listed(names), remedy=ask("sheet"))
    return CaseFileError(template, names=listed(names), remedy=ask("sheet"))


class _Head(NamedTuple):
    """The first filled rows of a text."""

    rows: list[Row]
    ends: list[int]  # the byte at which each ends
    is_cut: bool  # by a cell that is too long, as a wrong separator or an open quote also makes


def _head(text: bytes, separator: str) -> _Head:
    stream = io.BytesIO(text)
    lines = csv.reader(map(bytes.decode, stream), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    ends: list[int] = []
    try:
        for cells in islice(lines, _MOST_LINES_SEARCHED):
            if len(cells) > MAX_COLUMNS:
                raise CaseFileError(f"A row has more cells than the limit of {MAX_COLUMNS:,}.")
            row = list(map(tidy, cells))
            if any(row):
                rows.append(row)
                ends.append(stream.tell())
            is_wide = len(rows) > _FEWEST_WIDE_ROWS and stream.tell() > _HEAD_BYTES
            if len(rows) == HEAD_ROWS or is_wide:
                break
    except csv.Error:
        return _Head(rows, ends, is_cut=True)
    return _Head(rows, ends, is_cut=False)


class _Layout(NamedTuple):
    """Where a table's header and data lie among its first rows."""

    top: int  # the last row of the header, or -1 if there is none
    header: Row
    data: list[int]  # the rows that may be data
    dates_seen: int
    across: bool


def _table_in(text: bytes, separator: str, reading: Reading) -> Table | None:
    """The table that a text holds when it is split at this separator, if any."""
    head = _head(text, separator)
    lengths = [len(row) for row in head.rows]
    width = max(lengths, default=0)
    if width < 2:
        return None
    rows = [row + [""] * (width - len(row)) for row in head.rows]
    dated = [{column for column, cell in enumerate(row) if is_period(cell)} for row in rows]
    dates_down = Counter(column for columns in dated for column in columns)
    layout = _with_dates_across(rows, dated, dates_down)
    layout = layout or _with_dates_down(rows, dated, dates_down, reading)
    if not layout:
        return None
    top = layout.top
    named = [column for column, name in enumerate(layout.header) if name]
    columns = max(lengths[top], named[-1] + 1) if named else lengths[top + 1]
    return Table(
        header=_distinct(layout.header[:columns]),
        sample=[rows[row] for row in layout.data if row > top],
        text=text,
        start=head.ends[top] if top >= 0 else 0,
        separator=separator,
        across=layout.across,
        dated=layout.dates_seen,
    )


def _distinct(header: Row) -> list[str]:
    """Name the unnamed columns. Trailing spaces, which no reading heeds, tell repeats apart."""
    names = []
    times_seen = Counter[str]()
    for number, name in enumerate(header, start=1):
        name = name or f"column {number}"
        names.append(name + " " * times_seen[name])
        times_seen[name] += 1
    return names


def is_unnamed(header: str) -> bool:
    """Whether a column had no header, and is known by its number."""
    return header.startswith("column ")


def _with_dates_across(
    rows: list[Row], dated: list[set[int]], dates_down: Counter[int]
) -> _Layout | None:
    """The layout in which one row of dates heads the columns, if the rows have it."""
    top = max(range(len(rows)), key=lambda row: len(dated[row]))
    alone_in_column = sum(dates_down[column] == 1 for column in dated[top])
    if alone_in_column < 2 or top + 1 == len(rows):
        return None
    if alone_in_column < min(max(dates_down.values()), _ENOUGH_DATES_ACROSS):
        return None
    data = [number for number, row in enumerate(rows) if _filled(row) > 1]
    return _Layout(top, rows[top], data, len(dated[top]), across=True)


def _with_dates_down(
    rows: list[Row], dated: list[set[int]], dates_down: Counter[int], reading: Reading
) -> _Layout | None:
    """The layout in which a column holds the dates, if any does."""
    rows_with_date = {
        column: [row for row in range(len(rows)) if column in dated[row]] for column in dates_down
    }
    rows_with_date |= _announced_dates(rows, dates_down, reading)
    if not rows_with_date:
        return None
    best = max(rows_with_date, key=lambda each: (len(rows_with_date[each]), each in dates_down))
    data = rows_with_date[best]
    top, header = _header_above(rows, dated, best, data)
    return _Layout(top, header, data, len(data), across=False)


def _announced_dates(
    rows: list[Row], dates_down: Counter[int], reading: Reading
) -> dict[int, list[int]]:
    """By column, the rows whose dates show only through their header: 20200331, 2020, 14."""
    found: dict[int, list[int]] = {}
    for top, row in enumerate(rows):
        later_rows = range(top + 1, len(rows))
        for column, name in enumerate(row):
            if dates_down[column] > 1 or column in found:
                continue
            if len(name) > _LONGEST_DATE_HEADER or not LETTER.search(name):
                continue
            if find_name(reading.date_column, [name]):
                name += " date"
            if not meaning(name).is_time:
                continue
            below = [later for later in later_rows if unit_in(rows[later][column], name)]
            if 2 * len(below) > min(len(later_rows), _ENOUGH_ROWS_BELOW):
                found[column] = below
    return found


def _header_above(
    rows: list[Row], dated: list[set[int]], column: int, with_date: list[int]
) -> tuple[int, Row]:
    """The last row of the header over the dates in a column (-1 if none), and its names."""
    # A title may hold a date too, but has no number beside it and no date below it.
    in_table = [row for row in with_date if row + 1 in with_date or _has_number(rows[row])]
    first = (in_table or with_date)[0]
    above = [
        row
        for row in reversed(range(first))
        if not dated[row] and _filled(rows[row]) > bool(rows[row][column])
    ]
    not_comments = [row for row in above if not rows[row][0].startswith("#")]
    above = not_comments or above
    if not above:
        return first - 1, [""] * len(rows[first])

    announcing = [row for row in above if meaning(rows[row][column]).is_time]
    in_words = [row for row in above if not _has_number(rows[row])]
    top = (announcing or in_words or above)[0]
    with_repeats = [row for row in in_words if _has_repeats(rows[row])]
    below = rows[top + 1]
    header_goes_on = top + 1 in above and not below[column]
    if header_goes_on and top + 1 in with_repeats:
        top += 1
    elif header_goes_on and _heads_a_pivot_table(rows[top]):
        return top + 1, [*below[:column], rows[top][column], *below[column + 1 :]]
    if top in with_repeats and top - 1 in above:
        return top, _joined_header(rows[top - 1], rows[top])
    return top, rows[top]


def _heads_a_pivot_table(row: Row) -> bool:
    """Whether a row is like 'Week' and 'State', which stand over a row of the states."""
    names = [name for name in row if name]
    return len(names) == 2 and not meaning(names[1]).is_count


def _joined_header(upper: Row, lower: Row) -> Row:
    """One header from two rows, as where 'Italy' is merged over 'cases' and 'deaths'."""
    names = []
    group = ""
    for above, name in zip(upper, lower, strict=True):
        group = above or group
        names.append(name if name == group else f"{group} {name}".strip())
    return names


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row))


def _has_repeats(row: Row) -> bool:
    return len(set(row) - {""}) < _filled(row)
