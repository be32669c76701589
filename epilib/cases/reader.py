"""`read_cases` and `read_regions`: a user's file through the six stages, to running totals."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilib._messages import Message
from epilib.cases import totals
from epilib.cases.columns import read_columns, with_source
from epilib.cases.files import read_grids
from epilib.cases.periods import read_periods
from epilib.cases.record import (
    CaseFileError,
    CaseFileWarning,
    Reading,
    counted,
    leave_out,
    listed,
)
from epilib.cases.regions import Region, RegionIndex, kept_rows
from epilib.cases.rows import read_counts
from epilib.cases.table import find_table
from epilib.cases.words import meaning

FACTS = [
    *("format", "encoding", "separator", "sheet", "source", "layout", "merged cells"),
    *("date column", "date system", "date order", "period", "count column", "measure", "counts"),
    *("where", "release", "region", "repeated dates", "rows"),
]
PERIODS = {1: "day", 7: "week", 28: "month", 29: "month", 30: "month", 31: "month"}
MOST_OTHERS = 20  # regions to look at when one region does not show what kind its counts are


class Regions(dict[str, pd.Series]):
    """Running totals by region, with the reason for each region that could not be read."""

    failed: dict[str, str]
    last_date: pd.Timestamp  # of any region


def read_cases(
    path: str | os.PathLike[str],
    region: str | None = None,
    *,
    date_column: str | None = None,
    count_column: str | Sequence[str] | None = None,
    region_column: str | None = None,
    where: Mapping[str, object] | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    calendar: str | None = None,
    dated_by: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    repeated: str | None = None,
) -> pd.Series:
    """Read one region's running totals of cases from a table in a file.

    The series is named after the region, and each row is dated by the last day of its period.
    `attrs["reading"]` says how the file was read, and `attrs["period"]` whether a row is a "day",
    a "week", a "month" or "irregular". A repair or a guess gives a `CaseFileWarning`, and is kept
    in `attrs["notes"]`. `attrs["file_dates"]` are the first and last of any region. A file that is
    bad or ambiguous raises `CaseFileError`, which names the option that settles it:

    region: the region to read, where the file has several.
    date_column, count_column, region_column: a header. A list of count columns is summed.
    where: {column: value}, to keep only those rows. The rows of a list of values are summed.
    cumulative: True for running totals, False for new cases.
    dayfirst: True if 01/02/2020 is 1 February.
    calendar: "iso" or "mmwr", for numbered weeks.
    dated_by: "start" or "end", whichever day of its week or month a row's date is.
    sheet: the name of a workbook's sheet, or of a file in an archive.
    encoding: a text file's encoding, such as "cp1251".
    decimal: the decimal mark, "." or ",".
    repeated: "sum", "first" or "last", for several rows of one date.
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    file = CaseFile(Path(path), Reading.of(**options))
    cases = file.series(file.index.find(file.reading), file.reading)
    for note in cases.attrs["notes"]:
        warnings.warn(note, CaseFileWarning, stacklevel=2)
    return cases


def read_regions(path: str | os.PathLike[str], **options: Any) -> Regions:
    """Read every region of a file in one pass, with the options of `read_cases` but `region`.

    A region that cannot be read is left out with a warning, and its reason is in `.failed`.
    """
    if options.get("region"):
        raise CaseFileError("Every region is read: {remedy}.", remedy=leave_out("region"))
    file, found = CaseFile(Path(path), Reading.of(**options)), Regions()
    found.failed = {}
    for region in file.regions:
        try:
            cases = file.series(region, file.reading.branch())
            found[str(cases.name)] = cases
        except CaseFileError as error:
            found.failed[region.name] = error.message
    if not found:
        raise CaseFileError(next(iter(found.failed.values())))
    found.last_date = pd.Timestamp(file.dates[1])
    notes = [(name, note) for name, cases in found.items() for note in cases.attrs["notes"]]
    notes += [
        (name, Message("Not read. {reason}", reason=reason))
        for name, reason in found.failed.items()
    ]
    kinds: dict[str, dict[str, str]] = {}
    for name, note in notes:
        kinds.setdefault(re.sub(r"'[^']*'|[\d,.-]+|s\b", "", note), {})[name] = note
    for alike in kinds.values():
        note = Message(
            "{regions}: {note}", regions=listed(alike, 1), note=next(iter(alike.values()))
        )
        warnings.warn(note, CaseFileWarning, stacklevel=2)
    return found


class CaseFile:
    """A file after the four stages that all its regions share."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.path = path
        table = find_table(read_grids(path, reading), reading)
        self.reading = reading = with_source(table, reading)
        columns = read_columns(table, reading)
        rows = kept_rows(columns, reading)
        self.index = RegionIndex(columns, read_periods(columns, rows, reading), rows)

    @cached_property
    def regions(self) -> list[Region]:
        return self.index.every(self.reading)

    @cached_property
    def others(self) -> list[totals.Look]:
        """What the numbers of the best-filled regions look like."""
        looks = []
        with suppress(CaseFileError):
            for region in sorted(self.regions, key=lambda each: -len(each.rows))[:MOST_OTHERS]:
                with suppress(CaseFileError):
                    counts = read_counts(self.index, region, self.reading.branch(region=""))
                    looks.append(totals.look_at(counts))
        return looks if len(looks) > 1 else []

    @cached_property
    def dates(self) -> tuple[str, str]:
        """The first and last dates of the rows that `where` keeps, over all regions."""
        periods = self.index.periods
        rows = self.index.data if periods.columns else self.index.data[:1]
        days = periods.last[np.flatnonzero(np.bincount(periods.codes[rows].ravel()))]
        return str(np.nanmin(days)), str(np.nanmax(days))

    def series(self, region: Region, reading: Reading) -> pd.Series:
        """The last two stages, for one region."""
        counts = read_counts(self.index, region, reading)
        look = totals.look_at(counts)
        kind = totals.own_kind(counts, look, reading)
        kind = kind or totals.likely_kind(counts, look, self.others, reading)
        days, values = totals.running_totals(counts, kind, reading)
        for title in (self.path.stem, reading.facts.get("sheet", "")):
            other = re.search(r"death|recover|hospitali|vaccin|смерт|умер", title.lower())
            if other and not meaning(counts.label).is_cases and not meaning(title).has("case"):
                reading.warn(f"By its name, {listed(title)} does not count cases.")
        name = counts.name or reading.region or self.path.stem
        reading.facts.setdefault("region", f"{name}; the file names none")
        reading.facts["rows"] = f"{counted(len(days), 'date')}, {days[0]} to {days[-1]}"
        index = pd.DatetimeIndex(days.astype("datetime64[us]"), name="date")
        cases = pd.Series(np.asarray(values, float), index, name=name)
        cases.attrs = {
            "reading": {fact: reading.facts[fact] for fact in FACTS if fact in reading.facts},
            "notes": reading.notes,
            "file_dates": self.dates,
            "period": PERIODS.get(totals.usual_gap(days), "irregular"),
            "line_list": self.index.columns.line_list,
            "count_columns": counts.headers,
            "targets": counts.targets,
            "releases": counts.releases,
            "rates": totals.are_rates(counts),
        }
        return cases
