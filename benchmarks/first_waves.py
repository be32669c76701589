"""The series and dates of notebook 06's first waves."""

import pandas as pd

from epilib.datasets import pinned

YEAR = pinned.johns_hopkins().loc[:"2020-12-31"]
COUNTRIES = list(YEAR.columns[YEAR.loc["2020-08-31"] >= 10_000])
DATES = pd.date_range("2020-04-04", "2020-08-29", freq="14D")
