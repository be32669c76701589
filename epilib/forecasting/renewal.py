"""The `renewal` forecast: the delay equation, run on from today's R as that drifts back to 1.

    new cases on day t = R(t) · their mean over the LAG days before
    ln R(t) = ln R(0) · 2^(−t / HALF_LIFE)

The papers take R to be a (K − X) l, and must fit K. Here nothing is fitted, so nothing can fail.
The settings were chosen on weekly forecasts of COVID-19 in 91 countries, all within 2020.
"""

import numpy as np

from epilib.forecasting.repair import History
from epilib.forecasting.scores import LAPLACE
from epilib.models import Array

LAG = 10  # days for which a case infects others, as in the delay article
HALF_LIFE = 5  # days in which ln R halves
DOUBT = 10  # cases added above and below the line, so that a handful leaves R near 1
WIDTH, WIDTH_PER_NOISE = 0.13, 0.22  # of the first week's band, in logs


def renewal(history: History, weeks: int) -> Array:
    """The equation gives the median. The bands widen with the horizon and with recent noise."""
    known = history.daily[-35:]
    daily = [known[:7].mean()] * (35 - len(known)) + known.tolist()
    noise = np.abs(np.diff(np.log(_weekly(daily) + 2), 2)).mean()  # how growth has varied

    infectious = sum(sum(daily[day - LAG : day]) / LAG for day in range(28, 35))
    R = np.clip((sum(daily[-7:]) + DOUBT) / (infectious + DOUBT), 0.5, 2)
    for day in range(1, 7 * weeks + 1):
        daily.append(R ** (0.5 ** (day / HALF_LIFE)) * sum(daily[-LAG:]) / LAG)

    width = (WIDTH + WIDTH_PER_NOISE * noise) * np.arange(1, weeks + 1) ** (2 / 3)
    factors = np.exp(np.outer(np.minimum(width, 1), LAPLACE))
    return np.maximum((_weekly(daily[35:])[:, None] + 2) * factors - 2, 0)


def _weekly(daily: list[float]) -> Array:
    return np.reshape(daily, (-1, 7)).sum(axis=1)
