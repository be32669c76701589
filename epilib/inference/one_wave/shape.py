"""Find the waves in a span, and the part of one that a model should fit, from its weekly cases."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import convolve1d
from scipy.signal import find_peaks

from epilib.inference.one_wave.span import WEEK, Span
from epilib.models.checks import Array

# A lesser peak is a wave of its own if it is both high enough, as a share of the highest, and cut
# off by a trough that is low enough, as a share of the lesser peak. Either pair will do.
SEPARATE_WAVES = [{"height": 0.3, "trough": 0.5}, {"height": 0.1, "trough": 0.2}]
# A second peak with a shallower trough may be noise, so it is fitted, but with a warning.
SECOND_HUMP = {"height": 0.3, "trough": 0.75}
# A peak must also stand out from chance. The square root of a Poisson count has a standard
# deviation of 0.5, and real counts scatter about twice as much.
LEAST_RISE_OF_ROOT = 3

# Cases from before the span count as the wave's own if they are no more than this many weeks of
# its first week's. More than that must come from earlier waves.
MOST_EARLIER_WEEKS = 8
CLEAR_FALL = 0.5  # as a share of the peak
LEAD_IN_LEVEL = 0.1  # the share of the way from the lowest week before the peak up to the peak


def smoothed_weeks(span: Span) -> Array:
    """Weekly cases without single weeks of backlog or of missing reports."""
    # With a 0 beyond it, an end week takes the lower of itself and its neighbour, and so cannot
    # pass for the peak. SciPy's median_filter is avoided: in 1.15.0 it corrupts memory.
    three_weeks = sliding_window_view(np.pad(span.weekly, 1), 3)
    medians = np.median(three_weeks, axis=1)
    return convolve1d(medians, [0.25, 0.5, 0.25], mode="nearest")


def split_into_waves(span: Span, any_height: bool = False) -> list[Span]:
    """Cut the span at the troughs between its waves, until no part holds more than one.

    A peak that is small beside the highest is no wave, unless `any_height` is true.
    """
    weekly = smoothed_weeks(span)
    peaks = _peaks_of_waves(weekly, SEPARATE_WAVES, any_height)
    if len(peaks) < 2:
        return [span]
    troughs = [first + np.argmin(weekly[first:second]) for first, second in pairwise(peaks)]
    cuts = [0, *span.week_ends[np.add(troughs, 1)], len(span.counts)]
    parts = [span.rows(first, last) for first, last in pairwise(cuts)]
    return [wave for part in parts for wave in split_into_waves(part, any_height)]


def start_of_last_hump(span: Span) -> pd.Timestamp | None:
    """The first date after the last shallow trough, if the wave has more than one hump."""
    weekly = smoothed_weeks(span)
    peaks = _peaks_of_waves(weekly, [SECOND_HUMP], any_height=False)
    if len(peaks) < 2:
        return None
    earlier, last = peaks[-2:]
    trough = earlier + np.argmin(weekly[earlier:last])
    return span.rows(span.week_ends[trough + 1], len(span.counts)).start


def _peaks_of_waves(weekly: Array, rules: list[dict[str, float]], any_height: bool) -> np.ndarray:
    """The weeks in which a wave peaks. The first and the last week can be among them."""
    # Equal peaks would each be measured from the ends of the span, and not from the trough between.
    tie_break = 1 - 1e-9 * np.arange(len(weekly))
    peaks, facts = find_peaks(np.pad(weekly * tie_break, 1), prominence=0)
    peaks = peaks - 1
    heights = weekly[peaks]
    troughs = (heights - facts["prominences"]).clip(min=0)
    is_separate = np.zeros(len(peaks), dtype=bool)
    for rule in rules:
        is_high = any_height | (heights >= rule["height"] * weekly.max())
        is_separate |= is_high & (troughs <= rule["trough"] * heights)
    is_clear = np.sqrt(heights) - np.sqrt(troughs) >= LEAST_RISE_OF_ROOT
    return peaks[is_separate & is_clear]


def peak_week(span: Span) -> int:
    """The position of the wave's peak among the span's weeks."""
    return int(np.argmax(smoothed_weeks(span)))


def peak_day(span: Span) -> float:
    """The middle of that week."""
    week = peak_week(span)
    return float(span.days[span.week_ends[week : week + 2]].mean())


def has_clearly_fallen(span: Span) -> bool:
    """Are both of the last two weeks far below the peak? One alone may be a missing report."""
    if len(span.weekly) < 4:
        return False
    second_highest = np.sort(span.weekly)[-2]  # the highest may be a backlog
    return bool(span.weekly[-2:].max() < CLEAR_FALL * second_highest)


def of_earlier_waves(span: Span) -> float:
    """How much of the total on day 0 is no part of this wave."""
    is_own = span.totals[0] <= MOST_EARLIER_WEEKS * span.weekly[0]
    return 0 if is_own else max(span.totals.min(), 0)


def cases_so_far(span: Span) -> float:
    """The wave's own cases, up to the last report."""
    return span.totals[-1] - of_earlier_waves(span)


def width(span: Span) -> float:
    """The wave's time scale: the days in which its highest week's pace gives all of its cases."""
    cases = span.weekly @ np.diff(span.days[span.week_ends]) / WEEK
    return float(WEEK * cases / span.weekly.max())


def without_lead_in(span: Span, fewest_counts: int) -> Span:
    """Drop the quiet weeks before the wave, as far as that leaves the `fewest_counts`.

    No model here has a background of cases. Left in, those weeks would pass for a slow rise.
    """
    weekly = smoothed_weeks(span)
    rise = weekly[: peak_week(span) + 1]
    quiet_level = rise.min() + LEAD_IN_LEVEL * (rise.max() - rise.min())
    last_quiet_week = np.flatnonzero(rise <= quiet_level)[-1]
    first_row = min(span.week_ends[last_quiet_week], len(span.counts) - fewest_counts)
    return span.rows(max(first_row, 0))
