"""Stage 2. From grids to one header over rows, whatever the separator, titles and notes."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from epilib.cases.cells import is_number
from epilib.cases.dates import is_period, unit_in
from epilib.cases.files import Grid
from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    listed,
)
from epilib.cases.words import find_name, key, meaning

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_ROWS = 120  # the header and the kind of each column are found from this many filled rows
MAX_COLUMNS = 50_000
LETTER = re.compile(r"[^\W\d]")


@dataclass(frozen=True)
class Table:
    """A header, its first rows of data, and the text from which `load` parses whole columns."""

    header: list[str]
    sample: list[list[str]]
    text: bytes
    start: int  # the byte at which the rows under the header start
    separator: str
    across: bool  # whether the dates are in the header
    dated: int  # how many dates were seen, to choose between separators

    def load(self, labels: list[str], numbers: list[str]) -> pd.DataFrame:
        """Labels as categories. Numbers as such if all are whole or empty, or else as text."""
        body = memoryview(self.text)[self.start : len(self.text) - self.text.endswith(b"\n")]
        # A first row sets the width. A last, empty one keeps pandas from turning '01' into 1.
        first = self.separator.join("0" * len(self.header)).encode() + b"\n"
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                cells = pd.read_csv(
                    io.BytesIO(b"".join([first, body, b"\n\n"])),
                    sep=self.separator,
                    header=0,
                    names=self.header,
                    usecols=[*labels, *numbers],
                    dtype=dict.fromkeys(labels, "category"),
                    decimal="\x01",  # what '1.234' means is not for pandas to say
                    na_values={name: [""] for name in numbers},
                    keep_default_na=False,
                    index_col=False,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                )
        except pd.errors.ParserError:
            raise CaseFileError("A quotation mark is never closed: close or delete it.") from None
        for name, kind in cells.dtypes[numbers].items():
            if kind.kind == "b" or (kind.kind == "f" and np.isinf(cells[name]).any()):
                cells[name] = cells[name].map(str).astype(object)
        return cells


def find_table(grids: list[Grid], reading: Reading) -> Table:
    """The one table of dates among a file's grids, or the one that `sheet` or `region` names."""
    names = [grid.name for grid in grids]
    if reading.sheet and any(names):
        if not (name := find_name(reading.sheet, names)):
            raise CaseFileError(
                "There is no sheet {sheet} among {names}: {remedy}.",
                sheet=listed(reading.sheet),
                names=listed(names),
                remedy=ask("sheet"),
            )
        grids = [grids[names.index(name)]._replace(hidden=False)]
    found = []
    for grid in grids:
        tables = [_table_in(grid.text, mark, reading) for mark in grid.separators]
        if any(tables) and not grid.hidden:
            found.append((grid, max(filter(None, tables), key=lambda t: (t.dated, len(t.header)))))
    found = [(g, t) for g, t in found if g.name and key(g.name) == key(reading.region)] or found
    if not found:
        raise CaseFileError(
            "The file has no table of dates and counts: it needs a column or a header row of "
            "dates with day, month and year, such as 2020-03-31, or columns of year and week."
        )
    if len(found) > 1:
        sheets = listed(grid.name for grid, _ in found)
        raise CaseFileError(
            "The sheets {sheets} each hold a table: {remedy}.", sheets=sheets, remedy=ask("sheet")
        )
    grid, table = found[0]
    reading.facts.update(grid.facts)
    if grid.name:
        reading.facts["sheet"] = grid.name
    if len(grid.separators) > 1:
        reading.facts["separator"] = SEPARATORS[table.separator]
    return table


def _split(stream: io.BytesIO, separator: str) -> Iterator[list[str]]:
    for row in csv.reader(map(bytes.decode, stream), delimiter=separator, skipinitialspace=True):
        yield [" ".join(cell.split()) for cell in row]


def _top_rows(text: bytes, separator: str) -> tuple[list[list[str]], list[int]]:
    """The first filled rows, and the byte at which each ends."""
    stream, rows, ends = io.BytesIO(text), [], []
    with suppress(csv.Error):  # a cell of great length: the wrong separator, or an open quote
        for row in islice(_split(stream, separator), 10_000):
            if len(row) > MAX_COLUMNS:
                raise CaseFileError(f"A row has more cells than the limit of {MAX_COLUMNS:,}.")
            if any(row):
                rows.append(row)
                ends.append(stream.tell())
            if len(rows) == HEAD_ROWS or (len(rows) > 10 and stream.tell() > 200_000):
                break
    return rows, ends


def _table_in(text: bytes, separator: str, reading: Reading) -> Table | None:
    rows, ends = _top_rows(text, separator)
    lengths = [len(row) for row in rows]
    if (width := max(lengths, default=0)) < 2:
        return None
    rows = [row + [""] * (width - len(row)) for row in rows]
    dated = [{j for j, cell in enumerate(row) if is_period(cell)} for row in rows]
    down = Counter(j for columns in dated for j in columns)
    top = max(range(len(rows)), key=lambda i: len(dated[i]))
    header, seen, lone = rows[top], len(dated[top]), sum(down[j] == 1 for j in dated[top])
    across = lone >= 2 and lone >= min(max(down.values()), 5) and top + 1 < len(rows)
    data = [i for i, row in enumerate(rows) if sum(map(bool, row)) > 1]
    if not across:
        in_column = {j: [i for i in range(len(rows)) if j in dated[i]] for j in down}
        in_column |= _announced_dates(rows, down, reading)
        if not in_column:
            return None
        column = max(in_column, key=lambda j: (len(in_column[j]), j in down))
        seen, data = len(in_column[column]), in_column[column]
        top, header = _header_above(rows, dated, column, data)
    named = [j + 1 for j, name in enumerate(header) if name]
    names, times = [], Counter[str]()
    for j, name in enumerate(header[: max(lengths[top], *named) if named else lengths[top + 1]]):
        # Trailing spaces, which no reading heeds, tell repeated names apart.
        name = name or f"column {j + 1}"
        names.append(name + " " * times[name])
        times[name] += 1
    sample, start = [rows[i] for i in data if i > top], ends[top] if top >= 0 else 0
    return Table(names, sample, text, start, separator, across, seen)


def _announced_dates(
    rows: list[list[str]], down: Counter[int], reading: Reading
) -> dict[int, list[int]]:
    """By column, the rows whose dates show only through their header: 20200331, 2020, 14."""
    found: dict[int, list[int]] = {}
    for i, row in enumerate(rows):
        for j, name in enumerate(row):
            if down[j] > 1 or j in found or len(name) > 40 or not LETTER.search(name):
                continue
            if find_name(reading.date_column, [name]):
                name += " date"
            if meaning(name).is_time:
                below = [k for k in range(i + 1, len(rows)) if unit_in(rows[k][j], name)]
                found |= {j: below} if 2 * len(below) > min(len(rows) - i - 1, 10) else {}
    return found


def _header_above(
    rows: list[list[str]], dated: list[set[int]], j: int, with_date: list[int]
) -> tuple[int, list[str]]:
    """The last row of the header over the dates in column `j` (-1 if none), and its names."""
    in_table = [i for i in with_date if i + 1 in with_date or any(map(is_number, rows[i]))]
    first = (in_table or with_date)[0]
    above = [i for i in range(first)[::-1] if not dated[i] and any(rows[i][:j] + rows[i][j + 1 :])]
    above = [i for i in above if not rows[i][0].startswith("#")] or above
    if not above:
        return first - 1, [""] * len(rows[first])
    worded = [i for i in above if not any(map(is_number, rows[i]))]
    top = ([i for i in above if meaning(rows[i][j]).is_time] or worded or above)[0]
    names, below = [name for name in rows[top] if name], rows[top + 1]
    repeats = [i for i in worded if len(set(rows[i]) - {""}) < sum(map(bool, rows[i]))]
    if top + 1 in repeats and not below[j]:
        top += 1
    elif top + 1 in above and not below[j] and len(names) == 2 and not meaning(names[1]).is_count:
        # A pivot table: 'Week' and 'State', over a row of the states.
        return top + 1, [*below[:j], rows[top][j], *below[j + 1 :]]
    if top not in repeats or top - 1 not in above:
        return top, rows[top]
    # Two rows, as in 'Italy' merged over 'cases' and 'deaths'.
    groups = pd.Series([cell or None for cell in rows[top - 1]]).ffill().fillna("")
    pairs = zip(groups, rows[top], strict=True)
    return top, [" ".join(dict.fromkeys(pair)).strip() for pair in pairs]
