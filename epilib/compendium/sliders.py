"""A chart with sliders and no kernel: Python computes every curve, and Vega-Lite only selects.

`show` takes the curves at every setting of the sliders, and splits them into parts to draw. From
the same parts it makes the chart, whose form is in `sliders.json.jinja`, and a still picture for
viewers that run no scripts.
"""

import itertools
import json
import math
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from jinja2 import Template
from matplotlib.figure import Figure

from epilib.compendium.prose import say
from epilib.compendium.results import Results
from epilib.plots import style

DIGITS = 4  # significant digits of what is drawn, which is finer than a pixel
_PACKED_DIGITS = 7  # enough for a date as days since 1970, with its hour
_STEP_DIGITS = 6  # of a slider's step, which rounds away the error of a subtraction
_BELOW_AXIS = 100  # a value too small for a logarithmic axis is drawn this many times below it
_STILL_SIZE = (6.4, 4.4)  # inches, which is legible on a phone
_CAPTION_WIDTH_IN_STILL = 70  # characters
_CAPTION_WIDTH_IN_CHART = 50  # characters: as many as fit a phone
_COLOURS = [style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.SKY]
_MARKERS = "os^D"
_HINT = (
    '<small class="sliders-hint">No sliders? JupyterLab draws them once you run or trust the '
    "notebook. The report has them too.</small>"
)

Table: TypeAlias = pd.Series | pd.DataFrame
Stops = dict[str, list[Any]]  # each slider's values, in order
_Notes = dict[str, pd.Series]  # the "marker" and the "caption", indexed by the sliders


class Axis(NamedTuple):
    """A fixed axis. What lies outside it is clipped.

    Attributes
    ----------
    title : str
        The axis's name, with its unit.
    low, high : float or date
        Its ends. Only the horizontal axis may hold dates.
    log : bool
        Whether it is logarithmic.
    """

    title: str
    low: Any
    high: Any
    log: bool = False


class _Part(NamedTuple):
    """One thing to draw, whenever the sliders named in `at` have those values."""

    kind: str  # "line", "dots", "marker" or "caption"
    at: dict[str, Any]
    value: Any


def show(
    results: Results,
    name: str,
    curves: Table,
    *,
    start: Mapping[str, Any],
    x: Axis,
    y: Axis,
    title: str,
    alt: str,
    reports: Table | None = None,
    marker: pd.Series | None = None,
    caption: pd.Series | None = None,
    colours: Mapping[str, str] | None = None,
) -> None:
    """Show a chart with sliders, and save its still picture and all its numbers.

    A setting of the sliders may be missing from any of the tables.

    Parameters
    ----------
    results : Results
        Where the notebook's files go.
    name : str
        The name of the files, without an extension.
    curves : Series or DataFrame
        One column for each line. The index has a level for each slider on which the lines
        depend, and the horizontal position as its last level.
    start : mapping
        The name of each slider, and the value at which it starts.
    x, y : Axis
        The axes, which stay fixed as the sliders move.
    title, alt : str
        The title, and a description for those who cannot see the chart.
    reports : Series or DataFrame, optional
        One column for each set of dots, indexed like `curves`.
    marker : Series, optional
        The position of a vertical line, indexed by sliders alone.
    caption : Series, optional
        A text above the chart, indexed by sliders alone.
    colours : mapping, optional
        A colour for any of the columns, by name.

    Examples
    --------
    >>> import contextlib, io, tempfile
    >>> days = pd.Series(range(10))
    >>> curves = pd.concat({rate: rate**days for rate in (1, 2)}, names=["rate", "day"])
    >>> with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
    ...     show(
    ...         Results("example", folder), "growth", curves, start={"rate": 2},
    ...         x=Axis("day", 0, 9), y=Axis("cases", 0, 600), title="How fast?", alt="Growth.",
    ...     )
    ...     saved = pd.read_csv(Path(folder, "growth.csv"))
    >>> saved.iloc[-1].tolist()
    [2, 9, 512]
    """
    lines = _rounded(curves, y, unnamed="model")
    dots = _rounded(reports, y, unnamed="reports")
    given = {"marker": marker, "caption": caption}
    notes = {kind: note.dropna() for kind, note in given.items() if note is not None}

    stops = _stops(start, lines, dots, notes)
    start = {slider: _nearest_stop(slider, start[slider], stops[slider]) for slider in start}
    palette = _palette(lines, dots, colours or {})
    parts = [*_split("dots", dots), *_split("line", lines), *_note_parts(stops, notes)]

    parts_at_start = [part for part in parts if part.at.items() <= start.items()]
    still = _still(parts_at_start, palette, x, y)
    chart = _chart(parts, stops, start, palette, x, y, title=title, alt=alt)
    results.figure(name, still, _numbers(lines, dots, notes), title=title, alt=alt, chart=chart)
    results.record(
        f"{name}.csv",
        f"The numbers in {name}.png, at every setting",
        drawn=[*lines, *dots],
        decimals=_decimals(y),
    )
    say(_HINT)


def _decimals(y: Axis) -> int:
    """The decimals that keep a hundredth of the smallest step that the axis shows."""
    if not y.low < y.high or (y.log and y.low <= 0):
        raise ValueError(f"{y} must run upwards, and from above 0 if it is logarithmic")
    smallest_step = y.low if y.log else (y.high - y.low) / 10
    return 2 - math.floor(math.log10(smallest_step))


def _significant(value: float, digits: int = DIGITS) -> float:
    return float(f"{value:.{digits}g}")


def _rounded(table: Table | None, y: Axis, unnamed: str) -> pd.DataFrame:
    """Round to what the eye can see. What cannot be drawn becomes a gap."""
    if table is None:
        return pd.DataFrame()
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or unnamed)
    table = table.rename(columns=str).astype(float)
    table = table.where(np.isfinite(table))
    if y.log:
        table = table.clip(lower=y.low / _BELOW_AXIS)
    table = table.round(_decimals(y)).map(_significant)
    return table + 0.0  # which turns a negative zero into 0


def _stops(
    start: Mapping[str, Any], lines: pd.DataFrame, dots: pd.DataFrame, notes: _Notes
) -> Stops:
    """Find each slider's values. Numbers and dates are sorted, and words keep their order."""
    levels = [*lines.index.names[:-1], *dots.index.names[:-1]]
    for note in notes.values():
        levels += note.index.names
    if set(levels) != set(start):
        raise ValueError(f"start names the sliders {list(start)}, but the tables have {levels}")

    indexes = [table.index for table in (*notes.values(), lines, dots)]
    if any(index.has_duplicates for index in indexes) or set(lines) & set(dots):
        raise ValueError("each row of a table, and each line or set of dots, needs its own name")

    stops = {}
    for slider in start:
        found = [index.unique(slider) for index in indexes if slider in index.names]
        values = list(dict.fromkeys(itertools.chain(*found)))
        has_words = any(isinstance(value, str) for value in values)
        stops[slider] = values if has_words else sorted(values)
    return stops


def _nearest_stop(slider: str, wanted: Any, values: list[Any]) -> Any:
    """The value that is labelled as `wanted` is, so that 0.3 finds 0.1 + 0.2."""
    for value in values:
        if _label(value) == _label(wanted):
            return value
    raise ValueError(f"{slider} cannot start at {wanted!r}: choose one of {values}")


def _palette(lines: pd.DataFrame, dots: pd.DataFrame, chosen: Mapping[str, str]) -> dict[str, str]:
    """Each column's colour. The first dots are grey, and a method keeps its usual colour."""
    palette = dict(zip([*lines, *dots], itertools.cycle(_COLOURS)))
    for first_dots in dots.columns[:1]:
        palette[first_dots] = style.DOTS["color"]
    return {**palette, **style.METHOD_COLOURS, **chosen}


def _split(kind: str, table: pd.DataFrame) -> Iterator[_Part]:
    """One part for each column of the table, at each setting of its sliders."""
    sliders = list(table.index.names[:-1])
    groups = table.groupby(sliders, sort=False, observed=True) if sliders else [((), table)]
    for setting, rows in groups:
        at = dict(zip(sliders, setting, strict=True))
        by_position = rows.set_axis(rows.index.get_level_values(-1)).sort_index()
        for column in by_position:
            yield _Part(kind, at, by_position[column])


def _note_parts(stops: Stops, notes: _Notes) -> Iterator[_Part]:
    """The markers, and for every setting a caption that begins with the sliders' values."""
    for setting in itertools.product(*stops.values()):
        at = dict(zip(stops, setting, strict=True))
        marker = _note_at(notes.get("marker"), at)
        if marker is not None:
            yield _Part("marker", at, marker)
        values = ", ".join(f"{slider} = {_label(value)}" for slider, value in at.items())
        caption = _note_at(notes.get("caption"), at) or ""
        yield _Part("caption", at, [values, caption])


def _note_at(note: pd.Series | None, at: dict[str, Any]) -> Any:
    """The note for this setting of the sliders, or None."""
    if note is None:
        return None
    key = tuple(at[level] for level in note.index.names)
    return note.get(key if isinstance(note.index, pd.MultiIndex) else key[0])


def _label(value: Any) -> str:
    """A slider's value as the reader sees it."""
    if isinstance(value, date):
        return f"{value.day} {pd.Timestamp(value).month_name()[:3]} {value.year}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.{DIGITS}g}"
    if pd.api.types.is_integer(value):
        return f"{value:,}"
    return str(value)


def _numbers(lines: pd.DataFrame, dots: pd.DataFrame, notes: _Notes) -> pd.DataFrame:
    """One table: the rows of the lines, then of the dots, then of the markers and captions."""
    x_name = lines.index.names[-1] or "x"
    tables = []
    for table in (lines, dots):
        if not table.empty:
            tables.append(table.rename_axis([*table.index.names[:-1], x_name]))
    tables += [note.to_frame(kind) for kind, note in notes.items()]
    return pd.concat([table.reset_index() for table in tables], ignore_index=True)


def _still(parts: list[_Part], palette: dict[str, str], x: Axis, y: Axis) -> Figure:
    """Draw the parts of one setting with Matplotlib."""
    figure, ax = plt.subplots(figsize=_STILL_SIZE)
    ax.set_xscale("log" if x.log else "linear")
    ax.set_yscale("log" if y.log else "linear")
    dashes = itertools.cycle(style.DASHES)
    markers = itertools.cycle(_MARKERS)
    for kind, _, value in parts:
        if kind == "marker":
            ax.axvline(value, **style.MARK)
        elif kind == "caption":
            ax.set_title(_wrapped(value, _CAPTION_WIDTH_IN_STILL), fontsize=9.5)
        elif kind == "line":
            ax.plot(value, ls=next(dashes), color=palette[value.name], label=value.name)
        else:
            look: dict[str, Any] = {"marker": next(markers), "color": palette[value.name]}
            ax.plot(value, **style.DOTS | look, label=value.name)
    ax.set(xlim=(x.low, x.high), ylim=(y.low, y.high), xlabel=x.title, ylabel=y.title)
    _, names = ax.get_legend_handles_labels()
    if names:
        figure.legend(loc="outside lower left", ncols=2)
    style.finish(figure)
    return figure


def _wrapped(texts: list[str], width: int) -> str:
    return "\n".join(line for text in texts for line in textwrap.wrap(text, width))


def _chart(
    parts: list[_Part],
    stops: Stops,
    start: Mapping[str, Any],
    palette: dict[str, str],
    x: Axis,
    y: Axis,
    *,
    title: str,
    alt: str,
) -> dict[str, Any]:
    """Fill in the Vega-Lite form."""
    positions: dict[str, int] = {}
    rows = [_row(part, stops, positions) for part in parts]
    low, high = _as_numbers([x.low, x.high])

    def colours_of(kind: str) -> dict[str, str]:
        return {row["name"]: palette[row["name"]] for row in rows if row["kind"] == kind}

    form = Template(Path(__file__).with_suffix(".json.jinja").read_text(encoding="utf-8"))
    chart = form.render(
        rows=rows,
        xs=positions,
        lines=colours_of("line"),
        dots=colours_of("dots"),
        sliders=[_slider(label, values, start[label]) for label, values in stops.items()],
        x=x._replace(low=low, high=high),
        y=y,
        dated=isinstance(x.low, date),
        decimals=_decimals(y),
        line_breaks=max(row.get("text", "").count("\n") for row in rows),
        title=title,
        alt=alt,
    )
    return json.loads(chart)


def _row(part: _Part, stops: Stops, positions: dict[str, int]) -> dict[str, Any]:
    """One part as a row of the chart's data.

    Most parts share their horizontal positions. So each list of them is stored once, in
    `positions`, and the row holds its number.
    """
    row: dict[str, Any] = {"kind": part.kind}
    for number, (slider, values) in enumerate(stops.items()):
        if slider in part.at:
            row[f"s{number}"] = values.index(part.at[slider])

    if part.kind == "caption":
        row["text"] = _wrapped(part.value, _CAPTION_WIDTH_IN_CHART)
    elif part.kind == "marker":
        row["xs"] = positions.setdefault(_packed([part.value]), len(positions))
    else:
        row["xs"] = positions.setdefault(_packed(part.value.index), len(positions))
        row["name"] = part.value.name
        row["ys"] = _packed(part.value)
    return row


def _slider(label: str, values: list[Any], first: Any) -> dict[str, Any]:
    """Describe one slider. Vega's are evenly spaced numbers, so other values are numbered."""
    if _evenly_spaced(values):
        name = label
        positions = [_significant(value) for value in values]
    else:
        name = f"{label}, setting no."
        positions = [float(number) for number in range(1, len(values) + 1)]
    step = _significant(positions[1] - positions[0], _STEP_DIGITS) if len(values) > 1 else 1
    bind = {
        "input": "range",
        "name": f"{name} ",
        "min": positions[0],
        "max": positions[-1],
        "step": step,
    }
    shown = {"name": label, "values": [_label(value) for value in values]}
    return {"bind": bind, "value": positions[values.index(first)], "shown": shown}


def _evenly_spaced(values: list[Any]) -> bool:
    if len(values) < 2 or not all(map(pd.api.types.is_number, values)):
        return False
    gaps = np.diff([_significant(value) for value in values])
    return bool(np.allclose(gaps, gaps[0], atol=0))


def _as_numbers(values: Any) -> list[float]:
    """Numbers as they are, and dates as their days since 1970."""
    if isinstance(next(iter(values)), date):
        values = (pd.DatetimeIndex(values) - pd.Timestamp(0)) / pd.Timedelta(days=1)
    return np.asarray(values, dtype=float).tolist()


def _packed(values: Any) -> str:
    """Numbers as one text, which is far shorter in a saved notebook than a list. A gap is empty."""
    numbers = _as_numbers(values)
    return " ".join("" if math.isnan(n) else f"{n:.{_PACKED_DIGITS}g}" for n in numbers)
