"""A long list of patients is read as a short one is, without parsing its ids."""

from collections import Counter
from datetime import date, timedelta
from itertools import accumulate

import pytest

from epilib import read_cases, read_regions
from epilib.cases import CaseFileError, columns
from epilib.cases.reader import CaseFile
from epilib.cases.record import Reading

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

PATIENTS = 600
ONSETS = [date(2024, 1, 1) + timedelta(number * 7 % 101 % 30) for number in range(PATIENTS)]
BY_DAY = Counter(ONSETS)
TOTALS = list(accumulate(BY_DAY[date(2024, 1, 1) + timedelta(day)] for day in range(30)))
HEADER = "case_id,onset,name,district"
ROWS = [
    (f"P{number}", onset, f'"Name, {number // 2}"', ["East", "West", "West"][number % 3])
    for number, onset in enumerate(ONSETS)
]


@pytest.fixture(autouse=True)
def short_lists_count_as_long(monkeypatch):
    monkeypatch.setattr(columns, "_TRIAL_ROWS", 200)


def test_ids_and_free_text_are_not_parsed(table):
    path = table(HEADER, ROWS)
    assert list(CaseFile(path, Reading()).index.columns.labels) == ["onset", "district"]
    cases = read_cases(path)
    assert cases.tolist() == TOTALS and cases.attrs["line_list"]
    assert {name: each.iloc[-1] for name, each in read_regions(path).items()} == {
        "East": 200,
        "West": 400,
    }
    assert read_cases(path, count_column="case_id").tolist() == TOTALS
    assert read_cases(path, where={"case_id": ["P1", "P2"]}).iloc[-1] == 2


@pytest.mark.parametrize("form", ["{}T{:02}:{:02}:07Z", "{} {}:{:02}"])
def test_times_of_day_are_dropped(table, form):
    rows = [
        (number, form.format(onset, number % 24, number % 59))
        for number, onset in enumerate(ONSETS)
    ]
    assert read_cases(table("case_id,onset", rows)).tolist() == TOTALS


def test_dates_without_a_time_stay_whole_among_those_with_one(table):
    rows = [
        (number, f"{onset:%d %b %y}" + (f" 9:{number % 60:02}" if number % 2 else ""))
        for number, onset in enumerate(ONSETS)
    ]
    assert read_cases(table("case_id,onset", rows)).tolist() == TOTALS


def test_a_region_is_found_among_the_free_text(table):
    assert read_cases(table(HEADER, ROWS), "Name, 7").iloc[-1] == 2


def test_a_patient_with_nothing_but_an_id_is_reported(table):
    notes = read_cases(table(HEADER, [*ROWS, ("P600", "", "", ""), ("", "", "", "")])).attrs[
        "notes"
    ]
    assert "Without a date, 1 row could not be counted." in notes


def test_a_row_with_a_cell_too_many_is_refused(table):
    with pytest.raises(CaseFileError, match="more cells than the header"):
        read_cases(table(HEADER, [*ROWS, ("P600", ONSETS[0], "Name", "600", "East")]))


def test_a_patient_in_two_releases_counts_once(table):
    rows = [(*row, release) for release in ("2024-02-01", "2024-02-08") for row in ROWS]
    rows = [(*row, "F") for row in rows[: 2 * PATIENTS - 50]]
    assert read_cases(table(f"{HEADER},as_of,sex", rows)).tolist() == TOTALS


def test_the_time_of_an_update_tells_which_row_of_a_patient_is_the_latest(table):
    rows = [(*row, "F", f"2024-02-01 09:{number % 60:02}") for number, row in enumerate(ROWS)]
    again = (*ROWS[0], "F", "2024-02-01 17:00")
    assert read_cases(table(f"{HEADER},sex,updated", [*rows, again])).tolist() == TOTALS


def test_ids_still_tell_rows_of_counts_apart(table):
    path = table("case_id,date,new cases", [(*row[:2], 2) for row in ROWS])
    with pytest.raises(CaseFileError) as error:
        read_cases(path)
    assert read_cases(path, **error.value.suggestions[0]).iloc[-1] == 2 * PATIENTS
