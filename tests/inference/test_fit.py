import pickle
import re
import subprocess
import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epilib
from epilib.datasets import pinned
from epilib.inference.noise import noisy_counts
from epilib.inference.one_wave import (
    NoFinalSizeError,
    PeakNotPassedError,
    PoorFitError,
    SeveralWavesError,
    TooFewReportsError,
)
from epilib.inference.series import SeriesWarning
from epilib.models import SIR, Delay, Exponents, FitError, Richards, fit_delay, smooth
from epilib.models.exponents import InvalidRootsError
from epilib.models.seihdr import AS_RUN

COUNTRIES = pinned.johns_hopkins()
DAYS = np.arange(400)
LOGISTIC = Richards(1e6, np.exp(0.12 * 60), 0.12)(DAYS)

# For each model: exact totals, the settings, and the parameters that they must give back.
EXACT = {
    "logistic": (LOGISTIC, {}, {"K": 1e6, "alpha": 0.12}),
    "richards": (Richards(1e6, 20, 0.07, 3)(DAYS), {}, {"K": 1e6, "alpha": 0.07, "xi": 3}),
    "exponents": (
        Exponents(1e6, (3000, 12), (0.2, 0.05))(DAYS),
        {},
        {"M": 1e6, "alpha_1": 0.2, "alpha_2": 0.05},
    ),
    "delay": (
        Delay(2.5e-7, 1e6, 7).extend(np.arange(8.0), 400),
        {"lag": 7},
        {"a": 2.5e-7, "K": 1e6},
    ),
    "sir": (
        1e6 - SIR(0.3, 0.1, 1e6).simulate(10, 400).S,
        {"population": 1e6, "gamma": 0.1},
        {"beta": 0.3, "effective_population": 1e6},
    ),
    "seihdr": (
        replace(AS_RUN["Italy"], N=1e6, alpha=0.3, mu=0).from_reports(400, 10, 200, 0)[0],
        {"population": 6e7, "alpha": 0.3, "mu": 0},
        {"beta_I": 0.393, "effective_population": 1e6},
    ),
}


def dated(totals, step=1):
    index = pd.date_range("2031-01-05", periods=len(totals))
    return pd.Series(np.round(totals), index).iloc[::step]


def noisy(totals, seed=0, step=1):
    return dated(np.append(0, noisy_counts(np.diff(totals), seed)).cumsum(), step)


def final_size(*arguments, **options):
    return epilib.fit(*arguments, **options).parameters.loc["final_size"]


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("model", EXACT)
def test_an_exact_wave_gives_back_its_parameters_and_its_future(model, step):
    totals, given, truth = EXACT[model]
    everything = dated(totals)
    end = everything.diff().idxmax() + pd.Timedelta(days=28)
    wave = epilib.fit(dated(totals, step), model, end=end, **given)
    table = wave.parameters
    assert list(table) == ["estimate", "low", "high"]
    assert table.estimate[list(truth)].to_dict() == pytest.approx(truth, rel=0.03)
    assert table.estimate["final_size"] == pytest.approx(totals[-1], rel=0.003)
    assert ((table.low <= table.estimate) & (table.estimate <= table.high)).all()
    ahead = wave.predict(28)
    assert ahead.index.equals(pd.date_range(wave.end, periods=29)[1:])
    last = everything[wave.end]
    assert (ahead - last).tolist() == pytest.approx(list(everything[ahead.index] - last), rel=0.03)


def test_the_curve_can_be_rebuilt_from_the_table_with_t_1_on_the_start_date():
    cases = dated(LOGISTIC[:90])
    wave = epilib.fit(cases, "logistic")
    curve = Richards(*wave.parameters.estimate[["K", "C", "alpha"]])
    assert curve(1) == pytest.approx(cases[wave.start], rel=0.002)


def test_intervals_of_the_final_size_hold_the_total_that_is_reported_in_the_end():
    held = []
    for seed in range(30):
        cases = noisy(LOGISTIC[:200] / 500, seed)
        _, low, high = final_size(cases[:100], "logistic")
        held.append(low <= cases.iloc[-1] <= high)
        assert high - low < 0.05 * cases.iloc[-1]
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize("model", ["delay", "exponents", "richards"])
@pytest.mark.parametrize("name", ["Flu1918", "SARS2003"])
def test_weekly_counts_of_real_outbreaks_give_their_size_four_weeks_after_the_peak(name, model):
    weekly = pinned.diseases("short_outbreaks")[name].iloc[::7, 0]
    end = weekly.diff().idxmax() + pd.Timedelta(weeks=4)
    assert final_size(weekly, model, end=end).estimate == pytest.approx(weekly.iloc[-1], rel=0.15)


def test_new_cases_give_the_same_fit_as_their_totals():
    totals = noisy(LOGISTIC[:99], step=7)
    from_new = epilib.fit(totals.diff().dropna(), "richards", cumulative=False)
    pd.testing.assert_frame_equal(from_new.parameters, epilib.fit(totals, "richards").parameters)


def test_new_cases_that_are_passed_as_totals_are_not_fitted_in_silence():
    with pytest.warns(SeriesWarning), pytest.raises(FitError):
        epilib.fit(noisy(LOGISTIC[:150]).diff().dropna().iloc[40:], "logistic")


@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize("model", ["delay", "exponents", "richards"])
def test_cases_of_earlier_waves_only_add_to_the_final_size(model, method):
    cases = dated(EXACT["exponents"][0][:80])
    alone = final_size(cases - cases.iloc[0], model, method=method).estimate
    later = final_size(cases - cases.iloc[0] + 5e6, model, method=method).estimate
    assert later - 5e6 == pytest.approx(alone, rel=0.002)


def test_a_long_background_before_the_wave_is_left_out():
    new = np.concatenate([np.full(300, 300), 300 + np.diff(LOGISTIC[:90])])
    cases = dated(new.cumsum(), step=7)
    wave = epilib.fit(cases, "logistic")
    assert wave.start > cases.index[0] + pd.Timedelta(days=300)
    assert wave.parameters.estimate["alpha"] == pytest.approx(0.12, rel=0.1)


def test_missing_rows_are_no_missing_cases():
    cases = dated(LOGISTIC[:90])
    on_weekdays = cases[cases.index.day_of_week < 5]
    assert final_size(on_weekdays, "logistic").estimate == pytest.approx(1e6, rel=0.001)


def test_nothing_after_the_end_is_used():
    italy = COUNTRIES["Italy"]
    for method in "likelihood", "paper":
        whole = epilib.fit(italy, "delay", method=method, end="2020-04")
        cut = epilib.fit(italy[:"2020-04-30"], "delay", method=method)
        pd.testing.assert_frame_equal(whole.parameters, cut.parameters)


def test_the_nine_steps_give_the_numbers_that_their_paper_prints():
    wave = epilib.fit(COUNTRIES["Belarus"], "exponents", method="paper", end="2020-06-12")
    printed = {"M": 71_721, "alpha_1": 0.17, "alpha_2": 0.0485, "final_size": 71_721}
    assert wave.parameters.estimate[list(printed)].to_dict() == pytest.approx(printed, rel=0.01)
    assert wave.parameters[["low", "high"]].isna().all(axis=None)


def test_the_delay_papers_method_is_the_regression_at_the_recovered_setting():
    known = COUNTRIES["Italy"][:"2020-05-01"]
    smoothed = smooth(known)
    expected = fit_delay(smoothed, lag=7, window=5, K=6e7).model.extend(smoothed, 30)
    wave = epilib.fit(known, "delay", method="paper", population=6e7)
    assert wave.predict(30).tolist() == pytest.approx(list(expected))


def test_the_sir_papers_method_is_its_formula_for_beta():
    known = COUNTRIES["Italy"][:"2020-05-01"]
    ill = known.iloc[-1]
    beta = (ill - known.iloc[-8]) / 7 / ill
    table = epilib.fit(known, "sir", method="paper", population=1e10).parameters
    assert table.estimate["beta"] == pytest.approx(beta, rel=1e-3)
    assert table.estimate["final_size"] == pytest.approx(ill / (1 - 14 * beta), rel=1e-3)


@pytest.mark.parametrize("model", ["delay", "exponents", "logistic", "richards"])
def test_a_papers_procedure_does_not_take_weeks_for_days(model):
    totals = EXACT["logistic" if model == "logistic" else "exponents"][0][:85]
    weekly = final_size(dated(totals, step=7), model, method="paper").estimate
    assert weekly == pytest.approx(final_size(dated(totals), model, method="paper").estimate, 0.03)


@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize("step", [1, 7])
def test_several_waves_are_refused_with_dates_that_isolate_each(step, method):
    cases = noisy(LOGISTIC[:230] + 2 * np.pad(LOGISTIC, (110, 0))[:230], step=step)
    with pytest.raises(SeveralWavesError) as refusal:
        epilib.fit(cases, "richards", method=method)
    for (start, end), size in zip(refusal.value.spans, [1e6, 3e6], strict=True):
        assert f'start="{start:%Y-%m-%d}", end="{end:%Y-%m-%d}"' in str(refusal.value)
        found = final_size(cases, "richards", method=method, start=start, end=end)
        assert found.estimate == pytest.approx(size, rel=0.15)


def test_two_equal_waves_and_a_small_wave_before_a_large_one_are_several():
    twins = dated(np.tile(np.diff(LOGISTIC[:127]).round(), 2).cumsum())
    for cases in twins, COUNTRIES["Italy"][:"2020-12-31"]:
        with pytest.raises(SeveralWavesError) as refusal:
            epilib.fit(cases, "delay")
        assert len(refusal.value.spans) == 2


@pytest.mark.parametrize("factor", [0, 4])
def test_one_week_of_missing_reports_or_of_backlog_makes_no_second_wave(factor):
    weekly = dated(LOGISTIC[:127], step=7).diff().dropna()
    weekly.iloc[10] *= factor
    found = final_size(weekly, "logistic", cumulative=False)
    assert found.estimate == pytest.approx(weekly.sum(), rel=0.01)


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("seed", range(5))
def test_a_wave_that_is_still_rising_is_refused(seed, step):
    cases = noisy(LOGISTIC[:57], seed, step)
    with pytest.raises(PeakNotPassedError) as refusal:
        epilib.fit(cases, "exponents")
    assert refusal.value.end == cases.index[-1]


@pytest.mark.parametrize("last_week", [0, 500])
def test_one_low_week_does_not_make_a_peak(last_week):
    weekly = pd.Series([10, 22, 38, 85, 150, 330, 600, last_week])
    weekly.index = pd.date_range("2031-01-05", periods=8, freq="7D")
    with pytest.raises(PeakNotPassedError):
        epilib.fit(weekly, "richards", cumulative=False)


def test_the_susceptibles_are_never_fewer_than_the_cases_nor_more_than_the_population():
    table = epilib.fit(COUNTRIES["China"], "delay", end="2020-03-10", population=1e5).parameters
    assert COUNTRIES["China"]["2020-03-10"] <= table.low["K"] < table.high["K"] == 1e5


def test_the_delay_model_can_follow_the_last_days_alone():
    italy = COUNTRIES["Italy"]
    wave = epilib.fit(italy, "delay", end="2020-05-01", lag=7, window=28)
    assert wave.start == pd.Timestamp("2020-04-04")
    assert wave.predict(28).iloc[-1] == pytest.approx(italy["2020-05-29"], rel=0.05)


@pytest.mark.parametrize("window", [5, 7, 21])
def test_a_window_of_too_few_weekly_rows_is_refused(window):
    with pytest.raises(TooFewReportsError):
        epilib.fit(dated(LOGISTIC[:99], step=7), "delay", window=window)


def test_a_plateau_has_a_wide_interval():
    estimate, low, high = final_size(COUNTRIES["Poland"], "delay", end="2020-05-31")
    assert 23_786 < low < estimate < high
    assert high > 1.5 * low


def test_a_model_that_is_too_slow_for_the_disease_is_refused():
    influenza = dated(Richards(1e4, np.exp(0.9 * 20), 0.9)(DAYS[:60]))
    with pytest.raises(PoorFitError) as refusal:
        epilib.fit(influenza, "seihdr", population=1e6, alpha=0.02)
    assert refusal.value.misplaced > 1 / 3


def test_a_procedure_that_does_not_end_the_wave_says_so():
    rising_again = np.append(np.diff(LOGISTIC[:100]), 1200 * 1.05 ** np.arange(14)).cumsum()
    with pytest.raises(NoFinalSizeError):
        epilib.fit(dated(rising_again), "delay", method="paper")
    with pytest.raises(InvalidRootsError):
        epilib.fit(COUNTRIES["Portugal"], "exponents", method="paper", end="2020-08-08")


@pytest.mark.parametrize("totals", [[0], [0, 50, 90], [7] * 40, LOGISTIC[55:65]])
def test_too_little_is_refused(totals):
    with pytest.raises(TooFewReportsError) as refusal:
        epilib.fit(dated(np.array(totals)), "logistic")
    assert refusal.value.found < refusal.value.needed


def test_a_refusal_can_cross_between_processes():
    day = pd.Timestamp("2031-01-05")
    for error in [
        SeveralWavesError([(day, day)] * 2),
        PeakNotPassedError(day),
        NoFinalSizeError("sir", "why"),
        PoorFitError("sir", 0.5),
        TooFewReportsError("days", 1, 2),
    ]:
        assert str(pickle.loads(pickle.dumps(error))) == str(error)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("seir", {}, "model must be one of sir, "),
        ("delay", {"method": "bayes"}, "method must be"),
        ("seihdr", {"method": "paper", "population": 1e7}, "no fitting procedure"),
        ("sir", {}, "pass population"),
        ("seihdr", {"population": None}, "pass population"),
        ("sir", {"population": 1000}, "already reported"),
        ("sir", {"population": "many"}, "must be a number"),
        ("sir", {"population": 1e7, "gamma": 0}, "gamma must be"),
        ("seihdr", {"population": 1e7, "theta_1": 2}, "theta_1"),
        ("delay", {"lags": 7}, "lags is no setting .* takes lag, window"),
        ("delay", {"lag": 7.5}, "whole number"),
        ("logistic", {"n": 2}, "takes none"),
        ("exponents", {"shift": 14}, "shift is no setting"),
        ("delay", {"end": "soon"}, "end must be a date"),
        ("delay", {"end": ""}, "end must be a date"),
        ("delay", {"start": 20}, "start must be a date"),
        ("delay", {"start": "2031-03-01", "end": "2031-02-01"}, "no row lies"),
    ],
)
def test_a_bad_request_is_named_and_is_no_fault_of_the_data(model, options, words):
    with pytest.raises(ValueError, match=words) as error:
        epilib.fit(dated(LOGISTIC[:90]), model, **options)
    assert not isinstance(error.value, FitError)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(0, 3000), min_size=2, max_size=14),
    st.sampled_from([1, 7, 30]),
    st.sampled_from(["sir", "delay", "exponents", "logistic", "richards"]),
    st.sampled_from(["likelihood", "paper"]),
)
def test_any_hump_gives_a_consistent_answer_or_a_refusal(counts, step, model, method):
    new = np.repeat([*sorted(counts[::2]), *sorted(counts[1::2])[::-1], 1], 7 if step == 1 else 1)
    cases = pd.Series(new, pd.date_range("2031-01-05", periods=len(new), freq=f"{step}D"))
    given = {"population": 1e6} if model == "sir" else {}
    try:
        wave = epilib.fit(cases, model, method=method, cumulative=False, **given)
    except FitError:
        return
    ahead = wave.predict(60)
    assert ahead.is_monotonic_increasing
    assert new.sum() <= ahead.iloc[0]
    assert ahead.iloc[-1] <= wave.parameters.estimate["final_size"] + 0.5


@pytest.mark.parametrize(("method", "bands"), [("likelihood", 1), ("paper", 0)])
def test_the_plot_draws_weekly_reports_and_the_fit_on_one_scale(method, bands):
    cases = dated(LOGISTIC[:92], step=7)
    figure, given = plt.subplots()
    ax = epilib.fit(cases, "logistic", method=method).plot(given)
    plt.close(figure)
    assert ax is given
    reported, fitted, _ = ax.lines
    assert list(reported.get_ydata()) == cases.diff().dropna().tolist()
    assert max(fitted.get_ydata()) == pytest.approx(max(reported.get_ydata()), rel=0.06)
    assert len(ax.collections) == bands


def test_fit_is_a_function_that_loads_neither_the_reader_nor_matplotlib():
    program = (
        "import sys, epilib\n"
        "assert 'scipy' not in sys.modules\n"
        "import epilib.inference.own_data\n"
        "assert epilib.fit.__name__ == 'fit'\n"
        "assert not {'epilib.cases', 'epilib.forecasting', 'matplotlib'} & set(sys.modules)\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_two_humps_with_a_shallow_trough_give_a_warning_whose_remedy_helps():
    colombia = pinned.country("Colombia")
    with pytest.warns(SeriesWarning, match="more than one hump") as caught:
        whole = epilib.fit(colombia, "exponents", end="2021-02-09")
    start = re.search(r'start="(.+?)"', str(caught[0].message))[1]
    wave = epilib.fit(colombia, "exponents", start=start, end="2021-02-09")
    at_trough = colombia["2021-03-10"]
    before, after = (fit.parameters.estimate["final_size"] - at_trough for fit in (whole, wave))
    assert abs(after) < abs(before) / 2
