"""The papers' procedures count rows as days, so they refuse dates that are spaced otherwise."""

import numpy as np
import pandas as pd
import pytest

from epilib.inference.classic_curves import fit_logistic, fit_richards
from epilib.inference.sir_regression import fit_sir
from epilib.models import FitError, fit_delay, nine_steps, smooth
from epilib.models.checks import daily_totals

TOTALS = 1e4 / (1 + np.exp(-0.15 * np.arange(-30, 30)))
DAYS = pd.date_range("2020-03-01", periods=60)
WEEKS = pd.date_range("2020-03-01", periods=60, freq="7D")
KINDS_OF_DATE = {
    "timestamps": lambda dates: dates,
    "across summer time": lambda dates: dates.tz_localize("Europe/London"),
    "dates": lambda dates: pd.Index(dates.date),
    "periods": lambda dates: dates.to_period("D"),
    "text": lambda dates: dates.strftime("%Y-%m-%d"),
}


@pytest.mark.parametrize(
    "procedure",
    [fit_delay, nine_steps, smooth, fit_logistic, fit_richards, lambda X: fit_sir(X, gamma=0.1)],
)
def test_every_procedure_refuses_weekly_rows_and_names_the_remedy(procedure):
    with pytest.raises(ValueError, match="2020-03-01 is followed by 2020-03-08.*epilib.fit") as bad:
        procedure(pd.Series(TOTALS, WEEKS))
    assert not isinstance(bad.value, FitError)  # a grid would count that as a failed fit


@pytest.mark.parametrize("written", KINDS_OF_DATE.values(), ids=KINDS_OF_DATE)
def test_only_consecutive_days_pass_however_the_dates_are_written(written):
    assert np.array_equal(daily_totals(pd.Series(TOTALS, written(DAYS))), TOTALS)
    for dates in (WEEKS, DAYS[::-1], DAYS.delete(30), DAYS.insert(5, DAYS[5])):
        with pytest.raises(ValueError, match="one row for each day"):
            daily_totals(pd.Series(1.0, written(dates)))


@pytest.mark.parametrize("totals", [TOTALS, list(TOTALS), pd.Series(TOTALS)])
def test_totals_without_dates_are_taken_as_daily(totals):
    assert np.array_equal(daily_totals(totals), TOTALS)
