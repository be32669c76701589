"""statsforecast's models as forecasts of weekly cases, set up as a careful user would."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from statsforecast.models import MSTL, AutoARIMA, AutoETS

from epilib.forecasting.repair import History
from epilib.forecasting.scores import LEVELS
from epilib.models import FitError

WIDTHS = [round(100 * (1 - 2 * level)) for level in LEVELS[:11]]
COLUMNS = [*(f"lo-{w}" for w in WIDTHS), "mean", *(f"hi-{w}" for w in reversed(WIDTHS))]


@dataclass(frozen=True)
class Peer:
    """A model of the last `longest` weekly counts, raised to `power` to even out their noise."""

    model: Callable
    power: float
    longest: int
    shortest: int = 0

    def __call__(self, history: History, weeks: int) -> np.ndarray:
        weekly = np.trim_zeros(np.diff(history.totals[::-7][::-1]), "f")[-self.longest :]
        if len(weekly) < self.shortest:
            raise FitError("the series is too short")
        try:
            made = self.model().forecast(weekly**self.power, weeks, level=WIDTHS)
        except Exception as error:  # it raises several kinds on a short series
            raise FitError(str(error)) from error
        quantiles = np.column_stack([made[column] for column in COLUMNS])
        if not np.isfinite(quantiles).all():
            raise FitError("the quantiles are not finite")
        return np.sort(quantiles).clip(0) ** (1 / self.power)


def peers(seasons: bool) -> dict[str, Peer]:
    """The models for a first wave, or for a disease with years of history.

    Each power had the best pooled score among 1, 1/2 and 1/4 on a sample of that kind of data;
    AutoARIMA and MSTL were tried with the two roots. Logs give bands that explode.
    """
    ets = partial(AutoETS, model="AZN")
    arima = partial(AutoARIMA, max_p=2, max_d=1, max_q=2, seasonal=False, allowdrift=False)
    if not seasons:
        return {"AutoETS": Peer(ets, 1, 156), "AutoARIMA": Peer(arima, 1 / 2, 156)}
    yearly = partial(MSTL, 52, trend_forecaster=AutoETS(model="ANN"))
    return {
        "AutoETS": Peer(ets, 1 / 4, 156),
        "AutoARIMA": Peer(arima, 1 / 4, 156),
        "MSTL": Peer(yearly, 1 / 4, 312, shortest=105),
    }
