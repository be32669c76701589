"""The nine steps and the regularised fit, on curves whose parameters are known."""

import pickle

import numpy as np
import pytest

from epilib.datasets import pinned
from epilib.inference.regularised import fit_exponents
from epilib.models import FitError
from epilib.models.exponents import (
    RECOVERED_SETTING,
    SHIFTS,
    Exponents,
    InvalidRootsError,
    Setting,
    first_day_for,
    nine_steps,
    nine_steps_at,
    recovered_rule,
    shift_for,
)

CURVES = {
    1: Exponents(M=5e4, C=(800.0,), alpha=(0.15,)),
    2: Exponents(M=2e5, C=(3000.0, 20.0), alpha=(0.22, 0.06)),
    3: Exponents(M=2e5, C=(5000.0, 150.0, 4.0), alpha=(0.3, 0.12, 0.04)),
}
DAYS, LATER = np.arange(1, 101), np.arange(101, 161)
each_n = pytest.mark.parametrize("n", CURVES)


def parameters(curve):
    return [curve.M, *curve.C, *curve.alpha]


def test_the_curve_agrees_with_a_case_worked_by_hand():
    curve = Exponents(M=120, C=(4, 16), alpha=(np.log(2), np.log(4)))
    assert curve([0, 1, 2, 500]) == pytest.approx([120 / 21, 120 / 7, 120 / 3, 120])


@each_n
@pytest.mark.parametrize("shift", [None, 10])
def test_the_nine_steps_recover_an_exact_curve(n, shift):
    fit = nine_steps(CURVES[n](DAYS), n, shift)
    assert parameters(fit.curve) == pytest.approx(parameters(CURVES[n]), rel=1e-5)
    assert fit.misfit < 1e-10


@each_n
def test_without_its_penalty_the_regularised_fit_recovers_an_exact_curve(n):
    fit = fit_exponents(CURVES[n](DAYS), n, penalty=0)
    assert parameters(fit.curve) == pytest.approx(parameters(CURVES[n]), rel=1e-5)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_regularised_fit_forecasts_from_noisy_counts(n):
    true = CURVES[min(n, 3)]
    totals = np.random.default_rng(n).poisson(np.diff(true(DAYS), prepend=0)).cumsum()
    forecast = fit_exponents(totals, n).curve(LATER)
    np.testing.assert_allclose(forecast, true(LATER), rtol=0.05)
    assert (np.diff(forecast) > 0).all()


@pytest.mark.parametrize("fit", [nine_steps, fit_exponents])
def test_counting_in_thousands_changes_only_the_final_size(fit):
    totals = CURVES[2](DAYS)
    M, *shape = parameters(fit(totals).curve)
    assert parameters(fit(totals / 1000).curve) == pytest.approx([M / 1000, *shape], rel=1e-4)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Exponents(-1, (1,), (0.1,)), "^M must be"),
        (lambda: Exponents(1, (1, 1), (0.1, -0.1)), r"^alpha\[1\] must be"),
        (lambda: Exponents(1, (1, 2), (0.1,)), "one finite number for each exponent"),
        (lambda: nine_steps(DAYS, n=0), "^n must be"),
        (lambda: nine_steps(DAYS, shift=0), "^shift must be"),
        (lambda: fit_exponents(DAYS, penalty=-1), "^penalty must be"),
    ],
)
def test_an_impossible_parameter_is_refused_by_name(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@pytest.mark.parametrize("fit", [nine_steps, fit_exponents])
@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ([1, 2, 3], "6 days of totals are needed"),
        (np.arange(30), "start the fit at the first case"),
        (np.full(30, 5), "do not grow"),
    ],
)
def test_totals_that_cannot_be_fitted_are_refused(fit, totals, message):
    with pytest.raises(FitError, match=message):
        fit(totals)


RUNAWAY = 1 / (np.exp(-0.05 * DAYS) - 0.005)
SWINGING = 1 / (1 + np.exp(-0.03 * DAYS) * np.cos(0.05 * DAYS))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: nine_steps(DAYS, n=2, shift=49), "leaves 2 rows for 3 unknowns in step 3"),
        (lambda: nine_steps(SWINGING, n=2), "roots of step 4"),
        (lambda: nine_steps(RUNAWAY, n=1), "step 7 gives a negative final size"),
        (lambda: fit_exponents(RUNAWAY, n=1), "no sign of levelling off"),
    ],
)
def test_a_fit_that_fails_says_at_which_step(attempt, message):
    with pytest.raises(FitError, match=message):
        attempt()


def test_invalid_roots_come_with_their_error_which_survives_pickling():
    with pytest.raises(InvalidRootsError) as caught:
        nine_steps(SWINGING, shift=10)
    roots = pickle.loads(pickle.dumps(caught.value)).roots
    assert np.abs(roots) == pytest.approx(np.exp(-0.03 * 10))
    assert np.abs(np.angle(roots)) == pytest.approx(0.05 * 10)


def test_the_recovered_setting_and_its_rule_give_what_the_paper_prints():
    totals = pinned.country("Belarus")[:"2020-06-12"]
    printed = [71_721, 0.17, 0.0485]
    curve = nine_steps_at(totals, RECOVERED_SETTING).curve
    assert [curve.M, *curve.alpha] == pytest.approx(printed, rel=0.002)
    assert recovered_rule(totals) == Setting(days=51, shift=14)


@each_n
@pytest.mark.parametrize("choice", [*SHIFTS, 40])
def test_a_chosen_shift_leaves_step_3_every_day(n, choice):
    for days in range(n + 1, 200):
        shift = shift_for(choice, days, n)
        rows = days - n * shift
        assert 1 <= shift <= rows


def test_the_first_day_is_the_first_at_the_level_even_if_the_total_falls_back():
    assert first_day_for("100 cases", [0, 99, 100, 90, 120]) == 2
    assert first_day_for("15% of the total", [0, 14, 16, 100]) == 2
    assert first_day_for(500, [1, 2, 3]) == 3


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: shift_for("longest", 50), "one of .*largest"),
        (lambda: first_day_for("10 cases", DAYS), "one of .*100 cases"),
        (lambda: nine_steps_at(DAYS[:30], RECOVERED_SETTING), "50 days of totals are needed"),
        (lambda: nine_steps_at(DAYS, Setting(days=0, shift=5)), "^days must be"),
    ],
)
def test_an_impossible_choice_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
