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

EXCEL, OPEN_DOCUMENT = "xl/workbook.xml", "content.xml"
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
names = [s.name for s in book.sheets_metadata if s.typ == python_calamine.SheetTypeEnum.WorkSheet]
sheets = map(book.get_sheet_by_name, names)
print(*max((sheet.height * sheet.width, sheet.height, sheet.width) for sheet in sheets)[1:])
"""


def check_cells(height: int, width: int, limit: int) -> None:
    if height * width > limit:
        raise CaseFileError(
            f"A table spans {height:,} rows and {width:,} columns, over the limit of "
            f"{limit:,} cells: delete stray cells far from it, or rows that you do not need."
        )


class Extent:
    """Follows a sheet's XML to its last filled cell, since a sheet is loaded as a rectangle."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.row = self.column = self.height = self.width = 0

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag, filled = tag.rpartition(":")[2], False
        if tag in ("row", "table-row"):
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = int(attributes.get("r", self.row + repeats)), 0
        elif tag == "c" and "r" in attributes:
            letters = attributes["r"].rstrip("0123456789").upper()
            self.row, self.column = int(attributes["r"][len(letters) :]), 0
            for letter in letters[:8]:
                self.column = 26 * self.column + ord(letter) - 64
        elif tag in ("c", "table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            filled = any(name.startswith("office:") for name in attributes)
        elif tag == "table":
            self.row = self.height = self.width = 0
        if filled or tag in ("v", "is"):
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            check_cells(self.height, self.width, self.limit)


def examine(data: bytes, parts: dict[str, bytes], limit: int) -> dict[str, str]:
    """Refuse a workbook that would fill the memory, and say what kind it is."""
    if not parts:
        memory = 200_000_000 + 40 * limit + 50 * len(data)
        command = [sys.executable, "-P", "-c", TRIAL, str(memory)]
        trial = subprocess.run(command, input=data, capture_output=True, check=True, timeout=120)
        height, width = map(int, trial.stdout.split())
        check_cells(height, width, limit)
    for name, xml in parts.items():
        if name == OPEN_DOCUMENT or b"sheetData" in xml or re.search(r"sheets/.*\.xml$", name):
            parser = expat.ParserCreate()
            parser.StartElementHandler = Extent(limit).element
            parser.Parse(xml, True)
    facts = {"format": "OpenDocument workbook" if OPEN_DOCUMENT in parts else "Excel workbook"}
    if FROM_1904.search(parts.get(EXCEL) or parts.get(OPEN_DOCUMENT) or data):
        facts["date system"] = "1904"
    return facts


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
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        merged.setdefault(top, []).append((column - sheet.start[1], bottom))
    running: dict[int, tuple[Any, int]] = {}
    for number, row in enumerate(sheet.iter_rows()):
        running = {j: (cell, bottom) for j, (cell, bottom) in running.items() if bottom >= number}
        for j, (cell, _) in running.items():
            row[j] = cell
        for j, bottom in merged.get(number, []):
            if 0 <= j < len(row) and not isinstance(row[j], int | float):  # a count stands once
                running[j] = (row[j], bottom)
        yield row
