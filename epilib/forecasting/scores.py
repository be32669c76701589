"""The forecast hubs' quantiles and scores, and summaries of a back-test."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epilib.models import Array

LEVELS = np.array([0.01, 0.025, *(k / 20 for k in range(1, 20)), 0.975, 0.99])
QUANTILES = [f"q{level:g}" for level in LEVELS]  # their columns in a back-test
LAPLACE = -np.sign(LEVELS - 0.5) * np.log(1 - 2 * np.abs(LEVELS - 0.5))  # its quantiles at LEVELS


def weighted_interval_score(quantiles: Array, outcome: ArrayLike, levels: Array = LEVELS) -> Array:
    """Twice the mean pinball loss over the last axis. It is in cases, and lower is better."""
    error = np.asarray(outcome)[..., None] - quantiles
    return 2 * np.maximum(levels * error, (levels - 1) * error).mean(axis=-1)


def summarise(forecasts: pd.DataFrame, by: str | None = None, draws: int = 0) -> pd.DataFrame:
    """A row for each model of a back-test, and for each value of the column `by`.

    `pooled` is the model's total score over the baseline's on the same forecasts, and `geometric`
    the geometric mean of that ratio over locations. `median error` is the pooled ratio for the
    median's absolute error. With `draws`, each measure also gets the `low` and `high` ends of a
    95% interval, from that many resamples of whole locations.
    """
    if not len(forecasts):
        raise ValueError("the back-test made no forecast: its `skipped` table says why")
    keys, outcome = ["location", "reference_date", "horizon"], forecasts.outcome
    scored = forecasts[list({*keys, "model", by or "model"})].assign(
        score=weighted_interval_score(forecasts[QUANTILES].to_numpy(), outcome.to_numpy()),
        error=(forecasts["q0.5"] - outcome).abs(),
        in50=outcome.between(forecasts["q0.25"], forecasts["q0.75"]),
        in95=outcome.between(forecasts["q0.025"], forecasts["q0.975"]),
        rows=1,
    )
    base = scored.loc[scored.model == "baseline", [*keys, "score", "error"]]
    scored = scored.merge(base, on=keys, suffixes=("", "_base"), validate="many_to_one")
    groups = ["model", by] if by else ["model"]
    summed = ["score", "score_base", "error", "error_base", "in50", "in95", "rows"]
    sums = scored.groupby([*groups, "location"], sort=False)[summed].sum()
    rows = {key: _measures(table, draws) for key, table in sums.groupby(groups, sort=False)}
    summary = pd.DataFrame(rows.values(), index=pd.MultiIndex.from_tuples(rows, names=groups))
    return summary if by else summary.set_axis(summary.index.get_level_values("model"))


def _measures(sums: pd.DataFrame, draws: int) -> dict[str, float]:
    """From sums by location. The first row of weights counts each once; the rest are resamples."""
    n = len(sums)
    resamples = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), draws)
    weights = np.vstack([np.ones(n), resamples])
    total = dict(zip(sums, (weights @ sums.to_numpy(float)).T, strict=True))
    both = ((sums.score > 0) & (sums.score_base > 0)).to_numpy()  # a perfect score has no log
    logs = np.log((sums.score / sums.score_base).to_numpy()[both])
    with np.errstate(divide="ignore", invalid="ignore"):
        found = {
            "pooled": total["score"] / total["score_base"],
            "geometric": np.exp(weights[:, both] @ logs / weights[:, both].sum(axis=1)),
            "median error": total["error"] / total["error_base"],
            "50% coverage": total["in50"] / total["rows"],
            "95% coverage": total["in95"] / total["rows"],
        }
    measures = {name: values[0] for name, values in found.items()}
    for name, values in found.items() if draws else []:
        ends = np.nanquantile(values[1:], [0.025, 0.975])
        measures[f"{name} low"], measures[f"{name} high"] = ends
    return measures
