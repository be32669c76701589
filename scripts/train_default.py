"""Train the default forecast, and write its weights. See docs/default-forecast.md.

With --check, write nothing, and fail unless a new network scores as the shipped one does.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.random import Generator

from epilib.datasets import pinned
from epilib.forecasting import backtest
from epilib.forecasting.learned import simulator, surveillance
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
from epilib.forecasting.repair import MIN_DAYS, Reports, repair
from epilib.forecasting.scores import summarise
from epilib.models import Array

EPIDEMICS = {
    "outbreaks": 11_000,
    "seasons": 7000,
    "endemic": 5500,
    "drifting": 5000,
    "recurrent": 2500,
}
AT_ONCE = 250  # epidemics to a task
HIDDEN, SHOWN = [96, 64], 6_000_000  # units in each layer, and examples shown, with repeats
SMALL_HIDDEN, SMALL_SHOWN = [40, 32], 2_000_000  # the same, for trials without a part of the data
COVID_SHARE = 0.15  # of the examples in the second stage
BY_WEEK = np.array([1.5, 1.2, 1, 1, 0.4, 0.3, 0.3, 0.3])  # the weight of each horizon
TOLERANCE = 0.02

AHEAD = 7 * np.arange(MAX_WEEKS + 1)
Example = tuple[Array, Array]  # what was known, as `recent` gives it, and the weeks that came
Part = tuple[Array, Array, Array]  # the inputs, outcomes and weights of many examples


def since(reports: Reports, day: int) -> Reports:
    first = min(int(np.searchsorted(reports.days, day)), max(len(reports.days) - 3, 0))
    return Reports(
        reports.origin, reports.days[first:] - reports.days[first], reports.totals[first:]
    )


def long_enough(reports: Reports) -> bool:
    return len(reports.days) >= 3 and reports.days[-1] >= MIN_DAYS


def simulated(family: str, n: int, rng: Generator) -> Iterator[Example]:
    """Some forecast dates from each of n epidemics, the busier weeks more often."""
    for expected in simulator.FAMILIES[family](rng, n):
        cases = surveillance.counted(rng, expected)
        totals, reports = np.cumsum(np.r_[0, cases]), surveillance.published(rng, cases)
        days = reports.days[(reports.days >= MIN_DAYS) & (reports.days + AHEAD[-1] < len(totals))]
        # The chance rests on the past alone, or the choice would give the future away.
        week = totals[days] - totals[days - 7]
        busy = np.sqrt((week + 0.3) / (np.maximum.accumulate(week) + 3)).clip(0.15)
        chance = busy * len(cases) / len(reports.days) / max(14, len(cases) ** 0.55)
        cut = 0.4 if family == "endemic" else 0.12  # how often only the latest rows are known
        late = rng.random() < 0.06
        for day in days[rng.random(len(days)) < chance]:
            span = simulator.between(rng, MIN_DAYS, 700) if rng.random() < cut else 7 * WEEKS + 70
            known = since(reports.until(day), day - int(span))
            if long_enough(known):
                known = surveillance.incomplete(rng, known) if late else known
                yield recent(repair(known)), np.diff(totals[day + AHEAD])


def covid(cases: pd.Series, rng: Generator) -> Iterator[Example]:
    """A country's 2020, as it is and now and then as if it had a row a week."""
    reports = Reports.of(cases)
    if reports.totals.max() < 100:
        return
    first, last = reports.days[np.argmax(reports.totals >= 20)], reports.days[-1]
    for count, day in enumerate(range(max(first + 7, 21), last - 6, 2)):
        came = np.diff(reports.on(day + AHEAD))
        came[(came < 0) | (day + AHEAD[1:] > last)] = np.nan
        # A random start, or the length of a history would give the date away.
        start = min(rng.integers(first - 100, first + 60), day - 21)
        for spacing in (1, 7) if count % 7 == 0 else (1,):
            back = np.arange(day, start - 1, -spacing)[::-1]
            yield recent(repair(Reports(reports.origin, back - back[0], reports.on(back)))), came


def prepared(examples: Iterable[Example], power: float, rng: Generator) -> Part:
    """In the network's units. An example counts as its last week's cases to this `power`."""
    rows, came = map(np.array, zip(*examples, strict=True))
    described = [describe(some) for some in np.array_split(rows, len(rows) // 500 + 1)]
    inputs, last, scale = map(np.concatenate, zip(*described, strict=True))
    blurred = came + rng.uniform(-0.5, 0.5, came.shape)  # so that small counts have no ties
    outcomes = (np.log1p(blurred) - last[:, None]) / scale[:, None]
    weight = np.exp(power * np.minimum(last, 12)) * np.sqrt(scale)
    weights = weight[:, None] * BY_WEEK * ~np.isnan(came)
    return inputs.astype("f4"), np.nan_to_num(outcomes).astype("f4"), weights.astype("f4")


def simulated_part(family: str, task: int, seed: int) -> Part:
    rng = np.random.default_rng([seed, task])
    return prepared(simulated(family, AT_ONCE, rng), 0.1, rng)


def covid_part(countries: pd.DataFrame, task: int, seed: int) -> Part:
    rng = np.random.default_rng([seed, task])
    return prepared((one for name in countries for one in covid(countries[name], rng)), 0.5, rng)


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Every example, with its inputs less their `mean` and over their `spread`."""

    examples: Part
    source: pd.Series  # a family of simulations, or a fold of countries
    mean: Array
    spread: Array

    @classmethod
    def make(cls, seed: int) -> "TrainingSet":
        year = pinned.johns_hopkins()[:"2020-12-31"]
        families = [name for name, n in EPIDEMICS.items() for _ in range(n // AT_ONCE)]
        folds = {f"fold_{k}": year.loc[:, year.columns.map(fold) == k] for k in range(1, FOLDS + 1)}
        tasks = [delayed(simulated_part)(name, k, seed) for k, name in enumerate(families)]
        tasks += [delayed(covid_part)(some, k, seed) for k, some in enumerate(folds.values())]
        parts = Parallel(-1)(tasks)
        inputs, outcomes, weights = map(np.concatenate, zip(*parts, strict=True))
        source = pd.Series([*families, *folds]).repeat([len(part[0]) for part in parts])
        real = source.isin(folds).to_numpy()
        for rows in [real, *((source == name).to_numpy() for name in EPIDEMICS)]:
            weights[rows] /= weights[rows].mean()
        mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
        return cls(((inputs - mean) / spread, outcomes, weights), source, mean, spread)

    def rows(self, sources: Iterable[str]) -> np.ndarray:
        return np.flatnonzero(self.source.isin(list(sources)))

    def first_stage(
        self, sources: Iterable[str], hidden: list[int], shown: int, seed: int
    ) -> Network:
        """A new network, trained on these sources."""
        rng = np.random.default_rng(seed)
        network = Network.random([len(self.mean), *hidden, MAX_WEEKS * len(KNOTS)], rng)
        order = rng.choice(self.rows(sources), shown)
        return network.trained(self.examples, KNOTS, order, rate=3e-3)

    def second_stage(
        self, network: Network, families: Iterable[str], folds: Iterable[str]
    ) -> Network:
        """A little more training, with COVID-19 among the simulations."""
        rng, shown = np.random.default_rng(0), 800_000
        real, invented = (rng.choice(self.rows(names), shown) for names in (folds, families))
        order = np.where(rng.random(shown) < COVID_SHARE, real, invented)
        return network.trained(self.examples, KNOTS, order, rate=1.2e-3)

    def for_plain_inputs(self, network: Network) -> Network:
        """With the mean and the spread taken into the first layer."""
        first, *later = network.layers
        slopes = first[:-1] / self.spread[:, None]
        return Network([np.vstack([slopes, first[-1] - self.mean @ slopes]), *later])


def networks(data: TrainingSet, seed: int) -> Iterator[tuple[str, Network]]:
    """The default; its twins that lack a fold of countries; and small ones that lack a part."""
    families, folds = set(EPIDEMICS), set(data.source) - set(EPIDEMICS)
    start = data.first_stage(families, HIDDEN, SHOWN, seed)
    yield "default", data.second_stage(start, families, folds)
    for name in sorted(folds):
        yield f"without_{name}", data.second_stage(start, families, folds - {name})

    start = data.first_stage(families, SMALL_HIDDEN, SMALL_SHOWN, seed)
    yield "small_with_all", data.second_stage(start, families, folds)
    yield "small_without_covid", start
    yield "small_without_simulations", data.first_stage(folds, SMALL_HIDDEN, 300_000, seed)
    for name in EPIDEMICS:
        start = data.first_stage(families - {name}, SMALL_HIDDEN, SMALL_SHOWN, seed)
        yield f"small_without_{name}", data.second_stage(start, families - {name}, folds)


def scores(retrained: Network) -> pd.DataFrame:
    """Of the shipped network and this one, relative to the baseline, on data that neither saw."""
    models = {"shipped": trained(), "retrained": Forecaster(retrained)}
    later, german = pinned.johns_hopkins(), pinned.diseases("germany")
    endemic = {name: german[name].Germany for name in ("salmAllOnset", "campyDE", "hepatitisA")}
    tests = {
        "British measles": (pinned.diseases("british_measles")["measlesUK"], "1945", "1965", "98D"),
        "German endemic diseases": (endemic, "2002", "2015", "7D"),
        "COVID-19, 2021 and 2022": (later, "2021-01-02", "2022-12-03", "28D"),
    }
    found = {}
    for name, (series, first, last, step) in tests.items():
        run = backtest(series, pd.date_range(first, last, freq=step), models, min_week=10)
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
        table = scores(next(made)[1])
        print(table.round(3))
        if not (table.shipped - table.retrained).abs().le(TOLERANCE).all():
            sys.exit(f"The scores differ by over {TOLERANCE}: run `make coefficients`.")
        return
    for name, network in dict(made).items():  # all are trained before any is written
        network.write(WEIGHTS / f"{name}.txt")
        print(f"Wrote {name}.txt")


if __name__ == "__main__":
    main()
