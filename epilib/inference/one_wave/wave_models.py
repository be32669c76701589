"""The six models as the likelihood sees them: what is searched, within which limits, and reported.

The equations are those of `epilib.models`. Starts and limits are set by the wave's own size and
time scale, so that they suit a disease of any speed. Each range is (start, low, high). A start
is a rough guess, and a limit lies well beyond any single wave, unless a comment says otherwise.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from epilib.inference import daily_curves
from epilib.inference.intervals import Quantity
from epilib.inference.one_wave import shape
from epilib.inference.one_wave.span import WEEK, Span
from epilib.inference.search import Ranges
from epilib.models.checks import Array
from epilib.models.delay import Delay
from epilib.models.exponents import Exponents
from epilib.models.seihdr import AS_RUN
from epilib.models.sir import SIR
from epilib.models.transmission import Steps

DEFAULT_LAG = 10  # days: the middle of the 7 to 14 that the delay model's article allows
DEFAULT_GAMMA = 1 / 14  # the SIR paper's rate of recovery
DEFAULT_EXPONENTS = 2
PAPER_SEIHDR = AS_RUN["Italy"]

LOGISTIC_RATE = 4  # a logistic wave's rate α, times its width
LARGEST_EXPONENT = 500  # of e, so that a curve's C stays a finite number
FASTEST_DAILY_GROWTH = 0.6  # beyond it, one day's step of the delay model can overshoot K
MOST_INFECTED = 0.9  # the share of a compartment model's people who may be infected on day 0
MOST_IMMUNE = 0.999
SHORTEST_RUN = 365  # days: a model with no closed form is run this long for its final size,
WIDTHS_RUN = 8  # or for this many of the wave's widths if that is longer


@dataclass(frozen=True)
class WaveModel:
    """A model, made ready for one span."""

    # From days of the span, and the searched parameters by name, to the running totals on those
    # days. Only their differences are used.
    totals: Callable[..., Array]
    ranges: Ranges
    reported: dict[str, Quantity]  # the rows of `parameters`, but for the final size
    final_day: float = np.inf  # by which the wave has ended
    other_starts: list[dict[str, float]] = field(default_factory=list)
    linear: bool = False  # too costly to profile: see `fit_counts`
    # The least and the most that some reported rows can be, whatever their intervals say.
    possible: dict[str, tuple[float, float]] = field(default_factory=dict)


def _within(start: float, low: float, high: float) -> tuple[float, float, float]:
    return min(max(start, low), high), low, high


def _cases(span: Span) -> float:
    """The span's new cases. Unlike the sum of its counts, this cannot be negative."""
    return shape.width(span) * span.weekly.max() / WEEK


def _size_range(span: Span) -> tuple[float, float, float]:
    """For a number of the order of the wave's cases."""
    cases = _cases(span)
    return 1.3 * cases, cases / 10, 1000 * cases


def _day_range(span: Span) -> tuple[float, float, float]:
    """For a day of the order of the peak's."""
    peak = shape.peak_day(span)
    reach = 5 * shape.width(span)
    return peak, peak - reach, peak + reach


def _past_day_range(span: Span) -> tuple[float, float, float]:
    """Likewise, for a day that is known not to lie after the last report."""
    peak, earliest, latest = _day_range(span)
    return peak, earliest, min(latest, span.last_day)


def _rate_range(span: Span) -> tuple[float, float, float]:
    """For a curve's rate of growth or decay."""
    typical = LOGISTIC_RATE / shape.width(span)
    _, *limits_of_days = _day_range(span)
    fastest = min(10 * typical, LARGEST_EXPONENT / np.abs(limits_of_days).max())
    return _within(typical, fastest / 200, fastest)


def _final_day(span: Span) -> int:
    return span.last_day + round(max(SHORTEST_RUN, WIDTHS_RUN * shape.width(span)))


def _opening_pace(span: Span) -> float:
    """New cases a day in the span's first week, kept above 0."""
    return max(span.weekly[0], span.weekly.max() / 100) / WEEK


def logistic(span: Span, has_peaked: bool = True) -> WaveModel:
    """K / (1 + C exp(−αt)), searched by the day of its peak in place of C."""
    peak_days = _past_day_range(span) if has_peaked else _day_range(span)
    return WaveModel(
        totals=lambda days, **searched: daily_curves.logistic(**searched)(days),
        ranges={"M": _size_range(span), "fast": _rate_range(span), "fast_day": peak_days},
        reported={
            "K": "M",
            "C": lambda **searched: daily_curves.logistic(**searched).C,
            "alpha": "fast",
        },
    )


def richards(span: Span) -> WaveModel:
    """K / (1 + C exp(−αt))^ξ, searched by the day of its peak in place of C."""
    return WaveModel(
        totals=lambda days, **searched: daily_curves.richards(**searched)(days),
        ranges={
            "M": _size_range(span),
            "slow": _rate_range(span),
            "slow_day": _past_day_range(span),
            "xi": (1.5, 0.1, 100),  # at 100 the curve is all but Gompertz's
        },
        reported={
            "K": "M",
            "C": lambda **searched: daily_curves.richards(**searched).C,
            "alpha": "slow",
            "xi": "xi",
        },
    )


def exponents(span: Span, n: int = DEFAULT_EXPONENTS) -> WaveModel:
    """The curve F. Each C is searched as the day on which its term is 1.

    That day must lie within the span, since a term whose day is still to come would be a second
    rise. Each exponent after the first is searched as its ratio to the one before.
    """
    terms = range(1, n + 1)

    def curve(**searched: float) -> Exponents:
        ratios = [searched[f"ratio_{term}"] for term in terms[1:]]
        alpha = np.cumprod([searched["alpha_1"], *ratios])
        days = [searched[f"day_{term}"] for term in terms]
        return Exponents(searched["M"], tuple(np.exp(alpha * days)), tuple(alpha))

    def of_term(letter: str, term: int, /, **searched: float) -> float:
        return getattr(curve(**searched), letter)[term - 1]

    peak = shape.peak_day(span)
    rate, slowest, fastest = _rate_range(span)
    ranges = {"M": _size_range(span), "alpha_1": _within(1.3 * rate, slowest, fastest)}
    ranges |= {f"ratio_{term}": (0.5, 0.1, 0.9) for term in terms[1:]}
    ranges |= {f"day_{term}": _past_day_range(span) for term in terms}
    reported: dict[str, Quantity] = {"M": "M"}
    for letter in "C", "alpha":
        reported |= {f"{letter}_{term}": partial(of_term, letter, term) for term in terms}
    return WaveModel(
        totals=lambda days, **searched: curve(**searched)(days),
        ranges=ranges,
        reported=reported,
        other_starts=[{"alpha_1": 2.5 * rate, "day_1": peak - shape.width(span) / 3}],
    )


def delay(span: Span, lag: int = DEFAULT_LAG, population: float | None = None) -> WaveModel:
    """The article's equation (4), with K fitted, up to the `population` if that is given.

    On day 0 there are `pace` new cases a day, growing at the rate `growth`. The days before are
    taken to have grown at that rate too, which settles the reproduction number on day 0. K is
    searched through the share of it that the span's cases make up. That share must be enough for
    the peak to have passed, and `margin` says how far it lies from there towards 1.
    """
    total = span.totals[0]
    cases = _cases(span)
    most_susceptible = np.inf if population is None else population - total
    days_ago = np.arange(lag)

    def model(growth: float, margin: float, pace: float) -> Delay:
        """With its totals counted from day 0."""
        reproduction_number = lag / np.exp(-growth * (days_ago + 1)).sum()  # a K l
        least_share = max(1 - 1 / reproduction_number, cases / most_susceptible)
        K = cases / (least_share + margin * (1 - least_share))
        return Delay(a=reproduction_number / (K * lag), K=K, lag=lag)

    def totals(days: np.ndarray, growth: float, margin: float, pace: float) -> Array:
        earlier = -np.cumsum(pace * np.exp(-growth * days_ago))
        delay_model = model(growth, margin, pace)
        ahead = delay_model.extend([*earlier[::-1], 0], int(days[-1]))
        # A step that overshoots K ends the wave, and must not be followed by negative cases.
        return np.fmax.accumulate([0, *ahead]).clip(max=delay_model.K)[days]

    rate = LOGISTIC_RATE / shape.width(span)
    pace = _opening_pace(span)
    return WaveModel(
        totals=totals,
        ranges={
            "growth": _within(rate, -min(rate, FASTEST_DAILY_GROWTH), FASTEST_DAILY_GROWTH),
            "margin": (0.3, 1e-4, 1),
            "pace": (pace / 2, pace / 1e4, 20 * pace),
        },
        reported={
            "a": lambda **searched: model(**searched).a,
            "K": lambda **searched: total + model(**searched).K,
        },
        final_day=_final_day(span),
        other_starts=[{"growth": rate / 2}, {"growth": -rate / 8, "pace": pace}],
        possible={"K": (span.totals[-1], total + most_susceptible)},
    )


def _compartments(
    span: Span,
    totals: Callable[..., Array],
    beta: str,
    days_ill: float,
    population: float,
    most_ill: float,
) -> WaveModel:
    """A model whose `totals` take a transmission rate, N, and the share of N ill on day 0."""
    cases, fewest, _ = _size_range(span)
    growth_per_illness = days_ill * LOGISTIC_RATE / shape.width(span)
    size = _within(cases * (1 + 1 / growth_per_illness), fewest, population)
    ill = _opening_pace(span) * days_ill / (1 + growth_per_illness)
    return WaveModel(
        totals=totals,
        ranges={
            beta: _within((1 + growth_per_illness) / days_ill, 0.2 / days_ill, 100 / days_ill),
            "N": size,
            "ill_share": _within(ill / size[0], 1e-10, most_ill),
        },
        reported={
            beta: beta,
            "effective_population": "N",
            "infected": lambda **searched: searched["N"] * searched["ill_share"],
        },
        final_day=_final_day(span),
        linear=True,
        possible={"effective_population": (0, population)},
    )


def sir(span: Span, population: float, gamma: float = DEFAULT_GAMMA) -> WaveModel:
    """SIR with a constant β, in an effective population of at most `population`."""

    def totals(days: np.ndarray, beta: float, N: float, ill_share: float) -> Array:
        run = SIR(beta, gamma, N).simulate(ill_share * N, int(days[-1]))
        return N - run.S[days]

    return _compartments(span, totals, "beta", 1 / gamma, population, MOST_INFECTED)


def seihdr(span: Span, population: float, **rates: float) -> WaveModel:
    """SEIHDR with a constant β_I, likewise. Other `rates` default to the paper's for Italy."""
    given = replace(PAPER_SEIHDR, **rates)
    if given.k > MOST_IMMUNE:
        raise ValueError(f"k must be {MOST_IMMUNE} or less, or nobody can fall ill, not {given.k}")
    days_ill = 1 / sum(rate for way, rate in given.rates().items() if way.startswith("I"))

    def totals(days: np.ndarray, beta_I: float, N: float, ill_share: float) -> Array:
        # As a function of the day, β selects the faster of the model's two solvers.
        model = replace(given, beta_I=Steps((beta_I,)), N=N)
        ill = ill_share * N
        cases, _ = model.from_reports(int(days[-1]), daily=ill / days_ill, cases=ill, dead=0)
        return cases[days]

    exposed_per_ill = 1 / (given.alpha * days_ill)  # as `from_reports` starts them
    most_ill = MOST_INFECTED * (1 - given.k) / (1 + exposed_per_ill)
    return _compartments(span, totals, "beta_I", days_ill, population, most_ill)
