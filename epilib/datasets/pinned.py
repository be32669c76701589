"""The pinned data, as running totals. See data/README.md."""

from difflib import get_close_matches
from pathlib import Path

import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
JOHNS_HOPKINS = _DATA / "time_series_covid19_confirmed_global.csv"
WHO = _DATA / "who_belarus_china_italy_2020.csv"
COLLECTIONS = ("germany", "short_outbreaks", "british_measles")


def johns_hopkins() -> pd.DataFrame:
    """Read Johns Hopkins' confirmed cases of COVID-19, with each country's provinces summed.

    Returns
    -------
    pandas.DataFrame
        Running totals, with one row per day and one column per country.

    Examples
    --------
    >>> int(johns_hopkins().loc["2020-08-31", "Italy"])
    269214
    """
    table = pd.read_csv(JOHNS_HOPKINS, index_col="Country/Region")
    table = table.drop(columns=["Province/State", "Lat", "Long"])
    dates = pd.to_datetime(table.columns, format="%m/%d/%y").rename("date")
    countries = table.index.rename(None)
    by_province = pd.DataFrame(table.to_numpy(float), index=countries, columns=dates)
    return by_province.groupby(level=0).sum().T


def country(name: str) -> pd.Series:
    """Read one country's confirmed cases, from `johns_hopkins`.

    Parameters
    ----------
    name : str
        The country, as Johns Hopkins names it. Capitals do not matter.

    Returns
    -------
    pandas.Series
        Running totals, with one row per day.

    Examples
    --------
    >>> country("belarus").name
    'Belarus'
    """
    countries = johns_hopkins()
    spellings = {spelling.casefold(): spelling for spelling in countries}
    wanted = str(name).strip().casefold()
    if wanted in spellings:
        return countries[spellings[wanted]]
    near = [spellings[match] for match in get_close_matches(wanted, spellings)]
    remedy = f"Did you mean {' or '.join(map(repr, near))}?" if near else "Check its English name."
    raise ValueError(f"the pinned data have no country {name!r}. {remedy}")


def who(country: str) -> pd.DataFrame:
    """Read the World Health Organization's reports of COVID-19 in 2020.

    Parameters
    ----------
    country : str
        "Belarus", "China" or "Italy".

    Returns
    -------
    pandas.DataFrame
        The running totals `cases` and `deaths`, with one row per day.

    Examples
    --------
    >>> int(who("Belarus").cases["2020-06-14"])
    53241
    """
    table = pd.read_csv(WHO, index_col="Date_reported", parse_dates=True).rename_axis("date")
    if country not in set(table.Country):
        raise ValueError(f"the pinned WHO data hold Belarus, China and Italy, not {country!r}")
    totals = table.loc[table.Country == country, ["Cumulative_cases", "Cumulative_deaths"]]
    return totals.set_axis(["cases", "deaths"], axis="columns").astype(float)


def diseases(collection: str) -> dict[str, pd.DataFrame]:
    """Read the data sets of one collection of other diseases.

    Parameters
    ----------
    collection : str
        One of `COLLECTIONS`.

    Returns
    -------
    dict of str to pandas.DataFrame
        The sets by name. Each holds running totals, with one column per place and daily or weekly
        rows. The first row is a total of 0, a day or a week before the first count.

    Examples
    --------
    >>> measles = diseases("british_measles")
    >>> {float(totals.iloc[0].sum()) for totals in measles.values()}
    {0.0}
    """
    if collection not in COLLECTIONS:
        raise ValueError(f"the pinned collections are {', '.join(COLLECTIONS)}, not {collection!r}")
    table = pd.read_csv(_DATA / f"{collection}.csv", parse_dates=["date"])
    sets = {}
    for name, rows in table.groupby("set", sort=False):
        new_cases = rows.pivot(index="date", columns="place", values="cases").astype(float)
        first_date = new_cases.index[0]
        period = new_cases.index[1] - first_date
        new_cases.loc[first_date - period] = 0.0
        sets[name] = new_cases.sort_index().cumsum().rename_axis(columns=None)
    return sets
