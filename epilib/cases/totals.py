"""Stage 6. From a region's counts to running totals: new or total, and what gaps mean."""

from typing import NamedTuple

import numpy as np

from epilib._messages import Message
from epilib.cases.record import CaseFileError, Reading, ask, ask_for, counted, listed
from epilib.cases.restarts import DEEP_FALL, find_restarts, lasting_falls, undo_restarts, usual_gap
from epilib.cases.rows import Counts
from epilib.cases.words import key, meaning, names_no_place

MAX_SPAN_YEARS = 200
# Cases that wait for a place: once their row is gone, they are in another row.
UNPLACED = {"unknown", "unassigned"}
# New counts can rise for some rows in a row, so totals show only over this many steps.
STEPS_TO_TELL = 13
STEPS_TO_BE_SURE = 27

# Totals fall in at most this share of their steps, and lose at most this share of their peak.
_FALLS_OF_TOTALS = 0.1
_LOSS_OF_TOTALS = 0.25
# Or else a mistyped total makes one deep fall, in at most this share of rows, and is made good.
_SHARE_OF_SLIPS = 0.04
_NEAR_THE_PEAK = 0.9
# New cases fall in at least this share of their steps, and lose at least this share of their peak.
_FALLS_OF_NEW_CASES = 0.25
_LOSS_OF_NEW_CASES = 0.2
_SUNK_ROWS_OF_NEW_CASES = 0.2  # or else this share of them is under half of an earlier peak

_SHARED_STARTS = 0.7  # the share of periods that start on the same day as the one before
_STILL_RISING = 0.25  # a late step of this share of the largest: a series has not levelled off
_LONG_GAP_DAYS = 180
_LONG_GAP_ROWS = 10  # a gap that is longer than both suggests a mistyped date
_LARGE_TOTAL = 100  # a deep fall from less may be a small correction
_DAYS_A_YEAR = 365.25

_FEW_CASES = 10  # a row: files of so few are often written only when there are cases
# By the usual number of days between rows: what a period is called, and its mean length in days.
_PERIODS = {1: ("day", 1.0), 7: ("week", 7.0)} | dict.fromkeys(range(28, 32), ("month", 30.4))

MISSING_ROWS = (
    "No row gives the new cases of {periods}, most recently between {before} and {after}. Those "
    "cases are missing from the totals, unless the next row includes them, so R and a forecast "
    "may be wrong: add the rows, with an estimate if the count is unknown, or 0 if there were none."
)
_EMPTY_NEW_COUNT = (
    "read as no new cases. If there were some, they are missing from the totals: fill them in"
)
_EITHER = "{what} can be running totals or new cases: {remedy}."
_CALLED_TOTALS = "{what} are called totals, but fall as new cases do: {remedy}."
_ON_FEW_ROWS = "{what} were read as running totals, on few rows: if not, {remedy}."


class Kind(NamedTuple):
    """Whether counts are running totals, and the reason for saying so."""

    cumulative: bool
    why: str
    falls_by_nature: bool = False  # as the cases do that wait for a place


class Look(NamedTuple):
    """What the numbers of a region's largest part show."""

    values: np.ndarray
    cumulative: bool | None
    sure: bool


def looks_cumulative(counts: np.ndarray) -> bool | None:
    """Whether counts in order of date look like totals, like new cases or (None) like either.

    Totals fall seldom and by little. New cases fall often, or far below an earlier peak.

    Examples
    --------
    >>> new = np.array([3, 5, 4, 9, 7, 12, 15, 11, 18, 14, 9, 10, 6, 4])
    >>> looks_cumulative(new), looks_cumulative(new.cumsum()), looks_cumulative(new[:2])
    (False, True, None)
    """
    if not (counts[:-1] > 0).any():
        return None
    counts = counts[np.argmax(counts > 0) :]
    steps = np.diff(counts)
    peak = counts.max()
    falls = np.mean(steps < 0)
    loss = -steps[steps < 0].sum() / peak
    is_sunk = counts < np.maximum.accumulate(counts) / 2

    mostly_positive = np.mean(counts <= 0) <= 0.5
    is_steady = falls <= _FALLS_OF_TOTALS and loss <= _LOSS_OF_TOTALS and mostly_positive
    seldom_slips = max(falls, is_sunk.mean()) <= _SHARE_OF_SLIPS
    has_one_slip = seldom_slips and counts[-1] >= _NEAR_THE_PEAK * peak
    if len(steps) >= STEPS_TO_TELL and (is_steady or has_one_slip):
        return True

    reported_steps = np.diff(counts[counts != 0])
    is_long = len(reported_steps) >= STEPS_TO_TELL
    if is_long and reported_steps.min() >= 0 and reported_steps.max() > 0:
        return None  # perhaps totals, with zero for 'no report'
    if np.mean((steps == 0) & (counts[1:] > 0)) > 0.5:
        return None  # perhaps a small total that was corrected

    if falls >= _FALLS_OF_NEW_CASES and np.sum(steps < 0) >= 2 and loss >= _LOSS_OF_NEW_CASES:
        return False
    stays_sunk = is_sunk.mean() >= _SUNK_ROWS_OF_NEW_CASES and is_sunk.sum() >= 2
    last_steps = steps[-STEPS_TO_TELL // 2 :]
    has_recovered = counts[-1] == peak and last_steps.min() >= 0
    return False if stays_sunk and not has_recovered else None


def look_at(counts: Counts) -> Look:
    """Judge a region's counts by the numbers of its largest part."""
    largest = np.nansum(counts.grid, axis=0).argmax() if len(counts.parts) > 1 else 0
    is_filled = ~np.isnan(counts.grid[:, largest])
    days = counts.days[is_filled]
    values = counts.grid[is_filled, largest]
    cumulative = looks_cumulative(values)
    if not cumulative and (restarts := find_restarts(days, values, counts.label)):
        without_restarts = looks_cumulative(undo_restarts(values, restarts))
        if without_restarts or meaning(counts.label).cumulative:
            cumulative = without_restarts
    if not cumulative:
        return Look(values, cumulative, sure=cumulative is False)
    rows_since_first_case = len(values) - np.argmax(values > 0)
    return Look(values, cumulative, sure=bool(rows_since_first_case > STEPS_TO_BE_SURE))


def may_be_a_falling_total(counts: Counts, look: Look, reading: Reading) -> bool:
    """Whether nothing but its own falls would make a region's counts new cases.

    Cases that wait for a place fall whenever they are given one, even in a file of totals.
    """
    if look.cumulative is not False or reading.cumulative is not None or counts.cumulative:
        return False
    words = meaning(counts.label)
    if words.has("cumulative"):
        return names_no_place(counts.name)
    return words.cumulative is not False and "cumulative" not in reading.source


def kind_by_neighbours(counts: Counts, others: list[Look], reading: Reading) -> Kind | None:
    """The kind of counts that fall often, if the file's other regions overrule their falls."""
    rising = [other for other in others if other.cumulative]
    falling = [other for other in others if other.cumulative is False]
    surely_rising = sum(other.sure for other in rising)
    if names_no_place(counts.name):
        if meaning(counts.label).has("cumulative"):
            return Kind(True, "as the header says", falls_by_nature=True)
        if not others or len(falling) > len(rising):
            return None
        is_daily = usual_gap(counts.days) <= 1
        if not (surely_rising or (rising and is_daily) or meaning(counts.label).cumulative):
            raise CaseFileError(_about(counts, _EITHER))
    elif surely_rising < 2 * max(len(falling), 1):
        _doubt_new_cases(counts, others, reading)
        return None
    reading.warn(
        _about(
            counts,
            "{what} fall often, but were read as running totals, like the other regions': "
            "if not, {remedy}.",
        )
    )
    return Kind(True, "like the other regions' numbers", falls_by_nature=True)


def _doubt_new_cases(counts: Counts, others: list[Look], reading: Reading) -> None:
    """Warn where counts are taken for new cases although most regions' only rise."""
    rising = sum(other.cumulative is True for other in others)
    falling = sum(other.cumulative is False for other in others)
    if rising >= 2 * max(falling, 1):
        reading.warn(
            _about(
                counts,
                "{what} were read as new cases, but most regions' rise as totals do: "
                "if they are totals, {remedy}.",
            )
        )


def own_kind(counts: Counts, look: Look, reading: Reading) -> Kind | None:
    """Whether counts are running totals, if the option, their label or their numbers settle it."""
    words = meaning(counts.label)
    is_daily = usual_gap(counts.days) == 1
    if words.has("moving") and is_daily:
        reading.warn(
            "{what} cover several days each, so their sum may count a case many times.",
            what=_subject(counts),
        )
    if reading.cumulative is not None:
        return Kind(bool(reading.cumulative), "as the option says")
    if counts.cumulative:
        return Kind(*counts.cumulative)
    if _share_a_start(counts):
        return Kind(True, "since their periods share a start")
    if words.has("weekly") and is_daily:
        raise CaseFileError(
            _about(counts, "{what} are weekly on daily rows, so may be moving sums: {remedy}.")
        )
    if words.has("cumulative"):
        if look.cumulative is False:
            raise CaseFileError(_about(counts, _CALLED_TOTALS))
        return Kind(True, "as the header says")
    if words.cumulative is False:
        if look.cumulative and look.sure:
            doubt = "{what} were read as new cases, but rise as totals do: if so, {remedy}."
            reading.warn(_about(counts, doubt))
        return Kind(False, "as the header says")
    if "cumulative" in reading.source:
        return Kind(reading.source["cumulative"], "as the source has them")
    if words.has("total"):
        return _kind_of_total(counts, look, reading)
    if look.sure:
        how_often = "hardly ever" if look.cumulative else "often"
        return Kind(bool(look.cumulative), f"since the numbers {how_often} fall")
    return None


def _share_a_start(counts: Counts) -> bool:
    if counts.starts is None or len(counts.days) < 2:
        return False
    return bool(np.mean(counts.starts[1:] == counts.starts[:-1]) > _SHARED_STARTS)


def _kind_of_total(counts: Counts, look: Look, reading: Reading) -> Kind:
    """'Total' in a header means all days so far, or else all classes of one day's cases."""
    falls = np.diff(look.values) < 0
    if look.cumulative is False:
        if len(falls) < STEPS_TO_TELL or falls.mean() < _FALLS_OF_NEW_CASES:
            raise CaseFileError(_about(counts, _CALLED_TOTALS))
        doubt = "{what} fall often, and were read as new cases: if not, {remedy}."
        reading.warn(_about(counts, doubt))
        return Kind(False, "since the numbers often fall")
    is_daily = usual_gap(counts.days) <= 1
    has_unexplained_falls = falls.any() and not look.cumulative
    if has_unexplained_falls and not is_daily:
        raise CaseFileError(_about(counts, _CALLED_TOTALS))
    may_be_new = has_unexplained_falls or not is_daily or meaning(counts.label).has("class")
    if may_be_new and not look.sure:
        reading.warn(_about(counts, _ON_FEW_ROWS))
    return Kind(True, "as the header says")


def likely_kind(counts: Counts, look: Look, others: list[Look], reading: Reading) -> Kind:
    """The kind of a series too short to tell: by the other regions, or else with a doubt."""
    verdicts = {other.cumulative for other in others if other.sure}
    if verdicts == {False}:
        _doubt_new_cases(counts, others, reading)
    if len(verdicts) == 1:
        return Kind(bool(verdicts.pop()), "like the other regions' numbers")
    if reading.source.get("disjoint") and counts.dates_across:
        return Kind(True, "as Johns Hopkins has them")
    if not look.values[:-1].any():
        return Kind(True, "since new cases would give the same series")
    # Weekly new cases can rise for a whole autumn. A total that has levelled off is no season.
    steps = np.diff(look.values)
    is_still_rising = steps[-2:].max() >= _STILL_RISING * steps.max()
    may_be_a_season = usual_gap(counts.days) > 1 and is_still_rising
    others_rise = {other.cumulative for other in others} - {None} == {True}
    if may_be_a_season or not (look.cumulative or others_rise):
        raise CaseFileError(_about(counts, _EITHER))
    reading.warn(_about(counts, _ON_FEW_ROWS))
    return Kind(True, "since the numbers hardly ever fall")


def are_rates(counts: Counts) -> bool:
    """Whether the values are rates or proportions: by their label, or since most are not whole."""
    if any(meaning(text).has("rate") for text in [counts.label, *counts.targets]):
        return True
    positive = counts.grid[counts.grid > 0]
    return bool(2 * np.count_nonzero(positive != np.floor(positive)) > len(positive))


def _subject(counts: Counts) -> str:
    return f"The numbers in {listed(counts.label)}" if counts.label else "The numbers"


def _about(counts: Counts, template: str) -> Message:
    """A message about these counts, whose remedy is the option `cumulative`."""
    return Message(template, what=_subject(counts), remedy=ask("cumulative"))


def running_totals(counts: Counts, kind: Kind, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """The days and their totals. An empty total is unknown; an empty new count adds nothing."""
    what = "running totals" if kind.cumulative else "new cases"
    reading.facts["counts"] = f"{what}, {kind.why}"
    days = counts.days
    _check_span(days, reading)
    filled = np.flatnonzero(~np.isnan(counts.grid).all(axis=1))
    first = filled[0]
    last = filled[-1]
    if empty := last + 1 - first - len(filled):
        reading.warn(
            "An empty count on {dates} was {fate}.",
            dates=counted(empty, "date"),
            fate="left out" if kind.cumulative else _EMPTY_NEW_COUNT,
        )
    if trailing := len(days) - 1 - last:
        reading.warn(
            "The series ends on {day}, before {empty}.",
            day=days[last],
            empty=counted(trailing, "empty count"),
        )
    if (counts.grid > np.floor(counts.grid)).any():
        reading.warn("Some counts are not whole: check that they are no rate or average.")
    if kind.cumulative:
        totals = _sum_of_totals(counts, filled, reading)
        if not kind.falls_by_nature and not names_no_place(counts.name):
            totals = _over_restarts(days[filled], totals, counts.label, reading)
        return days[filled], totals
    _check_counted_once(counts)
    if first:
        reading.warn("The total starts on {day}: earlier counts are empty.", day=days[first])
    span = slice(first, last + 1)
    _check_missing_rows(counts, span, reading)
    return days[span], np.nansum(counts.grid[span], axis=1).cumsum()


def _check_missing_rows(counts: Counts, span: slice, reading: Reading) -> None:
    """Warn of periods without a row of new cases: the next total does not make up for them."""
    days = counts.days[span]
    if usual_gap(days) not in _PERIODS:
        return
    period, length = _PERIODS[usual_gap(days)]
    missing = np.round(np.diff(days).astype(int) / length).astype(int) - 1
    if counts.starts is not None:
        uncovered = (counts.starts[span][1:] - days[:-1]).astype(int) - 1
        missing[uncovered <= 0] = 0  # the next row says that its period spans the gap
    new_cases = np.nansum(counts.grid[span], axis=1)
    if new_cases.all():  # no zero is written, so among few cases a missing row stands for one
        missing[np.maximum(new_cases[:-1], new_cases[1:]) <= _FEW_CASES] = 0
    gaps = np.flatnonzero(missing > 0)
    if len(gaps):
        reading.warn(
            MISSING_ROWS,
            periods=counted(int(missing[gaps].sum()), period),
            before=days[gaps[-1]],
            after=days[gaps[-1] + 1],
        )


def _check_span(days: np.ndarray, reading: Reading) -> None:
    """A mistyped year shows as a very long series, or as a long gap."""
    if (days[-1] - days[0]).astype(int) > MAX_SPAN_YEARS * _DAYS_A_YEAR:
        raise CaseFileError(
            "The dates run from {first} to {last}, over the limit of {limit} years: "
            "look for a mistyped year.",
            first=days[0],
            last=days[-1],
            limit=MAX_SPAN_YEARS,
        )
    gaps = np.diff(days).astype(int)
    longest = gaps.max(initial=0)
    if longest > _LONG_GAP_DAYS and longest > _LONG_GAP_ROWS * usual_gap(days):
        reading.warn(
            "No row lies between {before} and {after}: look for a mistyped date.",
            before=days[gaps.argmax()],
            after=days[gaps.argmax() + 1],
        )


def _check_counted_once(counts: Counts) -> None:
    """New cases cannot be added up if a row is a copy, or if periods overlap."""
    if len(counts.copies):
        raise CaseFileError(
            "The date {day} has the same count on several rows: if they are copies, {remedy}.",
            day=counts.copies[0],
            remedy=ask_for("repeated", "first"),
        )
    if counts.starts is None:
        return
    overlaps_next = counts.starts[1:] < counts.days[:-1]
    if overlaps_next.any():
        row = overlaps_next.argmax()
        raise CaseFileError(
            "The periods that end on {earlier} and {later} overlap, so cases would count twice: "
            "to keep one kind of period, {remedy}.",
            earlier=counts.days[row],
            later=counts.days[row + 1],
            remedy=ask("where"),
        )


def _sum_of_totals(counts: Counts, filled: np.ndarray, reading: Reading) -> np.ndarray:
    """The sum of the parts' totals on the filled rows."""
    if len(counts.copies):
        reading.warn(
            "{dates} had the same total again, and it was kept once.",
            dates=counted(len(counts.copies), "repeated date"),
        )
    return np.nansum(_carried(counts.grid[filled], counts.parts, reading), axis=1)


def _over_restarts(
    days: np.ndarray, totals: np.ndarray, label: str, reading: Reading
) -> np.ndarray:
    """Carry a total on where it starts again with a year or a season, and warn of other falls."""
    if restarts := find_restarts(days, totals, label):
        reading.warn(
            "The total starts again {times}, first on {day}: the cases before were added to it.",
            times=counted(len(restarts), "time"),
            day=days[restarts[0]],
        )
        return undo_restarts(totals, restarts)
    deep_falls = [
        row for row in lasting_falls(totals, DEEP_FALL) if totals[row - 1] >= _LARGE_TOTAL
    ]
    if deep_falls:
        row = deep_falls[0]
        reading.warn(
            "The total falls from {before:,.0f} to {after:,.0f} on {day}, and was kept so: "
            "if a season starts there, head it 'season to date'.",
            before=totals[row - 1],
            after=totals[row],
            day=days[row],
        )
    return totals


def _carried(grid: np.ndarray, parts: list[tuple[str, ...]], reading: Reading) -> np.ndarray:
    """The grid in which a part without a total keeps its last, unless it is one of `UNPLACED`."""
    is_empty = np.isnan(grid)
    if not is_empty.any():
        return grid
    is_a_place = [UNPLACED.isdisjoint(map(key, part)) for part in parts]
    own_row = np.arange(len(grid))[:, None]
    last_filled_row = np.maximum.accumulate(np.where(is_empty & is_a_place, 0, own_row))
    grid = np.take_along_axis(grid, last_filled_row, axis=0)
    if dates := (is_empty & ~np.isnan(grid)).any(axis=1).sum():
        reading.warn(
            "On {dates} a part has no total, so its last was used.", dates=counted(dates, "date")
        )
    return grid
