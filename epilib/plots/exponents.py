"""The figures of notebook 05, on the exponents paper.

Each function takes the table that is saved beside its figure, and returns the figure untitled.
"""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epilib.plots import style

_ONE_PANEL = (6.4, 3.9)  # inches
_TWO_PANELS = (6.4, 6.2)
_CURVE = style.METHOD_COLOURS["exponents"]
_HEADROOM = 1.4  # the top of an axis over the highest report, which leaves room for the key
_SIZE_RANGE = 4  # final sizes further than this factor from the printed one are drawn at the edge
_DARK_SHARE = 60  # %: above this, a cell's shade needs white text
_COLOURS = (_CURVE, style.BLUE, style.RED)
_MARKERS = ("o", "s", "^")


def reports_and_curves(
    table: pd.DataFrame, ylabel: str, fitted: tuple[pd.Timestamp, pd.Timestamp] | None = None
) -> Figure:
    """Draw the reports as bars, and each other column as a line.

    Parameters
    ----------
    table : DataFrame
        Indexed by date, with the column `reported` and then one or two curves.
    ylabel : str
        What is counted.
    fitted : pair of Timestamp, optional
        The first and the last day fitted, which are shaded.

    Returns
    -------
    Figure

    Examples
    --------
    >>> dates = pd.date_range("2020-03-01", periods=3)
    >>> table = pd.DataFrame({"reported": [1, 4, 2], "curve": np.nan}, dates)
    >>> figure = reports_and_curves(table, "new cases a day")
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['reported', 'curve: no valid fit']
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=_ONE_PANEL)
    ax.fill_between(table.index, table.reported, **style.BARS, label="reported")
    looks: list[dict[str, Any]] = [
        {"color": style.INK, "lw": 1.2},
        {"color": _CURVE, "lw": 2.4, "ls": "--"},
    ]
    for name, look in zip(table.columns[1:], looks, strict=False):
        label = f"{name}: no valid fit" if table[name].isna().all() else name
        ax.plot(table[name], **look, label=label)
    if fitted:
        ax.axvspan(*fitted, color=_CURVE, alpha=0.1, lw=0, label="days that the nine steps fit")
    top = _HEADROOM * table.reported.max()
    ax.set(ylabel=ylabel, ylim=(-top / 30, top))
    ax.legend(loc="upper left", ncols=2)
    return figure


def newest_shares(table: pd.DataFrame, m: int) -> Figure:
    """Draw W(t), the share of the last m days' cases that came on day t.

    Parameters
    ----------
    table : DataFrame
        Indexed by date. The first column is drawn as dots, and the one or two others as lines.
    m : int
        The days over which W was taken.

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = newest_shares(pd.DataFrame({"reported": [0.3, 0.1], "smoothed": 0.2}), m=7)
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['reported', 'smoothed', '1/m: steady daily cases']
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=_ONE_PANEL)
    dots, *lines = table.columns
    ax.plot(table[dots], **style.DOTS, label=dots)
    looks: list[dict[str, Any]] = [{"color": style.INK, "ls": "--"}, {"color": _CURVE}]
    for name, look in zip(lines, looks[-len(lines) :], strict=True):
        ax.plot(table[name], **look, label=name)
    ax.axhline(1 / m, **style.MARK, label="1/m: steady daily cases")
    ax.set(ylabel=f"W, a day's share of {m} days' cases")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def search(gaps: pd.DataFrame, first_day: pd.Timestamp, gap: float) -> Figure:
    """Draw how near the nine steps come to the printed numbers from each first day.

    Parameters
    ----------
    gaps : DataFrame
        The smallest gap in %, indexed by first day, with a column for each of three smoothers.
    first_day : Timestamp
        The recovered setting's first day.
    gap : float
        The recovered setting's gap, in %.

    Returns
    -------
    Figure

    Examples
    --------
    >>> dates = pd.date_range("2020-03-01", periods=3)
    >>> gaps = pd.DataFrame({"light": [9, 1, 5], "usual": 20, "strong": 30}, dates)
    >>> figure = search(gaps, first_day=dates[1], gap=1)
    >>> figure.axes[0].get_legend_handles_labels()[1]
    ['light', 'usual', 'strong', 'the recovered setting']
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=(6.4, 4.4))
    for name, colour, marker in zip(gaps, _COLOURS, _MARKERS, strict=True):
        ax.plot(gaps[name], color=colour, marker=marker, ms=3.5, lw=0.8, label=name)
    ax.plot(first_day, gap, "*", ms=14, color=style.INK, label="the recovered setting")
    ax.set(xlabel="first day of the fit", yscale="log")
    ax.set(ylabel="worst gap to the three printed numbers, %")
    ax.legend(loc="lower left")
    return figure


def final_sizes_by_first_day(sizes: pd.Series, printed: float, within: float) -> Figure:
    """Draw the final size at each setting of a grid, above the share of fits that are valid.

    Parameters
    ----------
    sizes : Series
        M, indexed by `first_day`, `smoother` and `shift`. It is missing where the fit fails.
    printed : float
        The paper's M.
    within : float
        The relative distance from it that counts as a match.

    Returns
    -------
    Figure

    Examples
    --------
    >>> dates = pd.date_range("2020-03-01", periods=3)
    >>> choices = [dates, ["7-day mean", "usual", "strong"], [10, 11]]
    >>> grid = pd.MultiIndex.from_product(choices, names=["first_day", "smoother", "shift"])
    >>> figure = final_sizes_by_first_day(pd.Series([900, np.nan] * 9, grid), 1000, within=0.05)
    >>> figure.axes[1].lines[0].get_ydata().tolist()
    [50.0, 50.0, 50.0]
    >>> plt.close(figure)
    """
    figure, (top, bottom) = plt.subplots(2, figsize=_TWO_PANELS, sharex=True)
    near = f"within {within:.0%} of the printed M"
    low, high = printed * np.array([1 - within, 1 + within])
    top.axhspan(low, high, color=style.GREY, alpha=0.4, lw=0, label=near)

    smoothers = sizes.index.get_level_values("smoother").astype(str)
    kinds = smoothers.where(~smoothers.str.endswith("mean"), "moving means")
    nudges = pd.to_timedelta([-1.5, 0, 1.5], unit="D")  # to set the smoothers side by side
    groups = sizes.groupby(kinds, sort=False)
    for (kind, part), colour, marker, nudge in zip(groups, _COLOURS, _MARKERS, nudges, strict=True):
        first_days = part.index.get_level_values("first_day")
        in_view = part.clip(printed / _SIZE_RANGE, printed * _SIZE_RANGE)
        top.plot(first_days + nudge, in_view, marker, ms=3.5, mew=0, color=colour)
        valid = 100 * part.notna().groupby(first_days).mean()
        bottom.plot(valid, color=colour, marker=marker, ms=5, lw=1.2, label=kind)

    top.set(title="M of each valid fit (those off the scale are at its edge)", yscale="log")
    top.set(ylabel="final size M, cases")
    bottom.set(title="How many of the fits are valid", ylim=(-4, 104))
    bottom.set(xlabel="first day of the fit", ylabel="valid fits, %")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def stability(usable: pd.Series) -> Figure:
    """Draw the share of usable fits at each setting, as a shaded table for each n.

    Parameters
    ----------
    usable : Series
        The share in %, indexed by `n`, `first_day`, `smoother` and `shift`.

    Returns
    -------
    Figure

    Examples
    --------
    >>> choices = [[2, 3], ["1 case"], ["7-day mean"], ["largest", "halfway"]]
    >>> grid = pd.MultiIndex.from_product(choices, names=["n", "first_day", "smoother", "shift"])
    >>> figure = stability(pd.Series([80, 60, 20, 10], grid))
    >>> [cell.get_text() for cell in figure.axes[0].texts]
    ['80', '60']
    >>> plt.close(figure)
    """
    shifts = usable.index.unique("shift")
    rows = usable.index.droplevel(["n", "shift"]).unique()
    counts = usable.index.unique("n")
    figure, axes = plt.subplots(1, len(counts), figsize=(6.8, 6.2), sharey=True)
    for ax, n in zip(axes, counts, strict=True):
        table = usable.xs(n, level="n").unstack("shift").reindex(index=rows, columns=shifts)
        image = ax.imshow(table, cmap="Greens", vmin=0, vmax=100, aspect="auto")
        _write_cells(ax, table)
        ax.set_xticks(range(len(shifts)), shifts, fontsize=9)
        ax.set(title=f"{n} exponents", xlabel="shift")
        ax.grid(False)

    first_days = rows.get_level_values("first_day")
    axes[0].set_yticks(range(len(rows)), rows.get_level_values("smoother"), fontsize=9)
    beside = axes[-1].secondary_yaxis("right")
    middles = [np.flatnonzero(first_days == choice).mean() for choice in first_days.unique()]
    labels = [f"from\n{choice}".replace(" of ", " of\n") for choice in first_days.unique()]
    beside.set_ticks(middles, labels, fontsize=9)
    for row in np.flatnonzero(first_days[1:] != first_days[:-1]):
        for ax in axes:
            ax.axhline(row + 0.5, color=style.INK, lw=0.8)
    label = "usable fits after the peak, %"
    figure.colorbar(image, ax=axes, location="bottom", label=label, aspect=35)
    return figure


def _write_cells(ax: Axes, table: pd.DataFrame) -> None:
    """Write each share in its cell, in white where the shade is dark."""
    for (row, column), share in np.ndenumerate(table.to_numpy()):
        colour = "white" if share > _DARK_SHARE else style.INK
        ax.text(column, row, f"{share:.0f}", ha="center", va="center", color=colour)


def usable_by_week(shares: pd.DataFrame) -> Figure:
    """Draw the share of usable fits against the weeks since the peak.

    Parameters
    ----------
    shares : DataFrame
        The share in %, indexed by week. Its columns are pairs of a method and a group of waves,
        with two of each.

    Returns
    -------
    Figure

    Examples
    --------
    >>> columns = pd.MultiIndex.from_product([["late start", "early start"], ["four", "others"]])
    >>> figure = usable_by_week(pd.DataFrame([[60, 20, 0, 5]], [1], columns))
    >>> figure.axes[0].get_legend_handles_labels()[1][:2]
    ['four, late start', 'others, late start']
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=(6.4, 4.4))
    methods = shares.columns.unique(0)
    groups = shares.columns.unique(1)
    for method, dashes in zip(methods, ("-", ":"), strict=True):
        for group, colour, marker in zip(groups, _COLOURS, _MARKERS, strict=False):
            label = f"{group}, {method}"
            ax.plot(shares[method, group], ls=dashes, color=colour, marker=marker, label=label)
    ax.set(xlabel="weeks from the peak to the forecast's date", ylabel="usable fits, %")
    ax.set(ylim=(-4, 104))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def three_curves(
    fits: pd.DataFrame, daily: Mapping[str, pd.Series], dates: Mapping[str, pd.Timestamp]
) -> Figure:
    """Draw the logistic curve, Richards' and F over the daily cases of up to four countries.

    Parameters
    ----------
    fits : DataFrame
        Indexed by country, curve and date, with the columns `fit`, `low` and `high`. The curves
        are named `logistic`, `richards` and `exponents`, and only the last has a band.
    daily : mapping of str to Series
        Each country's reported new cases.
    dates : mapping of str to Timestamp
        Each country's last day fitted.

    Returns
    -------
    Figure

    Examples
    --------
    >>> dates = pd.date_range("2020-03-01", periods=3)
    >>> rows = pd.MultiIndex.from_product([["Italy"], ["exponents", "logistic", "richards"], dates])
    >>> fits = pd.DataFrame({"fit": 3, "low": 2, "high": 5}, rows)
    >>> figure = three_curves(fits, {"Italy": pd.Series([1, 4, 2], dates)}, {"Italy": dates[1]})
    >>> figure.axes[0].get_legend_handles_labels()[1][2:5]
    ['logistic', 'Richards', 'two exponents']
    >>> plt.close(figure)
    """
    figure, axes = plt.subplots(2, 2, figsize=(6.8, 6.0), sharex=True)
    labels = {"logistic": "logistic", "richards": "Richards", "exponents": "two exponents"}
    for ax, (country, reported) in zip(axes.flat, daily.items(), strict=False):
        ax.fill_between(reported.index, reported, **style.BARS, label="reported")
        ax.axvline(dates[country], **style.MARK, label="last day fitted")
        for (curve, label), dashes in zip(labels.items(), ("-.", "--", "-"), strict=True):
            lines = fits.xs((country, curve))
            ax.plot(lines.fit, color=style.METHOD_COLOURS[curve], ls=dashes, lw=1.5, label=label)
        band = fits.xs((country, "exponents"))
        label = "95% band of two exponents"
        ax.fill_between(band.index, band.low, band.high, color=_CURVE, alpha=0.3, lw=0, label=label)
        ax.set(title=country, ylim=(0, 1.2 * reported.max()))
    figure.supylabel("new cases a day", fontsize=10)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
