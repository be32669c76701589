"""For stage 5: where a date has several rows, which are parts and which is their whole."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epilib._moved import old_names
from epilib.cases.cells import is_blank
from epilib.cases.columns import Columns
from epilib.cases.record import (
    MOST_CHOICES,
    CaseFileError,
    Reading,
    ask,
    ask_where,
    counted,
    listed,
)
from epilib.cases.words import find_name, key, meaning, names_whole

__getattr__ = old_names(__name__, refuse_repeats="epilib.cases.repeats:refuse_repeats")

_MOST_SLOTS = 20_000_000  # days times labels: a column with more numbers the rows
# A label that is called a total has at least this share of the largest label's cases. A disease
# may have less, since a type can stand twice, as its own total and as its subtypes.
_SHARE_OF_A_TOTAL = 0.9
_SHARE_OF_A_DISEASE = 0.5
_MISS_OF_OWN_ROW = 0.05  # by which a place's own row may differ from the sum of its parts
_LEVELS_OF_PARTS = (1, 2, 3)  # parts may have parts of their own, so that each case stands again
_PARTS_OF_AN_UNNAMED_ROW = 0.6  # the least share of its cases that the named rows hold
# A label that says nothing is the whole if it has the others' cases, up to rounding, on nearly
# every day; if they hold most of its cases; and if it rises and falls with them.
_UP_TO_ROUNDING = 0.99
_NEARLY_EVERY_DAY = 0.95
_PARTS_OF_A_WHOLE = 0.85
_PARTS_OF_A_NEAR_MISS = 0.7
_MISS_OF_ALL_STEPS = 0.25
# Running totals are smooth, so most single steps must match too, within a share and a few cases.
_MOST_STEPS = 0.9
_MISS_OF_A_STEP = 0.15
_FEW_CASES = 3


@dataclass(frozen=True)
class Cells:
    """Counts in order of date, each with its row of the table and its first and last day."""

    rows: np.ndarray
    starts: np.ndarray
    days: np.ndarray
    counts: np.ndarray

    def take(self, which: np.ndarray) -> "Cells":
        """The counts that a mask or a list of positions picks."""
        return Cells(self.rows[which], self.starts[which], self.days[which], self.counts[which])

    @cached_property
    def opens_day(self) -> np.ndarray:
        """Whether each count is the first of its day."""
        return np.concatenate([[True], self.days[1:] != self.days[:-1]])

    @property
    def has_one_a_day(self) -> bool:
        """Whether no day has several counts."""
        return bool(self.opens_day.all())

    def day_numbers(self) -> np.ndarray:
        """For each count, the number of its day among the days that have any, from 0 up."""
        return np.cumsum(self.opens_day) - 1


class _ByLabel(NamedTuple):
    """The counts of one column's labels: a row for each day, and a column for each label."""

    column: str
    names: list[str]
    counts: np.ndarray
    present: np.ndarray  # whether the label has a count on that day

    def beside_others(self, label: int) -> np.ndarray:
        """The counts of the days that have this label and another."""
        return self.counts[self.present[:, label] & (self.present.sum(axis=1) > 1)]


def without_wholes(
    cells: Cells, columns: Columns, dimensions: list[str], parts: list[str], reading: Reading
) -> Cells:
    """Where some rows hold the sum of others, keep only those. Diseases are never mixed."""
    diseases = []
    others = []
    for column in dimensions:
        words = meaning(column)
        if words.has("disease") and not words.has("code"):
            diseases.append(column)
        elif column not in [*parts, *columns.units] and not words.has("note", "release"):
            others.append(column)
    for column in dict.fromkeys([*diseases, *others, *parts]):
        if cells.has_one_a_day and column not in diseases:
            break
        cells = _whole_alone(cells, columns, column, dimensions, reading)
        if column in diseases:
            check_one_disease(columns, column, cells.rows, reading)
    return cells


def check_one_disease(columns: Columns, column: str, rows: np.ndarray, reading: Reading) -> None:
    """Refuse rows of several diseases, unless the user has picked them or asked for their sum."""
    found = [name for name in columns.labels[column].on(rows).values() if not is_blank(name)]
    if len(found) < 2 or find_name(column, reading.where):
        return
    if not reading.repeated:
        raise CaseFileError(
            "{column} has {diseases}: to pick one, {remedy}.",
            column=listed(column),
            diseases=listed(found, MOST_CHOICES),
            remedy=ask_where(column, found[0]),
        )
    reading.warn(
        "They were read as one, but {column} has {diseases}: to pick one, {remedy}.",
        column=listed(column),
        diseases=listed(found, MOST_CHOICES),
        remedy=ask("where"),
    )


def _whole_alone(
    cells: Cells, columns: Columns, column: str, dimensions: list[str], reading: Reading
) -> Cells:
    """If one of a column's labels holds the sum of the others, only its counts."""
    labels = columns.labels[column]
    found = labels.on(cells.rows)
    day = cells.day_numbers()
    if len(found) < 2 or len(found) * day[-1] > _MOST_SLOTS or reading.source.get("repeated"):
        return cells
    label = np.searchsorted(list(found), labels.codes[cells.rows])
    slots = day * len(found) + label
    size = (day[-1] + 1) * len(found)
    by_label = _ByLabel(
        column=column,
        names=list(found.values()),
        counts=np.bincount(slots, np.nan_to_num(cells.counts), size).reshape(-1, len(found)),
        present=np.bincount(slots, ~np.isnan(cells.counts), size).reshape(-1, len(found)) > 0,
    )
    whole = _find_whole(by_label, _shared_names(columns, cells.rows), reading)
    if whole is None:
        return cells
    is_whole = label == whole
    for other in dimensions:
        # The 'total' of one kind of row is not that of a wider kind, which has none.
        if meaning(other).roles <= {"filler"}:
            kinds = len(columns.labels[other].on(cells.rows))
            kinds_with_whole = len(columns.labels[other].on(cells.rows[is_whole]))
            if kinds_with_whole < kinds < len(found):
                return cells

    name = listed(by_label.names[whole])
    reading.warn(
        "Only {name} in {column} was read, since such rows hold the sum: for others, {remedy}.",
        name=name,
        column=listed(column),
        remedy=ask("where"),
    )
    has_whole = by_label.present[:, whole]
    has_count = by_label.present.any(axis=1)
    if 2 * has_whole.sum() < has_count.sum():  # the parts stand in on the days without it
        return cells.take(is_whole == has_whole[day])
    if lacking := (has_count & ~has_whole).sum():
        reading.warn("{name} has no count on {dates}.", name=name, dates=counted(lacking, "date"))
    return cells.take(is_whole)


def _shared_names(columns: Columns, rows: np.ndarray) -> set[str]:
    """The keys of the place and the disease that all these rows share, which may name a whole."""
    shared = set()
    for column, labels in columns.labels.items():
        if meaning(column).is_place or meaning(column).has("disease"):
            names = list(labels.on(rows).values())
            if len(names) == 1:
                shared.add(key(names[0]))
    return {name for name in shared if len(name) > 1 and name != "na" and not name.isdecimal()}


def _find_whole(by_label: _ByLabel, shared: set[str], reading: Reading) -> int | None:
    """The label that holds the sum of the others, if any does."""
    words = meaning(by_label.column)
    namesakes = [label for label, name in enumerate(by_label.names) if key(name) in shared]
    whole = _whole_by_name(by_label, namesakes)
    if whole is None and words.is_place:
        whole = _own_row(by_label, namesakes, reading)
    if whole is not None:
        return whole
    if reading.source.get("disjoint") or (words.has("code") and not words.is_place):
        return None
    largest = int(by_label.counts.sum(axis=0).argmax())
    return largest if _adds_up(by_label, largest, reading) else None


def _whole_by_name(by_label: _ByLabel, namesakes: list[int]) -> int | None:
    """A label such as 'Total', or the disease's own name among its types, if it is large enough."""
    words = meaning(by_label.column)
    called = [label for label, name in enumerate(by_label.names) if names_whole(name)]
    if not words.is_place:
        called += namesakes
    for label in sorted(called, key=lambda label: -by_label.counts[:, label].sum()):
        counts = by_label.beside_others(label)
        sums = counts.sum(axis=0)
        is_disease = label in namesakes and words.has("disease")
        least_share = _SHARE_OF_A_DISEASE if is_disease else _SHARE_OF_A_TOTAL
        if len(counts) and sums[label] >= least_share * sums.max():
            return label
    return None


def _own_row(by_label: _ByLabel, namesakes: list[int], reading: Reading) -> int | None:
    """Among a region's smaller places, its own row, which has no name or the region's."""
    unnamed = [label for label, name in enumerate(by_label.names) if is_blank(name)]
    # A county can bear its state's name and, by chance, have as many cases as one other county.
    candidates = unnamed + namesakes if len(by_label.names) > 2 else unnamed
    for label in candidates:
        counts = by_label.beside_others(label)
        if not len(counts):
            continue
        whole = counts[:, label]
        rest = counts.sum(axis=1) - whole
        for levels in _LEVELS_OF_PARTS if label in unnamed else (1,):
            if np.abs(whole - rest / levels).sum() <= _MISS_OF_OWN_ROW * whole.sum():
                return label
        if label not in unnamed or reading.source.get("disjoint"):
            continue
        if (whole >= rest).all() and rest.sum() >= _PARTS_OF_AN_UNNAMED_ROW * whole.sum():
            return label
        reading.warn(
            "The rows with no {column} are not the sum of the others: "
            "to read them alone, {remedy}.",
            column=listed(by_label.column),
            remedy=ask_where(by_label.column, ""),
        )
    return None


def _adds_up(by_label: _ByLabel, label: int, reading: Reading) -> bool:
    """Whether a label that says nothing has the sum of the others, or a little more, day by day."""
    counts = by_label.beside_others(label)
    whole = counts[:, label]
    rest = counts.sum(axis=1) - whole
    if len(by_label.names) < 3 or whole.sum() <= 0:
        return False
    if np.mean(whole >= _UP_TO_ROUNDING * rest) < _NEARLY_EVERY_DAY:
        return False
    share = rest.sum() / whole.sum()
    # Parts in fixed proportion, like a single date, add up to one of them by a single chance.
    if share >= _PARTS_OF_A_WHOLE and _in_step(whole, rest) and np.linalg.matrix_rank(counts) > 1:
        return True
    if share >= _PARTS_OF_A_NEAR_MISS:
        name = by_label.names[label]
        reading.warn(
            "{name} has about as many cases as the rest of {column}: if it is their sum, {remedy}.",
            name=listed(name),
            column=listed(by_label.column),
            remedy=ask_where(by_label.column, name),
        )
    return False


def _in_step(whole: np.ndarray, rest: np.ndarray) -> bool:
    """Whether two series rise and fall together."""
    steps = np.diff(whole)
    misses = np.abs(np.diff(whole - rest))
    if misses.sum() > _MISS_OF_ALL_STEPS * np.abs(steps).sum():
        return False
    are_totals = len(steps) > 0 and np.mean(steps >= 0) > _MOST_STEPS
    if not are_totals:
        return True
    return bool(np.mean(misses <= _MISS_OF_A_STEP * steps + _FEW_CASES) >= _MOST_STEPS)
