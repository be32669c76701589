"""What `epilib.fit` returns."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from epilib.inference.one_wave.span import DAY, Span
from epilib.models.checks import Array, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DAYS_DRAWN_AHEAD = 28  # or half of the days fitted, if that is more


class Solution(NamedTuple):
    """One method's answer. Its days are those of `span`, the rows that it fitted."""

    span: Span
    parameters: pd.DataFrame
    totals: Callable[[np.ndarray], Array]  # from days, in order, to the running totals on them
    band: Callable[[np.ndarray], tuple[Array, Array]] | None = None  # of new cases a day


class WaveFit:
    """A model fitted to one wave, as `epilib.fit` returns it.

    Attributes
    ----------
    parameters : DataFrame
        The columns `estimate`, `low` and `high` (95%; empty for the method "paper"). The rows are
        the model's parameters and `final_size`, the running total at which the wave ends. An end
        that the data do not set is `inf`, or 0.
    model, method : str
        As they were asked for.
    start, end : Timestamp
        The dates of the first and the last count fitted. Quiet weeks before the wave are left out.

    Examples
    --------
    >>> import epilib
    >>> from epilib.datasets import pinned
    >>> wave = epilib.fit(pinned.country("Italy"), "logistic", end="2020-05-31")
    >>> wave.predict(2).index.strftime("%d %B").tolist()
    ['01 June', '02 June']
    """

    def __init__(self, model: str, method: str, shown: Span, solution: Solution) -> None:
        self.model = model
        self.method = method
        self.parameters = solution.parameters.rename_axis("parameter")
        self.start = solution.span.start
        self.end = solution.span.end
        self._shown = shown
        self._solution = solution

    def __repr__(self) -> str:
        table = self.parameters.rename_axis(None).to_string(float_format=_number, na_rep="")
        heading = f"{self.model} model, method {self.method!r}"
        return f"{heading}, {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}\n{table}"

    def predict(self, days: int) -> pd.Series:
        """The running totals that the model expects after the last date fitted.

        Parameters
        ----------
        days : int
            How many days ahead.

        Returns
        -------
        Series
            One total for each day, even if the reports are weekly.
        """
        whole(1, days=days)
        ahead = self._solution.span.last_day + np.arange(1, days + 1)
        last_reported = self._solution.span.totals[-1]
        totals = np.maximum.accumulate(self._solution.totals(ahead)).clip(min=last_reported)
        return pd.Series(totals, self._dates(ahead), name=self._shown.reported.name)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the reported new cases, the fit with its continuation, and its 95% band.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        Axes
        """
        from epilib.plots.wave_fit import draw_wave_fit  # Matplotlib is slow to import

        solution = self._solution
        last_day = solution.span.last_day
        days = np.arange(last_day + max(DAYS_DRAWN_AHEAD, last_day // 2) + 1)
        daily = pd.DataFrame({"fit": np.diff(solution.totals(days))}, self._dates(days[1:]))
        if solution.band:
            daily["low"], daily["high"] = solution.band(days[1:])
        final_size = self.parameters.loc["final_size"]
        return draw_wave_fit(self._shown.reported, daily, self.model, final_size, ax)

    def _dates(self, days: np.ndarray) -> pd.DatetimeIndex:
        first = self._solution.span.reported.index[0] + days[0] * DAY
        return pd.date_range(first, periods=len(days), name="date")


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e11 else f"{value:.3g}"
