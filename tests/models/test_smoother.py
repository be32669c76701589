"""The smoother keeps the papers' three rules on any reports, and does smooth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib.models.smoother import moving_mean, never_falling, smooth, smooth_many, trailing_mean

# Silent days, ordinary days and backlogs. Fewer than 15 days are left as they are.
a_day = st.just(0) | st.integers(0, 300) | st.integers(0, 10**6)
reports = st.lists(a_day, min_size=15, max_size=60).map(np.cumsum)
revised_reports = st.lists(st.integers(-200, 1000), min_size=1, max_size=40).map(np.cumsum)
incubations = st.integers(0, 14)


@given(reports, incubations)
def test_cases_move_only_into_the_past(totals, incubation):
    assert (smooth(totals, incubation) >= totals).all()


@given(reports, incubations)
def test_cases_move_by_at_most_the_incubation_period(totals, incubation):
    later = np.r_[totals[incubation:], np.full(incubation, totals[-1])]
    assert (smooth(totals, incubation) <= later).all()


@given(reports | revised_reports, incubations)
def test_no_case_is_made_or_lost_and_no_day_is_negative(totals, incubation):
    smoothed = smooth(totals, incubation)
    assert (len(smoothed), smoothed[-1]) == (len(totals), totals[-1])
    assert (np.diff(smoothed) >= 0).all()


def test_a_geometric_progression_is_left_as_it_is():
    totals = 1e5 * 1.1 ** np.arange(50)
    np.testing.assert_allclose(smooth(totals), totals, rtol=1e-5)


def test_cases_held_over_each_weekend_go_back_to_their_days():
    totals = np.tile([100.0, 100, 100, 100, 0, 0, 300], 10).cumsum()
    np.testing.assert_allclose(np.diff(smooth(totals))[14:-14], 100, rtol=0.01)
    assert totals[4] == 400  # the caller's array is not written to


def test_a_total_revised_down_lowers_the_days_before_it():
    assert never_falling([1, 5, 9, 4, 6]).tolist() == [1, 4, 4, 4, 6]


@pytest.mark.parametrize("days", [1, 3, 7])
def test_the_moving_mean_is_that_of_pandas_and_keeps_both_ends(days):
    totals = np.random.default_rng(0).poisson(50, 30).cumsum()
    ours, theirs = moving_mean(totals, days), pd.Series(totals).rolling(days, center=True).mean()
    np.testing.assert_allclose(ours[theirs.notna()], theirs.dropna())
    assert (ours[0], ours[-1]) == (totals[0], totals[-1])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: smooth([1, 2], incubation=-1), "^incubation must be"),
        (lambda: smooth([1, np.nan]), "one finite number a day"),
        (lambda: smooth([[1, 2], [3, 4]]), "one finite number a day"),
        (lambda: moving_mean([1, 2], days=4), "odd number of days"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@given(st.lists(reports | revised_reports, max_size=5), incubations)
def test_series_smoothed_together_do_not_affect_each_other(series, incubation):
    for together, totals in zip(smooth_many(series, incubation, 5), series, strict=True):
        np.testing.assert_allclose(together, smooth(totals, incubation, 5), rtol=1e-12)


def test_more_series_than_one_group_holds_come_back_in_their_order():
    totals = np.random.default_rng(0).poisson(50, 130).cumsum()
    lengths = np.random.default_rng(1).permutation(np.arange(5, 130))
    smoothed = smooth_many((totals[:length] for length in lengths), passes=2)
    assert [series[-1] for series in smoothed] == totals[lengths - 1].tolist()


@pytest.mark.parametrize("days", [1, 2, 3, 7])
def test_the_trailing_mean_is_that_of_pandas(days):
    totals = np.random.default_rng(0).poisson(50, 30).cumsum()
    expected = pd.Series(totals).rolling(days, min_periods=1).mean()
    np.testing.assert_allclose(trailing_mean(totals, days), expected)
