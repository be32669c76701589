import joblib
import numpy as np
import pandas as pd
import pytest

from epilib import backtest, forecast
from epilib.forecasting import ALL_MODELS, training
from epilib.forecasting.scores import QUANTILES
from epilib.models import FitError

DATES = ["2020-05-02", "2020-06-13"]
SOME = ["Italy", "Belarus", "Brazil"]


def test_changing_the_data_after_the_date_changes_nothing_in_any_forecast(year):
    altered = year[SOME].copy()
    altered.loc["2020-05-03":] *= 3
    real, other = (backtest(s, DATES[:1], ALL_MODELS).forecasts for s in (year[SOME], altered))
    assert len(real) == 3 * len(ALL_MODELS) * 4 and (real.outcome != other.outcome).all()
    pd.testing.assert_frame_equal(real.drop(columns="outcome"), other.drop(columns="outcome"))


@pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")
@pytest.mark.parametrize("model", ALL_MODELS)
def test_it_scores_the_forecast_that_a_user_would_have_got(year, model):
    rows = backtest(year.Italy, DATES[:1], model).forecasts.query("model == @model")
    then = forecast(year.Italy[: DATES[0]], model)
    assert rows[QUANTILES].to_numpy().ravel().tolist() == then.value.tolist()
    assert rows.outcome.tolist() == year.Italy.diff(7)[then.target_end_date.unique()].tolist()


@pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")
def test_a_forecast_is_the_same_whichever_dates_are_tested_with_it():
    rng = np.random.default_rng(0)
    weeks = pd.date_range("2015-01-03", periods=240, freq="7D")
    cases = pd.Series(rng.poisson(500 * np.exp(np.cos(np.arange(240) / 8.3))).cumsum(), weeks)
    made, skipped = backtest(cases, weeks)
    assert sorted([*made.reference_date.unique(), *skipped.date]) == list(weeks)
    for date, rows in list(made.query("model == 'default'").groupby("reference_date"))[::9]:
        assert rows[QUANTILES].to_numpy().ravel().tolist() == forecast(cases[:date]).value.tolist()


def test_richards_fits_are_not_cut_short_where_the_search_is_slow(year):
    dates = pd.date_range("2020-04-04", "2020-08-22", freq="14D")
    assert not backtest(year[["Japan", "Kuwait"]], dates, "richards").forecasts.failed.any()


def test_a_failed_fit_is_marked_and_scored_as_the_baseline(year):
    def failing(history, weeks):
        raise FitError("no")

    rows = backtest(year.Italy, DATES, {"mine": failing}).forecasts.set_index("model")
    assert rows.failed.mine.all() and not rows.failed.baseline.any()
    assert np.array_equal(rows.loc["mine", QUANTILES], rows.loc["baseline", QUANTILES])


def test_every_forecast_is_made_or_skipped_with_a_reason(year):
    revised = year.Italy.copy()
    revised["2020-06-25":] -= 50_000
    series = {"revised": revised, "tiny": year.Fiji, "ends": year.Italy[:"2020-06-20"], "junk": 7}
    forecasts, skipped = backtest(series, DATES)
    assert set(forecasts.location) == {"revised", "ends"} and len(forecasts) == 2 * 2 * 4
    reasons = skipped.groupby("location").reason.agg(" ".join)
    assert len(skipped) == 6
    assert "negative week" in reasons.revised and "too few" in reasons.tiny
    assert "past the end" in reasons.ends and "pandas Series" in reasons.junk


def test_a_country_that_is_left_out_has_no_say_in_the_coefficients(year):
    series = dict(year[[*SOME, "India", "Japan", "Chile"]].items())
    one, other = training.examples(series), training.examples(series | {"Italy": year.Peru})
    assert training.learn(one, ["Italy"]).table.equals(training.learn(other, ["Italy"]).table)
    assert not training.learn(one).table.equals(training.learn(other).table)


def test_two_processes_give_the_same_as_one(year):
    assert backtest(year[SOME], DATES, n_jobs=2).forecasts.equals(backtest(year[SOME], DATES)[0])


def test_a_dask_cluster_takes_it_unchanged(year):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    local = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with (
        distributed.Client(host="127.0.0.1", **local),
        distributed.get_task_stream() as tasks,
        joblib.parallel_config("dask"),
    ):
        spread = backtest(year[SOME], DATES, ["default", "delay"]).forecasts
    assert tasks.data
    pd.testing.assert_frame_equal(spread, backtest(year[SOME], DATES, ["default", "delay"])[0])


@pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")
def test_a_dict_of_regions_of_different_lengths_is_taken_by_its_keys(year):
    regions = {"01": year.Italy, "US": year.US["2020-03-01":"2020-08-01"]}
    assert forecast(regions).location.unique().tolist() == ["01", "US"]
    assert backtest(regions, DATES).forecasts.location.unique().tolist() == ["01", "US"]
