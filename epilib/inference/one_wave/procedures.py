"""Fit one wave by a paper's own procedure, at the setting or rule that the notebooks recovered.

The procedures take a total for every day, so weekly rows are interpolated. None gives intervals.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epilib.inference.classic_curves import RichardsFit, fit_logistic, fit_richards
from epilib.inference.one_wave import shape
from epilib.inference.one_wave.refusals import NoFinalSizeError
from epilib.inference.one_wave.result import Solution
from epilib.inference.one_wave.span import DAY, WEEK, Span
from epilib.inference.one_wave.wave_models import DEFAULT_EXPONENTS, DEFAULT_GAMMA
from epilib.models.checks import Array
from epilib.models.delay import RECOVERED_LAG, RECOVERED_WINDOW, UNKNOWN_POPULATION, fit_delay
from epilib.models.exponents import nine_steps_at, recovered_rule
from epilib.models.sir import SIR
from epilib.models.smoother import never_falling, smooth

DAYS_TO_END = 3650  # a model is run this long for its final size


def delay(
    span: Span,
    lag: int = RECOVERED_LAG,
    window: int = RECOVERED_WINDOW,
    population: float = UNKNOWN_POPULATION,
) -> Solution:
    """The article's regression for a, on smoothed totals, with K as the population."""
    smoothed = smooth(span.daily_totals())
    model = fit_delay(smoothed, lag, window, K=population).model

    def totals(days: np.ndarray) -> Array:
        return np.append(smoothed, model.extend(smoothed, max(days[-1] - span.last_day, 1)))[days]

    reproduction_number = model.a * (model.K - smoothed[-1]) * lag
    _require_decay("delay", reproduction_number)
    final_size = totals(np.array([span.last_day + DAYS_TO_END]))[0]
    return _solution(span, window, totals, a=model.a, K=model.K, final_size=final_size)


def sir(span: Span, population: float, gamma: float = DEFAULT_GAMMA) -> Solution:
    """As the paper starts its run: everyone reported so far is ill, and N is the population.

    β is its formula (3), N × new cases / (S × I), on the mean of the last week.
    """
    reported = never_falling(span.daily_totals())
    ill = shape.cases_so_far(span)
    susceptible = population - reported[-1]
    new_cases = (reported[-1] - reported[-1 - WEEK]) / WEEK
    beta = population * new_cases / (susceptible * ill)
    model = SIR(beta, gamma, population)

    def totals(days: np.ndarray) -> Array:
        days_ahead = max(int(days[-1]) - span.last_day, 1)
        run = model.simulate(ill, days_ahead, recovered=shape.of_earlier_waves(span))
        return np.append(reported, population - run.S[1:])[days]

    _require_decay("sir", beta / gamma * susceptible / population)
    final_size = totals(np.array([span.last_day + DAYS_TO_END]))[0]
    return _solution(span, WEEK, totals, beta=beta, final_size=final_size)


def exponents(span: Span, n: int = DEFAULT_EXPONENTS, shift: int | None = None) -> Solution:
    """The nine steps, by the recovered rule. The forecast is the curve itself, as in step 8."""
    earlier = shape.of_earlier_waves(span)
    own_totals = span.daily_totals() - earlier
    setting = recovered_rule(own_totals, n)
    if shift is not None:
        setting = setting._replace(shift=shift)
    curve = nine_steps_at(own_totals, setting, n).curve

    def totals(days: np.ndarray) -> Array:
        return earlier + curve(days - span.last_day + setting.days)

    onward = totals(span.last_day + np.arange(DAYS_TO_END))
    if np.diff(onward).min() < -0.5:  # half a case: a negative C can give F a hump or a pole
        raise NoFinalSizeError("exponents", "the curve of the nine steps falls after the last day")
    if own_totals[-1] > curve.M:
        reason = f"the nine steps end at {curve.M:,.0f} cases, fewer than are already reported"
        raise NoFinalSizeError("exponents", reason)
    rows = {"M": curve.M}
    rows |= {f"C_{term}": C for term, C in enumerate(curve.C, start=1)}
    rows |= {f"alpha_{term}": alpha for term, alpha in enumerate(curve.alpha, start=1)}
    final_size = earlier + curve.M
    return _solution(span, setting.days, totals, **rows, final_size=final_size)


def logistic(span: Span) -> Solution:
    """Least squares on the totals, as notebook 05 fits this rival of the curve F."""
    return _rival(fit_logistic, span, ["K", "C", "alpha"])


def richards(span: Span) -> Solution:
    """Least squares on the totals, as notebook 05 fits this rival of the curve F."""
    return _rival(fit_richards, span, ["K", "C", "alpha", "xi"])


def _rival(fit: Callable[[Array], RichardsFit], span: Span, rows: list[str]) -> Solution:
    span = shape.without_lead_in(span, fewest_counts=len(rows) + 1)
    curve = fit(never_falling(span.daily_totals())[1:] - shape.of_earlier_waves(span)).curve
    offset = span.totals[-1] - curve(span.last_day)  # to pass through the last report
    values = {row: getattr(curve, row) for row in rows}
    final_size = float(offset + curve.K)
    return _solution(
        span, span.last_day, lambda days: offset + curve(days), **values, final_size=final_size
    )


def _require_decay(name: str, reproduction_number: float) -> None:
    if reproduction_number >= 1:
        raise NoFinalSizeError(
            name,
            f"in its last days each case causes {reproduction_number:.2f} more, so the wave would "
            "go on until the population ran out",
        )


def _solution(
    span: Span, days_fitted: int, totals: Callable[[np.ndarray], Array], **estimates: float
) -> Solution:
    """A procedure's answer, with its days counted from the eve of the last `days_fitted`."""
    eve = max(span.last_day - days_fitted, 0)
    dates = pd.date_range(span.reported.index[0] + eve * DAY, span.end)
    fitted = Span(pd.Series(span.daily_totals()[eve:], dates))
    table = pd.DataFrame({"estimate": estimates, "low": np.nan, "high": np.nan}, dtype=float)
    return Solution(fitted, table, lambda days: totals(days + eve))
