"""Following a refusal's first suggestion gives the right total."""

from datetime import date, timedelta
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epilib import read_cases
from epilib.cases import CaseFileError
from epilib.cases.ages import ages_overlap

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

DAYS = [date(2024, 3, 2) + timedelta(weeks=week) for week in range(12)]
NEW = [30, 41, 36, 58, 72, 66, 90, 81, 55, 60, 34, 21]
OTHER = [9, 3, 14, 8, 25, 11, 16, 30, 7, 12, 4, 10]
TOTALS = list(accumulate(NEW))


def total_by_first_suggestion(path, region=None, **options):
    with pytest.raises(CaseFileError) as error:
        read_cases(path, region, **options)
    return read_cases(path, region, **options | error.value.suggestions[0]).iloc[-1]


@pytest.mark.parametrize(
    "ages",
    [
        ["De 13 a 24 meses", "De 15 a 19 años", "Edad Sin Esp."],
        ["0-5 months", "6 months - 4 years", "5-17 years"],
        ["<28 days", "1-11 mo", "1+"],
        ["18-64", "0-17", "65+"],
    ],
)
def test_age_groups_that_do_not_overlap_are_added(table, ages):
    rows = []
    for day, new, other in zip(DAYS, NEW, OTHER, strict=True):
        # The first group has just over half of the cases, as a total would.
        counts = [new + 3 * other, new, other]
        rows += [(day, age, count) for age, count in zip(ages, counts, strict=True)]
    path = table("date,age group,new cases", rows)
    assert total_by_first_suggestion(path) == sum(row[-1] for row in rows)
    assert "overlap" not in " ".join(read_cases(path, repeated="sum").attrs["notes"])


@pytest.mark.parametrize(
    "ages",
    [
        ["0-23 months", "1-4 years"],
        ["<1 year", "6-11 months"],
        ["65 and over", "75-84"],
        ["0-4", "Adults"],
    ],
)
def test_age_groups_overlap_across_units(ages):
    assert ages_overlap(ages)


@pytest.mark.parametrize("header", ["loc", "site", "area", "clinic"])
def test_places_within_a_region_are_added(table, header):
    places = {"Ash": ("North", NEW), "Elm": ("North", OTHER), "Oak": ("South", NEW)}
    rows = [
        (place, count, day, region)
        for place, (region, counts) in places.items()
        for day, count in zip(DAYS, counts, strict=True)
    ]
    path = table(f"{header},new cases,date,Region", rows)
    assert total_by_first_suggestion(path, "North") == sum(NEW) + sum(OTHER)


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("second", ["week", "bulletin"])
@pytest.mark.parametrize(("header", "counts"), [("cumulative cases", TOTALS), ("new cases", NEW)])
def test_two_weeks_with_one_date_keep_every_week(table, header, counts, second, newest_first):
    days = [*DAYS[:-1], DAYS[-2]]
    labels = [week if second == "week" else f"no. {week}" for week in range(9, 21)]
    rows = list(zip(days, labels, counts, strict=True))
    path = table(f"date,{second},{header}", rows[::-1] if newest_first else rows)
    assert total_by_first_suggestion(path) == sum(NEW)


def test_a_row_with_a_remark_corrects_the_one_before(table):
    rows = [(day, new, "") for day, new in zip(DAYS, NEW, strict=True)]
    path = table("date,new cases,note", [*rows, (DAYS[3], NEW[3] + 5, "corrected")])
    assert total_by_first_suggestion(path) == sum(NEW) + 5


def reports(delays, cumulative, last_delay=None):
    """For each day's cases by delay, the rows of reference date, report date and count."""
    rows = []
    for number, (day, counts) in enumerate(zip(DAYS, delays, strict=False)):
        reach = last_delay or len(delays) + len(counts) - number
        padded = [*counts, *[0] * reach][:reach]
        for delay, count in enumerate(accumulate(padded) if cumulative else padded):
            rows.append((day, day + timedelta(weeks=delay), count))
    return rows


@pytest.mark.parametrize("date_column", ["reference_date", "report_date"])
@pytest.mark.parametrize("last_delay", [3, None])
def test_reports_that_add_cases_are_summed(table, last_delay, date_column):
    delays = [(new, other, 2) for new, other in zip(NEW, OTHER, strict=True)]
    path = table("reference_date,report_date,new cases", reports(delays, False, last_delay))
    assert total_by_first_suggestion(path, date_column=date_column) == sum(map(sum, delays))


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("last_delay", [3, None])
def test_of_reports_that_give_all_cases_so_far_the_latest_is_kept(table, last_delay, newest_first):
    delays = [(new, other, 2) for new, other in zip(NEW, OTHER, strict=True)]
    rows = reports(delays, True, last_delay)
    path = table("reference_date,report_date,new cases", rows[::-1] if newest_first else rows)
    assert total_by_first_suggestion(path, date_column="reference_date") == sum(map(sum, delays))
    with pytest.raises(CaseFileError) as error:
        read_cases(path, date_column="report_date")
    assert error.value.suggestions == [{"date_column": "reference_date"}]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(20, 90), st.integers(1, 15), st.integers(0, 5)),
        min_size=5,
        max_size=9,
    ),
    st.booleans(),
    st.sampled_from([3, None]),
)
def test_first_suggestions_alone_lead_through_a_reporting_triangle(
    tmp_path_factory, delays, cumulative, last_delay
):
    lines = [",".join(map(str, row)) for row in reports(delays, cumulative, last_delay)]
    path = tmp_path_factory.getbasetemp() / "triangle.csv"
    path.write_text("\n".join(["reference_date,report_date,new cases", *lines]))
    with pytest.raises(CaseFileError) as error:
        read_cases(path)
    assert total_by_first_suggestion(path, **error.value.suggestions[0]) == sum(map(sum, delays))


def test_where_picks_the_label_that_may_be_the_total(table):
    rows = [
        (day, sex, share * new)
        for day, new in zip(DAYS, NEW, strict=True)
        for sex, share in [("F", 1), ("M", 2), ("B", 3)]
    ]
    assert total_by_first_suggestion(table("date,sex,new cases", rows)) == 3 * sum(NEW)
