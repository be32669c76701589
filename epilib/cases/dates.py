"""Dates as people write them. A general parser would guess; this one keeps both readings."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from epilib.cases.reading import ASK_DAYFIRST, CaseFileError, Reading, listed, quoted
from epilib.cases.words import meaning, plain

MONTH_NAMES = """january января январь januar gennaio janvier enero
    february февраля февраль februar febbraio fevrier febrero
    march марта март marz maerz mrz marzo mars
    april апреля апрель aprile avril abril
    may мая маи mai maggio mayo
    june июня июнь juni giugno juin junio
    july июля июль juli luglio juillet julio
    august августа agosto aout
    september сентября сентябрь settembre septembre septiembre
    october октября октябрь oktober ottobre octobre octubre
    november ноября ноябрь novembre noviembre
    december декабря декабрь dezember dicembre decembre diciembre"""
MONTHS = {
    name[:length]: number
    for number, line in enumerate(MONTH_NAMES.splitlines(), start=1)
    for name in line.split()
    for length in range(3, len(name) + 1)
}
TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|[a-z]{2,3}t|utc|msk)? ?(?:[+-]\d\d:?(?:\d\d)?)?"
)
DECORATION = re.compile(
    r"\(?\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье|of|de)"
    r"\b[.,)]*|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d) ?(?:года?|г)\b\.?|^[x'_]|[*\u200b-\u200f\ufeff]"
)
NUMERIC = re.compile(r"(\d{4}|\d\d?)(\. ?|[-/ ])(\d\d?)\2(\d{4}|\d\d?)\.?")
NAMED = re.compile(r"(\d{1,4}|[^\W\d]+)[-/., ]*(\d\d?|[^\W\d]+)[-/., ]*(?<!\d)(\d{4}|\d\d?)")
WEEK = re.compile(r"(\d{4})[-_ ]?(w?)(\d\d?)")
EXCEL_EPOCH = date(1899, 12, 30)


class Spelt(NamedTuple):
    """A date's two readings, equal where its form leaves no choice; None if impossible."""

    dayfirst: date | None
    monthfirst: date | None
    form: str


def _date(year: str, month: str | int, day: str) -> date | None:
    full = int(year) + ((2000 if int(year) < 70 else 1900) if len(year) == 2 else 0)
    try:
        return date(full, int(month), int(day)) if full >= 1800 else None
    except ValueError:
        return None


def _certain(day: date | None, form: str) -> Spelt | None:
    return Spelt(day, day, form) if day else None


def spell(cell: str, header: str = "") -> Spelt | None:
    """The date in a cell. Bare numbers count only under a header that announces dates."""
    if not 5 <= len(cell) <= 60 or (cell.isdigit() and not header):
        return None
    text = re.sub("[\u2010-\u2015\u2212]", "-", " ".join(plain(cell).split()))
    text = DECORATION.sub("", TIME.sub("", text)).strip(" ,")
    if found := NUMERIC.fullmatch(text):
        a, mark, b, c = found.groups()
        if len(a) == 4:
            return _certain(_date(a, b, c), "year first")
        spelt = Spelt(_date(c, b, a), _date(c, a, b), mark[0])
        return spelt if spelt.dayfirst or spelt.monthfirst else None
    if found := NAMED.fullmatch(text):
        a, b, c = found.groups()
        if a in MONTHS and b.isdecimal():
            return _certain(_date(c, MONTHS[a], b), "named months")
        if b in MONTHS and a.isdecimal():
            year, day = (a, c) if len(a) == 4 else (c, a)
            return _certain(_date(year, MONTHS[b], day), "named months")
    if (found := WEEK.fullmatch(text)) and (found[2] or meaning(header).has("week")):
        try:
            return _certain(date.fromisocalendar(int(found[1]), int(found[3]), 7), "ISO weeks")
        except ValueError:
            return None
    if announces_dates(header):
        if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
            return _certain(_date(found[1], found[2], found[3]), "year first")
        if found := re.fullmatch(r"([345]\d{4})(?:[.,]\d+)?", text):
            return _certain(EXCEL_EPOCH + timedelta(int(found[1])), "Excel day numbers")
    return None


def announces_dates(header: str) -> bool:
    words = meaning(header)
    return words.has("date", "week") and not (
        words.is_cases or words.is_amount or words.has("other")
    )


def settle(spelts: dict[str, Spelt], wanted: Iterable[str], reading: Reading) -> dict[str, date]:
    """The dates of the `wanted` cells; all of the file's `spelts` help to tell day from month."""
    own = {cell: spelts[cell] for cell in wanted}
    forms = Counter(spelt.form for spelt in own.values())
    dates = {c: s.dayfirst for c, s in own.items() if s.dayfirst and len(s.form) > 1}
    orders = []
    for form, _ in forms.most_common():
        if len(form) > 1:
            orders.append(form)
            continue
        cells = {cell: spelt for cell, spelt in own.items() if spelt.form == form}
        dayfirst = _order_shown({c: s for c, s in spelts.items() if s.form == form}, reading)
        if dayfirst is None:
            dayfirst = _order_that_fits(cells, set(dates.values()))
        for cell, (by_day, by_month, _) in cells.items():
            day = (by_day or by_month) if dayfirst else (by_month or by_day)
            assert day is not None
            dates[cell] = day
        orders.append("day first" if dayfirst else "month first")
    reading.facts["date order"] = ", ".join(dict.fromkeys(orders))
    _refuse_year_first(dates)
    return _unswapped(dates, own, reading)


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
        raise CaseFileError(f"The date {quoted(disagree[0])} cannot be {order}: {ASK_DAYFIRST}.")
    if len(disagree) > 1 or (disagree and len(agree) == 1 and reading.dayfirst is None):
        raise CaseFileError(
            f"Some dates are day first ({quoted(only[True][0])}) and some month first "
            f"({quoted(only[False][0])}): write them all one way."
        )
    if disagree:
        reading.repairs.append(f"The dates are {order}, except {quoted(disagree[0])}.")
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
        f"Dates such as {quoted(unclear[0])} can be day first or month first: {ASK_DAYFIRST}."
    )


def _span(days: Iterable[date]) -> timedelta:
    ordered = sorted(days)
    return ordered[-1] - ordered[0]


def _refuse_year_first(dates: dict[str, date]) -> None:
    """'20-03-01', '20-03-02' and so on must not pass for one date a year."""
    short = {c: day for c, day in dates.items() if re.match(r"\s*\d\d(\D)\d\d\1\d\d(?!\d)", c)}
    starts = {cell.strip()[:2] for cell in short}
    if len({day.year for day in short.values()}) > max(len(starts), 2):
        raise CaseFileError(
            f"Dates such as {listed(short, 2)} seem to begin with a two-digit year: "
            "write the year in full."
        )


def _unswapped(
    dates: dict[str, date], spelts: dict[str, Spelt], reading: Reading
) -> dict[str, date]:
    """Undo a spreadsheet that took 01/03 for 3 January and left 13/03 as text."""
    taken = {cell: day for cell, day in dates.items() if spelts[cell].form == "year first"}
    left = [day for cell, day in dates.items() if cell not in taken]
    if (
        not taken
        or not left
        or not max(d.day for d in taken.values()) <= 12 < min(d.day for d in left)
    ):
        return dates
    swapped = dates | {cell: date(day.year, day.day, day.month) for cell, day in taken.items()}
    if _span(swapped.values()) >= _span(dates.values()):
        return dates
    reading.repairs.append(
        f"Day and month were exchanged in {listed(taken, 2)} to fit the other dates: "
        "a spreadsheet seems to have read them the wrong way round."
    )
    return swapped
