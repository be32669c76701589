"""Several waves as a sum of the exponents paper's curves, fitted to weekly counts.

    total(t) = Σ M / (1 + exp(−α₁ (t − τ)) + exp(−α₂ (t − τ)))

Each term is that paper's F with n = 2 and Cᵢ = exp(αᵢ τ). It has M cases in all, and a third of
them by day τ. It grows at the larger α and fades at the smaller. Day 0 is the eve of the first
week. An array of `waves` has one row for each wave: ln M, τ, ln α₁, ln α₂.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from epilib.models.checks import Array, FitError

RATES = np.log([0.1, 0.04])  # ln α₁ and ln α₂ of a typical wave, per day
# A penalty pulls each wave towards a typical one. It is faint nearby, where it only settles what
# the counts leave open, and steep far away, where a "wave" would be a spike or a level floor.
PULL = 0.05

_WEEK = 7
_PARAMETERS = 4  # of each wave
_STEEPNESS = [1, 0, 2, 2]  # of the penalty on each parameter; τ is free
_TYPICAL_WEEKS = 10  # a typical wave has as many cases as this many of the highest week
_OFFSET = 100  # the highest count over this is added to all, so that quiet weeks do not rule

_SCALE = [1, 1 / 20, 1, 1]  # 20 days in τ matter as much as a factor of e in the others
_FIRST_STEP = 0.1  # short, so that the search stays in the valley where it starts
_TOLERANCE = 1e-11  # the valleys are flat, and a looser search would end elsewhere on each CPU

_PLACES_TRIED = 3  # for a new wave
_WEEKS_BETWEEN_PLACES = 8
_WEEKS_IN_NEW_WAVE = 4  # a new wave starts with this many times the cases of its week
_DECIMALS_OF_A_TIE = 6  # misfits that agree this far are equal, and the first is taken

_LONGEST_WAVE = 26  # weeks
_SHORTEST_WAVE = 6  # weeks: enough for one wave's four parameters
_CHANCE_CASES = 10  # a week may pass twice the trough by this many cases through chance alone
_LATEST_WEEKS = 4  # a sum that misses these gains a wave, however well it fits the earlier ones

# Limits that keep the exponentials finite wherever the search strays.
_LARGEST_LOG_SIZE = 50
_LOG_RATE_LIMITS = (-12, 2)
_LARGEST_EXPONENT = 300


class WaveSum(NamedTuple):
    """A fitted sum of waves.

    Attributes
    ----------
    waves : array
        One row for each wave, in order of time: ln M, τ, ln α₁, ln α₂.
    errors : array
        The error of the fit in the logarithm of each week's count.
    """

    waves: Array
    errors: Array

    @property
    def misfit(self) -> float:
        """The root mean square of the errors: 0.1 is a typical miss of about 10%."""
        return _root_mean_square(self.errors)


def totals(waves: Array, t: ArrayLike) -> Array:
    """Compute the running total of each wave.

    Parameters
    ----------
    waves : array
        One row for each wave: ln M, τ, ln α₁, ln α₂.
    t : array
        The days.

    Returns
    -------
    array
        One row for each wave, and one column for each day.

    Examples
    --------
    >>> wave = np.array([[np.log(900), 50, *RATES]])
    >>> totals(wave, [50, 500]).round().tolist()
    [[300.0, 900.0]]
    """
    size, _, exponents = _parts(waves, np.asarray(t, dtype=float))
    terms = np.exp(np.minimum(exponents, _LARGEST_EXPONENT))
    return size / (1 + terms.sum(axis=1))


def weekly_cases(waves: Array, weeks: int) -> Array:
    """Compute the new cases of each wave in each week.

    Parameters
    ----------
    waves : array
        One row for each wave: ln M, τ, ln α₁, ln α₂.
    weeks : int
        The number of weeks, from day 0.

    Returns
    -------
    array
        One row for each wave, and one column for each week.

    Examples
    --------
    >>> wave = np.array([[np.log(900), 100, *RATES]])
    >>> round(weekly_cases(wave, weeks=52).sum())
    900
    """
    return np.diff(totals(waves, _WEEK * np.arange(weeks + 1)))


def fit_waves(weekly: ArrayLike, start: ArrayLike) -> WaveSum:
    """Fit a sum of waves by least squares on ln(count + 1% of the highest count).

    Parameters
    ----------
    weekly : array
        The new cases in each week.
    start : array
        The waves from which the search starts. The search is local.

    Returns
    -------
    WaveSum
        As many waves as `start` has, and the errors of their sum.

    Examples
    --------
    >>> weekly = weekly_cases(np.array([[np.log(9000), 60, *RATES]]), weeks=25)[0]
    >>> fit = fit_waves(weekly, start=[np.log(5000), 50, *RATES])
    >>> round(fit.waves[0, 1])  # τ
    60
    """
    counts = np.asarray(weekly, dtype=float)
    start = np.array(start, dtype=float, ndmin=2)
    if not (np.isfinite(counts).all() and counts.min() >= 0 and counts.any()):
        raise ValueError("weekly counts must be finite and 0 or more, with some cases")
    if len(counts) <= start.size:
        raise FitError(f"{len(start)} waves need more than {start.size} weeks of counts")

    problem = _LeastSquares(counts, len(start))
    solution, *_ = leastsq(
        problem.residuals,
        start.ravel(),
        Dfun=problem.jacobian,
        col_deriv=True,
        full_output=True,  # or a search that stops early would warn; its misfit tells as much
        ftol=_TOLERANCE,
        diag=np.tile(_SCALE, len(start)),
        factor=_FIRST_STEP,
    )
    errors = problem.residuals(solution)[: len(counts)]

    waves = solution.reshape(-1, _PARAMETERS)
    waves[:, 2:] = np.sort(waves[:, 2:])[:, ::-1]  # the larger rate first
    in_order_of_time = np.argsort(waves[:, 1])
    return WaveSum(waves[in_order_of_time], errors)


def add_wave(weekly: ArrayLike, fit: WaveSum | None = None) -> WaveSum:
    """Fit one wave more, trying it in the places where the reports lie furthest above the fit.

    Parameters
    ----------
    weekly : array
        The new cases in each week.
    fit : WaveSum, optional
        The fit so far, to the same weeks. Without it, one wave is fitted.

    Returns
    -------
    WaveSum
        The best of the fits that were tried.

    Examples
    --------
    >>> two = np.array([[np.log(9000), 60, *RATES], [np.log(40000), 250, *RATES]])
    >>> weekly = weekly_cases(two, weeks=52).sum(axis=0)
    >>> one_wave = add_wave(weekly)
    >>> two_waves = add_wave(weekly, one_wave)
    >>> two_waves.misfit < 0.05 < one_wave.misfit
    True
    """
    counts = np.asarray(weekly, dtype=float)
    if fit is None:
        old_waves = np.empty((0, _PARAMETERS))
        shortfall = np.log1p(counts)
    else:
        old_waves = fit.waves
        shortfall = -fit.errors

    tries = []
    for _ in range(_PLACES_TRIED):
        week = int(np.argmax(shortfall))
        new_wave = [np.log(_WEEKS_IN_NEW_WAVE * counts[week] + 1), _WEEK * week, *RATES]
        tries.append(fit_waves(counts, [*old_waves, new_wave]))
        nearby = np.abs(np.arange(len(counts)) - week) < _WEEKS_BETWEEN_PLACES
        shortfall = np.where(nearby, -np.inf, shortfall)
    return min(tries, key=lambda tried: round(tried.misfit, _DECIMALS_OF_A_TIE))


def update_waves(weekly: ArrayLike, waves: Array, misfit: float) -> Array:
    """Refit a sum of waves when more weeks are known, and add a wave if it needs one.

    Parameters
    ----------
    weekly : array
        The new cases in each week so far.
    waves : array
        The waves that were fitted to fewer weeks.
    misfit : float
        A wave is added if all the weeks, or the latest four, are missed by more than this.

    Returns
    -------
    array
        The same number of waves, or one more.

    Examples
    --------
    >>> two = np.array([[np.log(9000), 60, *RATES], [np.log(9000), 250, *RATES]])
    >>> weekly = weekly_cases(two, weeks=52).sum(axis=0)
    >>> [len(update_waves(weekly[:weeks], two[:1], misfit=0.15)) for weeks in (20, 36)]
    [1, 2]
    """
    fit = fit_waves(weekly, waves)
    latest_misfit = _root_mean_square(fit.errors[-_LATEST_WEEKS:])
    if max(fit.misfit, latest_misfit) > misfit:
        fit = add_wave(weekly, fit)
    return fit.waves


def forecast_weeks(weekly: ArrayLike, waves: Array, weeks: int) -> Array:
    """Continue a sum of waves, scaled to pass through the latest week's count.

    Parameters
    ----------
    weekly : array
        The weekly counts to which the waves were fitted.
    waves : array
        The fitted waves.
    weeks : int
        The number of weeks to forecast.

    Returns
    -------
    array
        The new cases in each of the weeks after the last of `weekly`.

    Examples
    --------
    >>> wave = np.array([[np.log(9000), 60, *RATES]])
    >>> weekly = weekly_cases(wave, weeks=14)[0]
    >>> np.allclose(forecast_weeks(weekly[:12], wave, weeks=2), weekly[12:])
    True
    """
    counts = np.asarray(weekly, dtype=float)
    curve = weekly_cases(waves, len(counts) + weeks).sum(axis=0)
    latest_fitted = curve[len(counts) - 1]
    return curve[len(counts) :] * counts[-1] / latest_fitted


def last_wave(weekly: ArrayLike) -> Array:
    """Cut weekly counts down to the current wave, from the week of the last trough on.

    A trough is a week with under half the cases of the peak after it and of a week before it.

    Parameters
    ----------
    weekly : array
        The new cases in each week so far.

    Returns
    -------
    array
        The latest weeks: at most 26, and at least 6 if there are that many.

    Examples
    --------
    >>> last_wave([50, 400, 90, 20, 60, 150, 300, 500, 450]).tolist()
    [20.0, 60.0, 150.0, 300.0, 500.0, 450.0]
    """
    counts = np.asarray(weekly, dtype=float)[-_LONGEST_WAVE:]
    weeks = max(_weeks_from_trough(counts), _SHORTEST_WAVE)
    return counts[-weeks:]


def _weeks_from_trough(counts: Array) -> int:
    """The number of weeks from the last trough on, or of all the weeks if there is no trough."""
    peak = 0.0
    trough = np.inf
    weeks_from_trough = 0
    for weeks_back, cases in enumerate(counts[::-1], start=1):
        if trough < peak / 2 and cases > 2 * trough + _CHANCE_CASES:
            return weeks_from_trough
        if cases > peak:
            peak = cases
            trough = np.inf
        elif cases < trough:
            trough = cases
            weeks_from_trough = weeks_back
    return len(counts)


class _LeastSquares:
    """The residuals of a sum of waves, whose parameters come as one flat array."""

    def __init__(self, counts: Array, wave_count: int) -> None:
        self.offset = counts.max() / _OFFSET
        self.target = np.log(counts + self.offset)
        self.week_ends = _WEEK * np.arange(len(counts) + 1, dtype=float)
        typical_wave = [np.log(_TYPICAL_WEEKS * counts.max()), 0, *RATES]
        self.typical = np.tile(typical_wave, wave_count)
        self.steepness = np.tile(_STEEPNESS, wave_count)

    def residuals(self, parameters: Array) -> Array:
        """The error in each week, and then the penalty on each parameter."""
        total = totals(parameters.reshape(-1, _PARAMETERS), self.week_ends).sum(axis=0)
        fitted = total[1:] - total[:-1]
        errors = np.log(fitted + self.offset) - self.target
        penalty = PULL * np.sinh(self.steepness * (parameters - self.typical))
        return np.concatenate([errors, penalty])

    def jacobian(self, parameters: Array) -> Array:
        """The derivatives of the residuals, with one row for each parameter."""
        waves = parameters.reshape(-1, _PARAMETERS)
        each_total, derivatives = _totals_and_derivatives(waves, self.week_ends)
        total = each_total.sum(axis=0)
        fitted = total[1:] - total[:-1]
        derivatives = derivatives.reshape(len(parameters), -1)
        of_errors = (derivatives[:, 1:] - derivatives[:, :-1]) / (fitted + self.offset)
        of_penalty = PULL * self.steepness * np.cosh(self.steepness * (parameters - self.typical))
        return np.concatenate([of_errors, np.diag(of_penalty)], axis=1)


def _parts(waves: Array, t: Array) -> tuple[Array, Array, Array]:
    """Each wave's M, its two α, and the exponents −α (t − τ), indexed by wave, α and day."""
    lowest, highest = _LOG_RATE_LIMITS
    size = np.exp(np.minimum(waves[:, :1], _LARGEST_LOG_SIZE))
    rates = np.exp(np.minimum(np.maximum(waves[:, 2:, None], lowest), highest))
    days_after_tau = t - waves[:, 1:2]
    return size, rates, -rates * days_after_tau[:, None]


def _totals_and_derivatives(waves: Array, t: Array) -> tuple[Array, Array]:
    """Each wave's totals, and their derivatives, indexed by wave, parameter and day."""
    size, rates, exponents = _parts(waves, t)
    terms = np.exp(np.minimum(exponents, _LARGEST_EXPONENT))
    denominator = 1 + terms.sum(axis=1)
    total = size / denominator
    shares = terms / denominator[:, None]

    by_log_size = total[:, None]
    by_tau = (-total * (rates * shares).sum(axis=1))[:, None]
    by_log_rates = -total[:, None] * exponents * shares
    return total, np.concatenate([by_log_size, by_tau, by_log_rates], axis=1)


def _root_mean_square(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
