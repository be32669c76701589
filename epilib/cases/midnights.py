"""For stage 4: local midnights that a program has stored as times in UTC.

Midnight on 2 March in Tokyo is 15:00 on 1 March in UTC, so east of Greenwich such a date is a day
early. In London it is early only during summer time, and the day on which that starts stands twice.
"""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from epilib.cases.dates import unix_time
from epilib.cases.record import Reading, listed

# Times of day are in minutes.
_HOUR = 60
_NOON = 12 * _HOUR
_LONDON = {0, 23 * _HOUR}  # its midnights in winter and in summer
_NEW_ZEALAND_IN_SUMMER = 11 * _HOUR  # the earliest midnight that is looked for
_STEP_OF_ZONES = 15
# As (month, day): the spans in which London may be on summer time, and in which it surely is.
_MAYBE_SUMMER = ((3, 25), (10, 31))
_SURELY_SUMMER = ((4, 1), (10, 24))
_FORMATS_WITH_DATE_CELLS = ("Excel workbook", "OpenDocument workbook", "Parquet")
_CLOCK = re.compile(
    r"(?:t| )(?P<hour>\d\d?):(?P<minute>\d\d)(?::00(?:[.,]0+)?)? ?"
    r"(?P<utc>z|utc|gmt|(?:utc|gmt)? ?\+00(?::?00)?)?$",
    re.IGNORECASE,
)


class _Clock(NamedTuple):
    minutes: int
    is_utc: bool


def may_be_a_midnight(moment: datetime) -> bool:
    """Whether a date cell's time is that of a midnight east of Greenwich, and so must be kept."""
    minutes = moment.hour * _HOUR + moment.minute
    is_a_whole_minute = not moment.second and not moment.microsecond
    return is_a_whole_minute and minutes >= _NEW_ZEALAND_IN_SUMMER and not minutes % _STEP_OF_ZONES


def local_days(days: dict[str, date], reading: Reading) -> dict[str, date]:
    """Each cell's day, moved to the next if the cells' times are midnights east of Greenwich."""
    has_date_cells = reading.facts.get("format") in _FORMATS_WITH_DATE_CELLS
    if has_date_cells and _are_londons_date_cells(days):
        return _moved(days, list(filter(_clock, days)), reading)
    clocks = {}
    for cell in days:
        clock = _clock(cell)
        if not clock or clock.minutes % _STEP_OF_ZONES:
            return days
        clocks[cell] = clock
    times = {clock.minutes for clock in clocks.values()}
    if len(days) < 2 or max(times) < _NEW_ZEALAND_IN_SUMMER:
        return days
    is_one_zone = len(times) == 1 or (len(times) == 2 and max(times) - min(times) == _HOUR)
    all_in_utc = all(clock.is_utc for clock in clocks.values())
    early = [cell for cell, clock in clocks.items() if clock.minutes]
    if times != _LONDON and not (is_one_zone and all_in_utc):
        if has_date_cells and is_one_zone and times != {_NOON}:
            reading.warn(
                "Times such as {example} have no zone, and their dates were read as they stand. "
                "If they are local midnights stored in UTC, each date is a day early: write the "
                "local dates without their times.",
                example=listed(early[0]),
            )
        return days
    if times == {_NOON}:  # programs also choose noon because it is the same day nearly everywhere
        reading.warn(
            "Times such as {example} were read as noon in UTC. If they are midnights in New "
            "Zealand, each date is a day early: write the local dates without their times.",
            example=listed(early[0]),
        )
        return days
    return _moved(days, early, reading)


def _are_londons_date_cells(days: dict[str, date]) -> bool:
    """Whether the dates are at 23:00 in summer and bare in winter, as a date cell at 00:00 is."""
    times = set()
    for cell, day in days.items():
        clock = _clock(cell)
        minutes = clock.minutes if clock else 0
        fits_summer = _is_within(day, _MAYBE_SUMMER)
        fits_winter = not _is_within(day, _SURELY_SUMMER)
        if minutes not in _LONDON or not (fits_summer if clock else fits_winter):
            return False
        times.add((minutes, clock is not None))
    return times == {(0, False), (max(_LONDON), True)}


def _is_within(day: date, span: tuple[tuple[int, int], tuple[int, int]]) -> bool:
    return span[0] <= (day.month, day.day) <= span[1]


def _moved(days: dict[str, date], early: list[str], reading: Reading) -> dict[str, date]:
    """The days, with those of the `early` cells moved to the next."""
    moved = {cell: days[cell] + timedelta(days=1) for cell in early}
    reading.warn(
        "Times such as {example} were taken for local midnights stored in UTC, and that one for "
        "{day}: if they are not, write the dates without their times.",
        example=listed(early[0]),
        day=moved[early[0]],
    )
    return days | moved


def _clock(cell: str) -> _Clock | None:
    """The time at the end of a cell, if it is a whole minute in UTC or in no stated zone."""
    if moment := unix_time(cell):
        return _Clock(moment.hour * _HOUR + moment.minute, is_utc=True)
    if found := _CLOCK.search(cell):
        minutes = int(found["hour"]) * _HOUR + int(found["minute"])
        return _Clock(minutes, is_utc=bool(found["utc"]))
    return None
