"""Computed text, tables and source code as a notebook's output."""

import inspect
import math
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from IPython.display import Markdown, display

RESTATES_CLAIMS = "epilib_restates_claims"  # marks an output whose numbers are claims.csv's
_MILLION = 1e6
_THOUSAND = 1e3


def say(text: str, *, restates_claims: bool = False) -> None:
    """Show Markdown, so that computed numbers reach the prose without being typed.

    Parameters
    ----------
    text : str
        The Markdown.
    restates_claims : bool
        True if the text quotes the shares of grids from claims.csv. `epilib verify` then allows
        its percentages the tolerance that they have there.
    """
    if restates_claims:
        display(Markdown(text), metadata={RESTATES_CLAIMS: True})
    else:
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
    if abs(value) >= _MILLION:
        return f"{value / _MILLION:,.2f} million"
    return f"{value:,.0f}" if abs(value) >= _THOUSAND else f"{value:.3g}"


def show_source(*functions: Callable[..., Any]) -> None:
    """Show the code that really runs, beside the equations that it implements.

    A docstring is cut to its summary, and a link leads to the whole file.
    """
    sources = [_without_details(function) for function in functions]
    modules = dict.fromkeys(function.__module__ for function in functions)
    files = [f"{name.replace('.', '/')}.py" for name in modules if name.startswith("epilib.")]
    links = " and ".join(f"[{file}](../{file})" for file in files)
    origin = f"\n\nFrom {links}." if links else ""
    say("```python\n" + "\n".join(sources) + "```" + origin)


def _without_details(function: Callable[..., Any]) -> str:
    """The function's source, with its docstring ended before the list of parameters."""
    source = textwrap.dedent(inspect.getsource(function))
    sections = r'\n\n( +)(?:Parameters|Returns|Attributes|Examples)\n +-{3,}\n.*?"""'
    return re.sub(sections, r'\n\1"""', source, flags=re.DOTALL)


def show_table(
    table: pd.DataFrame, formats: str | Mapping[str, str] = ",.6g", *, restates_claims: bool = False
) -> None:
    """Show a table as Markdown.

    Parameters
    ----------
    table : DataFrame
        Its index is shown if it is named.
    formats : str or mapping
        How to write fractional numbers, as for `format`: one for all, or one for each column.
    restates_claims : bool
        As for `say`.
    """
    if any(table.index.names):
        table = table.reset_index()
    specs = [formats if isinstance(formats, str) else formats.get(c, ",.6g") for c in table]
    align = ["--:" if pd.api.types.is_numeric_dtype(kind) else ":--" for kind in table.dtypes]
    body = [list(map(_cell, row, specs)) for row in table.itertuples(index=False)]
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [table, align, *body]]
    say("\n".join(lines), restates_claims=restates_claims)


def _cell(value: Any, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, pd.Timestamp):
        return f"{value.day} {value.month_name()[:3]} {value.year}"
    if pd.api.types.is_integer(value):
        return f"{value:,}"
    return format(value, spec) if isinstance(value, float) else str(value)
