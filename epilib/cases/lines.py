"""For stage 5: a region's rows as they were written, parsed and checked only when it is read."""

import csv
import re
import warnings
from collections.abc import Container
from contextlib import suppress
from functools import cached_property

import numpy as np

from epilib.cases.cells import is_number
from epilib.cases.record import CaseFileError, Reading, ask, listed
from epilib.cases.table import Row, Table
from epilib.cases.words import meaning

CELL = r'(?: *(?:"[^"]*")++)?+[^{0}\n]*+'  # as pandas reads one, up to the separator {0}
CUT = r" *-?\d{1,3}, *\d{3}(?:\.\d+)?\s*"  # two cells that look like one number: 1 and 200
SAME_DIGITS = bytes.maketrans(b"123456789", b"000000000")

_FARTHEST_MOVE = 20  # columns to the right of the count, in which a moved cell is looked for
_ROWS_AT_ONCE = 100_000  # whose separators are counted together, which bounds the memory


class Lines:
    """The text of each of a table's `size` rows. The columns in `spread` are headed by dates."""

    def __init__(self, table: Table, size: int, spread: Container[str]) -> None:
        self.table = table
        self.across = [column for column, name in enumerate(table.header) if name in spread]
        text = table.text
        body = np.frombuffer(text, np.uint8, offset=table.start)
        ends = table.start + np.flatnonzero(body == ord("\n")) + 1
        lines = len(ends) + (not text.endswith(b"\n"))
        if lines >= size:  # `size` counts an empty last row, so some cells hold line breaks
            cell = CELL.format(table.separator)
            record = re.compile(rf"{cell}(?:[{table.separator}]{cell})*+\n?".encode())
            ends = np.array([found.end() for found in record.finditer(text, table.start)])
        self.starts = np.concatenate([[table.start], ends, [len(text)] * 2]).astype(np.int64)

    def _lines(self, rows: np.ndarray) -> list[bytes]:
        text = self.table.text
        starts = self.starts[rows].tolist()
        ends = self.starts[rows + 1].tolist()
        return [text[start:end] for start, end in zip(starts, ends, strict=True)]

    def _split(self, line: bytes) -> Row:
        rows = csv.reader([line.decode()], delimiter=self.table.separator, skipinitialspace=True)
        with suppress(csv.Error):  # a cell of great length
            return next(rows, [])
        return []

    def count_filled(self, rows: np.ndarray) -> int:
        """How many of these rows have anything in any cell."""
        padding = f' \t\n"{self.table.separator}'.encode()
        return sum(bool(line.strip(padding)) for line in self._lines(rows))

    def spread_cells(self, rows: np.ndarray) -> np.ndarray:
        """The cells that are headed by a date: as numbers if all are whole, or else as text."""
        lines = self._lines(rows)
        if not any(b' "' in line for line in lines):  # NumPy sees no quote after a space
            with suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
                return np.loadtxt(
                    lines,
                    np.int64,
                    comments=None,
                    delimiter=self.table.separator,
                    quotechar='"',
                    usecols=self.across,
                    ndmin=2,
                )
        padding = [""] * len(self.table.header)
        padded = (self._split(line) + padding for line in lines)
        return np.array([[row[column].strip() for column in self.across] for row in padded], object)

    def checked(self, rows: np.ndarray) -> list[bytes]:
        """The first row and one of each shape, if none has more cells than the header.

        Rows have the same shape if they differ only in the values of their digits.
        """
        first, *others = self._lines(rows)
        shapes = b"\0".join(others).translate(SAME_DIGITS).split(b"\0") if others else []
        by_shape = dict(zip(shapes, others, strict=True))
        lines = [first, *by_shape.values()]
        mark = self.table.separator.encode()
        for line in lines:
            if line.count(mark) >= len(self.table.header):
                self._check_length(self._split(line))
        return lines

    def check_lengths(self, rows: np.ndarray) -> None:
        """Refuse a row with more cells than the header, as `checked` does, among millions."""
        suspects = rows[self._separators[rows] >= len(self.table.header)]
        if len(suspects):
            self.checked(suspects)

    @cached_property
    def _separators(self) -> np.ndarray:
        """The number of separators in each row, those within quotes too."""
        text = np.frombuffer(self.table.text, np.uint8)
        counts = []
        for first in range(0, len(self.starts) - 1, _ROWS_AT_ONCE):
            starts = self.starts[first : first + _ROWS_AT_ONCE + 1]
            marks = np.flatnonzero(text[starts[0] : starts[-1]] == ord(self.table.separator))
            counts.append(np.diff(np.searchsorted(marks, starts - starts[0])))
        return np.concatenate(counts)

    def _check_length(self, row: Row) -> None:
        header = self.table.header
        extra = row[len(header) :]
        if not extra:
            return
        number_among_remarks = meaning(header[-1]).has("note") and is_number(row[len(header) - 1])
        if "".join(extra).strip() or number_among_remarks:
            raise CaseFileError(
                "The row {row} has more cells than the header: "
                "put quotes around any number or name that holds the separator.",
                row=listed(self.table.separator.join(row)),
            )

    def check_cuts(self, lines: list[bytes], column: str, reading: Reading) -> None:
        """Refuse rows whose cells an unquoted comma, as in 1,200, has moved to the right."""
        if self.table.separator != "," or (reading.source and not self.table.across):
            return
        count_column = self.table.header.index(column)
        cells_before = rf"(?:{CELL.format(',')},){{0,{count_column}}}?"
        cut = re.compile(rf"{cells_before}{CUT}(?:,|$)".encode())
        suspects = [self._split(line) for line in lines if cut.match(line)]
        if not suspects:
            return
        sound = [self._split(line) for line in lines if not cut.match(line)]
        moved = self._too_long(suspects, sound) + self._spilt(suspects, sound, count_column)
        if not moved:
            return
        problem = "The row {row} seems to have a number cut at its comma: "
        row = listed(",".join(moved[0]))
        if not reading.count_column:
            remedy = ask("count_column")
            raise CaseFileError(
                problem + "put it in quotes; if not, {remedy}.", row=row, remedy=remedy
            )
        reading.warn(problem + "if so, put it in quotes.", row=row)

    def _too_long(self, suspects: list[Row], sound: list[Row]) -> list[Row]:
        """The suspect rows that have more cells than the sound ones."""
        width = len(self.table.header)
        if sound:
            usual = max(map(len, sound))
        elif len(suspects) > 1:
            usual = max(min(map(len, suspects)), width)
        else:
            usual = width
        longest = max(usual, width) if self.table.across else usual
        return [row for row in suspects if len(row) > longest]

    def _spilt(self, suspects: list[Row], sound: list[Row], count_column: int) -> list[Row]:
        """The suspect rows with a number in a later column, where the sound ones have none."""
        header = self.table.header
        spilt = []
        for column in range(count_column + 1, min(len(header), count_column + _FARTHEST_MOVE)):
            if any(_has_number(row, column) for row in sound):
                continue
            words = meaning(header[column])
            filled = [row for row in suspects if _has_number(row, column)]
            # A column of remarks, or with no name, holds no numbers of its own.
            if words.has("note") or (words.has("filler") and words.rest.isdecimal()):
                spilt += filled
            # Deaths or tests may, but not only ever as the last three digits of the count.
            pairs = [row[count_column : count_column + 2] for row in filled]
            if not all(re.fullmatch(CUT, ",".join(pair)) for pair in pairs):
                continue
            is_like_the_count = words.is_count or words.has("code")
            is_foreign = meaning(header[count_column]).is_count and not is_like_the_count
            if is_foreign or len(filled) < len(suspects) + len(sound):
                for row, (thousands, units) in zip(filled, pairs, strict=True):
                    if int(thousands) < float(units):
                        spilt.append(row)
        return spilt


def _has_number(row: Row, column: int) -> bool:
    return column < len(row) and is_number(row[column])
