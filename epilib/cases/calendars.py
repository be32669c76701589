"""For stage 4: the days of numbered weeks and months, in ISO's calendar or MMWR's.

An ISO week runs from Monday to Sunday. An MMWR week, named after the United States' Morbidity and
Mortality Weekly Report, runs from Sunday to Saturday. They have a week 53 in different years.
"""

from calendar import monthrange
from datetime import date

from epiweeks import Week

from epilib._messages import Message
from epilib.cases.dates import Numbered
from epilib.cases.record import Reading, ask, listed
from epilib.cases.words import meaning

Span = tuple[date, date]  # a period's first and last day
SYSTEMS = {"iso": "iso", "mmwr": "cdc"}  # as epiweeks calls them

_MONTHS = 12
_SHARE_OF_SLIPS = 0.05  # of numbers above 12, among months


def weeks_or_months(
    periods: dict[str, Numbered], header: str, in_pieces: bool, reading: Reading
) -> tuple[dict[str, Span], dict[str, str]]:
    """The span of each numbered period, and the error for each week that its year lacks."""
    unclear = {text: period for text, period in periods.items() if period.unit == "either"}
    unit_of_unclear = _unit_of(unclear, reading) if unclear else ""
    spans = {}
    weeks = {}
    for text, period in periods.items():
        unit = unit_of_unclear if text in unclear else period.unit
        if unit == "week":
            weeks[text] = (period.year, period.number)
        elif 1 <= period.number <= _MONTHS:
            spans[text] = month_span(period.year, period.number)
            reading.facts["date order"] = "months"
            reading.facts["period"] = "months, dated by their end"
    if not weeks:
        return spans, {}

    is_unmarked = in_pieces or all(text.isdecimal() for text in weeks)
    calendar = _calendar(set(weeks.values()), header, is_unmarked, reading)
    errors: dict[str, str] = {}
    for text, (year, number) in weeks.items():
        if span := _week_span(year, number, calendar):
            spans[text] = span
        else:
            errors[text] = _no_such_week(text, year, number, calendar)
    return spans, errors


def month_span(year: int, month: int) -> Span:
    """The first and last day of a month."""
    _, length = monthrange(year, month)
    return date(year, month, 1), date(year, month, length)


def _week_span(year: int, number: int, calendar: str) -> Span | None:
    try:
        week = Week(year, number, SYSTEMS[calendar])
    except ValueError:
        return None
    return week.startdate(), week.enddate()


def _no_such_week(text: str, year: int, number: int, calendar: str) -> Message:
    week = {"year": year, "number": number, "text": listed(text)}
    if not any(_week_span(year, number, other) for other in SYSTEMS):
        return Message("{year} has no week {number} in any calendar: correct {text}.", **week)
    return Message(
        "{year} has no week {number} in the {calendar} calendar: correct {text}, or {remedy}.",
        calendar=calendar.upper(),
        remedy=ask("calendar"),
        **week,
    )


def _unit_of(unclear: dict[str, Numbered], reading: Reading) -> str:
    """Whether '2024-01' and its like are weeks or months."""
    pairs = {(period.year, period.number) for period in unclear.values()}
    if sum(number > _MONTHS for _, number in pairs) > _SHARE_OF_SLIPS * len(pairs):
        return "week"
    if any((year + 1, 1) in pairs for year, number in pairs if number == _MONTHS):
        return "month"
    if reading.calendar:
        return "week"
    reading.warn(
        "Dates such as {example} were read as months: if they are weeks, {remedy}.",
        example=listed(min(unclear)),
        remedy=ask("calendar"),
    )
    return "month"


def _calendar(weeks: set[tuple[int, int]], header: str, is_unmarked: bool, reading: Reading) -> str:
    """Whether weeks are ISO's or MMWR's. A guess gets a warning."""
    calendar, why = _known_calendar(weeks, header, reading)
    if not calendar:
        calendar = _likelier_calendar(weeks, header)
        why = "assumed"
        if is_unmarked or calendar == "mmwr":  # '2024-W01' is ISO's own spelling
            reading.warn(
                "The weeks were taken for {calendar}'s: if not, {remedy}.",
                calendar=calendar.upper(),
                remedy=ask("calendar"),
            )
    last_day = "Sunday" if calendar == "iso" else "Saturday"
    reading.facts["period"] = f"weeks, dated by their {last_day}"
    reading.facts["date order"] = f"{calendar.upper()} weeks, {why}"
    reading.changed_by["date order"] = "calendar"
    return calendar


def _known_calendar(weeks: set[tuple[int, int]], header: str, reading: Reading) -> tuple[str, str]:
    """The calendar and the reason, if the option, the header, the source or a week 53 tells."""
    if reading.calendar:
        return reading.calendar, "as the option says"
    for calendar in ("mmwr", "iso"):
        if meaning(header).has(calendar):
            return calendar, "as the header says"
    if "calendar" in reading.source:
        return reading.source["calendar"], "as the source has them"
    possible = _with_every_week_53(weeks)
    if len(possible) == 1:
        return possible[0], "by the years that have a week 53"
    return "", ""


def _likelier_calendar(weeks: set[tuple[int, int]], header: str) -> str:
    """The one calendar that ends the file's years where it does, or else the customary one."""
    short_years = [
        year
        for year, number in weeks
        if number == 52 and (year, 53) not in weeks and (year + 1, 1) in weeks
    ]
    fitting = [
        calendar
        for calendar in _with_every_week_53(weeks)
        if not any(_week_span(year, 53, calendar) for year in short_years)
    ]
    if len(fitting) == 1:
        return fitting[0]
    return "mmwr" if meaning(header).has("epi") else "iso"


def _with_every_week_53(weeks: set[tuple[int, int]]) -> list[str]:
    """The calendars that have a week 53 in each year in which the file has one."""
    long_years = [year for year, number in weeks if number == 53]
    return [
        calendar
        for calendar in SYSTEMS
        if all(_week_span(year, 53, calendar) for year in long_years)
    ]
