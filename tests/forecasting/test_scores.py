import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib.forecasting import ForecastWarning
from epilib.forecasting.scores import LEVELS, QUANTILES, summarise, weighted_interval_score


def test_the_score_matches_a_case_worked_by_hand():
    # Median 10, 50% band 8 to 14, outcome 20: (½·10 + ¼·(6 + 4·6)) / 1.5.
    score = weighted_interval_score(np.array([8.0, 10, 14]), 20, np.array([0.25, 0.5, 0.75]))
    assert score == pytest.approx(12.5 / 1.5)


@given(st.lists(st.floats(0, 1e6), min_size=23, max_size=23), st.floats(0, 1e6))
def test_the_score_equals_its_definition_by_intervals(values, y):
    q = np.sort(values)
    total = abs(y - q[11]) / 2
    for low, high, alpha in zip(q[:11], q[:11:-1], 2 * LEVELS, strict=False):
        total += alpha / 2 * (high - low) + max(low - y, 0) + max(y - high, 0)
    assert weighted_interval_score(q, y) == pytest.approx(total / 11.5, abs=1e-6)


def points(*rows):
    """Forecasts with no width, whose score is their absolute error."""
    table = pd.DataFrame(rows, columns=["location", "model", "said"])
    return table.assign(
        reference_date=0, horizon=1, outcome=0, **dict.fromkeys(QUANTILES, table.said)
    )


def test_pooling_weighs_large_places_and_the_geometric_mean_does_not():
    table = points(("A", "m", 50), ("A", "baseline", 100), ("B", "m", 8), ("B", "baseline", 1))
    scores = summarise(table, draws=200).loc["m"]
    assert scores.pooled == pytest.approx(58 / 101)
    assert scores.geometric == pytest.approx(2)
    assert scores["95% coverage"] == 0
    assert (scores["pooled low"], scores["pooled high"]) == pytest.approx((0.5, 8))


def test_each_coverage_counts_its_own_band_and_no_other():
    # The quantile at level τ is 1000 τ, and the outcomes are spread evenly from 0 to 1000.
    outcomes = np.arange(1000) + 0.5
    table = pd.DataFrame(np.tile(1000 * LEVELS, (1000, 1)), columns=QUANTILES).assign(
        location="A", model="baseline", reference_date=outcomes, horizon=1, outcome=outcomes
    )
    scores = summarise(table).loc["baseline"]
    assert scores["50% coverage"] == 0.5
    assert scores["95% coverage"] == 0.95
    assert summarise(table[outcomes < 500]).loc["baseline", "95% coverage"] == 0.95  # each side


@pytest.mark.parametrize("measure", ["pooled", "geometric", "median error", "95% coverage"])
def test_the_bootstrap_interval_reaches_two_standard_errors_to_each_side(measure):
    # Each measure is here a mean over 400 locations, so its resamples are nearly normal.
    errors = np.random.default_rng(1).exponential(size=400) * (np.arange(400) % 2)
    rows = [(place, "m", error) for place, error in enumerate(errors)]
    rows += [(place, "baseline", 1) for place in range(400)]
    scores = summarise(points(*rows), draws=4000).loc["m"]
    ends = scores[[f"{measure} low", f"{measure} high"]].to_numpy()
    values = errors == 0 if measure == "95% coverage" else errors
    if measure == "geometric":
        values = np.log(errors[errors > 0])
        ends = np.log(ends)
    standard_errors = (ends - values.mean()) / (values.std() / np.sqrt(len(values)))
    assert standard_errors == pytest.approx([-1.96, 1.96], abs=0.16)  # 90% would give 1.64


def test_the_bootstrap_resamples_locations_and_not_forecasts():
    once = points(("A", "m", 50), ("A", "baseline", 100), ("B", "m", 8), ("B", "baseline", 1))
    often = pd.concat([once.assign(reference_date=date) for date in range(30)])
    pd.testing.assert_frame_equal(summarise(often, draws=200), summarise(once, draws=200))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("level", [0, 11, 22])
def test_a_quantile_that_is_not_finite_has_the_worst_score(bad, level):
    quantiles = np.full((2, 23), 100.0)
    quantiles[0, level] = bad
    assert weighted_interval_score(quantiles, [100, 100]).tolist() == [np.inf, 0]


BOTH = [("A", "m", 50), ("A", "baseline", 100), ("B", "m", 8), ("B", "baseline", 1000)]


@pytest.mark.parametrize(
    ("row", "column"), [(2, "q0.01"), (2, QUANTILES), (2, "outcome"), (3, "q0.5")]
)
def test_a_missing_forecast_is_left_out_for_both_models_with_a_warning(row, column):
    table = points(*BOTH).astype(dict.fromkeys([*QUANTILES, "outcome"], float))
    table.loc[row, column] = np.nan
    with pytest.warns(ForecastWarning, match=f"1 of the rows of '{table.model[row]}'"):
        scores = summarise(table).loc["m"]
    assert scores[["pooled", "geometric", "median error"]].tolist() == pytest.approx([0.5] * 3)


@pytest.mark.parametrize("row", [2, 3])
def test_models_are_compared_only_on_the_forecasts_that_both_made(row):
    assert summarise(points(*BOTH).drop(index=row)).pooled["m"] == pytest.approx(0.5)


def test_an_infinite_forecast_is_refused_with_its_models_name():
    with pytest.raises(ValueError, match="infinite in 1 of the rows of 'wild'"):
        summarise(points(*BOTH, ("A", "wild", np.inf)))


def test_any_model_can_be_the_one_compared_with():
    table = points(*BOTH)
    assert summarise(table, against="m").pooled.tolist() == pytest.approx([1, 1100 / 58])
    with pytest.raises(ValueError, match="no forecast of 'baseline'"):
        summarise(table[table.model == "m"])
