"""Computed text, tables and source code as a notebook's output."""

import inspect
import math
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from IPython.display import Markdown, display


def say(text: str) -> None:
    """Show Markdown, so that computed numbers reach the prose without being typed."""
    display(Markdown(text))


def plain(text: object) -> str:
    """Escape text from outside, so that it is never read as Markdown, HTML or TeX."""
    words = " ".join(str(text).split())
    escaped = re.sub(r"[&<>\\`*_\[\]|~#{}]|(?<=:)/", lambda m: f"&#{ord(m[0])};", words)
    return escaped.replace("$", "<span>&#36;</span>")  # MathJax pairs no `$` across elements


def day(date: pd.Timestamp) -> str:
    """A date as `12 June`."""
    return f"{date.day} {date.month_name()}"


def rounded(value: float) -> str:
    """A number for a table of verdicts, to no more digits than claims.csv holds."""
    if pd.isna(value):
        return "–"
    if math.isinf(value):
        return "no limit"
    if abs(value) >= 1e6:
        return f"{value / 1e6:,.2f} million"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def show_source(*functions: Callable[..., Any]) -> None:
    """Show the code that really runs, beside the equations that it implements."""
    sources = (textwrap.dedent(inspect.getsource(function)) for function in functions)
    say("```python\n" + "\n".join(sources) + "```")


def show_table(table: pd.DataFrame, formats: str | Mapping[str, str] = ",.6g") -> None:
    """Show a table, with its index if that is named. `formats` is one for all, or by column."""
    if any(table.index.names):
        table = table.reset_index()
    specs = [formats if isinstance(formats, str) else formats.get(c, ",.6g") for c in table]
    align = ["--:" if pd.api.types.is_numeric_dtype(kind) else ":--" for kind in table.dtypes]
    body = [list(map(_cell, row, specs)) for row in table.itertuples(index=False)]
    say("\n".join("| " + " | ".join(map(str, row)) + " |" for row in [table, align, *body]))


def _cell(value: Any, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, pd.Timestamp):
        return f"{value.day} {value.month_name()[:3]} {value.year}"
    if pd.api.types.is_integer(value):
        return f"{value:,}"
    return format(value, spec) if isinstance(value, float) else str(value)
