"""For stage 5: the rows that `where` keeps, and which of them are a region's."""

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epilib.cases.cells import is_blank, is_missing
from epilib.cases.columns import Columns, has_counts, is_initials, likeliest
from epilib.cases.periods import Periods
from epilib.cases.record import (
    CaseFileError,
    Reading,
    SeveralRegionsError,
    ask,
    ask_region,
    listed,
)
from epilib.cases.words import find_name, key, meaning, names_region, names_whole

ROW_NUMBERS = re.compile(r"column 1|Unnamed: 0|\.\.\.1|X")  # as R and pandas head them


class Region(NamedTuple):
    name: str  # '' if the file does not name it
    rows: np.ndarray
    columns: list[str]  # of labels, that name it
    own_column: str = ""  # of counts, if it has one


def kept_rows(columns: Columns, reading: Reading) -> np.ndarray:
    """The rows that `where` keeps, be it the user's or the source's."""
    rows, where = np.arange(columns.size), dict[str, tuple[str, ...]]()
    for name, values in reading.where.items():
        if not (column := find_name(name, columns.labels)):
            raise CaseFileError(
                "There is no column of labels {name} among {labels}: {remedy}.",
                name=listed(name),
                labels=listed(columns.labels, 12),
                remedy=ask("where"),
            )
        where[column] = values
    for column, values in where.items():
        found = columns.labels[column].on(rows)
        codes = [matching(value, found) for value in values]
        if not codes or not all(codes):
            raise CaseFileError(
                "No row is left with {values} in {column}, which has {one}: {remedy}.",
                values=listed(values),
                column=listed(column),
                one=listed(filter(None, found.values()), 12),
                remedy=ask("where"),
            )
        rows = rows[np.isin(columns.labels[column].codes[rows], sum(codes, []))]
    said = [f"{column.strip()} is {' or '.join(values)}" for column, values in where.items()]
    reading.facts.update({"where": ", ".join(said)} if said else {})
    return rows


class RegionIndex:
    """The rows that `where` keeps, and the names in each of their columns of labels."""

    def __init__(self, columns: Columns, periods: Periods, rows: np.ndarray) -> None:
        self.columns, self.periods, self.rows = columns, periods, rows
        self.data = self.rows[periods.dated[self.rows]]
        self.names = {
            column: {key(n): (code, n) for code, n in labels.on(self.data).items() if key(n)}
            for column, labels in columns.labels.items()
            if column not in columns.units
        }
        # FluView gives the whole nation the region 'X', but 'NA' among other codes is Namibia.
        self.places = [
            column
            for column in columns.places
            if not all(is_missing(name) or name == "0" for name in self._named(column))
        ]

    def _named(self, column: str) -> list[str]:
        return [name for _, name in self.names[column].values()]

    def _named_on(self, column: str, rows: np.ndarray) -> list[str]:
        return [name for name in self.columns.labels[column].on(rows).values() if name]

    def find(self, reading: Reading) -> Region:
        """The region that the option names, or the file's only one."""
        if matches := self._matches(reading):
            rows = self.rows
            for column, (code, _) in matches.items():
                self._check_misspelt(column, code, rows, reading)
                rows = rows[self.columns.labels[column].codes[rows] == code]
            return Region(", ".join(name for _, name in matches.values()), rows, list(matches))
        in_header = any(names_region(name, reading.region) for name in self.columns.numbers)
        if reading.region and not in_header:
            holders = self.places or self._may_name_regions(reading)
            if known := [name for column in holders for name in self._named(column)]:
                raise CaseFileError(ask_region(known, reading))
        if chosen := [column for column in self.places if find_name(column, reading.where)]:
            name = ", ".join(" + ".join(self._named(column)) for column in chosen[::-1])
            return Region(name, self.rows, chosen)
        for column in [] if self.columns.line_list else self.places:
            if len(known := self._named(column)) > 1:
                raise SeveralRegionsError(
                    "The file has several regions, {known}: {remedy}.",
                    regions=known,
                    known=listed(known),
                    remedy=ask("region"),
                )
        single = [column for column in self.places if len(self.names[column]) == 1]
        if reading.region or not single or single != self.places:
            return Region("", self.rows, [])
        column = max(single, key=lambda c: (not meaning(c).has("code"), meaning(c).level))
        return Region(self._named(column)[0], self.rows, [column])

    def _matches(self, reading: Reading) -> dict[str, tuple[int, str]]:
        """The region's code and name in its column; in one column each for 'Orange, California'."""
        order = list(dict.fromkeys([*self.columns.places, *self.names]))
        whole = key(reading.region)
        for column in self.columns.places if reading.region_column else order:
            if whole in self.names[column]:
                return {column: self.names[column][whole]}
        matches: dict[str, tuple[int, str]] = {}
        pieces = [key(text) for text in reading.region.split(",")]
        order = order[1:] + order[:1] if reading.region_column else order
        for piece in reversed(pieces):
            holders = [c for c in order if piece in self.names[c] and c not in matches]
            if not holders or len(pieces) == 1:
                return {}
            matches = {holders[0]: self.names[holders[0]][piece]} | matches
        return matches

    def _may_name_regions(self, reading: Reading) -> list[str]:
        """In a file with no column of places: the diseases, or labels under an unknown header."""
        free = [c for c in self.names if self.names[c] and not find_name(c, reading.where)]
        days = self.periods.codes[self.data, 0]
        stacked = len(np.unique(days)) < len(days) and not self.columns.line_list
        unknown = [c for c in free if meaning(c).roles <= {"filler"}]
        unknown = [
            c for c in unknown if len(self.names[c]) == 1 or (stacked and not reading.repeated)
        ]
        is_disease = meaning(reading.region).has("illness")
        diseases = [c for c in free if meaning(c).has("disease")]
        return [c for c in diseases if is_disease or len(self.names[c]) > 1] + unknown

    def _check_misspelt(self, column: str, code: int, rows: np.ndarray, reading: Reading) -> None:
        """A nearly equal or empty name, on a row or two, may be a slip that loses those rows."""
        labels = self.columns.labels[column]
        codes = labels.codes[rows[self.periods.dated[rows]]]
        sizes = np.bincount(codes, minlength=len(labels.names))
        is_rare = (sizes > 0) & (sizes <= min(2, sizes[code] / 5))
        rare = [labels.names[c] for c in np.flatnonzero(is_rare)]
        name = labels.names[code]
        slips = difflib.get_close_matches(name, rare, cutoff=0.8) + [c for c in rare if not c]
        if slips and not self.columns.line_list:
            reading.warn(f"Rows for {listed(slips)} were not read as {listed(name)}.")

    def smaller_and_larger(self, naming: list[str]) -> tuple[list[str], list[str]]:
        """The columns of places inside those that `naming` names, and of places around them."""
        size = {c: (meaning(c).level, len(self.names[c])) for c in self.names if meaning(c).level}
        if not (own := [size[c] for c in naming if c in size]):
            return [], []
        others = sorted((c for c in size if c not in naming), key=lambda c: size[c])
        larger = [c for c in others if size[c] <= max(own) and not meaning(c).has("code")]
        return [c for c in others if size[c] > max(own)], larger

    def parts(self, region: Region, reading: Reading) -> list[str]:
        """The columns of places within a region. A larger place must be the same on every row."""
        smaller, larger = self.smaller_and_larger(region.columns)
        for column in [] if reading.repeated else larger:
            if len(found := self._named_on(column, region.rows)) > 1:
                choices = listed([f"{region.name}, {name}" for name in found], 3)
                raise CaseFileError(
                    "Several places have that name: {remedy} as one of {choices}.",
                    remedy=ask("region"),
                    choices=choices,
                )
        for column in smaller:
            code, _ = self.names[column].get(key(region.name), (None, ""))
            if code is not None and code not in self.columns.labels[column].on(region.rows):
                reading.warn(
                    "{region} was taken from {other_region}, but is also in {column}: for that "
                    "one, {remedy}.",
                    region=listed(region.name),
                    other_region=listed(region.columns),
                    column=listed(column),
                    remedy=ask("region_column"),
                )
        return smaller

    def every(self, reading: Reading) -> list[Region]:
        """The largest places of which there are several, or the diseases, or the columns."""
        holders = self.places
        if not reading.region_column:
            holders = holders + self._may_name_regions(reading.branch(region=""))
        if several := [column for column in holders if len(self.names[column]) > 1]:
            _, larger = self.smaller_and_larger(several[:1])
            return list(self._split(Region("", self.rows, []), several[0], larger[::-1]))
        return self._in_columns(reading) or [self.find(reading.branch(region=""))]

    def _split(self, region: Region, column: str, larger: list[str]) -> Iterator[Region]:
        """A region for each name in a column, and for each larger place where names are shared."""
        labels, names = self.columns.labels[column], dict(self.names[column].values())
        rows = region.rows[np.argsort(labels.codes[region.rows], kind="stable")]
        for own in np.split(rows, np.flatnonzero(np.diff(labels.codes[rows])) + 1):
            if not (name := names.get(labels.codes[own[0]])):
                continue
            name = f"{region.name}, {name}" if region.name else name
            found = Region(name, own, [*region.columns, column])
            if shared := [other for other in larger if len(self._named_on(other, own)) > 1]:
                yield from self._split(found, shared[0], shared[1:])
            else:
                yield found

    def _in_columns(self, reading: Reading) -> list[Region]:
        """The regions of a file with a column for each."""
        if self.places or self.columns.named or self.columns.spread:
            return []
        groups: dict[str, list[str]] = {}
        for column, cells in self.columns.cells.items():
            words = meaning(column)
            if words.is_cases and not words.rest:
                return []
            is_name = words.rest or is_initials(column) or names_whole(column)
            if is_name and has_counts(cells[self.data]) and not ROW_NUMBERS.fullmatch(column):
                groups.setdefault(key(_region_in(column)), []).append(column)
        chosen = [(likeliest(names, reading) or names)[0] for names in groups.values()]
        chosen = [c for c in chosen if meaning(c).is_cases] or chosen
        return [Region(_region_in(c), self.rows, [], c) for c in chosen] if len(chosen) > 1 else []


def _region_in(header: str) -> str:
    """'Cases_Guinea' without the words that say what it counts."""
    words = re.split(r"[\s_]+", header.strip())
    for word in list(words) if meaning(header).is_cases else []:
        others = [other for other in words if other != word]
        same_place = others and meaning(" ".join(others)).rest == meaning(header).rest
        if same_place and meaning(word).is_count:
            words = others
    return " ".join(words)


def matching(value: str, names: dict[int, str]) -> list[int]:
    """The codes of the labels that a value of `where` means. '' means the empty ones."""
    if not value.strip():
        return [code for code, name in names.items() if is_blank(name)]
    wanted = {key(value), key(value + ".0"), key(value.removesuffix(".0"))}
    same = [code for code, name in names.items() if key(name) in wanted]
    padded = [code for code, name in names.items() if name.lstrip("0") == value]  # '06' for 6
    return same or padded
