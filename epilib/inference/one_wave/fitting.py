"""`epilib.fit`: check the request, refuse what is not one peaked wave, and call the method."""

import warnings
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from epilib.inference.one_wave import procedures, shape, wave_models
from epilib.inference.one_wave.likelihood import by_likelihood, require_passed_peak
from epilib.inference.one_wave.refusals import (
    NoFinalSizeError,
    SeveralWavesError,
    TooFewReportsError,
)
from epilib.inference.one_wave.result import Solution, WaveFit
from epilib.inference.one_wave.span import Date, Span
from epilib.inference.series import SeriesWarning, running_totals
from epilib.models.checks import non_negative, positive, whole
from epilib.models.seihdr import SEIHDR

FEWEST_CASES = 20
FEWEST_ROWS = 4
FEWEST_DAYS = 14  # two weeks, the least in which a fall can be seen
# As a fitted rate of decay nears 0, the final size grows without bound. It is refused when this
# many times the wave's cases so far would be still to come.
MOST_TO_COME = 3

SEIHDR_RATES = tuple(field.name for field in fields(SEIHDR) if field.name not in ("beta_I", "N"))
LEAST_WHOLE = {"lag": 1, "window": 3, "n": 1, "shift": 1}  # the settings that are whole numbers
ABOVE_ZERO = ("population", "gamma", "alpha")


class _Method(NamedTuple):
    solve: Callable[..., Solution]
    settings: tuple[str, ...] = ()


def _likelihood(model: str, *settings: str) -> _Method:
    return _Method(partial(by_likelihood, getattr(wave_models, model), model), settings)


METHODS = {
    "sir": {
        "likelihood": _likelihood("sir", "population", "gamma"),
        "paper": _Method(procedures.sir, ("population", "gamma")),
    },
    "seihdr": {"likelihood": _likelihood("seihdr", "population", *SEIHDR_RATES)},
    "delay": {
        "likelihood": _likelihood("delay", "lag", "window", "population"),
        "paper": _Method(procedures.delay, ("lag", "window", "population")),
    },
    "exponents": {
        "likelihood": _likelihood("exponents", "n"),
        "paper": _Method(procedures.exponents, ("n", "shift")),
    },
    "logistic": {"likelihood": _likelihood("logistic"), "paper": _Method(procedures.logistic)},
    "richards": {"likelihood": _likelihood("richards"), "paper": _Method(procedures.richards)},
}
NEED_POPULATION = ("sir", "seihdr")


def fit(
    cases: pd.Series,
    model: str,
    *,
    method: str = "likelihood",
    start: Date | None = None,
    end: Date | None = None,
    cumulative: bool = True,
    **settings: float | None,
) -> WaveFit:
    """Fit one of the papers' models to one wave of an outbreak, after its peak.

    Parameters
    ----------
    cases : Series
        Running totals on a DatetimeIndex, with daily or weekly rows, as `read_cases` returns.
    model : {"sir", "seihdr", "delay", "exponents", "logistic", "richards"}
    method : {"likelihood", "paper"}
        "likelihood" fits the new cases, and gives 95% intervals. "paper" uses the paper's own
        procedure, and gives none. The SEIHDR paper has no procedure.
    start, end : date or str, optional
        The first and the last date whose new cases are used. Nothing after `end` is used.
    cumulative : bool
        False if the series holds new cases.
    **settings
        `population` (which "sir" and "seihdr" require, and "delay" accepts); `gamma` for "sir";
        the paper's other rates for "seihdr", under their names in `epilib.models.SEIHDR`; `lag`
        and `window`, in days, for "delay"; `n` for "exponents", and `shift` for its nine steps.

    Returns
    -------
    WaveFit
        With `parameters`, `predict(days)` and `plot(ax=None)`.

    Raises
    ------
    FitError
        If the data admit no answer. Its subclasses in `epilib.inference.one_wave`, such as
        `SeveralWavesError` and `PeakNotPassedError`, carry the facts as fields.
    ValueError
        If the series, a date or a setting is not valid.

    References
    ----------
    docs/models.md gives the models' equations, the methods, and how well they do.

    Examples
    --------
    >>> import epilib
    >>> from epilib.datasets import pinned
    >>> wave = epilib.fit(pinned.country("Italy"), "richards", end="2020-05-31")
    >>> wave.parameters.index.tolist()
    ['K', 'C', 'alpha', 'xi', 'final_size']
    >>> round(float(wave.predict(28).iloc[-1]), -4)
    240000.0
    """
    given = {name: value for name, value in settings.items() if value is not None}
    solve = _checked_method(model, method, given).solve
    span = Span.between(running_totals(cases, cumulative), start, end)
    _require_enough_reports(span)
    if given.get("population", float("inf")) <= span.totals.max():
        raise ValueError(
            f"population must be above the {span.totals.max():,.0f} cases already reported, "
            f"not {given['population']:,}"
        )
    waves = shape.split_into_waves(span)
    if len(waves) > 1:
        raise SeveralWavesError([(wave.start, wave.end) for wave in waves])
    require_passed_peak(span)
    solution = solve(span, **given)
    _refuse_endless_tail(model, span, solution.parameters.estimate["final_size"])
    _warn_of_humps(span)
    return WaveFit(model, method, span, solution)


def _warn_of_humps(span: Span) -> None:
    start = shape.start_of_last_hump(span)
    if start is not None:
        warnings.warn(
            "The wave has more than one hump, and the model describes one, so the final size and "
            "its interval may be far off. Look at the result's plot(). To leave out the earlier "
            f'humps, pass start="{start:%Y-%m-%d}", or a later date.',
            SeriesWarning,
            stacklevel=3,
        )


def _checked_method(model: str, method: str, settings: dict[str, Any]) -> _Method:
    if not isinstance(model, str) or model not in METHODS:
        raise ValueError(f"model must be one of {', '.join(METHODS)}, not {model!r}")
    if method not in ("likelihood", "paper"):
        raise ValueError(f"method must be 'likelihood' or 'paper', not {method!r}")
    if method not in METHODS[model]:
        raise ValueError(f"the paper of {model} has no fitting procedure: use method='likelihood'")
    chosen = METHODS[model][method]
    for name, value in settings.items():
        if name not in chosen.settings:
            raise ValueError(
                f"{name} is no setting of the {model} model with method={method!r}, which takes "
                f"{', '.join(chosen.settings) or 'none'}"
            )
        _check_value(name, value)
    if model in NEED_POPULATION and "population" not in settings:
        raise ValueError(f"the {model} model needs the number of people: pass population=...")
    return chosen


def _check_value(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    setting: dict[str, Any] = {name: value}
    if name in LEAST_WHOLE:
        whole(LEAST_WHOLE[name], **setting)
    elif name in ABOVE_ZERO:
        positive(**setting)
    else:
        non_negative(**setting)


def _refuse_endless_tail(model: str, span: Span, final_size: float) -> None:
    times = (final_size - span.totals[-1]) / shape.cases_so_far(span)
    if not times <= MOST_TO_COME:
        reason = f"its cases fall so slowly that {times:,.0f} times as many would be still to come"
        raise NoFinalSizeError(model, reason)


def _require_enough_reports(span: Span) -> None:
    for what, found, needed in [
        ("rows of new cases", len(span.counts), FEWEST_ROWS),
        ("days", span.last_day, FEWEST_DAYS),
        ("new cases", max(int(span.counts.sum()), 0), FEWEST_CASES),
    ]:
        if found < needed:
            raise TooFewReportsError(what, found, needed)
