"""`describe`: the text of `epilib inspect`, which says how a file would be read."""

import os
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epilib._messages import Remedy, as_flags
from epilib.cases.files import read_grids
from epilib.cases.reader import FACTS, CaseFile
from epilib.cases.record import CaseFileError, Reading, listed
from epilib.cases.regions import Region
from epilib.cases.table import find_table

MOST_NAMES = 60  # of regions or of columns, in one list
NEEDS = "It cannot be read yet"
# The flags that would change each fact, in any file.
FLAGS = {
    "encoding": "--encoding",
    "sheet": "--sheet",
    "date column": "--date-column",
    "count column": "--count-column",
    "measure": "--where",
    "counts": "--cumulative, --no-cumulative",
    "release": "--where",
    "region": "--region, --region-column",
    "repeated dates": "--repeated",
}
# The flags of the options that a reading names in its `changed_by`.
_FLAGS_OF_OPTIONS = {
    "calendar": "--calendar",
    "dayfirst": "--dayfirst, --no-dayfirst",
    "dated_by": "--dated-by",
}
_MOST_LABELS = 12  # of one column
_ROWS_AT_EACH_END = 3
_PAGE_WIDTH = 100


class _Description(Remedy):
    """The text of `describe`, with the error that kept the file from being read, if any."""

    error: CaseFileError | None = None


class _Block(NamedTuple):
    """A title over paragraphs, which are wrapped once their remedies have been worded."""

    title: str
    paragraphs: Sequence[str]


def describe(
    path: str | os.PathLike[str], region: str | None = None, **options: Any
) -> _Description:
    """Say how `read_cases` would read a file, or what it needs to be told, and what else is there.

    Parameters
    ----------
    path : str or path
        The file.
    region : str, optional
        The region to show. By default, the first that can be read.
    **options
        The other options of `read_cases`.

    Returns
    -------
    str
        The text that `epilib inspect` prints. Its attribute `error` is None if counts could be
        read, and otherwise the `CaseFileError` that the text explains.

    Raises
    ------
    CaseFileError
        If the file holds no table, so that there is nothing to describe.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "cases.csv")
    >>> _ = path.write_text("date,new_cases\\n2024-03-01,4\\n2024-03-02,7\\n")
    >>> text = describe(path)
    >>> "new cases, as the header says" in text, text.error
    (True, None)
    >>> folder.cleanup()
    """
    reading = Reading.of(region=region, **options)
    try:
        file = CaseFile(Path(path), reading)
    except CaseFileError as error:
        header = find_table(read_grids(Path(path), reading), reading).header
        columns = _Block("Columns", [listed(header, MOST_NAMES)])
        return _description([_facts(reading), _Block(NEEDS, [error.message]), columns], error)
    regions: list[Region] = []
    reading = file.reading.branch()
    try:
        regions = file.regions
        blocks = _one_region(file, reading)
    except CaseFileError as error:
        blocks = [_facts(reading), _Block(NEEDS, [error.message])]
        return _description(blocks + _contents(file, regions), error)
    return _description(blocks + _contents(file, regions), None)


def _one_region(file: CaseFile, reading: Reading) -> list[str | _Block]:
    """The reading of the region that was asked for, or else of the first that can be read."""
    if reading.region or len(file.regions) == 1:
        return _shown(file.series(file.index.find(reading), reading), reading)
    heading = "The file has several regions: choose one with --region. This is the first"
    try:
        return [f"{heading}.", *_shown(file.series(file.regions[0], reading), reading)]
    except CaseFileError:
        for region in file.regions[1:]:
            fresh = file.reading.branch()
            try:
                return [f"{heading} that can be read.", *_shown(file.series(region, fresh), fresh)]
            except CaseFileError:
                continue
        raise


def _shown(cases: pd.Series, reading: Reading) -> list[str | _Block]:
    return [_facts(reading), _counts(cases), _Block("Notes", cases.attrs["notes"])]


def _contents(file: CaseFile, regions: list[Region]) -> list[str | _Block]:
    """What else the file holds: its regions, its other labels and its columns of numbers."""
    blocks: list[str | _Block] = []
    if names := [region.name for region in regions if region.name]:
        blocks.append(_Block(f"Regions ({len(names):,})", [listed(names, MOST_NAMES)]))
    naming = {column for region in regions for column in region.columns}
    labels = []
    for column, found in file.index.names.items():
        if len(found) > 1 and column not in naming:
            values = [name for _, name in found.values()]
            labels.append(f"{column.strip()}: {listed(values, _MOST_LABELS)}")
    blocks.append(_Block("Other labels (--where COLUMN=VALUE)", labels))
    if numbers := file.index.columns.numbers:
        blocks.append(_Block("Columns of numbers (--count-column)", [listed(numbers, MOST_NAMES)]))
    return blocks


def _facts(reading: Reading) -> str:
    """What was decided, a fact to a line, each with the flags that would change it."""
    flags = FLAGS | {fact: _FLAGS_OF_OPTIONS[name] for fact, name in reading.changed_by.items()}
    lines = ["Reading [and the options that would change it]"]
    for fact in FACTS:
        if decided := reading.facts.get(fact):
            hint = f"  [{flags[fact]}]" if fact in flags else ""
            lines.append(f"  {fact:<15}{decided}{hint}")
    return "\n".join(lines)


def _counts(cases: pd.Series) -> str:
    """The first and last rows of a series, with the new cases beside the totals."""
    lines = []
    for day, total, new in zip(cases.index, cases, cases.diff(), strict=True):
        step = "" if pd.isna(new) else f" {new:>+12,.0f}"
        lines.append(f"  {day:%Y-%m-%d} {total:>14,.0f}{step}")
    if len(lines) > 2 * _ROWS_AT_EACH_END + 1:
        lines[_ROWS_AT_EACH_END:-_ROWS_AT_EACH_END] = ["  ..."]
    return "\n".join([f"Running totals and new cases, {cases.name}", *lines])


def _description(blocks: list[str | _Block], error: CaseFileError | None) -> _Description:
    description = _Description(_page(blocks, str), _page(blocks, as_flags))
    description.error = error
    return description


def _page(blocks: list[str | _Block], worded: Callable[[str], str]) -> str:
    """Set the blocks under one another, and leave out those with no paragraphs."""
    wrapper = textwrap.TextWrapper(
        width=_PAGE_WIDTH,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    texts = []
    for block in blocks:
        if isinstance(block, str):
            texts.append(block)
        elif block.paragraphs:
            paragraphs = [wrapper.fill(worded(paragraph)) for paragraph in block.paragraphs]
            texts.append("\n".join([block.title, *paragraphs]))
    return "\n\n".join(texts)
