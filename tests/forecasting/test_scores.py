import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
