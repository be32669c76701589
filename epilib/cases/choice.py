"""Choose what to read: a region's rows, and the cases from among deaths, tests and rates."""

import difflib

import pandas as pd

from epilib.cases.cells import is_number
from epilib.cases.reading import CaseFileError, Reading, ask, listed
from epilib.cases.table import Table
from epilib.cases.words import find_name, key, meaning, names_region


def choose_region(
    table: Table, is_data: pd.Series, reading: Reading
) -> tuple[pd.DataFrame, str, list[str]]:
    """The region's rows, its name if they name it, and the columns that divide it into parts."""
    cells, region = table.cells, reading.region
    places = _place_columns(table, is_data, reading)
    if places and not table.across:
        cells = _unmerged(cells, places[0], is_data)
    data, others = cells[is_data], [column for column in table.labels if column not in places]
    names = {column: _names(data[column]) for column in places + others}
    if matches := _matches(region, places if reading.region_column else list(names), names):
        for column, spellings in matches.items():
            if not table.across:
                _check_misspelt(spellings[0], data[column], reading)
            cells = cells[cells[column].isin(spellings)]
        name = ", ".join(" ".join(spellings[0].split()) for spellings in matches.values())
        reading.facts["region"] = f"{name}, in {listed(matches)}"
        return cells, name, _parts(cells, name, list(matches), names, reading)
    named = [column for column in places if names[column]]
    if region and not any(names_region(column, region) for column in table.numbers):
        stacked = not (named or table.across) and data[table.dates].duplicated().any()
        if columns := named or (others if stacked and not reading.repeated else []):
            known = [spellings[0] for column in columns for spellings in names[column].values()]
            raise CaseFileError(_unknown_region(known, reading))
    for column in named:
        if len(known := [spellings[0].strip() for spellings in names[column].values()]) > 1:
            raise CaseFileError(f"The file has several regions, {listed(known)}: {ask('region')}.")
    if region or not named:
        return cells, "", []
    column = max(named, key=lambda c: (not meaning(c).has("code"), meaning(c).level))
    name = next(iter(names[column].values()))[0].strip()
    reading.facts["region"] = f"{name}, the only one in {listed(column)}"
    return cells, name, []


def _place_columns(table: Table, is_data: pd.Series, reading: Reading) -> list[str]:
    """The columns that name places: countries first, then smaller ones, codes and continents."""
    if reading.region_column:
        return [named_column("region_column", table.labels, table, reading)]
    places = {column: meaning(column) for column in table.labels if meaning(column).is_place}
    if table.across and not places and table.labels:
        first = table.cells[table.labels[0]][is_data].unique()
        return [] if any(meaning(cell).is_cases for cell in first) else table.labels[:1]
    ranks = {c: (w.has("continent"), w.has("code"), w.level or 2) for c, w in places.items()}
    return sorted(ranks, key=lambda column: ranks[column])


def _unmerged(cells: pd.DataFrame, column: str, is_data: pd.Series) -> pd.DataFrame:
    """Fill in regions that are written only on their first row, as merged cells are."""
    sizes = cells[column][is_data].value_counts()
    if not sizes.get("") or sizes.drop("").max() != 1:
        return cells
    filled = cells[column].where(is_data & (cells[column] != "")).ffill().fillna("")
    return cells.assign(**{column: filled})


def _names(cells: pd.Series) -> dict[str, list[str]]:
    """The spellings of each name in a column, the most frequent first."""
    names: dict[str, list[str]] = {}
    for cell, size in cells.value_counts().items():
        if size and key(cell):
            names.setdefault(key(cell), []).append(cell)
    return names


def _matches(region: str, columns: list[str], names: dict[str, dict]) -> dict[str, list[str]]:
    """The region's spellings in its column; in one column each for 'Orange, California'."""
    if holders := [column for column in columns if key(region) in names[column]]:
        return {holders[0]: names[holders[0]][key(region)]}
    matches: dict[str, list[str]] = {}
    for piece in reversed(region.split(",")):
        holders = [c for c in names if key(piece) in names[c] and c not in matches]
        if not holders or "," not in region:
            return {}
        matches = {holders[0]: names[holders[0]][key(piece)]} | matches
    return matches


def _parts(
    rows: pd.DataFrame, name: str, columns: list[str], names: dict[str, dict], reading: Reading
) -> list[str]:
    """The columns of places within the region. A larger place must be the same on every row."""
    column, parts = max(columns, key=lambda c: meaning(c).level), []
    level = meaning(column).level
    for other in [c for c in names if level and meaning(c).level and c not in columns]:
        found = _names(rows[other])
        if (meaning(other).level, len(names[other])) > (level, len(names[column])):
            parts.append(other)
            if key(name) in names[other] and key(name) not in found:
                reading.warn(
                    f"{listed(name)} was taken from {listed(column)}, but is also in "
                    f"{listed(other)}: for that one, {ask('region_column')}."
                )
        elif len(found) > 1 and not meaning(other).has("code") and not reading.repeated:
            choices = [f"{name}, {spellings[0].strip()}" for spellings in found.values()]
            raise CaseFileError(
                f"Several places have that name: {ask('region')} as one of {listed(choices, 3)}."
            )
    return parts


def _check_misspelt(name: str, cells: pd.Series, reading: Reading) -> None:
    """A nearly equal or empty name, on a row or two, may be a slip that loses those rows."""
    sizes = cells.value_counts()
    rare = [
        c for c in sizes.index[sizes.between(1, min(2, sizes[name] / 5))] if key(c) != key(name)
    ]
    if slips := difflib.get_close_matches(name, rare, cutoff=0.8) + [c for c in rare if not c]:
        reading.warn(f"Rows for {listed(slips)} were not read as {listed(name)}.")


def _unknown_region(known: list[str], reading: Reading) -> str:
    names, wanted = {key(name): name.strip() for name in known}, key(reading.region)
    turned = [k for k in names if sorted(k) == sorted(wanted)]  # 'South Korea', 'Korea, South'
    holding = [k for k in names if min(len(k), len(wanted)) > 3 and (wanted in k or k in wanted)]
    near = dict.fromkeys(turned + difflib.get_close_matches(wanted, names, n=3) + holding)
    offer = "The nearest names are" if near else "It has"
    guessed = reading.facts.get("encoding", "").startswith("cp") and not reading.encoding
    return (
        f"The file has no region {listed(reading.region)}. {offer} "
        f"{listed(names[k] for k in near or names)}: {ask('region')}"
        + (f"; if they look garbled, {ask('encoding')}." if guessed else ".")
    )


def named_column(option: str, columns: list[str], table: Table, reading: Reading) -> str:
    """The one of `columns` that an option names."""
    if column := find_name(name := getattr(reading, option), columns):
        return column
    raise CaseFileError(
        f"There is no column of {option.removesuffix('_column')}s {listed(name)} among "
        f"{listed(table.header, 8)}: {ask(option)}."
    )


def _likeliest(names: list[str], reading: Reading) -> list[str]:
    """The names that say 'cases' most plainly; of those, totals, since they hold the past too."""
    order = [False, None, True] if reading.cumulative is False else [True, None, False]
    words = {name: meaning(name) for name in names if meaning(name).is_count}
    ranks = {
        n: (bool(w.rest) or not w.is_cases, w.is_cases and not w.has("case"))
        for n, w in words.items()
    }
    best = [name for name in ranks if ranks[name] == min(ranks.values())]
    if len({words[name].rest for name in best}) > 1:
        return best  # a vague name does not beat another by announcing totals
    kind = min((words[name].cumulative for name in best), key=order.index, default=None)
    return [name for name in best if words[name].cumulative == kind]


def choose_measure(rows: pd.DataFrame, table: Table, reading: Reading) -> tuple[pd.DataFrame, str]:
    """Where a column says what each row counts, the rows of cases, and their label."""
    stacked = table.across or rows[table.dates].duplicated().any()
    for column in [c for c in table.labels if not meaning(c).is_place]:
        cells = [cell for cell in rows[column].unique() if key(cell)]
        if len(cells) > 100 or rows[column].isin(cells).mean() < 0.5:
            continue
        values = list({key(cell): cell.strip() for cell in cells}.values())
        measures = [value for value in values if meaning(value).has("case", "positive", "other")]
        has_cases = stacked and any(meaning(value).is_cases for value in values)
        enough = len(measures) >= len(values) / (2 if stacked else 1)
        if not (enough and (has_cases or meaning(column).has("indicator"))):
            continue
        named = find_name(reading.count_column, values)
        if len(chosen := [named] if named else _likeliest(values, reading)) != 1:
            raise CaseFileError(
                f"The rows count {listed(sorted(values))}, and no one of these is plainly the "
                f"cases: {ask('count_column')} as one of them."
            )
        if len(values) > 1 and not stacked:
            reading.warn(f"Only the rows of {listed(chosen)} were read.")
        reading.facts["measure"] = f"{chosen[0]}, in {listed(column)}"
        return rows[rows[column].isin([c for c in cells if key(c) == key(chosen[0])])], chosen[0]
    return rows, ""


def choose_column(
    table: Table, rows: pd.Index, by_rows: bool, measure: str, reading: Reading
) -> tuple[str, str]:
    """The column of cases, and the region if the column names it (`by_rows`: the rows do)."""
    region = "" if by_rows else reading.region
    own = [column for column in table.numbers if names_region(column, region)]
    if reading.count_column and key(reading.count_column) != key(measure):
        column = named_column("count_column", table.numbers, table, reading)
        return column, region if column in own else ""
    if exact := [column for column in own if key(column) == key(region)]:
        own = exact
    cells = table.load(
        rows, own or [c for c in table.numbers if not meaning(c).has("other")] or table.dates
    )
    filled = [c for c in table.numbers if c in cells and any(map(is_number, cells[c].unique()))]
    unnamed = [c for c in filled if c.startswith("column ")]
    unknown = [c for c in filled if meaning(c).rest and not meaning(c).has("other", "date", "week")]
    unknown = [c for c in unknown if c not in unnamed]
    if not (chosen := exact or _likeliest(filled, reading) or unknown or unnamed):
        raise CaseFileError(
            f"No column holds numbers of cases{' for this region' if by_rows or own else ''} "
            f"among {listed(table.header, 8)}: {ask('count_column')}."
        )
    vague = [column for column in chosen if column in unknown]
    plain = any(meaning(c).is_cases and not meaning(c).rest for c in chosen)
    several = len({meaning(column).rest for column in unknown}) > 1
    if not (plain or by_rows or own) and (several or not all(meaning(c).is_count for c in vague)):
        otherwise = f"If no column is a region, {ask('count_column')}."
        if region:
            raise CaseFileError(f"{_unknown_region(unknown, reading)} {otherwise}")
        if len(unknown) > 1:
            raise CaseFileError(f"The columns are {listed(unknown)}: {ask('region')}. {otherwise}")
        return chosen[0], chosen[0]
    if len(chosen) > 1 and (vague or any(not cells[c].equals(cells[chosen[0]]) for c in chosen)):
        raise CaseFileError(f"Any of {listed(chosen)} may hold the cases: {ask('count_column')}.")
    if vague and not own:
        reading.warn(f"{listed(vague)} was taken for the cases: if not, {ask('count_column')}.")
    return chosen[0], (chosen[0].strip() if exact else region) if own else ""
