"""The forecast hubs' quantiles and scores, and summaries of a back-test."""

import warnings
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epilib.forecasting.repair import ForecastWarning
from epilib.models import Array

LEVELS = np.array([0.01, 0.025, *(k / 20 for k in range(1, 20)), 0.975, 0.99])
QUANTILES = [f"q{level:g}" for level in LEVELS]  # their columns in a back-test
LAPLACE = -np.sign(LEVELS - 0.5) * np.log(1 - 2 * np.abs(LEVELS - 0.5))  # its quantiles at LEVELS

_FORECAST = ["location", "reference_date", "horizon"]  # these columns say what was forecast
_INTERVAL_ENDS = [0.025, 0.975]  # of the bootstrap's 95% interval


def weighted_interval_score(quantiles: Array, outcome: ArrayLike, levels: Array = LEVELS) -> Array:
    """Score quantile forecasts, as twice their mean pinball loss. Lower is better.

    Parameters
    ----------
    quantiles : ndarray
        The forecasts, with one quantile for each of `levels` along the last axis.
    outcome : array_like
        What came, for each forecast.
    levels : ndarray
        The probability with which the outcome should stay under each quantile.

    Returns
    -------
    ndarray
        The score of each forecast, in cases. It is infinite if a quantile is missing or infinite,
        so that no sum or mean can pass over it.

    References
    ----------
    J. Bracher, E. L. Ray, T. Gneiting and N. G. Reich, Evaluating epidemic forecasts in an
    interval format, PLOS Computational Biology 17(2), e1008618, 2021.

    Examples
    --------
    A forecast with no width scores its absolute error.

    >>> round(float(weighted_interval_score(np.full(23, 90.0), outcome=100)), 6)
    10.0
    """
    too_low_by = np.asarray(outcome)[..., None] - quantiles
    pinball_loss = np.maximum(levels * too_low_by, (levels - 1) * too_low_by)
    pinball_loss = np.where(np.isfinite(quantiles), pinball_loss, np.inf)
    return 2 * pinball_loss.mean(axis=-1)


def summarise(
    forecasts: pd.DataFrame, by: str | None = None, draws: int = 0, *, against: str = "baseline"
) -> pd.DataFrame:
    """Score each model of a back-test, relative to the baseline on the forecasts that both made.

    A row with a missing quantile is a forecast that was not made. It is left out with a
    `ForecastWarning`, as is a row with no outcome. An infinite quantile is an error.

    Parameters
    ----------
    forecasts : pandas.DataFrame
        The table `forecasts` of a back-test, or some of its rows.
    by : str, optional
        A column, such as "horizon" or "phase". Each of its values is then scored apart.
    draws : int
        How many times to resample whole locations for the bootstrap. With 0 there is none.
    against : str
        The model whose score the others are divided by.

    Returns
    -------
    pandas.DataFrame
        A row for each model, and for each value of `by`. `pooled` is the model's total score over
        the baseline's, and `geometric` the geometric mean of that ratio over locations.
        `median error` is the pooled ratio for the median's absolute error. `50% coverage` and
        `95% coverage` are the shares of outcomes inside those bands. With `draws`, each measure
        also gets the `low` and `high` ends of a 95% interval.

    Examples
    --------
    >>> from epilib import backtest
    >>> from epilib.datasets import pinned
    >>> run = backtest(pinned.country("Italy"), ["2020-04-18", "2020-05-16"], "renewal")
    >>> summarise(run.forecasts).index.tolist()
    ['renewal', 'baseline']
    """
    if not len(forecasts):
        raise ValueError("the back-test made no forecast: its `skipped` table says why")
    groups = ["model", by] if by else ["model"]
    scored = _scored(_made(forecasts), groups)

    reference = scored.loc[scored.model == against, [*_FORECAST, "score", "error"]]
    if not len(reference):
        raise ValueError(
            f"there is no forecast of {against!r} to compare with: keep its rows in the table, "
            "or name another model with against="
        )
    paired = scored.merge(
        reference, on=_FORECAST, suffixes=("", "_reference"), validate="many_to_one"
    )

    summed = ["score", "score_reference", "error", "error_reference", "in50", "in95", "rows"]
    by_location = paired.groupby([*groups, "location"], sort=False)[summed].sum()
    rows = {key: _measures(sums, draws) for key, sums in by_location.groupby(groups, sort=False)}
    index = pd.MultiIndex.from_tuples(rows, names=groups)
    return pd.DataFrame(rows.values(), index=index if by else index.get_level_values("model"))


def _made(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The rows that have every quantile and an outcome. pandas would sum the others as zero."""
    numbers = forecasts[[*QUANTILES, "outcome"]].to_numpy(dtype=float, na_value=np.nan)
    infinite = np.isinf(numbers).any(axis=1)
    if infinite.any():
        raise ValueError(
            f"a quantile or an outcome is infinite in {_rows_by_model(forecasts[infinite])}, "
            "which cannot be scored: give the model a finite limit"
        )
    missing = np.isnan(numbers).any(axis=1)
    if missing.any():
        warnings.warn(
            f"A quantile or the outcome is missing in {_rows_by_model(forecasts[missing])}. Those "
            "rows are left out, so the models are not all scored on the same forecasts.",
            ForecastWarning,
            stacklevel=3,
        )
    return forecasts[~missing]


def _rows_by_model(rows: pd.DataFrame) -> str:
    counts = rows.groupby("model", observed=True).size()
    return " and ".join(f"{count:,} of the rows of {model!r}" for model, count in counts.items())


def _scored(forecasts: pd.DataFrame, groups: list[str]) -> pd.DataFrame:
    """Each forecast's score, its median's error, and whether its two bands held the outcome."""
    outcome = forecasts.outcome
    labels = list(dict.fromkeys([*_FORECAST, *groups]))  # `by` may be one of _FORECAST
    return forecasts[labels].assign(
        score=weighted_interval_score(
            forecasts[QUANTILES].to_numpy(float), outcome.to_numpy(float)
        ),
        error=(forecasts["q0.5"] - outcome).abs(),
        in50=outcome.between(forecasts["q0.25"], forecasts["q0.75"]),
        in95=outcome.between(forecasts["q0.025"], forecasts["q0.975"]),
        rows=1,
    )


@lru_cache(maxsize=4)  # most rows of a summary have the same number of locations
def _bootstrap_weights(locations: int, draws: int) -> Array:
    """How often each location counts: once in the first row, and as drawn in the others."""
    equal_chances = np.full(locations, 1 / locations)
    resamples = np.random.default_rng(0).multinomial(locations, equal_chances, draws)
    return np.vstack([np.ones(locations), resamples])


def _measures(sums: pd.DataFrame, draws: int) -> dict[str, float]:
    """One row of the summary, from a table of sums with a row for each location."""
    weights = _bootstrap_weights(len(sums), draws)
    total = dict(zip(sums, (weights @ sums.to_numpy(float)).T, strict=True))

    score = sums["score"].to_numpy()
    reference = sums["score_reference"].to_numpy()
    has_log = (score > 0) & (reference > 0)  # a perfect score has none
    log_ratios = np.log(score[has_log] / reference[has_log])
    log_weights = weights[:, has_log]
    with np.errstate(divide="ignore", invalid="ignore"):
        values = {
            "pooled": total["score"] / total["score_reference"],
            "geometric": np.exp(log_weights @ log_ratios / log_weights.sum(axis=1)),
            "median error": total["error"] / total["error_reference"],
            "50% coverage": total["in50"] / total["rows"],
            "95% coverage": total["in95"] / total["rows"],
        }

    measures = {name: by_sample[0] for name, by_sample in values.items()}
    if draws:
        for name, by_sample in values.items():
            low, high = np.nanquantile(by_sample[1:], _INTERVAL_ENDS)
            measures[f"{name} low"] = low
            measures[f"{name} high"] = high
    return measures
