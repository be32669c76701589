"""The figures of the page about one region. They are narrow, to be read on a phone."""

import textwrap
import unicodedata
from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epilib.forecasting.repair import History
from epilib.outbreak.tables import WEEK
from epilib.plots import style

_WIDTH = 5.6  # inches
_LONGEST_NAME = 40  # characters, in a title
_LONGEST_TITLE = 58  # characters on one line
_RIGHT_TO_LEFT = {"R", "AL"}  # Unicode's classes of the letters of Hebrew and Arabic
_LOWEST_TOP = 5  # cases, so that a few cases look like a few
_HEADROOM = 1.1
_FEWEST_POINTS_WITHOUT_MARKERS = 30
_SEASON_COLOURS = [style.RED, style.GREEN, style.PURPLE, style.ORANGE]
_MOST_STRETCH = 3  # times the top that the main subject needs; what is higher is cut off
_DOTS = style.DOTS | {"ms": 4.5}


def can_draw(text: str) -> bool:
    """Say whether the figures' font can show a text.

    Letters that it lacks would be drawn as boxes, and right-to-left scripts backwards.

    Examples
    --------
    >>> can_draw("Москва"), can_draw("서울")
    (True, False)
    """
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    has_glyphs = all(font.get_char_index(ord(letter)) for letter in text)
    directions = set(map(unicodedata.bidirectional, text))
    return has_glyphs and directions.isdisjoint(_RIGHT_TO_LEFT)


def title(name: str, question: str) -> str:
    """Make a figure's title, with the region's name if the font can show it.

    Parameters
    ----------
    name
        The region.
    question
        What the figure answers, starting with a small letter.

    Returns
    -------
    str

    Examples
    --------
    >>> title("Italy", "is it growing?"), title("東京都", "is it growing?")
    ('Italy: is it growing?', 'Is it growing?')
    """
    if not can_draw(name):
        return question[:1].upper() + question[1:]
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    on_one_line = f"{name}: {question}"
    if len(on_one_line) <= _LONGEST_TITLE:
        return on_one_line
    return f"{name}:\n{textwrap.fill(question, _LONGEST_TITLE)}"


def fan(weekly: pd.DataFrame, bands: pd.DataFrame, today: pd.Timestamp) -> Figure:
    """Draw the recent weeks and the forecast.

    Parameters
    ----------
    weekly
        From `weeks.by_week`.
    bands
        From `tables.bands`.
    today
        The forecast date.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 3.9))
    _draw_bands(ax, bands)
    _draw_weeks(ax, weekly, today)
    ax.axvline(today, **style.MARK, label="forecast date")
    top = max(ax.get_ylim()[1], _LOWEST_TOP)
    ax.set(ylabel="new cases a week", ylim=(-0.02 * top, top))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _draw_bands(ax: Axes, bands: pd.DataFrame) -> None:
    look: dict[str, Any] = {"color": style.SKY, "lw": 0, "zorder": 1.9}
    for low, high, label, alpha in [("2.5%", "97.5%", "95%", 0.2), ("25%", "75%", "50%", 0.45)]:
        ax.fill_between(
            bands.index, bands[low], bands[high], alpha=alpha, label=f"{label} band", **look
        )
    ax.plot(bands["median"], color=style.INK, label="median")


def _draw_weeks(ax: Axes, weekly: pd.DataFrame, today: pd.Timestamp) -> None:
    """Only a week that the file gives is a dot. A downward revision is left out."""
    counts = weekly.where(weekly >= 0)
    as_given = weekly["reported"].fillna(weekly["spread"])
    is_repaired = (weekly["repaired"] - as_given).abs() > 0.1 * weekly["repaired"] + 1
    hollow = {"ls": "", "marker": "o", "ms": 4.5, "mfc": "white", "mec": style.INK}
    dash = {"ls": "", "marker": "_", "ms": 10, "mew": 1.5, "color": style.GREY}
    cross = {"ls": "", "marker": "x", "ms": 5, "color": style.RED}
    kinds: list[tuple[str, pd.Series, dict[str, Any]]] = [
        ("reported", counts["reported"].loc[:today], _DOTS),
        ("reported later", counts["reported"].loc[today + WEEK :], hollow),
        ("share of a longer report", counts["spread"], dash),
        ("after repairs", weekly["repaired"][is_repaired], cross),
    ]
    for label, values, look in kinds:
        if values.notna().any():
            ax.plot(values, **look, label=label)


def reproduction_number(R: pd.DataFrame, spacing: float) -> Figure:
    """Draw R with its interval.

    Parameters
    ----------
    R
        From `epilib.reproduction_number`.
    spacing
        The usual number of days between reports. The line breaks at a gap of over twice that,
        and of over two weeks.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 3.2))
    longest_gap = 2 * max(WEEK, pd.Timedelta(days=spacing))
    after_gaps = R.index[R.index.diff() > longest_gap]
    drawn = R.reindex(R.index.union(after_gaps - WEEK))  # an empty row breaks the line
    band: dict[str, Any] = {"color": style.SKY, "alpha": 0.35, "lw": 0}
    ax.fill_between(drawn.index, drawn.low, drawn.high, **band, label="95% interval")
    marker = "." if len(R) < _FEWEST_POINTS_WITHOUT_MARKERS else ""
    ax.plot(drawn["mean"], color=style.INK, marker=marker, label="estimate")
    ax.axhline(1, color=style.RED, lw=1, ls="--", label="R = 1: no growth")
    # Early intervals can be very wide, and may be cut off. The latest never is.
    top = max(1.5, R.high.iloc[-1], R.high.quantile(0.8))
    ax.set(ylabel="reproduction number R", ylim=(0, _HEADROOM * top))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def seasons(counts: pd.DataFrame, bands: pd.DataFrame, today: pd.Timestamp) -> Figure:
    """Draw this season and its forecast over the earlier ones.

    Parameters
    ----------
    counts
        From `weeks.seasons`.
    bands, today
        As for `fan`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 4.3))
    this = counts.iloc[:, 0]
    earlier = counts.iloc[:, 1:]
    recent = earlier.iloc[:, : len(_SEASON_COLOURS)]
    older = earlier.iloc[:, len(_SEASON_COLOURS) :]
    ax.plot(this, color=style.INK, lw=2.6, zorder=3, label=this.name)
    for season, colour, dash in zip(recent, _SEASON_COLOURS, style.DASHES, strict=False):
        ax.plot(recent[season], color=colour, ls=dash, lw=1.4, label=season)
    if older.size:
        lines = ax.plot(older, color=style.GREY, lw=0.6, alpha=0.5, zorder=1.8)
        lines[0].set_label(f"{older.shape[1]} more, from {older.columns[-1]}")
    _draw_bands(ax, bands)
    ax.axvline(today, **style.MARK, label="forecast date")
    ax.xaxis.set(major_locator=MonthLocator(range(1, 13, 2)), major_formatter=DateFormatter("%b"))
    needed = max(this.max(), recent.max().max(), bands["75%"].max(), _LOWEST_TOP)
    top = max(needed, min(earlier.max().max(), _MOST_STRETCH * needed))
    ax.set(ylabel="new cases a week, after repairs", ylim=(0, _HEADROOM * top))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def models(fans: Mapping[str, pd.DataFrame | None], last_week: float) -> Figure:
    """Draw each model's forecast of the first week and of the last.

    Parameters
    ----------
    fans
        Each model's `tables.bands`, or None if it found no fit. The first sets the scale.
    last_week
        The count of the week up to the forecast date.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, axes = plt.subplots(1, 2, figsize=(_WIDTH, 4), sharey=True)
    fitted = {model: bands for model, bands in fans.items() if bands is not None}
    for ax, week in zip(axes, (0, -1), strict=True):
        rows = pd.DataFrame({model: bands.iloc[week] for model, bands in fitted.items()}).T
        places = [list(fans).index(model) for model in fitted]
        needed = max(rows["97.5%"].iloc[0], last_week, _LOWEST_TOP)
        top = _HEADROOM * max(needed, min(rows["75%"].max(), _MOST_STRETCH * needed))
        look = {"color": style.SKY, "lw": 9}
        ax.hlines(places, rows["2.5%"], rows["97.5%"], alpha=0.3, label="95% band", **look)
        ax.hlines(places, rows["25%"], rows["75%"], label="50% band", **look)
        ax.plot(rows["median"], places, "|", ms=11, mew=2, color=style.INK, label="median")
        ax.axvline(last_week, color=style.RED, lw=1, ls="--", label="last week")
        for place, model in enumerate(fans):
            if model not in fitted:
                style.label(ax, 0, place, "no valid fit", style.DOTS["color"])
            elif rows["median"][model] > top:
                style.label(ax, top, place, "off the scale →", ha="right", xytext=(0, 0))
        end = next(iter(fitted.values())).index[week]
        ax.set(title=f"Week to {end.day} {end.month_name()}", xlabel="new cases", xlim=(0, top))
        ax.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    # Labels that are set as text stay as they are when the numbers are formatted.
    axes[0].set_yticks(range(len(fans)), list(fans))
    axes[0].set_ylim(len(fans) - 0.5, -0.5)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def whole_series(daily: pd.DataFrame, history: History) -> Figure:
    """Draw all the reports, and their mean after repairs.

    Parameters
    ----------
    daily
        From `weeks.by_day`.
    history
        The repaired series. If its rows are a week apart or more, the scale is cases a week.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 3.2))
    is_daily = history.spacing < 7
    days_in_unit = 1 if is_daily else 7
    reports = history.reports
    edges = reports.origin + pd.to_timedelta(reports.days, unit="D")
    heights = days_in_unit * np.diff(reports.totals) / np.diff(reports.days)
    # Each bar is one report, and is as wide as the days that it covers.
    bars: dict[str, Any] = style.BARS | {"step": "pre"}
    label = "reported" if history.spacing <= 7 else "reported, as a weekly average"
    ax.fill_between(edges, np.append(heights[0], heights), **bars, label=label)
    mean = days_in_unit * daily["7-day mean, repaired"]
    ax.plot(mean, color=style.INK, lw=1, label="7-day mean, after repairs")
    # One large downward revision would flatten all the rest.
    top = _HEADROOM * max(heights.max(), mean.max(), 1)
    bottom = max(min(_HEADROOM * heights.min(), 0), -0.2 * top)
    ax.set(ylabel=f"new cases a {'day' if is_daily else 'week'}", ylim=(bottom, top))
    figure.legend(loc="outside lower center", ncols=2)
    return figure
