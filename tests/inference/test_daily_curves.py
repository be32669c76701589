"""The fits to daily counts, on outbreaks whose parameters are known."""

import numpy as np
import pytest

from epilib.datasets.pinned import johns_hopkins
from epilib.inference.daily_curves import fit_daily, logistic, richards, two_exponents
from epilib.inference.intervals import CUTOFF, fit_counts
from epilib.inference.noise import noisy_counts
from epilib.models import FitError

DAYS = np.arange(91)
TRUTH = {
    logistic: {"M": 5e4, "fast": 0.12, "fast_day": 40},
    richards: {"M": 5e4, "slow": 0.07, "slow_day": 40, "xi": 3},
    two_exponents: {"M": 7e4, "fast": 0.17, "fast_day": 27, "slow": 0.05, "slow_day": 45},
}


@pytest.mark.parametrize("curve", [logistic, richards])
def test_the_day_of_a_classic_curve_is_that_of_its_peak(curve):
    totals = curve(**TRUTH[curve])(DAYS)
    assert np.gradient(totals).argmax() == 40


@pytest.mark.parametrize("curve", TRUTH)
def test_exact_counts_give_back_the_parameters(curve):
    new = np.diff(curve(**TRUTH[curve])(DAYS))
    assert fit_daily(curve, new).estimate == pytest.approx(TRUTH[curve], rel=1e-3)


def test_the_intervals_for_m_and_the_exponents_cover_the_truth_on_noisy_counts():
    truth, covered = TRUTH[two_exponents], []
    expected = np.diff(two_exponents(**truth)(DAYS))
    for seed in range(100, 140):
        fit = fit_daily(two_exponents, noisy_counts(expected, seed))
        covered += [fit.profile(p, [truth[p]]).deviance[0] <= CUTOFF for p in ("M", "fast", "slow")]
    assert 0.88 <= np.mean(covered) < 1


@pytest.mark.parametrize(("new", "message"), [([], "no new cases"), ([3, 5, 8], "needs 9 days")])
def test_too_few_counts_are_refused(new, message):
    with pytest.raises(FitError, match=message):
        fit_daily(two_exponents, np.array(new))


@pytest.mark.parametrize(("fast", "slow"), [(0.5, 0.15), (0.08, 0.01)])
def test_the_fit_to_belarus_does_not_come_from_where_the_search_starts(fast, slow):
    new = johns_hopkins().Belarus.diff()["2020-03-30":"2020-06-12"].to_numpy()
    elsewhere = {"M": (2e5, 1e4, 1e7), "fast": (fast, 0.02, 2), "slow": (slow, 0.002, 1)}
    elsewhere |= {"fast_day": (15, -100, 300), "slow_day": (70, -300, 600)}
    fit = fit_counts(lambda **p: np.diff(two_exponents(**p)(np.arange(76))), new, elsewhere)
    usual = two_exponents(**fit_daily(two_exponents, new).estimate)
    assert two_exponents(**fit.estimate)(DAYS) == pytest.approx(usual(DAYS), rel=1e-3)
