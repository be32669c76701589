"""Figures of a result under every setting of a grid."""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilib.plots.style import BLUE, GREY, INK, RED

_KINDS = {"rule holds": (BLUE, "o"), "rule fails": (GREY, "s"), "no valid result": (RED, "x")}


@dataclass(frozen=True)
class Panel:
    """One result. `values` and `holds` have an entry for each row of the settings."""

    title: str
    values: pd.Series
    holds: pd.Series
    mark: float  # the printed value, or the rule's limit
    mark_label: str
    log: bool = False


def specification_curves(settings: pd.DataFrame, panels: list[Panel]) -> Figure:
    """Each result, sorted, above the settings that gave it.

    There is a column for each panel. Settings with no finite result stand at the right-hand end.
    """
    heights = [2.4] + [min(0.2 * settings[choice].nunique(), 1.2) + 0.1 for choice in settings]
    figure, axes = plt.subplots(
        len(heights),
        len(panels),
        sharex=True,
        squeeze=False,
        height_ratios=heights,
        figsize=(9, sum(heights) + 1.5),
    )
    size = 14 if len(settings) < 100 else 4
    for column, panel in zip(axes.T, panels, strict=True):
        values = panel.values.where(np.isfinite(panel.values))
        rank = values.rank(method="first", na_option="bottom")
        kind = np.select([panel.holds, values.notna()], [0, 1], 2)
        _dots(column[0], rank, values, kind, size)
        column[0].axhline(panel.mark, color=INK, lw=1, ls="--", label=panel.mark_label)
        column[0].set(title=panel.title, yscale="log" if panel.log else "linear")
        column[0].legend()
        for ax, choice in zip(column[1:], settings, strict=True):
            levels = settings[choice]
            if levels.nunique() <= 8:
                ax.set_yticks(range(levels.nunique()), map(str, levels.unique()), fontsize=8)
                ax.set_ylim(-0.7, levels.nunique() - 0.3)
                levels = pd.Series(levels.factorize()[0], index=levels.index)
            _dots(ax, rank, levels, kind, size)
            ax.set_ylabel(choice, fontsize=9)
            ax.label_outer()
        column[-1].set_xlabel("settings, sorted by result")
    keys = [Line2D([], [], ls="", color=c, marker=m, label=k) for k, (c, m) in _KINDS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def _dots(ax: Axes, x: pd.Series, y: pd.Series, kind: np.ndarray, size: float) -> None:
    for i, (colour, marker) in enumerate(_KINDS.values()):
        ax.scatter(
            x[kind == i], y[kind == i], s=size, c=colour, marker=marker, lw=0.6, zorder=5 - i
        )
