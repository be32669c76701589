"""The figure of `epilib.fit`: reported new cases, and a model fitted to them."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter

from epilib.plots import style

TITLES = {
    "sir": "SIR",
    "seihdr": "SEIHDR",
    "delay": "the delay model",
    "exponents": "the curve F",
    "logistic": "the logistic curve",
    "richards": "the Richards curve",
}
SIZE = (7, 3.8)  # inches
HEADROOM = 1.3  # over the highest report or fitted value: a wide band is cut off there
DAY = pd.Timedelta(days=1)


def draw_wave_fit(
    reported: pd.Series, daily: pd.DataFrame, model: str, final_size: pd.Series, ax: Axes | None
) -> Axes:
    """Draw new cases a day, or a week if the reports are that far apart.

    Parameters
    ----------
    reported : Series
        The running totals, up to the last date fitted.
    daily : DataFrame
        The model's new cases by date, in the column `fit`, and any band in `low` and `high`.
    model : str
        A key of `TITLES`.
    final_size : Series
        Its `estimate`, `low` and `high`, for the title.
    ax : Axes or None
        Where to draw. With None, in a new figure.

    Returns
    -------
    Axes
    """
    figure = None
    if ax is None:
        figure, ax = plt.subplots(figsize=SIZE, layout="constrained")
    gaps = np.diff(reported.index) / DAY
    unit, days_in_unit = ("week", 7) if np.median(gaps) >= 7 else ("day", 1)
    rates = days_in_unit * np.diff(reported) / gaps
    middles = reported.index[1:] - pd.to_timedelta((gaps - 1) / 2, unit="D")
    curves = days_in_unit * daily
    last = reported.index[-1]
    colour = style.METHOD_COLOURS.get(model, style.INK)

    dots: dict[str, Any] = style.DOTS | ({"ms": 4.5} if unit == "week" else {})
    ax.plot(middles, rates, label="Reported", **dots)
    ax.plot(curves.fit[:last], color=colour, label="Fit")
    ax.plot(curves.fit[last:], color=colour, linestyle="--", label="Forecast")
    if "low" in curves:
        band: dict[str, Any] = {
            "color": colour,
            "alpha": 0.2,
            "linewidth": 0,
            "label": "95% band of the mean",
        }
        ax.fill_between(curves.index, curves.low, curves.high, **band)
    ax.set_ylim(0, HEADROOM * max(rates.max(), curves.fit.max()))
    ax.set(xlabel="Date", ylabel=f"New cases a {unit}")
    ax.set_title(_title(reported.name, model, final_size), parse_math=False)
    ax.legend()
    if figure is not None:
        style.finish(figure)
    else:  # leave the rest of the caller's figure alone
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    return ax


def _title(place: object, model: str, final_size: pd.Series) -> str:
    question = f"Where does {TITLES[model]} end the wave{f' in {place}' if place else ''}?"
    answer = f"At about {_rounded(final_size.estimate)} cases"
    if not np.isnan(final_size.low):
        answer += f" (95%: {_rounded(final_size.low)} to {_rounded(final_size.high)})"
    return f"{question}\n{answer}"


def _rounded(cases: float) -> str:
    """To three significant digits."""
    return f"{float(f'{cases:.3g}'):,.0f}"
