"""For stage 4: local midnights that a program has stored as times in UTC.

Midnight on 2 March in Tokyo is 15:00 on 1 March in UTC, so east of Greenwich such a date is a day
early. In London it is early only during summer time, and the day on which that starts stands twice.
"""

import re
from datetime import date, timedelta
from typing import NamedTuple

from epilib.cases.dates import unix_time
from epilib.cases.record import Reading, listed

# Times of day are in minutes.
_HOUR = 60
_NOON = 12 * _HOUR
_LONDON = {0, 23 * _HOUR}  # its midnights in winter and in summer
_NEW_ZEALAND_IN_SUMMER = 11 * _HOUR  # the earliest midnight that is looked for
_STEP_OF_ZONES = 15
_CLOCK = re.compile(
    r"(?:t| )(?P<hour>\d\d?):(?P<minute>\d\d)(?::00(?:[.,]0+)?)? ?"
    r"(?P<utc>z|utc|gmt|(?:utc|gmt)? ?\+00(?::?00)?)?$",
    re.IGNORECASE,
)


class _Clock(NamedTuple):
    minutes: int
    is_utc: bool


def local_days(days: dict[str, date], reading: Reading) -> dict[str, date]:
    """Each cell's day, moved to the next if the cells' times are midnights east of Greenwich."""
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
    if times != _LONDON and not (is_one_zone and all_in_utc):
        return days

    early = [cell for cell, clock in clocks.items() if clock.minutes]
    if times == {_NOON}:  # programs also choose noon because it is the same day nearly everywhere
        reading.warn(
            "Times such as {example} were read as noon in UTC. If they are midnights in New "
            "Zealand, each date is a day early: write the local dates without their times.",
            example=listed(early[0]),
        )
        return days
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
