"""A β that changes with time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from epilib.models.seihdr import AS_RUN
from epilib.models.sir import SIR
from epilib.models.transmission import Steps

ITALY = AS_RUN["Italy"]


def test_nine_tenths_of_a_change_happen_within_its_duration():
    beta = Steps((0.3, 0.1), (20,), duration=8)
    assert [beta(t) for t in (-99, 16, 20, 24, 99)] == pytest.approx([0.3, 0.29, 0.2, 0.11, 0.1])


@given(st.lists(st.floats(0, 2), min_size=3, max_size=3), st.floats(0, 30), st.floats(-50, 100))
def test_steps_stay_between_their_levels(levels, gap, t):
    assert min(levels) - 1e-12 <= Steps(tuple(levels), (10, 10 + gap))(t) <= max(levels) + 1e-12


@pytest.mark.parametrize(
    ("levels", "days", "cause"),
    [((1,), (5,), "one level more"), ((1, 2, 3), (9, 5), "in order"), ((1, -1), (5,), "0 or more")],
)
def test_impossible_steps_are_refused(levels, days, cause):
    with pytest.raises(ValueError, match=cause):
        Steps(levels, days)


def test_with_everyone_susceptible_the_ill_grow_by_the_integral_of_beta_less_gamma():
    beta = Steps((0.3, 0.02, 0.15), (15, 40))
    run = SIR(beta, 0.1, 1e12).simulate(100, 60)
    assert run.I[-1] == pytest.approx(100 * np.exp(quad(beta, 0, 60)[0] - 0.1 * 60), rel=1e-5)


def test_a_burst_of_two_days_in_a_quiet_year_is_not_stepped_over():
    run = SIR(lambda t: 0.5 * (200 <= t < 202), 0, 1e12).simulate(100, 365)
    assert run.I[-1] == pytest.approx(100 * np.e, rel=1e-4)


def test_seihdr_with_a_sudden_change_is_two_constant_runs_end_to_end():
    before = ITALY.simulate(30, E=1000)
    state = {group: values[-1] for group, values in before._asdict().items() if group != "S"}
    after = replace(ITALY, beta_I=0.05, beta_H=0).simulate(40, **state)
    changing = replace(
        ITALY, beta_I=lambda t: 0.393 if t < 30 else 0.05, beta_H=lambda t: 0.057 * (t < 30)
    )
    np.testing.assert_allclose(changing.simulate(70, E=1000).D[30:], after.D, rtol=1e-6)
    assert changing.reproduction_number(0) == ITALY.reproduction_number()
    assert changing.reproduction_number(50) < 1


def test_a_function_that_turns_negative_is_named_with_its_day():
    with pytest.raises(ValueError, match="β.t. must be .* on day"):
        SIR(lambda t: 0.2 - t / 100, 0.1, 1e6).simulate(10, 50)


def test_from_the_reports_without_transmission_the_exposed_become_the_last_cases():
    model = replace(ITALY, beta_I=0, beta_H=0, mu=0)
    cases, dead = model.from_reports(400, daily=100, cases=5000, dead=50)
    assert (cases[0], dead[0]) == (5000, 50)
    assert cases[-1] == pytest.approx(5000 + 100 / model.alpha, rel=1e-3)


def test_a_run_that_the_solver_cannot_follow_is_an_error_and_no_result():
    flickering = replace(ITALY, beta_I=lambda t: 1 + np.sin(1e6 * t))
    with pytest.raises(ValueError, match="the solver failed"):
        flickering.simulate(10, I=1e5)
