"""For stage 4: which columns date the rows, and each count's period as one text."""

import re
from datetime import timedelta

import numpy as np
import pandas as pd

from epilib.cases.columns import Columns, Labels, named_column
from epilib.cases.dates import ends, is_period, piece, spell
from epilib.cases.record import (
    MOST_CHOICES,
    CaseFileError,
    Reading,
    ask,
    ask_for,
    leave_out,
    listed,
)
from epilib.cases.words import key, meaning

# The pieces that make a period, the finest period first.
FORMS = [("year", "month", "day"), ("year", "week"), ("year", "month"), ("year",)]

_CELLS_TRIED = 50  # at each end of a column, to see whether it holds days
_REPORT = re.compile("report|notif|melde")  # in the header of the days on which cases were reported
_LAST_WEEKS = 51  # a week from this one on can be followed by week 1
_STEPS_BETWEEN_HEADERS = (1, 7, -1, -7)  # days


def date_columns(columns: Columns, reading: Reading) -> dict[str, str]:
    """The columns that date the rows, by what they give: a date, its ends, or its pieces."""
    units = columns.units
    across = set(columns.spread.values())
    if "date" in across:
        if reading.date_column:
            raise CaseFileError("The dates are across: {remedy}.", remedy=leave_out("date_column"))
        return {}
    available = {*units.values(), *across}
    pieces = next((set(form) for form in FORMS if available.issuperset(form)), set())
    if reading.date_column:
        best = named_column("date_column", reading.date_column, list(units), columns.header)
        if not across:
            pieces = next((set(form) for form in FORMS if form[-1] == units[best]), pieces)
    else:
        best = _likeliest(_candidates(units, pieces, across), columns, reading)

    if units.get(best) == "date":
        return _with_partner(best, [name for name, unit in units.items() if unit == "date"])
    if units.get(best) not in pieces or not available.issuperset(pieces):
        raise _no_whole_dates(columns, has_years="year" in available)
    used = [best]
    for missing in pieces - across - {units[best]}:
        names = [name for name, unit in units.items() if unit == missing]
        used.append(max(names, key=lambda name: _likeness(name, best)))
    return {unit: name for name, unit in units.items() if name in used}


def _candidates(units: dict[str, str], pieces: set[str], across: set[str]) -> list[str]:
    """The columns of whole dates, and those of the finest piece that the rows give."""
    usable = ["date"]
    # Years alone are read only on request: beside them may be weeks under an unknown header.
    if len(pieces) > 1:
        in_rows = [unit for unit in ("day", "week", "month") if unit in pieces - across]
        usable.append(in_rows[0] if in_rows else "year")
    return [name for name, unit in units.items() if unit in usable]


def _no_whole_dates(columns: Columns, has_years: bool) -> CaseFileError:
    template = (
        "The columns {header} give no whole dates: add a column of dates, "
        "or head two columns 'year' and 'week' or 'month'."
    )
    header = listed(columns.header, MOST_CHOICES)
    if not has_years:
        return CaseFileError(template, header=header)
    template += " If each row is a whole year, {remedy}."
    return CaseFileError(template, header=header, remedy=ask("date_column"))


def _likeliest(names: list[str], columns: Columns, reading: Reading) -> str:
    """The column that dates the cases, if there is any. Its equals must be copies of it."""
    if not names:
        return ""
    ranks = {name: _rank(name, columns, reading) for name in names}
    best, *rivals = [name for name in names if ranks[name] == min(ranks.values())]
    labels = columns.labels[best]
    for rival in rivals:
        other = columns.labels[rival]
        if labels.names != other.names or not np.array_equal(labels.codes, other.codes):
            raise _several_dates([best, *rivals])
    return best


def _several_dates(names: list[str]) -> CaseFileError:
    """Ask which column dates the cases, and suggest the one that is not the day of a report."""
    of_cases = [name for name in names if not _REPORT.search(key(name))]
    if len(of_cases) != 1:
        remedy = ask("date_column")
        return CaseFileError(
            "{names} each hold dates: {remedy}.", names=listed(names), remedy=remedy
        )
    return CaseFileError(
        "{names} each hold dates: {remedy}, or name another.",
        names=listed(names),
        remedy=ask_for("date_column", of_cases[0].strip()),
    )


def _rank(name: str, columns: Columns, reading: Reading) -> tuple[bool, ...]:
    """The faults of a column as the one that dates the cases, with the gravest first."""
    words = meaning(name)
    cells = columns.labels[name].names
    tried = cells[:_CELLS_TRIED] + cells[-_CELLS_TRIED:]
    days = [cell for cell in tried if spell(ends(cell)[1], name)]
    other_calendar = "iso" if reading.calendar == "mmwr" else "mmwr"
    faults = {
        "dates something else": words.has("release", "other", "group"),
        "has one value, such as the day of the export": len(set(days) if days else cells) < 2,
        "is of the other calendar": words.has(other_calendar),
        "gives no days": not days,
        "gives only a piece of a date": columns.units[name] != "date",
        "has unknown words": bool(words.rest),
        "gives a start": words.has("start"),
        "does not say 'date'": not words.has("date"),
    }
    return tuple(faults.values())


def _likeness(name: str, other: str) -> tuple[bool, int]:
    """Higher for headers that go together, such as 'MMWR year' and 'MMWR week'."""
    roles_not_shared = meaning(name).roles ^ meaning(other).roles
    return meaning(name).rest == meaning(other).rest, -len(roles_not_shared)


def _with_partner(name: str, dates: list[str]) -> dict[str, str]:
    """A column of dates, or the pair of start and end to which it belongs."""
    kin = [other for other in dates if meaning(other).rest == meaning(name).rest]
    pair = {end: other for end in ("start", "end") for other in kin if meaning(other).has(end)}
    is_a_pair = len(set(pair.values())) == 2
    return pair if is_a_pair and name in pair.values() else {"date": name}


def mend_years(columns: Columns, used: dict[str, str], reading: Reading) -> None:
    """Where week 1 follows week 52 within one year, the year is that of a day, or of a season."""
    years = columns.labels[used["year"]]
    year = _piece_of_each_row(years, "year")
    week = _piece_of_each_row(columns.labels[used["week"]], "week")
    # The first row of each run of rows that share their year and week.
    runs = np.flatnonzero(np.diff(100 * year + week, prepend=-1))
    starts_again = (np.diff(year[runs]) == 0) & (np.diff(week[runs]) <= -_LAST_WEEKS)
    other_labels = [name for name in columns.labels if name not in columns.units]
    codes = years.codes.copy()
    for run in np.flatnonzero(starts_again):
        before, last_week, first_week, after = runs.take(range(run - 1, run + 3), mode="clip")
        if year[before] == year[last_week] - 1 and week[before] >= _LAST_WEEKS:
            codes[last_week:first_week] = codes[before]
        elif year[after] == year[first_week] + 1 and week[after] <= 2:
            codes[first_week:after] = codes[after]
        elif week[after] == 2:
            is_next_place = columns.groups(np.array([last_week, first_week]), other_labels).any()
            if not is_next_place:
                raise CaseFileError(
                    "Weeks start again within {year}: give each its own year.", year=year[last_week]
                )
    if (codes != years.codes).any():
        reading.warn("A week that spans New Year was given the year that fits the rows around it.")
        columns.labels[used["year"]] = Labels(codes, years.names)


def _piece_of_each_row(labels: Labels, unit: str) -> np.ndarray:
    numbers = np.array([piece(name, unit) or 0 for name in labels.names])
    return numbers[labels.codes]


def period_texts(columns: Columns, used: dict[str, str]) -> tuple[np.ndarray, list[str]]:
    """Each count's period as one text, with the pieces from its row and its header put together.

    Returns the codes, with a column for each count in a row, and the text of each code.
    """
    codes = np.zeros(1, np.int32)
    from_rows: list[dict[str, str]] = [{}]
    for unit, name in used.items():
        labels = columns.labels[name]
        size = len(labels.names)
        if len(from_rows) == 1:
            codes = labels.codes
            pairs = np.arange(size)
        else:
            codes, pairs = pd.factorize(codes.astype(np.int64) * size + labels.codes)
        from_rows = [from_rows[pair // size] | {unit: labels.names[pair % size]} for pair in pairs]
    from_header = [{unit: name.strip()} for name, unit in columns.spread.items()] or [{}]
    texts = [_joined(row | header) for row in from_rows for header in from_header]
    if not used:
        texts = _with_years(texts)
    first_code_of_row = codes[:, None].astype(np.int64) * len(from_header)
    return first_code_of_row + np.arange(len(from_header)), texts


def _joined(pieces: dict[str, str]) -> str:
    """A period's pieces as a text that `dates` can read, or else the pieces that are wrong."""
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
    if "month" in numbers:
        return f"{year}-M{numbers['month']:02}"
    return f"{year}-01-01~{year}-12-31"


def _with_years(texts: list[str]) -> list[str]:
    """Give a header such as '19-Apr' the year that puts it next to the one before it."""
    texts = list(texts)
    for number in range(1, len(texts)):
        before = spell(texts[number - 1])
        if not before or is_period(texts[number], "date"):
            continue
        day_and_month = re.sub("[-/.]", " ", texts[number])
        for neighbour in [
            day + timedelta(step) for day in before.days for step in _STEPS_BETWEEN_HEADERS
        ]:
            spelt = spell(f"{day_and_month} {neighbour.year}")
            if spelt and neighbour in spelt.days:
                texts[number] = neighbour.isoformat()
                break
    return texts
