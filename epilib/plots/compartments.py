"""The figures of notebooks 01, 02 and 08: compartment models, and curves beside the reports.

Each function takes the table that the notebook saves beside the figure, and returns the figure.
Panels are stacked, so that they stay legible on a phone.
"""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epilib.plots import style

_WIDTH = 6.4  # inches
_HEIGHT_OF_PANELS = {1: 4.2, 2: 6.0}  # inches, by their number
_LINE_COLOURS = [style.RED, style.BLUE, style.GREEN, style.INK]
_DOTS: dict[str, Any] = style.DOTS | {"ms": 3.6, "color": "#555555", "zorder": 3}
_BAND_OPACITY = 0.18

# Each compartment's meaning, and its colour as the SEIHDR paper's captions name it.
_COMPARTMENTS = {
    "S": ("susceptible", style.BLUE),
    "E": ("exposed", style.RED),
    "I": ("infectious", style.YELLOW),
    "H": ("in hospital", style.PURPLE),
    "D": ("dead", style.GREEN),
    "R": ("recovered", style.SKY),
}


def against_reports(
    table: pd.DataFrame,
    ylabel: str,
    *,
    xlabel: str = "",
    log: bool = False,
    ylim: tuple[float | None, float | None] | None = None,
) -> Figure:
    """Draw models as lines, and the reports as dots.

    Parameters
    ----------
    table : DataFrame
        Indexed by date or by day. A further, first level of the index names one or two panels.
        A column whose name starts with "reported" is drawn as dots. The columns "low" and "high"
        are the 95% band of the line before them. Every other column is a line.
    ylabel, xlabel : str
        The names of the axes, with their units.
    log : bool
        Whether the vertical axis is logarithmic.
    ylim : tuple, optional
        The limits of the vertical axis.

    Returns
    -------
    Figure
        With one key for all panels, which takes its names from the columns.

    Examples
    --------
    >>> table = pd.DataFrame({"reported": [10, 21, 39], "model": [10, 20, 40]})
    >>> figure = against_reports(table, "cases", xlabel="day")
    >>> [text.get_text() for text in figure.legends[0].texts]
    ['reported', 'model']
    >>> plt.close(figure)
    """
    figure, panels = _panels(table)
    for ax, rows in panels:
        _draw_columns(ax, rows)
        ax.set_yscale("log" if log else "linear")
        ax.set_ylabel(f"{ylabel} (log scale)" if log else ylabel)
        if ylim is not None:
            ax.set_ylim(*ylim)
    figure.axes[-1].set_xlabel(xlabel)
    _add_key(figure)
    return figure


def cases_and_transmission(cases: pd.DataFrame, factors: pd.DataFrame) -> Figure:
    """Draw daily cases above the transmission rates that produce them.

    Parameters
    ----------
    cases : DataFrame
        New cases by date, with columns as for `against_reports`.
    factors : DataFrame
        β as a multiple of the paper's, by date, for the same lines in the same order.

    Returns
    -------
    Figure

    Examples
    --------
    >>> cases = pd.DataFrame({"reported": [10, 21, 19], "model": [10, 20, 20]})
    >>> figure = cases_and_transmission(cases, pd.DataFrame({"model": [1, 0.5, 0.5]}))
    >>> len(figure.axes)
    2
    >>> plt.close(figure)
    """
    figure, (above, below) = _stacked(2, sharex=True, height_ratios=[2, 1])
    _draw_columns(above, cases)
    _draw_columns(below, factors)
    above.set(ylabel="new cases per day", ylim=(0, None))
    below.set(ylabel="β, as a multiple\nof the paper's", ylim=(0, None))
    _add_key(figure)
    return figure


def compartment_sizes(run: pd.DataFrame) -> Figure:
    """Draw the six compartments of a SEIHDR run, in the colours of the paper's captions.

    Parameters
    ----------
    run : DataFrame
        The people in S, E, I, H, D and R, by day.

    Returns
    -------
    Figure

    Examples
    --------
    >>> from epilib.models.seihdr import AS_RUN
    >>> figure = compartment_sizes(pd.DataFrame(AS_RUN["Italy"].simulate(9, E=1e6)._asdict()))
    >>> figure.legends[0].texts[0].get_text()
    'S, susceptible'
    >>> plt.close(figure)
    """
    figure, (ax,) = _stacked(1)
    for (name, (meaning, colour)), dashes in zip(_COMPARTMENTS.items(), cycle(style.DASHES)):
        ax.plot(run[name] / 1e6, color=colour, ls=dashes, label=f"{name}, {meaning}")
    ax.set(xlabel="day of the run", ylabel="millions of people")
    _add_key(figure, columns=3)
    return figure


def interval_check(intervals: pd.DataFrame, truth: float, shown: int = 50) -> Figure:
    """Draw intervals for β from simulated outbreaks, and mark those that miss the true value.

    Parameters
    ----------
    intervals : DataFrame
        The columns "low", "high" and "held", indexed by the method and the outbreak's number.
    truth : float
        The β with which the outbreaks were simulated.
    shown : int
        The number of outbreaks drawn. The titles count all of them.

    Returns
    -------
    Figure

    Examples
    --------
    >>> rows = pd.DataFrame({"low": [0.1, 0.3], "high": [0.3, 0.4], "held": [True, False]})
    >>> figure = interval_check(pd.concat({"Ours": rows}), truth=0.2)
    >>> figure.axes[0].get_title(loc="left")
    'Ours: 1 of 2 contain the true β'
    >>> plt.close(figure)
    """
    figure, panels = _panels(intervals, sharex=True, sharey=True)
    for ax, rows in panels:
        first = rows.iloc[:shown]
        hits = first[first.held]
        misses = first[~first.held]
        ax.vlines(hits.index + 1, hits.low, hits.high, style.GREY, label="contains the true β")
        ax.vlines(misses.index + 1, misses.low, misses.high, style.RED, lw=4, label="misses it")
        ax.axhline(truth, color=style.INK, lw=1, label="the true β")
        method = ax.get_title(loc="left")
        ax.set_title(f"{method}: {rows.held.sum()} of {len(rows)} contain the true β", loc="left")
        ax.set_ylabel("95% interval for β, per day")
    figure.axes[-1].set_xlabel(f"simulated outbreak (the first {shown})")
    _add_key(figure, columns=3)
    return figure


def paired_bars(table: pd.DataFrame, xlabel: str) -> Figure:
    """Draw two horizontal bars for each row, with the first row at the top.

    Parameters
    ----------
    table : DataFrame
        Two columns, indexed by the words that label the rows.
    xlabel : str
        What the bars measure, with its unit.

    Returns
    -------
    Figure

    Examples
    --------
    >>> figure = paired_bars(pd.DataFrame({"China": [4], "Italy": [1]}, ["transmission"]), "%")
    >>> [int(bar.get_width()) for bar in figure.axes[0].patches]
    [4, 1]
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 5.6))
    places = np.arange(len(table))
    thickness = 0.38
    offsets = (-thickness / 2, thickness / 2)
    for name, offset, colour in zip(table, offsets, (style.BLUE, style.ORANGE), strict=True):
        ax.barh(places + offset, table[name], thickness, color=colour, label=name)
    ax.axvline(0, color=style.INK, lw=0.8)
    ax.set_yticks(places, table.index)
    ax.set(xlabel=xlabel, ylim=(len(table) - 0.4, -0.6))
    ax.grid(visible=False, axis="y")
    _add_key(figure)
    return figure


def reproduction_numbers(table: pd.DataFrame, *, xlabel: str = "", log: bool = False) -> Figure:
    """Draw the reproduction number R with its band, over the cases from which it was estimated.

    Parameters
    ----------
    table : DataFrame
        The columns "mean", "low" and "high" of R, and the daily "cases". A column "lW", the delay
        model's estimate, is drawn as dots. A first level of the index may name two panels.
    xlabel : str
        The name of the horizontal axis.
    log : bool
        Whether the axis of R is logarithmic.

    Returns
    -------
    Figure

    Examples
    --------
    >>> table = pd.DataFrame({"mean": [2, 1], "low": 0.5, "high": 3, "cases": [10, 20]})
    >>> figure = reproduction_numbers(table)
    >>> figure.axes[0].get_ylabel()
    'reproduction number R'
    >>> plt.close(figure)
    """
    figure, panels = _panels(table)
    for ax, rows in panels:
        if "lW" in rows:
            dots: dict[str, Any] = style.DOTS | {"color": style.METHOD_COLOURS["delay"]}
            ax.plot(rows["lW"], **dots, alpha=0.6, label="R day by day, from the delay model")
        ax.plot(rows["mean"], color=style.INK, label="R over 7 days")
        band: dict[str, Any] = {"color": style.RED, "alpha": 0.3, "lw": 0}
        ax.fill_between(rows.index, rows.low, rows.high, **band, label="95% band")
        ax.axhline(1, color=style.INK, lw=1, ls=":", label="R = 1: cases stay level")
        ax.set(ylabel="reproduction number R", yscale="log" if log else "linear")
        if not log:
            ax.set_ylim(bottom=0)
        _draw_cases_behind(ax, rows.cases)
    panels[-1][0].set_xlabel(xlabel)
    _add_key(figure)
    return figure


def sum_of_waves(waves: pd.DataFrame, reports: Mapping[str, pd.Series]) -> Figure:
    """Draw weekly reports over the numbered waves whose sum was fitted to them.

    Parameters
    ----------
    waves : DataFrame
        The weekly cases of each wave in a column, indexed by the country and the date.
    reports : mapping
        Each country's weekly reports.

    Returns
    -------
    Figure

    Examples
    --------
    >>> waves = pd.concat({"Italy": pd.DataFrame({1: [5, 9, 2], 2: [0, 3, 8]})})
    >>> figure = sum_of_waves(waves, {"Italy": pd.Series([5, 11, 10])})
    >>> [text.get_text() for text in figure.axes[0].texts]
    ['1', '2']
    >>> plt.close(figure)
    """
    figure, panels = _panels(waves, sharex=True)
    for (ax, rows), country in zip(panels, waves.index.unique(0), strict=True):
        ax.plot(reports[country], **style.DOTS, label="reported")
        ax.plot(rows.sum(axis=1), color=style.INK, lw=1.2, label="the sum of the waves")
        colours = cycle([style.METHOD_COLOURS["exponents"], style.ORANGE, style.BLUE])
        for number, wave in rows.dropna(axis="columns").items():
            shade: dict[str, Any] = {"color": next(colours), "alpha": 0.3, "lw": 0}
            ax.fill_between(wave.index, wave, **shade, label="a numbered wave")
            style.label(ax, wave.idxmax(), 0, str(number), xytext=(0, 7), ha="center")
        ax.set(ylabel="new cases per week", ylim=(0, None))
    _add_key(figure, columns=3)
    return figure


class _Flow(NamedTuple):
    """An arrow of the diagram, with its rate and the place where that is written."""

    source: str
    target: str
    rate: str
    place: tuple[float, float]
    bend: float = 0


_PLACES = {
    "S": (0, 8),
    "E": (0, 6),
    "I": (0, 4),
    "H": (0, 2),
    "D": (-3, 0),
    "R": (3, 0),
    "births of S": (-2.4, 8),
    "births of R": (3, -1.7),
    "other deaths of S": (2.2, 8),
    "other deaths of E": (2.2, 6),
    "other deaths of I": (2.2, 4.8),
    "other deaths of H": (0, 0.3),
    "other deaths of R": (5.1, 0),
}
_FLOWS = [
    _Flow("S", "E", r"$(\beta_I I + \beta_H H)\,/\,N$", (-1.2, 7)),
    _Flow("E", "I", r"$\alpha$", (-0.25, 5)),
    _Flow("I", "H", r"$\gamma_H \theta_1$", (-0.45, 3)),
    _Flow("I", "D", r"$\gamma_D (1-\theta_1) \delta_1$", (-3.2, 3), bend=0.3),
    _Flow("I", "R", r"$\gamma_I (1-\theta_1)(1-\delta_1)$", (3.6, 3), bend=-0.3),
    _Flow("H", "D", r"$\gamma_{DH} \delta_2$", (-1.6, 1.5)),
    _Flow("H", "R", r"$\gamma_{IH} (1-\delta_2)$", (1.65, 1.65)),
    _Flow("births of S", "S", r"$\mu_2 (N-D)$", (-1.35, 8.35)),
    _Flow("births of R", "R", r"$\mu_1 (N-D)$", (2.1, -1)),
    _Flow("S", "other deaths of S", r"$\mu$", (1.1, 8.25)),
    _Flow("E", "other deaths of E", r"$\mu$", (1.1, 6.25)),
    _Flow("I", "other deaths of I", r"$\mu$", (1, 4.65)),
    _Flow("H", "other deaths of H", r"$\mu$", (0.2, 1.15)),
    _Flow("R", "other deaths of R", r"$\mu$", (4.05, 0.25)),
]


def seihdr_flows() -> tuple[Figure, pd.DataFrame]:
    """Draw the flows between the compartments of the SEIHDR model.

    Returns
    -------
    figure : Figure
        The diagram.
    flows : DataFrame
        Its arrows, in the columns "from", "to" and "rate".

    Examples
    --------
    >>> figure, flows = seihdr_flows()
    >>> flows.loc[flows["from"] == "E", "to"].tolist()
    ['I', 'other deaths of E']
    >>> plt.close(figure)
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 6.6))
    for name, (x, y) in _PLACES.items():
        if name in _COMPARTMENTS:
            meaning, colour = _COMPARTMENTS[name]
            box = {"boxstyle": "round,pad=0.35", "fc": "white", "ec": colour, "lw": 2.5}
            ax.text(x, y, f"{name}\n{meaning}", size=10, bbox=box, ha="center", va="center")
        else:
            words = name.partition(" of")[0].replace(" ", "\n")
            ax.text(x, y, words, size=9, ha="center", va="center")
    boxes = dict(zip(_PLACES, ax.texts, strict=True))

    for flow in _FLOWS:
        is_disease = flow.source in _COMPARTMENTS and flow.target in _COMPARTMENTS
        arrow = {
            "arrowstyle": "-|>",
            "color": style.INK if is_disease else style.GREY,
            "connectionstyle": f"arc3,rad={flow.bend}",
            "patchA": boxes[flow.source].get_bbox_patch(),
            "patchB": boxes[flow.target].get_bbox_patch(),
            "shrinkA": 3 if flow.source in _COMPARTMENTS else 16,
            "shrinkB": 3 if flow.target in _COMPARTMENTS else 18,
        }
        ax.annotate("", _PLACES[flow.target], _PLACES[flow.source], arrowprops=arrow)
        ax.text(*flow.place, flow.rate, size=11, parse_math=True, ha="center", va="center")
    ax.set(xlim=(-4.4, 5.7), ylim=(-2, 8.7))
    ax.set_axis_off()
    rows = [(flow.source, flow.target, flow.rate) for flow in _FLOWS]
    return figure, pd.DataFrame(rows, columns=["from", "to", "rate"])


def _stacked(count: int, **options: Any) -> tuple[Figure, list[Axes]]:
    if count not in _HEIGHT_OF_PANELS:
        raise ValueError(f"a figure has one or two panels, not {count}: draw several figures")
    figure = plt.figure(figsize=(_WIDTH, _HEIGHT_OF_PANELS[count]))
    figure.subplots(count, **options)
    return figure, list(figure.axes)


def _panels(table: pd.DataFrame, **options: bool) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Pair each panel with its rows. The first of two levels of the index names the panels."""
    if table.index.nlevels == 1:
        figure, (ax,) = _stacked(1)
        return figure, [(ax, table)]
    titles = table.index.unique(0)
    figure, axes = _stacked(len(titles), **options)
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, loc="left")
    return figure, [(ax, table.loc[title]) for ax, title in zip(axes, titles, strict=True)]


def _draw_columns(ax: Axes, table: pd.DataFrame) -> None:
    """Draw each column by the rules of `against_reports`. Lines differ in colour and in dashes."""
    looks = zip(cycle(_LINE_COLOURS), cycle(style.DASHES))
    colour = style.GREY
    for name, values in table.items():
        if name.startswith("reported"):
            ax.plot(values, **_DOTS, label=name)
        elif name == "low":
            band: dict[str, Any] = {"color": colour, "alpha": _BAND_OPACITY, "lw": 0}
            ax.fill_between(
                table.index, table.low, table.high, **band, label="95% band of the model"
            )
        elif name != "high":
            colour, dashes = next(looks)
            ax.plot(values, color=colour, ls=dashes, label=name)


def _draw_cases_behind(ax: Axes, cases: pd.Series) -> None:
    """Draw the cases as pale bars, on an axis of their own at the right."""
    behind = ax.twinx()
    behind.fill_between(cases.index, cases, **style.BARS, label="new cases (right axis)")
    behind.set(ylabel="new cases per day", ylim=(0, None))
    behind.grid(visible=False)
    ax.set_zorder(behind.get_zorder() + 1)
    ax.patch.set_visible(False)


def _add_key(figure: Figure, columns: int = 2) -> None:
    """Put one key under the panels, with each name once."""
    handles: dict[str, Any] = {}
    for ax in figure.axes:
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True):
            handles.setdefault(name, handle)
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns, fontsize=10)
