"""Days, weeks and months as people write them. Where a general parser would guess, these ask."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    listed,
)
from epilib.cases.words import meaning, months, plain

# All patterns are for text in lower case and without accents.
# A time of day, with its zone.
TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|[a-z]{2,3}t|utc|msk)? ?(?:[+-]\d\d:?(?:\d\d)?)?"
)
# Weekdays, the endings of '1st' and '2020 г.', the 'X' that R puts before a header, and footnotes.
DECORATION = re.compile(
    r"\(?\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье|of|de)"
    r"\b[.,)]*|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d) ?(?:года?|г)\b\.?|^[x'_]|[*\u200b-\u200f\ufeff]"
    r"|\(\w\)$"
)
YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
# '2020-03-31' and '31/03/20'
NUMERIC = re.compile(r"(\d{4}|\d\d?)(\. ?|[-/_ ])(\d\d?)\2(\d{4}|\d\d?)\.?")
# '31 March 2020' and 'Mar 31, 2020'
NAMED = re.compile(r"(\d{1,4}|[^\W\d]+)[-/., ]*(\d\d?|[^\W\d]+)[-/., ]*(?<!\d)(\d{4}|\d\d?)")
ASIAN = re.compile(plain(r"(\d{4}) ?(?:年|년) ?(\d\d?) ?(?:月|월) ?(?:(\d\d?) ?(?:日|일))?"))
# What stands between the two ends of a period.
RANGE = re.compile(
    r" ?[~〜] ?| (?:-|to|bis|al?) |(?<=-\d\d)/(?=\d{4}-)|(?<=[./]\d{4})-(?=\d\d?[./])"
)
WEEK = r"(?:w|wk|week|kw|cw|ew|se|s|sem|semana|semaine|woche|неделя|epi ?week|第)[-_. ]*"
GAP = r"[-_/., ]*"
NUMBER = r"(?P<number>\d\d?)"
# A year and the number of a week or month in it. Without a mark, it could be either. Without a
# dash or a slash too, it is bare, and counts only under a header that announces dates.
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
UNIX_EPOCH = date(1970, 1, 1)
# The numbers that each piece of a date can be. A week out of its range gets an error of its own.
PIECES = {"year": range(1800, 2200), "month": range(1, 13), "week": range(100), "day": range(1, 32)}

# The lengths of cells that are tried as dates, in characters.
_SHORTEST_DAY = 5
_LONGEST_DAY = 60
_SHORTEST_NUMBERED = 6
_LONGEST_NUMBERED = 30
_FIRST_SHORT_YEAR = 70  # '70' is 1970, and '69' is 2069
_YEARS = range(1800, 9000)
_MONTHS = 12
_DAYS_FROM_1900_TO_1904 = 1462  # between the two epochs of spreadsheets
_MILLISECONDS_A_QUARTER_HOUR = 900_000  # every zone's midnight is a multiple of it
_EIGHT_DIGITS = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0)?")
_EXCEL_DAY = re.compile(r"([345]\d{4})(?:[.,]\d+)?")  # from 1982 to 2064
_UNIX_MILLISECONDS = re.compile(r"1?\d{7}00000")
_PIECE = re.compile(rf"(?:{WEEK})?(\d{{1,4}})(?:[.,]0+|[年月日週周])?")
_SIX_DIGITS = re.compile(r"\s*\d\d(\D)\d\d\1\d\d(?!\d)")  # '20-03-01'


class Spelt(NamedTuple):
    """A date's two readings, equal where its form leaves no choice; None if impossible.

    The form is a name such as 'year first', or else the mark between the numbers of '01/02/2020'.
    """

    dayfirst: date | None
    monthfirst: date | None
    form: str

    @property
    def days(self) -> list[date]:
        """The readings that are possible."""
        return [day for day in (self.dayfirst, self.monthfirst) if day]

    @property
    def shows_order(self) -> bool:
        """Whether the form alone tells day from month."""
        return len(self.form) > 1


class Numbered(NamedTuple):
    """A week or a month of a year."""

    unit: str  # 'week', 'month' or 'either'
    year: int
    number: int


@lru_cache(maxsize=65536)
def _clean(cell: str) -> str:
    """A cell in lower case, with plain dashes, and without its time and its decoration."""
    text = " ".join(plain(cell).split())
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    text = TIME.sub("", text)
    text = DECORATION.sub("", text).strip(" ,")
    return ASIAN.sub(_in_western_form, text)


def _in_western_form(asian: re.Match[str]) -> str:
    year, month, day = asian.groups()
    return f"{year}-{month}-{day}" if day else f"{year}m{month}"


def _date(year: str, month: str | int, day: str) -> date | None:
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < _FIRST_SHORT_YEAR else 1900
    if full_year not in _YEARS:
        return None
    try:
        return date(full_year, int(month), int(day))
    except ValueError:
        return None


def _certain(day: date | None, form: str) -> Spelt | None:
    return Spelt(day, day, form) if day else None


def spell(cell: str, header: str = "") -> Spelt | None:
    """The day in a cell. Bare numbers count only under a header that announces dates.

    Examples
    --------
    >>> [str(day) for day in spell("01/02/2020").days]
    ['2020-02-01', '2020-01-02']
    >>> spell("20200331", "date").form, spell("20200331", "cases")
    ('year first', None)
    """
    if not _SHORTEST_DAY <= len(cell) <= _LONGEST_DAY or (cell.isdigit() and not header):
        return None
    text = _clean(cell)
    if found := NUMERIC.fullmatch(text):
        first, mark, second, third = found.groups()
        if len(first) == 4:
            return _certain(_date(first, second, third), "year first")
        spelt = Spelt(_date(third, second, first), _date(third, first, second), form=mark[0])
        return spelt if spelt.days else None
    if (found := NAMED.fullmatch(text)) and not text.isdigit():
        return _certain(_with_named_month(*found.groups()), "named months")
    words = meaning(header)
    if words.is_time and words.has("date", "week", "release"):
        return _bare_day(text)
    return None


def _with_named_month(first: str, second: str, third: str) -> date | None:
    if first.isalpha() and second.isdecimal() and first in months():
        return _date(year=third, month=months()[first], day=second)
    if first.isdecimal() and second.isalpha() and second in months():
        if len(first) == 4:
            return _date(year=first, month=months()[second], day=third)
        return _date(year=third, month=months()[second], day=first)
    return None


def _bare_day(text: str) -> Spelt | None:
    if found := _EIGHT_DIGITS.fullmatch(text):
        return _certain(_date(*found.groups()), "year first")
    if found := _EXCEL_DAY.fullmatch(text):
        return _certain(EXCEL_EPOCH + timedelta(int(found[1])), "Excel day numbers")
    if moment := unix_time(text):
        return _certain(moment.date(), "Unix times")
    return None


def unix_time(text: str) -> datetime | None:
    """The time in UTC that a number of milliseconds gives, if it can be a midnight anywhere."""
    if not _UNIX_MILLISECONDS.fullmatch(text) or int(text) % _MILLISECONDS_A_QUARTER_HOUR:
        return None
    return datetime.combine(UNIX_EPOCH, datetime.min.time()) + timedelta(milliseconds=int(text))


def numbered(cell: str, header: str = "") -> Numbered | None:
    """The week or month in a cell, such as '2024-W01', '202401' or 'March 2024'.

    Examples
    --------
    >>> numbered("202401", "epiweek")
    Numbered(unit='week', year=2024, number=1)
    """
    if not _SHORTEST_NUMBERED <= len(cell) <= _LONGEST_NUMBERED:
        return None
    text = _clean(cell)
    words = meaning(header)
    units = [unit for unit in ("week", "month") if words.has(unit)]
    is_announced = words.is_time and words.has("date", "week", "month", "release")
    may_be_a_season = words.has("season", "year")  # as '2011-12' is
    for form, pattern in NUMBERED:
        found = pattern.fullmatch(text)
        if not found:
            continue
        year = int(found["year"])
        number = int(found["number"])
        if form in ("week", "month"):
            return Numbered(form, year, number)
        may_be_a_month = form == "either" and 1 <= number <= _MONTHS and not may_be_a_season
        if is_announced or may_be_a_month:
            return Numbered(units[0] if units else "either", year, number)
    return _named_month(text, announced=units == ["month"])


def _named_month(text: str, announced: bool) -> Numbered | None:
    pieces = sorted(re.split(r"[-/., ]+", text))  # digits come before letters
    if len(pieces) != 2:
        return None
    year, name = pieces
    lengths = (2, 4) if announced else (4,)  # under another header, 'Mar-20' may be a day
    if not year.isdecimal() or len(year) not in lengths or not name.isalpha():
        return None
    first = _date(year, months()[name], "1") if name in months() else None
    return Numbered("month", first.year, first.month) if first else None


def ends(cell: str) -> tuple[str, str]:
    """The two ends of '2024/1/1~2024/1/7'. Any other cell is both its ends."""
    halves = RANGE.split(cell.replace("–", "-").replace("～", "~"))
    return (halves[0], halves[1]) if len(halves) == 2 else (cell, cell)


def is_period(cell: str, header: str = "") -> bool:
    """Whether a cell names a day, a week, a month, or the days from one to another."""
    if len(cell) < _SHORTEST_DAY or (PLAIN_NUMBER.fullmatch(cell) and not meaning(header).is_time):
        return False
    return all(spell(end, header) for end in set(ends(cell))) or bool(numbered(cell, header))


def piece(cell: str, unit: str) -> int | None:
    """The number of a year, month, week or day that has a cell to itself."""
    text = _clean(cell[:_LONGEST_NUMBERED]).rstrip(".")
    if found := _PIECE.fullmatch(text):
        number = int(found[1])
        return number if number in PIECES[unit] else None
    return months().get(text) if unit == "month" else None


def unit_in(cell: str, header: str) -> str:
    """'date' if a cell holds one, or else the piece of one that its header announces, if any."""
    if is_period(cell, header):
        return "date"
    words = meaning(header)
    if not words.is_time:
        return ""
    announced = [unit for unit in ("week", "month", "day") if words.has(unit)]
    return next((unit for unit in [*announced[:1], "year"] if piece(cell, unit)), "")


def parse_days(spelts: dict[str, Spelt], reading: Reading) -> dict[str, date]:
    """The day of each cell, once they have all helped to tell day from month."""
    days = {cell: spelt.days[0] for cell, spelt in spelts.items() if spelt.shows_order}
    orders = []
    for form, _ in Counter(spelt.form for spelt in spelts.values()).most_common():
        of_form = {cell: spelt for cell, spelt in spelts.items() if spelt.form == form}
        if form == "Excel day numbers" and reading.facts.get("date system") == "1904":
            days |= {cell: days[cell] + timedelta(_DAYS_FROM_1900_TO_1904) for cell in of_form}
        if all(spelt.shows_order for spelt in of_form.values()):
            orders.append(form)
            continue
        dayfirst = _order_shown(of_form, reading)
        if dayfirst is None:
            dayfirst = _order_that_fits(of_form, set(days.values()))
        days |= {cell: spelt.days[0 if dayfirst else -1] for cell, spelt in of_form.items()}
        orders.append(_order_in_words(dayfirst))
        reading.changed_by["date order"] = "dayfirst"
    reading.facts["date order"] = ", ".join(dict.fromkeys(orders))
    _check_short_years(days)
    return _unswapped(days, spelts, reading)


def _order_in_words(dayfirst: bool) -> str:
    return "day first" if dayfirst else "month first"


def _check_short_years(days: dict[str, date]) -> None:
    """'20-03-01', '20-03-02' and so on must not pass for one date a year."""
    short = [cell for cell in days if _SIX_DIGITS.match(cell)]
    years_as_read = {days[cell].year for cell in short}
    first_numbers = {cell.strip()[:2] for cell in short}
    if len(years_as_read) > max(len(first_numbers), 2):
        raise CaseFileError(
            "{cell} seems to begin with its year: write the year in full.", cell=listed(short[0])
        )


def _unswapped(
    days: dict[str, date], spelts: dict[str, Spelt], reading: Reading
) -> dict[str, date]:
    """A spreadsheet may have taken 01/03 for 3 January, and left 13/03 as text."""
    converted = {cell: day for cell, day in days.items() if spelts[cell].form == "year first"}
    convertible = {cell for cell, day in days.items() if day.day <= _MONTHS}
    if converted.keys() != convertible or not 0 < len(converted) < len(days):
        return days
    swapped = days | {cell: date(day.year, day.day, day.month) for cell, day in converted.items()}
    if _span(swapped.values()) >= _span(days.values()):
        return days
    reading.warn(
        "Day and month were exchanged in {cells} to fit the other dates.",
        cells=listed(converted, 2),
    )
    return swapped


def _order_shown(spelts: dict[str, Spelt], reading: Reading) -> bool | None:
    """Whether the day is first, by the option or by days above 12. One date may disagree."""
    only_dayfirst = [cell for cell, spelt in spelts.items() if not spelt.monthfirst]
    only_monthfirst = [cell for cell, spelt in spelts.items() if not spelt.dayfirst]
    if not only_dayfirst and not only_monthfirst:
        return reading.dayfirst
    dayfirst = reading.dayfirst
    if dayfirst is None:
        dayfirst = len(only_dayfirst) > len(only_monthfirst)
    agreeing = only_dayfirst if dayfirst else only_monthfirst
    disagreeing = only_monthfirst if dayfirst else only_dayfirst
    if not disagreeing:
        return dayfirst
    if not agreeing:
        raise CaseFileError(
            "The date {cell} cannot be {order}: {remedy}.",
            cell=listed(disagreeing[0]),
            order=_order_in_words(dayfirst),
            remedy=ask("dayfirst"),
        )
    is_a_tie = len(agreeing) == 1 and reading.dayfirst is None
    if len(disagreeing) > 1 or is_a_tie:
        raise CaseFileError(
            "Some dates are day first ({dayfirst}) and some month first ({monthfirst}): "
            "write them all one way.",
            dayfirst=listed(only_dayfirst[0]),
            monthfirst=listed(only_monthfirst[0]),
        )
    reading.warn(
        "The dates are {order}, except {cell}.",
        order=_order_in_words(dayfirst),
        cell=listed(disagreeing[0]),
    )
    return dayfirst


def _order_that_fits(spelts: dict[str, Spelt], known: set[date]) -> bool:
    """Whether the day is first in dates that can be read both ways, by the dates around them."""
    unclear = [cell for cell, spelt in spelts.items() if spelt.dayfirst != spelt.monthfirst]
    if not unclear:
        return True
    days_if_dayfirst = {
        True: {spelt.dayfirst for spelt in spelts.values() if spelt.dayfirst},
        False: {spelt.monthfirst for spelt in spelts.values() if spelt.monthfirst},
    }
    if len(known) > len(spelts):
        slack = timedelta(weeks=len(spelts))
        near = [
            dayfirst
            for dayfirst, days in days_if_dayfirst.items()
            if min(known) - slack <= min(days) and max(days) <= max(known) + slack
        ]
        filling_gaps = [each for each in near if days_if_dayfirst[each].isdisjoint(known)]
        fitting = filling_gaps or near
        if len(fitting) == 1:
            return fitting[0]
    elif spelts[unclear[0]].form == ".":
        # Dotted dates are day first by custom, where the dates themselves agree.
        spans = {dayfirst: _span(days) for dayfirst, days in days_if_dayfirst.items()}
        if spans[True] <= spans[False]:
            return True
    raise CaseFileError(
        "Dates such as {cell} can be day first or month first: {remedy}.",
        cell=listed(unclear[0]),
        remedy=ask("dayfirst"),
    )


def _span(days: Collection[date]) -> timedelta:
    return max(days) - min(days)
