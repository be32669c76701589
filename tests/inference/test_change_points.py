"""The search for the days on which transmission changed."""

import numpy as np
import pytest

from epilib.inference.change_points import (
    add_change,
    changes,
    choose_changes,
    misplaced_share,
    refine_changes,
)
from epilib.models import SIR, FitError


def test_the_search_finds_the_days_and_levels_of_an_exact_outbreak():
    def weekly_of(steps):
        return -np.diff(SIR(steps.times(0.2), 0.1, 1e7).simulate(500, 112).S[::7])

    reported, found = weekly_of(changes(20, 0.3, 70, 0.7)), changes()
    for _ in range(2):
        found = add_change(weekly_of, reported, found)
    assert found.days == pytest.approx((20, 70), abs=0.1)
    assert found.levels == pytest.approx((1, 0.3, 0.7), abs=0.01)
    with pytest.raises(FitError, match="more than 6 weeks"):
        add_change(weekly_of, reported[:6], found)


def daily_of(steps):
    return -np.diff(SIR(steps.times(0.2), 0.1, 1e7).simulate(500, 112).S)


def weekly_of(steps):
    return daily_of(steps).reshape(-1, 7).sum(axis=1)


def test_errors_of_opposite_signs_do_not_cancel_in_the_misplaced_share():
    assert misplaced_share([0, 30, 70], [30, 0, 70]) == pytest.approx(0.6)
    assert misplaced_share([0, 0], [30, 70]) == 1


@pytest.mark.parametrize(("least_gain", "count"), [(0.05, 2), (1, 1)])
def test_the_change_that_gains_too_little_is_tried_and_not_kept(least_gain, count):
    reported = np.random.default_rng(0).poisson(weekly_of(changes(20, 0.3, 70, 0.7)))
    steps, shares = choose_changes(weekly_of, reported, least_gain)
    assert len(steps.days) == count
    assert len(shares) == count + 2
    assert shares[count] == misplaced_share(weekly_of(steps), reported)


def test_the_choice_stops_when_the_weeks_allow_no_more_changes():
    reported = weekly_of(changes(10, 0.3))[:4]
    steps, _ = choose_changes(lambda steps: weekly_of(steps)[:4], reported, least_gain=0)
    assert steps.days == pytest.approx([10], abs=0.1)


def test_the_floor_does_not_bias_the_refined_changes():
    reported = np.random.default_rng(0).poisson(daily_of(changes(20, 0.3, 70, 0.7)))
    fit = refine_changes(daily_of, reported, changes(23, 0.25, 66, 0.6), floor=200)
    assert fit.estimate == pytest.approx({"t1": 20, "c1": 0.3, "t2": 70, "c2": 0.7}, rel=0.03)
