"""Find the table in a file, under its title and whatever its separator, and fetch its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib.cases.cells import is_missing, is_number, spell
from epilib.cases.files import read_texts
from epilib.cases.reading import CaseFileError, Reading, ask, listed
from epilib.cases.words import find_name, key, meaning

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
HEAD_ROWS = 120  # the header and the kind of each column are found from this many filled rows
MAX_COLUMNS = 50_000
SAME_DIGITS = bytes.maketrans(b"012345678", b"999999999")
CUT = re.compile(r"-?\d{1,3},\d{3}(\.\d+)?")
HOLDS_NUMBER = re.compile(rb"[,;\t|][ \"]*\d[\d\xc2\xa0 .']*\"? *[,;\t|\n]")


class Head(NamedTuple):
    """The top of a table: its header, its first rows, and the byte at which they start."""

    dated: int  # how many dates were seen, to choose between separators
    separator: str
    header: list[str]
    rows: list[list[str]]
    start: int
    across: bool  # whether the dates are in the header


class Table:
    """A table's labels and dates. Its counts are parsed only in the rows that are asked for."""

    def __init__(self, data: bytes, head: Head, reading: Reading) -> None:
        self.header, self.separator, self.across = head.header, head.separator, head.across
        # Judge the columns by the rows of data, not by the notes under them.
        rows = [r for r in head.rows if self.across or any(map(spell, r, self.header))] or head.rows
        kinds = {
            name: _kind(name, [row[j] for row in rows], self.across, reading)
            for j, name in enumerate(self.header)
        }
        self.dates, self.labels, self.numbers = (
            [name for name in kinds if kinds[name] == k] for k in ("dates", "labels", "numbers")
        )
        # A first row of letters sets the width, and keeps pandas from turning '01' into 1.
        self.letters = self.separator.join("x" * len(self.header)).encode() + b"\n"
        self.text = b"".join([self.letters, memoryview(data)[head.start :], b"\n"])
        names = self.labels + (self.dates[:1] if self.across else self.dates)
        self.cells = self._parse(self.text, names, "category").reset_index(drop=True)
        self.starts = np.flatnonzero(np.frombuffer(self.text, np.uint8) == ord("\n")) + 1
        if len(self.starts) != len(self.cells) + 1:  # some cells hold line breaks
            records = _split(io.BytesIO(self.text), self.separator)
            self.starts = self.starts[[lines - 1 for _, lines in records]]

    def lines(self, rows: pd.Index) -> Iterator[bytes]:
        bounds = zip(self.starts[rows].tolist(), self.starts[rows + 1].tolist(), strict=True)
        return (self.text[start:end] for start, end in bounds)

    def load(self, rows: pd.Index, columns: list[str]) -> pd.DataFrame:
        text = b"".join([self.letters, *self.lines(rows)])
        return self._parse(text, columns, "object").set_axis(rows)

    def _parse(self, text: bytes, columns: list[str], dtype: str) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(text),
            sep=self.separator,
            names=self.header,
            usecols=columns,
            dtype=dtype,
            index_col=False,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        ).iloc[1:]

    def check_splits(self, index: pd.Index, column: str, reading: Reading) -> None:
        """Refuse rows whose cells an unquoted separator, as in 1,200, has moved to the right."""
        shapes = {line.translate(SAME_DIGITS): line for line in self.lines(index[1:])}
        rows = [
            row for row, _ in _split([*self.lines(index[:1]), *shapes.values()], self.separator)
        ]
        width, noted = len(self.header), meaning(self.header[-1]).has("note")
        for row in rows:
            if len(row) > width and (any(row[width:]) or (noted and is_number(row[width - 1]))):
                raise CaseFileError(
                    f"The row {listed(self.separator.join(row))} has more cells than the header: "
                    "put quotes around any number or name that holds the separator."
                )
        if self.separator == "," and (cut := self._cut_row(rows, self.header.index(column))):
            problem = f"The row {listed(','.join(cut))} seems to have a number cut at its comma"
            if not reading.count_column:
                raise CaseFileError(f"{problem}: put it in quotes; if not, {ask('count_column')}.")
            reading.warn(f"{problem}: if so, put it in quotes.")

    def _cut_row(self, rows: list[list[str]], count: int) -> list[str] | None:
        """A row with cells like '1' and '200', up to the count, that reaches past other rows."""
        cuts = [
            {j for j in range(count + 1) if CUT.fullmatch(",".join(r[j : j + 2]))} for r in rows
        ]
        sound = [row for row, cut in zip(rows, cuts, strict=True) if not cut]
        suspects = [row for row, cut in zip(rows, cuts, strict=True) if cut]
        width, shortest = len(self.header), min(map(len, rows)) if len(rows) > 1 else 0
        usual = max(map(len, sound), default=max(shortest, width))
        moved = [row for row in suspects if len(row) > max(usual, width if self.across else 0)]
        own = meaning(self.header[count])
        for j, words in enumerate(map(meaning, self.header[count + 1 :]), start=count + 1):
            if any(j < len(row) and is_number(row[j]) for row in sound):
                continue
            filled = [i for i, row in enumerate(rows) if j < len(row) and is_number(row[j])]
            # A column of remarks, or with no name, holds no numbers of its own.
            if words.has("note") or words.rest.isdecimal():
                moved += [rows[i] for i in filled]
            # Deaths or tests may, but not only ever as the last three digits of the count.
            foreign = own.is_count and not (words.is_count or words.has("code"))
            if all(count in cuts[i] for i in filled) and (foreign or len(filled) < len(rows)):
                moved += [
                    rows[i] for i in filled if int(rows[i][count]) < float(rows[i][count + 1])
                ]
        return moved[0] if moved else None


def read_table(path: Path, reading: Reading) -> Table:
    texts, heads = read_texts(path, reading), {}
    for sheet, text in texts.items():
        if found := [h for s in (["\t"] if sheet else SEPARATORS) if (h := _find_head(text, s))]:
            heads[sheet] = max(found, key=lambda head: (head.dated, len(head.header)))
    sheets = [name for name in heads if name and key(name) == key(reading.region)] or list(heads)
    if not sheets:
        raise CaseFileError(
            "The file has no table of dates and counts: it needs a column or a header row of "
            "dates with day, month and year, such as 2020-03-31."
        )
    if len(sheets) > 1:
        raise CaseFileError(f"The sheets {listed(sheets)} each hold a table: {ask('sheet')}.")
    sheet, head = sheets[0], heads[sheets[0]]
    reading.facts.update({"sheet": sheet} if sheet else {"separator": SEPARATORS[head.separator]})
    try:
        return Table(texts.pop(sheet), head, reading)
    except (pd.errors.ParserError, csv.Error):
        raise CaseFileError("A quotation mark is never closed: close it or delete it.") from None


def _split(lines: Iterable[bytes], separator: str) -> Iterator[tuple[list[str], int]]:
    """The cells of each row, and the number of the line on which it ends."""
    rows = csv.reader(map(bytes.decode, lines), delimiter=separator, skipinitialspace=True)
    return (([" ".join(cell.split()) for cell in row], rows.line_num) for row in rows)


def _find_head(data: bytes, separator: str) -> Head | None:
    stream, rows, ends = io.BytesIO(data), [], []
    with suppress(csv.Error):  # a cell of great length: the wrong separator, or an open quote
        for row, _ in islice(_split(stream, separator), 10_000):
            if len(row) > MAX_COLUMNS:
                raise CaseFileError(f"A row has more cells than the limit of {MAX_COLUMNS:,}.")
            if any(row):
                rows.append(row)
                ends.append(stream.tell())
            if len(rows) == HEAD_ROWS or (len(rows) > 10 and stream.tell() > 200_000):
                break
    lengths = [len(row) for row in rows]
    if (width := max(lengths, default=0)) < 2:
        return None
    rows = [row + [""] * (width - len(row)) for row in rows]
    dated = [{j for j, cell in enumerate(row) if spell(cell)} for row in rows]
    down = Counter(j for columns in dated for j in columns)
    top = max(range(len(rows)), key=lambda i: len(dated[i]))
    header, seen, lone = rows[top], len(dated[top]), sum(down[j] == 1 for j in dated[top])
    across = lone >= 2 and lone >= min(max(down.values()), 5) and top + 1 < len(rows)
    if not across:
        # Dates that are bare numbers, such as 20200331, show only through their header.
        for i, row in enumerate(rows[:20]):
            for j in [j for j, name in enumerate(row) if down[j] < 2 and meaning(name).is_date]:
                for below in range(i + 1, len(rows)):
                    dated[below] |= {j} if spell(rows[below][j], row[j]) else set()
        if not (down := Counter(j for columns in dated for j in columns)):
            return None
        column, seen = down.most_common(1)[0]
        top, header = _header_above(rows, dated, column)
    named = [j + 1 for j, name in enumerate(header) if name]
    names, times = [], Counter[str]()
    for j, name in enumerate(header[: max(lengths[top], *named) if named else lengths[top + 1]]):
        # Trailing spaces, which no reading heeds, tell repeated names apart.
        name = name or f"column {j + 1}"
        names.append(name + " " * times[name])
        times[name] += 1
    return Head(seen, separator, names, rows[top + 1 :], ends[top] if top >= 0 else 0, across)


def _header_above(rows: list[list[str]], dated: list[set[int]], j: int) -> tuple[int, list[str]]:
    """The last row of the header over the dates in column `j` (-1 if none), and its names."""
    with_date = [i for i, columns in enumerate(dated) if j in columns]
    in_table = [i for i in with_date if i + 1 in with_date or any(map(is_number, rows[i]))]
    first = (in_table or with_date)[0]
    above = [i for i in range(first)[::-1] if not dated[i] and any(rows[i][:j] + rows[i][j + 1 :])]
    if not above:
        return first - 1, [""] * len(rows[first])
    worded = [i for i in above if not any(map(is_number, rows[i]))]
    top = ([i for i in above if meaning(rows[i][j]).is_date] or worded or above)[0]
    repeats = [i for i in worded if len(set(rows[i]) - {""}) < sum(map(bool, rows[i]))]
    if top + 1 in repeats and not rows[top + 1][j]:
        top += 1
    if top not in repeats or top - 1 not in above:
        return top, rows[top]
    # Two rows, as in 'Italy' merged over 'cases' and 'deaths'.
    groups = pd.Series([cell or None for cell in rows[top - 1]]).ffill().fillna("")
    return top, [f"{group} {name}".strip() for group, name in zip(groups, rows[top], strict=True)]


def _kind(name: str, cells: list[str], across: bool, reading: Reading) -> str:
    """Whether a column holds 'dates' (or is named by one), 'labels' or 'numbers'."""
    if across:
        return "dates" if spell(name) else "labels"
    filled, words = [cell for cell in cells if not is_missing(cell)], meaning(name)
    if 2 * sum(bool(spell(cell, name)) for cell in filled) > len(filled):
        return "dates"
    if find_name(reading.region_column, [name]):
        return "labels"
    if words.has("other") or (words.is_cases and not words.has("indicator", "code")):
        return "numbers"
    if 2 * sum(map(is_number, filled)) >= len(filled):
        coded = words.is_place or words.has("code", "group")
        sure = words.has("code") or not words.rest or not filled  # 'Cook County' heads counts
        return "labels" if coded and sure else "numbers"
    return "numbers" if words.is_amount and any(map(is_number, filled)) else "labels"
