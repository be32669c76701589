"""The two pinned sources, as running totals with a row a day. See data/README.md."""

from pathlib import Path

import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
JOHNS_HOPKINS = _DATA / "time_series_covid19_confirmed_global.csv"
WHO = _DATA / "who_belarus_china_italy_2020.csv"


def johns_hopkins() -> pd.DataFrame:
    """Confirmed cases, a column a country, with provinces summed."""
    table = pd.read_csv(JOHNS_HOPKINS, index_col="Country/Region").iloc[:, 3:]
    dates = pd.to_datetime(table.columns, format="%m/%d/%y").rename("date")
    totals = pd.DataFrame(table.to_numpy(float), index=table.index.rename(None), columns=dates)
    return totals.groupby(level=0).sum().T


def who(country: str) -> pd.DataFrame:
    """The columns `cases` and `deaths` in 2020, for Belarus, China or Italy."""
    table = pd.read_csv(WHO, index_col="Date_reported", parse_dates=True).rename_axis("date")
    if country not in set(table.Country):
        raise ValueError(f"the pinned WHO data hold Belarus, China and Italy, not {country!r}")
    totals = table.loc[table.Country == country, ["Cumulative_cases", "Cumulative_deaths"]]
    return totals.set_axis(["cases", "deaths"], axis="columns").astype(float)
