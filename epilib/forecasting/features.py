"""What the default forecast sees of a series. Growth is the log of a week over the week before."""

import math

import numpy as np

from epilib.forecasting.repair import History

OFFSET = 2.0  # added to a weekly count before its log is taken, so that zero has one


def kind(history: History) -> str:
    """Which set of coefficients suits the series."""
    return "daily" if history.spacing < 4 else "weekly"


def features(history: History) -> tuple[dict[str, float], dict[str, float]]:
    """The terms of the forecast's centre, and those of its spread."""
    daily = history.daily[-42:]
    daily = np.concatenate([np.full(42 - len(daily), daily[:7].mean()), daily])

    def growth(days: int = 7, weeks_ago: int = 0) -> float:
        end = len(daily) - 7 * weeks_ago
        now, before = daily[end - days : end].sum(), daily[end - days - 7 : end - 7].sum()
        offset = OFFSET * days / 7
        return min(max(math.log((now + offset) / (before + offset)), -1.2), 1.2)

    def damped(value: float, limit: float) -> float:
        return limit * math.tanh(value / limit)

    rates = [growth(weeks_ago=k) for k in range(5)]
    week, change = daily[-7:].sum(), rates[0] - rates[1]
    level = min(math.log(week + OFFSET), 12) / 10
    centre = {
        "constant": 1.0,
        "growth": rates[0],
        "growth, times the log of the week's count": rates[0] * level,
        "growth 1 week ago, damped": damped(rates[1], 0.25),
        "growth 3 weeks ago": rates[3],
        "size of the change in growth": abs(change),
    }
    spread = {
        "constant": 1.0,
        "log of the week's count": level,
        "size of the growth": abs(rates[0]),
        "no recent case": 1 / (1 + daily[-21:].sum()),
    }
    if kind(history) == "weekly":
        centre["growth, damped"] = damped(rates[0], 0.25)
        spread["log of the weekly noise"] = math.log(np.abs(np.diff(rates)).mean() + 0.03)
        return centre, spread

    logs = np.log(daily[-28:] + 1)
    noise = np.abs(np.diff(logs[7:] - logs[:-7])).mean()  # what no trend or weekday explains
    centre["growth of the last 3 days, damped"] = damped(growth(days=3), 0.25)
    centre["growth of the last day, beyond the week's"] = growth(days=1) - rates[0]
    centre["change in growth, if the noise is low"] = damped(change, 0.15) / (
        1 + (noise / 0.3) ** 2
    )
    spread["log of the daily noise"] = math.log(noise + 0.05)
    spread["log of the week's top day over its mean"] = math.log(
        (daily[-7:].max() + 1) / (week / 7 + 1)
    )
    return centre, spread
