import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib import forecast
from epilib.forecasting import ForecastWarning
from epilib.forecasting.repair import Reports, repair
from epilib.models.sir import SIR


def totals(new, step=1):
    dates = pd.date_range("2023-01-01", periods=len(new) + 1, freq=f"{step}D")
    return pd.Series(np.cumsum([0.0, *new]), dates)


def repaired(cases):
    history = repair(Reports.of(cases))
    return history.daily, " ".join(history.notes)


def weeks(daily):
    return daily[len(daily) % 7 :].reshape(-1, 7).sum(axis=1)


@given(
    st.integers(101, 5000) | st.integers(-5000, -101),
    st.integers(1, 3),
    st.integers(1, 7),
    st.sampled_from([1, 7]),
)
def test_a_total_that_is_wrong_for_a_while_and_put_right_leaves_no_trace(error, rows, ago, step):
    cases = totals(np.full(84, 100), step)
    cases.iloc[-ago - rows : -ago] += error
    daily, notes = repaired(cases)
    assert daily == pytest.approx(100 / step)
    assert "The total falls" in notes


@pytest.mark.parametrize("wrong", [[-600, -300], [-300, -600], [-400, -500, -600]])
def test_nor_does_a_dip_that_deepens_sticks_or_recovers_in_steps(wrong):
    cases = totals(np.full(84, 100))
    cases.iloc[-9 : -9 + len(wrong)] += wrong
    assert repaired(cases)[0] == pytest.approx(100)


@pytest.mark.parametrize("rate", [-0.04, 0, 0.04])
@pytest.mark.parametrize("ago", range(2, 12))
def test_a_dip_in_noisy_reports_with_a_weekly_rhythm_hardly_moves_a_week(rate, ago):
    mean = 500 * np.exp(rate * np.arange(-84, 0)) * np.tile([1.4, 1.2, 1, 1, 1, 0.8, 0.6], 12)
    new = np.random.default_rng(ago).poisson(mean)
    cases = totals(new)
    cases.iloc[-ago] -= 3 * new[-ago]
    assert weeks(repaired(cases)[0]) == pytest.approx(weeks(new), rel=0.03)


@pytest.mark.parametrize("week", [[100] * 7, [0, 0, 0, 700, 0, 0, 0]])
def test_a_lasting_revision_takes_nothing_from_the_reports_around_it(week):
    cases = totals(np.tile(week, 12))
    cases.iloc[-11:] -= 2000
    assert weeks(repaired(cases)[0])[-4:] == pytest.approx(700)


def test_a_weekly_report_that_comes_a_week_late_is_spread_over_both_weeks():
    new = np.tile([0, 0, 0, 700, 0, 0, 0], 12)
    new[[-11, -4]] = 0, 1400
    assert weeks(repaired(totals(new))[0])[-4:] == pytest.approx(700)


@pytest.mark.parametrize(
    ("step", "shares"),
    [
        (1, [0.2]),
        (1, [0.8, 0.5, 0.2]),
        (1, [0.9, 0.8, 0.6, 0.4, 0.2, 0, 0]),
        (1, np.linspace(0.95, 0.1, 14)),
        (7, [0.5]),
        (7, [0.85, 0.6, 0.25]),
    ],
)
def test_incomplete_last_reports_are_filled_in_and_named(step, shares):
    mean = np.full(84, 400.0)
    mean[-len(shares) :] *= shares
    daily, notes = repaired(totals(np.random.default_rng(0).poisson(mean), step))
    assert weeks(daily)[-3:] == pytest.approx(2800 / step, rel=0.12)
    assert "look incomplete" in notes


def test_a_user_can_say_that_a_sudden_fall_is_real():
    cases = totals([*[400] * 50, 200, 100, 50])
    with pytest.warns(ForecastWarning, match="look incomplete"):
        filled = forecast(cases)
    assert (forecast(cases, complete=True).value < filled.value)[11::23].all()


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize(("beta", "gamma"), [(0.15, 0.1), (0.4, 0.2), (0.6, 0.33)])
def test_the_real_fall_of_a_wave_is_left_as_it_is(beta, gamma, step):
    run = SIR(beta, gamma, 1e6).simulate(1, 420)
    cases = totals(-np.diff(run.S))[::step]
    for day in range(42, 420, 7):
        known = Reports.of(cases).until(day)
        assert repair(known).daily.sum() == pytest.approx(known.totals[-1])


def test_few_real_falls_of_2020_are_taken_for_incomplete_reports(year):
    notes = []
    for cases in (year[country] for country in year.columns[year.iloc[-1] > 50_000]):
        reports, weekly = Reports.of(cases), np.diff(cases.to_numpy()[::7])
        before, week, after = weekly[:-2], weekly[1:-1], weekly[2:]
        for row in np.flatnonzero((before >= 30) & (np.maximum(week, after) < 0.8 * before)):
            notes.append(" ".join(repair(reports.until(7 * row + 14)).notes))
    assert len(notes) > 100
    assert np.mean(["look incomplete" in note for note in notes]) < 0.03
    assert np.mean(["incomplete" in note for note in notes]) < 0.1


@pytest.mark.parametrize(
    ("new", "step"),
    [
        ([0, 2, 0, 0, 7, 0, 1, 0, 0, 9, 0], 7),
        ([10, 60, 200, 300, 120, 45, 20, 0], 7),
        ([2, 1, 3, 2, 2, 4, 5, 20, 150, 1500], 7),
        ([0] * 10 + [900], 7),
        ([0] * 30 + [60] + [0] * 5, 1),
        ([0, 0, 0, 0, 0, 0, 25] * 6, 1),
    ],
)
def test_sparse_counts_true_zeros_and_sharp_surges_are_left_as_they_are(new, step):
    assert repaired(totals(new, step))[0] == pytest.approx(np.repeat(new, step) / step)


def test_a_forecast_from_monthly_rows_says_that_its_weeks_are_rough():
    cases = pd.Series(300.0 * np.arange(24), pd.date_range("2022", periods=24, freq="ME"))
    with pytest.warns(ForecastWarning, match="monthly, so the forecast's weeks are rough"):
        table = forecast(cases)
    assert table.value[11] == pytest.approx(300 * 7 / 31, rel=0.2)
