"""How much noisier than Poisson counts a series is. The estimator is our own.

Let a day's count of mean μ have the variance μ + c μ². We want c without knowing R.

**Pairs of rows.** R hardly changes from one row to the next. So two neighbouring rows with n cases
between them should share those as they share the infectiousness Λ, whatever R is. If the second
row should get the share p, its observed share misses p by some m. By the delta method,

    E[m²] = p (1 − p) / n  +  c · u,      u = p² (1 − p)² (1/d₁ + 1/d₂) (1 − 1/n),

where d₁ and d₂ are the rows' days. The first term is the binomial variance. Call the sum v.

**Weighted moments.** Each pair gives the unbiased equation m² − p (1 − p)/n = c u. For a normal m,
m² has the variance 2 v², so least squares weights each equation by u / v². Since v depends on c,
the solution is iterated.

**The robust weight.** A pair that spans a real jump in R has a huge m², and would pass for noise.
Suppose that each pair is either noise, with z² = m²/v distributed as χ² on one degree of freedom,
or such a jump. The chance that it is noise is then near 1 for a small z², and falls to 0 beyond
some z². In place of that chance, which would need a model of the jumps, we use the smooth step

    1 / (1 + (z² / 20)⁴).

Its midpoint, z² = 20, is a miss of 4.5 standard deviations, which normal noise passes once in
130,000 pairs. At 3 standard deviations it is still 0.96, and at 6 it is 0.09. So it takes under 1%
off the variance of normal noise, and a jump counts for next to nothing. The 20 and the 4 are
choices. `make bench ONLY=reproduction` measures the coverage of the bands that they give.
"""

import math

import numpy as np

from epilib.models import Array

_FIRST_GUESS = 0.05  # of c: noise of about a fifth of a large count
_ITERATIONS = 5
_JUMP = 20  # z² at which a pair counts half
_JUMP_SHARPNESS = 4
_LEAST_INFECTIOUSNESS = 1e-3  # below it, a row's expected share is rounding error
_PAIRS_FOR_RHYTHM = 14  # two of each weekday
_OVERLAP = 1.5  # neighbouring pairs share a row, so their misses correlate by −½: 1 + 2 (−½)²
_FEWEST_DEGREES_OF_FREEDOM = 2
_LEAST_CORRECTION = 0.2  # so that the correction for a bounded share is at most fivefold


def estimate_overdispersion(
    new: Array, infectiousness: Array, width: np.ndarray, weekday: np.ndarray | None, level: float
) -> tuple[float, float]:
    """Estimate c, and the degrees of freedom of that estimate.

    `new`, `infectiousness` and `width` hold each row's cases, Λ and days. With `weekday`, a weekly
    rhythm does not count as noise. Pairs near `level`, today's cases a day, weigh most.
    """
    has_cases = new[1:] + new[:-1] > 1
    is_infectious = np.minimum(infectiousness[1:], infectiousness[:-1]) > _LEAST_INFECTIOUSNESS
    first = np.flatnonzero(has_cases & is_infectious)
    second = first + 1
    if not len(first):
        return 0.0, math.inf  # next to no cases: Poisson bands are wide enough

    cases = new[second] + new[first]
    share = infectiousness[second] / (infectiousness[first] + infectiousness[second])
    miss = new[second] / cases - share
    spread = share * (1 - share)
    binomial_variance = spread / cases
    variance_per_c = spread**2 * (1 / width[first] + 1 / width[second]) * (1 - 1 / cases)

    daily_level = cases / (width[first] + width[second])
    distance = np.log(daily_level / (level + 0.5))  # half a case keeps a level of 0 finite
    nearness = 1 / (1 + distance**2) ** 2

    variance_left = np.ones(len(first))  # the share of it, once the rhythm is taken out
    if weekday is not None and len(first) >= _PAIRS_FOR_RHYTHM:
        precision = nearness / (binomial_variance + _FIRST_GUESS * variance_per_c)
        miss, variance_left = _without_rhythm(miss, weekday[second], precision)

    c = _FIRST_GUESS
    for _ in range(_ITERATIONS):
        variance = binomial_variance + c * variance_per_c
        robust_weight = 1 / (1 + (miss**2 / variance / _JUMP) ** _JUMP_SHARPNESS)
        weight = robust_weight * nearness * variance_per_c / variance**2
        excess = weight @ (miss**2 - variance_left * binomial_variance)
        c = max(excess / (weight @ (variance_left * variance_per_c)), 0)

    # Satterthwaite's degrees of freedom, for a weighted sum of squares.
    contribution = weight * variance * variance_left
    effective_pairs = contribution.sum() ** 2 / (contribution @ contribution)
    degrees_of_freedom = effective_pairs * variance_left.mean() / _OVERLAP

    # For gamma noise, a share's variance is that of the delta method over 1 + c/2. Undo that.
    corrected = c / max(1 - c / 2, _LEAST_CORRECTION)
    return corrected, max(degrees_of_freedom, _FEWEST_DEGREES_OF_FREEDOM)


def _without_rhythm(miss: Array, weekday: np.ndarray, precision: Array) -> tuple[Array, Array]:
    """Each miss less its weekday's mean miss, and the share of its variance that is left."""
    leverage = precision / np.bincount(weekday, precision)[weekday]
    mean_miss = np.bincount(weekday, leverage * miss)[weekday]
    return miss - mean_miss, 1 - leverage
