"""Stage 4. From date cells to the first and last day of each row: days, weeks and months."""

import math
import re
from calendar import monthrange
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
from epiweeks import Week

from epilib.cases.columns import Columns, named_column
from epilib.cases.dates import Numbered, ends, is_period, numbered, parse_days, piece, spell
from epilib.cases.record import CaseFileError, Reading, ask, listed
from epilib.cases.words import meaning

Span = tuple[date, date]
SYSTEMS = {"iso": "iso", "mmwr": "cdc"}  # as epiweeks calls them
MONDAY, SUNDAY = 0, 6


@dataclass(frozen=True)
class Periods:
    """The period of each count, as a code into `texts`, `first` and `last`."""

    codes: np.ndarray  # a row for each of the table's, and a column for each count in it
    texts: list[str]
    first: np.ndarray  # NaT where the text is no date
    last: np.ndarray
    no_such_week: dict[int, str]  # by code, the error that a count in it deserves
    columns: list[str]  # that were used
    dated: np.ndarray  # for each row, whether it is data, and no note


def read_periods(columns: Columns, rows: np.ndarray, reading: Reading) -> Periods:
    """Date every row. Whether dates stand for weeks or months is judged by `rows` alone."""
    used = _date_columns(columns, reading)
    codes, texts = _texts(columns, used)
    header = " ".join(used.values()) or "date"
    if reading.date_column and not meaning(header).is_time:
        header = "date"
    spans, no_such_week = _spans(texts, header, bool(used) and "date" not in used, reading)
    if all(first == last for first, last in spans.values()) and "end" not in used:
        kept = np.flatnonzero(np.bincount((codes[rows] if used else codes).ravel()))
        days = sorted({spans[texts[code]][0] for code in kept if texts[code] in spans})
        spans = _to_ends(spans, days, header, list(columns.units), reading)
    if used:
        reading.facts["date column"] = ", ".join(name.strip() for name in used.values())
    else:
        for text in [text for text in texts if text not in spans and text not in no_such_week]:
            raise CaseFileError(f"{listed(text)} in the header is not a date: correct it.")
    first, last = (
        np.array([spans[text][end] if text in spans else None for text in texts], "datetime64[D]")
        for end in (0, 1)
    )
    errors = {code: no_such_week[text] for code, text in enumerate(texts) if text in no_such_week}
    names_period = ~np.isnat(last) | np.isin(np.arange(len(texts)), list(errors))
    dated = (names_period[codes] if used else ~pd.isna(columns.matrix)).any(axis=1)
    codes = np.broadcast_to(codes, (columns.size, codes.shape[1]))
    return Periods(codes, texts, first, last, errors, list(used.values()), dated)


def _date_columns(columns: Columns, reading: Reading) -> dict[str, str]:
    """The columns that date the rows, by what they give: a date, its start, or its pieces."""
    units, across = columns.units, set(columns.spread.values())
    if "date" in across:
        if reading.date_column:
            raise CaseFileError(
                "The dates are in the header: leave out date_column (--date-column)."
            )
        return {}
    has = {*units.values(), *across}
    fine = "day" if {"day", "month"} <= has else "week" if "week" in has else "month"
    names = [c for c in units if units[c] == "date" or (units[c] == fine and "year" in has)]
    names = names or [c for c in units if units[c] == "year" and not has & {"week", "day"} - across]
    if reading.date_column:
        names = [named_column("date_column", reading.date_column, list(units), columns.header)]
    if not names:
        raise CaseFileError(
            f"The columns {listed(columns.header, 12)} give no whole dates: add a column of "
            "dates, or of calendar years beside the weeks or months."
        )
    ranks = {name: _rank(name, columns, reading) for name in names}
    best, *rivals = [name for name in names if ranks[name] == min(ranks.values())]
    if any(columns.labels[name].names != columns.labels[best].names for name in rivals) or any(
        not np.array_equal(columns.labels[name].codes, columns.labels[best].codes)
        for name in rivals
    ):
        raise CaseFileError(f"{listed([best, *rivals])} each hold dates: {ask('date_column')}.")
    if units[best] == "date":
        return _with_partner(best, [name for name in units if units[name] == "date"])
    used = {units[best]: best}
    needed = {"year": [fine] if fine in has else [], "day": ["year", "month"]}.get(
        units[best], ["year"]
    )
    for unit in [unit for unit in needed if unit not in across]:
        if not (others := [name for name in units if units[name] == unit]):
            raise CaseFileError(f"{listed(best)} needs a column of the {unit} beside it: add one.")
        used[unit] = max(others, key=lambda name: _likeness(name, best))
    return dict(sorted(used.items(), key=lambda item: columns.header.index(item[1])))


def _rank(name: str, columns: Columns, reading: Reading) -> tuple[bool, ...]:
    """The lower, the likelier it is that this column dates the cases."""
    words, cells = meaning(name), columns.labels[name].names
    days = [cell for cell in cells[:50] + cells[-50:] if spell(ends(cell)[1], name)]
    in_pieces = columns.units[name] != "date"
    return (
        words.has("release", "other", "group"),
        len(set(days) if days else cells) < 2,  # such as the day of the export
        words.has("iso" if reading.calendar == "mmwr" else "mmwr"),
        not days,
        in_pieces,
        bool(words.rest),
        words.has("start"),
        not words.has("date"),
    )


def _likeness(name: str, other: str) -> tuple[bool, int]:
    a, b = meaning(name), meaning(other)
    return a.rest == b.rest, -len(a.roles ^ b.roles)


def _with_partner(name: str, dates: list[str]) -> dict[str, str]:
    """A column of dates, or the pair of start and end to which it belongs."""
    own = [end for end in ("start", "end") if meaning(name).has(end)]
    for end in {"start", "end"} - set(own) if len(own) == 1 else []:
        for other in dates:
            if meaning(other).has(end) and meaning(other).rest == meaning(name).rest:
                return (
                    {"start": name, "end": other} if end == "end" else {"start": other, "end": name}
                )
    return {"date": name}


def _texts(columns: Columns, used: dict[str, str]) -> tuple[np.ndarray, list[str]]:
    """Each count's period as one text, with the pieces from its row and its header put together."""
    codes, pieces = np.zeros(1, np.int32), [dict[str, str]()]
    for unit, name in used.items():
        labels = columns.labels[name]
        if len(pieces) == 1:
            codes, pairs = labels.codes, np.arange(len(labels.names))
        else:
            codes, pairs = pd.factorize(codes.astype(np.int64) * len(labels.names) + labels.codes)
        pieces = [
            pieces[pair // len(labels.names)] | {unit: labels.names[pair % len(labels.names)]}
            for pair in pairs
        ]
    heads = [{unit: name.strip()} for name, unit in columns.spread.items()] or [{}]
    texts = [_joined(row | head) for row in pieces for head in heads]
    if not used:
        texts = _with_years(texts)
    if len(heads) == 1:
        return codes[:, None], texts
    return codes[:, None].astype(np.int64) * len(heads) + np.arange(len(heads)), texts


def _joined(pieces: dict[str, str]) -> str:
    if "date" in pieces:
        return pieces["date"]
    if "end" in pieces:
        return f"{pieces['start']}~{pieces['end']}" if pieces["start"] else pieces["end"]
    numbers = {unit: piece(cell, unit) for unit, cell in pieces.items()}
    if wrong := [pieces[unit] for unit in pieces if numbers[unit] is None]:
        return " ".join(wrong)
    year = numbers["year"]
    if "day" in numbers:
        return f"{year}-{numbers['month']:02}-{numbers['day']:02}"
    if "week" in numbers:
        return f"{year}-W{numbers['week']:02}"
    return f"{year}-M{numbers['month']:02}" if "month" in numbers else f"{year}-01-01~{year}-12-31"


def _with_years(texts: list[str]) -> list[str]:
    """Give a header such as '19-Apr' the year that puts it just after the one before it."""
    texts = list(texts)
    for i in [i for i in range(1, len(texts)) if not is_period(texts[i], "date")]:
        before = spell(texts[i - 1])
        for day in filter(None, before[:2]) if before else []:
            assert isinstance(day, date)
            for near in (day + timedelta(step) for step in (1, 7, -1, -7)):
                spelt = spell(f"{re.sub('[-/.]', ' ', texts[i])} {near.year}")
                if spelt and near in spelt[:2]:
                    texts[i] = near.isoformat()
    return texts


def _spans(
    texts: list[str], header: str, in_pieces: bool, reading: Reading
) -> tuple[dict[str, Span], dict[str, str]]:
    """The first and last day of each text that is a period, and errors for impossible weeks."""
    halves = {text: ends(text) for text in texts}
    cells = dict.fromkeys(half for pair in halves.values() for half in pair)
    days = parse_days({c: spelt for c in cells if (spelt := spell(c, header))}, reading)
    spans = {t: (days[a], days[b]) for t, (a, b) in halves.items() if a in days and b in days}
    counted = {t: found for t in texts if t not in spans and (found := numbered(t, header))}
    if len(counted) > len(spans):
        return _weeks_or_months(counted, header, in_pieces, reading)
    for text in [text for text, (first, last) in spans.items() if last < first]:
        raise CaseFileError(f"The period {listed(text)} ends before it starts: correct it.")
    if any(first < last for first, last in spans.values()):
        reading.facts["period"] = "from a start to an end, dated by the end"
    return spans, {}


def _weeks_or_months(
    counted: dict[str, Numbered], header: str, in_pieces: bool, reading: Reading
) -> tuple[dict[str, Span], dict[str, str]]:
    units, pairs = Counter(c.unit for c in counted.values()), {c[1:] for c in counted.values()}
    unit = units.most_common(1)[0][0]
    if unit == "either":
        wraps = any((year + 1, 1) in pairs for year, number in pairs if number == 12)
        weekly = sum(number > 12 for _, number in pairs) > len(pairs) / 20 or reading.calendar
        unit = "week" if weekly else "month"
        if not (weekly or wraps):
            reading.warn(
                f"Dates such as {listed(list(counted)[:1])} were read as months: "
                f"if they are weeks, {ask('calendar')}."
            )
    counted = {text: c for text, c in counted.items() if c.unit in (unit, "either")}
    if unit == "month":
        reading.facts.update({"date order": "months", "period": "months, dated by their last day"})
        return {t: _month(c.year, c.number) for t, c in counted.items() if 0 < c.number < 13}, {}
    unmarked = in_pieces or all(text.isdecimal() for text in counted)
    calendar = _calendar(pairs, header, unmarked, reading)
    spans, errors = {}, {}
    for text, (_, year, number) in counted.items():
        if span := _week(year, number, calendar):
            spans[text] = span
        else:
            other = any(_week(year, number, name) for name in SYSTEMS)
            errors[text] = (
                f"{year} has no week {number} in {f'the {calendar.upper()}' if other else 'any'} "
                f"calendar: correct {listed(text)}" + (f", or {ask('calendar')}." if other else ".")
            )
    return spans, errors


def _month(year: int, month: int) -> Span:
    return date(year, month, 1), date(year, month, monthrange(year, month)[1])


def _week(year: int, number: int, calendar: str) -> Span | None:
    with suppress(ValueError):
        week = Week(year, number, SYSTEMS[calendar])
        return week.startdate(), week.enddate()
    return None


def _calendar(weeks: set[tuple[int, int]], header: str, unmarked: bool, reading: Reading) -> str:
    """Whether weeks are ISO's or MMWR's: by the option, the header, or their years of 53 weeks."""
    words = meaning(header)
    # A year shows its length by a week 53, or by going from week 52 to the next year's first.
    long = {year: (year, 53) in weeks for year, number in weeks if number == 53}
    long |= {y: False for y, n in weeks if n == 52 and y not in long and (y + 1, 1) in weeks}
    fits = [c for c in SYSTEMS if all(bool(_week(y, 53, c)) == long[y] for y in long)]
    holds = [c for c in SYSTEMS if all(_week(y, 53, c) for y in long if long[y])]
    if reading.calendar:
        calendar, why = reading.calendar, "as the option says"
    elif said := [name for name in ("mmwr", "iso") if words.has(name)]:
        calendar, why = said[0], "as the header says"
    elif "calendar" in reading.source:
        calendar, why = reading.source["calendar"], "as the source has them"
    elif len(holds) == 1:
        calendar, why = holds[0], "by the years that have a week 53"
    else:
        likelier = "mmwr" if words.has("epi") else "iso"
        calendar, why = fits[0] if len(fits) == 1 else likelier, "assumed"
        if unmarked or calendar == "mmwr":  # '2024-W01' is ISO's own spelling
            reading.warn(
                f"The weeks were taken for {calendar.upper()}'s: if not, {ask('calendar')}."
            )
    reading.facts["date order"] = f"{calendar.upper()} weeks, {why}"
    last_day = "Sunday" if calendar == "iso" else "Saturday"
    reading.facts["period"] = f"weeks, dated by their {last_day}"
    return calendar


def _to_ends(
    spans: dict[str, Span], days: list[date], header: str, beside: list[str], reading: Reading
) -> dict[str, Span]:
    """Where `days` are the first days of weeks or months, give each date its period's last."""
    words = meaning(header)
    gaps = [(later - day).days for day, later in pairwise(days)]
    weekday, on_it = Counter(day.weekday() for day in days).most_common(1)[0] if days else (0, 0)
    evident = len(days) > 2 and min(gaps) < 32
    monthly = all(day.day == 1 for day in days) and (evident or words.has("month"))
    weekly = len(days) > 1 and on_it >= 0.8 * len(days)
    said = reading.dated_by or next((end for end in ("end", "start") if words.has(end)), None)
    if not (monthly or weekly or (said and words.has("week"))):
        if reading.dated_by == "start":
            reading.warn("The dates are not a week or a month apart, so dated_by moved none.")
        return spans
    unit = "month" if monthly else "week"
    if weekday == MONDAY and reading.source.get("weeks_start_on_monday"):
        said = said or "start"
    weeks = [meaning(name) for name in [header, *beside] if meaning(name).has("week")]
    if not said and (monthly or words.has("week") or (weeks and weekday in (MONDAY, SUNDAY))):
        # Sunday ends an ISO week and starts an MMWR one.
        from_sunday = words.has("week") or any(w.has("mmwr", "epi") for w in weeks)
        opens = monthly or weekday == MONDAY or (weekday == SUNDAY and from_sunday)
        said = "start" if opens else "end"
        reading.warn(
            f"Each date was taken for the {said} of its {unit}: if not, {ask('dated_by')}."
        )
    if said != "start":
        reading.facts["period"] = f"{unit}s that end on their dates"
        return spans
    reading.facts["period"] = f"{unit}s that start on their dates, moved to their last day"
    length = 7 if words.has("week") or len(days) < 4 else max(math.gcd(*gaps), 7)
    return {
        text: _month(day.year, day.month) if monthly else (day, day + timedelta(length - 1))
        for text, (day, _) in spans.items()
    }
