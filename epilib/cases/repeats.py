"""For stage 5: several counts for one date, and which remedy to offer first.

The first remedy must be the one that is likeliest to give the right total. `where` is offered
only if it would keep most dates, and a sum only if it cannot plainly count a case twice.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy

from epilib._messages import Message
from epilib.cases.ages import age_span, ages_overlap
from epilib.cases.columns import Columns
from epilib.cases.parts import Cells
from epilib.cases.record import (
    MOST_CHOICES,
    CaseFileError,
    Reading,
    ask,
    ask_for,
    ask_where,
    listed,
)
from epilib.cases.releases import days_of, ranks_in_time
from epilib.cases.words import meaning

# A label may be the total of the others if it has this share of all cases, and at least the
# smaller share on most dates.
_SHARE_OF_A_TOTAL = (0.49, 0.6)
_NEARLY_ALL = 0.9


def refuse_repeats(
    repeats: Cells,
    slot: np.ndarray,
    columns: Columns,
    free: list[str],
    reading: Reading,
    *,
    region: Cells | None = None,
    label: str = "",
) -> list[np.datetime64]:
    """Ask what to do with counts that share a day and a part, unless an option has said.

    Parameters
    ----------
    repeats : Cells
        The counts that share their day and part with another.
    slot : numpy.ndarray
        For each of them, a number that stands for its day and part.
    columns : Columns
    free : list of str
        The columns of labels that may tell the counts apart.
    reading : Reading
    region : Cells, optional
        All the region's counts, by which a remedy is judged.
    label : str, optional
        The counts' header, which may say that they are totals.

    Returns
    -------
    list of numpy.datetime64
        The days on which a count is merely copied. Those pass, since a total may be given twice.
    """
    _, first, slots = np.unique(slot, return_index=True, return_inverse=True)
    first_of_slot = first[slots]
    differing = []
    for column in free:
        codes = columns.labels[column].codes[repeats.rows]
        if (codes != codes[first_of_slot]).any():
            differing.append(column)
    clash = _Clash(repeats, slots, region or repeats, columns, differing, label, reading)
    if reading.repeated or (reading.source.get("repeated") and not clash.overlapping):
        if reading.repeated == "sum" and clash.overlapping:
            reading.warn(
                "The groups in {columns} overlap, so their sum counts cases twice.",
                columns=listed(clash.overlapping),
            )
        return []
    is_unequal = repeats.counts != repeats.counts[first_of_slot]
    if not is_unequal.any() and not any(map(_is_group, clash.telling)):
        return list(np.unique(repeats.days[repeats.counts != 0]))
    if not repeats.counts.any():
        return []

    example = is_unequal.argmax()
    in_example = slots == slots[example]
    cause = f"The date {repeats.days[example]} has {in_example.sum():,} rows"
    if differing:
        raise CaseFileError(
            "{cause}, which differ in {columns}: {remedy}.",
            cause=cause,
            columns=listed(clash.by_promise, 3),
            remedy=_remedy(clash),
        )
    if len(np.unique(repeats.starts[in_example])) > 1:
        raise CaseFileError(
            "{cause}, for periods of different lengths: keep one kind.", cause=cause
        )
    raise CaseFileError(
        "{cause}, and no label tells them apart: {remedy}; if a column of numbers tells, {select}.",
        cause=cause,
        remedy=_sum_or_latest(clash, sum_first=not clash.are_totals),
        select=ask("where"),
    )


def _is_group(column: str) -> bool:
    """Whether, by its header, rows that differ in this column hold different cases."""
    words = meaning(column)
    return words.has("group", "patient") or words.is_place or {"case", "code"} <= words.roles


@dataclass(frozen=True)
class _Clash:
    """Counts that share slots, and what the columns in which their rows differ say of them."""

    repeats: Cells
    slots: np.ndarray  # from 0 up
    region: Cells
    columns: Columns
    differing: list[str]
    label: str
    reading: Reading

    def codes(self, column: str) -> np.ndarray:
        """The code of each count's label in a column."""
        return self.columns.labels[column].codes[self.repeats.rows]

    def values(self, column: str) -> list[str]:
        """The labels that the counts have in a column."""
        return list(self.columns.labels[column].on(self.repeats.rows).values())

    @cached_property
    def times(self) -> list[str]:
        """The columns of dates or weeks, such as the day of each report."""
        return [column for column in self.differing if column in self.columns.units]

    @cached_property
    def telling(self) -> list[str]:
        """The columns that are neither remarks nor times."""
        not_times = [column for column in self.differing if column not in self.times]
        return [column for column in not_times if not meaning(column).has("note")]

    @cached_property
    def overlapping(self) -> list[str]:
        """The columns of groups that share cases."""
        groups = [column for column in self.differing if meaning(column).has("group")]
        return [column for column in groups if ages_overlap(self.values(column))]

    @cached_property
    def unsafe(self) -> list[str]:
        """The columns over which a sum may count a case twice."""
        with_total = [column for column in self.telling if self._may_hold_total(column)]
        return self.overlapping + with_total

    @cached_property
    def has_measures(self) -> bool:
        """Whether the rows count different things."""
        return any(meaning(column).has("indicator") for column in self.differing)

    @cached_property
    def groups(self) -> list[str]:
        """The columns whose rows hold different cases, and so can be added up."""
        return [
            column
            for column in self.differing
            if (_is_group(column) or self._names_smaller_places(column))
            and column not in self.unsafe
        ]

    @cached_property
    def by_promise(self) -> list[str]:
        """The columns, with the one first in which `where` is likeliest to settle the matter."""

        def rank(column: str) -> tuple[bool, bool, bool, int]:
            is_safe = column not in self.unsafe
            is_group = column in self.groups
            return is_safe, is_group, column not in self.telling, len(self.values(column))

        return sorted(self.differing, key=rank)

    @cached_property
    def are_totals(self) -> bool:
        """Whether the option or the header says running totals, or else the counts never fall."""
        for said in (self.reading.cumulative, meaning(self.label).cumulative):
            if said is not None:
                return said
        largest = np.maximum.reduceat(self.region.counts, np.flatnonzero(self.region.opens_day))
        return len(largest) > 2 and bool((np.diff(largest) >= 0).all())

    def are_told_apart_by(self, names: list[str]) -> bool:
        """Whether no two counts of a slot agree in all these columns."""
        return len(np.unique(self.within(names))) == len(self.slots)

    def within(self, names: list[str]) -> np.ndarray:
        """A number for each count, shared by those of one slot that agree in these columns."""
        return self.slots * len(self.slots) + self.columns.groups(self.repeats.rows, names)

    def ranks(self, column: str) -> np.ndarray:
        """The rank in time of each count's label in a column; -1 if it is no time."""
        labels = self.columns.labels[column]
        ranks = np.full(len(labels.names), -1)
        with suppress(CaseFileError):
            in_time = ranks_in_time(labels.on(self.repeats.rows), column, self.reading)
            ranks[list(in_time)] = list(in_time.values())
        return ranks[self.codes(column)]

    def likeliest_code(self, column: str) -> int:
        """The label to keep: the latest time, or one that says cases, or the one with the most."""
        codes = self.codes(column)
        if column in self.times:
            return int(codes[self.ranks(column).argmax()])
        sums = np.bincount(codes, self.repeats.counts)
        names = self.columns.labels[column].on(self.repeats.rows)
        return max(names, key=lambda code: (meaning(names[code]).is_cases, sums[code]))

    def keeps_most_dates(self, column: str) -> bool:
        """Whether `where` would keep most of the region's dates, given the likeliest label."""
        is_kept = self.columns.labels[column].codes[self.region.rows] == self.likeliest_code(column)
        return 2 * len(np.unique(self.region.days[is_kept])) > self.region.opens_day.sum()

    def _names_smaller_places(self, column: str) -> bool:
        """Whether each label under an unknown header belongs to one place, as a clinic does."""
        if not meaning(column).roles <= {"filler"} or column in self.times:
            return False
        is_nested = any(self.columns.lies_within(column, place) for place in self.columns.places)
        return is_nested and self.keeps_most_dates(column)

    def _may_hold_total(self, column: str) -> bool:
        """Whether one of three or more labels has about as many cases as the rest, date by date."""
        codes = self.codes(column)
        counts = self.repeats.counts
        sums = np.bincount(codes, counts)
        largest = sums.argmax()
        least, most = _SHARE_OF_A_TOTAL
        if np.count_nonzero(sums) < 3 or not least <= sums[largest] / max(sums.sum(), 1) <= most:
            return False
        name = self.columns.labels[column].names[largest]
        if meaning(column).has("group") and age_span(name):
            return False  # it overlaps the others only if its ages do
        its_own = np.bincount(self.slots, counts * (codes == largest))
        of_all = np.bincount(self.slots, counts)
        return bool(np.mean(its_own >= _NEARLY_ALL * least * of_all) >= _NEARLY_ALL)


def _remedy(clash: _Clash) -> Message:
    """The remedies for counts whose rows differ, with the likeliest to be right first."""
    if clash.unsafe or clash.has_measures:
        return _pick(clash, clash.by_promise[0])
    if clash.are_told_apart_by(clash.groups):
        return _add_or_pick(clash)
    others = [column for column in clash.by_promise if column not in clash.groups]
    useful = [column for column in others if clash.keeps_most_dates(column)]
    if useful and useful[0] in clash.telling:
        return _pick(clash, useful[0])
    if clash.times:
        return _remedy_for_reports(clash, clash.times[0])
    most_dates_repeat = 2 * clash.repeats.opens_day.sum() > clash.region.opens_day.sum()
    if useful and most_dates_repeat:  # two sources, side by side
        return _pick(clash, useful[0])
    only_remarks_differ = not clash.telling
    return _sum_or_latest(clash, sum_first=not clash.are_totals and not only_remarks_differ)


def _add_or_pick(clash: _Clash) -> Message:
    add = Message("to add them up, {remedy}", remedy=ask_for("repeated", "sum"))
    column = clash.by_promise[0]
    if not clash.keeps_most_dates(column):
        return add
    return Message("{add}; {pick}", add=add, pick=_pick(clash, column))


def _pick(clash: _Clash, column: str) -> Message:
    value = clash.columns.labels[column].names[clash.likeliest_code(column)]
    return Message(
        "to pick from {values}, {remedy}",
        values=listed(clash.values(column), MOST_CHOICES),
        remedy=ask_where(column, value),
    )


def _remedy_for_reports(clash: _Clash, column: str) -> Message:
    """The remedies where a date's rows differ in a second time, such as the day of their report.

    Each report gives either the cases that it adds, which are summed, or all that are known by
    then, of which the latest counts.
    """
    reports = pd.DataFrame(
        {
            "series": clash.within(clash.groups),
            "group": clash.columns.groups(clash.repeats.rows, clash.groups),
            "time": clash.ranks(column),
            "count": clash.repeats.counts,
        }
    )
    if clash.columns.units[column] != "date":  # two weeks or months that were given one date
        return _sum_or_latest(clash, sum_first=not clash.are_totals, times=reports["time"])

    if _holds_earlier_days(clash, column):
        # The rows were dated by their report, and this column dates the cases.
        by_day_of_cases = reports.groupby(["time", "group"])["count"]
        if by_day_of_cases.size().max() < 2 or not _only_grow(by_day_of_cases):
            return _sum_or_latest(clash, sum_first=True)
        remedy = ask_for("date_column", column.strip())
        return Message("each report gives earlier dates again, so {remedy}", remedy=remedy)

    in_time = reports.sort_values("time", kind="stable").groupby("series")
    are_revised = _only_grow(in_time["count"])
    same_reports_for_all = in_time["time"].first().nunique() == 1
    keeps_most_dates = clash.keeps_most_dates(column)
    if keeps_most_dates and (same_reports_for_all or (are_revised and clash.groups)):
        return _pick(clash, column)
    if are_revised and not _end_with_latest(clash.slots, reports["time"]):
        if keeps_most_dates:
            return _pick(clash, column)
        return Message(
            "if later rows revise earlier ones, head {column} 'as_of'; "
            "if they hold different cases, {remedy}",
            column=listed(column),
            remedy=ask_for("repeated", "sum"),
        )
    return _sum_or_latest(clash, sum_first=not are_revised, times=reports["time"])


def _only_grow(counts: SeriesGroupBy) -> bool:
    """Whether each series of counts ends near its highest, as revisions of one count do."""
    return bool(counts.last().sum() >= _NEARLY_ALL * counts.max().sum())


def _holds_earlier_days(clash: _Clash, column: str) -> bool:
    """Whether no day in a column is later than its row's date."""
    names = clash.columns.labels[column].names
    try:
        days = days_of(clash.values(column), column, clash.reading)
    except CaseFileError:
        return False
    day_of_code = np.array([days.get(name) for name in names], "datetime64[D]")
    return bool((day_of_code[clash.codes(column)] <= clash.repeats.days).all())


def _end_with_latest(slots: np.ndarray, times: pd.Series) -> str:
    """'last' or 'first', if each slot's latest time stands there in the file; or else ''."""
    by_slot = times.groupby(slots)
    if by_slot.last().equals(by_slot.max()):
        return "last"
    return "first" if by_slot.first().equals(by_slot.max()) else ""


def _sum_or_latest(clash: _Clash, sum_first: bool, times: pd.Series | None = None) -> Message:
    """Offer both the sum and the latest row. Without `times`, the latest total is the largest."""
    if times is None and clash.are_totals:
        times = pd.Series(clash.repeats.counts)
    end = "" if times is None else _end_with_latest(clash.slots, times)
    add = Message("if they hold different cases, {remedy}", remedy=ask_for("repeated", "sum"))
    keep = Message(
        "if the {end} row replaces the others, {remedy}",
        end=end or "last",
        remedy=ask_for("repeated", end or "last"),
    )
    if sum_first:
        return Message("{add}; {keep}", add=add, keep=keep)
    return Message("{keep}; {add}", keep=keep, add=add)
