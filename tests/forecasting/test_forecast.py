import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib import forecast
from epilib.forecasting import ALL_MODELS, MODELS, ForecastWarning
from epilib.forecasting.papers import METHODS
from epilib.models import FitError
from epilib.plots import style

pytestmark = pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")
STEADY = np.full(84, 100.0)


def totals(daily, name="Here"):
    return pd.Series(np.cumsum(daily), pd.date_range("2023-01-02", periods=len(daily)), name=name)


def medians(table):
    return table.value[table.output_type_id == 0.5].to_numpy()


def changed(days, value):
    daily = STEADY.copy()
    daily[days] = value
    return totals(daily)


@pytest.mark.parametrize("model", ALL_MODELS)
def test_every_model_gives_the_hubs_table_and_gives_it_again(year, model):
    cases = year.Italy[:"2020-05-02"]
    table = forecast(cases, model)
    assert " ".join(table.columns) == (
        "reference_date target horizon target_end_date location output_type output_type_id value"
    )
    assert table.iloc[-1, :-1].tolist() == [
        *(pd.Timestamp("2020-05-02"), "inc case", 4, pd.Timestamp("2020-05-30")),
        *("Italy", "quantile", 0.99),
    ]
    assert len(table) == 4 * 23
    assert 0.5 < medians(table)[0] / year.Italy.diff(7)["2020-05-09"] < 2
    pd.testing.assert_frame_equal(table, forecast(cases.copy(), model))


@given(
    st.lists(st.integers(-20, 50) | st.just(0) | st.integers(0, 10**6), min_size=15, max_size=70),
    st.sampled_from([1, 3, 7]),
    st.sampled_from(list(ALL_MODELS)),
)
def test_quantiles_are_finite_ordered_and_non_negative_on_any_series(counts, step, model):
    dates = pd.date_range("2023-01-02", periods=len(counts), freq=f"{step}D")
    try:
        values = forecast(pd.Series(np.cumsum(counts), dates), model).value.to_numpy()
    except FitError:
        assert model in METHODS
        return
    assert np.isfinite(values).all() and values.min() >= 0
    assert (np.diff(values.reshape(4, 23)) >= 0).all()


@pytest.mark.parametrize("rate", [-0.03, 0.03])
def test_covid2020_carries_a_trend_on_but_damps_it(rate):
    daily = 1000 * np.exp(rate * np.arange(84))
    change = np.log(medians(forecast(totals(daily), "covid2020")) / daily[-7:].sum())
    share = change / (rate * 7 * np.arange(1, 5))
    assert ((share > 0.25) & (share < 1)).all()


@pytest.mark.parametrize(
    ("cases", "warning"),
    [
        (totals(STEADY)[6::7], "The rows are weekly"),
        (totals(STEADY).drop(totals(STEADY).index[[60, 79, 80]]), "Days are missing"),
        (totals(np.tile([0, 0, 300, 100, 100, 100, 100], 12)), "next report is spread back"),
        (totals(np.tile([300, 100, 100, 100, 100, 0, 0], 12)), "not yet reported"),
        (changed(-3, -2000), "The total falls on 2023-03-24"),
        (changed(-2, 9000), "A backlog seems to be reported on 2023-03-25"),
        (changed(slice(-4, None), 0), "No case is reported after 2023-03-22"),
    ],
)
def test_a_flaw_in_a_steady_series_is_repaired_and_named(cases, warning):
    with pytest.warns(ForecastWarning) as caught:
        table = forecast(cases)
    assert any(warning in str(w.message) for w in caught)
    assert medians(table) == pytest.approx(700, rel=0.15)


def test_a_clean_series_gives_no_warning_and_is_left_as_it_was():
    cases = totals(STEADY)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        forecast(cases[::-1])
    pd.testing.assert_series_equal(cases, totals(STEADY))


def test_counts_near_zero_give_a_forecast_near_zero_that_allows_for_more():
    table = forecast(totals(np.r_[np.ones(20), np.zeros(40)]))
    assert medians(table).max() < 1 < table.value.max() < 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((totals(STEADY[:10]),), "too short.*14 days"),
        ((totals(STEADY), "arima"), "no model 'arima': choose from default"),
        ((totals(STEADY), "SEIHDR"), "hospital data"),
        ((totals(STEADY), "default", 0), "weeks must be a whole number from 1 to 8"),
        ((totals(STEADY).reset_index(drop=True),), "DatetimeIndex"),
        ((pd.concat([totals(STEADY)] * 2),), "occurs twice"),
        (([1, 2, 3],), "give a pandas Series"),
    ],
)
def test_bad_input_gets_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        forecast(*arguments)


def test_a_failed_fit_is_an_error_and_not_another_models_answer():
    with pytest.raises(FitError, match="the delay model has no valid fit"):
        forecast(totals(np.exp(0.002 * np.arange(60) ** 2)), "delay")


def test_one_bad_series_does_not_stop_the_others():
    with pytest.warns(ForecastWarning, match="Short: not forecast, since the series is too short"):
        table = forecast([totals(STEADY[:5], "Short"), totals(STEADY, "Long")])
    assert set(table.location) == {"Long"}


def test_the_tables_that_notebooks_lay_out_by_length_keep_seven_models():
    assert " ".join(MODELS) == "default baseline sir delay exponents logistic richards"
    assert len({style.METHOD_COLOURS[name] for name in ALL_MODELS}) == len(ALL_MODELS)
