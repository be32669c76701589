"""The two figures of the overview: the papers' results reproduced, and the verdicts."""

import textwrap

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epilib.plots import style

_HEADROOM = 1.5  # times the highest report, which leaves room for the key
_TITLE_WIDTH = 28  # characters in a line of a notebook's title
# The colour and the hatching of each verdict, in the order of `claims.VERDICTS`.
_VERDICT_LOOKS = [
    (style.BLUE, ""),
    (style.SKY, ""),
    (style.YELLOW, ".."),
    (style.RED, "//"),
    (style.GREY, ""),
]


def reproduced(italy: pd.DataFrame, belarus: pd.DataFrame) -> Figure:
    """The delay model's forecasts for Italy, beside the exponents' forecast for Belarus.

    Each table has one row for each day, the column `reported`, and one column for each line.
    """
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.2))
    _daily_cases(left, italy, style.METHOD_COLOURS["delay"])
    left.set_title("The delay model, for Italy")
    _daily_cases(right, belarus, style.METHOD_COLOURS["exponents"])
    right.set_title("The curve of exponents, for Belarus")
    return figure


def _daily_cases(ax: Axes, table: pd.DataFrame, colour: str) -> None:
    ax.fill_between(table.index, table.reported, **style.BARS, label="reported")
    lines = table.drop(columns="reported")
    for name, dashes in zip(lines, style.DASHES, strict=False):
        line = lines[name].dropna()
        ax.plot(line, color=colour, ls=dashes, label=name)
    ax.set(ylabel="new cases a day", ylim=(0, _HEADROOM * table.reported.max()))
    ax.legend(loc="upper right")


def verdict_bars(counts: pd.DataFrame) -> Figure:
    """One bar for each row of `counts`, divided among the five verdicts in its columns."""
    figure, ax = plt.subplots(figsize=(6.4, 4))
    names = [textwrap.fill(name, _TITLE_WIDTH) for name in counts.index]
    starts = counts.cumsum(axis=1) - counts
    circle = {"boxstyle": "circle,pad=0.2", "fc": "white", "lw": 0}
    for verdict, (colour, hatch) in zip(counts, _VERDICT_LOOKS, strict=True):
        bars = ax.barh(
            names,
            counts[verdict],
            left=starts[verdict],
            color=colour,
            hatch=hatch,
            edgecolor="white",
            label=verdict,
        )
        labels = [str(count) if count else "" for count in counts[verdict]]
        ax.bar_label(bars, labels, label_type="center", size=8, bbox=circle)
    ax.set_xlabel("claims")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=3)
    return figure
