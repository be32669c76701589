"""For stage 5: which of several columns holds the cases, and when the user must say."""

import numpy as np
import pandas as pd

from epilib._messages import Message
from epilib.cases.cells import is_count
from epilib.cases.columns import Columns, identifiers
from epilib.cases.record import (
    MOST_CHOICES,
    CaseFileError,
    Reading,
    SeveralRegionsError,
    ask,
    ask_region,
    listed,
)
from epilib.cases.table import is_unnamed
from epilib.cases.words import countries, key, meaning, names_region


def has_counts(cells: np.ndarray) -> bool:
    """Whether any of a column's cells holds a count."""
    if cells.dtype == object:
        return any(map(is_count, cells))
    return not np.isnan(cells).all()


def likeliest(names: list[str], reading: Reading) -> list[str]:
    """The names that say 'cases' most plainly; of those, totals, since they hold the past too.

    Examples
    --------
    >>> likeliest(["new_cases", "total_cases", "total_deaths", "value"], Reading())
    ['total_cases']
    """
    ranks = {name: _vagueness(name) for name in names if meaning(name).is_count}
    best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    if len({meaning(name).rest for name in best}) > 1:
        return best  # a vague name does not beat another by announcing totals
    preference = [False, None, True] if reading.cumulative is False else [True, None, False]
    for cumulative in preference:
        if chosen := [name for name in best if meaning(name).cumulative == cumulative]:
            return chosen
    return []


def _vagueness(name: str) -> tuple[bool, bool]:
    """Lowest for 'cases', then for 'positives', then for 'value' or 'dengue cases'."""
    words = meaning(name)
    says_more_or_less = bool(words.rest) or not words.is_cases
    says_only_positive = words.is_cases and not words.has("case")
    return says_more_or_less, says_only_positive


def choose_count(
    columns: Columns, rows: np.ndarray, by_rows: bool, reading: Reading
) -> tuple[str, str]:
    """Choose the column of cases.

    Parameters
    ----------
    columns : Columns
    rows : numpy.ndarray
        The region's rows.
    by_rows : bool
        Whether the rows name the region, so that no column does.
    reading : Reading

    Returns
    -------
    column : str
    region : str
        The region's name if the column bears it, or else ''.
    """
    region = "" if by_rows else reading.region
    own = [name for name in columns.cells if names_region(name, region)]
    exact = [name for name in own if key(name) == key(region)]
    candidates = exact or own or list(columns.cells)
    filled = [name for name in candidates if has_counts(columns.cells[name][rows])]
    vague = list(filter(_is_vague, filled))
    chosen = exact or likeliest(filled, reading) or vague or filled
    if not chosen and by_rows and any(map(has_counts, columns.cells.values())):
        raise CaseFileError("The file has no count for this region: fill in its rows.")
    if not chosen:
        raise CaseFileError(
            "No column holds numbers of cases{place} among {header}: {remedy}.",
            place=" for this region" if by_rows or own else "",
            header=listed(columns.header, MOST_CHOICES),
            remedy=ask("count_column"),
        )

    best = chosen[0]
    if not by_rows and not own and _may_be_a_region(chosen, vague, reading):
        region = best
        own = [best] if key(best) in countries() else []
    if not own and not meaning(best).is_cases:
        # Nothing says that a vague column is the cases, so it must be the only one left.
        chosen = vague if best in vague else chosen + _fuller(columns, rows, best, filled)
    _check_one_choice(columns, rows, best, chosen, vague)
    if own:
        return best, best.strip() if exact else region
    if best in vague:
        _doubt_leftover(best, columns, reading)
    elif vague and not reading.source:
        _doubt_rivals(best, vague, reading)
    return best, ""


def _is_vague(name: str) -> bool:
    """Whether a column has a header, and that says anything but a plain count."""
    if is_unnamed(name):
        return False
    return bool(meaning(name).rest) or not meaning(name).is_count


def _fuller(columns: Columns, rows: np.ndarray, best: str, filled: list[str]) -> list[str]:
    """The plain columns with far more counts than `best`, as beside a 'total' on the last row."""
    plain = [name for name in filled if not _is_vague(name)]
    sizes = {name: pd.notna(columns.cells[name][rows]).sum() for name in plain}
    size_of_best = sizes.get(best, len(rows))
    return [name for name in plain if sizes[name] > 2 * size_of_best]


def _check_one_choice(
    columns: Columns, rows: np.ndarray, best: str, chosen: list[str], vague: list[str]
) -> None:
    """Several columns may be chosen only if they are plain copies of one another."""
    for rival in chosen[1:]:
        cells = pd.Series(columns.cells[rival][rows])
        if rival in vague or not cells.equals(pd.Series(columns.cells[best][rows])):
            raise CaseFileError(
                "Any of {names} may hold the cases: {remedy}, "
                "once for each column if the cases come in parts.",
                names=listed(chosen, MOST_CHOICES),
                remedy=ask("count_column"),
            )


def _may_be_a_region(chosen: list[str], vague: list[str], reading: Reading) -> bool:
    """Whether a lone unknown header may name the region. Any of several must be asked for."""
    if any(meaning(name).is_cases and not meaning(name).rest for name in chosen):
        return False
    unknown = [name for name in vague if meaning(name).rest]
    are_several = len({meaning(name).rest for name in unknown}) > 1
    best_is_a_name = chosen[0] in unknown and not meaning(chosen[0]).is_count
    if not are_several and not best_is_a_name:
        return False
    if not reading.region and len(vague) == 1:
        return True

    template = "{problem} If no column is a region, {remedy}."
    remedy = ask("count_column")
    if reading.region:
        raise CaseFileError(template, problem=ask_region(unknown, reading), remedy=remedy)
    problem = Message(
        "The columns are {names}: {remedy}.",
        names=listed(vague, MOST_CHOICES),
        remedy=ask("region"),
    )
    if are_several:
        regions = [name.strip() for name in unknown]
        raise SeveralRegionsError(template, regions, problem=problem, remedy=remedy)
    raise CaseFileError(template, problem=problem, remedy=remedy)


def _doubt_leftover(name: str, columns: Columns, reading: Reading) -> None:
    """Warn of a column that was taken only because no other was left."""
    words = meaning(name)
    is_explained = words.has("illness") or (words.is_cases and words.has("date", "week"))
    if is_explained and not words.has("class"):
        return
    if ids := identifiers(columns):
        raise CaseFileError(
            "No header says cases: {remedy} as {name} if that holds them, "
            "or as {ids} if each row is a patient.",
            remedy=ask("count_column"),
            name=listed(name),
            ids=listed(ids[0]),
        )
    reading.warn(
        "{name} was taken for the cases: if not, {remedy}.",
        name=listed(name),
        remedy=ask("count_column"),
    )


def _doubt_rivals(name: str, vague: list[str], reading: Reading) -> None:
    """Warn if a column won without saying 'cases', or as COVID-19's beside another disease's."""
    beside_disease = "covid" in key(name) and any(meaning(each).has("illness") for each in vague)
    if beside_disease or not meaning(name).is_cases:
        reading.warn(
            "{name} was taken for the cases, and not {rivals}: if that is wrong, {remedy}.",
            name=listed(name),
            rivals=listed(vague, 3),
            remedy=ask("count_column"),
        )
