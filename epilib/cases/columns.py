"""Choose the cases from among deaths, tests, rates and the like, in columns or in rows."""

import pandas as pd

from epilib.cases.numbers import is_number
from epilib.cases.reading import (
    ASK_COUNT_COLUMN,
    ASK_REGION,
    CaseFileError,
    Reading,
    listed,
    quoted,
)
from epilib.cases.regions import unknown_region
from epilib.cases.table import Table, find_column
from epilib.cases.words import key, meaning, names_region


def likeliest(names: list[str], reading: Reading) -> list[str]:
    """The names that say 'cases' most plainly; of those, totals, since they hold the past too."""

    def rank(name: str) -> tuple[bool, bool, int]:
        words = meaning(name)
        order = [False, None, True] if reading.cumulative is False else [True, None, False]
        vague = bool(words.rest) or not words.is_cases
        return vague, words.is_cases and not words.has("case"), order.index(words.cumulative)

    names = [name for name in names if meaning(name).is_cases or meaning(name).is_amount]
    best = min(map(rank, names), default=None)
    # A vague name does not beat another vague one by announcing totals.
    rests = {meaning(name).rest for name in names if best and rank(name)[:2] == best[:2]}
    depth = 2 if len(rests) > 1 else 3
    return [name for name in names if best and rank(name)[:depth] == best[:depth]]


def keep_cases_rows(
    rows: pd.DataFrame, labels: list[str], stacked: bool, reading: Reading
) -> tuple[pd.DataFrame, str]:
    """Where a column says what each row counts, the rows of cases, and their label.

    Such a column is known by its header or, if a date has several rows (`stacked`), by its cells.
    """
    for column in labels:
        cells = [cell for cell in rows[column].unique() if key(cell)]
        if meaning(column).is_place or len(cells) > 100 or rows[column].isin(cells).mean() < 0.5:
            continue
        values = list({key(cell): cell.strip() for cell in cells}.values())
        measures = [value for value in values if meaning(value).has("case", "positive", "other")]
        has_cases = stacked and any(meaning(value).is_cases for value in values)
        enough = len(measures) >= len(values) / (2 if stacked else 1)
        if not (enough and (has_cases or meaning(column).has("indicator"))):
            continue
        named = find_column(reading.count_column, values) if reading.count_column else None
        chosen = [named] if named else likeliest(values, reading)
        if len(chosen) != 1:
            raise CaseFileError(
                f"The rows count {listed(sorted(values))}, and no one of these is plainly the "
                f"cases: {ASK_COUNT_COLUMN} as one of them."
            )
        spellings = [cell for cell in cells if key(cell) == key(chosen[0])]
        if len(values) > 1 and not stacked:
            reading.repairs.append(f"Only the rows of {quoted(chosen[0])} were read.")
        reading.facts["measure"] = f"{chosen[0]}, in {quoted(column)}"
        return rows[rows[column].isin(spellings)], chosen[0]
    return rows, ""


def choose_column(
    table: Table, rows: pd.DataFrame, by_rows: bool, measure: str, reading: Reading
) -> tuple[str, str | None]:
    """The column of cases, and the region if the column names it (`by_rows`: the rows do)."""
    region = None if by_rows else reading.region
    own = [column for column in table.numbers if region and names_region(column, region)]
    exact = [column for column in own if key(column) == key(region or "")]
    if reading.count_column and key(reading.count_column) != key(measure):
        if column := find_column(reading.count_column, table.numbers):
            return column, region if column in own else None
        raise CaseFileError(
            f"There is no column of numbers {quoted(reading.count_column)} among "
            f"{listed(table.header, 8)}: {ASK_COUNT_COLUMN}."
        )
    filled = [c for c in own or table.numbers if any(map(is_number, rows[c].unique()))]
    unknown = [c for c in filled if meaning(c).rest and not meaning(c).has("other", "date", "week")]
    unnamed = [c for c in filled if c.startswith("column ")]
    unknown = [c for c in unknown if c not in unnamed]
    chosen = exact or likeliest(filled, reading) or unknown or unnamed
    if all(rows[column].equals(rows[chosen[0]]) for column in chosen) and not set(chosen) & set(
        unknown
    ):
        chosen = chosen[:1]
    if not chosen:
        raise CaseFileError(
            f"No column holds numbers of cases{' for this region' if by_rows or own else ''} "
            f"among {listed(table.header, 8)}: {ASK_COUNT_COLUMN}."
        )
    vague = [c for c in chosen if c in unknown]
    plain = any(meaning(c).is_cases and not meaning(c).rest for c in chosen)
    by_columns = len({meaning(c).rest for c in unknown}) > 1 or not all(
        meaning(c).is_cases or meaning(c).is_amount for c in vague
    )
    if by_columns and not (plain or by_rows or own):
        if region:
            error = unknown_region(region, unknown, reading)
            raise CaseFileError(f"{error} If no column is a region, {ASK_COUNT_COLUMN}.")
        if len(unknown) > 1:
            raise CaseFileError(
                f"Any of the columns {listed(unknown)} may hold the cases: if they are regions, "
                f"{ASK_REGION}; if not, {ASK_COUNT_COLUMN}."
            )
        return chosen[0], chosen[0]
    if len(chosen) > 1:
        raise CaseFileError(
            f"Any of the columns {listed(chosen)} may hold the cases: {ASK_COUNT_COLUMN}."
        )
    if vague and not own:
        reading.repairs.append(
            f"The column {quoted(chosen[0])} was taken for the cases: if not, {ASK_COUNT_COLUMN}."
        )
    return chosen[0], (chosen[0].strip() if exact else region) if own else None
