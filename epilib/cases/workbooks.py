"""For stage 1: the sheets of .xlsx, .xls and .ods workbooks, measured before they are loaded."""

import io
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from epilib.cases.record import CaseFileError

# The member by which a zip file is known as a workbook of each kind.
EXCEL = "xl/workbook.xml"
OPEN_DOCUMENT = "content.xml"
# How .xlsx, .ods and .xls say that their days are counted from 1904.
FROM_1904 = re.compile(
    rb"date1904\s*=\s*.(1|true)|null-date [^>]*1904-01-01|\x22\x00\x02\x00\x01\x00\x0e\x00"
)
# An .xls file is loaded whole, and its library aborts Python if a damaged one asks for too much
# memory. So this program tries it first, within a limit, and prints its largest sheet's extent.
TRIAL = """
import contextlib, io, sys, python_calamine
with contextlib.suppress(ImportError, ValueError):  # not every system can set a limit
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
book = python_calamine.load_workbook(io.BytesIO(sys.stdin.buffer.read()))
worksheet = python_calamine.SheetTypeEnum.WorkSheet
names = [about.name for about in book.sheets_metadata if about.typ == worksheet]
sheets = map(book.get_sheet_by_name, names)
largest = max(sheets, key=lambda sheet: sheet.height * sheet.width)
print(largest.height, largest.width)
"""
# The trial's memory, in bytes: for Python itself, for each cell, and for each byte of the file.
_TRIAL_MEMORY = 200_000_000
_MEMORY_A_CELL = 40
_MEMORY_A_BYTE = 50
_TRIAL_SECONDS = 120
_LONGEST_COLUMN_NAME = 8  # letters, which is far beyond any limit on cells


def check_cells(height: int, width: int, limit: int) -> None:
    """Refuse a table that spans more than `limit` cells."""
    if height * width > limit:
        raise CaseFileError(
            f"A table spans {height:,} rows and {width:,} columns, over the limit of "
            f"{limit:,} cells: delete stray cells far from it, or rows that you do not need."
        )


class Extent:
    """Follows a sheet's XML to its last filled cell, since a sheet is loaded as a rectangle."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.row = 0
        self.column = 0
        self.height = 0
        self.width = 0

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        """Take in an element: Excel's 'row', 'c', 'v' or 'is', or OpenDocument's 'table-...'."""
        tag = tag.rpartition(":")[2]
        holds_value = tag in ("v", "is")
        if tag in ("row", "table-row"):
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row = int(attributes.get("r", self.row + repeats))
            self.column = 0
        elif tag == "c" and "r" in attributes:
            self.row, self.column = _position(attributes["r"])
        elif tag in ("c", "table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            holds_value = any(name.startswith("office:") for name in attributes)
        elif tag == "table":  # the next sheet
            self.row = 0
            self.height = 0
            self.width = 0
        if holds_value:
            self.height = max(self.height, self.row)
            self.width = max(self.width, self.column)
            check_cells(self.height, self.width, self.limit)


def _position(reference: str) -> tuple[int, int]:
    """The row and column, from 1 up, of a cell such as 'AB12'."""
    letters = reference.rstrip("0123456789").upper()
    column = 0
    for letter in letters[:_LONGEST_COLUMN_NAME]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column


def examine(data: bytes, parts: dict[str, bytes], limit: int) -> dict[str, str]:
    """Refuse a workbook that would fill the memory, and say what kind it is.

    `parts` are the members of its zip file. An .xls file has none.
    """
    if not parts:
        _try_loading(data, limit)
    for name, xml in parts.items():
        is_excel_sheet = b"sheetData" in xml or re.search(r"sheets/.*\.xml$", name)
        if is_excel_sheet or name == OPEN_DOCUMENT:
            parser = expat.ParserCreate()
            parser.StartElementHandler = Extent(limit).element
            parser.Parse(xml, True)
    facts = {"format": "OpenDocument workbook" if OPEN_DOCUMENT in parts else "Excel workbook"}
    if FROM_1904.search(parts.get(EXCEL) or parts.get(OPEN_DOCUMENT) or data):
        facts["date system"] = "1904"
    return facts


def _try_loading(data: bytes, limit: int) -> None:
    """Run `TRIAL` on an .xls file, in a process of its own."""
    memory = _TRIAL_MEMORY + _MEMORY_A_CELL * limit + _MEMORY_A_BYTE * len(data)
    command = [sys.executable, "-P", "-c", TRIAL, str(memory)]
    trial = subprocess.run(
        command, input=data, capture_output=True, check=True, timeout=_TRIAL_SECONDS
    )
    height, width = map(int, trial.stdout.split())
    check_cells(height, width, limit)


def read_sheets(data: bytes) -> Iterator[tuple[str, Iterator[list], bool]]:
    """Each sheet's name, its rows, and whether it is hidden."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            rows = _unmerged_rows(book.get_sheet_by_name(about.name))
            yield about.name, rows, about.visible != SheetVisibleEnum.Visible


def _unmerged_rows(sheet: CalamineSheet) -> Iterator[list]:
    """The rows, with a name or a date that is merged over several of them written on each."""
    if sheet.start is None:
        return
    _, first_column = sheet.start
    # By its top row, each merged cell's column and bottom row.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        merged.setdefault(top, []).append((column - first_column, bottom))
    # By column, the value and the bottom row of the merged cell that began last.
    latest: dict[int, tuple[Any, int]] = {}
    for number, row in enumerate(sheet.iter_rows()):
        for column, (value, bottom) in latest.items():
            if number <= bottom:
                row[column] = value
        for column, bottom in merged.get(number, []):
            # A count stands once, however many rows it is merged over.
            if 0 <= column < len(row) and not isinstance(row[column], int | float):
                latest[column] = (row[column], bottom)
        yield row
