"""The figures of notebook 03, on the delay model. Each function takes the table that it draws."""

from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epilib.plots import style

_WIDTH = 6.5  # inches: the text is still legible when a phone shrinks the figure
_COLOUR = style.METHOD_COLOURS["delay"]
_HEADROOM = 1.3  # an axis of forecasts ends at this multiple of the highest report
_FORECAST_DASHES = [":", "--", "-"]  # the latest forecast is solid

# The shades of a cell in `rule_grids`, from light to dark, so that they differ in grey too.
_SHADES = {"fails": "#F4F4F4", "holds in part": "#A9D3EE", "the rule holds": style.BLUE}
_ROW_HEIGHT = 0.3  # inches
_PANEL_MARGIN = 0.9  # inches, for a panel's title and its axis


def w_against_x(points: pd.DataFrame) -> Figure:
    """Draw W against the total X, with the fitted line.

    Parameters
    ----------
    points : DataFrame
        The columns `X`, `W` and `line`, with one row for each day.

    Returns
    -------
    Figure

    Examples
    --------
    >>> points = pd.DataFrame({"X": [1, 2, 3], "W": [0.3, 0.25, 0.1], "line": [0.3, 0.2, 0.1]})
    >>> plt.close(w_against_x(points))
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 3.6))
    dots: dict[str, Any] = style.DOTS | {"ms": 4}
    ax.plot(points.X, points.W, **dots, label="smoothed reports, one dot for each day")
    ax.plot(points.X, points.line, color=_COLOUR, label="the fitted line, W = a (K − X)")
    ax.set(xlabel="X, total cases", ylabel="W, new cases per infectious person")
    ax.legend()
    return figure


def forecasts(lines: pd.DataFrame, *ylabels: str) -> Figure:
    """Draw reports, their smoothed form, and up to three forecasts.

    Parameters
    ----------
    lines : DataFrame
        Indexed by date, with the columns `reported` and `smoothed`, and one more for each
        forecast. For several panels, the index has a first level that names the panel.
    *ylabels : str
        The name of each panel's vertical axis.

    Returns
    -------
    Figure
        Its key says which forecasts failed, and which run off the top.

    Examples
    --------
    >>> lines = pd.DataFrame({"reported": [1, 2], "smoothed": [1, 2], "from 1 May": [1, 90]})
    >>> figure = forecasts(lines, "total cases")
    >>> figure.legends[0].get_texts()[-1].get_text()
    'forecast from 1 May (runs off the top)'
    >>> plt.close(figure)
    """
    panels = [lines]
    if lines.index.nlevels > 1:
        panels = [lines.loc[name] for name in lines.index.unique(level=0)]
    height = 1.7 + 2.2 * len(panels)
    figure, axes = plt.subplots(len(panels), sharex=True, squeeze=False, figsize=(_WIDTH, height))
    for ax, panel, ylabel in zip(axes[:, 0], panels, ylabels, strict=True):
        _draw_forecasts(ax, panel)
        ax.set(ylabel=ylabel)
    _key_below(figure, axes[0, 0], columns=2)
    return figure


def _draw_forecasts(ax: Axes, lines: pd.DataFrame) -> None:
    """One panel of `forecasts`. A dot marks where each forecast starts."""
    top = _HEADROOM * lines.reported.max()
    ax.fill_between(lines.index, lines.reported, **style.BARS, label="reported")
    ax.plot(lines.smoothed, color=style.INK, lw=1, label="smoothed")
    names = lines.columns.drop(["reported", "smoothed"])
    for name, dashes in zip(names, _FORECAST_DASHES[-len(names) :], strict=True):
        forecast = lines[name].dropna()
        label = f"forecast {name}"
        if forecast.empty:
            label += " (no valid fit)"
        elif forecast.max() > top:
            label += " (runs off the top)"
        start: dict[str, Any] = {"marker": "o", "ms": 4, "markevery": slice(0, 1)}
        ax.plot(forecast.index, forecast, color=_COLOUR, ls=dashes, label=label, **start)
    ax.set(ylim=(0, top))


def search(settings: pd.DataFrame, recovered: tuple, strays: list[str]) -> Figure:
    """Draw the search for the article's setting, against the length of the window.

    Parameters
    ----------
    settings : DataFrame
        One row for each setting, with `window` among the levels of its index. It has the column
        `median error, %`, and for each of `strays` that forecast divided by its axis's limit.
    recovered : tuple
        The index of the setting to ring.
    strays : list of str
        The columns of the one or two forecasts that leave their axes.

    Returns
    -------
    Figure

    Examples
    --------
    >>> index = pd.MultiIndex.from_product([[5, 7], [7]], names=["window", "lag"])
    >>> settings = pd.DataFrame({"median error, %": [9, 12], "Germany": [40, 80]}, index)
    >>> plt.close(search(settings, recovered=(5, 7), strays=["Germany"]))
    """
    windows = settings.index.get_level_values("window")
    places, labels = pd.factorize(windows)
    # The settings of one window stand side by side, so that they do not hide each other.
    order = settings.groupby(level="window").cumcount()
    x = places + 0.6 * (order / max(order.max(), 1) - 0.5)
    ring: dict[str, Any] = {"ls": "", "marker": "o", "ms": 11, "mfc": "none", "mec": style.INK}

    figure, (upper, lower) = plt.subplots(2, sharex=True, figsize=(_WIDTH, 6.6))
    errors = settings["median error, %"]
    upper.plot(x, errors, **style.DOTS, label="one choice of lag and smoother")
    upper.plot(x[recovered], errors[recovered], **ring, mew=2, label="the recovered setting")
    upper.set(title="All nine forecasts", ylabel="median error for 1 August, %", yscale="log")
    upper.legend(loc="upper left")

    for name, colour, marker in zip(strays, [style.RED, style.BLUE], "os", strict=False):
        lower.plot(x, settings[name], marker, ms=2.5, mew=0, color=colour, label=name)
    lower.axhline(1, color=style.INK, lw=1, ls="--", label="the limit of the printed axis")
    lower.set(title="The two forecasts that leave their axes", yscale="log")
    lower.set(xlabel="window, days", ylabel="total on 1 September ÷ the limit")
    lower.set_xticks(range(len(labels)), map(str, labels))
    lower.legend(loc="center right", bbox_to_anchor=(1, 0.35), markerscale=2)
    for ax in (upper, lower):
        ax.grid(axis="x", visible=False)
    return figure


class RuleGrid(NamedTuple):
    """One panel of `rule_grids`.

    Attributes
    ----------
    title : str
        What the number in a cell is.
    outcomes : DataFrame
        The columns `value` and `holds`, indexed by the choices of a grid.
    rows, columns : str
        The two choices that make the axes. A cell takes the median over any other choice.
    text : callable
        Turns a cell's value into its text.
    """

    title: str
    outcomes: pd.DataFrame
    rows: str
    columns: str
    text: Callable[[float], str]


def rule_grids(*grids: RuleGrid) -> Figure:
    """Draw tables of results, shaded where a rule holds.

    Parameters
    ----------
    *grids : RuleGrid
        The panels, from the top down.

    Returns
    -------
    Figure

    Examples
    --------
    >>> index = pd.MultiIndex.from_product([[5, 7], [7]], names=["window", "lag"])
    >>> outcomes = pd.DataFrame({"value": [4.0, 12.0], "holds": [True, False]}, index)
    >>> figure = rule_grids(RuleGrid("error, %", outcomes, "window", "lag", "{:.0f}".format))
    >>> [text.get_text() for text in figure.axes[0].texts]
    ['4', '12']
    >>> plt.close(figure)
    """
    rows = [len(grid.outcomes.index.unique(grid.rows)) for grid in grids]
    height = _ROW_HEIGHT * sum(rows) + _PANEL_MARGIN * (len(grids) + 1)
    figure, axes = plt.subplots(
        len(grids), squeeze=False, height_ratios=rows, figsize=(_WIDTH, height)
    )
    for ax, grid in zip(axes[:, 0], grids, strict=True):
        _draw_rule_grid(ax, grid)
    keys = [Patch(fc=shade, ec=style.GREY, label=label) for label, shade in _SHADES.items()]
    figure.legend(handles=keys[::-1], loc="outside lower center", ncols=len(keys))
    return figure


def _draw_rule_grid(ax: Axes, grid: RuleGrid) -> None:
    """One panel of `rule_grids`."""
    rows = grid.outcomes.index.unique(grid.rows)
    columns = grid.outcomes.index.unique(grid.columns)
    cells = grid.outcomes.groupby(level=[grid.rows, grid.columns])
    values = cells["value"].median().unstack().loc[rows, columns].to_numpy()
    shares = cells["holds"].mean().unstack().loc[rows, columns].to_numpy()
    shades = (shares > 0).astype(int) + (shares == 1)

    colours = ListedColormap(list(_SHADES.values()))
    ax.pcolormesh(shades, cmap=colours, vmin=0, vmax=len(_SHADES) - 1, ec="white", lw=1)
    for (row, column), value in np.ndenumerate(values):
        colour = "white" if shares[row, column] == 1 else style.INK
        text = ax.text(column + 0.5, row + 0.5, grid.text(value), color=colour, fontsize=9)
        text.set(ha="center", va="center", in_layout=False)
    ax.set_xticks(np.arange(len(columns)) + 0.5, map(str, columns))
    ax.set_yticks(np.arange(len(rows)) + 0.5, map(str, rows))
    ax.set(title=grid.title, xlabel=grid.columns, ylabel=grid.rows, ylim=(len(rows), 0))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(visible=False)


def shares_after_peak(shares: pd.DataFrame) -> Figure:
    """Draw how often forecasts are acceptable, by the days since the peak.

    Parameters
    ----------
    shares : DataFrame
        Shares in %, indexed by the days since the peak, with up to three columns.

    Returns
    -------
    Figure

    Examples
    --------
    >>> plt.close(shares_after_peak(pd.DataFrame({"all waves": [20, 80]}, index=[7, 35])))
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 4.2))
    looks = [(_COLOUR, "o--"), (_COLOUR, "s-"), (style.GREY, "^-")]
    for name, (colour, marks) in zip(shares, looks, strict=False):
        ax.plot(shares[name], marks, color=colour, label=name, clip_on=False)
    ax.set(xlabel="days from the peak to the forecast", xticks=shares.index)
    ax.set(ylabel="acceptable forecasts, %", ylim=(0, 100))
    _key_below(figure, ax, columns=1)
    return figure


def _key_below(figure: Figure, ax: Axes, columns: int) -> None:
    """Put the key of these axes under the figure, where it hides no line."""
    handles, labels = ax.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=3.5)
