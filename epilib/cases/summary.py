"""`describe`: the text of `epilib inspect`, which says how a file would be read."""

import os
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd

from epilib.cases.files import read_grids
from epilib.cases.reader import FACTS, CaseFile
from epilib.cases.record import CaseFileError, Reading, listed
from epilib.cases.table import find_table

MOST_NAMES = 60
NEEDS = "It cannot be read yet"
# The options that would change each fact.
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


def describe(path: str | os.PathLike[str], region: str | None = None, **options: Any) -> str:
    """What `read_cases` would read and why, or what it needs to be told, and what else is there."""
    reading = Reading.of(region=region, **options)
    try:
        file = CaseFile(Path(path), reading)
    except CaseFileError as error:
        header = find_table(read_grids(Path(path), reading), reading).header
        columns = _block("Columns", [listed(header, MOST_NAMES)])
        return "\n\n".join([_facts(reading.facts), _block(NEEDS, [str(error)]), columns])
    blocks, regions, reading = [], [], file.reading
    try:
        regions = file.regions
        several, reading = len(regions) > 1 and not reading.region, reading.branch()
        cases = file.series(regions[0] if several else file.index.find(reading), reading)
        if several:
            blocks = ["The file has several regions: choose one with --region. This is the first."]
        blocks += [_facts(cases.attrs["reading"]), _counts(cases)]
        blocks.append(_block("Notes", cases.attrs["notes"]))
    except CaseFileError as error:
        blocks += [_facts(reading.facts), _block(NEEDS, [str(error)])]
    if names := [each.name for each in regions if each.name]:
        blocks.append(_block(f"Regions ({len(names):,})", [listed(names, MOST_NAMES)]))
    naming = {column for each in regions for column in each.columns}
    labels = [
        f"{column.strip()}: {listed((name for _, name in found.values()), 12)}"
        for column, found in file.index.names.items()
        if len(found) > 1 and column not in naming
    ]
    blocks.append(_block("Other labels (--where COLUMN=VALUE)", labels))
    if numbers := file.index.columns.numbers:
        blocks.append(_block("Columns of numbers (--count-column)", [listed(numbers, MOST_NAMES)]))
    return "\n\n".join(filter(None, blocks))


def _facts(facts: dict[str, str]) -> str:
    flags = dict(FLAGS)
    if "weeks" in (order := facts.get("date order", "")):
        flags["date order"] = "--calendar"
    elif "day first" in order or "month first" in order:
        flags["date order"] = "--dayfirst, --no-dayfirst"
    if "on their dates" in facts.get("period", ""):
        flags["period"] = "--dated-by"
    lines = [
        f"  {fact:<15}{facts[fact]}" + (f"  [{flags[fact]}]" if fact in flags else "")
        for fact in FACTS
        if facts.get(fact)
    ]
    return "\n".join(["Reading [and the options that would change it]", *lines])


def _counts(cases: pd.Series) -> str:
    new = cases.diff()
    lines = [
        f"  {day:%Y-%m-%d} {total:>14,.0f}" + ("" if pd.isna(step) else f" {step:>+12,.0f}")
        for day, total, step in zip(cases.index, cases, new, strict=True)
    ]
    shown = [*lines[:3], "  ...", *lines[-3:]] if len(lines) > 7 else lines
    return "\n".join([f"Running totals and new cases, {cases.name}", *shown])


def _block(title: str, paragraphs: list[str]) -> str:
    wrapper = textwrap.TextWrapper(
        100, "  ", "    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join([title, *map(wrapper.fill, paragraphs)]) if paragraphs else ""
