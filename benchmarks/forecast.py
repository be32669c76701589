"""The default forecast on the first waves, beside statsforecast's models on log weekly counts."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS

from benchmarks.first_waves import COUNTRIES, DATES, YEAR
from benchmarks.measure import ratio, side_by_side
from epilib import backtest, forecast
from epilib.forecasting import covid2020
from epilib.forecasting.repair import History, Reports, repair
from epilib.forecasting.scores import LEVELS, summarise
from epilib.models import FitError

WIDTHS = [round(100 * (1 - 2 * level)) for level in LEVELS[:11]]
COLUMNS = [*(f"lo-{w}" for w in WIDTHS), "mean", *(f"hi-{w}" for w in reversed(WIDTHS))]


def peer(model: Callable, history: History, weeks: int) -> np.ndarray:
    """It gets the same repaired series as ours, in weeks since the first case."""
    weekly = np.trim_zeros(np.diff(history.totals[::-7][::-1]), "f")
    try:
        made = model().forecast(np.log1p(weekly), weeks, level=WIDTHS)
    except Exception as error:  # it raises several kinds on a short series
        raise FitError(str(error)) from error
    quantiles = np.expm1(np.column_stack([made[column] for column in COLUMNS])).clip(0)
    if not np.isfinite(quantiles).all():
        raise FitError("the quantiles are not finite")
    return quantiles


def _each(model: Callable, histories: list[History]) -> None:
    for history in histories:
        with suppress(FitError):
            model(history, 4)


def run() -> Iterator[str]:
    with warnings.catch_warnings(action="ignore"):
        peers = {model.__name__: partial(peer, model) for model in (AutoETS, AutoARIMA)}
        examples = covid2020.examples(dict(YEAR.items()))
        made = pd.concat(
            backtest(YEAR[fold], DATES, peers | {"default": covid2020.learn(examples, fold)})[0]
            for fold in (COUNTRIES[k::10] for k in range(10))
        )
        some = made[["location", "reference_date"]].drop_duplicates()[::8]
        series = [YEAR[country][:date] for country, date in some.itertuples(index=False)]
        histories = [repair(Reports.of(one)) for one in series]
        ours, *theirs = (1000 / len(series)) * side_by_side(
            5,
            lambda: list(map(forecast, series)),  # with its repairs and its table; the peers' bare
            *(partial(_each, model, histories) for model in peers.values()),
        )
    for name, times in zip(peers, theirs, strict=True):
        yield f"time of {name} over ours, a series: {ratio(times, ours, 'ms')}; target above 1"
    failed = made[made.horizon == 1].groupby("model").failed.sum()
    for name, row in summarise(made).drop("baseline").iterrows():
        yield (
            f"{name} scores {row.pooled:.3g} pooled and {row.geometric:.3g} geometric, with a "
            f"median's error of {row['median error']:.3g}; {failed[name]} fits fail"
        )
