"""Archives, workbooks and JSON are read like plain text, within limits."""

import bz2
import gzip
import io
import json
import lzma
import struct
import sys
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from epilib.cases import CaseFileError, files, read_cases, workbooks

TEXT = "date,new\n2024-01-01,2\n2024-01-02,3\n"
RECORDS = [{"date": "2024-01-01", "new": 2}, {"date": "2024-01-02", "new": 3.0}]


@pytest.fixture
def read(tmp_path):
    def read(data, *region, **options):
        (tmp_path / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_cases(tmp_path / "file", *region, **options)

    return read


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(rows, merge=(), epoch=None, change=lambda xml: xml):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cells in merge:
        book.active.merge_cells(cells)
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: change(parts[sheet])})


def xls(cells):
    """An Excel 97 file with these cells, by row and column: its records, in their container."""

    def record(kind, layout="", *values):
        return struct.pack(f"<HH{layout}", kind, struct.calcsize("<" + layout), *values)

    book = record(0x809, "HH12x", 0x600, 5) + record(0x85, "I2xBx1s", 37, 1, b"a") + record(0xA)
    book += record(0x809, "HH12x", 0x600, 16)
    for at, text in cells.items():
        book += record(0x204, f"HH2xHx{len(text)}s", *at, len(text), text.encode())
    end = 0xFFFFFFFE
    head = files.OLD_EXCEL + struct.pack("<I16x5H10x2I4x", 0xE11AB1A1, 62, 3, 0xFFFE, 9, 6, 1, 1)
    head += struct.pack("<6I", 4096, end, 0, end, 0, 0)
    chain = struct.pack("<10I", 0xFFFFFFFD, end, *range(3, 10), end)
    entries = b"".join(
        struct.pack("<64sHBx3i36x2I4x", name.encode("utf-16-le"), 2 * len(name) + 2, *about)
        for name, *about in [
            ("Root Entry", 5, -1, -1, 1, end, 0),
            ("Workbook", 2, -1, -1, -1, 2, 4096),
        ]
    )
    sectors = [head.ljust(512, b"\xff"), chain.ljust(512, b"\xff"), entries.ljust(512, b"\0")]
    return b"".join(sectors) + (book + record(0xA)).ljust(4096, b"\0")


CELLS = {(i, j): c for i, line in enumerate(TEXT.split()) for j, c in enumerate(line.split(","))}


def ods(text, more=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = ["".join(map(cell.format, line.split(","))) for line in text.split()]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows) + more
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        f'<table:table table:name="a">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


FORMATS = {
    "xls": xls(CELLS),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zip": zipped({"Info.pdf": "%PDF", "Data.csv": TEXT.encode("utf-16"), "__MACOSX/a.csv": "\0"}),
    "zipped workbook": zipped({"a.xlsx": xlsx(line.split(",") for line in TEXT.split())}),
    "ods": ods(TEXT),
    "records": json.dumps(RECORDS),
    "records in a reply": json.dumps({"meta": {"tags": ["a"]}, "result": {"records": RECORDS}}),
    "features": json.dumps({"features": [{"attributes": record} for record in RECORDS]}),
    "a record a line": "\n".join(map(json.dumps, RECORDS)),
    "columns": json.dumps({"date": ["2024-01-01", "2024-01-02"], "new": [2, 3]}),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_series(read, name):
    assert read(FORMATS[name]).to_dict() == read(TEXT).to_dict() != {}


def test_parquet_is_read_if_pyarrow_is_installed(read):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    data = io.BytesIO()
    parquet.write_table(pyarrow.table({"date": [date(2024, 1, 1)], "new": [2.0]}), data)
    assert read(data.getvalue())["2024-01-01"] == 2


def test_parquet_without_pyarrow_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(CaseFileError, match="pip install pyarrow"):
        read(b"PAR1")


def test_one_of_several_tables_is_chosen_by_sheet_or_region(read):
    data = zipped({"a.csv": TEXT, "b.csv": TEXT.replace(",3", ",4")})
    with pytest.raises(CaseFileError, match="'a.csv', 'b.csv'.*--sheet"):
        read(data)
    assert read(data, sheet="b.csv").iloc[-1] == 6
    assert read(json.dumps({"Chad": RECORDS[:1], "Mali": RECORDS}), "Mali").iloc[-1] == 5


@pytest.mark.filterwarnings("ignore:.*empty count")
def test_a_merged_name_holds_for_all_its_rows_and_a_merged_count_stands_once(read):
    rows = [[], [None, "country", "state", "date", "new"], [None, "A", "P", "2024-01-01", 1]]
    rows += [[None, None, "Q", None, 2], [None, None, None, "2024-01-02", None]]
    rows += [[None, "B", "R", "2024-01-01", 4], [None, "B", "S", "2024-01-01", 4]]
    data = xlsx(rows, merge=["B3:B5", "D3:D4", "C4:C5"])
    assert read(data, "Q").iloc[0] == 2 and read(data, "A").iloc[0] == 3
    rows = [["date", "new"], ["2024-01-01", 5], ["2024-01-02", None], ["2024-01-03", 1]]
    assert read(xlsx(rows, merge=["B2:B3"])).iloc[-1] == 6


@pytest.mark.parametrize(("epoch", "number"), [(None, 45292), (CALENDAR_MAC_1904, 43830)])
def test_day_numbers_count_from_the_workbooks_own_epoch(read, epoch, number):
    cases = read(xlsx([["date", "new"], [number, 1], [number + 1, 1]], epoch=epoch))
    assert cases.index[0].date() == date(2024, 1, 1)


FAR_CELL = '<table:table-cell table:number-columns-repeated="9000" office:value-type="string"/>'
TOO_LARGE = {
    "single quotes": xlsx(
        [["date"], ["x"]], change=lambda xml: xml.replace(b'"A2"', b'"ZZ90000"').replace(b'"', b"'")
    ),
    "repeated cells": ods(
        TEXT, f'<table:table-row table:number-rows-repeated="90000">{FAR_CELL}</table:table-row>'
    ),
    "records of unlike keys": json.dumps([{str(i): 1} for i in range(5000)]),
    "depth": '{"a":' * 30 + "1" + "}" * 30,
    "great depth": "[" * 100_000,
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_small_file_that_would_fill_the_memory_is_refused(read, name):
    with pytest.raises(CaseFileError, match="over the limit"):
        read(TOO_LARGE[name])


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "zip", "records"])
def test_an_archive_is_refused_by_its_unpacked_size_and_json_by_its_own(read, monkeypatch, name):
    monkeypatch.setattr(files, "MAX_JSON_BYTES" if name == "records" else "MAX_UNPACKED_BYTES", 20)
    with pytest.raises(CaseFileError, match="over the limit"):
        read(FORMATS[name])


def test_an_xls_file_is_measured_where_it_cannot_end_python(read, monkeypatch):
    with pytest.raises(CaseFileError, match="damaged"):
        read(xls(CELLS | {(65_000, 65_000): "x"}))  # 135 GB as a rectangle
    monkeypatch.setattr(files, "MAX_SHEET_CELLS", 5_000_000)
    with pytest.raises(CaseFileError, match="5,001 rows and 1,001 columns, over the limit"):
        read(xls(CELLS | {(5000, 1000): "x"}))


def test_a_panic_in_the_workbook_library_is_a_plain_error(read, monkeypatch):
    def panic(sheet):
        raise type("PanicException", (BaseException,), {})()

    monkeypatch.setattr(workbooks, "_unmerged_rows", panic)
    with pytest.raises(CaseFileError, match="damaged"):
        read(FORMATS["ods"])
