"""`read_cases`: from a user's file to a series of running totals."""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.cases.cells import Spelt, is_missing, is_number, parse_dates, parse_numbers, spell
from epilib.cases.choice import choose_column, choose_measure, choose_region, named_column
from epilib.cases.reading import CaseFileError, CaseFileWarning, Reading, ask, counted, listed
from epilib.cases.table import HOLDS_NUMBER, Table, read_table
from epilib.cases.totals import looks_cumulative, running_totals
from epilib.cases.words import key, meaning

FACTS = [
    *("format", "encoding", "separator", "sheet", "layout", "date column", "date order"),
    *("count column", "measure", "counts", "region", "repeated dates", "rows"),
]
MOST_OTHERS = 20  # regions to look at when one region does not show what kind its counts are


def read_cases(
    path: str | os.PathLike[str],
    region: str | None = None,
    *,
    date_column: str | None = None,
    count_column: str | None = None,
    region_column: str | None = None,
    cumulative: bool | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    repeated: str | None = None,
) -> pd.Series:
    """Read one region's running totals of cases from a CSV, TSV or .xlsx file.

    The series has the file's own dates, sorted, and is named after the region. Its
    `attrs["reading"]` says how the file was read. A repair gives a `CaseFileWarning`. A file that
    is bad or ambiguous raises `CaseFileError`, which names the option that settles it:

    region: the region to read, where the file has several.
    date_column, count_column, region_column: a column's header.
    cumulative: True for running totals, False for new cases.
    dayfirst: True if 01/02/2020 is 1 February.
    sheet: the name of a workbook's sheet.
    encoding: a text file's encoding, such as "cp1251".
    decimal: the decimal mark, "." or ",".
    repeated: "sum", "first" or "last", for several rows of one date.
    """
    region, date_column, count_column, region_column, sheet, encoding = (
        "" if name is None or str(name).isspace() else str(name)
        for name in (region, date_column, count_column, region_column, sheet, encoding)
    )
    reading = Reading(
        *(region, date_column, count_column, region_column, sheet, encoding),
        *(cumulative, dayfirst, decimal, repeated),
    )
    totals = _read_totals(Path(path), reading)
    index = pd.DatetimeIndex(totals.index.to_numpy(), name="date").as_unit("us")
    name = totals.name or region or Path(path).stem
    series = pd.Series(totals.to_numpy(dtype=float), index=index, name=name)
    reading.facts.setdefault("region", f"{name}; the file names none")
    reading.facts["rows"] = f"{counted(len(index), 'date')}, {index[0]:%F} to {index[-1]:%F}"
    series.attrs["reading"] = {fact: reading.facts[fact] for fact in FACTS if fact in reading.facts}
    for repair in dict.fromkeys(reading.repairs):
        warnings.warn(repair, CaseFileWarning, stacklevel=2)
    return series


@dataclass(frozen=True)
class Dated:
    """A table with its dates: in a column or, if that is '', in the header."""

    table: Table
    column: str
    spelts: dict[str, Spelt]
    is_data: pd.Series  # for each row, whether it is no note

    def counts(self, rows: pd.Index, column: str, reading: Reading) -> pd.DataFrame:
        """A `date` and a `count` (NaN if empty) for each cell, under the number of its row."""
        if self.column:
            dates = self.table.cells[self.column].loc[rows]
            codes, spellings = pd.factorize(dates)
        else:
            spellings = self.table.dates
            codes = np.tile(range(len(spellings)), len(rows))
        days = parse_dates(self.spelts, spellings, reading)
        index = pd.DatetimeIndex([days[cell] for cell in spellings])[codes]
        cells = self.table.load(rows, [column] if self.column else self.table.dates)
        codes, texts = pd.factorize(cells.to_numpy().ravel())
        values = np.array(parse_numbers(list(texts), reading))
        for code in np.flatnonzero(np.isnan(values)):
            if not is_missing(texts[code]):
                raise CaseFileError(
                    f"The count {listed(texts[code])} on {index[codes == code][0]:%F} is not a "
                    "number: correct it or leave it empty."
                )
        return pd.DataFrame({"date": index, "count": values[codes]}, rows.repeat(cells.shape[1]))

    def sample(self, rows: pd.Index, column: str, reading: Reading) -> np.ndarray:
        """Counts in order of date, only to compare with: their faults are no concern here."""
        with suppress(CaseFileError):
            counts = self.counts(
                rows, column, replace(reading, facts={**reading.facts}, repairs=[])
            )
            if counts["date"].is_unique:
                return counts.sort_values("date")["count"].to_numpy()
        return np.array([])

    def rises_by(self, rows: pd.Index, total: str, new: str, reading: Reading) -> bool:
        """Whether one column rises by another from row to row, but for a few corrections."""
        steps, counts = (
            np.diff(self.sample(rows, total, reading)),
            self.sample(rows, new, reading)[1:],
        )
        comparable = total != new and len(steps) == len(counts) and (counts > 0).any()
        return bool(comparable and (steps == counts)[counts > 0].mean() >= 0.8)


def _read_totals(path: Path, reading: Reading) -> pd.Series:
    table = read_table(path, reading)
    dated = _dates_across(table, reading) if table.across else _dates_down(table, reading)
    all_rows, name, parts = choose_region(table, dated.is_data, reading)
    rows = all_rows[dated.is_data[all_rows.index]]
    if rows.empty:
        raise CaseFileError(f"No row has a date and a count for this region: {ask('region')}.")
    rows, measure = choose_measure(rows, table, reading)
    if table.across:
        if reading.count_column and key(reading.count_column) != key(measure):
            raise CaseFileError("Each column is a date: leave out count_column (--count-column).")
        column, label, reading.facts["layout"] = table.dates[-1], measure, "a column a date"
    else:
        column, own = choose_column(table, rows.index, bool(name), measure, reading)
        if not (
            own or reading.count_column or reading.cumulative is False or meaning(column).cumulative
        ):
            # A bare 'Total' beside 'Cases' is their running total if it rises by them.
            bare = [c for c in table.numbers if meaning(c).is_amount and meaning(c).cumulative]
            column = next(
                (c for c in bare if dated.rises_by(rows.index, c, column, reading)), column
            )
        _check_undated(dated, all_rows.index, column, reading)
        reading.facts["layout"] = "a row a region and date" if name else "date and count"
        reading.facts.update({"date column": dated.column.strip(), "count column": column.strip()})
        if own:
            name = own
            reading.facts.update(layout="a column a region", region=f"{own}, a column")
        # A region's name, such as 'New Plymouth' or 'Total', says nothing of what is counted.
        only_name = key(own) == key(column) and not meaning(column).is_cases
        label = measure if only_name else f"{measure} {column}".strip()
    table.check_splits(rows.index, column, reading)
    for title in (path.stem, reading.facts.get("sheet", "")):
        other = re.search(r"death|recover|hospitali|vaccin|смерт|умер", title.lower())
        if other and not meaning(label).is_cases and not meaning(title).has("case"):
            reading.warn(f"By its name, {listed(title)} does not count cases.")
    counts = dated.counts(rows.index, column, reading)
    labels = [c for c in table.labels if meaning(c).is_place or not meaning(c).has("position")]
    totals = running_totals(
        counts,
        rows[labels],
        parts,
        label,
        lambda: _hint(dated, rows.index, column, reading),
        reading,
    )
    return totals.rename(name)


def _dates_across(table: Table, reading: Reading) -> Dated:
    if reading.date_column:
        raise CaseFileError("The dates are in the header: leave out date_column (--date-column).")
    for name in table.labels:
        if re.fullmatch(r"\d+[-/.]\d+([-/.]\d+)?\s*", name):
            raise CaseFileError(f"{listed(name)} in the header is not a date: correct it.")
    is_data = pd.Series([bool(HOLDS_NUMBER.search(s)) for s in table.lines(table.cells.index)])
    return Dated(table, "", {name: s for name in table.dates if (s := spell(name))}, is_data)


def _dates_down(table: Table, reading: Reading) -> Dated:
    names, cells = table.dates, table.cells
    if reading.date_column or not names:
        names = [named_column("date_column", names, table, reading)]
    spelts, ranks = {}, {}
    for name in names:
        spelts[name] = {cell: s for cell in cells[name].cat.categories if (s := spell(cell, name))}
        weeks, words = any(s.form == "ISO weeks" for s in spelts[name].values()), meaning(name)
        ranks[name] = (len(spelts[name]) < 2, weeks, bool(words.rest), not words.has("date"))
    first, *rivals = [name for name in names if ranks[name] == min(ranks.values())]
    if not all(np.array_equal(cells[name], cells[first]) for name in rivals):
        raise CaseFileError(f"{listed([first, *rivals])} each hold dates: {ask('date_column')}.")
    return Dated(table, first, spelts[first], cells[first].isin(spelts[first]))


def _check_undated(dated: Dated, rows: pd.Index, column: str, reading: Reading) -> None:
    """Notes and sums may have no date, but a count must not be lost to a mistyped one."""
    is_data, lost = dated.is_data[rows], []
    inside = is_data.cummax() & is_data[::-1].cummax()
    undated = dated.table.load(rows[~is_data], [dated.column, column])
    for row, cell, count in undated[[dated.column, column]].itertuples(name=None):
        if meaning(cell).has("total") or key(cell) in ("sum", "сумма") or not is_number(count):
            continue
        if re.search(r"\d", cell) and (inside[row] or re.fullmatch(r"[\d\W]+", cell)):
            raise CaseFileError(
                f"{listed(cell)}, beside the count {listed(count)}, is not a date: "
                "write it as 2020-03-31."
            )
        lost.append(count)
    if lost:
        reading.warn(f"Counts with no date were left out: {listed(lost, 3)}.")


def _hint(dated: Dated, rows: pd.Index, column: str, reading: Reading) -> tuple[bool, str] | None:
    """Whether the rest of the file shows that the counts are totals or new cases, and how."""
    table, layout = dated.table, reading.facts["layout"]
    for new in [c for c in table.numbers if meaning(c).cumulative is False]:
        if dated.rises_by(rows, column, new, reading):
            return True, f"since {listed(new)} holds their steps"
    data, samples = table.cells[dated.is_data], []
    if layout == "a column a region":
        samples = [(rows, c) for c in table.numbers if meaning(c).roles == meaning(column).roles]
    elif layout != "date and count" and "measure" not in reading.facts and table.labels:
        groups = data.groupby(
            [c for c in table.labels if meaning(c).is_place] or table.labels
        ).ngroup()
        samples = [
            (data.index[groups == g], column) for g in groups.value_counts().index[:MOST_OTHERS]
        ]
    others = [dated.sample(*sample, reading) for sample in samples[:MOST_OTHERS]]
    verdicts = {looks_cumulative(counts[~np.isnan(counts)]) for counts in others} - {None}
    if len(verdicts) == 1:
        return bool(verdicts.pop()), "like the other regions' numbers"
    hopkins = table.across and {"provincestate", "countryregion"} <= set(map(key, table.labels))
    return (True, "as Johns Hopkins has them") if hopkins else None
