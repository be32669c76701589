"""A period without a row of new cases is missing from the totals, and the reader says so."""

import pandas as pd
import pytest

from epilib import read_cases

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")


def rows_with_a_gap(counts, freq="7D"):
    dates = pd.date_range("2024-01-31", periods=len(counts) + 2, freq=freq).delete([3, 4])
    return list(zip(dates.date, counts, strict=True))


@pytest.mark.parametrize(("freq", "period"), [("D", "day"), ("7D", "week"), ("ME", "month")])
def test_missing_rows_of_new_cases_are_counted_and_dated(table, freq, period):
    rows = rows_with_a_gap([100] * 8, freq)
    cases = read_cases(table("date,new cases", rows))
    (note,) = cases.attrs["notes"]
    assert cases.iloc[-1] == 800
    assert f"2 {period}s, most recently between {rows[2][0]} and {rows[3][0]}" in note
    assert "missing from the totals" in note and "add the rows" in note


def test_running_totals_lose_nothing_in_a_gap(table):
    rows = rows_with_a_gap(range(100, 900, 100))
    assert not read_cases(table("date,cumulative cases", rows)).attrs["notes"]


@pytest.mark.parametrize(("first", "is_noted"), [(1, False), (0, True)])
def test_among_few_cases_a_row_is_missed_only_if_zeros_are_written(table, first, is_noted):
    rows = rows_with_a_gap([first, 2, 1, 3, 1, 2, 1, 1])
    assert bool(read_cases(table("date,new cases", rows)).attrs["notes"]) == is_noted


def test_a_longer_period_with_its_own_start_is_no_gap(table):
    ends = [day for day, _ in rows_with_a_gap([100] * 8)]
    starts = [ends[0] - pd.Timedelta(days=6), *(end + pd.Timedelta(days=1) for end in ends[:-1])]
    rows = [(start, end, 100) for start, end in zip(starts, ends, strict=True)]
    assert not read_cases(table("start date,end date,new cases", rows)).attrs["notes"]
