"""Stage 6. From a region's counts to running totals: new or total, yearly restarts, and gaps."""

from typing import NamedTuple

import numpy as np

from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    ask_repeated,
    counted,
    listed,
)
from epilib.cases.rows import Counts
from epilib.cases.words import key, meaning

MAX_SPAN_YEARS = 200
# Cases that wait for a place: once their row is gone, they are in another row.
UNPLACED = {"unknown", "unassigned"}
# New counts can rise for some rows in a row, so totals show only over this many steps.
STEPS_TO_TELL = 13
STEPS_TO_BE_SURE = 27


class Kind(NamedTuple):
    cumulative: bool
    why: str


def usual_gap(days: np.ndarray) -> int:
    """The median number of days between rows; 0 for a single row."""
    gaps = np.sort(np.diff(days).astype(int))
    return int(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 0


def looks_cumulative(counts: np.ndarray) -> bool | None:
    """Whether counts in order of date look like totals, like new cases or (None) like either.

    Totals fall seldom and by little. New cases fall often, or far below an earlier peak.
    """
    if not (counts[:-1] > 0).any():
        return None
    counts = counts[np.argmax(counts > 0) :]
    steps = np.diff(counts)
    falls, lost = np.mean(steps < 0), -steps[steps < 0].sum() / counts.max()
    sunk = counts < np.maximum.accumulate(counts) / 2
    steady = falls <= 0.1 and lost <= 0.25 and np.mean(counts <= 0) <= 0.5
    one_slip = falls <= 0.04 and sunk.mean() <= 0.04 and counts[-1] >= 0.9 * counts.max()
    if len(steps) >= STEPS_TO_TELL and (steady or one_slip):
        return True
    reported = np.diff(counts[counts != 0])
    if len(reported) >= STEPS_TO_TELL and reported.min() >= 0 and reported.max() > 0:
        return None  # perhaps totals, with zero for 'no report'
    if np.mean((steps == 0) & (counts[1:] > 0)) > 0.5:
        return None  # perhaps a small total that was corrected
    often = falls >= 0.25 and np.sum(steps < 0) >= 2 and lost >= 0.2
    recovered = counts[-1] == counts.max() and steps[-STEPS_TO_TELL // 2 :].min() >= 0
    return False if often or (sunk.mean() >= 0.2 and sunk.sum() >= 2 and not recovered) else None


class Look(NamedTuple):
    """What the numbers of a region's largest part show."""

    values: np.ndarray
    cumulative: bool | None
    sure: bool


def look_at(counts: Counts) -> Look:
    values = counts.grid[:, np.nansum(counts.grid, axis=0).argmax() if len(counts.parts) > 1 else 0]
    days, values = counts.days[~np.isnan(values)], values[~np.isnan(values)]
    seen = looks_cumulative(values)
    if not seen and (restarts := _restarts(days, values, counts.label)):
        undone = looks_cumulative(_undone(values, restarts))
        seen = undone if undone or meaning(counts.label).cumulative else seen
    long = len(values) - np.argmax(values > 0) > STEPS_TO_BE_SURE if len(values) else False
    return Look(values, seen, seen is False or bool(seen and long))


def own_kind(counts: Counts, look: Look, reading: Reading) -> Kind | None:
    """Whether counts are running totals, if the option, their label or their numbers settle it."""
    words, gap = meaning(counts.label), usual_gap(counts.days)
    what, remedy = _subject(counts), ask("cumulative")
    if words.has("moving") and gap == 1:
        reading.warn(f"{what} cover several days each, so their sum may count a case many times.")
    if reading.cumulative is not None:
        return Kind(bool(reading.cumulative), "as the option says")
    if counts.cumulative:
        return Kind(*counts.cumulative)
    if gap and counts.starts is not None and np.mean(np.diff(counts.starts).astype(int) == 0) > 0.7:
        return Kind(True, "since their periods share a start")
    if words.has("weekly") and gap == 1:
        raise CaseFileError(
            "{what} are weekly on daily rows, so may be moving sums: {remedy}.",
            what=what,
            remedy=remedy,
        )
    if words.has("cumulative"):
        if look.cumulative is False:
            raise CaseFileError(
                "{what} are called totals, but fall as new cases do: {remedy}.",
                what=what,
                remedy=remedy,
            )
        return Kind(True, "as the header says")
    if words.cumulative is False:
        if look.cumulative and look.sure:
            reading.warn(
                "{what} were read as new cases, but rise as totals do: if so, {remedy}.",
                what=what,
                remedy=remedy,
            )
        return Kind(False, "as the header says")
    if "cumulative" in reading.source:
        return Kind(reading.source["cumulative"], "as the source has them")
    if words.has("total"):
        return _kind_of_total(counts, look, reading)
    if look.sure:
        how_often = "hardly ever" if look.cumulative else "often"
        return Kind(bool(look.cumulative), f"since the numbers {how_often} fall")
    return None


def _kind_of_total(counts: Counts, look: Look, reading: Reading) -> Kind:
    """'Total' in a header means all days so far, or else all classes of one day's cases."""
    what, remedy, falls = _subject(counts), ask("cumulative"), np.diff(look.values) < 0
    if look.cumulative is False and len(falls) >= STEPS_TO_TELL and falls.mean() >= 0.25:
        reading.warn(
            "{what} fall often, and were read as new cases: if not, {remedy}.",
            what=what,
            remedy=remedy,
        )
        return Kind(False, "since the numbers often fall")
    is_daily, unclear_falls = usual_gap(counts.days) <= 1, falls.any() and not look.cumulative
    if look.cumulative is False or (unclear_falls and not is_daily):
        raise CaseFileError(
            "{what} are called totals, but fall as new cases do: {remedy}.",
            what=what,
            remedy=remedy,
        )
    if not look.sure and (unclear_falls or not is_daily or meaning(counts.label).has("class")):
        reading.warn(
            "{what} were read as running totals, on few rows: if not, {remedy}.",
            what=what,
            remedy=remedy,
        )
    return Kind(True, "as the header says")


def likely_kind(counts: Counts, look: Look, others: list[Look], reading: Reading) -> Kind:
    """The same for a series too short to tell: by the other regions, or else with a doubt."""
    verdicts = {other.cumulative for other in others if other.sure}
    if len(verdicts) == 1:
        return Kind(bool(verdicts.pop()), "like the other regions' numbers")
    if reading.source.get("disjoint") and reading.facts["layout"] == "a column a date":
        return Kind(True, "as Johns Hopkins has them")
    if not look.values[:-1].any():
        return Kind(True, "since new cases would give the same series")
    # Weekly new cases can rise for a whole autumn. A total that has levelled off is no season.
    steps = np.diff(look.values)
    season = usual_gap(counts.days) > 1 and steps[-2:].max() >= steps.max() / 4
    like_others = {other.cumulative for other in others} - {None} == {True}
    what, remedy = _subject(counts), ask("cumulative")
    if season or not (look.cumulative or like_others):
        raise CaseFileError(
            "{what} can be running totals or new cases: {remedy}.", what=what, remedy=remedy
        )
    reading.warn(
        "{what} were read as running totals, on few rows: if not, {remedy}.",
        what=what,
        remedy=remedy,
    )
    return Kind(True, "since the numbers hardly ever fall")


def are_rates(counts: Counts) -> bool:
    """Whether the values are rates or proportions: by their label, or since most are not whole."""
    if any(meaning(text).has("rate") for text in [counts.label, *counts.targets]):
        return True
    positive = counts.grid[counts.grid > 0]
    return bool(2 * np.count_nonzero(positive % 1) > len(positive))


def _subject(counts: Counts) -> str:
    return f"The numbers in {listed(counts.label)}" if counts.label else "The numbers"


def running_totals(counts: Counts, kind: Kind, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """The days and their totals. An empty total is unknown; an empty new count adds nothing."""
    reading.facts["counts"] = f"{'running totals' if kind.cumulative else 'new cases'}, {kind.why}"
    days, grid = counts.days, counts.grid
    _check_span(days, reading)
    filled = np.flatnonzero(~np.isnan(grid).all(axis=1))
    first, last = filled[0], filled[-1]
    if empty := last + 1 - first - len(filled):
        fate = "left out" if kind.cumulative else "read as no new cases"
        reading.warn(f"An empty count on {counted(empty, 'date')} was {fate}.")
    if late := len(days) - 1 - last:
        reading.warn(f"The series ends on {days[last]}, before {counted(late, 'empty count')}.")
    if (grid > np.floor(grid)).any():
        reading.warn("Some counts are not whole: check that they are no rate or average.")
    if kind.cumulative:
        return days[filled], _carried(counts, filled, reading)
    _check_counted_once(counts)
    if first:
        reading.warn(f"The total starts on {days[first]}: earlier counts are empty.")
    return days[first : last + 1], np.nansum(grid[first : last + 1], axis=1).cumsum()


def _check_span(days: np.ndarray, reading: Reading) -> None:
    if (days[-1] - days[0]).astype(int) > MAX_SPAN_YEARS * 365.25:
        raise CaseFileError(
            f"The dates run from {days[0]} to {days[-1]}, over the limit of "
            f"{MAX_SPAN_YEARS} years: look for a mistyped year."
        )
    gaps = np.diff(days).astype(int)
    if len(gaps) and gaps.max() > 180 and gaps.max() > 10 * usual_gap(days):
        before, after = days[gaps.argmax()], days[gaps.argmax() + 1]
        reading.warn(f"No row lies between {before} and {after}: look for a mistyped date.")


def _check_counted_once(counts: Counts) -> None:
    """New cases cannot be added up if a row is a copy, or if periods overlap."""
    if len(counts.copies):
        raise CaseFileError(
            "The date {counts} has the same count on several rows: if they are copies, {remedy}.",
            counts=counts.copies[0],
            remedy=ask_repeated("first"),
        )
    if counts.starts is not None and (inside := counts.starts[1:] < counts.days[:-1]).any():
        i = inside.argmax()
        raise CaseFileError(
            "The periods that end on {counts} and {other_counts} overlap, so cases would "
            "count twice: to keep one kind of period, {remedy}.",
            counts=counts.days[i],
            other_counts=counts.days[i + 1],
            remedy=ask("where"),
        )


def _carried(counts: Counts, filled: np.ndarray, reading: Reading) -> np.ndarray:
    """The sum of the parts' totals, where a part without one keeps its last."""
    days, grid = counts.days[filled], counts.grid[filled]
    if len(counts.copies):
        dates = counted(len(counts.copies), "repeated date")
        reading.warn(f"{dates} had the same total again, and it was kept once.")
    if (empty := np.isnan(grid)).any():
        placed = [UNPLACED.isdisjoint(map(key, part)) for part in counts.parts]
        latest = np.maximum.accumulate(np.where(empty & placed, 0, np.arange(len(grid))[:, None]))
        grid = np.take_along_axis(grid, latest, axis=0)
        if gaps := (empty & ~np.isnan(grid)).any(axis=1).sum():
            reading.warn(f"On {counted(gaps, 'date')} a part has no total, so its last was used.")
    totals = np.nansum(grid, axis=1)
    if restarts := _restarts(days, totals, counts.label):
        reading.warn(
            f"The total starts again {counted(len(restarts), 'time')}, first on "
            f"{days[restarts[0]]}: the cases before were added to it."
        )
        return _undone(totals, restarts)
    if deep := [row for row in _lasting_falls(totals, 0.25) if totals[row - 1] >= 100]:
        reading.warn(
            f"The total falls from {totals[deep[0] - 1]:,.0f} to {totals[deep[0]]:,.0f} on "
            f"{days[deep[0]]}, and was kept so: if a season starts there, head it 'season to date'."
        )
    return totals


def _lasting_falls(totals: np.ndarray, share: float) -> list[int]:
    """The rows where a total falls below a share of the one before, and goes on from there."""
    falls = []
    fallen = (totals[1:] < share * totals[:-1]) & (totals[:-1] > 0)
    for i in (np.flatnonzero(fallen) + 1).tolist():
        before, after = totals[i - 1], totals[min(i + 1, len(totals) - 1)]
        step = before - totals[max(i - 2, 0)]
        if after < before or abs(after - totals[i] - step) < abs(after - before - 2 * step):
            falls.append(i)
    return falls


def _restarts(days: np.ndarray, totals: np.ndarray, label: str) -> list[int]:
    """The rows with which a year-to-date or season-to-date total starts again."""
    words = meaning(label)
    falls = _lasting_falls(totals, 1 if words.has("ytd") else 0.8 if words.cumulative else 0.5)
    if not falls and not words.has("ytd"):
        return []
    # A week belongs to the year that holds most of it.
    years = (days - 3 * (usual_gap(days) == 7)).astype("datetime64[Y]")
    new_years = (np.flatnonzero(years[1:] != years[:-1]) + 1).tolist()
    fallen = {}
    for turn in new_years:
        if near := [i for i in falls if abs(days[i] - days[turn]).astype(int) <= 7]:
            fallen[turn] = near[int(totals[near].argmin())]
    deep = [row for row in _lasting_falls(totals, 0.25) if totals[row - 1] >= 20]
    yearly = len(deep) > 1 and (np.abs(np.diff(days[deep]).astype(int) - 365) < 30).all()
    if deep and not fallen and (yearly or words.has("ytd", "season")):
        return deep
    could_fall = sum(totals[turn - 1] > 0 for turn in new_years)
    if words.has("ytd") or (fallen and 2 * len(fallen) >= could_fall):
        return sorted({fallen.get(turn, turn) for turn in new_years})
    return []


def _undone(totals: np.ndarray, restarts: list[int]) -> np.ndarray:
    carried = np.zeros(len(totals))
    carried[restarts] = totals[np.array(restarts) - 1]
    return totals + carried.cumsum()
