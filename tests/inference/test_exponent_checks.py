"""The fits and the scoring behind notebook 05's verdicts, on curves that are known exactly."""

import math

import numpy as np
import pytest

from epilib.inference.classic_curves import fit_logistic
from epilib.inference.exponent_checks import (
    fit_newest_share,
    fit_weights,
    nine_steps_by_shift,
    score_forecast,
)
from epilib.models import Exponents, FitError, Richards, nine_steps
from epilib.models.exponents import newest_share

TWO = Exponents(M=2e5, C=(3000.0, 20.0), alpha=(0.22, 0.06))
THREE = Exponents(M=2e5, C=(5000.0, 150.0, 4.0), alpha=(0.3, 0.12, 0.04))
DAYS = np.arange(1, 101)


@pytest.mark.parametrize("curve", [TWO, THREE])
def test_the_weights_of_an_exact_curve_are_recovered(curve):
    assert pytest.approx(curve.C, rel=1e-5) == fit_weights(curve(DAYS), curve.M, curve.alpha).C


@pytest.mark.parametrize("m", [1, 5, 14])
def test_the_newest_share_of_geometric_growth_has_its_closed_form(m):
    W = newest_share(1.1**DAYS, m)
    assert len(W) == len(DAYS) - m
    np.testing.assert_allclose(W, (1 - 1 / 1.1) / (1 - 1.1**-m))


def test_the_newest_share_of_three_exponents_needs_three_to_match_it():
    W = newest_share(THREE(DAYS), m=7)
    assert np.abs(fit_newest_share(W, m=7, n=3) - W).max() < 1e-6
    assert np.abs(fit_newest_share(W, m=7, n=2) - W).max() > 1e-3


@pytest.mark.parametrize(
    ("method", "curve"), [(nine_steps, TWO), (fit_logistic, Richards(2e5, 500, 0.12))]
)
def test_an_exact_forecast_is_read_on_the_right_day(method, curve):
    score = score_forecast(method, curve(DAYS[:70]), known=curve(70), reported=curve(80), ahead=10)
    assert score["final_size"] == pytest.approx(2e5, rel=1e-4)
    assert score["added"] < 0.1  # a day early or late would miss by over 4%


def test_the_two_errors_measure_one_miss_against_the_total_and_the_cases_added():
    reported = TWO(128) + 1000
    score = score_forecast(
        nine_steps, TWO(DAYS), known=reported - 4000, reported=reported, ahead=28
    )
    assert score["total"] == pytest.approx(100 * 1000 / reported)
    assert score["added"] == pytest.approx(25)


@pytest.mark.parametrize(("known", "usable"), [(199_000, True), (201_000, False)])
def test_a_fit_is_usable_only_if_it_ends_above_the_reported_total(known, usable):
    score = score_forecast(nine_steps, TWO(DAYS), known=known, reported=3e5, ahead=28)
    assert (score["valid"], score["usable"]) == (True, usable)


def test_a_failed_fit_is_an_infinite_error():
    score = score_forecast(nine_steps, np.full(30, 5.0), known=5, reported=9, ahead=28)
    assert math.isnan(score.pop("final_size"))
    assert score == {"valid": False, "usable": False, "total": math.inf, "added": math.inf}


def one_at_a_time(totals, shift):
    try:
        curve = nine_steps(totals, shift=shift).curve
    except FitError:
        return [math.nan] * 3
    return [curve.M, *sorted(curve.alpha)]


@pytest.mark.parametrize("seed", range(12))
def test_many_shifts_at_once_give_the_fits_and_failures_of_the_nine_steps(seed):
    rng = np.random.default_rng(seed)
    totals = np.cumsum(rng.poisson(np.diff(TWO(DAYS), prepend=0)))[3 * seed : 50 + 2 * seed]
    shifts = range(1, 30)
    expected = [one_at_a_time(totals, shift) for shift in shifts]
    np.testing.assert_allclose(nine_steps_by_shift(totals, shifts), expected, rtol=1e-6)


def test_shifts_that_all_fail_give_only_missing_numbers():
    assert np.isnan(nine_steps_by_shift(TWO(DAYS), [49, 200])).all()
