"""Days, weeks and months as people write them. Where a general parser would guess, these ask."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    listed,
)
from epilib.cases.words import meaning, months, plain

TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|[a-z]{2,3}t|utc|msk)? ?(?:[+-]\d\d:?(?:\d\d)?)?"
)
DECORATION = re.compile(
    r"\(?\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье|of|de)"
    r"\b[.,)]*|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d) ?(?:года?|г)\b\.?|^[x'_]|[*\u200b-\u200f\ufeff]"
    r"|\(\w\)$"
)
YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
NUMERIC = re.compile(r"(\d{4}|\d\d?)(\. ?|[-/_ ])(\d\d?)\2(\d{4}|\d\d?)\.?")
NAMED = re.compile(r"(\d{1,4}|[^\W\d]+)[-/., ]*(\d\d?|[^\W\d]+)[-/., ]*(?<!\d)(\d{4}|\d\d?)")
ASIAN = re.compile(plain(r"(\d{4}) ?(?:年|년) ?(\d\d?) ?(?:月|월) ?(?:(\d\d?) ?(?:日|일))?"))
RANGE = re.compile(
    r" ?[~〜] ?| (?:-|to|bis|al?) |(?<=-\d\d)/(?=\d{4}-)|(?<=[./]\d{4})-(?=\d\d?[./])"
)
WEEK = r"(?:w|wk|week|kw|cw|ew|se|s|sem|semana|semaine|woche|неделя|epi ?week|第)[-_. ]*"
GAP, NUMBER = r"[-_/., ]*", r"(?P<number>\d\d?)"
# A year and the number of a week or month in it. Without a mark, it could be either.
NUMBERED = [
    ("week", re.compile(rf"{YEAR}年?{GAP}{WEEK}{NUMBER}(?:[週周]|-[17])?")),
    ("week", re.compile(rf"{YEAR}年{NUMBER}[週周]")),
    ("week", re.compile(rf"{WEEK}{NUMBER}[-_/., ]+{YEAR}")),
    ("month", re.compile(rf"{YEAR}{GAP}m{NUMBER}")),
    ("either", re.compile(rf"{YEAR}[-_/ ]{NUMBER}")),
    ("either", re.compile(rf"{NUMBER}[-/]{YEAR}")),
    ("bare", re.compile(rf"{YEAR}\.?(?P<number>\d\d)(?:\.0)?")),
    ("bare", re.compile(rf"(?P<number>\d\d)\.{YEAR}")),
]
PLAIN_NUMBER = re.compile(r"-?\d*\.?\d*")
EXCEL_EPOCH = date(1899, 12, 30)
PIECES = {"year": range(1800, 2200), "month": range(1, 13), "week": range(100), "day": range(1, 32)}


class Spelt(NamedTuple):
    """A date's two readings, equal where its form leaves no choice; None if impossible."""

    dayfirst: date | None
    monthfirst: date | None
    form: str


class Numbered(NamedTuple):
    """A week or a month of a year."""

    unit: str  # 'week', 'month' or 'either'
    year: int
    number: int


@lru_cache(maxsize=65536)
def _clean(cell: str) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", " ".join(plain(cell).split()))
    text = DECORATION.sub("", TIME.sub("", text)).strip(" ,")
    return ASIAN.sub(lambda d: f"{d[1]}-{d[2]}-{d[3]}" if d[3] else f"{d[1]}m{d[2]}", text)


def _date(year: str, month: str | int, day: str) -> date | None:
    full = int(year) + ((2000 if int(year) < 70 else 1900) if len(year) == 2 else 0)
    try:
        return date(full, int(month), int(day)) if 1800 <= full < 9000 else None
    except ValueError:
        return None


def _certain(day: date | None, form: str) -> Spelt | None:
    return Spelt(day, day, form) if day else None


def spell(cell: str, header: str = "") -> Spelt | None:
    """The day in a cell. Bare numbers count only under a header that announces dates."""
    if not 5 <= len(cell) <= 60 or (cell.isdigit() and not header):
        return None
    text = _clean(cell)
    if found := NUMERIC.fullmatch(text):
        a, mark, b, c = found.groups()
        if len(a) == 4:
            return _certain(_date(a, b, c), "year first")
        spelt = Spelt(_date(c, b, a), _date(c, a, b), mark[0])
        return spelt if spelt.dayfirst or spelt.monthfirst else None
    if (found := NAMED.fullmatch(text)) and not text.isdigit():
        a, b, c = found.groups()
        if b.isdecimal() and a.isalpha() and a in months():
            return _certain(_date(c, months()[a], b), "named months")
        if a.isdecimal() and b.isalpha() and b in months():
            year, day = (a, c) if len(a) == 4 else (c, a)
            return _certain(_date(year, months()[b], day), "named months")
    if meaning(header).is_time and meaning(header).has("date", "week", "release"):
        if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
            return _certain(_date(found[1], found[2], found[3]), "year first")
        if found := re.fullmatch(r"([345]\d{4})(?:[.,]\d+)?", text):
            return _certain(EXCEL_EPOCH + timedelta(int(found[1])), "Excel day numbers")
        if re.fullmatch(r"1?\d{7}00000", text) and int(text) % 86_400_000 == 0:
            return _certain(date(1970, 1, 1) + timedelta(milliseconds=int(text)), "Unix times")
    return None


def numbered(cell: str, header: str = "") -> Numbered | None:
    """The week or month in a cell, such as '2024-W01', '202401' or 'March 2024'."""
    if not 6 <= len(cell) <= 30:
        return None
    text, words = _clean(cell), meaning(header)
    units = [unit for unit in ("week", "month") if words.has(unit)]
    announced = words.is_time and words.has("date", "week", "month", "release")
    for unit, pattern in NUMBERED:
        if found := pattern.fullmatch(text):
            year, number = int(found["year"]), int(found["number"])
            if unit in ("week", "month"):
                return Numbered(unit, year, number)
            seasons = words.has("season", "year")  # '2011-12'
            if announced or (unit == "either" and 1 <= number <= 12 and not seasons):
                return Numbered(units[0] if units else "either", year, number)
    pieces = sorted(re.split(r"[-/., ]+", text))
    if len(pieces) == 2 and pieces[0].isdecimal() and pieces[1].isalpha():
        short = len(pieces[0]) == 2 and units == ["month"]  # elsewhere, 'Mar-20' may be a day
        if (len(pieces[0]) == 4 or short) and pieces[1] in months():
            first = _date(pieces[0], months()[pieces[1]], "1")
            return Numbered("month", first.year, first.month) if first else None
    return None


def ends(cell: str) -> tuple[str, str]:
    """The two ends of '2024/1/1~2024/1/7'. Any other cell is both its ends."""
    halves = RANGE.split(cell.replace("–", "-").replace("～", "~"))
    return (halves[0], halves[1]) if len(halves) == 2 else (cell, cell)


def is_period(cell: str, header: str = "") -> bool:
    if len(cell) < 5 or (PLAIN_NUMBER.fullmatch(cell) and not meaning(header).is_time):
        return False
    return all(spell(end, header) for end in set(ends(cell))) or bool(numbered(cell, header))


def piece(cell: str, unit: str) -> int | None:
    """The number of a year, month, week or day that has a cell to itself."""
    text = _clean(cell[:30]).rstrip(".")
    if found := re.fullmatch(rf"(?:{WEEK})?(\d{{1,4}})(?:[.,]0+|[年月日週周])?", text):
        return int(found[1]) if int(found[1]) in PIECES[unit] else None
    return months().get(text) if unit == "month" else None


def unit_in(cell: str, header: str) -> str:
    """'date' if a cell holds one, or else the piece of one that its header announces, if any."""
    if is_period(cell, header):
        return "date"
    words = meaning(header)
    announced = [unit for unit in ("week", "month", "day") if words.has(unit)][:1] + ["year"]
    return next((unit for unit in announced if words.is_time and piece(cell, unit)), "")


def parse_days(spelts: dict[str, Spelt], reading: Reading) -> dict[str, date]:
    """The day of each cell, once they have all helped to tell day from month."""
    dates = {c: s.dayfirst for c, s in spelts.items() if s.dayfirst and len(s.form) > 1}
    orders = []
    for form, _ in Counter(spelt.form for spelt in spelts.values()).most_common():
        cells = {cell: spelt for cell, spelt in spelts.items() if spelt.form == form}
        if form == "Excel day numbers" and reading.facts.get("date system") == "1904":
            dates |= {cell: dates[cell] + timedelta(1462) for cell in cells}
        if len(form) > 1:
            orders.append(form)
            continue
        dayfirst = _order_shown(cells, reading)
        if dayfirst is None:
            dayfirst = _order_that_fits(cells, set(dates.values()))
        for cell, (by_day, by_month, _) in cells.items():
            if day := (by_day or by_month) if dayfirst else (by_month or by_day):
                dates[cell] = day
        reading.changed_by["date order"] = "dayfirst"
        orders.append("day first" if dayfirst else "month first")
    reading.facts["date order"] = ", ".join(dict.fromkeys(orders))
    # '20-03-01', '20-03-02' and so on must not pass for one date a year.
    short = [cell for cell in dates if re.match(r"\s*\d\d(\D)\d\d\1\d\d(?!\d)", cell)]
    if len({dates[cell].year for cell in short}) > max(len({c.strip()[:2] for c in short}), 2):
        raise CaseFileError(
            f"{listed(short[0])} seems to begin with its year: write the year in full."
        )
    return _unswapped(dates, spelts, reading)


def _unswapped(
    dates: dict[str, date], spelts: dict[str, Spelt], reading: Reading
) -> dict[str, date]:
    """A spreadsheet may have taken 01/03 for 3 January, and left 13/03 as text."""
    taken = {cell: day for cell, day in dates.items() if spelts[cell].form == "year first"}
    if 0 < len(taken) < len(dates) and all((d.day <= 12) == (c in taken) for c, d in dates.items()):
        swapped = dates | {cell: date(day.year, day.day, day.month) for cell, day in taken.items()}
        if _span(swapped.values()) < _span(dates.values()):
            reading.warn(
                f"Day and month were exchanged in {listed(taken, 2)} to fit the other dates."
            )
            return swapped
    return dates


def _order_shown(spelts: dict[str, Spelt], reading: Reading) -> bool | None:
    """Whether the day is first, by the option or by days above 12. One date may disagree."""
    only = {
        True: [cell for cell, spelt in spelts.items() if not spelt.monthfirst],
        False: [cell for cell, spelt in spelts.items() if not spelt.dayfirst],
    }
    if not only[True] and not only[False]:
        return reading.dayfirst
    dayfirst = len(only[True]) > len(only[False]) if reading.dayfirst is None else reading.dayfirst
    agree, disagree = only[dayfirst], only[not dayfirst]
    order = "day first" if dayfirst else "month first"
    if disagree and not agree:
        raise CaseFileError(
            "The date {disagree} cannot be {order}: {remedy}.",
            disagree=listed(disagree[0]),
            order=order,
            remedy=ask("dayfirst"),
        )
    if len(disagree) > 1 or (disagree and len(agree) == 1 and reading.dayfirst is None):
        raise CaseFileError(
            f"Some dates are day first ({listed(only[True][0])}) and some month first "
            f"({listed(only[False][0])}): write them all one way."
        )
    if disagree:
        reading.warn(f"The dates are {order}, except {listed(disagree[0])}.")
    return dayfirst


def _order_that_fits(spelts: dict[str, Spelt], known: set[date]) -> bool:
    """Whether the day is first in dates that can be read both ways, by the dates around them."""
    unclear = [cell for cell, spelt in spelts.items() if spelt.dayfirst != spelt.monthfirst]
    if not unclear:
        return True
    ways = {
        True: {spelt.dayfirst for spelt in spelts.values() if spelt.dayfirst},
        False: {spelt.monthfirst for spelt in spelts.values() if spelt.monthfirst},
    }
    if len(known) > len(spelts):
        slack = timedelta(7 * len(spelts))
        first, last = min(known) - slack, max(known) + slack
        near = [way for way, days in ways.items() if first <= min(days) and max(days) <= last]
        fitting = [way for way in near if ways[way].isdisjoint(known)] or near
        if len(fitting) == 1:
            return fitting[0]
    elif spelts[unclear[0]].form == "." and _span(ways[True]) <= _span(ways[False]):
        return True  # by custom, where the dates themselves agree
    raise CaseFileError(
        "Dates such as {unclear} can be day first or month first: {remedy}.",
        unclear=listed(unclear[0]),
        remedy=ask("dayfirst"),
    )


def _span(days: Collection[date]) -> timedelta:
    return max(days) - min(days)
