"""From a file on disk to UTF-8 text: limits, encodings and workbooks."""

import codecs
import csv
import datetime
import io
import re
import zipfile
import zlib
from pathlib import Path

import charset_normalizer
from openpyxl.utils import column_index_from_string
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from epilib.cases.reading import ASK_ENCODING, ASK_SHEET, CaseFileError, Reading, listed, quoted
from epilib.cases.words import key

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_SHEET_CELLS = 20_000_000

MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password: save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"%PDF": "a PDF document, not CSV or .xlsx",
}
MIXED = "utf-8 with some cp1252"
STRAY = re.compile("[\udc80-\udcff]")
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')


def read_bytes(path: Path) -> bytes:
    """The file's content, unless it is missing, empty, too large or of the wrong kind."""
    try:
        if not path.is_file():
            what = "a folder" if path.is_dir() else "not a regular file"
            raise CaseFileError(f"{str(path)!r} is {what if path.exists() else 'not found'}.")
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise CaseFileError(
                f"The file has {size / 1e6:,.0f} MB, over the limit of "
                f"{MAX_FILE_BYTES / 1e6:,.0f} MB: keep only the regions and columns you need."
            )
        data = path.read_bytes()
    except OSError as error:
        raise CaseFileError(f"{str(path)!r} cannot be opened: {error.strerror}.") from None
    if not data or data.isspace():
        raise CaseFileError("The file is empty.")
    for start, what in UNSUPPORTED.items():
        if data.startswith(start):
            raise CaseFileError(f"The file is {what}.")
    return data


def as_utf8(data: bytes, reading: Reading) -> bytes:
    """A text file in UTF-8, with no byte-order mark and with Unix line ends."""
    encoding = reading.encoding or _detect_encoding(data)
    try:
        if encoding == MIXED:
            text = data.decode("utf-8-sig", "surrogateescape")
            data = STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252"), text).encode()
            reading.repairs.append("Some bytes are not UTF-8, and were read as Windows-1252.")
        elif encoding != "utf-8" or reading.encoding:
            data = data.decode(encoding).lstrip("\ufeff").encode()
    except LookupError:
        raise CaseFileError(f"{quoted(encoding)} is not an encoding: {ASK_ENCODING}.") from None
    except UnicodeError:
        raise CaseFileError(
            f"The file is not text in {encoding}: if it is text at all, {ASK_ENCODING}."
        ) from None
    data = data.rstrip(b"\x00\x1a")
    if b"\x00" in data:
        raise CaseFileError(f"The file is binary, not CSV or .xlsx: if it is text, {ASK_ENCODING}.")
    reading.facts["encoding"] = encoding
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not data.isascii():
            data.decode()
        return "utf-8"
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 100_000, 0) : error.start + 100_000]
    letters = re.findall(r"[^\x00-\x7f]", sample.decode(errors="surrogateescape"))
    if 2 * len(STRAY.findall("".join(letters))) < len(letters):
        return MIXED
    # A table is mostly digits, which mislead a detector, so it sees only the words. Cyrillic
    # words are all bytes above 127; a Western word has one or two among its ASCII letters.
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\x9f\xa1-\xff]{3,}", sample)))
    cyrillic = [word for word in words if min(word) > 127]
    if len(cyrillic) <= sum(min(word) < 128 <= max(word) for word in words):
        return "cp1252"
    pages = ["cp1251", "cp866"]
    matches = charset_normalizer.from_bytes(b" ".join(cyrillic), cp_isolation=pages)
    possible = {page for match in matches for page in match.could_be_from_charset}
    return next((page for page in pages if page in possible), "cp1251")


def read_sheets(data: bytes, reading: Reading) -> dict[str, bytes]:
    """The chosen sheet of a workbook, or else every visible one, as tab-separated text."""
    try:
        _check_workbook(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if reading.sheet is None:
            names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        else:
            every = [s.name for s in sheets]
            names = [name for name in every if name == reading.sheet]
            names = names or [name for name in every if key(name) == key(reading.sheet)]
            if not names:
                raise CaseFileError(
                    f"There is no sheet {quoted(reading.sheet)}: {ASK_SHEET}, "
                    f"one of {listed(every)}."
                )
        texts = {}
        for name in names:
            text, sheet = io.StringIO(), book.get_sheet_by_name(name)
            rows = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows())
            if sheet.start is not None:
                csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
            texts[name] = text.getvalue().encode()
        return texts
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise CaseFileError("The workbook is damaged: save it again as .xlsx or CSV.") from None


def _check_workbook(data: bytes) -> None:
    """Refuse a workbook that would fill the memory: a sheet is held as a full rectangle."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise CaseFileError("The file is not an .xlsx workbook: unpack it, or save it as CSV.")
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise CaseFileError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB: save the sheet as CSV."
            )
        for part in archive.infolist():
            height, width, text = 0, 0, b""
            with archive.open(part) as stream:
                while "worksheets/" in part.filename and (chunk := stream.read(1 << 22)):
                    text = text[-500:] + chunk
                    cells = FILLED_CELL.findall(text)
                    height = max([height, *(int(row) for _, row in cells)])
                    for column in {column for column, _ in cells}:
                        width = max(width, column_index_from_string(column.decode()))
            if height * width > MAX_SHEET_CELLS:
                raise CaseFileError(
                    f"A sheet spans {height:,} rows and {width:,} columns, over the limit of "
                    f"{MAX_SHEET_CELLS:,} cells: delete stray cells far from the table."
                )


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps the number 1.234 from passing for a thousand and more.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15e}"
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell).replace("\r", " ")
