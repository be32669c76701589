"""Stage 4. From date cells to the first and last day of each row: days, weeks and months."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from epilib._moved import old_names
from epilib.cases.calendars import Span, month_span, weeks_or_months
from epilib.cases.columns import Columns
from epilib.cases.date_columns import date_columns, mend_years, period_texts
from epilib.cases.dates import ends, numbered, parse_days, spell
from epilib.cases.midnights import local_days
from epilib.cases.record import CaseFileError, Reading, ask, listed
from epilib.cases.words import meaning

__getattr__ = old_names(
    __name__, FORMS="epilib.cases.date_columns:FORMS", SYSTEMS="epilib.cases.calendars:SYSTEMS"
)

MONDAY = 0
SUNDAY = 6

_LONGEST_MONTH = 31  # days
_ON_ONE_WEEKDAY = 0.8  # the share of dates that makes rows weekly
_FEWEST_FOR_LONGER_PERIODS = 4  # dates, to show that rows are two or more weeks apart


@dataclass(frozen=True)
class Periods:
    """The period of each count, as a code into `texts`, `first` and `last`."""

    codes: np.ndarray  # a row for each of the table's, and a column for each count in it
    texts: list[str]
    first: np.ndarray  # NaT where the text is no date
    last: np.ndarray
    no_such_week: dict[str, str]  # by text, the error that a count in it deserves
    columns: list[str]  # that were used
    dated: np.ndarray  # for each row, whether it is data, and no note


def read_periods(columns: Columns, rows: np.ndarray, reading: Reading) -> Periods:
    """Date every row. Whether dates stand for weeks or months is judged by `rows` alone."""
    used = date_columns(columns, reading)
    if used.keys() == {"year", "week"}:
        mend_years(columns, used, reading)
    codes, texts = period_texts(columns, used)
    header = " ".join(used.values()) or "date"
    if reading.date_column and not meaning(header).is_time:
        header = "date"
    in_pieces = bool(used) and "date" not in used
    spans, no_such_week = _spans(texts, header, in_pieces, reading)
    if "end" not in used and all(first == last for first, last in spans.values()):
        kept_codes = codes[rows] if used else codes
        kept = [texts[code] for code in np.flatnonzero(np.bincount(kept_codes.ravel()))]
        days = sorted({spans[text][0] for text in kept if text in spans})
        spans = _to_ends(spans, days, header, list(columns.units), reading)

    is_period = np.array([text in spans or text in no_such_week for text in texts])
    if used:
        reading.facts["date column"] = ", ".join(name.strip() for name in used.values())
        dated = is_period[codes].any(axis=1)
    elif is_period.all():
        dated = _have_cells_under_dates(columns)
    else:
        wrong = texts[is_period.argmin()]
        raise CaseFileError("{text} in the header is not a date: correct it.", text=listed(wrong))
    bounds = np.array([spans.get(text, (None, None)) for text in texts], "datetime64[D]")
    return Periods(
        codes=np.broadcast_to(codes, (columns.size, codes.shape[1])),
        texts=texts,
        first=bounds[:, 0],
        last=bounds[:, 1],
        no_such_week=no_such_week,
        columns=list(used.values()),
        dated=dated,
    )


def _have_cells_under_dates(columns: Columns) -> np.ndarray:
    """Whether each row has anything under a date. Most rows show it under the last."""
    (under_last_date,) = columns.cells.values()
    is_filled = ~pd.Series(under_last_date).isin([np.nan, ""]).to_numpy()
    in_doubt = np.flatnonzero(~is_filled)
    is_filled[in_doubt] = (columns.lines.spread_cells(in_doubt) != "").any(axis=1)
    return is_filled


def _spans(
    texts: list[str], header: str, in_pieces: bool, reading: Reading
) -> tuple[dict[str, Span], dict[str, str]]:
    """The first and last day of each text that is a period, and errors for impossible weeks."""
    halves = {text: ends(text) for text in texts}
    cells = dict.fromkeys(half for pair in halves.values() for half in pair)
    spelts = {cell: spelt for cell in cells if (spelt := spell(cell, header))}
    days = local_days(parse_days(spelts, reading), reading)
    spans = {
        text: (days[start], days[end])
        for text, (start, end) in halves.items()
        if start in days and end in days
    }
    if backwards := [text for text, (first, last) in spans.items() if last < first]:
        raise CaseFileError(
            "The period {text} ends before it starts: correct it.", text=listed(backwards[0])
        )
    if any(first < last for first, last in spans.values()):
        reading.facts["period"] = "from a start to an end, dated by the end"

    others = [text for text in texts if text not in spans]
    periods = {text: period for text in others if (period := numbered(text, header))}
    if len(periods) <= len(spans):  # among days, '2020-03' is a slip
        periods = {text: period for text, period in periods.items() if period.unit == "week"}
    numbered_spans, errors = weeks_or_months(periods, header, in_pieces, reading)
    return spans | numbered_spans, errors


def _to_ends(
    spans: dict[str, Span], days: list[date], header: str, beside: list[str], reading: Reading
) -> dict[str, Span]:
    """Where `days` are the first days of weeks or months, give each date its period's last.

    `beside` are the headers of all the table's columns of dates, weeks and the like.
    """
    words = meaning(header)
    gaps = [(later - day).days for day, later in pairwise(days)]
    weekdays = Counter(day.weekday() for day in days)
    weekday = max(weekdays, key=lambda each: weekdays[each], default=MONDAY)
    months_show = len(days) > 2 and min(gaps) <= _LONGEST_MONTH
    is_monthly = all(day.day == 1 for day in days) and (months_show or words.has("month"))
    is_weekly = len(days) > 1 and weekdays[weekday] >= _ON_ONE_WEEKDAY * len(days)
    dated_by = reading.dated_by or next((end for end in ("end", "start") if words.has(end)), None)
    if not (is_monthly or is_weekly or (dated_by and words.has("week"))):
        if reading.dated_by == "start":
            reading.warn("The dates are not a week or a month apart, so dated_by moved none.")
        return spans

    unit = "month" if is_monthly else "week"
    if not dated_by and weekday == MONDAY and reading.source.get("weeks_start_on_monday"):
        dated_by = "start"
    dated_by = dated_by or _guess_end(unit, weekday, header, beside, reading)
    if not dated_by and weekday == MONDAY and len(days) > 2:
        reading.warn(
            "Each date is a Monday: if it starts its week, {remedy}.", remedy=ask("dated_by")
        )
    reading.changed_by["period"] = "dated_by"
    if dated_by != "start":
        reading.facts["period"] = f"{unit}s that end on their dates"
        return spans
    reading.facts["period"] = f"{unit}s that start on their dates, moved to their last day"
    if is_monthly:
        return {text: month_span(day.year, day.month) for text, (day, _) in spans.items()}
    may_be_longer = len(days) >= _FEWEST_FOR_LONGER_PERIODS and not words.has("week")
    length = max(math.gcd(*gaps), 7) if may_be_longer else 7
    return {text: (day, day + timedelta(length - 1)) for text, (day, _) in spans.items()}


def _guess_end(
    unit: str, weekday: int, header: str, beside: list[str], reading: Reading
) -> str | None:
    """'start' or 'end', with a warning, for firsts of months and dates that are called weeks."""
    is_called_week = meaning(header).has("week")
    weeks_beside = [meaning(name) for name in beside if meaning(name).has("week")]
    if unit == "week" and not is_called_week and not (weeks_beside and weekday in (MONDAY, SUNDAY)):
        return None
    # Sunday ends an ISO week and starts an MMWR one.
    sunday_starts = is_called_week or any(words.has("mmwr", "epi") for words in weeks_beside)
    starts = unit == "month" or weekday == MONDAY or (weekday == SUNDAY and sunday_starts)
    end = "start" if starts else "end"
    reading.warn(
        "Each date was taken for the {end} of its {unit}: if not, {remedy}.",
        end=end,
        unit=unit,
        remedy=ask("dated_by"),
    )
    return end
