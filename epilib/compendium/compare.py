"""Compare two runs' tables and notebook outputs, within what another CPU or BLAS may change."""

import csv
import json
import math
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from epilib.compendium import store
from epilib.compendium.claims import ADDED_COLUMNS, EDGE_NOTE
from epilib.compendium.prose import RESTATES_CLAIMS

RELATIVE = 1e-4  # far above the rounding of a fit on another CPU, and far below a real change
ABSOLUTE = 1e-9
SHARE = 0.02  # a fit on the edge of its rule may tip, and move a grid's share
DRAWN = 1.001e-3  # one unit in the last of the four digits that a chart with sliders keeps
PART_SHARE = 0.1  # a share in `turns_on` is of a few of the grid's settings, so it moves further
TOLERANCES = (
    f"Numbers may differ by {RELATIVE:.2%} or by {ABSOLUTE:g}; those published rounded, by one "
    f"unit in their last place; a grid's share, by {100 * SHARE:.0f} points, and that at one value "
    f"of a choice, by {100 * PART_SHARE:.0f}. Verdicts may not."
)
_NUMBER = re.compile(r"(?:(?<![\w.])[-−+])?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
_QUOTED_CHARACTERS = 200  # of a line whose words differ
_CONTEXT_CHARACTERS = 40  # before a number that differs


def compare_tables(
    old: Path, new: Path, decimals: int | None = None, drawn: Collection[str] = ()
) -> list[str]:
    """A line for each column that differs, with its worst row.

    In the table of a chart with sliders, only the columns that are `drawn` were rounded.
    """
    old_header, *old_rows = _rows(old)
    new_header, *new_rows = _rows(new)
    added = set(new_header[len(old_header) :])
    if old.name == store.CLAIMS and added and added <= set(ADDED_COLUMNS):
        # A release stored the old table, which is compared in the columns that it has.
        new_header = new_header[: len(old_header)]
        new_rows = [row[: len(old_header)] for row in new_rows]
    if old_header != new_header:
        return [f"the columns were {old_header}, and are now {new_header}"]
    if len(old_rows) != len(new_rows):
        return [f"there were {len(old_rows)} rows, and are now {len(new_rows)}"]
    if any(len(row) != len(old_header) for row in old_rows + new_rows):
        return ["some rows do not have one cell for each column"]
    if old.name == store.CLAIMS and {"share", "note"} <= set(old_header):
        for row in old_rows + new_rows:
            _blank_restated_share(row, old_header)
    faults = []
    for i, column in enumerate(old_header):
        rounded = column in drawn if drawn else True
        slack = 10.0**-decimals if rounded and decimals is not None else 0
        if column == "share" and old.name == store.CLAIMS:
            slack = SHARE
        relative = DRAWN if column in drawn else RELATIVE
        gaps = []
        for old_row, new_row in zip(old_rows, new_rows, strict=True):
            if column == "turns_on":
                gap = math.inf if compare_text(old_row[i], new_row[i], PART_SHARE) else 0
            else:
                gap = _gap(old_row[i], new_row[i], slack, relative)
            if gap:
                gaps.append((gap, old_row[0], old_row[i], new_row[i]))
        if gaps:
            gap, row_name, was, now = max(gaps)
            size = f", {100 * gap:.3g}% apart" if math.isfinite(gap) else ""
            faults.append(
                f"column {column!r} differs in {len(gaps)} of {len(old_rows)} rows; "
                f"at {row_name} it was {was!r} and is now {now!r}{size}"
            )
    return faults


def _blank_restated_share(row: list[str], header: list[str]) -> None:
    """A claim's note starts by restating its share, which is compared in its own column."""
    note = header.index("note")
    with suppress(ValueError):  # a claim without a grid has no share
        share = float(row[header.index("share")])
        row[note] = row[note].replace(f"{share:.0%}", "its share", 1)


def compare_notebooks(old: Path, new: Path) -> list[str]:
    """A line for each code cell whose text output differs."""
    before = _text_outputs(old)
    after = _text_outputs(new)
    if len(before) != len(after):
        return [f"there were {len(before)} code cells, and are now {len(after)}"]
    faults = []
    for number, (was, now) in enumerate(zip(before, after, strict=True), start=1):
        difference = compare_text(was.own, now.own)
        difference = difference or compare_text(was.restated, now.restated, PART_SHARE)
        if difference:
            faults.append(f"the output of code cell {number} {difference}")
    for number, charts in enumerate(zip_longest(store.charts(old), store.charts(new)), start=1):
        if not all(charts) or _charts_differ(*charts):
            faults.append(f"chart {number} has other sliders, texts or numbers")
    return faults


def _charts_differ(old: dict[str, Any], new: dict[str, Any]) -> bool:
    slack = 10.0 ** -new.get("usermeta", {}).get("decimals", math.inf)
    old_text, old_ys = _text_and_numbers(old)
    new_text, new_ys = _text_and_numbers(new)
    if compare_text(old_text, new_text) or len(old_ys) != len(new_ys):
        return True
    return any(_gap(a, b, slack, DRAWN) for a, b in zip(old_ys, new_ys, strict=True))


def _text_and_numbers(chart: dict[str, Any]) -> tuple[str, list[str]]:
    """Take out the numbers that `sliders` packs in each row's `ys`."""
    ys = " ".join(row.pop("ys", "") for row in chart.get("data", {}).get("values", []))
    return json.dumps(chart, ensure_ascii=False, sort_keys=True), ys.split(" ")


def compare_text(old: str, new: str, share: float = 0) -> str | None:
    """How two texts differ, or None if they agree.

    Words must be equal. Numbers may move by RELATIVE, and all but counts in their last place. A
    whole percentage may also move by `share`.
    """
    old = old.replace(EDGE_NOTE, "")  # it comes and goes as a share moves by one setting
    new = new.replace(EDGE_NOTE, "")
    if _NUMBER.split(old) != _NUMBER.split(new):
        lines = zip([*old.splitlines(), ""], [*new.splitlines(), ""], strict=False)
        differing = ((a, b) for a, b in lines if _NUMBER.split(a) != _NUMBER.split(b))
        was, now = next(differing, (old, new))
        return f"was {was[:_QUOTED_CHARACTERS]!r}, and is now {now[:_QUOTED_CHARACTERS]!r}"
    for before, after in zip(_NUMBER.finditer(old), _NUMBER.finditer(new), strict=True):
        if not _close(_value(before[0]), _value(after[0]), _slack(before, after, share)):
            start = before.start()
            context = " ".join(old[max(start - _CONTEXT_CHARACTERS, 0) : start].split())
            return f"had {before[0]} after {context!r}, and now has {after[0]}"
    return None


def _slack(before: re.Match[str], after: re.Match[str], share: float) -> float:
    """How far a number in a text may move, by its form alone."""
    last_place = min(_last_place(before[0]), _last_place(after[0]))
    if last_place != 1:
        return last_place
    is_percentage = before.string.startswith("%", before.end())
    return max(100 * share, 1) if is_percentage else 0


def _gap(old: str, new: str, slack: float, relative: float) -> float:
    """0 if the cells agree; else their relative difference, which is infinite for words."""
    if old == new:
        return 0
    try:
        a = float(old)
        b = float(new)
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


class _CellText(NamedTuple):
    own: str
    restated: str  # from claims.csv, where each number is compared with its own tolerance


def _text_outputs(notebook: Path) -> list[_CellText]:
    """Each code cell's text. Warnings are left out, since they depend on the machine."""
    texts = []
    for cell in store.read_cells(notebook):
        if cell["cell_type"] != "code":
            continue
        own: list[str] = []
        restated: list[str] = []
        for output in cell["outputs"]:
            parts = restated if output.get("metadata", {}).get(RESTATES_CLAIMS) else own
            if output.get("name") == "stdout":
                parts += output["text"]
            for kind, text in sorted(output.get("data", {}).items()):
                if kind.startswith("text/"):
                    parts += [*text, "\n"]
        texts.append(_CellText("".join(own), "".join(restated)))
    return texts
