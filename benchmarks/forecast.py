"""The default forecast beside statsforecast's models, on first waves and on other diseases."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import pandas as pd

from benchmarks.first_waves import COUNTRIES, DATES, YEAR
from benchmarks.measure import ratio, side_by_side
from benchmarks.peers import peers
from epilib import backtest, forecast
from epilib.datasets import pinned
from epilib.forecasting.learned.default import default, held_out
from epilib.forecasting.repair import History, Reports, repair
from epilib.forecasting.scores import summarise
from epilib.models import FitError

EVERY = 19  # weeks between the forecasts of a disease, so that they fall in every season


def first_waves() -> pd.DataFrame:
    """Every second date of notebook 06, with a default that never saw the country."""
    return pd.concat(
        backtest(YEAR[name], DATES[::2], peers(seasons=False) | {"default": held_out(name)})[0]
        for name in COUNTRIES
    )


def largest(collection: str, places: int) -> dict[str, pd.Series]:
    """The places with most cases in each set that has about four years or more."""
    return {
        f"{name}, {place}": totals[place].dropna()
        for name, totals in pinned.diseases(collection).items()
        if len(totals) > 200
        for place in totals.iloc[-1].nlargest(places).index
    }


def diseases(series: dict[str, pd.Series]) -> pd.DataFrame:
    """From the third year on, which the seasonal peer needs, however few the cases are."""
    models = peers(seasons=True) | {"default": default}
    return pd.concat(
        backtest({name: cases}, cases.index[110::EVERY], models, min_total=1, min_week=0)[0]
        for name, cases in series.items()
    )


def scores(title: str, made: pd.DataFrame) -> Iterator[str]:
    failed = made[made.horizon == 1].groupby("model").failed
    yield f"{title}, {failed.size().baseline} forecasts:"
    for name, row in summarise(made).drop("baseline").iterrows():
        yield (
            f"  {name} scores {row.pooled:.2f} pooled and {row.geometric:.2f} geometric; its 95% "
            f"band covers {row['95% coverage']:.2f}, and {failed.sum()[name]} fits fail"
        )


def _each(model: Callable, histories: list[History]) -> None:
    for history in histories:
        with suppress(FitError):
            model(history, 4)


def times(title: str, series: dict[str, pd.Series], seasons: bool) -> Iterator[str]:
    """Ours includes its checks, its repairs and its table. A peer's is the model alone."""
    models = peers(seasons)
    histories = [repair(Reports.of(one)) for one in series.values()]
    ours: dict[str, Callable[[], object]] = {
        "all series in one call": partial(forecast, series),
        "one series a call": lambda: [forecast(one) for one in series.values()],
    }
    theirs = [partial(_each, model, histories) for model in models.values()]
    forecast(series)  # the first call reads the weights
    milliseconds = 1000 * side_by_side(3, *ours.values(), *theirs) / len(series)
    for way, our_time in zip(ours, milliseconds[: len(ours)], strict=True):
        yield f"{title}, {len(series)} series, {way}; time for each series:"
        for name, their_time in zip(models, milliseconds[len(ours) :], strict=True):
            yield f"  {name} over ours: {ratio(their_time, our_time, 'ms')}"


def run() -> Iterator[str]:
    german = largest("germany", 2)
    british = largest("british_measles", 2)
    with warnings.catch_warnings(action="ignore"):
        yield from scores("first waves of COVID-19", first_waves())
        yield from scores("German diseases, on which the default was designed", diseases(german))
        yield from scores("British measles", diseases(british))
        some = {country: YEAR[country][: DATES[5]] for country in COUNTRIES}
        yield from times("a first wave", some, seasons=False)
        yield from times("years of weeks", german | british, seasons=True)
