"""The logistic and Richards curves against their differential equation, and their fits."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epilib.inference.classic_curves import fit_logistic, fit_richards
from epilib.models import FitError
from epilib.models.richards import Richards

DAYS = np.arange(1, 91)


@pytest.mark.parametrize("xi", [0.4, 1, 3])
def test_the_curve_solves_the_richards_equation(xi):
    def slope(t, X):
        return 0.12 * xi * X * (1 - (X / 1e5) ** (1 / xi))

    solved = solve_ivp(slope, (0, 90), [1e5 / 41**xi], "DOP853", DAYS, rtol=1e-11, atol=0).y[0]
    np.testing.assert_allclose(Richards(K=1e5, C=40, alpha=0.12, xi=xi)(DAYS), solved, rtol=1e-8)


@pytest.mark.parametrize(
    ("fit", "xi"), [(fit_logistic, 1), (fit_richards, 0.4), (fit_richards, 1), (fit_richards, 3)]
)
def test_without_the_penalty_a_fit_recovers_an_exact_curve(fit, xi):
    true = Richards(K=1e5, C=200, alpha=0.12, xi=xi)
    found = fit(true(DAYS), penalty=0)
    assert astuple(found.curve) == pytest.approx(astuple(true), rel=1e-6)
    assert found.misfit < 1e-9


def test_the_penalty_barely_moves_a_final_size_that_the_data_settle():
    totals = Richards(K=1e5, C=200, alpha=0.12, xi=3)(DAYS)
    assert pytest.approx(1e5, rel=1e-3) == fit_richards(totals).curve.K


def test_the_logistic_fit_keeps_its_shape_and_reports_its_misfit():
    totals = Richards(K=1e5, C=20, alpha=0.08, xi=4)(DAYS)
    curve, misfit = fit_logistic(totals)
    assert curve.xi == 1
    assert misfit == pytest.approx(np.sqrt(np.mean((curve(DAYS) - totals) ** 2)) / totals[-1])
    assert misfit > 10 * fit_richards(totals).misfit


@pytest.mark.parametrize("fit", [fit_logistic, fit_richards])
def test_pure_growth_is_followed_and_still_gets_a_finite_final_size(fit):
    totals = 10 * np.exp(0.1 * DAYS[:40])
    curve = fit(totals).curve
    np.testing.assert_allclose(curve(DAYS[20:40]), totals[20:], rtol=0.02)
    assert totals[-1] < curve.K < 1e4 * totals[-1]


@pytest.mark.parametrize("name", ["K", "C", "alpha", "xi"])
def test_an_impossible_parameter_is_refused_by_name(name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        Richards(**{"K": 1, "C": 1, "alpha": 1, name: 0})


@pytest.mark.parametrize("fit", [fit_logistic, fit_richards])
@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ([1, 2, 3], "6 days of totals are needed"),
        (np.zeros(20), "do not grow"),
        (np.r_[np.zeros(300), np.ones(20)], "do not look like one wave"),
    ],
)
def test_a_fit_that_fails_says_why(fit, totals, message):
    with pytest.raises(FitError, match=message):
        fit(totals)
