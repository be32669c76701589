"""Figures of a result under every setting of a grid."""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilib.compendium.grid import shares_by_choice, value_text
from epilib.compendium.style import BLUE, GREY, INK, RED, label

_KINDS = {"rule holds": (BLUE, "o"), "rule fails": (GREY, "s"), "no valid result": (RED, "x")}


def share_by_choice(holds: pd.Series) -> tuple[Figure, pd.DataFrame]:
    """Which choice decides a rule? A figure of the share that holds at each value, and its numbers.

    `holds` is indexed by the named choices. The one that matters most comes first, in colour.
    """
    tables = shares_by_choice(holds)
    widths = [min(len(table), 8) + 1 for table in tables.values()]
    figure, axes = plt.subplots(
        1, len(tables), sharey=True, squeeze=False, width_ratios=widths, figsize=(8, 3.6)
    )
    for ax, (choice, table) in zip(axes[0], tables.items(), strict=True):
        places, names = range(len(table)), [value_text(value) for value in table.index]
        ax.bar(places, 100 * table.share, color=BLUE if ax is axes[0, 0] else GREY)
        step, slanted = len(table) // 10 + 1, max(map(len, names)) > 4
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        ax.set_xticks(places[::step], names[::step], fontsize=9, **slant)
        ax.axhline(80, color=INK, lw=1, ls="--")
        ax.set_xlabel(choice)
        ax.grid(axis="x", visible=False)
    axes[0, 0].set(ylabel="settings on which the rule holds, %", ylim=(0, 100))
    label(axes[0, -1], axes[0, -1].get_xlim()[1], 80, "reproduced\nfrom here up")
    figure.align_xlabels()
    named = {choice: table.rename(index=value_text) for choice, table in tables.items()}
    return figure, pd.concat(named, names=["choice", "value"])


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
