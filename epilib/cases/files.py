"""Stage 1. From a path to grids of UTF-8 text: archives, encodings, JSON and limits."""

import bz2
import codecs
import csv
import datetime
import gzip
import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from subprocess import SubprocessError
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import charset_normalizer
from python_calamine import CalamineError

from epilib.cases import workbooks
from epilib.cases.midnights import may_be_a_midnight
from epilib.cases.record import CaseFileError, Reading, ask, listed, tidy
from epilib.cases.words import UNSPACED, plain

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_JSON_BYTES = 50_000_000
MAX_JSON_DEPTH = 20

# The bytes with which files of each kind start.
ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PDF = b"%PDF"
_PARQUET = b"PAR1"
COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}

MAIN_PARTS = {workbooks.EXCEL, workbooks.OPEN_DOCUMENT}  # a zip with either is a workbook
# What the libraries raise on a damaged or locked file.
DAMAGE: tuple[type, ...] = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    LookupError,
    ExpatError,
    CalamineError,
    SubprocessError,
)
JSON_START = re.compile(rb'\s*(\{\s*"|\[\s*[\[{])')
# All of a JSON text but the brackets that stand outside its strings.
NO_BRACKETS = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"?|[^][{}"]++)++')
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".parquet")
ASIAN_ENCODINGS = ["cp932", "cp950", "gb18030", "cp949"]

_HEADER_BYTES = 2000  # in which zero bytes and header words are looked for
_SAMPLE_BYTES = 100_000  # on each side of the first byte that is not UTF-8
_FEWEST_KNOWN_CHARACTERS = 4  # of header words, to show an Asian code page
# In UTF-16, Latin text has its zero bytes on one side: this many times the other's, and some more.
_ZEROS_RATIO = 10
_STRAY_ZEROS = 4
_COPIES_FOR_DETECTOR = 4  # it needs more text than a few names give


class Grid(NamedTuple):
    """A text file, a sheet or a list of records, as delimited text."""

    name: str  # of the sheet, or of the file in an archive
    text: bytes
    facts: dict[str, str]
    separators: str = "\t"  # those that it may have
    hidden: bool = False


def read_grids(path: Path, reading: Reading) -> list[Grid]:
    """Every text, sheet or list of records in a file, as delimited text."""
    data = _read_bytes(path)
    try:
        grids = []
        for member, content in _unpack(data).items():
            for grid in _grids(content, reading):
                name = "/".join(filter(None, [member, grid.name]))
                grids.append(grid._replace(name=tidy(name)))
        return grids
    except BaseException as error:
        # A panic of the Rust library for workbooks is no Exception, and cannot be imported.
        damaged = isinstance(error, DAMAGE) or type(error).__name__ == "PanicException"
        if damaged and not isinstance(error, CaseFileError):
            raise CaseFileError("The file is damaged or locked: save it again.") from None
        raise


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            problem = "a folder" if path.is_dir() else "not found"
            raise CaseFileError(f"{str(path)!r} is {problem}.")
        _check_size("The file has", path.stat().st_size, MAX_FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise CaseFileError(f"{str(path)!r} cannot be opened: {error.strerror}.") from None


def _check_size(subject: str, size: int, limit: int) -> None:
    if size > limit:
        raise CaseFileError(
            f"{subject} {size / 1e6:,.0f} MB or more, over the limit of {limit / 1e6:,.0f} MB: "
            "keep only the regions and columns you need."
        )


def _unpack(data: bytes) -> dict[str, bytes]:
    """The files in an archive, by name. Any other file is its own only member."""
    for mark, module in COMPRESSED.items():
        if data.startswith(mark):
            unpacked = module.open(io.BytesIO(data)).read(MAX_UNPACKED_BYTES + 1)
            _check_size("The file unpacks to", len(unpacked), MAX_UNPACKED_BYTES)
            return {"": unpacked}
    members = _unzip(data)
    if not members or not MAIN_PARTS.isdisjoint(members):
        return {"": data}
    names = [name for name in members if members[name] and not name.startswith("__MACOSX")]
    tables = [name for name in names if name.lower().endswith(TABLE_ENDINGS)]
    return {name: members[name] for name in tables or names}


def _unzip(data: bytes) -> dict[str, bytes]:
    """The members of a zip file, by name; none for any other file."""
    if not data.startswith(ZIP):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
        _check_size("The file unpacks to", sum(sizes.values()), MAX_UNPACKED_BYTES)
        # A member that is larger than it says is cut there, and then fails its checksum.
        return {name: archive.open(name).read(size) for name, size in sizes.items()}


def _grids(data: bytes, reading: Reading) -> list[Grid]:
    """The grids of one file, which has been taken out of any archive."""
    if not data or data.isspace():
        raise CaseFileError("The file is empty.")
    parts = _unzip(data)
    is_another_zip = bool(parts) and MAIN_PARTS.isdisjoint(parts)
    if is_another_zip or data.startswith((_PDF, *COMPRESSED)):
        raise CaseFileError("The file is a PDF or an archive in an archive: save its table as CSV.")
    if data.startswith(_PARQUET):
        return [Grid("", _as_text(_parquet_rows(data)), {"format": "Parquet"})]
    if data.startswith((ZIP, OLD_EXCEL)):
        facts = workbooks.examine(data, parts, MAX_SHEET_CELLS)
        sheets = workbooks.read_sheets(data)
        return [Grid(name, _as_text(rows), facts, hidden=hidden) for name, rows, hidden in sheets]
    encoding = reading.encoding or _detect_encoding(data)
    text = _as_utf8(data, encoding)
    if JSON_START.match(text):
        tables = _json_tables(_parse_json(text), [])
        return [Grid(name, _as_text(rows), {"format": "JSON"}) for name, rows in tables]
    facts = {"format": "delimited text", "encoding": encoding}
    return [Grid("", text, facts, separators=",;\t|")]


def _as_utf8(data: bytes, encoding: str) -> bytes:
    """The text in UTF-8, with a line feed at the end of each line."""
    try:
        if encoding != "utf-8" or not data.isascii():
            data = data.decode(encoding).lstrip("\ufeff").encode()
    except (LookupError, ValueError):
        raise CaseFileError(
            "The file is not text in {encoding}, or not all of it: save it as UTF-8, or {remedy}.",
            encoding=listed(encoding),
            remedy=ask("encoding"),
        ) from None
    data = data.rstrip(b"\x00\x1a")  # padding, and the end-of-file mark of old programs
    if b"\x00" in data:
        raise CaseFileError("The file is binary: if it is text, {remedy}.", remedy=ask("encoding"))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _detect_encoding(data: bytes) -> str:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even_zeros = data[0:_HEADER_BYTES:2].count(0)
    odd_zeros = data[1:_HEADER_BYTES:2].count(0)
    if even_zeros > _ZEROS_RATIO * odd_zeros + _STRAY_ZEROS:
        return "utf-16-be"
    if odd_zeros > _ZEROS_RATIO * even_zeros + _STRAY_ZEROS:
        return "utf-16-le"
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError as error:
        sample = data[max(error.start - _SAMPLE_BYTES, 0) : error.start + _SAMPLE_BYTES]
        return _code_page(data[:_HEADER_BYTES], sample)
    return "utf-8"


def _code_page(header: bytes, sample: bytes) -> str:
    """The encoding of a text that is not valid UTF-8 within the sample."""
    known = {page: _known_words(header, page) for page in ["utf-8", *ASIAN_ENCODINGS]}
    if max(known.values()) >= _FEWEST_KNOWN_CHARACTERS:
        return max(known, key=lambda page: known[page])
    letters = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    if 2 * letters.count("\N{REPLACEMENT CHARACTER}") < len(letters):
        return "utf-8"  # but for stray bytes: a code page would garble all the rest
    # A table is mostly digits, which mislead a detector, so it sees only the words in doubt.
    words = dict.fromkeys(re.findall(rb"[A-Za-z\xc0-\xff]{3,}", sample))
    in_doubt = [word for word in words if not word.isascii()]
    text = b" ".join(in_doubt * _COPIES_FOR_DETECTOR)
    matches = charset_normalizer.from_bytes(text, cp_isolation=["cp1251", "cp1252"])
    possible = {page for match in matches for page in match.could_be_from_charset}
    return "cp1251" if possible == {"cp1251"} else "cp1252"


def _known_words(data: bytes, encoding: str) -> int:
    """How many characters make Chinese, Japanese or Korean header words in this encoding."""
    words = set(UNSPACED.findall(plain(data.decode(encoding, errors="replace"))))
    return sum(map(len, words))


def _as_text(rows: Iterable[Iterable[object]]) -> bytes:
    """Rows of values as text with tabs between the cells."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        writer.writerow(map(_cell_text, row))
        _check_size("The table unpacks to", text.tell(), MAX_UNPACKED_BYTES)
    return text.getvalue().replace("\x00", "").encode(errors="replace")


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps the number 1.234 from passing for a thousand and more.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15e}"
    if isinstance(cell, datetime.datetime) and (cell.tzinfo or may_be_a_midnight(cell)):
        return cell.isoformat()  # it may be a local midnight that was stored in UTC
    if isinstance(cell, datetime.date):
        return cell.isoformat().partition("T")[0]
    return "" if cell is None else " ".join(str(cell).split())


def _parse_json(text: bytes) -> object:
    _check_size("The JSON has", len(text), MAX_JSON_BYTES)
    brackets = NO_BRACKETS.sub(b"", text)
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets)
    if max(depths) > MAX_JSON_DEPTH:
        raise CaseFileError(
            f"The JSON is nested over the limit of {MAX_JSON_DEPTH} levels: save its records alone."
        )
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(text)
        return [json.loads(line) for line in text.splitlines() if line.strip()]  # a record a line
    except ValueError:
        raise CaseFileError("The JSON is damaged or cut short: fetch it again.") from None


def _json_tables(value: Any, path: list[str]) -> Iterator[tuple[str, Iterable[Iterable[object]]]]:
    """Each list of records, of rows or of columns, under the keys that lead to it."""
    name = ".".join(path)
    if isinstance(value, dict):
        columns = [[field, *inner] for field, inner in value.items() if _is_column(inner)]
        if len(columns) > 1 and len(set(map(len, columns))) == 1:
            yield name, zip(*columns, strict=True)
        for field, inner in value.items():
            yield from _json_tables(inner, [*path, field])
    elif isinstance(value, list) and all(isinstance(row, list) for row in value):
        yield name, value
    elif isinstance(value, list):
        records = [dict(_fields(record, [])) for record in value if isinstance(record, dict)]
        header = list(dict.fromkeys(field for record in records for field in record))
        workbooks.check_cells(len(records), len(header), MAX_SHEET_CELLS)
        yield name, [header, *(map(record.get, header) for record in records)]


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], dict | list)


def _fields(record: dict[str, Any], path: list[str]) -> Iterator[tuple[str, object]]:
    """A record's plain values, with those of inner records under names such as 'cases.new'."""
    for field, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, [*path, field])
        elif not isinstance(value, list):
            yield ".".join([*path, field]), value


def _parquet_rows(data: bytes) -> Iterator[Iterable[object]]:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise CaseFileError("The file is Parquet: run `pip install pyarrow` to read it.") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        workbooks.check_cells(about.num_rows, about.num_columns, MAX_SHEET_CELLS)
        groups = map(about.row_group, range(about.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        _check_size("The file unpacks to", size, MAX_UNPACKED_BYTES)
        yield file.schema_arrow.names
        for batch in file.iter_batches():
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
    except (ArrowException, OSError):
        raise CaseFileError("The Parquet file is damaged: fetch it again.") from None
