"""One look for every figure. The colours are Okabe and Ito's, which the colour-blind tell apart."""

import warnings
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from epilib._moved import old_names

__getattr__ = old_names(__name__, COLOUR="epilib._retired:COLOUR")

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#B5619A"
SKY = "#56B4E9"
YELLOW = "#D9C400"
INK = "#222222"
GREY = "#9A9A9A"
DASHES = ["-", "--", "-.", ":"]

# A method keeps its colour in every notebook.
METHOD_COLOURS = {
    "default": INK,
    "baseline": GREY,
    "sir": RED,
    "delay": BLUE,
    "exponents": GREEN,
    "logistic": ORANGE,
    "richards": PURPLE,
    "renewal": SKY,
    "covid2020": "#8C6D31",
}
DOTS: dict[str, Any] = {"ls": "", "marker": "o", "ms": 2.8, "mew": 0, "color": "#707070"}
BARS: dict[str, Any] = {"color": "#D0D0D0", "lw": 0, "step": "mid"}  # for `fill_between`
MARK: dict[str, Any] = {"color": GREY, "lw": 1, "ls": ":"}  # a forecast's date, or a threshold

_WIDE_PANEL = 4.5  # inches
_TICKS_IF_WIDE = 10
_TICKS_IF_NARROW = 7
_TICKS_OF_DAYS = 2  # the place of days among Matplotlib's formats, after years and months
# A log axis that spans less than these factors gets ticks between the powers of ten.
_SHORT_LOG_AXIS = 300
_VERY_SHORT_LOG_AXIS = 8

_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # a fixed place, which spares Matplotlib a slow search for one
    "figure.constrained_layout.use": True,
    "figure.dpi": 120,
    "figure.figsize": (8, 4.2),
    "figure.titlesize": 11.5,
    "font.size": 10,
    "grid.color": "#ECECEC",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "text.parse_math": False,  # a `$` in a region's name stays text
}


def use() -> None:
    """Set our style, over Matplotlib's defaults and not over the user's matplotlibrc."""
    mpl.rcdefaults()
    mpl.rcParams.update(_SETTINGS)
    # A name in a script that the font lacks is drawn as boxes, which says so well enough.
    warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")


def label(ax: Axes, x: Any, y: float, text: str, colour: str = INK, **options: Any) -> None:
    """Name a line beside its point (x, y)."""
    options = {"xytext": (5, 0), "va": "center", "fontsize": 9, **options}
    ax.annotate(text, (x, y), textcoords="offset points", color=colour, **options)


def finish(figure: Figure) -> None:
    """Give every axis short dates, or plain numbers with thousands separators."""
    for ax in figure.axes:
        width = ax.get_position().width * figure.get_figwidth()
        for axis in ax.xaxis, ax.yaxis:
            formatter = axis.get_major_formatter()
            if isinstance(formatter, dates.AutoDateFormatter):
                _short_dates(axis, width)
            elif isinstance(formatter, ticker.ScalarFormatter | ticker.LogFormatter):
                _plain_numbers(axis)


def _short_dates(axis: Axis, width: float) -> None:
    most_ticks = _TICKS_IF_WIDE if width > _WIDE_PANEL else _TICKS_IF_NARROW
    locator = dates.AutoDateLocator(minticks=3, maxticks=most_ticks)
    locator.intervald[dates.DAILY] = [1, 2, 7, 14]
    locator.intervald[dates.MONTHLY] = [1, 2, 3, 6]
    axis.set_major_locator(locator)
    formatter = dates.ConciseDateFormatter(locator)
    formatter.formats[_TICKS_OF_DAYS] = "%d %b"
    formatter.offset_formats[_TICKS_OF_DAYS] = "%Y"
    axis.set_major_formatter(formatter)


def _plain_numbers(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
    axis.set_minor_formatter(ticker.NullFormatter())
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high < _SHORT_LOG_AXIS * low:
        steps = (1, 2, 5) if high > _VERY_SHORT_LOG_AXIS * low else range(1, 10)
        axis.set_major_locator(ticker.LogLocator(subs=steps))
