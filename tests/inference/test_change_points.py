"""The search for the days on which transmission changed."""

import numpy as np
import pytest

from epilib.inference.change_points import add_change, changes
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
