"""What `read_regions` takes for a region, and what the regions of one file say of each other."""

import io
import sys
from datetime import date, timedelta
from itertools import accumulate

import openpyxl
import pandas as pd
import pytest

from epilib import read_cases, read_regions
from epilib.cases import CaseFileError, CaseFileWarning, SeveralRegionsError

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

DAYS = [date(2023, 12, 10) + timedelta(day) for day in range(40)]
NEW = [20 + day * 7 % 13 for day in range(40)]
EAST = list(accumulate(NEW))
WEST = [total // 3 for total in EAST]
WAITING = [day * 5 % 9 * 10 for day in range(40)]  # cases that have no place yet


def totals_of(regions):
    return {name: cases.iloc[-1] for name, cases in regions.items()}


@pytest.mark.parametrize(
    "as_number",
    [
        lambda day: f"{day:%Y%m%d}",
        lambda day: int(f"{day:%d%m%Y}"),
        lambda day: f"{day:%y%m%d}.0",
        lambda day: f"{day:%G%V}",
        lambda day: day.year,
        lambda day: (day - date(1899, 12, 30)).days,
        lambda day: (day - date(1970, 1, 1)).days * 86_400 - 3600,
        lambda day: (day - date(1970, 1, 1)).days * 86_400_000,
    ],
)
def test_a_date_written_as_a_number_is_no_region(table, as_number):
    rows = [
        (f"{day:%d/%m/%Y}", as_number(day), *counts)
        for day, *counts in zip(DAYS, EAST, WEST, strict=True)
    ]
    path = table("date,stamp,East,West", rows)
    assert totals_of(read_regions(path)) == {"East": EAST[-1], "West": WEST[-1]}
    with pytest.raises(CaseFileError, match="no region 'stamp'"):
        read_cases(path, "stamp")


def test_a_date_as_a_number_is_known_beside_numbered_weeks(table):
    mondays = [date(2024, 1, 1) + timedelta(weeks=week) for week in range(40)]
    rows = [
        (f"{day:%G-W%V}", f"{day:%Y%m%d}", *counts)
        for day, *counts in zip(mondays, EAST, WEST, strict=True)
    ]
    assert list(read_regions(table("week,stamp,East,West", rows))) == ["East", "West"]


def test_a_total_that_passes_through_the_numbers_of_dates_is_still_a_region(table):
    large = [20_231_210 + 40 * total for total in EAST]
    path = table("date,East,West", zip(DAYS, large, WEST, strict=True))
    assert read_regions(path)["East"].tolist() == large


@pytest.mark.parametrize(
    ("name", "days"), [("Unassigned", 40), ("Elsewhere", 40), ("unknown", 20), ("Unbekannt", 20)]
)
def test_a_column_that_rises_and_falls_among_totals_is_a_total(table, name, days):
    path = table(f"date,East,West,{name}", list(zip(DAYS, EAST, WEST, WAITING, strict=True))[:days])
    with pytest.warns(CaseFileWarning, match="like the other regions"):
        assert read_cases(path, name).tolist() == WAITING[:days]
    last = days - 1
    assert totals_of(read_regions(path)) == {
        "East": EAST[last],
        "West": WEST[last],
        name: WAITING[last],
    }


@pytest.mark.parametrize("header", ["cases", "total cases", "cumulative cases"])
def test_so_are_the_rows_of_cases_without_a_place(table, header):
    rows = [(day, "East", total) for day, total in zip(DAYS, EAST, strict=True)]
    rows += [(day, "Unknown county", total) for day, total in zip(DAYS, WAITING, strict=True)]
    assert read_regions(table(f"date,county,{header}", rows))["Unknown county"].tolist() == WAITING


def test_cases_without_a_place_are_summed_among_new_cases_and_asked_about_in_a_short_file(table):
    path = table("date,East,West,Unknown", zip(DAYS, NEW, NEW[::-1], WAITING, strict=True))
    assert read_cases(path, "Unknown").iloc[-1] == sum(WAITING)
    path = table("date,East,West,Unknown", list(zip(DAYS, EAST, WEST, WAITING, strict=True))[:9])
    with pytest.raises(CaseFileError, match="pass cumulative"):
        read_cases(path, "Unknown")


def test_one_falling_column_does_not_make_new_cases_of_short_totals_in_silence(table):
    path = table("date,East,West,Elsewhere", list(zip(DAYS, EAST, WEST, WAITING, strict=True))[:20])
    for cases in read_regions(path).values():
        assert "pass cumulative" in " ".join(cases.attrs["notes"])


@pytest.mark.parametrize("header", ["category", "type"])
@pytest.mark.parametrize("cases", ["total", "confirmed"])
def test_columns_are_the_regions_where_rows_say_what_is_counted(table, header, cases):
    shares = {cases: 1, "recovered": 2, "died": 50}
    rows = [
        (day, measure, east // share, west // share)
        for day, east, west in zip(DAYS, EAST, WEST, strict=True)
        for measure, share in shares.items()
    ]
    regions = read_regions(table(f"date,{header},East,West", rows))
    assert totals_of(regions) == {"East": EAST[-1], "West": WEST[-1]}


def test_columns_of_regions_over_unknown_labels_ask_for_where(table):
    rows = [
        (day, kind, new + len(kind), new)
        for day, new in zip(DAYS, NEW, strict=True)
        for kind in ("x", "yy")
    ]
    with pytest.raises(CaseFileError) as error:
        read_regions(table("date,series,East,West", rows))
    assert list(error.value.suggestions[0]) == ["where"]


def test_columns_without_a_header_are_no_regions(table):
    path = table("2024-01-01,3,3,East", [("2024-01-01", 4, 4, "West")])
    assert totals_of(read_regions(path)) == {"East": 3, "West": 4}


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Counts by region, one to a sheet"])
    for name, counts in sheets.items():
        sheet = book.create_sheet(name)
        for row in [("date", "new cases"), *zip(DAYS, counts, strict=False)]:
            sheet.append(row)
    book.save(path)
    return path


def test_each_sheet_is_a_region(tmp_path):
    sheets = {"East": NEW, "West": NEW[:5], "North": [1, "many"], "Deaths": NEW}
    path = workbook(tmp_path / "book.xlsx", sheets)
    regions = read_regions(path)
    assert totals_of(regions) == {"East": sum(NEW), "West": sum(NEW[:5])}
    assert "'many'" in regions.failed["North"] and "pass sheet" in regions.failed["Deaths"]
    assert regions.last_date == pd.Timestamp(DAYS[-1])
    assert regions["West"].attrs["file_dates"] == (str(DAYS[0]), str(DAYS[-1]))
    pd.testing.assert_series_equal(regions["West"], read_cases(path, "West"))
    with pytest.raises(SeveralRegionsError) as error:
        read_cases(path)
    assert error.value.regions == ["East", "West", "North"]


@pytest.mark.parametrize(
    "names",
    [
        ("Cases", "Deaths"),
        ("2023", "2024"),
        ("Sheet1", "Sheet2"),
        ("March", "April"),
        ("Daily", "Weekly"),
    ],
)
def test_sheets_of_measures_or_periods_are_no_regions(tmp_path, names):
    with pytest.raises(CaseFileError, match="each hold a table: pass sheet"):
        read_regions(workbook(tmp_path / "book.xlsx", dict.fromkeys(names, NEW)))


@pytest.mark.parametrize(
    ("regions", "is_terminal", "shown"), [(250, True, True), (250, False, False), (9, True, False)]
)
def test_progress_shows_only_for_many_regions_on_a_terminal(
    table, monkeypatch, regions, is_terminal, shown
):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    path = table("date,place,new", [(DAYS[0], f"Place {k}", 1) for k in range(regions)])
    assert len(read_regions(path)) == regions
    assert ("Reading regions" in stream.getvalue()) == shown


def test_a_place_named_lower_or_upper_is_no_bound_of_an_interval(table):
    header = "date,Lower Saxony,Upper Austria,Hesse,lower bound,upper_ci"
    rows = [(f"2024-03-0{day}", 1, 2, 3, 0, 9) for day in range(1, 6)]
    found = read_regions(table(header, rows), cumulative=False)
    totals = {name: cases.iloc[-1] for name, cases in found.items()}
    assert totals == {"Lower Saxony": 5, "Upper Austria": 10, "Hesse": 15}
