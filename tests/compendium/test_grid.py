"""A grid's outcomes, and the choice that they turn on."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib.compendium.grid import sweep, turns_on

LAGS, WINDOWS = [7, 10, 14], [14, 28, "whole wave"]


def test_sweep_indexes_each_result_by_its_setting():
    sums = sweep(lambda a, b: a + b, a=[1, 2], b=[10, 20])
    assert sums.to_dict() == {(1, 10): 11, (1, 20): 21, (2, 10): 12, (2, 20): 22}
    assert sweep(lambda a: {"twice": 2 * a}, a=[3]).twice.to_dict() == {3: 6}
    with pytest.raises(ValueError, match="one value or more"):
        sweep(lambda a: a, a=[])


def test_the_deciding_choice_is_named_with_the_shares_at_its_ends():
    holds = sweep(lambda lag, window: window == 14 and lag > 7, lag=LAGS, window=WINDOWS)
    assert turns_on(holds) == "window: 67% at 14, 0% at whole wave"


def test_dates_and_names_are_written_for_a_reader():
    days = pd.date_range("2020-03-01", periods=4, freq="7D")
    holds = sweep(lambda first_day, lag: first_day > days[1], first_day=days[::-1], lag=LAGS)
    assert turns_on(holds) == "first day: 0% at 1 March, 100% at 22 March"


def test_a_choice_does_not_win_by_having_many_values():
    random = np.random.default_rng(0)
    holds = sweep(lambda a, b: random.random() < 0.3 + 0.4 * b, a=range(200), b=[0, 1])
    assert turns_on(holds).startswith("b: ")


@pytest.mark.parametrize("holds", [True, np.array([True, False]), pd.Series([True, False])])
def test_outcomes_without_named_choices_turn_on_nothing(holds):
    assert turns_on(holds) == ""


@given(st.lists(st.booleans(), min_size=9, max_size=9))
def test_it_is_empty_just_where_no_choice_matters(outcomes):
    index = pd.MultiIndex.from_product([LAGS, WINDOWS], names=["lag", "window"])
    assert (turns_on(pd.Series(outcomes, index)) == "") == (len(set(outcomes)) == 1)
