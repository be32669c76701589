"""Find a region's rows, and the columns that divide it into parts to be summed."""

import difflib
from dataclasses import dataclass, field

import pandas as pd

from epilib.cases.reading import (
    ASK_ENCODING,
    ASK_REGION,
    ASK_REGION_COLUMN,
    CaseFileError,
    Reading,
    listed,
    quoted,
)
from epilib.cases.table import Table, find_column
from epilib.cases.words import key, meaning, names_region

LEVELS = ["continent", "country", "state", "county"]


@dataclass(frozen=True)
class Region:
    """A region's rows. It has no name if no row names it."""

    rows: pd.DataFrame
    name: str | None = None
    parts: list[str] = field(default_factory=list)


def find_region(table: Table, is_data: pd.Series, reading: Reading) -> Region:
    """The rows of the region asked for, or of the only one. `is_data` marks what is no note."""
    cells, region = table.cells, reading.region
    places = _place_columns(table, is_data, reading)
    if places and not table.across:
        cells = _unmerged(cells, places[0], is_data)
    others = [column for column in table.labels if column not in places]
    names = {column: _names(cells[column][is_data]) for column in places + others}
    if region is not None:
        searched = places if reading.region_column else places + others
        if matches := _matches(region, searched, names, reading):
            for column, spellings in matches.items():
                if not table.across:
                    _check_misspelt(spellings[0], cells[column][is_data], reading)
            return _select(cells, matches, names, reading)
        if not any(names_region(column, region) for column in table.numbers):
            repeats = not table.across and cells[table.dates][is_data].duplicated().any()
            columns = [c for c in places if names[c]] or (others if repeats else [])
            if columns and (places or not reading.repeated):
                known = [spellings[0] for c in columns for spellings in names[c].values()]
                raise unknown_region(region, known, reading)
    for column in places:
        if len(names[column]) > 1:
            known = [spellings[0].strip() for spellings in names[column].values()]
            raise CaseFileError(f"The file has several regions, {listed(known)}: {ASK_REGION}.")
    named = [column for column in places if names[column]]
    if region is not None or not named:
        return Region(cells)
    column = max(named, key=lambda c: (not meaning(c).has("code"), _level(c) or 0))
    name = next(iter(names[column].values()))[0].strip()
    reading.facts["region"] = f"{name}, the only one in {quoted(column)}"
    return Region(cells, name)


def unknown_region(region: str, known: list[str], reading: Reading) -> CaseFileError:
    """An error that suggests the nearest names."""
    names, wanted = {key(name): name.strip() for name in known}, key(region)
    holding = [
        k for k in names if len(min(k, wanted, key=len)) > 3 and (wanted in k or k in wanted)
    ]
    turned = [k for k in names if sorted(k) == sorted(wanted)]  # 'South Korea', 'Korea, South'
    near = dict.fromkeys(turned + difflib.get_close_matches(wanted, names, n=3) + holding)
    offer = "The nearest names are" if near else "It has"
    guessed = reading.facts.get("encoding", "").startswith("cp") and not reading.encoding
    return CaseFileError(
        f"The file has no region {quoted(region)}. {offer} "
        f"{listed(names[k] for k in near or names)}: {ASK_REGION}"
        + (f"; if they look garbled, {ASK_ENCODING}." if guessed else ".")
    )


def _level(column: str) -> int | None:
    words = meaning(column)
    return next((i for i, role in enumerate(LEVELS) if words.is_place and words.has(role)), None)


def _place_columns(table: Table, is_data: pd.Series, reading: Reading) -> list[str]:
    """The columns that name places: countries first, then smaller ones, codes and continents."""
    if reading.region_column:
        if not (column := find_column(reading.region_column, table.labels)):
            raise CaseFileError(
                f"There is no column of regions {quoted(reading.region_column)} among "
                f"{listed(table.header, 8)}: {ASK_REGION_COLUMN}."
            )
        return [column]
    places = [column for column in table.labels if meaning(column).is_place]
    if table.across and not places and table.labels:
        labels = [meaning(cell) for cell in table.cells[table.labels[0]][is_data].unique()]
        if not any(label.is_cases for label in labels):
            return table.labels[:1]
    return sorted(places, key=lambda c: (_level(c) == 0, meaning(c).has("code"), _level(c) or 2))


def _unmerged(cells: pd.DataFrame, column: str, is_data: pd.Series) -> pd.DataFrame:
    """Fill in regions that are written only on their first row, as merged cells are."""
    sizes = _sizes(cells[column][is_data])
    if "" not in sizes.index or len(sizes) == 1 or sizes.drop("").max() > 1:
        return cells
    filled = cells[column].where(is_data & (cells[column] != "")).ffill().fillna("")
    return cells.assign(**{column: filled})


def _sizes(cells: pd.Series) -> pd.Series:
    """How many rows each value has, the most frequent first."""
    sizes = cells.value_counts()
    return sizes[sizes > 0]


def _names(cells: pd.Series) -> dict[str, list[str]]:
    """The spellings of each name in a column, the most frequent first."""
    names: dict[str, list[str]] = {}
    for cell in _sizes(cells).index:
        names.setdefault(key(cell), []).append(cell)
    names.pop("", None)
    return names


def _matches(
    region: str, columns: list[str], names: dict[str, dict[str, list[str]]], reading: Reading
) -> dict[str, list[str]]:
    """The region's spellings in its column; in one column each for 'Orange, California'."""
    if holders := [column for column in columns if key(region) in names[column]]:
        return {holders[0]: names[holders[0]][key(region)]}
    matches: dict[str, list[str]] = {}
    for piece in reversed(region.split(",")):
        holders = [c for c in dict.fromkeys([*columns, *names]) if key(piece) in names[c]]
        holders = [column for column in holders if column not in matches]
        if not holders or "," not in region:
            return {}
        matches = {holders[0]: names[holders[0]][key(piece)]} | matches
    return matches


def _select(
    cells: pd.DataFrame,
    matches: dict[str, list[str]],
    names: dict[str, dict[str, list[str]]],
    reading: Reading,
) -> Region:
    rows = cells
    for column, spellings in matches.items():
        rows = rows[rows[column].isin(spellings)]
    name = ", ".join(" ".join(spellings[0].split()) for spellings in matches.values())
    if rows.empty:
        raise CaseFileError(f"No row of the file is for {quoted(name)}: {ASK_REGION}.")
    reading.facts["region"] = f"{name}, in {listed(matches)}"
    column = max(matches, key=lambda c: _level(c) or 0)
    level, parts = _level(column), []
    for other in names:
        other_level = _level(other)
        if other in matches or level is None or not other_level:
            continue
        found = _names(rows[other])
        if (other_level, len(names[other])) > (level, len(names[column])):
            parts.append(other)
            if key(name) in found or key(name) not in names[other]:
                continue
            reading.repairs.append(
                f"{quoted(name)} was taken from {quoted(column)}, but is also in "
                f"{quoted(other)}: for that one, {ASK_REGION_COLUMN}."
            )
        elif len(found) > 1 and not meaning(other).has("code") and not reading.repeated:
            choices = [f"{name}, {spellings[0].strip()}" for spellings in found.values()]
            raise CaseFileError(
                f"Several places are called {quoted(name)}: {ASK_REGION} "
                f"as one of {listed(choices, 3)}."
            )
    return Region(rows, name, parts)


def _check_misspelt(name: str, cells: pd.Series, reading: Reading) -> None:
    """A nearly equal or empty name, on a row or two, may be a slip that loses those rows."""
    sizes = _sizes(cells)
    rare = [
        cell for cell in sizes.index[sizes <= min(2, sizes[name] / 5)] if key(cell) != key(name)
    ]
    if slips := difflib.get_close_matches(name, rare, cutoff=0.8) + [c for c in rare if not c]:
        reading.repairs.append(f"Rows for {listed(slips)} were not read as {quoted(name)}.")
