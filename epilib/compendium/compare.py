"""Compare two runs' tables and notebook outputs, within what another CPU or BLAS may change."""

import csv
import json
import math
import re
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path
from typing import Any

from epilib.compendium import store

RELATIVE, ABSOLUTE, SHARE = 1e-4, 1e-9, 0.02
DRAWN = 1.001e-3  # one unit in the last of the four digits that a chart with sliders keeps
PART_SHARE = 0.1  # a share in `turns_on` is of a few of the grid's settings, so it moves further
TOLERANCES = (
    f"Numbers may differ by {RELATIVE:.2%} or by {ABSOLUTE:g}; those published rounded, by one "
    f"unit in their last place; a grid's share, by {100 * SHARE:.0f} points, and that at one value "
    f"of a choice, by {100 * PART_SHARE:.0f}. Verdicts may not."
)
_NUMBER = re.compile(r"(?:(?<![\w.])[-−+])?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
# What follows a share of settings or fits, as in `85% of the 40 settings`.
_AFTER_SHARE = re.compile(r"% of (?:them|the grid|the settings|(?:the )?\d)")
# What a claim turns on, as in `lag: 17% at 7, 80% at 14`.
_TURNS_ON = re.compile(r": (\d+)% at [^|\n]*?, (\d+)% at ")
# This comes and goes in a claim's note as its share moves by one setting.
_EDGE = " One setting could tip the verdict."


def compare_tables(
    old: Path, new: Path, decimals: int | None = None, drawn: Collection[str] = ()
) -> list[str]:
    """A line for each column that differs, with its worst row.

    In the table of a chart with sliders, only the columns that are `drawn` were rounded.
    """
    (old_header, *old_rows), (new_header, *new_rows) = _rows(old), _rows(new)
    if old.name == store.CLAIMS and new_header == [*old_header, "turns_on"]:
        new_header, new_rows = old_header, [row[:-1] for row in new_rows]  # stored without it
    if old_header != new_header:
        return [f"the columns were {old_header}, and are now {new_header}"]
    if len(old_rows) != len(new_rows):
        return [f"there were {len(old_rows)} rows, and are now {len(new_rows)}"]
    if any(len(row) != len(old_header) for row in old_rows + new_rows):
        return ["some rows do not have one cell for each column"]
    faults = []
    for i, column in enumerate(old_header):
        rounded = column in drawn if drawn else True
        slack = 10.0**-decimals if rounded and decimals is not None else 0
        slack = SHARE if column == "share" and old.name == store.CLAIMS else slack
        gaps = [
            (gap, a[0], a[i], b[i])
            for a, b in zip(old_rows, new_rows, strict=True)
            if (gap := _gap(a[i], b[i], slack, DRAWN if column in drawn else RELATIVE))
        ]
        if gaps:
            gap, row, was, now = max(gaps)
            size = f", {100 * gap:.3g}% apart" if math.isfinite(gap) else ""
            faults.append(
                f"column {column!r} differs in {len(gaps)} of {len(old_rows)} rows; "
                f"at {row} it was {was!r} and is now {now!r}{size}"
            )
    return faults


def compare_notebooks(old: Path, new: Path) -> list[str]:
    """A line for each code cell whose text output differs."""
    before, after = _text_outputs(old), _text_outputs(new)
    if len(before) != len(after):
        return [f"there were {len(before)} code cells, and are now {len(after)}"]
    faults = []
    for number, (was, now) in enumerate(zip(before, after, strict=True), start=1):
        if difference := compare_text(was, now):
            faults.append(f"the output of code cell {number} {difference}")
    for number, charts in enumerate(zip_longest(store.charts(old), store.charts(new)), start=1):
        if not all(charts) or _charts_differ(*charts):
            faults.append(f"chart {number} has other sliders, texts or numbers")
    return faults


def _charts_differ(old: dict[str, Any], new: dict[str, Any]) -> bool:
    slack = 10.0 ** -new.get("usermeta", {}).get("decimals", math.inf)
    (old_text, old_ys), (new_text, new_ys) = _text_and_numbers(old), _text_and_numbers(new)
    if compare_text(old_text, new_text) or len(old_ys) != len(new_ys):
        return True
    return any(_gap(a, b, slack, DRAWN) for a, b in zip(old_ys, new_ys, strict=True))


def _text_and_numbers(chart: dict[str, Any]) -> tuple[str, list[str]]:
    """Take out the numbers that `sliders` packs in each row's `ys`."""
    ys = " ".join(row.pop("ys", "") for row in chart.get("data", {}).get("values", []))
    return json.dumps(chart, ensure_ascii=False, sort_keys=True), ys.split(" ")


def compare_text(old: str, new: str) -> str | None:
    """Words must be equal. Numbers may move by RELATIVE, and all but counts in their last place."""
    old, new = old.replace(_EDGE, ""), new.replace(_EDGE, "")
    if _NUMBER.split(old) != _NUMBER.split(new):
        lines = zip([*old.splitlines(), ""], [*new.splitlines(), ""], strict=False)
        pairs = ((a, b) for a, b in lines if _NUMBER.split(a) != _NUMBER.split(b))
        was, now = next(pairs, (old, new))
        return f"was {was[:200]!r}, and is now {now[:200]!r}"
    part_shares = {match.start(group) for match in _TURNS_ON.finditer(old) for group in (1, 2)}
    for a, b in zip(_NUMBER.finditer(old), _NUMBER.finditer(new), strict=True):
        slack = min(_last_place(a[0]), _last_place(b[0]))
        if a.start() in part_shares:
            slack = 100 * PART_SHARE
        elif _AFTER_SHARE.match(old, a.end()):
            slack = 100 * SHARE
        elif slack == 1 and not old.startswith("%", a.end()):
            slack = 0
        if not _close(_value(a[0]), _value(b[0]), slack):
            context = " ".join(old[max(a.start() - 40, 0) : a.start()].split())
            return f"had {a[0]} after {context!r}, and now has {b[0]}"
    return None


def _gap(old: str, new: str, slack: float, relative: float) -> float:
    """0 if the cells agree; else their relative difference, which is infinite for words."""
    if old == new:
        return 0
    try:
        a, b = float(old), float(new)
    except ValueError:
        return math.inf if compare_text(old, new) else 0
    if not math.isfinite(a - b):
        return math.inf
    return 0 if _close(a, b, slack, relative) else abs(a - b) / max(abs(a), abs(b))


def _close(a: float, b: float, slack: float, relative: float = RELATIVE) -> bool:
    return math.isclose(a, b, rel_tol=relative, abs_tol=ABSOLUTE + slack)


def _value(number: str) -> float:
    return float(number.replace(",", "").replace("−", "-"))


def _last_place(number: str) -> float:
    digits, _, exponent = number.partition("e")
    return float(f"1e{int(exponent or 0) - len(digits.partition('.')[2])}")


def _rows(path: Path) -> list[list[str]]:
    with open(path, encoding="utf-8", errors="replace", newline="") as file:
        return list(csv.reader(file)) or [[]]


def _text_outputs(notebook: Path) -> list[str]:
    """Each code cell's text. Warnings are left out, since they depend on the machine."""
    texts = []
    for cell in store.read_cells(notebook):
        if cell["cell_type"] == "code":
            parts: list[str] = []
            for output in cell["outputs"]:
                parts += output["text"] if output.get("name") == "stdout" else []
                for kind, text in sorted(output.get("data", {}).items()):
                    parts += [*text, "\n"] if kind.startswith("text/") else []
            texts.append("".join(parts))
    return texts
