"""Tell new cases from running totals, by the header and the numbers together."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from epilib.cases.reading import ASK_COUNT_COLUMN, ASK_CUMULATIVE, CaseFileError, Reading, quoted
from epilib.cases.words import meaning

# Asked when a region's own numbers do not tell: whether the rest of the file has totals, and why.
Hint = Callable[[], tuple[bool, str] | None]

# New counts can rise for some rows in a row, so totals show only over this many steps.
STEPS_TO_TELL = 13
STEPS_TO_BE_SURE = 27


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


def is_cumulative(counts: pd.Series, label: str, hint: Hint, reading: Reading) -> bool:
    """Whether counts are running totals, by their label and their numbers together."""
    values, words = counts.to_numpy(), meaning(label)
    said, seen = words.cumulative, looks_cumulative(values)
    steps = len(values) - 1 - np.argmax(values > 0)
    what = f"The numbers in {quoted(label)}" if label else "The numbers"
    if reading.cumulative is not None:
        answer, why = bool(reading.cumulative), "as the option says"
    elif said and seen is False:
        raise CaseFileError(
            f"{what} are called totals, but fall as new cases do: {ASK_CUMULATIVE}."
        )
    elif words.has("weekly") and counts.index.diff().median() == pd.Timedelta(days=1):
        raise CaseFileError(
            f"{what} are called weekly, but the rows are daily, so they may be moving sums: "
            f"{ASK_COUNT_COLUMN}, or {ASK_CUMULATIVE}."
        )
    elif said is not None:
        answer, why = said, "as the header says"
        if seen and not said and steps >= STEPS_TO_BE_SURE:
            reading.repairs.append(
                f"{what} were read as new cases, but rise as totals do: if they are totals, "
                f"{ASK_CUMULATIVE}."
            )
    elif seen is False or (seen and steps >= STEPS_TO_BE_SURE):
        answer, why = seen, f"since the numbers {'hardly ever' if seen else 'often'} fall"
    elif found := hint():
        answer, why = found
    elif seen:
        answer, why = True, "since the numbers hardly ever fall"
        reading.repairs.append(
            f"{what} were read as running totals, on few rows: if they are new cases, "
            f"{ASK_CUMULATIVE}."
        )
    elif not values[:-1].any():
        answer, why = True, "since new cases would give the same series"
    else:
        raise CaseFileError(f"{what} can be running totals or new cases: {ASK_CUMULATIVE}.")
    reading.facts["counts"] = f"{'running totals' if answer else 'new cases'}, {why}"
    return answer


def like_others(others: Iterable[np.ndarray]) -> tuple[bool, str] | None:
    """What other regions' counts look like, if they agree."""
    verdicts = {looks_cumulative(counts[~np.isnan(counts)]) for counts in others} - {None}
    return (bool(verdicts.pop()), "like the other regions' numbers") if len(verdicts) == 1 else None
