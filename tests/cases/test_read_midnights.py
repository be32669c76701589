"""Local midnights that were stored as times in UTC give their local dates."""

import openpyxl
import pandas as pd
import pytest

from epilib import read_cases

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

YEAR = pd.date_range("2024-03-01", "2024-11-10")  # the clocks change twice
FORMS = {
    "Z": lambda moment: f"{moment:%Y-%m-%dT%H:%M:%S}.000Z",
    "offset": str,
    "named": lambda moment: f"{moment:%d %b %Y %H:%M} UTC",
    "milliseconds": lambda moment: int(moment.timestamp()) * 1000,
}


def stored(table, zone, form, days=YEAR):
    moments = days.tz_localize(zone).tz_convert("UTC")
    return table("date,new cases", [(form(moment), moment.day % 5) for moment in moments])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "Europe/London", "Europe/Berlin", "Asia/Kolkata", "Pacific/Auckland"]
)
def test_east_of_greenwich_the_dates_are_moved_with_a_warning(table, zone, form):
    cases = read_cases(stored(table, zone, FORMS[form]))
    assert cases.index.tolist() == YEAR.tolist()
    assert "local midnights" in cases.attrs["notes"][0]


@pytest.mark.parametrize("zone", ["UTC", "America/New_York", "Pacific/Honolulu"])
def test_further_west_the_dates_are_right_as_they_stand(table, zone):
    cases = read_cases(stored(table, zone, FORMS["Z"]))
    assert cases.index.tolist() == YEAR.tolist() and not cases.attrs["notes"]


def test_london_shows_even_where_the_zone_was_dropped(table):
    path = stored(table, "Europe/London", lambda moment: f"{moment:%Y-%m-%d %H:%M:%S}")
    assert read_cases(path).index.tolist() == YEAR.tolist()


def test_weeks_keep_their_weekday(table):
    saturdays = pd.date_range("2024-03-02", periods=9, freq="7D")
    path = stored(table, "Europe/London", FORMS["Z"], saturdays)
    assert read_cases(path).index.tolist() == saturdays.tolist()


@pytest.mark.parametrize(
    "times",
    [
        ["T18:00:00"] * 3,
        ["T23:59:59Z"] * 3,
        ["T15:00:00+09:00"] * 3,
        ["T13:00Z", "T16:30Z", "T15:00Z"],
    ],
)
def test_a_time_of_reporting_moves_no_date(table, times):
    rows = [(f"2024-03-0{day}{time}", 1) for day, time in enumerate(times, start=1)]
    cases = read_cases(table("date,new cases", rows))
    assert cases.index.day.tolist() == [1, 2, 3] and not cases.attrs["notes"]


def test_noon_stays_and_names_the_other_reading(table):
    cases = read_cases(table("date,new", [("2024-06-01T12:00Z", 1), ("2024-06-02T12:00Z", 1)]))
    assert cases.index.day.tolist() == [1, 2] and "New Zealand" in cases.attrs["notes"][0]


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path / "cases.xlsx")
    return path / "cases.xlsx"


def in_date_cells(path, moments):
    return workbook(path, [["date", "new cases"], *([moment, 3] for moment in moments)])


def without_zone(zone):
    return YEAR.tz_localize(zone).tz_convert(None)


def test_londons_midnights_in_date_cells_are_moved(tmp_path):
    cases = read_cases(in_date_cells(tmp_path, without_zone("Europe/London")))
    assert cases.index.tolist() == YEAR.tolist() and "local midnights" in cases.attrs["notes"][0]


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Europe/Berlin", "Asia/Kolkata"])
def test_other_midnights_in_date_cells_stay_and_name_the_cause(tmp_path, zone):
    cases = read_cases(in_date_cells(tmp_path, without_zone(zone)))
    assert cases.index.tolist() == without_zone(zone).normalize().tolist()
    assert "a day early" in cases.attrs["notes"][0]


def test_date_cells_across_the_top_name_the_cause_too(tmp_path):
    rows = [["region", *without_zone("Asia/Tokyo")[:40]], ["Kanto", *range(1, 41)]]
    cases = read_cases(workbook(tmp_path, rows), cumulative=True)
    assert cases.iloc[-1] == 40 and "a day early" in cases.attrs["notes"][0]


@pytest.mark.parametrize("hours", [[0, 0, 0], [9, 9, 9], [12, 12, 12], [9, 23, 17.3], [13, 16, 15]])
def test_times_of_reporting_in_date_cells_move_no_date(tmp_path, hours):
    days = pd.date_range("2024-06-01", periods=3)
    cases = read_cases(in_date_cells(tmp_path, days + pd.to_timedelta(hours, "h")))
    assert cases.index.tolist() == days.tolist() and not cases.attrs["notes"]


def test_a_release_with_a_time_is_chosen_by_its_day(tmp_path):
    rows = [["date", "as_of", "new cases"]]
    for release, count in [("2024-06-05 18:00", 1), ("2024-06-12 18:00", 2)]:
        rows += [[day, pd.Timestamp(release), count] for day in YEAR[:3]]
    assert read_cases(workbook(tmp_path, rows), where={"as_of": "2024-06-05"}).iloc[-1] == 3
