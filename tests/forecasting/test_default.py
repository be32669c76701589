"""The default forecast: what it says of plain histories, its network, and its simulations."""

import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, poisson

from epilib import backtest, forecast
from epilib.forecasting.learned import simulator, surveillance, young_outbreaks
from epilib.forecasting.learned.default import (
    FOLDS,
    KNOTS,
    HalvedRises,
    default,
    fold,
    held_out,
    trained,
)
from epilib.forecasting.learned.inputs import WEEKS, describe, input_names, recent
from epilib.forecasting.learned.network import Network
from epilib.forecasting.repair import Reports, repair
from epilib.forecasting.scores import QUANTILES, weighted_interval_score

LOW, MEDIAN, HIGH = 1, 11, 21  # the columns of the levels 0.025, 0.5 and 0.975


def history(counts, spacing=7):
    days = spacing * np.arange(len(counts) + 1)
    return repair(Reports(pd.Timestamp("1960-01-02"), days, np.cumsum(np.r_[0.0, counts])))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def script():
    path = Path(__file__).parents[2] / "scripts" / "train_default.py"
    spec = importlib.util.spec_from_file_location("train_default", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("mean", [1, 3, 10])
def test_a_few_cases_a_week_get_bands_near_those_of_chance_alone(mean, rng):
    made = np.array([default(history(rng.poisson(mean, 60)), 4)[3] for _ in range(30)])
    typical = np.median(made, axis=0)
    assert typical[MEDIAN] == pytest.approx(mean, abs=0.7)
    by_chance = poisson.ppf(0.975, mean)
    assert by_chance <= typical[HIGH] < 1.5 * by_chance + 4  # it allows for a flare-up


def test_noise_around_a_steady_level_is_not_chased(rng):
    counts = rng.poisson(20, 100)
    after_high, after_low = (default(history([*counts, last]), 4)[:, MEDIAN] for last in (30, 11))
    assert (after_high < 25).all() and (after_low > 15).all()


@pytest.mark.parametrize("spacing", [1, 7])
@pytest.mark.parametrize("rate", [-0.03, 0.03])
def test_a_clear_trend_is_carried_on(rate, spacing, rng):
    seen = history(rng.poisson(1000 * spacing * np.exp(rate * np.arange(0, 84, spacing))), spacing)
    change = np.log(default(seen, 4)[:, MEDIAN] / seen.daily[-7:].sum())
    share = change / (rate * 7 * np.arange(1, 5))
    assert ((share > 0.25) & (share < 1.25)).all()


def test_past_seasons_foretell_a_turn_that_the_last_weeks_do_not(rng):
    counts = rng.poisson(20 + 1000 * np.exp(4 * np.cos(2 * np.pi * np.arange(207) / 52.18) - 4))
    with_years, without = (default(history(c), 8)[7, MEDIAN] for c in (counts, counts[-15:]))
    assert with_years < 0.8 * counts[-1] and with_years < without


def test_daily_rows_show_a_turn_that_weekly_rows_hide(rng):
    rising = rng.poisson(1000 * np.exp(0.03 * np.arange(84)))
    level = np.r_[rising[:-7], np.full(7, rising[-7:].mean())]  # the same weekly totals
    goes_on, stops = (default(history(daily, 1), 1)[0, MEDIAN] for daily in (rising, level))
    assert goes_on > 1.03 * stops


@given(
    st.lists(st.just(0) | st.integers(0, 5) | st.integers(0, 10**9), min_size=14, max_size=60),
    st.sampled_from([1, 2, 7, 30, 365]),
)
def test_any_series_gets_eight_weeks_of_finite_ordered_quantiles(counts, spacing):
    made = default(history(counts, spacing), 8)
    assert made.shape == (8, 23) and np.isfinite(made).all() and made.min() >= 0
    assert (np.diff(made) >= 0).all()


def test_three_rows_are_enough_and_sixty_years_are_not_too_many(rng):
    assert default(history([100, 100]), 1)[0, MEDIAN] == pytest.approx(100, rel=0.15)
    counts = rng.poisson(50, 60 * 52)
    assert default(history(counts), 8) == pytest.approx(default(history(counts[-WEEKS:]), 8))


def test_training_and_forecasting_see_the_same_inputs(rng):
    rows = np.array([recent(history(rng.poisson(40, n))) for n in (2, 30, 120, 400)])
    alone = np.vstack([describe(row[None].astype(float))[0] for row in rows])
    assert describe(rows)[0] == pytest.approx(alone, abs=2e-3)


def test_each_fold_of_countries_has_a_network_of_its_own(year):
    assert {fold(country) for country in year} == set(range(1, FOLDS + 1))
    networks = {held_out(country) for country in year} | {trained()}
    assert len({one.network.layers[0].tobytes() for one in networks}) == FOLDS + 1


def test_the_network_that_held_out_gives_is_the_twin_that_fits_those_countries_worst(script, year):
    """The twins differ only in the fold that they lack, so the weights themselves give it away."""
    twins = [trained(f"without_fold_{k}") for k in range(1, FOLDS + 1)]
    largest_first = year.iloc[-1].sort_values(ascending=False).index
    for twin in twins:
        countries = [name for name in largest_first if held_out(name) is twin][:4]
        inputs, outcomes, weights = script.covid_part(year[countries], task=0, seed=0)
        losses = {}
        for rival in twins:
            outputs = rival.network.activities(inputs)[-1].reshape(len(inputs), 8, len(KNOTS))
            losses[rival] = (weights * weighted_interval_score(outputs, outcomes, KNOTS)).sum()
        assert max(losses, key=losses.get) is twin


def test_training_sees_each_country_in_its_own_fold_and_nothing_after_2020(script, year):
    by_fold = script.countries_by_fold()
    assert sorted(name for some in by_fold.values() for name in some) == sorted(year)
    for source, countries in by_fold.items():
        assert countries.index[-1] == pd.Timestamp("2020-12-31")
        assert {held_out(name) for name in countries} == {trained(f"without_{source}")}


def test_each_network_is_shown_every_source_but_those_that_its_name_leaves_out(script, monkeypatch):
    folds = {f"fold_{k}" for k in range(1, FOLDS + 1)}
    sources = [*script.PLANS, *sorted(folds)]
    parts = [(np.full((3, 1), float(k)), np.ones((3, 8)), np.ones((3, 8))) for k in range(13)]
    data = script.TrainingSet.of(sources, parts)

    def note_sources(network, examples, levels, order, rate):
        new = Network(network.layers)
        seen[new] = seen.get(network, set()) | set(data.source.iloc[order])
        return new

    seen = {}
    monkeypatch.setattr(Network, "trained", note_sources)
    monkeypatch.setattr(script, "SECOND_STAGE_SHOWN", 5000)
    for size in ("FULL", "SMALL", "SMALL_FOR_COVID"):
        monkeypatch.setattr(script, size, script.Size([2], 2000))
    lacking = {name: set(sources) - seen[network] for name, network in script.networks(data, 0)}
    assert lacking == {
        "default": set(),
        **{f"without_{name}": {name} for name in folds},
        "without_young_outbreaks": set(young_outbreaks.FAMILIES),
        "small_with_all": set(),
        "small_without_covid": folds,
        "small_without_simulations": set(script.PLANS),
        **{f"small_without_{name}": {name} for name in simulator.FAMILIES},
    }


def test_each_input_has_a_name_that_says_what_it_holds():
    counts = [9, 19, 79, 39]
    inputs, _, scale = describe(recent(history(counts))[None].astype(float))
    named = dict(zip(input_names(), np.sinh(inputs[0]), strict=True))
    assert len(named) == len(trained().network.layers[0]) - 1
    assert named["change 0 weeks ago"] == pytest.approx(np.log(1 / 2))
    assert named["change 1 weeks ago, scaled"] == pytest.approx(np.log(4) / scale[0])
    assert named["highest of 13 weeks, over now"] == pytest.approx(np.log(2))
    assert named["log age of the lowest of 13 weeks"] == pytest.approx(np.log(1 + 3))
    assert named["log of the weeks known"] == pytest.approx(np.log(len(counts)))


@pytest.mark.parametrize("weeks", [2, 30, 41, 43, 44, 52, 60, 96, 104, 310])
def test_a_series_inputs_do_not_depend_on_the_others_in_its_batch(weeks, rng):
    rows = np.array([recent(history(rng.poisson(40, n))) for n in (weeks, 400)], dtype=float)
    assert describe(rows[:1]).inputs[0] == pytest.approx(describe(rows).inputs[0], abs=1e-11)


@pytest.mark.filterwarnings("ignore::epilib.forecasting.ForecastWarning")
def test_many_dates_or_series_at_once_give_what_each_gives_alone(year):
    countries = ["Italy", "Peru", "India"]
    dates = pd.date_range("2020-06-01", periods=70, freq="2D")
    models = {"default": default, "twin": held_out("Peru")}
    made = backtest(year[countries], dates, models).forecasts
    for date in dates[[0, 63, 64, 69]]:
        together = forecast(year[countries][:date])
        for country in countries:
            known = repair(Reports.of(year[country][:date]))
            rows = made[(made.location == country) & (made.reference_date == date)]
            for name, model in models.items():
                found = rows[rows.model == name][QUANTILES].to_numpy()
                assert found == pytest.approx(model(known, 4), rel=1e-6)
            values = together[together.location == country].value.to_numpy()
            assert values == pytest.approx(default(known, 4).ravel(), rel=1e-6)


def test_the_default_has_learnt_from_the_young_outbreaks_and_its_control_has_not(script, rng):
    examples = [one for name in young_outbreaks.FAMILIES for one in script.simulated(name, 60, rng)]
    rows, came = map(np.array, zip(*examples, strict=True))
    made = [
        trained(name).quantiles(*describe(rows)) for name in ("default", "without_young_outbreaks")
    ]
    ours, control = (weighted_interval_score(np.log1p(one), np.log1p(came)).sum() for one in made)
    assert ours < 0.98 * control


def test_the_control_halves_the_rises_of_young_series_and_nothing_else():
    halved = HalvedRises(trained().network, trained().young_wider)
    rise = 100 * 1.3 ** np.arange(10)
    whole, half = (np.log1p(model(history(rise), 1)[0, MEDIAN]) for model in (default, halved))
    last = np.log1p(rise[-1])
    assert half - last == pytest.approx((whole - last) / 2, rel=1e-4)
    for counts in (rise[::-1], np.r_[np.full(42, 100), rise]):
        assert halved(history(counts), 2) == pytest.approx(default(history(counts), 2))


def test_the_gradient_is_that_of_the_weighted_interval_score(rng):
    layers = [layer.astype(float) for layer in Network.random([3, 5, 6], rng).layers]
    inputs, outcomes, weights = rng.normal(size=(20, 3)), *rng.random((2, 20, 2))
    levels, nudge = np.array([0.1, 0.5, 0.9]), [rng.normal(size=x.shape) for x in layers]

    def loss(step):
        moved = Network([layer + step * way for layer, way in zip(layers, nudge, strict=True)])
        quantiles = moved.activities(inputs)[-1].reshape(20, 2, 3)
        return (weights * weighted_interval_score(quantiles, outcomes, levels)).sum() * 3 / 2

    gradients = Network(layers).gradients(inputs, outcomes, weights, levels)
    slope = sum(map(np.vdot, gradients, nudge))
    assert slope == pytest.approx((loss(1e-7) - loss(-1e-7)) / 2e-7, rel=1e-5)


def test_training_finds_known_quantiles_and_the_file_keeps_them(rng, tmp_path):
    x, levels = rng.uniform(-1, 1, (20_000, 1)), np.array([0.1, 0.5, 0.9])
    examples = x, rng.normal(x**2, 0.5), np.ones_like(x)
    start = Network.random([1, 16, 3], rng)
    start.trained(examples, levels, rng.choice(len(x), 500_000), 0.01).write(tmp_path / "net.txt")
    probes = np.array([[-0.7], [0.0], [0.7]])
    found = Network.read(tmp_path / "net.txt").activities(probes)[-1]
    assert found == pytest.approx(norm.ppf(levels, probes**2, 0.5), abs=0.08)


def test_wandering_noise_has_the_variance_and_memory_that_it_promises(rng):
    rough, smooth = (simulator.wander(rng, 200_000, 10, smooth) for smooth in (False, True))
    assert [rough.var(), smooth.var()] == pytest.approx([1, 1], abs=0.06)
    assert np.corrcoef(rough[10:], rough[:-10])[0, 1] == pytest.approx(1 / np.e, abs=0.03)


def test_each_papers_wave_rises_to_one_peak_and_dies_away():
    for waves in simulator.shapes().values():
        for time, height in waves:
            assert (np.sign(np.diff(height)) == np.where(time[1:] > 0, -1, 1))[10:].all()
            assert np.ptp(time[height > np.log(0.5)]) == pytest.approx(1, abs=0.35)
            assert height[-1] < np.log(0.05)


@pytest.mark.parametrize("family", [*simulator.FAMILIES, *young_outbreaks.FAMILIES])
def test_a_seed_fixes_the_simulated_reports_which_are_whole_counts(family, script):
    def totals(seed):
        rng = np.random.default_rng(seed)
        counts = [surveillance.counted(rng, one) for one in script.SIMULATORS[family](rng, 8)]
        assert all((one >= 0).all() and (one == one.round()).all() for one in counts)
        return [surveillance.published(rng, one).totals[-1] for one in counts]

    assert totals(1) == totals(1) != totals(2)


def test_incomplete_reports_lack_only_recent_cases(rng):
    first = np.diff(surveillance.incomplete(rng, history(np.full(20, 100)).reports).totals)
    assert first[-1] < 100 and (first[:10] == 100).all() and (np.diff(first) <= 0).all()


def test_the_chance_of_a_forecast_date_does_not_depend_on_later_cases(script, rng):
    totals = np.cumsum(rng.poisson(5, 200)).astype(float)
    altered = np.where(np.arange(200) > 100, 10 * totals, totals)
    days = np.arange(14, 150)
    for early in (False, True):
        one, other = (script.chances(days, some, 200, early) for some in (totals, altered))
        np.testing.assert_array_equal(one[days <= 100], other[days <= 100])


def test_an_example_from_2020_knows_nothing_of_its_future(script, year):
    cases = year.Italy[:"2020-05-31"]
    altered = cases.mask(cases.index > "2020-04-30", 2 * cases)
    one, other = (list(script.covid(c, np.random.default_rng(0)))[25] for c in (cases, altered))
    np.testing.assert_array_equal(one[0], other[0])
    assert np.nansum(one[1]) < np.nansum(other[1])


def test_the_shipped_network_is_calibrated_on_new_simulations(script, rng):
    examples = [one for family in script.PLANS for one in script.simulated(family, 25, rng)]
    rows, came = map(np.array, zip(*examples, strict=True))
    made = trained().quantiles(*describe(rows))
    assert 0.93 < ((made[..., LOW] <= came) & (came <= made[..., HIGH])).mean() < 0.98
