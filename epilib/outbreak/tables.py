"""A forecast's table, as a reader, a spreadsheet and a later date should get it."""

import re

import numpy as np
import pandas as pd

from epilib._messages import as_flags
from epilib.forecasting.scores import LEVELS

BANDS = {0.5: "median", 0.25: "25%", 0.75: "75%", 0.025: "2.5%", 0.975: "97.5%"}
WEEK = pd.Timedelta(weeks=1)
WEEKS = 4  # that a page shows, and that a hub asks for

_CELL_THAT_STARTS_A_FORMULA = re.compile(r"(^|[;\t\r\n])\s*(?=[-+=@])")


def bands(table: pd.DataFrame) -> pd.DataFrame:
    """Take the median and the ends of the 50% and 95% bands from a forecast.

    Parameters
    ----------
    table
        One region's forecast, as `epilib.forecast` gives it.

    Returns
    -------
    pandas.DataFrame
        One row per week, and one column for each name in `BANDS`.
    """
    wide = table.pivot(index="target_end_date", columns="output_type_id", values="value")
    wide = wide[list(BANDS)].rename(columns=BANDS)
    return wide.rename_axis(index="week ending", columns=None)


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Return `bands(table)` as text, with each band in one column, such as "302 to 542"."""
    text = bands(table).map("{:,.0f}".format)
    words = text[["median"]].copy()
    words["50% band"] = text["25%"] + " to " + text["75%"]
    words["95% band"] = text["2.5%"] + " to " + text["97.5%"]
    return words


def four_weeks_after(table: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Take the four weeks after a day from a forecast that was made on that day or earlier.

    Parameters
    ----------
    table
        One region's forecast, which must reach four weeks beyond the day.
    day
        The new reference date. If it is not a whole number of weeks after the forecast's own,
        each quantile is interpolated between two horizons.

    Returns
    -------
    pandas.DataFrame
        A forecast with that reference date, and the horizons 1 to 4.
    """
    delay = day - table["reference_date"].iloc[0]
    first_weeks = table.iloc[: WEEKS * len(LEVELS)]
    if not delay:
        return first_weeks
    by_level = table["value"].to_numpy().reshape(-1, len(LEVELS)).T
    weeks_made = np.arange(by_level.shape[1])
    weeks_wanted = np.arange(WEEKS) + delay / WEEK
    values = np.array([np.interp(weeks_wanted, weeks_made, level) for level in by_level])
    return first_weeks.assign(
        reference_date=first_weeks["reference_date"] + delay,
        target_end_date=first_weeks["target_end_date"] + delay,
        value=values.T.ravel(),
    )


def percent(chance: float) -> str:
    """Put a chance into words. The outermost quantiles say nothing of what lies beyond them.

    Examples
    --------
    >>> percent(0.347), percent(0.0), percent(0.999)
    ('35%', 'under 1%', 'over 99%')
    """
    if chance < LEVELS[0]:
        return f"under {LEVELS[0]:.0%}"
    if chance > LEVELS[-1]:
        return f"over {LEVELS[-1]:.0%}"
    return f"{chance:.0%}"


def sentence(reason: object) -> str:
    """Make a sentence of an error's text, with its remedy as a flag.

    Examples
    --------
    >>> sentence("the series is too short")
    'The series is too short.'
    """
    text = as_flags(reason).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


def inert(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could take the text for the start of a formula.

    Examples
    --------
    >>> print(inert("=1+1"))
    '=1+1
    """
    return _CELL_THAT_STARTS_A_FORMULA.sub(r"\g<0>'", text)


def for_csv(table: pd.DataFrame) -> pd.DataFrame:
    """Return a forecast as `forecast.csv` holds it: with inert names, and to two decimals."""
    names = {name: inert(name) for name in table.location.unique()}
    return table.assign(location=table.location.map(names), value=table.value.round(2))
