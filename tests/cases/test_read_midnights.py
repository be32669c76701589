"""Local midnights that were stored as times in UTC give their local dates."""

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
