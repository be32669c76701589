"""SEIHDR against conservation, a second solver and its own limits."""

from dataclasses import replace

import numpy as np
import pytest

from epilib.models.seihdr import SEIHDR

# No two values are equal, so that a swap of two shows.
MODEL = SEIHDR(
    beta_I=0.6,
    beta_H=0.08,
    alpha=0.19,
    gamma_H=0.25,
    gamma_I=0.11,
    gamma_D=0.07,
    gamma_IH=0.09,
    gamma_DH=0.13,
    theta_1=0.55,
    delta_1=0.04,
    delta_2=0.03,
    mu=0.001,
    k=0.1,
    N=1e6,
)
CLOSED = replace(MODEL, mu=0, k=0)


def change_by_flows(p, state):
    """The model as a list of arrows, each of which moves people from one group to another."""
    S, E, I, H, D, R = state
    arrows = [
        ("S", "E", S * (p.beta_I * I + p.beta_H * H) / p.N),
        ("E", "I", p.alpha * E),
        ("I", "H", p.theta_1 * p.gamma_H * I),
        ("I", "D", (1 - p.theta_1) * p.delta_1 * p.gamma_D * I),
        ("I", "R", (1 - p.theta_1) * (1 - p.delta_1) * p.gamma_I * I),
        ("H", "D", p.delta_2 * p.gamma_DH * H),
        ("H", "R", (1 - p.delta_2) * p.gamma_IH * H),
    ]
    for group, people in zip("SEIHR", (S, E, I, H, R), strict=True):  # a birth for each death
        arrows += [(group, "S", (1 - p.k) * p.mu * people), (group, "R", p.k * p.mu * people)]
    change = dict.fromkeys("SEIHDR", 0.0)
    for source, target, flow in arrows:
        change[source] -= flow
        change[target] += flow
    return np.array(list(change.values()))


def test_the_groups_sum_to_the_population_and_none_is_negative():
    run = MODEL.simulate(300, E=50, I=20, H=5, D=1, R=3)
    assert [group[0] for group in run] == [1e6 - 79, 50, 20, 5, 1, 3]
    np.testing.assert_allclose(sum(run), MODEL.N, rtol=1e-10)
    assert np.min(run) >= 0
    assert (np.diff(run.D) > 0).all()


def test_classical_runge_kutta_on_the_flow_diagram_gives_the_same_run():
    states, h = [np.array([1e6 - 70, 50, 20, 0, 0, 0])], 1 / 8
    for _ in range(120 * 8):
        k1 = change_by_flows(MODEL, states[-1])
        k2 = change_by_flows(MODEL, states[-1] + h / 2 * k1)
        k3 = change_by_flows(MODEL, states[-1] + h / 2 * k2)
        k4 = change_by_flows(MODEL, states[-1] + h * k3)
        states.append(states[-1] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    run = MODEL.simulate(120, E=50, I=20)
    np.testing.assert_allclose(np.transpose(run), states[::8], rtol=1e-5, atol=1e-5)


def test_the_reproduction_number_gives_the_final_size():
    S = CLOSED.simulate(1000, E=100).S
    expected = CLOSED.reproduction_number() * (1 - S[-1] / CLOSED.N)
    assert np.log(S[0] / S[-1]) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("R0", [0.99, 1.01])
def test_with_births_and_immunity_an_outbreak_grows_only_above_one(R0):
    scale = R0 / MODEL.reproduction_number()
    model = replace(MODEL, beta_I=scale * MODEL.beta_I, beta_H=scale * MODEL.beta_H)
    I = model.simulate(200, I=1, R=model.k * model.N).I
    assert (I[200] > I[150]) == (R0 > 1)


def test_the_shares_are_what_becomes_of_a_cohort():
    cohort = replace(CLOSED, beta_I=0, beta_H=0)
    hospital, dead = cohort.shares()
    assert cohort.simulate(400, I=1000).D[-1] == pytest.approx(1000 * dead, rel=1e-6)
    never_discharged = replace(cohort, gamma_IH=1e-12, gamma_DH=0)
    assert never_discharged.simulate(400, I=1000).H[-1] == pytest.approx(1000 * hospital, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "value"),
    [("beta_H", -1), ("alpha", np.nan), ("theta_1", 65), ("delta_2", 1.1), ("k", 2), ("N", 0)],
)
def test_an_impossible_parameter_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        replace(MODEL, **{name: value})


@pytest.mark.parametrize(
    ("start", "message"),
    [({"H": -1}, "H must be"), ({"E": 6e5, "R": 6e5}, "must not exceed the population")],
)
def test_an_impossible_start_is_refused(start, message):
    with pytest.raises(ValueError, match=message):
        MODEL.simulate(10, **start)


@pytest.mark.parametrize(
    ("group", "rates"), [("I", ["gamma_H", "gamma_I", "gamma_D"]), ("H", ["gamma_IH", "gamma_DH"])]
)
def test_a_group_that_nobody_leaves_is_refused(group, rates):
    with pytest.raises(ValueError, match=f"nobody leaves {group}"):
        replace(CLOSED, **dict.fromkeys(rates, 0))
