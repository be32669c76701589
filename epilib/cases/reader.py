"""`read_cases`: from a user's file to a series of running totals."""

import os
import warnings
from pathlib import Path

import pandas as pd

from epilib.cases.layouts import read_across, read_down
from epilib.cases.reading import (
    CaseFileWarning,
    Reading,
    counted,
)
from epilib.cases.table import read_table

FACTS = [
    *("format", "encoding", "separator", "sheet", "layout", "date column", "date order"),
    *("count column", "measure", "counts", "region", "repeated dates", "rows"),
]


def read_cases(
    path: str | os.PathLike[str],
    region: str | None = None,
    *,
    date_column: str | None = None,
    count_column: str | None = None,
    region_column: str | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    repeated: str | None = None,
) -> pd.Series:
    """Read one region's running totals of cases from a CSV, TSV or .xlsx file.

    The series has the file's own dates, sorted, and is named after the region. Its
    `attrs["reading"]` says how the file was read. A repair gives a `CaseFileWarning`. A file that
    is bad or ambiguous raises `CaseFileError`, which names the option that settles it:

    region: the region to read, where the file has several.
    date_column, count_column, region_column: a column's header.
    cumulative: True for running totals, False for new cases.
    dayfirst: True if 01/02/2020 is 1 February.
    sheet: the name of a workbook's sheet.
    encoding: a text file's encoding, such as "cp1251".
    decimal: the decimal mark, "." or ",".
    repeated: "sum", "first" or "last", for several rows of one date.
    """
    path = Path(path)
    reading = Reading(
        region=_text(region),
        date_column=_text(date_column),
        count_column=_text(count_column),
        region_column=_text(region_column),
        cumulative=cumulative,
        dayfirst=dayfirst,
        sheet=_text(sheet),
        encoding=encoding,
        decimal=decimal,
        repeated=repeated,
    )
    table = read_table(path, reading)
    totals = (read_across if table.across else read_down)(table, path, reading)
    index = pd.DatetimeIndex(totals.index.to_numpy(), name="date").as_unit("us")
    name = totals.name or reading.region or path.stem
    series = pd.Series(totals.to_numpy(dtype=float), index=index, name=name)
    reading.facts.setdefault("region", f"{name}; the file names none")
    reading.facts["rows"] = (
        f"{counted(len(index), 'date')}, {index[0].date()} to {index[-1].date()}"
    )
    series.attrs["reading"] = {fact: reading.facts[fact] for fact in FACTS if fact in reading.facts}
    for repair in dict.fromkeys(reading.repairs):
        warnings.warn(repair, CaseFileWarning, stacklevel=2)
    return series


def _text(name: object) -> str | None:
    return None if name is None or not str(name).strip() else str(name)
