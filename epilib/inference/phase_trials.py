"""What the papers' methods say of a wave from one of its days, beside what came.

Notebook 06 makes thousands of such trials, to check the papers' conclusions on what can be known
when. A forecast sees only the totals up to its date. The errors use hindsight.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from epilib.datasets.waves import Wave, weekly_mean
from epilib.inference.delay_trials import Window, window_days
from epilib.inference.errors import error_of_cases_added
from epilib.models.checks import Array, FitError
from epilib.models.delay import fit_delay
from epilib.models.exponents import Exponents

DAYS_AHEAD = 365  # long enough to hold the peak and the end of any first wave

_COMPARED = ["growth rate", "total at the peak", "height", "length", "decay rate", "final size"]
_ADDED = {"added by the peak": "total at the peak", "added by the end": "final size"}


class WaveForecast(NamedTuple):
    """The totals from the forecast's date to `DAYS_AHEAD` days later, and two rates per day."""

    totals: Array
    growth_rate: float
    decay_rate: float


def delay_forecast(smoothed: Array, lag: int, window: Window, K: float | None) -> WaveForecast:
    """Fit the delay model to the latest totals, and run it to the end of the wave.

    Parameters
    ----------
    smoothed : ndarray
        Smoothed daily running totals, up to the forecast's date.
    lag : int
        The days for which a case infects others.
    window : int or "whole wave"
        The days in the regression.
    K : float or None
        The population, as in the article. With None, K is fitted, as in the abstract.

    Returns
    -------
    WaveForecast
        Its growth rate is the model's at a total of 0, and its decay rate that at the last total.

    Examples
    --------
    >>> totals = 100 * np.exp(0.1 * np.arange(30))
    >>> round(delay_forecast(totals, lag=7, window=5, K=1e10).growth_rate, 3)
    0.1
    """
    model = fit_delay(smoothed, lag, window_days(window, smoothed), K).model
    totals = np.append(smoothed[-1], model.extend(smoothed, DAYS_AHEAD))
    someone_is_left = totals[-1] < model.K
    decay_rate = -model.rate(totals[-1]) if someone_is_left else math.inf
    return WaveForecast(totals, model.rate(), decay_rate)


def curve_forecast(curve: Exponents, days_fitted: int) -> WaveForecast:
    """Carry a fitted curve of exponents on from the last day of its fit.

    Parameters
    ----------
    curve : Exponents
        The curve, with t = 1 on the first day of the fit.
    days_fitted : int
        The number of days in the fit.

    Returns
    -------
    WaveForecast
        Its growth rate is the largest exponent, and its decay rate the smallest.

    Examples
    --------
    >>> forecast = curve_forecast(Exponents(M=1000, C=(90, 9), alpha=(0.2, 0.05)), days_fitted=50)
    >>> round(forecast.totals[0]), forecast.decay_rate
    (574, 0.05)
    """
    totals = curve(days_fitted + np.arange(DAYS_AHEAD + 1))
    return WaveForecast(totals, growth_rate=max(curve.alpha), decay_rate=min(curve.alpha))


def what_came(wave: Wave) -> dict[str, float]:
    """Measure the things that a forecast of the wave should get right.

    Parameters
    ----------
    wave : Wave
        The wave, known to its end.

    Returns
    -------
    dict of str to float
        The two rates are per day. The peak's `height` is in cases a day, and its `length` is the
        number of days above half of that height.

    Examples
    --------
    >>> from epilib.datasets.waves import isolated_waves
    >>> what_came(isolated_waves()["Belarus"])["final size"]
    69102.0
    """
    daily = weekly_mean(wave.totals)[: wave.end]
    return {
        "growth rate": wave.growth_rate(),
        "total at the peak": float(wave.totals[wave.peak]),
        "height": wave.height,
        "length": float((daily > wave.height / 2).sum()),
        "decay rate": wave.decay_rate(),
        "final size": wave.final_size,
    }


_what_came_once = lru_cache(maxsize=64)(what_came)  # a wave has a trial on each of several dates


class Trial:
    """A wave whose reports stop on one date, from which forecasts are made and then judged.

    Parameters
    ----------
    wave : Wave
        The wave, known to its end.
    date : pandas.Timestamp
        The forecasts' date, which must be before the wave's end.

    Attributes
    ----------
    known : ndarray
        The reported totals up to the date. They are all that a forecast may see.
    came : dict of str to float
        The result of `what_came`.

    Examples
    --------
    >>> from epilib.datasets.waves import isolated_waves
    >>> trial = Trial(isolated_waves()["Italy"], pd.Timestamp("2020-04-13"))
    >>> no_more_cases = WaveForecast(np.full(366, trial.known[-1]), 0, 0)
    >>> trial.errors(lambda: no_more_cases)["added by the end"]
    100.0
    """

    def __init__(self, wave: Wave, date: pd.Timestamp) -> None:
        if date >= wave.end:
            raise ValueError(f"the wave ends on {wave.end:%Y-%m-%d}: forecast from an earlier date")
        self.known: Array = wave.totals[:date].to_numpy()
        self.came = dict(_what_came_once(wave))
        self._days_to_peak = (wave.peak - date).days
        self._days_to_end = (wave.end - date).days
        # Centred 7-day means up to the date. The last mean also stands for the three days after
        # its middle, whose own weeks are not yet complete.
        weekly_means = (self.known[7:] - self.known[:-7]) / 7
        self._daily_so_far = np.pad(weekly_means, (0, 3), mode="edge")

    def what_was_said(self, forecast: WaveForecast) -> dict[str, float]:
        """Read off a forecast what `what_came` reads off the reports, and its peak's `days late`.

        The final size is the total on the day when the real wave ended. The total at the peak is
        missing if the peak has passed. The 7-day means reported so far stand for the days before
        the forecast, so a forecast that falls at once puts the peak in the past.
        """
        daily = np.concatenate([self._daily_so_far, np.diff(forecast.totals)])
        today = len(self._daily_so_far) - 1
        top = int(daily.argmax())
        days_to_top = top - today
        height = daily[top]
        peak_is_ahead = self._days_to_peak > 0
        return {
            "growth rate": forecast.growth_rate,
            "total at the peak": forecast.totals[self._days_to_peak] if peak_is_ahead else math.nan,
            "height": height,
            "length": np.count_nonzero(daily > height / 2),
            "decay rate": forecast.decay_rate,
            "final size": forecast.totals[self._days_to_end],
            "days late": days_to_top - self._days_to_peak,
        }

    def errors(self, make_forecast: Callable[[], WaveForecast]) -> dict[str, float]:
        """Make a forecast, and give its absolute errors. If its fit fails, all are infinite.

        They are in % of what came, except that of the `peak date`, which is in days. `added by
        the peak` and `added by the end` are errors of the cases added, in %. The two errors of the
        total at the peak are missing if the peak has passed.
        """
        failed = dict.fromkeys([*_COMPARED, *_ADDED, "peak date"], math.inf)
        if self._days_to_peak <= 0:
            failed |= dict.fromkeys(["total at the peak", "added by the peak"], math.nan)
        try:
            forecast = make_forecast()
        except FitError:
            return failed
        if not np.isfinite(forecast.totals).all():
            return failed

        said = self.what_was_said(forecast)
        errors = {name: 100 * abs(said[name] / self.came[name] - 1) for name in _COMPARED}
        for name, total in _ADDED.items():
            miss = error_of_cases_added(said[total], self.came[total], self.known[-1])
            errors[name] = float(100 * abs(miss))
        errors["peak date"] = abs(said["days late"])
        return errors


def valid_fits(errors: pd.DataFrame) -> pd.Series:
    """Count each setting's finite errors, in whichever column has fewest.

    Parameters
    ----------
    errors : pandas.DataFrame
        Errors, indexed by the choices of a setting and by `country`.

    Returns
    -------
    pandas.Series
        The count for each setting.

    Examples
    --------
    >>> index = pd.MultiIndex.from_product([[7, 14], ["A", "B"]], names=["lag", "country"])
    >>> valid_fits(pd.DataFrame({"height": [5, 9, 7, math.inf]}, index)).tolist()
    [2, 1]
    """
    return _by_setting(errors < math.inf).sum().min(axis=1)


def median_errors(errors: pd.DataFrame) -> pd.DataFrame:
    """Take each setting's median errors over the countries.

    Parameters
    ----------
    errors : pandas.DataFrame
        As for `valid_fits`. An infinite error counts, and a missing one does not.

    Returns
    -------
    pandas.DataFrame
        A row for each setting. A median is infinite if half of the fits failed, or more.

    Examples
    --------
    >>> index = pd.MultiIndex.from_product([[7, 14], ["A", "B"]], names=["lag", "country"])
    >>> median_errors(pd.DataFrame({"height": [5, 9, 7, math.inf]}, index)).height.tolist()
    [7.0, inf]
    """
    return _by_setting(errors).median()


def _by_setting(table: pd.DataFrame) -> "pd.api.typing.DataFrameGroupBy":
    choices = [name for name in table.index.names if name != "country"]
    return table.groupby(choices, sort=False, observed=True)
