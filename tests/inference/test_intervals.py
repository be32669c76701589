import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import poisson

from epilib.inference.intervals import CUTOFF, fit_counts
from epilib.inference.noise import noisy_counts
from epilib.models import FitError

GROWTH = {"size": (100, 1, 1e5), "rate": (0, -1, 1)}
WAVE = {"M": (5e4, 1e2, 1e9), "rate": (0.1, 0.01, 1), "middle": (40, 0, 400)}


def growth(days):
    return lambda size, rate: size * np.exp(rate * np.arange(days))


def wave(days):
    return lambda M, rate, middle: np.diff(M / (1 + np.exp(-rate * (np.arange(days + 1) - middle))))


def fit_wave(days, **options):
    return fit_counts(wave(days), noisy_counts(wave(days)(1e5, 0.15, 50), seed=1), WAVE, **options)


@pytest.mark.parametrize("days", [21, 90])
def test_95_percent_intervals_cover_90_to_98_percent_of_simulated_outbreaks(days):
    model, held = growth(days), []
    for seed in range(300):
        fit = fit_counts(model, noisy_counts(model(200, 0.04), seed), GROWTH)
        for name, truth in {"size": 200, "rate": 0.04}.items():
            held.append(fit.profile(name, [truth]).deviance[0] <= CUTOFF)
    assert 0.90 <= np.mean(held) <= 0.98


def test_on_poisson_counts_the_interval_is_a_little_wider_than_the_closed_form():
    counts = poisson.rvs(400, size=350, random_state=0)
    level = fit_counts(lambda m: np.full(350, m), counts, {"m": (1, 0, 1e4)}).interval("m")
    assert level.estimate == pytest.approx(counts.mean())
    assert 0.9 < (level.high - level.low) / (2 * 1.96 * np.sqrt(400 / 350)) < 1.5


def test_an_exact_curve_gives_back_its_parameters_whatever_the_weekday_pattern():
    for week in [1] * 7, [2.5, 1.2, 1.1, 1.1, 1.1, 0, 0]:
        fit = fit_counts(wave(91), wave(91)(1e5, 0.15, 50) * np.tile(week, 13), WAVE)
        assert fit.estimate == pytest.approx({"M": 1e5, "rate": 0.15, "middle": 50}, rel=3e-3)
        assert fit.interval("M") == pytest.approx([1e5] * 3, rel=0.02)


def test_the_final_size_has_no_upper_end_early_on_and_both_ends_after_the_peak():
    early, late = fit_wave(28), fit_wave(80)
    for quantity in "M", lambda M, rate, middle: M / 2:
        assert early.interval(quantity).high == np.inf
        assert 0 < early.interval(quantity).low < 1e5
    assert 7e4 < late.interval("M").low < 1e5 < late.interval("M").high < 1.4e5


def test_a_function_of_a_parameter_has_that_function_of_its_interval():
    fit = fit_wave(80)
    rate, doubling = fit.interval("rate"), fit.interval(lambda M, rate, middle: np.log(2) / rate)
    assert doubling[1:] == pytest.approx((np.log(2) / rate.high, np.log(2) / rate.low), rel=1e-4)
    assert fit.interval(lambda **_: 3.0) == (3, 3, 3)


def test_a_function_with_a_positive_estimate_may_have_an_interval_that_passes_0():
    fit = fit_counts(growth(21), noisy_counts(growth(21)(200, 0.02), seed=1), GROWTH)
    rate = fit.interval("rate")
    assert rate.low < 0 < rate.estimate
    assert fit.interval(lambda size, rate: rate) == pytest.approx(rate, rel=0.01)
    at_low = fit.profile(lambda size, rate: rate, [rate.low])
    assert at_low.deviance == pytest.approx([CUTOFF], rel=0.01)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(-20, 5000), min_size=6, max_size=30).filter(lambda c: sum(c) > 0))
def test_any_counts_give_an_interval_around_the_estimate(counts):
    fit = fit_counts(growth(len(counts)), counts, GROWTH)
    for quantity in "size", "rate", lambda size, rate: size * np.exp(10 * rate):
        estimate, low, high = fit.interval(quantity)
        assert low <= estimate <= high


def test_the_profile_is_0_at_the_estimate_and_crosses_the_cutoff_at_the_ends():
    fit = fit_wave(60)
    ends = fit.interval("M")
    profile = fit.profile("M", ends)
    assert profile.deviance == pytest.approx([0, CUTOFF, CUTOFF], abs=0.03)
    assert [p["M"] for p in profile.parameters] == pytest.approx(list(ends), rel=0.01)


def test_a_band_is_the_interval_of_each_day():
    fit = fit_wave(60)
    low, high = fit.band(wave(90), anchors=2)
    last_day = fit.interval(lambda **p: wave(90)(**p)[-1])
    assert (low[-1], high[-1]) == pytest.approx(last_day[1:], rel=0.01)


def test_the_linear_shortcut_agrees_where_the_data_bound_the_parameters():
    exact, quick = fit_wave(100), fit_wave(100, linear=True)
    assert quick.interval("M") == pytest.approx(exact.interval("M"), rel=0.02)
    assert np.array(quick.band(wave(100))) == pytest.approx(np.array(exact.band(wave(100))), 0.1)


def test_the_criterion_prefers_the_true_model_to_a_smaller_and_a_larger_one():
    def padded(M, rate, middle, tilt):
        return wave(80)(M, rate, middle) * (1 + tilt * np.cos(np.arange(80) / 5))

    counts = noisy_counts(wave(80)(1e5, 0.15, 50), seed=1)
    assert fit_wave(80).bic < fit_counts(growth(80), counts, GROWTH).bic
    assert fit_wave(80).bic < fit_counts(padded, counts, WAVE | {"tilt": (0, -1, 1)}).bic


def test_weekly_counts_give_nearly_the_daily_estimate():
    def weekly(counts):
        return counts.reshape(-1, 7).sum(axis=1)

    counts = weekly(noisy_counts(wave(98)(1e5, 0.15, 50), seed=1))
    size = fit_counts(lambda **p: weekly(wave(98)(**p)), counts, WAVE, daily=False).interval("M")
    assert size.low < 1e5 < size.high
    assert size.estimate == pytest.approx(fit_wave(98).estimate["M"], rel=0.03)


def test_the_table_has_the_columns_of_intervals_csv():
    table = fit_wave(80).table({"final size": "M"})
    assert list(table) == ["parameter", "estimate", "low", "high", "method"]
    assert table.parameter.tolist() == ["final size"]


def test_simulated_reports_keep_the_mean_and_have_the_faults_of_real_ones():
    counts = noisy_counts(np.full(7000, 500), seed=0)
    assert counts.mean() == pytest.approx(500, rel=0.02)
    assert counts.var() > 10 * counts.mean()
    assert (counts == 0).any()
    assert (counts < 0).any()
    level = np.log(noisy_counts(np.full(7000, 1e6), 0, correlation=0.7, weekday=0, faults=0))
    assert np.corrcoef(level[1:], level[:-1])[0, 1] == pytest.approx(0.7, abs=0.03)


@pytest.mark.parametrize(
    ("counts", "parameters", "error", "words"),
    [
        ([1, np.nan] * 10, GROWTH, ValueError, "finite number a day"),
        ([1] * 19, GROWTH, ValueError, "20 days for 19 counts"),
        ([0] * 20, GROWTH, FitError, "with some cases"),
        ([1] * 5, GROWTH, FitError, "6 days or more"),
        ([1] * 20, GROWTH | {"rate": (2, 0, 1)}, ValueError, "rate needs"),
        ([1] * 20, GROWTH | {"rate": (0, 0, np.inf)}, ValueError, "finite limits"),
    ],
)
def test_bad_input_is_named(counts, parameters, error, words):
    with pytest.raises(error, match=words):
        fit_counts(growth(20), counts, parameters)


def test_an_unknown_parameter_or_an_endless_quantity_is_named():
    with pytest.raises(FitError, match="inf at the best fit"):
        fit_wave(80).interval(lambda **_: np.inf)
    with pytest.raises(ValueError, match="no parameter is called 'K'"):
        fit_wave(80).interval("K")
