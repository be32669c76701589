"""A sum of waves, against the paper's curve and outbreaks with known waves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib.inference.many_waves import add_wave, fit_waves, totals
from epilib.models import FitError
from epilib.models.exponents import Exponents

TWO = np.array(
    [[np.log(5e4), 60, *np.log([0.12, 0.05])], [np.log(2e5), 250, *np.log([0.08, 0.03])]]
)
WEEKLY = np.diff(totals(TWO, 7 * np.arange(56)).sum(axis=0))


@given(st.floats(0, 300), st.floats(0.01, 0.3), st.floats(0.01, 0.3))
def test_each_wave_is_the_exponents_papers_curve(tau, fast, slow):
    t, wave = np.arange(0, 400, 20), np.array([[np.log(1000), tau, np.log(fast), np.log(slow)]])
    curve = Exponents(1000, (np.exp(fast * tau), np.exp(slow * tau)), (fast, slow))
    np.testing.assert_allclose(totals(wave, t)[0], curve(t), rtol=1e-9)


def test_two_waves_are_recovered_from_noisy_weeks_and_one_does_not_fit():
    reported = np.random.default_rng(0).poisson(WEEKLY)
    one = add_wave(reported)
    two = add_wave(reported, one)
    assert two.misfit < 0.05 < 0.3 < one.misfit
    np.testing.assert_allclose(np.exp(two.waves[:, 0]), [5e4, 2e5], rtol=0.02)
    np.testing.assert_allclose(two.waves[:, 1], [60, 250], atol=1)
    np.testing.assert_allclose(two.waves[:, 2:], TWO[:, 2:], atol=0.1)


def test_counts_that_cannot_be_fitted_are_refused():
    with pytest.raises(FitError, match="more than 8 weeks"):
        fit_waves(WEEKLY[:8], TWO)
    for counts in (-WEEKLY, 0 * WEEKLY, np.nan * WEEKLY):
        with pytest.raises(ValueError, match="finite and 0 or more"):
            fit_waves(counts, TWO)
