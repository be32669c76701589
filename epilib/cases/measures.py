"""For stage 5: files in which a column such as `indicator` says what each row counts."""

import numpy as np

from epilib.cases.cells import is_missing
from epilib.cases.columns import Columns
from epilib.cases.count_column import likeliest
from epilib.cases.periods import Periods
from epilib.cases.record import MOST_CHOICES, CaseFileError, Reading, ask, listed
from epilib.cases.regions import matching
from epilib.cases.words import find_name, meaning, names_measure

_MOST_MEASURES = 100  # a column with more values holds names or remarks


def rows_of_cases(
    columns: Columns, periods: Periods, rows: np.ndarray, parts: list[str], reading: Reading
) -> tuple[np.ndarray, str]:
    """Where a column says what each row counts, the rows of cases, and what it calls them."""
    measure = ""
    for column, labels in columns.labels.items():
        words = meaning(column)
        if column in columns.units or words.is_place or words.has("code"):
            continue
        found = {code: name for code, name in labels.on(rows).items() if not is_missing(name)}
        values = list(found.values())
        if len(values) > _MOST_MEASURES or not any(map(names_measure, values)):
            continue
        if find_name(column, reading.where):
            if not words.has("indicator") and not any(meaning(value).is_cases for value in values):
                continue
            measure = " + ".join(values)
        else:
            slots = columns.groups(rows, [*periods.columns, *parts]).max() + 1
            are_stacked = bool(columns.spread) or slots < len(rows)
            mostly_labelled = 2 * len(labels.rows_with(list(found), rows)) >= len(rows)
            if not mostly_labelled or not _are_measures(column, values, are_stacked):
                continue
            measure = _choose_measure(column, values, are_stacked, reading)
            rows = labels.rows_with(matching(measure, found), rows)
        reading.facts["measure"] = f"{measure}, in {listed(column)}"
    return rows, measure


def _are_measures(column: str, values: list[str], are_stacked: bool) -> bool:
    """Whether a column's values say what is counted. Stacked rows share their date and part."""
    if meaning(column).has("disease") and any(meaning(value).rest for value in values):
        return False  # 'Hepatitis A, confirmed' is no plainer a count than 'Mumps'
    fewest = len(values) / 2 if are_stacked else len(values)
    if sum(map(names_measure, values)) < fewest:
        return False
    has_cases = any(meaning(value).is_cases for value in values) or _has_bare_total(values)
    return (are_stacked and has_cases) or meaning(column).has("indicator")


def _has_bare_total(values: list[str]) -> bool:
    """Whether the values are like 'total', 'recovered' and 'died', where the first is no sum."""
    words = [meaning(value) for value in values]
    all_known = all(not each.rest and (each.is_amount or each.has("other")) for each in words)
    return all_known and any(each.is_amount for each in words)


def _choose_measure(column: str, values: list[str], are_stacked: bool, reading: Reading) -> str:
    """The value that stands for the cases."""
    if len(reading.count_column) == 1 and (named := find_name(reading.count_column[0], values)):
        return named
    classes = [
        value for value in values if meaning(value).has("class") and not meaning(value).has("other")
    ]
    chosen = likeliest(values, reading) or classes
    if len(chosen) != 1:
        raise CaseFileError(
            "The rows count {values}, and {verdict}: to read one, {name_it} as that, "
            "or {select} for {column}.",
            values=listed(sorted(values), MOST_CHOICES),
            verdict="no one of these is plainly the cases"
            if chosen
            else "these seem to be no cases",
            name_it=ask("count_column"),
            select=ask("where"),
            column=listed(column),
        )
    others = [value for value in values if value not in chosen]
    some_unknown = any(not meaning(value).has("case", "other") for value in others)
    is_doubtful = classes or some_unknown or not meaning(chosen[0]).is_cases
    if is_doubtful or (len(values) > 1 and not are_stacked):
        reading.warn(
            "The rows of {value} in {column} were taken for the cases: if not, {remedy}.",
            value=listed(chosen),
            column=listed(column),
            remedy=ask("where"),
        )
    return chosen[0]


def diseases_on(columns: Columns, rows: np.ndarray) -> tuple[str, ...]:
    """What columns such as 'disease' or 'pathogen' say that these rows count."""
    holders = [labels for name, labels in columns.labels.items() if meaning(name).has("disease")]
    return tuple(sorted({name for labels in holders for name in labels.on(rows).values() if name}))


def targets_on(columns: Columns, rows: np.ndarray) -> tuple[str, ...]:
    """What a forecast hub's column 'target' says that these rows count."""
    column = find_name("target", columns.labels) or find_name("target_variable", columns.labels)
    if not column:
        return ()
    return tuple(sorted(name for name in columns.labels[column].on(rows).values() if name))
