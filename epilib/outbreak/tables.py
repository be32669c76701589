"""A forecast's table, as a reader and a spreadsheet should get it."""

import re

import pandas as pd

BANDS = {0.5: "median", 0.25: "25%", 0.75: "75%", 0.025: "2.5%", 0.975: "97.5%"}


def bands(table: pd.DataFrame) -> pd.DataFrame:
    """From a hubverse table, the median and the ends of the 50% and 95% bands, a row a week."""
    wide = table.pivot(index="target_end_date", columns="output_type_id", values="value")
    return wide[list(BANDS)].rename(columns=BANDS).rename_axis(index="week ending", columns=None)


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The same, as a reader sees it."""
    text = bands(table).map("{:,.0f}".format)
    return text[["median"]].assign(
        **{"50% band": text["25%"] + " to " + text["75%"]},
        **{"95% band": text["2.5%"] + " to " + text["97.5%"]},
    )


def percent(chance: float) -> str:
    """The outermost quantiles are at 1% and 99%, and say nothing of what lies beyond."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def inert(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could take the text for the start of a formula."""
    return re.sub(r"(^|[;\t\r\n])\s*(?=[-+=@])", r"\g<0>'", text)


def for_csv(table: pd.DataFrame) -> pd.DataFrame:
    """The table as forecast.csv holds it."""
    names = {name: inert(name) for name in table.location.unique()}
    return table.assign(location=table.location.map(names), value=table.value.round(2))
