"""A chart with sliders and no kernel: Python computes every curve, and Vega-Lite only selects.

    runs = {(b, g): run(b, g) for b in BETAS for g in GAMMAS}  # each indexed by date
    sliders.show(
        results, "play_sir", pd.concat(runs, names=["β", "γ", "date"]),
        start={"β": 0.1, "γ": 0.05}, reports=belarus.rename("WHO's reports"),
        x=Axis("Date", first, last), y=Axis("People", 0, 90_000), title="…", alt="…",
    )

The chart's form is in `sliders.json.jinja`.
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

DIGITS = 4  # finer than a pixel
_HINT = (
    '<small class="sliders-hint">No sliders? JupyterLab draws them once you run or trust the '
    "notebook. The report has them too.</small>"
)
_COLOURS = [style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PURPLE, style.SKY]

Table: TypeAlias = pd.Series | pd.DataFrame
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
    palette |= {**style.METHOD_COLOURS, **(colours or {})}

    parts = [*_split("dots", dots), *_split("line", lines), *_notes(stops, notes)]
    still = _still([part for part in parts if part.at.items() <= start.items()], palette, x, y)
    chart = _chart(parts, stops, start, palette, x, y, title=title, alt=alt)
    results.figure(name, still, _numbers(lines, dots, notes), title=title, alt=alt, chart=chart)
    rounding = {"drawn": [*lines, *dots], "decimals": _decimals(y)}
    results.record(f"{name}.csv", f"The numbers in {name}.png, at every setting", **rounding)
    say(_HINT)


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
    dashes, shapes = itertools.cycle(style.DASHES), itertools.cycle("os^D")
    for kind, _, value in parts:
        if kind == "marker":
            ax.axvline(value, **style.MARK)
        elif kind == "caption":
            ax.set_title("\n".join(_wrapped(value, 95)), fontsize=9.5)
        else:
            look: Any = (
                {"ls": next(dashes)} if kind == "line" else style.DOTS | {"marker": next(shapes)}
            )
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
    **texts: str,
) -> dict[str, Any]:
    rows, xs = [], dict[str, int]()
    colours: dict[str, dict[str, str]] = {"line": {}, "dots": {}}
    for kind, at, value in parts:
        row: dict[str, Any] = {"kind": kind}
        row |= {f"s{i}": stops[s].index(at[s]) for i, s in enumerate(stops) if s in at}
        if kind == "caption":
            row["text"] = "\n".join(_wrapped(value, 50))  # as much as fits a phone
        elif kind == "marker":
            row["xs"] = xs.setdefault(_packed([value]), len(xs))
        else:
            row["xs"] = xs.setdefault(_packed(value.index), len(xs))
            row |= {"name": value.name, "ys": _packed(value)}
            colours[kind][value.name] = palette[value.name]
        rows.append(row)
    low, high = _as_numbers([x.low, x.high])
    form = Template(Path(__file__).with_suffix(".json.jinja").read_text(encoding="utf-8"))
    chart = form.render(
        rows=rows,
        xs=xs,
        lines=colours["line"],
        dots=colours["dots"],
        sliders=[_slider(label, values, start[label]) for label, values in stops.items()],
        x=x._replace(low=low, high=high),
        y=y,
        dated=isinstance(x.low, date),
        decimals=_decimals(y),
        line_breaks=max(row.get("text", "").count("\n") for row in rows),
        **texts,
    )
    return json.loads(chart)


def _slider(label: str, values: list[Any], first: Any) -> dict[str, Any]:
    """Vega's sliders are evenly spaced numbers. Other values are numbered, from 1."""
    name, stops = f"{label}, setting no.", [float(n + 1) for n in range(len(values))]
    if len(values) > 1 and all(map(pd.api.types.is_number, values)):
        printed = [float(f"{value:.{DIGITS}g}") for value in values]
        if np.allclose(np.diff(printed), printed[1] - printed[0], atol=0):
            name, stops = label, printed
    step = float(f"{stops[1] - stops[0]:.6g}") if len(stops) > 1 else 1
    bind = {"input": "range", "name": f"{name} ", "min": stops[0], "max": stops[-1], "step": step}
    shown = {"name": label, "values": list(map(_label, values))}
    return {"bind": bind, "value": stops[values.index(first)], "shown": shown}


def _as_numbers(values: Any) -> list[float]:
    """A date is its days since 1970."""
    if isinstance(next(iter(values)), date):
        values = (pd.DatetimeIndex(values) - pd.Timestamp(0)) / pd.Timedelta(days=1)
    return np.asarray(values, dtype=float).tolist()


def _packed(values: Any) -> str:
    return " ".join(f"{number:.7g}" for number in _as_numbers(values)).replace("nan", "")
