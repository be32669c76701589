"""The papers' models as forecasts of weekly cases, with bands from their own past errors.

No paper gives bands, so the bands are ours throughout. The medians come in two kinds.
`OWN_PROCEDURES` fits each model as its paper does. `METHODS` has the conference abstract's fit of
the delay model, our fits of SIR and of the exponents curve, and the two rival curves that the
exponents paper names. Their windows, starts, penalty and bands did best among a few tried on the
first waves of 2020.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from epilib.forecasting.learned.covid2020 import MAX_WEEKS
from epilib.forecasting.repair import History
from epilib.forecasting.scores import LAPLACE
from epilib.inference.classic_curves import fit_logistic, fit_richards
from epilib.inference.regularised import fit_exponents
from epilib.inference.sir_regression import fit_sir
from epilib.models import Array, FitError
from epilib.models.delay import RECOVERED_LAG, RECOVERED_WINDOW, UNKNOWN_POPULATION, fit_delay
from epilib.models.exponents import RECOVERED_START_SHARE, ExponentsFit, nine_steps, recovered_rule
from epilib.models.smoother import smooth_many

PAST_WEEKS = 4  # a method is tried again from this many earlier weeks, to learn its errors
WIDENING = 1.4  # of the bands, since so few past errors understate the next one
LONGEST_WAVE = 26 * 7

_GAMMA = 1 / 14  # the SIR paper's rate of recovery, per day
_SMOOTHED_DAYS = LONGEST_WAVE + 15  # the smoother also gets the two weeks before the longest wave
_SHORTEST_FIT = 21  # days to which a curve is fitted, however steep the wave
_CHANCE_CASES = 10  # a week must pass twice a trough by this much to count as an earlier wave
_LEAST_ERROR = 0.4  # the mean absolute error of the square root of a Poisson count


def wave_start(totals: Array) -> int:
    """Find the day when the current wave began: the last trough under half of the peaks beside it.

    Parameters
    ----------
    totals : ndarray
        Running totals, one for each day.

    Returns
    -------
    int
        The day's position in `totals`. With no such trough, it is `LONGEST_WAVE` days before the
        last day, or the first day if that is later.

    Examples
    --------
    >>> weekly = [700, 1400, 700, 70, 700, 2100]
    >>> wave_start(np.cumsum([0, *np.repeat(weekly, 7) / 7]))
    21
    """
    last_day = len(totals) - 1
    earliest_start = max(last_day - LONGEST_WAVE, 0)
    week_ends_latest_first = totals[earliest_start:][::-7]
    weekly_latest_first = -np.diff(week_ends_latest_first)

    peak = 0.0
    trough = np.inf
    weeks_to_trough = 0
    for weeks_back, cases in enumerate(weekly_latest_first, start=1):
        if trough < peak / 2 and cases > 2 * trough + _CHANCE_CASES:
            return last_day - 7 * weeks_to_trough
        if cases > peak:
            peak = cases
            trough = np.inf
        elif cases < trough:
            trough = cases
            weeks_to_trough = weeks_back
    return earliest_start


def _sir_by_regression(X: Array, days: int) -> Array:
    """SIR, with β and the population fitted to the last four weeks."""
    fit = fit_sir(X, gamma=_GAMMA)
    run = fit.model.simulate(fit.infected, days, fit.recovered)
    return -np.diff(run.S)


def _sir_as_in_the_paper(X: Array, days: int) -> Array:
    """SIR from I = the total so far and R = 0, with β from last week's cases by formula (3).

    The paper's N is the whole population, so S / N stays at 1, and I grows at the rate β − γ.
    """
    if X[-1] <= 0:
        raise FitError("nobody is infectious")
    cases_a_day = _last_week(X) / 7
    growth_rate = cases_a_day / X[-1] - _GAMMA
    midday = np.arange(days) + 0.5
    return cases_a_day * np.exp(growth_rate * midday)


def _delay(X: Array, days: int, *, lag: int, window: int, K: float | None) -> Array:
    """The delay model, with a fitted to the last `window` days, and K too unless it is given."""
    totals = fit_delay(X, lag, window, K).model.extend(X, days)
    return np.diff(totals, prepend=X[-1])


def _nine_steps_by_the_rule(X: Array) -> ExponentsFit:
    """The nine steps on all of X, with the shift of the recovered rule."""
    return nine_steps(X, shift=recovered_rule(X).shift)


def _curve(X: Array, days: int, *, fit: Callable, start_share: float, longest: int) -> Array:
    """Fit a curve to the current wave, and scale its new cases to match last week's.

    The fit starts where the wave had `start_share` of its total, and spans at most `longest` days.
    """
    if start := wave_start(X):
        X = X[start:] - X[start]
    first_day = int(np.argmax(start_share * X[-1] <= X))
    first_day = min(first_day, max(len(X) - _SHORTEST_FIT, 0))
    X = X[first_day:][-longest:]
    X = X[X > 0]

    curve = fit(X).curve
    from_a_week_ago = len(X) + np.arange(-7, days + 1)
    daily = np.diff(curve(from_a_week_ago))
    fitted_last_week = daily[:7].sum()
    return daily[7:] * (_last_week(X) + 1) / (fitted_last_week + 1)


def _last_week(X: Array) -> float:
    """The cases of the last seven days, or of all days if there are fewer."""
    return X[-1] - X[max(len(X) - 8, 0)]


# From smoothed totals and a number of days to the new cases on each of those days.
_Method = Callable[[Array, int], Array]

METHODS: dict[str, _Method] = {
    "sir": _sir_by_regression,
    "delay": partial(_delay, lag=10, window=28, K=None),
    "exponents": partial(_curve, fit=fit_exponents, start_share=0.1, longest=LONGEST_WAVE),
    "logistic": partial(_curve, fit=fit_logistic, start_share=0.01, longest=28),
    "richards": partial(
        _curve, fit=partial(fit_richards, penalty=1e-3), start_share=0.01, longest=LONGEST_WAVE
    ),
}
# Where a paper leaves a choice open, these take the recovered setting of its notebook.
OWN_PROCEDURES: dict[str, _Method] = {
    "sir-paper": _sir_as_in_the_paper,
    "delay-paper": partial(
        _delay, lag=RECOVERED_LAG, window=RECOVERED_WINDOW, K=UNKNOWN_POPULATION
    ),
    "exponents-paper": partial(
        _curve, fit=_nine_steps_by_the_rule, start_share=RECOVERED_START_SHARE, longest=LONGEST_WAVE
    ),
}


class _Date:
    """A series as it stood on one date, and what each method forecast from it."""

    def __init__(self, totals: Array, smoothed: Array) -> None:
        self.totals = totals
        self._smoothed = smoothed
        self._forecasts: dict[str, Array | FitError] = {}

    def forecast(self, method: str) -> Array | FitError:
        """The cases of the next `MAX_WEEKS` weeks, or why the fit fails."""
        if method not in self._forecasts:
            self._forecasts[method] = self._fit(method)
        return self._forecasts[method]

    def _fit(self, method: str) -> Array | FitError:
        daily_cases = METHODS.get(method) or OWN_PROCEDURES[method]
        try:
            daily = daily_cases(self._smoothed, 7 * MAX_WEEKS)
        except FitError as error:
            return error.with_traceback(None)
        if not np.isfinite(daily).all():
            return FitError("its forecast is not finite")
        return np.maximum(daily.reshape(MAX_WEEKS, 7).sum(axis=1), 0)


class _RecentFits:
    """The dates behind the latest forecast. The next one in a back-test needs most of them."""

    def __init__(self) -> None:
        self._dates: list[_Date] = []

    def weekly_dates(self, totals: Array, weeks: int) -> list[_Date]:
        """The series as it stands, and as it stood on each of that many weeks before."""
        wanted = [totals[: len(totals) - 7 * back] for back in range(weeks + 1)]
        # A repair may change earlier totals, so a date serves again only if they are the same.
        kept = {
            len(date.totals): date
            for date in self._dates
            if np.array_equal(date.totals, totals[: len(date.totals)])
        }
        new = [known for known in wanted if len(known) not in kept]
        smoothed = smooth_many(known[-_SMOOTHED_DAYS:] for known in new)
        for known, smoothed_totals in zip(new, smoothed, strict=True):
            kept[len(known)] = _Date(known, smoothed_totals)
        self._dates = [kept[len(known)] for known in wanted]
        return self._dates


def with_bands(
    method: str, history: History, weeks: int, *, fits: _RecentFits | None = None
) -> Array:
    """Take a method's forecast as the median, and set its bands by its errors in the past weeks.

    Errors are measured on the square root of the count, over the square root of the horizon. An
    earlier date on which the fit fails gives the error of repeating the week before it.

    Parameters
    ----------
    method : str
        A name in `METHODS` or in `OWN_PROCEDURES`.
    history : History
        The repaired series.
    weeks : int
        How many weeks to forecast.
    fits : optional
        Earlier fits that may be used again. `sharing_fits` passes them. They change no result.

    Returns
    -------
    ndarray
        New cases, with a row for each week and a column for each of `scores.LEVELS`.

    Raises
    ------
    FitError
        If the method has no valid fit to the series.

    Examples
    --------
    >>> from epilib.datasets import pinned
    >>> from epilib.forecasting.repair import Reports, repair
    >>> history = repair(Reports.of(pinned.country("Italy")[:"2020-05-02"]))
    >>> with_bands("delay", history, weeks=4).shape
    (4, 23)
    """
    totals = history.totals
    whole_weeks = (len(totals) - 1) // 7
    past_weeks = min(PAST_WEEKS, whole_weeks - 1)  # the earliest date needs a week before it
    today, *earlier = (fits or _RecentFits()).weekly_dates(totals, past_weeks)

    medians = today.forecast(method)
    if isinstance(medians, FitError):
        raise FitError(f"the {method} model has no valid fit: {medians}. Try model='default'")

    errors = np.concatenate([_errors_since(date, method, totals) for date in earlier])
    scale = WIDENING * max(float(errors.mean()), _LEAST_ERROR)
    horizon = np.arange(1, weeks + 1)
    bands = scale * np.outer(np.sqrt(horizon), LAPLACE)
    return np.maximum(np.sqrt(medians[:weeks, None]) + bands, 0) ** 2


def _errors_since(date: _Date, method: str, totals: Array) -> Array:
    """The errors of the forecast from an earlier date, on the weeks that have passed since."""
    came = np.diff(totals[len(date.totals) - 1 :: 7])
    said = date.forecast(method)
    if isinstance(said, FitError):
        said = np.full(len(came), _last_week(date.totals))
    horizon = np.arange(1, len(came) + 1)
    return np.abs(np.sqrt(said[: len(came)]) - np.sqrt(came)) / np.sqrt(horizon)


def sharing_fits(models: Mapping[str, Callable]) -> dict[str, Callable]:
    """Let the models that are made from `with_bands` share their smoothing and earlier fits.

    A back-test calls this once for each series, and is then about three times as fast.

    Parameters
    ----------
    models : mapping of str to callable
        Any models, by name.

    Returns
    -------
    dict of str to callable
        Models that give the same forecasts. Those not made from `with_bands` are the same objects.

    Examples
    --------
    >>> from epilib.forecasting import MODELS
    >>> sharing_fits(MODELS)["baseline"] is MODELS["baseline"]
    True
    """
    fits = _RecentFits()
    shared = dict(models)
    for name, model in models.items():
        if isinstance(model, partial) and model.func is with_bands:
            shared[name] = partial(model, fits=fits)
    return shared
