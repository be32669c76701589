"""Stage 3. What each column of a table is for: dates, labels, counts, or nothing of ours."""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from epilib._messages import Message
from epilib.cases.cells import is_count, is_missing, is_number
from epilib.cases.dates import is_period, piece, unit_in
from epilib.cases.lines import Lines
from epilib.cases.record import (
    CaseFileError,
    Reading,
    SeveralRegionsError,
    ask,
    ask_region,
    listed,
)
from epilib.cases.table import Table
from epilib.cases.words import countries, find_name, key, meaning, names_region, names_whole

SOURCES = tomllib.loads(Path(__file__).with_name("sources.toml").read_text("utf-8"))
UNITS = ("date", "year", "month", "week", "day")


@dataclass(frozen=True)
class Labels:
    """A column of few values: each row's code, and each code's name."""

    codes: np.ndarray
    names: list[str]

    @classmethod
    def of(cls, cells: pd.Series, merge: bool) -> "Labels":
        """With `merge`, the spellings of one name share the code of the most frequent."""
        codes = cells.cat.codes.to_numpy()
        names = [" ".join(name.split()) for name in cells.cat.categories]
        keys = list(map(key, names)) if merge else names
        if len(set(keys)) < len(keys):
            rarest_first = np.argsort(np.bincount(codes, minlength=len(names)), kind="stable")
            best = {keys[code]: code for code in rarest_first}
            codes = np.array([best[k] for k in keys], codes.dtype)[codes]
        return cls(codes, names)

    def on(self, rows: np.ndarray) -> dict[int, str]:
        """The names that these rows have, by code."""
        codes = self.codes[rows]
        found = codes[:1] if (codes == codes[:1]).all() else np.flatnonzero(np.bincount(codes))
        return {code: self.names[code] for code in found.tolist()}


@dataclass(frozen=True)
class Columns:
    """A table's cells, by the role of their column."""

    header: list[str]
    units: dict[str, str]  # the columns of dates, and which of UNITS each holds
    spread: dict[str, str]  # the same for columns of counts that are headed by a date
    labels: dict[str, Labels]  # every column that tells rows apart, dates too
    places: list[str]  # countries first, then smaller places, codes and continents
    numbers: list[str]
    named: list[str]  # the columns of cases, if the user or the source has named them
    cells: dict[str, np.ndarray]  # of the columns that may be the cases
    lines: Lines
    size: int  # the number of rows
    line_list: bool = False

    def are_filled(self, rows: np.ndarray, names: list[str]) -> np.ndarray:
        """Whether each row has something in any of these columns."""
        filled = np.zeros(len(rows), bool)
        for labels in (self.labels[name] for name in names):
            filled |= np.array(list(map(bool, labels.names)))[labels.codes[rows]]
        return filled

    def groups(self, rows: np.ndarray, names: list[str]) -> np.ndarray:
        """A number from 0 up for each row, shared by the rows that agree in these columns."""
        groups = np.zeros(len(rows), np.int64)
        for labels in (self.labels[name] for name in names):
            groups = pd.factorize(groups * len(labels.names) + labels.codes[rows])[0]
        return groups


def with_source(table: Table, reading: Reading) -> Reading:
    """Add what sources.toml knows of the file's publisher."""
    keys = set(map(key, table.header))
    for name, source in SOURCES.items():
        if keys.issuperset(map(key, source["columns"])):
            reading.facts["source"] = f"{name}, by its header"
            date_column = reading.date_column or source.get("date_column", "")
            where = source.get("where", {}) | reading.where
            return replace(reading, source=source, date_column=date_column, where=where)
    return reading


def read_columns(table: Table, reading: Reading) -> Columns:
    kinds = _kinds(table, reading)
    spread = _dates_across(table.header) if table.across else _pieces_across(kinds)
    units = {name: kinds[name] for name in kinds if kinds[name] in UNITS and name not in spread}
    labels = [name for name in kinds if kinds[name] == "labels" and name not in spread]
    numbers = [name for name in kinds if kinds[name] == "numbers" and name not in spread]
    wanted = reading.count_column or [reading.source.get("count_column", "")]
    named = [column for name in wanted if (column := find_name(name, numbers + labels))]
    named = named if len(set(named)) == len(wanted) and not spread else []
    candidates = named or [c for c in numbers if _may_count(c) or names_region(c, reading.region)]
    # Of a column a date, the last shows most rows to be data. The others wait for a region.
    candidates = list(spread)[-1:] or [c for c in candidates if c in numbers]
    frame = table.load([*units, *labels], candidates)
    columns = Columns(
        header=table.header,
        units=units,
        spread=spread,
        labels={name: Labels.of(frame[name], name in labels) for name in [*units, *labels]},
        places=_places(table, labels, reading),
        numbers=numbers,
        named=named,
        cells={name: frame[name].to_numpy() for name in candidates},
        lines=Lines(table, len(frame), spread),
        size=len(frame),
    )
    if _is_line_list(columns):
        return replace(columns, line_list=True)
    _fill_merged(columns, reading)
    return columns


def _kinds(table: Table, reading: Reading) -> dict[str, str]:
    """For each column, 'labels', 'numbers' or one of UNITS."""
    chosen = [reading.region_column, *reading.where, *reading.source.get("prefer", ())]
    labels = [find_name(name, table.header) for name in chosen]
    counts = [find_name(name, table.header) for name in [*reading.count_column, reading.region]]
    dates = find_name(reading.date_column, table.header)
    kinds = {}
    for j, name in enumerate(table.header):
        if table.across and is_period(name, "date"):
            kinds[name] = "numbers"
            continue
        cells = [row[j] for row in table.sample if not is_missing(row[j])]
        units = Counter(unit_in(cell, name + " date" * (name == dates)) for cell in cells)
        unit = next((u for u in units if 2 * units[u] > len(cells) and not table.across), "")
        is_state = is_initials(name) and sum(map(is_initials, table.header)) > 3
        is_named = name in counts and not _is_code(name, cells)
        if (is_state or is_named) and any(map(is_count, cells or ["0"])):
            kinds[name] = "numbers"
        else:
            kinds[name] = unit or ("labels" if name in labels else _label_or_number(name, cells))
    return kinds


def _is_code(name: str, cells: list[str]) -> bool:
    """Whether a column is like 'fips', or like a 'Case number' that runs 1, 2, 3 and so on."""
    if re.fullmatch(r"case[ _]?(no\.?|nr|num|number|#)?", name.lower()) and len(cells) > 2:
        numbers = [int(cell) for cell in cells if re.fullmatch(r"\d{1,9}", cell)]
        return len(numbers) == len(cells) and set(np.abs(np.diff(numbers))) == {1}
    return meaning(name).has("code")


def _label_or_number(name: str, cells: list[str]) -> str:
    words, numeric = meaning(name), sum(map(is_count, cells))
    if _is_code(name, cells):
        return "labels"
    if words.is_count or words.has("other", "class"):
        counts = numeric or (not cells and not words.has("indicator"))
        return "numbers" if counts else "labels"
    if 2 * numeric < len(cells):
        return "labels"
    coded = words.is_place or words.has("group", "indicator", "disease", "patient", "release")
    return "labels" if coded and not (words.rest and cells) else "numbers"  # 'Cook County' counts


def is_initials(name: str) -> bool:
    """Whether a header is like 'DE' or 'OR', which are places as well as words."""
    return bool(re.fullmatch("[A-Z]{2}", name))


def _may_count(name: str) -> bool:
    words = meaning(name)
    unknown = (words.rest or names_whole(name) or "covid" in key(name)) and not words.is_time
    possible = (unknown or words.has("class")) and not words.has("other")
    return bool(words.is_count or is_initials(name) or possible)


def _dates_across(header: list[str]) -> dict[str, str]:
    """The headers that are dates. Among them, any other with a digit is one too, misspelt."""
    dates: dict[str, str] = {}
    for name in header:
        unexplained = meaning(name).roles <= {"filler"} and not name.startswith("column ")
        among = bool(dates) and unexplained and re.search(r"\d", name) and len(name) < 20
        if among or is_period(name, "date") or re.fullmatch(r"\d+([-/.]\d+){1,2}\s*", name):
            dates[name] = "date"
    return dates


def _pieces_across(kinds: dict[str, str]) -> dict[str, str]:
    """The headers that give the piece of a date that the rows lack: the months of their year."""
    has = set(kinds.values())
    if "date" in has or ("year" in has and has & {"week", "day"}):
        return {}
    if "year" not in has:
        fewest = {"year": 1}
    else:
        fewest = {"day": 28} if "month" in has else {"month": 2, "week": 2}
    for unit, least in fewest.items():
        names = [name for name in kinds if kinds[name] not in UNITS and piece(name, unit)]
        if unit in ("month", "week") and all(name.strip().isdecimal() for name in names):
            least = 13  # 1 to 12 could be months, weeks or regions
        if len(names) >= least:
            return dict.fromkeys(names, unit)
    return {}


def _places(table: Table, labels: list[str], reading: Reading) -> list[str]:
    if reading.region_column:
        return [named_column("region_column", reading.region_column, labels, table.header)]
    ranks = {}
    for name in labels:
        words, j = meaning(name), table.header.index(name)
        cells = [row[j] for row in table.sample]
        coded = words.has("code") or 2 * sum(map(is_number, cells)) > len(cells)
        if words.is_place:
            ranks[name] = (words.has("continent"), coded, words.level or 2)
    if table.across and not ranks and labels and not meaning(labels[0]).has("group", "disease"):
        first = [row[table.header.index(labels[0])] for row in table.sample]
        return [] if any(meaning(cell).is_cases for cell in first) else labels[:1]
    return sorted(ranks, key=lambda name: ranks[name])


def named_column(option: str, name: str, among: list[str], header: list[str]) -> str:
    if column := find_name(name, among):
        return column
    raise CaseFileError(
        "There is no column of {option}s {name} among {header}: {remedy}.",
        option=option.removesuffix("_column"),
        name=listed(name),
        header=listed(header, 12),
        remedy=ask(option),
    )


def _fill_merged(columns: Columns, reading: Reading) -> None:
    """Fill in places, years and dates that stand only on their first row, as merged cells do."""
    for name in [*columns.places, *columns.units]:
        labels = columns.labels[name]
        if "" not in labels.names:
            continue
        empty = labels.codes == labels.names.index("")
        written = labels.codes[~empty]
        follows = ~empty[1:] & (labels.codes[1:] == labels.codes[:-1])
        if empty[0] or follows.any() or empty.mean() < 0.25:
            continue
        # The other rows must show that they go on: by a smaller place or a group, or by a date.
        inner = [c for c in columns.labels if meaning(c).level > meaning(name).level]
        inner += [c for c in columns.labels if meaning(c).has("group", "disease") and c != name]
        once = len(np.unique(written)) == len(written)
        if columns.units.get(name) == "year" or (once and name in columns.places[:1]):
            inner += [c for c in columns.units if c != name]
        rows = np.arange(columns.size)
        goes_on = columns.are_filled(rows, inner)
        if 2 * (empty & goes_on).sum() >= empty.sum():
            taken = np.where(goes_on, np.maximum.accumulate(np.where(empty, 0, rows)), rows)
            columns.labels[name] = replace(labels, codes=labels.codes[taken])
            reading.facts["merged cells"] = f"an empty {listed(name)} was taken from the row above"


def identifiers(columns: Columns) -> list[str]:
    """The columns such as 'case_id', in which nearly every row has a value of its own."""
    return [
        name
        for name, labels in columns.labels.items()
        if (meaning(name).has("code", "patient", "case") or name in columns.named)
        and not meaning(name).is_place
        and len(labels.names) > max(0.9 * columns.size, 2)
    ]


def _is_line_list(columns: Columns) -> bool:
    """Whether each row is a patient: nothing counts cases, and the rows describe people."""
    ids = identifiers(columns)
    if columns.named or columns.spread:
        return len(columns.named) == 1 and columns.named[0] in ids
    words = [meaning(name) for name in columns.numbers]
    words += [meaning(c) for c in columns.labels if c not in ids and meaning(c).is_amount]
    if any(meaning(name).has("case", "patient") for name in ids):
        return not any(w.is_count and not w.rest for w in words)
    describes = ids or any(meaning(name).has("group") for name in columns.labels)
    return bool(describes) and all(w.has("position") or w.is_time for w in words)


def likeliest(names: list[str], reading: Reading) -> list[str]:
    """The names that say 'cases' most plainly; of those, totals, since they hold the past too."""
    order = [False, None, True] if reading.cumulative is False else [True, None, False]
    words = {name: meaning(name) for name in names if meaning(name).is_count}
    ranks = {
        name: (bool(w.rest) or not w.is_cases, w.is_cases and not w.has("case"))
        for name, w in words.items()
    }
    best = [name for name in ranks if ranks[name] == min(ranks.values())]
    if len({words[name].rest for name in best}) > 1:
        return best  # a vague name does not beat another by announcing totals
    kind = min((words[name].cumulative for name in best), key=order.index, default=None)
    return [name for name in best if words[name].cumulative == kind]


def choose_count(
    columns: Columns, rows: np.ndarray, by_rows: bool, reading: Reading
) -> tuple[str, str]:
    """The column of cases, and the region if the column names it (`by_rows`: the rows do)."""
    region = "" if by_rows else reading.region
    own = [name for name in columns.cells if names_region(name, region)]
    exact = [name for name in own if key(name) == key(region)]
    filled = [c for c in exact or own or columns.cells if has_counts(columns.cells[c][rows])]
    vague = [name for name in filled if _is_vague(name)]
    if not (chosen := exact or likeliest(filled, reading) or vague or filled):
        raise CaseFileError(
            "No column holds numbers of cases{place} among {header}: {remedy}.",
            place=" for this region" if by_rows or own else "",
            header=listed(columns.header, 12),
            remedy=ask("count_column"),
        )
    first = chosen[0]
    if not (by_rows or own) and _may_be_regions(chosen, vague, reading):
        own, region = ([first] if key(first) in countries() else []), first
    if first in vague and not (own or meaning(first).is_cases):
        chosen = vague  # nothing says that it is the cases, so it must be the only one left
    elif not (own or meaning(first).is_cases):  # a 'total' on the last row alone, beside a 'count'
        sizes = {c: pd.notna(columns.cells[c][rows]).sum() for c in filled if c not in vague}
        chosen = chosen + [c for c in sizes if sizes[c] > 2 * sizes.get(first, len(rows))]
    cells = pd.Series(columns.cells[first][rows]) if chosen[1:] else None
    if any(c in vague or not pd.Series(columns.cells[c][rows]).equals(cells) for c in chosen[1:]):
        raise CaseFileError(
            "Any of {chosen} may hold the cases: {remedy}, once for each column if the "
            "cases come in parts.",
            chosen=listed(chosen, 12),
            remedy=ask("count_column"),
        )
    rivals = "covid" in key(first) and any(meaning(name).has("illness") for name in vague)
    if first in vague and not own:
        _doubt_leftover(first, columns, reading)
    elif vague and not (own or reading.source) and (rivals or not meaning(first).is_cases):
        reading.warn(
            "{first} was taken for the cases, and not {vague}: if that is wrong, {remedy}.",
            first=listed(first),
            vague=listed(vague, 3),
            remedy=ask("count_column"),
        )
    return first, (first.strip() if exact else region) if own else ""


def _is_vague(name: str) -> bool:
    """Whether a column has a header, and that says anything but a plain count."""
    return not name.startswith("column ") and bool(meaning(name).rest or not meaning(name).is_count)


def _may_be_regions(chosen: list[str], vague: list[str], reading: Reading) -> bool:
    """Whether unknown headers may name regions. If so, any but a lone one must be asked for."""
    unknown = [name for name in vague if meaning(name).rest]
    if any(meaning(name).is_cases and not meaning(name).rest for name in chosen):
        return False
    several = len({meaning(name).rest for name in unknown}) > 1
    if not several and (chosen[0] not in unknown or meaning(chosen[0]).is_count):
        return False
    if not reading.region and len(vague) == 1:
        return True
    problem = Message(
        "The columns are {vague}: {remedy}.", vague=listed(vague, 12), remedy=ask("region")
    )
    problem = ask_region(unknown, reading) if reading.region else problem
    if several and not reading.region:
        raise SeveralRegionsError(
            "{problem} If no column is a region, {remedy}.",
            regions=[name.strip() for name in unknown],
            problem=problem,
            remedy=ask("count_column"),
        )
    raise CaseFileError(
        "{problem} If no column is a region, {remedy}.", problem=problem, remedy=ask("count_column")
    )


def _doubt_leftover(name: str, columns: Columns, reading: Reading) -> None:
    words = meaning(name)
    explained = words.has("illness") or (words.is_cases and words.has("date", "week"))
    if explained and not words.has("class"):
        return
    if ids := identifiers(columns):
        raise CaseFileError(
            "No header says cases: {remedy} as {name} if that holds them, or as {ids} if "
            "each row is a patient.",
            remedy=ask("count_column"),
            name=listed(name),
            ids=listed(ids[0]),
        )
    reading.warn(
        "{name} was taken for the cases: if not, {remedy}.",
        name=listed(name),
        remedy=ask("count_column"),
    )


def has_counts(cells: np.ndarray) -> bool:
    return any(map(is_count, cells)) if cells.dtype == object else not np.isnan(cells).all()
