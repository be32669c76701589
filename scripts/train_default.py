"""Train the default forecast, and write its weights. See docs/default-forecast.md.

With --check, write nothing, and fail unless a new network scores as the shipped one does.
"""

import argparse
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.random import Generator

from epilib.datasets import pinned
from epilib.forecasting import backtest
from epilib.forecasting.learned import groups, neighbours, simulator, surveillance, young_outbreaks
from epilib.forecasting.learned.default import (
    FOLDS,
    KNOTS,
    MAX_WEEKS,
    WEIGHTS,
    Forecaster,
    fold,
    trained,
)
from epilib.forecasting.learned.inputs import WEEKS, describe, recent
from epilib.forecasting.learned.network import Network
from epilib.forecasting.pooling import FEWEST_PLACES
from epilib.forecasting.repair import MIN_DAYS, Reports, repair
from epilib.forecasting.scores import summarise
from epilib.models import Array


class Plan(NamedTuple):
    """How a family of simulations is used."""

    epidemics: int
    repeats: float = 1  # how often each of its examples is shown, relative to the others
    cut: float = 0.12  # the share of its examples in which only the latest rows are known
    early: bool = False  # whether its forecast dates favour the first weeks


class Size(NamedTuple):
    """Of a network and its training."""

    hidden: list[int]  # units in each layer
    shown: int  # examples in the first stage, with repeats


SIMULATORS = simulator.FAMILIES | young_outbreaks.FAMILIES
PLANS = {
    "outbreaks": Plan(11_000, repeats=0.6),
    "seasons": Plan(7000),
    "endemic": Plan(5500, cut=0.4),
    "drifting": Plan(5000),
    "recurrent": Plan(2500),
    "contained": Plan(6000, cut=0, early=True),
    "noticed late": Plan(8000, repeats=1.5, cut=0, early=True),
    "common source": Plan(10_000, repeats=2, cut=0, early=True),
    "flare-ups": Plan(3500, repeats=2.2),
}
AT_ONCE = 250  # epidemics to a task
INCOMPLETE = 0.06  # the share of epidemics whose last reports are always incomplete

FULL = Size(hidden=[96, 64], shown=9_000_000)
SMALL = Size(hidden=[40, 32], shown=2_000_000)  # for the trials without a part of the data
SMALL_FOR_COVID = Size(SMALL.hidden, shown=300_000)  # more would only learn 2020 by heart
SECOND_STAGE_SHOWN = 800_000
FIRST_RATE = 3e-3
SECOND_RATE = 1.2e-3
COVID_SHARE = 0.04  # of the examples in the second stage

POOLING = Size(hidden=[32, 24], shown=2_000_000)
POOLING_COVID_SHARE = 0.25
EPIDEMICS_PER_GROUP = 16  # a family has this many times fewer groups than single epidemics
EXAMPLES_PER_GROUP = 4  # a group gives this many times the examples of one, whatever its size
FIRST_GROUP_TASK = 1000  # above the number of any other task, so that no seed is used twice

# An example counts as its last week's cases to this power, since the score is in cases.
SIMULATED_POWER = 0.1
COVID_POWER = 0.5
LARGEST_LOG_COUNT = 12  # beyond which an example counts no more
BY_WEEK = np.array([1.5, 1.2, 1, 1, 0.4, 0.3, 0.3, 0.3])  # the weight of each horizon
TOLERANCE = 0.02  # of --check, in the score relative to the baseline

AHEAD = 7 * np.arange(MAX_WEEKS + 1)
Example = tuple[Array, Array]  # what was known, as `recent` gives it, and the weeks that came
Part = tuple[Array, Array, Array]  # the inputs, outcomes and weights of many examples


def since(reports: Reports, day: int) -> Reports:
    """The rows from that day on, but three at least."""
    first = min(int(np.searchsorted(reports.days, day)), max(len(reports.days) - 3, 0))
    days = reports.days[first:] - reports.days[first]
    return Reports(reports.origin, days, reports.totals[first:])


def long_enough(reports: Reports) -> bool:
    return len(reports.days) >= 3 and reports.days[-1] >= MIN_DAYS


def chances(days: np.ndarray, totals: Array, rows: int, early: bool) -> Array:
    """The chance that each of these days is a forecast date. Busy weeks have a higher one.

    It rests on the past cases alone, or the choice would give the future away.
    """
    length = len(totals) - 1
    week = totals[days] - totals[days - 7]
    busiest_yet = np.maximum.accumulate(week)
    busy = np.sqrt((week + 0.3) / (busiest_yet + 3)).clip(min=0.15)
    days_between_dates = 10 + days / 5 if early else max(14, length**0.55)
    return busy * length / rows / days_between_dates


def days_known(plan: Plan, rng: Generator) -> int:
    """How far an example's rows may reach back: as far as the network looks, unless it is cut."""
    is_cut = rng.random() < plan.cut
    return int(simulator.between(rng, MIN_DAYS, 700)) if is_cut else 7 * (WEEKS + 10)


def forecast_days(reports: Reports, length: int) -> np.ndarray:
    """The rows with enough history, and eight weeks to come in an epidemic of that length."""
    return reports.days[(reports.days >= MIN_DAYS) & (reports.days + AHEAD[-1] <= length)]


def simulated(family: str, n: int, rng: Generator) -> Iterator[Example]:
    """Some forecast dates from each of n epidemics."""
    plan = PLANS[family]
    for expected in SIMULATORS[family](rng, n):
        cases = surveillance.counted(rng, expected)
        totals = np.cumsum(np.r_[0, cases])
        reports = surveillance.published(rng, cases)
        days = forecast_days(reports, len(cases))
        chance = chances(days, totals, len(reports.days), plan.early)
        is_incomplete = rng.random() < INCOMPLETE
        for day in days[rng.random(len(days)) < chance]:
            known = since(reports.until(day), day - days_known(plan, rng))
            if not long_enough(known):
                continue
            if is_incomplete:
                known = surveillance.incomplete(rng, known)
            yield recent(repair(known)), np.diff(totals[day + AHEAD])


def covid(cases: pd.Series, rng: Generator) -> Iterator[Example]:
    """Every second day of a country's 2020, and now and then the same as weekly rows."""
    reports = Reports.of(cases)
    if reports.totals.max() < 100:
        return
    first = reports.days[np.argmax(reports.totals >= 20)]
    last = reports.days[-1]
    shortest = 21
    for count, day in enumerate(range(max(first + 7, shortest), last - 6, 2)):
        came = np.diff(reports.on(day + AHEAD))
        came[(came < 0) | (day + AHEAD[1:] > last)] = np.nan
        # A random start, or the length of a history would give the date away.
        start = min(rng.integers(first - 100, first + 60), day - shortest)
        spacings = (1, 7) if count % 7 == 0 else (1,)
        for spacing in spacings:
            rows = np.arange(day, start - 1, -spacing)[::-1]
            known = Reports(reports.origin, rows - rows[0], reports.on(rows))
            yield recent(repair(known)), came


def prepared(examples: Iterable[Example], power: float, rng: Generator) -> Part:
    """In the network's units. An example counts as its last week's cases to this `power`."""
    rows, came = map(np.array, zip(*examples, strict=True))
    described = [describe(some) for some in np.array_split(rows, len(rows) // 500 + 1)]
    inputs, last, scale = map(np.concatenate, zip(*described, strict=True))
    outcomes, weights = outcomes_and_weights(came, last, scale, power, rng)
    return inputs.astype("f4"), outcomes.astype("f4"), weights.astype("f4")


def outcomes_and_weights(
    came: Array, last: Array, scale: Array, power: float, rng: Generator
) -> tuple[Array, Array]:
    """The weeks that came in the network's units, and their weights, which are 0 if unknown."""
    blurred = came + rng.uniform(-0.5, 0.5, came.shape)  # so that small counts have no ties
    outcomes = (np.log1p(blurred) - last[:, None]) / scale[:, None]
    weight = np.exp(power * np.minimum(last, LARGEST_LOG_COUNT)) * np.sqrt(scale)
    return np.nan_to_num(outcomes), weight[:, None] * BY_WEEK * ~np.isnan(came)


def simulated_part(family: str, task: int, seed: int) -> Part:
    rng = np.random.default_rng([seed, task])
    return prepared(simulated(family, AT_ONCE, rng), SIMULATED_POWER, rng)


def covid_part(countries: pd.DataFrame, task: int, seed: int) -> Part:
    rng = np.random.default_rng([seed, task])
    examples = (one for name in countries for one in covid(countries[name], rng))
    return prepared(examples, COVID_POWER, rng)


def countries_by_fold() -> dict[str, pd.DataFrame]:
    """The only real data that training sees: each fold's countries, up to the end of 2020."""
    year = pinned.johns_hopkins()[:"2020-12-31"]
    return {f"fold_{k}": year.loc[:, year.columns.map(fold) == k] for k in range(1, FOLDS + 1)}


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Every example, with its inputs less their `mean` and over their `spread`."""

    examples: Part
    source: pd.Series  # of each example: a family of simulations, or a fold of countries
    mean: Array
    spread: Array

    @classmethod
    def make(cls, seed: int) -> "TrainingSet":
        families = [name for name, plan in PLANS.items() for _ in range(plan.epidemics // AT_ONCE)]
        folds = countries_by_fold()
        tasks = [delayed(simulated_part)(name, k, seed) for k, name in enumerate(families)]
        tasks += [delayed(covid_part)(some, k, seed) for k, some in enumerate(folds.values())]
        return cls.of([*families, *folds], Parallel(-1)(tasks))

    @classmethod
    def of(cls, sources: list[str], parts: list[Part]) -> "TrainingSet":
        """Join the parts. The weights get a mean of 1 in each family, and in the real data."""
        inputs, outcomes, weights = map(np.concatenate, zip(*parts, strict=True))
        source = pd.Series(sources).repeat([len(part[0]) for part in parts])
        group = source.where(source.isin(list(PLANS)), "real").to_numpy()
        for name in set(group):
            weights[group == name] /= weights[group == name].mean()
        mean = inputs.mean(axis=0)
        spread = inputs.std(axis=0)
        return cls(((inputs - mean) / spread, outcomes, weights), source, mean, spread)

    def draw(self, sources: Collection[str], count: int, rng: Generator) -> np.ndarray:
        """Random rows of these sources, with repeats."""
        rows = np.flatnonzero(self.source.isin(list(sources)))
        repeats = {name: plan.repeats for name, plan in PLANS.items()}
        odds = self.source.iloc[rows].map(repeats).fillna(1).to_numpy(float)
        return rng.permutation(rows.repeat(rng.multinomial(count, odds / odds.sum())))

    def first_stage(self, sources: Collection[str], size: Size, seed: int) -> Network:
        """A new network, trained on these sources."""
        rng = np.random.default_rng(seed)
        network = Network.random([len(self.mean), *size.hidden, MAX_WEEKS * len(KNOTS)], rng)
        order = self.draw(sources, size.shown, rng)
        return network.trained(self.examples, KNOTS, order, FIRST_RATE)

    def second_stage(
        self, network: Network, families: Collection[str], folds: Collection[str]
    ) -> Network:
        """A little more training, with COVID-19 among the simulations."""
        rng = np.random.default_rng(0)
        invented = self.draw(families, SECOND_STAGE_SHOWN, rng)
        is_real = rng.random(SECOND_STAGE_SHOWN) < COVID_SHARE
        real = self.draw(folds, SECOND_STAGE_SHOWN, rng)
        return network.trained(self.examples, KNOTS, np.where(is_real, real, invented), SECOND_RATE)

    def for_plain_inputs(self, network: Network) -> Network:
        """With the mean and the spread taken into the first layer."""
        first, *later = network.layers
        weights = first[:-1] / self.spread[:, None]
        biases = first[-1] - self.mean @ weights
        return Network([np.vstack([weights, biases]), *later])


def networks(data: TrainingSet, seed: int) -> Iterator[tuple[str, Network]]:
    """The default; its twins that lack a fold of countries; and others that lack a part."""
    families = set(PLANS)
    folds = set(data.source) - families

    start = data.first_stage(families, FULL, seed)
    yield "default", data.second_stage(start, families, folds)
    for name in sorted(folds):
        yield f"without_{name}", data.second_stage(start, families, folds - {name})

    natural = set(simulator.FAMILIES)
    start = data.first_stage(natural, FULL, seed)
    yield "without_young_outbreaks", data.second_stage(start, natural, folds)

    start = data.first_stage(families, SMALL, seed)
    yield "small_with_all", data.second_stage(start, families, folds)
    yield "small_without_covid", start
    yield "small_without_simulations", data.first_stage(folds, SMALL_FOR_COVID, seed)
    for name in simulator.FAMILIES:
        others = families - {name}
        start = data.first_stage(others, SMALL, seed)
        yield f"small_without_{name}", data.second_stage(start, others, folds)


def simulated_groups(family: str, n: int, rng: Generator) -> Iterator[Example]:
    """Some forecast dates from each of n groups of places. An example has a row for each place."""
    plan = PLANS[family]
    epidemics = SIMULATORS[family](rng, n)
    for k, common in enumerate(epidemics):
        expected = groups.places(rng, common, others=epidemics[:k] + epidemics[k + 1 :])
        cases = np.array([surveillance.counted(rng, place) for place in expected])
        totals = np.pad(cases.cumsum(axis=1), ((0, 0), (1, 0)))
        calendar = surveillance.published(rng, cases[0])  # all places report on the same days
        reports = [Reports(calendar.origin, calendar.days, one[calendar.days]) for one in totals]
        days = forecast_days(calendar, len(common))
        chance = chances(days, totals.sum(axis=0), len(calendar.days), plan.early)
        chance = chance * EXAMPLES_PER_GROUP / len(reports)
        for day in days[rng.random(len(days)) < chance]:
            first_day = day - days_known(plan, rng)
            known = [since(one.until(day), first_day) for one in reports]
            if long_enough(known[0]):
                rows = np.array([recent(repair(one)) for one in known])
                yield rows, np.diff(totals[:, day + AHEAD])


def covid_groups(countries: pd.DataFrame, rng: Generator) -> Iterator[Example]:
    """Random groups of these countries on every fourth day of 2020, by day or by week."""
    everywhere = [Reports.of(countries[name]) for name in countries]
    last = everywhere[0].days[-1]
    for day in range(42, last - 6, 4):
        busy = [one for one in everywhere if one.totals[day] >= 100]
        if len(busy) < FEWEST_PLACES:
            continue
        for spacing in (1, 1, 7):
            count = int(simulator.between(rng, FEWEST_PLACES, len(busy) + 1))
            chosen = [busy[k] for k in rng.permutation(len(busy))[:count]]
            days = np.arange(day, -1, -spacing)[::-1]
            known = [Reports(one.origin, days - days[0], one.on(days)) for one in chosen]
            came = np.diff([one.on(day + AHEAD) for one in chosen])
            came[(came < 0) | (day + AHEAD[1:] > last)] = np.nan
            yield np.array([recent(repair(one)) for one in known]), came


def to_correct(examples: Iterable[Example], alone: Network, power: float, rng: Generator) -> Part:
    """Examples for the correcting network. An outcome is what came, less each quantile."""
    parts = []
    for rows, came in examples:
        has_cases = np.nansum(rows[:, :WEEKS], axis=1) > 0  # as `group_places` requires
        if has_cases.sum() < FEWEST_PLACES:
            continue
        named, last, scale, changes = neighbours.compare(Forecaster(alone), rows[has_cases])
        outcomes, weights = outcomes_and_weights(came[has_cases], last, scale, power, rng)
        errors = outcomes[..., None] - changes / scale[:, None, None]
        parts.append((neighbours.as_inputs(named), errors.reshape(len(last), -1), weights))
    inputs, errors, weights = (
        np.concatenate(part, dtype="f4") for part in zip(*parts, strict=True)
    )
    return inputs, errors, weights


def simulated_groups_part(family: str, alone: Network, seed: int) -> Part:
    rng = np.random.default_rng([seed, FIRST_GROUP_TASK + list(PLANS).index(family)])
    examples = simulated_groups(family, PLANS[family].epidemics // EPIDEMICS_PER_GROUP, rng)
    return to_correct(examples, alone, SIMULATED_POWER, np.random.default_rng(seed))


def covid_groups_part(countries: pd.DataFrame, alone: Network, seed: int) -> Part:
    rng = np.random.default_rng(seed)
    return to_correct(covid_groups(countries, rng), alone, COVID_POWER, rng)


def pooling_set(made: Mapping[str, Network], seed: int) -> TrainingSet:
    """The errors of the networks `made`. Each country is forecast by one that never saw it."""
    folds = countries_by_fold()
    tasks = [delayed(simulated_groups_part)(name, made["default"], seed) for name in PLANS]
    tasks += [
        delayed(covid_groups_part)(countries, made[f"without_{name}"], seed)
        for name, countries in folds.items()
    ]
    return TrainingSet.of([*PLANS, *folds], Parallel(-1)(tasks))


def corrector(data: TrainingSet, seed: int) -> Network:
    """The network that pooling uses, trained in one stage."""
    rng = np.random.default_rng(seed)
    network = Network.random([len(data.mean), *POOLING.hidden, MAX_WEEKS * len(KNOTS)], rng)
    invented = data.draw(PLANS, POOLING.shown, rng)
    real = data.draw(set(data.source) - set(PLANS), POOLING.shown, rng)
    order = np.where(rng.random(POOLING.shown) < POOLING_COVID_SHARE, real, invented)
    return data.for_plain_inputs(network.trained(data.examples, KNOTS, order, FIRST_RATE))


def scores(retrained: Network) -> pd.DataFrame:
    """Of the shipped network and this one, relative to the baseline, on data that neither saw."""
    models = {"shipped": trained(), "retrained": Forecaster(retrained)}
    measles = pinned.diseases("british_measles")["measlesUK"]
    german = pinned.diseases("germany")
    endemic = {name: german[name].Germany for name in ("salmAllOnset", "campyDE", "hepatitisA")}
    sets = {
        "British measles": (measles, pd.date_range("1945", "1965", freq="98D")),
        "German endemic diseases": (endemic, pd.date_range("2002", "2015", freq="7D")),
        "COVID-19, 2021 and 2022": (
            pinned.johns_hopkins(),
            pd.date_range("2021-01-02", "2022-12-03", freq="28D"),
        ),
    }
    found = {}
    for name, (series, dates) in sets.items():
        run = backtest(series, dates, models, min_week=10)
        found[name] = summarise(run.forecasts).geometric[list(models)]
    return pd.DataFrame(found).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    data = TrainingSet.make(arguments.seed)
    print(f"Examples:\n{data.source.value_counts(sort=False).to_string(header=False)}", flush=True)
    made = ((name, data.for_plain_inputs(one)) for name, one in networks(data, arguments.seed))
    if arguments.check:
        _, retrained = next(made)
        table = scores(retrained)
        print(table.round(3))
        if not (table.shipped - table.retrained).abs().le(TOLERANCE).all():
            sys.exit(f"The scores differ by over {TOLERANCE}: run `make coefficients`.")
        return
    finished = dict(made)  # all are trained before any is written
    finished["pooling"] = corrector(pooling_set(finished, arguments.seed), arguments.seed)
    for name, network in finished.items():
        network.write(WEIGHTS / f"{name}.txt")
        print(f"Wrote {name}.txt")


if __name__ == "__main__":
    main()
