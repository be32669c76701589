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

from epilib._messages import Message
from epilib.cases.columns import Columns, Labels, named_column
from epilib.cases.dates import Numbered, ends, is_period, numbered, parse_days, piece, spell
from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    leave_out,
    listed,
)
from epilib.cases.words import meaning

Span = tuple[date, date]
SYSTEMS = {"iso": "iso", "mmwr": "cdc"}  # as epiweeks calls them
MONDAY, SUNDAY = 0, 6
# The pieces that make a period, the finest period first.
FORMS = [("year", "month", "day"), ("year", "week"), ("year", "month"), ("year",)]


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
    used = _date_columns(columns, reading)
    if used.keys() == {"year", "week"}:
        _mend_years(columns, used, reading)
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
    elif wrong := [text for text in texts if text not in spans and text not in no_such_week]:
        raise CaseFileError(f"{listed(wrong[0])} in the header is not a date: correct it.")
    first, last = (
        np.array([spans[text][end] if text in spans else None for text in texts], "datetime64[D]")
        for end in (0, 1)
    )
    names_period = np.array([text in spans or text in no_such_week for text in texts])
    dated = names_period[codes].any(axis=1)
    if not used:  # rows with nothing under the last date may have something under others
        dated = ~pd.Series(*columns.cells.values()).isin([np.nan, ""]).to_numpy()
        dated[~dated] = (columns.lines.spread_cells(np.flatnonzero(~dated)) != "").any(axis=1)
    codes = np.broadcast_to(codes, (columns.size, codes.shape[1]))
    return Periods(codes, texts, first, last, no_such_week, list(used.values()), dated)


def _date_columns(columns: Columns, reading: Reading) -> dict[str, str]:
    """The columns that date the rows, by what they give: a date, its ends, or its pieces."""
    units, across = columns.units, set(columns.spread.values())
    if "date" in across:
        if reading.date_column:
            raise CaseFileError("The dates are across: {remedy}.", remedy=leave_out("date_column"))
        return {}
    has = {*units.values(), *across}
    pieces = next((set(form) for form in FORMS if has.issuperset(form)), set())
    finest = next((unit for unit in ("day", "week", "month") if unit in pieces - across), "year")
    # Years alone are read only on request: beside them may be weeks under an unknown header.
    usable = ["date", finest] if len(pieces) > 1 else ["date"]
    names = [name for name in units if units[name] in usable]
    if reading.date_column:
        names = [named_column("date_column", reading.date_column, list(units), columns.header)]
        pieces = next((set(f) for f in FORMS if f[-1] == units[names[0]] and not across), pieces)
    best = _likeliest(names, columns, reading) if names else ""
    if units.get(best) == "date":
        return _with_partner(best, [name for name in units if units[name] == "date"])
    if units.get(best) not in pieces or not has.issuperset(pieces):
        remedy = (
            Message(" If each row is a whole year, {remedy}.", remedy=ask("date_column"))
            if "year" in has
            else ""
        )
        raise CaseFileError(
            "The columns {header} give no whole dates: add a column of dates, or head two"
            " columns 'year' and 'week' or 'month'.{remedy}",
            header=listed(columns.header, 12),
            remedy=remedy,
        )
    used = [
        max((name for name in units if units[name] == unit), key=lambda name: _likeness(name, best))
        for unit in pieces - across - {units[best]}
    ]
    return {units[name]: name for name in units if name in [best, *used]}


def _likeliest(names: list[str], columns: Columns, reading: Reading) -> str:
    ranks = {name: _rank(name, columns, reading) for name in names}
    best, *rivals = [name for name in names if ranks[name] == min(ranks.values())]
    for a, b in ((columns.labels[best], columns.labels[rival]) for rival in rivals):
        if a.names != b.names or not np.array_equal(a.codes, b.codes):
            raise CaseFileError(
                "{best} each hold dates: {remedy}.",
                best=listed([best, *rivals]),
                remedy=ask("date_column"),
            )
    return best


def _rank(name: str, columns: Columns, reading: Reading) -> tuple[bool, ...]:
    """The lower, the likelier it is that this column dates the cases."""
    words, cells = meaning(name), columns.labels[name].names
    days = [cell for cell in cells[:50] + cells[-50:] if spell(ends(cell)[1], name)]
    return (
        words.has("release", "other", "group"),
        len(set(days) if days else cells) < 2,  # such as the day of the export
        words.has("iso" if reading.calendar == "mmwr" else "mmwr"),
        not days,
        columns.units[name] != "date",
        bool(words.rest),
        words.has("start"),
        not words.has("date"),
    )


def _likeness(name: str, other: str) -> tuple[bool, int]:
    a, b = meaning(name), meaning(other)
    return a.rest == b.rest, -len(a.roles ^ b.roles)


def _with_partner(name: str, dates: list[str]) -> dict[str, str]:
    """A column of dates, or the pair of start and end to which it belongs."""
    kin = [other for other in dates if meaning(other).rest == meaning(name).rest]
    pair = {end: other for end in ("start", "end") for other in kin if meaning(other).has(end)}
    return pair if len(set(pair.values())) == 2 and name in pair.values() else {"date": name}


def _mend_years(columns: Columns, used: dict[str, str], reading: Reading) -> None:
    """Where week 1 follows week 52 within one year, the year is that of a day, or of a season."""
    years, weeks = columns.labels[used["year"]], columns.labels[used["week"]]
    year = np.array([piece(name, "year") or 0 for name in years.names])[years.codes]
    week = np.array([piece(name, "week") or 0 for name in weeks.names])[weeks.codes]
    runs, codes = np.flatnonzero(np.diff(100 * year + week, prepend=-1)), years.codes.copy()
    labels = [name for name in columns.labels if name not in columns.units]
    for i in np.flatnonzero((np.diff(year[runs]) == 0) & (np.diff(week[runs]) <= -51)):
        before, old, new, after = runs.take(range(i - 1, i + 3), mode="clip")
        if year[before] == year[old] - 1 and week[before] >= 51:
            codes[old:new] = codes[before]
        elif year[after] == year[new] + 1 and week[after] <= 2:
            codes[new:after] = codes[after]
        elif week[after] == 2 and not columns.groups(np.array([old, new]), labels).any():
            raise CaseFileError(f"Weeks start again within {year[old]}: give each its own year.")
    if (codes != years.codes).any():
        reading.warn("A week that spans New Year was given the year that fits the rows around it.")
        columns.labels[used["year"]] = Labels(codes, years.names)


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
    return codes[:, None].astype(np.int64) * len(heads) + np.arange(len(heads)), texts


def _joined(pieces: dict[str, str]) -> str:
    if "date" in pieces:
        return pieces["date"]
    if "end" in pieces:
        return f"{pieces['start']}~{pieces['end']}" if pieces["start"] else pieces["end"]
    numbers = {unit: piece(cell, unit) for unit, cell in pieces.items()}
    if wrong := [pieces[unit] for unit in pieces if numbers[unit] is None]:
        # A row of totals may leave out the year, and add up the weeks' numbers.
        return " ".join(cell for cell in wrong if all(wrong) or not cell.isdecimal())
    year = numbers["year"]
    if "day" in numbers:
        return f"{year}-{numbers['month']:02}-{numbers['day']:02}"
    if "week" in numbers:
        return f"{year}-W{numbers['week']:02}"
    return f"{year}-M{numbers['month']:02}" if "month" in numbers else f"{year}-01-01~{year}-12-31"


def _with_years(texts: list[str]) -> list[str]:
    """Give a header such as '19-Apr' the year that puts it next to the one before it."""
    texts = list(texts)
    for i in range(1, len(texts)):
        if is_period(texts[i], "date") or not (before := spell(texts[i - 1])):
            continue
        days = [day for day in (before.dayfirst, before.monthfirst) if day]
        for near in [day + timedelta(step) for day in days for step in (1, 7, -1, -7)]:
            spelt = spell(f"{re.sub('[-/.]', ' ', texts[i])} {near.year}")
            if spelt and near in spelt:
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
    if len(counted) <= len(spans):  # among days, '2020-03' is a slip
        counted = {text: found for text, found in counted.items() if found.unit == "week"}
    if backwards := [text for text, (first, last) in spans.items() if last < first]:
        raise CaseFileError(f"The period {listed(backwards[0])} ends before it starts: correct it.")
    if any(first < last for first, last in spans.values()):
        reading.facts["period"] = "from a start to an end, dated by the end"
    numbered_spans, errors = _weeks_or_months(counted, header, in_pieces, reading)
    return spans | numbered_spans, errors


def _weeks_or_months(
    counted: dict[str, Numbered], header: str, in_pieces: bool, reading: Reading
) -> tuple[dict[str, Span], dict[str, str]]:
    either = {text: found for text, found in counted.items() if found.unit == "either"}
    unit = _unit_of(either, reading) if either else ""
    spans, errors, weeks = {}, {}, {}
    for text, found in counted.items():
        if (unit if text in either else found.unit) == "week":
            weeks[text] = found.year, found.number
        elif 1 <= found.number <= 12:
            spans[text] = _month(found.year, found.number)
            reading.facts.update({"date order": "months", "period": "months, dated by their end"})
    unmarked = in_pieces or all(text.isdecimal() for text in weeks)
    calendar = _calendar(set(weeks.values()), header, unmarked, reading) if weeks else ""
    for text, (year, number) in weeks.items():
        if span := _week(year, number, calendar):
            spans[text] = span
        else:
            other = any(_week(year, number, name) for name in SYSTEMS)
            remedy = Message(", or {remedy}.", remedy=ask("calendar")) if other else "."
            errors[text] = Message(
                "{year} has no week {number} in {f} calendar: correct {text}{remedy}",
                year=year,
                number=number,
                f=f"the {calendar.upper()}" if other else "any",
                text=listed(text),
                remedy=remedy,
            )
    return spans, errors


def _unit_of(either: dict[str, Numbered], reading: Reading) -> str:
    """Whether '2024-01' and its like are weeks or months."""
    pairs = {(found.year, found.number) for found in either.values()}
    if sum(number > 12 for _, number in pairs) > len(pairs) / 20:
        return "week"
    if any((year + 1, 1) in pairs for year, number in pairs if number == 12):
        return "month"
    if not reading.calendar:
        reading.warn(
            "Dates such as {either} were read as months: if they are weeks, {remedy}.",
            either=listed(min(either)),
            remedy=ask("calendar"),
        )
    return "week" if reading.calendar else "month"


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
                "The weeks were taken for {calendar}'s: if not, {remedy}.",
                calendar=calendar.upper(),
                remedy=ask("calendar"),
            )
    reading.facts["date order"] = f"{calendar.upper()} weeks, {why}"
    reading.changed_by["date order"] = "calendar"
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
            "Each date was taken for the {said} of its {unit}: if not, {remedy}.",
            said=said,
            unit=unit,
            remedy=ask("dated_by"),
        )
    if not said and weekday == MONDAY and len(days) > 2:
        reading.warn(
            "Each date is a Monday: if it starts its week, {remedy}.", remedy=ask("dated_by")
        )
    reading.changed_by["period"] = "dated_by"
    if said != "start":
        reading.facts["period"] = f"{unit}s that end on their dates"
        return spans
    reading.facts["period"] = f"{unit}s that start on their dates, moved to their last day"
    length = 7 if words.has("week") or len(days) < 4 else max(math.gcd(*gaps), 7)
    return {
        text: _month(day.year, day.month) if monthly else (day, day + timedelta(length - 1))
        for text, (day, _) in spans.items()
    }
