"""The regression that fits SIR to running totals."""

import numpy as np
import pytest

from epilib.inference.sir_regression import fit_sir
from epilib.models import SIR, FitError

N = 1e6


@pytest.mark.parametrize("days", [55, 70, 90])
def test_the_fit_recovers_the_parameters_and_the_state_from_the_totals(days):
    run = SIR(beta=0.3, gamma=0.1, population=N).simulate(infected=10, days=days)
    fit = fit_sir(N - run.S, gamma=0.1)
    found = fit.model.beta, fit.model.population, fit.infected, fit.recovered
    assert found == pytest.approx((0.3, N, run.I[-1], run.R[-1]), rel=0.01)
    assert fit.r_squared > 0.999


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ([1, 2, 3], "4 days of totals are needed, and there are 3"),
        (np.zeros(30), "nobody is infectious"),
        (np.exp(0.002 * np.arange(60) ** 2), "no positive K"),
    ],
)
def test_a_fit_that_fails_says_why(totals, message):
    with pytest.raises(FitError, match=message):
        fit_sir(totals, gamma=0.1)
