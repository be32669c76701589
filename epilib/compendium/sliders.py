"""A chart with sliders and no kernel: Python computes every curve, and Vega-Lite only selects.

    runs = {(b, g): run(b, g) for b in BETAS for g in GAMMAS}  # each indexed by date
    sliders.show(
        results, "play_sir", pd.concat(runs, names=["β", "γ", "date"]),
        start={"β": 0.1, "γ": 0.05}, reports=belarus.rename("WHO's reports"),
        x=Axis("Date", first, last), y=Axis("People", 0, 90_000), title="…", alt="…",
    )

`sliders.json` holds the part of the chart that never changes.
"""

import base64
import itertools
import json
import math
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from epilib.compendium import VEGA_LITE, style
from epilib.compendium.results import Results

DIGITS = 4  # finer than a pixel
_DAY = 86_400_000  # in Vega's milliseconds
_COLOURS = [style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.SKY]
_DASHES = [[1, 0], [7, 3], [8, 3, 2, 3], [2, 3]]  # style.DASHES, as Vega writes them
_SHAPES = {"o": "circle", "s": "square", "^": "triangle-up", "D": "diamond"}

Table = pd.Series | pd.DataFrame
Stops = dict[str, list[Any]]  # each slider's values, in order


class Axis(NamedTuple):
    """A fixed axis, of numbers or (for x) dates. What lies outside it is clipped."""

    title: str
    low: Any
    high: Any
    log: bool = False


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
    """Show the chart, and save its still picture and all its numbers under `name`.

    `start` names the sliders, and gives the value at which each starts. `curves` has a column for
    each line, and `reports` one for each set of dots. Their index has a level for each slider that
    they depend on, and x as its last. `marker` (an x) and `caption` (a text) are indexed by sliders
    alone. A setting may be missing from any of them. `colours` is by column.
    """
    lines, dots = _rounded(curves, y, "model"), _rounded(reports, y, "reports")
    given = {"marker": marker, "caption": caption}
    notes = {kind: note.dropna() for kind, note in given.items() if note is not None}
    stops = _stops(start, lines, dots, notes)
    start = {s: next(v for v in stops[s] if _label(v) == _label(start[s])) for s in start}
    palette = dict(zip([*lines, *dots], itertools.cycle(_COLOURS)))
    palette |= dict.fromkeys(dots.columns[:1], style.DOTS["color"])
    palette |= {**style.COLOUR, **(colours or {})}

    parts = [*_split("dots", dots), *_split("line", lines), *_notes(stops, notes)]
    still = _still([part for part in parts if part.at.items() <= start.items()], palette, x, y)
    still.suptitle(title, x=0.01, ha="left")
    png = results.folder / f"{name}.png"
    still.savefig(png, metadata={"Software": None})
    still.set_layout_engine("none")
    still.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})
    plt.close(still)
    results.record(png.name, title)
    results.table(name, _numbers(lines, dots, notes), "")
    rounding = {"columns": [*lines, *dots], "digits": DIGITS, "decimals": _decimals(y)}
    results.record(f"{name}.csv", f"The numbers in {png.name}, at every setting", **rounding)

    chart = _chart(parts, stops, start, palette, x, y) | {"title": title, "description": alt}
    image = base64.b64encode(png.read_bytes()).decode()
    shown = {VEGA_LITE: chart, "image/png": image, "text/plain": alt}
    options = {"embed_options": {"actions": False, "renderer": "svg"}}
    display(shown, raw=True, metadata={"image/png": {"alt": alt}, VEGA_LITE: options})


class _Part(NamedTuple):
    """One thing to draw, whenever the sliders named in `at` have those values."""

    kind: str
    at: dict[str, Any]
    value: Any


def _decimals(y: Axis) -> int:
    if not y.low < y.high or (y.log and y.low <= 0):
        raise ValueError(f"{y} must run upwards, and from above 0 if it is logarithmic")
    return 2 - math.floor(math.log10(y.low if y.log else (y.high - y.low) / 10))


def _rounded(table: Table | None, y: Axis, unnamed: str) -> pd.DataFrame:
    """To what the eye can see. What cannot be drawn becomes a gap."""
    if table is None:
        return pd.DataFrame()
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or unnamed)
    table = table.rename(columns=str).astype(float)
    table = table.where(np.isfinite(table))
    table = table.clip(lower=y.low / 100) if y.log else table  # below the axis, and not at -inf
    return table.round(_decimals(y)).map(lambda value: float(f"{value:.{DIGITS}g}")) + 0.0


def _stops(
    start: Mapping[str, Any], lines: pd.DataFrame, dots: pd.DataFrame, notes: dict[str, pd.Series]
) -> Stops:
    """Numbers and dates are sorted; words keep their order."""
    levels = [*lines.index.names[:-1], *dots.index.names[:-1]]
    levels += [level for note in notes.values() for level in note.index.names]
    if set(levels) != set(start):
        raise ValueError(f"start names the sliders {list(start)}, but the tables have {levels}")
    indexes = [table.index for table in (*notes.values(), lines, dots)]
    if any(index.has_duplicates for index in indexes) or set(lines) & set(dots):
        raise ValueError("each row of a table, and each line or set of dots, needs its own name")
    stops = {}
    for slider, first in start.items():
        found = [value for i in indexes if slider in i.names for value in i.unique(slider)]
        values = list(dict.fromkeys(found))
        if _label(first) not in map(_label, values):
            raise ValueError(f"{slider} cannot start at {first!r}: choose one of {values}")
        stops[slider] = values if any(isinstance(v, str) for v in values) else sorted(values)
    return stops


def _split(kind: str, table: pd.DataFrame) -> Iterator[_Part]:
    sliders = list(table.index.names[:-1])
    groups = table.groupby(sliders, sort=False, observed=True) if sliders else [((), table)]
    for setting, rows in groups:
        rows = rows.set_axis(rows.index.get_level_values(-1)).sort_index()
        for column in rows:
            yield _Part(kind, dict(zip(sliders, setting, strict=True)), rows[column])


def _notes(stops: Stops, notes: dict[str, pd.Series]) -> Iterator[_Part]:
    """The markers, and for every setting a caption that begins with the sliders' values."""
    for setting in itertools.product(*stops.values()):
        at = dict(zip(stops, setting, strict=True))
        found = {kind: note.get(_key(note, at)) for kind, note in notes.items()}
        if found.get("marker") is not None:
            yield _Part("marker", at, found["marker"])
        values = ", ".join(f"{slider} = {_label(value)}" for slider, value in at.items())
        yield _Part("caption", at, [values, found.get("caption") or ""])


def _key(note: pd.Series, at: dict[str, Any]) -> Any:
    key = tuple(at[level] for level in note.index.names)
    return key if isinstance(note.index, pd.MultiIndex) else key[0]


def _label(value: Any) -> str:
    if isinstance(value, date):
        return f"{value.day} {pd.Timestamp(value).month_name()[:3]} {value.year}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.{DIGITS}g}"
    return f"{value:,}" if pd.api.types.is_integer(value) else str(value)


def _numbers(lines: pd.DataFrame, dots: pd.DataFrame, notes: dict[str, pd.Series]) -> pd.DataFrame:
    """One table: the rows of the lines, then of the dots, then of the markers and captions."""
    x = lines.index.names[-1] or "x"
    tables = [t.rename_axis([*t.index.names[:-1], x]) for t in (lines, dots) if not t.empty]
    tables += [note.to_frame(kind) for kind, note in notes.items()]
    return pd.concat([table.reset_index() for table in tables], ignore_index=True)


def _still(parts: list[_Part], palette: dict[str, str], x: Axis, y: Axis) -> Figure:
    figure, ax = plt.subplots()
    ax.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    dashes, shapes = itertools.cycle(style.DASHES), itertools.cycle(_SHAPES)
    for kind, _, value in parts:
        if kind == "marker":
            ax.axvline(value, **style.MARK)
        elif kind == "caption":
            ax.set_title("\n".join(_wrapped(value, 95)), fontsize=9.5)
        else:
            look = {"ls": next(dashes)} if kind == "line" else style.DOTS | {"marker": next(shapes)}
            ax.plot(value, **look | {"color": palette[value.name], "label": value.name})
    ax.set(xlim=(x.low, x.high), ylim=(y.low, y.high), xlabel=x.title, ylabel=y.title)
    if ax.get_legend_handles_labels()[1]:
        figure.legend(loc="outside lower left", ncols=3)
    style.finish(figure)
    return figure


def _wrapped(texts: list[str], width: int) -> list[str]:
    return [line for text in texts for line in textwrap.wrap(text, width)]


def _chart(
    parts: list[_Part],
    stops: Stops,
    start: Mapping[str, Any],
    palette: dict[str, str],
    x: Axis,
    y: Axis,
) -> dict[str, Any]:
    """The Vega-Lite chart. A list of numbers is one text, as a notebook gives each item a line."""
    chart = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    rows, xs = [], dict[str, int]()
    for kind, at, value in parts:
        row = {f"s{i}": stops[s].index(at[s]) for i, s in enumerate(stops) if s in at}
        row["kind"] = kind
        if kind == "caption":
            row["text"] = "\n".join(_wrapped(value, 50))  # as much as fits a phone
        else:
            row["xs"] = xs.setdefault(
                _packed([value] if kind == "marker" else value.index), len(xs)
            )
        if kind in ("line", "dots"):
            row |= {"name": value.name, "ys": _packed(value)}
        rows.append(row)
    chart["data"] = {"values": rows}
    chart["params"] = [
        {"name": "xs", "value": list(xs)},
        {"name": "unit", "value": _DAY if isinstance(x.low, date) else 1},
    ]
    chart["transform"], chart["usermeta"] = [], {}
    for i, (slider, values) in enumerate(stops.items()):
        control, position = _control(f"slider{i}", slider, values, start[slider])
        chart["params"].append(control)
        chart["transform"].append({"filter": f"!isValid(datum.s{i}) || datum.s{i} == {position}"})
        chart["usermeta"][slider] = [_label(value) for value in values]

    dots, lines, marker, caption = chart["layer"]
    marker["encoding"] = {"x": _encoding("x", x)}
    for layer, kind, channel, looks in [
        (dots, "dots", "shape", list(_SHAPES.values())),
        (lines, "line", "strokeDash", _DASHES),
    ]:
        names = list(dict.fromkeys(part.value.name for part in parts if part.kind == kind))
        layer["encoding"] = {"x": _encoding("x", x), "y": _encoding("y", y)}
        for key, scale in {"color": [palette[n] for n in names], channel: looks}.items():
            layer["encoding"][key] = {"field": "name", "scale": {"domain": names, "range": scale}}
    caption["mark"]["y"] = 6 - 16 * max(row.get("text", "").count("\n") + 1 for row in rows)
    chart["layer"] = [lines, marker, caption]
    if any(part.kind == "dots" for part in parts):
        chart["layer"].insert(0, dots)
    return chart


def _control(name: str, label: str, values: list[Any], first: Any) -> tuple[dict[str, Any], str]:
    """A slider, and the expression that gives its position, counted from 0.

    Vega prints a `range` input's value beside it, which is right only for evenly spaced numbers.
    Others slide over their positions as a `Range`: the same to a browser, but printed bare.
    """
    kind, low, high, step, value = "Range", 0.0, len(values) - 1.0, 1.0, values.index(first)
    if len(values) > 1 and all(pd.api.types.is_number(v) for v in values):
        steps = {float(f"{gap:.6g}") for gap in np.diff(np.array(values, float))}
        if len(steps) == 1 and all(math.isclose(v, float(f"{v:.{DIGITS}g}")) for v in values):
            low, high, value = (float(f"{v:.{DIGITS}g}") for v in (values[0], values[-1], first))
            kind, step = "range", steps.pop()
    bind = {"input": kind, "name": f"{label} ", "min": low, "max": high, "step": step}
    return {"name": name, "value": value, "bind": bind}, f"round(({name} - {low}) / {step})"


def _encoding(field: str, axis: Axis) -> dict[str, Any]:
    encoding: dict[str, Any] = {"field": field, "title": axis.title}
    if isinstance(axis.low, date):
        ends = [_number(axis.low), _number(axis.high)]
        labels = {"format": "%-d %b" if ends[1] - ends[0] < 400 else "%b %Y"}
        scale = {"type": "utc", "domain": [_DAY * end for end in ends]}
        return encoding | {"type": "temporal", "scale": scale, "axis": labels}
    scale = {"type": "log" if axis.log else "linear", "domain": [float(axis.low), float(axis.high)]}
    scale |= {"nice": False} if axis.log else {"nice": False, "zero": False}
    return encoding | {"type": "quantitative", "scale": scale, "axis": {"format": ",~r"}}


def _number(value: Any) -> float:
    """A date is its days since 1970."""
    return pd.Timestamp(value).timestamp() / 86_400 if isinstance(value, date) else float(value)


def _packed(values: Any) -> str:
    if isinstance(values, pd.DatetimeIndex):
        values = (values - pd.Timestamp(0)) / pd.Timedelta(days=1)
    return " ".join(f"{_number(value):.7g}" for value in values).replace("nan", "")
