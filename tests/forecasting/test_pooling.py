"""Forecasting places together: what it gains, and that no odd place can spoil it."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epilib import forecast
from epilib.forecasting import ForecastWarning
from epilib.forecasting.learned.neighbours import common_series
from epilib.forecasting.scores import weighted_interval_score

pytestmark = pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")

DATES = pd.date_range("2019-01-05", periods=81, freq="7D")
SIZES = [60, 45, 40, 30, 25, 20, 15, 10, 6, 4]


def new_cases(seed=0, together=True):
    """Weekly counts of ten places, which follow one random wave or each its own."""
    rng = np.random.default_rng(seed)
    weeks = np.arange(len(DATES))

    def course():
        periods = rng.uniform(14, 40, (3, 1))
        return np.exp(0.8 * np.sin(2 * np.pi * (weeks / periods + rng.random((3, 1)))).sum(axis=0))

    shared = course()
    counts = {
        f"place {k}": rng.negative_binomial(
            15, 15 / (15 + size * (shared if together else course()))
        )
        for k, size in enumerate(SIZES)
    }
    return pd.DataFrame(counts, DATES).astype(float)


def quantiles(table, names):
    return np.array(
        [table[table.location == name].value.to_numpy().reshape(-1, 23) for name in names]
    )


def score_over_alone(together):
    scores = {True: 0, False: 0}
    for seed in range(8):
        new = new_cases(seed, together)
        for week in (45, 60, 75):
            for pool in scores:
                table = forecast(new[:week].cumsum(), pool=pool)
                came = new[week : week + 4].T.to_numpy()
                scores[pool] += weighted_interval_score(quantiles(table, new), came).sum()
    return scores[True] / scores[False]


@pytest.fixture
def places():
    return new_cases().cumsum()


def test_places_in_step_gain_and_unrelated_ones_lose_little():
    assert score_over_alone(together=True) < 0.95
    assert score_over_alone(together=False) < 1.05


def test_pooling_is_off_unless_asked_for_and_keeps_the_form_of_the_table(places):
    alone = forecast(places)
    pooled = forecast(places, pool=True)
    assert alone.attrs["pooled"] == [] and pooled.attrs["pooled"] == list(places)
    assert alone.drop(columns="value").equals(pooled.drop(columns="value"))
    assert not np.allclose(alone.value, pooled.value, rtol=0.02)
    assert pickle.loads(pickle.dumps(pooled)).attrs == pooled.attrs


def test_a_rise_elsewhere_raises_a_places_forecast():
    new = new_cases()
    risen = new.copy()
    risen.iloc[-2, :-3] *= 2
    risen.iloc[-1, :-3] *= 3
    before, after = (quantiles(forecast(x.cumsum(), pool=True), ["place 7"]) for x in (new, risen))
    assert after[0, 0, 11] > 1.1 * before[0, 0, 11]


def test_the_order_of_the_places_does_not_matter(places):
    forwards = forecast(places, pool=True)
    backwards = forecast(places.iloc[:, ::-1], pool=True)
    assert quantiles(forwards, places) == pytest.approx(quantiles(backwards, places))


@pytest.mark.parametrize("unassigned", [0, 0.04])
def test_a_national_total_is_left_out_whatever_its_name(places, unassigned):
    nation = (places.sum(axis=1) * (1 + unassigned)).round()
    table = forecast(places.assign(x=nation), pool=True)
    assert table.attrs["totals"] == ["x"]
    assert quantiles(table, places) == pytest.approx(quantiles(forecast(places, pool=True), places))
    assert quantiles(table, ["x"]) == pytest.approx(quantiles(forecast(nation.rename("x")), ["x"]))


def test_a_large_place_is_not_taken_for_a_total(places):
    places["place 0"] *= 10
    assert forecast(places, pool=True).attrs["totals"] == []


ODD_PLACES = {
    "late": lambda cases: cases[:-2],
    "ahead": lambda cases: cases.shift(1, freq="7D"),
    "empty": lambda cases: cases * np.nan,
    "without cases": lambda cases: cases * 0,
    "too short": lambda cases: cases[-2:],
    "not numbers": lambda cases: cases.astype(str) + " cases",
    "new cases, not totals": lambda cases: cases.diff(),
    "a rate": lambda cases: cases / 7.3,
}


@pytest.mark.parametrize("spoil", ODD_PLACES.values(), ids=ODD_PLACES)
def test_an_odd_place_is_not_pooled_and_changes_no_other_forecast(places, spoil):
    table = forecast({**places, "odd": spoil(places["place 0"])}, pool=True)
    assert table.attrs["pooled"] == list(places)
    assert quantiles(table, places) == pytest.approx(quantiles(forecast(places, pool=True), places))


@pytest.mark.parametrize("factor", [0, 30, 1e6])
def test_a_wild_last_count_in_one_place_moves_the_others_little(factor):
    new = new_cases()
    wild = new.copy()
    wild.iloc[-1, 0] *= factor
    usual, spoilt = (forecast(x.cumsum(), pool=True, complete=True) for x in (new, wild))
    others = new.columns[1:]
    medians = [quantiles(table, others)[..., 11] + 1 for table in (usual, spoilt)]
    assert medians[1] == pytest.approx(medians[0], rel=0.3)


def test_the_sum_has_no_jump_where_a_place_starts_to_report():
    weekly = np.full((4, 20), 100.0)
    weekly[0, :10] = np.nan
    assert common_series(weekly) == pytest.approx(np.full(20, 400))


def test_fewer_than_three_places_are_forecast_alone(places):
    for few in (places["place 0"], places.iloc[:, :2]):
        assert forecast(few, pool=True).equals(forecast(few))


def test_the_table_tells_which_places_failed_and_what_was_repaired(places):
    with pytest.warns(ForecastWarning):
        table = forecast({**places, "short": places["place 0"][-2:]}, pool=True)
    assert list(table.attrs["failed"]) == ["short"] and list(table.attrs["notes"]) == list(places)


def test_pooling_refuses_other_models_and_anything_but_true_or_false(places):
    with pytest.raises(ValueError, match="only the default"):
        forecast(places, "baseline", pool=True)
    with pytest.raises(ValueError, match="True or False"):
        forecast(places, pool="no")


COUNT = st.just(0) | st.integers(0, 5) | st.integers(0, 10**9)


@settings(max_examples=40)
@given(
    st.lists(st.lists(COUNT, min_size=3, max_size=20), min_size=3, max_size=6),
    st.sampled_from(["7D", "30D"]),
)
def test_any_places_get_finite_ordered_quantiles(counts, spacing):
    many = {
        str(k): pd.Series(np.cumsum(one), pd.date_range(end="2020", periods=len(one), freq=spacing))
        for k, one in enumerate(counts)
    }
    made = quantiles(forecast(many, weeks=8, pool=True), many)
    assert np.isfinite(made).all() and made.min() >= 0 and (np.diff(made) >= 0).all()
