"""`read_cases` and `read_regions`: a user's file through the six stages, to running totals."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from tqdm import tqdm

from epilib._messages import Message
from epilib.cases import totals
from epilib.cases.columns import read_columns, with_source
from epilib.cases.files import Grid, read_grids
from epilib.cases.periods import read_periods
from epilib.cases.record import (
    CaseFileError,
    CaseFileWarning,
    Reading,
    ask,
    counted,
    leave_out,
    listed,
    tidy,
)
from epilib.cases.regions import Region, RegionIndex, kept_rows
from epilib.cases.rows import Counts, read_counts
from epilib.cases.table import find_table, sheets_of_regions
from epilib.cases.words import meaning, names_no_place

# What a reading decides, in the order in which it is shown.
FACTS = [
    "format",
    "encoding",
    "separator",
    "sheet",
    "source",
    "layout",
    "merged cells",
    "date column",
    "date system",
    "date order",
    "period",
    "count column",
    "measure",
    "counts",
    "where",
    "release",
    "region",
    "repeated dates",
    "rows",
]
# By the usual number of days between rows.
PERIODS = {1: "day", 7: "week", 28: "month", 29: "month", 30: "month", 31: "month"}
MOST_OTHERS = 20  # regions to look at when one region does not show what kind its counts are

_MANY_REGIONS = 250  # fewer are read too quickly to need a progress bar
_NOT_CASES = re.compile(r"death|recover|hospitali|vaccin|смерт|умер")  # in a file's or sheet's name

_Item = TypeVar("_Item")


class Regions(dict[str, pd.Series]):
    """Running totals by region, as `read_regions` gives them.

    Attributes
    ----------
    failed : dict of str to str
        For each region that could not be read, the reason.
    last_date : pandas.Timestamp
        The last date of any region.
    """

    failed: dict[str, str]
    last_date: pd.Timestamp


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

    Most files need no option but `region`. Where a file can be read in more than one way, the
    error names the option that settles it. docs/reading-files.md gives the rules.

    Parameters
    ----------
    path : str or path
        Delimited text, a workbook, JSON or Parquet, which may be compressed.
    region : str, optional
        The region to read, where the file has several.
    date_column, region_column : str, optional
        The header of the dates, or of the regions' names.
    count_column : str or list of str, optional
        The header of the cases. The columns of a list are summed.
    where : dict, optional
        ``{column: value}``, to keep only those rows. The rows of a list of values are summed.
    cumulative : bool, optional
        True if the file holds running totals, and False if it holds new cases.
    dayfirst : bool, optional
        True if 01/02/2020 is 1 February, and False if it is 2 January.
    calendar : {"iso", "mmwr"}, optional
        The calendar of numbered weeks.
    dated_by : {"start", "end"}, optional
        Which day of its week or month a row's date is.
    sheet : str, optional
        The name of a workbook's sheet, or of a file in an archive.
    encoding : str, optional
        A text file's encoding, such as "cp1251".
    decimal : {".", ","}, optional
        The decimal mark.
    repeated : {"sum", "first", "last"}, optional
        What to take from several rows of one date.

    Returns
    -------
    pandas.Series
        Running totals, named after the region. Each row is dated by the last day of its period.
        Its `attrs` hold:

        - "reading": what was decided about the file, and why.
        - "notes": the text of each warning.
        - "period": "day", "week", "month" or "irregular".
        - "file_dates": the first and last date of any region.
        - "line_list": whether each row of the file is a patient.
        - "count_columns": the headers of the counts that were read.
        - "region_columns": the headers of the columns of labels that name the region.
        - "targets": the values of a column `target` in the rows that were read.
        - "diseases": the same for columns such as `disease` or `pathogen`.
        - "releases": None, or the "column" of releases with its "values" and their "dates".
        - "rates": whether the values are rates or proportions, and so no counts.

    Raises
    ------
    CaseFileError
        If the file is bad or ambiguous. It is a `SeveralRegionsError` if `region` is needed.

    Warns
    -----
    CaseFileWarning
        For each repair or guess.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "cases.csv")
    >>> _ = path.write_text('''date,country,new_cases
    ... 2024-03-01,Chad,4
    ... 2024-03-01,Mali,9
    ... 2024-03-02,Chad,7
    ... ''')
    >>> cases = read_cases(path, "Chad")
    >>> cases.tolist()
    [4.0, 11.0]
    >>> cases.attrs["reading"]["counts"]
    'new cases, as the header says'
    >>> folder.cleanup()
    """
    reading = Reading.of(
        region=region,
        date_column=date_column,
        count_column=count_column,
        region_column=region_column,
        where=where,
        cumulative=cumulative,
        dayfirst=dayfirst,
        calendar=calendar,
        dated_by=dated_by,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        repeated=repeated,
    )
    cases = CaseFile(Path(path), reading).only_series()
    for note in cases.attrs["notes"]:
        warnings.warn(note, CaseFileWarning, stacklevel=2)
    return cases


def read_regions(path: str | os.PathLike[str], **options: Any) -> Regions:
    """Read every region of a file in one pass.

    The regions are the largest places of which the file has several, or else its diseases, its
    columns or its sheets. A terminal shows a progress bar if there are hundreds.

    Parameters
    ----------
    path : str or path
        The file.
    **options
        The options of `read_cases`, except `region`. `region_column` picks other places.

    Returns
    -------
    Regions
        A dict of series such as `read_cases` gives. A region that cannot be read is left out, and
        its reason is in the attribute `failed`.

    Raises
    ------
    CaseFileError
        If no region can be read.

    Warns
    -----
    CaseFileWarning
        Once for each kind of repair, guess or failure, however many regions it concerns.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "cases.csv")
    >>> _ = path.write_text('''date,country,new_cases
    ... 2024-03-01,Chad,4
    ... 2024-03-01,Mali,9
    ... 2024-03-02,Chad,7
    ... ''')
    >>> {name: cases.tolist() for name, cases in read_regions(path).items()}
    {'Chad': [4.0, 11.0], 'Mali': [9.0]}
    >>> folder.cleanup()
    """
    if options.get("region"):
        raise CaseFileError("Every region is read: {remedy}.", remedy=leave_out("region"))
    reading = Reading.of(**options)
    grids = read_grids(Path(path), reading)
    sheets, other_sheets = sheets_of_regions(grids, reading)
    if sheets:
        found = _regions_in_sheets(Path(path), sheets, other_sheets, reading)
    else:
        found = _regions_in_table(CaseFile(Path(path), reading, grids))
    for note in _a_note_of_each_kind(found):
        warnings.warn(note, CaseFileWarning, stacklevel=2)
    return found


def _regions_in_table(file: "CaseFile") -> Regions:
    found = Regions()
    found.failed = {}
    for region in _with_progress(file.regions):
        try:
            cases = file.series(region, file.reading.branch())
        except CaseFileError as error:
            found.failed[region.name] = error.message
        else:
            found[str(cases.name)] = cases
    if not found:
        raise CaseFileError(next(iter(found.failed.values())))
    found.last_date = pd.Timestamp(file.dates[1])
    return found


def _regions_in_sheets(
    path: Path, sheets: list[Grid], other_sheets: list[str], reading: Reading
) -> Regions:
    """Read each sheet as `read_cases` does when it is given the sheet's name as the region."""
    found = Regions()
    found.failed = {}
    for sheet in _with_progress(sheets):
        try:
            file = CaseFile(path, reading.branch(region=sheet.name), [sheet])
            found[sheet.name] = file.only_series().rename(sheet.name)
        except CaseFileError as error:
            found.failed[sheet.name] = error.message
    if not found:
        raise CaseFileError(
            "Each sheet was taken for a region, and none can be read. In {sheet}: {reason} "
            "To read the regions within one sheet, {remedy}.",
            sheet=listed(sheets[0].name),
            reason=found.failed[sheets[0].name],
            remedy=ask("sheet"),
        )
    for name in other_sheets:
        found.failed[name] = Message(
            "By its name, this sheet is no region: to read it, {remedy}.", remedy=ask("sheet")
        )
    dates = [date for cases in found.values() for date in cases.attrs["file_dates"]]
    for cases in found.values():
        cases.attrs["file_dates"] = (min(dates), max(dates))
    found.last_date = pd.Timestamp(max(dates))
    return found


def _with_progress(regions: list[_Item]) -> Iterable[_Item]:
    """Count very many regions off on standard error, if that is a terminal."""
    if len(regions) < _MANY_REGIONS:
        return regions
    return tqdm(regions, "Reading regions", unit="", leave=False, disable=None)


def _a_note_of_each_kind(found: Regions) -> list[Message]:
    """The first note that each template gave, with the regions that have one like it."""
    by_kind: dict[tuple[str, bool], dict[str, Message]] = {}
    for name, cases in found.items():
        for note in cases.attrs["notes"]:
            by_kind.setdefault((note.template, True), {})[name] = note
    for name, reason in found.failed.items():
        note = Message("Not read. {reason}", reason=reason)
        by_kind.setdefault((Message(reason).template, False), {})[name] = note
    return [
        Message("{regions}: {note}", regions=listed(notes, 1), note=next(iter(notes.values())))
        for notes in by_kind.values()
    ]


class CaseFile:
    """A file after the four stages that all its regions share.

    Parameters
    ----------
    path : pathlib.Path
    reading : Reading
    grids : list of Grid, optional
        The result of the first stage, if it has been run already.
    """

    def __init__(self, path: Path, reading: Reading, grids: list[Grid] | None = None) -> None:
        table = find_table(grids or read_grids(path, reading), reading)
        reading = with_source(table, reading)
        columns = read_columns(table, reading)
        rows = kept_rows(columns, reading)
        periods = read_periods(columns, rows, reading)
        self.path = path
        self.reading = reading
        self.index = RegionIndex(columns, periods, rows)

    @cached_property
    def regions(self) -> list[Region]:
        """Every region of the file."""
        return self.index.every(self.reading)

    @cached_property
    def others(self) -> list[totals.Look]:
        """What the numbers of the best-filled places look like, if the file has several regions."""
        try:
            regions = self.regions
        except CaseFileError:
            return []
        if len(regions) < 2:
            return []
        places = [region for region in regions if not names_no_place(region.name)]
        places.sort(key=lambda region: len(region.rows), reverse=True)
        looks = []
        for region in places[:MOST_OTHERS]:
            with suppress(CaseFileError):
                counts = read_counts(self.index, region, self.reading.branch(region=""))
                looks.append(totals.look_at(counts))
        return looks

    @cached_property
    def dates(self) -> tuple[str, str]:
        """The first and last dates of the rows that `where` keeps, over all regions."""
        periods = self.index.periods
        dates_are_across = not periods.columns  # so that every row has the same
        rows = self.index.data[:1] if dates_are_across else self.index.data
        codes = np.flatnonzero(np.bincount(periods.codes[rows].ravel()))
        days = periods.last[codes]
        return str(np.nanmin(days)), str(np.nanmax(days))

    def only_series(self) -> pd.Series:
        """The region that the reading names, or else the file's only one."""
        return self.series(self.index.find(self.reading), self.reading)

    def series(self, region: Region, reading: Reading) -> pd.Series:
        """The last two stages, for one region."""
        counts = read_counts(self.index, region, reading)
        days, values = totals.running_totals(counts, self._kind(counts, reading), reading)
        self._doubt_titles(counts, reading)
        name = tidy(counts.name or reading.region or self.path.stem)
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
            "region_columns": tuple(column.strip() for column in region.columns),
            "targets": counts.targets,
            "diseases": counts.diseases,
            "releases": counts.releases,
            "rates": totals.are_rates(counts),
        }
        return cases

    def _kind(self, counts: Counts, reading: Reading) -> totals.Kind:
        """Whether a region's counts are running totals. Other regions are read only if needed."""
        look = totals.look_at(counts)
        if totals.may_be_a_falling_total(counts, look, reading):
            kind = totals.kind_by_neighbours(counts, self.others, reading)
            if kind:
                return kind
        kind = totals.own_kind(counts, look, reading)
        return kind or totals.likely_kind(counts, look, self.others, reading)

    def _doubt_titles(self, counts: Counts, reading: Reading) -> None:
        """Warn if the file or sheet is named for deaths or the like, and no header says cases."""
        if meaning(counts.label).is_cases:
            return
        for title in (self.path.stem, reading.facts.get("sheet", "")):
            if _NOT_CASES.search(title.lower()) and not meaning(title).has("case"):
                reading.warn("By its name, {title} does not count cases.", title=listed(title))
