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
    """Confirmed cases, a column a country, with provinces summed."""
    table = pd.read_csv(JOHNS_HOPKINS, index_col="Country/Region").iloc[:, 3:]
    dates = pd.to_datetime(table.columns, format="%m/%d/%y").rename("date")
    totals = pd.DataFrame(table.to_numpy(float), index=table.index.rename(None), columns=dates)
    return totals.groupby(level=0).sum().T


def country(name: str) -> pd.Series:
    """One country's confirmed cases, from `johns_hopkins`. Capitals do not matter."""
    countries = johns_hopkins()
    spellings = {spelling.casefold(): spelling for spelling in countries}
    wanted = str(name).strip().casefold()
    if wanted in spellings:
        return countries[spellings[wanted]]
    near = [spellings[match] for match in get_close_matches(wanted, spellings)]
    remedy = f"Did you mean {' or '.join(map(repr, near))}?" if near else "Check its English name."
    raise ValueError(f"the pinned data have no country {name!r}. {remedy}")


def who(country: str) -> pd.DataFrame:
    """The columns `cases` and `deaths` in 2020, for Belarus, China or Italy."""
    table = pd.read_csv(WHO, index_col="Date_reported", parse_dates=True).rename_axis("date")
    if country not in set(table.Country):
        raise ValueError(f"the pinned WHO data hold Belarus, China and Italy, not {country!r}")
    totals = table.loc[table.Country == country, ["Cumulative_cases", "Cumulative_deaths"]]
    return totals.set_axis(["cases", "deaths"], axis="columns").astype(float)


def diseases(collection: str) -> dict[str, pd.DataFrame]:
    """The sets of one of `COLLECTIONS` by name, with a column a place, and daily or weekly rows.

    The first row is a total of 0, a day or a week before the first count.
    """
    if collection not in COLLECTIONS:
        raise ValueError(f"the pinned collections are {', '.join(COLLECTIONS)}, not {collection!r}")
    table = pd.read_csv(_DATA / f"{collection}.csv", parse_dates=["date"])
    sets = {}
    for name, rows in table.groupby("set", sort=False):
        new = rows.pivot(index="date", columns="place", values="cases").astype(float)
        first, second = new.index[:2]
        new.loc[first - (second - first)] = 0.0
        sets[name] = new.sort_index().cumsum().rename_axis(columns=None)
    return sets
