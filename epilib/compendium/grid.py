"""Grids of the choices that a paper leaves open, and which of them an outcome turns on."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epilib.compendium.prose import day

_TIE_DECIMALS = 12  # so that rounding error never decides between two choices


def sweep(function: Callable[..., Any], **choices: Iterable) -> pd.Series | pd.DataFrame:
    """Call the function with every setting of the choices, given by name.

    Parameters
    ----------
    function : callable
        Takes one value of each choice, by keyword.
    **choices : iterable
        The values of each choice.

    Returns
    -------
    Series or DataFrame
        The results, indexed by the settings. It is a DataFrame if the function returns a dict.

    Examples
    --------
    >>> sweep(lambda lag, window: window > lag, lag=[7, 14], window=[10]).tolist()
    [True, False]
    """
    names = list(choices)
    settings = list(product(*choices.values()))
    if not settings or not names:
        raise ValueError("give one choice or more, each with one value or more")
    results = [function(**dict(zip(names, setting, strict=True))) for setting in settings]
    index = pd.MultiIndex.from_tuples(settings, names=names)
    index = index if len(names) > 1 else index.get_level_values(0)
    if isinstance(results[0], dict):
        return pd.DataFrame(results, index=index)
    return pd.Series(results, index=index)


def shares_by_choice(holds: pd.Series) -> dict[str, pd.DataFrame]:
    """For each named choice that varies, the `share` that holds and the `settings` at each value.

    The choice that explains most of the outcomes comes first.
    """
    tables = {}
    for choice in filter(None, holds.index.names):
        values = holds.index.get_level_values(choice)
        in_order = values.inferred_type in ("integer", "floating", "datetime64")
        table = holds.groupby(values, sort=in_order, dropna=False, observed=True).agg(
            share="mean", settings="size"
        )
        if len(table) > 1:
            tables[str(choice).replace("_", " ")] = table
    return dict(sorted(tables.items(), key=lambda item: _unexplained(item[1])))


def turns_on(holds: object) -> str:
    """The choice that moves the outcome most, with its lowest and highest share; or nothing."""
    if not isinstance(holds, pd.Series) or holds.nunique() < 2:
        return ""
    tables = shares_by_choice(holds)
    for choice, table in tables.items():
        shares = table.share.to_numpy()
        if np.ptp(shares) > 0:
            ends = [f"{shares[i]:.0%} at {value_text(table.index[i])}" for i in _ends(shares)]
            return f"{choice}: {ends[0]}, {ends[1]}"
    return f"{' and '.join(tables)} together" if tables else ""


def value_text(value: object) -> str:
    """A choice's value as a reader should see it."""
    if isinstance(value, pd.Timestamp):
        return day(value)
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return f"{value:,g}"
    return str(value)


def _unexplained(table: pd.DataFrame) -> float:
    """The variance left among settings that share a value.

    It is per degree of freedom, so that a choice does not win just by having many values.
    """
    scatter = (table.settings * table.share * (1 - table.share)).sum()
    return round(scatter / max(table.settings.sum() - len(table), 1), _TIE_DECIMALS)


def _ends(shares: np.ndarray) -> tuple[int, int]:
    """The places of a lowest and a highest share, in order, and as far apart as they can be."""
    lowest = np.flatnonzero(shares == shares.min())
    highest = np.flatnonzero(shares == shares.max())
    if highest[-1] - lowest[0] >= lowest[-1] - highest[0]:
        return lowest[0], highest[-1]
    return highest[0], lowest[-1]
