import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from epilib import reproduction_number
from epilib.forecasting import ForecastWarning
from epilib.forecasting.reproduction import generation_weights

pytestmark = pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")


def weights(mean, sd):
    """One day plus a gamma time, on a fine grid, each point shared between its two days."""
    time = 1 + stats.gamma(((mean - 1) / sd) ** 2, scale=sd**2 / (mean - 1)).ppf(
        (np.arange(4000) + 0.5) / 4000
    )
    return np.maximum(1 - np.abs(np.arange(60)[:, None] - time), 0).mean(axis=1)


def totals(daily):
    return pd.Series(np.cumsum(daily), pd.date_range("2023-01-02", periods=len(daily)))


def outbreak(R, w, level, draw):
    """Daily cases under R[t], after a steady `level`."""
    cases = [level] * len(w)
    for today in R:
        cases.append(draw(today * w[1:] @ cases[: -len(w) : -1]))
    return np.array(cases[len(w) :], float)


def exponential(R, w, days):
    rate = optimize.brentq(lambda r: R * w @ np.exp(-r * np.arange(len(w))) - 1, -1, 1)
    return 1e6 * np.exp(rate * (np.arange(days) - days / 2))


@pytest.mark.parametrize("generation", [(1.5, 1), (2.6, 1.5), (8.4, 3.8), (5, 0.1)])
def test_the_generation_interval_keeps_its_mean_and_has_no_weight_on_day_0(generation):
    w = generation_weights(*generation)
    assert w[0] == 0 and w @ np.arange(len(w)) == pytest.approx(generation[0], rel=0.002)
    assert w == pytest.approx(weights(*generation)[: len(w)], abs=1e-3)


@pytest.mark.parametrize("level", [4, 30, 3000])
@pytest.mark.parametrize(("generation", "window"), [((2.6, 1.5), 7), ((5, 2), 3), ((8.4, 3.8), 14)])
def test_on_poisson_counts_the_mean_is_that_of_the_plain_method(level, generation, window):
    w = weights(*generation)
    I = outbreak([1.3] * 45 + [0.75] * 25, w, level, np.random.default_rng(level).poisson)
    found = reproduction_number(totals(I), *generation, window)
    assert list(found) == ["mean", "low", "high"] and len(found) > 40
    for date, row in found.iterrows():
        last = (date - pd.Timestamp("2023-01-02")).days
        days = range(last - window + 1, last + 1)
        exposure = sum(w[k] * I[t - k] for t in days for k in range(1, min(t + 1, len(w))))
        assert row["mean"] == pytest.approx((1 + I[days].sum()) / (0.2 + exposure), rel=0.02)
        assert row.low < row["mean"] < row.high


@pytest.mark.parametrize("noise_in", ["infection", "reporting"])
@pytest.mark.parametrize(("k", "level"), [(2, 200), (5, 20), (10, 5000), (50, 300)])
def test_the_bands_cover_90_to_98_percent_under_negative_binomial_noise(noise_in, k, level):
    random, w, covered = np.random.default_rng(k), weights(5, 2), []

    def noisy(mean):
        return random.poisson(random.gamma(k, mean / k))

    for R in np.linspace(0.95, 1.2, 16):
        if noise_in == "infection":
            daily = outbreak([R] * 84, w, level, noisy)
        else:
            daily = noisy(outbreak([R] * 84, w, level, float))
        found = reproduction_number(totals(daily), 5, 2)
        covered += list((found.low <= R) & (found.high >= R))
    assert 0.90 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize("R", [0.75, 1.0, 1.4])
@pytest.mark.parametrize("generation", [(2.6, 1.5), (5, 2), (14, 4)])
@pytest.mark.parametrize("gaps", [[7], [3, 4], [1, 1, 1, 1, 3], [2, 9, 5, 1, 7, 4]])
def test_weekly_and_irregular_rows_give_no_bias(R, generation, gaps):
    cases = totals(exponential(R, weights(*generation), 85))
    rows = np.cumsum([0, *np.tile(gaps, 20)])
    found = reproduction_number(cases.iloc[rows[rows < 85]], *generation)
    assert found["mean"].to_numpy() == pytest.approx(R, rel=0.03)
    assert found["mean"].median() == pytest.approx(R, rel=0.01)


def test_a_weekly_rhythm_neither_moves_r_nor_widens_its_band():
    random, mean = np.random.default_rng(0), np.full(84, 500)
    plain, rhythm = (
        reproduction_number(totals(random.poisson(mean * np.resize(week, 84))), 5, 2)[-28:]
        for week in ([1], [1.5, 1.3, 1, 1, 1, 0.7, 0.5])
    )
    assert rhythm["mean"].to_numpy() == pytest.approx(1, abs=0.06)
    assert (rhythm.high - rhythm.low).mean() < 1.5 * (plain.high - plain.low).mean()


def test_gaps_leading_zeros_empty_weekends_and_falling_totals_are_repaired():
    cases = totals(np.r_[np.zeros(30), np.tile([100, 100, 100, 0, 0, 300, 100], 12)])
    cases.iloc[90] -= 900
    cases.iloc[100:] -= 2000
    cases.iloc[[58, 59]] = np.nan
    with pytest.warns(ForecastWarning, match="The total falls"):
        found = reproduction_number(cases, 5, 2)
    assert len(found) > 40 and found.index[0] > cases.index[40]
    assert found["mean"].to_numpy() == pytest.approx(1, abs=0.08)


@settings(max_examples=20)
@given(
    st.lists(st.integers(-50, 200) | st.just(0) | st.integers(0, 10**5), min_size=30, max_size=70),
    st.sampled_from([1, 3, 7]),
    st.integers(16, 29),
)
def test_later_rows_change_nothing_in_earlier_ones(counts, step, rows):
    dates = pd.date_range("2023", periods=len(counts), freq=f"{step}D")
    cases = pd.Series(np.cumsum(counts), dates)
    try:
        early = reproduction_number(cases[:rows], 4, 2)
    except ValueError as error:
        assert "too short" in str(error) or "no cases" in str(error)
        return
    found = reproduction_number(cases, 4, 2)
    pd.testing.assert_frame_equal(found[: dates[rows - 1]], early, check_exact=True)
    assert np.isfinite(found.to_numpy()).all() and (found.low <= found.high).all()


@pytest.mark.parametrize(
    ("cases", "warning"),
    [
        (totals([50] * 400)[::30], "30 days apart, so R over 7 days is rough"),
        (totals([*[400] * 50, 200, 100, 50]), "if they are incomplete, R is too low"),
    ],
)
def test_a_doubtful_r_comes_with_a_warning(cases, warning):
    with pytest.warns(ForecastWarning, match=warning):
        reproduction_number(cases, 5, 2)


def test_the_rows_since_a_date_are_those_of_the_whole_table(year):
    cases = year.Italy[:"2020-06-30"]
    late = reproduction_number(cases, 5, 2, since="2020-06-01")
    pd.testing.assert_frame_equal(late, reproduction_number(cases, 5, 2)["2020-06-01":])


@pytest.mark.parametrize(
    ("daily", "arguments", "message"),
    [
        ([50] * 10, (5, 2), "too short.*needs 15 days"),
        ([0] * 50 + [5] * 4, (5, 2), "too short"),
        ([0] * 50, (5, 2), "no cases"),
        ([50] * 50, (0.5, 2), "generation_mean must be over 1 day"),
        ([50] * 50, (np.nan, 2), "generation_mean"),
        ([50] * 50, (None, 2), "generation_mean"),
        ([50] * 50, (5, 0), "generation_sd"),
        ([50] * 50, (5, 2, 0), "window"),
    ],
)
def test_bad_input_gets_its_cause(daily, arguments, message):
    with pytest.raises(ValueError, match=message):
        reproduction_number(totals(daily), *arguments)
