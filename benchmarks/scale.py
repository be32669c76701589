"""The default on 910 series beside 91, and its back-test on two cores beside one."""

import warnings
from collections.abc import Iterator
from functools import partial

import pandas as pd
from joblib.externals.loky import get_reusable_executor

from benchmarks.first_waves import COUNTRIES, DATES, YEAR
from benchmarks.measure import ratio, side_by_side
from epilib import backtest, forecast
from epilib.forecasting import ALL_MODELS


def stop_workers() -> None:
    get_reusable_executor(reuse=True).shutdown()


def one_call(many: dict[str, pd.Series]) -> Iterator[str]:
    """`forecast` on all the series and on a tenth of them, alone and pooled."""
    known = {name: cases[: DATES[5]] for name, cases in many.items()}
    tenth = dict(list(known.items())[: len(COUNTRIES)])
    for pool in (False, True):
        tasks = [partial(forecast, series, pool=pool) for series in (tenth, known)]
        with warnings.catch_warnings(action="ignore"):
            tasks[0]()  # the first call reads the weights
            few, all_of_them = side_by_side(5, *tasks)
        yield f"forecast with pool={pool}, 10 times the series: {ratio(all_of_them, few)}"


def run() -> Iterator[str]:
    many = {f"{c} {k}": YEAR[c] + k * (YEAR[c] > 0) for k in range(10) for c in COUNTRIES}
    yield from one_call(many)
    backtest(YEAR[COUNTRIES], DATES)
    few, one_core, cold, warm, _ = side_by_side(
        5,
        lambda: backtest(YEAR[COUNTRIES], DATES),
        lambda: backtest(many, DATES),
        lambda: backtest(many, DATES, n_jobs=2),
        lambda: backtest(many, DATES, n_jobs=2),
        stop_workers,
    )
    every_model = partial(backtest, YEAR[COUNTRIES], DATES, ALL_MODELS)
    whole, halved, _ = side_by_side(3, every_model, partial(every_model, n_jobs=2), stop_workers)
    yield f"back-test, time at 10 times the series: {ratio(one_core, few)}"
    yield "one core over two:"
    yield f"  all models on 91 series, starting the workers: {ratio(whole, halved)}"
    yield f"  the default on 910, starting the workers: {ratio(one_core, cold)}"
    yield f"  the default on 910, workers started: {ratio(one_core, warm)}"
