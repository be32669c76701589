"""For stage 5: the rows that `where` keeps, and which of them are a region's."""

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epilib.cases.cells import is_blank, is_missing
from epilib.cases.columns import Columns
from epilib.cases.count_column import has_counts, likeliest
from epilib.cases.kinds import is_initials
from epilib.cases.periods import Periods
from epilib.cases.record import (
    MOST_CHOICES,
    CaseFileError,
    Reading,
    SeveralRegionsError,
    ask,
    ask_region,
    listed,
)
from epilib.cases.table import is_unnamed
from epilib.cases.words import find_name, key, meaning, names_measure, names_region, names_whole

ROW_NUMBERS = re.compile(r"column 1|Unnamed: 0|\.\.\.1|X")  # as R and pandas head them

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")

# A name may be a slip for the region's if it is this similar, and stands on so few rows.
_SIMILAR = 0.8
_MOST_SLIPS = 2
_MOST_SHARE_OF_SLIPS = 0.2


class Region(NamedTuple):
    """A region's rows, and how the file names it."""

    name: str  # '' if the file does not name it
    rows: np.ndarray
    columns: list[str]  # of labels, that name it
    own_column: str = ""  # of counts, if it has one


def kept_rows(columns: Columns, reading: Reading) -> np.ndarray:
    """The rows that `where` keeps, be it the user's or the source's."""
    where = {_label_column(name, columns): values for name, values in reading.where.items()}
    rows = np.arange(columns.size)
    conditions = []
    for column, values in where.items():
        labels = columns.labels[column]
        found = labels.on(rows)
        matches = [matching(value, found) for value in values]
        if not matches or not all(matches):
            raise CaseFileError(
                "No row is left with {values} in {column}, which has {found}: {remedy}.",
                values=listed(values),
                column=listed(column),
                found=listed(filter(None, found.values()), MOST_CHOICES),
                remedy=ask("where"),
            )
        rows = labels.rows_with([code for codes in matches for code in codes], rows)
        conditions.append(f"{column.strip()} is {' or '.join(values)}")
    if conditions:
        reading.facts["where"] = ", ".join(conditions)
    return rows


def _label_column(name: str, columns: Columns) -> str:
    if column := find_name(name, columns.labels):
        return column
    raise CaseFileError(
        "There is no column of labels {name} among {columns}: {remedy}.",
        name=listed(name),
        columns=listed(columns.labels, MOST_CHOICES),
        remedy=ask("where"),
    )


def matching(value: str, names: dict[int, str]) -> list[int]:
    """The codes of the labels that a value of `where` means. '' means the empty ones.

    Examples
    --------
    >>> matching("6", {0: "06", 1: "16"}), matching("", {0: "NA", 1: "Ohio"})
    ([0], [0])
    """
    if not value.strip():
        return [code for code, name in names.items() if is_blank(name)]
    spellings = {key(value), key(value + ".0"), key(value.removesuffix(".0"))}
    same = [code for code, name in names.items() if key(name) in spellings]
    padded = [code for code, name in names.items() if name.lstrip("0") == value]
    on_that_day = [code for code, name in names.items() if name.startswith(f"{value}T")]
    return same or padded or (on_that_day if _ISO_DAY.fullmatch(value) else [])


class RegionIndex:
    """The rows that `where` keeps, and the names in each of their columns of labels.

    Attributes
    ----------
    rows : numpy.ndarray
        The rows that `where` keeps.
    data : numpy.ndarray
        Those of them that have a date.
    names : dict
        By column and by key, the code and the name of each label on those rows.
    places : list of str
        The columns that name places on those rows.
    """

    def __init__(self, columns: Columns, periods: Periods, rows: np.ndarray) -> None:
        self.columns = columns
        self.periods = periods
        self.rows = rows
        self.data = rows[periods.dated[rows]]
        self.names: dict[str, dict[str, tuple[int, str]]] = {}
        for column, labels in columns.labels.items():
            holds_ids = columns.numbers_the_rows(column) and column not in columns.places
            if column not in columns.units and not holds_ids:
                found = labels.on(self.data).items()
                self.names[column] = {key(name): (code, name) for code, name in found if key(name)}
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
            smallest_first = [" + ".join(self._named(column)) for column in reversed(chosen)]
            return Region(", ".join(smallest_first), self.rows, chosen)
        return self._only_region(reading)

    def _only_region(self, reading: Reading) -> Region:
        """All rows, if they are of one place or of patients."""
        several = [column for column in self.places if len(self.names[column]) > 1]
        if several and not self.columns.line_list:
            regions = self._named(several[0])
            raise SeveralRegionsError(
                "The file has several regions, {names}: {remedy}.",
                regions,
                names=listed(regions),
                remedy=ask("region"),
            )
        if reading.region or several or not self.places:
            return Region("", self.rows, [])
        # A name is better than a code, and the smallest place is the most exact.
        column = max(
            self.places, key=lambda each: (not meaning(each).has("code"), meaning(each).level)
        )
        return Region(self._named(column)[0], self.rows, [column])

    def _matches(self, reading: Reading) -> dict[str, tuple[int, str]]:
        """The region's code and name in its column; in one column each for 'Orange, California'."""
        order = list(dict.fromkeys([*self.columns.places, *self.names]))
        whole = key(reading.region)
        for column in self.columns.places if reading.region_column else order:
            if whole in self.names[column]:
                return {column: self.names[column][whole]}
        pieces = [key(text) for text in reading.region.split(",")]
        if len(pieces) == 1:
            return {}
        if reading.region_column:  # it is for the first piece, which is matched last
            order = order[1:] + order[:1]
        matches: dict[str, tuple[int, str]] = {}
        for piece in reversed(pieces):
            holders = [each for each in order if piece in self.names[each] and each not in matches]
            if not holders:
                return {}
            matches = {holders[0]: self.names[holders[0]][piece]} | matches
        return matches

    def _may_name_regions(self, reading: Reading) -> list[str]:
        """In a file with no column of places: the diseases, or labels under an unknown header."""
        rows_of_each_date = np.bincount(self.periods.codes[self.data, 0])
        are_stacked = rows_of_each_date.max(initial=0) > 1 and not self.columns.line_list
        asks_for_disease = meaning(reading.region).has("illness")
        diseases = []
        unknown = []
        for column, names in self.names.items():
            if not names or find_name(column, reading.where):
                continue
            if meaning(column).has("disease") and (asks_for_disease or len(names) > 1):
                diseases.append(column)
            may_be_places = len(names) == 1 or (are_stacked and not reading.repeated)
            if meaning(column).roles <= {"filler"} and may_be_places:
                unknown.append(column)
        return diseases + unknown

    def _check_misspelt(self, column: str, code: int, rows: np.ndarray, reading: Reading) -> None:
        """A nearly equal or empty name, on a row or two, may be a slip that loses those rows."""
        if self.columns.line_list:
            return
        labels = self.columns.labels[column]
        codes = labels.codes[rows[self.periods.dated[rows]]]
        sizes = np.bincount(codes, minlength=len(labels.names))
        is_rare = (sizes > 0) & (sizes <= min(_MOST_SLIPS, _MOST_SHARE_OF_SLIPS * sizes[code]))
        rare = [labels.names[each] for each in np.flatnonzero(is_rare)]
        name = labels.names[code]
        similar = difflib.get_close_matches(name, rare, cutoff=_SIMILAR)
        if slips := similar + [each for each in rare if not each]:
            reading.warn(
                "Rows for {slips} were not read as {name}.", slips=listed(slips), name=listed(name)
            )

    def smaller_and_larger(self, naming: list[str]) -> tuple[list[str], list[str]]:
        """The columns of places inside those that `naming` names, and of places around them."""
        # Of two columns of one level, the one with more names has the smaller places.
        fineness = {
            column: (meaning(column).level, len(names))
            for column, names in self.names.items()
            if meaning(column).level
        }
        own = max((fineness[column] for column in naming if column in fineness), default=None)
        if own is None:
            return [], []
        others = [column for column in fineness if column not in naming]
        others.sort(key=lambda column: fineness[column])
        smaller = [column for column in others if fineness[column] > own]
        larger = [column for column in others if fineness[column] <= own]
        return smaller, [column for column in larger if not meaning(column).has("code")]

    def parts(self, region: Region, reading: Reading) -> list[str]:
        """The columns of places within a region. A larger place must be the same on every row."""
        smaller, larger = self.smaller_and_larger(region.columns)
        for column in larger:
            found = self._named_on(column, region.rows)
            if len(found) > 1 and not reading.repeated:
                raise CaseFileError(
                    "Several places have that name: {remedy} as one of {choices}.",
                    remedy=ask("region"),
                    choices=listed([f"{region.name}, {name}" for name in found], 3),
                )
        for column in smaller:
            namesake = self.names[column].get(key(region.name))
            if namesake and namesake[0] not in self.columns.labels[column].on(region.rows):
                reading.warn(
                    "{name} was taken from {columns}, but is also in {other}: "
                    "for that one, {remedy}.",
                    name=listed(region.name),
                    columns=listed(region.columns),
                    other=listed(column),
                    remedy=ask("region_column"),
                )
        return smaller

    def every(self, reading: Reading) -> list[Region]:
        """The largest places of which there are several, or the diseases, or the columns."""
        unnamed = reading.branch(region="")
        holders = list(self.places)
        if not reading.region_column:
            holders += self._may_name_regions(unnamed)
        several = [column for column in holders if len(self.names[column]) > 1]
        in_columns = self._in_columns(reading)
        if not several or (in_columns and self._leaves_regions_to_columns(several[0])):
            return in_columns or [self.find(unnamed)]
        _, larger = self.smaller_and_larger(several[:1])
        return list(self._split(Region("", self.rows, []), several[0], larger[::-1]))

    def _leaves_regions_to_columns(self, column: str) -> bool:
        """Whether labels say what is counted, or no header does, so that headers name regions."""
        if any(map(is_unnamed, self.columns.cells)):
            return False
        names = self._named(column)
        measures = [name for name in names if names_measure(name) or meaning(name).is_count]
        if 2 * len(measures) > len(names):
            return True
        return not any(meaning(header).is_count for header in self.columns.cells)

    def _split(self, region: Region, column: str, larger: list[str]) -> Iterator[Region]:
        """A region for each name in a column, and for each larger place where names are shared."""
        codes = self.columns.labels[column].codes
        names = dict(self.names[column].values())
        rows = region.rows[np.argsort(codes[region.rows], kind="stable")]
        starts = np.flatnonzero(np.diff(codes[rows])) + 1
        for own_rows in np.split(rows, starts):
            name = names.get(codes[own_rows[0]])
            if not name:
                continue
            full_name = f"{region.name}, {name}" if region.name else name
            found = Region(full_name, own_rows, [*region.columns, column])
            if shared := [other for other in larger if len(self._named_on(other, own_rows)) > 1]:
                yield from self._split(found, shared[0], shared[1:])
            else:
                yield found

    def _in_columns(self, reading: Reading) -> list[Region]:
        """The regions of a file with a column for each."""
        if self.places or self.columns.named or self.columns.spread:
            return []
        by_region: dict[str, list[str]] = {}
        for column, cells in self.columns.cells.items():
            words = meaning(column)
            if words.is_cases and not words.rest:
                return []
            is_a_name = words.rest or is_initials(column) or names_whole(column)
            if is_a_name and has_counts(cells[self.data]) and not ROW_NUMBERS.fullmatch(column):
                by_region.setdefault(key(_region_in(column)), []).append(column)
        chosen = [(likeliest(names, reading) or names)[0] for names in by_region.values()]
        chosen = [column for column in chosen if meaning(column).is_cases] or chosen
        if len(chosen) < 2:
            return []
        return [Region(_region_in(column), self.rows, [], column) for column in chosen]


def _region_in(header: str) -> str:
    """'Cases_Guinea' without the words that say what it counts."""
    words = re.split(r"[\s_]+", header.strip())
    if not meaning(header).is_cases:
        return " ".join(words)
    for word in list(words):
        others = [other for other in words if other != word]
        names_same_place = others and meaning(" ".join(others)).rest == meaning(header).rest
        if names_same_place and meaning(word).is_count:
            words = others
    return " ".join(words)
