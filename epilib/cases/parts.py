"""For stage 5: where a date has several rows, which are parts, which a whole, and which neither."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilib._messages import Message
from epilib.cases.cells import is_blank, is_missing
from epilib.cases.columns import Columns
from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    ask_repeated,
    ask_where,
    counted,
    listed,
)
from epilib.cases.words import find_name, key, meaning, names_whole


@dataclass(frozen=True)
class Cells:
    """Counts in order of date, each with its row of the table and its first and last day."""

    rows: np.ndarray
    starts: np.ndarray
    days: np.ndarray
    counts: np.ndarray

    def take(self, which: np.ndarray) -> "Cells":
        return Cells(self.rows[which], self.starts[which], self.days[which], self.counts[which])

    @cached_property
    def opens_day(self) -> np.ndarray:
        """Whether each count is the first of its day."""
        return np.concatenate([[True], self.days[1:] != self.days[:-1]])

    @property
    def has_one_a_day(self) -> bool:
        return bool(self.opens_day.all())

    def day_numbers(self) -> np.ndarray:
        return np.cumsum(self.opens_day) - 1


def without_wholes(
    cells: Cells, columns: Columns, dimensions: list[str], parts: list[str], reading: Reading
) -> Cells:
    """Where some rows hold the sum of others, keep only those. Diseases are never mixed."""
    diseases = [c for c in dimensions if meaning(c).has("disease") and not meaning(c).has("code")]
    ignored = [c for c in dimensions if c in columns.units or meaning(c).has("note", "release")]
    others = [c for c in dimensions if c not in parts and c not in ignored]
    for column in dict.fromkeys([*diseases, *others, *parts]):
        if cells.has_one_a_day and column not in diseases:
            break
        cells = _whole_alone(cells, columns, column, dimensions, reading)
        if column in diseases:
            check_one_disease(columns, column, cells.rows, reading)
    return cells


def check_one_disease(columns: Columns, column: str, rows: np.ndarray, reading: Reading) -> None:
    found = [name for name in columns.labels[column].on(rows).values() if not is_blank(name)]
    if len(found) > 1 and not find_name(column, reading.where):
        problem = f"{listed(column)} has {listed(found, 12)}: to pick one, "
        if not reading.repeated:
            raise CaseFileError(
                "{problem}{remedy}.", problem=problem, remedy=ask_where(column, found[0])
            )
        reading.warn(
            "They were read as one, but {problem}{remedy}.", problem=problem, remedy=ask("where")
        )


def _whole_alone(
    cells: Cells, columns: Columns, column: str, dimensions: list[str], reading: Reading
) -> Cells:
    labels = columns.labels[column]
    found, day = labels.on(cells.rows), cells.day_numbers()
    numbers_rows = len(found) * day[-1] > 20_000_000  # and holds no labels
    if len(found) < 2 or numbers_rows or reading.source.get("repeated"):
        return cells
    codes, names = list(found), list(found.values())
    label = np.searchsorted(codes, labels.codes[cells.rows])
    slot, shape = day * len(codes) + label, (day[-1] + 1, len(codes))
    grid = np.bincount(slot, np.nan_to_num(cells.counts), shape[0] * shape[1]).reshape(shape)
    present = np.bincount(slot, ~np.isnan(cells.counts), grid.size).reshape(shape) > 0
    # The labels that all these rows share, such as 'Spain' or 'Influenza', may name the whole.
    naming = [c for c in columns.labels if meaning(c).is_place or meaning(c).has("disease")]
    shared = [columns.labels[c].on(cells.rows) for c in naming]
    parents = {key(name) for each in shared if len(each) == 1 for name in each.values()}
    parents = {name for name in parents if len(name) > 1 and name != "na" and not name.isdecimal()}
    whole = _find_whole(grid, present, names, parents, column, reading)
    if whole is None:
        return cells
    is_whole = label == whole
    for other in [columns.labels[c] for c in dimensions if meaning(c).roles <= {"filler"}]:
        # The 'total' of one kind of row is not that of a wider kind, which has none.
        if len(other.on(cells.rows[is_whole])) < len(other.on(cells.rows)) < len(names):
            return cells
    reading.warn(
        "Only {names} in {column} was read, since such rows hold the sum: for others, {remedy}.",
        names=listed(names[whole]),
        column=listed(column),
        remedy=ask("where"),
    )
    has_whole, has_count = present[:, whole], present.any(axis=1)
    if 2 * has_whole.sum() < has_count.sum():
        return cells.take(is_whole == has_whole[day])
    if lacking := (has_count & ~has_whole).sum():
        reading.warn(f"{listed(names[whole])} has no count on {counted(lacking, 'date')}.")
    return cells.take(is_whole)


def _find_whole(
    grid: np.ndarray,
    present: np.ndarray,
    names: list[str],
    parents: set[str],
    column: str,
    reading: Reading,
) -> int | None:
    """Which column of `grid`, a day by a label, holds the sum of the others, if any does."""
    is_place, together = meaning(column).is_place, present & (present.sum(axis=1) > 1)[:, None]
    empty = [j for j, name in enumerate(names) if is_blank(name)]
    alike = [j for j, name in enumerate(names) if key(name) in parents]
    called = [j for j, name in enumerate(names) if names_whole(name)] + ([] if is_place else alike)
    for j in sorted(called, key=lambda j: -grid[:, j].sum()):
        sums = grid[together[:, j]].sum(axis=0)
        # A type of a disease may be there twice, as its total and its subtypes.
        least = 0.5 if j in alike and meaning(column).has("disease") else 0.9
        if together[:, j].any() and sums[j] >= least * sums.max():
            return j
    disjoint = reading.source.get("disjoint")
    # A county can bear its state's name and, by chance, have as many cases as one other county.
    own = empty + (alike if len(names) > 2 else [])
    for j in [j for j in own if is_place and together[:, j].any()]:
        whole = grid[together[:, j], j]
        rest = grid[together[:, j]].sum(axis=1) - whole
        levels = (1, 2, 3) if j in empty else (1,)  # the parts may have parts of their own
        if any(np.abs(whole - rest / n).sum() <= 0.05 * whole.sum() for n in levels):
            return j
        if j in empty and not disjoint:
            if (whole >= rest).all() and rest.sum() >= 0.6 * whole.sum():
                return j
            reading.warn(
                "The rows with no {column} are not the sum of the others: to read them alone,"
                " {remedy}.",
                column=listed(column),
                remedy=ask_where(column, ""),
            )
    if disjoint or (meaning(column).has("code") and not is_place):
        return None
    j = int(grid.sum(axis=0).argmax())
    return j if _adds_up(grid[together[:, j]], j, column, names[j], reading) else None


def _adds_up(grid: np.ndarray, j: int, column: str, name: str, reading: Reading) -> bool:
    """Whether a label that says nothing has the sum of the others, or a little more, day by day."""
    whole, rest = grid[:, j], grid.sum(axis=1) - grid[:, j]
    if grid.shape[1] < 3 or whole.sum() <= 0 or np.mean(whole >= 0.99 * rest) < 0.95:
        return False
    share = rest.sum() / whole.sum()
    steps, misses = np.diff(whole), np.abs(np.diff(whole - rest))
    in_step = misses.sum() <= 0.25 * np.abs(steps).sum()
    if len(steps) and np.mean(steps >= 0) > 0.9:  # running totals are smooth, so must match closely
        in_step &= np.mean(misses <= 0.15 * steps + 3) >= 0.9
    # Parts in fixed proportion, like a single date, add up to one of them by a single chance.
    if share >= 0.85 and in_step and np.linalg.matrix_rank(grid) > 1:
        return True
    if share >= 0.7:
        reading.warn(
            "{name} has about as many cases as the rest of {column}: if it is their sum, {remedy}.",
            name=listed(name),
            column=listed(column),
            remedy=ask_where(column, name),
        )
    return False


def refuse_repeats(
    repeats: Cells, slot: np.ndarray, columns: Columns, free: list[str], reading: Reading
) -> list[np.datetime64]:
    """Ask what to do with counts that share a `slot`, a day and a part, and offer what is safe.

    Mere copies of a count pass, since a total may be given twice. Their days are returned.
    """
    _, first, slot = np.unique(slot, return_index=True, return_inverse=True)
    codes = {column: columns.labels[column].codes[repeats.rows] for column in free}
    differing = [c for c in free if (codes[c] != codes[c][first[slot]]).any()]
    found = {c: list(columns.labels[c].on(repeats.rows).values()) for c in differing}
    overlapping = [c for c in differing if meaning(c).has("group") and _ages_overlap(found[c])]
    if reading.repeated or (reading.source.get("repeated") and not overlapping):
        if reading.repeated == "sum" and overlapping:
            reading.warn(
                f"The groups in {listed(overlapping)} overlap, so their sum counts cases twice."
            )
        return []
    unequal = repeats.counts != repeats.counts[first[slot]]
    telling = [c for c in differing if not meaning(c).has("note") and c not in columns.units]
    if not unequal.any() and not any(_is_group(c) or meaning(c).is_place for c in telling):
        return list(np.unique(repeats.days[repeats.counts != 0]))
    if not repeats.counts.any():
        return []
    example = unequal.argmax()
    cause = f"The date {repeats.days[example]} has {(slot == slot[example]).sum():,} rows"
    if not differing:
        if len(np.unique(repeats.starts[slot == slot[example]])) > 1:
            raise CaseFileError(f"{cause}, for periods of different lengths: keep one kind.")
        raise CaseFileError(
            "{cause}, and no label tells them apart: if they hold different cases or "
            "correct one another, {remedy}; if a column of numbers tells, {other_remedy}.",
            cause=cause,
            remedy=ask("repeated"),
            other_remedy=ask("where"),
        )
    unsafe = overlapping + [c for c in differing if _may_hold_total(repeats.counts, codes[c])]
    groups = [c for c in differing if _is_group(c) and c not in unsafe]
    differing.sort(key=lambda c: (c not in unsafe, c in groups, c not in telling, len(found[c])))
    values = found[differing[0]]
    remedy = Message(
        "to pick from {values}, {remedy}",
        values=listed(values, 12),
        remedy=ask_where(differing[0], max(values)),
    )
    # A sum is safe only if groups that do not overlap account for every repeat.
    told_apart = np.unique(slot * len(slot) + columns.groups(repeats.rows, groups))
    measures = [c for c in differing if meaning(c).has("indicator")]
    if len(told_apart) == len(slot) and not (unsafe or measures):
        remedy = Message(
            "to add them up, {remedy}; {other_remedy}",
            remedy=ask_repeated("sum"),
            other_remedy=remedy,
        )
    raise CaseFileError(
        "{cause}, which differ in {differing}: {remedy}.",
        cause=cause,
        differing=listed(differing, 3),
        remedy=remedy,
    )


def _may_hold_total(counts: np.ndarray, codes: np.ndarray) -> bool:
    """Whether one of three or more labels has about as many cases as the rest together."""
    sums = np.bincount(codes, counts)
    return len(sums[sums != 0]) > 2 and 0.49 <= sums.max() / max(sums.sum(), 1) <= 0.6


def _is_group(column: str) -> bool:
    """Whether rows that differ in this column hold different cases."""
    words = meaning(column)
    return words.has("group", "patient") or words.level > 0 or {"case", "code"} <= words.roles


def _ages_overlap(names: list[str]) -> bool:
    """Whether labels such as '0-4', '0-17' and '65+' share ages, or one of them is a total."""
    spans = []
    for name in names:
        ages = [int(age) for age in re.findall(r"\d{1,3}", name)]
        if len(ages) == 2:
            spans.append((ages[0], ages[1]))
        elif len(ages) == 1 and re.search(r"<|under", name):
            spans.append((0, ages[0] - 1))
        elif len(ages) == 1:
            spans.append((ages[0], 200 if re.search(r"[+>≥]|over|plus|以上", name) else ages[0]))
    spans.sort()
    overlap = any(b[0] < a[1] for a, b in zip(spans, spans[1:], strict=False))
    # Among ages in figures, a label in words is a wider group, such as 'Adults'.
    wide = [name for name in names if not re.search(r"\d", name) and not is_missing(name)]
    return overlap or any(map(names_whole, names)) or bool(wide and spans)
