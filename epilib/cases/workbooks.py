"""For stage 1: the sheets of .xlsx, .xls and .ods workbooks, measured before they are loaded."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from xml.parsers import expat

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from epilib.cases.record import CaseFileError

EXCEL, OPEN_DOCUMENT = "xl/workbook.xml", "content.xml"
# How .xlsx, .ods and .xls say that their days are counted from 1904.
FROM_1904 = re.compile(
    rb"date1904\s*=\s*.(1|true)|null-date [^>]*1904-01-01|\x22\x00\x02\x00\x01\x00\x0e\x00"
)
DAMAGED = "The workbook is damaged or locked: save it again as .xlsx or CSV."


def is_workbook(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return not {EXCEL, OPEN_DOCUMENT}.isdisjoint(archive.namelist())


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
    if parts and EXCEL not in parts and OPEN_DOCUMENT not in parts:
        raise CaseFileError("The archive holds another archive: unpack it.")
    for name, xml in parts.items():
        if name == OPEN_DOCUMENT or b"sheetData" in xml or re.search(r"sheets/.*\.xml$", name):
            parser = expat.ParserCreate()
            parser.StartElementHandler = Extent(limit).element
            try:
                parser.Parse(xml, True)
            except (expat.ExpatError, LookupError):
                raise CaseFileError(DAMAGED) from None
    facts = {"format": "OpenDocument workbook" if OPEN_DOCUMENT in parts else "Excel workbook"}
    if FROM_1904.search(parts.get(EXCEL) or parts.get(OPEN_DOCUMENT) or data):
        facts["date system"] = "1904"
    return facts


def read_sheets(
    data: bytes, as_text: Callable[[Iterable[list]], bytes]
) -> Iterator[tuple[str, bytes, bool]]:
    """Each sheet's name, its text, and whether it is hidden."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                text = as_text(_unmerged_rows(book.get_sheet_by_name(about.name)))
                yield about.name, text, about.visible != SheetVisibleEnum.Visible
    except BaseException as error:
        # A panic of the Rust library is no Exception, and its class cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise CaseFileError(DAMAGED) from None
        raise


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
