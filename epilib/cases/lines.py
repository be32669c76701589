"""For stage 5: a region's rows as they were written, parsed and checked only when it is read."""

import csv
import re
import warnings
from collections.abc import Container
from contextlib import suppress

import numpy as np

from epilib.cases.cells import is_number
from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    listed,
)
from epilib.cases.table import Table
from epilib.cases.words import meaning

CELL = r'(?: *(?:"[^"]*")++)?+[^{0}\n]*+'  # as pandas reads one, up to the separator {0}
CUT = r" *-?\d{1,3}, *\d{3}(?:\.\d+)?\s*"  # two cells that look like one number: 1 and 200
SAME_DIGITS = bytes.maketrans(b"123456789", b"000000000")


class Lines:
    """The text of each of a table's `size` rows."""

    def __init__(self, table: Table, size: int, spread: Container[str]) -> None:
        self.across = [j for j, name in enumerate(table.header) if name in spread]
        self.table, text, start = table, table.text, table.start
        ends = np.flatnonzero(np.frombuffer(text, np.uint8, offset=start) == ord("\n")) + start + 1
        if len(ends) + (not text.endswith(b"\n")) >= size:  # some cells hold line breaks
            cell = CELL.format(table.separator)
            record = re.compile(rf"{cell}(?:[{table.separator}]{cell})*+\n?".encode())
            ends = np.array([found.end() for found in record.finditer(text, start)])
        self.starts = np.concatenate([[start], ends, [len(text)] * 2]).astype(np.int64)

    def _lines(self, rows: np.ndarray) -> list[bytes]:
        bounds = zip(self.starts[rows].tolist(), self.starts[rows + 1].tolist(), strict=True)
        text = self.table.text
        return [text[start:end] for start, end in bounds]

    def _split(self, line: bytes) -> list[str]:
        rows = csv.reader([line.decode()], delimiter=self.table.separator, skipinitialspace=True)
        with suppress(csv.Error):  # a cell of great length
            return next(rows, [])
        return []

    def spread_cells(self, rows: np.ndarray) -> np.ndarray:
        """The cells that are headed by a date: as numbers if all are whole, or else as text."""
        lines, wanted = self._lines(rows), self.across
        with suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
            marks = {"delimiter": self.table.separator, "quotechar": '"', "comments": None}
            if not any(b' "' in line for line in lines):  # numpy sees no quote after a space
                return np.loadtxt(lines, np.int64, usecols=wanted, ndmin=2, **marks)  # type: ignore
        padded = (row + [""] * len(self.table.header) for row in map(self._split, lines))
        return np.array([[row[j].strip() for j in wanted] for row in padded], object)

    def checked(self, rows: np.ndarray) -> list[bytes]:
        """The first row and one of each shape, if none has more cells than the header."""
        lines = self._lines(rows)
        shapes = b"\0".join(lines).translate(SAME_DIGITS).split(b"\0")
        lines[1:] = dict(zip(shapes[1:], lines[1:], strict=True)).values()
        header, separator = self.table.header, self.table.separator
        mark, noted = separator.encode(), meaning(header[-1]).has("note")
        for row in (self._split(line) for line in lines if line.count(mark) >= len(header)):
            last, *extra = row[len(header) - 1 :] or [""]
            if "".join(extra).strip() or (extra and noted and is_number(last)):
                raise CaseFileError(
                    f"The row {listed(separator.join(row))} has more cells than the header: "
                    "put quotes around any number or name that holds the separator."
                )
        return lines

    def check_cuts(self, lines: list[bytes], column: str, reading: Reading) -> None:
        """Refuse rows whose cells an unquoted comma, as in 1,200, has moved to the right."""
        if self.table.separator != "," or (reading.source and not self.table.across):
            return
        count = self.table.header.index(column)
        is_cut = re.compile(rf"(?:{CELL.format(',')},){{0,{count}}}?{CUT}(?:,|$)".encode()).match
        if not (suspects := [self._split(line) for line in lines if is_cut(line)]):
            return
        sound = [self._split(line) for line in lines if not is_cut(line)]
        if moved := self._moved(suspects, sound, count):
            problem = (
                f"The row {listed(','.join(moved[0]))} seems to have a number cut at its comma"
            )
            if not reading.count_column:
                raise CaseFileError(
                    "{problem}: put it in quotes; if not, {remedy}.",
                    problem=problem,
                    remedy=ask("count_column"),
                )
            reading.warn("{problem}: if so, put it in quotes.", problem=problem)

    def _moved(self, suspects: list[list[str]], sound: list[list[str]], count: int) -> list[list]:
        """The suspect rows that reach past the sound ones."""
        header, rows = self.table.header, suspects + sound
        shortest = min(map(len, rows)) if len(rows) > 1 else 0
        usual = max(map(len, sound), default=max(shortest, len(header)))
        longest = max(usual, len(header)) if self.table.across else usual
        moved = [row for row in suspects if len(row) > longest]
        for j in range(count + 1, min(len(header), count + 20)):
            if any(j < len(row) and is_number(row[j]) for row in sound):
                continue
            words = meaning(header[j])
            filled = [row for row in suspects if j < len(row) and is_number(row[j])]
            # A column of remarks, or with no name, holds no numbers of its own.
            if words.has("note") or (words.has("filler") and words.rest.isdecimal()):
                moved += filled
            # Deaths or tests may, but not only ever as the last three digits of the count.
            foreign = meaning(header[count]).is_count and not (words.is_count or words.has("code"))
            at_count = all(re.fullmatch(CUT, f"{row[count]},{row[count + 1]}") for row in filled)
            if at_count and (foreign or len(filled) < len(rows)):
                moved += [row for row in filled if int(row[count]) < float(row[count + 1])]
        return moved
