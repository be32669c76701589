"""Figures of a result under every setting of a grid."""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilib.plots.style import BLUE, GREY, INK, RED

# The colour and the marker of each outcome. The first is drawn on top.
_OUTCOMES = {"rule holds": (BLUE, "o"), "rule fails": (GREY, "s"), "no valid result": (RED, "x")}
_HOLDS, _FAILS, _NO_RESULT = _OUTCOMES
_TOP_LAYER = 5

# Sizes, in inches.
_WIDTH = 9
_RESULT_HEIGHT = 2.4
_HEIGHT_OF_A_LEVEL = 0.2
_TALLEST_CHOICE = 1.2
_PADDING = 0.1
_TITLES_AND_KEY = 1.5

_MOST_NAMED_LEVELS = 8  # a choice with more levels gets an ordinary axis
_CROWDED = 100  # settings: from this many on, the dots are small
_LARGE_DOT = 14
_SMALL_DOT = 4


@dataclass(frozen=True)
class Panel:
    """One result of a grid, for `specification_curves`.

    Parameters
    ----------
    title : str
        What the result is.
    values, holds : Series
        For each row of the settings, the result and whether the rule holds.
    mark : float
        The printed value, or the rule's limit, which is drawn as a line.
    mark_label : str
        That line's name in the key.
    log : bool
        Use a logarithmic axis.
    """

    title: str
    values: pd.Series
    holds: pd.Series
    mark: float
    mark_label: str
    log: bool = False


def specification_curves(settings: pd.DataFrame, panels: list[Panel]) -> Figure:
    """Draw each result, sorted, above the settings that gave it.

    Parameters
    ----------
    settings : DataFrame
        One row for each setting, and one column for each choice.
    panels : list of Panel
        Each gets a column of the figure. Settings with no finite result stand at its right end.

    Returns
    -------
    Figure

    Examples
    --------
    >>> settings = pd.DataFrame({"lag": [7, 10, 14]})
    >>> errors = pd.Series([4.0, 12.0, 8.0])
    >>> figure = specification_curves(settings, [Panel("error", errors, errors < 10, 10, "limit")])
    >>> len(figure.axes)
    2
    >>> plt.close(figure)
    """
    heights = [_RESULT_HEIGHT] + [_height_of(settings[choice]) for choice in settings]
    figure, axes = plt.subplots(
        nrows=len(heights),
        ncols=len(panels),
        sharex=True,
        squeeze=False,
        height_ratios=heights,
        figsize=(_WIDTH, sum(heights) + _TITLES_AND_KEY),
    )
    for column, panel in zip(axes.T, panels, strict=True):
        _draw_panel(column, panel, settings)
    keys = [
        Line2D([], [], ls="", color=colour, marker=marker, label=outcome)
        for outcome, (colour, marker) in _OUTCOMES.items()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _height_of(levels: pd.Series) -> float:
    """The height of the strip that shows one choice."""
    return min(_HEIGHT_OF_A_LEVEL * levels.nunique(), _TALLEST_CHOICE) + _PADDING


def _draw_panel(column: np.ndarray, panel: Panel, settings: pd.DataFrame) -> None:
    """The sorted results on the first of the axes, and one choice on each of the others."""
    values = panel.values.where(np.isfinite(panel.values))
    rank = values.rank(method="first", na_option="bottom")
    outcomes = np.select([panel.holds, values.notna()], [_HOLDS, _FAILS], default=_NO_RESULT)

    top = column[0]
    _draw_dots(top, rank, values, outcomes)
    top.axhline(panel.mark, color=INK, lw=1, ls="--", label=panel.mark_label)
    top.set(title=panel.title, yscale="log" if panel.log else "linear")
    top.legend()

    for ax, choice in zip(column[1:], settings, strict=True):
        levels = settings[choice]
        count = levels.nunique()
        if count <= _MOST_NAMED_LEVELS:
            ax.set_yticks(range(count), map(str, levels.unique()), fontsize=8)
            ax.set_ylim(-0.7, count - 0.3)
            places, _ = levels.factorize()
            levels = pd.Series(places, index=levels.index)
        _draw_dots(ax, rank, levels, outcomes)
        ax.set_ylabel(choice, fontsize=9)
        ax.label_outer()
    column[-1].set_xlabel("settings, sorted by result")


def _draw_dots(ax: Axes, x: pd.Series, y: pd.Series, outcomes: np.ndarray) -> None:
    """One dot for each setting, in the look of its outcome."""
    size = _LARGE_DOT if len(x) < _CROWDED else _SMALL_DOT
    for depth, (outcome, (colour, marker)) in enumerate(_OUTCOMES.items()):
        chosen = outcomes == outcome
        layer = _TOP_LAYER - depth
        ax.scatter(x[chosen], y[chosen], s=size, c=colour, marker=marker, lw=0.6, zorder=layer)
