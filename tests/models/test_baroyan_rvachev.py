"""Baroyan–Rvachev against a case worked by hand, and against the models that it contains."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epilib.models.baroyan_rvachev import BaroyanRvachev
from epilib.models.delay import Delay

CITY = BaroyanRvachev(lam=0.5, rho=1e6, alpha=0.6)


def test_three_days_agree_with_a_case_worked_by_hand():
    # New cases are 0.01 x (y · g): 0.5 · (4 + 1), then 0.475 · (2.5 + 2), then 0.453625 · 3.3875.
    infected = BaroyanRvachev(lam=1, rho=100, alpha=0.5).discrete([4, 2], [1, 0.5], days=3)
    assert np.diff(infected, prepend=0) == pytest.approx([0, 2.5, 2.1375, 1.5366546875])


def test_the_susceptibles_agree_with_the_same_case():
    x, _ = BaroyanRvachev(lam=1, rho=100, alpha=0.5).day_by_day([4, 2], [1, 0.5], days=2)
    assert x == pytest.approx([50, 47.5, 45.3625])


def test_with_a_flat_profile_the_discrete_model_is_the_delay_model():
    a = np.array([40.0, 30, 20, 10, 5, 5, 1])
    totals = np.r_[0, a[::-1].cumsum()]
    delay = Delay(a=CITY.lam / CITY.rho, K=CITY.alpha * CITY.rho + a.sum(), lag=7)
    infected = CITY.discrete(a, np.ones(7), days=100)
    np.testing.assert_allclose(infected[1:], delay.extend(totals, 100) - a.sum(), rtol=1e-10)


def test_nobody_is_infected_twice_and_the_arguments_are_left_alone():
    a, g = np.array([10.0, 5, 0, 0, 0]), np.array([0, 2, 3, 2, 1.0])
    infected = CITY.discrete(a, g, days=200)
    assert (np.diff(infected) >= 0).all()
    assert 0.5 < infected[-1] / (CITY.alpha * CITY.rho) < 1
    assert a.tolist() == [10, 5, 0, 0, 0]


def test_the_continuous_model_obeys_the_final_size_relation():
    # ln(x₀/x∞) = (λ/ρ) (infected ∫g + ∫∫ a(s) g(s + t)), and here the integrals are 5 and 100/6 a.
    infected = CITY.continuous(lambda t: 20 + 0 * t, lambda t: 1 - t / 10, 10, 250, 8)[-1]
    x0 = CITY.alpha * CITY.rho
    exposure = CITY.lam / CITY.rho * (5 * infected + 20 * 100 / 6)
    assert np.log(x0 / (x0 - infected)) == pytest.approx(exposure, rel=1e-5)


def test_with_an_exponential_profile_the_continuous_model_tends_to_sir_at_second_order():
    city, gamma = BaroyanRvachev(lam=1.5, rho=1e6, alpha=0.6), 0.5

    def sir(t, state):
        new = city.lam / city.rho * state[0] * state[1]
        return -new, new - gamma * state[1]

    S = solve_ivp(sir, (0, 40), [6e5, 100 / gamma], "DOP853", range(41), rtol=1e-11).y[0]
    profiles = (lambda t: np.full_like(t, 100)), (lambda t: np.exp(-gamma * t))
    coarse, fine = (
        np.abs(city.continuous(*profiles, 50, 40, n) - (6e5 - S)).max() for n in (8, 16)
    )
    assert fine < 1e-3 * 6e5
    assert coarse / fine == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize(("name", "value"), [("lam", 0), ("rho", -5), ("alpha", 1.5)])
def test_an_impossible_parameter_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        BaroyanRvachev(**{"lam": 1, "rho": 100, "alpha": 0.5, name: value})


@pytest.mark.parametrize(
    ("a", "g", "message"),
    [
        ([1, 2], [1], "one value for every age"),
        ([], [], "one value for every age"),
        ([1, -2], [1, 1], "finite, and 0 or more"),
        ([1, 2], [1, np.nan], "finite, and 0 or more"),
    ],
)
def test_an_impossible_profile_is_refused(a, g, message):
    with pytest.raises(ValueError, match=message):
        CITY.discrete(a, g, days=5)
