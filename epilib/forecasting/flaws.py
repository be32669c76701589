"""How each flaw of reporting is told from a real feature of an outbreak. `repair` applies these.

Throughout, `new` holds each row's new cases, and `days` the day of each total, so that it has one
entry more. A row's `width` is the number of days that it covers, and its `rate` is its cases a
day. The thresholds are ours: `make bench ONLY=repairs` measures how often the one for incomplete
reports errs.
"""

from itertools import product
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epilib.models import Array

WEEK = 7
WIDE_ROW = 4  # days; reports that are this far apart show no weekly rhythm
_TINY = 1e-9  # keeps a division by a count of zero finite

# A total that dips and recovers.
LONGEST_DIP = 14  # days between a fall of the total and the jump that undoes it
_FEWEST_ROWS_SEARCHED = 3  # on each side of a fall, however wide the rows are
_LEAST_SHARE_OF_FALL = 1 / 4  # a jump's excess must make up this much of the fall
_LATER_ROW_FIRST = 0.25  # breaks the tie between two jumps that are equally near
_SHARES_KEPT = (1, 0.5)  # of a jump's usual count; its true count may have been below usual

# Zeros that stand for no report.
LONGEST_SILENCE = 13  # days; a longer run of zeros is taken as real
_MOST_GROWTH = 4  # of a week over the two before it together; more is a lone cluster

# Backlogs.
_BACKLOG_FACTOR = 2.5  # times the usual rate, plus
_BACKLOG_DEVIATIONS = 10  # times the standard deviation of a Poisson count,
_BACKLOG_FLOOR = 4  # which is taken to be this many cases larger than usual
_WIDE_ROW_ROOM = 4  # over a week, cases may really triple
_RISING_ROWS = 5  # before a row, which show that it is part of a steady rise

# Incomplete last reports.
LONGEST_TAPER = 4  # weeks of incomplete reports
LEAST_FALL = -np.log(0.7)  # incomplete reports end at least 30% below the trend
_FEWEST_PERIODS = 5  # of history, to know a series' noise
_MOST_PERIODS = 26
_LAST_DAYS = 3  # of each week, in which daily reports first show a shortfall
_RECENT_CHANGES = 6  # weekly changes that show how fast the series can really move
_NOISE_MULTIPLE = 2.5  # a surprise must be this many times the series' own noise,
_POISSON_MULTIPLE = 3  # and this many times a Poisson count's
_GROWTH_LIMITS = (0.5, 2)  # a week, when filling in
_SHARE_OF_TREND = 0.5  # that is taken to go on, when filling in

# Cases that a holiday delays from one wide row to the next.
_LONGEST_HOLIDAY = 2  # rows, as at Christmas and New Year
_TREND_ROWS = 8  # before a holiday, which give the trend and the noise
_FEWEST_TREND_ROWS = 3
_LEAST_HOLIDAY_DIP = -np.log(0.85)
LEAST_CATCH_UP = np.exp(2 * _LEAST_HOLIDAY_DIP)  # times the rate of the row before
_HOLIDAY_DEVIATIONS = 3  # of the noise, by which the holiday's rows must lie below the trend
_MOST_HOLIDAY_IMBALANCE = np.log(1.25)  # the dip and the catch-up together must meet the trend


def cancel_dips(new: Array, days: np.ndarray) -> Array:
    """Where a wrong total was put right, move cases from the jump to the fall.

    The jump follows the fall if the total was too low, and precedes it if it was too high. Rows
    that stand out give their excess, the nearest first. A fall with no such row stays negative.
    """
    new = new.copy()
    width = np.diff(days)
    usual, ordinary_limit = _usual_counts(new, width)
    for fall in np.flatnonzero(new < 0):
        reach = max(LONGEST_DIP // width[fall], _FEWEST_ROWS_SEARCHED)
        nearby = np.arange(max(fall - reach, 0), min(fall + reach + 1, len(new)))
        owed = usual[fall] - new[fall]
        excess = new[nearby] - ordinary_limit[nearby]
        jumps = nearby[excess > _LEAST_SHARE_OF_FALL * owed]
        nearest_first = sorted(jumps, key=lambda row: abs(row - fall - _LATER_ROW_FIRST))
        for share_kept, jump in product(_SHARES_KEPT, nearest_first):
            kept = share_kept * min(usual[jump], ordinary_limit[jump])
            moved = min(owed, new[jump] - kept)
            new[jump] -= moved
            new[fall] += moved
            owed -= moved
    return new


def _usual_counts(new: Array, width: np.ndarray) -> tuple[Array, Array]:
    """The count to expect in each row, and the count that a jump must pass."""
    rows = len(new)
    half_week = WEEK // 2
    margin = WEEK + half_week
    rate = np.pad(np.maximum(new, 0) / width, margin, mode="reflect")
    running_median = np.sort(sliding_window_view(rate, WEEK))[:, half_week]
    level = running_median[WEEK : WEEK + rows]
    level_a_week_earlier = running_median[:rows]
    rate_a_week_earlier = rate[half_week : half_week + rows]

    # In daily rows, a day's share of its week repeats.
    daily = width == 1
    weekday_factor = rate_a_week_earlier / np.maximum(level_a_week_earlier, _TINY)
    usual = level * np.where(daily & (level_a_week_earlier > 0), weekday_factor, width)
    ordinary_limit = np.maximum(level * width, rate_a_week_earlier * daily)
    return usual, ordinary_limit


def stand_ins(new: Array, days: np.ndarray) -> Array:
    """For each row, the week before's mean over its days, and over up to a week of zeros before."""
    latest_report = np.maximum.accumulate(np.where(new != 0, days[1:], 0))
    previous_report = np.append(0, latest_report[:-1])
    longest_wait = np.maximum(np.diff(days), WEEK)
    waited = np.minimum(days[1:] - previous_report, longest_wait)
    return _week_until(days[:-1], np.maximum(new, 0), days) * waited


def unreported(new: Array, days: np.ndarray, steady: float) -> np.ndarray:
    """The rows of each short run of zeros that the weeks before it make too unlikely.

    A zero is unlikely where those weeks promise `steady` cases a day or more.
    """
    blank = np.zeros(len(new), bool)
    zeros = np.flatnonzero(new == 0)
    first_case = np.argmax(new != 0)
    zeros = zeros[zeros > first_case]
    if not len(zeros):
        return blank

    starts_run = np.append(True, zeros[1:] > zeros[:-1] + 1)
    run = np.cumsum(starts_run) - 1
    last_report = days[zeros[starts_run]]
    promised_rate = _promised_rate(last_report, new, days)

    width = days[zeros + 1] - days[zeros]
    plausible = promised_rate[run] * width < steady * np.minimum(width, WIDE_ROW)
    silence = days[zeros + 1] - last_report[run]
    real = plausible | (silence > LONGEST_SILENCE)
    real_zeros_in_run = np.bincount(run, real)
    blank[zeros] = real_zeros_in_run[run] == 0
    return blank


def _promised_rate(day: np.ndarray, new: Array, days: np.ndarray) -> Array:
    """The cases a day that the three weeks up to each day lead one to expect after it."""
    weeks_back = WEEK * np.arange(3)[:, None]
    ends = np.maximum(day - weeks_back, np.minimum(day, WEEK))
    last_week, week_before, week_before_that = _week_until(ends, new, days)
    if_fall_goes_on = last_week * np.minimum(last_week / (week_before + _TINY), 1)
    unless_lone_cluster = _MOST_GROWTH * (week_before + week_before_that)
    return np.minimum(unless_lone_cluster, if_fall_goes_on)


def _week_until(end: np.ndarray, new: Array, days: np.ndarray) -> Array:
    """Cases a day over the 7 days up to each `end`, or over as many as there are."""
    totals = np.append(0, new).cumsum()
    week = np.interp(end, days, totals) - np.interp(end - WEEK, days, totals)
    return week / np.minimum(np.maximum(end, 1), WEEK)


def without_backlogs(rate: Array, width: np.ndarray) -> Array:
    """Lower each row that is far above the second highest of the 7 on each side, to that.

    So neither a weekly rhythm nor a steady rise looks like a backlog. Over a week, cases may really
    triple: rows that far apart are held against their neighbours too, with four times the room.
    A row with next to no cases around it is a cluster, and stays.
    """
    padded = np.concatenate([np.zeros(WEEK), rate, np.zeros(WEEK)])
    previous = padded[WEEK - 1 : -WEEK - 1]
    following = padded[WEEK + 1 : -WEEK + 1]
    suspects = np.flatnonzero(rate > _backlog_limit(np.minimum(previous, following)))
    suspects = suspects[suspects >= WEEK]
    if not len(suspects):
        return rate

    surroundings = padded[suspects[:, None] + np.arange(2 * WEEK + 1)]
    second_highest = np.sort(surroundings)[:, -3]  # the very highest is the suspect itself
    higher_neighbour = np.maximum(previous[suspects], following[suspects])
    neighbour = np.maximum(second_highest, higher_neighbour)

    rows_before = surroundings[:, WEEK - _RISING_ROWS : WEEK]
    rising = (np.diff(rows_before) > 0).all(axis=1)
    usual = np.where(rising & (neighbour < 2 * second_highest), neighbour, second_highest)
    wide = width[suspects] + width[suspects - 1] + width[suspects - 2] >= WEEK
    limit = np.where(wide, _WIDE_ROW_ROOM * _backlog_limit(neighbour), _backlog_limit(usual))

    backlog = (rate[suspects] > limit) & (second_highest >= 1)
    mended = rate.copy()
    mended[suspects[backlog]] = second_highest[backlog]
    return mended


def _backlog_limit(usual: Array) -> Array:
    return _BACKLOG_FACTOR * usual + _BACKLOG_DEVIATIONS * np.sqrt(usual + _BACKLOG_FLOOR)


def without_holiday_delays(rate: Array, width: np.ndarray) -> Array:
    """Where wide rows dip below the trend and the next makes up for it, move the cases back.

    Daily rows need no such repair, since a week's sum holds both the dip and the catch-up.
    """
    jumps_up = rate[1:] > LEAST_CATCH_UP * rate[:-1]
    catch_ups = 1 + np.flatnonzero(jumps_up & (width[1:] >= WIDE_ROW))
    mended = rate.copy()
    for catch_up, holiday_rows in product(catch_ups, range(1, _LONGEST_HOLIDAY + 1)):
        first = catch_up - holiday_rows
        if first < _FEWEST_TREND_ROWS:
            continue
        before = mended[max(first - _TREND_ROWS, 0) : first]
        rows = slice(first, catch_up + 1)
        mended[rows] = _shared_out_if_delayed(mended[rows], width[rows], before)
    return mended


def _shared_out_if_delayed(rate: Array, width: np.ndarray, before: Array) -> Array:
    """The rates of a holiday's rows and of the row after them, along the trend of those before."""
    if before.min() <= 0:
        return rate
    steps = np.diff(np.log(before))
    growth = np.median(steps[-_FEWEST_TREND_ROWS:])
    poisson_noise = np.sqrt(2 / (before[-1] * width[0]))
    noise = max(np.std(steps, ddof=1), poisson_noise)
    trend = before[-1] * np.exp(growth * np.arange(1, len(rate) + 1))

    above_trend = np.log((rate + _TINY) / trend)
    dips = above_trend[:-1].max() < -max(_HOLIDAY_DEVIATIONS * noise, _LEAST_HOLIDAY_DIP)
    catches_up = above_trend[-1] > noise
    scale = (rate @ width) / (trend @ width)
    balances = abs(np.log(scale)) < max(_MOST_HOLIDAY_IMBALANCE, _HOLIDAY_DEVIATIONS * noise)
    return scale * trend if dips and catches_up and balances else rate


def completed_end(daily: Array, spacing: float, bar: float) -> Array:
    """What the last days would hold, if they look incomplete. Otherwise it is empty.

    In daily reports the sign is sought in the last three days, and then in the last alone, each
    against the same weekdays before. The higher the `bar`, the clearer it must be.
    """
    nothing = daily[:0]
    period = max(round(spacing), WEEK)
    periods = min(len(daily) // period, _MOST_PERIODS)
    if periods < _FEWEST_PERIODS:
        return nothing

    table = daily[-periods * period :].reshape(periods, period)
    has_weekdays = spacing < WIDE_ROW
    late_periods = _late_periods(table[:, -_LAST_DAYS:] if has_weekdays else table, bar)
    late_days = late_periods * period
    if not late_periods and has_weekdays and _late_periods(table[:, -1:], bar):
        late_periods = 1
        late_days = 1
    if not late_periods:
        return nothing

    complete = table[:-late_periods]
    earlier, last = complete[-2:].sum(axis=1) + 1
    growth = np.clip(last / earlier, *_GROWTH_LIMITS) ** _SHARE_OF_TREND
    carried_on = np.outer(growth ** np.arange(1, late_periods + 1), complete[-1])
    filled = carried_on.ravel()[-late_days:]
    return filled if filled.sum() > daily[-late_days:].sum() else nothing


def _late_periods(table: Array, bar: float) -> int:
    """Over how many of its last rows a table drops away, as the rows before give no cause to."""
    counts = table.sum(axis=1) + 1
    falls = np.log(counts[:-1] / counts[1:])
    if falls[-1] < LEAST_FALL:
        return 0
    poisson_noise = np.sqrt(1 / counts[-1] + 1 / counts[-2])
    most_late = min(LONGEST_TAPER, len(counts) - _FEWEST_PERIODS + 1)
    found = 0
    for late in range(1, most_late + 1):
        past = falls[:-late]
        taper = falls[-late:]
        if (np.diff(taper) < 0).any():  # late reports drop ever faster
            break
        fastest_change = np.abs(past[-_RECENT_CHANGES:]).max()
        if taper[-1] <= bar * fastest_change:  # what rose fast may fall as fast
            continue
        expected_fall = max(past[-2:].mean(), 0)
        surprise = taper - expected_fall
        wobbles = np.abs(np.diff(past))
        noise = max(median(wobbles.tolist()), wobbles[-1] / 2)  # an odd week is a poor yardstick
        least = max(_NOISE_MULTIPLE * bar * noise, _POISSON_MULTIPLE * poisson_noise, LEAST_FALL)
        if surprise[-1] > least and surprise[0] > noise:
            found = late
    return found
