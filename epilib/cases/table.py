"""Find the table in a file, under its title and whatever its separator, and load it as text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.cases import files
from epilib.cases.dates import announces_dates, spell
from epilib.cases.numbers import is_missing, is_number
from epilib.cases.reading import ASK_COUNT_COLUMN, ASK_SHEET, CaseFileError, Reading, listed, quoted
from epilib.cases.words import key, meaning, names_region

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_ROWS = 120  # the header and the kind of each column are found from this many filled rows
MAX_COLUMNS = 50_000
SAME_DIGITS = bytes.maketrans(b"012345678", b"999999999")


@dataclass(frozen=True)
class Table:
    """The cells that may matter, as text, and what each of their columns holds."""

    cells: pd.DataFrame
    header: list[str]  # every column of the file, loaded or not
    dates: list[str]  # the columns that hold dates, or (if `across`) are named by one
    labels: list[str]
    numbers: list[str]
    across: bool
    separator: str
    text: bytes
    ends: np.ndarray  # the byte at which each row of `text` ends, the header first

    def check_splits(self, index: pd.Index, column: str, reading: Reading) -> None:
        """Refuse rows whose cells an unquoted separator, as in 1,200, has moved to the right."""
        lines = (self.text[self.ends[i] : self.ends[i + 1]] for i in index)
        shapes = {(i == 0, s.translate(SAME_DIGITS)): s.decode() for i, s in enumerate(lines)}
        rows = list(csv.reader(shapes.values(), delimiter=self.separator, skipinitialspace=True))
        width = len(self.header)
        for row in rows:
            noted = meaning(self.header[-1]).has("note") and len(row) > width
            if "".join(row[width:]).strip() or (noted and is_number(row[width - 1])):
                raise CaseFileError(
                    f"The row {quoted(self.separator.join(row))} has more cells than the header: "
                    "put quotes around any number or name that holds the separator."
                )
        if self.separator == "," and (split := self._split_row(rows, self.header.index(column))):
            problem = f"The row {quoted(','.join(split))} seems to have a number cut at its comma"
            if not reading.count_column:
                raise CaseFileError(f"{problem}: put it in quotes or, if not, {ASK_COUNT_COLUMN}.")
            reading.repairs.append(f"{problem}: if so, put it in quotes.")

    def _split_row(self, rows: list[list[str]], count: int) -> list[str] | None:
        """A row with cells like '1' and '200', up to the count, that reaches past other rows."""

        def cut(row: list[str], j: int) -> bool:
            return bool(re.fullmatch(r" *-?\d{1,3},\d{3}(\.\d+)? *", ",".join(row[j : j + 2])))

        suspects = [row for row in rows if any(cut(row, j) for j in range(count + 1))]
        sound = [row for row in rows if not any(cut(row, j) for j in range(count + 1))]
        shortest = min(map(len, rows)) if len(rows) > 1 else 0
        usual = max(map(len, sound), default=max(shortest, len(self.header)))
        if self.across:
            return next((row for row in suspects if len(row) > max(usual, len(self.header))), None)
        numeric = {j for row in sound for j, cell in enumerate(row) if is_number(cell)}
        for row in suspects:
            spilt = [
                j for j in range(count + 1, len(row)) if is_number(row[j]) and j not in numeric
            ]
            words = [meaning(self.header[j]) for j in spilt]
            if len(row) > usual or any(w.has("note") or w.rest.isdecimal() for w in words):
                return row
            if spilt and cut(row, count) and int(row[count]) < float(row[count + 1]):
                own, beside = (meaning(name) for name in self.header[count : count + 2])
                counts = beside.is_cases or beside.is_amount or beside.has("code")
                if sound or ((own.is_cases or own.is_amount) and not counts):
                    return row
        return None


@dataclass(frozen=True)
class Head:
    """The top of a table: its header, its first rows, and the byte at which they start."""

    separator: str
    header: list[str]
    rows: list[list[str]]
    start: int
    across: bool
    dated: int  # how many dates were seen, to choose between separators


def read_table(path: Path, reading: Reading) -> Table:
    data = files.read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        reading.facts["format"] = "Excel workbook"
        return _load(*_choose_sheet(files.read_sheets(data, reading), reading), reading)
    reading.facts["format"] = "delimited text"
    data = files.as_utf8(data, reading)
    heads = [head for separator in SEPARATORS if (head := _find_head(data, separator))]
    if not heads:
        raise _no_table("The file has")
    head = max(heads, key=lambda head: (head.dated, len(head.header)))
    reading.facts["separator"] = SEPARATORS[head.separator]
    return _load(data, head, reading)


def find_column(name: str, columns: list[str]) -> str | None:
    """The column that an option names, in any letter case."""
    if name in columns:
        return name
    return next((column for column in columns if key(column) == key(name)), None)


def _no_table(subject: str) -> CaseFileError:
    return CaseFileError(
        f"{subject} no table of dates and counts: it needs a column or a header row of dates "
        "with day, month and year, such as 2020-03-31."
    )


def _choose_sheet(sheets: dict[str, bytes], reading: Reading) -> tuple[bytes, Head]:
    heads = {name: head for name, text in sheets.items() if (head := _find_head(text, "\t"))}
    if not heads:
        raise _no_table(f"The workbook, in {listed(sheets)}, has")
    names = [name for name in heads if reading.region and key(name) == key(reading.region)]
    names = names or list(heads)
    if len(names) > 1:
        raise CaseFileError(f"The sheets {listed(names)} each hold a table: {ASK_SHEET}.")
    reading.facts["sheet"] = names[0]
    return sheets[names[0]], heads[names[0]]


def _first_rows(data: bytes, separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows that are not empty, and the byte at which each ends."""
    stream, rows, ends = io.BytesIO(data), [], []
    lines = (line.decode(errors="replace") for line in iter(lambda: stream.readline(1 << 22), b""))
    try:
        for row in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 10_000):
            if len(row) > MAX_COLUMNS:
                raise CaseFileError(f"A row has more cells than the limit of {MAX_COLUMNS:,}.")
            if any(cells := [" ".join(cell.split()) for cell in row]):
                rows.append(cells)
                ends.append(stream.tell())
            if len(rows) == HEAD_ROWS or (len(rows) > 10 and stream.tell() > 200_000):
                break
    except csv.Error:
        pass  # a cell of great length: the wrong separator, or a quote that loading will report
    return rows, ends


def _find_head(data: bytes, separator: str) -> Head | None:
    rows, ends = _first_rows(data, separator)
    width = max(map(len, rows), default=0)
    if width < 2:
        return None
    lengths = [len(row) for row in rows]
    rows = [row + [""] * (width - len(row)) for row in rows]
    dated = [{j for j, cell in enumerate(row) if spell(cell)} for row in rows]
    down = Counter(j for columns in dated for j in columns)
    top = max(range(len(rows)), key=lambda i: len(dated[i]))
    lone = sum(down[j] == 1 for j in dated[top])
    across = lone >= 2 and lone >= min(max(down.values()), 5) and top + 1 < len(rows)
    if across:
        header, seen = rows[top], lone
    else:
        # Dates that are bare numbers, such as 20200331, show only through their header.
        for i, row in enumerate(rows[:20]):
            for j in [j for j, name in enumerate(row) if announces_dates(name) and down[j] < 2]:
                for below in range(i + 1, len(rows)):
                    dated[below] |= {j} if spell(rows[below][j], row[j]) else set()
        down = Counter(j for columns in dated for j in columns)
        if not down:
            return None
        column, seen = down.most_common(1)[0]
        top, header = _header_above(rows, dated, column)
    named = [j + 1 for j, name in enumerate(header) if name]
    length = max(lengths[top], *named) if named else lengths[top + 1]
    start = ends[top] if top >= 0 else 0
    return Head(separator, _unique(header[:length]), rows[top + 1 :], start, across, seen)


def _header_above(
    rows: list[list[str]], dated: list[set[int]], column: int
) -> tuple[int, list[str]]:
    """The last row of the header over a column of dates (-1 if none), and the names in it."""
    with_date = [i for i, columns in enumerate(dated) if column in columns]
    in_table = [i for i in with_date if i + 1 in with_date or any(map(is_number, rows[i]))]
    first = (in_table or with_date)[0]
    above = [
        i
        for i in reversed(range(first))
        if not dated[i] and any(cell for j, cell in enumerate(rows[i]) if j != column)
    ]
    named = [i for i in above if announces_dates(rows[i][column])]
    worded = [i for i in above if not any(map(is_number, rows[i]))]
    if not above:
        return first - 1, [""] * len(rows[first])
    top = (named or worded or above)[0]
    if top + 1 in worded and not rows[top + 1][column] and _repeats(rows[top + 1]):
        top += 1
    if top - 1 not in above or not _repeats(rows[top]):
        return top, rows[top]
    # Two rows, as in 'Italy' merged over 'cases' and 'deaths'.
    groups = pd.Series([cell or None for cell in rows[top - 1]]).ffill().fillna("")
    return top, [f"{group} {name}".strip() for group, name in zip(groups, rows[top], strict=True)]


def _repeats(row: list[str]) -> bool:
    names = [name for name in row if name]
    return len(set(names)) < len(names)


def _unique(header: list[str]) -> list[str]:
    """Names for all columns. Trailing spaces, which no reading heeds, tell repeated ones apart."""
    names, seen = [], Counter[str]()
    for number, name in enumerate(header, start=1):
        name = name or f"column {number}"
        names.append(name + " " * seen[name])
        seen[name] += 1
    return names


def _kind(name: str, cells: list[str], head: Head, reading: Reading) -> str:
    """Whether a column holds 'dates', 'labels' or 'numbers'."""
    if head.across and spell(name):
        return "dates"
    filled = [cell for cell in cells if not is_missing(cell)]
    words = meaning(name)
    if not head.across and 2 * sum(bool(spell(cell, name)) for cell in filled) > len(filled):
        return "dates"
    if head.across or find_column(reading.region_column or "", [name]):
        return "labels"
    if words.is_cases and not words.has("indicator", "code"):
        return "numbers"
    if words.has("other") or 2 * sum(map(is_number, filled)) >= len(filled):
        coded = words.is_place or (words.has("code", "group") and not words.has("other"))
        sure = words.has("code") or not words.rest or not filled  # 'Cook County' heads counts
        return "labels" if coded and sure else "numbers"
    return "numbers" if words.is_amount and any(map(is_number, filled)) else "labels"


def _worth_loading(numbers: list[str], reading: Reading) -> list[str]:
    """The columns that may hold cases. Leaving out the rest is what makes large files quick."""
    any_cases = any(meaning(name).is_cases for name in numbers)
    return [
        name
        for name in numbers
        if meaning(name).is_cases
        or meaning(name).is_amount
        or not (any_cases or meaning(name).has("other"))
        or names_region(name, reading.region or "")
        or (reading.count_column and find_column(reading.count_column, [name]))
    ]


def _load(data: bytes, head: Head, reading: Reading) -> Table:
    rows = head.rows
    if not head.across:  # judge the columns by the rows of data, not by the notes under them
        rows = [r for r in rows if any(map(spell, r, head.header))] or rows
    kinds = {
        name: _kind(name, [row[j] for row in rows], head, reading)
        for j, name in enumerate(head.header)
    }
    dates, labels, numbers = (
        [name for name in kinds if kinds[name] == kind] for kind in ("dates", "labels", "numbers")
    )
    numbers = _worth_loading(numbers, reading)
    wanted = {*dates, *labels, *numbers}
    names = {j: name for j, name in enumerate(head.header) if name in wanted}
    first_line = head.separator.join(map(str, range(len(head.header)))).encode() + b"\n"
    text = b"".join([first_line, memoryview(data)[head.start :], b"\n"])
    try:
        cells = pd.read_csv(
            io.BytesIO(text),
            sep=head.separator,
            usecols=list(names),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        cause = "a quotation mark is never closed" if "EOF" in str(error) else quoted(str(error))
        raise CaseFileError(f"The table cannot be split into cells: {cause}.") from None
    cells.columns = pd.Index(names.values())
    for name in labels if head.across else [*labels, *dates]:  # few values, on many rows
        cells[name] = pd.Categorical.from_codes(*pd.factorize(cells[name]))
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1
    if len(ends) != len(cells) + 1:  # some cells hold line breaks
        lines = map(bytes.decode, io.BytesIO(text))
        records = csv.reader(lines, delimiter=head.separator, skipinitialspace=True)
        ends = ends[[records.line_num - 1 for _ in records]]
    return Table(
        cells, head.header, dates, labels, numbers, head.across, head.separator, text, ends
    )
