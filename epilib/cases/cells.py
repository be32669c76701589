"""Dates and numbers as people write them. Where a general parser would guess, these ask."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from epilib.cases.reading import CaseFileError, Reading, ask, listed
from epilib.cases.words import MONTHS, meaning, plain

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
MISSING = re.compile(
    r"[-–—.…?:x]*|#?n[/.]?a\.?|nan|null|none|nil|nd|n\.d\.|missing|unknown|no data|not reported"
    r"|#\w+(/0)?[!?]|#?н/?д|нет|нет ?данных|<na>|nodata|notreported"
)
# For each decimal mark, a number with the other mark between groups of digits.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})"
        rf"([{mark}]\d*)?(e[-+]?\d\d?)?"
    )
    for mark, other in [(".", ","), (",", ".")]
}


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
        with suppress(ValueError):
            return _certain(date.fromisocalendar(int(found[1]), int(found[3]), 7), "ISO weeks")
    if meaning(header).is_date:
        if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
            return _certain(_date(found[1], found[2], found[3]), "year first")
        if found := re.fullmatch(r"([345]\d{4})(?:[.,]\d+)?", text):
            return _certain(EXCEL_EPOCH + timedelta(int(found[1])), "Excel day numbers")
    return None


def parse_dates(
    spelts: dict[str, Spelt], wanted: Iterable[str], reading: Reading
) -> dict[str, date]:
    """The dates of the `wanted` cells; all of the file's `spelts` help to tell day from month."""
    own, orders = {cell: spelts[cell] for cell in wanted}, []
    dates = {c: s.dayfirst for c, s in own.items() if s.dayfirst and len(s.form) > 1}
    for form, _ in Counter(spelt.form for spelt in own.values()).most_common():
        if len(form) > 1:
            orders.append(form)
            continue
        cells = {cell: spelt for cell, spelt in own.items() if spelt.form == form}
        dayfirst = _order_shown({c: s for c, s in spelts.items() if s.form == form}, reading)
        if dayfirst is None:
            dayfirst = _order_that_fits(cells, set(dates.values()))
        for cell, (by_day, by_month, _) in cells.items():
            if day := (by_day or by_month) if dayfirst else (by_month or by_day):
                dates[cell] = day
        orders.append("day first" if dayfirst else "month first")
    reading.facts["date order"] = ", ".join(dict.fromkeys(orders))
    # '20-03-01', '20-03-02' and so on must not pass for one date a year.
    short = [cell for cell in dates if re.match(r"\s*\d\d(\D)\d\d\1\d\d(?!\d)", cell)]
    if len({dates[cell].year for cell in short}) > max(len({c.strip()[:2] for c in short}), 2):
        raise CaseFileError(
            f"{listed(short[0])} seems to begin with its year: write the year in full."
        )
    # A spreadsheet may have taken 01/03 for 3 January, and left 13/03 as text.
    taken = {cell: day for cell, day in dates.items() if own[cell].form == "year first"}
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
        raise CaseFileError(f"The date {listed(disagree[0])} cannot be {order}: {ask('dayfirst')}.")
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
        f"Dates such as {listed(unclear[0])} can be day first or month first: {ask('dayfirst')}."
    )


def _span(days: Collection[date]) -> timedelta:
    return max(days) - min(days)


def _bare(cell: str) -> str:
    """A cell without its spaces between thousands, its footnote mark and its padding."""
    if not cell.strip("0123456789."):
        return cell
    cell = unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", "", cell))
    text = re.sub(r"[\u200b-\u200f\ufeff]|[*†]+\s*$|\[\w+\]\s*$", "", cell).strip().lower()
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)
    return text.lstrip("'").replace("\u2212", "-")


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(_bare(cell)))


def is_number(cell: str) -> bool:
    text = _bare(cell)
    return len(text) < 40 and bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def parse_numbers(cells: list[str], reading: Reading) -> list[float]:
    """The value of each cell of one column; NaN where it holds no number."""
    texts = {cell: _bare(cell) for cell in cells if is_number(cell)}
    mark = reading.decimal or _decimal_mark(list(texts.values()), reading)
    values = dict.fromkeys(cells, math.nan)
    for cell, text in texts.items():
        if not NUMBER[mark].fullmatch(text):
            raise CaseFileError(
                f"The number {listed(cell)} does not fit the decimal mark {mark!r}: "
                f"correct it, or {ask('decimal')}."
            )
        values[cell] = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return [values[cell] for cell in cells]


def _decimal_mark(texts: list[str], reading: Reading) -> str:
    marked = [text for text in texts if "." in text or "," in text]
    fits = {mark: sum(bool(p.fullmatch(text)) for text in marked) for mark, p in NUMBER.items()}
    if fits["."] != fits[","] or not marked:
        return "," if fits[","] > fits["."] else "."
    # What is left looks like 1,234 or 1.234. Cases are whole, so the mark parts thousands if
    # smaller counts do without it, or if the file's separator goes with that custom.
    thousands = "," if "," in marked[0] else "."
    smaller = [text for text in texts if text.isdecimal() and int(text) > 0]
    custom = "." if reading.facts.get("separator") == "semicolon" else ","
    if all(thousands in text for text in marked) and all(int(text) < 1000 for text in smaller):
        padded = all(text.endswith("000") for text in marked)
        if smaller or (thousands == custom and not padded):
            return "." if thousands == "," else ","
    raise CaseFileError(
        f"In numbers such as {listed(marked[0])} the {thousands!r} can part thousands or "
        f"decimals: {ask('decimal')}."
    )
