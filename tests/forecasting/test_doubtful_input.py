"""Ordinary inputs that could give a confident wrong number."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epilib
from epilib.forecasting import ForecastWarning
from epilib.forecasting.reproduction import generation_weights
from epilib.inference.series import check_series

DAYS = pd.date_range("2021-02-01", periods=120)
NEW = pd.Series(np.random.default_rng(0).poisson(50 * 1.01 ** np.arange(120)), DAYS)
CALLS = {
    "forecast": lambda cases, **options: epilib.forecast(cases, **options),
    "R": lambda cases, **options: epilib.reproduction_number(cases, 5, 2, **options),
    "backtest": lambda cases, **options: epilib.backtest(cases, DAYS[[80]], **options).forecasts,
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def weekly_totals(new):
    return pd.Series(
        np.cumsum([0, *new]), pd.date_range("2022-10-01", periods=len(new) + 1, freq="7D")
    )


@every_call
def test_new_cases_give_what_their_totals_give(call):
    totals = NEW.cumsum().reindex(DAYS.insert(0, DAYS[0] - pd.Timedelta(days=1)), fill_value=0)
    with warnings.catch_warnings(action="error"):
        pd.testing.assert_frame_equal(call(NEW, cumulative=False), call(totals))


@every_call
def test_new_cases_taken_as_totals_name_the_option(call):
    with pytest.warns(ForecastWarning, match="cumulative=False"):
        call(NEW)


def test_rising_new_cases_are_known_by_their_name_but_their_sum_is_not_doubted():
    rising = pd.Series(np.round(100 * 1.05 ** np.arange(30)), DAYS[:30], name="new_cases")
    assert "cumulative=False" in check_series(rising).doubts[0]
    assert check_series(rising.cumsum()).doubts == []


@given(st.lists(st.integers(0, 1000), min_size=2, max_size=40), st.sampled_from([1, 7]))
def test_summing_new_cases_loses_none_and_leaves_no_doubt(new, step):
    dates = pd.date_range("2021", periods=len(new), freq=f"{step}D")
    checked = check_series(pd.Series(new, dates)[::-1], cumulative=False)
    assert np.diff(checked.totals).tolist() == new
    assert set(np.diff(checked.dates).astype(int)) == {step}
    assert checked.doubts == []


def test_a_gap_in_new_cases_is_named():
    assert "2021-02-12" in check_series(NEW.drop(DAYS[10]), cumulative=False).doubts[0]


@every_call
def test_rates_give_a_warning(call):
    with pytest.warns(ForecastWarning, match="rates"):
        call(NEW.cumsum() / 7.3)


@pytest.mark.parametrize("keep_zone", [True, False])
def test_londons_midnights_in_utc_are_read_across_the_change_of_clocks(keep_zone):
    times = DAYS.tz_localize("Europe/London").tz_convert("UTC")
    checked = check_series(NEW.cumsum().set_axis(times if keep_zone else times.tz_localize(None)))
    assert (checked.dates == DAYS).all() and checked.doubts == []


@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "Asia/Kolkata", "Europe/Berlin", "Pacific/Auckland"]
)
def test_eastern_midnights_in_utc_name_the_cause_and_its_remedy_works(zone):
    in_utc = NEW.cumsum().tz_localize(zone).tz_convert("UTC")
    assert "tz_convert" in check_series(in_utc).doubts[0]
    converted = check_series(in_utc.tz_convert(zone))
    assert (converted.dates == DAYS).all() and converted.doubts == []


@pytest.mark.parametrize("holiday", [[500, 1500], [700, 1300], [600, 600, 1800]])
@pytest.mark.parametrize("weeks_after", [0, 1, 12])
def test_weekly_cases_that_a_holiday_delays_are_moved_back(holiday, weeks_after):
    random = np.random.default_rng(1)
    totals = weekly_totals(random.poisson([1000] * 12 + holiday + [1000] * weeks_after))
    with pytest.warns(ForecastWarning, match="holiday"):
        R = epilib.reproduction_number(totals, 5, 2)
    assert R["mean"].iloc[-1 - weeks_after :].between(0.9, 1.1).all()


def test_a_real_weekly_surge_is_not_taken_for_a_holiday():
    with warnings.catch_warnings(action="error"):
        R = epilib.reproduction_number(weekly_totals([1000] * 13 + [2000]), 5, 2)
    assert R["mean"].iloc[-1] > 1.4


def test_a_forecast_from_a_catch_up_week_says_so():
    with pytest.warns(ForecastWarning, match="holiday"):
        epilib.forecast(weekly_totals([1000] * 12 + [500, 1500]))


@pytest.mark.parametrize("sd", [1e-200, 5e-324, 1e-9])
def test_a_generation_interval_with_next_to_no_spread_is_one_day(sd):
    assert generation_weights(5, sd)[5] == pytest.approx(1)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (np.vstack([np.ones((1, 23)), np.full((3, 23), np.nan)]), "not finite, for week 2"),
        (np.full((4, 23), np.inf), "not finite"),
        (np.ma.masked_all((4, 23)), "not finite"),
        (np.ones((23, 4)), "shape"),
        (np.ones((3, 23)), "shape"),
        (None, "shape"),
        ("many", "not an array"),
        (np.tile(np.arange(23.0)[::-1], (4, 1)), "out of order"),
    ],
)
def test_a_model_that_returns_no_forecast_is_named(answer, cause):
    with pytest.raises(ValueError, match=f"2021-04-22, the model 'mine' .*{cause}"):
        epilib.backtest(NEW.cumsum(), DAYS[[80]], {"mine": lambda history, weeks: answer})
