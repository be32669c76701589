"""For stage 3: what kind of cells each column has, judged by its header and its first rows."""

import re
from collections import Counter
from datetime import date

import numpy as np
from epiweeks import Week

from epilib.cases.cells import is_count, is_missing
from epilib.cases.dates import EXCEL_EPOCH, UNIX_EPOCH, ends, is_period, piece, spell, unit_in
from epilib.cases.record import Reading
from epilib.cases.table import Table, is_unnamed
from epilib.cases.words import find_name, meaning

UNITS = ("date", "year", "month", "week", "day")

_FEWEST_INITIALS = 4  # headers such as 'IN' and 'OR', for them all to be taken for states
_CASE_NUMBER = re.compile(r"case[ _]?(no\.?|nr|num|number|#)?")
_DATE_IN_FIGURES = re.compile(r"\d+([-/.]\d+){1,2}\s*")
_LONGEST_MISSPELT_DATE = 19  # characters
_DAYS_OF_SHORTEST_MONTH = 28
_MONTHS = 12
# The ways in which programs write a day, its month or its year as one number.
_NUMBER_FORMATS = ["%Y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%Y%j", "%Y%m", "%G%V", "%Y"]
_YEAR_MONTH_DAY = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_FEWEST_DATES_ALONE = 5  # numbers such as 20240301, to be dates with no day beside them to match
_SECONDS_A_DAY = 86_400


def column_kinds(table: Table, reading: Reading) -> dict[str, str]:
    """For each column, 'labels', 'numbers', one of `UNITS`, or 'unused' for a copy of the dates."""
    header = table.header
    selecting = [reading.region_column, *reading.where, *reading.source.get("prefer", ())]
    named_labels = [find_name(name, header) for name in selecting]
    named_counts = [find_name(name, header) for name in reading.count_column]
    named_region = find_name(reading.region, header)
    named_dates = find_name(reading.date_column, header)
    initials_are_states = sum(map(is_initials, header)) >= _FEWEST_INITIALS

    kinds = {}
    for number, name in enumerate(header):
        if table.across and is_period(name, "date"):
            kinds[name] = "numbers"
            continue
        cells = [row[number] for row in table.sample if not is_missing(row[number])]
        is_state = initials_are_states and is_initials(name)
        is_named = name in [*named_counts, named_region] and not _is_code(name, cells)
        announcement = f"{name} date" if name == named_dates else name
        if (is_state or is_named) and (not cells or any(map(is_count, cells))):
            kinds[name] = "numbers"
        elif not table.across and (unit := _usual_unit(cells, announcement)):
            kinds[name] = unit
        elif name in named_labels:
            kinds[name] = "labels"
        else:
            kinds[name] = _label_or_number(name, cells)

    date_columns = [name for name in header if kinds[name] == "date"]
    for name in header:
        is_doubtful = kinds[name] == "numbers" and not meaning(name).is_count and not table.across
        if is_doubtful and name not in named_counts and _copies_dates(table, name, date_columns):
            kinds[name] = "unused"
    return kinds


def is_initials(name: str) -> bool:
    """Whether a header is like 'DE' or 'OR', which are places as well as words."""
    return bool(re.fullmatch("[A-Z]{2}", name))


def _usual_unit(cells: list[str], header: str) -> str:
    """The one of `UNITS` that most of the cells hold, or ''."""
    units = Counter(unit_in(cell, header) for cell in cells)
    return next((unit for unit, times in units.items() if 2 * times > len(cells)), "")


def _is_code(name: str, cells: list[str]) -> bool:
    """Whether a column is like 'fips', or like a 'Case number' that runs 1, 2, 3 and so on."""
    if _CASE_NUMBER.fullmatch(name.lower()) and len(cells) > 2:
        numbers = [int(cell) for cell in cells if re.fullmatch(r"\d{1,9}", cell)]
        steps = set(np.abs(np.diff(numbers)))
        return len(numbers) == len(cells) and steps == {1}
    return meaning(name).has("code")


def _label_or_number(name: str, cells: list[str]) -> str:
    if _is_code(name, cells):
        return "labels"
    words = meaning(name)
    counts = sum(map(is_count, cells))
    if words.is_count or words.has("other", "class"):
        may_fill_later = not cells and not words.has("indicator")
        return "numbers" if counts or may_fill_later else "labels"
    if 2 * counts < len(cells):
        return "labels"
    # The numbers under 'county' or 'age' are labels, but those under 'Cook County' are counts.
    announces_labels = words.is_place or words.has(
        "group", "indicator", "disease", "patient", "release"
    )
    has_own_name = bool(words.rest and cells)
    return "labels" if announces_labels and not has_own_name else "numbers"


def _copies_dates(table: Table, name: str, date_columns: list[str]) -> bool:
    """Whether a column's numbers only write the rows' dates again, as 20240301 or 45352 do."""
    column = table.header.index(name)
    rows = [row for row in table.sample if not is_missing(row[column])]
    numbers = [row[column].removesuffix(".0") for row in rows]
    if not rows or not all(number.isdecimal() and len(number) < 20 for number in numbers):
        return False
    if len(set(numbers)) >= _FEWEST_DATES_ALONE and all(map(_YEAR_MONTH_DAY.fullmatch, numbers)):
        return True
    for header in date_columns:
        dates = [row[table.header.index(header)] for row in rows]
        pairs = zip(numbers, dates, strict=True)
        if all(_writes_date(int(number), cell, header) for number, cell in pairs):
            return True
    return False


def _writes_date(number: int, cell: str, header: str) -> bool:
    """Whether a number writes the day in a cell, whichever of day and month comes first there."""
    spelt = spell(ends(cell)[0], header)
    return spelt is not None and any(_writes_day(number, day) for day in spelt.days)


def _writes_day(number: int, day: date) -> bool:
    if any(number == int(day.strftime(form)) for form in _NUMBER_FORMATS):
        return True
    days_since_1970 = (day - UNIX_EPOCH).days
    day_numbers = [(day - EXCEL_EPOCH).days, days_since_1970, day.toordinal()]
    if number in day_numbers or str(number) == Week.fromdate(day).cdcformat():
        return True
    # Unix times, in seconds or milliseconds, of any hour of that day in any zone.
    return days_since_1970 > 1 and any(
        abs(number / ticks_a_day - days_since_1970) < 1
        for ticks_a_day in (_SECONDS_A_DAY, 1000 * _SECONDS_A_DAY)
    )


def dates_across(header: list[str]) -> dict[str, str]:
    """The headers that are dates. Among them, any other with a digit is one too, misspelt."""
    dates: dict[str, str] = {}
    for name in header:
        is_date = is_period(name, "date") or _DATE_IN_FIGURES.fullmatch(name)
        if is_date or (dates and _may_be_misspelt_date(name)):
            dates[name] = "date"
    return dates


def _may_be_misspelt_date(name: str) -> bool:
    is_unexplained = meaning(name).roles <= {"filler"} and not is_unnamed(name)
    has_digit = bool(re.search(r"\d", name))
    return is_unexplained and has_digit and len(name) <= _LONGEST_MISSPELT_DATE


def pieces_across(kinds: dict[str, str]) -> dict[str, str]:
    """The headers that give the piece of a date that the rows lack: the months of their year."""
    in_rows = set(kinds.values())
    if "date" in in_rows or ("year" in in_rows and in_rows & {"week", "day"}):
        return {}
    if "year" not in in_rows:
        fewest_headers = {"year": 1}
    elif "month" in in_rows:
        fewest_headers = {"day": _DAYS_OF_SHORTEST_MONTH}
    else:
        fewest_headers = {"month": 2, "week": 2}
    for unit, fewest in fewest_headers.items():
        names = [name for name, kind in kinds.items() if kind not in UNITS and piece(name, unit)]
        if unit in ("month", "week") and all(name.strip().isdecimal() for name in names):
            fewest = _MONTHS + 1  # 1 to 12 could be months, weeks or regions
        if len(names) >= fewest:
            return dict.fromkeys(names, unit)
    return {}
