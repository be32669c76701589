"""How each flaw of reporting is told from a real feature of an outbreak. `repair` applies these.

`new` holds each row's new cases, and `days` the day of each total, so that it has one entry more.
"""

from itertools import product
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epilib.models import Array

LONGEST_DIP = 14  # days between a fall of the total and the jump that undoes it
LONGEST_SILENCE = 13  # days; a longer run of zeros is taken as real
LONGEST_TAPER = 4  # weeks of incomplete reports
LEAST_FALL = -np.log(0.7)  # incomplete reports end at least 30% below the trend


def cancel_dips(new: Array, days: np.ndarray) -> Array:
    """Where a wrong total was put right, move cases from the jump to the fall.

    The jump follows the fall if the total was too low, and precedes it if it was too high. Rows
    that stand out give their excess, the nearest first. A fall with no such row stays negative.
    """
    new, width = new.copy(), np.diff(days)
    rate = np.pad(np.maximum(new, 0) / width, 10, mode="reflect")
    medians = np.sort(sliding_window_view(rate, 7))[:, 3]
    level, level_before, week_before = medians[7:-7], medians[:-14], rate[3:-17]
    rhythmic = (width == 1) & (level_before > 0)  # then a day's share of its week repeats
    usual = level * np.where(rhythmic, week_before / np.maximum(level_before, 1e-9), width)
    standing = np.maximum(level * width, week_before * (width == 1))  # a jump must pass both
    for fall in np.flatnonzero(new < 0):
        reach = max(LONGEST_DIP // width[fall], 3)
        rows = np.arange(max(fall - reach, 0), min(fall + reach + 1, len(new)))
        owed = usual[fall] - new[fall]
        jumps = rows[new[rows] - standing[rows] > owed / 4]
        nearest_first = sorted(jumps, key=lambda row: abs(row - fall - 0.25))
        for kept, jump in product([1, 0.5], nearest_first):  # its true count may be below usual
            moved = min(owed, new[jump] - kept * min(usual[jump], standing[jump]))
            new[jump] -= moved
            new[fall] += moved
            owed -= moved
    return new


def stand_ins(new: Array, days: np.ndarray) -> Array:
    """For each row, the week before's mean over its days, and over up to a week of zeros before."""
    reported = np.maximum.accumulate(np.where(new != 0, days[1:], 0))
    waited = np.minimum(days[1:] - np.append(0, reported[:-1]), np.maximum(np.diff(days), 7))
    return _week_until(days[:-1], np.maximum(new, 0), days) * waited


def unreported(new: Array, days: np.ndarray, steady: float) -> np.ndarray:
    """The rows of each short run of zeros that the weeks before it make too unlikely."""
    blank, zeros = np.zeros(len(new), bool), np.flatnonzero(new == 0)
    zeros = zeros[zeros > np.argmax(new != 0)]  # those before the first case are real
    if not len(zeros):
        return blank
    starts_run = np.append(True, zeros[1:] > zeros[:-1] + 1)
    run, last_report = np.cumsum(starts_run) - 1, days[zeros[starts_run]]
    ends = np.maximum(last_report - np.array([[0], [7], [14]]), np.minimum(last_report, 7))
    week, before, earlier = _week_until(ends, new, days)
    # A lone cluster promises nothing, and a fall promises to go on.
    rate = np.minimum(4 * (before + earlier), week * np.minimum(week / (before + 1e-9), 1))
    width, silence = days[zeros + 1] - days[zeros], days[zeros + 1] - last_report[run]
    real = (rate[run] * width < steady * np.minimum(width, 4)) | (silence > LONGEST_SILENCE)
    blank[zeros] = np.bincount(run, real)[run] == 0
    return blank


def _week_until(end: np.ndarray, new: Array, days: np.ndarray) -> Array:
    """Cases a day over the 7 days up to each `end`, or over as many as there are."""
    totals = np.append(0, new).cumsum()
    week = np.interp(end, days, totals) - np.interp(end - 7, days, totals)
    return week / np.clip(end, 1, 7)


def without_backlogs(rate: Array, width: np.ndarray) -> Array:
    """Lower each row that is far above the second highest of the 7 on each side, to that.

    So neither a weekly rhythm nor a steady rise looks like a backlog. Over a week, cases may really
    triple: rows that far apart are held against their neighbours too, with four times the room.
    A row with next to no cases around it is a cluster, and stays.
    """

    def limit(usual: Array) -> Array:
        return 2.5 * usual + 10 * np.sqrt(usual + 4)

    padded = np.concatenate([np.zeros(7), rate, np.zeros(7)])
    before, after = padded[6:-8], padded[8:-6]
    rows = np.flatnonzero(rate > limit(np.minimum(before, after)))  # the few that could be
    if not len(rows := rows[rows >= 7]):
        return rate
    second = np.sort(padded[rows[:, None] + np.arange(15)])[:, -3]  # the highest is the row itself
    neighbour = np.maximum(second, np.maximum(before[rows], after[rows]))
    rising = (np.diff(padded[rows[:, None] + np.arange(2, 7)]) > 0).all(axis=1)
    usual = np.where(rising & (neighbour < 2 * second), neighbour, second)
    wide = width[rows] + width[rows - 1] + width[rows - 2] >= 7
    highest = np.where(wide, 4 * limit(neighbour), limit(usual))
    backlog = (rate[rows] > highest) & (second >= 1)
    mended = rate.copy()
    mended[rows[backlog]] = second[backlog]
    return mended


def completed_end(daily: Array, spacing: float, bar: float) -> Array:
    """What the last days would hold, if they look incomplete. Otherwise it is empty.

    In daily reports the sign is sought in the last three days, and then in the last alone, each
    against the same weekdays before. The higher the `bar`, the clearer it must be.
    """
    step = max(round(spacing), 7)
    periods = min(len(daily) // step, 26)
    if periods < 5:
        return daily[:0]
    table = daily[-periods * step :].reshape(periods, step)  # a row a week
    late = _late_periods(table[:, -3:] if spacing < 4 else table, bar)
    days = late * step
    if not late and spacing < 4:
        late = days = min(_late_periods(table[:, -1:], bar), 1)
    if not late:
        return daily[:0]
    earlier, last = table[-late - 2 : -late].sum(axis=1) + 1
    growth = np.clip(last / earlier, 0.5, 2) ** 0.5  # half of the trend goes on
    filled = np.outer(growth ** np.arange(1, late + 1), table[-late - 1]).ravel()[-days:]
    return filled if filled.sum() > daily[-days:].sum() else daily[:0]


def _late_periods(table: Array, bar: float) -> int:
    """Over how many of its last rows a table drops away, as the rows before give no cause to."""
    counts = table.sum(axis=1) + 1
    falls = np.log(counts[:-1] / counts[1:])
    if falls[-1] < LEAST_FALL:
        return 0
    chance = np.sqrt(1 / counts[-1] + 1 / counts[-2])  # the size of a fall, were counts Poisson
    found = 0
    for late in range(1, min(LONGEST_TAPER, len(falls) - 3) + 1):
        past, taper = falls[:-late], falls[-late:]
        if (np.diff(taper) < 0).any():  # late reports drop ever faster
            break
        if taper[-1] <= bar * np.abs(past[-6:]).max():  # what rose fast may fall as fast
            continue
        surprise = taper - max(past[-2:].mean(), 0)
        wobbles = np.abs(np.diff(past))
        noise = max(median(wobbles.tolist()), wobbles[-1] / 2)  # an odd week is a poor yardstick
        sudden = surprise[-1] > max(2.5 * bar * noise, 3 * chance, LEAST_FALL)
        if sudden and surprise[0] > noise:
            found = late
    return found
