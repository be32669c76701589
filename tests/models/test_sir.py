"""SIR against its closed forms."""

import numpy as np
import pytest
from scipy.special import lambertw

from epilib.models.sir import SIR

N = 1e6


@pytest.mark.parametrize("R0", [0.5, 1.3, 2, 6])
def test_the_epidemic_ends_where_the_final_size_relation_says(R0):
    run = SIR(beta=0.2 * R0, gamma=0.2, population=N).simulate(infected=100, days=1000)
    left = -N / R0 * lambertw(-R0 * (1 - 100 / N) * np.exp(-R0)).real
    assert N - run.S[-1] == pytest.approx(N - left, rel=1e-6)


def test_the_population_and_the_invariant_stay_constant():
    S, I, R = SIR(beta=0.3, gamma=0.1, population=N).simulate(50, days=200, recovered=1000)
    assert (S[0], I[0], R[0], len(S)) == (N - 1050, 50, 1000, 201)
    np.testing.assert_allclose(S + I + R, N, rtol=1e-10)
    np.testing.assert_allclose(S + I - N / 3 * np.log(S / S[0]), N - 1000, rtol=1e-8)


def test_without_recovery_the_curve_is_logistic():
    run = SIR(beta=0.3, gamma=0, population=N).simulate(infected=10, days=80)
    logistic = N / (1 + (N / 10 - 1) * np.exp(-0.3 * np.arange(81)))
    np.testing.assert_allclose(run.I, logistic, rtol=1e-7)


def test_without_transmission_the_infected_decay_exponentially():
    run = SIR(beta=0, gamma=0.1, population=N).simulate(infected=1000, days=50)
    np.testing.assert_allclose(run.I, 1000 * np.exp(-0.1 * np.arange(51)), rtol=1e-7)


@pytest.mark.parametrize(
    ("name", "value"), [("beta", -0.1), ("beta", np.nan), ("gamma", np.inf), ("population", 0)]
)
def test_an_impossible_parameter_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        SIR(**{"beta": 0.3, "gamma": 0.1, "population": N, name: value})


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"infected": -1, "days": 5}, "infected must be"),
        ({"infected": 1, "days": 0}, "days must be a whole number"),
        ({"infected": 1, "days": 2.5}, "days must be a whole number"),
        ({"infected": N, "recovered": 1, "days": 5}, "must not exceed the population"),
    ],
)
def test_an_impossible_start_is_refused(start, message):
    with pytest.raises(ValueError, match=message):
        SIR(beta=0.3, gamma=0.1, population=N).simulate(**start)
