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
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from epilib.cases.reading import CaseFileError, Reading, ask, listed
from epilib.cases.words import key

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_SHEET_CELLS = 20_000_000
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')


def read_texts(path: Path, reading: Reading) -> dict[str, bytes]:
    """A workbook's sheets as tab-separated text, by name; or a text file, under the name ''."""
    try:
        if not path.is_file():
            raise CaseFileError(f"{str(path)!r} is {'a folder' if path.is_dir() else 'not found'}.")
        _check_size("The file has", path.stat().st_size, MAX_FILE_BYTES)
        data = path.read_bytes()
    except OSError as error:
        raise CaseFileError(f"{str(path)!r} cannot be opened: {error.strerror}.") from None
    if not data or data.isspace():
        raise CaseFileError("The file is empty.")
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise CaseFileError(
            "The file is an old .xls or locked workbook, an archive or a PDF: "
            "unpack it, or save it as .xlsx or CSV."
        )
    if not data.startswith(b"PK\x03\x04"):
        return {"": _as_utf8(data, reading)}
    try:
        _check_workbook(data)
        return _read_sheets(data, reading)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise CaseFileError("The workbook is damaged: save it again as .xlsx or CSV.") from None


def _check_size(subject: str, size: int, limit: int) -> None:
    if size > limit:
        raise CaseFileError(
            f"{subject} {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB: "
            "keep only the regions and columns you need."
        )


def _as_utf8(data: bytes, reading: Reading) -> bytes:
    encoding = reading.encoding or _detect_encoding(data)
    reading.facts.update(format="delimited text", encoding=encoding)
    try:
        if encoding != "utf-8" or not data.isascii():
            data = data.decode(encoding).lstrip("\ufeff").encode()
    except (LookupError, UnicodeError):
        raise CaseFileError(
            f"The file is not text in {listed(encoding)}, or not all of it: "
            f"save it as UTF-8, or {ask('encoding')}."
        ) from None
    data = data.rstrip(b"\x00\x1a")
    if b"\x00" in data:
        raise CaseFileError(f"The file is binary: if it is text, {ask('encoding')}.")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _detect_encoding(data: bytes) -> str:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not data.isascii():
            data.decode()
        return "utf-8"
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 100_000, 0) : error.start + 100_000]
    letters = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    if 2 * letters.count("\ufffd") < len(letters):
        return "utf-8"  # but for stray bytes: a code page would garble all the rest
    # A table is mostly digits, which mislead a detector, so it sees only the words in doubt.
    words = dict.fromkeys(re.findall(rb"[A-Za-z\xc0-\xff]{3,}", sample))
    text = b" ".join([word for word in words if not word.isascii()] * 4)
    matches = charset_normalizer.from_bytes(text, cp_isolation=["cp1251", "cp1252"])
    possible = {page for match in matches for page in match.could_be_from_charset}
    return "cp1251" if possible == {"cp1251"} else "cp1252"


def _check_workbook(data: bytes) -> None:
    """Refuse a workbook that would fill the memory: a sheet is held as a full rectangle."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise CaseFileError("The file is not an .xlsx workbook: unpack it, or save it as CSV.")
        size = sum(part.file_size for part in archive.infolist())
        _check_size("The workbook unpacks to", size, MAX_UNPACKED_BYTES)
        for name in [name for name in archive.namelist() if "worksheets/" in name]:
            height, width = 0, 0
            for cell in FILLED_CELL.finditer(archive.read(name)):
                column = sum((letter - 64) * 26**i for i, letter in enumerate(cell[1][::-1]))
                height, width = max(height, int(cell[2])), max(width, column)
            if height * width > MAX_SHEET_CELLS:
                raise CaseFileError(
                    f"A sheet spans {height:,} rows and {width:,} columns, over the limit of "
                    f"{MAX_SHEET_CELLS:,} cells: delete stray cells far from the table."
                )


def _read_sheets(data: bytes, reading: Reading) -> dict[str, bytes]:
    reading.facts["format"] = "Excel workbook"
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
    if reading.sheet:
        every = [s.name for s in sheets]
        names = [name for name in every if name == reading.sheet]
        names = names or [name for name in every if key(name) == key(reading.sheet)]
        if not names:
            raise CaseFileError(
                f"There is no sheet {listed(reading.sheet)} among {listed(every)}: {ask('sheet')}."
            )
    texts = {}
    for name in names:
        text, sheet = io.StringIO(), book.get_sheet_by_name(name)
        if sheet.start is not None:
            rows = (map(_cell_text, row) for row in sheet.iter_rows())
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
        texts[name] = text.getvalue().encode()
    return texts


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps the number 1.234 from passing for a thousand and more.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15e}"
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else " ".join(str(cell).split())
